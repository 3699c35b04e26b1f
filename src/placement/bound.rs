//! A hop cost that no safe design gets below.
//!
//! Let one exit announce, and with it all that are farther from some router. That router must get the route, so the design
//! needs a path for it on which no router has one of the others strictly nearer. Wherever such a path is missing, the
//! sessions that could carry it one step on form a cut, and one of them must be paid for. Each cut is charged what its
//! cheapest session has left to pay, which all its sessions are then let off. The charges add up to a bound: Wong's dual
//! ascent, as for Steiner trees.

use rustc_hash::FxHashMap;

use super::improve::Problem;
use crate::control::Control;
use crate::model::RouterId;
use crate::verify::ranks::{Ranks, UNRANKED};

/// The sessions that it may look at in all.
const WORK: u64 = 60_000_000;
/// The routers that it lists for all the paths. The paths with the fewest to choose from say most.
const MOST_LISTED: usize = 8_000_000;

/// The exit, the router that must hear it, and those that may pass it on.
type Need = Vec<RouterId>;

fn needs(problem: &Problem<'_>, control: &Control) -> Vec<Need> {
    let (ranks, mut needs) = (Ranks::new(problem.network, &problem.exits, None), Vec::new());
    let most = (MOST_LISTED / (problem.exits.len() * ranks.graph.len()).max(1)).max(8);
    for router in ranks.graph.nodes().take_while(|_| !control.should_stop()) {
        ranks.sweep(router, &ranks.level, |group, best_rival| {
            for &exit in group {
                let (ends, level) = ([ranks.exits[exit], router], &ranks.level[exit]);
                let may_pass = |other: &RouterId| level[*other] != UNRANKED && level[*other] <= best_rival[*other];
                let between = ranks.graph.nodes().filter(|other| may_pass(other) && !ends.contains(other));
                needs.extend(
                    Some(ends.into_iter().chain(between).take(most + 1).collect::<Need>())
                        .filter(|need| need.len() <= most),
                );
            }
        });
    }
    needs.sort_by_key(Vec::len);
    needs
}

struct Ascent<'a> {
    hops: &'a [Vec<u32>],
    /// By client and reflector: what the cuts have charged for that session. A peer session does no more than one of the
    /// two client sessions would, so it needs no entry.
    charged: FxHashMap<[RouterId; 2], u32>,
    work: u64,
}

impl Ascent<'_> {
    fn left(&self, session: [RouterId; 2]) -> u32 {
        self.hops[session[0]][session[1]] - self.charged.get(&session).unwrap_or(&0)
    }

    /// The sessions that lead on from where the route gets over those that are paid for. Empty if it arrives.
    /// A route climbs from clients to reflectors and then descends, so it can be followed from either end.
    fn cut(&mut self, need: &Need, start: usize) -> Vec<[RouterId; 2]> {
        let end = 1 - start;
        // By router: whether the route gets there while it still climbs, and at all.
        let (mut reached, mut open) = (vec![[false; 2]; need.len()], vec![(start, 0), (start, 1)]);
        reached[start] = [true; 2];
        let session = |from: usize, to: usize, phase: usize| {
            if phase == 0 { [need[from], need[to]] } else { [need[to], need[from]] }
        };
        let mut steps = Vec::new();
        while let Some((from, phase)) = open.pop() {
            self.work += need.len() as u64;
            for to in (0..need.len()).filter(|&to| !reached[to][phase]).collect::<Vec<_>>() {
                if self.left(session(from, to, phase)) > 0 {
                    steps.push((from, to, phase));
                } else if to == end {
                    return Vec::new();
                } else {
                    open.extend(
                        (phase..2)
                            .filter(|&later| !std::mem::replace(&mut reached[to][later], true))
                            .map(|later| (to, later)),
                    );
                }
            }
        }
        let onward = steps.into_iter().filter(|&(_, to, phase)| !reached[to][phase]);
        let mut cut: Vec<_> = onward.map(|(from, to, phase)| session(from, to, phase)).collect();
        cut.sort_unstable();
        cut.dedup();
        cut
    }
}

/// A stop, or a large network, only makes it lower. It does not cover routers that are each other's clients.
pub(super) fn least_hop_cost(problem: &Problem<'_>, control: &Control) -> u64 {
    let (mut ascent, mut bound) = (Ascent { hops: &problem.hops, charged: FxHashMap::default(), work: 0 }, 0);
    for need in needs(problem, control) {
        while ascent.work < WORK && !control.should_stop() {
            // The smaller cut lets fewer sessions off.
            let cut = std::cmp::min_by_key(ascent.cut(&need, 0), ascent.cut(&need, 1), Vec::len);
            let Some(charge) = cut.iter().map(|&session| ascent.left(session)).min() else { break };
            for session in cut {
                *ascent.charged.entry(session).or_default() += charge;
            }
            bound += u64::from(charge);
        }
    }
    bound.max(problem.least_cost)
}
