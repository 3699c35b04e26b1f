//! What a station says to a neighbour next.

use std::net::IpAddr;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::table::Place;
use super::{NeighbourId, Station, Terms};
use crate::bgp::epoch::Context;
use crate::bgp::route::{Route, RouteId};
use crate::format::wire::{self, Kinship, Path, Update, WireRoute};
use crate::model::{Family, PathElement};

/// The prefixes that are looked at in one go. Those with the same attributes then share messages.
const BATCH: usize = 4096;

#[derive(Default)]
struct Batch {
    withdrawn: Vec<Path>,
    announced: Vec<(RouteId, Family, Vec<Path>)>,
    places: FxHashMap<(RouteId, usize), usize>,
}

impl Station {
    /// Has all of a family sent again (RFC 2918).
    pub fn send_again(&mut self, neighbour: NeighbourId, family: Family) {
        self.neighbours[neighbour].wants_again[family as usize] = true;
        self.neighbours[neighbour].backlog.begin_pass();
    }

    /// When [`Self::next_messages`] should next be called.
    pub fn due(&self, neighbour: NeighbourId, now: Instant) -> Option<Instant> {
        self.neighbours[neighbour].terms.and(self.neighbours[neighbour].backlog.due(now))
    }

    fn export(&mut self, neighbour: NeighbourId, place: Place, sends_paths: bool) -> RouteId {
        let (destination, arena) = (&self.table.destinations[place], &mut self.store.arena);
        let context = Context { fabric: &self.simulation.fabric, epoch: &self.epoch, prefix: destination.prefix };
        let out = &self.epoch.channels[self.epoch.channels[self.neighbours[neighbour].inward].back];
        let offers = destination.offers();
        let default = context.default_route(arena, out).filter(|_| !self.table.is_free(place));
        default.unwrap_or_else(|| {
            context.export_all(arena, if sends_paths { offers } else { &offers[..offers.len().min(1)] }, out)
        })
    }

    fn outgoing(&self, id: RouteId, family: Family, terms: &Terms) -> WireRoute {
        let (fabric, node) = (&self.simulation.fabric, self.store.arena.route(id).next_hop);
        let is_own =
            node == self.router.into() || fabric.alias(node).is_some_and(|alias| alias.owner == Some(self.router));
        let mut route = self.store.on_wire(fabric, id);
        // An iBGP neighbour may be in a confederation that the file does not know of.
        let is_foreign = terms.agreed.kinship == Kinship::Foreign;
        route.attributes.path.retain(|element| !(is_foreign && matches!(element, PathElement::Member(_))));
        let next_hop = match (route.next_hop, family) {
            (IpAddr::V4(address), Family::Ipv6) if !is_own => address.to_ipv6_mapped().into(),
            (address, _) if !is_own && Family::of(address) == family => address,
            _ => terms.own_addresses[family as usize],
        };
        WireRoute { next_hop, ..route }
    }

    /// With ADD-PATH a route's identifier is its place among those that are sent, from 1.
    fn add_difference(&mut self, batch: &mut Batch, place: Place, [old, new]: [RouteId; 2], repeats: bool) {
        let (prefix, arena) = (self.table.destinations[place].prefix, &mut self.store.arena);
        let [old, new] = [old, new].map(|first| {
            let chain: Vec<Route> =
                arena.chain(first).map(|id| Route { more: RouteId::NONE, ..*arena.route(id) }).collect();
            chain.iter().map(|route| arena.intern(route)).collect::<Vec<_>>()
        });
        let family = Family::of(prefix.addr());
        for (at, &route) in new.iter().enumerate().filter(|&(at, route)| repeats || old.get(at) != Some(route)) {
            let group = *batch.places.entry((route, family as usize)).or_insert_with(|| {
                batch.announced.push((route, family, Vec::new()));
                batch.announced.len() - 1
            });
            batch.announced[group].2.push((prefix, at as u32 + 1));
        }
        batch.withdrawn.extend((new.len()..old.len()).map(|at| (prefix, at as u32 + 1)));
    }

    /// It may be none although more is due. As in the simulator, MRAI is kept by prefix, and holds no withdrawal back.
    pub fn next_messages(&mut self, neighbour: NeighbourId, now: Instant) -> Vec<Vec<u8>> {
        let Some(terms) = self.neighbours[neighbour].terms else { return Vec::new() };
        let mut batch = Batch::default();
        self.neighbours[neighbour].backlog.wake(now);
        for _ in 0..BATCH {
            let Some((place, is_in_pass)) = self.neighbours[neighbour].backlog.next(self.table.destinations.len())
            else {
                break;
            };
            let family = Family::of(self.table.destinations[place].prefix.addr()) as usize;
            if !terms.agreed.families[family] {
                continue;
            }
            let new = self.export(neighbour, place, terms.agreed.paths_out[family]);
            let own = &mut self.neighbours[neighbour];
            let (old, repeats) = (own.backlog.sent(place), is_in_pass && own.wants_again[family]);
            if new != old && new != RouteId::NONE && own.backlog.holds_back(place) {
                self.add_difference(&mut batch, place, [old; 2], repeats);
            } else if new != old || repeats && new != RouteId::NONE {
                own.backlog.set_sent(place, new);
                if new != old && new != RouteId::NONE && !terms.mrai.is_zero() {
                    own.backlog.rest(place, now + terms.mrai);
                }
                self.add_difference(&mut batch, place, [old, new], repeats);
            }
        }
        let announced =
            batch.announced.into_iter().map(|(id, family, paths)| (self.outgoing(id, family, &terms), paths));
        let update = Update { withdrawn: batch.withdrawn, announced: announced.collect(), fault: None };
        let (mut messages, own) = (wire::pack(&update, terms.agreed), &mut self.neighbours[neighbour]);
        if !own.backlog.is_in_pass() {
            own.wants_again = [false; 2];
            let carried = Family::ALL.iter().filter(|&&family| terms.agreed.families[family as usize] && !own.has_all);
            messages.extend(carried.map(|&family| wire::end_of_table(family)));
            own.has_all = true;
        }
        messages
    }
}
