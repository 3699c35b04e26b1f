//! The ways to a prefix that a process knows of, and its choice among them: RFC 2328 (16), RFC 3101 (2.5), RFC 5302 (3).

use std::net::IpAddr;

use super::adverts::{Advert, Cause, External, Plane, Spread};
use super::layout::{SpeakerId, VertexId};
use super::route::{Hop, Kind, Route};
use super::trees::Lens;
use crate::model::{AreaKind, Cost, MetricStyle, RouterId, Zone};

/// A longer path does not count: for OSPF, then IS-IS with narrow and with wide metrics.
const LONGEST: [Cost; 3] = [Cost::whole(0xFF_FFFE), Cost::whole(1023), Cost::whole(0xFE00_0000)];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Offer {
    pub kind: Kind,
    /// Less is better: intra-area before inter-area, and so on.
    class: u8,
    /// An external metric that counts before the path.
    pub first_metric: Option<Cost>,
    /// The way to the external route is not one that RFC 2328 (16.4.1) prefers.
    is_second_choice: bool,
    pub cost: Cost,
    /// The part of the way that is inside the router's own zone.
    pub path: [VertexId; 2],
    pub origin: SpeakerId,
    pub announced: Cost,
    pub forward: Option<IpAddr>,
}

impl Offer {
    fn rank(&self) -> (u8, Option<Cost>, bool, Cost, bool) {
        (self.class, self.first_metric, self.is_second_choice, self.cost, self.path[0] != self.path[1])
    }
}

/// Keeps the best, of which there may be several.
pub fn best(mut offers: Vec<Offer>) -> Vec<Offer> {
    let least = offers.iter().map(Offer::rank).min();
    offers.retain(|offer| Some(offer.rank()) == least);
    offers
}

fn class(kind: Kind, adds_up: bool) -> u8 {
    let order = match kind {
        Kind::Range => 1,
        Kind::Inter | Kind::Level2 => 2,
        Kind::Leaked | Kind::External1 | Kind::External2 | Kind::Nssa1 | Kind::Nssa2 => 3,
        Kind::Attached => 8,
        _ => 0,
    };
    order + if adds_up { 0 } else { 4 }
}

impl Plane {
    pub(super) fn zone_of(&self, offer: &Offer) -> Zone {
        self.layout.vertices[offer.path[0]].zone
    }

    /// A border router believes only the backbone's summaries, unless by RFC 3509 it has no neighbour there.
    fn takes_summaries(&self, vertex: VertexId) -> bool {
        let (own, vertices) = (&self.layout.vertices[vertex], &self.layout.vertices);
        let speaker = &self.layout.speakers[own.speaker];
        let is_on_backbone =
            |&other: &VertexId| vertices[other].zone == Zone::BACKBONE && !vertices[other].adjacencies.is_empty();
        let is_lenient = || self.layout.process(own.speaker).ospf().is_some_and(|ospf| ospf.rfc3509);
        own.zone == Zone::BACKBONE || !speaker.is_border || is_lenient() && !speaker.vertices.iter().any(is_on_backbone)
    }

    /// The attached bit says so where the network has only level 1.
    fn has_level_2(&self, speaker: SpeakerId) -> bool {
        self.layout.speakers[speaker].is_border
            || self.layout.process(speaker).isis().is_some_and(|isis| isis.attached == Some(true))
    }

    fn offer(&self, vertex: VertexId, advert: &Advert, lens: Lens) -> Option<Offer> {
        let (own, path) = (&self.layout.vertices[vertex], [vertex, advert.vertex]);
        let (kind, class) = match (advert.cause, advert.kind) {
            (Cause::Passed | Cause::Injected, _) if advert.vertex == vertex => return None,
            // What a router says into the backbone is from an area of its own, which it prefers.
            (Cause::Recorded, _) if advert.vertex == vertex => {
                (Kind::Beyond, if own.zone.is_backbone() { 0 } else { 2 })
            }
            (_, Kind::Inter) if !self.takes_summaries(vertex) => return None,
            (_, Kind::Attached) if self.has_level_2(own.speaker) => return None,
            (_, kind) => (kind, class(kind, advert.adds_up)),
        };
        let longest = match self.layout.process(own.speaker).isis().map(|isis| isis.metric_style) {
            None if kind == Kind::Intra => Cost::UNREACHABLE,
            None => LONGEST[0],
            Some(MetricStyle::Narrow) => LONGEST[1],
            Some(_) => LONGEST[2],
        };
        let to_origin = self.trees.cost(&self.layout, path, lens);
        let cost = if advert.adds_up { to_origin + advert.metric } else { to_origin };
        (cost.is_reachable() && cost <= longest).then_some(Offer {
            kind,
            class,
            first_metric: (!advert.adds_up).then_some(advert.metric),
            is_second_choice: false,
            cost,
            path,
            origin: self.layout.vertices[advert.vertex].speaker,
            announced: advert.metric,
            forward: None,
        })
    }

    /// All but OSPF's external routes.
    pub(super) fn internal_offers(&self, speaker: SpeakerId, spread: &Spread, lens: Lens) -> Vec<Offer> {
        let mut offers = Vec::new();
        for &vertex in &self.layout.speakers[speaker].vertices {
            let adverts = spread.in_domain(self.layout.vertices[vertex].domain).iter();
            let internal = adverts.filter(|advert| !matches!(advert.kind, Kind::Nssa1 | Kind::Nssa2));
            offers.extend(internal.filter_map(|advert| self.offer(vertex, advert, lens)));
        }
        for &(_, zone, metric) in spread.ranges.iter().filter(|range| range.0 == speaker) {
            offers.extend(self.layout.vertices_in(speaker, Some(zone)).first().map(|&vertex| Offer {
                kind: Kind::Range,
                class: class(Kind::Range, true),
                first_metric: None,
                is_second_choice: false,
                cost: metric,
                path: [vertex; 2],
                origin: speaker,
                announced: metric,
                forward: None,
            }));
        }
        offers
    }

    fn is_second_choice(&self, speaker: SpeakerId, way: &Offer) -> bool {
        let is_preferred = way.kind == Kind::Intra && self.zone_of(way) != Zone::BACKBONE;
        !is_preferred && !self.layout.process(speaker).ospf().is_some_and(|ospf| ospf.rfc1583)
    }

    /// The best ways to a router with external routes. Each area has its own best, and one area is chosen.
    pub(super) fn to_boundary(&self, speaker: SpeakerId, ways: &Spread, lens: Lens) -> Vec<Offer> {
        let all = self.internal_offers(speaker, ways, lens);
        let by_area = all.chunk_by(|a, b| a.path[0] == b.path[0]).map(|offers| best(offers.to_vec()));
        let rank = |offers: &Vec<Offer>| {
            (self.is_second_choice(speaker, &offers[0]), offers[0].cost, std::cmp::Reverse(self.zone_of(&offers[0])))
        };
        by_area.min_by_key(rank).unwrap_or_default()
    }

    fn to_address(&self, speaker: SpeakerId, address: IpAddr, lens: Lens) -> Vec<Offer> {
        // It would forward to itself.
        if self.layout.network.routers[self.layout.speakers[speaker].router].holds(address) {
            return Vec::new();
        }
        let places = self.prefixes.covering(address.into()).filter_map(|prefix| self.prefixes.place(prefix));
        let mut ways = places.map(|place| best(self.internal_offers(speaker, self.internal(place), lens)));
        ways.find(|ways| !ways.is_empty()).filter(|ways| ways[0].kind != Kind::Range).unwrap_or_default()
    }

    fn onward(&self, speaker: SpeakerId, way: Offer, kind: Kind, external: External) -> Offer {
        Offer {
            kind,
            class: class(kind, external.adds_up),
            first_metric: (!external.adds_up).then_some(external.metric),
            is_second_choice: self.is_second_choice(speaker, &way),
            cost: if external.adds_up { way.cost + external.metric } else { way.cost },
            path: way.path,
            origin: external.speaker,
            announced: external.metric,
            forward: external.forward,
        }
    }

    fn add_externals(&self, speaker: SpeakerId, spread: &Spread, lens: Lens, offers: &mut Vec<Offer>) {
        let is_usable = |external: &&External| external.speaker != speaker && external.metric <= LONGEST[0];
        for &external in spread.externals.iter().filter(is_usable) {
            let mut ways = self.to_boundary(speaker, self.boundary(external.speaker), lens);
            if let Some(forward) = external.forward.filter(|_| !ways.is_empty()) {
                ways = self.to_address(speaker, forward, lens);
                ways.retain(|way| self.layout.vertices[way.path[0]].area_kind == AreaKind::Normal);
            }
            let kind = if external.adds_up { Kind::External1 } else { Kind::External2 };
            offers.extend(ways.into_iter().map(|way| self.onward(speaker, way, kind, external)));
        }
        for &vertex in &self.layout.speakers[speaker].vertices {
            let adverts = spread.in_domain(self.layout.vertices[vertex].domain).iter();
            for advert in
                adverts.filter(|advert| matches!(advert.kind, Kind::Nssa1 | Kind::Nssa2) && advert.vertex != vertex)
            {
                let (Advert { kind, metric, adds_up, forward, .. }, origin) =
                    (*advert, self.layout.vertices[advert.vertex].speaker);
                let speakers = &self.layout.speakers;
                // One border's default route is not for another.
                if spread.prefix.prefix_len() == 0 && speakers[speaker].is_border && speakers[origin].is_border {
                    continue;
                }
                let to_origin =
                    self.offer(vertex, &self.advert(advert.vertex, false, Cause::Attached, Cost::ZERO), lens);
                let mut ways =
                    forward.map_or(Vec::from_iter(to_origin), |forward| self.to_address(speaker, forward, lens));
                ways.retain(|way| way.kind == Kind::Intra && way.path[0] == vertex);
                let external = External { speaker: origin, metric, adds_up, forward };
                offers.extend(ways.into_iter().map(|way| self.onward(speaker, way, kind, external)));
            }
        }
    }

    pub(super) fn offers(&self, speaker: SpeakerId, spread: &Spread, lens: Lens) -> Vec<Offer> {
        let mut offers = self.internal_offers(speaker, spread, lens);
        self.add_externals(speaker, spread, lens, &mut offers);
        offers
    }

    fn route(&self, speaker: SpeakerId, spread: &Spread, offer: &Offer, lens: Lens) -> Route {
        let (layout, own, process) = (&self.layout, &self.layout.speakers[speaker], self.layout.process(speaker));
        let hop = |arc| Hop {
            address: layout.network.next_hop_address(arc, layout.family),
            interface: layout.network.direction(arc).interface,
            arc: Some(arc),
        };
        let mut hops: Vec<Hop> = self.trees.first_hops(layout, offer.path, lens).into_iter().map(hop).collect();
        if let Some(forward) = offer.forward.filter(|_| hops.is_empty()) {
            let interfaces = &layout.network.routers[own.router].interfaces;
            let interface =
                interfaces.iter().position(|each| each.is_on_subnet_of(forward)).map(crate::model::InterfaceId::new);
            hops.push(Hop { address: Some(forward), interface, arc: None });
        }
        hops.sort_unstable();
        hops.dedup();
        let is_external = matches!(offer.kind, Kind::External1 | Kind::External2 | Kind::Nssa1 | Kind::Nssa2);
        let distance = process.external_distance.filter(|_| is_external).unwrap_or(process.distance());
        Route {
            kind: offer.kind,
            metric: offer.first_metric.unwrap_or(offer.cost),
            hops,
            discard: offer.kind == Kind::Range,
            recursive: Vec::from_iter(offer.forward),
            process: Some((own.at, self.zone_of(offer))),
            origin: layout.speakers[offer.origin].router,
            announced: offer.announced,
            ..Route::own(own.router, spread.prefix, process.kind().into(), distance)
        }
    }

    /// The best route of each of a router's protocols, the one in use first. A distance of 255 is never used.
    pub fn candidates(&self, router: RouterId, spread: &Spread, lens: Lens) -> Vec<Route> {
        let of_speaker = |&speaker: &SpeakerId| {
            best(self.offers(speaker, spread, lens))
                .into_iter()
                .map(move |offer| self.route(speaker, spread, &offer, lens))
        };
        let mut found: Vec<Route> = Vec::new();
        for route in spread.local_at(router).cloned().chain(self.layout.speakers_of[router].iter().flat_map(of_speaker))
        {
            match found.iter_mut().find(|known| (known.source, known.rank()) == (route.source, route.rank())) {
                Some(known) if known.process.map(|own| own.0) == route.process.map(|own| own.0) => known.merge(route),
                // Two processes do not share a route. Which of them wins is each vendor's secret.
                Some(known) if route.hops < known.hops => *known = route,
                Some(_) => {}
                None => found.push(route),
            }
        }
        for route in &mut found {
            let process = route.process.and_then(|own| self.layout.network.routers[router].processes.get(own.0));
            route.hops.truncate(process.and_then(|own| own.max_paths).map_or(usize::MAX, |most| most.get().into()));
        }
        found.retain(|route| route.distance < u8::MAX);
        found.sort_by_key(Route::rank);
        found
    }

    pub fn alternatives(&self, router: RouterId, spread: &Spread) -> Vec<Route> {
        let mut groups: Vec<Vec<Route>> = spread.local_at(router).map(|route| vec![route.clone()]).collect();
        for &speaker in &self.layout.speakers_of[router] {
            let mut offers = self.offers(speaker, spread, Lens::From);
            offers.sort_by_key(Offer::rank);
            groups.push(offers.iter().map(|offer| self.route(speaker, spread, offer, Lens::From)).collect());
        }
        groups.sort_by_key(|routes| routes.first().map(Route::rank));
        groups.concat()
    }
}
