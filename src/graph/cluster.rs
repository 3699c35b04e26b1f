//! Grouping routers around medoids.

use rand::seq::IndexedRandom;

use super::Graph;
use crate::control::Control;
use crate::control::Rng;
use crate::error::Result;
use crate::model::{Cost, RouterId};
use rayon::prelude::*;

/// Splits connected `routers` into at most `k` groups of routers that are near each other by IGP cost.
pub fn k_medoids(
    graph: &Graph,
    routers: &[RouterId],
    k: usize,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<Vec<RouterId>>> {
    let Some(&first) = routers.choose(rng) else { return Ok(Vec::new()) };
    let mut medoids = vec![first];
    let mut nearest = graph.distances_to(first);
    while medoids.len() < k.min(routers.len()) {
        // As in k-means++, a far router is the likelier next seed.
        let Ok(&next) = routers.choose_weighted(rng, |&router| nearest[router].value().powi(2)) else { break };
        control.check()?;
        medoids.push(next);
        nearest.iter_mut().zip(graph.distances_to(next)).for_each(|(best, cost)| *best = cost.min(*best));
    }
    let mut groups = assign(graph, routers, &medoids, control)?;
    for _ in 0..20 {
        let moved: Vec<RouterId> =
            groups.iter().filter_map(|group| medoid(graph, group, control).transpose()).collect::<Result<_>>()?;
        if moved == medoids {
            break;
        }
        medoids = moved;
        groups = assign(graph, routers, &medoids, control)?;
    }
    groups.sort();
    Ok(groups)
}

fn assign(graph: &Graph, routers: &[RouterId], medoids: &[RouterId], control: &Control) -> Result<Vec<Vec<RouterId>>> {
    let mut nearest = vec![(Cost::UNREACHABLE, 0); graph.len()];
    for (group, &medoid) in medoids.iter().enumerate() {
        control.check()?;
        nearest.iter_mut().zip(graph.distances_to(medoid)).for_each(|(best, cost)| *best = (cost, group).min(*best));
    }
    let mut groups = vec![Vec::new(); medoids.len()];
    for &router in routers {
        groups[nearest[router].1].push(router);
    }
    Ok(groups)
}

fn medoid(graph: &Graph, group: &[RouterId], control: &Control) -> Result<Option<RouterId>> {
    let remoteness = |&candidate: &RouterId| {
        control.check()?;
        let distances = graph.distances_to(candidate);
        Ok((group.iter().fold(Cost::ZERO, |sum, &member| sum + distances[member]), candidate))
    };
    let judged = group.par_iter().with_min_len(64).map(remoteness).collect::<Result<Vec<_>>>()?;
    Ok(judged.into_iter().min().map(|least| least.1))
}
