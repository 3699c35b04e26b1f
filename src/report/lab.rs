//! Real routers' tables beside the simulator's.

use serde_json::{Value, json};

use super::{Report, Table, row};
use crate::live::lab::{Observation, Observed};
use crate::model::Network;
use crate::text::{count, grouped};

pub fn table<'a>(network: &Network, observations: impl IntoIterator<Item = &'a Observation>) -> Table {
    let row = |seen: &Observation| {
        let [simulated, real] = [&seen.simulated, &seen.real]
            .map(|route| route.as_ref().map_or("no route".to_owned(), ToString::to_string));
        row![
            seen.stage + 1,
            network.name_of(seen.router),
            seen.prefix,
            if seen.agrees() { "same" } else { "DIFFERS" },
            simulated,
            real
        ]
    };
    Table::new(&["stage", "router", "prefix", "result", "simulated", "FRR"], observations.into_iter().map(row))
}

/// With `all`, the routes that agree are listed too.
pub fn observed(network: &Network, observed: &Observed, all: bool) -> Report {
    let differences = || observed.observations.iter().filter(|seen| !seen.agrees());
    let differing = differences().count();
    let mut report = Report { warnings: observed.notes.clone(), bad_news: differing > 0, ..Report::default() };
    report.heading(format!(
        "{} on FRR: {}",
        network.name,
        if differing == 0 { "the same routes as in the simulator".to_owned() } else { count(differing, "difference") }
    ));
    report.fact("routes compared", grouped(observed.observations.len()));
    report.fact("stages", observed.stages);
    if all {
        report.table("", table(network, &observed.observations));
    } else {
        report.start_of_table("", table(network, differences().take(40)), differing);
    }
    let entry = |seen: &Observation| json!({ "stage": seen.stage + 1, "router": network.name_of(seen.router), "prefix": seen.prefix.to_string(), "simulated": seen.simulated, "frr": seen.real });
    report.set(json!({ "matches": differing == 0, "differences": differences().map(entry).collect::<Value>(), "compared": observed.observations.len(), "stages": observed.stages }));
    if all {
        report.set(json!({ "routes": observed.observations.iter().map(entry).collect::<Value>() }));
    }
    report
}
