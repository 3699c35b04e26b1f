//! The network that an IS-IS database describes.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Level, Scope};
use super::segments::{Port, Segments};
use super::{Contents, Database, Reach, Style};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::reconcile::{Said, reconcile};
use crate::format::formats::lsdb::vendor::isis_advice;
use crate::format::plumbing::builder::Builder;
use crate::model::{
    Announcement, AnnouncementKind, Cost, Direction, Document, Family, IgpKind, IgpSettings, Interface, Isis,
    Membership, MetricStyle, Prefix, Process, Router, RouterId, Zone,
};
use crate::text::{count, printable, some_of};

/// One router's LSP at one level of one instance.
#[derive(Clone, Copy)]
struct Own<'a> {
    scope: &'a Scope,
    process: usize,
    contents: &'a Contents,
}

impl Own<'_> {
    fn reach(&self, prefix: Prefix) -> Option<&Reach> {
        let prefixes = &self.contents.prefixes;
        prefixes.binary_search_by_key(&prefix, |reach| reach.prefix).ok().map(|at| &prefixes[at])
    }
}

struct Assembly<'a> {
    builder: Builder,
    ids: FxHashMap<&'a str, RouterId>,
    /// By router.
    lsps: Vec<Vec<Own<'a>>>,
    /// The instances in which IPv6 has a topology of its own.
    split: BTreeSet<&'a str>,
    /// What a router's interfaces announce, so that it needs no announcement.
    covered: FxHashSet<(RouterId, &'a Scope, Prefix)>,
    /// By router: the subnets of its links, where the database gives no address on them.
    unaddressed_subnets: FxHashSet<(RouterId, Prefix)>,
    /// Ends of links whose address the database does not give.
    unaddressed: usize,
}

fn addresses<'a>(lsps: &'a [Own<'_>]) -> impl Iterator<Item = IpAddr> + Clone + 'a {
    lsps.iter().flat_map(|own| own.contents.addresses.iter().copied().chain(own.contents.router_id.map(IpAddr::from)))
}

/// An address with the length of the longest prefix around it that the router announces.
fn on_subnet(lsps: &[Own<'_>], address: IpAddr, allows_host: bool) -> Option<Prefix> {
    let longest = Prefix::from(address).max_prefix_len() - u8::from(!allows_host);
    let mut candidates = (1..=longest).rev().filter_map(|length| Prefix::new(address, length).ok());
    candidates.find(|candidate| lsps.iter().any(|own| own.reach(candidate.trunc()).is_some_and(|reach| !reach.is_down)))
}

/// Its router id, or else a loopback's address, or else any.
fn identifier(lsps: &[Own<'_>]) -> Option<Ipv4Addr> {
    let mut own =
        addresses(lsps).filter_map(|address| if let IpAddr::V4(address) = address { Some(address) } else { None });
    let is_loopback = |&address: &Ipv4Addr| lsps.iter().any(|each| each.reach(IpAddr::from(address).into()).is_some());
    lsps.iter().find_map(|each| each.contents.router_id).or(own.clone().find(is_loopback)).or(own.next())
}

fn process(name: &str, lsps: &[Own<'_>], has_other_areas: bool) -> Process {
    let styles: BTreeSet<Style> = lsps.iter().flat_map(|own| own.contents.styles.iter().copied()).collect();
    let areas: BTreeSet<&String> = lsps.iter().flat_map(|own| &own.contents.areas).collect();
    let first_level = lsps.iter().find(|own| own.scope.1 == Zone::Level1);
    let isis = Isis {
        areas: areas.into_iter().cloned().collect(),
        overload: lsps.iter().any(|own| own.contents.is_overloaded),
        attached: first_level
            .map(|own| own.contents.is_attached)
            .filter(|&bit| bit != (lsps.len() > 1 && has_other_areas)),
        metric_style: match (styles.contains(&Style::Narrow), styles.contains(&Style::Wide)) {
            (true, true) => MetricStyle::Transition,
            (true, false) => MetricStyle::Narrow,
            (false, _) => MetricStyle::Wide,
        },
        leak: first_level
            .iter()
            .flat_map(|own| &own.contents.prefixes)
            .filter(|reach| reach.is_down && lsps.len() > 1)
            .map(|reach| reach.prefix)
            .collect(),
    };
    let (usual, zone) = (Process::new(IgpKind::Isis), (lsps.len() == 1).then(|| lsps[0].scope.1));
    let name = if name.is_empty() || name == "bgp" { usual.name.clone() } else { printable(name).into_owned() };
    Process { name, settings: IgpSettings::Isis(isis), zone, ..usual }
}

/// Two memberships that differ only in their level, or in their family, are one.
fn merged(mut memberships: Vec<Membership>, router: &Router) -> Vec<Membership> {
    let forgetters: [fn(Membership) -> Membership; 2] =
        [|each| Membership { family: None, ..each }, |each| Membership { zone: None, ..each }];
    for forget in forgetters {
        let all = memberships.clone();
        let has_twin = |each: &Membership| all.iter().any(|other| other != each && forget(*other) == forget(*each));
        memberships.clear();
        for each in all.iter().map(|each| if has_twin(each) { forget(*each) } else { *each }) {
            memberships.extend((!memberships.contains(&each)).then_some(each));
        }
    }
    let tidy = |each: Membership| Membership {
        zone: each.zone.filter(|_| router.processes[each.process].zone.is_none()),
        ..each
    };
    memberships.into_iter().map(tidy).collect()
}

impl<'a> Assembly<'a> {
    fn new(name: &str, levels: &'a BTreeMap<Scope, Level>) -> Result<Self> {
        let mut by_system: BTreeMap<&str, Vec<Own<'a>>> = BTreeMap::new();
        let (mut split, mut backbone_areas) = (BTreeSet::new(), BTreeSet::new());
        for (scope, level) in levels {
            for (node, contents) in level.iter().filter(|each| each.0.circuit == 0) {
                let lsps = by_system.entry(&node.system).or_default();
                let process = lsps.last().map_or(0, |last| last.process + usize::from(last.scope.0 != scope.0));
                lsps.push(Own { scope, process, contents });
                split.extend(contents.neighbours.iter().any(|each| each.is_ipv6).then_some(scope.0.as_str()));
                backbone_areas.extend((scope.1 == Zone::Level2).then_some((&scope.0, &contents.areas)));
            }
        }
        let (ids, lsps, covered, unaddressed_subnets) = Default::default();
        let mut assembly =
            Self { builder: Builder::new(name), ids, lsps, split, covered, unaddressed_subnets, unaddressed: 0 };
        assembly.builder.network.igp = IgpKind::Isis;
        for (system, lsps) in by_system {
            let of_instance = |own: &[Own<'_>]| {
                let is_other = |each: &(&String, &Vec<String>)| {
                    *each.0 == own[0].scope.0 && each.1.iter().all(|area| !own[0].contents.areas.contains(area))
                };
                process(&own[0].scope.0, own, backbone_areas.iter().any(is_other))
            };
            let processes = lsps.chunk_by(|a, b| a.process == b.process).map(of_instance).collect();
            let id = identifier(&lsps);
            let router = Router {
                address: id.unwrap_or(Ipv4Addr::UNSPECIFIED),
                loopback: false,
                processes,
                ..Router::new(system)
            };
            assembly.ids.insert(system, assembly.builder.router(system, router)?);
            assembly.lsps.push(lsps);
        }
        Ok(assembly)
    }

    /// It announces its subnets only if the LSP has them all at its metric.
    fn membership(
        &mut self,
        router: RouterId,
        own: Own<'a>,
        family: Option<Family>,
        addresses: &[Prefix],
        metric: u32,
    ) -> Membership {
        let subnets = addresses
            .iter()
            .map(Prefix::trunc)
            .filter(|subnet| family.is_none_or(|family| Family::of(subnet.addr()) == family));
        let hidden = !subnets
            .clone()
            .all(|subnet| own.reach(subnet).is_some_and(|reach| reach.metric == metric && !reach.is_down));
        self.covered.extend(subnets.filter(|_| !hidden).map(|subnet| (router, own.scope, subnet)));
        Membership {
            process: own.process,
            zone: Some(own.scope.1),
            family,
            as_host: false,
            metric: Some(Cost::whole(metric)),
            passive: false,
            hidden,
        }
    }

    fn add_interface(
        &mut self,
        router: RouterId,
        name: &str,
        addresses: Vec<Prefix>,
        memberships: Vec<Membership>,
    ) -> crate::model::InterfaceId {
        let own = &mut self.builder.network.routers[router];
        own.add_interface(Interface { name: own.free_interface_name(name), addresses, igp: merged(memberships, own) })
    }

    /// Where the entry of a neighbour has no address, it is the router's own one on a subnet that all the routers announce.
    fn addresses_of(&self, port: &Port<'a>, segment: &[Port<'a>]) -> Vec<Prefix> {
        let (router, lsps_of) = (self.ids[port.system], |port: &Port<'a>| &self.lsps[self.ids[port.system]]);
        let given =
            port.addresses.iter().map(|&address| on_subnet(lsps_of(port), address, false).unwrap_or(address.into()));
        let mut found: Vec<Prefix> = given.collect();
        for &family in
            Family::ALL.iter().filter(|&&family| port.addresses.iter().all(|&address| Family::of(address) != family))
        {
            let is_free = |&address: &IpAddr| {
                Family::of(address) == family && !self.builder.network.routers[router].holds(address)
            };
            let is_shared = |own: &Prefix| {
                segment.iter().all(|other| {
                    let is_announced = lsps_of(other).iter().any(|lsp| lsp.reach(own.trunc()).is_some());
                    let given = other.addresses.iter().filter(|&&address| Family::of(address) == family);
                    is_announced
                        && (given.clone().next().is_none() || given.clone().any(|address| own.contains(address)))
                })
            };
            let mut shared: Vec<Prefix> = addresses(lsps_of(port))
                .filter(is_free)
                .filter_map(|address| on_subnet(lsps_of(port), address, false))
                .filter(is_shared)
                .collect();
            shared.sort_by_key(|own| {
                let is_at_metric = lsps_of(port)
                    .iter()
                    .any(|lsp| lsp.reach(own.trunc()).is_some_and(|reach| reach.metric == port.metrics[0].1));
                let all_are_on_it =
                    segment.iter().all(|other| addresses(lsps_of(other)).any(|address| own.contains(&address)));
                (!all_are_on_it, !is_at_metric, *own)
            });
            found.extend(shared.first());
        }
        found
    }

    /// Those that each router announces at its own metric for the segment.
    fn note_subnets(&mut self, segment: &[Port<'a>]) {
        let lsp_of = |port: &Port<'a>| {
            self.lsps[self.ids[port.system]].iter().find(|own| own.scope == port.metrics[0].0.0).copied()
        };
        let is_shared = |reach: &&Reach| {
            let has_it = |port: &Port<'a>| {
                lsp_of(port).is_some_and(|own| {
                    own.reach(reach.prefix).is_some_and(|own| port.metrics.iter().any(|each| each.1 == own.metric))
                })
            };
            reach.prefix.prefix_len() < reach.prefix.max_prefix_len() && segment.iter().all(has_it)
        };
        let fewest = segment.iter().filter_map(lsp_of).min_by_key(|own| own.contents.prefixes.len());
        let shared: Vec<Prefix> =
            fewest.iter().flat_map(|own| &own.contents.prefixes).filter(is_shared).map(|reach| reach.prefix).collect();
        for port in segment.iter().filter(|port| port.addresses.is_empty()) {
            self.unaddressed_subnets.extend(shared.iter().map(|&prefix| (self.ids[port.system], prefix)));
        }
    }

    fn add_port(&mut self, port: &Port<'a>, segment: &[Port<'a>]) -> (RouterId, Direction) {
        let (router, addresses, usual) = (self.ids[port.system], self.addresses_of(port, segment), port.metrics[0].1);
        self.unaddressed += usize::from(addresses.is_empty());
        let mut memberships = Vec::new();
        for &((scope, is_ipv6), metric) in &port.metrics {
            let family =
                self.split.contains(scope.0.as_str()).then_some(if is_ipv6 { Family::Ipv6 } else { Family::Ipv4 });
            let Some(&own) = self.lsps[router].iter().find(|own| own.scope == scope) else { continue };
            let membership = self.membership(router, own, family, &addresses, metric);
            memberships.push(Membership { metric: membership.metric.filter(|_| metric != usual), ..membership });
        }
        let name = match segment {
            [a, b] => format!("to-{}", if a.system == port.system { b.system } else { a.system }),
            _ => "lan".to_owned(),
        };
        let interface = Some(self.add_interface(router, &printable(&name), addresses, memberships));
        (router, Direction { interface, ..port.te.direction(usual) })
    }

    /// The router's other addresses are on interfaces without a neighbour.
    fn add_loopbacks(&mut self, router: RouterId) {
        let lsps = self.lsps[router].clone();
        for address in addresses(&lsps).collect::<BTreeSet<_>>() {
            let is_held = self.builder.network.routers[router].holds(address);
            let Some(address) = on_subnet(&lsps, address, true).filter(|_| !is_held) else { continue };
            let announcing = lsps
                .iter()
                .filter_map(|&own| Some((own, own.reach(address.trunc()).filter(|reach| !reach.is_down)?.metric)));
            let passive =
                |(own, metric)| Membership { passive: true, ..self.membership(router, own, None, &[address], metric) };
            let memberships = announcing.collect::<Vec<_>>().into_iter().map(passive).collect();
            let name = if address.prefix_len() == address.max_prefix_len() { "loopback" } else { "stub" };
            self.add_interface(router, name, vec![address], memberships);
        }
    }

    fn add_prefixes(&mut self, router: RouterId, said: &mut Said) {
        let lsps = &self.lsps[router];
        let own_router = &mut self.builder.network.routers[router];
        let subnets: FxHashSet<Prefix> =
            own_router.interfaces.iter().flat_map(|each| &each.addresses).map(Prefix::trunc).collect();
        for own in lsps {
            let (zone, process) = (own.scope.1, &mut own_router.processes[own.process]);
            let first_level = lsps.iter().find(|other| other.process == own.process && other.scope.1 == Zone::Level1);
            let summaries = said.summaries.entry((router, own.process, zone)).or_default();
            for reach in
                own.contents.prefixes.iter().filter(|reach| !self.covered.contains(&(router, own.scope, reach.prefix)))
            {
                let below = first_level.and_then(|first| first.reach(reach.prefix)).filter(|below| !below.is_down);
                let is_subnet =
                    subnets.contains(&reach.prefix) || self.unaddressed_subnets.contains(&(router, reach.prefix));
                let kind = match below {
                    _ if is_subnet && !reach.is_down => Some(AnnouncementKind::Stub),
                    Some(below) if below.is_external => Some(AnnouncementKind::External1),
                    Some(_) => Some(AnnouncementKind::Stub),
                    // What it passes on from level 1 costs more than nothing.
                    None if process.zone.is_some() && reach.metric == 0 && !reach.is_down && !reach.is_external => {
                        Some(AnnouncementKind::Stub)
                    }
                    // With one level there is nothing that it could follow from.
                    None => process.zone.map(|_| AnnouncementKind::Summary),
                };
                match kind {
                    Some(kind) => process.announcements.push(Announcement::new(
                        reach.prefix,
                        kind,
                        Cost::whole(reach.metric),
                        Some(zone),
                    )),
                    None => _ = summaries.insert(reach.prefix, Cost::whole(reach.metric)),
                }
            }
            if process.zone.is_some() {
                said.summaries.remove(&(router, own.process, zone));
            }
        }
    }
}

impl Database {
    pub fn into_document(mut self, name: &str) -> Result<Document> {
        let (levels, orphans) = self.levels()?;
        let (mut assembly, segments, mut said) =
            (Assembly::new(name, &levels)?, Segments::of(&levels), Said::default());
        for segment in segments.all.values().flatten() {
            let ports: Vec<_> = segment.iter().map(|port| assembly.add_port(port, segment)).collect();
            assembly.builder.network.add_lan(&ports)?;
            assembly.note_subnets(segment);
        }
        for router in assembly.builder.network.nodes() {
            assembly.add_loopbacks(router);
            assembly.add_prefixes(router, &mut said);
        }
        let gaps = [
            (!segments.absent.is_empty())
                .then(|| format!("no LSP of the neighbours {}", printable(&some_of(&segments.absent, 3)))),
            (orphans > 0).then(|| format!("{} without the first", count(orphans, "LSP fragment"))),
        ];
        let (gaps, advice, mut builder) =
            (crate::text::join(gaps.iter().flatten(), "; "), isis_advice(self.vendor), assembly.builder);
        if builder.network.links.is_empty() && segments.one_way > 0 {
            let cause = if gaps.is_empty() { String::new() } else { format!(", as the dump is partial: {gaps}") };
            return Err(bad!("no link is reported by both its ends{cause}").hint(advice));
        }
        let (one_way, unaddressed) = (segments.one_way, assembly.unaddressed);
        let has_several = builder.network.routers.iter().any(|router| router.processes.len() > 1);
        let notes = [
            (
                has_several,
                "where two instances give a router equal routes, the one with the lowest next hop is taken".to_owned(),
            ),
            (!gaps.is_empty(), format!("the dump is partial: {gaps}. For all of it, {advice}")),
            (one_way > 0, format!("{} reported by one end only: left out, as IS-IS does", count(one_way, "link"))),
            (
                unaddressed > 0,
                format!(
                    "{} without an address in the database: the router's id stands as the next hop",
                    count(unaddressed, "link end")
                ),
            ),
        ];
        builder
            .warnings
            .extend(self.notes.into_iter().chain(notes.into_iter().filter(|note| note.0).map(|note| note.1)));
        let mut document = builder.finish()?;
        document.warnings.extend(reconcile(&mut document.network, &said));
        Ok(document)
    }
}
