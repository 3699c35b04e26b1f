//! Whether an AS graph is one that the Gao-Rexford model is meant for.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::find_cycle;
use crate::model::{AsGraph, AsIndex, Asn};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Check {
    /// ASes without a provider; with a provider and a customer; and the rest.
    pub tier_one: usize,
    pub transit: usize,
    pub stubs: usize,
    pub transit_links: usize,
    pub peerings: usize,
    /// Each is a customer of the next, and the last of the first.
    pub provider_cycle: Option<Vec<Asn>>,
    /// The provider cycles that have no provider above them, and so stand where a tier-1 would.
    pub top_cycles: usize,
    /// The fewest peerings that give every pair of ASes a route: how many, and the first thousand, the largest first.
    pub missing_count: u64,
    pub missing_peerings: Vec<[Asn; 2]>,
}

/// The tops of the hierarchy: each AS without a provider, and each knot of provider cycles without one outside it.
///
/// Every AS has a top above it, and a route from one top to another can only be a peering between the two. So every
/// pair has a route exactly when every two tops peer.
fn tops(graph: &AsGraph, has_cycle: bool) -> Vec<Vec<AsIndex>> {
    if !has_cycle {
        return graph
            .indices()
            .filter(|&index| graph.providers.of(index).is_empty())
            .map(|index| vec![index])
            .collect();
    }
    let mut upward = DiGraph::<(), ()>::new();
    graph.indices().for_each(|_| _ = upward.add_node(()));
    upward.extend_with_edges(graph.providers.pairs());
    let members = |knot: Vec<NodeIndex>| {
        let mut members: Vec<AsIndex> = knot.into_iter().map(|node| node.index() as AsIndex).collect();
        members.sort_unstable();
        members
    };
    let is_top = |knot: &Vec<AsIndex>| {
        knot.iter().flat_map(|&index| graph.providers.of(index)).all(|provider| knot.binary_search(provider).is_ok())
    };
    let mut tops: Vec<Vec<AsIndex>> = kosaraju_scc(&upward).into_iter().map(members).filter(is_top).collect();
    tops.sort_unstable();
    tops
}

impl Check {
    pub fn of(graph: &AsGraph) -> Self {
        let has_provider = |index: &AsIndex| !graph.providers.of(*index).is_empty();
        let tier_one = graph.indices().filter(|index| !has_provider(index)).count();
        let transit =
            graph.indices().filter(has_provider).filter(|&index| !graph.customers.of(index).is_empty()).count();
        let cycle = find_cycle(graph.len(), |index| {
            graph.providers.of(index as AsIndex).iter().map(|&provider| provider as usize)
        });
        let mut tops = tops(graph, cycle.is_some());
        tops.sort_by_key(|top| std::cmp::Reverse(graph.customers.of(top[0]).len()));
        let top_of: FxHashMap<AsIndex, usize> =
            tops.iter().enumerate().flat_map(|(at, top)| top.iter().map(move |&index| (index, at))).collect();
        let peered: FxHashSet<[usize; 2]> = top_of
            .iter()
            .flat_map(|(&index, &own)| graph.peers.of(index).iter().map(move |peer| (own, peer)))
            .filter_map(|(own, peer)| Some([own, *top_of.get(peer).filter(|&&other| own < other)?]))
            .collect();
        let pairs = (0..tops.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
        Self {
            tier_one,
            transit,
            stubs: graph.len() - tier_one - transit,
            transit_links: graph.customers.total(),
            peerings: graph.peers.total() / 2,
            provider_cycle: cycle.map(|cycle| cycle.into_iter().map(|index| graph.asn(index as AsIndex)).collect()),
            top_cycles: tops.len() - tier_one,
            missing_count: (tops.len() * tops.len().saturating_sub(1) / 2 - peered.len()) as u64,
            missing_peerings: pairs
                .filter(|pair| !peered.contains(pair))
                .take(1000)
                .map(|pair| pair.map(|top| graph.asn(tops[top][0])))
                .collect(),
        }
    }
}
