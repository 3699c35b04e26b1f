//! Shrinking the graph without changing any answer.
//!
//! A tree of single-homed customers reaches everything through its root, so the root stands for it, with a count of ASes
//! at each depth. Stubs with the same providers and no peers have the same routes, so one stands for all.

use rustc_hash::FxHashMap;

use super::Inflation;
use crate::graph::measures::tally;
use crate::model::{AsGraph, AsIndex, Neighbours, Relation};

/// The ASes that are left, renumbered so that those with many links lie together in memory.
pub struct Core {
    pub original: Vec<AsIndex>,
    /// How many ASes each stands for, by their depth below it.
    pub profiles: Vec<Vec<u32>>,
    pub providers: Neighbours,
    pub customers: Neighbours,
    pub peers: Neighbours,
    pub all: Neighbours,
    /// The pairs that one of them stands for at both ends.
    pub inner: Inflation,
}

/// Returns each root's profile; a folded AS's is empty.
fn fold_trees(graph: &AsGraph, inner: &mut Inflation) -> Vec<Vec<u32>> {
    let hangs = |index: AsIndex| graph.providers.of(index).len() == 1 && graph.peers.of(index).is_empty();
    let mut unfolded: Vec<usize> = graph.indices().map(|index| graph.customers.of(index).len()).collect();
    let mut ready: Vec<AsIndex> =
        graph.indices().filter(|&index| hangs(index) && unfolded[index as usize] == 0).collect();
    // The ASes below each, deepest first, so that a chain grows at the cheap end.
    let mut below: Vec<Vec<u32>> = vec![Vec::new(); graph.len()];
    let mut folded = vec![false; graph.len()];
    let mut across: Vec<u64> = Vec::new();
    while let Some(child) = ready.pop() {
        let parent = graph.providers.of(child)[0] as usize;
        let mut branch = std::mem::take(&mut below[child as usize]);
        branch.push(1);
        if branch.len() > below[parent].len() {
            std::mem::swap(&mut branch, &mut below[parent]);
        }
        let others = &mut below[parent];
        across.resize(across.len().max(branch.len() + others.len() + 1), 0);
        for (depth, &count) in (1..).zip(branch.iter().rev()) {
            across[depth + 1..]
                .iter_mut()
                .zip(others.iter().rev())
                .for_each(|(pairs, &other)| *pairs += 2 * u64::from(count) * u64::from(other));
        }
        others.iter_mut().rev().zip(branch.iter().rev()).for_each(|(sum, count)| *sum += count);
        folded[child as usize] = true;
        unfolded[parent] -= 1;
        ready.extend((unfolded[parent] == 0 && hangs(parent as AsIndex)).then_some(parent as AsIndex));
    }
    across.iter().enumerate().for_each(|(hops, &pairs)| inner.count(Relation::Provider, hops, hops, pairs));
    let mut by_depth = Vec::new();
    for counts in &below {
        (1..).zip(counts.iter().rev()).for_each(|(depth, &count)| tally(&mut by_depth, depth, count.into()));
    }
    // An AS at some depth has one ancestor at each distance up to that.
    let mut deeper = 0;
    for hops in (1..by_depth.len()).rev() {
        deeper += by_depth[hops];
        for kind in [Relation::Customer, Relation::Provider] {
            inner.count(kind, hops, hops, deeper);
        }
    }
    below
        .into_iter()
        .zip(folded)
        .map(
            |(counts, folded)| {
                if folded { Vec::new() } else { [1].into_iter().chain(counts.into_iter().rev()).collect() }
            },
        )
        .collect()
}

impl Core {
    pub fn of(graph: &AsGraph) -> Self {
        let mut inner = Inflation::default();
        let mut profiles = fold_trees(graph, &mut inner);
        let mut twins: FxHashMap<&[AsIndex], usize> = FxHashMap::default();
        for index in graph.indices().filter(|&index| {
            graph.providers.of(index).len() > 1 && graph.degree(index) == graph.providers.of(index).len()
        }) {
            let first = *twins.entry(graph.providers.of(index)).or_insert(index as usize);
            if first != index as usize {
                inner.count(Relation::Provider, 2, 2, 2 * u64::from(profiles[first][0]));
                profiles[first][0] += 1;
                profiles[index as usize].clear();
            }
        }
        let mut original: Vec<AsIndex> =
            graph.indices().filter(|&index| !profiles[index as usize].is_empty()).collect();
        let main_provider =
            |index: AsIndex| graph.providers.of(index).iter().copied().max_by_key(|&provider| graph.degree(provider));
        original.sort_by_cached_key(|&index| {
            (graph.customers.of(index).is_empty(), std::cmp::Reverse(graph.degree(index).max(4)), main_provider(index))
        });
        let mut place = vec![None; graph.len()];
        (0..).zip(&original).for_each(|(new, &old)| place[old as usize] = Some(new));
        // Listing each link from its far end, in the new order, leaves every list sorted.
        let lists = |relations: &[Relation]| {
            let links = (0..).zip(&original).flat_map(|(new, &old)| {
                relations
                    .iter()
                    .flat_map(move |&relation| graph.neighbours(old, relation.opposite()))
                    .map(move |&other| (other, new))
            });
            Neighbours::new(original.len(), &links.filter_map(|(other, new)| Some((place[other as usize]?, new))))
        };
        let [customers, peers, providers] =
            [Relation::Customer, Relation::Peer, Relation::Provider].map(|relation| lists(&[relation]));
        let all = lists(Relation::ALL);
        Self {
            profiles: original.iter().map(|&old| std::mem::take(&mut profiles[old as usize])).collect(),
            original,
            providers,
            customers,
            peers,
            all,
            inner,
        }
    }

    pub fn len(&self) -> usize {
        self.original.len()
    }

    /// Each AS's place in a depth-first walk down the customer links. Destinations near in it have routes of like lengths.
    pub fn walk_order(&self) -> Vec<u32> {
        let (mut order, mut next) = (vec![u32::MAX; self.len()], 0);
        let mut open: Vec<AsIndex> = (0..self.len() as AsIndex).rev().collect();
        while let Some(index) = open.pop() {
            if order[index as usize] == u32::MAX {
                (order[index as usize], next) = (next, next + 1);
                open.extend(self.customers.of(index));
            }
        }
        order
    }
}
