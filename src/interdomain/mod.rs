//! Gao-Rexford routes between all ASes, and how much longer than the shortest paths they are.

mod bits;
mod bitwise;
mod check;
mod explore;
mod fold;
mod plain;
#[cfg(test)]
mod tests;

pub use check::Check;
pub use explore::{Change, Comparison, Profile, apply};

use crate::control::Control;
use crate::error::Result;
use crate::graph::measures::{merge_tally, tally};
use crate::model::{AsGraph, AsIndex, Relation};
use crate::text::keywords;

keywords! {
    #[derive(Default)]
    pub enum Engine {
        /// The widest vectors that this processor has.
        #[default]
        Auto = "auto",
        Avx512 = "avx512",
        Avx2 = "avx2",
        Portable = "portable",
        /// One search for each destination: the reference that the others are tested against.
        Plain = "plain",
    }
}

/// How many of the most inflated pairs are kept.
const WORST: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Inflated {
    pub extra_hops: std::cmp::Reverse<u32>,
    pub from: AsIndex,
    pub to: AsIndex,
}

/// Counts of ordered pairs. Each histogram is indexed by hops.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Inflation {
    pub pairs: u64,
    /// By the [`Relation`] of the source's next hop.
    pub lengths: [Vec<u64>; 3],
    pub shortest: Vec<u64>,
    /// The policy path's hops beyond the shortest path's.
    pub extra: Vec<u64>,
    pub worst: Vec<Inflated>,
}

impl Inflation {
    pub fn routes(&self, kind: Relation) -> u64 {
        self.lengths[kind as usize].iter().sum()
    }

    /// The lengths of all policy routes.
    pub fn commercial(&self) -> Vec<u64> {
        let mut all = Vec::new();
        self.lengths.iter().for_each(|lengths| merge_tally(&mut all, lengths));
        all
    }

    /// Includes the pairs with no path at all.
    pub fn without_route(&self) -> u64 {
        self.pairs - self.extra.iter().sum::<u64>()
    }

    pub fn disconnected(&self) -> u64 {
        self.pairs - self.shortest.iter().sum::<u64>()
    }

    /// Counts each AS's route to itself as a customer route of no hops, as the report does.
    pub fn include_self_pairs(&mut self, ases: usize) {
        self.pairs += ases as u64;
        self.count(Relation::Customer, 0, 0, ases as u64);
    }

    fn count(&mut self, kind: Relation, length: usize, shortest: usize, pairs: u64) {
        tally(&mut self.lengths[kind as usize], length, pairs);
        tally(&mut self.shortest, shortest, pairs);
        tally(&mut self.extra, length - shortest, pairs);
    }

    /// The fewest extra hops that a pair needs to be noted.
    fn bar(&self) -> u32 {
        self.worst.get(WORST - 1).map_or(1, |last| last.extra_hops.0 + 1)
    }

    fn note(&mut self, pairs: impl IntoIterator<Item = Inflated>) {
        self.worst.extend(pairs);
        self.worst.sort_unstable();
        self.worst.dedup();
        self.worst.truncate(WORST);
    }

    fn merged(mut self, other: Self) -> Self {
        self.pairs += other.pairs;
        self.lengths.iter_mut().zip(&other.lengths).for_each(|(sum, more)| merge_tally(sum, more));
        merge_tally(&mut self.shortest, &other.shortest);
        merge_tally(&mut self.extra, &other.extra);
        self.note(other.worst);
        self
    }
}

/// Every ordered pair of two different ASes.
pub fn analyse(graph: &AsGraph, engine: Engine, control: &Control) -> Result<Inflation> {
    let found = if engine == Engine::Plain {
        plain::all_pairs(graph, control)
    } else {
        bitwise::all_pairs(graph, engine, control)
    }?;
    Ok(Inflation { pairs: (graph.len() * graph.len().saturating_sub(1)) as u64, ..found })
}
