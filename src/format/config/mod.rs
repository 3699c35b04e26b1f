//! Configuration for real routers: FRR, Cisco IOS, Junos, and a containerlab topology.

mod containerlab;
pub mod frr;
mod frr_policy;
mod vendor;

use std::net::Ipv4Addr;

use super::neighbours::{Neighbour, neighbours};
use super::whole_metrics::WholeMetrics;
use crate::error::Result;
use crate::format::output::slug;
use crate::model::Document;
use crate::model::{ArcId, Network, RouterId, Scenario, SessionEnd};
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
    let deployment = Deployment { options, ..Deployment::new(&network, &scenario, warnings) };
    let routers = || network.routers.iter();
    let left_out = [
        ("the feeds", document.scenario.as_ref().is_some_and(|own| !own.feeds.is_empty())),
        ("LSPs", !network.lsps.is_empty()),
        ("static routes", routers().any(|router| !router.static_routes.is_empty())),
        ("IPv6 prefixes", routers().flat_map(|router| &router.networks).any(|prefix| prefix.addr().is_ipv6())),
        (
            "which links and routers are down",
            routers().any(|router| router.down) || network.links.iter().any(|link| link.down),
        ),
    ];
    let left_out = crate::text::join(left_out.iter().filter(|part| part.1).map(|part| part.0), ", ");
    warnings.extend((!left_out.is_empty()).then(|| format!("the configurations leave out: {left_out}")));
    let each = |extension: &str, write: &dyn Fn(RouterId) -> Result<String>| -> Result<Vec<(String, String)>> {
        network
            .routers()
            .map(|router| Ok((format!("{}.{extension}", deployment.hosts[router]), write(router)?)))
            .collect()
    };
    if matches!(target, Target::Ios | Target::Junos)
        && network.sessions.iter().any(|session| !session.is_internal() || session.ends != <[SessionEnd; 2]>::default())
    {
        warnings.push(format!("{target} gets the iBGP sessions only, without eBGP or policies"));
    }
    match target {
        Target::Frr => each("conf", &|router| frr::whole(&deployment, router)),
        Target::Ios => each("cfg", &|router| Ok(vendor::ios(&deployment, router))),
        Target::Junos => each("set", &|router| Ok(vendor::junos(&deployment, router))),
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
    pub options: crate::model::Options,
    /// Safe as host names and file names, and all different.
    pub hosts: Vec<String>,
    pub neighbours: Vec<Vec<Neighbour>>,
    /// The arcs that leave each router. The n-th is its interface `eth<n>`, from 1.
    pub ports: Vec<Vec<ArcId>>,
    pub metrics: WholeMetrics,
}

impl<'a> Deployment<'a> {
    pub fn new(network: &'a Network, scenario: &'a Scenario, warnings: &mut Vec<String>) -> Self {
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
        Self {
            network,
            scenario,
            options: scenario.options,
            hosts: network.nodes().map(host).collect(),
            neighbours: neighbours(network, scenario),
            ports,
            metrics,
        }
    }

    pub fn interface(&self, arc: ArcId) -> String {
        format!("eth{}", self.ports[self.network.tail(arc)].partition_point(|&other| other <= arc))
    }

    /// Each link is a /30 of the shared address space, 100.64.0.0/10.
    pub fn interface_address(arc: ArcId) -> Ipv4Addr {
        (u32::from(Ipv4Addr::new(100, 64, 0, 0)) + 4 * arc.link().index() as u32 + 1 + arc.side() as u32).into()
    }
}
