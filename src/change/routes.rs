//! The routers whose way to a prefix, or to another router, has changed.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Kind;
use super::moments::Moments;
use super::pairing::Name;
use crate::bgp::{Fate, Hop};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Asn, Prefix, RouterId};

/// Of each change so many destinations are kept. The rest are only counted.
const MOST_KEPT: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Destination {
    Prefix(Prefix),
    /// By the IGP.
    Router(Name),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Next {
    /// The router is the destination, or originates it.
    Itself,
    Feed(Asn),
    Router(Name),
}

/// Where one router sends the packets for one destination, and what becomes of them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub fate: Fate,
    pub exit: Option<Name>,
    pub next: Vec<Next>,
}

impl Way {
    const NONE: Self = Self { fate: Fate::NoRoute, exit: None, next: Vec::new() };

    fn new(fate: Fate, exit: Option<Name>, next: impl IntoIterator<Item = Next>) -> Self {
        let mut next: Vec<Next> = next.into_iter().collect();
        next.sort_unstable();
        next.dedup();
        Self { fate, exit, next }
    }

    pub fn arrives(&self) -> bool {
        self.fate <= Fate::Deflected
    }

    /// `None` if nothing worth telling has changed.
    pub fn kind_of_change(&self, after: &Self) -> Option<Kind> {
        let has_become = |fate| after.fate == fate && self.fate != fate;
        match (self.arrives(), after.arrives()) {
            _ if has_become(Fate::Loop) => Some(Kind::Loop),
            (true, false) => Some(Kind::Unreachable),
            (false, true) => Some(Kind::Reachable),
            (false, false) => (self != after).then_some(Kind::StillLost),
            _ if has_become(Fate::Deflected) => Some(Kind::Deflection),
            _ if self.exit != after.exit => Some(Kind::Exit),
            _ => (self.next != after.next).then_some(Kind::NextHop),
        }
    }
}

/// One change at one router, with all the destinations that it is the same for.
#[derive(Debug, Clone, PartialEq)]
pub struct RouteChange {
    pub kind: Kind,
    /// `None` where BGP has ceased to settle, or begun to, since no router then has one way.
    pub at: Option<(Name, [Way; 2])>,
    pub count: usize,
    /// The first of them: all prefixes, or all routers.
    pub destinations: Vec<Destination>,
}

/// What destinations must share to be in one change. The last part is whether they are routers.
type Key = (Kind, Option<(Name, [Way; 2])>, bool);

impl Moments {
    /// Each router's way on one side, by its id there.
    fn ways_on(&self, side: usize, destination: Destination) -> Vec<Way> {
        let (moment, name) = (&self.sides[side], |router| self.pairing.name(side, router));
        let (timeline, routers) = (&moment.timeline, moment.network().nodes());
        match destination {
            Destination::Prefix(prefix) => {
                let forwarding = timeline.forwarding(timeline.stage_end(moment.stage), prefix);
                let next = |hop: &Hop| match *hop {
                    Hop::Delivered => Next::Itself,
                    Hop::Out(feed) => Next::Feed(timeline.simulation.fabric.feeds[feed].asn),
                    Hop::Via(router, _) => Next::Router(name(router)),
                };
                let way = |router: RouterId| match forwarding.exits.get(router.index()) {
                    Some(&Some(exit)) => {
                        Way::new(forwarding.fate(router), Some(name(exit)), forwarding.hops(router).iter().map(next))
                    }
                    _ => Way::NONE,
                };
                routers.map(way).collect()
            }
            Destination::Router(target) => {
                let target = self.pairing.ids(target)[side].filter(|&target| moment.state().router_up[target]);
                let Some(target) = target else { return vec![Way::NONE; routers.len()] };
                let igp = &timeline.simulation.epoch(moment.stage).igp;
                let way = |router: RouterId| match igp.has_route(router, target) {
                    _ if router == target => Way::new(Fate::Delivered, None, [Next::Itself]),
                    true => Way::new(
                        if igp.delivers(router, target) { Fate::Delivered } else { Fate::BlackHole },
                        None,
                        igp.next_hops(router, target).map(|edge| Next::Router(name(edge.to))),
                    ),
                    false => Way::NONE,
                };
                routers.map(way).collect()
            }
        }
    }

    /// The two ways of each router that works afterwards.
    pub fn ways(&self, destination: Destination) -> Vec<(Name, [Way; 2])> {
        let [mut before, after] = [0, 1].map(|side| self.ways_on(side, destination));
        let working =
            self.sides[1].network().nodes().zip(after).filter(|&(router, _)| self.sides[1].state().router_up[router]);
        let pair = |(router, way): (RouterId, Way)| {
            let name = self.pairing.name(1, router);
            let old = self.pairing.ids(name)[0].map_or(Way::NONE, |old| std::mem::replace(&mut before[old], Way::NONE));
            (name, [old, way])
        };
        working.map(pair).collect()
    }

    fn keys(&self, destination: Destination) -> Vec<Key> {
        if let Destination::Prefix(prefix) = destination {
            match self.sides.each_ref().map(|side| side.timeline.is_unsettled(side.stage, prefix)) {
                [false, true] => return vec![(Kind::Unsettled, None, false)],
                [true, false] => return vec![(Kind::Settled, None, false)],
                [true, true] => return Vec::new(),
                [false, false] => {}
            }
        }
        let is_router = matches!(destination, Destination::Router(_));
        let key =
            |(name, ways): (Name, [Way; 2])| Some((ways[0].kind_of_change(&ways[1])?, Some((name, ways)), is_router));
        self.ways(destination)
            .into_iter()
            .filter(|&(name, _)| destination != Destination::Router(name))
            .filter_map(key)
            .collect()
    }

    /// Every destination, in groups that are forwarded alike on both sides.
    fn destinations(&self) -> Vec<Vec<Destination>> {
        let mut prefixes: Vec<Prefix> =
            self.sides.iter().flat_map(|side| side.timeline.simulation.prefixes()).copied().collect();
        prefixes.sort_unstable();
        prefixes.dedup();
        let (mut places, mut groups) = (FxHashMap::default(), Vec::<Vec<Destination>>::new());
        for prefix in prefixes {
            let behaviour = self
                .sides
                .each_ref()
                .map(|side| (side.timeline.simulation.find(prefix).is_some(), side.timeline.behaviour(prefix)));
            let place = *places.entry(behaviour).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(Destination::Prefix(prefix));
        }
        // A router that was removed is no longer anybody's destination.
        if !self.have_one_igp() {
            let routers = self.sides[1].network().routers();
            groups.extend(routers.map(|router| vec![Destination::Router(self.pairing.name(1, router))]));
        }
        groups
    }

    fn have_one_igp(&self) -> bool {
        let edges = |side: usize| -> Vec<_> {
            let (moment, name) = (&self.sides[side], |router| self.pairing.name(side, router));
            let graph = &moment.timeline.simulation.epoch(moment.stage).igp.graph;
            graph
                .all_edges()
                .iter()
                .map(|edge| (name(moment.network().tail(edge.arc)), name(edge.to), edge.cost))
                .collect()
        };
        self.sides.iter().all(|moment| moment.network().has_plain_igp()) && edges(0) == edges(1)
    }
}

pub fn changes(moments: &Moments, control: &Control) -> Result<Vec<RouteChange>> {
    let (groups, mut found) = (moments.destinations(), BTreeMap::<Key, (usize, Vec<Destination>)>::new());
    control.begin("comparing", groups.len());
    // In batches, so that a full table's ways are never all in memory.
    for batch in groups.chunks(1024) {
        let keys = batch.par_iter().map(|group| control.check().map(|()| moments.keys(group[0])));
        for (group, keys) in batch.iter().zip(keys.collect::<Result<Vec<_>>>()?) {
            for key in keys {
                let (count, kept) = found.entry(key).or_default();
                *count += group.len();
                kept.extend(group.iter().take(MOST_KEPT - kept.len()));
            }
        }
        control.advance(batch.len());
    }
    let change = |((kind, at, _), (count, mut destinations)): (Key, (usize, Vec<Destination>))| {
        destinations.sort_unstable();
        RouteChange { kind, at, count, destinations }
    };
    Ok(found.into_iter().map(change).collect())
}
