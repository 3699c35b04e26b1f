//! A plan from a few lines of words, as a form gives them. It is written out, so that `routelab sweep` can repeat it.

use std::path::{Path, PathBuf};

use super::RESULTS;
use super::plan::CATEGORIES;
use crate::catalog::Algorithm;
use crate::error::{Error, Result, bad};
use crate::format::toml_tree::{FORMAT, Inline, put_list, quoted, quoted_list};
use crate::format::{library, output, values};
use crate::text::excerpt;

/// The plan's name in its results folder.
pub const PLAN: &str = "plan.toml";
/// A file without this first line is somebody's own, and is never replaced.
const HEADING: &str = "# Written from the explorer's form, and again at its next run into this folder.\n";

#[derive(Debug, Clone)]
pub struct Outline {
    /// Built-in names, files and globs.
    pub topologies: Vec<String>,
    pub algorithms: Vec<String>,
    /// As `depth=1,2` or `depth=1..5`. Each goes to the algorithms that have it.
    pub axes: Vec<String>,
    pub seeds: String,
    pub simulate: bool,
    pub verify: bool,
    pub time_limit: f64,
}

/// `1,2,3` or `1..3` in TOML, and the values to check: all, or the two ends.
fn axis(text: &str) -> Result<(String, Vec<&str>)> {
    let Some((from, to)) = text.split_once("..") else {
        let listed: Vec<&str> = text.split(',').map(str::trim).collect();
        return Ok((quoted_list(&listed), listed));
    };
    let [first, last]: [u64; 2] = [values::integer(from)?, values::integer(to)?];
    if first > last {
        return Err(bad!("`{}` is empty", excerpt(text)));
    }
    Ok((Inline::default().raw("from", Some(first)).raw("to", Some(last)).to_string(), vec![from, to]))
}

/// The plan lies in another folder than the one that the user typed this in.
fn rooted(name: &str) -> Result<String> {
    let is_here = Path::new(name).is_file() || glob::glob(name).is_ok_and(|mut found| found.next().is_some());
    if !is_here || library::find(Path::new(name)).is_some() {
        return Ok(name.to_owned());
    }
    Ok(std::path::absolute(name).map_err(Error::system)?.to_string_lossy().into_owned())
}

impl Outline {
    fn algorithm_tables(&self) -> Result<Vec<Inline>> {
        let find = |name: &String| Algorithm::find(name, CATEGORIES).map(|algorithm| (algorithm, Inline::default()));
        let mut tables = self.algorithms.iter().map(find).collect::<Result<Vec<_>>>()?;
        for text in &self.axes {
            let (name, spread) =
                text.split_once('=').ok_or_else(|| bad!("`{}` should be like depth=1,2", excerpt(text)))?;
            let ((written, samples), mut is_taken) = (axis(spread)?, false);
            for (algorithm, table) in tables.iter_mut().filter(|(algorithm, _)| algorithm.defaults().has(name)) {
                samples.iter().try_for_each(|sample| algorithm.defaults().set(name, sample))?;
                (*table, is_taken) = (std::mem::take(table).raw(&quoted(name), Some(&written)), true);
            }
            if !is_taken {
                return Err(bad!("none of the algorithms has a parameter `{}`", excerpt(name)));
            }
        }
        let named = |(algorithm, axes): (Algorithm, Inline)| {
            Inline::default().text("name", Some(algorithm.name())).table("params", axes)
        };
        Ok(tables.into_iter().map(named).collect())
    }

    fn text(&self) -> Result<String> {
        let topologies = self.topologies.iter().map(|name| rooted(name)).collect::<Result<Vec<_>>>()?;
        let (seeds, samples) = axis(&self.seeds).map_err(|error| error.about("seeds"))?;
        samples
            .into_iter()
            .try_for_each(|seed| values::integer::<u64>(seed).map(drop))
            .map_err(|error| error.about("seeds"))?;
        let head = Inline::default()
            .raw("format", Some(FORMAT))
            .raw("topologies", Some(quoted_list(topologies)))
            .raw("seeds", Some(seeds))
            .flag("simulate", self.simulate)
            .flag("verify", self.verify)
            .raw("time-limit", Some(self.time_limit));
        let mut text = HEADING.to_owned() + &head.lines();
        put_list(&mut text, "algorithms", self.algorithm_tables()?);
        Ok(text)
    }

    /// Writes the plan into its results folder, unless that holds another sweep.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        let (text, path) = (self.text()?, folder.join(PLAN));
        let is_ours = std::fs::read_to_string(&path).is_ok_and(|old| old.starts_with(HEADING));
        if !is_ours && (path.exists() || folder.join(RESULTS).exists()) {
            return Err(bad!("{} holds another sweep", folder.display()).hint("name another folder for the results"));
        }
        output::create_folder(folder).and_then(|()| output::write(&path, &text)).map(|()| path)
    }
}
