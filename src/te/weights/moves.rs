//! The changes of metrics that the search tries.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::control::Rng;
use crate::model::{ArcId, Cost};
use crate::te::{Ledger, utilisation};

pub type Move = smallvec::SmallVec<[(ArcId, Cost); 2]>;

pub struct Moves<'a> {
    ledger: &'a Ledger<'a>,
    arcs: Vec<ArcId>,
    own: Vec<Cost>,
    /// At most so many metrics may differ from the network's own.
    limit: Option<usize>,
    /// Metrics are from `unit` to `largest`. A small change is a few times `step`.
    unit: f64,
    step: f64,
    largest: f64,
}

impl<'a> Moves<'a> {
    /// With a limit most metrics stay, so the others are on the network's own scale.
    pub fn new(ledger: &'a Ledger<'a>, largest: u32, limit: usize) -> Self {
        let (network, arcs) = (ledger.network, ledger.graph.arcs().collect::<Vec<_>>());
        let own: Vec<Cost> = network.arcs().map(|arc| network.direction(arc).metric).collect();
        let mut sorted: Vec<f64> = arcs.iter().map(|&arc| own[arc].value()).collect();
        sorted.sort_by(f64::total_cmp);
        let mut moves = Self { ledger, arcs, own, limit: None, unit: 1.0, step: 1.0, largest: largest.into() };
        if let (1.., Some(&greatest)) = (limit, sorted.last()) {
            let median = sorted[sorted.len() / 2];
            moves.limit = Some(limit);
            moves.unit = if moves.arcs.iter().all(|&arc| moves.own[arc].is_whole()) { 1.0 } else { 1e-3 };
            moves.step = (median / 10.0).max(moves.unit);
            // OSPF's metrics end at 65,535, and IS-IS's wide ones at 2^24 - 2.
            let ceiling = if greatest <= 65_535.0 { 65_535.0 } else { greatest.max(16_777_214.0) };
            moves.largest = moves.largest.max(4.0 * greatest).min(ceiling);
        }
        moves
    }

    pub fn is_limited(&self) -> bool {
        self.limit.is_some()
    }

    fn metric(&self, value: f64) -> Cost {
        let rounded = (value / self.unit).round() * self.unit;
        Cost::new(rounded.clamp(self.unit, self.largest)).unwrap_or(Cost::ONE)
    }

    /// One chain starts from equal metrics, and the other from ones that favour wide links.
    pub fn start(&self, chain: u64) -> Vec<Cost> {
        let (capacities, mut metrics) = (&self.ledger.capacities, self.own.clone());
        let widest = self.arcs.iter().map(|&arc| capacities[arc]).fold(1e-6, f64::max);
        for &arc in self.arcs.iter().filter(|_| !self.is_limited()) {
            let factor = if chain == 0 { 1.0 } else { (widest / capacities[arc].max(1e-6)).sqrt() / 2.0 };
            metrics[arc] = self.metric(self.largest / 4.0 * factor);
        }
        metrics
    }

    /// Often a higher metric for a busy arc, or one that makes a detour round it tie. `distances` gives those to some goal.
    pub fn propose<'d>(
        &self,
        metrics: &[Cost],
        loads: &[f64],
        distances: impl FnOnce(&mut Rng) -> Option<&'d [Cost]>,
        rng: &mut Rng,
    ) -> Option<Move> {
        let (Ledger { network, graph, capacities, .. }, arcs) = (self.ledger, &self.arcs);
        let load = |arc: ArcId| utilisation(loads[arc], capacities[arc]);
        let busy = (0..rng.random_range(1..=arcs.len().max(1)))
            .filter_map(|_| arcs.choose(rng).copied())
            .max_by(|&a, &b| load(a).total_cmp(&load(b)))?;
        let nudged = |arc: ArcId, steps: i64| (arc, metrics[arc].value() + steps as f64 * self.step);
        let (arc, value) = match rng.random_range(0..10) {
            0..2 => nudged(busy, rng.random_range(1..=3)),
            2..6 => {
                let tail = network.tail(busy);
                let near = if rng.random_bool(0.6) { tail } else { graph.edges(tail).choose(rng)?.to };
                let (edge, distance) = (graph.edges(near).choose(rng)?, distances(rng)?);
                (edge.arc, distance[near].value() - distance[edge.to].value())
            }
            6..9 => arcs.choose(rng).map(|&arc| nudged(arc, rng.random_range(-3..=3)))?,
            _ if self.is_limited() => {
                let arc = if rng.random_bool(0.5) { busy } else { *arcs.choose(rng)? };
                (arc, metrics[arc].value() * 2f64.powf(rng.random_range(-3.0..3.0)))
            }
            _ => (*arcs.choose(rng)?, rng.random_range(1..=self.largest as i64) as f64),
        };
        let mut changes = Move::from_iter(Some((arc, self.metric(value))).filter(|change| change.1 != metrics[arc]));
        if let Some(limit) = self.limit {
            let earlier: Vec<ArcId> =
                arcs.iter().copied().filter(|&other| other != arc && metrics[other] != self.own[other]).collect();
            // At the limit, a further change takes the place of an earlier one.
            if earlier.len() >= limit || changes.is_empty() {
                changes.extend(earlier.choose(rng).map(|&other| (other, self.own[other])));
            }
        }
        (!changes.is_empty()).then_some(changes)
    }
}
