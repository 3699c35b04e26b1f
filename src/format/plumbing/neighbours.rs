//! Sessions as one router's configuration sees them.

use crate::model::{Asn, FeedId, Network, Relation, Scenario, SessionEnd, Source};
use std::net::{IpAddr, Ipv4Addr};

/// A BGP neighbour as one router's configuration sees it.
#[derive(Debug, Clone)]
pub struct Neighbour {
    pub source: Source,
    pub address: Ipv4Addr,
    /// What this router speaks from, and then the neighbour, unless it is their own addresses.
    pub addresses: [Option<IpAddr>; 2],
    pub asn: Asn,
    pub external: bool,
    /// It is in another AS of the same confederation.
    pub confederate: bool,
    /// It is this router's client.
    pub client: bool,
    pub relation: Option<Relation>,
    pub settings: SessionEnd,
}

impl Neighbour {
    /// What the network's file has it speak from.
    pub fn filed_address(&self) -> IpAddr {
        self.addresses[1].unwrap_or(self.address.into())
    }

    pub fn next_hop_self(&self) -> bool {
        self.settings.next_hop_self.unwrap_or(self.external && !self.confederate)
    }
}

/// Each router's configured neighbours, by their own addresses. Of several sessions with one, the first is taken unless
/// `keeps_all`.
pub fn neighbours(network: &Network, scenario: &Scenario, keeps_all: bool) -> Vec<Vec<Neighbour>> {
    let mut all = vec![Vec::new(); network.routers.len()];
    let mut seen = rustc_hash::FxHashSet::default();
    for session in network.sessions.iter().filter(|session| keeps_all || seen.insert(session.pair())) {
        for side in (0..2).filter(|&side| !session.ends[side].missing) {
            let other = session.routers()[1 - side];
            let (posing, outer) = (session.ends[1 - side].peering.local_as, network.routers[other].bgp.confederation);
            let confederate = !session.is_internal()
                && outer.is_some()
                && outer == network.routers[session.routers()[side]].bgp.confederation;
            all[session.routers()[side]].push(Neighbour {
                source: Source::Router(other),
                address: network.routers[other].address,
                addresses: [session.addresses[side], session.addresses[1 - side]],
                asn: posing
                    .map(|local| local.asn)
                    .or(outer.filter(|_| !confederate && !session.is_internal()))
                    .unwrap_or(network.asn_of(other)),
                external: !session.is_internal(),
                confederate,
                client: session.is_client(1 - side),
                relation: session.relation(1 - side),
                settings: session.ends[side].clone(),
            });
        }
    }
    for (id, feed) in FeedId::range(scenario.feeds.len()).zip(&scenario.feeds) {
        let (address, asn, relation, settings) = (feed.address, feed.asn, feed.relation, feed.settings.clone());
        all[feed.router].push(Neighbour {
            source: Source::Feed(id),
            address,
            addresses: [None; 2],
            asn,
            external: asn != network.asn_of(feed.router),
            confederate: false,
            client: false,
            relation,
            settings,
        });
    }
    all
}
