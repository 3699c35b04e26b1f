//! Grouping routers around medoids.

use rand::seq::IndexedRandom;

use super::Graph;
use crate::control::Rng;
use crate::model::{Cost, RouterId};

/// Splits connected `routers` into at most `k` groups of routers that are near each other by IGP cost.
pub fn k_medoids(graph: &Graph, routers: &[RouterId], k: usize, rng: &mut Rng) -> Vec<Vec<RouterId>> {
    let Some(&first) = routers.choose(rng) else { return Vec::new() };
    let mut medoids = vec![first];
    let mut nearest = graph.distances_to(first);
    while medoids.len() < k.min(routers.len()) {
        // As in k-means++, a far router is the likelier next seed.
        let Ok(&next) = routers.choose_weighted(rng, |&router| nearest[router].value().powi(2)) else { break };
        medoids.push(next);
        nearest.iter_mut().zip(graph.distances_to(next)).for_each(|(best, cost)| *best = cost.min(*best));
    }
    let mut groups = assign(graph, routers, &medoids);
    for _ in 0..20 {
        let moved: Vec<RouterId> = groups.iter().filter_map(|group| medoid(graph, group)).collect();
        if moved == medoids {
            break;
        }
        medoids = moved;
        groups = assign(graph, routers, &medoids);
    }
    groups.sort();
    groups
}

fn assign(graph: &Graph, routers: &[RouterId], medoids: &[RouterId]) -> Vec<Vec<RouterId>> {
    let mut nearest = vec![(Cost::UNREACHABLE, 0); graph.len()];
    for (group, &medoid) in medoids.iter().enumerate() {
        nearest.iter_mut().zip(graph.distances_to(medoid)).for_each(|(best, cost)| *best = (cost, group).min(*best));
    }
    let mut groups = vec![Vec::new(); medoids.len()];
    for &router in routers {
        groups[nearest[router].1].push(router);
    }
    groups
}

fn medoid(graph: &Graph, group: &[RouterId]) -> Option<RouterId> {
    group.iter().copied().min_by_key(|&candidate| {
        let distances = graph.distances_to(candidate);
        group.iter().fold(Cost::ZERO, |sum, &member| sum + distances[member])
    })
}
