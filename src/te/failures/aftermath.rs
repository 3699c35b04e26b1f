//! The loads once the network has recovered from an outage.
//!
//! A broken LSP takes its backup, or else a new path with room. If there is none, its demand falls back on the IGP, and
//! traffic of its own is lost. The IGP takes its new shortest paths, through the waypoints that can still be reached.

use std::borrow::Cow;

use super::repair::{Intact, Scratch};
use crate::control::Control;
use crate::graph::Availability;
use crate::model::{ArcId, Demand};
use crate::te::forwarding::Forwarding;
use crate::te::signal::Tunnels;
use crate::te::traffic::Seating;
use crate::te::{Ledger, Traffic, optimal_flow};

#[derive(Debug, Clone, PartialEq)]
pub struct Aftermath {
    pub loads: Vec<f64>,
    /// The traffic that does not arrive, apart from that of the routers that are down.
    pub lost: f64,
}

impl<'a> Traffic<'a> {
    pub(in crate::te) fn tunnels_under(&self, state: &Availability) -> Cow<'_, Tunnels<'a>> {
        let (mut tunnels, broken) = (Cow::Borrowed(&self.kept), self.kept.broken(state));
        if !broken.is_empty() {
            tunnels.to_mut().restore(broken, state);
        }
        tunnels
    }

    /// What the LSPs carry and lose, and the demands that they leave to the IGP.
    pub(in crate::te) fn on_lsps_under(&self, state: &Availability) -> (Aftermath, Vec<Demand>) {
        let Seating { loads, unseated, dropped } = self.seat(&self.tunnels_under(state).list);
        let needs = dropped.into_iter().map(|at| self.kept.list[at].need);
        let lost = needs.filter(|need| state.are_up(need.ends)).fold(0.0, |sum, need| sum + need.bandwidth);
        (Aftermath { loads, lost }, unseated.into_iter().map(|at| self.all[at].clone()).collect())
    }

    /// Works everything out again.
    pub fn aftermath(&self, state: &Availability) -> Aftermath {
        let ((mut after, unseated), forwarding) = (self.on_lsps_under(state), Forwarding::new(self.network, state));
        after.carry(&forwarding, &self.demands, state);
        after.carry(&forwarding, &unseated, state);
        after
    }

    /// With the demands that ride no LSP split in the best way for this state.
    pub fn ideal_aftermath(&self, state: &Availability, control: &Control) -> Aftermath {
        let (Aftermath { loads, lost }, mut demands) = self.on_lsps_under(state);
        demands.extend_from_slice(&self.demands);
        let ledger = Ledger { reserved: loads, graph: state.physical(self.network), ..self.ledger().clone() };
        let routing = optimal_flow::solve(ledger, &demands, optimal_flow::NEAR, &control.quiet());
        let mut after = Aftermath { loads: routing.loads, lost };
        after.lose(routing.rejected.iter().map(|rejected| &demands[rejected.0]), state);
        after
    }
}

impl Aftermath {
    fn lose<'a>(&mut self, demands: impl Iterator<Item = &'a Demand>, state: &Availability) {
        self.lost += demands.filter(|demand| state.are_up(demand.ends())).fold(0.0, |sum, demand| sum + demand.rate);
    }

    fn carry(&mut self, forwarding: &Forwarding, demands: &[Demand], state: &Availability) {
        let lost = forwarding.carry(demands, &mut self.loads);
        self.lose(lost.into_iter().map(|at| &demands[at]), state);
    }
}

/// Gives [`Traffic::aftermath`] for many outages, from the intact loads.
pub struct Quick<'a> {
    traffic: &'a Traffic<'a>,
    /// `None` for an IGP with areas or interfaces, whose routes are worked out again each time.
    intact: Option<Intact<'a>>,
    /// The demands on the IGP that never arrived.
    pub lost_before: Vec<usize>,
}

impl<'a> Quick<'a> {
    pub fn new(traffic: &'a Traffic<'a>, forwarding: &'a Forwarding) -> Self {
        let network = traffic.network;
        let intact = network.has_plain_igp().then(|| Intact::new(network, forwarding, &traffic.demands));
        Self { traffic, intact, lost_before: forwarding.carry(&traffic.demands, &mut vec![0.0; network.arcs().len()]) }
    }

    pub fn aftermath(&self, state: &Availability, scratch: &mut Scratch) -> Aftermath {
        let (traffic, network) = (self.traffic, self.traffic.network);
        let Some(intact) = &self.intact else { return traffic.aftermath(state) };
        let dead: Vec<ArcId> = traffic.ledger().graph.arcs().filter(|arc| !state.works(network, arc.link())).collect();
        let mut stranded = Vec::new();
        let on_igp = intact.without(&dead, scratch, &mut stranded);
        if stranded.iter().any(|traffic| traffic.is_steered) {
            return traffic.aftermath(state);
        }
        let (mut after, unseated) = traffic.on_lsps_under(state);
        after.loads.iter_mut().zip(on_igp).for_each(|(load, more)| *load += more);
        after.lost += stranded.iter().filter(|lost| state.are_up(lost.ends)).fold(0.0, |sum, lost| sum + lost.rate);
        after.lose(self.lost_before.iter().map(|&at| &traffic.demands[at]), state);
        if unseated.iter().any(|demand| state.are_up(demand.ends())) {
            after.carry(&Forwarding::new(network, state), &unseated, state);
        }
        after
    }
}
