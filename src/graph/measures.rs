//! Measures that characterise a topology.

use petgraph::graph::{NodeIndex, UnGraph};
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::flow::FlowNetwork;
use super::{Availability, Graph, NO_HOPS};
use crate::control::rng;
use crate::model::{Cost, LinkId, Network, RouterId};

/// The least, mean and greatest of some numbers, and their sample variance.
#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize)]
pub struct Spread {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
    pub variance: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let Some(&first) = values.first() else { return Self::default() };
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Self {
            min: values.iter().copied().fold(first, f64::min),
            mean,
            max: values.iter().copied().fold(first, f64::max),
            variance: values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1).max(1) as f64,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Measures {
    pub components: usize,
    pub degree: Spread,
    /// How many ordered pairs are so many hops apart.
    pub hops: Vec<u64>,
    pub cost_diameter: Cost,
    /// Paths between two routers that share no other router.
    pub diversity: Spread,
    /// The fewest links whose loss splits the network.
    pub edge_connectivity: usize,
    pub bridges: Vec<LinkId>,
    pub cut_routers: Vec<RouterId>,
    /// The network is so large that these were measured on a seeded sample.
    pub sampled: Vec<&'static str>,
}

/// Roughly how many edges one measure may visit.
const BUDGET: usize = 6_000_000;

impl Measures {
    pub fn of(network: &Network) -> Self {
        let graph = Availability::of(network).physical(network);
        let routers: Vec<RouterId> = network.routers().collect();
        let searches = (BUDGET / (network.links.len() * 2 + routers.len() + 1)).max(4);
        let mut sampled = Vec::new();
        let mut sample = |what, most: usize| -> Vec<RouterId> {
            sampled.extend((routers.len() > most).then_some(what));
            routers.sample(&mut rng(1, 0), most).copied().collect()
        };
        let (hops, cost_diameter) = distances(&graph, &sample("distances", searches));
        let diversity = diversity(&graph, &sample("path diversity", searches.isqrt().max(2)));
        let (bridges, cut_routers) = weak_points(&graph);
        let components = graph.components(&routers).len();
        let least_degree = routers.iter().map(|&router| graph.edges(router).len()).min().unwrap_or(0);
        let edge_connectivity = match (components, bridges.is_empty()) {
            (1, false) => 1,
            (1, true) if least_degree <= 2 => least_degree,
            (1, true) => least_cut(&graph, &sample("edge connectivity", searches)).min(least_degree),
            _ => 0,
        };
        let degree = Spread::of(routers.iter().map(|&router| graph.edges(router).len() as f64));
        Self { components, degree, hops, cost_diameter, diversity, edge_connectivity, bridges, cut_routers, sampled }
    }

    pub fn hop_diameter(&self) -> usize {
        self.hops.len().saturating_sub(1)
    }

    pub fn mean_hops(&self) -> f64 {
        mean_index(&self.hops)
    }
}

/// The mean of a histogram whose index is the value.
pub fn mean_index(histogram: &[u64]) -> f64 {
    let weighted: f64 = histogram.iter().enumerate().map(|(value, &times)| value as f64 * times as f64).sum();
    weighted / histogram.iter().sum::<u64>().max(1) as f64
}

/// Adds to a histogram, which grows as needed.
pub fn tally(histogram: &mut Vec<u64>, value: usize, times: u64) {
    if times > 0 {
        if histogram.len() <= value {
            histogram.resize(value + 1, 0);
        }
        histogram[value] += times;
    }
}

pub fn merge_tally(histogram: &mut Vec<u64>, other: &[u64]) {
    other.iter().enumerate().for_each(|(value, &times)| tally(histogram, value, times));
}

fn distances(graph: &Graph, sources: &[RouterId]) -> (Vec<u64>, Cost) {
    let from = |&source: &RouterId| {
        let mut histogram = Vec::new();
        for hops in graph.hops_from(source).into_iter().filter(|&hops| hops != 0 && hops != NO_HOPS) {
            tally(&mut histogram, hops as usize, 1);
        }
        (
            histogram,
            graph.distances_from(source).into_iter().filter(|cost| cost.is_reachable()).max().unwrap_or_default(),
        )
    };
    sources.par_iter().map(from).reduce(Default::default, |(mut all, widest), (more, width)| {
        merge_tally(&mut all, &more);
        (all, widest.max(width))
    })
}

fn diversity(graph: &Graph, among: &[RouterId]) -> Spread {
    // Each router becomes an entrance and an exit with room for one path between them.
    let inner = graph.nodes().map(|router| (2 * router.index(), 2 * router.index() + 1, 1.0));
    let outer = graph
        .nodes()
        .flat_map(|from| graph.neighbours(from).map(move |to| (2 * from.index() + 1, 2 * to.index(), 1.0)));
    let mut flows = FlowNetwork::new(2 * graph.len(), inner.chain(outer));
    let pairs =
        among.iter().enumerate().flat_map(|(at, a)| among[at + 1..].iter().map(move |b| (a.index(), b.index())));
    Spread::of(pairs.map(|(a, b)| flows.max_flow(2 * a + 1, 2 * b)))
}

fn least_cut(graph: &Graph, among: &[RouterId]) -> usize {
    let arcs =
        graph.nodes().flat_map(|from| graph.edges(from).iter().map(move |edge| (from.index(), edge.to.index(), 1.0)));
    let mut flows = FlowNetwork::new(graph.len(), arcs);
    among[1..].iter().map(|other| flows.max_flow(among[0].index(), other.index()) as usize).min().unwrap_or(0)
}

/// The links and the routers whose loss alone splits a part of the network.
fn weak_points(graph: &Graph) -> (Vec<LinkId>, Vec<RouterId>) {
    let mut simple: UnGraph<(), Option<LinkId>> = UnGraph::default();
    graph.nodes().for_each(|_| _ = simple.add_node(()));
    for from in graph.nodes() {
        for parallel in graph.edges(from).chunk_by(|a, b| a.to == b.to).filter(|parallel| from < parallel[0].to) {
            let only_link = (parallel.len() == 1).then(|| parallel[0].arc.link());
            simple.add_edge(NodeIndex::new(from.index()), NodeIndex::new(parallel[0].to.index()), only_link);
        }
    }
    let mut bridges: Vec<LinkId> = petgraph::algo::bridges(&simple).filter_map(|edge| *edge.weight()).collect();
    let cuts = petgraph::algo::articulation_points::articulation_points(&simple);
    let mut cut_routers: Vec<RouterId> = cuts.into_iter().map(|node| RouterId::new(node.index())).collect();
    bridges.sort_unstable();
    cut_routers.sort_unstable();
    (bridges, cut_routers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Failure;
    use crate::testing::{network, random_network};

    #[test]
    fn weak_points_are_those_whose_loss_adds_a_component() {
        for seed in 0..60 {
            let network = random_network(seed, 2..10);
            let parts = |failure| {
                let state = Availability::under(&network, failure);
                state
                    .igp(&network)
                    .components(&network.routers().filter(|&router| state.router_up[router]).collect::<Vec<_>>())
                    .len()
            };
            let measures = Measures::of(&network);
            let bridges: Vec<_> =
                network.link_ids().filter(|&link| parts(Some(Failure::Link(link))) > parts(None)).collect();
            let cuts: Vec<_> =
                network.routers().filter(|&router| parts(Some(Failure::Router(router))) > parts(None)).collect();
            assert_eq!((measures.bridges, measures.cut_routers), (bridges, cuts), "seed {seed}");
        }
    }

    #[test]
    fn two_cliques_joined_by_two_links_are_two_connected() {
        let measures = Measures::of(&network("A-B A-C A-D B-C B-D C-D E-F E-G E-H F-G F-H G-H A-E B-F"));
        assert_eq!((measures.edge_connectivity, measures.hop_diameter()), (2, 3));
        assert_eq!((measures.diversity.min as u32, measures.diversity.max as u32), (2, 4));
    }
}
