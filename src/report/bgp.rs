//! BGP runs: their outcome, the routers' tables, explanations, packet traces and the multipath measures.

use serde_json::{Value, json};

use super::{Bars, Report, Table, number, row};
use crate::bgp::multipath::{Measures, Tally};
use crate::bgp::{Delivery, Entry, Fate, Forwarding, Hop, Oscillation, Outcome, Simulation, State, Status, Stop};
use crate::control::Control;
use crate::error::Result;
use crate::graph::measures::Spread;
use crate::model::{Mode, PathElement, Prefix, RouterId, Source, path_text};
use crate::text::{count, grouped, join, keywords, percent, rounded, some_of};

keywords! {
    #[derive(Default)]
    pub enum Rib {
        #[default]
        Loc = "loc",
        In = "in",
        Out = "out",
        Fib = "fib",
    }
}

impl Rib {
    pub fn title(self) -> &'static str {
        ["Loc-RIB", "Adj-RIB-In", "Adj-RIB-Out", "FIB"][self as usize]
    }

    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Loc | Self::In => &["prefix", "exit", "from", "IGP", "why", "AS path", "pref", "MED", "cluster list"],
            Self::Out => &["prefix", "exit", "to", "state", "AS path", "pref", "MED", "cluster list"],
            Self::Fib => &["prefix", "exit", "next hops", "IGP", "BGP next hop"],
        }
    }

    /// One prefix's rows.
    pub fn rows(self, simulation: &Simulation, state: &mut State<'_>, router: RouterId) -> Vec<Vec<String>> {
        let (network, blank) = (simulation.network(), String::new);
        let cost = |entry: &Entry| entry.cost.map_or_else(blank, |cost| cost.to_string());
        let hop = |hop: &Hop| match *hop {
            Hop::Delivered => "local".to_owned(),
            Hop::Out(feed) => name(simulation, Source::Feed(feed)),
            Hop::Via(next, _) => network.name_of(next).to_owned(),
        };
        let entries = match self {
            Self::Loc => state.loc_rib(router),
            Self::In => state.adj_rib_in(router),
            Self::Out => state.adj_rib_out(router),
            Self::Fib => {
                return state
                    .fib(router)
                    .iter()
                    .map(|(entry, hops)| {
                        row![
                            entry.prefix,
                            network.name_of(entry.exit),
                            join(hops.iter().map(hop), ", "),
                            cost(entry),
                            entry.next_hop
                        ]
                    })
                    .collect();
            }
        };
        let row = |entry: &Entry| {
            let neighbour = if entry.neighbour == Source::Router(router) {
                "own".to_owned()
            } else {
                name(simulation, entry.neighbour)
            };
            let mut cells = row![entry.prefix, network.name_of(entry.exit), neighbour];
            cells.extend((self != Self::Out).then(|| cost(entry)));
            let [local_pref, med] = [entry.attributes.local_pref, entry.attributes.med]
                .map(|value| value.map_or_else(blank, |value| value.to_string()));
            cells.extend(row![
                entry.status,
                path_text(entry.attributes.path.iter().copied()),
                local_pref,
                med,
                join(&entry.cluster_list, " ")
            ]);
            cells
        };
        entries.iter().map(row).collect()
    }
}

fn name(simulation: &Simulation, source: Source) -> String {
    simulation.scenario.source_name(simulation.network(), source)
}

/// A route's exit or, at the exit itself, its AS path.
fn way_out(network: &crate::model::Network, route: &Entry, holder: RouterId) -> String {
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
    format!("{} > {}: {what}", name(simulation, event.from), network.name_of(event.to))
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
            "Best routes that change in the cycle",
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

pub fn outcome(simulation: &Simulation, outcome: &Outcome) -> Report {
    let (network, mut report) =
        (simulation.network(), Report { warnings: simulation.notes.clone(), ..Report::default() });
    let sizes = table_sizes(simulation, outcome);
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
        row![rib.title(), spread.min, rounded(spread.mean, 1), spread.max, rounded(spread.variance, 1)]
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
        report.table("", Table::new(&["stage", "updates", "what happens"], stages.take(40)));
    }
    let anomalies = outcome
        .anomalies
        .iter()
        .take(12)
        .map(|anomaly| row![anomaly.prefix, anomaly.fate, some_of(network.names(&anomaly.routers), 6)]);
    report.table("Forwarding faults", Table::new(&["prefix", "fault", "from routers"], anomalies));
    report.append(unsettled(simulation, &outcome.oscillating, &outcome.oscillations, &outcome.undecided));
    let anomalies = outcome.anomalies.iter().map(|anomaly| json!({ "prefix": anomaly.prefix.to_string(), "kind": anomaly.fate.word(), "routers": network.names(&anomaly.routers).collect::<Vec<_>>() }));
    report.set(json!({
        "updates": outcome.updates, "status": verdict(outcome), "prefixes": simulation.prefixes().len(), "prefix_classes": outcome.classes, "stage_updates": stage_updates,
        "table_sizes": { "in": sizes[0], "loc": sizes[1], "out": sizes[2] }, "forwarding_faults": anomalies.collect::<Value>(),
    }));
    report
}

/// AS numbers, with a list in place of each set.
fn path_json(path: &[PathElement]) -> Value {
    let item = |group: &[PathElement]| {
        if let [PathElement::Hop(asn)] = group { json!(asn) } else { group.iter().map(|member| member.asn()).collect() }
    };
    path.chunk_by(|_, next| matches!(next, PathElement::SetMore(_))).map(item).collect()
}

fn entry_json(simulation: &Simulation, entry: &Entry) -> Value {
    let attributes = &entry.attributes;
    json!({
        "exit": simulation.network().name_of(entry.exit), "as_path": path_json(&attributes.path), "neighbor": name(simulation, entry.neighbour), "next_hop": entry.next_hop,
        "local_pref": attributes.local_pref, "med": attributes.med, "igp_cost": entry.cost.map(|cost| number(cost.value())), "status": entry.status.to_string(),
    })
}

/// Every router's final Loc-RIB, as a table or as JSON.
pub fn ribs(simulation: &Simulation, as_json: bool, control: &Control) -> Result<Report> {
    let (network, mut report) = (simulation.network(), Report::default());
    let parts = simulation.visit(control, Vec::new, |found, state, _| {
        for router in network.routers().filter(|_| state.stage + 1 == simulation.stages()).collect::<Vec<_>>() {
            let (entries, rows) = if as_json {
                (state.loc_rib(router), Vec::new())
            } else {
                (Vec::new(), Rib::Loc.rows(simulation, state, router))
            };
            found.push((router, entries, rows));
        }
    })?;
    let mut by_router = vec![(serde_json::Map::new(), Vec::new()); network.routers.len()];
    for (router, entries, rows) in parts.into_iter().flatten() {
        if let Some((best, others)) = entries.split_first() {
            let mut entry = entry_json(simulation, best);
            if !others.is_empty() {
                entry["multipath"] = others.iter().map(|other| entry_json(simulation, other)).collect();
            }
            by_router[router].0.insert(best.prefix.to_string(), entry);
        }
        by_router[router]
            .1
            .extend(rows.into_iter().map(|row| [vec![network.name_of(router).to_owned()], row].concat()));
    }
    report.table(
        "Loc-RIBs",
        Table::new(
            &[&["router"], Rib::Loc.columns()].concat(),
            by_router.iter_mut().flat_map(|tables| std::mem::take(&mut tables.1)),
        ),
    );
    report.json.insert(
        "ribs".to_owned(),
        network.routers().map(|router| (network.name_of(router), std::mem::take(&mut by_router[router].0))).collect(),
    );
    Ok(report)
}

/// Why `router` has the route that it has, and why not one through `exit`, or why none at all.
pub fn explain(simulation: &Simulation, state: &mut State<'_>, router: RouterId, exit: Option<RouterId>) -> Report {
    let (network, prefix, mut report) = (simulation.network(), state.context.prefix, Report::default());
    let (explanation, own) = (state.why(router), network.name_of(router));
    let best = explanation.routes.iter().find(|entry| entry.status == Status::Best);
    if let Some(best) = best {
        report.heading(format!("{own} has a route to {prefix} {}", way_out(network, best, router)));
        let receivers = explanation.path.iter().skip(1).map(|hop| hop.0).chain([Source::Router(router)]);
        let hops = explanation
            .path
            .iter()
            .zip(receivers)
            .map(|(&(from, how), to)| row![name(simulation, from), how, name(simulation, to)]);
        if explanation.path.is_empty() {
            report.text("It originates the prefix itself.");
        }
        report.table("", Table::new(&["from", "sent", "to"], hops));
        if explanation.stale {
            report.text("The first of these has changed its mind since, and the news is on its way.");
        }
    }
    report
        .table("The routes that it has heard", Table::new(Rib::In.columns(), Rib::In.rows(simulation, state, router)));
    let path = explanation.path.iter().map(|hop| name(simulation, hop.0)).chain(best.map(|_| own.to_owned()));
    report.set(json!({ "why": { "router": own, "prefix": prefix.to_string(), "signalling_path": path.collect::<Vec<_>>(), "routes": explanation.routes.iter().map(|entry| entry_json(simulation, entry)).collect::<Value>() } }));
    let is_used = |entry: &Entry| {
        matches!(entry.status, Status::Best | Status::Multipath) && exit.is_none_or(|exit| entry.exit == exit)
    };
    if !explanation.routes.iter().any(is_used) {
        let stops = state.why_not(router, exit);
        report.heading(exit.map_or_else(
            || format!("Why {own} has no route to {prefix}"),
            |exit| format!("Why not through {}", network.name_of(exit)),
        ));
        let place = |stop: &Stop| {
            name(simulation, stop.at)
                + &stop.toward.map_or(String::new(), |next| format!(" > {}", network.name_of(next)))
        };
        for stop in &stops {
            report.fact(&place(stop), &stop.reason);
        }
        if stops.is_empty() {
            report.text("Nobody that has such a route has a chain of sessions to it: the route is not announced there, or not yet, or no session leads here.");
        }
        let stop = |stop: &Stop| json!({ "at": name(simulation, stop.at), "toward": stop.toward.map(|next| network.name_of(next)), "reason": stop.reason });
        report.set(json!({ "why_not": stops.iter().map(stop).collect::<Value>() }));
    }
    report
}

pub fn trace(simulation: &Simulation, forwarding: &Forwarding, source: RouterId, destination: Prefix) -> Report {
    let (network, mut report) = (simulation.network(), Report::default());
    let traces = forwarding.trace(source, 16);
    report.heading(format!("A packet from {} to {destination}", network.name_of(source)));
    for trace in &traces {
        let hops = network
            .names(&trace.routers)
            .map(str::to_owned)
            .chain(trace.leaves_by.map(|feed| name(simulation, Source::Feed(feed))));
        report.fact(trace.fate.word(), join(hops, " > "));
    }
    if traces.iter().any(|trace| trace.fate == Fate::Deflected) {
        report.text(format!(
            "It means to leave by {}, but a router on the way prefers another exit.",
            forwarding.exits[source].map_or("", |exit| network.name_of(exit))
        ));
    }
    report.set(json!({ "traces": traces.iter().map(|trace| json!({ "fate": trace.fate.word(), "path": network.names(&trace.routers).collect::<Vec<_>>() })).collect::<Value>() }));
    report
}

const MEASURES: [&str; 6] = ["messages", "loops detected", "paths per route", "path length", "ASes used", "protected"];

fn tally_row(label: &[&str], tally: &Tally) -> Vec<String> {
    let means = [tally.per_route(tally.paths), tally.mean_path_length(), tally.per_route(tally.ases_used)]
        .map(|mean| format!("{mean:.2}"));
    label
        .iter()
        .map(|&cell| cell.to_owned())
        .chain([grouped(tally.messages), grouped(tally.loops_detected)])
        .chain(means)
        .chain([percent(tally.per_route(tally.protected))])
        .collect()
}

fn tally_json(tally: &Tally) -> Value {
    json!({
        "messages": tally.messages, "loops_detected": tally.loops_detected, "routes": tally.routes, "paths": tally.paths,
        "mean_path_length": tally.mean_path_length(), "mean_ases_used": tally.per_route(tally.ases_used), "protected_share": tally.per_route(tally.protected),
    })
}

/// The modes side by side, and with `routers`, each of those routers' own figures.
pub fn multipath(network: &crate::model::Network, results: &[(Mode, Measures)], routers: &[RouterId]) -> Report {
    let mut report = Report {
        bad_news: results.iter().any(|(_, measures)| measures.oscillating + measures.undecided > 0),
        ..Report::default()
    };
    let result = |measures: &Measures| {
        let troubles = [
            (measures.oscillating, "oscillate"),
            (measures.undecided, "undecided"),
            (measures.forwarding_loops, "loop"),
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
        Table::new(&[&["mode", "result"][..], &MEASURES].concat(), totals),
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
            "mode": mode.word(), "converged": measures.oscillating + measures.undecided == 0, "forwarding_loops": measures.forwarding_loops, "total": tally_json(&measures.total),
            "routers": routers.iter().map(|&router| (network.name_of(router), tally_json(&measures.routers[router]))).collect::<Value>(),
        })
    };
    report.set(json!({ "modes": results.iter().map(mode).collect::<Value>() }));
    report
}
