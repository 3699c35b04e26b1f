//! What a file is for, so that one list can open topologies, scenarios, demands and AS graphs.

use std::path::Path;

use super::detect::{Content, detect};
use super::input::{self, Stream, Text};
use super::{as_rel, delimited, demands, feed};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Topology,
    Scenario,
    Demands,
    AsGraph,
}

pub fn purpose(path: &Path) -> Purpose {
    // Looking into a pipe would use it up.
    let Some(stream) = path.is_file().then(|| Stream::open(path).ok()).flatten() else { return Purpose::Topology };
    if feed::is_feed(&stream) {
        return Purpose::Scenario;
    }
    let Ok(Text { content, .. }) = stream.into_text() else { return Purpose::Topology };
    let has = |keys: &[&str]| {
        input::lines(&content)
            .any(|(_, line)| keys.contains(&line.split('=').next().unwrap_or(line).trim_matches(['[', ']', ' '])))
    };
    let has_rates = || {
        input::lines(&content).take(3).any(|(_, line)| {
            line.split([',', ';', '\t']).any(|cell| delimited::is_one_of(cell.trim_matches(['"', ' ']), demands::RATE))
        })
    };
    match detect(&content) {
        Content::Toml if has(&["routers", "links", "topology"]) => Purpose::Topology,
        Content::Toml if has(&["feeds", "events"]) => Purpose::Scenario,
        Content::Toml if has(&["demands"]) => Purpose::Demands,
        Content::Xml if content.contains("<TrafficMatrixFile") => Purpose::Demands,
        Content::RepetitaDemands => Purpose::Demands,
        Content::Table if as_rel::is_as_graph(&content) => Purpose::AsGraph,
        Content::Table if has_rates() || super::matrix::recognise(&content).is_some() => Purpose::Demands,
        _ => Purpose::Topology,
    }
}

/// Whether a table that could be links could as well be demands between the routers of `document`.
pub fn could_be_demands(path: &Path, document: &crate::model::Document) -> bool {
    let read = |content: &str| {
        let has_metric = || {
            delimited::Sheet::parse(content)
                .is_ok_and(|sheet| sheet.header.iter().any(|heading| super::attributed::edge_list::is_metric(heading)))
        };
        detect(content) == Content::Table
            && !has_metric()
            && demands::read(content, document, &mut Vec::new()).is_ok_and(|read| !read.is_empty())
    };
    path.metadata().is_ok_and(|file| file.is_file() && file.len() < 1 << 22)
        && input::read_text(path).is_ok_and(|text| read(&text.content))
}
