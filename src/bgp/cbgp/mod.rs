//! Answering a C-BGP script's `show` commands in C-BGP's own words.

mod answer;
mod packets;
mod printer;
mod route_text;
mod trace;

pub use trace::{TRACE_TITLE, write_trace};

use std::net::IpAddr;

use self::answer::Answer;
use self::printer::Printer;
use crate::bgp::batch::Oscillation;
use crate::bgp::run::Ending;
use crate::bgp::simulation::Simulation;
use crate::control::Control;
use crate::error::Result;
use crate::format::cbgp::{Output, Query, Selector, ShowMode};
use crate::model::{Prefix, RouterId};

/// What a script printed, and what went wrong in it.
#[derive(Debug, Clone, Default)]
pub struct Transcript {
    pub text: String,
    /// What it sent to files: each one's name and text.
    pub files: Vec<(String, String)>,
    /// The lines of the assertions that failed.
    pub failures: Vec<usize>,
    pub oscillating: Vec<Prefix>,
    pub oscillations: Vec<Oscillation>,
    pub undecided: Vec<Prefix>,
}

#[derive(Debug, Clone, Copy)]
struct Show<'a> {
    stage: usize,
    router: RouterId,
    query: &'a Query,
    mode: &'a ShowMode,
}

#[derive(Debug, Default)]
struct Part {
    answers: Vec<Answer>,
    /// The prefix, the messages of each stage up to the one that did not settle, and how it ended.
    unsettled: Vec<(usize, Vec<u32>, Ending)>,
    /// The messages in each stage of the prefixes that a packet's way or a count of messages needs.
    traced: Vec<(usize, Vec<u32>)>,
    steps: Vec<u32>,
}

fn shows(outputs: &[Output]) -> Vec<Show<'_>> {
    let (mut shows, mut mode) = (Vec::new(), &ShowMode::Cisco);
    for output in outputs {
        match output {
            Output::Mode(new) => mode = new,
            &Output::Show { stage, router, ref query } => shows.push(Show { stage, router, query, mode }),
            _ => {}
        }
    }
    shows
}

/// The destinations whose routes a query follows from router to router.
fn followed(simulation: &Simulation, show: &Show<'_>) -> Vec<Prefix> {
    let host = |address| Prefix::from(IpAddr::V4(address));
    let own = || host(simulation.network().routers[show.router].address);
    match show.query {
        Query::PacketRoute(probe) => vec![host(probe.destination)],
        Query::Ping(probe) | Query::Traceroute(probe) => vec![host(probe.destination), own()],
        Query::PeersReachable(peers) => peers.iter().map(|peer| host(peer.address)).chain([own()]).collect(),
        Query::AsRoute { prefix, .. } => vec![*prefix],
        Query::NetworksReachable(prefixes) => prefixes.clone(),
        _ => Vec::new(),
    }
}

fn simulate(simulation: &Simulation, shows: &[Show<'_>], control: &Control) -> Result<Vec<Part>> {
    let destinations: rustc_hash::FxHashSet<Prefix> =
        shows.iter().flat_map(|show| followed(simulation, show)).collect();
    let traced: rustc_hash::FxHashSet<usize> =
        destinations.into_iter().flat_map(|destination| simulation.covering(destination)).collect();
    let counts_messages = shows.iter().any(|show| matches!(show.query, Query::Peers(_) | Query::Sessions(_)));
    let blank = || Part { answers: vec![Answer::default(); shows.len()], ..Part::default() };
    simulation.visit(control, blank, |part, state, ending| {
        part.steps.truncate(state.stage);
        part.steps.push(state.run.steps);
        let [first, end] = [0, 1].map(|later| shows.partition_point(|show| show.stage < state.stage + later));
        for (answer, show) in part.answers[first..end].iter_mut().zip(&shows[first..end]) {
            answer.add(state, show);
        }
        if ending.is_unsettled() && part.unsettled.last().is_none_or(|last| last.0 != state.index) {
            part.unsettled.push((state.index, part.steps.clone(), ending));
        }
        if state.stage + 1 == simulation.stages() && (counts_messages || traced.contains(&state.index)) {
            part.traced.push((state.index, part.steps.clone()));
        }
    })
}

pub fn run(simulation: &Simulation, outputs: &[Output], control: &Control) -> Result<Transcript> {
    let shows = shows(outputs);
    let (parts, mut transcript) = (simulate(simulation, &shows, control)?, Transcript::default());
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
    let mut printer = Printer::new(simulation, steps);
    let (mut number, mut is_redirected, mut holds) = (0, false, true);
    for output in outputs {
        control.check()?;
        let file = transcript.files.last_mut().filter(|_| is_redirected);
        let out = file.map_or(&mut transcript.text, |file| &mut file.1);
        match output {
            Output::Text(text) => out.push_str(text),
            Output::Show { .. } => {
                let answers: Vec<&Answer> = parts.iter().map(|part| &part.answers[number]).collect();
                holds &= printer.show(&shows[number], &answers, out);
                number += 1;
            }
            Output::Mode(_) => {}
            Output::Disabled(arcs) => printer.packets.disabled.clone_from(arcs),
            Output::Redirect(name) => {
                is_redirected = name.is_some();
                transcript.files.extend(name.clone().map(|name| (name, String::new())));
            }
            Output::Failure => holds = false,
            &Output::Verdict { line, stops } if !holds => {
                transcript.failures.push(line);
                holds = true;
                if stops {
                    break;
                }
            }
            Output::Verdict { .. } => holds = true,
        }
    }
    transcript.failures.dedup();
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
        for peer in
            fabric.incoming(&epoch.channels, router).skip(1).map(|id| fabric.sender_address(&epoch.channels, id))
        {
            section(format!("RIB in table data with {peer}"), Query::AdjacentIn(Some(peer), Selector::All));
            section(format!("RIB out table data with {peer}"), Query::AdjacentOut(Some(peer), Selector::All));
        }
    }
    Ok(run(simulation, &outputs, control)?.text)
}
