//! The demands, and what became of each.

use super::ASSUMED;
use crate::model::{Demand, Network, Rate, RouterId};
use crate::report::{Cell, Table, row};
use crate::te::{Flow, Routing, Share};
use crate::text::join;

fn waypoints_of<'a>(demands: &'a [Demand], routing: Option<&'a Routing>, at: usize) -> &'a [RouterId] {
    routing.and_then(|routing| routing.waypoints.as_ref()).map_or(&demands[at].waypoints, |chosen| &chosen[at])
}

/// The places of the demands that leave the IGP's paths for waypoints, the largest first.
pub fn steered(demands: &[Demand], routing: Option<&Routing>) -> Vec<usize> {
    let mut places: Vec<usize> =
        (0..demands.len()).filter(|&at| !waypoints_of(demands, routing, at).is_empty()).collect();
    places.sort_by(|&a, &b| demands[b].rate.total_cmp(&demands[a].rate));
    places
}

pub fn policies(network: &Network, demands: &[Demand], routing: Option<&Routing>, places: &[usize]) -> Table {
    let row = |&at: &usize| {
        row![
            demands[at].name(network),
            Cell::rate(demands[at].rate),
            join(network.names(waypoints_of(demands, routing, at)), " > ")
        ]
    };
    Table::new(&["demand", "rate", "waypoints"], places.iter().map(row))
}

/// By demand: what it gets, and a few words on how.
fn outcomes(network: &Network, demands: &[Demand], routing: Option<&Routing>) -> Vec<(Cell, String)> {
    let mut riding: Vec<Vec<&str>> = vec![Vec::new(); demands.len()];
    for (lsp, rider) in network.lsps.iter().zip(network.riding(demands)) {
        if let Some(at) = rider {
            riding[at].push(&lsp.name);
        }
    }
    let mut parts: Vec<Vec<&Flow>> = vec![Vec::new(); demands.len()];
    routing.iter().flat_map(|routing| &routing.flows).for_each(|flow| parts[flow.demand].push(flow));
    let outcome = |at: usize| {
        let (share, waypoints) =
            (routing.and_then(|routing| routing.shares.get(at)), waypoints_of(demands, routing, at));
        let held = |share: &Share| {
            share.bottleneck.map_or("at its bound".to_owned(), |arc| format!("held by {}", network.arc_name(arc)))
        };
        let words = [
            (!riding[at].is_empty()).then(|| format!("rides {}", join(&riding[at], ", "))),
            share.filter(|_| riding[at].is_empty()).map(held),
            (parts[at].len() > 1)
                .then(|| format!("split {}", join(parts[at].iter().map(|flow| Rate(flow.bandwidth)), " + "))),
            (!waypoints.is_empty()).then(|| format!("through {}", join(network.names(waypoints), ", "))),
            (!demands[at].path.is_empty())
                .then(|| format!("chosen path {}", join(network.names(&demands[at].path), " > "))),
            demands[at].is_assumed.then(|| ASSUMED.to_owned()),
        ];
        let gets = routing.map_or(Cell::default(), |_| Cell::rate(share.map_or(demands[at].rate, |share| share.rate)));
        (gets, join(words.into_iter().flatten(), "; "))
    };
    let mut outcomes: Vec<_> = (0..demands.len()).map(outcome).collect();
    for (at, reason) in routing.iter().flat_map(|routing| &routing.rejected) {
        outcomes[*at] = (Cell::rate(0.0), format!("rejected: {reason}"));
    }
    outcomes
}

/// A row for each demand, in order, with what became of it.
pub fn demands(network: &Network, demands: &[Demand], routing: Option<&Routing>) -> Table {
    let row = |(demand, (got, note)): (&Demand, (Cell, String))| {
        let bounds = if demand.least > 0.0 || demand.most.is_some() {
            Cell::pair([demand.least, demand.upper_bound()].map(Cell::rate), " to ")
        } else {
            Cell::default()
        };
        row![
            demand.name.as_deref().unwrap_or_default(),
            network.name_of(demand.from),
            network.name_of(demand.to),
            Cell::rate(demand.rate),
            got,
            Cell::rounded(demand.weight, 3),
            bounds,
            if demand.affinity == 0 { String::new() } else { format!("{:#x}", demand.affinity) },
            demand.priority.if_set().map_or(String::new(), |priority| priority.to_string()),
            note
        ]
    };
    let columns = ["name", "from", "to", "rate", "gets", "weight", "bounds", "affinity", "priority", "note"];
    Table::new(&columns, demands.iter().zip(outcomes(network, demands, routing)).map(row))
        .without_empty(&["name", "affinity", "priority"])
}
