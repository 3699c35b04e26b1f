//! Adjacency lists and shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{ArcId, Cost, LinkId, Network, RouterId};

/// The hop count of a router that cannot be reached.
pub const NO_HOPS: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub to: RouterId,
    pub arc: ArcId,
    /// The metric toward `to`, and back from it. Never zero.
    pub cost: Cost,
    pub cost_back: Cost,
}

/// Some of a network's links, by the router that they leave. It has a place for every node of the network.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn new(network: &Network, metrics: &[Cost], include: impl Fn(LinkId) -> bool) -> Self {
        let mut arcs: Vec<ArcId> = network.link_ids().filter(|&link| include(link)).flat_map(LinkId::arcs).collect();
        arcs.sort_by_key(|&arc| (network.tail(arc), network.head(arc)));
        let mut starts = vec![0; network.routers.len() + 1];
        for &arc in &arcs {
            starts[network.tail(arc).index() + 1] += 1;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let edge = |arc: ArcId| Edge {
            to: network.head(arc),
            arc,
            cost: metrics[arc].positive(),
            cost_back: metrics[arc.reversed()].positive(),
        };
        Self { starts, edges: arcs.into_iter().map(edge).collect() }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = RouterId> + Clone + use<> {
        RouterId::range(self.len())
    }

    /// In order of the router that they lead to.
    #[inline]
    pub fn edges(&self, from: RouterId) -> &[Edge] {
        &self.edges[self.starts[from.index()] as usize..self.starts[from.index() + 1] as usize]
    }

    pub fn arcs(&self) -> impl Iterator<Item = ArcId> {
        self.edges.iter().map(|edge| edge.arc)
    }

    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Each neighbour once, however many links lead to it.
    pub fn neighbours(&self, of: RouterId) -> impl Iterator<Item = RouterId> + Clone {
        self.edges(of).chunk_by(|a, b| a.to == b.to).map(|parallel| parallel[0].to)
    }

    pub fn adjacent(&self, a: RouterId, b: RouterId) -> bool {
        self.edges(a).binary_search_by_key(&b, |edge| edge.to).is_ok()
    }

    /// The cost from each router to `target`.
    pub fn distances_to(&self, target: RouterId) -> Vec<Cost> {
        let mut search = Search::default();
        search.run(self, target, None, |edge| Some(edge.cost_back));
        search.distance
    }

    /// The cost from `source` to each router.
    pub fn distances_from(&self, source: RouterId) -> Vec<Cost> {
        let mut search = Search::default();
        search.run(self, source, None, |edge| Some(edge.cost));
        search.distance
    }

    /// The edges out of `from` that lie on a shortest path, given [`Self::distances_to`] its end.
    pub fn next_hops<'a>(&'a self, from: RouterId, distances: &'a [Cost]) -> impl Iterator<Item = &'a Edge> + Clone {
        let own = distances[from];
        self.edges(from).iter().filter(move |edge| own.is_reachable() && distances[edge.to] + edge.cost == own)
    }

    /// The fewest hops from `source` to each router.
    pub fn hops_from(&self, source: RouterId) -> Vec<u32> {
        let mut hops = vec![NO_HOPS; self.len()];
        hops[source] = 0;
        let mut queue = std::collections::VecDeque::from([source]);
        while let Some(router) = queue.pop_front() {
            for edge in self.edges(router) {
                if hops[edge.to] == NO_HOPS {
                    hops[edge.to] = hops[router] + 1;
                    queue.push_back(edge.to);
                }
            }
        }
        hops
    }

    /// The connected parts of the subgraph on `members`, each in id order.
    pub fn components(&self, members: &[RouterId]) -> Vec<Vec<RouterId>> {
        let mut waiting = fixedbitset::FixedBitSet::with_capacity(self.len());
        waiting.extend(members.iter().map(|member| member.index()));
        let mut parts = Vec::new();
        for &start in members {
            if !waiting.contains(start.index()) {
                continue;
            }
            waiting.remove(start.index());
            let mut part = vec![start];
            let mut next = 0;
            while let Some(&router) = part.get(next) {
                next += 1;
                for edge in self.edges(router) {
                    if waiting.contains(edge.to.index()) {
                        waiting.remove(edge.to.index());
                        part.push(edge.to);
                    }
                }
            }
            part.sort_unstable();
            parts.push(part);
        }
        parts
    }

    /// For each node, a number that it shares with those that it can reach.
    pub fn component_labels(&self) -> Vec<u32> {
        let mut labels = vec![0; self.len()];
        for (label, part) in (0..).zip(self.components(&self.nodes().collect::<Vec<_>>())) {
            for router in part {
                labels[router] = label;
            }
        }
        labels
    }
}

/// Dijkstra's search, with buffers that later searches reuse.
#[derive(Debug, Clone, Default)]
pub struct Search {
    pub distance: Vec<Cost>,
    /// The routers reached, nearest first.
    pub order: Vec<RouterId>,
    parent: Vec<Option<(RouterId, ArcId)>>,
    heap: BinaryHeap<Reverse<(Cost, RouterId)>>,
}

impl Search {
    /// Searches from `source` until `target` is reached, or everything. An edge without a length is closed.
    pub fn run(
        &mut self,
        graph: &Graph,
        source: RouterId,
        target: Option<RouterId>,
        length: impl Fn(&Edge) -> Option<Cost>,
    ) {
        self.distance.clear();
        self.distance.resize(graph.len(), Cost::UNREACHABLE);
        self.parent.resize(graph.len(), None);
        self.order.clear();
        self.heap.clear();
        self.distance[source] = Cost::ZERO;
        self.parent[source] = None;
        self.heap.push(Reverse((Cost::ZERO, source)));
        while let Some(Reverse((distance, router))) = self.heap.pop() {
            if distance > self.distance[router] {
                continue;
            }
            self.order.push(router);
            if Some(router) == target {
                return;
            }
            for edge in graph.edges(router) {
                if let Some(length) = length(edge)
                    && distance + length < self.distance[edge.to]
                {
                    self.distance[edge.to] = distance + length;
                    self.parent[edge.to] = Some((router, edge.arc));
                    self.heap.push(Reverse((distance + length, edge.to)));
                }
            }
        }
    }

    /// The arcs from the last search's source to `target`.
    pub fn path_to(&self, target: RouterId) -> Option<Vec<ArcId>> {
        self.distance[target].is_reachable().then(|| {
            let steps = std::iter::successors(self.parent[target], |&(router, _)| self.parent[router]);
            let mut path: Vec<ArcId> = steps.map(|(_, arc)| arc).collect();
            path.reverse();
            path
        })
    }
}

/// A cycle in the directed graph on `0..nodes`, in order.
pub fn find_cycle<I: Iterator<Item = usize>>(nodes: usize, successors: impl Fn(usize) -> I) -> Option<Vec<usize>> {
    find_cycle_from(0..nodes, nodes, successors)
}

/// A cycle that one of `starts` leads to. It keeps its own stack, so chains may be of any length.
pub fn find_cycle_from<I: Iterator<Item = usize>>(
    starts: impl IntoIterator<Item = usize>,
    nodes: usize,
    successors: impl Fn(usize) -> I,
) -> Option<Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; nodes];
    let mut stack = Vec::new();
    for start in starts {
        if marks[start] == Mark::New {
            marks[start] = Mark::Open;
            stack.push((start, successors(start)));
        }
        while let Some((node, rest)) = stack.last_mut() {
            match rest.next().map(|next| (next, marks[next])) {
                Some((next, Mark::New)) => {
                    marks[next] = Mark::Open;
                    stack.push((next, successors(next)));
                }
                Some((next, Mark::Open)) => {
                    return Some(stack.iter().map(|entry| entry.0).skip_while(|&node| node != next).collect());
                }
                Some((_, Mark::Done)) => {}
                None => {
                    marks[*node] = Mark::Done;
                    stack.pop();
                }
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{floyd_warshall, random_network};

    #[test]
    fn dijkstra_agrees_with_floyd_warshall() {
        for seed in 0..40 {
            let network = random_network(seed, 2..12);
            let (graph, truth) =
                (Graph::igp(&network), floyd_warshall(&network, &crate::graph::Availability::of(&network)));
            for router in network.nodes() {
                assert_eq!(graph.distances_from(router), truth[router]);
                assert_eq!(graph.distances_to(router), truth.iter().map(|row| row[router]).collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn a_cycle_is_found_at_the_end_of_a_long_chain() {
        let last = 200_000;
        let chain = |closed: bool| {
            move |node: usize| if node < last { Some(node + 1) } else { closed.then_some(last - 2) }.into_iter()
        };
        assert_eq!(find_cycle(last + 1, chain(true)), Some(vec![last - 2, last - 1, last]));
        assert_eq!(find_cycle(last + 1, chain(false)), None);
    }
}
