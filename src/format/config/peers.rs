//! A router's BGP neighbours in the terms that every make needs.

use std::net::IpAddr;

use super::{Deployment, Neighbour};
use crate::error::{Result, bad};
use crate::format::plumbing::relations::Way;
use crate::model::{Action, Family, Learned, Match, Private, RouterId, Rule, Source};

pub struct Peer<'a> {
    pub neighbour: &'a Neighbour,
    pub address: IpAddr,
    /// What the router must be told to speak from.
    pub source: Option<IpAddr>,
    pub is_multihop: bool,
    pub families: Vec<Family>,
    /// For routes from eBGP, or for all.
    pub next_hop_self: Option<Scope>,
    pub removes_private: Option<Private>,
    pub overrides_as: bool,
    /// In, then out, but for what the settings above stand for.
    pub rules: [Vec<Rule>; 2],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    External,
    All,
}

impl Peer<'_> {
    /// Routers have a setting for these, and some have no way to say them in a policy.
    fn take_settings(&mut self) {
        let is_of_ebgp = |condition: &Match| match condition {
            Match::Either(parts) => {
                parts.first() == Some(&Match::Learned(Learned::Ebgp)) && matches!(parts[1..], [Match::Path(_)])
            }
            other => *other == Match::Learned(Learned::Ebgp),
        };
        let mut is_untouched = true;
        self.rules[1].retain(|rule| {
            match (&rule.condition, &rule.actions[..]) {
                _ if !is_untouched => return true,
                (Match::Any, [Action::NextHop(None)]) => self.next_hop_self = Some(Scope::All),
                (condition, [Action::NextHop(None)]) if is_of_ebgp(condition) => {
                    self.next_hop_self = self.next_hop_self.max(Some(Scope::External));
                }
                (Match::Any, &[Action::RemovePrivate(which)]) => self.removes_private = Some(which),
                (Match::Any, &[Action::Override(asn)]) if asn == self.neighbour.asn => self.overrides_as = true,
                (_, [Action::Deny]) => return true,
                _ => is_untouched = false,
            }
            !is_untouched
        });
    }
}

impl Deployment<'_> {
    /// The address that a session is opened to: the one that it names, or else a loopback inside the AS, and the link's
    /// far end between ASes.
    pub fn peering_address(&self, router: RouterId, neighbour: &Neighbour) -> Result<IpAddr> {
        let network = self.network;
        let Source::Router(other) = neighbour.source else { return Ok(neighbour.address.into()) };
        let arc = self.arcs(other).find(|&arc| network.head(arc) == router);
        let is_unnumbered = arc.and_then(|arc| self.port(arc)).is_some_and(|port| port.is_made_up);
        match (neighbour.addresses[1], arc) {
            (Some(address), _) => Ok(address),
            (None, Some(arc)) if neighbour.external && (!network.is_complete || is_unnumbered) => {
                Ok(self.interface_address(arc).into())
            }
            (None, None) if neighbour.external && !network.is_complete => {
                Err(bad!("{} and {} have an eBGP session but no link", self.hosts[router], self.hosts[other]))
            }
            (None, _) => Ok(neighbour.address.into()),
        }
    }

    /// The port whose subnet has an address.
    pub fn port_toward(&self, router: RouterId, address: IpAddr) -> Option<&super::Port> {
        let has_it = |port: &&super::Port| port.of_family(Family::of(address)).iter().any(|own| own.contains(&address));
        self.ports[router].iter().filter(|port| !port.is_loopback).find(has_it)
    }

    pub fn loopback(&self, router: RouterId, family: Family) -> Option<IpAddr> {
        let loopbacks = self.ports[router].iter().filter(|port| port.is_loopback);
        loopbacks.flat_map(|port| port.of_family(family)).map(ipnet::IpNet::addr).next()
    }

    pub(super) fn peers(&self, router: RouterId) -> Result<Vec<Peer<'_>>> {
        let (own, all) = (&self.network.routers[router], &self.neighbours[router]);
        // Routers set next-hop-self toward each iBGP neighbour, for all that they learn by eBGP.
        let external = || all.iter().filter(|neighbour| neighbour.external && !neighbour.confederate);
        let sets_next_hop = external().all(Neighbour::next_hop_self);
        if !sets_next_hop && external().any(Neighbour::next_hop_self) && !self.network.is_complete {
            return Err(bad!(
                "{} sets next-hop-self for only some of its eBGP sessions, which real routers cannot",
                own.name
            ));
        }
        let peer = |neighbour| {
            let address = self.peering_address(router, neighbour)?;
            let is_near = self.port_toward(router, address).is_some();
            let is_router = matches!(neighbour.source, Source::Router(_));
            let carries = |family: &Family| {
                neighbour
                    .settings
                    .peering
                    .family
                    .map_or(*family == Family::Ipv4 || self.has_ipv6, |only| only == *family)
            };
            let mut peer = Peer {
                neighbour,
                address,
                source: neighbour.addresses[0].or((is_router && !is_near).then(|| own.address.into())),
                is_multihop: neighbour.external && !is_near,
                families: Family::ALL.iter().copied().filter(carries).collect(),
                next_hop_self: (is_router
                    && (!neighbour.external || neighbour.confederate && external().count() > 0)
                    && sets_next_hop)
                    .then_some(Scope::External),
                removes_private: None,
                overrides_as: false,
                rules: [Way::In, Way::Out].map(|way| self.filters.of(neighbour, way)),
            };
            peer.take_settings();
            Ok(peer)
        };
        all.iter().map(peer).collect()
    }

    pub(super) fn speaks_bgp(&self, router: RouterId) -> bool {
        !self.network.is_complete || !self.neighbours[router].is_empty() || self.network.routers[router].originates()
    }

    /// The port that has an address.
    pub(super) fn port_with(&self, router: RouterId, address: IpAddr) -> Option<&super::Port> {
        self.ports[router]
            .iter()
            .find(|port| port.of_family(Family::of(address)).iter().any(|own| own.addr() == address))
    }
}
