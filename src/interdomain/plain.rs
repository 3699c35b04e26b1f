//! Routes toward one destination, by plain searches.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{Inflated, Inflation};
use crate::control::Control;
use crate::error::Result;
use crate::graph::NO_HOPS;
use crate::graph::measures::tally;
use crate::model::{AsGraph, AsIndex, Relation};

/// Every AS's route to one destination, and its distance.
#[derive(Debug, Clone, Default)]
pub struct Routes {
    pub kind: Vec<Relation>,
    /// [`NO_HOPS`] where there is no route.
    pub length: Vec<u32>,
    pub shortest: Vec<u32>,
    queue: Vec<AsIndex>,
    descending: Vec<AsIndex>,
}

impl Routes {
    pub fn toward(graph: &AsGraph, destination: AsIndex) -> Self {
        let mut routes = Self::default();
        routes.compute(graph, destination);
        routes
    }

    fn compute(&mut self, graph: &AsGraph, destination: AsIndex) {
        let Self { kind, length, shortest, queue, descending } = self;
        kind.resize(graph.len(), Relation::Customer);
        for table in [&mut *length, &mut *shortest] {
            table.clear();
            table.resize(graph.len(), NO_HOPS);
            table[destination as usize] = 0;
        }
        let reach = |table: &mut [u32], from: AsIndex, others: &[AsIndex], queue: &mut Vec<AsIndex>| {
            let hops = table[from as usize] + 1;
            for &other in others {
                if table[other as usize] == NO_HOPS {
                    table[other as usize] = hops;
                    queue.push(other);
                }
            }
        };
        let mut search = |table: &mut [u32], relations: &[Relation]| {
            queue.clear();
            queue.push(destination);
            let mut next = 0;
            while let Some(&from) = queue.get(next) {
                next += 1;
                for &relation in relations {
                    reach(table, from, graph.neighbours(from, relation), queue);
                }
            }
        };
        search(shortest, Relation::ALL);
        search(length, &[Relation::Provider]);
        let customers = queue.len();
        (0..customers).for_each(|at| reach(length, queue[at], graph.peers.of(queue[at]), queue));
        // Provider routes descend from three lists that are each in order of length, so the shortest head goes next.
        descending.clear();
        let mut next = [0, customers, 0];
        loop {
            let heads = [queue[..customers].get(next[0]), queue.get(next[1]), descending.get(next[2])];
            let Some((list, from)) =
                (0..3).filter_map(|list| Some((list, *heads[list]?))).min_by_key(|head| length[head.1 as usize])
            else {
                break;
            };
            next[list] += 1;
            kind[from as usize] = Relation::ALL[list];
            reach(length, from, graph.customers.of(from), descending);
        }
    }

    /// Adds the pairs that end at `destination`.
    pub fn count_into(&self, destination: AsIndex, sum: &mut Inflation) {
        for (from, ((&kind, &length), &shortest)) in (0..).zip(self.kind.iter().zip(&self.length).zip(&self.shortest)) {
            match (length, shortest) {
                (_, 0 | NO_HOPS) => {}
                (NO_HOPS, _) => tally(&mut sum.shortest, shortest as usize, 1),
                _ => {
                    sum.count(kind, length as usize, shortest as usize, 1);
                    if length - shortest >= sum.bar() {
                        sum.note([Inflated { extra_hops: Reverse(length - shortest), from, to: destination }]);
                    }
                }
            }
        }
    }
}

pub fn all_pairs(graph: &AsGraph, control: &Control) -> Result<Inflation> {
    control.begin("searching from each destination", graph.len());
    let chunk = |destinations: &[AsIndex]| {
        let (mut routes, mut sum) = (Routes::default(), Inflation::default());
        for &destination in destinations {
            control.check()?;
            routes.compute(graph, destination);
            routes.count_into(destination, &mut sum);
        }
        control.advance(destinations.len());
        Ok(sum)
    };
    graph
        .indices()
        .collect::<Vec<_>>()
        .par_chunks(256)
        .map(chunk)
        .try_reduce(Inflation::default, |a, b| Ok(a.merged(b)))
}
