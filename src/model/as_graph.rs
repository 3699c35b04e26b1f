//! The Internet as a graph of ASes and their business relationships.

use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use super::{Asn, Cost, Direction, Link, Network, Relation, Router, RouterId, Session, SessionKind};
use crate::error::{Result, bad};

/// The position of an AS among the graph's AS numbers, in ascending order.
pub type AsIndex = u32;

/// `a` is a provider of `b`, or they are peers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct AsLink {
    pub a: Asn,
    pub b: Asn,
    pub peering: bool,
}

/// Lists of neighbours, packed end to end.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Neighbours {
    starts: Vec<u32>,
    items: Vec<AsIndex>,
}

impl Neighbours {
    /// From (owner, neighbour) pairs, whose order each list keeps.
    pub fn new(owners: usize, pairs: &(impl Iterator<Item = (AsIndex, AsIndex)> + Clone)) -> Self {
        let mut starts = vec![0u32; owners + 1];
        pairs.clone().for_each(|(owner, _)| starts[owner as usize + 1] += 1);
        (0..owners).for_each(|owner| starts[owner + 1] += starts[owner]);
        let mut items = vec![0; starts[owners] as usize];
        let mut next = starts.clone();
        pairs.clone().for_each(|(owner, neighbour)| {
            items[next[owner as usize] as usize] = neighbour;
            next[owner as usize] += 1;
        });
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, owner: AsIndex) -> &[AsIndex] {
        &self.items[self.starts[owner as usize] as usize..self.starts[owner as usize + 1] as usize]
    }

    pub fn pairs(&self) -> impl Iterator<Item = (AsIndex, AsIndex)> + Clone {
        (0..self.starts.len() as u32 - 1).flat_map(|owner| self.of(owner).iter().map(move |&other| (owner, other)))
    }

    /// The length of all lists together.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    fn sorted(mut self) -> Self {
        for bounds in self.starts.windows(2) {
            self.items[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        self
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AsGraph {
    numbers: Vec<Asn>,
    pub providers: Neighbours,
    pub customers: Neighbours,
    pub peers: Neighbours,
}

impl AsGraph {
    /// `links` must name each pair of ASes at most once. `lone` adds ASes that may have no link.
    pub fn new(links: &[AsLink], lone: &[Asn]) -> Self {
        let named = links.iter().flat_map(|link| [link.a, link.b]).chain(lone.iter().copied());
        let mut index: FxHashMap<Asn, AsIndex> = FxHashMap::default();
        for asn in named {
            index.insert(asn, 0);
        }
        let mut numbers: Vec<Asn> = index.keys().copied().collect();
        numbers.sort_unstable();
        index.extend(numbers.iter().copied().zip(0..));
        let indexed = |peering: bool| -> Vec<_> {
            links.iter().filter(|link| link.peering == peering).map(|link| (index[&link.a], index[&link.b])).collect()
        };
        let (transit, peerings) = (indexed(false), indexed(true));
        Self {
            customers: Neighbours::new(numbers.len(), &transit.iter().copied()).sorted(),
            providers: Neighbours::new(numbers.len(), &transit.iter().map(|&(a, b)| (b, a))).sorted(),
            peers: Neighbours::new(numbers.len(), &peerings.iter().flat_map(|&(a, b)| [(a, b), (b, a)])).sorted(),
            numbers,
        }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn indices(&self) -> std::ops::Range<AsIndex> {
        0..self.numbers.len() as AsIndex
    }

    pub fn numbers(&self) -> &[Asn] {
        &self.numbers
    }

    pub fn asn(&self, index: AsIndex) -> Asn {
        self.numbers[index as usize]
    }

    pub fn find(&self, asn: Asn) -> Result<AsIndex> {
        self.numbers.binary_search(&asn).map(|index| index as AsIndex).map_err(|_| bad!("AS{asn} is not in the graph"))
    }

    pub fn neighbours(&self, of: AsIndex, relation: Relation) -> &[AsIndex] {
        match relation {
            Relation::Customer => self.customers.of(of),
            Relation::Peer => self.peers.of(of),
            Relation::Provider => self.providers.of(of),
        }
    }

    pub fn all_neighbours(&self, of: AsIndex) -> impl Iterator<Item = AsIndex> + Clone {
        self.providers.of(of).iter().chain(self.peers.of(of)).chain(self.customers.of(of)).copied()
    }

    pub fn degree(&self, of: AsIndex) -> usize {
        self.providers.of(of).len() + self.peers.of(of).len() + self.customers.of(of).len()
    }

    /// What `other` is to `of`.
    pub fn relation(&self, of: AsIndex, other: AsIndex) -> Option<Relation> {
        Relation::ALL.iter().copied().find(|&relation| self.neighbours(of, relation).binary_search(&other).is_ok())
    }

    pub fn links(&self) -> impl Iterator<Item = AsLink> {
        let link = |peering| move |(a, b)| AsLink { a: self.asn(a), b: self.asn(b), peering };
        self.customers.pairs().map(link(false)).chain(self.peers.pairs().filter(|(a, b)| a < b).map(link(true)))
    }

    /// One router for each AS, in the same order, with the customer, peer and provider policies.
    pub fn to_network(&self, name: &str) -> Network {
        let mut network = Network::new(name);
        for &asn in &self.numbers {
            network.add_router(Router {
                asn: Some(asn),
                address: Ipv4Addr::UNSPECIFIED,
                ..Router::new(format!("AS{asn}"))
            });
        }
        network.number_routers();
        let transit = self.providers.pairs().map(|pair| (pair, SessionKind::Customer));
        let peerings = self.peers.pairs().filter(|(a, b)| a < b).map(|pair| (pair, SessionKind::Peering));
        for ((a, b), kind) in transit.chain(peerings) {
            let (a, b) = (RouterId::new(a as usize), RouterId::new(b as usize));
            network.add_link(Link::new(a, b, Direction::new(Cost::ONE)));
            network.sessions.push(Session::new(a, b, kind));
        }
        network
    }
}
