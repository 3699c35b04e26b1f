//! A router's routing table, and why a route is in it.

use std::net::IpAddr;

use serde::Serialize;
use serde_json::{Value, json};

use super::{Cell, Report, Table, number, row};
use crate::model::{Citation, Network, Prefix, RouteSource, RouterId, Sources, StaticRoute, Subject};
use crate::routing::{End, Hop, Kind, Route, Routing};
use crate::text::{count, join};

pub const COLUMNS: &[&str] = &["prefix", "protocol", "kind", "distance", "metric", "next hops"];

fn hop_text(network: &Network, router: RouterId, hop: &Hop) -> String {
    let neighbour = hop.arc.map(|arc| network.name_of(network.head(arc)));
    let interface = hop.interface.map(|id| network.routers[router].interfaces[id].name.as_str());
    match (hop.address.map(|address| address.to_string()), neighbour.or(interface)) {
        (Some(address), Some(name)) if name != address => format!("{address} ({name})"),
        (Some(address), _) => address,
        (None, name) => name.unwrap_or_default().to_owned(),
    }
}

fn hops_text(network: &Network, router: RouterId, route: &Route) -> String {
    match &route.hops[..] {
        _ if route.discard => "discard".to_owned(),
        [] if route.kind == Kind::Beyond => "out of this network".to_owned(),
        hops => join(hops.iter().map(|hop| hop_text(network, router, hop)), ", "),
    }
}

pub fn row(network: &Network, router: RouterId, route: &Route) -> Vec<Cell> {
    row![
        route.prefix,
        route.source,
        route.kind,
        route.distance,
        Cell::cost(route.metric),
        hops_text(network, router, route)
    ]
}

/// Parallel unnumbered links have the same.
fn next_hop_addresses(route: &Route) -> Vec<IpAddr> {
    route.hops.iter().filter_map(|hop| hop.address).collect()
}

#[derive(Serialize)]
struct RouteJson<'a> {
    prefix: String,
    protocol: &'static str,
    kind: Option<&'static str>,
    distance: u8,
    metric: Value,
    next_hops: Vec<IpAddr>,
    next_routers: Vec<&'a str>,
    bgp_next_hops: &'a [IpAddr],
    discard: bool,
}

fn route_json<'a>(network: &'a Network, route: &'a Route) -> RouteJson<'a> {
    RouteJson {
        prefix: route.prefix.to_string(),
        protocol: route.source.word(),
        kind: Some(route.kind.word()).filter(|kind| !kind.is_empty()),
        distance: route.distance,
        metric: number(route.metric.value()),
        next_hops: next_hop_addresses(route),
        next_routers: route.hops.iter().filter_map(|hop| Some(network.name_of(network.head(hop.arc?)))).collect(),
        bgp_next_hops: if route.source == RouteSource::Bgp { &route.recursive } else { &[] },
        discard: route.discard,
    }
}

/// One router's entry in the object `routes`. All routers' together may be too large to hold.
pub fn table_json(network: &Network, router: RouterId, entries: &[Route]) -> String {
    let entries: Vec<RouteJson<'_>> = entries.iter().map(|route| route_json(network, route)).collect();
    format!("{}:{}", json!(network.name_of(router)), serde_json::to_string(&entries).unwrap_or_default())
}

pub fn table(network: &Network, router: RouterId, entries: &[Route]) -> Report {
    let mut report = Report::default();
    report.heading(format!("{}: {}", network.name_of(router), count(entries.len(), "route")));
    report.table("", Table::new(COLUMNS, entries.iter().map(|route| row(network, router, route))));
    report
}

/// The rows of a router in the one table for all of them.
pub fn flat_table(network: &Network, router: RouterId, entries: &[Route]) -> Table {
    let rows = entries.iter().map(|route| [row![network.name_of(router)], row(network, router, route)].concat());
    Table::new(&[&["router"], COLUMNS].concat(), rows)
}

/// The routes that cover a destination, beside its explanation.
pub fn covering(routing: &Routing, router: RouterId, destination: Prefix) -> Report {
    let (network, mut report) = (&routing.network, Report::default());
    let entries: Vec<Route> =
        routing.table(router).into_iter().filter(|route| route.prefix.contains(&destination)).collect();
    let entries: Vec<RouteJson<'_>> = entries.iter().map(|route| route_json(network, route)).collect();
    report.set(json!({ "routes": { network.name_of(router): entries } }));
    report
}

/// Where a route comes from, as a clause.
fn provenance(network: &Network, router: RouterId, route: &Route) -> String {
    let (origin, announced) = (network.name_of(route.origin), route.announced);
    let zone = route.process.map(|own| own.1.to_string()).unwrap_or_default();
    let recursive = join(&route.recursive, ", ");
    let by_way = if recursive.is_empty() { String::new() } else { format!(", by way of its route to {recursive}") };
    match (route.kind, route.source) {
        (Kind::Configured, RouteSource::Connected) if route.hops.is_empty() => "it has the prefix itself".to_owned(),
        (Kind::Configured, RouteSource::Connected) => {
            format!("{} is on that subnet", hops_text(network, router, route))
        }
        (Kind::Configured, _) => format!("it has a static route{by_way}"),
        (Kind::Beyond, _) => {
            "it announces the prefix itself, and the network does not say how it gets there".to_owned()
        }
        (Kind::Intra | Kind::Level1 | Kind::Level2, _) => {
            format!("{origin} announces it in {zone} at {announced}, and the path adds the rest")
        }
        (Kind::Inter, _) => {
            format!("the border router {origin} announces it into {zone} at {announced}, and the path adds the rest")
        }
        (Kind::Leaked, _) => format!("{origin} leaks it from level 2 at {announced}, and the path adds the rest"),
        (Kind::External1 | Kind::Nssa1, _) => {
            format!("{origin} announces it as external at {announced}, to which type 1 adds the path{by_way}")
        }
        (Kind::External2 | Kind::Nssa2, _) => format!(
            "{origin} announces it as external at {announced}, and under type 2 the path only breaks ties{by_way}"
        ),
        (Kind::Attached, _) => format!("{origin} is the nearest router of level 1 with the attached bit"),
        (Kind::Range, _) => format!("it is its own range for {zone}, and no more specific route matches"),
        (Kind::Aggregate, _) => "it is its own BGP aggregate, and no more specific route matches".to_owned(),
        (Kind::Ebgp | Kind::Ibgp, _) => format!("BGP's best route leaves by {origin}, with the next hop {recursive}"),
    }
}

fn standing(route: &Route, used: &Route) -> String {
    let is_part = route.hops.iter().all(|hop| used.hops.contains(hop));
    if route.distance != used.distance {
        format!("lost: distance {} is above {}", route.distance, used.distance)
    } else if route.source != used.source {
        "lost: another protocol has it at that distance".to_owned()
    } else if route.kind != used.kind {
        format!("lost: {} comes first", used.kind)
    } else if route.metric != used.metric {
        "lost: higher metric".to_owned()
    } else {
        (if is_part { "in use" } else { "lost: a farther or less preferred way there" }).to_owned()
    }
}

fn packet(routing: &Routing, router: RouterId, destination: Prefix, report: &mut Report) {
    let (network, trace) = (&routing.network, routing.trace(router, destination));
    let step = |(here, route): &(RouterId, Option<Route>)| {
        let cells = route.as_ref().map_or(row!["no route", "", "", "", "", ""], |route| row(network, *here, route));
        [row![network.name_of(*here)], cells].concat()
    };
    let (end, ending) = match trace.end {
        End::Delivered => ("delivered", "arrives"),
        End::NoRoute => ("no-route", "meets a router with no route"),
        End::Discarded => ("discarded", "is discarded"),
        End::Loop => ("loop", "loops"),
    };
    report.table(
        &format!("A packet, by each router's first next hop, {ending}"),
        Table::new(&[&["router"], COLUMNS].concat(), trace.steps.iter().map(step)),
    );
    report.set(json!({ "trace": { "routers": trace.steps.iter().map(|step| network.name_of(step.0)).collect::<Vec<_>>(), "end": end } }));
}

/// The line that gives a route its prefix, where that is an interface's or a static route's.
fn configured_at<'a>(network: &Network, sources: &'a Sources, router: RouterId, route: &Route) -> Option<&'a Citation> {
    let origin = if route.source <= RouteSource::Static { router } else { route.origin };
    let subjects = [Subject::Subnet(route.prefix), Subject::Route(route.prefix)];
    subjects.into_iter().find_map(|subject| sources.place(network.name_of(origin), subject))
}

/// The route that a router uses for `destination`, the others that it knows, and where a packet goes.
pub fn why(routing: &Routing, sources: Option<&Sources>, router: RouterId, destination: Prefix) -> Report {
    let (network, mut report) = (&routing.network, Report::default());
    report.warnings.extend(network.note_on_unmodelled());
    let (name, used) = (network.name_of(router), routing.lookup(router, destination));
    let is_for_it = |route: &&StaticRoute| route.prefix.contains(&destination);
    let unused = network.routers[router].static_routes.iter().find(is_for_it);
    let reason = unused.map(|route| format!(": it cannot reach the next hop of its static route to {}", route.prefix));
    let lack = format!("{name} has no route that covers {destination}{}.", reason.unwrap_or_default());
    let sentence = used.as_ref().map_or(lack, |route| {
        let action = match hops_text(network, router, route) {
            _ if route.discard => format!("discards packets for {}", route.prefix),
            _ if route.source == RouteSource::Connected || route.hops.is_empty() => {
                format!("reaches {} directly", route.prefix)
            }
            hops => {
                format!("sends packets for {} to {hops}, by {} at metric {}", route.prefix, route.source, route.metric)
            }
        };
        format!("{name} {action}: {}.", provenance(network, router, route))
    });
    report.heading(&sentence);
    report.set(
        json!({ "why": { "sentence": sentence, "route": used.as_ref().map(|route| route_json(network, route)) } }),
    );
    if let Some(used) = used {
        if let Some(line) = sources.and_then(|sources| configured_at(network, sources, router, &used)) {
            report.text(format!("It begins at {line}."));
        }
        let known = routing.alternatives(router, used.prefix);
        let alternative = |route: &Route| {
            let zone = route.process.map(|own| own.1.to_string()).unwrap_or_default();
            row![
                route.source,
                route.kind,
                zone,
                network.name_of(route.origin),
                Cell::cost(route.metric),
                standing(route, &used),
                hops_text(network, router, route)
            ]
        };
        report.table(
            "The ways that it knows",
            Table::new(
                &["protocol", "kind", "in", "from", "metric", "why", "next hops"],
                known.iter().map(alternative),
            ),
        );
        packet(routing, router, destination, &mut report);
    }
    report
}
