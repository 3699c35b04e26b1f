//! Annealing over metrics, in the intact network and under a few outages. A change reroutes only the goals that it touches.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::moves::{Move, Moves};
use crate::control::{Control, Rng};
use crate::graph::Availability;
use crate::model::{ArcId, Cost, Network, suits};
use crate::te::forwarding::{Forwarding, Sink, Spreader};
use crate::te::{Outage, Traffic, peak, utilisation};
use crate::text::{keywords, percent};

keywords! {
    pub enum Objective {
        Peak = "max-utilization",
        Congestion = "fortz-thorup",
        WorstFailure = "worst-failure",
    }
}

pub const MOST_WATCHED: usize = 12;
/// A maximum is flat almost everywhere, so the search descends a norm of this order.
const NORM: i32 = 16;

impl Objective {
    /// What is reported and compared, for one state of the network.
    pub fn score(self, loads: &[f64], capacities: &[f64]) -> f64 {
        // The slopes of Fortz and Thorup's penalty, and the utilisations at which each begins.
        const PIECES: [(f64, f64); 6] =
            [(1.0, 0.0), (2.0, 1.0 / 3.0), (7.0, 2.0 / 3.0), (60.0, 0.9), (430.0, 1.0), (4500.0, 1.1)];
        let penalty = |(load, capacity): (&f64, &f64)| {
            PIECES.iter().map(|(added, from)| added * (load - from * capacity).max(0.0)).sum::<f64>()
        };
        match self {
            Self::Peak | Self::WorstFailure => peak(loads, capacities),
            Self::Congestion => loads.iter().zip(capacities).map(penalty).sum(),
        }
    }

    /// What the search adds up over the states. It grows as the score does to the power of [`Self::order`].
    fn strain(self, loads: &[f64], capacities: &[f64]) -> f64 {
        match self {
            Self::Peak | Self::WorstFailure => {
                loads.iter().zip(capacities).map(|(&load, &capacity)| utilisation(load, capacity).powi(NORM)).sum()
            }
            Self::Congestion => self.score(loads, capacities),
        }
    }

    fn order(self) -> i32 {
        if self == Self::Congestion { 1 } else { NORM }
    }
}

/// One goal's distances and loads.
#[derive(Clone, Default)]
struct Tree {
    distance: Vec<Cost>,
    loads: Vec<(ArcId, f64)>,
}

/// The network in one state. The LSPs stay where they go under the network's own metrics.
struct Case {
    outage: Option<Outage>,
    forwarding: Forwarding,
    sinks: Vec<Sink>,
    trees: Vec<Tree>,
    loads: Vec<f64>,
    strain: f64,
}

/// What it takes to bring a case back.
struct Undo {
    trees: Vec<(usize, Tree)>,
    loads: Vec<f64>,
    strain: f64,
}

impl Case {
    /// Returns the tree that it replaces.
    fn reroute(&mut self, at: usize, metrics: &[Cost], spreader: &mut Spreader) -> Tree {
        let (sink, mut loads) = (&self.sinks[at], Vec::with_capacity(self.trees[at].loads.len() + 8));
        let metric = |arc| {
            if self.forwarding.suits(sink.goal.affinity, arc) { metrics[arc].positive() } else { Cost::UNREACHABLE }
        };
        spreader.spread(&self.forwarding.graph, metric, sink, |arc, load| loads.push((arc, load)));
        for &(arc, load) in &loads {
            self.loads[arc] += load;
        }
        let old = std::mem::replace(&mut self.trees[at], Tree { distance: spreader.search.distance.clone(), loads });
        old.loads.iter().for_each(|&(arc, load)| self.loads[arc] -= load);
        old
    }

    /// `metrics` has the changes already, and `old` what they replace.
    fn follow(&mut self, network: &Network, old: &Move, metrics: &[Cost], spreader: &mut Spreader) -> Undo {
        let is_touched = |at: &usize| {
            let distance = &self.trees[*at].distance;
            old.iter().any(|&(arc, old)| {
                distance[network.tail(arc)].is_reachable()
                    && distance[network.head(arc)] + old.min(metrics[arc]).positive() <= distance[network.tail(arc)]
                    && suits(self.sinks[*at].goal.affinity, network.direction(arc).affinity)
            })
        };
        let (touched, loads): (Vec<usize>, _) =
            ((0..self.trees.len()).filter(is_touched).collect(), self.loads.clone());
        Undo {
            trees: touched.into_iter().map(|at| (at, self.reroute(at, metrics, spreader))).collect(),
            loads,
            strain: self.strain,
        }
    }

    fn undo(&mut self, Undo { trees, loads, strain }: Undo) {
        (self.loads, self.strain) = (loads, strain);
        for (at, tree) in trees {
            self.trees[at] = tree;
        }
    }
}

pub struct WeightSearch<'a> {
    traffic: &'a Traffic<'a>,
    objective: Objective,
    pub metrics: Vec<Cost>,
    /// The most strained first, so that a bad change is soon seen to be one.
    cases: Vec<Case>,
    spreader: Spreader,
}

impl<'a> WeightSearch<'a> {
    pub fn new(traffic: &'a Traffic<'a>, metrics: Vec<Cost>, objective: Objective) -> Self {
        let mut search = Self { traffic, objective, metrics, cases: Vec::new(), spreader: Spreader::default() };
        search.add_case(None);
        search
    }

    fn add_case(&mut self, outage: Option<Outage>) {
        let network = self.traffic.network;
        let state = outage.as_ref().map_or_else(|| Availability::of(network), |outage| outage.state(network));
        let ((on_lsps, mut demands), forwarding) =
            (self.traffic.on_lsps_under(&state), Forwarding::new(network, &state));
        demands.extend_from_slice(&self.traffic.demands);
        let sinks = forwarding.sinks(&demands);
        let mut case = Case {
            outage,
            forwarding,
            trees: vec![Tree::default(); sinks.len()],
            sinks,
            loads: on_lsps.loads,
            strain: 0.0,
        };
        (0..case.sinks.len()).for_each(|at| drop(case.reroute(at, &self.metrics, &mut self.spreader)));
        case.strain = self.objective.strain(&case.loads, &self.traffic.ledger().capacities);
        self.cases.push(case);
    }

    /// Takes on the first few of these that it lacks, in the place of the outages that matter least.
    pub fn watch(&mut self, worst: &[Outage]) {
        let is_new = |outage: &&Outage| self.cases.iter().all(|case| case.outage.as_ref() != Some(*outage));
        let new: Vec<Outage> = worst.iter().take(MOST_WATCHED / 2).filter(is_new).take(3).cloned().collect();
        while self.cases.len() + new.len() > MOST_WATCHED + 1 {
            let outages = (0..self.cases.len()).filter(|&at| self.cases[at].outage.is_some());
            let Some(least) = outages.min_by(|&a, &b| self.cases[a].strain.total_cmp(&self.cases[b].strain)) else {
                break;
            };
            self.cases.remove(least);
        }
        for outage in new {
            self.add_case(Some(outage));
        }
    }

    fn score(&self) -> f64 {
        let capacities = &self.traffic.ledger().capacities;
        self.cases.iter().map(|case| self.objective.score(&case.loads, capacities)).fold(0.0, f64::max)
    }

    /// Makes the changes if the strain then stays within `allowed`.
    fn attempt(&mut self, changes: &Move, allowed: f64) -> bool {
        let (network, capacities) = (self.traffic.network, &self.traffic.ledger().capacities);
        let old: Move =
            changes.iter().map(|&(arc, new)| (arc, std::mem::replace(&mut self.metrics[arc], new))).collect();
        let (mut undos, mut total) = (Vec::new(), 0.0);
        for case in &mut self.cases {
            undos.push(case.follow(network, &old, &self.metrics, &mut self.spreader));
            case.strain = self.objective.strain(&case.loads, capacities);
            total += case.strain;
            if total > allowed {
                self.cases.iter_mut().zip(undos).for_each(|(case, undo)| case.undo(undo));
                old.iter().for_each(|&(arc, metric)| self.metrics[arc] = metric);
                return false;
            }
        }
        self.cases.sort_by(|a, b| b.strain.total_cmp(&a.strain));
        true
    }

    /// Runs some of the rounds of the whole search, and returns the best metrics that it meets.
    pub fn run(
        &mut self,
        moves: &Moves<'_>,
        rounds: Range<u64>,
        all_rounds: u64,
        rng: &mut Rng,
        control: &Control,
    ) -> Vec<Cost> {
        let mut best = (self.score(), self.metrics.clone());
        for round in rounds.take_while(|_| !control.should_stop()) {
            control.advance(1);
            // The more strained cases are drawn more often.
            let draws = (0..2).filter(|_| self.cases.len() > 1).map(|_| rng.random_range(0..self.cases.len()));
            let case = &self.cases[draws.min().unwrap_or(0)];
            let distances = |rng: &mut Rng| case.trees.choose(rng).map(|tree| tree.distance.as_slice());
            let Some(changes) = moves.propose(&self.metrics, &case.loads, distances, rng) else { continue };
            let temperature = 0.002 * (1.0 - round as f64 / all_rounds as f64).powi(2);
            let leeway = (1.0 - temperature * rng.random::<f64>().max(1e-9).ln()).powi(self.objective.order());
            let strain: f64 = self.cases.iter().map(|case| case.strain).sum();
            if self.attempt(&changes, strain * leeway) && self.score() < best.0 {
                best = (self.score(), self.metrics.clone());
                if let [only] = &self.cases[..] {
                    control.set_status(format!(
                        "busiest link at {}",
                        percent(peak(&only.loads, &self.traffic.ledger().capacities))
                    ));
                }
            }
        }
        best.1
    }
}
