//! The satellite problems: for each exit, router and failure, the sessions that a white path may use.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::{Result, bad};
use crate::graph::Failures;
use crate::model::{Cost, Network, RouterId};
use crate::verify::ranks::Ranks;
use crate::verify::wiring::{Way, Wiring};

/// A variable of the master problem: the first router is a client of the second.
pub type Choice = [RouterId; 2];
/// Choices of which at least one must be made, in ascending order.
pub type Cut = Vec<Choice>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Satellite {
    /// The exit, the router, then the white routers.
    routers: Vec<RouterId>,
    /// Whether the route may go from the i-th to the j-th, at `i * routers.len() + j`.
    allowed: fixedbitset::FixedBitSet,
}

pub struct Satellites(Vec<Satellite>);

impl Satellites {
    pub fn new(network: &Network, failures: Failures, monotone: bool, control: &Control) -> Result<Self> {
        let exits = Ranks::exits_of(network)?;
        let (mut all, mut known, mut bytes) = (Vec::new(), FxHashSet::default(), 0);
        for failure in failures.cases(network) {
            let ranks = Ranks::new(network, &exits, failure);
            for router in ranks.graph.nodes() {
                control.check()?;
                let to_router = ranks.graph.distances_to(router);
                ranks.sweep(router, &ranks.level, |group, best_rival| {
                    for &exit in group {
                        let is_white = |other: &RouterId| ranks.level[exit][*other] < best_rival[*other];
                        let satellite = Satellite::new(
                            [exits[exit], router],
                            ranks.graph.nodes().filter(is_white),
                            monotone.then_some([&ranks.distance[exit], &to_router]),
                        );
                        if known.insert(satellite.clone()) {
                            bytes += satellite.allowed.len() / 4 + 8 * satellite.routers.len();
                            all.push(satellite);
                        }
                    }
                });
                if bytes > 2 << 30 {
                    return Err(bad!("the model of this network would take more than 2 GiB")
                        .hint("use `lean`, which is made for large networks"));
                }
            }
        }
        all.sort_by_key(|satellite| satellite.routers.len());
        Ok(Self(all))
    }

    /// Cuts that the design breaks, the smallest first. None means that every satellite has its white path.
    pub fn cuts(&self, wiring: &Wiring, control: &Control) -> Result<Vec<Cut>> {
        let wanted = self.0.par_iter().with_min_len(256).filter(|_| !control.should_stop());
        let mut cuts: Vec<Cut> = wanted.flat_map_iter(|satellite| satellite.cuts(wiring)).collect();
        control.check()?;
        cuts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        cuts.dedup();
        Ok(cuts)
    }
}

impl Satellite {
    /// With `distances` to the exit and to the router, a route may only move away from the one and toward the other.
    fn new(
        [exit, router]: [RouterId; 2],
        whites: impl Iterator<Item = RouterId>,
        distances: Option<[&[Cost]; 2]>,
    ) -> Self {
        let onward = |from: RouterId, to: RouterId| {
            distances
                .is_none_or(|[to_exit, to_router]| to_exit[from] <= to_exit[to] && to_router[to] <= to_router[from])
        };
        let between =
            whites.filter(|&other| other != exit && other != router && onward(exit, other) && onward(other, router));
        let routers: Vec<RouterId> = [exit, router].into_iter().chain(between).collect();
        let size = routers.len();
        let mut allowed = fixedbitset::FixedBitSet::with_capacity(size * size);
        allowed.extend((0..size * size).filter(|at| {
            at / size != at % size && at / size != 1 && at % size != 0 && onward(routers[at / size], routers[at % size])
        }));
        Self { routers, allowed }
    }

    /// The states one step from `state` in the extended graph, with the choice that each step needs.
    /// State `2i + 1` is the i-th router while the route still climbs, and `2i` is after.
    fn steps(&self, state: usize, forward: bool) -> impl Iterator<Item = (usize, Option<Choice>)> {
        let (at, climbing, size) = (state / 2, state % 2 == 1, self.routers.len());
        let turn = (climbing == forward).then_some((state ^ 1, None));
        let others =
            (0..size).filter(move |&other| self.allowed[if forward { at * size + other } else { other * size + at }]);
        turn.into_iter().chain(others.map(move |other| {
            let (here, there) = (self.routers[at], self.routers[other]);
            (2 * other + state % 2, Some(if climbing == forward { [here, there] } else { [there, here] }))
        }))
    }

    fn reach(&self, start: usize, forward: bool, passes: impl Fn(usize, Option<Choice>) -> bool) -> Vec<bool> {
        let (mut seen, mut open) = (vec![false; 2 * self.routers.len()], vec![start]);
        seen[start] = true;
        while let Some(state) = open.pop() {
            for (next, choice) in self.steps(state, forward) {
                if !seen[next] && passes(next, choice) {
                    seen[next] = true;
                    open.push(next);
                }
            }
        }
        seen
    }

    /// The minimum cut nearest to the exit and the one nearest to the router, each without the steps that lead nowhere.
    fn cuts(&self, wiring: &Wiring) -> Vec<Cut> {
        const ENDS: [usize; 2] = [1, 2];
        // A peer session does no more than one of the two client sessions would, so it is taken as that one.
        let is_made = |[client, reflector]: Choice| {
            wiring.way(client, reflector).is_some_and(|way| way == Way::Up || way == Way::Over && client < reflector)
        };
        let cut = |(forward, start, end): (bool, usize, usize)| {
            let reached = self.reach(start, forward, |_, choice| choice.is_none_or(is_made));
            if reached[end] {
                return None;
            }
            let useful = self.reach(end, !forward, |state, _| !reached[state]);
            let crossing = (0..reached.len())
                .filter(|&state| reached[state])
                .flat_map(|state| self.steps(state, forward))
                .filter(|step| useful[step.0]);
            let mut cut: Cut = crossing.filter_map(|step| step.1).collect();
            cut.sort_unstable();
            cut.dedup();
            Some(cut)
        };
        [(true, ENDS[0], ENDS[1]), (false, ENDS[1], ENDS[0])].into_iter().map_while(cut).collect()
    }
}
