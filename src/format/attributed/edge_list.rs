//! Lists of links, in CSV or with spaces. A row is a two-way link, unless its way back has a row too.

use serde_json::Value;

use super::fields::{self, scalar};
use super::{AttributedGraph, add_edge};
use crate::error::{AtLine, Result, bad};
use crate::format::builder::Builder;
use crate::format::delimited::{Sheet, is_missing, is_one_of, split_heading};
use crate::format::rows::write_csv;
use crate::model::{Document, Extras, Network};
use crate::text::{excerpt, some_of};

const POSITIONAL: [&str; 5] = ["source", "target", "metric", "capacity", "delay"];
const NUMERIC: [&[&str]; 6] =
    [fields::METRIC, fields::LENGTH, fields::CAPACITY, fields::RESERVED, fields::TE_METRIC, fields::DELAY];

fn words(heading: &str) -> Vec<String> {
    split_heading(heading).0.split([' ', '_', '-']).map(str::to_lowercase).collect()
}

/// `Metric`, `ISIS metric` or `OSPF link cost`, but not `Monthly cost`.
pub fn is_metric(heading: &str) -> bool {
    let has = |wanted: &[&str]| words(heading).iter().any(|word| wanted.contains(&word.as_str()));
    is_one_of(heading, fields::METRIC)
        || !has(&["te"]) && (has(&["metric"]) || has(&["cost"]) && has(&["igp", "ospf", "isis", "is"]))
}

/// Where no column has one of our names for a setting, and just one has a longer form of it, that one is meant.
fn adopt_headings(header: &mut [String], warnings: &mut Vec<String>) {
    for names in [fields::METRIC, fields::CAPACITY, fields::DELAY] {
        let is_other = |heading: &str| {
            words(heading).iter().any(|word| ["reserved", "used", "free", "available"].contains(&word.as_str()))
        };
        let is_like = |heading: &str| {
            if names == fields::METRIC {
                is_metric(heading)
            } else {
                !is_other(heading) && words(heading).last().is_some_and(|last| names.contains(&last.as_str()))
            }
        };
        if let [heading] = &mut header
            .iter_mut()
            .filter(|heading| is_like(heading) || is_one_of(heading, names))
            .collect::<Vec<_>>()[..]
            && !is_one_of(heading, names)
        {
            warnings.push(format!("took the column `{}` as the {}", excerpt(heading), names[0]));
            **heading = split_heading(heading).1.map_or(names[0].to_owned(), |unit| format!("{} ({unit})", names[0]));
        }
    }
}

pub fn read(text: &str, stem: &str) -> Result<Document> {
    let mut sheet = Sheet::parse(text)?;
    let mut builder = Builder::new(stem);
    let is_numeric = |heading: &str| NUMERIC.iter().any(|names| is_one_of(heading, names));
    if sheet.header.is_empty() {
        sheet.header = POSITIONAL.map(str::to_owned).to_vec();
    }
    adopt_headings(&mut sheet.header, &mut builder.warnings);
    for at in 1..sheet.header.len() {
        let (before, heading) = (&sheet.header[..at], &sheet.header[at]);
        if is_numeric(heading) && before.iter().any(|other| is_one_of(other, &[split_heading(heading).0])) {
            return Err(bad!("two columns are called `{}`", excerpt(split_heading(heading).0)).at(1));
        } else if before.contains(heading) && !heading.is_empty() {
            sheet.header[at] = format!("{heading} {}", at + 1);
        }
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
            let (key, value) =
                if [fields::CAPACITY, fields::RESERVED, fields::DELAY].iter().any(|names| is_one_of(heading, names)) {
                    (split_heading(heading).0, sheet.quantity(row, column)?)
                } else if is_numeric(heading) {
                    (split_heading(heading).0, sheet.number(row, column)?)
                } else {
                    (heading.as_str(), row.cell(column).to_owned())
                };
            if !is_numeric(heading) || !is_missing(&value) {
                extras.insert(super::foreign(key), super::typed(&value));
            }
        }
        let [from, to] = ends.map(|end| builder.find_or_add(row.cell(end)));
        add_edge(&mut builder, [from?, to?], extras, true).at(row.line)?;
    }
    if builder.network.links.is_empty() {
        return Err(bad!("there is no link in this file").at(1));
    }
    builder.excuse_one_way_listing();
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
    for key in graph.edges.iter().flat_map(|edge| edge.fields.keys()).filter(|key| !super::is_private(key)) {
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
