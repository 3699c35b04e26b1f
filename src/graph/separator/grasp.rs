//! The thesis's GRASP (10.1): grow two sides from two routers until only the separator is left between them.

use rand::RngExt;
use rayon::prelude::*;

use super::Subgraph;
use crate::control::{Control, Rng, rng};
use crate::error::Result;

#[derive(Debug, Clone, Copy)]
pub struct Grasp {
    pub iterations: usize,
    /// How much worse the balance may get for a smaller separator.
    pub alpha: f64,
    /// How much larger the separator may get for a better balance.
    pub beta: f64,
    /// How far one side may outgrow the other.
    pub gamma: f64,
}

#[derive(Debug, Clone, Copy)]
struct Score {
    size: usize,
    imbalance: usize,
}

/// One growth. `side[v]` is 0 or 1, or `BETWEEN` while `v` is in the separator.
struct Growth {
    side: Vec<u8>,
    /// A bit for each side that a router touches.
    touches: Vec<u8>,
    frontier: [Vec<u32>; 2],
    sizes: [usize; 2],
}

const BETWEEN: u8 = 2;

impl Growth {
    fn new(size: usize) -> Self {
        Self { side: vec![BETWEEN; size], touches: vec![0; size], frontier: Default::default(), sizes: [0; 2] }
    }

    fn join(&mut self, graph: &Subgraph, router: u32, side: usize) {
        self.side[router as usize] = side as u8;
        self.sizes[side] += 1;
        for &next in &graph.neighbours[router as usize] {
            if self.touches[next as usize] == 0 {
                self.frontier[side].push(next);
            }
            self.touches[next as usize] |= 1 << side;
        }
    }

    /// Moves a random candidate to `side`. False if it has none.
    fn extend(&mut self, graph: &Subgraph, side: usize, rng: &mut Rng) -> bool {
        while !self.frontier[side].is_empty() {
            let router = self.frontier[side].swap_remove(rng.random_range(0..self.frontier[side].len()));
            if self.side[router as usize] == BETWEEN && self.touches[router as usize] == 1 << side {
                self.join(graph, router, side);
                return true;
            }
        }
        false
    }

    fn run(&mut self, graph: &Subgraph, gamma: f64, rng: &mut Rng) -> Score {
        self.side.fill(BETWEEN);
        self.touches.fill(0);
        self.frontier.iter_mut().for_each(Vec::clear);
        self.sizes = [0; 2];
        let size = graph.len() as u32;
        let first = loop {
            let router = rng.random_range(0..size);
            if graph.neighbours[router as usize].len() + 1 < graph.len() {
                break router;
            }
        };
        self.join(graph, first, 0);
        let second = loop {
            let router = rng.random_range(0..size);
            if router != first && self.touches[router as usize] == 0 {
                break router;
            }
        };
        self.join(graph, second, 1);
        loop {
            let before = self.sizes;
            for side in 0..2 {
                // With `<=`, a gamma of 0 still lets the sides take turns.
                while self.sizes[side] as f64 <= self.sizes[1 - side] as f64 * (1.0 + gamma)
                    && self.extend(graph, side, rng)
                {}
            }
            if self.sizes == before {
                return Score { size: graph.len() - before[0] - before[1], imbalance: before[0].abs_diff(before[1]) };
            }
        }
    }

    /// Frees the routers that separate nothing: those left over when one side could grow no further.
    fn trim(&self) -> Vec<bool> {
        let smaller = usize::from(self.sizes[1] < self.sizes[0]);
        self.touches
            .iter()
            .zip(&self.side)
            .map(|(touches, &side)| side == BETWEEN && touches & (1 << smaller) != 0)
            .collect()
    }
}

impl Grasp {
    fn is_better(&self, new: Score, old: Score) -> bool {
        if new.size < old.size {
            // Each router saved must join a side, so it is forgiven. Else a perfect balance could never be left.
            new.imbalance as f64 <= (1.0 + self.alpha) * old.imbalance as f64 + (old.size - new.size) as f64
        } else {
            new.size as f64 <= (1.0 + self.beta) * old.size as f64 && new.imbalance < old.imbalance
        }
    }

    /// The graph must not be complete. Returns, for each router, whether it is in the separator.
    pub(super) fn search(&self, graph: &Subgraph, source: &mut Rng, control: &Control) -> Result<Vec<bool>> {
        const BATCH: usize = 1024;
        let seed: u64 = source.random();
        let attempt = |growth: &mut Growth, round: usize| growth.run(graph, self.gamma, &mut rng(seed, round as u64));
        // A small graph has few pairs to start from, and more rounds would only repeat them.
        let rounds = self.iterations.min(graph.len().pow(2) * 4);
        let mut growth = Growth::new(graph.len());
        let mut best = (0, attempt(&mut growth, 0));
        for start in (1..rounds).step_by(BATCH) {
            control.check()?;
            let batch = start..rounds.min(start + BATCH);
            let scores: Vec<Score> = if graph.len() < 64 {
                batch.clone().map(|round| attempt(&mut growth, round)).collect()
            } else {
                batch.clone().into_par_iter().map_init(|| Growth::new(graph.len()), attempt).collect()
            };
            best = batch.zip(scores).fold(best, |best, new| if self.is_better(new.1, best.1) { new } else { best });
        }
        attempt(&mut growth, best.0);
        Ok(growth.trim())
    }
}
