//! One router as its configuration has it, whoever made it, before it is joined to the others.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use super::chain::{Chain, Policies};
use super::habits::Habits;
use super::port::{Port, is_same_name};
use super::statement::Skip;
use crate::model::{
    Area, Asn, Citation, Family, IgpKind, IgpSettings, Isis, Listing, LocalAs, Match, MetricStyle, Ospf, Policy,
    Prefix, Process, Redistribution, Remark, Severity, Speaker, StaticRoute, Subject,
};

#[derive(Debug, Clone)]
pub struct Static {
    pub at: Citation,
    /// Without its interface.
    pub route: StaticRoute,
    /// Among the device's ports.
    pub port: Option<usize>,
    pub tag: Option<u32>,
}

/// Whom a `neighbor` line means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Address(IpAddr),
    /// Whoever is on this port's link.
    Port(usize),
    /// Whoever calls from here.
    Range(Prefix),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RemoteAs {
    Number(Asn),
    /// Any but its own.
    External,
    Any,
}

/// What a router has configured for one family on a session.
#[derive(Debug, Clone, Default)]
#[expect(clippy::struct_excessive_bools, reason = "independent settings")]
pub struct Exchange {
    pub import: Chain,
    pub export: Chain,
    pub is_client: bool,
    pub next_hop_self: bool,
    /// Reflected routes too.
    pub next_hop_self_always: bool,
    pub sends_communities: bool,
    pub sends_default: bool,
    pub sends_all_paths: bool,
    pub allow_own_as: u8,
    pub overrides_as: bool,
    pub checks_peer_as: bool,
}

#[derive(Debug, Clone)]
pub struct Neighbour {
    pub at: Citation,
    pub target: Target,
    pub remote_as: RemoteAs,
    /// What it is told to speak from.
    pub source: Option<IpAddr>,
    pub local_as: Option<LocalAs>,
    pub is_shut: bool,
    pub is_multihop: bool,
    /// By family, for those that it carries.
    pub exchanges: [Option<Exchange>; 2],
}

#[derive(Debug, Clone)]
pub struct Bgp {
    pub at: Citation,
    pub asn: Asn,
    pub id: Option<Ipv4Addr>,
    pub cluster_id: Option<Ipv4Addr>,
    pub speaker: Speaker,
    pub networks: Vec<Prefix>,
    pub redistribute: Vec<Redistribution>,
    pub origination: Chain,
    /// How many routes to a prefix it advertises with ADD-PATH.
    pub advertised_paths: u8,
    /// Where it is told to compare MEDs across ASes.
    pub always_compares_med: Option<Citation>,
    pub ranks_missing_med_last: Option<Citation>,
    pub neighbours: Vec<Neighbour>,
}

impl Bgp {
    pub fn new(at: Citation, asn: Asn, habits: &Habits) -> Self {
        let speaker = Speaker {
            distances: habits.bgp_distances,
            paths: [Some(habits.bgp_paths); 2],
            same_as: habits.multipath_needs_same_as,
            only_active: habits.follows_table,
            ..Speaker::default()
        };
        let (id, cluster_id, networks, redistribute, origination, always_compares_med, neighbours) = Default::default();
        Self {
            at,
            asn,
            id,
            cluster_id,
            speaker,
            networks,
            redistribute,
            origination,
            advertised_paths: 16,
            ranks_missing_med_last: None,
            always_compares_med,
            neighbours,
        }
    }
}

#[derive(Debug)]
pub struct Device {
    pub name: String,
    pub habits: &'static Habits,
    /// Its first line.
    pub at: Citation,
    pub ports: Vec<Port>,
    pub usual_mtu: Option<u32>,
    pub statics: Vec<Static>,
    pub processes: Vec<Process>,
    /// Those that are not plain.
    pub areas: Vec<(Area, Citation)>,
    /// For OSPF, and for BGP if that has none of its own.
    pub id: Option<(Ipv4Addr, Citation)>,
    pub bgp: Option<Bgp>,
    pub policies: Policies,
    pub remarks: Vec<Remark>,
    pub listings: Vec<Listing>,
}

/// What a router is called, apart from what it calls itself.
#[derive(Debug, Clone, Copy)]
pub struct Naming<'a> {
    pub otherwise: &'a str,
    pub given: Option<&'a str>,
}

impl Device {
    pub fn new(habits: &'static Habits, at: Citation) -> Self {
        let (name, ports, statics, processes, areas, id, bgp, policies, remarks, listings) = Default::default();
        let usual_mtu = habits.mtu;
        Self { name, habits, at, ports, usual_mtu, statics, processes, areas, id, bgp, policies, remarks, listings }
    }

    /// Once its own name has been read, and before any policy is.
    pub fn settle_name(&mut self, naming: Naming<'_>) {
        let names = [naming.given.unwrap_or_default(), &self.name, naming.otherwise];
        let name = names.into_iter().map(str::trim).find(|name| !name.is_empty()).unwrap_or("router");
        self.name = name.replace(|c: char| !c.is_alphanumeric() && !"-_.".contains(c), "_");
        self.policies.router.clone_from(&self.name);
    }

    pub fn remark(&mut self, severity: Severity, at: &Citation, message: impl Into<String>) {
        self.remarks.push(Remark { severity, router: String::new(), at: Some(at.clone()), message: message.into() });
    }

    pub fn find_port(&self, name: &str) -> Option<usize> {
        let names = || self.ports.iter().map(|port| port.name.as_str());
        names().position(|own| own == name).or_else(|| names().position(|own| is_same_name(own, name)))
    }

    /// Like [`Self::find_port`], but to name one that is not there is a mistake.
    pub fn require_port(&mut self, name: &str, at: &Citation) -> Option<usize> {
        let found = self.find_port(name);
        if found.is_none() {
            self.remark(Severity::Mistake, at, "it names an interface that is not configured");
        }
        found
    }

    /// The first line for each thing that a finding or an explanation may be about.
    pub fn places(&self) -> BTreeMap<Subject, Citation> {
        let statics = self.statics.iter().map(|own| (Subject::Route(own.route.prefix), &own.at));
        let subnets = self
            .ports
            .iter()
            .flat_map(|port| port.addresses.iter().map(|own| (Subject::Subnet(own.trunc()), &port.at)));
        let neighbours = self.bgp.iter().flat_map(|bgp| &bgp.neighbours).filter_map(|own| match own.target {
            Target::Address(address) => Some((Subject::Neighbour(address), &own.at)),
            Target::Port(_) | Target::Range(_) => None,
        });
        statics.chain(subnets).chain(neighbours).rev().map(|(subject, at)| (subject, at.clone())).collect()
    }

    pub fn live_ports(&self) -> impl Iterator<Item = (usize, &Port)> {
        self.ports.iter().enumerate().filter(|(_, port)| port.is_live())
    }

    /// A port's first address of a family, which may be a borrowed one.
    pub fn address_of(&self, port: usize, family: Family) -> Option<IpAddr> {
        let lender = self.ports[port].borrows_from.as_deref().and_then(|name| self.find_port(name));
        let all = [Some(port), lender].into_iter().flatten().flat_map(|port| &self.ports[port].addresses);
        all.map(Prefix::addr).find(|&address| Family::of(address) == family)
    }

    pub fn has_ipv6(&self) -> bool {
        self.live_ports().any(|(_, port)| !port.is_management() && port.has_family(Family::Ipv6))
            || self.statics.iter().any(|own| own.route.prefix.addr().is_ipv6())
    }

    /// Mbit/s, if the configuration or the port's name tells.
    pub fn bandwidth(&self, port: usize) -> Option<f64> {
        let own = &self.ports[port];
        let trunk_name = own.trunk_name();
        let trunk = self.ports.iter().find(|trunk| trunk.name == trunk_name).unwrap_or(own);
        let is_member = |member: &&Port| {
            !member.is_down && member.bundle.as_deref().is_some_and(|bundle| is_same_name(bundle, trunk_name))
        };
        let speed = |port: &Port| port.speed.or_else(|| port.speed_by_name());
        let of_members = || {
            let speeds: Option<Vec<f64>> = self.ports.iter().filter(is_member).map(speed).collect();
            speeds.filter(|speeds| !speeds.is_empty()).map(|speeds| speeds.iter().sum())
        };
        own.bandwidth.or(trunk.bandwidth).or_else(of_members).or_else(|| speed(trunk))
    }

    /// For IP on Ethernet, if it can be told.
    pub fn mtu(&self, port: usize) -> Option<u32> {
        let own = &self.ports[port];
        let of_trunk = || self.ports.iter().find(|trunk| trunk.name == own.trunk_name())?.mtu;
        own.mtu.or_else(of_trunk).or(self.usual_mtu.filter(|_| !own.is_serial()))
    }

    /// What an IGP makes of a port's bandwidth. It is said if the cost hangs on a speed that had to be guessed.
    pub fn cost_by_bandwidth(&mut self, port: usize, reference: f64) -> u32 {
        let cost = |speed: f64| ((reference / speed) as u32).clamp(1, 0xFFFF);
        if let Some(bandwidth) = self.bandwidth(port) {
            return cost(bandwidth);
        }
        let own = &self.ports[port];
        let members = self.ports.iter().filter(|member| member.bundle.as_deref() == Some(own.trunk_name())).count();
        // The ports of Cumulus VX.
        let usual = if own.is_kind(&["swp"]) { 1000.0 } else { self.habits.port_speed };
        let speed = usual * members.max(1) as f64;
        if cost(speed) > 1 && !(own.is_kind(&["eth"]) && usual < 100.0) {
            let message = format!(
                "a cost hangs on a speed that is not given ({}: took {speed} Mbit/s, so {})",
                own.name,
                cost(speed)
            );
            self.remark(Severity::Assumed, &own.at.clone(), message);
        }
        cost(speed)
    }

    /// What holds for the static routes with a tag.
    pub fn statics_tagged(&self, tag: u32) -> Match {
        let tagged = self.statics.iter().filter(|own| own.tag == Some(tag));
        Match::either(tagged.map(|own| Match::exactly(own.route.prefix)))
    }

    /// What holds for an interface's subnets, and the static routes that lead over it.
    pub fn routes_on(&self, name: &str) -> Match {
        let Some(port) = self.find_port(name) else { return Match::never() };
        let subnets = &self.ports[port].addresses;
        let is_on_it = |own: &&Static| {
            own.port == Some(port) || own.route.via.is_some_and(|via| subnets.iter().any(|net| net.contains(&via)))
        };
        let statics = self.statics.iter().filter(is_on_it).map(|own| own.route.prefix);
        Match::either(subnets.iter().map(Prefix::trunc).chain(statics).map(Match::exactly))
    }

    /// A policy that cannot be made is left out, and that is said.
    pub fn compose(&mut self, name: &str, chain: Chain, at: &Citation) -> Option<Arc<Policy>> {
        let composed = self.policies.compose(name, chain);
        if let Err(Skip::NotModelled(reason)) = composed {
            self.remark(Severity::NotModelled, at, reason);
        }
        composed.ok().flatten()
    }

    pub fn area_mut(&mut self, id: u32, at: &Citation) -> &mut Area {
        let place = self.areas.iter().position(|known| known.0.id == id).unwrap_or_else(|| {
            self.areas.push((Area { id, ..Area::default() }, at.clone()));
            self.areas.len() - 1
        });
        &mut self.areas[place].0
    }

    /// A process with this vendor's defaults.
    pub fn new_process(&self, kind: IgpKind, name: &str) -> Process {
        let (habits, blank) = (self.habits, Process::new(kind));
        let (settings, [internal, external]) = match blank.settings {
            IgpSettings::Ospf(_) => {
                (IgpSettings::Ospf(Ospf { rfc1583: habits.rfc1583, rfc3509: habits.rfc3509 }), habits.ospf_distances)
            }
            IgpSettings::Isis(_) => {
                let metric_style = if habits.isis_starts_narrow { MetricStyle::Narrow } else { MetricStyle::Wide };
                (IgpSettings::Isis(Isis { metric_style, ..Isis::default() }), [habits.isis_distance; 2])
            }
        };
        let mut name = name.to_owned();
        while self.processes.iter().any(|other| other.name == name) {
            name.push('+');
        }
        Process {
            name,
            settings,
            distance: (internal != blank.distance()).then_some(internal),
            external_distance: (external != internal).then_some(external),
            max_paths: habits.igp_paths.try_into().ok(),
            ..blank
        }
    }
}

/// The area of an IS-IS address, which is all but its system id and selector.
pub fn isis_area(net: &str) -> Option<String> {
    let digits: Vec<char> = net.chars().filter(|&c| c != '.').map(|c| c.to_ascii_lowercase()).collect();
    let area = digits.get(..digits.len().checked_sub(14)?).filter(|area| area.len() >= 2)?;
    let groups = [&area[..2]].into_iter().chain(area[2..].chunks(4)).map(String::from_iter);
    digits.iter().all(char::is_ascii_hexdigit).then(|| crate::text::join(groups, "."))
}
