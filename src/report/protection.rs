//! Fast reroute: each link's coverage, and each destination's repair.

use serde_json::{Value, json};

use super::{Cell, Report, Table, row};
use crate::model::{ArcId, Network};
use crate::te::{Coverage, Protection, Repair, Segment};
use crate::text::{count, join, percent};

fn share(part: usize, whole: usize) -> f64 {
    if whole == 0 { 1.0 } else { part as f64 / whole as f64 }
}

/// Of all pairs of a first hop and a destination behind it, the shares that LFA and TI-LFA protect.
fn totals(protection: &Protection) -> [f64; 2] {
    let sum = |count: fn(&Coverage) -> usize| protection.coverage.iter().map(count).sum::<usize>();
    [sum(|own| own.lfa), sum(|own| own.ti_lfa)].map(|covered| share(covered, sum(|own| own.destinations)))
}

pub fn headline(protection: &Protection) -> String {
    let [lfa, ti_lfa] = totals(protection).map(percent);
    let segments = count(protection.coverage.iter().map(|own| own.most_segments).max().unwrap_or(0), "segment");
    let bridges = protection.coverage.iter().filter(|own| own.ti_lfa < own.destinations && own.arc.side() == 0).count();
    let rest = if bridges > 0 { format!("; nothing can protect {}", count(bridges, "link")) } else { String::new() };
    format!("LFA protects {lfa} of the routes, and TI-LFA {ti_lfa} with at most {segments}{rest}")
}

pub fn coverage(network: &Network, coverage: &[Coverage]) -> Table {
    let row = |own: &Coverage| {
        let of_all =
            |part| if own.destinations == 0 { Cell::default() } else { Cell::percent(share(part, own.destinations)) };
        row![
            network.arc_name(own.arc),
            own.destinations,
            of_all(own.lfa),
            of_all(own.node_protecting),
            of_all(own.ti_lfa),
            own.most_segments
        ]
    };
    Table::new(&["link", "destinations", "LFA", "node-protecting", "TI-LFA", "segments"], coverage.iter().map(row))
        .alarming(coverage.iter().map(|own| own.ti_lfa < own.destinations))
}

fn segments(network: &Network, repair: &Repair) -> Vec<String> {
    let name = |segment: &Segment| match *segment {
        Segment::Node(router) => format!("node {}", network.name_of(router)),
        Segment::Adjacency(arc) => format!("link {}", network.arc_name(arc)),
    };
    repair.segments.iter().map(name).collect()
}

pub fn repairs(network: &Network, repairs: &[Repair]) -> Table {
    let row = |repair: &Repair| {
        let alternate = repair
            .alternate
            .map_or("none".to_owned(), |(kind, arc)| format!("{}, {kind}", network.name_of(network.head(arc))));
        let path = if repair.path.is_empty() { "cut off".to_owned() } else { network.path_name(&repair.path) };
        row![network.name_of(repair.destination), alternate, join(segments(network, repair), ", "), path]
    };
    Table::new(&["destination", "LFA", "TI-LFA pushes", "repair path"], repairs.iter().map(row))
        .alarming(repairs.iter().map(|repair| repair.path.is_empty()))
}

/// The coverage is cut to `most` rows. The repairs are those of `arcs`.
pub fn protection(network: &Network, protection: &Protection, arcs: &[ArcId], most: usize) -> Report {
    let (all, mut report) = (&protection.coverage, Report { warnings: protection.notes.clone(), ..Report::default() });
    let name = |router| network.name_of(router);
    report.start_of_table(
        "Fast reroute, the least protected first",
        coverage(network, &all[..all.len().min(most)]),
        all.len(),
    );
    report.text(headline(protection));
    let mut listed = Vec::new();
    for &arc in arcs {
        let found = protection.repairs(network, arc);
        report.table(&format!("When {} fails", network.arc_name(arc)), repairs(network, &found));
        listed.extend(found.iter().map(|repair| {
            json!({
                "from": name(network.tail(arc)), "to": name(network.head(arc)), "destination": name(repair.destination),
                "lfa": repair.alternate.map(|(_, arc)| name(network.head(arc))), "segments": segments(network, repair),
                "path": network.routers_on(&repair.path).into_iter().map(name).collect::<Vec<_>>(),
            })
        }));
    }
    let link = |own: &Coverage| {
        json!({
            "from": name(network.tail(own.arc)), "to": name(network.head(own.arc)), "destinations": own.destinations,
            "lfa": own.lfa, "node_protecting": own.node_protecting, "ti_lfa": own.ti_lfa, "segments": own.most_segments,
        })
    };
    let [lfa, ti_lfa] = totals(protection);
    report.set(json!({ "protection": { "lfa": lfa, "ti_lfa": ti_lfa, "links": all.iter().map(link).collect::<Value>(), "repairs": listed } }));
    report
}
