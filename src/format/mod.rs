//! Reading and writing files: one module for each format, one text decoder, and detection by content.

pub mod as_rel;
mod attributed;
mod brite;
mod builder;
pub mod cbgp;
pub mod config;
pub mod delimited;
pub mod demands;
mod detect;
pub mod drawing;
pub mod feed;
pub mod input;
pub mod library;
mod matrix;
mod native;
mod neighbours;
pub mod ospf;
pub mod output;
pub mod policy;
mod purpose;
mod relations;
mod repetita;
mod rocketfuel;
pub mod rows;
mod save;
pub mod settings;
mod sndlib;
#[cfg(test)]
mod tests;
pub mod toml_tree;
mod totem;
pub mod values;
mod whole_metrics;
pub mod xml;

use std::path::Path;
use std::sync::Arc;

pub use input::Columns;
pub use native::write_scenario_file;
pub use purpose::{Purpose, could_be_demands, purpose};
pub use save::{Format, render, save};

use self::attributed::{dot, edge_list, gml, graphml, node_link};
use self::detect::{Content, detect};
use self::input::{Provenance, Stream, Text};
use crate::error::{Error, Result, bad};
use crate::model::{AsGraph, Demand, Document, Network, Scenario};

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

fn load_from(path: &Path, provenance: &Provenance) -> Result<Document> {
    if let Some(entry) = library::find(path) {
        return parse(entry.text, &Provenance { stem: entry.name.to_owned(), folder: None, ..provenance.clone() })
            .map_err(|error| error.in_file(entry.name));
    }
    if !input::is_stdin(path) && !path.exists() {
        let built_in = library::topologies().into_iter().chain(library::scenarios()).map(|entry| entry.name);
        let error = bad!("there is no such file or built-in network").hint("`routelab list` shows the built-in ones");
        return Err(error.suggest(&path.to_string_lossy(), built_in).in_file(path.display()));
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
    if feed::is_feed(&stream) {
        return Err(
            bad!("this is a BGP feed, not a topology").hint("give it after one: routelab simulate TOPOLOGY FILE")
        );
    }
    let Text { content, warning } = stream.into_text()?;
    let mut document = parse(&content, provenance)?;
    document.warnings.splice(0..0, warning);
    Ok(document)
}

pub fn parse(text: &str, provenance: &Provenance) -> Result<Document> {
    let stem = &provenance.stem;
    let demands_only = || {
        bad!("this file holds demands, not a topology").hint("give it with one: routelab te TOPOLOGY --demands FILE")
    };
    let content = detect(text);
    let has_columns = match content {
        Content::Xml => text.contains("<graphml"),
        Content::Json | Content::Gml | Content::Dot | Content::Table => true,
        _ => false,
    };
    let no_columns = || {
        bad!("this format has no columns to choose from: it says itself what is the metric, the capacity and the delay")
    };
    if !has_columns && !provenance.columns.is_empty() {
        return Err(no_columns());
    }
    let mut document = match content {
        Content::Toml => native::read(text, provenance),
        Content::Xml => match xml::parse(text.trim_end())? {
            root if root.is("domain") => totem::read(&root, stem),
            root if root.is("graphml") => graphml::read(&root)?.into_document(provenance),
            root if root.is("network") => sndlib::read_xml(&root, stem),
            root if root.is("TrafficMatrixFile") => Err(demands_only()),
            root => Err(bad!("<{}> does not begin a TOTEM, GraphML or SNDlib file", root.name).at(root.line)),
        },
        Content::Json => {
            let json = node_link::parse_json(text)?;
            match ospf::Database::from_frr(&json) {
                Some(_) if !provenance.columns.is_empty() => Err(no_columns()),
                Some(database) => database?.to_document(stem).map(|(document, _)| document),
                None => node_link::read(text, json)?.into_document(provenance),
            }
        }
        Content::Gml => gml::read(text)?.into_document(provenance),
        Content::Dot => dot::read(text)?.into_document(provenance),
        Content::Rocketfuel => rocketfuel::read(text, stem),
        Content::RepetitaGraph => repetita::read(text, stem),
        Content::RepetitaDemands => Err(demands_only()),
        Content::Sndlib => sndlib::read_native(text, stem),
        Content::Brite => brite::read(text, stem),
        Content::Cbgp => cbgp::read(text, provenance).map(|script| script.document),
        Content::Table if text.trim().is_empty() => Err(bad!("the file is empty").at(1)),
        Content::Table if provenance.columns.is_empty() && as_rel::is_as_graph(text) => {
            let mut warnings = vec![
                "read as AS relationships: one router for each AS, with customer, peer and provider policies"
                    .to_owned(),
            ];
            let network = as_rel::read(text, as_rel::Coding::Detect, &mut warnings)?.to_network(stem);
            Ok(Document { warnings, ..Document::new(network) })
        }
        // Only a file that fails as links is tried as a matrix, so that a long list is split once.
        Content::Table => edge_list::read(text, provenance)
            .map_err(|error| matrix::recognise(text).map_or(error, |_| demands_only().at(1))),
    }?;
    document.mark_fed_routers();
    document.original = matches!(content, Content::Toml | Content::Xml | Content::Json).then(|| Arc::from(text));
    Ok(document)
}

/// Reads our TOML, TRA, `bgpdump -m` text or MRT.
pub fn read_scenario(
    stream: Stream<'_>,
    network: &Network,
    provenance: &Provenance,
    warnings: &mut Vec<String>,
) -> Result<Scenario> {
    if feed::is_feed(&stream) {
        return feed::read_scenario(stream, network, warnings);
    }
    let text = stream.into_text()?;
    warnings.extend(text.warning);
    if detect(&text.content) != Content::Toml {
        let line = input::lines(&text.content).next().map_or(1, |(number, _)| number);
        return Err(bad!("this is not a scenario")
            .hint("scenarios are read from our TOML, TRA, MRT and `bgpdump -m` text")
            .at(line));
    }
    native::read_scenario_file(&text.content, network, provenance, warnings)
}

fn in_file(path: &Path) -> impl FnOnce(Error) -> Error {
    move |error| error.in_file(input::display(path))
}

pub fn load_scenario(path: &Path, network: &Network, warnings: &mut Vec<String>) -> Result<Scenario> {
    let stream =
        library::find(path).map_or_else(|| Stream::open(path), |entry| Ok(Stream::new(entry.text.as_bytes())))?;
    read_scenario(stream, network, &Provenance::of(path), warnings).map_err(in_file(path))
}

pub fn load_demands(path: &Path, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let text = input::read_text(path)?;
    warnings.extend(text.warning);
    let demands = demands::read(&text.content, document, warnings).map_err(in_file(path))?;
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
