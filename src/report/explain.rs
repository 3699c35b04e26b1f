//! Why a router has its route, and where its packets go.

use super::bgp::way_out;
use super::rib::{Rib, entry_json};
use super::{Report, Table, row};
use crate::bgp::{Entry, Fate, Forwarding, Simulation, State, Status, Stop};
use crate::model::{Prefix, RouterId, Source};
use crate::text::join;
use serde_json::{Value, json};

/// Why `router` has the route that it has, and why not one through `exit`, or why none at all.
pub fn route(simulation: &Simulation, state: &mut State<'_>, router: RouterId, exit: Option<RouterId>) -> Report {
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
            .map(|(&(from, how), to)| row![simulation.name_of(from), how, simulation.name_of(to)]);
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
    let path = explanation.path.iter().map(|hop| simulation.name_of(hop.0)).chain(best.map(|_| own.to_owned()));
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
            simulation.name_of(stop.at)
                + &stop.toward.map_or(String::new(), |next| format!(" > {}", network.name_of(next)))
        };
        for stop in &stops {
            report.fact(&place(stop), &stop.reason);
        }
        if stops.is_empty() {
            report.text("Nobody that has such a route has a chain of sessions to it: the route is not announced there, or not yet, or no session leads here.");
        }
        let stop = |stop: &Stop| json!({ "at": simulation.name_of(stop.at), "toward": stop.toward.map(|next| network.name_of(next)), "reason": stop.reason });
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
            .chain(trace.leaves_by.map(|feed| simulation.name_of(Source::Feed(feed))));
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
