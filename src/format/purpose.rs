//! What a file is for, so that one list can open topologies, scenarios, demands and AS graphs.

use std::path::Path;

use super::formats::attributed::edge_list;
use super::plumbing::delimited::Sheet;
use super::plumbing::input::{self, Stream};
use super::{Format, Purpose, catalogue, parse_demands};
use crate::model::Document;

pub fn purpose(path: &Path) -> Purpose {
    // Looking into a pipe would use it up.
    let Some(stream) = path.is_file().then(|| Stream::open(path).ok()).flatten() else { return Purpose::Topology };
    if catalogue::streamed(&stream).is_some() {
        return Purpose::Scenario;
    }
    stream.into_text().map_or(Purpose::Topology, |text| (catalogue::recognise(&text.content).purpose)(&text.content))
}

/// Whether a table that could be links could as well be demands between the routers of `document`.
pub fn could_be_demands(path: &Path, document: &Document) -> bool {
    let read = |content: &str| {
        let has_metric = || {
            Sheet::parse(content).is_ok_and(|sheet| sheet.header.iter().any(|heading| edge_list::is_metric(heading)))
        };
        // Of the formats that hold demands, only tables have columns.
        catalogue::recognise(content).has_columns
            && !has_metric()
            && parse_demands(content, document, &mut Vec::new()).is_ok_and(|read| !read.is_empty())
    };
    path.metadata().is_ok_and(|file| file.is_file() && file.len() < 1 << 22)
        && input::read_text(path).is_ok_and(|text| read(&text.content))
}

pub fn is_script(path: &Path) -> bool {
    path.is_file() && input::read_text(path).is_ok_and(|text| catalogue::recognise(&text.content).is(Format::Cbgp))
}
