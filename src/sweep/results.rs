//! Reading rows back: as a table, grouped, or as a chart.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::{Value, json};

use super::measure::Keep;
use super::store::{MANIFEST, RESULTS};
use super::{Row, Store};
use crate::catalog::Algorithm;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::{self, delimited, input, toml_tree};
use crate::model::Document;
use crate::report::{Bars, Block, Plot, Report, Table};
use crate::text::rounded;

const INPUTS: &[&str] = &["run", "topology", "scenario", "demands", "border", "algorithm", "parameters", "seed"];
const OUTCOME: &[&str] = &["status", "error", "routers", "links"];
const MEASURES: &[&str] = &[
    "sessions",
    "largest_degree",
    "hop_cost",
    "lower_bound",
    "separator_size",
    "separator_parts",
    "separator_imbalance",
    "verdict",
    "converged",
    "updates",
    "bytes",
    "rib_in_mean",
    "rib_in_variance",
    "rib_in_min",
    "rib_in_max",
    "loc_rib_mean",
    "loc_rib_variance",
    "loc_rib_min",
    "loc_rib_max",
    "rib_out_mean",
    "rib_out_variance",
    "rib_out_min",
    "rib_out_max",
    "max_utilization",
    "lsps",
    "rejected",
];
const TRAILER: &[&str] = &["version", "seconds"];

fn cell<'a>(row: &'a Row, column: &str) -> &'a str {
    row.get(column).map_or("", String::as_str)
}

fn select(rows: &[&Row], columns: &[&str]) -> Table {
    Table::new(columns, rows.iter().map(|row| columns.iter().map(|column| cell(row, column).to_owned()).collect()))
}

fn parameter_columns<'a>(rows: &[&'a Row]) -> Vec<&'a str> {
    rows.iter()
        .flat_map(|row| row.keys())
        .map(String::as_str)
        .filter(|key| key.starts_with("param."))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

fn is_filled(rows: &[&Row], column: &str) -> bool {
    rows.iter().any(|row| !cell(row, column).is_empty())
}

/// The inputs that differ between rows.
pub fn varying<'a>(rows: &[&'a Row]) -> Vec<&'a str> {
    let inputs =
        ["topology", "scenario", "demands", "algorithm"].into_iter().chain(parameter_columns(rows)).chain(["seed"]);
    inputs
        .filter(|column| {
            rows.iter().map(|row| cell(row, column)).filter(|value| !value.is_empty()).collect::<BTreeSet<_>>().len()
                > 1
        })
        .collect()
}

/// The measures that some row has a number for.
pub fn measures(rows: &[&Row]) -> Vec<&'static str> {
    MEASURES
        .iter()
        .copied()
        .chain(["seconds"])
        .filter(|column| rows.iter().any(|row| Table::number(cell(row, column)).is_some()))
        .collect()
}

/// Every column, as the file has them; or only those worth reading.
pub fn table(rows: &[&Row], whole: bool) -> Table {
    if whole {
        return select(rows, &[INPUTS, OUTCOME, MEASURES, &parameter_columns(rows), TRAILER].concat());
    }
    let inputs = Some(varying(rows)).filter(|inputs| !inputs.is_empty()).unwrap_or(vec!["algorithm"]);
    let results = [
        "sessions",
        "largest_degree",
        "hop_cost",
        "verdict",
        "updates",
        "rib_in_mean",
        "rib_out_mean",
        "separator_size",
        "max_utilization",
        "rejected",
        "seconds",
        "error",
    ];
    let status = rows.iter().any(|row| cell(row, "status") != "ok").then_some("status");
    select(
        rows,
        &inputs
            .into_iter()
            .chain(status)
            .chain(results.into_iter().filter(|column| is_filled(rows, column)))
            .collect::<Vec<_>>(),
    )
}

/// Placement algorithms side by side.
pub fn comparison(rows: &[&Row]) -> Table {
    let columns = [
        "algorithm",
        "verdict",
        "sessions",
        "largest_degree",
        "hop_cost",
        "updates",
        "rib_in_mean",
        "rib_out_mean",
        "seconds",
        "parameters",
        "error",
    ];
    let mut table = select(rows, &columns.into_iter().filter(|column| is_filled(rows, column)).collect::<Vec<_>>());
    let short = [
        ("largest_degree", "degree"),
        ("hop_cost", "hop cost"),
        ("rib_in_mean", "RIB in"),
        ("rib_out_mean", "RIB out"),
    ];
    for (at, column) in table.columns.iter_mut().enumerate() {
        let decimals = [("rib_in_mean", 1), ("rib_out_mean", 1), ("seconds", 2)]
            .into_iter()
            .find(|pair| pair.0 == column)
            .map(|pair| pair.1);
        table.rows.iter_mut().for_each(|row| {
            row[at] = decimals
                .zip(Table::number(&row[at]))
                .map_or(row[at].clone(), |(decimals, value)| format!("{value:.decimals$}"));
        });
        *column = short.iter().find(|pair| pair.0 == column).map_or(column.clone(), |pair| pair.1.to_owned());
    }
    table
}

pub fn read_rows(folder: &Path) -> Result<Vec<Row>> {
    let path = folder.join(RESULTS);
    let mut lines = delimited::read_csv(&input::read_text(&path)?.content)
        .map_err(|error| error.in_file(path.display()))?
        .into_iter();
    let header = lines.next().map(|line| line.cells).filter(|header| header.iter().any(|column| column == "run"));
    let header = header
        .ok_or_else(|| bad!("this is not a sweep's results: it has no `run` column").at(1).in_file(path.display()))?;
    Ok(lines
        .map(|line| header.iter().cloned().zip(line.cells).filter(|(_, value)| !value.is_empty()).collect())
        .collect())
}

pub fn is_results_folder(path: &Path) -> bool {
    path.join(RESULTS).is_file() && path.join(MANIFEST).is_file()
}

fn groups<'a>(rows: &[&'a Row], column: &str) -> Vec<(&'a str, Vec<&'a Row>)> {
    let mut groups: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        groups.entry(cell(row, column)).or_default().push(row);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by(|a, b| Table::compare(a.0, b.0));
    groups
}

fn mean(rows: &[&Row], measure: &str) -> Option<f64> {
    let values: Vec<f64> = rows.iter().filter_map(|row| Table::number(cell(row, measure))).collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// A row for each value of `column`, with the mean of each measure.
pub fn grouped(rows: &[&Row], column: &str) -> Table {
    let measures: Vec<&str> = measures(rows)
        .into_iter()
        .filter(|name| !["_variance", "_min", "_max"].iter().any(|end| name.ends_with(end)))
        .collect();
    let row = |(value, members): (&str, Vec<&Row>)| {
        let means =
            measures.iter().map(|measure| mean(&members, measure).map_or(String::new(), |mean| rounded(mean, 3)));
        [value.to_owned(), members.len().to_string()].into_iter().chain(means).collect()
    };
    Table::new(&[&[column, "runs"], &measures[..]].concat(), groups(rows, column).into_iter().map(row))
}

/// The mean of `measure` against `column`: a curve for each algorithm if that is a number, else bars.
pub fn chart(rows: &[&Row], measure: &str, column: &str) -> Report {
    let rows: Vec<&Row> = rows.iter().copied().filter(|row| !cell(row, column).is_empty()).collect();
    let mut report = Report::default();
    report.heading(format!("Mean {measure} by {column}").replace('_', " "));
    if rows.iter().all(|row| Table::number(cell(row, column)).is_some()) {
        let curve = |(name, members): (&str, Vec<&Row>)| {
            (
                name.to_owned(),
                groups(&members, column)
                    .into_iter()
                    .filter_map(|(x, at)| Table::number(x).zip(mean(&at, measure)))
                    .collect(),
            )
        };
        report.blocks.push(Block::Plot(Plot {
            x_label: column.to_owned(),
            y_suffix: "",
            curves: groups(&rows, "algorithm").into_iter().map(curve).collect(),
        }));
    } else {
        let bar = |(label, members): (&str, Vec<&Row>)| {
            mean(&members, measure).map(|mean| (label.to_owned(), mean, rounded(mean, 3)))
        };
        report.blocks.push(Block::Bars(Bars(groups(&rows, column).into_iter().filter_map(bar).collect())));
    }
    report
}

/// Numbers as numbers, and booleans as booleans.
pub fn json_rows(rows: &[&Row]) -> Value {
    let typed = |(name, text): (&String, &String)| {
        (
            name.clone(),
            Some(text)
                .filter(|_| !INPUTS[..7].contains(&name.as_str()))
                .and_then(|text| text.parse().ok())
                .unwrap_or_else(|| json!(text)),
        )
    };
    rows.iter().map(|row| row.iter().map(typed).collect::<Value>()).collect()
}

/// What a row was run on, and unless its design was kept, the algorithm and parameters that make it again.
pub fn reopen(folder: &Path, row: &Row) -> Result<(Document, Option<(Algorithm, Values)>)> {
    let kept = Store::run_folder(folder, cell(row, "run")).join(Keep::Design.file_name());
    if kept.is_file() {
        return Ok((format::load(&kept)?, None));
    }
    let manifest = input::read_text(&folder.join(MANIFEST))?.content;
    let inputs = toml_tree::parse(&manifest)?.string("inputs")?.unwrap_or_default();
    let document = super::expand::load(
        Path::new(&inputs),
        &["topology", "scenario", "demands"].map(|column| cell(row, column).to_owned()),
        cell(row, "border"),
    )?;
    let algorithm = Algorithm::find(cell(row, "algorithm"), &["placement", "traffic", "protocol"])?;
    let mut values = algorithm.defaults();
    let seed = values.has("seed").then(|| ("seed", cell(row, "seed")));
    values.set_all(
        row.iter().filter_map(|(name, value)| Some((name.strip_prefix("param.")?, value.as_str()))).chain(seed),
    )?;
    Ok((document, Some((algorithm, values))))
}
