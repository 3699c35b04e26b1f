//! The protected pairs' maximum flows, kept up to date as the links fill.
//!
//! Each flow is the very one that a fresh search would find. That search takes the first of the shortest augmenting
//! paths, so it depends only on which arcs are full after each. A pair therefore keeps its paths, and replays them for as
//! long as the same arcs fill. It needs even that only if a link now has no more room than the pair once used of it.

use crate::control::Control;
use crate::graph::flow::{Augmentations, FlowNetwork};
use crate::model::{ArcId, RouterId};
use crate::te::Ledger;
use crate::text::keywords;

keywords! {
    pub enum Weight {
        Share = "flow-share",
        Critical = "critical-links",
    }
}

/// One arc of one pair's flow.
#[derive(Debug, Clone, Copy)]
struct Use {
    arc: u32,
    /// The pair's place among the arc's [`Users`].
    slot: u32,
    /// What it adds to the arc's sum.
    adds: i64,
    /// What that place holds.
    limit: f32,
}

#[derive(Debug, Clone, Default)]
struct Pair {
    paths: Augmentations,
    uses: Vec<Use>,
}

/// The pairs that use one arc.
#[derive(Debug, Clone, Default)]
struct Users {
    pairs: Vec<u32>,
    /// No less than the most that each had on the arc after any of its paths. A free slot has less than nothing.
    peaks: Vec<f32>,
    free_slots: Vec<u32>,
}

impl Users {
    fn join(&mut self, pair: u32) -> u32 {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.pairs.push(0);
            self.peaks.push(0.0);
            self.pairs.len() as u32 - 1
        });
        self.pairs[slot as usize] = pair;
        slot
    }

    fn leave(&mut self, slot: u32) {
        self.peaks[slot as usize] = f32::NEG_INFINITY;
        self.free_slots.push(slot);
    }
}

pub struct Interference {
    weight: Weight,
    /// In the order of the flow network's, as are `users` and `sums`.
    arcs: Vec<ArcId>,
    all_arcs: usize,
    flows: FlowNetwork,
    /// In order, and beside `pairs`.
    ends: Vec<[RouterId; 2]>,
    pairs: Vec<Pair>,
    users: Vec<Users>,
    /// Whole numbers of `1 / unit`, so that taking a pair out and putting it back leaves no trace.
    sums: Vec<i64>,
    unit: f64,
    is_started: bool,
}

impl Interference {
    pub fn new(ledger: &Ledger<'_>, ends: Vec<[RouterId; 2]>, weight: Weight) -> Self {
        let (network, arcs) = (ledger.network, ledger.graph.arcs().collect::<Vec<_>>());
        let triple = |&arc: &ArcId| (network.tail(arc).index(), network.head(arc).index(), ledger.capacities[arc]);
        Self {
            weight,
            flows: FlowNetwork::new(ledger.graph.len(), arcs.iter().map(triple)),
            all_arcs: ledger.capacities.len(),
            pairs: vec![Pair::default(); ends.len()],
            users: vec![Users::default(); arcs.len()],
            sums: vec![0; arcs.len()],
            unit: ((1u64 << 61) / ends.len().next_power_of_two() as u64) as f64,
            is_started: false,
            arcs,
            ends,
        }
    }

    /// Brings the flows up to date with the room that each arc now has. A stop leaves them spoiled.
    pub fn update(&mut self, free: impl Fn(ArcId) -> f64, control: &Control) {
        let (mut is_due, mut starts_again) =
            (fixedbitset::FixedBitSet::with_capacity(self.pairs.len()), !self.is_started);
        let negligible = self.flows.negligible();
        for (index, &arc) in self.arcs.iter().enumerate() {
            let (before, now) = (self.flows.capacity(index), free(arc));
            // New room may open any pair a shorter path, and a link that fills may make others critical.
            let has_filled = now <= negligible && before > negligible;
            starts_again |= now > before || has_filled && self.weight == Weight::Critical;
            if now < before {
                let Users { pairs, peaks, .. } = &self.users[index];
                let threshold = ((now - 4.0 * negligible) as f32).next_down();
                is_due.extend(peaks.iter().zip(pairs).filter(|user| *user.0 >= threshold).map(|user| *user.1 as usize));
            }
            self.flows.set_capacity(index, now);
        }
        if starts_again {
            is_due.insert_range(..);
            self.pairs.iter_mut().for_each(|pair| pair.paths = Augmentations::default());
        }
        self.is_started = true;
        for (number, at) in is_due.ones().enumerate() {
            if number % 1024 == 1023 && control.should_stop() {
                return;
            }
            self.renew(at);
        }
    }

    fn renew(&mut self, at: usize) {
        let (flows, users, sums) = (&mut self.flows, &mut self.users, &mut self.sums);
        let ([from, to], pair) = (self.ends[at], &mut self.pairs[at]);
        let (total, is_same) = flows.max_flow_again(from.index(), to.index(), &mut pair.paths);
        if !is_same {
            for old in pair.uses.drain(..) {
                users[old.arc as usize].leave(old.slot);
                sums[old.arc as usize] -= old.adds;
            }
            for arc in pair.paths.arcs() {
                let adds = i64::from(self.weight == Weight::Critical && flows.is_critical(arc as usize));
                sums[arc as usize] += adds;
                pair.uses.push(Use { arc, slot: users[arc as usize].join(at as u32), adds, limit: f32::NEG_INFINITY });
            }
        }
        let per_megabit = self.unit / total;
        for used in &mut pair.uses {
            let (flow, peak) = flows.take(used.arc as usize);
            if self.weight == Weight::Share {
                let adds = (flow * per_megabit) as i64;
                sums[used.arc as usize] += adds - std::mem::replace(&mut used.adds, adds);
            }
            // Writing to the arc's list is what costs most, so a peak that has only sunk a little is left as it was.
            if !(f64::from(used.limit) * 0.99..=f64::from(used.limit)).contains(&peak) {
                used.limit = (peak as f32).next_up();
                users[used.arc as usize].peaks[used.slot as usize] = used.limit;
            }
        }
    }

    /// By arc: its weight, summed over the pairs other than `own`.
    pub fn weights_without(&self, own: [RouterId; 2]) -> Vec<f64> {
        let mut sums = self.sums.clone();
        for used in self.ends.binary_search(&own).iter().flat_map(|&at| &self.pairs[at].uses) {
            sums[used.arc as usize] -= used.adds;
        }
        let mut weights = vec![0.0; self.all_arcs];
        for (index, (&arc, sum)) in self.arcs.iter().zip(sums).enumerate().filter(|(_, (_, sum))| *sum > 0) {
            weights[arc] = match self.weight {
                Weight::Share => sum as f64 / self.unit / self.flows.capacity(index),
                Weight::Critical => sum as f64,
            };
        }
        weights
    }
}
