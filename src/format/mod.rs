//! Reading and writing files. `formats` knows each format, `plumbing` what they share, and `catalogue` lists them.

mod catalogue;
pub mod config;
mod formats;
pub mod library;
mod plumbing;
mod purpose;
mod save;
pub mod settings;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use catalogue::Format;
pub use formats::native::write_scenario_file;
pub use formats::{as_rel, cbgp, configs, demands, drawing, feed, lsdb, shown, wire};
pub use plumbing::input::Columns;
pub use plumbing::relations::NOT_FROM_CUSTOMER;
pub use plumbing::{input, output, peering, policy, records, rows, toml_tree, values, xml};
pub use purpose::{could_be_demands, is_script, purpose};
pub use save::{render, save};

use self::input::{Provenance, Stream, Text};
use crate::error::{Error, Result, bad};
use crate::model::{AsGraph, Demand, Document, Network, Scenario};

/// What a file is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Topology,
    Scenario,
    Demands,
    AsGraph,
    /// Of a sweep.
    Plan,
}

/// The name of the AS graph that needs no file.
pub const SAMPLE_INTERNET: &str = "sample";

/// Opens a file, standard input for `-`, or a built-in.
pub fn load(path: &Path) -> Result<Document> {
    load_with(path, &Columns::default())
}

/// Like [`load`], with the metric, the capacity or the delay taken from the columns named.
pub fn load_with(path: &Path, columns: &Columns) -> Result<Document> {
    load_from(path, &Provenance { columns: columns.clone(), ..Provenance::of(path) })
}

pub fn load_built_in(entry: library::Entry, columns: &Columns) -> Result<Document> {
    let provenance = Provenance { stem: entry.name.to_owned(), columns: columns.clone(), ..Provenance::default() };
    match &entry.files()[..] {
        [] => parse(entry.text, &provenance).map_err(|error| error.in_file(entry.name)),
        files => configs::read_texts(files, entry.name),
    }
}

/// Whether a folder's files are likely the parts of one network: its configurations, or its databases.
pub fn is_one_network(folder: &Path) -> bool {
    folder.is_dir() && (configs::has_configurations(folder) || lsdb::is_folder_of_dumps(folder))
}

fn load_from(path: &Path, provenance: &Provenance) -> Result<Document> {
    if let Some(entry) = library::find(path).filter(|_| !is_one_network(path)) {
        return load_built_in(entry, &provenance.columns);
    }
    if !input::is_stdin(path) && !path.exists() {
        let built_in = [library::topologies(), library::scenarios(), library::folders()]
            .concat()
            .into_iter()
            .map(|entry| entry.name);
        let error = bad!("there is no such file or built-in network").hint("`routelab list` shows the built-in ones");
        return Err(error.suggest(&path.to_string_lossy(), built_in).in_file(path.display()));
    }
    if path.is_dir() {
        let of_dumps = || lsdb::read_folder(path, provenance);
        let read = configs::read_folder(path, provenance).and_then(|found| found.map_or_else(of_dumps, Ok));
        return read.map_err(|error| error.in_file(path.display()));
    }
    read(Stream::open(path)?, provenance).map_err(|error| error.in_file(input::display(path)))
}

/// Opens the topology that a scenario names.
fn load_named(name: &str, provenance: &Provenance) -> Result<Document> {
    let path = provenance.locate(name).or_else(|error| {
        library::find(Path::new(name))
            .filter(|_| provenance.depth < input::DEEPEST_INCLUDE)
            .map(|entry| entry.name.into())
            .ok_or(error)
    })?;
    load_from(&path, &provenance.nested(&path))
}

pub fn read(stream: Stream<'_>, provenance: &Provenance) -> Result<Document> {
    if let Some((name, _)) = catalogue::streamed(&stream) {
        return Err(bad!("this is {name}, not a topology").hint("give it after one: routelab simulate TOPOLOGY FILE"));
    }
    let Text { content, warning } = stream.into_text()?;
    let mut document = parse(&content, provenance)?;
    document.warnings.splice(0..0, warning);
    Ok(document)
}

pub fn parse(text: &str, provenance: &Provenance) -> Result<Document> {
    let entry = catalogue::recognise(text);
    if !entry.has_columns && !provenance.columns.is_empty() {
        return Err(bad!(
            "this format has no columns to choose from: it says itself what is the metric, the capacity and the delay"
        ));
    }
    let read = entry.topology.ok_or_else(demands::not_a_topology)?;
    let mut document = read(text, provenance)?;
    document.mark_fed_routers();
    document.original = entry.keeps_text.then(|| Arc::from(text));
    Ok(document)
}

pub fn read_scenario(
    stream: Stream<'_>,
    network: &Network,
    provenance: &Provenance,
    warnings: &mut Vec<String>,
) -> Result<Scenario> {
    if let Some((_, read)) = catalogue::streamed(&stream) {
        return read(stream, network, warnings);
    }
    let text = stream.into_text()?;
    warnings.extend(text.warning);
    let Some(read) = catalogue::recognise(&text.content).scenario else {
        let line = input::lines(&text.content).next().map_or(1, |(number, _)| number);
        let hint = if lsdb::is_dump(&text.content) {
            "to read several databases as one network, put them in a folder and name that"
        } else {
            "scenarios are read from our TOML, TRA, MRT and `bgpdump -m` text"
        };
        return Err(bad!("this is not a scenario").hint(hint).at(line));
    };
    read(&text.content, network, provenance, warnings)
}

pub fn parse_demands(text: &str, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let entry = catalogue::recognise(text);
    let Some(read) = entry.demands else {
        return Err(bad!("this is not a file of demands, but {}", entry.name)
            .hint("demands are read from TOTEM matrices, REPETITA, SNDlib, CSV and our TOML")
            .at(1));
    };
    read(text, document, warnings)
}

fn in_file(path: &Path) -> impl FnOnce(Error) -> Error {
    move |error| error.in_file(input::display(path))
}

/// Puts a file's scenario in the place of the document's own.
pub fn load_scenario(path: &Path, document: &mut Document, warnings: &mut Vec<String>) -> Result<()> {
    let stream =
        library::find(path).map_or_else(|| Stream::open(path), |entry| Ok(Stream::new(entry.text.as_bytes())))?;
    let provenance = Provenance { feeds: document.configured_feeds(), ..Provenance::of(path) };
    let scenario = read_scenario(stream, &document.network, &provenance, warnings).map_err(in_file(path))?;
    document.play(scenario);
    Ok(())
}

/// Several files make a series, and so do those of a folder, in the order of their names.
pub fn load_series(paths: &[PathBuf], document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let mut lists = Vec::new();
    for path in paths {
        let files = if path.is_dir() { input::files_in(path)? } else { vec![path.clone()] };
        if files.is_empty() {
            return Err(bad!("there is no file in this folder")).map_err(in_file(path));
        }
        for file in files {
            lists.push((Provenance::of(&file).stem, load_matrix(&file, document, warnings)?));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(if lists.len() > 1 { Demand::series_of(lists) } else { lists.pop().unwrap_or_default().1 })
}

pub fn load_demands(path: &Path, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    load_series(&[path.to_owned()], document, warnings)
}

fn load_matrix(path: &Path, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let text = input::read_text(path)?;
    warnings.extend(text.warning);
    let demands = parse_demands(&text.content, document, warnings).map_err(in_file(path))?;
    if demands.is_empty() { Err(bad!("there is no demand in this file")).map_err(in_file(path)) } else { Ok(demands) }
}

pub fn load_as_graph(path: &Path, warnings: &mut Vec<String>) -> Result<AsGraph> {
    if path == Path::new(SAMPLE_INTERNET) && !path.is_file() {
        return Ok(crate::graph::generate::as_graph(2000, 0.15, 0.8, &mut crate::control::rng(1, 0)));
    }
    as_rel::read(&input::read_text(path)?.content, as_rel::Coding::Detect, warnings).map_err(in_file(path))
}

pub fn load_script(path: &Path) -> Result<cbgp::Script> {
    cbgp::read(&input::read_text(path)?.content, &Provenance::of(path)).map_err(in_file(path))
}

/// Marks the border routers that `list` names: `A,B,C`, `all`, or `@FILE` with a name on each line. Empty changes nothing.
pub fn choose_borders(network: &mut Network, list: &str) -> Result<()> {
    let names = crate::model::Names::of(network);
    let borders = match list.strip_prefix('@').map(Path::new) {
        _ if list.is_empty() => return Ok(()),
        Some(path) => {
            let router = |(number, name): (usize, &str)| {
                names.router(name).or_else(|error| names.router(name.trim_matches('"')).map_err(|_| error.at(number)))
            };
            input::lines(&input::read_text(path)?.content).map(router).collect::<Result<_>>().map_err(in_file(path))?
        }
        None if list.trim().eq_ignore_ascii_case("all") => network.routers().collect(),
        None => names.list(list).map_err(|error| error.about("border"))?,
    };
    if borders.is_empty() {
        return Err(bad!("`{list}` names no border router"));
    }
    network.set_borders(&borders);
    Ok(())
}
