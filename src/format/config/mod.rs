//! Configuration for real routers: FRR, Cisco IOS, Junos, and a containerlab topology.

mod bgp;
mod cautions;
mod containerlab;
pub mod frr;
pub mod frr_igp;
mod intake;
mod interior;
mod ios;
mod junos;
mod known;
mod limits;
mod peers;
mod ports;
mod posix;
mod process;
mod route_map;
mod shortfalls;

use std::net::Ipv4Addr;
use std::sync::atomic::{AtomicU32, Ordering};

pub use self::cautions::cautions;
pub use self::ports::{LOOPBACK, Port};
use crate::error::Result;
use crate::format::plumbing::neighbours::{Neighbour, neighbours};
use crate::format::plumbing::output::slug;
use crate::format::plumbing::relations::Filters;
use crate::format::plumbing::whole_metrics::WholeMetrics;
use crate::format::settings::{Settings, Writer};
use crate::model::{ArcId, Document, Mode, Multipath, Network, Options, Prefix, Router, RouterId, Scenario, Source};
use crate::routing::{Routing, Zones};
use crate::text::{join, keywords};

keywords! {
    pub enum Target {
        Frr = "frr",
        Ios = "ios",
        Junos = "junos",
        Containerlab = "containerlab",
    }
}

/// Each file's name and text.
pub fn export(document: &Document, target: Target, warnings: &mut Vec<String>) -> Result<Vec<(String, String)>> {
    let mut network = document.network.clone();
    warnings.extend(network.add_default_sessions()?);
    let mut scenario = Scenario::default();
    let options = document.scenario.as_ref().map_or(scenario.options, |own| own.options);
    // A complete network's feeds are its real neighbours, but for those whose addresses were made up.
    let feeds = document.scenario.iter().flat_map(|own| &own.feeds).filter(|_| network.is_complete);
    scenario.feeds.extend(feeds.filter(|feed| feed.address.octets()[0] < 240).cloned());
    let has_ipv6 = uses_ipv6(&network);
    let routing = matches!(target, Target::Ios | Target::Junos).then(|| Routing::of(&network));
    let deployment =
        Deployment { has_ipv6, routing, ..Deployment::on(target, &network, &scenario, options, warnings)? };
    let writer = match target {
        Target::Frr | Target::Containerlab => Writer::Frr,
        Target::Ios => Writer::Ios,
        Target::Junos => Writer::Junos,
    };
    let left_out = Settings::of(&Document { network: network.clone(), ..document.clone() }).left_out_by(writer);
    warnings.extend(left_out.map(|left_out| format!("the configurations leave out: {left_out}")));
    warnings.extend(cautions(&deployment, target));
    let each = |extension: &str, write: &dyn Fn(RouterId) -> Result<String>| -> Result<Vec<(String, String)>> {
        network
            .routers()
            .map(|router| Ok((format!("{}.{extension}", deployment.hosts[router]), write(router)?)))
            .collect()
    };
    match target {
        Target::Frr => each("conf", &|router| frr::whole(&deployment, router)),
        Target::Ios => each("cfg", &|router| ios::write(&deployment, router)),
        Target::Junos => each("set", &|router| junos::write(&deployment, router)),
        Target::Containerlab => Ok(each("conf", &|router| frr::whole(&deployment, router))?
            .into_iter()
            .chain(containerlab::files(&deployment))
            .collect()),
    }
}

/// The names and addresses that a network needs on real routers.
pub struct Deployment<'a> {
    pub network: &'a Network,
    pub scenario: &'a Scenario,
    pub options: Options,
    /// Safe as host names and file names, and all different.
    pub hosts: Vec<String>,
    pub neighbours: Vec<Vec<Neighbour>>,
    pub ports: Vec<Vec<Port>>,
    zones: Zones,
    pub metrics: WholeMetrics,
    filters: Filters,
    target: Target,
    has_ipv6: bool,
    /// For the makes that originate only what their tables have.
    routing: Option<Routing>,
    /// By router, how many lists have been given a number.
    numbered_lists: Vec<AtomicU32>,
}

fn uses_ipv6(network: &Network) -> bool {
    let uses = |router: &Router| {
        let addresses = router.interfaces.iter().flat_map(|interface| &interface.addresses).copied();
        let announced = router.processes.iter().flat_map(|process| &process.announcements).map(|each| each.prefix);
        let statics = router.static_routes.iter().map(|route| route.prefix);
        addresses
            .chain(announced)
            .chain(statics)
            .chain(router.networks.iter().copied())
            .any(|prefix| prefix.addr().is_ipv6())
    };
    network.routers.iter().any(uses)
}

impl<'a> Deployment<'a> {
    /// For FRR, and for IPv4 alone.
    pub fn new(
        network: &'a Network,
        scenario: &'a Scenario,
        options: Options,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Self::on(Target::Frr, network, scenario, options, warnings)
    }

    fn on(
        target: Target,
        network: &'a Network,
        scenario: &'a Scenario,
        options: Options,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut taken = rustc_hash::FxHashSet::default();
        let host = |router: RouterId| {
            let base = slug(network.name_of(router)).replace('_', "-");
            let mut name = if base.starts_with(|c: char| c.is_ascii_alphabetic()) { base } else { format!("r{base}") };
            while !taken.insert(name.to_lowercase()) {
                name = format!("{name}-{}", router.index() + 1);
            }
            name
        };
        let has_ospf =
            network.nodes().any(|router| network.processes(router).iter().any(|process| process.ospf().is_some()));
        let largest = match (has_ospf, network.has_plain_igp()) {
            (true, true) => 0xFFFE,
            (true, false) => 0xFFFF,
            (false, _) => 0xFF_FFFF,
        };
        let metrics = WholeMetrics::of(network, scenario, largest, warnings);
        Ok(Self {
            network,
            scenario,
            options,
            hosts: network.nodes().map(host).collect(),
            neighbours: neighbours(network, scenario, true),
            ports: ports::ports(network, target),
            zones: Zones::of(network),
            metrics,
            filters: Filters::new(network, scenario)?,
            target,
            has_ipv6: false,
            routing: None,
            numbered_lists: network.nodes().map(|_| AtomicU32::new(0)).collect(),
        })
    }

    /// A router's iBGP neighbours, each with the router that it is.
    fn internal_neighbours(&self, router: RouterId) -> impl Iterator<Item = (&Neighbour, RouterId)> {
        self.neighbours[router].iter().filter_map(|neighbour| match neighbour.source {
            Source::Router(other) if !neighbour.external => Some((neighbour, other)),
            _ => None,
        })
    }

    fn receives_several_paths(&self, router: RouterId) -> bool {
        self.internal_neighbours(router).any(|(_, other)| self.network.routers[other].multipath.mode == Mode::AddPath)
    }

    /// How many equally good routes it uses: from eBGP, then from iBGP.
    fn equal_paths(&self, router: RouterId) -> [u8; 2] {
        let own = &self.network.routers[router];
        let Multipath { mode, max_paths, .. } = own.multipath;
        own.bgp
            .paths
            .map(|most| if matches!(mode, Mode::Ecmp | Mode::AddPath) { most.unwrap_or(max_paths).max(1) } else { 1 })
    }

    fn next_list_number(&self, router: RouterId) -> u32 {
        self.numbered_lists[router].fetch_add(1, Ordering::Relaxed) + 1
    }

    fn description(&self, port: &Port) -> Option<String> {
        let neighbours = join(port.arcs.iter().take(8).map(|&arc| &self.hosts[self.network.head(arc)]), ", ");
        (!neighbours.is_empty()).then(|| format!("to {neighbours}"))
    }

    /// The arcs that leave a router for another.
    pub fn arcs(&self, router: RouterId) -> impl Iterator<Item = ArcId> {
        self.ports[router].iter().flat_map(|port| port.arcs.iter().copied())
    }

    /// Every link between two routers has one at each end.
    pub fn port(&self, arc: ArcId) -> Option<&Port> {
        self.ports[self.network.tail(arc)].iter().find(|port| port.arcs.contains(&arc))
    }

    pub fn interface(&self, arc: ArcId) -> &str {
        self.port(arc).map_or("", |port| &port.name)
    }

    pub fn interface_address(&self, arc: ArcId) -> Ipv4Addr {
        match self.port(arc).and_then(|port| port.addresses.first()) {
            Some(Prefix::V4(address)) => address.addr(),
            _ => Ipv4Addr::UNSPECIFIED,
        }
    }
}
