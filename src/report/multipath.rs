//! The multipath modes side by side.

use super::{Bars, Cell, Report, Table};
use crate::bgp::multipath::{Comparison, Measures, Tally};
use crate::model::{Mode, RouterId};
use crate::text::{count, grouped, join, percent};
use serde_json::{Value, json};

pub(super) const MEASURES: [&str; 6] =
    ["messages", "loops detected", "paths per route", "path length", "ASes used", "protected"];

pub(super) fn tally_row(label: &[&str], tally: &Tally) -> Vec<Cell> {
    let means = [tally.per_route(tally.paths), tally.mean_path_length(), tally.per_route(tally.ases_used)]
        .map(|mean| Cell::fixed(mean, 2));
    label
        .iter()
        .map(|&cell| cell.into())
        .chain([grouped(tally.messages), grouped(tally.loops_detected)].map(Cell::from))
        .chain(means)
        .chain([Cell::percent(tally.per_route(tally.protected))])
        .collect()
}

pub(super) fn tally_json(tally: &Tally) -> Value {
    json!({
        "messages": tally.messages, "loops_detected": tally.loops_detected, "routes": tally.routes, "paths": tally.paths,
        "mean_path_length": tally.mean_path_length(), "mean_ases_used": tally.per_route(tally.ases_used), "protected_share": tally.per_route(tally.protected),
    })
}

/// The modes side by side, and with `routers`, each of those routers' own figures.
pub fn comparison(
    network: &crate::model::Network,
    Comparison { results, notes }: &Comparison,
    routers: &[RouterId],
) -> Report {
    let mut report = Report {
        warnings: notes.clone(),
        bad_news: results.iter().any(|(_, measures)| measures.oscillating + measures.undecided > 0),
        ..Report::default()
    };
    let result = |measures: &Measures| {
        let troubles = [
            (measures.oscillating, "oscillate"),
            (measures.undecided, "undecided"),
            (measures.forwarding_loops, "loop"),
            (measures.black_holes, "no route at some router"),
        ];
        Some(join(
            troubles
                .iter()
                .filter(|trouble| trouble.0 > 0)
                .map(|(prefixes, what)| format!("{}: {what}", count(*prefixes, "prefix"))),
            "; ",
        ))
        .filter(|text| !text.is_empty())
    };
    let totals = results.iter().map(|(mode, measures)| {
        tally_row(&[mode.word(), &result(measures).unwrap_or("converged".to_owned())], &measures.total)
    });
    report.table(
        &format!("Multipath modes on {}", network.name),
        Table::new(&[&["mode", "result"][..], &MEASURES].concat(), totals)
            .alarming(results.iter().map(|(_, measures)| result(measures).is_some())),
    );
    let bar = |(mode, measures): &(Mode, Measures)| {
        (
            mode.to_string(),
            measures.total.per_route(measures.total.protected),
            percent(measures.total.per_route(measures.total.protected)),
        )
    };
    report.bars(
        "Protected: routes that still deliver at once when the link to a next hop fails",
        Bars(results.iter().map(bar).collect()),
    );
    let each = routers.iter().flat_map(|&router| {
        results
            .iter()
            .map(move |(mode, measures)| tally_row(&[network.name_of(router), mode.word()], &measures.routers[router]))
    });
    report.table("By router", Table::new(&[&["router", "mode"][..], &MEASURES].concat(), each));
    let mode = |(mode, measures): &(Mode, Measures)| {
        json!({
            "mode": mode.word(), "converged": measures.oscillating + measures.undecided == 0, "forwarding_loops": measures.forwarding_loops, "black_holes": measures.black_holes, "total": tally_json(&measures.total),
            "routers": routers.iter().map(|&router| (network.name_of(router), tally_json(&measures.routers[router]))).collect::<Value>(),
        })
    };
    report.set(json!({ "modes": results.iter().map(mode).collect::<Value>() }));
    report
}
