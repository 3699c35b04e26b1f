//! A router's IGPs and static routes in the terms that every make needs.

use std::net::IpAddr;

use super::{Deployment, Port};
use crate::model::{ArcId, Cost, Family, Membership, Prefix, Process, RouterId, StaticRoute, Zone};

/// A port's place in one zone of a process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub zone: Zone,
    pub metric: u32,
    pub is_passive: bool,
    pub is_hidden: bool,
    pub as_host: bool,
}

/// One process of a router, for one family.
#[derive(Debug, Clone)]
pub struct Instance {
    pub router: RouterId,
    /// Among the router's processes.
    pub at: usize,
    pub process: Process,
    pub family: Family,
}

pub struct Static<'a> {
    pub prefix: Prefix,
    pub via: Option<IpAddr>,
    pub port: Option<&'a Port>,
    pub distance: u8,
    pub metric: u32,
}

/// What IS-IS calls a set of levels.
pub fn levels(zones: impl IntoIterator<Item = Zone>) -> &'static str {
    let zones: Vec<Zone> = zones.into_iter().collect();
    match (zones.contains(&Zone::Level1), zones.contains(&Zone::Level2)) {
        (true, false) => "level-1",
        (false, true) => "level-2-only",
        _ => "level-1-2",
    }
}

impl Deployment<'_> {
    pub(super) fn parts(&self, instance: &Instance, port: &Port) -> Vec<Part> {
        let (network, arc, addresses) = (self.network, port.arcs.first().copied(), port.of_family(instance.family));
        let is_own = |each: &&Membership| {
            each.process == instance.at && each.family.is_none_or(|family| family == instance.family)
        };
        let is_made_up = port.is_made_up && instance.family == Family::Ipv4;
        let carries_it = !addresses.is_empty() || arc.is_some() && self.has_ipv6;
        let mut found = Vec::new();
        for membership in port.memberships.iter().filter(is_own).filter(|_| carries_it) {
            let is_passive = membership.passive || !port.arcs.iter().any(|arc| network.runs_igp(arc.link()));
            if is_passive && (membership.hidden || is_made_up && arc.is_some()) {
                continue;
            }
            let alone = if addresses.iter().all(|own| own.prefix_len() == own.max_prefix_len()) {
                Cost::ZERO
            } else {
                Cost::ONE
            };
            let metric = membership.metric.or(arc.map(|arc| network.direction(arc).metric)).unwrap_or(alone);
            let metric = if is_passive { self.metrics.whole_or_zero(metric) } else { self.metrics.whole(metric) };
            let (is_hidden, as_host) = (membership.hidden && !is_made_up, membership.as_host);
            let zones = self.zones.of_port(instance.router, arc.map(ArcId::link), membership);
            found.extend(zones.into_iter().map(|zone| Part { zone, metric, is_passive, is_hidden, as_host }));
        }
        found
    }

    /// Those that run on any port.
    pub(super) fn instances(&self, router: RouterId) -> Vec<Instance> {
        let processes = self.network.processes(router);
        let of_process = |(at, process): (usize, &Process)| {
            [Family::Ipv4, Family::Ipv6].map(|family| Instance { router, at, process: process.clone(), family })
        };
        let runs = |instance: &Instance| {
            (self.has_ipv6 || instance.family == Family::Ipv4)
                && self.ports[router].iter().any(|port| !self.parts(instance, port).is_empty())
        };
        processes.iter().enumerate().flat_map(of_process).filter(runs).collect()
    }

    pub(super) fn zones_of(&self, instance: &Instance) -> std::collections::BTreeSet<Zone> {
        self.ports[instance.router].iter().flat_map(|port| self.parts(instance, port)).map(|part| part.zone).collect()
    }

    /// An IS-IS address for each of the process's areas.
    pub(super) fn nets(instance: &Instance) -> Vec<String> {
        let (number, usual) = (instance.router.index() + 1, ["49.0001".to_owned()]);
        let areas =
            instance.process.isis().map(|isis| &isis.areas[..]).filter(|areas| !areas.is_empty()).unwrap_or(&usual);
        areas.iter().map(|area| format!("{area}.0000.{:04x}.{:04x}.00", number >> 16, number & 0xFFFF)).collect()
    }

    pub(super) fn statics(&self, router: RouterId) -> Vec<Static<'_>> {
        let (network, ports) = (self.network, &self.ports[router]);
        let of_route = |route: &StaticRoute| {
            let is_to_it = |&arc: &ArcId| route.via == Some(network.routers[network.head(arc)].address.into());
            let unnumbered =
                self.arcs(router).filter(is_to_it).find(|&arc| self.port(arc).is_some_and(|port| port.is_made_up));
            let via = unnumbered.map(|arc| self.interface_address(arc.reversed()).into()).or(route.via);
            let port = ports.iter().find(|port| route.interface.is_some() && port.interface == route.interface);
            Static { prefix: route.prefix, via, port, distance: route.distance, metric: route.metric.value() as u32 }
        };
        let stand_in =
            |prefix| Static { prefix, via: None, port: None, distance: StaticRoute::USUAL_DISTANCE, metric: 0 };
        let own = &network.routers[router].static_routes;
        let stand_ins =
            self.stand_ins(router).into_iter().filter(|prefix| own.iter().all(|route| route.prefix != *prefix));
        own.iter().map(of_route).chain(stand_ins.map(stand_in)).collect()
    }
}
