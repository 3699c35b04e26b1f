//! Answering a C-BGP script's `show` commands in C-BGP's own words.

use std::net::{IpAddr, Ipv4Addr};

use super::batch::Oscillation;
use super::fabric::ChannelId;
use super::forwarding::{Forwarding, Hop};
use super::run::Ending;
use super::simulation::{Simulation, State};
use super::tables::{Entry, Event, Status};
use crate::control::Control;
use crate::error::Result;
use crate::format::cbgp::{Output, PeerLine, Query, Selector};
use crate::model::{PathElement, Prefix, RouterId, Source, path_text};
use crate::text::{join, put, putln};

/// What a script printed, and the prefixes that did not settle.
#[derive(Debug, Clone, Default)]
pub struct Transcript {
    pub text: String,
    pub oscillating: Vec<Prefix>,
    pub oscillations: Vec<Oscillation>,
    pub undecided: Vec<Prefix>,
}

/// What one prefix adds to one `show`.
#[derive(Debug, Clone, Default)]
struct Answer {
    /// Lines, by the peer and prefix that they are listed under. A plain table has one long entry.
    lines: Vec<(Ipv4Addr, Prefix, String)>,
    /// For `sim queue info`.
    waiting: usize,
}

#[derive(Debug, Default)]
struct Part {
    answers: Vec<Answer>,
    /// The prefix, the messages of each stage up to the one that did not settle, and how it ended.
    unsettled: Vec<(usize, Vec<u32>, Ending)>,
    /// The messages in each stage of the prefixes that a `record-route` or a `show peers` needs.
    traced: Vec<(usize, Vec<u32>)>,
    steps: Vec<u32>,
}

/// C-BGP writes the members of a set with spaces between.
fn path(elements: &[PathElement]) -> String {
    if elements.is_empty() { "null".to_owned() } else { path_text(elements.iter().copied()).replace(',', " ") }
}

fn route_line(entry: &Entry, router: RouterId, out: &mut String) {
    let mark = match entry.status {
        _ if entry.neighbour == Source::Router(router) => "i>",
        Status::Best => "*>",
        Status::Rejected(_) => "  ",
        _ => "* ",
    };
    let attributes = &entry.attributes;
    let origin = ["i", "e", "?"][attributes.origin as usize];
    let (local_pref, med) = (attributes.local_pref.unwrap_or(0), attributes.med.unwrap_or(u32::MAX));
    putln!(
        out,
        "{mark} {}\t{}\t{local_pref}\t{med}\t{}\t{origin}",
        entry.prefix,
        entry.next_hop,
        path(&attributes.path)
    );
}

impl Selector {
    fn admits(self, prefix: Prefix) -> bool {
        match self {
            Self::All => true,
            Self::Exact(wanted) => wanted == prefix,
            Self::Covering(address) => prefix.contains(&address),
        }
    }
}

impl Answer {
    fn add(&mut self, state: &mut State<'_>, router: RouterId, query: &Query) {
        let prefix = state.context.prefix;
        let mut list = |peer: Ipv4Addr, entry: &Entry, merge: bool| {
            if !merge || self.lines.is_empty() {
                self.lines.push((peer, prefix, String::new()));
            }
            self.lines.last_mut().into_iter().for_each(|last| route_line(entry, router, &mut last.2));
        };
        let asked = |peer: &Option<Ipv4Addr>, entry: &Entry| {
            entry.neighbour != Source::Router(router) && peer.is_none_or(|peer| peer == entry.neighbour_address)
        };
        match query {
            Query::Rib(which) if which.admits(prefix) => state
                .loc_rib(router)
                .iter()
                .for_each(|entry| list(Ipv4Addr::UNSPECIFIED, entry, *which == Selector::All)),
            Query::AdjacentIn(peer, which) if which.admits(prefix) => {
                state
                    .adj_rib_in(router)
                    .iter()
                    .filter(|entry| asked(peer, entry))
                    .for_each(|entry| list(entry.neighbour_address, entry, false));
            }
            // C-BGP shows the route as it was before export.
            Query::AdjacentOut(peer, which) if which.admits(prefix) => {
                for best in state.loc_rib(router) {
                    state
                        .adj_rib_out(router)
                        .iter()
                        .filter(|entry| asked(peer, entry))
                        .for_each(|entry| list(entry.neighbour_address, &best, false));
                }
            }
            Query::RoutingTable(which, _) if which.admits(prefix) => {
                let learned =
                    state.loc_rib(router).into_iter().filter(|entry| entry.neighbour != Source::Router(router));
                self.lines.extend(learned.map(|entry| {
                    (Ipv4Addr::UNSPECIFIED, prefix, format!("{prefix}\t{}\t---\t0\tBGP\n", entry.next_hop))
                }));
            }
            Query::Queue => self.waiting += state.in_flight().len(),
            _ => {}
        }
    }
}

pub fn run(simulation: &Simulation, outputs: &[Output], control: &Control) -> Result<Transcript> {
    let shows: Vec<(usize, RouterId, &Query)> = outputs
        .iter()
        .filter_map(|output| {
            if let Output::Show { stage, router, query } = output { Some((*stage, *router, query)) } else { None }
        })
        .collect();
    let destination = |query: &Query| match *query {
        Query::PacketRoute(address) => Some(Prefix::from(IpAddr::from(address))),
        Query::AsRoute(prefix) => Some(prefix),
        _ => None,
    };
    let traced: rustc_hash::FxHashSet<usize> =
        shows.iter().filter_map(|show| destination(show.2)).flat_map(|wanted| simulation.covering(wanted)).collect();
    let counts_messages = shows.iter().any(|show| matches!(show.2, Query::Peers(_)));
    let blank = || Part { answers: vec![Answer::default(); shows.len()], ..Part::default() };
    let parts = simulation.visit(control, blank, |part, state, ending| {
        part.steps.truncate(state.stage);
        part.steps.push(state.run.steps);
        let first = shows.partition_point(|show| show.0 < state.stage);
        for (answer, &(_, router, query)) in
            part.answers[first..].iter_mut().zip(&shows[first..shows.partition_point(|show| show.0 <= state.stage)])
        {
            answer.add(state, router, query);
        }
        if matches!(ending, Ending::Cycle(_) | Ending::Undecided)
            && part.unsettled.last().is_none_or(|last| last.0 != state.index)
        {
            part.unsettled.push((state.index, part.steps.clone(), ending));
        }
        if state.stage + 1 == simulation.stages() && (counts_messages || traced.contains(&state.index)) {
            part.traced.push((state.index, part.steps.clone()));
        }
    })?;
    let mut transcript = Transcript::default();
    for (index, steps, ending) in parts.iter().flat_map(|part| &part.unsettled) {
        let prefix = simulation.prefixes()[*index];
        match *ending {
            Ending::Cycle(length) => {
                transcript.oscillations.extend(
                    (transcript.oscillating.len() < 10).then(|| simulation.describe_cycle(*index, steps, length)),
                );
                transcript.oscillating.push(prefix);
            }
            _ => transcript.undecided.push(prefix),
        }
    }
    let steps = parts.iter().flat_map(|part| &part.traced).map(|(index, steps)| (*index, &steps[..])).collect();
    let (printer, mut number) = (Printer { simulation, steps }, 0);
    for output in outputs {
        match output {
            Output::Text(text) => transcript.text.push_str(text),
            Output::Show { stage, router, query } => {
                printer.show(
                    *stage,
                    *router,
                    query,
                    parts.iter().map(|part| &part.answers[number]),
                    &mut transcript.text,
                );
                number += 1;
            }
        }
    }
    Ok(transcript)
}

struct Printer<'a> {
    simulation: &'a Simulation,
    steps: rustc_hash::FxHashMap<usize, &'a [u32]>,
}

impl Printer<'_> {
    fn show<'a>(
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

/// Every table of every router at the end, as in the thesis's `.bgp` files.
pub fn dump_tables(simulation: &Simulation, control: &Control) -> Result<String> {
    let (network, stage) = (simulation.network(), simulation.stages() - 1);
    let (fabric, epoch) = (&simulation.fabric, simulation.epoch(stage));
    let mut outputs = Vec::new();
    for router in network.routers() {
        let own = &network.routers[router];
        let mut section = |title: String, query: Query| {
            outputs.extend([
                Output::Text(format!("# {}'s {title}\n", own.address)),
                Output::Show { stage, router, query },
                Output::Text("\n".to_owned()),
            ]);
        };
        section("RT table data".to_owned(), Query::RoutingTable(Selector::All, own.static_routes.len()));
        section("RIB table data".to_owned(), Query::Rib(Selector::All));
        for peer in fabric.incoming(epoch, router).skip(1).map(|id| fabric.address(epoch.channels[id].from)) {
            section(format!("RIB in table data with {peer}"), Query::AdjacentIn(Some(peer), Selector::All));
            section(format!("RIB out table data with {peer}"), Query::AdjacentOut(Some(peer), Selector::All));
        }
    }
    Ok(run(simulation, &outputs, control)?.text)
}

pub const TRACE_TITLE: &str = "# BGP message trace";

/// Every message, as in the thesis's `.msg` files.
pub fn write_trace(timeline: &super::Timeline, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    writeln!(out, "{TRACE_TITLE}\n# <receiver>|BGP4|<step>|<type>|<sender>|<sender's AS>|<prefix>|...")?;
    timeline.each_event(|step, event| out.write_all(trace_lines(&timeline.simulation, step, &event).as_bytes()))
}

/// A message as C-BGP's monitor writes it, with the step in place of the time.
fn trace_lines(simulation: &Simulation, step: u64, event: &Event) -> String {
    let network = simulation.network();
    let asn = match event.from {
        Source::Router(router) => network.asn_of(router),
        Source::Feed(feed) => simulation.fabric.feeds[feed].asn,
    };
    let head = |kind: &str| {
        format!(
            "{}|BGP4|{step}.00|{kind}|{}|{asn}|{}",
            network.routers[event.to].address, event.from_address, event.prefix
        )
    };
    let line = |route: &Entry| {
        let attributes = &route.attributes;
        let origin = attributes.origin;
        let mut line = format!(
            "{}|{}|{origin}|{}|{}|{}|",
            head("A"),
            path(&attributes.path),
            route.next_hop,
            attributes.local_pref.unwrap_or(0),
            attributes.med.unwrap_or(0)
        );
        line.extend((!attributes.communities.is_empty()).then(|| format!("{}|", join(&attributes.communities, " "))));
        line.extend(
            route.originator.map(|originator| {
                format!("originator:{originator}|cluster_id_list:{}|", join(&route.cluster_list, " "))
            }),
        );
        line + "\n"
    };
    if event.routes.is_empty() { head("W") + "\n" } else { event.routes.iter().map(line).collect() }
}
