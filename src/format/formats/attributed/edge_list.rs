//! Lists of links, in CSV or with spaces. A row is a two-way link, unless its way back has a row too.

use serde_json::Value;

use super::fields::{self, scalar};
use super::{AttributedGraph, Ids, add_edge, evidence, stated_direction};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::delimited::{Sheet, is_missing, is_one_of, split_heading};
use crate::format::plumbing::input::{Columns, Provenance};
use crate::format::plumbing::rows::{looks_numeric, write_csv};
use crate::model::{Document, Extras, Network};
use crate::text::{excerpt, join, some_of};

const POSITIONAL: [&str; 5] = ["source", "target", "metric", "capacity", "delay"];
const NUMERIC: [&[&str]; 6] =
    [fields::METRIC, fields::LENGTH, fields::CAPACITY, fields::RESERVED, fields::TE_METRIC, fields::DELAY];

fn words(heading: &str) -> Vec<String> {
    split_heading(heading).0.split([' ', '_', '-']).map(str::to_lowercase).collect()
}

/// `Metric`, `ISIS metric`, `OSPF link cost` or just `OSPF`, but not `Monthly cost` or `OSPF area`.
pub fn is_metric(heading: &str) -> bool {
    const IGPS: &[&str] = &["igp", "ospf", "isis", "is"];
    let has = |wanted: &[&str]| words(heading).iter().any(|word| wanted.contains(&word.as_str()));
    is_one_of(heading, fields::METRIC)
        || is_one_of(heading, &["ospf", "isis"])
        || !has(&["te", "original"]) && (has(&["metric"]) || has(&["cost", "weight"]) && has(IGPS))
}

/// Where no column has one of our names for a setting, and just one has a longer form of it, that one is meant.
fn adopt_headings(sheet: &mut Sheet, warnings: &mut Vec<String>) {
    let Sheet { header, rows, .. } = sheet;
    let has_numbers: Vec<bool> =
        (0..header.len()).map(|at| rows.iter().any(|row| looks_numeric(row.cell(at)))).collect();
    for names in [fields::METRIC, fields::CAPACITY, fields::DELAY] {
        let is_other = |heading: &str| {
            words(heading)
                .iter()
                .any(|word| ["original", "reserved", "used", "free", "available"].contains(&word.as_str()))
        };
        let is_like = |heading: &str| {
            if names == fields::METRIC {
                is_metric(heading)
            } else {
                !is_other(heading) && words(heading).last().is_some_and(|last| names.contains(&last.as_str()))
            }
        };
        let like = header.iter_mut().zip(&has_numbers).filter_map(|(heading, &numeric)| {
            (numeric && is_like(heading) || is_one_of(heading, names)).then_some(heading)
        });
        if let [heading] = &mut like.collect::<Vec<_>>()[..]
            && !is_one_of(heading, names)
        {
            warnings.push(format!("took the column `{}` as the {}", excerpt(heading), names[0]));
            **heading = split_heading(heading).1.map_or(names[0].to_owned(), |unit| format!("{} ({unit})", names[0]));
        }
    }
}

fn is_numeric(heading: &str) -> bool {
    NUMERIC.iter().any(|names| is_one_of(heading, names))
}

/// Gives every column a heading of its own, with our names for those that we use, and says what was taken for what.
fn settle_headings(sheet: &mut Sheet, columns: &Columns, notes: &mut Vec<String>) -> Result<()> {
    let assumed = sheet.header.is_empty();
    if assumed {
        let widest = sheet.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(2);
        let width = if columns.is_empty() { widest.min(POSITIONAL.len()) } else { widest };
        let heading = |at: usize| POSITIONAL.get(at).map_or(format!("column {}", at + 1), |&name| name.to_owned());
        sheet.header = (0..width).map(heading).collect();
    } else if !sheet.names_its_ends() {
        let [from, to] = [0, 1].map(|at| excerpt(sheet.header.get(at).map_or("", String::as_str)));
        notes.push(format!("took the columns `{from}` and `{to}` as the two routers"));
    }
    if let Some(row) = sheet.rows.iter().find(|row| row.cells.len() > sheet.header.len()) {
        return Err(bad!("this row has {} cells and the table has {} columns", row.cells.len(), sheet.header.len())
            .hint("put quotes round a name or a number that holds a comma")
            .at(row.line));
    }
    let width = sheet.header.len();
    let chosen = columns.apply_to_table(sheet, assumed)?;
    if assumed {
        let meaning = |at: usize| {
            let copy = chosen.iter().position(|&column| column == at);
            sheet.header[copy.map_or(at, |copy| width + copy)].as_str()
        };
        notes.push(format!("no heading: took the columns as {}", join((0..width).map(meaning), ", ")));
    }
    adopt_headings(sheet, notes);
    for at in 1..sheet.header.len() {
        let (before, heading) = (&sheet.header[..at], &sheet.header[at]);
        if is_numeric(heading) && before.iter().any(|other| is_one_of(other, &[split_heading(heading).0])) {
            return Err(bad!("two columns are called `{}`", excerpt(split_heading(heading).0)).at(1));
        } else if before.contains(heading) && !heading.is_empty() {
            sheet.header[at] = format!("{heading} {}", at + 1);
        }
    }
    let ends = sheet.ends();
    let is_used = |at: usize, heading: &str| {
        let says_direction =
            || stated_direction(&Extras::from_iter([(heading.to_owned(), sheet.rows[0].cell(at).into())]));
        ends.contains(&at)
            || chosen.contains(&at)
            || is_numeric(heading)
            || [fields::AFFINITY, fields::RISKS, fields::DOWN].iter().any(|names| is_one_of(heading, names))
            || says_direction().is_some()
    };
    let unused = sheet.header.iter().enumerate().filter(|&(at, heading)| !heading.is_empty() && !is_used(at, heading));
    let unused = some_of(unused.map(|(_, heading)| format!("`{}`", excerpt(heading))), 4);
    notes.extend((!unused.is_empty()).then(|| {
        format!("kept but not used: column {unused}; one can be named as the metric, capacity or delay, as with --metric-column")
    }));
    Ok(())
}

pub fn read(text: &str, provenance: &Provenance) -> Result<Document> {
    let mut sheet = Sheet::parse(text)?;
    if sheet.rows.is_empty() {
        return Err(bad!("there is no link in this file").at(1));
    }
    evidence::set_counts_aside(&mut sheet);
    // Whoever names a column has said that this is a table of links.
    if !sheet.names_its_ends() && provenance.columns.is_empty() {
        evidence::check(&sheet)?;
    }
    let mut builder = Builder::new(&provenance.stem);
    settle_headings(&mut sheet, &provenance.columns, &mut builder.warnings)?;
    builder.warnings.extend(sheet.note());
    let (ends, mut says_one_way) = (sheet.ends(), false);
    for row in &sheet.rows {
        if ends.iter().any(|&end| row.cell(end).is_empty()) {
            return Err(bad!("a link needs two routers, and this line is `{}`", excerpt(&row.cells.join(" ")))
                .hint("run `routelab convert --help` for the formats")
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
        says_one_way |= stated_direction(&extras).is_some_and(|stated| stated.1);
        let [from, to] = ends.map(|end| builder.find_or_add(row.cell(end)));
        add_edge(&mut builder, [from?, to?], extras, true).at(row.line)?;
    }
    if !says_one_way {
        builder.excuse_one_way_listing();
    }
    builder.finish()
}

pub fn write(network: &Network) -> String {
    let mut graph = AttributedGraph::of(network, Ids::Any);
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
