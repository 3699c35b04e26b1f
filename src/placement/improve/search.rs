//! Simulated annealing over proved designs, from several starts.

use std::sync::Mutex;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::draft::Draft;
use super::needs::Problem;
use crate::control::{Control, Rng, rng};
use crate::graph::NO_HOPS;
use crate::model::{RouterId, Session};
use crate::text::count;
use crate::verify::wiring::Way;

/// Fixed, so that the result does not depend on the number of threads.
const CHAINS: u64 = 2;
/// The work in one unit of effort, for each chain.
const UNIT: u64 = 200_000_000;
/// What one session beyond the cap counts for, in hops.
const EXCESS: u64 = 20;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub units: u64,
    pub seed: u64,
    /// A chain stops when it reaches this cost.
    pub good_enough: u64,
}

/// In order of merit.
#[derive(Debug, Clone)]
pub struct Best {
    pub excess: u64,
    pub cost: u64,
    pub sessions: Vec<Session>,
}

impl Best {
    fn key(&self) -> (u64, u64, usize) {
        (self.excess, self.cost, self.sessions.len())
    }
}

/// The best proved design found. `start` must be safe, unless `from_start` says to mend it and search near it;
/// then the excess of a result that was never mended is `u64::MAX`.
pub fn improve(problem: &Problem<'_>, start: &[Session], from_start: bool, effort: Effort, control: &Control) -> Best {
    let first = Draft::new(problem, start, rng(0, 0), control);
    let first = Best {
        excess: if from_start { u64::MAX } else { first.excess() },
        cost: first.cost,
        sessions: first.wiring.sessions(),
    };
    let shown = Mutex::new((u64::MAX, u64::MAX, 0));
    let show = |best: &Best| {
        if let Ok(mut shown) = shown.lock()
            && best.key() < *shown
            && best.excess == 0
        {
            *shown = best.key();
            control.set_status(format!("{}, hop cost {}", count(best.sessions.len(), "session"), best.cost));
            control.offer_design(&best.sessions);
        }
    };
    control.begin("searching", 0);
    show(&first);
    let chain = |number: u64| {
        let mut chain = Chain { problem, effort, best: first.clone(), spent: 0, show: &show, reports: number == 0 };
        // A small network is searched out long before the work is used up.
        for round in 0..effort.units {
            if chain.is_done(0, control) {
                break;
            }
            let mut rng = rng(effort.seed, round * CHAINS + number);
            let sessions = if from_start { start.to_vec() } else { along_links(problem, &mut rng) };
            chain.anneal(Draft::new(problem, &sessions, rng, control));
        }
        chain.best
    };
    (0..CHAINS).into_par_iter().map(chain).collect::<Vec<_>>().into_iter().min_by_key(Best::key).unwrap_or(first)
}

/// A session along each IGP link, with the more central end as reflector. It is close to safe and close to small.
fn along_links(problem: &Problem<'_>, rng: &mut Rng) -> Vec<Session> {
    let graph = &problem.graph;
    let remoteness = |router: RouterId| {
        problem.hops[router].iter().filter(|&&hops| hops != NO_HOPS).map(|&hops| f64::from(hops)).sum::<f64>()
    };
    let height: Vec<(f64, RouterId)> =
        graph.nodes().map(|router| (remoteness(router) * rng.random_range(1.0..1.1), router)).collect();
    let links = graph.nodes().flat_map(|a| graph.neighbours(a).map(move |b| (a, b)));
    links
        .filter(|&(a, b)| height[a] > height[b])
        .map(|(client, reflector)| Session::client(client, reflector))
        .collect()
}

struct Chain<'a> {
    problem: &'a Problem<'a>,
    effort: Effort,
    best: Best,
    spent: u64,
    show: &'a (dyn Fn(&Best) + Sync),
    reports: bool,
}

impl Chain<'_> {
    fn is_done(&self, work: u64, control: &Control) -> bool {
        self.best.excess == 0 && self.best.cost <= self.effort.good_enough
            || self.spent + work >= self.effort.units * UNIT
            || control.should_stop()
    }

    fn record(&mut self, draft: &Draft<'_>) {
        if (draft.excess(), draft.cost) < (self.best.excess, self.best.cost) {
            self.best = Best { excess: draft.excess(), cost: draft.cost, sessions: draft.wiring.sessions() };
            (self.show)(&self.best);
        }
    }

    fn anneal(&mut self, mut draft: Draft<'_>) {
        let (graph, control) = (&self.problem.graph, draft.control);
        if !draft.repair(u64::MAX) {
            return;
        }
        draft.prune(graph.nodes());
        let (moves, allowed) = (150 * graph.len() as u64, (self.effort.units * UNIT).saturating_sub(self.spent).max(1));
        let score = |draft: &Draft<'_>| draft.cost + EXCESS * draft.excess();
        for number in 0..moves {
            draft.keep();
            self.record(&draft);
            if self.is_done(draft.work(), control) {
                break;
            }
            if self.reports {
                control.set_progress(self.spent + draft.work(), self.effort.units * UNIT);
            }
            let progress = (number as f64 / moves as f64).max(draft.work() as f64 / allowed as f64);
            let temperature = 0.3 * (1.0 - progress).max(0.1);
            let ceiling = score(&draft) + (-temperature * draft.rng.random::<f64>().max(1e-9).ln()) as u64;
            // Pruning usually wins a little back.
            if disturb(&mut draft) && draft.repair(ceiling + 3) {
                let touched: Vec<RouterId> = draft.journal.iter().flat_map(|change| [change.0, change.1]).collect();
                draft.prune(touched);
                if score(&draft) <= ceiling {
                    continue;
                }
            }
            draft.undo(0);
        }
        self.record(&draft);
        self.spent += draft.work();
    }
}

/// Removes or turns a few sessions near each other. False if that made a forbidden cycle.
fn disturb(draft: &mut Draft<'_>) -> bool {
    let (problem, mut router) = (draft.problem, RouterId::new(draft.rng.random_range(0..draft.wiring.len())));
    // Long sessions and full routers are where there is most to gain.
    for _ in 0..3 {
        let around = draft.wiring.neighbours(router);
        if around.len() <= problem.rules.cap
            && around.iter().all(|&(other, _)| problem.hops[router][other] == 1)
            && (around.len() < 2 || draft.rng.random_bool(0.5))
        {
            router = RouterId::new(draft.rng.random_range(0..draft.wiring.len()));
        }
    }
    for _ in 0..draft.rng.random_range(1..=3) {
        let weight = |pair: &(RouterId, Way)| problem.hops[router][pair.0].pow(2);
        let Ok(&(other, way)) = draft.wiring.neighbours(router).choose_weighted(&mut draft.rng, weight) else { break };
        let turned = Way::ALL[(way as usize + draft.rng.random_range(1..3)) % 3];
        let replacement = draft.rng.random_bool(0.4).then_some(turned);
        draft.set(router, other, replacement);
        router = if draft.rng.random_bool(0.5) { other } else { router };
    }
    problem.rules.cycles || draft.wiring.cycle().is_none()
}
