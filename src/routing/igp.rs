//! The IGP as the other engines see it: costs and next hops from every router to one.

use std::net::IpAddr;
use std::sync::OnceLock;

use super::ports::Port;
use super::{Outside, Routing};
use crate::graph::{Availability, Edge, Graph};
use crate::model::{ArcId, Cost, Network, RouterId, Session};
use crate::text::{count, join, some_of};

/// By router.
#[derive(Debug)]
struct Toward {
    costs: Vec<Cost>,
    /// Both are empty for a plain IGP, where the costs say it all.
    arcs: Vec<Vec<ArcId>>,
    /// Whether packets get there. A default route or a range is no promise of that.
    arrives: Vec<bool>,
}

#[derive(Debug)]
pub struct Igp {
    /// The working links that run it.
    pub graph: Graph,
    component: Vec<u32>,
    /// `None` for a plain IGP, whose routes are the graph's shortest paths.
    routing: Option<Routing>,
    /// With the links that only static routes use.
    physical: Option<Graph>,
    toward: Vec<OnceLock<Toward>>,
}

impl Routing {
    /// A router whose address is only an identifier, or a link's, is taken to have it on a loopback, so that BGP can be tried.
    fn toward(&self, target: RouterId) -> Toward {
        let (network, own) = (&self.network, &self.network.routers[target]);
        let (address, plane) = (IpAddr::from(own.address), self.plane(own.address.into()));
        let is_on_loopback = own.interfaces.iter().any(|interface| interface.addresses.contains(&address.into()));
        let assumed = (!own.loopback && !is_on_loopback).then(|| {
            let mut adverts = plane.adverts_on(target, &Port::loopback(address), address.into(), false);
            adverts.sort_unstable();
            plane.with_summaries(&super::Spread { prefix: address.into(), adverts, ..Default::default() })
        });
        let routes = self.longest_matches(plane, assumed.as_ref(), address.into());
        let mut toward = Toward { costs: Vec::new(), arcs: Vec::new(), arrives: vec![false; routes.len()] };
        let mut senders = vec![Vec::new(); routes.len()];
        for (router, route) in network.nodes().zip(routes) {
            let arcs = route
                .as_ref()
                .filter(|_| router != target)
                .map(|route| self.arcs(router, route, address))
                .unwrap_or_default();
            let cost = route.filter(|_| !arcs.is_empty()).map_or(Cost::UNREACHABLE, |route| route.metric);
            toward.costs.push(if router == target { Cost::ZERO } else { cost });
            for &arc in &arcs {
                senders[network.head(arc)].push(router);
            }
            toward.arcs.push(arcs);
        }
        let mut reached = Vec::from_iter(self.ports.state.router_up[target].then_some(target));
        while let Some(router) = reached.pop() {
            if !std::mem::replace(&mut toward.arrives[router], true) {
                reached.extend(&senders[router]);
            }
        }
        toward
    }
}

impl Igp {
    pub fn new(network: &Network, state: &Availability) -> Self {
        Self::with(network, state, &Outside::default())
    }

    pub fn with(network: &Network, state: &Availability, outside: &Outside) -> Self {
        let (graph, is_plain) = (state.igp(network), network.has_plain_igp());
        Self {
            component: graph.component_labels(),
            routing: (!is_plain).then(|| Routing::new(network, state, outside)),
            physical: (!is_plain).then(|| state.physical(network)),
            toward: graph.nodes().map(|_| OnceLock::new()).collect(),
            graph,
        }
    }

    pub fn of(network: &Network) -> Self {
        Self::new(network, &Availability::of(network))
    }

    pub fn routing(&self) -> Option<&Routing> {
        self.routing.as_ref()
    }

    #[inline]
    fn toward(&self, target: RouterId) -> &Toward {
        self.toward[target].get_or_init(|| match &self.routing {
            Some(routing) => routing.toward(target),
            None => Toward { costs: self.graph.distances_to(target), arcs: Vec::new(), arrives: Vec::new() },
        })
    }

    /// The metric of each router's route to `target`.
    #[inline]
    pub fn distances_to(&self, target: RouterId) -> &[Cost] {
        &self.toward(target).costs
    }

    /// The metric of `router`'s route to each other.
    pub fn distances_from(&self, router: RouterId) -> Vec<Cost> {
        match self.routing {
            None => self.graph.distances_from(router),
            Some(_) => self.graph.nodes().map(|target| self.distances_to(target)[router]).collect(),
        }
    }

    /// Whether `router` has a route to `target`, wherever that leads.
    #[inline]
    pub fn has_route(&self, router: RouterId, target: RouterId) -> bool {
        match self.routing {
            None => self.component[router] == self.component[target],
            Some(_) => self.distances_to(target)[router].is_reachable(),
        }
    }

    pub fn delivers(&self, router: RouterId, target: RouterId) -> bool {
        if self.routing.is_none() { self.has_route(router, target) } else { self.toward(target).arrives[router] }
    }

    /// Names the iBGP sessions whose ends are joined by links, and yet do not reach each other.
    pub fn note_on_lost_sessions(&self, network: &Network) -> Option<String> {
        self.routing.as_ref()?;
        let is_lost = |&[a, b]: &[RouterId; 2]| {
            self.component[a] == self.component[b] && !(self.delivers(a, b) && self.delivers(b, a))
        };
        let ends = network.ibgp().filter(|session| session.has_own_addresses()).map(Session::routers);
        let lost: Vec<String> = ends.filter(is_lost).map(|ends| join(network.names(&ends), " - ")).collect();
        let (sessions, first) = (count(lost.len(), "iBGP session"), some_of(&lost, 3));
        (!lost.is_empty())
            .then(|| format!("the IGP's routes do not lead both ways between the ends of {sessions}: {first}"))
    }

    /// By router: how many others it has a route to.
    pub fn route_counts(&self) -> Vec<usize> {
        if self.routing.is_some() {
            let count = |router| {
                self.graph.nodes().filter(|&target| target != router && self.has_route(router, target)).count()
            };
            return self.graph.nodes().map(count).collect();
        }
        let mut members = vec![0; self.component.len()];
        self.component.iter().for_each(|&component| members[component as usize] += 1);
        self.component.iter().map(|&component| members[component as usize] - 1).collect()
    }

    /// The links by which `router` sends packets for `target`.
    #[inline]
    pub fn next_hops(&self, router: RouterId, target: RouterId) -> impl Iterator<Item = &Edge> + Clone {
        let (Toward { costs, arcs, .. }, edges) =
            (self.toward(target), self.physical.as_ref().unwrap_or(&self.graph).edges(router));
        let (own, chosen) = (costs[router], arcs.get(router.index()));
        edges.iter().filter(move |edge| match chosen {
            None => own.is_reachable() && costs[edge.to] + edge.cost == own,
            Some(chosen) => chosen.contains(&edge.arc),
        })
    }

    /// Whether the routes to `targets` are shortest paths over the links, as one area's are, and rank the targets as those do.
    pub fn is_flat_toward(&self, targets: &[RouterId]) -> bool {
        let mut surcharges: Vec<Option<u64>> = vec![None; self.graph.len()];
        let is_flat = |&target: &RouterId| {
            let (real, flat) = (self.distances_to(target), self.graph.distances_to(target));
            self.graph.nodes().filter(|&router| router != target).all(|router| {
                let shortest = self.graph.next_hops(router, &flat).map(|edge| edge.arc);
                let is_same_way = self.next_hops(router, target).map(|edge| edge.arc).eq(shortest);
                // A loopback's own metric does no harm if all have the same.
                let surcharge = real[router].billionths().wrapping_sub(flat[router].billionths());
                is_same_way
                    && (!flat[router].is_reachable()
                        || *surcharges[self.component[router] as usize].get_or_insert(surcharge) == surcharge)
            })
        };
        self.routing.is_none() || targets.iter().all(is_flat)
    }
}
