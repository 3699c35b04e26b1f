//! What one router has heard of every prefix, and what it has made of it.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::bgp::fabric::ChannelId;
use crate::bgp::multipath::Choice;
use crate::bgp::route::RouteId;
use crate::bgp::rules::Offer;
use crate::model::{Prefix, id};

id! {
    /// A prefix's place in a [`Table`].
    Place
}

/// A route in an Adj-RIB-In, before policy.
#[derive(Debug, Clone, Copy)]
pub struct Heard {
    pub channel: ChannelId,
    pub path_id: u32,
    pub route: RouteId,
}

#[derive(Debug, Default)]
pub struct Destination {
    pub prefix: Prefix,
    pub heard: SmallVec<[Heard; 1]>,
    pub best: Option<Offer>,
    /// Only where it holds more than `best` says.
    pub choice: Option<Box<Choice>>,
}

impl Destination {
    pub fn offers(&self) -> &[Offer] {
        self.choice.as_ref().map_or(self.best.as_slice(), |choice| &choice.offers)
    }

    /// The best first.
    pub fn installed(&self) -> impl Iterator<Item = Offer> {
        let others = self.choice.iter().flat_map(|choice| choice.installed.iter().skip(1));
        self.best.into_iter().chain(others.map(Offer::from))
    }

    /// Puts a route in, or with none takes one out. Returns the one that was there.
    pub fn replace(&mut self, new: Heard) -> RouteId {
        match self.heard.binary_search_by_key(&(new.channel, new.path_id), |old| (old.channel, old.path_id)) {
            Ok(at) if new.route == RouteId::NONE => self.heard.remove(at).route,
            Ok(at) => std::mem::replace(&mut self.heard[at], new).route,
            Err(_) if new.route == RouteId::NONE => RouteId::NONE,
            Err(at) => {
                self.heard.insert(at, new);
                RouteId::NONE
            }
        }
    }
}

#[derive(Debug, Default)]
pub struct Table {
    pub destinations: Vec<Destination>,
    /// With its hash, so that growing need not look at the prefixes.
    index: HashTable<(Place, u32)>,
    free: Vec<Place>,
    /// Keyed, since neighbours choose the prefixes.
    hasher: RandomState,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Table {
    fn hash(&self, prefix: Prefix) -> u32 {
        (match prefix {
            Prefix::V4(prefix) => {
                self.hasher.hash_one(u64::from(prefix.addr().to_bits()) << 8 | u64::from(prefix.prefix_len()))
            }
            Prefix::V6(prefix) => self.hasher.hash_one(prefix),
        }) as u32
    }

    pub fn find(&self, prefix: Prefix) -> Option<Place> {
        let found = self.index.find(spread(self.hash(prefix)), |entry| self.destinations[entry.0].prefix == prefix);
        found.map(|entry| entry.0)
    }

    pub fn find_or_add(&mut self, prefix: Prefix) -> Place {
        let (hash, destinations) = (self.hash(prefix), &mut self.destinations);
        let is_it = |entry: &(Place, u32)| entry.1 == hash && destinations[entry.0].prefix == prefix;
        let entry = self.index.entry(spread(hash), is_it, |entry| spread(entry.1)).or_insert_with(|| {
            let place = self.free.pop().unwrap_or_else(|| {
                destinations.push(Destination::default());
                Place::new(destinations.len() - 1)
            });
            destinations[place].prefix = prefix;
            (place, hash)
        });
        entry.get().0
    }

    /// Frees the places of the prefixes that have no route, unless they are still needed.
    pub fn sweep(&mut self, is_needed: impl Fn(Place) -> bool) {
        self.index.retain(|&mut (place, _)| {
            let Destination { prefix, heard, .. } = &self.destinations[place];
            // A session may send a default route that its router lacks.
            let stays = !heard.is_empty() || prefix.prefix_len() == 0 || is_needed(place);
            self.free.extend((!stays).then_some(place));
            stays
        });
    }

    pub fn is_free(&self, place: Place) -> bool {
        self.find(self.destinations[place].prefix) != Some(place)
    }
}
