//! A router's interfaces, static routes, OSPF and IS-IS for FRR, daemon by daemon. It is all for IPv4.

use super::frr_redistribution::Maps;
use super::{Deployment, LOOPBACK, Port};
use crate::model::{
    AnnouncementKind, AreaKind, Cost, Family, IgpKind, Isis, Membership, MetricStyle, Ospf, Prefix, Process, RouterId,
    Zone,
};
use crate::text::{join, put, putln};

/// Real timers, or ones that converge in seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timers {
    Default,
    Lab,
}

/// One process of one router.
struct Writer<'a> {
    deployment: &'a Deployment<'a>,
    router: RouterId,
    at: usize,
    process: &'a Process,
    is_lab: bool,
}

fn is_ipv4(prefix: Prefix) -> bool {
    prefix.addr().is_ipv4()
}

fn area(zone: Zone) -> String {
    zone.parts().1
}

fn levels(zones: &[Zone]) -> &'static str {
    match (zones.contains(&Zone::Level1), zones.contains(&Zone::Level2)) {
        (true, false) => "level-1",
        (false, true) => "level-2-only",
        _ => "level-1-2",
    }
}

impl Writer<'_> {
    /// Each zone that a port is in, with its metric there, and whether it forms no adjacency.
    fn zones(&self, port: &Port) -> Vec<(Zone, Cost, bool)> {
        let (network, arc) = (self.deployment.network, port.arcs.first().copied());
        let is_own = |each: &&Membership| each.process == self.at && each.family != Some(Family::Ipv6);
        let mut found = Vec::new();
        for membership in port.memberships.iter().filter(is_own) {
            let is_passive = membership.passive || !port.arcs.iter().any(|arc| network.runs_igp(arc.link()));
            if is_passive && (membership.hidden || port.is_made_up && arc.is_some()) {
                continue;
            }
            let alone =
                if port.addresses.iter().all(|address| address.prefix_len() == 32) { Cost::ZERO } else { Cost::ONE };
            let metric = membership.metric.or(arc.map(|arc| network.direction(arc).metric)).unwrap_or(alone);
            let zones = self.deployment.zones.of_port(self.router, arc.map(crate::model::ArcId::link), membership);
            found.extend(zones.into_iter().map(|zone| (zone, metric, is_passive)));
        }
        found
    }

    fn ospf_interface(&self, port: &Port, out: &mut String) {
        let Some(&(zone, metric, is_passive)) = self.zones(port).first() else { return };
        putln!(out, "interface {}", port.name);
        if port.name == LOOPBACK {
            let is_alone = self.deployment.ports[self.router].iter().filter(|port| port.name == LOOPBACK).count() == 1;
            for address in port.addresses.iter().take(if is_alone { 1 } else { usize::MAX }) {
                putln!(
                    out,
                    " ip ospf area {}{}",
                    area(zone),
                    if is_alone { String::new() } else { format!(" {}", address.addr()) }
                );
            }
            return;
        }
        putln!(out, " ip ospf area {}", area(zone));
        out.extend((port.arcs.len() == 1).then_some(" ip ospf network point-to-point\n"));
        putln!(out, " ip ospf cost {}", self.deployment.metrics.whole(metric));
        out.extend(is_passive.then_some(" ip ospf passive\n"));
        // A LAN waits so long before it elects its designated router.
        let dead = if port.arcs.len() > 1 { 5 } else { 20 };
        out.extend(self.is_lab.then(|| {
            format!(" ip ospf hello-interval 1\n ip ospf dead-interval {dead}\n ip ospf retransmit-interval 3\n")
        }));
    }

    fn ospf_areas(&self, maps: &mut Maps, out: &mut String) {
        let mut zones: Vec<Zone> =
            self.deployment.ports[self.router].iter().flat_map(|port| self.zones(port)).map(|own| own.0).collect();
        zones.sort_unstable();
        zones.dedup();
        for zone in zones {
            let (settings, id) = (self.deployment.network.area(zone), area(zone));
            if settings.kind != AreaKind::Normal {
                putln!(out, " area {id} {}{}", settings.kind, if settings.no_summary { " no-summary" } else { "" });
            }
            out.extend(settings.default_cost.map(|cost| format!(" area {id} default-cost {}\n", self.whole(cost))));
            let filters: Vec<_> =
                self.process.filters.iter().filter(|filter| filter.into == zone && is_ipv4(filter.prefix)).collect();
            if !filters.is_empty() {
                putln!(
                    out,
                    " area {id} filter-list prefix {} in",
                    maps.all_but(filters.iter().map(|filter| (filter.prefix, filter.exact)))
                );
            }
        }
        for range in self.process.ranges.iter().filter(|range| is_ipv4(range.prefix)) {
            let cost = range.metric.map(|metric| format!(" cost {}", self.whole(metric))).unwrap_or_default();
            putln!(
                out,
                " area {} range {}{}",
                area(range.from),
                range.prefix,
                if range.hidden { " not-advertise" } else { &cost }
            );
        }
    }

    fn whole(&self, metric: Cost) -> u32 {
        self.deployment.metrics.whole_or_zero(metric)
    }

    fn ospfd(&self, ospf: &Ospf) -> String {
        let (network, mut maps) = (self.deployment.network, Maps::new("ospf"));
        let mut interfaces = String::new();
        self.deployment.ports[self.router].iter().for_each(|port| self.ospf_interface(port, &mut interfaces));
        let mut out = format!("router ospf\n ospf router-id {}\n", network.routers[self.router].address);
        out.extend((!ospf.rfc3509 && !network.has_plain_igp()).then_some(" ospf abr-type standard\n"));
        out.extend(ospf.rfc1583.then_some(" compatible rfc1583\n"));
        out.extend(self.process.distance.map(|distance| format!(" distance {distance}\n")));
        self.ospf_areas(&mut maps, &mut out);
        out += &maps.redistribution(self.process, self.deployment.metrics);
        out.extend(
            self.is_lab
                .then_some(" timers throttle spf 0 50 200\n timers throttle lsa all 0\n timers lsa min-arrival 0\n"),
        );
        // FRR wants an area's kind before any neighbour is heard there.
        if network.has_plain_igp() {
            interfaces + &out + "!\n"
        } else {
            maps.text + &out + "exit\n" + &interfaces + "!\n"
        }
    }

    fn isisd(&self, isis: &Isis) -> String {
        let (mut maps, mut out) = (Maps::new("isis"), String::from("router isis 1\n"));
        out.extend(self.is_lab.then_some(" lsp-gen-interval 1\n spf-interval 1\n"));
        putln!(out, " is-type {}\n metric-style {}", levels(&Vec::from_iter(self.process.zone)), isis.metric_style);
        out.extend(isis.overload.then_some(" set-overload-bit\n"));
        out.extend((isis.attached == Some(false)).then_some(" no attached-bit send\n"));
        let (number, usual) = (self.router.index() + 1, ["49.0001".to_owned()]);
        for area in if isis.areas.is_empty() { &usual[..] } else { &isis.areas } {
            putln!(out, " net {area}.0000.{:04x}.{:04x}.00", number >> 16, number & 0xFFFF);
        }
        out += &maps.redistribution(self.process, self.deployment.metrics);
        out.push_str("exit\n");
        for port in &self.deployment.ports[self.router] {
            let zones = self.zones(port);
            if zones.is_empty() {
                continue;
            }
            let is_passive = zones.iter().all(|own| own.2);
            let active: Vec<Zone> = zones.iter().filter(|own| is_passive || !own.2).map(|own| own.0).collect();
            putln!(out, "interface {}\n ip router isis 1\n isis circuit-type {}", port.name, levels(&active));
            out.extend((port.arcs.len() == 1).then_some(" isis network point-to-point\n"));
            out.extend(is_passive.then_some(" isis passive\n"));
            out.extend(self.is_lab.then_some(" isis hello-interval 1\n isis csnp-interval 2\n isis psnp-interval 1\n"));
            for (zone, metric, _) in zones {
                let largest = if isis.metric_style == MetricStyle::Wide { u32::MAX } else { 63 };
                putln!(out, " isis metric level-{} {}", zone.parts().1, self.whole(metric).min(largest));
            }
        }
        maps.text + &out + "!\n"
    }
}

fn zebra(deployment: &Deployment<'_>, router: RouterId) -> String {
    let mut out = String::new();
    for port in &deployment.ports[router] {
        putln!(out, "interface {}", port.name);
        let neighbours =
            join(port.arcs.iter().take(8).map(|&arc| &deployment.hosts[deployment.network.head(arc)]), ", ");
        out.extend((!neighbours.is_empty()).then(|| format!(" description to {neighbours}\n")));
        port.addresses.iter().for_each(|address| putln!(out, " ip address {address}"));
    }
    out + if deployment.network.has_plain_igp() { "!\n" } else { "exit\nip nht resolve-via-default\n!\n" }
}

/// An announced external route needs a route to stand on.
fn staticd(deployment: &Deployment<'_>, router: RouterId) -> String {
    let (network, mut out) = (deployment.network, String::new());
    let own = &network.routers[router];
    for route in
        own.static_routes.iter().filter(|route| is_ipv4(route.prefix) && route.via.is_none_or(|via| via.is_ipv4()))
    {
        let is_to_it = |&arc: &_| route.via == Some(network.routers[network.head(arc)].address.into());
        let unnumbered = deployment
            .arcs(router)
            .filter(is_to_it)
            .find(|&arc| deployment.port(arc).is_some_and(|port| port.is_made_up));
        let via = unnumbered.map(|arc| deployment.interface_address(arc.reversed()).into()).or(route.via);
        let port =
            deployment.ports[router].iter().find(|port| route.interface.is_some() && port.interface == route.interface);
        put!(out, "ip route {}", route.prefix);
        out.extend(via.map(|via| format!(" {via}")).into_iter().chain(port.map(|port| format!(" {}", port.name))));
        putln!(out, "{} {}", if via.is_none() && port.is_none() { " blackhole" } else { "" }, route.distance);
    }
    let announced = own.processes.iter().flat_map(|process| &process.announcements);
    for external in announced.filter(|each| {
        matches!(each.kind, AnnouncementKind::External1 | AnnouncementKind::External2) && is_ipv4(each.prefix)
    }) {
        putln!(out, "ip route {} blackhole", external.prefix);
    }
    out
}

/// Each daemon that the router needs beside bgpd, with its configuration.
pub fn daemons(deployment: &Deployment<'_>, router: RouterId, timers: Timers) -> Vec<(&'static str, String)> {
    let (processes, mut daemons) = (deployment.network.processes(router), vec![("zebra", zebra(deployment, router))]);
    daemons.extend(Some(("staticd", staticd(deployment, router))).filter(|daemon| !daemon.1.is_empty()));
    for &kind in IgpKind::ALL {
        let Some((at, process)) = processes.iter().enumerate().find(|each| each.1.kind() == kind) else { continue };
        let writer = Writer { deployment, router, at, process, is_lab: timers == Timers::Lab };
        daemons.extend(process.ospf().map(|ospf| ("ospfd", writer.ospfd(ospf))));
        daemons.extend(process.isis().map(|isis| ("isisd", writer.isisd(isis))));
    }
    daemons
}

/// What the network has, and FRR 8 cannot be told or does otherwise.
pub fn note_on_left_out(deployment: &Deployment<'_>) -> Option<String> {
    let network = deployment.network;
    let (routers, processes) =
        (|| network.routers.iter(), || network.routers.iter().flat_map(|router| &router.processes));
    let (interfaces, isis) =
        (|| routers().flat_map(|router| &router.interfaces), || processes().filter(|process| process.isis().is_some()));
    let announcements = || processes().flat_map(|process| &process.announcements);
    let passes_up = |process: &Process| {
        let stops_all = |filter: &crate::model::Filter| {
            filter.into == Zone::Level2 && filter.prefix.prefix_len() == 0 && !filter.exact
        };
        process.isis().is_some() && process.zone.is_none() && !process.filters.iter().any(stops_all)
    };
    let is_in_one_level = |router: RouterId, port: &Port| {
        let processes = network.processes(router);
        let Some((at, process)) =
            processes.iter().enumerate().find(|each| each.1.isis().is_some() && each.1.zone.is_none())
        else {
            return false;
        };
        !port.is_made_up && Writer { deployment, router, at, process, is_lab: false }.zones(port).len() == 1
    };
    let is_kept_out = |process: &Process, range: &crate::model::Range| {
        let has_no_summaries = |area: &crate::model::Area| area.no_summary && Zone::Area(area.id) != range.from;
        network.areas.iter().any(has_no_summaries)
            || process.filters.iter().any(|filter| filter.into != range.from && filter.prefix.contains(&range.prefix))
    };
    let lacks = [
        (
            processes().any(|each| each.isis().is_none() && each.ranges.iter().any(|range| is_kept_out(each, range))),
            "keeping a range out of an area by a filter or by no-summary",
        ),
        (
            !network.has_plain_igp()
                && network
                    .routers()
                    .any(|router| deployment.ports[router].iter().any(|port| is_in_one_level(router, port))),
            "keeping a subnet to one of its router's two levels",
        ),
        (
            interfaces()
                .flat_map(|each| &each.addresses)
                .copied()
                .chain(announcements().map(|each| each.prefix))
                .chain(routers().flat_map(|router| &router.static_routes).map(|route| route.prefix))
                .any(|prefix| !is_ipv4(prefix)),
            "IPv6",
        ),
        (
            processes().flat_map(|each| &each.redistribute).any(|each| each.policy.is_some()),
            "policies on redistribution",
        ),
        (processes().any(|each| each.external_distance.is_some()), "the distance of external routes"),
        (processes().any(|each| each.max_paths.is_some()), "limits on the IGP's equal paths"),
        (interfaces().flat_map(|each| &each.igp).any(|each| each.hidden && !each.passive), "hidden subnets"),
        (interfaces().flat_map(|each| &each.igp).any(|each| each.as_host), "addresses announced as hosts"),
        (
            routers().any(|router| {
                IgpKind::ALL.iter().any(|&kind| router.processes.iter().filter(|each| each.kind() == kind).count() > 1)
            }),
            "a router's second process of one protocol",
        ),
        (
            announcements().any(|each| {
                matches!(each.kind, AnnouncementKind::Summary | AnnouncementKind::Boundary) || each.forward.is_some()
            }),
            "recorded summaries and forwarding addresses",
        ),
        (
            network.areas.iter().any(|area| area.kind == AreaKind::Nssa && area.default_route_cost().is_none()),
            "an NSSA without a default route",
        ),
        (
            !network.has_plain_igp() && network.routers().any(|router| network.processes(router).iter().any(passes_up)),
            "passing routes from level 1 into level 2",
        ),
        (
            isis().any(|each| {
                !each.ranges.is_empty()
                    || each.distance.is_some()
                    || each.isis().is_some_and(|isis| !isis.leak.is_empty() || isis.attached == Some(true))
            }),
            "IS-IS's ranges, leaking, distance and forced attached bit",
        ),
        (
            routers().flat_map(|router| &router.static_routes).any(|route| route.metric != Cost::ZERO),
            "the metrics of static routes",
        ),
    ];
    let lacking = join(lacks.iter().filter(|lack| lack.0).map(|lack| lack.1), "; ");
    (!lacking.is_empty()).then(|| format!("FRR is set up without these, so routes may differ: {lacking}"))
}
