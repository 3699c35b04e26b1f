//! Reading rows back: as a table, grouped, or as a chart.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Row;
use crate::bgp::Fate;
use crate::report::{Bars, Block, Cell, Plot, Report, SortKey, Table, number_in};
use crate::te::is_overload;
use crate::text::{count, rounded, some_of};
use crate::verify::Verdict;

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
    "forwarding",
    "routing_table_mean",
    "routing_table_variance",
    "routing_table_min",
    "routing_table_max",
    "part_size_mean",
    "part_size_variance",
    "part_size_min",
    "part_size_max",
];
const TRAILER: &[&str] = &["version", "seconds"];

pub fn cell<'a>(row: &'a Row, column: &str) -> &'a str {
    row.get(column).map_or("", String::as_str)
}

fn select(rows: &[&Row], columns: &[&str]) -> Table {
    Table::new(columns, rows.iter().map(|row| columns.iter().map(|column| cell(row, column).into()).collect()))
        .alarming(rows.iter().map(|row| is_bad_news(row)))
}

/// Whether the run failed, or found an unsafe design, lost packets or an overload.
pub fn is_bad_news(row: &Row) -> bool {
    cell(row, "verdict") == Verdict::Unsafe.word()
        || cell(row, "converged") == "false"
        || loses_packets(row)
        || number_in(cell(row, "max_utilization")).is_some_and(is_overload)
        || number_in(cell(row, "rejected")).is_some_and(|rejected| rejected > 0.0)
        || !cell(row, "error").is_empty()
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
        .filter(|column| rows.iter().any(|row| number_in(cell(row, column)).is_some()))
        .collect()
}

/// The same, without the spreads around a mean.
pub fn main_measures(rows: &[&Row]) -> Vec<&'static str> {
    measures(rows)
        .into_iter()
        .filter(|name| !["_variance", "_min", "_max"].iter().any(|end| name.ends_with(end)))
        .collect()
}

/// Says what a comparison's updates and tables were measured on, if that is not the usual.
pub fn comparison_title(document: &crate::model::Document) -> String {
    let own = document.scenario.as_deref().map(crate::report::topology::scenario_size);
    format!(
        "Designs for {}{}",
        document.network.name,
        own.map_or(String::new(), |size| format!(", on its scenario of {size}"))
    )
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
        "forwarding",
        "updates",
        "rib_in_mean",
        "rib_out_mean",
        "separator_size",
        "max_utilization",
        "rejected",
        "seconds",
        "error",
    ];
    readable(select(
        rows,
        &inputs
            .into_iter()
            .chain(status_column(rows))
            .chain(results.into_iter().filter(|column| is_filled(rows, column)))
            .collect::<Vec<_>>(),
    ))
}

/// Placement algorithms side by side.
pub fn comparison(rows: &[&Row]) -> Table {
    let columns = [
        "algorithm",
        "verdict",
        "forwarding",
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
    let mut columns: Vec<&str> = columns.into_iter().filter(|column| is_filled(rows, column)).collect();
    columns.extend(status_column(rows));
    readable(select(rows, &columns))
}

fn status_column(rows: &[&Row]) -> Option<&'static str> {
    rows.iter().any(|row| cell(row, "status") != "ok").then_some("status")
}

/// Whether the run ended with a router that has no route, with a loop, or not at all.
fn loses_packets(row: &Row) -> bool {
    !["", "ok", Fate::Deflected.word()].contains(&cell(row, "forwarding"))
}

/// Says how many runs lose packets, for where their rows may not be read one by one.
pub fn note_on_forwarding(rows: &[&Row]) -> Option<String> {
    let lossy = || rows.iter().filter(|row| loses_packets(row));
    let algorithms: BTreeSet<&str> = lossy().map(|row| cell(row, "algorithm")).collect();
    (!algorithms.is_empty()).then(|| {
        let runs = count(lossy().count(), "run");
        format!("packets are lost, or BGP does not settle, in {runs} ({}): see `forwarding`", some_of(algorithms, 6))
    })
}

/// Says how many simulated runs were saved without a `forwarding`, so that an empty cell is not taken for good news.
pub fn note_on_older_rows(rows: &[&Row]) -> Option<String> {
    let older = rows.iter().filter(|row| row.contains_key("loc_rib_mean") && !row.contains_key("forwarding")).count();
    (older > 0).then(|| {
        format!("{} of an earlier release did not measure `forwarding`: a new folder does", count(older, "run"))
    })
}

/// With short headings and few decimals.
fn readable(mut table: Table) -> Table {
    let short = [
        ("separator_size", "separator"),
        ("max_utilization", "busiest"),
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
                .zip(number_in(&row[at]))
                .map_or(row[at].clone(), |(decimals, value)| Cell::fixed(value, decimals));
        });
        *column = short
            .iter()
            .find(|pair| pair.0 == column)
            .map_or(column.trim_start_matches("param."), |pair| pair.1)
            .to_owned();
    }
    table
}

fn groups<'a>(rows: &[&'a Row], column: &str) -> Vec<(&'a str, Vec<&'a Row>)> {
    let mut groups: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        groups.entry(cell(row, column)).or_default().push(row);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by(|a, b| SortKey::of(a.0).compare(&SortKey::of(b.0)));
    groups
}

fn mean(rows: &[&Row], measure: &str) -> Option<f64> {
    let values: Vec<f64> = rows.iter().filter_map(|row| number_in(cell(row, measure))).collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// A row for each value of `column`, with the mean of each measure.
pub fn grouped(rows: &[&Row], column: &str) -> Table {
    let (measures, has_losses) = (main_measures(rows), rows.iter().any(|row| loses_packets(row)));
    let row = |(value, members): (&str, Vec<&Row>)| {
        let means = measures
            .iter()
            .map(|measure| mean(&members, measure).map_or(Cell::default(), |mean| Cell::rounded(mean, 3)));
        let lossy = has_losses.then(|| members.iter().filter(|row| loses_packets(row)).count().to_string());
        [value.to_owned(), members.len().to_string()].into_iter().chain(lossy).map(Cell::from).chain(means).collect()
    };
    let counts: &[&str] = if has_losses { &[column, "runs", "losing packets"] } else { &[column, "runs"] };
    let groups = groups(rows, column);
    let alarms: Vec<bool> = groups.iter().map(|(_, members)| members.iter().any(|row| is_bad_news(row))).collect();
    Table::new(&[counts, &measures[..]].concat(), groups.into_iter().map(row)).alarming(alarms)
}

/// The mean of `measure` against `column`: a curve for each algorithm if that is a number, else bars.
pub fn chart(rows: &[&Row], measure: &str, column: &str) -> Report {
    let rows: Vec<&Row> = rows.iter().copied().filter(|row| !cell(row, column).is_empty()).collect();
    let mut report = Report::default();
    let by_value = groups(&rows, column);
    let averaged = by_value.len() < rows.len();
    let mut heading = format!("{}{measure} by {column}", if averaged { "mean " } else { "" }).replace('_', " ");
    heading.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    report.heading(heading);
    if rows.iter().all(|row| number_in(cell(row, column)).is_some()) {
        let curve = |(name, members): (&str, Vec<&Row>)| {
            (
                name.to_owned(),
                groups(&members, column)
                    .into_iter()
                    .filter_map(|(x, at)| number_in(x).zip(mean(&at, measure)))
                    .collect(),
            )
        };
        report.blocks.push(Block::Plot(Plot {
            x_label: column.to_owned(),
            y_label: measure.to_owned(),
            y_suffix: "",
            curves: groups(&rows, "algorithm").into_iter().map(curve).collect(),
        }));
    } else {
        let bar = |(label, members): (&str, Vec<&Row>)| {
            mean(&members, measure).map(|mean| (label.to_owned(), mean, rounded(mean, 3)))
        };
        // With a bar for each row, they keep the order of the table.
        let bars = if averaged { by_value } else { rows.iter().map(|&row| (cell(row, column), vec![row])).collect() };
        report.blocks.push(Block::Bars(Bars(bars.into_iter().filter_map(bar).collect())));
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
