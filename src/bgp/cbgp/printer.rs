//! Putting each `show` together, from the prefixes' answers and the state of the IGP.

use super::{Answer, path};
use crate::bgp::fabric::ChannelId;
use crate::bgp::forwarding::{Forwarding, Hop};
use crate::bgp::simulation::Simulation;
use crate::format::cbgp::{PeerLine, Query, Selector};
use crate::model::{PathElement, Prefix, RouterId};
use crate::text::{join, put, putln};
use std::net::{IpAddr, Ipv4Addr};

pub struct Printer<'a> {
    pub simulation: &'a Simulation,
    pub steps: rustc_hash::FxHashMap<usize, &'a [u32]>,
}

impl Printer<'_> {
    pub(super) fn show<'a>(
        &self,
        stage: usize,
        router: RouterId,
        query: &Query,
        answers: impl Iterator<Item = &'a Answer> + Clone,
        out: &mut String,
    ) {
        let mut lines: Vec<&(Ipv4Addr, Prefix, String)> = answers.clone().flat_map(|answer| &answer.lines).collect();
        let own;
        let which = match query {
            Query::Rib(which) | Query::AdjacentIn(_, which) | Query::AdjacentOut(_, which) => which,
            Query::RoutingTable(which, statics) => {
                own = self.interior_routes(stage, router, *statics);
                // A static route hides an IGP one to the same prefix, and that hides BGP's.
                lines.splice(0..0, own.iter().filter(|line| which.admits(line.1)));
                lines.sort_by_key(|line| (line.1.addr(), line.1.prefix_len()));
                lines.dedup_by_key(|line| line.1);
                which
            }
            Query::Peers(peers) => return self.peers(stage, router, peers, out),
            Query::PacketRoute(address) => return self.packet_route(stage, router, *address, out),
            Query::AsRoute(prefix) => return self.as_route(stage, router, *prefix, out),
            Query::Queue => {
                return putln!(out, "Number of events queued: {}", answers.map(|answer| answer.waiting).sum::<usize>());
            }
        };
        lines.sort_by_key(|line| line.0);
        for group in lines.chunk_by(|a, b| a.0 == b.0) {
            let shown = if matches!(which, Selector::Covering(_)) { &group[group.len() - 1..] } else { group };
            out.extend(shown.iter().map(|line| line.2.as_str()));
        }
    }

    fn interior_routes(&self, stage: usize, router: RouterId, statics: usize) -> Vec<(Ipv4Addr, Prefix, String)> {
        let (network, igp) = (self.simulation.network(), &self.simulation.epoch(stage).igp);
        let fixed = network.routers[router].static_routes.iter().take(statics);
        let mut lines: Vec<_> = fixed
            .map(|route| {
                (
                    Ipv4Addr::UNSPECIFIED,
                    route.prefix,
                    format!("{0}\t{1}\t{1}\t{2}\tSTATIC\n", route.prefix, route.via, route.metric),
                )
            })
            .collect();
        for target in
            network.nodes().filter(|&target| target != router && igp.component[target] == igp.component[router])
        {
            let (prefix, distances) =
                (Prefix::from(IpAddr::from(network.routers[target].address)), igp.distances_to(target));
            let (mut label, mut text) = (prefix.to_string(), String::new());
            for edge in igp.graph.next_hops(router, distances) {
                putln!(text, "{label}\t0.0.0.0\t{}\t{}\tIGP", network.routers[edge.to].address, distances[router]);
                label = " ".repeat(label.len());
            }
            lines.push((Ipv4Addr::UNSPECIFIED, prefix, text));
        }
        lines
    }

    /// The counters include each side's OPEN, as C-BGP's do, but follow our order of messages.
    fn peers(&self, stage: usize, router: RouterId, peers: &[PeerLine], out: &mut String) {
        let (fabric, epoch) = (&self.simulation.fabric, self.simulation.epoch(stage));
        let mut carried = vec![0u64; epoch.channels.len()];
        let mut run = self.simulation.new_run();
        for (&index, steps) in &self.steps {
            for upto in 0..=stage {
                self.simulation.replay(&mut run, index, &[&steps[..upto], &[0]].concat());
                run.advance(self.simulation.context(index, upto), steps[upto], |message| carried[message.channel] += 1);
            }
        }
        for peer in peers {
            let channel: Option<ChannelId> =
                fabric.incoming(epoch, router).find(|&id| fabric.address(epoch.channels[id].from) == peer.address);
            let up = channel.filter(|&id| epoch.channels[id].up);
            let condition = if up.is_some() {
                "ESTABLISHED"
            } else if peer.enabled {
                "ACTIVE"
            } else {
                "IDLE"
            };
            put!(
                out,
                "{}\tAS{}\t{condition}\t{}",
                peer.address,
                peer.asn,
                if up.is_some() { peer.address } else { Ipv4Addr::UNSPECIFIED }
            );
            out.extend((!peer.flags.is_empty()).then(|| format!("\t({})", peer.flags.join(", "))));
            let [sent, received] = up.map_or([0; 2], |id| [epoch.channels[id].back, id].map(|id| carried[id] + 1));
            putln!(out, "\tsnd-seq:{sent}\trcv-seq:{received}");
        }
    }

    fn packet_route(&self, stage: usize, source: RouterId, destination: Ipv4Addr, out: &mut String) {
        let (network, epoch) = (self.simulation.network(), self.simulation.epoch(stage));
        let covering = self.simulation.covering(IpAddr::from(destination).into());
        let forwarding: Forwarding =
            self.simulation.forwarding(&covering, |index| self.steps[&index][..=stage].to_vec());
        let node = |address: Ipv4Addr| network.nodes().find(|&node| network.routers[node].address == address);
        let next = |router: RouterId| {
            let fixed = network.routers[router]
                .static_routes
                .iter()
                .filter(|route| route.prefix.contains(&IpAddr::from(destination)));
            let interior = || {
                epoch
                    .igp
                    .graph
                    .next_hops(router, epoch.igp.distances_to(node(destination)?))
                    .next()
                    .map(|edge| network.routers[edge.to].address)
            };
            let learned = || match *forwarding.hops(router).first()? {
                Hop::Via(next, _) => Some(network.routers[next].address),
                Hop::Out(feed) => Some(self.simulation.fabric.feeds[feed].address),
                Hop::Delivered => None,
            };
            fixed
                .max_by_key(|route| route.prefix.prefix_len())
                .map(|route| route.via)
                .or_else(interior)
                .or_else(learned)
        };
        let mut visited = vec![network.routers[source].address];
        let status = loop {
            let here = visited[visited.len() - 1];
            match node(here).and_then(next) {
                _ if here == destination => break "SUCCESS",
                _ if visited.len() > 255 => break "TOO_LONG",
                Some(address) => visited.push(address),
                None => break "UNREACH",
            }
        };
        putln!(out, "{}\t{destination}\t{status}\t{}\t{}", visited[0], visited.len(), join(&visited, " "));
    }

    fn as_route(&self, stage: usize, source: RouterId, prefix: Prefix, out: &mut String) {
        let network = self.simulation.network();
        let replayed = |index: usize| {
            let mut run = self.simulation.new_run();
            self.simulation.replay(&mut run, index, &self.steps[&index][..=stage]);
            run
        };
        let runs: Vec<_> = self.simulation.covering(prefix).into_iter().map(replayed).collect();
        let next_hop = |router: RouterId| {
            runs.iter().find_map(|run| run.speakers[router].best.map(|best| run.arena.route(best.route).next_hop))
        };
        let (mut ases, mut here, mut status) = (Vec::new(), Some(source), "TOO_LONG");
        for _ in 0..=network.routers.len() {
            let Some((router, next)) = here.and_then(|router| Some((router, next_hop(router)?))) else {
                status = "UNREACHABLE";
                break;
            };
            ases.push(PathElement::Hop(network.asn_of(router)));
            if next == router.into() {
                status = "SUCCESS";
                break;
            }
            here = self.simulation.fabric.router(next);
        }
        ases.dedup();
        putln!(out, "{}\t{prefix}\t{status}\t{}", network.routers[source].address, path(&ases));
    }
}
