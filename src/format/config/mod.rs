//! Configuration for real routers: FRR, Cisco IOS, Junos, and a containerlab topology.

mod cautions;
mod containerlab;
pub mod frr;
mod frr_policy;
mod ios;
mod junos;
mod posix;

use std::net::Ipv4Addr;

pub use self::cautions::cautions;
use crate::error::Result;
use crate::format::plumbing::neighbours::{Neighbour, neighbours};
use crate::format::plumbing::output::slug;
use crate::format::plumbing::relations::Filters;
use crate::format::plumbing::whole_metrics::WholeMetrics;
use crate::format::settings::{Settings, Writer};
use crate::model::{ArcId, Document, Mode, Multipath, Network, Options, RouterId, Scenario, Source};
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
    /// The arcs that leave each router. The n-th is its interface `eth<n>`, from 1.
    pub ports: Vec<Vec<ArcId>>,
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
        let mut ports = vec![Vec::new(); network.routers.len()];
        network.arcs().filter(|arc| network.is_internal(arc.link())).for_each(|arc| ports[network.tail(arc)].push(arc));
        let metrics = WholeMetrics::of(network, scenario, 0xFFFE, warnings);
        Ok(Self {
            network,
            scenario,
            options,
            hosts: network.nodes().map(host).collect(),
            neighbours: neighbours(network, scenario),
            ports,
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

    pub fn interface(&self, arc: ArcId) -> String {
        format!("eth{}", self.ports[self.network.tail(arc)].partition_point(|&other| other <= arc))
    }

    /// Each link is a /30 of the shared address space, 100.64.0.0/10.
    pub fn interface_address(arc: ArcId) -> Ipv4Addr {
        (u32::from(Ipv4Addr::new(100, 64, 0, 0)) + 4 * arc.link().index() as u32 + 1 + arc.side() as u32).into()
    }
}
