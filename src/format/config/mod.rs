//! Configuration for real routers: FRR, Cisco IOS, Junos, and a containerlab topology.

mod containerlab;
pub mod frr;
mod frr_policy;
mod vendor;

use std::net::Ipv4Addr;

use crate::error::Result;
use crate::format::output::slug;
use crate::model::{ArcId, Asn, Cost, Event, FeedId, Network, Relation, RouterId, Scenario, SessionEnd, Source};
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
pub fn export(network: &Network, target: Target, warnings: &mut Vec<String>) -> Result<Vec<(String, String)>> {
    let mut network = network.clone();
    warnings.extend(network.add_default_sessions()?);
    let scenario = Scenario::default();
    let plan = Plan::new(&network, &scenario, warnings);
    let each = |extension: &str, write: &dyn Fn(RouterId) -> Result<String>| -> Result<Vec<(String, String)>> {
        network.routers().map(|router| Ok((format!("{}.{extension}", plan.hosts[router]), write(router)?))).collect()
    };
    if matches!(target, Target::Ios | Target::Junos)
        && network.sessions.iter().any(|session| !session.is_internal() || session.ends != <[SessionEnd; 2]>::default())
    {
        warnings.push(format!("{target} gets the iBGP sessions only, without eBGP or policies"));
    }
    match target {
        Target::Frr => each("conf", &|router| frr::whole(&plan, router)),
        Target::Ios => each("cfg", &|router| Ok(vendor::ios(&plan, router))),
        Target::Junos => each("set", &|router| Ok(vendor::junos(&plan, router))),
        Target::Containerlab => Ok(each("conf", &|router| frr::whole(&plan, router))?
            .into_iter()
            .chain(containerlab::files(&plan))
            .collect()),
    }
}

/// A BGP neighbour as one router's configuration sees it.
#[derive(Debug, Clone)]
pub struct Neighbour {
    pub source: Source,
    pub address: Ipv4Addr,
    pub asn: Asn,
    pub external: bool,
    /// It is this router's client.
    pub client: bool,
    pub relation: Option<Relation>,
    pub settings: SessionEnd,
}

impl Neighbour {
    pub fn next_hop_self(&self) -> bool {
        self.settings.next_hop_self.unwrap_or(self.external)
    }
}

/// Each router's configured neighbours.
pub fn neighbours(network: &Network, scenario: &Scenario) -> Vec<Vec<Neighbour>> {
    let mut all = vec![Vec::new(); network.routers.len()];
    for session in &network.sessions {
        for side in (0..2).filter(|&side| !session.ends[side].missing) {
            let other = session.routers()[1 - side];
            all[session.routers()[side]].push(Neighbour {
                source: Source::Router(other),
                address: network.routers[other].address,
                asn: network.asn_of(other),
                external: !session.is_internal(),
                client: session.is_client(1 - side),
                relation: session.relation(1 - side),
                settings: session.ends[side].clone(),
            });
        }
    }
    for (id, feed) in FeedId::range(scenario.feeds.len()).zip(&scenario.feeds) {
        let (address, asn, relation, settings) = (feed.address, feed.asn, feed.relation, feed.settings.clone());
        all[feed.router].push(Neighbour {
            source: Source::Feed(id),
            address,
            asn,
            external: asn != network.asn_of(feed.router),
            client: false,
            relation,
            settings,
        });
    }
    all
}

/// Turns metrics into the whole numbers that a real IGP needs.
#[derive(Debug, Clone, Copy)]
pub struct WholeMetrics {
    scale: f64,
}

impl WholeMetrics {
    pub fn of(network: &Network, scenario: &Scenario, largest: u32, warnings: &mut Vec<String>) -> Self {
        let changed = scenario
            .stages
            .iter()
            .flat_map(|stage| &stage.events)
            .filter_map(|event| if let Event::Metric { metric, .. } = event { Some(*metric) } else { None });
        let metrics: Vec<Cost> = network
            .arcs()
            .filter(|arc| network.runs_igp(arc.link()))
            .map(|arc| network.direction(arc).metric)
            .chain(changed)
            .collect();
        let highest = metrics.iter().max().map_or(1.0, |metric| metric.value());
        let exact = (0..10)
            .map(|power| 10u64.pow(power))
            .find(|&factor| metrics.iter().all(|metric| metric.billionths().is_multiple_of(1_000_000_000 / factor)));
        let scale = exact.map(|factor| factor as f64).filter(|factor| factor * highest <= f64::from(largest));
        match scale {
            Some(factor) if factor > 1.0 => {
                warnings.push(format!("metrics are multiplied by {factor} to make them whole"));
            }
            None => {
                warnings.push(format!("metrics are scaled to at most {largest} and rounded, which can change ties"));
            }
            _ => {}
        }
        Self { scale: scale.unwrap_or(f64::from(largest) / highest) }
    }

    pub fn whole(self, metric: Cost) -> u32 {
        (metric.value() * self.scale).round().max(1.0) as u32
    }
}

/// The names and addresses that a network needs on real routers.
pub struct Plan<'a> {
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

impl<'a> Plan<'a> {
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
