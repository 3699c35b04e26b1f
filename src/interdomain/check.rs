//! Whether an AS graph is one that the Gao-Rexford model is meant for.

use crate::graph::find_cycle;
use crate::model::{AsGraph, AsIndex, Asn, Relation};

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
    /// Every two ASes without a provider must be peers. How many are not, and the first thousand, the largest first.
    pub missing_count: u64,
    pub missing_peerings: Vec<[Asn; 2]>,
}

impl Check {
    pub fn of(graph: &AsGraph) -> Self {
        let is_top = |index: &AsIndex| graph.providers.of(*index).is_empty();
        let mut tops: Vec<AsIndex> = graph.indices().filter(is_top).collect();
        tops.sort_by_key(|&index| std::cmp::Reverse(graph.customers.of(index).len()));
        let transit = graph.indices().filter(|index| !is_top(index) && !graph.customers.of(*index).is_empty()).count();
        let cycle = find_cycle(graph.len(), |index| {
            graph.providers.of(index as AsIndex).iter().map(|&provider| provider as usize)
        });
        let peered = tops.iter().flat_map(|&index| graph.peers.of(index)).filter(|peer| is_top(peer)).count();
        let pairs = tops.iter().enumerate().flat_map(|(at, &b)| tops[..at].iter().map(move |&a| [a, b]));
        Self {
            tier_one: tops.len(),
            transit,
            stubs: graph.len() - tops.len() - transit,
            transit_links: graph.customers.total(),
            peerings: graph.peers.total() / 2,
            provider_cycle: cycle.map(|cycle| cycle.into_iter().map(|index| graph.asn(index as AsIndex)).collect()),
            missing_count: (tops.len() * tops.len().saturating_sub(1) - peered) as u64 / 2,
            missing_peerings: pairs
                .filter(|&[a, b]| graph.relation(a, b) != Some(Relation::Peer))
                .take(1000)
                .map(|pair| pair.map(|index| graph.asn(index)))
                .collect(),
        }
    }
}
