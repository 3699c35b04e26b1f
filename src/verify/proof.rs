//! A proof that a design is safe, in polynomial time. `docs/verification.md` gives the argument.
//!
//! A white path, as the thesis has it, is a valid signalling path whose routers all prefer the exit to its rivals. That is
//! not enough: a router passes a route up only if the copy that it prefers came from a client. So each upward step must
//! also beat the shortest copy that any non-client could ever send. Such a path is called sure here.

use rayon::prelude::*;

use super::ranks::{Exit, Ranks};
use super::wiring::{Way, Wiring};
use crate::control::Control;
use crate::error::Result;
use crate::model::RouterId;

const FAR: u32 = u32::MAX / 2;

/// Lower bounds on the sessions that any copy of one exit's route crosses to reach a router.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Bound {
    climbing: u32,
    any: u32,
    /// The best (sessions, sender's address) of a copy from a non-client.
    rival: (u32, u32),
}

#[derive(Debug, Clone, Default)]
pub struct Bounds(Vec<Bound>);

/// A route on its way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Front {
    pub router: RouterId,
    pub hops: u32,
    /// The router is sure to have it from a client or by eBGP, and so tells everyone.
    pub climbing: bool,
}

impl Front {
    pub fn start(exit: RouterId) -> Self {
        Self { router: exit, hops: 0, climbing: true }
    }

    /// An index among twice the routers.
    pub fn state(self) -> usize {
        2 * self.router.index() + usize::from(self.climbing)
    }

    /// One step by the rules of reflection alone.
    #[inline]
    pub fn valid_step(self, to: RouterId, way: Way) -> Option<Self> {
        (self.climbing || way == Way::Down).then_some(Self {
            router: to,
            hops: self.hops + 1,
            climbing: way == Way::Up,
        })
    }
}

impl Bounds {
    /// They stay true, if less tight, when sessions or routers go away.
    pub fn measure(&mut self, wiring: &Wiring, exit: RouterId, queue: &mut Vec<Front>) {
        self.0.clear();
        self.0.resize(wiring.len(), Bound { climbing: FAR, any: FAR, rival: (FAR, 0) });
        (self.0[exit].climbing, self.0[exit].any) = (0, 0);
        queue.clear();
        queue.push(Front::start(exit));
        let mut next = 0;
        while let Some(&front) = queue.get(next) {
            next += 1;
            for step in wiring.neighbours(front.router).iter().filter_map(|&(to, way)| front.valid_step(to, way)) {
                let bound = &mut self.0[step.router];
                if step.hops < if step.climbing { bound.climbing } else { bound.any } {
                    queue.push(step);
                }
                bound.any = bound.any.min(step.hops);
                if step.climbing {
                    bound.climbing = bound.climbing.min(step.hops);
                } else {
                    bound.rival = bound.rival.min((step.hops, wiring.addresses[front.router]));
                }
            }
        }
    }

    /// One step that the route is sure to take.
    #[inline]
    pub fn sure_step(&self, wiring: &Wiring, front: Front, to: RouterId, way: Way) -> Option<Front> {
        let (step, bound) = (front.valid_step(to, way)?, &self.0[to]);
        // The sender must not prefer a copy that came through `to`, which it would not send back.
        let shortest_detour =
            if way == Way::Down { (bound.climbing + 1).min(bound.any + 2) } else { bound.climbing + 2 };
        let wins = (step.hops, wiring.addresses[front.router]) < bound.rival;
        (front.hops < shortest_detour).then_some(Front { climbing: step.climbing && wins, ..step })
    }
}

/// Breadth-first search for a signalling path, with buffers that later searches reuse.
#[derive(Debug, Clone, Default)]
pub struct Finder {
    /// Each front, with the index of the one before it.
    fronts: Vec<(Front, usize)>,
    seen: Vec<u32>,
    stamp: u32,
    /// Sessions looked at so far, as a measure of work that does not depend on the machine.
    pub work: u64,
}

impl Finder {
    /// Whether a path leads from `exit` to `target` by `step`, with only white routers between them.
    pub fn find(
        &mut self,
        wiring: &Wiring,
        [exit, target]: [RouterId; 2],
        is_white: impl Fn(RouterId) -> bool,
        step: impl Fn(Front, RouterId, Way) -> Option<Front>,
    ) -> bool {
        self.seen.resize(2 * wiring.len(), 0);
        self.stamp = self.stamp.checked_add(1).unwrap_or_else(|| {
            self.seen.fill(0);
            1
        });
        let arrives =
            |front: Front| wiring.way(front.router, target).and_then(|way| step(front, target, way)).is_some();
        self.fronts.clear();
        self.fronts.push((Front::start(exit), 0));
        self.seen[Front::start(exit).state()] = self.stamp;
        if arrives(Front::start(exit)) {
            return true;
        }
        let mut next = 0;
        while let Some(&(front, _)) = self.fronts.get(next) {
            self.work += wiring.neighbours(front.router).len() as u64;
            for onward in wiring.neighbours(front.router).iter().filter_map(|&(to, way)| step(front, to, way)) {
                // A router reached while climbing can already do all that it could on the way down.
                if self.seen[onward.state()] != self.stamp
                    && self.seen[onward.state() | 1] != self.stamp
                    && is_white(onward.router)
                {
                    self.seen[onward.state()] = self.stamp;
                    self.fronts.push((onward, next));
                    if arrives(onward) {
                        return true;
                    }
                }
            }
            next += 1;
        }
        false
    }

    /// The routers of the path that was just found, from the last before the target back to the exit.
    pub fn path_backward(&self) -> impl Iterator<Item = RouterId> {
        std::iter::successors(Some(self.fronts.len() - 1), |&at| (at > 0).then(|| self.fronts[at].1))
            .map(|at| self.fronts[at].0.router)
    }
}

/// Shows that a router hears one of any subset of `group`, its equally near exits: one of them must get through
/// against all the others, then one of the rest against the rest, and so on. Leaves in `group` those that cannot.
pub fn eliminate(group: &mut Vec<Exit>, mut gets_through: impl FnMut(Exit, &[Exit]) -> bool) {
    while let Some(at) = (0..group.len()).find(|&at| gets_through(group[at], group)) {
        group.remove(at);
    }
}

impl Ranks {
    /// Whether `router` prefers `exit` to the others of `rivals`.
    #[inline]
    pub fn prefers(&self, router: RouterId, exit: Exit, rivals: &[Exit]) -> bool {
        rivals.iter().all(|&rival| self.rank[exit][router] <= self.rank[rival][router])
    }
}

/// The (router, exit) pairs for which there is no sure path. None means that the design is safe.
pub fn gaps(wiring: &Wiring, ranks: &Ranks, control: &Control) -> Result<Vec<(RouterId, Exit)>> {
    let measure = |queue: &mut Vec<Front>, &exit: &RouterId| {
        let mut bounds = Bounds::default();
        control.check()?;
        bounds.measure(wiring, exit, queue);
        Ok(bounds)
    };
    let bounds: Vec<Bounds> =
        ranks.exits.par_iter().with_min_len(32).map_init(Vec::new, measure).collect::<Result<_>>()?;
    let check = |finder: &mut Finder, router: usize| {
        control.check()?;
        let (router, mut gaps, mut left) = (RouterId::new(router), Vec::new(), Vec::new());
        ranks.sweep(router, &ranks.rank, |group, best_rival| {
            group.clone_into(&mut left);
            eliminate(&mut left, |exit, rivals| {
                let is_white =
                    |other: RouterId| ranks.rank[exit][other] < best_rival[other] && ranks.prefers(other, exit, rivals);
                finder.find(wiring, [ranks.exits[exit], router], is_white, |front, to, way| {
                    bounds[exit].sure_step(wiring, front, to, way)
                })
            });
            gaps.extend(left.iter().map(|&exit| (router, exit)));
        });
        Ok(gaps)
    };
    let gaps: Vec<Vec<_>> =
        (0..wiring.len()).into_par_iter().with_min_len(32).map_init(Finder::default, check).collect::<Result<_>>()?;
    Ok(gaps.concat())
}
