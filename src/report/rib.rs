//! Routers' BGP tables.

use super::{Cell, Report, Table, number, row};
use crate::bgp::{Entry, Hop, Simulation, State};
use crate::control::Control;
use crate::error::Result;
use crate::model::{PathElement, RouterId, Source, path_text};
use crate::text::{join, keywords};
use serde_json::{Value, json};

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
        match self {
            Self::Loc => "Loc-RIB",
            Self::In => "Adj-RIB-In",
            Self::Out => "Adj-RIB-Out",
            Self::Fib => "FIB",
        }
    }

    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Loc | Self::In => &["prefix", "exit", "from", "IGP", "why", "AS path", "pref", "MED", "cluster list"],
            Self::Out => &["prefix", "exit", "to", "state", "AS path", "pref", "MED", "cluster list"],
            Self::Fib => &["prefix", "exit", "next hops", "IGP", "BGP next hop"],
        }
    }

    /// One prefix's rows.
    pub fn rows(self, simulation: &Simulation, state: &mut State<'_>, router: RouterId) -> Vec<Vec<Cell>> {
        let (network, blank) = (simulation.network(), String::new);
        let cost = |entry: &Entry| entry.cost.map(Cell::cost).unwrap_or_default();
        let hop = |hop: &Hop| match *hop {
            Hop::Delivered => "local".to_owned(),
            Hop::Out(feed) => simulation.name_of(Source::Feed(feed)),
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
                simulation.name_of(entry.neighbour)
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

/// AS numbers, with a list in place of each set.
fn path_json(path: &[PathElement]) -> Value {
    let item = |group: &[PathElement]| {
        if let [PathElement::Hop(asn) | PathElement::Member(asn)] = group {
            json!(asn)
        } else {
            group.iter().map(|member| member.asn()).collect()
        }
    };
    path.chunk_by(|_, next| matches!(next, PathElement::SetMore(_))).map(item).collect()
}

pub fn entry_json(simulation: &Simulation, entry: &Entry) -> Value {
    let attributes = &entry.attributes;
    json!({
        "exit": simulation.network().name_of(entry.exit), "as_path": path_json(&attributes.path), "neighbor": simulation.name_of(entry.neighbour), "next_hop": entry.next_hop,
        "local_pref": attributes.local_pref, "med": attributes.med, "igp_cost": entry.cost.map(|cost| number(cost.value())), "status": entry.status.to_string(),
        "communities": attributes.communities.iter().map(ToString::to_string).collect::<Vec<_>>(),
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
        by_router[router].1.extend(rows.into_iter().map(|row| [row![network.name_of(router)], row].concat()));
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
