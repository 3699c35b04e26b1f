//! What routers announce of their own accord, by prefix.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::layout::{Layout, SpeakerId, VertexId};
use super::local::is_cut_off;
use super::ports::{Port, Ports};
use super::prefixes::Prefixes;
use super::route::{Kind, Route};
use super::trees::Trees;
use crate::model::{Announcement, AnnouncementKind, AreaKind, Cost, Family, Network, Prefix, RouterId, Zone};
use crate::text::some_of;

/// Why a speaker announces something, which decides what it makes of that itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// It is on the subnet.
    Attached,
    /// The network only records that it does.
    Recorded,
    /// It has the route from another zone.
    Passed,
    /// It has the route from another protocol, or makes it up.
    Injected,
}

/// An announcement inside one domain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Advert {
    pub domain: usize,
    pub vertex: VertexId,
    pub kind: Kind,
    pub cause: Cause,
    pub metric: Cost,
    /// If not, the metric counts before the path's.
    pub adds_up: bool,
    pub forward: Option<IpAddr>,
}

/// An AS-external LSA, which all areas get but the stub areas and NSSAs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct External {
    pub speaker: SpeakerId,
    pub metric: Cost,
    pub adds_up: bool,
    pub forward: Option<IpAddr>,
}

/// All that is announced for one prefix.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Spread {
    pub prefix: Prefix,
    /// In order.
    pub adverts: Vec<Advert>,
    pub externals: Vec<External>,
    /// Those for whom it is a range in use, with its zone and metric.
    pub ranges: Vec<(SpeakerId, Zone, Cost)>,
    /// In the order of the routers.
    pub local: Vec<(RouterId, Route)>,
    pub is_unsettled: bool,
}

impl Spread {
    pub fn in_domain(&self, domain: usize) -> &[Advert] {
        let first = self.adverts.partition_point(|advert| advert.domain < domain);
        &self.adverts[first..first + self.adverts[first..].partition_point(|advert| advert.domain == domain)]
    }

    pub fn local_at(&self, router: RouterId) -> impl Iterator<Item = &Route> {
        let first = self.local.partition_point(|own| own.0 < router);
        self.local[first..].iter().take_while(move |own| own.0 == router).map(|own| &own.1)
    }
}

/// The IGPs for one family of addresses.
#[derive(Debug)]
pub struct Plane {
    pub layout: Layout,
    pub trees: Trees,
    pub prefixes: Prefixes,
    pub borders: Vec<SpeakerId>,
    /// Those whose redistribution depends on what the IGPs say.
    pub redistributors: Vec<SpeakerId>,
    /// By prefix: before any router has passed anything on, then after the borders have, and at last.
    pub(super) origins: Vec<Spread>,
    internal: Vec<OnceLock<Spread>>,
    settled: Vec<OnceLock<Spread>>,
    /// By speaker: the same for the ways to it, which OSPF's external routes need.
    pub(super) boundary_origins: Vec<Vec<Advert>>,
    boundaries: Vec<OnceLock<Spread>>,
}

fn empty_cells<T>(count: usize) -> Vec<OnceLock<T>> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}

impl Plane {
    pub fn new(network: &Arc<Network>, ports: &Ports, local: &[(RouterId, Route)], family: Family) -> Self {
        let layout = Layout::new(network, ports, family);
        let speakers = SpeakerId::range(layout.speakers.len());
        let named = speakers.clone().map(|speaker| layout.process(speaker)).flat_map(|process| {
            process.announcements.iter().map(|each| each.prefix).chain(process.ranges.iter().map(|range| range.prefix))
        });
        let of_ports = network.nodes().flat_map(|router| ports.of(router)).flat_map(Port::announceable);
        let named = named.chain(of_ports.filter_map(|(host, as_host)| as_host.then_some(host)));
        let all = local.iter().map(|own| own.1.prefix).chain(named).chain([family.default_route()]);
        let prefixes: Prefixes = all.filter(|prefix| Family::of(prefix.addr()) == family).collect();
        let mut plane = Self {
            trees: Trees::new(&layout),
            borders: speakers.clone().filter(|&speaker| layout.speakers[speaker].is_border).collect(),
            redistributors: Vec::new(),
            origins: prefixes.all().iter().map(|&prefix| Spread { prefix, ..Spread::default() }).collect(),
            internal: empty_cells(prefixes.all().len()),
            settled: empty_cells(prefixes.all().len()),
            boundary_origins: vec![Vec::new(); speakers.len()],
            boundaries: empty_cells(speakers.len()),
            layout,
            prefixes,
        };
        for own in local {
            plane.origin_of(own.1.prefix).into_iter().for_each(|spread| spread.local.push(own.clone()));
        }
        plane.origins.iter_mut().for_each(|spread| spread.local.sort_by_key(|own| own.0));
        plane.add_subnets(ports);
        speakers.for_each(|speaker| plane.add_announcements(speaker, ports));
        plane.add_redistributed();
        plane.add_defaults();
        plane.origins.iter_mut().for_each(|spread| spread.adverts.sort_unstable());
        plane.add_ranges();
        plane
    }

    /// A family in which no router has an address gets no default route either.
    pub(super) fn is_in_use(&self) -> bool {
        self.origins.len() > 1 || self.origins.iter().any(|origin| !origin.local.is_empty())
    }

    /// `None` for a prefix of the other family.
    pub(super) fn origin_of(&mut self, prefix: Prefix) -> Option<&mut Spread> {
        self.prefixes.place(prefix).map(|place| &mut self.origins[place])
    }

    /// Of the kind that a zone's own routes have, or with `is_summary` those from other zones.
    pub(super) fn advert(&self, vertex: VertexId, is_summary: bool, cause: Cause, metric: Cost) -> Advert {
        let own = &self.layout.vertices[vertex];
        let kind = match (own.zone, is_summary) {
            (Zone::Area(_), false) => Kind::Intra,
            (Zone::Area(_), true) => Kind::Inter,
            (Zone::Level1, false) => Kind::Level1,
            (Zone::Level1, true) => Kind::Leaked,
            (Zone::Level2, _) => Kind::Level2,
        };
        Advert { domain: own.domain, vertex, kind, cause, metric, adds_up: true, forward: None }
    }

    pub(super) fn adverts_on(&self, router: RouterId, port: &Port, subnet: Prefix, as_host: bool) -> Vec<Advert> {
        let mut adverts = Vec::new();
        for membership in port.memberships.iter().filter(|each| !each.hidden && each.as_host == as_host) {
            let (vertices, metric) =
                (self.layout.vertices_on(router, port, membership), port.cost_of(subnet, membership));
            adverts.extend(vertices.into_iter().map(|vertex| self.advert(vertex, false, Cause::Attached, metric)));
        }
        adverts
    }

    fn add_subnets(&mut self, ports: &Ports) {
        for router in self.layout.network.nodes() {
            for port in ports.of(router) {
                for (prefix, as_host) in port.announceable() {
                    let adverts = self.adverts_on(router, port, prefix, as_host);
                    self.origin_of(prefix).into_iter().for_each(|spread| spread.adverts.extend(&adverts));
                }
            }
        }
    }

    fn add_announcements(&mut self, speaker: SpeakerId, ports: &Ports) {
        let (network, router) = (self.layout.network.clone(), self.layout.speakers[speaker].router);
        let announcements =
            network.routers[router].processes.get(self.layout.speakers[speaker].at).map(|own| &own.announcements);
        for &Announcement { prefix, kind, metric, zone, forward } in announcements.into_iter().flatten() {
            let is_everywhere =
                zone.is_none() && kind != AnnouncementKind::Stub && self.layout.process(speaker).ospf().is_some();
            let vertices = if is_everywhere {
                self.layout.speakers[speaker].vertices.clone()
            } else {
                self.layout.vertices_in(speaker, zone)
            };
            let adverts = |is_summary, cause| -> Vec<Advert> {
                vertices.iter().map(|&vertex| self.advert(vertex, is_summary, cause, metric)).collect()
            };
            let mut new = Spread::default();
            match kind {
                AnnouncementKind::Stub if is_cut_off(&network, ports, router, prefix) => {}
                AnnouncementKind::Stub => new.adverts = adverts(false, Cause::Attached),
                AnnouncementKind::Summary => new.adverts = adverts(true, Cause::Recorded),
                AnnouncementKind::Boundary => {
                    let (adverts, far) = (adverts(true, Cause::Recorded), self.speakers_at(prefix.addr()));
                    for speaker in far {
                        self.boundary_origins[speaker].extend(&adverts);
                    }
                }
                AnnouncementKind::External1 | AnnouncementKind::External2 => {
                    let external = External { speaker, metric, adds_up: kind == AnnouncementKind::External1, forward };
                    self.inject(external, &vertices, &mut new);
                }
            }
            if let Some(spread) = self.origin_of(prefix) {
                spread.adverts.extend(new.adverts);
                spread.externals.extend(new.externals);
            }
        }
    }

    fn speakers_at(&self, address: IpAddr) -> Vec<SpeakerId> {
        let network = &self.layout.network;
        let routers = network.nodes().filter(|&router| network.routers[router].address == address);
        routers.flat_map(|router| self.layout.speakers_of[router].iter().copied()).collect()
    }

    /// Announces a route from another protocol in these zones, as each can take it.
    pub(super) fn inject(&self, external: External, vertices: &[VertexId], spread: &mut Spread) {
        let External { speaker, metric, adds_up, forward } = external;
        for &vertex in vertices {
            let (own, plain) = (&self.layout.vertices[vertex], self.advert(vertex, false, Cause::Injected, metric));
            match (own.zone, own.area_kind) {
                (Zone::Level1 | Zone::Level2, _) => spread.adverts.push(Advert { adds_up, ..plain }),
                (_, AreaKind::Stub) => {}
                (_, AreaKind::Nssa) => {
                    let kind = if adds_up { Kind::Nssa1 } else { Kind::Nssa2 };
                    let forward = forward
                        .or_else(|| self.address_in(vertex).filter(|_| !self.layout.speakers[speaker].is_border));
                    spread.adverts.push(Advert { kind, adds_up, forward, ..plain });
                }
                (_, AreaKind::Normal) if spread.externals.contains(&external) => {}
                (_, AreaKind::Normal) => spread.externals.push(external),
            }
        }
    }

    /// An address that a router announces in an NSSA, by choice its own, for others to forward to (RFC 3101, 2.3).
    fn address_in(&self, vertex: VertexId) -> Option<IpAddr> {
        let router = &self.layout.network.routers[self.layout.router_of(vertex)];
        let of_interfaces = router.interfaces.iter().flat_map(|interface| &interface.addresses).copied();
        let is_announced = |address: &Prefix| {
            let origin = self.prefixes.place(address.trunc()).map(|place| &self.origins[place]);
            origin.is_some_and(|origin| {
                origin.adverts.iter().any(|advert| advert.vertex == vertex && advert.cause == Cause::Attached)
            })
        };
        [IpAddr::from(router.address).into()].into_iter().chain(of_interfaces).find(is_announced).map(|own| own.addr())
    }

    /// With what the borders pass on, which is all that a forwarding address may be reached by.
    pub(super) fn internal(&self, place: usize) -> &Spread {
        if self.borders.is_empty() {
            return &self.origins[place];
        }
        self.internal[place].get_or_init(|| self.with_summaries(&self.origins[place]))
    }

    pub(super) fn boundary(&self, speaker: SpeakerId) -> &Spread {
        self.boundaries[speaker].get_or_init(|| self.ways_to(speaker))
    }

    pub fn spread(&self, prefix: Prefix) -> Option<&Spread> {
        let place = self.prefixes.place(prefix)?;
        let has_more = |advert: &Advert| matches!(advert.kind, Kind::Nssa1 | Kind::Nssa2);
        if self.redistributors.is_empty() && !self.origins[place].adverts.iter().any(has_more) {
            return Some(self.internal(place));
        }
        Some(self.settled[place].get_or_init(|| self.settle(&self.origins[place])))
    }

    pub fn notes(&self) -> Vec<String> {
        let suspects = if self.redistributors.is_empty() { &[] } else { self.prefixes.all() };
        let is_unsettled = |&&prefix: &&Prefix| self.spread(prefix).is_some_and(|spread| spread.is_unsettled);
        let unsettled: Vec<&Prefix> = suspects.par_iter().filter(is_unsettled).collect();
        let restless = (!unsettled.is_empty()).then(|| {
            format!("redistribution never settles for {}: one of its states is shown", some_of(&unsettled, 4))
        });
        self.layout.note_on_mismatches().into_iter().chain(restless).collect()
    }
}
