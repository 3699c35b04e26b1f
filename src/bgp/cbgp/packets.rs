//! Following packets and BGP next hops from router to router: `record-route`, `ping` and `traceroute`.

use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashMap;

use crate::bgp::fabric::NodeId;
use crate::bgp::forwarding::Hop;
use crate::bgp::simulation::Simulation;
use crate::format::cbgp::Probe;
use crate::model::{ArcId, Asn, Cost, Prefix, RouterId};
use crate::text::{join, put, putln};

const TIME_EXCEEDED: &str = "icmp error (time-exceeded)";

/// With `--ecmp`, no more ways than these are printed.
const MOST_WAYS: usize = 10_000;

/// A router's best route to one prefix.
#[derive(Debug, Clone)]
struct Best {
    next_hop: NodeId,
    steps: Vec<Step>,
}

/// Where a packet goes from a router.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    /// The next node's own address.
    to: Ipv4Addr,
    arc: Option<ArcId>,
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
    pub disabled: Vec<ArcId>,
    nodes: FxHashMap<Ipv4Addr, RouterId>,
    /// Each router's best route, by stage and prefix, once it has been needed.
    tables: FxHashMap<(usize, usize), Vec<Option<Best>>>,
}

impl<'a> Packets<'a> {
    pub fn new(simulation: &'a Simulation, steps: FxHashMap<usize, &'a [u32]>) -> Self {
        let network = simulation.network();
        let nodes = network.nodes().map(|node| (network.routers[node].address, node)).collect();
        Self { simulation, steps, disabled: Vec::new(), nodes, tables: FxHashMap::default() }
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
                hops.sort_unstable();
                let step = |hop: Hop| match hop {
                    Hop::Via(next, link) => {
                        let arc = link.arcs().into_iter().find(|&arc| network.tail(arc) == router);
                        Some(Step { to: network.routers[next].address, arc })
                    }
                    Hop::Out(feed) => {
                        let address = simulation.fabric.feeds[feed].address;
                        let owner = network.routers.iter().find(|node| node.holds(address.into()));
                        Some(Step { to: owner.map_or(address, |owner| owner.address), arc: None })
                    }
                    Hop::Delivered => None,
                };
                let next_hop = tables.run.arena.route(best.route).next_hop;
                Some(Best { next_hop, steps: hops.into_iter().filter_map(step).collect() })
            };
            network.nodes().map(best).collect()
        };
        self.tables.entry((stage, index)).or_insert_with(replay)[router].clone()
    }

    /// The longest of the prefixes that cover `destination` to which the router has a route.
    fn longest(&mut self, stage: usize, router: RouterId, destination: Prefix) -> Option<(Prefix, Best)> {
        let prefixes = self.simulation.prefixes();
        let mut covering = self.simulation.covering(destination).into_iter();
        covering.find_map(|index| Some((prefixes[index], self.best(stage, index, router)?)))
    }

    fn step(&self, arc: ArcId) -> Step {
        Step { to: self.address(self.simulation.network().head(arc)), arc: Some(arc) }
    }

    /// The routes other than BGP's that match, each with its length. Of equally long ones, the last wins.
    fn interior(&self, stage: usize, router: RouterId, destination: Ipv4Addr) -> Vec<(u8, Vec<Step>)> {
        let (network, epoch, address) = (self.simulation.network(), self.simulation.epoch(stage), destination.into());
        if let Some(routing) = epoch.igp.routing() {
            let steps = |route| routing.arcs(router, route, address).into_iter().map(|arc| self.step(arc)).collect();
            let route = routing.lookup(router, address.into());
            return route.iter().map(|route| (route.prefix.prefix_len(), steps(route))).collect();
        }
        let edges = self.nodes.get(&destination).into_iter().flat_map(|&target| epoch.igp.next_hops(router, target));
        let shortest: Vec<Step> = edges.map(|edge| self.step(edge.arc)).collect();
        let toward = |via: Ipv4Addr| {
            let arc = self.nodes.get(&via).and_then(|&other| network.arcs_between(router, other).next());
            Vec::from_iter(arc.is_none_or(|arc| epoch.state.link_up[arc.link()]).then_some(Step { to: via, arc }))
        };
        let fixed = network.routers[router].plain_static_routes().filter(|(route, _)| route.prefix.contains(&address));
        let fixed = fixed.map(|(route, via)| (route.prefix.prefix_len(), toward(via)));
        (!shortest.is_empty()).then_some((32, shortest)).into_iter().chain(fixed).collect()
    }

    /// By longest match. Of equally long routes a static one wins, then the IGP's.
    fn next(&mut self, stage: usize, router: RouterId, destination: Ipv4Addr) -> Vec<Step> {
        let learned = self.longest(stage, router, IpAddr::from(destination).into());
        let learned = learned.map(|(prefix, best)| (prefix.prefix_len(), best.steps));
        let matching = learned.into_iter().chain(self.interior(stage, router, destination));
        matching.max_by_key(|route| route.0).map(|route| route.1).unwrap_or_default()
    }

    fn has_address(&self, node: Ipv4Addr, address: Ipv4Addr) -> bool {
        let holds = |&router: &RouterId| self.simulation.network().routers[router].holds(address.into());
        node == address || self.nodes.get(&node).is_some_and(holds)
    }

    /// Each way that a packet takes, its source first, and how it ends. There is one, unless `--ecmp` asks for all.
    fn ways(&mut self, stage: usize, source: Ipv4Addr, probe: &Probe) -> Vec<(Vec<Step>, End)> {
        let (mut open, mut ended) = (vec![vec![Step { to: source, arc: None }]], Vec::new());
        while let Some(way) = open.pop().filter(|_| ended.len() < MOST_WAYS) {
            let (here, earlier) = (way[way.len() - 1].to, &way[..way.len() - 1]);
            if self.has_address(here, probe.destination) {
                ended.push((way, End::Arrived));
            } else if probe.stops_at_loop && earlier.iter().any(|step| step.to == here) {
                ended.push((way, End::Looped));
            } else if earlier.len() >= probe.ttl.into() {
                ended.push((way, End::TimeExceeded));
            } else {
                let router = self.nodes.get(&here).copied();
                let mut steps = router.map(|router| self.next(stage, router, probe.destination)).unwrap_or_default();
                steps.truncate(if probe.ecmp { steps.len() } else { 1 });
                let works = |step: &&Step| step.arc.is_none_or(|arc| !self.disabled.contains(&arc));
                open.extend(steps.iter().rev().filter(works).map(|&step| [&way[..], &[step]].concat()));
                if steps.is_empty() || !steps.iter().all(|step| works(&step)) {
                    ended.push((way, End::NoRoute));
                }
            }
        }
        ended
    }

    /// The nodes on the first way.
    fn follow(&mut self, stage: usize, source: Ipv4Addr, probe: &Probe) -> (Vec<Ipv4Addr>, End) {
        let (way, end) = self.ways(stage, source, &Probe { ecmp: false, ..*probe }).remove(0);
        (way.iter().map(|step| step.to).collect(), end)
    }

    fn address(&self, router: RouterId) -> Ipv4Addr {
        self.simulation.network().routers[router].address
    }

    fn arrives(&mut self, stage: usize, from: Ipv4Addr, destination: Ipv4Addr) -> bool {
        let probe = Probe {
            destination,
            prefix: None,
            ttl: u8::MAX,
            stops_at_loop: true,
            ecmp: false,
            delay: false,
            weight: false,
        };
        self.follow(stage, from, &probe).1 == End::Arrived
    }

    pub fn reaches(&mut self, stage: usize, router: RouterId, other: Ipv4Addr, and_back: bool) -> bool {
        let own = self.address(router);
        self.arrives(stage, own, other) && (!and_back || self.arrives(stage, other, own))
    }

    pub fn put_route(&mut self, stage: usize, router: RouterId, probe: &Probe, out: &mut String) {
        let ways = self.ways(stage, self.address(router), probe);
        for (way, end) in &ways {
            self.put_way(stage, way, *end, probe, out);
        }
        out.push_str(if ways.len() == MOST_WAYS { "any further ways are left out\n" } else { "" });
    }

    fn put_way(&self, stage: usize, way: &[Step], end: End, probe: &Probe, out: &mut String) {
        let visited: Vec<Ipv4Addr> = way.iter().map(|step| step.to).collect();
        let status = match end {
            End::Arrived => "SUCCESS",
            End::Looped => "LOOP",
            End::NoRoute | End::TimeExceeded => "UNREACH",
        };
        let target = probe.prefix.map_or(probe.destination.to_string(), |prefix| prefix.to_string());
        put!(out, "{}\t{target}\t{status}\t{}\t{}", visited[0], visited.len(), join(&visited, " "));
        let (network, working) = (self.simulation.network(), &self.simulation.epoch(stage).state);
        let arcs = || way.iter().filter_map(|step| step.arc);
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
            End::Arrived => (Some(probe.destination), "reply"),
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
            let node =
                from.map(|from| self.nodes.keys().copied().find(|&node| self.has_address(node, from)).unwrap_or(from));
            let [from, node] =
                [from, node].map(|address| address.map_or("*".to_owned(), |address| address.to_string()));
            putln!(out, "{ttl:3}\t{from} ({node})\t{outcome}");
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
