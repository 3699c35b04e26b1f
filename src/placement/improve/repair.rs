//! Adding the cheapest sessions that meet the needs that a draft leaves unmet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::draft::Draft;
use crate::model::RouterId;
use crate::verify::proof::Front;
use crate::verify::wiring::Way;

/// The price of one IGP hop of a new session. Noise and penalties are on this scale.
const HOP: u64 = 1000;

impl Draft<'_> {
    /// Adds sessions until the proof holds. False if that costs more than `ceiling` or the time is up.
    ///
    /// A new session can break a need that was met, so it goes round until nothing is added. That ends, because
    /// each round adds a session and a direct one always meets its need.
    pub fn repair(&mut self, ceiling: u64) -> bool {
        loop {
            if self.problem.rules.two_reflectors {
                self.double_reflectors();
            }
            let mark = self.journal.len();
            self.measure_bounds();
            let mut order: Vec<usize> = Vec::new();
            let (needs, start) = (self.problem.needs.len(), self.rng.random_range(0..self.problem.needs.len().max(1)));
            for need in (start..needs).chain(0..start) {
                if !self.is_met(need) {
                    order.push(need);
                }
                if need % 4096 == 4095 && self.control.should_stop() {
                    return false;
                }
            }
            // Short needs go first, since their sessions serve the long ones too.
            order.shuffle(&mut self.rng);
            order.sort_by_key(|&need| {
                self.problem.hops[self.problem.needs[need].router]
                    [self.problem.exits[self.problem.needs[need].exits[0]]]
            });
            for need in order {
                if !self.is_met(need) {
                    self.connect(need);
                    if self.cost > ceiling || self.control.should_stop() {
                        return false;
                    }
                }
            }
            if self.journal.len() == mark {
                return true;
            }
        }
    }

    fn price(&mut self, a: RouterId, b: RouterId, way: Way) -> u64 {
        let rules = self.problem.rules;
        let full = [a, b].iter().filter(|&&end| self.wiring.neighbours(end).len() >= rules.cap).count() as u64;
        let client = match way {
            Way::Up => Some(a),
            Way::Over => None,
            Way::Down => Some(b),
        };
        let needs_second = rules.two_reflectors && client.is_some_and(|client| self.reflectors(client) == 0);
        let just_removed = self
            .journal
            .iter()
            .take(4)
            .any(|&change| change == (a, b, Some(way)) || change == (b, a, Some(way.reversed())));
        let hops = u64::from(self.problem.hops[a][b]) + 20 * full + u64::from(needs_second) + u64::from(just_removed);
        hops * HOP + self.rng.random_range(0..HOP / 2) + if way == Way::Over { HOP / 4 } else { 0 }
    }

    /// Gives one stuck exit of a need its cheapest sure path, by Dijkstra's search with existing sessions free.
    fn connect(&mut self, index: usize) {
        let (problem, stuck) = (self.problem, self.stuck.clone());
        let Some(&exit) = stuck.choose(&mut self.rng) else { return };
        let (source, target, is_white) =
            (problem.exits[exit], problem.needs[index].router, problem.needs[index].white(exit, &stuck));
        // For each state: its price, how it was reached, and the session that it came by.
        let mut labels: Vec<Option<(u64, Front, Front, Way)>> = vec![None; 2 * self.wiring.len()];
        let mut open = BinaryHeap::from([Reverse((0, Front::start(source).state()))]);
        labels[Front::start(source).state()] = Some((0, Front::start(source), Front::start(source), Way::Up));
        let mut arrival = None;
        while let Some(Reverse((price, state))) = open.pop() {
            let Some((_, front, ..)) = labels[state].filter(|label| label.0 == price) else { continue };
            if front.router == target {
                arrival = Some(front);
                break;
            }
            let existing: Vec<RouterId> = self.wiring.neighbours(front.router).iter().map(|pair| pair.0).collect();
            self.finder.work += 2 * (existing.len() + problem.near[front.router].len()) as u64;
            for &to in existing
                .iter()
                .chain(&problem.near[front.router])
                .chain([&target])
                .filter(|&&to| to == target || is_white(to))
            {
                let present = self.wiring.way(front.router, to);
                for way in Way::ALL.into_iter().filter(|&way| present.is_none_or(|present| present == way)) {
                    let Some(next) = self.bounds[exit].sure_step(&self.wiring, front, to, way) else { continue };
                    let total = price + if present.is_some() { 1 } else { self.price(front.router, to, way) };
                    if labels[next.state()].is_none_or(|label| total < label.0) {
                        labels[next.state()] = Some((total, next, front, way));
                        open.push(Reverse((total, next.state())));
                    }
                }
            }
        }
        let mark = self.journal.len();
        while let Some((_, front, before, way)) =
            arrival.filter(|front| front.router != source).and_then(|front| labels[front.state()])
        {
            if self.wiring.way(before.router, front.router).is_none() {
                self.set(before.router, front.router, Some(way));
            }
            arrival = Some(before);
        }
        if self.journal.len() == mark || !problem.rules.cycles && self.wiring.cycle().is_some() {
            self.undo(mark);
            self.set(source, target, Some(Way::Over));
        }
    }

    /// Gives each router with one reflector a second. One that can have no second becomes its reflector's peer.
    fn double_reflectors(&mut self) {
        for client in self.problem.graph.nodes() {
            let [first] = self.wiring.toward(client, Way::Up).collect::<Vec<_>>()[..] else { continue };
            let options: Vec<RouterId> = self.problem.near[client]
                .iter()
                .copied()
                .filter(|&other| self.wiring.way(client, other).is_none_or(|way| way == Way::Over))
                .collect();
            let mut priced: Vec<(u64, RouterId)> = Vec::new();
            for other in options {
                let not_yet_reflector = u64::from(self.wiring.toward(other, Way::Down).next().is_none());
                priced.push((self.price(client, other, Way::Up) + not_yet_reflector * HOP / 2, other));
            }
            priced.sort_unstable();
            let found = priced.into_iter().any(|(_, other)| {
                let mark = self.journal.len();
                self.set(client, other, Some(Way::Up));
                let allowed = self.problem.rules.cycles || self.wiring.cycle().is_none();
                self.undo(mark + usize::from(allowed));
                allowed
            });
            if !found {
                self.set(client, first, Some(Way::Over));
            }
        }
    }
}
