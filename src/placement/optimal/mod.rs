//! Buob's design of least hop cost (the thesis's 4.1), by cut generation.
//!
//! The model asks only for white paths, which do not make a design safe. So its optimum is a bound, and each design
//! that reaches it goes through the verifier. One that fails is mended if that is free, and otherwise cut off.

mod master;
mod satellites;

use self::master::Master;
use self::satellites::Satellites;
use super::improve::{self, Effort, Problem, Rules};
use super::{CYCLES, Control, Design, FAILURES, Network, Parameter, Placer, Result, Session, Values};
use crate::error::ErrorKind;
use crate::text::count;
use crate::verify::wiring::Wiring;
use crate::verify::{self, Verdict};

pub struct Optimal;

impl Placer for Optimal {
    fn name(&self) -> &'static str {
        "optimal"
    }

    fn summary(&self) -> &'static str {
        "The least hop cost by Buob's cut generation, checked by the verifier. For up to about 60 routers."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            FAILURES,
            CYCLES,
            Parameter::flag(
                "monotone",
                true,
                "Count only paths that keep moving away from the exit and toward the router, as the thesis does.",
            ),
            Parameter::integer(
                "retries",
                0,
                100_000,
                "10",
                "How many unsafe optima to cut off before settling for the best safe design.",
            ),
            Parameter::integer("rounds", 1, 1_000_000, "10000", "The most times to solve the master problem."),
            Parameter::SEED,
        ]
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let rules = Rules { cycles: values.get("cycles")?, ..Rules::FREE };
        let best = improve::safe_start(network, rules, control)?.sessions;
        let mut solver = Solver {
            network,
            values,
            control,
            rules,
            seed: values.get("seed")?,
            cost: super::hop_cost(network, &best),
            best,
            bound: 0,
            floor: 0,
        };
        let mut notes = Vec::new();
        match solver.solve() {
            Err(error) if error.kind() == ErrorKind::Stopped => {
                notes.push(format!("{error}: this is the best safe design so far"));
            }
            other => other?,
        }
        if solver.cost < solver.bound {
            notes.push(format!(
                "this beats the {} of the thesis's white-path model, which leaves out some safe designs",
                solver.bound
            ));
        } else if solver.cost == solver.bound && solver.cost > solver.floor {
            notes.push(
                "optimal within the white-path model; `lean` may find a cheaper safe design outside it".to_owned(),
            );
        }
        let (lower_bound, proven_optimal) = (Some(solver.bound.min(solver.cost)), Some(solver.cost <= solver.bound));
        Ok(Design { lower_bound, proven_optimal, notes, ..Design::new(solver.best) })
    }
}

struct Solver<'a> {
    network: &'a Network,
    values: &'a Values,
    control: &'a Control,
    rules: Rules,
    seed: u64,
    /// Always a verified design.
    best: Vec<Session>,
    cost: u64,
    /// The model's bound, and one that holds for every safe design.
    bound: u64,
    floor: u64,
}

impl Solver<'_> {
    fn report(&self) {
        self.control.set_status(format!(
            "{}, hop cost {}, bound {}",
            count(self.best.len(), "session"),
            self.cost,
            self.bound
        ));
        self.control.set_progress(self.bound, self.cost);
        self.control.offer_design(&self.best);
    }

    fn adopt(&mut self, sessions: Vec<Session>, cost: u64) {
        (self.best, self.cost) = (sessions, cost);
        self.report();
    }

    /// Searches near `start`, or from scratch, and keeps what is better.
    fn search(&mut self, problem: &Problem<'_>, start: Option<&[Session]>, round: u64) {
        let effort = Effort { units: 1, seed: self.seed.wrapping_add(round), good_enough: self.bound };
        // Only a search from the best design shows its progress, since any other begins with worse ones.
        let control = if start.is_some() { self.control.quiet() } else { self.control.clone() };
        let found = improve::improve(problem, start.unwrap_or(&self.best), start.is_some(), effort, &control);
        if found.excess == 0 && found.cost < self.cost {
            (self.best, self.cost) = (found.sessions, found.cost);
        }
        self.report();
    }

    /// With many exits the verifier may neither prove a design nor fault it. That counts as passing.
    fn passes(&self, sessions: &[Session]) -> Result<bool> {
        let options = verify::Options {
            failures: self.values.get("failures")?,
            verdict_only: true,
            ..verify::Options::default()
        };
        // With no session at all, the verifier would assume a full mesh.
        let passed = sessions.is_empty()
            || verify::verify(&self.network.with_design(sessions), options, &self.control.quiet())?.verdict
                != Verdict::Unsafe;
        // A search that was cut short has found no fault either.
        self.control.check().map(|()| passed)
    }

    fn solve(&mut self) -> Result<()> {
        let (network, control, failures) = (self.network, self.control, self.values.get("failures")?);
        self.report();
        let problem = Problem::new(network, failures, self.rules, &control.quiet())?;
        (self.bound, self.floor) = (problem.least_cost, problem.least_cost);
        self.search(&problem, None, 0);
        let satellites = Satellites::new(network, failures, self.values.get("monotone")?, control)?;
        let mut master = Master::new(&problem, &satellites);
        let mut rejected: u64 = 0;
        for _ in 0..self.values.get::<u64>("rounds")? {
            // A design found by search ends the run only if it is one of the model's.
            if self.cost <= self.bound && satellites.cuts(&Wiring::new(network, &self.best), control)?.is_empty() {
                return Ok(());
            }
            let Some(sessions) = master.solve(control)? else { return Ok(()) };
            let cost = problem.cost(&sessions);
            if rejected == 0 {
                self.bound = self.bound.max(cost);
                self.report();
            } else if cost >= self.cost {
                return Ok(());
            }
            if !master.separate(&sessions, control)? {
                continue;
            }
            if self.passes(&sessions)? {
                self.adopt(sessions, cost);
                return Ok(());
            }
            rejected += 1;
            self.search(&problem, Some(&sessions), rejected);
            if self.cost <= self.bound || rejected > self.values.get("retries")? {
                return control.check();
            }
            master.exclude(&sessions);
        }
        Ok(())
    }
}
