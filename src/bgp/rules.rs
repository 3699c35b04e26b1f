//! What a router accepts from a neighbour and what it passes on. Each refusal carries its reason, for the explanations.

use std::fmt;

use super::decision::{Candidate, Merit};
use super::epoch::Context;
use super::fabric::{Channel, ChannelId};
use super::policy::{Denial, Filtering};
use super::route::{Arena, CommunitiesId, Route, RouteId};
use crate::model::{Community, Cost, Dialect, PathElement, Relation};

#[derive(Debug, Clone, Copy)]
pub enum Refusal<'a> {
    AsLoop,
    OwnOriginator,
    ClusterLoop,
    NextHopUnreachable,
    Denied(Denial<'a>),
    SessionDown,
    CameFromThere,
    NotReflected,
    Community(Community),
    /// From a peer or a provider, toward a peer or a provider.
    Valley(Relation),
}

impl Refusal<'_> {
    pub fn is_loop(&self) -> bool {
        matches!(self, Self::AsLoop | Self::OwnOriginator | Self::ClusterLoop)
    }
}

impl fmt::Display for Refusal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AsLoop => f.write_str("the receiver's AS is on the path"),
            Self::OwnOriginator => f.write_str("the receiver is its originator"),
            Self::ClusterLoop => f.write_str("the receiver's cluster id is on its cluster list"),
            Self::NextHopUnreachable => f.write_str("next hop unreachable"),
            Self::Denied(denial) => write!(f, "denied by {denial}"),
            Self::SessionDown => f.write_str("the session is down"),
            Self::CameFromThere => f.write_str("it came from there"),
            Self::NotReflected => f.write_str("not reflected: a route from a non-client goes to clients only"),
            Self::Community(Community::LOCAL_AS) => f.write_str("it carries local-as"),
            Self::Community(community) => write!(f, "it carries {community}"),
            Self::Valley(from) => write!(f, "a route from a {from} goes to customers only"),
        }
    }
}

/// A route that a router has chosen to advertise, with the channel that it came in on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Offer {
    pub channel: ChannelId,
    pub route: RouteId,
}

impl From<&Candidate> for Offer {
    fn from(candidate: &Candidate) -> Self {
        Self { channel: candidate.channel, route: candidate.route }
    }
}

impl<'a> Context<'a> {
    #[expect(clippy::inline_always, reason = "it runs for every message, and the call was a tenth of a run")]
    #[inline(always)]
    pub(super) fn import(self, arena: &mut Arena, id: ChannelId, received: RouteId) -> Result<Candidate, Refusal<'a>> {
        let Self { fabric, epoch, .. } = self;
        let channel = &epoch.channels[id];
        let (own, route) = (&fabric.nodes[channel.to], arena.route(received));
        // RFC 4271, 9.1.2, makes no exception for iBGP. C-BGP does.
        if arena.path_holds(received, own.asn)
            && (channel.external || !channel.is_own() && fabric.options.dialect == Dialect::Rfc)
        {
            return Err(Refusal::AsLoop);
        }
        if let Some(originator) = route.originator {
            if originator == channel.to {
                return Err(Refusal::OwnOriginator);
            } else if arena.contains(route.clusters, own.cluster) {
                return Err(Refusal::ClusterLoop);
            }
        }
        let cost = epoch.cost(fabric, channel.receiver(), route.next_hop, channel.from);
        let unchanged = !channel.external && channel.policies == 0 && route.more == RouteId::NONE;
        let kept = if unchanged { received } else { self.rewrite_on_import(arena, channel, received, cost)? };
        if !cost.is_reachable() {
            return Err(Refusal::NextHopUnreachable);
        }
        let stored = arena.stored(kept);
        let (route, neighbour_id) = (&stored.route, fabric.nodes[channel.from].address);
        Ok(Candidate {
            merit: Merit::new(channel.is_own(), route.local_pref.unwrap_or(0), stored.path_length, route.origin),
            cost,
            channel: id,
            route: kept,
            med: route.med.unwrap_or(fabric.options.missing_med().value()),
            neighbour_as: stored.neighbour_as,
            router_id: route.originator.map_or(neighbour_id, |originator| fabric.nodes[originator].address),
            neighbour_address: fabric.source_address(id).map_or(neighbour_id, u32::from),
            cluster_length: stored.cluster_length,
            internal: !channel.external,
        })
    }

    /// A received route as the import policy gets it.
    #[inline]
    pub(super) fn before_import_policy(self, channel: &Channel, received: &Route) -> Route {
        let mut route = Route { more: RouteId::NONE, ..*received };
        if channel.external {
            route.exit = channel.receiver();
            route.learned_from = channel.relation;
            route.local_pref = route
                .local_pref
                .or(channel.relation.map(Relation::local_pref))
                .or(Some(self.fabric.options.default_local_pref()));
        }
        route
    }

    fn rewrite_on_import(
        self,
        arena: &mut Arena,
        channel: &Channel,
        received: RouteId,
        cost: Cost,
    ) -> Result<RouteId, Refusal<'a>> {
        let mut route = self.before_import_policy(channel, arena.route(received));
        if let Some(policy) = &self.epoch.policies[channel.policies as usize].import {
            let asn = self.fabric.nodes[channel.to].asn;
            Filtering { context: self, arena, route: &mut route, asn, cost }.apply(policy).map_err(Refusal::Denied)?;
        }
        Ok(arena.intern(&route))
    }

    /// The protocol's own rules on whether an offer may go out on `out`. Policy comes after.
    #[expect(clippy::inline_always, reason = "it runs for every message, and the call was a tenth of a run")]
    #[inline(always)]
    pub(super) fn may_export(self, arena: &Arena, offer: Offer, out: &Channel) -> Result<(), Refusal<'a>> {
        let (came, route) = (&self.epoch.channels[offer.channel], arena.route(offer.route));
        if !out.up {
            return Err(Refusal::SessionDown);
        }
        if out.to == came.from {
            return Err(Refusal::CameFromThere);
        }
        if route.communities != CommunitiesId::EMPTY {
            self.check_communities(arena.communities(route.communities), out)?;
        }
        if out.external {
            return match (route.learned_from, out.relation) {
                (Some(from @ (Relation::Peer | Relation::Provider)), Some(Relation::Peer | Relation::Customer)) => {
                    Err(Refusal::Valley(from))
                }
                // C-BGP leaves out what the neighbour would drop. Routers send it.
                _ if self.fabric.options.dialect == Dialect::Cbgp
                    && arena.contains(route.path, self.fabric.nodes[out.to].asn) =>
                {
                    Err(Refusal::AsLoop)
                }
                _ => Ok(()),
            };
        }
        if !out.to_client && !goes_to_non_clients(came) {
            return Err(Refusal::NotReflected);
        }
        if route.originator == Some(out.to) { Err(Refusal::OwnOriginator) } else { Ok(()) }
    }

    /// The well-known communities of RFC 1997. C-BGP knows only the first two.
    fn check_communities(self, carried: &[Community], out: &Channel) -> Result<(), Refusal<'a>> {
        let stops = |community: &&Community| match **community {
            Community::NO_ADVERTISE => true,
            Community::NO_EXPORT => out.external,
            Community::LOCAL_AS => out.external && self.fabric.options.dialect == Dialect::Rfc,
            _ => false,
        };
        carried.iter().find(stops).map_or(Ok(()), |&community| Err(Refusal::Community(community)))
    }

    /// A route as the export policy gets it.
    #[inline]
    pub(super) fn before_export_policy(self, came: &Channel, route: &Route, out: &Channel) -> Route {
        let loses_med = out.external && (!came.is_own() || self.fabric.options.dialect == Dialect::Cbgp);
        Route { med: route.med.filter(|_| !loses_med), ..*route }
    }

    /// The route as it goes out. Without an export policy, it is the same for all iBGP neighbours and for all eBGP ones.
    pub(super) fn rewrite_on_export(
        self,
        arena: &mut Arena,
        offer: Offer,
        out: &Channel,
    ) -> Result<RouteId, Refusal<'a>> {
        let (came, own) = (&self.epoch.channels[offer.channel], &self.fabric.nodes[out.from]);
        let mut route = self.before_export_policy(came, arena.route(offer.route), out);
        if let Some(policy) = &self.epoch.policies[out.policies as usize].export {
            let cost = self.epoch.cost(self.fabric, came.receiver(), route.next_hop, came.from);
            Filtering { context: self, arena, route: &mut route, asn: own.asn, cost }
                .apply(policy)
                .map_err(Refusal::Denied)?;
        }
        if out.external {
            let path = if route.joins_set {
                arena.join_last_set(route.path, own.asn)
            } else {
                arena.prepend(PathElement::Hop(own.asn), route.path)
            };
            route = Route {
                path,
                communities: route.communities,
                med: route.med,
                origin: route.origin,
                ..Route::new(out.from, came.receiver())
            };
        } else {
            route.joins_set = false;
            if came.next_hop_self {
                route.next_hop = out.from;
            }
            if !came.external && !came.is_own() {
                route.originator.get_or_insert(came.from);
                route.clusters = arena.prepend(PathElement::Hop(own.cluster), route.clusters);
            }
        }
        Ok(arena.intern(&route))
    }

    pub(super) fn export(self, arena: &mut Arena, offer: Offer, out: &Channel) -> Result<RouteId, Refusal<'a>> {
        self.may_export(arena, offer, out)?;
        self.rewrite_on_export(arena, offer, out)
    }

    /// What goes out when a router offers several routes. Only iBGP carries more than the first.
    pub(super) fn export_all(self, arena: &mut Arena, offers: &[Offer], out: &Channel) -> RouteId {
        let mut routes: Vec<Route> = Vec::new();
        for &offer in offers.iter().take(if out.external { 1 } else { offers.len() }) {
            let route = self.export(arena, offer, out).ok().map(|id| *arena.route(id));
            routes.extend(
                route.filter(|new| routes.iter().all(|old| (old.next_hop, old.path) != (new.next_hop, new.path))),
            );
        }
        routes.into_iter().rev().fold(RouteId::NONE, |more, route| arena.intern(&Route { more, ..route }))
    }
}

/// RFC 4456: all but what came from a non-client.
#[inline]
pub fn goes_to_non_clients(came: &Channel) -> bool {
    came.external || came.from_client || came.is_own()
}
