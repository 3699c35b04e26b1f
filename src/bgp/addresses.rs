//! Between the engine's routes, which name nodes, and those of real sessions, which name addresses.

use std::net::IpAddr;

use rustc_hash::FxHashMap;

use super::fabric::{Channel, Fabric, NodeId};
use super::route::{Arena, Route};
use crate::format::NOT_FROM_CUSTOMER;
use crate::format::wire::WireRoute;
use crate::model::{Attributes, PathElement, Relation, RouterId, Source};

/// Which node has an address.
#[derive(Debug, Clone)]
pub struct Directory {
    nodes: FxHashMap<IpAddr, NodeId>,
}

impl Directory {
    /// `more` are addresses that the network's file does not have.
    pub fn new(fabric: &Fabric, more: impl IntoIterator<Item = (IpAddr, Source)>) -> Self {
        let more = more.into_iter().map(|(address, source)| (address, fabric.node_of(source)));
        let known = NodeId::range(fabric.nodes.len()).rev().map(|node| (fabric.next_hop_address(node), node));
        Self { nodes: more.chain(known).collect() }
    }

    pub fn find(&self, address: IpAddr) -> Option<NodeId> {
        self.nodes.get(&address).copied()
    }

    /// Feeds at different routers may have one address.
    pub fn next_hop(&self, fabric: &Fabric, channel: &Channel, address: IpAddr) -> Option<NodeId> {
        if fabric.next_hop_address(channel.from) == address { Some(channel.from) } else { self.find(address) }
    }
}

impl Route {
    /// A route as it arrives on a channel, but for the attributes that are only passed on.
    pub(super) fn heard(
        fabric: &Fabric,
        arena: &mut Arena,
        channel: &Channel,
        wire: &WireRoute,
        (next_hop, originator): (NodeId, Option<NodeId>),
    ) -> Self {
        let (Attributes { path, origin, med, local_pref, communities }, is_inside) =
            (&wire.attributes, !channel.is_foreign());
        let is_mark = |community: &_| is_inside && *community == NOT_FROM_CUSTOMER;
        let exit: Option<RouterId> = fabric.router(originator.unwrap_or(channel.from));
        Self {
            path: arena.list(path.iter().copied()),
            communities: arena.community_set(&mut communities.iter().copied().filter(|one| !is_mark(one)).collect()),
            clusters: arena.list(wire.clusters.iter().copied().map(PathElement::Hop)),
            originator,
            local_pref: is_inside.then(|| local_pref.unwrap_or(fabric.options.default_local_pref())),
            med: *med,
            origin: *origin,
            learned_from: communities.iter().any(is_mark).then_some(Relation::Provider),
            ..Self::new(next_hop, exit.unwrap_or(channel.receiver()))
        }
    }

    /// The other way. Inside an AS, a community says what the route's `learned_from` does.
    pub(super) fn on_wire(&self, fabric: &Fabric, arena: &Arena) -> WireRoute {
        let mut communities = arena.communities(self.communities).to_vec();
        let is_upstream = matches!(self.learned_from, Some(Relation::Peer | Relation::Provider));
        communities.extend((is_upstream && !communities.contains(&NOT_FROM_CUSTOMER)).then_some(NOT_FROM_CUSTOMER));
        let (path, origin, med, local_pref) =
            (arena.items(self.path).collect(), self.origin, self.med, self.local_pref);
        WireRoute {
            attributes: Attributes { path, origin, med, local_pref, communities },
            next_hop: fabric.next_hop_address(self.next_hop),
            originator: self.originator.map(|node| fabric.address(node)),
            clusters: arena.items(self.clusters).map(PathElement::asn).collect(),
            carried: Vec::new(),
        }
    }
}
