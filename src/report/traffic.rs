//! Loads, LSPs, demands and allocations.

use serde_json::{Value, json};

use super::{Bars, Cell, Report, Table, number, row};
use crate::model::{ArcId, Demand, Lsp, Network, Rate};
use crate::te::{FailureImpact, Flow, Routing, is_overload};
use crate::text::{grouped, join, percent};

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
            affinity
        ]
    };
    Table::new(&["link", "used", "load", "capacity", "LSPs", "metric", "weight", "affinity"], arcs.iter().map(row))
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

/// The saved LSPs, then those that a result proposes.
pub fn lsps<'a>(
    network: &Network,
    saved: impl IntoIterator<Item = &'a Lsp>,
    proposed: impl IntoIterator<Item = &'a Flow>,
) -> Table {
    let saved = saved.into_iter().map(|lsp| (lsp.name.as_str(), lsp.bandwidth, &lsp.path));
    let all = saved.chain(proposed.into_iter().map(|flow| ("proposed", flow.bandwidth, &flow.path)));
    Table::new(
        &["LSP", "bandwidth", "hops", "path"],
        all.map(|(name, bandwidth, path)| row![name, Cell::rate(bandwidth), path.len(), network.path_name(path)]),
    )
}

/// A row for each demand, in order, with what became of it.
pub fn demands(network: &Network, demands: &[Demand], routing: Option<&Routing>) -> Table {
    let mut outcomes = vec![(Cell::default(), String::new()); demands.len()];
    if let Some(routing) = routing {
        let mut parts: Vec<Vec<&Flow>> = vec![Vec::new(); demands.len()];
        routing.flows.iter().for_each(|flow| parts[flow.demand].push(flow));
        for (at, (outcome, parts)) in outcomes.iter_mut().zip(parts).enumerate() {
            let share = routing.shares.get(at);
            let split = (parts.len() > 1)
                .then(|| format!("split {}", join(parts.iter().map(|flow| Rate(flow.bandwidth)), " + ")));
            let held = share.map(|share| {
                share.bottleneck.map_or("at its bound".to_owned(), |arc| format!("held by {}", network.arc_name(arc)))
            });
            *outcome = (
                Cell::rate(share.map_or(demands[at].rate, |share| share.rate)),
                join(held.into_iter().chain(split), "; "),
            );
        }
        routing
            .rejected
            .iter()
            .for_each(|(at, reason)| outcomes[*at] = (Cell::rate(0.0), format!("rejected: {reason}")));
    }
    let row = |(demand, (got, note)): (&Demand, (Cell, String))| {
        let bounds = if demand.least > 0.0 || demand.most.is_some() {
            Cell::pair([demand.least, demand.upper_bound()].map(Cell::rate), " to ")
        } else {
            Cell::default()
        };
        row![
            network.name_of(demand.from),
            network.name_of(demand.to),
            Cell::rate(demand.rate),
            got,
            Cell::rounded(demand.weight, 3),
            bounds,
            note
        ]
    };
    Table::new(&["from", "to", "rate", "gets", "weight", "bounds", "note"], demands.iter().zip(outcomes).map(row))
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
    report.fact(
        "demands",
        format!("{}, asking for {}", grouped(all.len()), Rate(all.iter().map(|demand| demand.rate).sum())),
    );
    report.fact("carried", Rate(carried(all, routing)));
    if !routing.flows.is_empty() {
        report.fact("LSPs", grouped(routing.flows.len()));
    }
    report.fact("rejected", grouped(routing.rejected.len()));
    let busiest = links(network, routing, &arcs[..arcs.len().min(most)]);
    report.start_of_table("Links, the busiest first", busiest, arcs.len());
    let proposed = routing.flows.iter().take(most.saturating_sub(network.lsps.len()));
    let first_lsps = lsps(network, network.lsps.iter().take(most), proposed);
    report.start_of_table("LSPs", first_lsps, network.lsps.len() + routing.flows.len());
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

pub fn routed_json(network: &Network, all: &[Demand], routing: &Routing) -> Value {
    let name = |router| network.name_of(router);
    let lsp = |bandwidth: f64, path: &[ArcId]| {
        let routers = network.routers_on(path);
        json!({ "from": name(routers[0]), "to": name(routers[path.len()]), "bandwidth": number(bandwidth), "path": network.names(&routers).collect::<Vec<_>>() })
    };
    let rejected = routing.rejected.iter().map(|(at, reason)| json!({ "from": name(all[*at].from), "to": name(all[*at].to), "bandwidth": number(all[*at].rate), "reason": reason }));
    let shares = all.iter().zip(&routing.shares).map(|(demand, share)| {
        json!({ "from": name(demand.from), "to": name(demand.to), "bandwidth": number(share.rate), "bottleneck": share.bottleneck.map(|arc| [name(network.tail(arc)), name(network.head(arc))]) })
    });
    let links = network.arcs().filter(|arc| network.is_internal(arc.link())).map(|arc| {
        let metric = routing.metrics.as_ref().map_or(network.direction(arc).metric, |metrics| metrics[arc]);
        json!({ "from": name(network.tail(arc)), "to": name(network.head(arc)), "load": number(routing.loads[arc]), "capacity": number(routing.capacities[arc]), "utilization": routing.utilisation(arc), "metric": number(metric.value()) })
    });
    json!({
        "lsps": routing.flows.iter().map(|flow| lsp(flow.bandwidth, &flow.path)).collect::<Value>(), "rejected": rejected.collect::<Value>(), "shares": shares.collect::<Value>(),
        "saved_lsps": network.lsps.iter().map(|saved| lsp(saved.bandwidth, &saved.path)).collect::<Value>(), "links": links.collect::<Value>(),
        "lower_bound": routing.lower_bound,
    })
}

pub fn failure_table(network: &Network, impacts: &[FailureImpact]) -> Table {
    let row = |impact: &FailureImpact| {
        row![
            impact.failure.name(network),
            Cell::percent(impact.max_utilisation),
            impact.busiest.map_or(String::new(), |arc| network.arc_name(arc)),
            Cell::rate(impact.lost)
        ]
    };
    Table::new(&["failure", "busiest", "on", "cut off"], impacts.iter().map(row))
        .alarming(impacts.iter().map(|impact| is_overload(impact.max_utilisation)))
}

pub fn failures(network: &Network, impacts: &[FailureImpact], most: usize) -> Report {
    let mut report = Report::default();
    report.start_of_table(
        "Single failures, the worst first, after the IGP has rerouted",
        failure_table(network, &impacts[..impacts.len().min(most)]),
        impacts.len(),
    );
    let impact = |impact: &FailureImpact| json!({ "failure": impact.failure.name(network), "max_utilization": impact.max_utilisation, "lost": number(impact.lost) });
    report.set(json!({ "failures": impacts.iter().map(impact).collect::<Value>() }));
    report
}

/// Several results side by side, with each demand's share under each fair allocation.
pub fn comparison(network: &Network, all: &[Demand], results: &[(&str, Routing)], most: usize) -> Report {
    let mut report = Report::default();
    let row = |(name, routing): &(&str, Routing)| {
        let least = routing.shares.iter().map(|share| share.rate).reduce(f64::min).map_or(Cell::default(), Cell::rate);
        row![
            name,
            Cell::percent(routing.max_utilisation()),
            Cell::rate(carried(all, routing)),
            least,
            routing.flows.len(),
            routing.rejected.len()
        ]
    };
    report.table(
        &format!("Traffic algorithms on {}", network.name),
        Table::new(&["algorithm", "busiest", "carried", "least share", "LSPs", "rejected"], results.iter().map(row))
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
    let entry = |(name, routing): &(&str, Routing)| json!({ "algorithm": name, "max_utilization": routing.max_utilisation(), "carried": carried(all, routing), "rejected": routing.rejected.len(), "shares": routing.shares.iter().map(|share| share.rate).collect::<Vec<_>>() });
    report.set(json!({ "algorithms": results.iter().map(entry).collect::<Value>() }));
    report
}
