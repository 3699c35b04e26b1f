//! A design under construction, with the path that meets each need, so that a change rechecks little.

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::needs::Problem;
use crate::control::{Control, Rng};
use crate::graph::NO_HOPS;
use crate::model::{RouterId, Session};
use crate::verify::proof::{Bounds, Finder, Front, eliminate};
use crate::verify::ranks::Exit;
use crate::verify::wiring::{Way, Wiring};

/// The paths that last met a need: for each exit, a header (exit and length) and the routers after it.
#[derive(Debug, Clone, Default)]
struct Witness {
    words: Vec<u32>,
    /// A bit for each session used, folded, to rule most witnesses out at a glance.
    sessions: u64,
}

fn session_bit(a: RouterId, b: RouterId) -> u64 {
    1 << (((a.index() + 1) * (b.index() + 1) + a.index() + b.index()) as u64)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .wrapping_shr(58)
}

pub struct Draft<'a> {
    pub problem: &'a Problem<'a>,
    pub wiring: Wiring,
    pub cost: u64,
    pub rng: Rng,
    pub control: &'a Control,
    pub(super) bounds: Vec<Bounds>,
    /// The exits of the need that was last found unmet.
    pub(super) stuck: Vec<Exit>,
    /// Each change since the last [`Self::keep`], with what was there before.
    pub(super) journal: Vec<(RouterId, RouterId, Option<Way>)>,
    pub(super) finder: Finder,
    witnesses: Vec<Witness>,
    /// The need that last kept each session from being dropped.
    keepers: FxHashMap<[RouterId; 2], usize>,
}

impl<'a> Draft<'a> {
    pub fn new(problem: &'a Problem<'a>, sessions: &[Session], rng: Rng, control: &'a Control) -> Self {
        let usable: Vec<Session> =
            sessions.iter().filter(|session| problem.hops[session.a][session.b] != NO_HOPS).cloned().collect();
        let (stuck, journal, finder, keepers) = Default::default();
        let (bounds, witnesses) =
            (vec![Bounds::default(); problem.exits.len()], vec![Witness::default(); problem.needs.len()]);
        Self {
            problem,
            wiring: Wiring::new(problem.network, &usable),
            cost: problem.cost(&usable),
            rng,
            control,
            bounds,
            stuck,
            journal,
            finder,
            witnesses,
            keepers,
        }
    }

    /// A measure of the time spent that does not depend on the machine.
    pub fn work(&self) -> u64 {
        self.finder.work
    }

    /// Sessions beyond the cap, over all routers.
    pub fn excess(&self) -> u64 {
        self.problem
            .graph
            .nodes()
            .map(|router| self.wiring.neighbours(router).len().saturating_sub(self.problem.rules.cap) as u64)
            .sum()
    }

    pub fn set(&mut self, a: RouterId, b: RouterId, way: Option<Way>) {
        let old = self.wiring.set(a, b, way);
        let hops = u64::from(self.problem.hops[a][b]);
        self.cost = self.cost + way.map_or(0, |_| hops) - old.map_or(0, |_| hops);
        self.journal.push((a, b, old));
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    /// Takes back all but the first `kept` changes of the journal.
    pub fn undo(&mut self, kept: usize) {
        for (a, b, old) in self.journal.split_off(kept).into_iter().rev() {
            self.set(a, b, old);
        }
        self.journal.truncate(kept);
    }

    /// Must follow any new session before a need counts as met.
    pub(super) fn measure_bounds(&mut self) {
        let mut queue = Vec::new();
        for (bounds, &exit) in self.bounds.iter_mut().zip(&self.problem.exits) {
            bounds.measure(&self.wiring, exit, &mut queue);
            self.finder.work +=
                queue.iter().map(|front| self.wiring.neighbours(front.router).len() as u64).sum::<u64>();
        }
    }

    fn witness_holds(&self, need: usize) -> bool {
        let mut words = &self.witnesses[need].words[..];
        while let [exit, length, rest @ ..] = words {
            let (path, after) = rest.split_at(*length as usize);
            let step = |front: Front, &to: &u32| {
                let to = RouterId::new(to as usize);
                self.bounds[*exit as usize].sure_step(&self.wiring, front, to, self.wiring.way(front.router, to)?)
            };
            if path.iter().try_fold(Front::start(self.problem.exits[*exit as usize]), step).is_none() {
                return false;
            }
            words = after;
        }
        !self.witnesses[need].words.is_empty()
    }

    pub(super) fn is_met(&mut self, index: usize) -> bool {
        self.finder.work += self.witnesses[index].words.len() as u64;
        if self.witness_holds(index) {
            return true;
        }
        let (need, mut found) = (&self.problem.needs[index], Witness::default());
        need.exits.clone_into(&mut self.stuck);
        eliminate(&mut self.stuck, |exit, rivals| {
            let step = |front, to, way| self.bounds[exit].sure_step(&self.wiring, front, to, way);
            if !self.finder.find(&self.wiring, [self.problem.exits[exit], need.router], need.white(exit, rivals), step)
            {
                return false;
            }
            let path: Vec<RouterId> = [need.router].into_iter().chain(self.finder.path_backward()).collect();
            found.sessions |= path.windows(2).fold(0, |bits, pair| bits | session_bit(pair[0], pair[1]));
            found.words.extend(
                [exit, path.len() - 1]
                    .into_iter()
                    .chain(path.iter().rev().skip(1).map(|router| router.index()))
                    .map(|word| word as u32),
            );
            self.finder.work += 20;
            true
        });
        if self.stuck.is_empty() {
            self.witnesses[index] = found;
        }
        self.stuck.is_empty()
    }

    pub(super) fn reflectors(&self, client: RouterId) -> usize {
        self.wiring.toward(client, Way::Up).count()
    }

    /// Drops a session if every need is met without it. All must be met before.
    fn try_drop(&mut self, a: RouterId, b: RouterId) {
        let mark = self.journal.len();
        self.set(a, b, None);
        let (pair, bit) = ([a.min(b), a.max(b)], session_bit(a, b));
        let lone_reflector = self.problem.rules.two_reflectors && pair.iter().any(|&end| self.reflectors(end) == 1);
        if lone_reflector || self.keepers.get(&pair).copied().is_some_and(|keeper| !self.is_met(keeper)) {
            return self.undo(mark);
        }
        self.finder.work += self.witnesses.len() as u64 / 4;
        if let Some(keeper) =
            (0..self.witnesses.len()).find(|&need| self.witnesses[need].sessions & bit != 0 && !self.is_met(need))
        {
            self.keepers.insert(pair, keeper);
            self.undo(mark);
        }
    }

    /// Tries to drop each session of these routers, the longest first.
    pub fn prune(&mut self, routers: impl IntoIterator<Item = RouterId>) {
        let mut sessions: Vec<[RouterId; 2]> = routers
            .into_iter()
            .flat_map(|a| self.wiring.neighbours(a).iter().map(move |&(b, _)| [a.min(b), a.max(b)]))
            .collect();
        sessions.sort_unstable();
        sessions.dedup();
        sessions.shuffle(&mut self.rng);
        sessions.sort_by_key(|&[a, b]| std::cmp::Reverse(self.problem.hops[a][b]));
        for (number, [a, b]) in sessions.into_iter().enumerate() {
            if number % 64 == 63 && self.control.should_stop() {
                return;
            }
            self.try_drop(a, b);
        }
    }
}
