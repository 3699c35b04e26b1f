//! Answering a C-BGP script's `show` commands in C-BGP's own words.

mod printer;
mod trace;

pub use trace::{TRACE_TITLE, write_trace};

use std::net::{IpAddr, Ipv4Addr};

use self::printer::Printer;
use crate::bgp::batch::Oscillation;
use crate::bgp::run::Ending;
use crate::bgp::simulation::{Simulation, State};
use crate::bgp::tables::{Entry, Status};
use crate::control::Control;
use crate::error::Result;
use crate::format::cbgp::{Output, Query, Selector};
use crate::model::{PathElement, Prefix, RouterId, Source, path_text};
use crate::text::putln;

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
        if ending.is_unsettled() && part.unsettled.last().is_none_or(|last| last.0 != state.index) {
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
