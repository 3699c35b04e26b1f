//! Following packets and BGP next hops from router to router: `record-route`, `ping` and `traceroute`.

use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashMap;

use crate::bgp::fabric::NodeId;
use crate::bgp::forwarding::Hop;
use crate::bgp::simulation::Simulation;
use crate::format::cbgp::Probe;
use crate::model::{Asn, Cost, Prefix, RouterId};
use crate::text::{join, put, putln};

const TIME_EXCEEDED: &str = "icmp error (time-exceeded)";

/// A router's best route to one prefix.
#[derive(Debug, Clone, Copy)]
struct Best {
    next_hop: NodeId,
    /// The neighbour that packets go to.
    via: Option<Ipv4Addr>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum End {
    Arrived,
    NoRoute,
    TimeExceeded,
    Looped,
}

pub struct Packets<'a> {
    simulation: &'a Simulation,
    pub steps: FxHashMap<usize, &'a [u32]>,
    nodes: FxHashMap<Ipv4Addr, RouterId>,
    /// Each router's best route, by stage and prefix, once it has been needed.
    tables: FxHashMap<(usize, usize), Vec<Option<Best>>>,
}

impl<'a> Packets<'a> {
    pub fn new(simulation: &'a Simulation, steps: FxHashMap<usize, &'a [u32]>) -> Self {
        let network = simulation.network();
        let nodes = network.nodes().map(|node| (network.routers[node].address, node)).collect();
        Self { simulation, steps, nodes, tables: FxHashMap::default() }
    }

    fn best(&mut self, stage: usize, index: usize, router: RouterId) -> Option<Best> {
        let (simulation, steps) = (self.simulation, self.steps[&index]);
        let replay = || {
            let (network, mut run) = (simulation.network(), simulation.new_run());
            simulation.replay(&mut run, index, &steps[..=stage]);
            let tables = simulation.state(&mut run, index, stage);
            let best = |router: RouterId| {
                let (best, mut hops) = (tables.run.speakers[router].best?, Vec::new());
                tables.next_hops(router, &best, &mut hops);
                let via = hops.into_iter().min().and_then(|hop| match hop {
                    Hop::Via(next, _) => Some(network.routers[next].address),
                    Hop::Out(feed) => Some(simulation.fabric.feeds[feed].address),
                    Hop::Delivered => None,
                });
                Some(Best { next_hop: tables.run.arena.route(best.route).next_hop, via })
            };
            network.nodes().map(best).collect()
        };
        self.tables.entry((stage, index)).or_insert_with(replay)[router]
    }

    /// The longest of the prefixes that cover `destination` to which the router has a route.
    fn longest(&mut self, stage: usize, router: RouterId, destination: Prefix) -> Option<(Prefix, Best)> {
        let prefixes = self.simulation.prefixes();
        let mut covering = self.simulation.covering(destination).into_iter();
        covering.find_map(|index| Some((prefixes[index], self.best(stage, index, router)?)))
    }

    /// By longest match. Of equally long routes a static one wins, then the IGP's.
    fn next(&mut self, stage: usize, router: RouterId, destination: Ipv4Addr) -> Option<Ipv4Addr> {
        let (network, epoch) = (self.simulation.network(), self.simulation.epoch(stage));
        let learned = self.longest(stage, router, IpAddr::from(destination).into());
        let learned = learned.map(|(prefix, best)| (prefix.prefix_len(), best.via));
        let interior = self.nodes.get(&destination).and_then(|&target| {
            let edge = epoch.igp.graph.next_hops(router, epoch.igp.distances_to(target)).next()?;
            Some((32, Some(network.routers[edge.to].address)))
        });
        let is_up = |via: Ipv4Addr| {
            let to_neighbour =
                |&other: &RouterId| network.arcs_between(router, other).all(|arc| epoch.state.link_up[arc.link()]);
            self.nodes.get(&via).is_none_or(to_neighbour)
        };
        let fixed = network.routers[router].plain_static_routes();
        let fixed = fixed.filter(|(route, _)| route.prefix.contains(&IpAddr::from(destination)));
        let fixed = fixed.map(|(route, via)| (route.prefix.prefix_len(), is_up(via).then_some(via)));
        learned.into_iter().chain(interior).chain(fixed).max_by_key(|route| route.0)?.1
    }

    /// The addresses that a packet passes, its source first, and how its way ends.
    fn follow(&mut self, stage: usize, source: Ipv4Addr, probe: &Probe) -> (Vec<Ipv4Addr>, End) {
        let mut visited = vec![source];
        loop {
            let (here, earlier) = (visited[visited.len() - 1], &visited[..visited.len() - 1]);
            if here == probe.destination {
                return (visited, End::Arrived);
            } else if probe.stops_at_loop && earlier.contains(&here) {
                return (visited, End::Looped);
            } else if earlier.len() >= probe.ttl.into() {
                return (visited, End::TimeExceeded);
            }
            match self.nodes.get(&here).copied().and_then(|router| self.next(stage, router, probe.destination)) {
                Some(next) => visited.push(next),
                None => return (visited, End::NoRoute),
            }
        }
    }

    fn address(&self, router: RouterId) -> Ipv4Addr {
        self.simulation.network().routers[router].address
    }

    fn arrives(&mut self, stage: usize, from: Ipv4Addr, destination: Ipv4Addr) -> bool {
        let probe = Probe { destination, prefix: None, ttl: u8::MAX, stops_at_loop: true, delay: false, weight: false };
        self.follow(stage, from, &probe).1 == End::Arrived
    }

    pub fn reaches(&mut self, stage: usize, router: RouterId, other: Ipv4Addr, and_back: bool) -> bool {
        let own = self.address(router);
        self.arrives(stage, own, other) && (!and_back || self.arrives(stage, other, own))
    }

    pub fn put_route(&mut self, stage: usize, router: RouterId, probe: &Probe, out: &mut String) {
        let (visited, end) = self.follow(stage, self.address(router), probe);
        let status = match end {
            End::Arrived => "SUCCESS",
            End::Looped => "LOOP",
            End::NoRoute | End::TimeExceeded => "UNREACH",
        };
        let target = probe.prefix.map_or(probe.destination.to_string(), |prefix| prefix.to_string());
        put!(out, "{}\t{target}\t{status}\t{}\t{}", visited[0], visited.len(), join(&visited, " "));
        let (network, working) = (self.simulation.network(), &self.simulation.epoch(stage).state);
        let arc =
            |pair: &[Ipv4Addr]| network.arcs_between(*self.nodes.get(&pair[0])?, *self.nodes.get(&pair[1])?).next();
        let arcs = || visited.windows(2).filter_map(arc);
        if probe.delay {
            put!(
                out,
                "\tdelay:{}",
                arcs().filter_map(|arc| network.direction(arc).delay).fold(0.0, |sum, delay| sum + delay)
            );
        }
        if probe.weight {
            let weighted = arcs().filter(|arc| network.runs_igp(arc.link()));
            put!(out, "\tweight:{}", weighted.fold(Cost::ZERO, |sum, arc| sum + working.metrics[arc]));
        }
        out.push('\n');
    }

    /// Who answers an echo request, and what C-BGP says of the outcome.
    fn echo(&mut self, stage: usize, router: RouterId, probe: &Probe) -> (Option<Ipv4Addr>, &'static str) {
        let (visited, end) = self.follow(stage, self.address(router), probe);
        let last = visited[visited.len() - 1];
        match end {
            End::NoRoute if visited.len() == 1 => (None, "host unreachable"),
            _ if !self.arrives(stage, last, visited[0]) => (None, "no reply"),
            End::Arrived => (Some(last), "reply"),
            End::NoRoute => (Some(last), "icmp error (host-unreachable)"),
            End::TimeExceeded | End::Looped => (Some(last), TIME_EXCEEDED),
        }
    }

    pub fn put_ping(&mut self, stage: usize, router: RouterId, probe: &Probe, out: &mut String) {
        match self.echo(stage, router, probe) {
            (Some(from), outcome) => putln!(out, "ping: {outcome} from {from}"),
            (None, outcome) => putln!(out, "ping: {outcome}"),
        }
    }

    pub fn put_traceroute(&mut self, stage: usize, router: RouterId, probe: &Probe, out: &mut String) {
        for ttl in 1..=probe.ttl {
            let (from, outcome) = self.echo(stage, router, &Probe { ttl, ..*probe });
            let from = from.map_or("*".to_owned(), |address| address.to_string());
            putln!(out, "{ttl:3}\t{from} ({from})\t{outcome}");
            if outcome != TIME_EXCEEDED {
                break;
            }
        }
    }

    /// C-BGP's word for how it ends, and the AS of each router that the BGP next hops lead through.
    pub fn as_route(
        &mut self,
        stage: usize,
        source: RouterId,
        prefix: Prefix,
        exact: bool,
    ) -> (&'static str, Vec<Asn>) {
        let (network, mut ases, mut here) = (self.simulation.network(), Vec::new(), Some(source));
        for _ in 0..=network.routers.len() {
            let route = here.and_then(|router| Some((router, self.longest(stage, router, prefix)?)));
            let Some((router, (_, best))) = route.filter(|(_, (matched, _))| !exact || *matched == prefix) else {
                return ("UNREACHABLE", ases);
            };
            ases.push(network.asn_of(router));
            if best.next_hop == router.into() {
                return ("SUCCESS", ases);
            }
            here = self.simulation.fabric.router(best.next_hop);
        }
        ("TOO_LONG", ases)
    }
}
