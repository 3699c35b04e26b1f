//! Points of presence, for the designs that go by them.

use std::collections::BTreeMap;

use super::{Graph, Network, Parameter, Result, RouterId, Values, islands};
use crate::control::Control;
use crate::control::rng;
use crate::graph::cluster::k_medoids;

pub const POPS: Parameter = Parameter::integer(
    "pops",
    0,
    10_000,
    "0",
    "How many PoPs to cluster the routers into. 0 takes the file's, or else about the square root of half the routers.",
);

/// The IGP, and the PoPs of each island. In a PoP, the routers with the most neighbours come first.
pub fn find(network: &Network, values: &Values, control: &Control) -> Result<(Graph, Vec<Vec<Vec<RouterId>>>)> {
    let (graph, islands) = islands(network);
    let (wanted, mut rng): (usize, _) = (values.get("pops")?, rng(values.get("seed")?, 1));
    let total = network.routers().count();
    let split = |island: Vec<RouterId>| {
        let mut pops = if wanted == 0 && island.iter().any(|&router| network.routers[router].pop.is_some()) {
            named(network, &graph, &island, control)?
        } else {
            let share = if wanted == 0 {
                (island.len() as f64 / 2.0).sqrt()
            } else {
                (wanted * island.len()) as f64 / total as f64
            };
            k_medoids(&graph, &island, (share.round() as usize).max(1), &mut rng, control)?
        };
        for pop in &mut pops {
            pop.sort_by_key(|&router| std::cmp::Reverse(graph.neighbours(router).count()));
        }
        Ok(pops)
    };
    let pops = islands.into_iter().map(split).collect::<Result<_>>()?;
    Ok((graph, pops))
}

/// A router that the file puts in no PoP joins that of the nearest router that has one.
fn named(network: &Network, graph: &Graph, island: &[RouterId], control: &Control) -> Result<Vec<Vec<RouterId>>> {
    let own = |router: RouterId| network.routers[router].pop.as_deref();
    let nearest = |router: RouterId| {
        let distances = graph.distances_from(router);
        island.iter().filter_map(|&other| Some((distances[other], own(other)?))).min().map(|pair| pair.1)
    };
    let mut pops: BTreeMap<Option<&str>, Vec<RouterId>> = BTreeMap::new();
    for &router in island {
        control.check()?;
        pops.entry(own(router).or_else(|| nearest(router))).or_default().push(router);
    }
    Ok(pops.into_values().collect())
}
