//! The routes other than BGP's, on FRR and here, and the databases that they come from.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Lab;
use super::observation::{Choice, Observation};
use super::observe::Tables;
use super::vty::tell;
use crate::error::Result;
use crate::format::values;
use crate::model::{ArcId, IgpKind, Prefix, RouteSource, RouterId, Source};
use crate::routing::{Kind, Route};
use crate::text::putln;

const COMPARED: [RouteSource; 3] = [RouteSource::Static, RouteSource::Ospf, RouteSource::Isis];
const LSA_KINDS: [&str; 6] = ["router", "network", "summary", "asbr-summary", "external", "nssa-external"];

impl Lab<'_> {
    /// One plain area of OSPF is judged by BGP's routes over it.
    pub(super) fn has_interior_detail(&self) -> bool {
        !self.deployment.network.has_plain_igp() || self.deployment.network.igp == IgpKind::Isis
    }

    fn working(&self, stage: usize) -> Vec<RouterId> {
        let up = &self.timeline.simulation.epoch(stage).state.router_up;
        self.deployment.network.routers().filter(|&router| up[router] && self.has_interior_detail()).collect()
    }

    fn interior_choice(
        &self,
        source: RouteSource,
        [distance, metric]: [u64; 2],
        arcs: impl Iterator<Item = Option<ArcId>>,
        discards: bool,
    ) -> Choice {
        let network = self.deployment.network;
        let name = |arc: Option<ArcId>| arc.map_or("outside", |arc| network.name_of(network.head(arc))).to_owned();
        let mut next_hops: Vec<String> = if discards { vec!["discard".to_owned()] } else { arcs.map(name).collect() };
        next_hops.sort();
        Choice::Interior { protocol: source.to_string(), distance, metric, next_hops }
    }

    pub(super) fn simulated_interior(&self, stage: usize) -> Result<Tables> {
        let (routers, mut tables) = (self.working(stage), Tables::new());
        if routers.is_empty() {
            return Ok(tables);
        }
        let routing = self.timeline.routing(self.timeline.stage_end(stage), &routers, self.control)?;
        let choice = |router: RouterId, route: &Route| {
            // FRR gives its own ranges and its static routes no metric.
            let has_metric = route.source != RouteSource::Static && route.kind != Kind::Range;
            let metric = if has_metric { self.deployment.metrics.whole_or_zero(route.metric) } else { 0 };
            let arcs = routing.arcs(router, route, route.prefix.addr()).into_iter().map(Some);
            let outside = std::iter::repeat_n(None, route.hops.len() - arcs.len());
            self.interior_choice(
                route.source,
                [route.distance.into(), metric.into()],
                arcs.chain(outside),
                route.discard || route.kind == Kind::Beyond,
            )
        };
        for router in routers {
            let compared = routing
                .table(router)
                .into_iter()
                .filter(|route| COMPARED.contains(&route.source) && route.prefix.addr().is_ipv4());
            tables.extend(compared.map(|route| ((router, route.prefix), choice(router, &route))));
        }
        Ok(tables)
    }

    fn real_interior(&self, router: RouterId, tables: &mut Tables) -> Result<()> {
        let table = self.show(router, "zebra", "ip route")?;
        let arc = |hop: &Value| {
            let port = self.deployment.ports[router].iter().find(|port| hop["interfaceName"] == port.name.as_str())?;
            let is_to_it = |arc: &ArcId| {
                port.arcs.len() == 1 || hop["ip"] == self.deployment.interface_address(arc.reversed()).to_string()
            };
            port.arcs.iter().copied().find(is_to_it)
        };
        for (prefix, routes) in table.as_object().into_iter().flatten() {
            let Some(route) = routes.as_array().into_iter().flatten().find(|route| route["selected"] == true) else {
                continue;
            };
            let Some(&source) = COMPARED.iter().find(|source| route["protocol"] == source.word()) else { continue };
            let hops = route["nexthops"]
                .as_array()
                .into_iter()
                .flatten()
                .filter(|hop| hop["active"] == true && hop["recursive"] != true && hop["duplicate"] != true);
            let numbers = ["distance", "metric"].map(|key| route[key].as_u64().unwrap_or(0));
            let discards = hops.clone().any(|hop| hop["unreachable"] == true);
            tables.insert(
                (router, values::prefix(prefix)?),
                self.interior_choice(source, numbers, hops.map(arc), discards),
            );
        }
        Ok(())
    }

    pub(super) fn compare_interior(&self, stage: usize, simulated: &Tables) -> Result<Vec<Observation>> {
        let mut real = Tables::new();
        self.working(stage).into_iter().try_for_each(|router| self.real_interior(router, &mut real))?;
        let made_up =
            self.deployment.ports.iter().flatten().filter(|port| port.is_made_up).flat_map(|port| &port.addresses);
        let made_up: BTreeSet<Prefix> = made_up.map(Prefix::trunc).collect();
        let keys: BTreeSet<_> = simulated.keys().chain(real.keys()).filter(|key| !made_up.contains(&key.1)).collect();
        let observe = |key: &(RouterId, Prefix)| Observation {
            stage,
            router: key.0,
            prefix: key.1,
            simulated: simulated.get(key).cloned(),
            real: real.get(key).cloned(),
        };
        Ok(keys.into_iter().map(observe).collect())
    }

    /// For each working router, a file's name and a log of its databases as it prints them.
    pub fn databases(&self) -> Result<Vec<(String, String)>> {
        let (network, simulation) = (self.deployment.network, &self.timeline.simulation);
        let log = |router: RouterId| {
            let (host, mut log) = (&self.deployment.hosts[router], String::new());
            let kinds: BTreeSet<IgpKind> = network.processes(router).iter().map(crate::model::Process::kind).collect();
            for kind in kinds {
                let (daemon, commands) = match kind {
                    IgpKind::Ospf => ("ospfd", LSA_KINDS.map(|kind| format!("show ip ospf database {kind}")).to_vec()),
                    IgpKind::Isis => {
                        ("isisd", ["hostname", "database detail"].map(|what| format!("show isis {what}")).to_vec())
                    }
                };
                for command in commands {
                    putln!(
                        log,
                        "{host}# {command}\n{}",
                        tell(&self.socket(Source::Router(router), daemon), std::slice::from_ref(&command))?
                    );
                }
            }
            Ok((format!("{host}.txt"), log))
        };
        network
            .routers()
            .filter(|&router| simulation.epoch(simulation.stages() - 1).state.router_up[router])
            .map(log)
            .collect()
    }
}
