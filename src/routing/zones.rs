//! The areas and levels as they are configured, for the link-state timeline and for writing configurations.

use std::net::IpAddr;

use super::adverts::{Cause, Plane};
use super::layout::{SpeakerId, VertexId};
use super::ports::Port;
use super::route::Kind;
use super::{Outside, Routing};
use crate::graph::Availability;
use crate::model::{ArcId, Cost, Family, LinkId, Membership, Network, Prefix, RouterId, Zone};

/// A router in one zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Presence {
    pub zone: Zone,
    /// The metrics at which it announces its own address there, and a default route.
    pub address: Option<Cost>,
    pub default: Option<Cost>,
    /// It stays in the zone though all its links there fail.
    pub is_anchored: bool,
}

/// What a router's first process announces of its own, and does for others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub zones: Vec<Presence>,
    pub is_border: bool,
    pub is_transit: bool,
}

/// With every link and router working.
#[derive(Debug)]
pub struct Zones {
    /// `None` for a plain IGP, which is one area.
    routing: Option<Routing>,
    /// What a real router would call that area.
    only: Zone,
    pub members: Vec<Member>,
    /// By arc: the zones of its adjacencies, each with its cost unless that is the link's metric.
    pub adjacencies: Vec<Vec<(Zone, Option<Cost>)>>,
}

fn member(plane: &Plane, ports: &[Port], speaker: SpeakerId, address: IpAddr) -> Member {
    let (layout, own) = (&plane.layout, &plane.layout.speakers[speaker]);
    let origin = |prefix: Prefix| plane.prefixes.place(prefix).map_or(&[][..], |place| &plane.origins[place].adverts);
    let router = &layout.network.routers[own.router];
    let assumed = if router.loopback || router.holds(address) {
        Vec::new()
    } else {
        plane.adverts_on(own.router, &Port::loopback(address), address.into(), false)
    };
    let lasting = ports.iter().filter(|port| port.arcs.len() != 1);
    let of_ports =
        lasting.flat_map(|port| port.memberships.iter().flat_map(|each| layout.vertices_on(own.router, port, each)));
    let announced =
        layout.process(speaker).announcements.iter().flat_map(|each| layout.vertices_in(speaker, each.zone));
    let anchors: Vec<VertexId> = of_ports.chain(announced).collect();
    let zone = |&vertex: &VertexId| {
        let of_address = plane.prefixes.covering(address.into()).flat_map(origin);
        let home =
            assumed.iter().chain(of_address).find(|advert| advert.vertex == vertex && advert.cause == Cause::Attached);
        let mut defaults = origin(Family::Ipv4.default_route()).iter();
        let default =
            defaults.find(|advert| advert.vertex == vertex && matches!(advert.kind, Kind::Inter | Kind::Attached));
        Presence {
            zone: layout.vertices[vertex].zone,
            address: home.map(|advert| advert.metric),
            default: default.map(|advert| advert.metric),
            is_anchored: layout.process(speaker).isis().is_some() || anchors.contains(&vertex),
        }
    };
    Member {
        zones: own.vertices.iter().map(zone).collect(),
        is_border: own.is_border,
        is_transit: own.vertices.iter().all(|&vertex| layout.vertices[vertex].is_transit),
    }
}

impl Zones {
    pub fn of(network: &Network) -> Self {
        let plain = Member {
            zones: vec![Presence { zone: Zone::BACKBONE, address: Some(Cost::ZERO), default: None, is_anchored: true }],
            is_border: false,
            is_transit: true,
        };
        let mut zones = Self {
            routing: None,
            only: if network.igp == crate::model::IgpKind::Ospf { Zone::BACKBONE } else { Zone::Level1 },
            members: vec![plain; network.routers.len()],
            adjacencies: vec![vec![(Zone::BACKBONE, None)]; network.arcs().len()],
        };
        if network.has_plain_igp() {
            return zones;
        }
        let mut state = Availability::of(network);
        state.link_up.fill(true);
        network.routers().for_each(|router| state.router_up[router] = true);
        let routing = Routing::new(network, &state, &Outside::default());
        let plane = routing.plane(Family::Ipv4.default_route().addr());
        zones.adjacencies.iter_mut().for_each(Vec::clear);
        for (router, speakers) in network.nodes().zip(&plane.layout.speakers_of) {
            let Some(&speaker) = speakers.first() else { continue };
            zones.members[router] =
                member(plane, routing.ports.of(router), speaker, network.routers[router].address.into());
            for vertex in plane.layout.speakers[speaker].vertices.iter().map(|&vertex| &plane.layout.vertices[vertex]) {
                let is_first = |to: VertexId| plane.layout.speakers[plane.layout.vertices[to].speaker].at == 0;
                for adjacency in vertex.adjacencies.iter().filter(|adjacency| is_first(adjacency.to)) {
                    let own_cost = Some(adjacency.cost).filter(|&cost| cost != state.metrics[adjacency.arc].positive());
                    zones.adjacencies[adjacency.arc].push((vertex.zone, own_cost));
                }
            }
        }
        Self { routing: Some(routing), ..zones }
    }

    pub fn is_plain(&self) -> bool {
        self.routing.is_none()
    }

    pub fn are_several(&self) -> bool {
        let mut all = self.members.iter().flat_map(|member| &member.zones).map(|presence| presence.zone);
        all.next().is_some_and(|first| all.any(|zone| zone != first))
    }

    pub fn carries(&self, arc: ArcId, zone: Zone) -> bool {
        self.adjacencies[arc].iter().any(|adjacency| adjacency.0 == zone)
    }

    fn plane(&self) -> Option<&Plane> {
        self.routing.as_ref().map(|routing| routing.plane(Family::Ipv4.default_route().addr()))
    }

    /// Whether a router would set the attached bit if its level 2 led to `other`.
    pub fn attaches(&self, router: RouterId, other: RouterId) -> bool {
        let isis = |router: RouterId| {
            self.plane().and_then(|plane| plane.layout.process(*plane.layout.speakers_of[router].first()?).isis())
        };
        isis(router).zip(isis(other)).is_some_and(|(own, far)| own.attached == Some(true) || own.is_apart_from(far))
    }

    /// The zones that an interface is in, or a link's end without one.
    pub fn of_port(&self, router: RouterId, link: Option<LinkId>, membership: &Membership) -> Vec<Zone> {
        let Some(plane) = self.plane() else { return vec![self.only] };
        let link = link.map(|link| &plane.layout.network.links[link]);
        let (link_metric, link_zone) = (link.map(|_| Cost::ONE), link.and_then(|link| link.zone));
        let port =
            Port { link_metric, link_zone, ..Port::loopback(plane.layout.network.routers[router].address.into()) };
        plane
            .layout
            .vertices_on(router, &port, membership)
            .into_iter()
            .map(|vertex| plane.layout.vertices[vertex].zone)
            .collect()
    }

    /// What `border` says in the zone `into` of a route to `destination` that it has from the zone `from`: the length of
    /// the prefix, and its metric. `is_direct` says that the destination is in that zone.
    pub fn passed(
        &self,
        border: RouterId,
        [from, into]: [Zone; 2],
        destination: RouterId,
        route: (u8, Cost),
        is_direct: bool,
    ) -> Option<(u8, Cost)> {
        let plane = self.plane()?;
        let (layout, speaker) = (&plane.layout, *plane.layout.speakers_of[border].first()?);
        let prefix = Prefix::new(layout.network.routers[destination].address.into(), route.0).ok()?.trunc();
        let mut ranges = layout.process(speaker).ranges.iter().filter(|_| is_direct || from == Zone::Level2);
        let (prefix, metric) = match ranges.find(|range| range.from == from && range.prefix.contains(&prefix)) {
            Some(range) if range.hidden => return None,
            Some(range) => (range.prefix, plane.range_metric(speaker, range)?),
            None if from == Zone::Level2 && !layout.speakers[speaker].leak.covers(prefix) => return None,
            None => (prefix, route.1),
        };
        plane
            .lets_in(*layout.vertices_in(speaker, Some(into)).first()?, prefix)
            .then_some((prefix.prefix_len(), metric))
    }
}
