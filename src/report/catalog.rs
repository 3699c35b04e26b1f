//! The lists of built-in networks and of algorithms.

use serde_json::{Value, json};

use super::{Report, Table, row};
use crate::catalog::{Algorithm, VERIFY};
use crate::control::{Kind, Parameter};
use crate::format::library::{self, Entry};
use crate::text::putln;

pub fn list(filter: &str) -> Report {
    let wanted = |entries: Vec<Entry>| -> Vec<Entry> {
        entries.into_iter().filter(|entry| entry.name.to_lowercase().contains(&filter.to_lowercase())).collect()
    };
    let mut report = Report::default();
    for (key, title, entries) in [
        ("topologies", "Networks", wanted(library::topologies())),
        ("scenarios", "Scenarios, each with its own network", wanted(library::scenarios())),
    ] {
        report.table(
            title,
            Table::new(
                &["name", "routers", "links"],
                entries.iter().map(|entry| row![entry.name, entry.size().0, entry.size().1]),
            ),
        );
        report.set(json!({ key: entries.iter().map(|entry| json!({ "name": entry.name, "routers": entry.size().0, "links": entry.size().1 })).collect::<Value>() }));
    }
    let folders = wanted(library::folders());
    let rows = folders.iter().map(|entry| row![entry.name, entry.files().len()]);
    report.table("Folders of routers' configurations", Table::new(&["name", "routers"], rows));
    let as_json = |entry: &Entry| json!({ "name": entry.name, "routers": entry.files().len() });
    report.set(json!({ "configurations": folders.iter().map(as_json).collect::<Value>() }));
    report
}

fn parameter_table(parameters: &[Parameter]) -> Table {
    let row = |parameter: &Parameter| {
        let condition = parameter.only_if.map_or(String::new(), |(other, value)| format!(" With {other}={value}."));
        let alias = parameter.alias.map_or(String::new(), |alias| format!(" Also called {alias}."));
        row![parameter.name, parameter.default, parameter.range(), format!("{}{condition}{alias}", parameter.help)]
    };
    Table::new(&["parameter", "default", "values", "meaning"], parameters.iter().map(row))
}

fn parameter_json(parameter: &Parameter) -> Value {
    let (kind, range) = match parameter.kind {
        Kind::Integer { least, most } => ("integer", json!([least, most])),
        Kind::Real { least, most } => ("number", json!([least, most])),
        Kind::Flag => ("flag", Value::Null),
        Kind::Choice(_) => ("choice", Value::Null),
        _ => ("text", Value::Null),
    };
    json!({ "name": parameter.name, "type": kind, "default": parameter.default, "range": range, "choices": parameter.choices(), "help": parameter.help })
}

/// All in brief, or one with its parameters.
pub fn algorithms(only: Option<Algorithm>) -> Report {
    let mut report = Report::default();
    let shown: Vec<Algorithm> = only.map_or_else(|| Algorithm::all().collect(), |one| vec![one]);
    if let Some(one) = only {
        report.heading(format!("{} ({})", one.name(), one.category()));
        report.text(one.summary());
        report.table("", parameter_table(&one.parameters()));
    } else {
        for kind in shown.chunk_by(|a, b| a.category() == b.category()) {
            report.heading(kind[0].category().word());
            for algorithm in kind {
                report.fact(algorithm.name(), algorithm.summary());
            }
        }
        report.text("`routelab algorithms NAME` shows one's parameters.");
    }
    let entry = |algorithm: &Algorithm| json!({ "name": algorithm.name(), "kind": algorithm.category().word(), "summary": algorithm.summary(), "parameters": algorithm.parameters().iter().map(parameter_json).collect::<Value>() });
    report.set(json!({ "algorithms": shown.iter().map(entry).collect::<Value>() }));
    report
}

/// The manual's page. A parameter that an earlier algorithm of the kind has too is only named.
pub fn markdown() -> String {
    let mut out = "# Algorithms and parameters\n\nMade by `routelab algorithms --markdown`. Set a parameter with `--param NAME=VALUE`, or in the explorer's form.\n".to_owned();
    let all: Vec<Algorithm> = Algorithm::all().collect();
    for kind in all.chunk_by(|a, b| a.category() == b.category()) {
        putln!(out, "\n## Kind: {}", kind[0].category());
        let mut described: Vec<Parameter> = Vec::new();
        for algorithm in kind {
            putln!(out, "\n### {}\n\n{}", algorithm.name(), algorithm.summary());
            let (old, new): (Vec<Parameter>, Vec<Parameter>) =
                algorithm.parameters().into_iter().partition(|parameter| described.contains(parameter));
            out.extend((!new.is_empty()).then(|| format!("\n{}", parameter_table(&new).markdown_of_markup())));
            out.extend((!old.is_empty()).then(|| {
                format!("\nAs above: {}.\n", crate::text::join(old.iter().map(|parameter| parameter.name), ", "))
            }));
            described.extend(new);
        }
    }
    out + "\n## The verifier\n\n" + &parameter_table(VERIFY).markdown_of_markup()
}
