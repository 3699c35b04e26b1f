//! A network's counts and measures, and its routers and links as tables.

use serde_json::json;

use super::{Bars, Cell, Report, Table, number, policy, row};
use crate::format::feed::Counts;
use crate::graph::Graph;
use crate::graph::measures::Measures;
use crate::model::{Direction, Document, Feed, Network, Relation, Role, Scenario, Update};
use crate::text::{count, grouped, join, rounded, some_of};

/// `11 routers, 14 links`.
pub fn size(network: &Network) -> String {
    format!("{}, {}", count(network.routers().count(), "router"), count(network.links.len(), "link"))
}

pub fn info(document: &Document) -> Report {
    let (network, mut report) = (&document.network, Report::default());
    let (routers, borders, measures) = (network.routers().count(), network.borders(), Measures::of(network));
    let or_none = |text: String| if text.is_empty() { "none".to_owned() } else { text };
    report.heading(&network.name);
    report
        .blocks
        .extend((!network.description.is_empty()).then(|| super::Block::Text(network.description.trim().to_owned())));
    report.fact("routers", grouped(routers));
    for (name, amount) in [
        ("external nodes", network.routers.len() - routers),
        ("ASes", network.systems().len().saturating_sub(1).min(1) * network.systems().len()),
    ] {
        if amount > 0 {
            report.fact(name, grouped(amount));
        }
    }
    report.fact("links", grouped(network.links.len()));
    report.fact(
        "border routers",
        if network.has_assumed_borders() {
            "none marked, so all".to_owned()
        } else {
            some_of(network.names(&borders), 12)
        },
    );
    for (name, amount) in
        [("BGP sessions", network.sessions.len()), ("LSPs", network.lsps.len()), ("demands", document.demands.len())]
    {
        if amount > 0 {
            report.fact(name, grouped(amount));
        }
    }
    document.scenario.iter().for_each(|scenario| report.fact("scenario", scenario_size(scenario)));
    let Measures { degree, diversity, .. } = measures;
    report.fact("components", measures.components);
    report.fact(
        "degree",
        format!(
            "{} to {}, mean {}, variance {}",
            degree.min,
            degree.max,
            rounded(degree.mean, 2),
            rounded(degree.variance, 2)
        ),
    );
    report.fact("diameter", format!("{}, or cost {}", count(measures.hop_diameter(), "hop"), measures.cost_diameter));
    report.fact("mean distance", format!("{} hops", rounded(measures.mean_hops(), 2)));
    report.fact(
        "path diversity",
        format!("{} to {} disjoint paths, mean {}", diversity.min, diversity.max, rounded(diversity.mean, 2)),
    );
    report.fact("edge connectivity", measures.edge_connectivity);
    report.fact("bridges", or_none(some_of(measures.bridges.iter().map(|&link| network.link_name(link)), 6)));
    report.fact("cut routers", or_none(some_of(network.names(&measures.cut_routers), 10)));
    if !measures.sampled.is_empty() {
        report.fact("from a sample", join(&measures.sampled, ", "));
    }
    report.bars("Pairs of routers by hops", Bars::histogram(&measures.hops, 12));
    report.set(json!({
        "name": network.name, "routers": routers, "external": network.routers.len() - routers, "links": network.links.len(),
        "border": network.names(&borders).collect::<Vec<_>>(), "warnings": document.warnings,
        "sessions": network.sessions.len(), "lsps": network.lsps.len(), "demands": document.demands.len(),
        "components": measures.components, "degree": degree, "diameter": measures.hop_diameter(), "cost_diameter": number(measures.cost_diameter.value()),
        "mean_hops": measures.mean_hops(), "hops_hist": measures.hops, "path_diversity": diversity, "edge_connectivity": measures.edge_connectivity,
        "bridges": measures.bridges.iter().map(|&link| network.links[link].ends.map(|end| network.name_of(end))).collect::<Vec<_>>(),
        "cut_routers": network.names(&measures.cut_routers).collect::<Vec<_>>(), "sampled": measures.sampled,
    }));
    report
}

pub fn scenario_size(scenario: &Scenario) -> String {
    format!(
        "{}, {}, {}",
        count(scenario.feeds.len(), "feed"),
        count(scenario.prefixes().len(), "prefix"),
        count(scenario.stages.len(), "stage")
    )
}

pub fn feed_counts(counts: Counts) -> Report {
    let mut report = Report::default();
    for (name, amount) in
        [("announced", counts.announced), ("withdrawn", counts.withdrawn), ("table entries", counts.table_entries)]
    {
        report.fact(name, grouped(amount));
    }
    report.set(json!(counts));
    report
}

/// A row for each node, in order.
pub fn routers(network: &Network) -> Table {
    let (graph, reflectors) =
        (Graph::new(network, &vec![crate::model::Cost::ONE; network.arcs().len()], |_| true), network.reflectors());
    let (mut sessions, are_assumed) = (vec![0usize; network.routers.len()], network.has_assumed_borders());
    network.sessions.iter().flat_map(crate::model::Session::routers).for_each(|end| sessions[end] += 1);
    let row = |id| {
        let router: &crate::model::Router = &network.routers[id];
        let role = if are_assumed && router.role == Role::Core { "border (assumed)" } else { router.role.word() };
        let roles = [(true, role), (reflectors[id], "reflector"), (router.ler, "LER"), (router.down, "down")];
        let roles = join(roles.iter().filter(|role| role.0).map(|role| role.1), ", ");
        row![
            router.name,
            router.address,
            roles,
            graph.edges(id).len(),
            sessions[id],
            network.asn_of(id),
            router.pop.as_deref().unwrap_or("")
        ]
    };
    Table::new(&["router", "address", "role", "links", "sessions", "AS", "PoP"], network.nodes().map(row))
}

/// A row for each link, in order. A setting that differs by direction shows as `out/back`.
pub fn links(network: &Network) -> Table {
    let row = |link: &crate::model::Link| {
        let both = |show: fn(&Direction) -> Option<Cell>| match link.directions.each_ref().map(show) {
            [out, back] if out == back => out.unwrap_or_default(),
            ways => Cell::pair(ways.map(Option::unwrap_or_default), "/"),
        };
        let (metric, capacity) = (both(|way| Some(Cell::cost(way.metric))), both(|way| way.capacity.map(Cell::rate)));
        let delay = both(|way| way.delay.map(|delay| Cell::rounded(delay, 3)));
        row![
            network.name_of(link.ends[0]),
            network.name_of(link.ends[1]),
            metric,
            capacity,
            delay,
            if link.down { "down" } else { "" }
        ]
    };
    Table::new(&["a", "b", "metric", "capacity", "delay ms", "state"], network.links.iter().map(row))
}

/// A row for each feed, in order, with the routes that it announces at the start.
pub fn feeds(network: &Network, scenario: &Scenario) -> Table {
    let row = |(feed, routes): (&Feed, Vec<Update>)| {
        let first = some_of(routes.iter().map(|route| scenario.prefixes()[route.prefix]), 3);
        let relation = feed.relation.map_or("", Relation::word);
        let (router, settings) = (network.name_of(feed.router), policy::settings(&feed.settings));
        row![router, feed.asn, feed.address, relation, settings, grouped(routes.len()), first]
    };
    let columns = ["router", "AS", "address", "relation", "settings", "routes", "prefixes"];
    Table::new(&columns, scenario.feeds.iter().zip(scenario.first_routes()).map(row))
}
