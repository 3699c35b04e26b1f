//! Lists of links, in CSV or with spaces. A row is a two-way link, unless its way back has a row too.

use serde_json::Value;

use super::fields::{self, scalar};
use super::{AttributedGraph, add_edge};
use crate::error::{AtLine, Result, bad};
use crate::format::builder::Builder;
use crate::format::delimited::{Sheet, is_missing, is_one_of, split_heading, write_csv};
use crate::model::{Document, Extras, Network};
use crate::text::{excerpt, some_of};

const POSITIONAL: [&str; 5] = ["source", "target", "metric", "capacity", "delay"];
const NUMERIC: [&[&str]; 6] =
    [fields::METRIC, fields::LENGTH, fields::CAPACITY, fields::RESERVED, fields::TE_METRIC, fields::DELAY];

pub fn read(text: &str, stem: &str) -> Result<Document> {
    let mut sheet = Sheet::parse(text)?;
    let mut builder = Builder::new(stem);
    let is_numeric = |heading: &str| NUMERIC.iter().any(|names| is_one_of(heading, names));
    if sheet.header.is_empty() {
        sheet.header = POSITIONAL.map(str::to_owned).to_vec();
    }
    if let Some(twice) =
        sheet.header.iter().enumerate().find(|(at, name)| is_numeric(name) && sheet.header[..*at].contains(name))
    {
        return Err(bad!("two columns are called `{}`", excerpt(twice.1)).at(1));
    }
    let ends = sheet.ends();
    let unused = sheet.header.iter().enumerate().filter(|(at, heading)| {
        !ends.contains(at)
            && !heading.is_empty()
            && !is_numeric(heading)
            && !is_one_of(heading, fields::AFFINITY)
            && !is_one_of(heading, fields::DOWN)
    });
    let unused = some_of(unused.map(|(_, heading)| format!("`{}`", excerpt(heading))), 4);
    builder.warnings.extend((!unused.is_empty()).then(|| {
        format!("kept but not used: column {unused}; the ones understood include metric, capacity and delay")
    }));
    builder.warnings.extend(sheet.note());
    for row in &sheet.rows {
        if ends.iter().any(|&end| row.cell(end).is_empty()) {
            return Err(bad!("a link needs two routers, and this line is `{}`", excerpt(&row.cells.join(" ")))
                .hint("run `routelab convert --help` for the formats")
                .at(row.line));
        }
        if row.cells.len() > sheet.header.len() {
            return Err(bad!(
                "this row has {} cells and the table has {} columns",
                row.cells.len(),
                sheet.header.len()
            )
            .hint("put quotes round a name or a number that holds a comma")
            .at(row.line));
        }
        let mut extras = Extras::new();
        for (column, heading) in sheet
            .header
            .iter()
            .enumerate()
            .filter(|(column, _)| !ends.contains(column) && !row.cell(*column).is_empty())
        {
            let (key, value) = if is_numeric(heading) {
                (split_heading(heading).0, sheet.number(row, column)?)
            } else {
                (heading.as_str(), row.cell(column).to_owned())
            };
            if !is_numeric(heading) || !is_missing(&value) {
                extras.insert(key.to_owned(), super::typed(&value));
            }
        }
        let [from, to] = ends.map(|end| builder.find_or_add(row.cell(end)));
        add_edge(&mut builder, [from?, to?], extras, true).at(row.line)?;
    }
    if builder.network.links.is_empty() {
        return Err(bad!("there is no link in this file").at(1));
    }
    builder.expect_one_way_listing();
    builder.finish()
}

pub fn write(network: &Network) -> String {
    let mut graph = AttributedGraph::of(network, false);
    // Two parallel links that point opposite ways would be read back as one.
    let forward: rustc_hash::FxHashSet<_> = network.links().collect();
    if !graph.directed && network.links().any(|(a, b)| forward.contains(&(b, a))) {
        graph.directed = true;
        graph.edges = graph.edges.into_iter().flat_map(|edge| [edge.clone(), edge]).collect();
    }
    let mut columns: Vec<&str> = Vec::new();
    for key in graph.edges.iter().flat_map(|edge| edge.fields.keys()).filter(|key| !key.starts_with('#')) {
        columns.extend((!columns.contains(&key.as_str())).then_some(key.as_str()));
    }
    let header = ["source", "target"].iter().chain(&columns).map(|&name| name.to_owned()).collect::<Vec<_>>();
    let rows = network.arcs().filter(|arc| graph.directed || arc.side() == 0).zip(&graph.edges).map(|(arc, edge)| {
        let ends = [network.tail(arc), network.head(arc)].map(|end| network.name_of(end).to_owned());
        ends.into_iter()
            .chain(columns.iter().map(|&key| {
                edge.fields.get(key).filter(|value| **value != Value::Null).map(scalar).unwrap_or_default()
            }))
            .collect()
    });
    write_csv([header].into_iter().chain(rows))
}
