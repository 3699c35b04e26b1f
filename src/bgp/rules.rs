//! What a router accepts from a neighbour and what it passes on. Each refusal carries its reason, for the explanations.

use std::fmt;

use super::decision::{Candidate, Merit};
use super::epoch::{Context, Policies};
use super::fabric::{Channel, ChannelId, NodeId};
use super::policy::{Denial, Filtering};
use super::route::{Arena, CommunitiesId, ListId, Route, RouteId};
use crate::model::{
    Asn, Attributes, Community, Cost, Dialect, Family, Learned, PathElement, Peering, Prefix, Relation, RouteSource,
};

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
    OtherFamily,
    /// By this aggregate.
    Suppressed(Prefix),
    /// The table has a route from here instead.
    Inactive(RouteSource),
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
            Self::OtherFamily => f.write_str("the session does not carry this address family"),
            Self::Suppressed(wider) => write!(f, "only the aggregate {wider} is advertised"),
            Self::Inactive(source) => write!(f, "not in use, as the table has the {source} route"),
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
        if (channel.policies != 0 || arena.path_holds(received, own.asn))
            && (channel.external || !channel.is_own() && fabric.options.dialect == Dialect::Rfc)
        {
            self.check_path(arena, channel, route.path)?;
        }
        if route.originator == Some(channel.to) {
            return Err(Refusal::OwnOriginator);
        } else if arena.contains(route.clusters, own.cluster) {
            return Err(Refusal::ClusterLoop);
        }
        let (next_hop, mut cost) =
            (route.next_hop, epoch.cost(fabric, channel.receiver(), route.next_hop, channel.from));
        let unchanged = !channel.external && channel.policies == 0 && route.more == RouteId::NONE;
        let kept = if unchanged { received } else { self.rewrite_on_import(arena, channel, received, cost)? };
        if !unchanged && arena.route(kept).next_hop != next_hop {
            cost = epoch.cost(fabric, channel.receiver(), arena.route(kept).next_hop, channel.from);
        }
        if !cost.is_reachable() {
            return Err(Refusal::NextHopUnreachable);
        }
        let stored = arena.stored(kept);
        let (route, neighbour_id) = (&stored.route, fabric.nodes[channel.from].address);
        Ok(Candidate {
            merit: Merit::new(
                channel.is_own(),
                route.weight,
                route.local_pref.unwrap_or(0),
                stored.path_length,
                route.origin,
            ),
            cost,
            channel: id,
            route: kept,
            med: route.med.unwrap_or(fabric.options.missing_med().value()),
            neighbour_as: stored.neighbour_as,
            router_id: route.originator.map_or(neighbour_id, |originator| fabric.nodes[originator].address),
            neighbour_address: fabric.sender_address(&epoch.channels, id).into(),
            cluster_length: stored.cluster_length,
            internal: !channel.is_foreign(),
        })
    }

    /// A feed's route, or a router's own, as it comes in on `id`.
    pub(super) fn input_route(
        self,
        arena: &mut Arena,
        id: ChannelId,
        given: &mut Attributes,
        learned: Learned,
    ) -> RouteId {
        let channel = &self.epoch.channels[id];
        let route = Route {
            path: arena.list(given.path.iter().copied()),
            communities: arena.community_set(&mut given.communities),
            local_pref: given.local_pref.or((!channel.external).then(|| self.fabric.options.default_local_pref())),
            med: given.med,
            origin: given.origin,
            learned,
            ..Route::new(channel.from, channel.receiver())
        };
        arena.intern(&route)
    }

    pub(super) fn settings(self, channel: &Channel) -> &'a Policies {
        &self.epoch.policies[channel.policies as usize]
    }

    fn carries_family(self, peering: Peering) -> bool {
        peering.family.is_none_or(|family| family == Family::of(self.prefix.addr()))
    }

    /// The AS that a router is to the far end of a channel.
    pub(super) fn asn_toward(self, router: NodeId, channel: &Channel) -> Asn {
        let outer = self.fabric.network.routers[router.index()].bgp.confederation.filter(|_| channel.is_foreign());
        outer.unwrap_or(self.fabric.nodes[router].asn)
    }

    fn check_path(self, arena: &Arena, channel: &Channel, path: ListId) -> Result<(), Refusal<'a>> {
        let (peering, own) = (self.settings(channel).receiver, &self.fabric.network.routers[channel.receiver()]);
        let (asn, local) = (self.fabric.nodes[channel.to].asn, peering.local_as.map(|local| local.asn));
        let is_own = |element: &PathElement| match *element {
            PathElement::Member(member) => member == asn,
            other => other.asn() == own.bgp.confederation.unwrap_or(asn) || Some(other.asn()) == local,
        };
        if !self.carries_family(peering) {
            Err(Refusal::OtherFamily)
        } else if arena.items(path).filter(is_own).count() > peering.allow_own_as.into() {
            Err(Refusal::AsLoop)
        } else {
            Ok(())
        }
    }

    /// A received route as the import policy gets it.
    #[inline]
    pub(super) fn before_import_policy(self, arena: &mut Arena, channel: &Channel, received: RouteId) -> Route {
        let mut route = Route { more: RouteId::NONE, ..*arena.route(received) };
        if channel.is_foreign() {
            (route.exit, route.learned_from, route.learned) = (channel.receiver(), channel.relation, Learned::Ebgp);
            route.local_pref = route
                .local_pref
                .or(channel.relation.map(Relation::local_pref))
                .or(Some(self.fabric.options.default_local_pref()));
            if let Some(local) = self.settings(channel).receiver.local_as.filter(|local| !local.no_prepend) {
                route.path = arena.prepend(PathElement::Hop(local.asn), route.path);
            }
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
        let mut route = self.before_import_policy(arena, channel, received);
        if let Some(policy) = &self.settings(channel).import {
            let (asn, own) = (self.asn_toward(channel.to, channel), channel.to);
            let mut filtering = Filtering { context: self, arena, route: &mut route, asn, own, cost, leading: None };
            filtering.apply(policy).map_err(Refusal::Denied)?;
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
            Community::NO_EXPORT => out.is_foreign(),
            Community::LOCAL_AS => out.external && self.fabric.options.dialect == Dialect::Rfc,
            _ => false,
        };
        carried.iter().find(stops).map_or(Ok(()), |&community| Err(Refusal::Community(community)))
    }

    /// A route as the export policy gets it.
    #[inline]
    pub(super) fn before_export_policy(self, came: &Channel, route: &Route, out: &Channel) -> Route {
        let loses_med = out.is_foreign() && (!came.is_own() || self.fabric.options.dialect == Dialect::Cbgp);
        Route { med: route.med.filter(|_| !loses_med), ..*route }
    }

    /// The route as it goes out. Without an export policy, it is the same for all iBGP neighbours and for all eBGP ones.
    pub(super) fn rewrite_on_export(
        self,
        arena: &mut Arena,
        offer: Offer,
        out: &Channel,
    ) -> Result<RouteId, Refusal<'a>> {
        let (came, own, settings) =
            (&self.epoch.channels[offer.channel], &self.fabric.nodes[out.from], self.settings(out));
        let mut route = self.before_export_policy(came, arena.route(offer.route), out);
        let (itself, heard) = (settings.alias.unwrap_or(out.from), route.next_hop);
        let mut leading = Vec::new();
        if out.policies != 0 {
            self.filter_on_export(arena, came, &mut route, out, &mut leading)?;
        }
        if settings.sender.withholds_communities {
            route.communities = CommunitiesId::EMPTY;
        }
        let is_named = route.next_hop != heard;
        if out.is_foreign() {
            let path = self.path_outward(arena, &route, out);
            route = Route {
                path: leading.into_iter().fold(path, |path, asn| arena.prepend(PathElement::Hop(asn), path)),
                communities: route.communities,
                med: route.med,
                origin: route.origin,
                carried: route.carried,
                ..Route::new(if is_named { route.next_hop } else { itself }, came.receiver())
            };
        } else {
            (route.joins_set, route.weight, route.learned) = (false, 0, Learned::Ibgp);
            if (came.next_hop_self || came.is_own()) && !is_named {
                route.next_hop = itself;
            }
            if out.confederate {
                route.path = arena.prepend(PathElement::Member(own.asn), route.path);
                (route.originator, route.clusters) = (None, ListId::EMPTY);
            } else if !came.external && !came.is_own() {
                route.originator.get_or_insert(came.from);
                route.clusters = arena.prepend(PathElement::Hop(own.cluster), route.clusters);
            }
        }
        Ok(arena.intern(&route))
    }

    fn filter_on_export(
        self,
        arena: &mut Arena,
        came: &Channel,
        route: &mut Route,
        out: &Channel,
        leading: &mut Vec<Asn>,
    ) -> Result<(), Refusal<'a>> {
        let (settings, speaker) = (self.settings(out), &self.fabric.network.routers[came.receiver()].bgp);
        if !self.carries_family(settings.sender) {
            return Err(Refusal::OtherFamily);
        } else if let Some(wider) = speaker.suppresses(self.prefix) {
            return Err(Refusal::Suppressed(wider));
        }
        if speaker.only_active && !came.is_own() {
            let distance = speaker.distances[usize::from(!came.is_foreign())];
            let rival = self.epoch.routing(self.fabric).route(came.receiver(), self.prefix);
            if let Some(rival) = rival.filter(|rival| rival.distance < distance && rival.source != RouteSource::Bgp) {
                return Err(Refusal::Inactive(rival.source));
            }
        }
        if speaker.confederation.is_some() && out.is_foreign() {
            let outer: Vec<_> =
                arena.items(route.path).filter(|element| !matches!(element, PathElement::Member(_))).collect();
            route.path = arena.list(outer.into_iter());
        }
        let Some(policy) = &settings.export else { return Ok(()) };
        let cost = self.epoch.cost(self.fabric, came.receiver(), route.next_hop, came.from);
        let (asn, own) = (self.asn_toward(out.from, out), settings.alias.unwrap_or(out.from));
        let leading = out.is_foreign().then_some(leading);
        Filtering { context: self, arena, route, asn, own, cost, leading }
            .apply(policy)
            .map(drop)
            .map_err(Refusal::Denied)
    }

    /// A route's path with the sender's AS on it.
    fn path_outward(self, arena: &mut Arena, route: &Route, out: &Channel) -> ListId {
        let (asn, local) = (self.asn_toward(out.from, out), self.settings(out).sender.local_as);
        let path = match local {
            Some(local) if local.replace => route.path,
            _ if route.joins_set => arena.join_last_set(route.path, asn),
            _ => arena.prepend(PathElement::Hop(asn), route.path),
        };
        local.map_or(path, |local| arena.prepend(PathElement::Hop(local.asn), path))
    }

    /// The default route that a session sends whatever its router has, if this is that prefix.
    pub(super) fn default_route(self, arena: &mut Arena, out: &Channel) -> Option<RouteId> {
        let settings = self.settings(out);
        if !out.up
            || self.prefix.prefix_len() > 0
            || !settings.sender.default_route[Family::of(self.prefix.addr()) as usize]
        {
            return None;
        }
        let mut route = Route::new(settings.alias.unwrap_or(out.from), self.fabric.router(out.from)?);
        if out.is_foreign() {
            route.path = self.path_outward(arena, &route, out);
        } else {
            route.local_pref = Some(self.fabric.options.default_local_pref());
        }
        Some(arena.intern(&route))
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
