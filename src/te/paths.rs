//! Simple paths: the shortest through a given arc, all the shortest, and the k shortest.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::graph::{Graph, Search};
use crate::model::{ArcId, Cost, Network, RouterId};

pub type Path = Vec<ArcId>;

/// A graph in which an arc without a length is closed.
pub struct Terrain<'a, L> {
    pub network: &'a Network,
    pub graph: &'a Graph,
    pub length: L,
}

impl<L: Fn(ArcId) -> Option<Cost>> Terrain<'_, L> {
    pub fn cost(&self, path: &[ArcId]) -> Cost {
        path.iter().fold(Cost::ZERO, |sum, &arc| sum + (self.length)(arc).unwrap_or(Cost::UNREACHABLE))
    }

    /// The shortest path that uses no router of `avoided` after its first, and no arc of `closed`.
    pub fn shortest(
        &self,
        search: &mut Search,
        [from, to]: [RouterId; 2],
        avoided: &[RouterId],
        closed: &[ArcId],
    ) -> Option<Path> {
        search.run(self.graph, from, Some(to), |edge| {
            (self.length)(edge.arc).filter(|_| !avoided.contains(&edge.to) && !closed.contains(&edge.arc))
        });
        search.path_to(to)
    }

    /// Up to `most` paths of least cost.
    pub fn all_shortest(&self, search: &mut Search, [from, to]: [RouterId; 2], most: usize) -> Vec<Path> {
        search.run(self.graph, from, Some(to), |edge| (self.length)(edge.arc));
        let distance = &search.distance;
        let (mut paths, mut open) =
            (Vec::new(), Vec::from_iter(distance[to].is_reachable().then_some((to, Path::new()))));
        while let Some((router, mut tail)) = open.pop().filter(|_| paths.len() < most) {
            if router == from {
                tail.reverse();
                paths.push(tail);
                continue;
            }
            let tight = self.graph.edges(router).iter().rev().filter(|edge| {
                (self.length)(edge.arc.reversed()).is_some_and(|length| distance[edge.to] + length == distance[router])
            });
            open.extend(tight.map(|edge| (edge.to, [&tail[..], &[edge.arc.reversed()]].concat())));
        }
        paths
    }

    /// Up to `most` simple paths of least cost through `via`, and whether the search was complete.
    ///
    /// The problem is NP-hard. The two halves are routed apart, and where they meet, one or the other must give way.
    pub fn all_through(
        &self,
        search: &mut Search,
        [from, to]: [RouterId; 2],
        via: ArcId,
        most: usize,
    ) -> (Vec<Path>, bool) {
        const PATIENCE: usize = 20_000;
        let (entry, exit) = (self.network.tail(via), self.network.head(via));
        let route = |search: &mut Search, avoided: [Vec<RouterId>; 2]| {
            let first =
                self.shortest(search, [from, entry], &avoided[0], &[]).filter(|_| !avoided[0].contains(&from))?;
            let second = self.shortest(search, [exit, to], &avoided[1], &[]).filter(|_| !avoided[1].contains(&exit))?;
            let cost = self.cost(&first) + (self.length)(via)? + self.cost(&second);
            Some(Reverse((cost, avoided, [first, second])))
        };
        let mut open = BinaryHeap::from_iter(route(search, [vec![exit, to], vec![from, entry]]));
        let (mut found, mut least) = (BTreeSet::new(), Cost::UNREACHABLE);
        for _ in 0..PATIENCE {
            let Some(Reverse((cost, avoided, [first, second]))) =
                open.pop().filter(|next| next.0.0 <= least && found.len() < most)
            else {
                return (found.into_iter().collect(), true);
            };
            let on_first = self.network.routers_on(&first);
            if let Some(shared) = self.network.routers_on(&second).into_iter().find(|router| on_first.contains(router))
            {
                for half in 0..2 {
                    let mut more = avoided.clone();
                    more[half].push(shared);
                    open.extend(route(search, more));
                }
                continue;
            }
            least = cost;
            found.insert([first, vec![via], second].concat());
            // Other halves of the same cost may fit together too.
            let [firsts, seconds] = [([from, entry], &avoided[0]), ([exit, to], &avoided[1])].map(|(ends, avoided)| {
                let length: &dyn Fn(ArcId) -> Option<Cost> =
                    &|arc| (self.length)(arc).filter(|_| !avoided.contains(&self.network.head(arc)));
                Terrain { network: self.network, graph: self.graph, length }.all_shortest(search, ends, most)
            });
            let joined =
                firsts.iter().flat_map(|first| seconds.iter().map(move |second| [first, &[via][..], second].concat()));
            found.extend(
                joined
                    .filter(|path| {
                        self.network.routers_on(path).iter().collect::<BTreeSet<_>>().len() == path.len() + 1
                    })
                    .take(most),
            );
        }
        (found.into_iter().collect(), false)
    }

    /// Yen's algorithm.
    pub fn k_shortest(&self, search: &mut Search, [from, to]: [RouterId; 2], k: usize) -> Vec<Path> {
        let mut waiting: BTreeSet<(Cost, Path)> =
            self.shortest(search, [from, to], &[], &[]).map(|path| (Cost::ZERO, path)).into_iter().collect();
        let mut paths: Vec<Path> = Vec::new();
        while let Some((_, path)) = waiting.pop_first() {
            paths.push(path.clone());
            if paths.len() >= k {
                break;
            }
            let routers = self.network.routers_on(&path);
            for at in 0..path.len() {
                let taken: Vec<ArcId> =
                    paths.iter().filter(|other| other.starts_with(&path[..at])).map(|other| other[at]).collect();
                let detour = self
                    .shortest(search, [routers[at], to], &routers[..at], &taken)
                    .map(|rest| [&path[..at], &rest].concat());
                waiting.extend(detour.map(|whole| (self.cost(&whole), whole)));
            }
        }
        paths
    }
}
