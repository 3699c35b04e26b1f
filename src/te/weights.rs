//! Local search over IGP metrics, after Fortz and Thorup. A change reroutes only the destinations that it touches.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::ecmp::{self, Sink, Spreader};
use super::{Control, Demand, Engineer, Ledger, Parameter, Result, Routing, Values, utilisation};
use crate::control::{Rng, rng};
use crate::model::{ArcId, Cost};
use crate::text::{count, keywords, percent};

keywords! {
    pub enum Objective {
        Peak = "max-utilization",
        Congestion = "fortz-thorup",
    }
}

/// Fixed, so that the result does not depend on the number of threads.
const CHAINS: u64 = 2;

pub struct IgpWeights;

impl Engineer for IgpWeights {
    fn name(&self) -> &'static str {
        "igp-weights"
    }

    fn summary(&self) -> &'static str {
        "Searches for IGP metrics under which plain ECMP routing loads the links less. Stop it at any time."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::integer("iterations", 1, 1_000_000_000, "30000", "Changes of a metric to try."),
            Parameter::integer("max-weight", 2, 65_535, "40", "Metrics are whole numbers from 1 to this."),
            Parameter::choice(
                "objective",
                Objective::WORDS,
                "The busiest link's load, or Fortz and Thorup's sum of rising penalties on every link.",
            ),
            Parameter::SEED,
        ]
    }

    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], values: &Values, control: &Control) -> Result<Routing> {
        let (iterations, largest, objective, seed): (u64, u32, Objective, u64) =
            (values.get("iterations")?, values.get("max-weight")?, values.get("objective")?, values.get("seed")?);
        let (sinks, before) = (
            ecmp::sinks(ledger.graph.len(), demands),
            ecmp::route(&ledger, &crate::graph::Availability::of(ledger.network), demands),
        );
        let own: Vec<Cost> = ledger.network.arcs().map(|arc| ledger.network.direction(arc).metric).collect();
        let arcs: Vec<ArcId> = ledger.graph.arcs().collect();
        let widest = arcs.iter().map(|&arc| ledger.capacities[arc]).fold(1e-6, f64::max);
        control.begin("searching", (iterations * CHAINS) as usize);
        let chain = |number: u64| {
            // One chain starts from equal metrics, and the other from ones that favour wide links.
            let start = |&capacity: &f64| {
                f64::from(largest) / 4.0 * if number == 0 { 1.0 } else { (widest / capacity.max(1e-6)).sqrt() / 2.0 }
            };
            let weights =
                ledger.capacities.iter().map(|capacity| (start(capacity).round() as u32).clamp(1, largest)).collect();
            let mut search = WeightSearch::new(&ledger, &sinks, weights, objective);
            search.run(&arcs, iterations, largest, &mut rng(seed, number), control)
        };
        let found: Vec<_> = (0..CHAINS).into_par_iter().map(chain).collect();
        let stopped = control.check().err().map(|error| format!("{error}: these are the best metrics so far"));
        let own_score = objective.score(&before.loads, &ledger.capacities);
        let Some((_, weights)) =
            found.into_iter().filter(|found| found.0 < own_score).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return Ok(Routing {
                metrics: Some(own),
                notes: ["found no better metrics than the network's own".to_owned()]
                    .into_iter()
                    .chain(stopped)
                    .collect(),
                ..before
            });
        };
        let mut metrics = own.clone();
        for &arc in &arcs {
            metrics[arc] = Cost::whole(weights[arc]);
        }
        let state = crate::graph::Availability { metrics, ..crate::graph::Availability::of(ledger.network) };
        let changed = own.iter().zip(&state.metrics).filter(|(old, new)| old != new).count();
        let mut notes = vec![format!(
            "{} changed; with the network's own, the busiest link is at {}",
            count(changed, "metric"),
            percent(before.max_utilisation())
        )];
        notes.extend(stopped);
        let routing = ecmp::route(&ledger, &state, demands);
        if !ledger.network.has_plain_igp() {
            let search = "the search takes the IGP for one area";
            if routing.max_utilisation() > before.max_utilisation() || routing.rejected.len() > before.rejected.len() {
                return Ok(Routing {
                    notes: vec![format!("no metric changed: {search}, and its best does worse in this one")],
                    ..before
                });
            }
            notes.push(format!("{search}, but the loads are the real IGP's"));
        }
        Ok(Routing { metrics: Some(state.metrics), notes, ..routing })
    }
}

impl Objective {
    /// What is reported and compared.
    fn score(self, loads: &[f64], capacities: &[f64]) -> f64 {
        // The slopes of Fortz and Thorup's penalty, and the utilisations at which each begins.
        const PIECES: [(f64, f64); 6] =
            [(1.0, 0.0), (2.0, 1.0 / 3.0), (7.0, 2.0 / 3.0), (60.0, 0.9), (430.0, 1.0), (4500.0, 1.1)];
        let pairs = loads.iter().zip(capacities);
        match self {
            Self::Peak => pairs.map(|(&load, &capacity)| utilisation(load, capacity)).fold(0.0, f64::max),
            Self::Congestion => pairs
                .map(|(load, capacity)| {
                    PIECES.iter().map(|(added, from)| added * (load - from * capacity).max(0.0)).sum::<f64>()
                })
                .sum(),
        }
    }

    /// What the search descends. A maximum is flat almost everywhere, so a high norm stands in for it.
    fn guide(self, loads: &[f64], capacities: &[f64]) -> f64 {
        match self {
            Self::Peak => loads
                .iter()
                .zip(capacities)
                .map(|(&load, &capacity)| utilisation(load, capacity).powi(16))
                .sum::<f64>()
                .powf(1.0 / 16.0),
            Self::Congestion => self.score(loads, capacities),
        }
    }
}

/// One destination's distances and loads.
#[derive(Clone, Default)]
struct Tree {
    distance: Vec<Cost>,
    loads: Vec<(ArcId, f64)>,
}

struct WeightSearch<'a> {
    ledger: &'a Ledger<'a>,
    sinks: &'a [Sink],
    objective: Objective,
    weights: Vec<u32>,
    trees: Vec<Tree>,
    loads: Vec<f64>,
    spreader: Spreader,
}

impl<'a> WeightSearch<'a> {
    fn new(ledger: &'a Ledger<'a>, sinks: &'a [Sink], weights: Vec<u32>, objective: Objective) -> Self {
        let mut search = Self {
            ledger,
            sinks,
            objective,
            weights,
            trees: vec![Tree::default(); sinks.len()],
            loads: ledger.reserved.clone(),
            spreader: Spreader::default(),
        };
        (0..sinks.len()).for_each(|sink| drop(search.reroute(sink)));
        search
    }

    /// Returns the tree that it replaces.
    fn reroute(&mut self, sink: usize) -> Tree {
        let mut loads = Vec::with_capacity(self.trees[sink].loads.len() + 8);
        self.spreader.spread(
            &self.ledger.graph,
            |arc| Cost::whole(self.weights[arc]),
            &self.sinks[sink],
            |arc, load| loads.push((arc, load)),
        );
        for &(arc, load) in &loads {
            self.loads[arc] += load;
        }
        let old =
            std::mem::replace(&mut self.trees[sink], Tree { distance: self.spreader.search.distance.clone(), loads });
        old.loads.iter().for_each(|&(arc, load)| self.loads[arc] -= load);
        old
    }

    /// An arc and a new metric: often a higher one for a busy arc, or one that makes a detour round it tie.
    fn propose(&self, arcs: &[ArcId], largest: u32, rng: &mut Rng) -> Option<(ArcId, u32)> {
        let (network, load) =
            (self.ledger.network, |arc: ArcId| utilisation(self.loads[arc], self.ledger.capacities[arc]));
        let busy = (0..rng.random_range(1..=arcs.len()))
            .filter_map(|_| arcs.choose(rng).copied())
            .max_by(|&a, &b| load(a).total_cmp(&load(b)))?;
        let (arc, weight) = match rng.random_range(0..10) {
            0..2 => (busy, i64::from(self.weights[busy]) + rng.random_range(1..=3)),
            2..6 => {
                let near = if rng.random_bool(0.6) {
                    network.tail(busy)
                } else {
                    self.ledger.graph.edges(network.tail(busy)).choose(rng)?.to
                };
                let (edge, tree) = (self.ledger.graph.edges(near).choose(rng)?, self.trees.choose(rng)?);
                (edge.arc, (tree.distance[near].value() - tree.distance[edge.to].value()) as i64)
            }
            6..9 => arcs.choose(rng).map(|&arc| (arc, i64::from(self.weights[arc]) + rng.random_range(-3..=3)))?,
            _ => (*arcs.choose(rng)?, rng.random_range(1..=i64::from(largest))),
        };
        Some((arc, weight.clamp(1, largest.into()) as u32)).filter(|&(arc, weight)| weight != self.weights[arc])
    }

    fn run(
        &mut self,
        arcs: &[ArcId],
        iterations: u64,
        largest: u32,
        rng: &mut Rng,
        control: &Control,
    ) -> (f64, Vec<u32>) {
        let (network, capacities) = (self.ledger.network, &self.ledger.capacities);
        let mut best = (self.objective.score(&self.loads, capacities), self.weights.clone());
        let mut current = self.objective.guide(&self.loads, capacities);
        for round in (0..iterations).take_while(|_| !arcs.is_empty() && !control.should_stop()) {
            control.advance(1);
            let Some((arc, weight)) = self.propose(arcs, largest, rng) else { continue };
            let (old, loads) = (std::mem::replace(&mut self.weights[arc], weight), self.loads.clone());
            let is_touched = |tree: &Tree| {
                tree.distance[network.tail(arc)].is_reachable()
                    && tree.distance[network.head(arc)] + Cost::whole(old.min(weight))
                        <= tree.distance[network.tail(arc)]
            };
            let touched: Vec<usize> = (0..self.trees.len()).filter(|&sink| is_touched(&self.trees[sink])).collect();
            let replaced: Vec<(usize, Tree)> = touched.into_iter().map(|sink| (sink, self.reroute(sink))).collect();
            let guide = self.objective.guide(&self.loads, capacities);
            let temperature = 0.002 * (1.0 - round as f64 / iterations as f64).powi(2);
            if guide > current * (1.0 - temperature * rng.random::<f64>().max(1e-9).ln()) {
                (self.weights[arc], self.loads) = (old, loads);
                for (sink, tree) in replaced {
                    self.trees[sink] = tree;
                }
                continue;
            }
            current = guide;
            let score = self.objective.score(&self.loads, capacities);
            if score < best.0 {
                best = (score, self.weights.clone());
                control
                    .set_status(format!("busiest link at {}", percent(Objective::Peak.score(&self.loads, capacities))));
            }
        }
        best
    }
}
