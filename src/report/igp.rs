//! Runs of the interior protocols, and a router's tables at any step.

use serde_json::{Value, json};

use super::{Cell, Report, Table, number, row};
use crate::igp::{Episode, EpisodeKind, Happening, Machine, Recording};
use crate::model::Zone;
use crate::model::{Cost, Network, Protocol, RouterId};
use crate::routing::Zones;
use crate::text::{count, grouped, join, some_of};

pub fn happening(machine: &Machine) -> String {
    let name = |router: &RouterId| machine.network.name_of(*router);
    match &machine.last {
        Happening::Stage(stage) => machine.scenario.describe(&machine.network, *stage),
        Happening::Vector { from, to, news, .. } if news.is_empty() => {
            format!("{} > {}: a vector with nothing new", name(from), name(to))
        }
        Happening::Vector { from, to, news, .. } => format!(
            "{} > {}: {}",
            name(from),
            name(to),
            some_of(news.iter().map(|(router, cost)| format!("{} at cost {cost}", name(router))), 4)
        ),
        Happening::Timeout { entries } => {
            format!("180 s pass, and what split horizon left out expires: {}", count(*entries, "route"))
        }
        Happening::Lsa { from, to, origin, zone, sequence, fresh, .. } => format!(
            "{} > {}: {}'s LSA {sequence}{}, {}",
            name(from),
            name(to),
            name(origin),
            if machine.zones().is_some_and(Zones::are_several) { format!(" in {zone}") } else { String::new() },
            if *fresh { "new" } else { "known already" }
        ),
        Happening::Summary { from, to, lacking, .. } => {
            format!("{} > {}: a summary of its database, which lacks {}", name(from), name(to), count(*lacking, "LSA"))
        }
    }
}

pub fn episode(network: &Network, episode: &Episode) -> String {
    let circle = join(network.names(&episode.routers).chain(network.names(&episode.routers[..1])), " > ");
    let destination = network.name_of(episode.destination);
    match episode.kind {
        EpisodeKind::Counting => {
            format!("the cost to {destination} goes round {circle} and climbs to {}", episode.highest)
        }
        EpisodeKind::Loop => format!("packets to {destination} go round {circle}"),
    }
}

/// A row for each node, in order: distance vector's with what each neighbour says, link state's with the tree.
pub fn routes(machine: &Machine, router: RouterId) -> Table {
    let (network, edges) = (&machine.network, machine.graph().edges(router));
    let is_vector = machine.infinity().is_some();
    let mut columns = ["destination", "cost", "next hops"].map(str::to_owned).to_vec();
    columns.extend(if is_vector {
        edges.iter().map(|edge| format!("{} says (+{})", network.name_of(edge.to), edge.cost)).collect()
    } else {
        vec!["tree: reached from".to_owned()]
    });
    let row = |destination: RouterId| {
        let route = machine.route(router, destination);
        let mut cells =
            row![network.name_of(destination), Cell::cost(route.cost), join(network.names(&route.next_hops), ", ")];
        cells.extend(edges.iter().filter_map(|edge| machine.heard(edge.arc, destination)).map(Cell::cost));
        cells.extend(machine.parent(router, destination).map(|parent| network.name_of(parent).into()));
        cells
    };
    Table::of(columns, network.nodes().map(row).collect())
}

/// A row for each router of each zone that `router` is in.
pub fn database(machine: &Machine, router: RouterId) -> Table {
    let (network, Some(zones)) = (&machine.network, machine.zones()) else { return Table::new(&["origin"], []) };
    let row = |origin: RouterId, zone: Zone| {
        let (lsa, name) = (machine.lsa(router, origin, zone), |router| network.name_of(router));
        let links = lsa.map(|lsa| join(lsa.links.iter().map(|link| format!("{} {}", name(link.to), link.cost)), ", "));
        let summaries =
            lsa.iter().flat_map(|lsa| &lsa.summaries).map(|each| format!("{} {}", name(each.destination), each.cost));
        let summaries =
            lsa.and_then(|lsa| lsa.default).map(|cost| format!("default {cost}")).into_iter().chain(summaries);
        let sequence = lsa.map_or(String::new(), |lsa| lsa.sequence.to_string());
        row![name(origin), sequence, links.unwrap_or_else(|| "no LSA".to_owned()), zone, join(summaries, ", ")]
    };
    let members = |zone: Zone| {
        network.nodes().filter(move |&origin| zones.members[origin].zones.iter().any(|own| own.zone == zone))
    };
    let rows = zones.members[router].zones.iter().flat_map(|own| members(own.zone).map(|origin| row(origin, own.zone)));
    let columns = &["origin", "sequence", "links", "in", "summaries"][..if zones.are_several() { 5 } else { 3 }];
    Table::new(columns, rows.map(|row| row[..columns.len()].to_vec()))
}

/// What the network has, and this protocol's play leaves out.
fn left_out(recording: &Recording) -> Option<String> {
    let network = &recording.end.network;
    if recording.options.protocol != Protocol::LinkState {
        return (!network.has_plain_igp())
            .then(|| "distance vector knows no areas or levels: it runs over all the links".to_owned());
    }
    let has_more = network.routers.iter().any(|router| router.processes.len() > 1);
    has_more.then(|| "only each router's first IGP process is played: `routes` has them all".to_owned())
}

fn label(recording: &Recording) -> String {
    if recording.options.protocol == Protocol::LinkState {
        "link state".to_owned()
    } else {
        format!("distance vector ({})", recording.options.horizon)
    }
}

fn milliseconds(microseconds: u64) -> Cell {
    Cell::rounded(microseconds as f64 / 1000.0, 1)
}

fn totals_json(recording: &Recording) -> Value {
    let network = &recording.end.network;
    let episodes = recording.episodes.iter().map(|found| {
        json!({ "kind": found.kind.word(), "stage": found.stage + 1, "destination": network.name_of(found.destination), "routers": network.names(&found.routers).collect::<Vec<_>>(), "steps": found.steps })
    });
    json!({
        "protocol": recording.options.protocol.word(), "horizon": recording.end.infinity().map(|_| recording.options.horizon.word()), "infinity": recording.end.infinity().map(|cost| number(cost.value())),
        "converged": recording.converged, "messages": recording.total(|stage| stage.messages), "bytes": recording.total(|stage| stage.bytes), "time_ms": recording.total(|stage| stage.time) as f64 / 1000.0,
        "stage_messages": recording.stages.iter().map(|stage| stage.messages).collect::<Vec<_>>(), "episodes": episodes.collect::<Value>(),
    })
}

pub fn outcome(recording: &Recording) -> Report {
    let (end, mut report) = (&recording.end, Report { bad_news: !recording.converged, ..Report::default() });
    report.heading(format!(
        "{} on {}: {}",
        label(recording),
        end.network.name,
        if recording.converged { "converged" } else { "undecided at the limit on messages" }
    ));
    report.warnings.extend(left_out(recording));
    report.fact("messages", grouped(recording.total(|stage| stage.messages)));
    report.fact("bytes", grouped(recording.total(|stage| stage.bytes)));
    report.fact("time", format!("{} ms", &*milliseconds(recording.total(|stage| stage.time))));
    end.infinity().iter().for_each(|infinity| report.fact("infinity", infinity));
    let stages = recording.stages.iter().enumerate().map(|(at, stage)| {
        row![
            at + 1,
            grouped(stage.messages),
            grouped(stage.bytes),
            milliseconds(stage.time),
            end.scenario.describe(&end.network, at)
        ]
    });
    if recording.stages.len() > 1 {
        report.table("", Table::new(&["stage", "messages", "bytes", "ms", "what happens"], stages));
    }
    let episodes = recording.episodes.iter().take(20).map(|found| {
        row![
            found.stage + 1,
            found.kind,
            format!("{}-{}", found.steps[0], found.steps[1]),
            episode(&end.network, found)
        ]
    });
    let episodes = Table::new(&["stage", "kind", "steps", ""], episodes);
    report.start_of_table("Trouble on the way", episodes, recording.episodes.len());
    report.set(totals_json(recording));
    report
}

/// Every router's routes. An unreachable destination is left out.
pub fn tables_json(machine: &Machine) -> Value {
    let network = &machine.network;
    let table = |router: RouterId| {
        let routes = network
            .routers()
            .map(|destination| (destination, machine.route(router, destination)))
            .filter(|(_, route)| route.cost != Cost::UNREACHABLE);
        let entry = |(destination, route): (RouterId, crate::igp::Route)| {
            let cost =
                if route.cost.is_whole() { route.cost.value() } else { (route.cost.value() * 1e7).round() / 1e7 };
            (
                network.name_of(destination),
                json!({ "cost": number(cost), "next_hops": network.names(&route.next_hops).collect::<Vec<_>>() }),
            )
        };
        (network.name_of(router), routes.map(entry).collect::<Value>())
    };
    network.routers().map(table).collect()
}

pub fn comparison(recordings: &[Recording]) -> Report {
    let mut report = Report { bad_news: recordings.iter().any(|recording| !recording.converged), ..Report::default() };
    let row = |recording: &Recording| {
        let episodes = |kind| recording.episodes.iter().filter(|found| found.kind == kind).count();
        let [messages, after, bytes] = [
            recording.total(|stage| stage.messages),
            recording.stages[1..].iter().map(|stage| stage.messages).sum(),
            recording.total(|stage| stage.bytes),
        ]
        .map(grouped);
        row![
            label(recording) + if recording.converged { "" } else { ", undecided" },
            messages,
            after,
            bytes,
            milliseconds(recording.total(|stage| stage.time)),
            episodes(EpisodeKind::Loop),
            episodes(EpisodeKind::Counting)
        ]
    };
    report.table(
        "Interior protocols compared",
        Table::new(
            &["protocol", "messages", "after events", "bytes", "ms", "loops", "to infinity"],
            recordings.iter().map(row),
        )
        .alarming(recordings.iter().map(|recording| !recording.converged)),
    );
    let bar = |recording: &Recording| {
        (
            label(recording),
            recording.total(|stage| stage.messages) as f64,
            grouped(recording.total(|stage| stage.messages)),
        )
    };
    report.bars("Messages", super::Bars(recordings.iter().map(bar).collect()));
    report.set(json!({ "protocols": recordings.iter().map(totals_json).collect::<Value>() }));
    report
}
