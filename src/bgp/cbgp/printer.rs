//! Putting each `show` together, from the prefixes' answers and the state of the IGP.

use std::cmp::Reverse;
use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashMap;

use super::Show;
use super::answer::{Answer, RULES, Row, decision};
use super::packets::Packets;
use crate::bgp::fabric::ChannelId;
use crate::bgp::simulation::Simulation;
use crate::format::cbgp::{PeerLine, Query, Selector};
use crate::model::{Prefix, RouteSource, RouterId};
use crate::routing::Routing;
use crate::text::{join, put, putln};

pub struct Printer<'a> {
    simulation: &'a Simulation,
    pub packets: Packets<'a>,
    /// The messages on each channel up to the end of a stage, for the stage that was last asked about.
    carried: Option<(usize, Vec<u64>)>,
}

/// C-BGP walks its tries children first, so a prefix comes after all that it contains.
fn trie_order(prefix: Prefix) -> impl Ord {
    (prefix.broadcast(), Reverse(prefix.prefix_len()))
}

fn put_rows(mut rows: Vec<&Row>, which: Selector, out: &mut String) {
    rows.sort_by_key(|row| (row.peer, trie_order(row.prefix)));
    for group in rows.chunk_by(|a, b| a.peer == b.peer) {
        let shown = if matches!(which, Selector::Covering(_)) { &group[..1] } else { group };
        out.extend(shown.iter().map(|row| row.text.as_str()));
    }
}

/// A route where there are interfaces. C-BGP has no connected routes: a router's own subnets are the IGP's, if any.
fn route_lines(routing: &Routing, router: RouterId, prefix: Prefix) -> Option<String> {
    let (network, candidates) = (&routing.network, routing.candidates(router, prefix));
    let route = candidates.iter().find(|route| route.source != RouteSource::Connected)?;
    let own = &network.routers[router];
    if prefix.prefix_len() == 32 && (own.holds(prefix.addr()) || prefix.addr() == own.address) {
        return None;
    }
    let kind = if route.source == RouteSource::Static { "STATIC" } else { "IGP" };
    let on_subnet = candidates.iter().find(|route| route.source == RouteSource::Connected);
    let hops = on_subnet.filter(|_| route.hops.is_empty()).map_or(&route.hops, |connected| &connected.hops);
    let (mut label, mut text) = (prefix.to_string(), String::new());
    for hop in hops {
        let interface = hop.interface.map(|id| &own.interfaces[id]);
        let outgoing = interface.and_then(|interface| interface.addresses.first()).map(Prefix::addr).or(hop.address)?;
        // The IGP names a gateway only on a subnet, whose interfaces the reader names after their type.
        let is_named = route.source == RouteSource::Static || interface.is_some_and(|own| own.name.starts_with("ptmp"));
        let gateway = hop.address.filter(|_| is_named).unwrap_or(Ipv4Addr::UNSPECIFIED.into());
        putln!(text, "{label}\t{gateway}\t{outgoing}\t{}\t{kind}", route.metric);
        label = " ".repeat(label.len());
    }
    Some(text)
}

fn put_statistics(peers: &[PeerLine], answers: &[&Answer], out: &mut String) {
    let sum = |part: &dyn Fn(&Answer) -> usize| answers.iter().map(|answer| part(answer)).sum::<usize>();
    let by_rule: Vec<usize> = (0..=RULES.len()).map(|rule| sum(&|answer| answer.by_rule[rule])).collect();
    putln!(out, "num-peers: {}\nnum-networks: {}", peers.len(), sum(&|answer| answer.count));
    putln!(out, "num-best: {}\nrule-stats: {}\nnum-prefixes/peer:", by_rule.iter().sum::<usize>(), join(&by_rule, " "));
    for PeerLine { address, asn, .. } in peers {
        let [best, all] = [0, 1].map(|at| sum(&|answer| answer.by_peer.get(address).map_or(0, |counts| counts[at])));
        putln!(out, "AS{asn}:{address}: {best} / {all}");
    }
}

impl<'a> Printer<'a> {
    /// `steps` has each stage's messages for the prefixes that will be played again.
    pub fn new(simulation: &'a Simulation, steps: FxHashMap<usize, &'a [u32]>) -> Self {
        Self { simulation, packets: Packets::new(simulation, steps), carried: None }
    }

    /// False if the query is a check, and it fails.
    pub(super) fn show(&mut self, show: &Show<'_>, answers: &[&Answer], out: &mut String) -> bool {
        let (&Show { stage, router, query, .. }, network) = (show, self.simulation.network());
        let mut rows: Vec<&Row> = answers.iter().flat_map(|answer| &answer.rows).collect();
        let (count, asn) = (answers.iter().map(|answer| answer.count).sum::<usize>(), network.asn_of(router));
        let id = format!("AS{asn}:{}", network.routers[router].address);
        match query {
            Query::Rib(which) | Query::AdjacentIn(_, which) | Query::AdjacentOut(_, which) => {
                put_rows(rows, *which, out);
            }
            Query::Networks => put_rows(rows, Selector::All, out),
            Query::RoutingTable(which, statics) => {
                // A static route hides an IGP one to the same prefix, and that hides BGP's.
                let own = self.interior_routes(stage, router, *statics);
                rows.splice(0..0, own.iter().filter(|row| which.admits(row.prefix)));
                rows.sort_by_key(|row| row.prefix);
                rows.dedup_by_key(|row| row.prefix);
                put_rows(rows, *which, out);
            }
            Query::Peers(peers) => self.put_peers(stage, router, peers, out),
            Query::Sessions(peers) => {
                for peer in peers {
                    let [sent, received] = self.sequence_numbers(stage, router, peer).unwrap_or_default();
                    putln!(out, "{id}\t{}\t{sent}\t{received}", peer.address);
                }
            }
            Query::Statistics(peers) => put_statistics(peers, answers, out),
            Query::Decision(prefix) => {
                putln!(out, "Debug Decision Process\n----------------------\nAS{asn}, {id}, {prefix}\n");
                out.push_str(&rows.first().map_or_else(|| decision(&[], |_, _| (), router), |row| row.text.clone()));
            }
            Query::PacketRoute(probe) => self.packets.put_route(stage, router, probe, out),
            Query::Ping(probe) => self.packets.put_ping(stage, router, probe, out),
            Query::Traceroute(probe) => self.packets.put_traceroute(stage, router, probe, out),
            &Query::AsRoute { prefix, exact, keeps_repeats } => {
                let (status, mut ases) = self.packets.as_route(stage, router, prefix, exact);
                ases.dedup_by(|a, b| a == b && !keeps_repeats);
                let path = if ases.is_empty() { "null".to_owned() } else { join(ases, " ") };
                putln!(out, "{}\t{prefix}\t{status}\t{path}", network.routers[router].address);
            }
            Query::Queue => putln!(out, "Number of events queued: {count}"),
            Query::HasRoute { .. } => {
                put_rows(rows, Selector::All, out);
                return count > 0;
            }
            Query::PeersReachable(peers) => return self.check_peers(show, &id, peers, out),
            Query::NetworksReachable(prefixes) => {
                let before = out.len();
                for &prefix in prefixes {
                    if self.packets.as_route(stage, router, prefix, false).0 != "SUCCESS" {
                        putln!(out, "Assert: {id} can not reach {prefix}");
                    }
                }
                return out.len() == before;
            }
        }
        true
    }

    fn check_peers(&mut self, show: &Show<'_>, id: &str, peers: &[PeerLine], out: &mut String) -> bool {
        let mut holds = true;
        putln!(out, "check router {id}");
        for PeerLine { address, asn, is_virtual, .. } in peers {
            putln!(out, "\tcheck peer AS{asn}:{address}");
            // A virtual peer need not have a route back.
            if !self.packets.reaches(show.stage, show.router, *address, !is_virtual) {
                putln!(out, "Assert: {id}'s peer {address} is not reachable");
                holds = false;
            }
        }
        holds
    }

    fn interior_routes(&self, stage: usize, router: RouterId, statics: usize) -> Vec<Row> {
        let (network, igp) = (self.simulation.network(), &self.simulation.epoch(stage).igp);
        let row = |prefix: Prefix, text: String| Row { peer: Ipv4Addr::UNSPECIFIED, prefix, text };
        if let Some(routing) = igp.routing() {
            let listed =
                routing.prefixes().filter_map(|prefix| Some(row(prefix, route_lines(routing, router, prefix)?)));
            return listed.collect();
        }
        let mut rows = Vec::new();
        for (route, via) in network.routers[router].plain_static_routes().take(statics) {
            rows.push(row(route.prefix, format!("{0}\t{1}\t{1}\t{2}\tSTATIC\n", route.prefix, via, route.metric)));
        }
        for target in network.nodes().filter(|&target| target != router && igp.has_route(router, target)) {
            let (prefix, distances) =
                (Prefix::from(IpAddr::from(network.routers[target].address)), igp.distances_to(target));
            let (mut label, mut text) = (prefix.to_string(), String::new());
            for edge in igp.next_hops(router, target) {
                putln!(text, "{label}\t0.0.0.0\t{}\t{}\tIGP", network.routers[edge.to].address, distances[router]);
                label = " ".repeat(label.len());
            }
            rows.push(row(prefix, text));
        }
        rows
    }

    fn count_messages(&self, stage: usize) -> Vec<u64> {
        let mut carried = vec![0; self.simulation.epoch(stage).channels.len()];
        let mut run = self.simulation.new_run();
        for (&index, steps) in &self.packets.steps {
            for upto in 0..=stage {
                self.simulation.replay(&mut run, index, &[&steps[..upto], &[0]].concat());
                run.advance(self.simulation.context(index, upto), steps[upto], |message| carried[message.channel] += 1);
            }
        }
        carried
    }

    /// The channel from a peer, if the session is up.
    fn channel_from(&self, stage: usize, router: RouterId, peer: &PeerLine) -> Option<ChannelId> {
        let (fabric, channels) = (&self.simulation.fabric, &self.simulation.epoch(stage).channels);
        let is_peers = |&id: &ChannelId| channels[id].up && fabric.sender_address(channels, id) == peer.address;
        fabric.incoming(channels, router).find(is_peers)
    }

    /// The messages sent and received, if the session is up. They include each side's OPEN, as C-BGP's do, but follow
    /// our order of messages.
    fn sequence_numbers(&mut self, stage: usize, router: RouterId, peer: &PeerLine) -> Option<[u64; 2]> {
        let (epoch, inward) = (self.simulation.epoch(stage), self.channel_from(stage, router, peer)?);
        if self.carried.as_ref().is_none_or(|counted| counted.0 != stage) {
            self.carried = Some((stage, self.count_messages(stage)));
        }
        self.carried.as_ref().map(|(_, carried)| [epoch.channels[inward].back, inward].map(|id| carried[id] + 1))
    }

    fn put_peers(&mut self, stage: usize, router: RouterId, peers: &[PeerLine], out: &mut String) {
        for peer in peers {
            let numbers = self.sequence_numbers(stage, router, peer);
            let (condition, id) = match self.channel_from(stage, router, peer) {
                Some(id) => {
                    ("ESTABLISHED", self.simulation.fabric.address(self.simulation.epoch(stage).channels[id].from))
                }
                None if peer.enabled => ("ACTIVE", Ipv4Addr::UNSPECIFIED),
                None => ("IDLE", Ipv4Addr::UNSPECIFIED),
            };
            put!(out, "{}\tAS{}\t{condition}\t{id}", peer.address, peer.asn);
            out.extend((!peer.flags.is_empty()).then(|| format!("\t({})", peer.flags.join(", "))));
            let [sent, received] = numbers.unwrap_or_default();
            putln!(out, "\tsnd-seq:{sent}\trcv-seq:{received}");
        }
    }
}
