//! Setting LSPs up as RSVP-TE does: one sees the room that weaker ones hold as free, and preempts them.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::paths::Path;
use super::{Ledger, Need, Request};
use crate::graph::{Availability, Search};
use crate::model::{ArcId, Priority};

#[derive(Debug, Clone)]
pub struct Tunnel<'a> {
    pub need: Need<'a>,
    /// Empty while it is down.
    pub path: Cow<'a, [ArcId]>,
    pub backup: &'a [ArcId],
    /// The tunnel that last took its place.
    pub preempted_by: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Tunnels<'a> {
    pub ledger: Ledger<'a>,
    pub list: Vec<Tunnel<'a>>,
    /// By hold priority and by arc: what the tunnels have reserved. Empty for a priority that none has.
    held: [Vec<f64>; Priority::WEAKEST.hold as usize + 1],
}

impl<'a> Tunnels<'a> {
    /// `ledger` has the tunnels' reservations already.
    pub fn new(ledger: Ledger<'a>, list: Vec<Tunnel<'a>>) -> Self {
        let mut tunnels = Self { ledger, list, held: Default::default() };
        (0..tunnels.list.len()).for_each(|at| tunnels.hold(at, 1.0));
        tunnels
    }

    fn hold(&mut self, at: usize, sign: f64) {
        let Tunnel { need, path, .. } = &self.list[at];
        let held = &mut self.held[usize::from(need.priority.hold)];
        held.resize(self.ledger.reserved.len(), 0.0);
        path.iter().for_each(|&arc| held[arc] += sign * need.bandwidth);
    }

    fn set_up(&mut self, at: usize, path: Cow<'a, [ArcId]>) {
        self.ledger.reserve(&path, self.list[at].need.bandwidth);
        self.list[at].path = path;
        self.hold(at, 1.0);
    }

    fn tear_down(&mut self, at: usize) {
        self.hold(at, -1.0);
        let path = std::mem::take(&mut self.list[at].path);
        self.ledger.reserve(&path, -self.list[at].need.bandwidth);
    }

    /// Of the weakest tunnels on `arc`, the smallest that makes room, or else the largest.
    fn victim(&self, arc: ArcId, need: &Need<'_>) -> Option<usize> {
        let can_yield = |&at: &usize| {
            let Tunnel { need: other, path, .. } = &self.list[at];
            need.priority.preempts(other.priority) && other.bandwidth > 0.0 && path.contains(&arc)
        };
        let merit = |&at: &usize| {
            let other = &self.list[at].need;
            let is_enough = self.ledger.fits(arc, need.bandwidth - other.bandwidth);
            (other.priority.hold, is_enough, if is_enough { -other.bandwidth } else { other.bandwidth })
        };
        let order = |a: &usize, b: &usize| merit(a).partial_cmp(&merit(b)).unwrap_or(std::cmp::Ordering::Equal);
        (0..self.list.len()).filter(can_yield).max_by(order)
    }

    /// Sets up a tunnel that is down, and then those that it preempts. Returns each that stays down, with `find`'s error.
    ///
    /// `find` is given the ledger as the tunnel's priority sees it, and what is really reserved.
    pub fn signal<E>(
        &mut self,
        first: usize,
        mut find: impl FnMut(&Ledger<'_>, &[f64], &Need<'_>) -> Result<Path, E>,
    ) -> Vec<(usize, E)> {
        let (mut waiting, mut failed) = (VecDeque::from([first]), Vec::new());
        while let Some(at) = waiting.pop_front() {
            let need = self.list[at].need;
            let weaker = &self.held[usize::from(need.priority.setup) + 1..];
            let found = if weaker.iter().all(Vec::is_empty) {
                find(&self.ledger, &self.ledger.reserved, &need)
            } else {
                let real = self.ledger.reserved.clone();
                for held in weaker {
                    self.ledger.reserved.iter_mut().zip(held).for_each(|(reserved, held)| *reserved -= held);
                }
                let found = find(&self.ledger, &real, &need);
                self.ledger.reserved = real;
                found
            };
            match found {
                Ok(path) => {
                    for &arc in &path {
                        while !self.ledger.fits(arc, need.bandwidth)
                            && let Some(victim) = self.victim(arc, &need)
                        {
                            self.tear_down(victim);
                            self.list[victim].preempted_by = Some(at);
                            waiting.push_back(victim);
                        }
                    }
                    self.set_up(at, path.into());
                }
                Err(error) => failed.push((at, error)),
            }
        }
        failed
    }

    /// The tunnels that use a link that does not work.
    pub fn broken(&self, state: &Availability) -> Vec<usize> {
        let network = self.ledger.network;
        let works: Vec<bool> = network.link_ids().map(|link| state.works(network, link)).collect();
        (0..self.list.len()).filter(|&at| self.list[at].path.iter().any(|arc| !works[arc.link()])).collect()
    }

    /// Moves each broken tunnel to its backup, or else to the shortest path with room, the strongest first.
    pub fn restore(&mut self, mut broken: Vec<usize>, state: &Availability) {
        let network = self.ledger.network;
        self.ledger.graph = state.physical(network);
        broken.retain(|&at| {
            self.tear_down(at);
            let backup = self.list[at].backup;
            let is_whole = !backup.is_empty() && backup.iter().all(|arc| state.works(network, arc.link()));
            if is_whole {
                self.set_up(at, backup.into());
            }
            !is_whole
        });
        broken.sort_by_key(|&at| self.list[at].need.priority.setup);
        let (request, mut search) = (Request::unconstrained(), Search::default());
        for at in broken {
            self.signal(at, |view, _, need| request.best(view, &mut search, need).ok_or(()));
        }
    }
}
