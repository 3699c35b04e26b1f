//! Is an iBGP design safe: for any set of exits and any order of messages, does each router end at a nearest exit?
//!
//! [`proof`] tries to show that it is. Where that fails, [`search`] runs the real decision process to find a fault.

mod advice;
pub mod proof;
pub mod ranks;
mod remedy;
mod scope;
mod search;
#[cfg(test)]
mod tests;
mod trial;
pub mod wiring;

use std::sync::Arc;

pub use advice::Advice;
use rayon::prelude::*;
pub use remedy::Remedy;
pub use scope::beyond_the_verdict;

use self::ranks::Ranks;
use self::search::Coverage;
use self::wiring::Wiring;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::graph::{Failure, Failures};
use crate::model::Document;
use crate::model::{Network, RouterId, Session};
use crate::text::{count, keywords};

keywords! {
    /// What a verification concluded.
    pub enum Verdict {
        /// Proved, or checked for every set of exits.
        Safe = "safe",
        /// There is a counterexample.
        Unsafe = "unsafe",
        /// Not proved, but nothing that was tried failed.
        NoFaultFound = "no-fault-found",
    }
}

keywords! {
    /// What a verdict rests on.
    pub enum Basis {
        Proof = "proof",
        Exhaustive = "exhaustive",
        Counterexample = "counterexample",
        Search = "search",
    }
}

keywords! {
    /// From the gravest down.
    pub enum Fault {
        Oscillation = "oscillation",
        Loop = "loop",
        MissingRoute = "missing-route",
        OrderDependent = "order-dependent",
        FartherExit = "farther-exit",
        Deflection = "deflection",
    }
}

/// A fault, with a counterexample from which no exit can be removed.
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub fault: Fault,
    pub router: RouterId,
    pub exits: Vec<RouterId>,
    pub failure: Option<Failure>,
    /// The seed of the random order that shows it. `None` is first in, first out.
    pub order: Option<u64>,
    pub detail: String,
    pub remedy: Option<Remedy>,
}

impl Finding {
    /// The network with the counterexample as its only scenario, for the simulator.
    pub fn as_document(&self, network: &Network) -> Document {
        let mut network = network.clone();
        network.routers.iter_mut().for_each(|router| router.networks.clear());
        let scenario = trial::scenario(&network, &self.exits, self.failure, self.order);
        let mut document = Document::new(network);
        document.set_scenario(scenario);
        document
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    pub failures: Failures,
    pub seed: u64,
    /// How many orders of messages each set of exits is tried under.
    pub orders: usize,
    /// Roughly how many million messages the search may spend.
    pub effort: u64,
    /// Search even where the proof holds.
    pub always_search: bool,
    /// Stop at the first fault, and work out no advice or remedy.
    pub verdict_only: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { failures: Failures::None, seed: 1, orders: 4, effort: 150, always_search: false, verdict_only: false }
    }
}

#[derive(Debug, Clone)]
pub struct Verification {
    pub verdict: Verdict,
    pub basis: Basis,
    /// The same in a sentence, with what was tried.
    pub tried: String,
    /// The exits that it covers.
    pub exits: Vec<RouterId>,
    pub findings: Vec<Finding>,
    pub advice: Vec<Advice>,
    pub notes: Vec<String>,
}

const BENT: &str = "an IGP whose areas, levels or metrics make its routes to the exits other than shortest paths";

pub fn verify(network: &Network, options: Options, control: &Control) -> Result<Verification> {
    let mut network = network.clone();
    let designed = network.ibgp().count();
    network.add_default_sessions()?;
    let mut notes = Vec::from_iter((network.ibgp().count() > designed).then(|| Network::ASSUMED_MESH.to_owned()));
    let igp = crate::graph::Graph::igp(&network);
    let is_split = |system: &Vec<RouterId>| {
        let hops = system.first().map(|&first| igp.hops_from(first)).unwrap_or_default();
        system.iter().any(|&router| hops[router] == crate::graph::NO_HOPS)
    };
    if network.systems().iter().filter(|system| system.len() > 1).any(is_split) {
        notes.push("the IGP is in several parts: a router is judged only on the exits that it can reach".to_owned());
    }
    notes.extend(network.note_on_exits().into_iter().chain(network.note_on_unmodelled()));
    let silent: Vec<RouterId> =
        network.nodes().zip(network.speakers()).filter(|each| !each.1).map(|each| each.0).collect();
    notes.extend((!silent.is_empty()).then(|| {
        let names = crate::text::some_of(network.names(&silent), 5);
        format!(
            "routers without BGP are not judged, and packets that cross one need a default route or a tunnel: {names}"
        )
    }));
    if !options.verdict_only {
        notes.extend(crate::routing::Igp::of(&network).note_on_lost_sessions(&network));
    }
    let exits = Ranks::exits_of(&network)?;
    // Each AS is judged alone, on routes that tie up to the IGP cost.
    network.sessions.retain(Session::is_internal);
    let network = Arc::new(network);
    let advice = if options.verdict_only { Vec::new() } else { advice::advise(&network, &exits, control)? };
    let cases = options.failures.cases(&network);
    let wiring = Wiring::for_proof(&network);
    control.begin("proving", cases.len());
    let attempt = |&failure: &Option<Failure>| {
        let ranks = wiring.is_ok().then(|| Ranks::for_verdict(&network, &exits, failure)).filter(|ranks| ranks.is_flat);
        let gaps =
            wiring.as_ref().ok().zip(ranks).map(|(wiring, ranks)| proof::gaps(wiring, &ranks, control)).transpose();
        control.advance(1);
        gaps.map(|gaps| (failure, gaps))
    };
    let attempts = cases.par_iter().map(attempt).collect::<Result<Vec<_>>>()?;
    let is_proved = |gaps: &Option<Vec<_>>| gaps.as_ref().is_some_and(Vec::is_empty);
    let proved = attempts.iter().filter(|attempt| is_proved(&attempt.1)).count();
    let is_bent = attempts.iter().any(|attempt| attempt.1.is_none());
    let open: Vec<_> = attempts.into_iter().filter(|attempt| options.always_search || !is_proved(&attempt.1)).collect();

    let (mut findings, mut coverage) = (Vec::new(), Coverage::default());
    let budget = options.effort * 1_000_000 / open.len().max(1) as u64;
    control.begin("searching for a fault", open.len() * search::PROGRESS_UNITS);
    for (failure, gaps) in open {
        let bench = trial::Bench::new(network.clone(), &exits, failure);
        match search::search(&bench, &gaps.unwrap_or_default(), budget, options, &mut findings, &mut coverage, control)
        {
            Err(error) if error.kind() == ErrorKind::Stopped => {
                coverage.incomplete = true;
                notes.push(format!("the search was cut short: {error}"));
                break;
            }
            other => other?,
        }
        if options.verdict_only && !findings.is_empty() {
            break;
        }
    }
    findings.sort_by_key(|finding| (finding.failure.is_some(), finding.fault, finding.exits.len(), finding.router));
    if !options.verdict_only {
        remedy::suggest(&network, &mut findings, options, control);
    }
    let scope = if cases.len() > 1 {
        format!(", intact and under each of {}", count(cases.len() - 1, "single failure"))
    } else {
        String::new()
    };
    let obstacle = wiring.err().or(is_bent.then_some(BENT));
    let unproved = obstacle.map_or(String::new(), |reason| format!(" The proof does not cover {reason}."));
    let (verdict, basis, tried) = if !findings.is_empty() {
        (Verdict::Unsafe, Basis::Counterexample, format!("Tried {}.", coverage.describe(options)))
    } else if proved == cases.len() {
        let exits = count(exits.len(), "exit");
        (
            Verdict::Safe,
            Basis::Proof,
            format!("Proved for every set of the {exits} and every order of messages{scope}."),
        )
    } else if coverage.incomplete {
        (Verdict::NoFaultFound, Basis::Search, format!("Not proved. Tried {}.{unproved}", coverage.describe(options)))
    } else {
        let (exits, orders) = (count(exits.len(), "exit"), count(options.orders, "message order"));
        let bent = if obstacle == Some(BENT) { unproved } else { String::new() };
        (
            Verdict::Safe,
            Basis::Exhaustive,
            format!("Checked every set of the {exits}, each under {orders}{scope}.{bent}"),
        )
    };
    Ok(Verification { verdict, basis, tried, exits, findings, advice, notes })
}
