//! What the kernels really do: their tables, and the ways that packets take.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use serde_json::Value;

use super::Lab;
use super::observation::{Choice, Observation};
use crate::bgp::{Fate, Forwarding, Hop};
use crate::error::{Error, Result};
use crate::format::{output, values};
use crate::live::probe::{Flow, Plan, Trails};
use crate::live::speaker::PROTOCOL;
use crate::model::{Prefix, RouterId};
use crate::text::{join, putln};

/// Packets go to at most so many prefixes in each stage.
const PROBED_PREFIXES: usize = 24;
/// With so many for each path, the chance that a path gets none is one in 10^10.
const PACKETS_A_PATH: u16 = 24;
const PACKETS_ON_ONE_PATH: u16 = 8;
/// What `ip` calls FRR's protocol number.
const FRR_PROTOCOL: u8 = 186;

/// Sums over the stages.
#[derive(Debug, Clone, Copy, Default)]
pub struct Packets {
    pub sent: u64,
    pub looped: u64,
    /// At a router without a route.
    pub lost: u64,
    /// Each is a router, a prefix and a neighbour that the simulator has it forward to.
    pub paths: u64,
    pub paths_taken: u64,
    pub prefixes: u64,
    pub prefixes_passed_over: u64,
}

fn unreadable(error: &serde_json::Error) -> Error {
    Error::system(format!("the lab's kernels could not be read: {error}"))
}

fn sorted(names: impl IntoIterator<Item = String>) -> Vec<String> {
    names.into_iter().collect::<BTreeSet<_>>().into_iter().collect()
}

impl Lab<'_> {
    fn names_of(&self, hops: impl IntoIterator<Item = Hop>) -> Vec<String> {
        sorted(hops.into_iter().filter_map(|hop| match hop {
            Hop::Delivered => None,
            Hop::Out(feed) => Some(self.deployment.scenario.feeds[feed].address.to_string()),
            Hop::Via(next, _) => Some(self.deployment.network.name_of(next).to_owned()),
        }))
    }

    /// Whether another protocol has the prefix too, which leaves BGP's route out of the kernel or unused.
    fn has_rival(&self, stage: usize, router: RouterId, prefix: Prefix) -> bool {
        let simulation = &self.timeline.simulation;
        simulation
            .epoch(stage)
            .routing(&simulation.fabric)
            .route(router, prefix)
            .is_some_and(|route| !route.hops.is_empty() || route.discard)
    }

    fn read_kernels(&mut self, routers: &[RouterId]) -> Result<BTreeMap<(RouterId, Prefix), Choice>> {
        let (mut script, mut tables) = (String::from(":\n"), BTreeMap::new());
        for &router in routers {
            let protocol = if self.runs_speaker(router) { PROTOCOL } else { FRR_PROTOCOL };
            putln!(script, "inside r{} ip -json route show table all proto {protocol}", router.index());
        }
        let printed = self.sandbox.output(&script, self.control)?;
        for (&router, table) in
            routers.iter().zip(serde_json::Deserializer::from_str(&printed).into_iter::<Vec<Value>>())
        {
            for entry in table.map_err(|error| unreadable(&error))? {
                let hops = entry["nexthops"].as_array().map_or(std::slice::from_ref(&entry), Vec::as_slice);
                let gateways = hops.iter().filter_map(|hop| hop["gateway"].as_str()?.parse().ok());
                let next_hops = sorted(gateways.map(|gateway| self.next_hop_name(router, gateway)));
                let prefix = entry["dst"]
                    .as_str()
                    .filter(|&text| text != "default")
                    .map_or(Ok(Prefix::default()), values::prefix)?;
                tables.extend((!next_hops.is_empty()).then_some(((router, prefix), Choice::Kernel { next_hops })));
            }
        }
        Ok(tables)
    }

    pub(super) fn compare_kernels(&mut self, stage: usize) -> Result<Vec<Observation>> {
        let (timeline, routers) = (self.timeline, self.routers_up(stage));
        let (mut real, mut simulated, mut run) =
            (self.read_kernels(&routers)?, BTreeMap::new(), timeline.simulation.new_run());
        for (index, &prefix) in timeline.simulation.prefixes().iter().enumerate() {
            let tables = timeline.state(&mut run, timeline.stage_end(stage), index);
            for &router in &routers {
                let next_hops = self.names_of(tables.fib(router).into_iter().flat_map(|(_, hops)| hops));
                simulated.extend((!next_hops.is_empty()).then_some(((router, prefix), Choice::Kernel { next_hops })));
            }
        }
        let keys: BTreeSet<(RouterId, Prefix)> = real.keys().chain(simulated.keys()).copied().collect();
        let keys = keys.into_iter().filter(|&(router, prefix)| !self.has_rival(stage, router, prefix));
        let observe = |key: (RouterId, Prefix)| Observation {
            stage,
            router: key.0,
            prefix: key.1,
            simulated: simulated.remove(&key),
            real: real.remove(&key),
        };
        Ok(keys.map(observe).collect())
    }

    /// One that a router would forward, and that nothing longer covers.
    fn address_in(&self, stage: usize, prefix: Prefix) -> Option<Ipv4Addr> {
        let (Prefix::V4(own), simulation) = (prefix, &self.timeline.simulation) else { return None };
        let (first, last) = (own.network().to_bits(), own.broadcast().to_bits());
        let is_fit = |address: &Ipv4Addr| {
            let (host, routing) =
                (Prefix::from(std::net::IpAddr::from(*address)), simulation.epoch(stage).routing(&simulation.fabric));
            let is_longer = |route: &crate::routing::Route| {
                route.prefix.prefix_len() >= prefix.prefix_len() && !route.hops.is_empty()
            };
            !matches!(address.octets(), [0 | 127 | 224.., ..] | [100, 64..=127, ..])
                && simulation.covering(host).first().copied() == simulation.find(prefix)
                && !routing.lookups(host).iter().flatten().any(is_longer)
                && simulation.fabric.feeds.iter().all(|feed| feed.address != *address)
        };
        [first.midpoint(last), first + (last - first) / 5, last - (last - first) / 5]
            .map(Ipv4Addr::from)
            .into_iter()
            .find(is_fit)
    }

    /// Those with the most paths, and how many others there are.
    fn prefixes_to_probe(
        &self,
        stage: usize,
        restless: &BTreeSet<Prefix>,
    ) -> (Vec<(Prefix, Ipv4Addr, Forwarding)>, usize) {
        let all = self.timeline.simulation.prefixes();
        let sample =
            all.iter().step_by(all.len() / (10 * PROBED_PREFIXES) + 1).filter(|prefix| !restless.contains(prefix));
        let with_way = |&prefix: &Prefix| {
            Some((
                prefix,
                self.address_in(stage, prefix)?,
                self.timeline.forwarding(self.timeline.stage_end(stage), prefix),
            ))
        };
        let mut chosen: Vec<_> = sample.filter_map(with_way).collect();
        let paths =
            |way: &Forwarding| self.deployment.network.routers().map(|router| way.hops(router).len()).sum::<usize>();
        chosen.sort_by_cached_key(|one| std::cmp::Reverse(paths(&one.2)));
        chosen.truncate(PROBED_PREFIXES);
        let others = all.len() - chosen.len();
        (chosen, others)
    }

    fn send(&mut self, flows: Vec<Flow>) -> Result<Trails> {
        let routers = self.deployment.network.nodes().map(|router| format!("r{}", router.index()));
        let namespaces =
            routers.chain((0..self.deployment.scenario.feeds.len()).map(|feed| format!("f{feed}"))).collect();
        let plan = serde_json::to_string(&Plan { namespaces, flows }).map_err(Error::system)?;
        output::write(&self.sandbox.path().join("packets.json"), &plan)?;
        // A node of another network has no namespace, and gets an empty one to keep the others' places.
        let absent = self
            .deployment
            .network
            .nodes()
            .filter(|&node| self.deployment.network.routers().all(|router| router != node));
        let blanks =
            join(absent.map(|node| format!("[ -e /run/netns/r{0} ] || ip netns add r{0}\n", node.index())), "");
        let script = format!("{blanks}{} lab-packets \"$lab/packets.json\"", super::speakers::program()?);
        serde_json::from_str(&self.sandbox.output(&script, self.control)?).map_err(|error| unreadable(&error))
    }

    /// A packet's way ends at a feed, or at a router that has the prefix itself.
    fn fate_of(&self, source: RouterId, trail: &[usize], way: &Forwarding) -> Fate {
        let routers = self.deployment.network.routers.len();
        for (at, &entered) in trail.iter().enumerate() {
            if entered >= routers || way.hops(RouterId::new(entered)).contains(&Hop::Delivered) {
                return Fate::Delivered;
            } else if entered == source.index() || trail[..at].contains(&entered) {
                return Fate::Loop;
            }
        }
        Fate::BlackHole
    }

    /// Sends packets with many ports from every router that has a route.
    pub(super) fn compare_packets(
        &mut self,
        stage: usize,
        restless: &BTreeSet<Prefix>,
        sums: &mut Packets,
    ) -> Result<Vec<Observation>> {
        let ((chosen, others), mut flows, mut senders) =
            (self.prefixes_to_probe(stage, restless), Vec::new(), Vec::new());
        (sums.prefixes, sums.prefixes_passed_over) =
            (sums.prefixes + chosen.len() as u64, sums.prefixes_passed_over + others as u64);
        for (prefix, to, way) in &chosen {
            for router in
                self.routers_up(stage).into_iter().filter(|&router| !way.hops(router).contains(&Hop::Delivered))
            {
                let packets = match way.hops(router).len() {
                    0 => continue,
                    1 => PACKETS_ON_ONE_PATH,
                    paths => PACKETS_A_PATH * paths.min(256) as u16,
                };
                flows.push(Flow { from: router.index(), to: *to, packets });
                senders.push((router, *prefix, way));
            }
        }
        let (trails, routers) = (self.send(flows)?, self.deployment.network.routers.len());
        let observe = |((router, prefix, way), trails): ((RouterId, Prefix, &Forwarding), Vec<Vec<usize>>)| {
            let first_hop = |trail: &Vec<usize>| match trail.first()?.checked_sub(routers) {
                Some(feed) => Some(self.deployment.scenario.feeds[feed].address.to_string()),
                None => Some(self.deployment.network.name_of(RouterId::new(trail[0])).to_owned()),
            };
            let fates: Vec<Fate> = trails.iter().map(|trail| self.fate_of(router, trail, way)).collect();
            let (meant, taken) =
                (self.names_of(way.hops(router).iter().copied()), sorted(trails.iter().filter_map(first_hop)));
            let with = |wanted: Fate| fates.iter().filter(|&&fate| fate == wanted).count() as u64;
            (sums.sent, sums.looped, sums.lost) =
                (sums.sent + fates.len() as u64, sums.looped + with(Fate::Loop), sums.lost + with(Fate::BlackHole));
            sums.paths += meant.len() as u64;
            sums.paths_taken += meant.iter().filter(|name| taken.contains(name)).count() as u64;
            let simulated = Some(Choice::Packets { next_hops: meant, fate: way.fate(router) });
            let real =
                Some(Choice::Packets { next_hops: taken, fate: fates.into_iter().max().unwrap_or(Fate::BlackHole) });
            Observation { stage, router, prefix, simulated, real }
        };
        Ok(senders.into_iter().zip(trails).map(observe).collect())
    }
}
