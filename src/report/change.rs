//! What changed, worst first.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Cell, Report, Table, number, row};
use crate::bgp::Fate;
use crate::change::{Change, Changes, Destination, Kind, LoadChange, Name, Next, RouteChange, Way};
use crate::model::Rate;
use crate::text::{count, grouped, join, percent};

fn next_text(changes: &Changes, next: Next) -> String {
    match next {
        Next::Itself => "itself".to_owned(),
        Next::Feed(asn) => format!("AS{asn}"),
        Next::Router(name) => changes.moments.pairing.text(name).to_owned(),
    }
}

pub fn destination_text(changes: &Changes, destination: Destination) -> String {
    match destination {
        Destination::Prefix(prefix) => prefix.to_string(),
        Destination::Router(name) => changes.moments.pairing.text(name).to_owned(),
    }
}

/// `via B, exit C`. The exit is left out where it is the router itself.
fn way_text(changes: &Changes, router: Name, way: &Way) -> String {
    let next = match way.next[..] {
        [] => None,
        [Next::Itself] => Some("its own".to_owned()),
        _ => Some(format!("via {}", join(way.next.iter().map(|&next| next_text(changes, next)), "+"))),
    };
    let exit = way.exit.filter(|&exit| exit != router);
    let fate = match way.fate {
        Fate::Delivered => None,
        Fate::NoRoute => Some("no route"),
        Fate::Deflected => Some("deflected"),
        Fate::BlackHole => Some("black hole"),
        Fate::Loop => Some("loops"),
    };
    let exit = exit.map(|exit| format!("exit {}", changes.moments.pairing.text(exit)));
    join([fate.map(str::to_owned), next, exit].into_iter().flatten(), ", ")
}

fn route_row(changes: &Changes, route: &RouteChange) -> Vec<Cell> {
    let first = join(route.destinations.iter().take(3).map(|&to| destination_text(changes, to)), ", ");
    let noun = if matches!(route.destinations[0], Destination::Router(_)) { "router" } else { "prefix" };
    let toward = match route.count {
        1 => first,
        2 | 3 => format!("{}: {first}", count(route.count, noun)),
        _ => format!("{}: {first}, ...", count(route.count, noun)),
    };
    match &route.at {
        Some((router, [before, after])) => {
            let [before, after] = [before, after].map(|way| way_text(changes, *router, way));
            row![route.kind, changes.moments.pairing.text(*router), before, after, toward]
        }
        None if route.kind == Kind::Unsettled => row![route.kind, "BGP", "settles", "does not settle", toward],
        None => row![route.kind, "BGP", "does not settle", "settles", toward],
    }
}

fn load_row(changes: &Changes, load: &LoadChange) -> Vec<Cell> {
    let [from, to] = load.ends.map(|end| changes.moments.pairing.text(end));
    let [before, after] = [0, 1].map(|side| match side {
        1 if !load.works => Cell::rate_as("gone or down".to_owned(), 0.0),
        _ => Cell::rate_as(format!("{}, {}", Rate(load.loads[side]), percent(load.used[side])), load.loads[side]),
    });
    row![load.kind(), from, before, after, format!("link to {to}")]
}

/// A row for each of the first `most` changes, in order.
pub fn table(changes: &Changes, most: usize) -> Table {
    let row = |change: &Change| match change {
        Change::Route(route) => route_row(changes, route),
        Change::Load(load) => load_row(changes, load),
        Change::CutOff(rates) => {
            let [before, after] = rates.map(|rate| Cell::rate_as(format!("{} cut off", Rate(rate)), rate));
            row![change.kind(), "traffic", before, after, ""]
        }
    };
    let shown = || changes.list.iter().take(most);
    Table::new(&["change", "where", "before", "after", "toward"], shown().map(row))
        .alarming(shown().map(|change| change.kind() <= Kind::Overload))
}

/// `7 changes: 2 unreachable, 5 next-hop`, counted as the rows are.
pub fn headline(changes: &Changes) -> String {
    let mut kinds: BTreeMap<Kind, usize> = BTreeMap::new();
    changes.list.iter().for_each(|change| *kinds.entry(change.kind()).or_default() += 1);
    let counts = join(kinds.into_iter().map(|(kind, rows)| format!("{} {kind}", grouped(rows))), ", ");
    if counts.is_empty() {
        "no route and no load changed".to_owned()
    } else {
        format!("{}: {counts}", count(changes.list.len(), "change"))
    }
}

fn change_json(changes: &Changes, change: &Change) -> Value {
    let (name, kind) = (|name: Name| changes.moments.pairing.text(name), change.kind().word());
    let way = |way: &Way| {
        let next: Vec<String> = way.next.iter().map(|&next| next_text(changes, next)).collect();
        json!({ "fate": way.fate.word(), "exit": way.exit.map(name), "next_hops": next })
    };
    match change {
        Change::Route(RouteChange { at, count, destinations, .. }) => {
            let key = if matches!(destinations[0], Destination::Router(_)) { "routers" } else { "prefixes" };
            let [before, after] = [0, 1].map(|side| at.as_ref().map(|(_, ways)| way(&ways[side])));
            json!({
                "kind": kind, "router": at.as_ref().map(|(router, _)| name(*router)), "before": before, "after": after,
                "count": count, key: destinations.iter().map(|&to| destination_text(changes, to)).collect::<Value>(),
            })
        }
        Change::Load(LoadChange { ends, loads, used, .. }) => {
            let [before, after] = [0, 1].map(|side| json!({ "load": number(loads[side]), "utilization": used[side] }));
            json!({ "kind": kind, "link": ends.map(name), "before": before, "after": after })
        }
        Change::CutOff(rates) => {
            let [before, after] = rates.map(|rate| json!({ "cut_off": number(rate) }));
            json!({ "kind": kind, "before": before, "after": after })
        }
    }
}

/// The table is cut to `most` rows, and the JSON is not.
pub fn report(changes: &Changes, title: &str, most: usize) -> Report {
    let mut report = Report { warnings: changes.notes.clone(), bad_news: changes.has_loss(), ..Report::default() };
    report.heading(format!("{title}: {}", headline(changes)));
    report.start_of_table("", table(changes, most), changes.list.len());
    report.set(json!({ "changes": changes.list.iter().map(|change| change_json(changes, change)).collect::<Value>() }));
    report
}
