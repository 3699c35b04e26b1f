//! Connected and static routes.

use std::collections::BTreeSet;
use std::net::IpAddr;

use rustc_hash::FxHashSet;

use super::Routing;
use super::ports::{Port, Ports};
use super::route::{Hop, Kind, Route};
use crate::model::{AnnouncementKind, Family, Network, RouteSource, RouterId, StaticRoute};
use crate::text::{count, some_of};

/// What routers have from beyond the IGP and their own settings.
#[derive(Debug, Clone, Default)]
pub struct Outside {
    /// The addresses of neighbours that are not routers of the network.
    pub neighbours: Vec<(RouterId, IpAddr)>,
    pub routes: Vec<(RouterId, Route)>,
}

fn from_static(router: RouterId, route: &StaticRoute, hops: Vec<Hop>) -> Route {
    let blank = Route::own(router, route.prefix, RouteSource::Static, route.distance);
    Route { metric: route.metric, discard: route.discards(), hops, ..blank }
}

/// The next hops of a static route that needs no other route, which may be none. `None` if it does need one.
fn direct_hops(network: &Network, ports: &Ports, router: RouterId, route: &StaticRoute) -> Option<Vec<Hop>> {
    let own = ports.of(router).iter().filter(|port| route.interface.is_none() || port.interface == route.interface);
    let hop = |port: &Port, arc| Hop { address: route.via, interface: port.interface, arc };
    let only_link = |port: &Port| port.arcs.first().copied().filter(|_| port.arcs.len() == 1);
    let Some(via) = route.via else {
        return Some(own.filter(|_| !route.discards()).map(|port| hop(port, only_link(port))).collect());
    };
    let on_port = |port: &Port| {
        let is_neighbour = |arc: &_| IpAddr::from(network.routers[network.head(*arc)].address) == via;
        let by_address = port.interface.and_then(|interface| ports.arc_to(network, router, interface, via));
        if port.addresses.iter().any(|own| own.contains(&via) && own.addr() != via) {
            Some(hop(port, by_address))
        } else if route.interface.is_some() {
            Some(hop(port, by_address.or(only_link(port))))
        } else {
            let unnumbered = port.arcs.iter().copied().find(is_neighbour).filter(|_| port.addresses.is_empty());
            unnumbered.map(|arc| hop(port, Some(arc)))
        }
    };
    let hops: Vec<Hop> = own.filter_map(on_port).collect();
    (!hops.is_empty() || route.interface.is_some()).then_some(hops)
}

/// Whether a stub prefix is the subnet of an interface that is down.
pub fn is_cut_off(network: &Network, ports: &Ports, router: RouterId, prefix: crate::model::Prefix) -> bool {
    let is_it = |address: &crate::model::Prefix| address.trunc() == prefix;
    network.routers[router].interfaces.iter().any(|interface| interface.addresses.iter().any(is_it))
        && !ports.of(router).iter().any(|port| port.addresses.iter().any(is_it))
}

/// A static route that needs other routes, by its place among its router's.
type Waiting = (RouterId, usize);

pub fn direct_routes(network: &Network, ports: &Ports, outside: &Outside) -> (Vec<(RouterId, Route)>, Vec<Waiting>) {
    let (mut routes, mut recursive) = (outside.routes.clone(), Vec::new());
    let neighbours: FxHashSet<(RouterId, IpAddr)> = outside.neighbours.iter().copied().collect();
    for router in network.nodes().filter(|&router| ports.state.router_up[router]) {
        let (own, connected) =
            (&network.routers[router], |prefix| Route::own(router, prefix, RouteSource::Connected, 0));
        for port in ports.of(router) {
            let hops = Vec::from_iter(port.interface.map(|id| Hop { interface: Some(id), ..Hop::default() }));
            let prefixes: BTreeSet<_> = port.announceable().map(|(prefix, _)| prefix).collect();
            routes
                .extend(prefixes.into_iter().map(|prefix| (router, Route { hops: hops.clone(), ..connected(prefix) })));
        }
        for announcement in own.processes.iter().flat_map(|process| &process.announcements) {
            let beyond = Route::own(router, announcement.prefix, RouteSource::Static, StaticRoute::USUAL_DISTANCE);
            routes.extend(match announcement.kind {
                AnnouncementKind::Stub if is_cut_off(network, ports, router, announcement.prefix) => None,
                AnnouncementKind::Stub => Some((router, connected(announcement.prefix))),
                AnnouncementKind::External1 | AnnouncementKind::External2 => {
                    Some((router, Route { kind: Kind::Beyond, ..beyond }))
                }
                AnnouncementKind::Summary | AnnouncementKind::Boundary => None,
            });
        }
        for (at, route) in own.static_routes.iter().enumerate() {
            let to_stranger = route.via.filter(|&via| neighbours.contains(&(router, via)));
            let to_stranger = || to_stranger.map(|via| vec![Hop { address: Some(via), ..Hop::default() }]);
            match direct_hops(network, ports, router, route).or_else(to_stranger) {
                Some(hops) if hops.is_empty() && !route.discards() => {}
                Some(hops) => routes.push((router, from_static(router, route, hops))),
                None => recursive.push((router, at)),
            }
        }
    }
    (routes, recursive)
}

impl Routing {
    /// A static route by way of the route to its next hop, which may be neither itself nor the default.
    pub(super) fn resolve(&self, router: RouterId, at: usize) -> Option<Route> {
        let route = &self.network.routers[router].static_routes[at];
        let via = route.via.filter(|&via| Family::of(via) == Family::of(route.prefix.addr()) || via.is_ipv6())?;
        let covering = self.plane(via).prefixes.covering(via.into());
        let usable = covering.filter(|&prefix| prefix.prefix_len() > 0);
        let is_another = |found: &Route| found.prefix != route.prefix && !found.recursive.contains(&via);
        let under = usable.filter_map(|prefix| self.route(router, prefix)).find(is_another)?;
        let hops: Vec<Hop> = under.hops.iter().map(|hop| Hop { address: hop.address.or(Some(via)), ..*hop }).collect();
        let is_own_address =
            under.source == RouteSource::Connected && hops.is_empty() && via == self.network.routers[router].address;
        (!is_own_address).then(|| Route {
            discard: under.discard,
            recursive: vec![via],
            ..from_static(router, route, hops)
        })
    }
}

pub fn note_on_unused(network: &Network, local: &[(RouterId, Route)]) -> Option<String> {
    let is_static = |(_, route): &&(RouterId, Route)| route.source == RouteSource::Static;
    let usable: FxHashSet<_> = local.iter().filter(is_static).map(|(router, route)| (*router, route.prefix)).collect();
    let configured = network
        .routers()
        .filter(|&router| !network.routers[router].down)
        .flat_map(|router| network.routers[router].static_routes.iter().map(move |route| (router, route.prefix)));
    let unused: Vec<String> = configured
        .filter(|each| !usable.contains(each))
        .map(|(router, prefix)| format!("{prefix} at {}", network.name_of(router)))
        .collect();
    (!unused.is_empty()).then(|| {
        format!("no next hop can be reached for {}: {}", count(unused.len(), "static route"), some_of(&unused, 4))
    })
}
