//! Reading the real routers' tables once they are quiet, and setting them beside the simulator's.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::Lab;
use super::observation::{Choice, Observation};
use super::replay::quiet_time;
use super::vty::tell;
use crate::error::{Error, Result};
use crate::format::values;
use crate::live::speaker::remote::Question;
use crate::model::{Prefix, RouterId, Source, flat_path_text};
use crate::text::{join, some_of};

/// How long to wait for quiet, and how long where the simulator says that none comes.
const PATIENCE: Duration = Duration::from_secs(90);
const PATIENCE_WITH_FLAPPING: Duration = Duration::from_secs(20);
/// Of records. Without MRAI, routers that flap write so much in seconds.
const FLOOD: u64 = 20 << 20;
const BETWEEN_GLIMPSES: Duration = Duration::from_secs(1);

/// How long routers whose tables differ from ours may be at rest, before that counts. Their timers are that slow.
const QUIET_IF_DIFFERENT: Duration = Duration::from_secs(20);

pub type Tables = BTreeMap<(RouterId, Prefix), Choice>;

/// FRR's `(1) 2 {3,4}` as [`flat_path_text`] has it.
fn flattened(path: &str) -> String {
    join(path.split(' ').filter_map(|part| part.trim_matches(['(', ')', '{', '}']).split(',').next()), " ")
}

impl Lab<'_> {
    pub(super) fn routers_up(&self, stage: usize) -> Vec<RouterId> {
        let up = &self.timeline.simulation.epoch(stage).state.router_up;
        self.deployment.network.routers().filter(|&router| up[router]).collect()
    }

    pub(super) fn show(&self, router: RouterId, daemon: &str, what: &str) -> Result<Value> {
        let text = tell(&self.socket(Source::Router(router), daemon), &[format!("show {what} json")])?;
        serde_json::from_str(if text.trim().is_empty() { "{}" } else { &text })
            .map_err(|error| Error::system(format!("FRR's `show {what} json` is not JSON: {error}")))
    }

    /// What to call a next hop, whichever of a router's addresses it is.
    pub(super) fn next_hop_name(&self, router: RouterId, address: Ipv4Addr) -> String {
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

    fn read_speaker(&self, router: RouterId, tables: &mut Tables) -> Result<()> {
        for same in self.ask(router, Question::Routes)?.routes.chunk_by(|a, b| a.prefix == b.prefix) {
            let mut next_hops = same
                .iter()
                .filter_map(|route| if let IpAddr::V4(address) = route.next_hop { Some(address) } else { None });
            let (best, path) = (next_hops.next().unwrap_or(Ipv4Addr::UNSPECIFIED), same[0].path.clone());
            tables.insert(
                (router, values::prefix(&same[0].prefix)?),
                self.choice(router, best, next_hops, path, same[0].local_pref.into()),
            );
        }
        Ok(())
    }

    fn read_table(&self, router: RouterId, tables: &mut Tables) -> Result<()> {
        if self.runs_speaker(router) {
            return self.read_speaker(router, tables);
        }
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
                        flattened(best["path"].as_str().unwrap_or_default()),
                        local_pref,
                    ),
                );
            }
        }
        Ok(())
    }

    /// How many are up, and a count that grows with each update.
    fn read_sessions(&self, router: RouterId) -> Result<(usize, u64)> {
        if self.runs_speaker(router) {
            return self.ask(router, Question::Health).map(|answer| (answer.sessions_up, answer.version));
        }
        let summary = self.show(router, "bgpd", "bgp ipv4 unicast summary")?;
        let peers = summary["peers"].as_object().into_iter().flatten();
        Ok((
            peers.filter(|(_, peer)| peer["state"] == "Established").count(),
            summary["tableVersion"].as_u64().unwrap_or(0),
        ))
    }

    /// Whether a router has as many sessions and OSPF neighbours as it should, and a count that grows with each update.
    fn read_health(&self, router: RouterId, stage: usize) -> Result<(bool, u64)> {
        let simulation = &self.timeline.simulation;
        let (epoch, (established, version)) = (simulation.epoch(stage), self.read_sessions(router)?);
        let sessions = simulation
            .fabric
            .incoming(&epoch.channels, router)
            .skip(1)
            .filter(|&channel| epoch.channels[channel].up)
            .count();
        let has_neighbours =
            self.has_interior_detail() || self.ospf_neighbours(router)? == epoch.igp.graph.edges(router).len();
        Ok((established == sessions && has_neighbours, version))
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

    fn recorded_bytes(&self) -> u64 {
        self.deployment
            .network
            .routers()
            .filter_map(|router| self.record_of(router).metadata().ok())
            .map(|file| file.len())
            .sum()
    }

    fn note_on_missing_sessions(&self, stage: usize, routers: &[RouterId], health: &[(bool, u64)]) -> String {
        let lacking: Vec<RouterId> =
            routers.iter().zip(health).filter(|(_, health)| !health.0).map(|pair| *pair.0).collect();
        let (names, seconds) = (some_of(self.deployment.network.names(&lacking), 5), PATIENCE.as_secs());
        format!("stage {} was not quiet after {seconds} s; routers without all their sessions: {names}", stage + 1)
    }

    /// Returns whether the routers fell quiet. Until they have their sessions, the time for flapping does not run.
    pub(super) fn wait(&mut self, stage: usize, only_for_sessions: bool) -> Result<bool> {
        let (routers, quiet) = (self.routers_up(stage), quiet_time(&self.deployment.options));
        let usual = if self.timeline.outcome.converged() {
            PATIENCE.max(quiet * 10)
        } else {
            PATIENCE_WITH_FLAPPING.max(quiet * 4)
        };
        let patience = if only_for_sessions && !self.timeline.outcome.converged() {
            Duration::ZERO
        } else {
            self.seconds.unwrap_or(usual)
        };
        let (began, flood) = (Instant::now(), self.recorded_bytes() + FLOOD);
        let (mut changed, mut glimpsed, mut healthy_since, mut last) = (began, began, None, Vec::new());
        let (simulated, mut interior) = (self.simulated_interior(stage)?, Vec::<Observation>::new());
        while changed.elapsed() < if interior.iter().all(Observation::agrees) { quiet } else { QUIET_IF_DIFFERENT } {
            self.control.check()?;
            std::thread::sleep(Duration::from_millis(200));
            let health = routers.iter().map(|&router| self.read_health(router, stage)).collect::<Result<Vec<_>>>()?;
            let earlier = std::mem::replace(&mut interior, self.compare_interior(stage, &simulated)?);
            let (is_healthy, has_changed) =
                (health.iter().all(|router| router.0), health != last || earlier != interior);
            healthy_since = healthy_since.or(is_healthy.then(Instant::now));
            if has_changed || !is_healthy {
                (changed, last) = (Instant::now(), health);
            }
            if glimpsed.elapsed() > BETWEEN_GLIMPSES {
                self.give_glimpse()?;
                glimpsed = Instant::now();
            }
            if !is_healthy && began.elapsed() > PATIENCE {
                self.notes.push(self.note_on_missing_sessions(stage, &routers, &last));
                break;
            }
            let is_over =
                healthy_since.is_some_and(|since| since.elapsed() >= patience) || self.recorded_bytes() > flood;
            if is_healthy && has_changed && is_over {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn read_tables(&self, stage: usize) -> Result<Tables> {
        let mut tables = Tables::new();
        self.routers_up(stage).into_iter().try_for_each(|router| self.read_table(router, &mut tables)).map(|()| tables)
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
                let path = flat_path_text(&best.attributes.path);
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
