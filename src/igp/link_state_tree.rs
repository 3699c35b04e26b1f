//! A link-state router's routes, from the LSAs that it holds, and what a border router passes on of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::step::Route;
use crate::graph::Edge;
use crate::model::{Cost, RouterId, Zone};
use crate::routing::{Presence, Zones};

/// A router's address is a host's.
const HOST: u8 = 32;

/// A route to a router of another zone. Under a range, the prefix is shorter than a host's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Summary {
    pub destination: RouterId,
    pub length: u8,
    pub cost: Cost,
}

/// All that a router says in one zone. OSPF would send each summary as an LSA of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lsa {
    pub origin: RouterId,
    pub zone: Zone,
    pub sequence: u32,
    pub links: Vec<Edge>,
    pub summaries: Vec<Summary>,
    /// The metric of its default route, which in IS-IS is the attached bit.
    pub default: Option<Cost>,
}

/// How a router came by a route.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Source {
    length: u8,
    zone: Zone,
    /// The destination is in that zone.
    is_direct: bool,
}

impl Source {
    /// Less is better: the longer prefix, then a route inside an area or of level 1, then the backbone's.
    fn rank(self) -> (Reverse<u8>, u8) {
        let class = match (self.zone, self.is_direct) {
            (Zone::Level2, _) | (Zone::Area(_), false) => 1,
            (_, true) => 0,
            (Zone::Level1, false) => 2,
        };
        (Reverse(self.length), class)
    }
}

/// One router's routes, by destination.
#[derive(Debug, Clone)]
pub struct Tree {
    pub routes: Vec<Route>,
    pub parents: Vec<Option<RouterId>>,
    sources: Vec<Option<Source>>,
    /// It is in more than one zone now.
    is_border: bool,
    is_attached: bool,
}

impl Tree {
    fn empty(size: usize) -> Self {
        Self {
            routes: vec![Route::new(Cost::UNREACHABLE, []); size],
            parents: vec![None; size],
            sources: Vec::new(),
            is_border: false,
            is_attached: false,
        }
    }

    /// Dijkstra's search in one zone, where `lsa` gives each router's LSA if it is known.
    fn search<'a>(router: RouterId, zones: &Zones, lsa: &impl Fn(RouterId) -> Option<&'a Lsa>) -> Self {
        let mut tree = Self::empty(zones.members.len());
        let mut open = BinaryHeap::from_iter(lsa(router).map(|_| Reverse((Cost::ZERO, router))));
        for _ in &open {
            tree.routes[router].cost = Cost::ZERO;
        }
        while let Some(Reverse((cost, here))) = open.pop() {
            if cost > tree.routes[here].cost || here != router && !zones.members[here].is_transit {
                continue;
            }
            // A link counts only if both ends report it.
            let is_confirmed = |link: &&Edge| {
                link.cost.is_reachable()
                    && lsa(link.to).is_some_and(|far| far.links.iter().any(|back| back.arc == link.arc.reversed()))
            };
            for link in lsa(here).into_iter().flat_map(|lsa| &lsa.links).filter(is_confirmed) {
                let (total, known) = (cost + link.cost, tree.routes[link.to].cost);
                if total < known {
                    (tree.routes[link.to], tree.parents[link.to]) = (Route::new(total, []), Some(here));
                    open.push(Reverse((total, link.to)));
                }
                if total <= known {
                    let first = if here == router { &[link.to][..] } else { &tree.routes[here].next_hops };
                    tree.routes[link.to] =
                        Route::new(total, first.iter().chain(&tree.routes[link.to].next_hops).copied());
                }
            }
        }
        tree
    }

    fn offer(&mut self, destination: RouterId, source: Source, route: Route, parent: Option<RouterId>) {
        let known = self.sources[destination].map(|known| (known.rank(), self.routes[destination].cost));
        if known == Some((source.rank(), route.cost)) {
            self.routes[destination] =
                Route::new(route.cost, route.next_hops.iter().chain(&self.routes[destination].next_hops).copied());
        } else if known.is_none_or(|known| (source.rank(), route.cost) < known) {
            (self.routes[destination], self.parents[destination], self.sources[destination]) =
                (route, parent, Some(source));
        }
    }

    pub fn new<'a>(router: RouterId, zones: &Zones, lsa: impl Fn(RouterId, Zone) -> Option<&'a Lsa>) -> Self {
        let (own, size) = (&zones.members[router], zones.members.len());
        if zones.is_plain() {
            return Self::search(router, zones, &|origin| lsa(origin, Zone::BACKBONE));
        }
        let is_in = |own: &&Presence| own.is_anchored || lsa(router, own.zone).is_some_and(|lsa| !lsa.links.is_empty());
        let is_border = own.is_border && own.zones.iter().filter(is_in).count() > 1;
        let mut tree = Self { sources: vec![None; size], is_border, ..Self::empty(size) };
        for zone in own.zones.iter().map(|presence| presence.zone) {
            let inside = Self::search(router, zones, &|origin| lsa(origin, zone));
            for (origin, way) in RouterId::range(size).zip(&inside.routes).filter(|each| each.1.cost.is_reachable()) {
                let presence = zones.members[origin].zones.iter().find(|presence| presence.zone == zone);
                tree.is_attached |= zones.attaches(router, origin) && (zone == Zone::Level2 || origin == router);
                let mut offer = |destination, length, is_direct, cost: Cost| {
                    let parent = if is_direct { inside.parents[origin] } else { Some(origin) };
                    tree.offer(
                        destination,
                        Source { length, zone, is_direct },
                        Route { cost: way.cost + cost, ..way.clone() },
                        parent,
                    );
                };
                presence.and_then(|own| own.address).into_iter().for_each(|cost| offer(origin, HOST, true, cost));
                if origin == router || is_border && matches!(zone, Zone::Area(1..)) {
                    continue;
                }
                for summary in lsa(origin, zone).into_iter().flat_map(|lsa| &lsa.summaries) {
                    offer(summary.destination, summary.length, false, summary.cost);
                }
                if let Some(cost) = lsa(origin, zone).and_then(|lsa| lsa.default).filter(|_| !is_border) {
                    RouterId::range(size)
                        .filter(|&other| other != router)
                        .for_each(|other| offer(other, 0, false, cost));
                }
            }
        }
        tree
    }

    pub fn default_route(&self, own: &Presence) -> Option<Cost> {
        own.default.filter(|_| if own.zone == Zone::Level1 { self.is_attached } else { self.is_border })
    }

    /// What a border router announces into one of its zones.
    pub fn summaries(&self, border: RouterId, into: Zone, zones: &Zones) -> Vec<Summary> {
        let summary = |(destination, source): (RouterId, &Option<Source>)| {
            let Source { length, zone, is_direct } =
                source.filter(|source| source.zone != into && (source.is_direct || source.zone.is_backbone()))?;
            let (length, cost) =
                zones.passed(border, [zone, into], destination, (length, self.routes[destination].cost), is_direct)?;
            Some(Summary { destination, length, cost })
        };
        RouterId::range(self.sources.len()).zip(&self.sources).filter_map(summary).collect()
    }
}
