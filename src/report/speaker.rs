//! A real speaker's sessions and routes.

use serde_json::{Value, json};

use super::{Cell, Report, Table, row};
use crate::bgp::station::Snapshot;
use crate::format::wire::WireRoute;
use crate::live::speaker::{Standing, State};
use crate::model::{Prefix, path_text};
use crate::text::{count, grouped, join};

pub const ROUTE_COLUMNS: &[&str] = &["prefix", "next hop", "path", "origin", "pref", "MED", "communities"];

pub fn route_row(prefix: Prefix, WireRoute { attributes, next_hop, .. }: &WireRoute) -> Vec<Cell> {
    let [pref, med] =
        [attributes.local_pref, attributes.med].map(|value| value.map_or("-".to_owned(), |value| value.to_string()));
    row![
        prefix,
        next_hop,
        path_text(attributes.path.iter().copied()),
        attributes.origin,
        pref,
        med,
        join(&attributes.communities, " ")
    ]
}

pub fn routes(snapshot: &Snapshot) -> Report {
    let (mut report, all) =
        (Report::default(), || snapshot.rows.iter().map(|&(prefix, at)| (prefix, &snapshot.routes[at as usize])));
    report.table("Routes", Table::new(ROUTE_COLUMNS, all().map(|(prefix, route)| route_row(prefix, route))));
    let entry = |(prefix, WireRoute { attributes, next_hop, .. }): (Prefix, &WireRoute)| {
        json!({
            "prefix": prefix.to_string(), "next_hop": next_hop, "as_path": path_text(attributes.path.iter().copied()),
            "origin": attributes.origin.word(), "local_pref": attributes.local_pref, "med": attributes.med,
            "communities": attributes.communities.iter().map(ToString::to_string).collect::<Value>(),
        })
    };
    report.set(json!({ "routes": all().map(entry).collect::<Value>() }));
    report
}

/// `2 of 3 sessions up, 1,000 routes heard`.
pub fn in_brief(sessions: &[Standing]) -> String {
    let up = sessions.iter().filter(|session| session.state == State::Established).count();
    let routes: usize = sessions.iter().map(|session| session.routes).sum();
    format!("{up} of {} up, {} heard", count(sessions.len(), "session"), count(routes, "route"))
}

pub fn sessions(name: &str, sessions: &[Standing]) -> Report {
    let mut report = Report::default();
    report.heading(format!("{name}: {}", in_brief(sessions)));
    let row = |one: &Standing| {
        let [updates_in, updates_out] = [one.counts.updates_in, one.counts.updates_out].map(grouped);
        row![
            one.name,
            one.address,
            one.asn,
            format!("{:?}", one.state),
            grouped(one.routes),
            updates_in,
            updates_out,
            one.trouble
        ]
    };
    let columns = ["neighbour", "address", "AS", "state", "routes", "UPDATEs in", "UPDATEs out", "last"];
    report.table("", Table::new(&columns, sessions.iter().map(row)));
    let entry = |one: &Standing| {
        json!({
            "neighbour": one.name, "address": one.address, "as": one.asn, "state": format!("{:?}", one.state), "routes": one.routes,
            "updates_in": one.counts.updates_in, "updates_out": one.counts.updates_out, "malformed": one.counts.malformed,
            "times_up": one.counts.times_up,
        })
    };
    report.set(json!({ "sessions": sessions.iter().map(entry).collect::<Value>() }));
    report
}
