//! Reading a plan: our TOML, or the thesis's folder of networks with a file of parameters.

use std::path::{Path, PathBuf};

use super::measure::{Keep, Steps};
use crate::catalog::Algorithm;
use crate::catalog::Category;
use crate::control::Values;
use crate::error::{AtLine, Result, bad};
use crate::format::toml_tree::{self, Value};
use crate::format::{input, library, values};
use crate::text::{excerpt, rounded};

pub const CATEGORIES: &[Category] = &[Category::Placement, Category::Traffic, Category::Protocol];
pub const MOST_RUNS: usize = 2_000_000;

#[derive(Clone, Default)]
pub struct Plan {
    /// What the paths in it are relative to.
    pub folder: PathBuf,
    /// Each with its line in the plan.
    pub topologies: Vec<(usize, String)>,
    /// Paths, `default`, or `beside` for the file of the topology's name.
    pub scenarios: Vec<(usize, String)>,
    pub demands: Vec<(usize, String)>,
    pub border: String,
    pub seeds: Vec<u64>,
    /// Each algorithm with one combination of its parameters.
    pub settings: Vec<(Algorithm, Values)>,
    pub steps: Steps,
    pub time_limit: Option<f64>,
}

/// What the command line adds to a plan, or says in its place.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    pub algorithms: Vec<String>,
    pub parameter_file: Option<PathBuf>,
    pub parameters: Vec<(String, String)>,
    pub seed: Option<u64>,
    pub border: Option<String>,
    pub time_limit: Option<f64>,
    pub keep: Vec<Keep>,
    pub no_simulation: bool,
}

type Combination = Vec<(String, String)>;

/// One value, a list, or `{ from, to }` with a `step` or a number of `steps`.
fn axis(value: &Value<'_>) -> Result<Vec<String>> {
    if !value.is_table() {
        return value.items().iter().map(|item| item.text().map(str::to_owned)).collect();
    }
    value.allow(&[&["from", "to", "step", "steps"]])?;
    if value.get("step").and(value.get("steps")).is_some() {
        return Err(bad!("a range has `step` or `steps`, not both").at(value.line));
    }
    let (from, to) = (value.require("from", values::number)?, value.require("to", values::number)?);
    let by_count = value
        .parse("steps", values::integer::<u32>)?
        .map(|steps| (f64::from(steps), (to - from) / f64::from(steps.max(2) - 1)));
    let step = value.parse("step", values::number)?.unwrap_or(1.0);
    let (count, step) = by_count.unwrap_or((((to - from) / step + 1e-9).floor() + 1.0, step));
    if !(1.0..=MOST_RUNS as f64).contains(&count) {
        return Err(bad!("this range is empty, or has more than {MOST_RUNS} values").at(value.line));
    }
    Ok((0..count as usize).map(|at| rounded(from + step * at as f64, 10)).collect())
}

/// One run a line, as `-nb_run 5 -n_gen 20000`.
fn read_parameter_file(path: &Path) -> Result<Vec<(usize, Combination)>> {
    let line = |(number, line): (usize, &str)| {
        let pair = |words: &[&str]| match words {
            [name, value] if name.starts_with('-') => {
                Ok((name.trim_start_matches('-').to_owned(), (*value).to_owned()))
            }
            _ => {
                Err(bad!("`{}` should be pairs such as `-n_gen 200`", excerpt(line)).at(number).in_file(path.display()))
            }
        };
        Ok((number, line.split_whitespace().collect::<Vec<_>>().chunks(2).map(pair).collect::<Result<_>>()?))
    };
    input::lines(&input::read_text(path)?.content).map(line).collect()
}

/// Each algorithm takes those of a line's parameters that it has. One that none has is a slip.
fn combine(settings: &[(Algorithm, Values)], combination: &Combination) -> Result<Vec<(Algorithm, Values)>> {
    if let Some((name, _)) = combination.iter().find(|(name, _)| settings.iter().all(|(_, values)| !values.has(name))) {
        return Err(bad!("none of the algorithms has a parameter `{}`", excerpt(name)));
    }
    let apply = |(algorithm, base): &(Algorithm, Values)| {
        let mut values = base.clone();
        values.set_all(
            combination.iter().filter(|(name, _)| base.has(name)).map(|(name, value)| (name.as_str(), value.as_str())),
        )?;
        Ok((*algorithm, values))
    };
    settings.iter().map(apply).collect()
}

fn with_parameter_file(settings: &[(Algorithm, Values)], path: &Path) -> Result<Vec<(Algorithm, Values)>> {
    let lines = read_parameter_file(path)?
        .into_iter()
        .map(|(number, line)| combine(settings, &line).at(number).map_err(|error| error.in_file(path.display())));
    let combined = lines.collect::<Result<Vec<_>>>()?.concat();
    if combined.is_empty() {
        Err(bad!("there is no line of parameters in this file").in_file(path.display()))
    } else {
        Ok(combined)
    }
}

fn named(name: &str) -> Result<(Algorithm, Values)> {
    Algorithm::find(name, CATEGORIES).map(|algorithm| (algorithm, algorithm.defaults()))
}

fn read_algorithm(item: &Value<'_>, folder: &Path) -> Result<Vec<(Algorithm, Values)>> {
    if !item.is_table() {
        return Ok(vec![item.read(named)?]);
    }
    item.allow(&[&["name", "params", "params-file"]])?;
    if let Some(params) = item.get("params").filter(|params| !params.is_table()) {
        return Err(bad!("`params` is a table, as in {{ depth = [1, 2] }}").at(params.line));
    }
    let (algorithm, defaults) = item.require("name", named)?;
    let mut combinations: Vec<Combination> = vec![Vec::new()];
    for (name, value) in item.get("params").into_iter().flat_map(Value::entries) {
        let choices = axis(value)?;
        choices.iter().try_for_each(|choice| defaults.clone().set(name, choice)).at(value.line)?;
        if choices.is_empty() || combinations.len() * choices.len() > MOST_RUNS {
            return Err(bad!("`{name}` has no values, or the grid has more than {MOST_RUNS} points").at(value.line));
        }
        combinations = combinations
            .iter()
            .flat_map(|before| {
                choices.iter().map(move |choice| [&before[..], &[(name.to_owned(), choice.clone())]].concat())
            })
            .collect();
    }
    let base = [(algorithm, defaults)];
    let settings = combinations
        .iter()
        .map(|combination| combine(&base, combination))
        .collect::<Result<Vec<_>>>()
        .at(item.line)?
        .concat();
    item.string("params-file")?.map_or(Ok(settings.clone()), |file| with_parameter_file(&settings, &folder.join(file)))
}

impl Plan {
    /// `path` is a plan, a built-in plan's name, or a folder of `NET.xml` with `NET.tra`.
    pub fn load(path: &Path, overrides: &Overrides) -> Result<Self> {
        let mut plan = match library::find_plan(path) {
            Some(entry) => Self::parse(entry.text, Path::new("")),
            None if path.is_dir() => Self::of_folder(path, overrides.parameter_file.is_some()),
            None => Self::parse(&input::read_text(path)?.content, path.parent().unwrap_or(Path::new(""))),
        }
        .map_err(|error| error.in_file(path.display()))?;
        if !overrides.algorithms.is_empty() {
            plan.settings = overrides.algorithms.iter().map(|name| named(name)).collect::<Result<_>>()?;
        }
        if let Some(file) = &overrides.parameter_file {
            plan.settings = with_parameter_file(&plan.settings, file)?;
        }
        plan.settings = combine(&plan.settings, &overrides.parameters)?;
        plan.seeds = overrides.seed.map_or(plan.seeds, |seed| vec![seed]);
        plan.border = overrides.border.clone().unwrap_or(plan.border);
        plan.time_limit = overrides.time_limit.or(plan.time_limit);
        plan.steps.keep.extend(&overrides.keep);
        plan.steps.simulate &= !overrides.no_simulation;
        Ok(plan)
    }

    fn of_folder(folder: &Path, calibrating: bool) -> Result<Self> {
        let listed = |folder: &Path| {
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect::<Vec<_>>()
        };
        let is_network = |path: &PathBuf| crate::format::output::has_extension(path, "xml");
        // A folder for each network will do too. There, only the files with a scenario are networks; the rest are results.
        let nested = listed(folder)
            .into_iter()
            .flat_map(|inner| listed(&inner))
            .filter(|path| path.with_extension("tra").is_file());
        let mut found: Vec<PathBuf> = listed(folder).into_iter().chain(nested).filter(is_network).collect();
        found.sort();
        if found.is_empty() {
            return Err(bad!("there is no NET.xml in this folder"));
        }
        let names: &[&str] = if calibrating { &["bgpsep"] } else { &["full-mesh", "bgpsep-d", "bgpsep-s"] };
        Ok(Self {
            folder: folder.to_owned(),
            topologies: found
                .iter()
                .map(|path| (0, path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into_owned()))
                .collect(),
            scenarios: vec![(0, "beside".to_owned())],
            settings: names.iter().map(|name| named(name)).collect::<Result<_>>()?,
            steps: Steps { simulate: true, ..Steps::default() },
            ..Self::default()
        })
    }

    fn parse(text: &str, folder: &Path) -> Result<Self> {
        let root = toml_tree::parse(text)?;
        root.allow(&[&[
            "format",
            "description",
            "topologies",
            "scenarios",
            "demands",
            "border",
            "seeds",
            "algorithms",
            "simulate",
            "verify",
            "failures",
            "keep",
            "time-limit",
        ]])?;
        let names = |key: &str| {
            root.list(key).iter().map(|item| Ok((item.line, item.text()?.to_owned()))).collect::<Result<Vec<_>>>()
        };
        let seeds = root
            .get("seeds")
            .map(|seeds| axis(seeds)?.iter().map(|seed| values::integer(seed).at(seeds.line)).collect::<Result<_>>())
            .transpose()?;
        let failures = root.parse("failures", str::parse)?;
        let plan = Self {
            folder: folder.to_owned(),
            topologies: names("topologies")?,
            scenarios: names("scenarios")?,
            demands: names("demands")?,
            border: crate::text::join(root.parse_list("border", |name| Ok(name.to_owned()))?, ","),
            seeds: seeds.unwrap_or_default(),
            settings: root
                .list("algorithms")
                .iter()
                .map(|item| read_algorithm(item, folder))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            steps: Steps {
                simulate: root.parse("simulate", values::flag)?.unwrap_or(false),
                verify: root
                    .parse("verify", values::flag)?
                    .unwrap_or(failures.is_some())
                    .then_some(failures.unwrap_or_default()),
                keep: root.parse_list("keep", str::parse)?.into_iter().collect(),
            },
            time_limit: root.parse("time-limit", values::amount)?,
        };
        if plan.topologies.is_empty() || plan.settings.is_empty() {
            Err(bad!("a plan needs `topologies` and `algorithms`").at(1))
        } else {
            Ok(plan)
        }
    }
}
