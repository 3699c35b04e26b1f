//! Configuration for real routers: FRR, Cisco IOS, Junos, and a containerlab topology.

mod cautions;
mod containerlab;
pub mod frr;
pub mod frr_igp;
mod frr_policy;
mod frr_redistribution;
mod ios;
mod junos;
mod ports;
mod posix;

use std::net::Ipv4Addr;

pub use self::cautions::cautions;
pub use self::ports::{LOOPBACK, Port};
use crate::error::Result;
use crate::format::plumbing::neighbours::{Neighbour, neighbours};
use crate::format::plumbing::output::slug;
use crate::format::plumbing::relations::Filters;
use crate::format::plumbing::whole_metrics::WholeMetrics;
use crate::format::settings::{Settings, Writer};
use crate::model::{ArcId, Document, Mode, Multipath, Network, Options, Prefix, RouterId, Scenario, Source};
use crate::routing::Zones;
use crate::text::keywords;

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
    let scenario = Scenario::default();
    let options = document.scenario.as_ref().map_or(scenario.options, |own| own.options);
    let deployment = Deployment::new(&network, &scenario, options, warnings)?;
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
        Target::Ios => each("cfg", &|router| Ok(ios::write(&deployment, router))),
        Target::Junos => each("set", &|router| Ok(junos::write(&deployment, router))),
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
}

impl<'a> Deployment<'a> {
    pub fn new(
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
            neighbours: neighbours(network, scenario),
            ports: ports::ports(network),
            zones: Zones::of(network),
            metrics,
            filters: Filters::new(network, scenario)?,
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

    /// How many equally good routes it uses, if more than one.
    fn equal_paths(&self, router: RouterId) -> Option<u8> {
        let Multipath { mode, max_paths, .. } = self.network.routers[router].multipath;
        (matches!(mode, Mode::Ecmp | Mode::AddPath) && max_paths > 1).then_some(max_paths)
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
