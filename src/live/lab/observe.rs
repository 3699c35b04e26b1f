//! Reading the real routers' tables once they are quiet, and setting them beside the simulator's.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::Lab;
use super::vty::tell;
use crate::error::{Error, Result};
use crate::format::values;
use crate::model::{Prefix, RouterId, Source};

/// How long nothing may change before the routers count as quiet, and how long to wait for that.
const QUIET: Duration = Duration::from_secs(3);
const PATIENCE: Duration = Duration::from_secs(90);

/// How long routers whose tables differ from ours may be at rest, before that counts. Their timers are that slow.
const QUIET_IF_DIFFERENT: Duration = Duration::from_secs(20);

/// A router's choice for one prefix.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub enum Choice {
    /// The best route's next hop comes first, then those of the other routes in use.
    Bgp { next_hops: Vec<String>, as_path: String, local_pref: u64 },
    /// Its next hops are the neighbours' names.
    Interior { protocol: String, distance: u64, metric: u64, next_hops: Vec<String> },
}

impl std::fmt::Display for Choice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bgp { next_hops, as_path, local_pref } => {
                write!(f, "{} [{as_path}] pref {local_pref}", next_hops.join(" + "))
            }
            Self::Interior { protocol, distance, metric, next_hops } => {
                write!(f, "{} [{protocol} {distance}/{metric}]", next_hops.join(" + "))
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Observation {
    pub stage: usize,
    pub router: RouterId,
    pub prefix: Prefix,
    pub simulated: Option<Choice>,
    pub real: Option<Choice>,
}

impl Observation {
    pub fn agrees(&self) -> bool {
        self.simulated == self.real
    }
}

pub type Tables = BTreeMap<(RouterId, Prefix), Choice>;

impl Lab<'_> {
    pub(super) fn show(&self, router: RouterId, daemon: &str, what: &str) -> Result<Value> {
        let text = tell(&self.socket(Source::Router(router), daemon), &[format!("show {what} json")])?;
        serde_json::from_str(if text.trim().is_empty() { "{}" } else { &text })
            .map_err(|error| Error::system(format!("FRR's `show {what} json` is not JSON: {error}")))
    }

    /// What to call a next hop, whichever of a router's addresses it is.
    fn next_hop_name(&self, router: RouterId, address: Ipv4Addr) -> String {
        let network = self.deployment.network;
        let by_link = || {
            network.arcs().find(|&arc| self.deployment.interface_address(arc) == address).map(|arc| network.tail(arc))
        };
        let owner = if address.is_unspecified() {
            Some(router)
        } else {
            network.routers().find(|&other| network.routers[other].address == address).or_else(by_link)
        };
        owner.map_or_else(|| address.to_string(), |owner| network.name_of(owner).to_owned())
    }

    fn choice(
        &self,
        router: RouterId,
        best: Ipv4Addr,
        others: impl Iterator<Item = Ipv4Addr>,
        as_path: String,
        local_pref: u64,
    ) -> Choice {
        let mut next_hops: Vec<String> =
            others.filter(|&other| other != best).map(|other| self.next_hop_name(router, other)).collect();
        next_hops.sort();
        next_hops.dedup();
        next_hops.insert(0, self.next_hop_name(router, best));
        Choice::Bgp { next_hops, as_path, local_pref }
    }

    fn read_table(&self, router: RouterId, tables: &mut Tables) -> Result<()> {
        let table = self.show(router, "bgpd", "bgp ipv4 unicast")?;
        for (prefix, paths) in table["routes"].as_object().into_iter().flatten() {
            let paths = paths.as_array().map_or(&[][..], Vec::as_slice);
            let next_hop = |path: &Value| {
                path["nexthops"][0]["ip"]
                    .as_str()
                    .and_then(|address| address.parse().ok())
                    .unwrap_or(Ipv4Addr::UNSPECIFIED)
            };
            if let Some(best) = paths.iter().find(|path| path["bestpath"] == true) {
                let others = paths.iter().filter(|path| path["multipath"] == true).map(next_hop);
                let local_pref = best["locPrf"].as_u64().unwrap_or(self.deployment.options.default_local_pref().into());
                tables.insert(
                    (router, values::prefix(prefix)?),
                    self.choice(
                        router,
                        next_hop(best),
                        others,
                        best["path"].as_str().unwrap_or_default().replace(['(', ')'], ""),
                        local_pref,
                    ),
                );
            }
        }
        Ok(())
    }

    /// Whether a router has as many sessions and OSPF neighbours as it should, and a count that grows with each update.
    fn read_health(&self, router: RouterId, stage: usize) -> Result<(bool, u64)> {
        let simulation = &self.timeline.simulation;
        let (epoch, summary) = (simulation.epoch(stage), self.show(router, "bgpd", "bgp ipv4 unicast summary")?);
        let established = summary["peers"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, peer)| peer["state"] == "Established")
            .count();
        let sessions = simulation
            .fabric
            .incoming(&epoch.channels, router)
            .skip(1)
            .filter(|&channel| epoch.channels[channel].up)
            .count();
        let has_neighbours =
            self.has_interior_detail() || self.ospf_neighbours(router)? == epoch.igp.graph.edges(router).len();
        Ok((established == sessions && has_neighbours, summary["tableVersion"].as_u64().unwrap_or(0)))
    }

    /// Those that are full, and have nothing left to be sent again, which could change a path.
    fn ospf_neighbours(&self, router: RouterId) -> Result<usize> {
        let neighbours = self.show(router, "ospfd", "ip ospf neighbor")?;
        let lists = neighbours["neighbors"].as_object().into_iter().flatten();
        let is_full = |adjacency: &&Value| {
            ["nbrState", "state"]
                .iter()
                .any(|key| adjacency[key].as_str().is_some_and(|state| state.starts_with("Full")))
        };
        let is_settled = |adjacency: &&Value| {
            ["linkStateRetransmissionListCounter", "retransmitCounter"]
                .iter()
                .all(|key| adjacency[key].as_u64().unwrap_or(0) == 0)
        };
        Ok(lists.flat_map(|(_, list)| list.as_array().into_iter().flatten()).filter(is_full).filter(is_settled).count())
    }

    pub(super) fn wait(&mut self, stage: usize) -> Result<Tables> {
        let up = &self.timeline.simulation.epoch(stage).state.router_up;
        let routers: Vec<RouterId> = self.deployment.network.routers().filter(|&router| up[router]).collect();
        let (began, mut changed, mut last) = (Instant::now(), Instant::now(), Vec::new());
        let (simulated, mut interior) = (self.simulated_interior(stage)?, Vec::<Observation>::new());
        while changed.elapsed() < if interior.iter().all(Observation::agrees) { QUIET } else { QUIET_IF_DIFFERENT } {
            self.control.check()?;
            std::thread::sleep(Duration::from_millis(200));
            let health = routers.iter().map(|&router| self.read_health(router, stage)).collect::<Result<Vec<_>>>()?;
            let earlier = std::mem::replace(&mut interior, self.compare_interior(stage, &simulated)?);
            if health != last || earlier != interior || health.iter().any(|router| !router.0) {
                (changed, last) = (Instant::now(), health);
            }
            if began.elapsed() > PATIENCE {
                let restless: Vec<RouterId> =
                    routers.iter().zip(&last).filter(|(_, health)| !health.0).map(|pair| *pair.0).collect();
                let culprits = crate::text::some_of(self.deployment.network.names(&restless), 5);
                self.notes.push(format!(
                    "stage {} was not quiet after {} s; routers without all their sessions: {}",
                    stage + 1,
                    PATIENCE.as_secs(),
                    if restless.is_empty() { "none" } else { &culprits }
                ));
                break;
            }
        }
        let mut tables = Tables::new();
        routers.into_iter().try_for_each(|router| self.read_table(router, &mut tables)).map(|()| tables)
    }

    pub(super) fn compare(&self, stage: usize, real: &Tables) -> Vec<Observation> {
        let (simulation, mut simulated) = (&self.timeline.simulation, Tables::new());
        let step = if stage + 1 == simulation.stages() {
            self.timeline.last()
        } else {
            self.timeline.stage_start(stage + 1) - 1
        };
        let (mut run, routers) = (
            simulation.new_run(),
            self.deployment.network.routers().filter(|&router| simulation.epoch(stage).state.router_up[router]),
        );
        for index in 0..simulation.prefixes().len() {
            let tables = self.timeline.state(&mut run, step, index);
            for (router, routes) in routers.clone().map(|router| (router, tables.loc_rib(router))) {
                let Some(best) = routes.first() else { continue };
                let path = super::feeds::flat_path(&best.attributes.path);
                let choice = self.choice(
                    router,
                    best.next_hop,
                    routes.iter().map(|route| route.next_hop),
                    path,
                    best.attributes.local_pref.unwrap_or(0).into(),
                );
                simulated.insert((router, best.prefix), choice);
            }
        }
        let prefixes: std::collections::BTreeSet<Prefix> =
            simulation.prefixes().iter().copied().chain(real.keys().map(|key| key.1)).collect();
        let observe = |key: (RouterId, Prefix)| Observation {
            stage,
            router: key.0,
            prefix: key.1,
            simulated: simulated.get(&key).cloned(),
            real: real.get(&key).cloned(),
        };
        routers.flat_map(|router| prefixes.iter().map(move |&prefix| (router, prefix))).map(observe).collect()
    }
}
