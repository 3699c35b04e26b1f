//! BGP runs: their messages and their outcome.

use std::collections::BTreeSet;
use std::net::{IpAddr, Ipv4Addr};

use serde_json::{Value, json};

use super::rib::Rib;
use super::{Cell, Report, Table, row};
use crate::bgp::cbgp::Transcript;
use crate::bgp::{Delivery, Entry, Oscillation, Outcome, Simulation};
use crate::graph::measures::Spread;
use crate::model::{Prefix, RouterId, path_text};
use crate::text::{count, grouped, join, some_of};

/// A route's exit or, at the exit itself, its AS path.
pub fn way_out(network: &crate::model::Network, route: &Entry, holder: RouterId) -> String {
    match &route.attributes.path[..] {
        _ if route.exit != holder => format!("via {}", network.name_of(route.exit)),
        [] => "of its own".to_owned(),
        path => format!("with AS path {}", path_text(path.iter().copied())),
    }
}

/// `A > B: announces 192.0.2.0/24 via C (best)`.
pub fn delivery(simulation: &Simulation, event: &Delivery) -> String {
    let network = simulation.network();
    let what = match &event.routes[..] {
        [] => format!(
            "withdraws {}; {} {}",
            event.prefix,
            network.name_of(event.to),
            match event.exit {
                None => "has no route left".to_owned(),
                Some(exit) if exit == event.to => "uses a route from outside".to_owned(),
                Some(exit) => format!("uses {}", network.name_of(exit)),
            }
        ),
        routes => format!(
            "{} {}",
            event.prefix,
            join(routes.iter().map(|route| format!("{} ({})", way_out(network, route, event.to), route.status)), ", ")
        ),
    };
    format!("{} > {}: {what}", simulation.name_of(event.from), network.name_of(event.to))
}

/// Says which prefixes never settle, and which were given up on.
pub fn unsettled(
    simulation: &Simulation,
    oscillating: &[Prefix],
    oscillations: &[Oscillation],
    undecided: &[Prefix],
) -> Report {
    let (network, mut report) = (
        simulation.network(),
        Report { bad_news: !oscillating.is_empty() || !undecided.is_empty(), ..Report::default() },
    );
    if let Some(first) = oscillations.first() {
        report.heading(format!("Oscillation: {} will never settle", count(oscillating.len(), "prefix")));
        report.fact("prefixes", some_of(oscillating, 8));
        report.fact(
            "proof",
            format!(
                "the whole state of {} after {} of stage {} comes back every {}",
                first.prefix,
                count(first.start, "message"),
                first.stage + 1,
                count(first.length, "message")
            ),
        );
        report.fact("routers", some_of(network.names(&first.routers), 12));
        report.table(
            if first.changes.len() > 12 {
                "The first messages of the cycle that change the routes in use"
            } else {
                "Messages of the cycle that change the routes in use"
            },
            Table::new(
                &["", "message"],
                (1..)
                    .zip(first.changes.iter().take(12))
                    .map(|(at, event): (u32, _)| row![at, delivery(simulation, event)]),
            ),
        );
    }
    if !undecided.is_empty() {
        report.heading(format!("Undecided: {} neither settled nor repeated a state", count(undecided.len(), "prefix")));
        report.text(format!(
            "{}. Raise max-messages, now {}, to look further.",
            some_of(undecided, 8),
            grouped(simulation.fabric.options.max_messages)
        ));
    }
    let oscillation = |cycle: &Oscillation| {
        json!({
            "prefix": cycle.prefix.to_string(), "stage": cycle.stage + 1, "start": cycle.start, "length": cycle.length, "routers": network.names(&cycle.routers).collect::<Vec<_>>(),
            "cycle": cycle.changes.iter().map(|event| delivery(simulation, event)).collect::<Vec<_>>(),
        })
    };
    let texts = |prefixes: &[Prefix]| prefixes.iter().map(ToString::to_string).collect::<Vec<_>>();
    report.set(json!({ "converged": !report.bad_news, "oscillating": texts(oscillating), "oscillations": oscillations.iter().map(oscillation).collect::<Value>(), "undecided": texts(undecided) }));
    report
}

/// What went wrong in a C-BGP script's run, beside what it printed.
pub fn script(simulation: &Simulation, transcript: &Transcript, passed_over: &[String]) -> Report {
    let mut report = unsettled(simulation, &transcript.oscillating, &transcript.oscillations, &transcript.undecided);
    report.bad_news |= !transcript.failures.is_empty();
    report.warnings.extend(transcript.failures.iter().map(|line| format!("the check on line {line} failed")));
    if !passed_over.is_empty() {
        let (commands, first) = (count(passed_over.len(), "command"), some_of(passed_over, 4));
        report.warnings.push(format!("passed over {commands} whose output routelab does not have: {first}"));
    }
    report
}

pub fn verdict(outcome: &Outcome) -> &'static str {
    match (outcome.oscillating.is_empty(), outcome.undecided.is_empty()) {
        (true, true) => "converged",
        (false, _) => "oscillates",
        (true, false) => "undecided",
    }
}

/// The sizes of the Adj-RIB-In, the Loc-RIB and the Adj-RIB-Out over the routers.
pub fn table_sizes(simulation: &Simulation, outcome: &Outcome) -> [Spread; 3] {
    [0, 1, 2].map(|table| {
        Spread::of(
            simulation
                .network()
                .routers()
                .map(|router| outcome.sizes[router])
                .map(|sizes| [sizes.adj_in, sizes.loc, sizes.adj_out][table] as f64),
        )
    })
}

/// The gravest thing that happens to packets in the end, in a word: `ok`, a fate, or why there is no end.
pub fn forwarding_word(outcome: &Outcome) -> &'static str {
    if outcome.converged() {
        outcome.fates.keys().next_back().map_or("ok", |fate| fate.word())
    } else {
        verdict(outcome)
    }
}

/// The size of each router's routing table: its BGP routes, its static ones, and one to each router and feed that it
/// reaches.
pub fn routing_table_sizes(simulation: &Simulation, outcome: &Outcome) -> Spread {
    let (network, fabric) = (simulation.network(), &simulation.fabric);
    let interior = simulation.epoch(simulation.stages() - 1).igp.route_counts();
    let size = |router: RouterId| {
        let host = |address: Ipv4Addr| Prefix::from(IpAddr::from(address));
        let feeds = fabric.feeds_at[router].iter().map(|&feed| host(fabric.feeds[feed].address));
        let statics = network.routers[router].static_routes.iter().map(|route| route.prefix);
        let local: BTreeSet<Prefix> = feeds.chain(statics).collect();
        (outcome.sizes[router].loc as usize + local.len() + interior[router]) as f64
    };
    Spread::of(network.routers().map(size))
}

pub fn outcome(simulation: &Simulation, outcome: &Outcome) -> Report {
    let (network, mut report) =
        (simulation.network(), Report { warnings: simulation.notes.clone(), ..Report::default() });
    let sizes = table_sizes(simulation, outcome);
    // A design that was placed without this scenario may not serve them.
    let has_reflectors = network.reflectors().contains(&true);
    report.warnings.extend(network.note_on_exits().filter(|_| has_reflectors && !outcome.fates.is_empty()).map(|_| {
        "routes enter at routers that are not borders: give `place` the scenario too, so that it serves them".to_owned()
    }));
    report.heading(format!("{}: {}", network.name, verdict(outcome)));
    report.fact("updates", grouped(outcome.updates));
    report.fact("prefixes", grouped(simulation.prefixes().len()));
    report.fact("sessions", grouped(network.sessions.len()));
    let faults = join(
        outcome.fates.iter().rev().map(|(fate, &prefixes)| format!("{fate} for {}", count(prefixes, "prefix"))),
        ", ",
    );
    if outcome.converged() {
        report.fact("forwarding", if faults.is_empty() { "no loop, deflection or black hole" } else { &faults });
    }
    let size_row = |(rib, spread): (Rib, &Spread)| {
        row![rib.title(), spread.min, Cell::rounded(spread.mean, 1), spread.max, Cell::rounded(spread.variance, 1)]
    };
    report.table(
        "",
        Table::new(
            &["routes per router", "least", "mean", "most", "variance"],
            [Rib::In, Rib::Loc, Rib::Out].into_iter().zip(&sizes).map(size_row),
        ),
    );
    let stage_updates: Vec<u64> = outcome.activity.iter().map(|activity| activity.values().sum()).collect();
    let stages = stage_updates
        .iter()
        .enumerate()
        .map(|(stage, &updates)| row![stage + 1, grouped(updates), simulation.scenario.describe(network, stage)]);
    if simulation.stages() > 1 {
        let table = Table::new(&["stage", "updates", "what happens"], stages.take(40));
        report.start_of_table("", table, simulation.stages());
    }
    let anomalies = outcome
        .anomalies
        .iter()
        .take(12)
        .map(|anomaly| row![anomaly.prefix, anomaly.fate, some_of(network.names(&anomaly.routers), 6)]);
    let anomalies = Table::new(&["prefix", "fault", "from routers"], anomalies);
    report.start_of_table("Forwarding faults", anomalies, outcome.fates.values().sum::<u64>() as usize);
    report.append(unsettled(simulation, &outcome.oscillating, &outcome.oscillations, &outcome.undecided));
    let anomalies = outcome.anomalies.iter().map(|anomaly| json!({ "prefix": anomaly.prefix.to_string(), "kind": anomaly.fate.word(), "routers": network.names(&anomaly.routers).collect::<Vec<_>>() }));
    report.set(json!({
        "updates": outcome.updates, "status": verdict(outcome), "forwarding": forwarding_word(outcome), "prefixes": simulation.prefixes().len(), "prefix_classes": outcome.classes, "stage_updates": stage_updates,
        "table_sizes": { "in": sizes[0], "loc": sizes[1], "out": sizes[2] }, "forwarding_faults": anomalies.collect::<Value>(),
    }));
    report
}
