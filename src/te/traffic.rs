//! All that a network carries: its kept LSPs, the demands that ride them, and the demands that do not.

use super::forwarding::Forwarding;
use super::signal::{Tunnel, Tunnels};
use super::{Flow, Ledger, Need, Routing, Share};
use crate::graph::Availability;
use crate::model::{Demand, Network};
use crate::text::{count, some_of};

#[derive(Debug)]
pub struct Traffic<'a> {
    pub network: &'a Network,
    pub all: &'a [Demand],
    /// Those that ride no LSP, and the place of each among all.
    pub demands: Vec<Demand>,
    pub places: Vec<usize>,
    /// The kept LSPs, in order. Those that were saved on a link that is down have moved.
    pub(super) kept: Tunnels<'a>,
    /// By kept LSP, the place of its demand among all.
    pub(super) riders: Vec<Option<usize>>,
}

/// What the kept LSPs carry when they are on some paths.
pub struct Seating {
    /// With what the links have reserved apart from LSPs.
    pub loads: Vec<f64>,
    /// The demands that rode LSPs and have none left, by their places among all.
    pub unseated: Vec<usize>,
    /// The LSPs that no demand rides and that have gone down.
    pub dropped: Vec<usize>,
}

/// An LSP that reserves nothing still takes its demand.
fn size(tunnel: &Tunnel<'_>) -> f64 {
    tunnel.need.bandwidth.max(1e-9)
}

impl<'a> Traffic<'a> {
    pub fn new(network: &'a Network, all: &'a [Demand]) -> Self {
        let (riders, state) = (network.riding(all), Availability::of(network));
        let tunnel = |(lsp, rider): (&'a crate::model::Lsp, &Option<usize>)| Tunnel {
            need: Need::of_lsp(network, lsp, rider.map(|at| &all[at])),
            path: lsp.path.as_slice().into(),
            backup: &lsp.backup,
            preempted_by: None,
        };
        let mut kept = Tunnels::new(Ledger::new(network), network.lsps.iter().zip(&riders).map(tunnel).collect());
        kept.restore(kept.broken(&state), &state);
        let mut is_seated = vec![false; all.len()];
        for (tunnel, rider) in kept.list.iter().zip(&riders) {
            if let Some(at) = *rider {
                is_seated[at] |= !tunnel.path.is_empty();
            }
        }
        let places: Vec<usize> = (0..all.len()).filter(|&at| !is_seated[at]).collect();
        Self { network, all, demands: places.iter().map(|&at| all[at].clone()).collect(), places, kept, riders }
    }

    /// What is reserved.
    pub fn ledger(&self) -> &Ledger<'a> {
        &self.kept.ledger
    }

    /// By demand: the sizes of those of its LSPs that are up, together. Empty if there is no kept LSP.
    fn room(&self, tunnels: &[Tunnel<'_>]) -> Vec<f64> {
        let mut room = vec![0.0; if self.riders.is_empty() { 0 } else { self.all.len() }];
        for (tunnel, rider) in tunnels.iter().zip(&self.riders).filter(|(tunnel, _)| !tunnel.path.is_empty()) {
            if let Some(at) = *rider {
                room[at] += size(tunnel);
            }
        }
        room
    }

    /// A demand is split over those of its LSPs that are up, in proportion to what they reserve.
    pub(super) fn seat(&self, tunnels: &[Tunnel<'_>]) -> Seating {
        let network = self.network;
        let mut loads: Vec<f64> = network.arcs().map(|arc| network.direction(arc).reserved).collect();
        let room = self.room(tunnels);
        let (mut unseated, mut dropped) = (Vec::new(), Vec::new());
        for (at, (tunnel, &rider)) in tunnels.iter().zip(&self.riders).enumerate() {
            if !tunnel.path.is_empty() {
                let rate = rider.map_or(tunnel.need.bandwidth, |at| self.all[at].rate * (size(tunnel) / room[at]));
                tunnel.path.iter().for_each(|&arc| loads[arc] += rate);
            } else if !self.kept.list[at].path.is_empty() {
                unseated.extend(rider.filter(|&at| room[at] == 0.0));
                dropped.extend(rider.is_none().then_some(at));
            }
        }
        unseated.sort_unstable();
        unseated.dedup();
        Seating { loads, unseated, dropped }
    }

    /// The traffic of the kept LSPs that no demand rides and that have no path.
    pub fn lost_on_lsps(&self) -> f64 {
        let down =
            self.kept.list.iter().zip(&self.riders).filter(|(tunnel, rider)| tunnel.path.is_empty() && rider.is_none());
        down.fold(0.0, |sum, (tunnel, _)| sum + tunnel.need.bandwidth)
    }

    /// The loads of the kept LSPs alone.
    pub fn routing(&self) -> Routing {
        let loads = self.seat(&self.kept.list).loads;
        Routing { loads, capacities: self.ledger().capacities.clone(), ..Routing::default() }
    }

    /// The loads of new LSPs beside the kept ones, which are now as `tunnels` has them.
    pub(super) fn with_flows(&self, tunnels: &[Tunnel<'_>], flows: Vec<Flow>) -> Routing {
        let Seating { mut loads, .. } = self.seat(tunnels);
        for flow in &flows {
            flow.path.iter().for_each(|&arc| loads[arc] += flow.bandwidth);
        }
        let has_moved = |&at: &usize| tunnels[at].path != self.kept.list[at].path;
        let preempted = (0..self.riders.len()).filter(has_moved).map(|at| (at, tunnels[at].path.to_vec())).collect();
        Routing { loads, capacities: self.ledger().capacities.clone(), flows, preempted, ..Routing::default() }
    }

    /// The loads with `demands` on the IGP's paths, where only metrics differ from the saved state.
    pub(super) fn on_igp(&self, demands: &[Demand], state: &Availability) -> Routing {
        let (forwarding, mut routing) = (Forwarding::new(self.network, state), self.routing());
        let lost = forwarding.carry(demands, &mut routing.loads);
        let is_flat = !self.network.has_plain_igp() && demands.iter().any(|demand| demand.affinity != 0);
        let note = "demands with an affinity take their shortest paths as if the IGP had one area";
        Routing {
            rejected: forwarding.reasons(demands, lost),
            notes: Vec::from_iter(is_flat.then(|| note.to_owned())),
            ..routing
        }
    }

    /// Turns a result for [`Self::demands`] into one for all.
    pub(super) fn for_all_demands(&self, mut routing: Routing) -> Routing {
        routing.flows.iter_mut().for_each(|flow| flow.demand = self.places[flow.demand]);
        routing.rejected.iter_mut().for_each(|rejected| rejected.0 = self.places[rejected.0]);
        if !routing.preempted.is_empty() {
            let mut tunnels = self.kept.list.clone();
            routing.preempted.iter().for_each(|(at, path)| tunnels[*at].path = path.clone().into());
            let reason = "its LSP was preempted, and found no other path";
            routing.rejected.extend(self.seat(&tunnels).unseated.into_iter().map(|at| (at, reason.to_owned())));
        }
        if !routing.shares.is_empty() {
            let mut shares: Vec<Share> =
                self.all.iter().map(|demand| Share { rate: demand.rate, bottleneck: None }).collect();
            self.places.iter().zip(routing.shares).for_each(|(&at, share)| shares[at] = share);
            routing.shares = shares;
        }
        routing.waypoints = routing.waypoints.map(|chosen| {
            let mut all = vec![Vec::new(); self.all.len()];
            self.places.iter().zip(chosen).for_each(|(&at, waypoints)| all[at] = waypoints);
            all
        });
        routing
    }

    /// What a reader of any figure should know.
    pub fn notes(&self) -> Vec<String> {
        let (lsps, tunnels) = (&self.network.lsps, &self.kept.list);
        let some = |number: usize, note: &dyn Fn() -> String| (number > 0).then(note);
        let (riding, alone) =
            (self.all.len() - self.demands.len(), self.riders.iter().filter(|rider| rider.is_none()).count());
        let outgrown = self
            .all
            .iter()
            .zip(self.room(tunnels))
            .filter(|(demand, room)| *room > 0.0 && demand.rate > room * 1.0001)
            .count();
        let displaced = |is_down: bool| -> Vec<&str> {
            let pairs =
                lsps.iter().zip(tunnels).filter(|(lsp, now)| *now.path != lsp.path && now.path.is_empty() == is_down);
            pairs.map(|(lsp, _)| lsp.name.as_str()).collect()
        };
        let (moved, down) = (displaced(false), displaced(true));
        let notes = [
            some(riding, &|| format!("{} on kept LSPs, and not routed again", count(riding, "demand"))),
            some(outgrown, &|| {
                format!("{} of more than its LSPs reserve: all of it is counted", count(outgrown, "demand"))
            }),
            some(alone.min(self.all.len()), &|| {
                format!("the demands come on top of the {}", count(alone, "saved LSP"))
            }),
            some(moved.len(), &|| format!("moved, since a link is down: {}", some_of(&moved, 3))),
            some(down.len(), &|| format!("without a path, since a link is down: {}", some_of(&down, 3))),
            self.ledger().note(),
        ];
        notes.into_iter().flatten().collect()
    }
}
