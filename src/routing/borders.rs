//! What routers pass from one zone into another: summaries, ranges, default routes and translated externals.

use rayon::prelude::*;

use super::Routing;
use super::adverts::{Advert, Cause, External, Plane, Spread};
use super::layout::{SpeakerId, VertexId};
use super::offers::{Offer, best};
use super::route::Kind;
use super::trees::Lens;
use crate::model::{AreaKind, Cost, Isis, Prefix, Range, RouterId, Zone};

/// An announcement that follows from a router's routes in another zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Passed {
    pub router: RouterId,
    pub process: usize,
    pub into: Zone,
    pub prefix: Prefix,
    pub metric: Cost,
}

impl Plane {
    pub(super) fn lets_in(&self, vertex: VertexId, prefix: Prefix) -> bool {
        let own = &self.layout.vertices[vertex];
        !own.keeps_out(prefix) && !self.layout.network.area(own.zone).no_summary
    }

    /// The vertices into which a speaker would pass its best ways to something (RFC 2328, 12.4.3).
    fn targets(&self, speaker: SpeakerId, ways: &[Offer]) -> Vec<VertexId> {
        let is_target = |&vertex: &VertexId| {
            let may_pass = |way: &Offer| match way.kind {
                Kind::Intra | Kind::Level1 | Kind::Level2 => true,
                Kind::Inter => self.zone_of(way) == Zone::BACKBONE,
                _ => false,
            };
            ways.first().is_some_and(may_pass) && ways.iter().all(|way| way.path[0] != vertex)
        };
        self.layout.speakers[speaker].vertices.iter().copied().filter(is_target).collect()
    }

    fn summaries(&self, speaker: SpeakerId, spread: &Spread) -> Vec<Advert> {
        let (ways, prefix) = (best(self.internal_offers(speaker, spread, Lens::From)), spread.prefix);
        let Some(way) = ways.first() else { return Vec::new() };
        let is_in_range = |range: &Range| range.from == self.zone_of(way) && range.prefix.contains(&prefix);
        if way.kind != Kind::Inter && self.layout.process(speaker).ranges.iter().any(is_in_range)
            || way.kind == Kind::Level2 && !self.layout.speakers[speaker].leak.covers(prefix)
        {
            return Vec::new();
        }
        let advert = |vertex| Advert {
            adds_up: way.first_metric.is_none(),
            ..self.advert(vertex, true, Cause::Passed, way.first_metric.unwrap_or(way.cost))
        };
        // A router that announces the prefix there anyway says it once.
        let is_new = |&vertex: &VertexId| {
            let adverts = spread.in_domain(self.layout.vertices[vertex].domain);
            adverts.iter().all(|advert| advert.vertex != vertex || advert.cause != Cause::Attached)
        };
        self.targets(speaker, &ways)
            .into_iter()
            .filter(|&vertex| self.lets_in(vertex, prefix))
            .filter(is_new)
            .map(advert)
            .collect()
    }

    /// Two rounds: out of the zone that it is in, and then out of the backbone.
    fn pass_on(&self, origin: &Spread, pass: impl Fn(SpeakerId, &Spread) -> Vec<Advert>) -> Spread {
        let mut spread = origin.clone();
        for _ in 0..2 {
            let passed: Vec<Advert> = self.borders.iter().flat_map(|&border| pass(border, &spread)).collect();
            spread.adverts = [&origin.adverts[..], &passed].concat();
            spread.adverts.sort_unstable();
        }
        spread
    }

    pub(super) fn with_summaries(&self, origin: &Spread) -> Spread {
        self.pass_on(origin, |border, spread| self.summaries(border, spread))
    }

    /// What is announced about the way to a router with external routes.
    pub(super) fn ways_to(&self, boundary: SpeakerId) -> Spread {
        let is_normal = |vertex: &VertexId| self.layout.vertices[*vertex].area_kind == AreaKind::Normal;
        let own = self.layout.speakers[boundary].vertices.iter().copied().filter(is_normal);
        let mut adverts: Vec<Advert> =
            own.map(|vertex| self.advert(vertex, false, Cause::Attached, Cost::ZERO)).collect();
        adverts.extend(&self.boundary_origins[boundary]);
        adverts.sort_unstable();
        self.pass_on(&Spread { adverts, ..Spread::default() }, |border, spread| {
            let ways = if border == boundary { Vec::new() } else { self.to_boundary(border, spread, Lens::From) };
            let targets = self.targets(border, &ways).into_iter().filter(is_normal);
            targets.map(|vertex| self.advert(vertex, true, Cause::Passed, ways[0].cost)).collect()
        })
    }

    /// Of an NSSA's borders, the one with the highest id makes its external routes known to the rest (RFC 3101, 3).
    pub(super) fn translate(&self, spread: &mut Spread) {
        let (layout, mut translated) = (&self.layout, Vec::new());
        let is_type_7 = |advert: &Advert| matches!(advert.kind, Kind::Nssa1 | Kind::Nssa2);
        for adverts in
            spread.adverts.chunk_by(|a, b| a.domain == b.domain).filter(|adverts| adverts.iter().any(is_type_7))
        {
            let members = layout.domains[adverts[0].domain].iter().copied();
            let borders = members.filter(|&vertex| layout.speakers[layout.vertices[vertex].speaker].is_border);
            let Some(vertex) = borders.max_by_key(|&vertex| layout.network.routers[layout.router_of(vertex)].address)
            else {
                continue;
            };
            let speaker = layout.vertices[vertex].speaker;
            let own = Spread { externals: Vec::new(), local: Vec::new(), ..spread.clone() };
            let chosen = best(self.offers(speaker, &own, Lens::From)).into_iter().filter(|way| {
                matches!(way.kind, Kind::Nssa1 | Kind::Nssa2)
                    && way.path[0] == vertex
                    && !layout.speakers[way.origin].is_border
            });
            let chosen = chosen.max_by_key(|way| layout.network.routers[layout.speakers[way.origin].router].address);
            translated.extend(chosen.map(|way| External {
                speaker,
                metric: way.announced,
                adds_up: way.kind == Kind::Nssa1,
                forward: way.forward,
            }));
        }
        spread.externals.extend(translated);
    }

    /// Whether a router of level 2 reaches one of another area there.
    fn leads_elsewhere(&self, speaker: SpeakerId, own: &Isis) -> bool {
        let is_elsewhere = |&other: &VertexId| {
            let far = self.layout.process(self.layout.vertices[other].speaker).isis();
            far.is_some_and(|far| own.is_apart_from(far))
        };
        let level_2 = self.layout.vertices_in(speaker, Some(Zone::Level2));
        level_2.iter().any(|&vertex| self.layout.domains[self.layout.vertices[vertex].domain].iter().any(is_elsewhere))
    }

    /// Into stub areas, and by the attached bit.
    pub(super) fn add_defaults(&mut self) {
        let (prefix, mut adverts) = (self.layout.family.default_route(), Vec::new());
        for (vertex, own) in VertexId::range(self.layout.vertices.len()).zip(&self.layout.vertices) {
            let speaker = &self.layout.speakers[own.speaker];
            match self.layout.process(own.speaker).isis() {
                Some(isis) if own.zone == Zone::Level1 && !isis.overload => {
                    let is_attached = isis.attached.unwrap_or_else(|| self.leads_elsewhere(own.speaker, isis));
                    let advert = self.advert(vertex, false, Cause::Injected, Cost::ZERO);
                    adverts.extend(is_attached.then_some(Advert { kind: Kind::Attached, ..advert }));
                }
                None if speaker.is_border && !own.keeps_out(prefix) => {
                    let cost = self.layout.network.area(own.zone).default_route_cost();
                    adverts.extend(cost.map(|cost| self.advert(vertex, true, Cause::Passed, cost)));
                }
                _ => {}
            }
        }
        if self.is_in_use() {
            self.origin_of(prefix).into_iter().for_each(|spread| spread.adverts.extend(&adverts));
        }
    }

    /// The metric of a range, if any part of it is in use.
    pub(super) fn range_metric(&self, speaker: SpeakerId, range: &Range) -> Option<Cost> {
        let part = |place: usize| {
            let ways = best(self.internal_offers(speaker, &self.origins[place], Lens::From));
            let is_part = |way: &Offer| {
                matches!(way.kind, Kind::Intra | Kind::Level1 | Kind::Level2) && self.zone_of(way) == range.from
            };
            ways.into_iter().find(is_part).map(|way| way.cost)
        };
        let costs = self.prefixes.inside(range.prefix).filter_map(part);
        let takes_farthest = self.layout.process(speaker).ospf().is_some_and(|ospf| !ospf.rfc1583);
        if takes_farthest { costs.max() } else { costs.min() }.map(|cost| range.metric.unwrap_or(cost))
    }

    pub(super) fn add_ranges(&mut self) {
        let mut active = Vec::new();
        for &border in &self.borders {
            for range in self.layout.process(border).ranges.iter().filter(|range| !range.hidden) {
                let Some(metric) = self.range_metric(border, range) else { continue };
                let vertices = self.layout.speakers[border].vertices.iter().copied();
                let targets = vertices.filter(|&vertex| {
                    self.layout.vertices[vertex].zone != range.from && self.lets_in(vertex, range.prefix)
                });
                let adverts: Vec<Advert> =
                    targets.map(|vertex| self.advert(vertex, true, Cause::Passed, metric)).collect();
                active.push((range.prefix, (border, range.from, metric), adverts));
            }
        }
        for (prefix, range, adverts) in active {
            if let Some(spread) = self.origin_of(prefix) {
                spread.ranges.push(range);
                spread.adverts.extend(adverts);
                spread.adverts.sort_unstable();
            }
        }
    }

    fn as_passed(&self, prefix: Prefix, spread: &Spread) -> Vec<Passed> {
        let passed = spread.adverts.iter().filter(|advert| advert.cause == Cause::Passed).map(|advert| {
            let vertex = &self.layout.vertices[advert.vertex];
            let speaker = &self.layout.speakers[vertex.speaker];
            Passed { router: speaker.router, process: speaker.at, into: vertex.zone, prefix, metric: advert.metric }
        });
        passed.collect()
    }
}

impl Routing {
    /// All that the border routers announce by themselves, for a reader to set beside a database.
    pub fn passed(&self) -> Vec<Passed> {
        let of_plane = |plane: &Plane| -> Vec<Passed> {
            let places = (0..plane.origins.len()).into_par_iter();
            places.flat_map_iter(|place| plane.as_passed(plane.origins[place].prefix, plane.internal(place))).collect()
        };
        self.planes().flat_map(of_plane).collect()
    }

    /// The same for the way to a router with external routes, whose address stands as the prefix.
    pub fn passed_toward(&self, router: RouterId) -> Vec<Passed> {
        let address = std::net::IpAddr::from(self.network.routers[router].address);
        let plane = self.plane(address);
        plane.layout.speakers_of[router]
            .iter()
            .flat_map(|&speaker| plane.as_passed(address.into(), plane.boundary(speaker)))
            .collect()
    }
}
