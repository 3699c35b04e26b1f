//! Loads, LSPs, demands and allocations.

mod demands;
mod json;

use serde_json::{Value, json};

pub use self::demands::{demands, policies, steered};
pub use self::json::routed_json;
use super::{Bars, Cell, Report, Table, row};
use crate::model::{ArcId, Demand, Lsp, Network, Priority, Rate, Rider};
use crate::te::{Flow, Routing, is_overload};
use crate::text::{grouped, percent};

const ASSUMED: &str = "assumed";

/// Whether some traffic does not get through.
pub fn loses_traffic(routing: &Routing) -> bool {
    is_overload(routing.max_utilisation()) || !routing.rejected.is_empty()
}

/// The arcs between routers, the busiest first.
pub fn by_load(network: &Network, routing: &Routing) -> Vec<ArcId> {
    let mut arcs: Vec<ArcId> = network.arcs().filter(|arc| network.is_internal(arc.link())).collect();
    arcs.sort_by(|&a, &b| routing.utilisation(b).total_cmp(&routing.utilisation(a)));
    arcs
}

pub fn links(network: &Network, routing: &Routing, arcs: &[ArcId]) -> Table {
    let mut crossing = vec![0usize; routing.loads.len()];
    network
        .lsps
        .iter()
        .map(|lsp| &lsp.path)
        .chain(routing.flows.iter().map(|flow| &flow.path))
        .flatten()
        .for_each(|&arc| crossing[arc] += 1);
    let row = |&arc: &ArcId| {
        let (way, metric) = (
            network.direction(arc),
            routing.metrics.as_ref().map_or(network.direction(arc).metric, |metrics| metrics[arc]),
        );
        let affinity = if way.affinity == 0 { String::new() } else { format!("{:#x}", way.affinity) };
        row![
            network.arc_name(arc),
            Cell::percent(routing.utilisation(arc)),
            Cell::rate(routing.loads[arc]),
            Cell::rate(routing.capacities[arc]),
            crossing[arc],
            Cell::cost(metric),
            Cell::cost(way.weight.unwrap_or(metric)),
            affinity,
            way.risks.join(", "),
            if way.capacity.is_none() { "capacity" } else { "" }
        ]
    };
    Table::new(
        &["link", "used", "load", "capacity", "LSPs", "metric", "weight", "affinity", "risks", ASSUMED],
        arcs.iter().map(row),
    )
    .without_empty(&["risks", ASSUMED])
    .alarming(arcs.iter().map(|&arc| is_overload(routing.utilisation(arc))))
}

/// A row for each router, in order.
pub fn routers(network: &Network, routing: &Routing) -> Table {
    let (mut sent, mut lsps) = (vec![0.0; network.routers.len()], vec![[0usize; 3]; network.routers.len()]);
    network.arcs().for_each(|arc| sent[network.tail(arc)] += routing.loads[arc]);
    for path in network.lsps.iter().map(|lsp| &lsp.path).chain(routing.flows.iter().map(|flow| &flow.path)) {
        network
            .routers_on(path)
            .into_iter()
            .enumerate()
            .for_each(|(at, router)| lsps[router][usize::from(at > 0) + usize::from(at == path.len())] += 1);
    }
    let lers = network.lers();
    let row = |router| {
        row![
            network.name_of(router),
            if lers.binary_search(&router).is_ok() { "LER" } else { "LSR" },
            Cell::rate(sent[router]),
            lsps[router][0],
            lsps[router][1],
            lsps[router][2]
        ]
    };
    Table::new(&["router", "kind", "sends", "LSPs from", "through", "to"], network.routers().map(row))
}

/// The saved LSPs, then those that a result proposes for `demands`.
pub fn lsps<'a>(
    network: &Network,
    demands: &[Demand],
    saved: impl IntoIterator<Item = &'a Lsp>,
    proposed: impl IntoIterator<Item = &'a Flow>,
) -> Table {
    let row = |name: &str, bandwidth: f64, [path, backup]: [&[ArcId]; 2], priority: Priority, demand: &str| {
        let priority = priority.if_set().map_or(String::new(), |priority| priority.to_string());
        row![
            name,
            Cell::rate(bandwidth),
            path.len(),
            network.path_name(path),
            network.path_name(backup),
            priority,
            demand
        ]
    };
    let saved = saved.into_iter().map(|lsp| {
        let demand = match &lsp.rider {
            Some(Rider::Named(name)) => name,
            Some(Rider::Nth(_)) => "its demand",
            None => "",
        };
        row(&lsp.name, lsp.bandwidth, [&lsp.path, &lsp.backup], lsp.priority, demand)
    });
    let proposed = proposed.into_iter().map(|flow| {
        let Demand { name, priority, .. } = &demands[flow.demand];
        row("proposed", flow.bandwidth, [&flow.path, &flow.backup], *priority, name.as_deref().unwrap_or_default())
    });
    Table::new(&["LSP", "bandwidth", "hops", "path", "backup", "priority", "carries"], saved.chain(proposed))
        .without_empty(&["backup", "priority", "carries"])
}

/// The metrics that a result would change.
pub fn new_metrics(network: &Network, routing: &Routing) -> Table {
    let pairs = network
        .arcs()
        .zip(routing.metrics.iter().flatten())
        .map(|(arc, &new)| (arc, network.direction(arc).metric, new));
    let row = |(arc, old, new)| row![network.arc_name(arc), Cell::cost(old), Cell::cost(new)];
    Table::new(&["link", "before", "after"], pairs.filter(|(_, old, new)| old != new).map(row))
}

fn carried(demands: &[Demand], routing: &Routing) -> f64 {
    if routing.shares.is_empty() {
        demands.iter().map(|demand| demand.rate).sum::<f64>()
            - routing.rejected.iter().map(|rejected| demands[rejected.0].rate).sum::<f64>()
    } else {
        routing.shares.iter().map(|share| share.rate).sum()
    }
}

/// The result's headline figures, in one line.
pub fn headline(routing: &Routing) -> String {
    let rejected = if routing.rejected.is_empty() {
        String::new()
    } else {
        format!(", {} rejected", grouped(routing.rejected.len()))
    };
    let busiest = routing.max_utilisation();
    format!("{} {}{rejected}", if is_overload(busiest) { "overloaded to" } else { "busiest link" }, percent(busiest))
}

/// Tables are cut to `most` rows.
pub fn routed(network: &Network, algorithm: &str, all: &[Demand], routing: &Routing, most: usize) -> Report {
    let (arcs, mut report) =
        (by_load(network, routing), Report { warnings: routing.notes.clone(), ..Report::default() });
    report.heading(format!("{algorithm} on {}", network.name));
    report.fact(
        "max utilization",
        percent(routing.max_utilisation())
            + &arcs.first().map_or(String::new(), |&arc| format!(", on {}", network.arc_name(arc))),
    );
    if let Some(bound) = routing.lower_bound {
        let kind = if routing.is_ideal { "routing" } else { "choice of waypoints" };
        report.fact("lower bound", format!("{}: no {kind} does better", percent(bound)));
    }
    if let Some([before, after]) = routing.worst_failure {
        report.fact("worst failure", format!("{}, from {}", percent(after), percent(before)));
    }
    let assumed = match all.iter().filter(|demand| demand.is_assumed).count() {
        0 => String::new(),
        number if number == all.len() => " (assumed)".to_owned(),
        number => format!(" ({} assumed)", grouped(number)),
    };
    report.fact(
        "demands",
        format!("{}{assumed}, asking for {}", grouped(all.len()), Rate(all.iter().map(|demand| demand.rate).sum())),
    );
    report.fact("carried", Rate(carried(all, routing)));
    if !routing.flows.is_empty() {
        report.fact("LSPs", grouped(routing.flows.len()));
    }
    report.fact("rejected", grouped(routing.rejected.len()));
    let busiest = links(network, routing, &arcs[..arcs.len().min(most)]);
    report.start_of_table("Links, the busiest first", busiest, arcs.len());
    let proposed = routing.flows.iter().take(most.saturating_sub(network.lsps.len()));
    let first_lsps = lsps(network, all, network.lsps.iter().take(most), proposed);
    report.start_of_table("LSPs", first_lsps, network.lsps.len() + routing.flows.len());
    let mut changed = new_metrics(network, routing);
    let all_changed = changed.rows.len();
    changed.rows.truncate(most);
    report.start_of_table("New metrics", changed, all_changed);
    let steered = if routing.flows.is_empty() && !routing.is_ideal { steered(all, Some(routing)) } else { Vec::new() };
    let largest = policies(network, all, Some(routing), &steered[..steered.len().min(most)]);
    report.start_of_table("Steered demands, the largest first", largest, steered.len());
    if !routing.shares.is_empty() {
        let mut table = demands(network, all, Some(routing));
        table.rows.truncate(most);
        report.start_of_table("Shares", table, all.len());
    }
    let rejected = routing
        .rejected
        .iter()
        .take(most)
        .map(|(at, reason)| row![all[*at].name(network), Cell::rate(all[*at].rate), reason]);
    report.start_of_table("Rejected", Table::new(&["demand", "rate", "why"], rejected), routing.rejected.len());
    report.set(json!({ "algorithm": algorithm, "max_utilization": routing.max_utilisation(), "unit": "Mbit/s" }));
    report
}

/// Several results side by side, with each demand's share under each fair allocation. `worst` has each one's worst failure, or is empty.
pub fn comparison(
    network: &Network,
    all: &[Demand],
    results: &[(&str, Routing)],
    worst: &[f64],
    most: usize,
) -> Report {
    let mut report = Report::default();
    let row = |(at, (name, routing)): (usize, &(&str, Routing))| {
        let least = routing.shares.iter().map(|share| share.rate).reduce(f64::min).map_or(Cell::default(), Cell::rate);
        row![
            name,
            Cell::percent(routing.max_utilisation()),
            worst.get(at).map_or(Cell::default(), |&used| Cell::percent(used)),
            Cell::rate(carried(all, routing)),
            least,
            routing.flows.len(),
            routing.rejected.len()
        ]
    };
    report.table(
        &format!("Traffic algorithms on {}", network.name),
        Table::new(
            &["algorithm", "busiest", "worst failure", "carried", "least share", "LSPs", "rejected"],
            results.iter().enumerate().map(row),
        )
        .without_empty(&["worst failure"])
        .alarming(results.iter().map(|(_, routing)| loses_traffic(routing))),
    );
    report.bars(
        "Traffic carried",
        Bars(
            results
                .iter()
                .map(|(name, routing)| {
                    ((*name).to_owned(), carried(all, routing), Rate(carried(all, routing)).to_string())
                })
                .collect(),
        ),
    );
    let fair: Vec<_> = results.iter().filter(|result| !result.1.shares.is_empty()).collect();
    let columns: Vec<&str> = ["demand", "rate"].into_iter().chain(fair.iter().map(|result| result.0)).collect();
    let shares = all.iter().enumerate().take(if fair.is_empty() { 0 } else { most });
    report.start_of_table(
        "Shares",
        Table::new(
            &columns,
            shares.map(|(at, demand)| {
                row![demand.name(network), Cell::rate(demand.rate)]
                    .into_iter()
                    .chain(fair.iter().map(|result| Cell::rate(result.1.shares[at].rate)))
                    .collect()
            }),
        ),
        all.len(),
    );
    let entry = |(at, (name, routing)): (usize, &(&str, Routing))| {
        json!({
            "algorithm": name, "max_utilization": routing.max_utilisation(), "carried": carried(all, routing),
            "rejected": routing.rejected.len(), "shares": routing.shares.iter().map(|share| share.rate).collect::<Vec<_>>(),
            "worst_failure": worst.get(at),
        })
    };
    report.set(json!({ "algorithms": results.iter().enumerate().map(entry).collect::<Value>() }));
    report
}
