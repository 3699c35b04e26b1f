//! Shortest paths inside a domain, each search made once and only when it is needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::layout::{Adjacency, Layout, VertexId};
use crate::model::{ArcId, Cost};

/// Which end of a path to search from. The answers are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lens {
    /// For one router and many destinations.
    From,
    /// For many routers and one destination.
    To,
}

/// By place in the domain.
#[derive(Debug)]
struct Tree {
    costs: Vec<Cost>,
    /// Places in `sets`. A search toward the root has none.
    first_hops: Vec<u32>,
    sets: Vec<Vec<ArcId>>,
}

impl Tree {
    fn new(layout: &Layout, root: VertexId, lens: Lens) -> Self {
        let (size, start) = (layout.domains[layout.vertices[root].domain].len(), layout.vertices[root].place);
        let first_hops = vec![0; if lens == Lens::From { size } else { 0 }];
        let mut tree = Self { costs: vec![Cost::UNREACHABLE; size], first_hops, sets: vec![Vec::new()] };
        tree.costs[start] = Cost::ZERO;
        let mut open = BinaryHeap::from([Reverse((Cost::ZERO, root))]);
        while let Some(Reverse((cost, id))) = open.pop() {
            let here = &layout.vertices[id];
            if cost > tree.costs[here.place] || id != root && !here.is_transit {
                continue;
            }
            for adjacency in &here.adjacencies {
                let total = cost + if lens == Lens::From { adjacency.cost } else { adjacency.cost_back };
                let there = layout.vertices[adjacency.to].place;
                let known = tree.costs[there];
                if total < known {
                    tree.costs[there] = total;
                    open.push(Reverse((total, adjacency.to)));
                }
                if lens == Lens::From && total <= known && total.is_reachable() {
                    let set = if id == root { tree.add_set(vec![adjacency.arc]) } else { tree.first_hops[here.place] };
                    tree.first_hops[there] = if total < known { set } else { tree.union(set, tree.first_hops[there]) };
                }
            }
        }
        tree
    }

    fn add_set(&mut self, set: Vec<ArcId>) -> u32 {
        self.sets.push(set);
        self.sets.len() as u32 - 1
    }

    fn union(&mut self, a: u32, b: u32) -> u32 {
        let mut both = [&self.sets[a as usize][..], &self.sets[b as usize]].concat();
        both.sort_unstable();
        both.dedup();
        if both.len() == self.sets[b as usize].len() { b } else { self.add_set(both) }
    }
}

#[derive(Debug)]
pub struct Trees(Vec<[OnceLock<Tree>; 2]>);

impl Trees {
    pub fn new(layout: &Layout) -> Self {
        Self(layout.vertices.iter().map(|_| Default::default()).collect())
    }

    fn tree(&self, layout: &Layout, root: VertexId, lens: Lens) -> &Tree {
        self.0[root][lens as usize].get_or_init(|| Tree::new(layout, root, lens))
    }

    /// The two must be in one domain.
    pub fn cost(&self, layout: &Layout, [from, to]: [VertexId; 2], lens: Lens) -> Cost {
        let (root, other) = if lens == Lens::From { (from, to) } else { (to, from) };
        if from == to { Cost::ZERO } else { self.tree(layout, root, lens).costs[layout.vertices[other].place] }
    }

    pub fn first_hops(&self, layout: &Layout, [from, to]: [VertexId; 2], lens: Lens) -> Vec<ArcId> {
        if from == to {
            return Vec::new();
        } else if lens == Lens::From {
            let tree = self.tree(layout, from, lens);
            return tree.sets[tree.first_hops[layout.vertices[to].place] as usize].clone();
        }
        let (costs, own) = (&self.tree(layout, to, lens).costs, &layout.vertices[from]);
        let is_on_the_way = |adjacency: &&Adjacency| {
            let next = &layout.vertices[adjacency.to];
            (next.is_transit || adjacency.to == to) && adjacency.cost + costs[next.place] == costs[own.place]
        };
        own.adjacencies.iter().filter(is_on_the_way).map(|adjacency| adjacency.arc).collect()
    }
}
