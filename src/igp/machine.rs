//! One interior protocol playing one scenario, a step at a time.

use std::sync::Arc;

use super::distance_vector::DistanceVector;
use super::link_state::LinkStateProtocol;
use super::link_state_tree::Lsa;
use super::step::{Change, Happening, Route};
use super::wires::Wires;
use crate::error::{Result, bad};
use crate::graph::{Availability, Graph};
use crate::model::{ArcId, Cost, Event, Network, Options, Protocol, RouterId, Scenario, Zone};
use crate::routing::Zones;
use crate::text::count;

#[derive(Debug, Clone)]
enum Speakers {
    Vector(DistanceVector),
    Link(LinkStateProtocol),
}

#[derive(Debug, Clone)]
pub struct Machine {
    pub network: Arc<Network>,
    pub scenario: Arc<Scenario>,
    pub state: Availability,
    pub stage: usize,
    pub step: u64,
    pub last: Happening,
    /// The routes that the last step may have changed. Link state lists them only while `watching`.
    pub(super) changes: Vec<Change>,
    pub(super) watching: bool,
    /// When the stage began, in microseconds and in steps.
    began: (u64, u64),
    wires: Wires,
    speakers: Speakers,
}

/// Just above the cost of any shortest path in any stage, and at least RIP's 16.
fn default_infinity(network: &Network, scenario: &Scenario) -> Cost {
    let (mut state, mut longest) = (Availability::of(network), Cost::ZERO);
    for stage in &scenario.stages {
        stage.events.iter().for_each(|event| state.apply(event));
        let graph = state.igp(network);
        for island in graph.components(&network.routers().collect::<Vec<_>>()) {
            let farthest =
                |distances: Vec<Cost>| island.iter().map(|&router| distances[router]).max().unwrap_or_default();
            longest = longest.max(farthest(graph.distances_to(island[0])) + farthest(graph.distances_from(island[0])));
        }
    }
    Cost::from_billionths(((longest.value().floor() + 1.0).max(16.0) * 1e9) as u64)
        .min(Cost::from_billionths(u64::MAX - 2))
}

impl Machine {
    /// At step 0: the first stage has begun, and nothing has arrived.
    pub fn new(network: Arc<Network>, scenario: Arc<Scenario>, options: &Options) -> Result<Self> {
        let routers = network.routers.len();
        if routers * (routers + 2 * network.links.len()) > 40_000_000 {
            return Err(bad!("{} are too many to keep every router's tables", count(routers, "router"))
                .hint("the limit is about 3,000"));
        }
        let state = Availability::of(&network);
        let wires = Wires::new(&network, Graph::new(&network, &state.metrics, |_| false), options);
        let speakers = match options.protocol {
            Protocol::LinkState => Speakers::Link(LinkStateProtocol::new(Zones::of(&network))),
            _ => Speakers::Vector(DistanceVector::new(
                &wires,
                options.horizon,
                options.infinity.unwrap_or_else(|| default_infinity(&network, &scenario)),
            )),
        };
        let mut machine = Self {
            network,
            scenario,
            state,
            stage: 0,
            step: 0,
            last: Happening::Stage(0),
            changes: Vec::new(),
            watching: false,
            began: (0, 0),
            wires,
            speakers,
        };
        machine.begin_stage();
        Ok(machine)
    }

    fn begin_stage(&mut self) {
        let was_up = self.state.router_up.clone();
        self.began = (self.wires.now, self.step);
        self.scenario.stages[self.stage].events.iter().for_each(|event: &Event| self.state.apply(event));
        let old = std::mem::replace(&mut self.wires.graph, self.state.igp(&self.network));
        let arcs = |graph: &Graph| -> std::collections::BTreeSet<ArcId> { graph.arcs().collect() };
        let (before, after) = (arcs(&old), arcs(&self.wires.graph));
        self.wires.lose(|arc| !after.contains(&arc));
        if let Speakers::Vector(protocol) = &mut self.speakers {
            before.difference(&after).for_each(|&arc| protocol.forget(arc));
        }
        for router in self.network.nodes() {
            let up = self.state.router_up[router];
            if self.stage > 0 && up == was_up[router] && old.edges(router) == self.wires.graph.edges(router) {
                continue;
            }
            match &mut self.speakers {
                Speakers::Vector(protocol) => protocol.reconsider(&mut self.wires, router, up, &mut self.changes),
                Speakers::Link(protocol) => {
                    protocol.reconsider(&mut self.wires, router, up, self.watching.then_some(&mut self.changes));
                }
            }
        }
        // At the very start every database is empty, so there is nothing to exchange.
        if let (Speakers::Link(protocol), 1..) = (&mut self.speakers, self.stage) {
            after.difference(&before).for_each(|&arc| protocol.greet(&mut self.wires, arc));
        }
    }

    /// Takes one step. False at the end of the scenario.
    pub fn advance(&mut self) -> bool {
        self.changes.clear();
        let allowed = self.scenario.stages[self.stage]
            .cut
            .map_or(u64::MAX, |cut| if let crate::model::Cut::At { messages, .. } = cut { messages.into() } else { 0 });
        let happening = match &mut self.speakers {
            _ if self.step - self.began.1 >= allowed && self.stage + 1 < self.scenario.stages.len() => None,
            Speakers::Vector(protocol) => protocol.step(&mut self.wires, &mut self.changes),
            Speakers::Link(protocol) => protocol.step(&mut self.wires, self.watching.then_some(&mut self.changes)),
        };
        if happening.is_none() && self.stage + 1 == self.scenario.stages.len() {
            return false;
        }
        self.step += 1;
        self.last = happening.unwrap_or_else(|| {
            self.stage += 1;
            self.begin_stage();
            Happening::Stage(self.stage)
        });
        true
    }

    /// While this is on, the changes are listed only as far as finding loops needs them.
    pub(super) fn watch_for_loops(&mut self, on: bool) {
        self.watching = on;
        if let Speakers::Link(protocol) = &mut self.speakers {
            protocol.loops_only = on;
        }
    }

    /// Microseconds since the stage began.
    pub fn time(&self) -> u64 {
        self.wires.now - self.began.0
    }

    pub fn in_flight(&self) -> usize {
        self.wires.in_flight()
    }

    pub fn graph(&self) -> &Graph {
        &self.wires.graph
    }

    pub fn route(&self, router: RouterId, destination: RouterId) -> Route {
        match &self.speakers {
            Speakers::Vector(protocol) => protocol.route(&self.wires, router, destination),
            Speakers::Link(protocol) => protocol.tree(router).routes[destination].clone(),
        }
    }

    /// Routers that send a destination's packets round in a circle, reached from `start`.
    pub fn loop_from(&self, start: RouterId, destination: RouterId) -> Option<Vec<RouterId>> {
        let next_hops =
            |router| self.route(RouterId::new(router), destination).next_hops.into_iter().map(RouterId::index);
        let cycle = crate::graph::find_cycle_from([start.index()], self.network.routers.len(), next_hops)?;
        Some(cycle.into_iter().map(RouterId::new).collect())
    }

    pub(super) fn echo(&self, router: RouterId, destination: RouterId) -> Option<Vec<RouterId>> {
        if let Speakers::Vector(protocol) = &self.speakers { protocol.echo(router, destination) } else { None }
    }

    /// Distance vector's infinity.
    pub fn infinity(&self) -> Option<Cost> {
        if let Speakers::Vector(protocol) = &self.speakers { Some(protocol.infinity) } else { None }
    }

    /// What distance vector's neighbour at the end of `arc` has said of a destination.
    pub fn heard(&self, arc: ArcId, destination: RouterId) -> Option<Cost> {
        if let Speakers::Vector(protocol) = &self.speakers { Some(protocol.heard(arc, destination)) } else { None }
    }

    /// A link-state router's copy of another's LSA.
    pub fn lsa(&self, router: RouterId, origin: RouterId, zone: Zone) -> Option<&Lsa> {
        if let Speakers::Link(protocol) = &self.speakers { protocol.lsa(router, origin, zone) } else { None }
    }

    /// Link state's. Distance vector knows of none.
    pub fn zones(&self) -> Option<&Zones> {
        if let Speakers::Link(protocol) = &self.speakers { Some(&protocol.zones) } else { None }
    }

    /// The router before `destination` in a link-state router's tree.
    pub fn parent(&self, router: RouterId, destination: RouterId) -> Option<RouterId> {
        if let Speakers::Link(protocol) = &self.speakers { protocol.tree(router).parents[destination] } else { None }
    }
}
