//! Turning a plan into its runs, each with its inputs loaded and its id.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::Row;
use super::plan::{MOST_RUNS, Plan};
use crate::catalog::Algorithm;
use crate::control::Values;
use crate::error::{AtLine, Result, bad};
use crate::format::{self, Format, library};
use crate::model::{Document, Protocol};
use crate::text::join;

/// A topology with one scenario or one set of demands. An input that cannot be read fails its runs, not the sweep.
pub struct Input {
    pub document: Result<Document>,
    /// The `topology`, `scenario` and `demands` columns.
    pub labels: [String; 3],
    digest: String,
}

#[derive(Clone)]
pub struct Run {
    pub id: String,
    pub input: Arc<Input>,
    pub algorithm: Algorithm,
    pub values: Values,
    pub seed: u64,
}

impl Run {
    /// The columns that say what was run.
    pub fn row(&self, border: &str) -> Row {
        let parameters = self
            .values
            .in_effect()
            .filter(|(parameter, _)| parameter.name != "seed")
            .map(|(parameter, value)| (format!("param.{}", parameter.name), value.to_owned()));
        let changed = self.values.changed().into_iter().filter(|pair| !pair.starts_with("seed="));
        let [topology, scenario, demands] = self.input.labels.clone();
        let columns = [
            ("run", self.id.clone()),
            ("topology", topology),
            ("scenario", scenario),
            ("demands", demands),
            ("border", border.to_owned()),
            ("algorithm", self.algorithm.name().to_owned()),
            ("parameters", join(changed, " ")),
            ("seed", self.seed.to_string()),
            ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ];
        columns.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(parameters).collect()
    }
}

fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    join(hasher.finalize()[..10].iter().map(|byte| format!("{byte:02x}")), "")
}

/// A path of the plan as it is seen from here. A built-in's name stays as it is.
pub fn locate(folder: &Path, name: &str) -> PathBuf {
    Some(folder.join(name))
        .filter(|path| path.is_file() || library::find(Path::new(name)).is_none())
        .unwrap_or_else(|| name.into())
}

/// The files and built-ins that a name or a glob stands for.
fn matches(folder: &Path, name: &str) -> Result<Vec<String>> {
    if folder.join(name).is_file() || library::find(Path::new(name)).is_some() {
        return Ok(vec![name.to_owned()]);
    }
    let pattern = glob::Pattern::new(name).map_err(|error| bad!("`{name}` is not a valid pattern: {}", error.msg))?;
    let rooted = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(name);
    let files = glob::glob(&rooted.to_string_lossy()).into_iter().flatten().flatten().filter(|path| path.is_file());
    let base = folder.strip_prefix(".").unwrap_or(folder);
    let mut found: Vec<String> =
        files.map(|path| path.strip_prefix(base).unwrap_or(&path).to_string_lossy().into_owned()).collect();
    if found.is_empty() {
        let any_case = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
        found.extend(
            library::topologies()
                .iter()
                .filter(|entry| pattern.matches_with(entry.name, any_case))
                .map(|entry| entry.name.to_owned()),
        );
    }
    if found.is_empty() { Err(bad!("`{name}` matches no file and no built-in network")) } else { Ok(found) }
}

/// The companions of one topology. An empty name is the default.
fn companions(plan: &Plan, listed: &[(usize, String)], topology: &str, extensions: &[&str]) -> Result<Vec<String>> {
    let beside = || {
        extensions
            .iter()
            .map(|extension| Path::new(topology).with_extension(extension))
            .find(|path| plan.folder.join(path).is_file())
    };
    let names = |(line, name): &(usize, String)| match name.as_str() {
        "default" => Ok(vec![String::new()]),
        "beside" => Ok(vec![beside().unwrap_or_default().to_string_lossy().into_owned()]),
        _ => matches(&plan.folder, name).at(*line),
    };
    if listed.is_empty() {
        Ok(vec![String::new()])
    } else {
        Ok(listed.iter().map(names).collect::<Result<Vec<_>>>()?.concat())
    }
}

pub fn load(folder: &Path, [topology, scenario, demands]: &[String; 3], border: &str) -> Result<Document> {
    let (mut document, mut warnings) = (format::load(&locate(folder, topology))?, Vec::new());
    format::choose_borders(&mut document.network, border)?;
    if !scenario.is_empty() {
        format::load_scenario(&locate(folder, scenario), &mut document, &mut warnings)?;
    }
    if !demands.is_empty() {
        document.demands = format::load_demands(&folder.join(demands), &document, &mut warnings)?;
    }
    document.warnings.extend(warnings.into_iter().chain(document.network.note_on_exits()));
    Ok(document)
}

fn input(plan: &Plan, labels: [String; 3]) -> Arc<Input> {
    // What was loaded is hashed, not the files, so included files count and comments do not.
    let document = load(&plan.folder, &labels, &plan.border).map(|document| Document { original: None, ..document });
    let content = document
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|document| format::render(document, Format::Toml))
        .map_or_else(|error| error.to_string(), |rendered| rendered.0);
    Arc::new(Input {
        digest: digest(labels.iter().chain([&content, &plan.border]).map(String::as_bytes)),
        document,
        labels,
    })
}

/// Gives a new id to the runs that an earlier release could get wrong, so that resuming a sweep repeats just those.
fn revision(input: &Input, algorithm: Algorithm, values: &Values) -> Option<&'static str> {
    let network = &input.document.as_ref().ok()?.network;
    let is_revised = match algorithm {
        Algorithm::Traffic(engineer) => engineer.name() == "optimal-flow" || engineer.name().contains("multipath"),
        Algorithm::Protocol(protocol) => protocol == Protocol::Bgp,
        Algorithm::Placement(_) | Algorithm::Generator(_) => {
            let is_set = |name: &str| values.changed().iter().any(|pair| pair.starts_with(name));
            network.note_on_exits().is_some() || is_set("separator=") || is_set("failures=")
        }
    };
    is_revised.then_some("2")
}

pub fn expand(plan: &Plan) -> Result<Vec<Run>> {
    let shared = format!("{} {:?} {:?}", env!("CARGO_PKG_VERSION"), plan.steps, plan.time_limit);
    let (mut runs, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for topology in plan
        .topologies
        .iter()
        .map(|(line, name)| matches(&plan.folder, name).at(*line))
        .collect::<Result<Vec<_>>>()?
        .concat()
    {
        let routed = |traffic: bool| {
            plan.settings.iter().filter(move |(algorithm, _)| matches!(algorithm, Algorithm::Traffic(_)) == traffic)
        };
        let by_scenario = companions(plan, &plan.scenarios, &topology, &["tra", "scenario.toml"])?
            .into_iter()
            .map(|scenario| (false, [topology.clone(), scenario, String::new()]));
        let by_demands = companions(plan, &plan.demands, &topology, &["demands", "demands.csv"])?
            .into_iter()
            .map(|demands| (true, [topology.clone(), String::new(), demands]));
        for (traffic, labels) in by_scenario.chain(by_demands).filter(|(traffic, _)| routed(*traffic).next().is_some())
        {
            let input = input(plan, labels);
            for (algorithm, values) in routed(traffic) {
                let own = [values.get("seed").unwrap_or(1)];
                for &seed in if plan.seeds.is_empty() { &own[..] } else { &plan.seeds } {
                    let mut values = values.clone();
                    values.has("seed").then(|| values.set("seed", &seed.to_string())).transpose()?;
                    let (changed, seed_text) = (values.changed().join("\n"), seed.to_string());
                    let parts = [&shared, &input.digest, algorithm.name(), &changed, &seed_text];
                    let id = digest(parts.into_iter().chain(revision(&input, *algorithm, &values)).map(str::as_bytes));
                    runs.extend(seen.insert(id.clone()).then(|| Run {
                        id,
                        input: input.clone(),
                        algorithm: *algorithm,
                        values,
                        seed,
                    }));
                    if runs.len() > MOST_RUNS {
                        return Err(bad!("the plan has more than {MOST_RUNS} runs"));
                    }
                }
            }
        }
    }
    Ok(runs)
}

/// What the readers had to assume, each note once, with the inputs that it is about.
pub fn notes(runs: &[Run]) -> Vec<String> {
    let mut about = std::collections::BTreeMap::<&str, std::collections::BTreeSet<&str>>::new();
    for input in runs.chunk_by(|a, b| Arc::ptr_eq(&a.input, &b.input)).map(|same| &same[0].input) {
        for note in input.document.iter().flat_map(|document| &document.warnings) {
            about.entry(note).or_default().insert(&input.labels[0]);
        }
    }
    about.into_iter().map(|(note, topologies)| format!("{}: {note}", crate::text::some_of(topologies, 3))).collect()
}
