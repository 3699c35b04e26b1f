//! Each router's routing table, once OSPF and IS-IS have settled.
//!
//! Prefixes are worked out one by one. A prefix's `Spread` is all that any router announces for it; from that and the
//! shortest paths inside each area, one router's route follows without looking at any other's.

mod adverts;
mod borders;
mod filtering;
mod igp;
mod layout;
mod local;
mod mistakes;
mod offers;
mod ports;
mod prefixes;
mod redistribution;
mod route;
#[cfg(test)]
mod tests;
mod trees;
mod zones;

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub use self::borders::Passed;
pub use self::igp::Igp;
pub use self::local::Outside;
pub use self::ports::zones_of_arc;
pub use self::route::{Hop, Kind, Route};
pub use self::zones::{Presence, Zones};

use self::adverts::{Plane, Spread};
use self::ports::Ports;
use self::trees::Lens;
use crate::graph::Availability;
use crate::model::{ArcId, Family, Network, Prefix, RouteSource, RouterId};

#[derive(Debug)]
pub struct Routing {
    pub network: Arc<Network>,
    ports: Ports,
    /// The routes that no IGP brings: connected, static, and any from outside.
    local: Vec<(RouterId, Route)>,
    /// For IPv4 and IPv6, which may not have the same links.
    planes: [OnceLock<Plane>; 2],
}

/// How a packet's way ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// At a router that has the address, or is on its subnet, or sends it out of the network.
    Delivered,
    NoRoute,
    Discarded,
    Loop,
}

/// One way that a packet takes: each router with the route that it uses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trace {
    pub steps: Vec<(RouterId, Option<Route>)>,
    pub end: End,
}

impl Trace {
    pub fn arrives_at(&self, router: RouterId) -> bool {
        self.end == End::Delivered && self.steps.last().is_some_and(|step| step.0 == router)
    }
}

impl Routing {
    /// A static route may lead over another, but not without end.
    const DEEPEST_RECURSION: usize = 8;

    pub fn of(network: &Network) -> Self {
        Self::new(network, &Availability::of(network), &Outside::default())
    }

    pub fn new(network: &Network, state: &Availability, outside: &Outside) -> Self {
        let network = Arc::new(network.without_sessions());
        let ports = Ports::new(&network, state);
        let (direct, recursive) = local::direct_routes(&network, &ports, outside);
        let mut routing = Self { network, ports, local: direct.clone(), planes: Default::default() };
        for _ in (0..Self::DEEPEST_RECURSION).filter(|_| !recursive.is_empty()) {
            let resolved = recursive.iter().filter_map(|&(router, at)| Some((router, routing.resolve(router, at)?)));
            let local: Vec<_> = direct.iter().cloned().chain(resolved).collect();
            if local == routing.local {
                break;
            }
            (routing.local, routing.planes) = (local, Default::default());
        }
        routing
    }

    fn plane(&self, address: IpAddr) -> &Plane {
        let family = Family::of(address);
        self.planes[family as usize].get_or_init(|| Plane::new(&self.network, &self.ports, &self.local, family))
    }

    fn planes(&self) -> impl Iterator<Item = &Plane> {
        Family::ALL.iter().map(|family| self.plane(family.default_route().addr()))
    }

    /// Each protocol's own best route to a prefix, the one in use first.
    pub fn candidates(&self, router: RouterId, prefix: Prefix) -> Vec<Route> {
        let plane = self.plane(prefix.addr());
        plane.spread(prefix).map(|spread| plane.candidates(router, spread, Lens::From)).unwrap_or_default()
    }

    /// The route in use for exactly this prefix.
    pub fn route(&self, router: RouterId, prefix: Prefix) -> Option<Route> {
        self.candidates(router, prefix).into_iter().next()
    }

    /// Every way to a prefix that the router knows of, the best first. Equal ones are not merged.
    pub fn alternatives(&self, router: RouterId, prefix: Prefix) -> Vec<Route> {
        let plane = self.plane(prefix.addr());
        plane.spread(prefix).map(|spread| plane.alternatives(router, spread)).unwrap_or_default()
    }

    /// The route with the longest prefix that covers `destination`.
    pub fn lookup(&self, router: RouterId, destination: Prefix) -> Option<Route> {
        self.plane(destination.addr()).prefixes.covering(destination).find_map(|prefix| self.route(router, prefix))
    }

    /// The longest prefix that covers `destination`, and that some router may have a route to.
    pub fn longest_prefix(&self, destination: Prefix) -> Option<Prefix> {
        self.plane(destination.addr()).prefixes.covering(destination).next()
    }

    /// Like [`Self::lookup`] for every router, which is cheaper than asking each.
    pub fn lookups(&self, destination: Prefix) -> Vec<Option<Route>> {
        let plane = self.plane(destination.addr());
        self.longest_matches(plane, None, destination)
    }

    fn longest_matches(&self, plane: &Plane, first: Option<&Spread>, destination: Prefix) -> Vec<Option<Route>> {
        let known = plane.prefixes.covering(destination).filter_map(|prefix| plane.spread(prefix));
        let spreads: Vec<&Spread> = first.into_iter().chain(known).collect();
        let longest =
            |router| spreads.iter().find_map(|spread| plane.candidates(router, spread, Lens::To).into_iter().next());
        self.network.nodes().map(longest).collect()
    }

    /// All that a table may have, in order.
    pub fn prefixes(&self) -> impl Iterator<Item = Prefix> {
        self.planes().flat_map(|plane| plane.prefixes.all().iter().copied())
    }

    pub fn state(&self) -> &Availability {
        &self.ports.state
    }

    /// The routes in use, in the order of their prefixes.
    pub fn table(&self, router: RouterId) -> Vec<Route> {
        let of_plane = |plane: &Plane| -> Vec<Route> {
            plane.prefixes.all().par_iter().with_min_len(512).filter_map(|&prefix| self.route(router, prefix)).collect()
        };
        self.planes().flat_map(of_plane).collect()
    }

    /// The links that a packet for `destination` takes under `route`. On a subnet it goes to whoever has the address.
    pub fn arcs(&self, router: RouterId, route: &Route, destination: IpAddr) -> Vec<ArcId> {
        let on_subnet =
            |hop: &Hop| self.ports.arc_to(&self.network, router, hop.interface?, hop.address.unwrap_or(destination));
        let arcs: Vec<ArcId> = route.hops.iter().filter_map(|hop| hop.arc.or_else(|| on_subnet(hop))).collect();
        let has_it = |router: RouterId| {
            let own = &self.network.routers[router];
            destination == own.address || own.holds(destination)
        };
        if !arcs.is_empty() || route.source != RouteSource::Connected || has_it(router) {
            return arcs;
        }
        // A database may not say which interface a subnet is on.
        let own_arcs = self.ports.of(router).iter().flat_map(|port| &port.arcs);
        own_arcs.copied().filter(|&arc| has_it(self.network.head(arc))).take(1).collect()
    }

    /// Follows a packet by the first of each router's next hops.
    pub fn trace(&self, source: RouterId, destination: Prefix) -> Trace {
        let (mut steps, mut here) = (Vec::<(RouterId, Option<Route>)>::new(), source);
        loop {
            let route = self.lookup(here, destination);
            let next = route.as_ref().and_then(|route| self.arcs(here, route, destination.addr()).first().copied());
            let end = match (&route, next) {
                _ if steps.iter().any(|step| step.0 == here) => Some(End::Loop),
                (None, _) => Some(End::NoRoute),
                (Some(route), _) if route.discard => Some(End::Discarded),
                (_, None) => Some(End::Delivered),
                _ => None,
            };
            steps.push((here, route));
            match (end, next) {
                (None, Some(arc)) => here = self.network.head(arc),
                _ => return Trace { steps, end: end.unwrap_or(End::Delivered) },
            }
        }
    }

    /// What is configured, and yet has no effect or no steady one. It works every prefix out if any is redistributed.
    pub fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.planes().flat_map(Plane::notes).collect();
        notes.extend(local::note_on_unused(&self.network, &self.local));
        notes.extend(mistakes::notes(&self.network));
        notes.sort();
        notes.dedup();
        notes
    }
}
