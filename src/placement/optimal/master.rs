//! The master problem: the cheapest client sessions that meet every cut found so far.

use std::collections::BTreeMap;

use super::satellites::{Choice, Cut, Satellites};
use crate::control::Control;
use crate::error::Result;
use crate::graph::lp::{Method, Program, Sense};
use crate::model::Session;
use crate::placement::improve::Problem;
use crate::verify::wiring::{Way, Wiring};

pub struct Master<'a> {
    problem: &'a Problem<'a>,
    satellites: &'a Satellites,
    cuts: Vec<Cut>,
    /// Sets of choices that must not all be made: rings of clients, and unsafe designs.
    forbidden: Vec<Vec<Choice>>,
}

fn is_subset(small: &Cut, large: &Cut) -> bool {
    small.len() <= large.len() && small.iter().all(|choice| large.binary_search(choice).is_ok())
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, satellites: &'a Satellites) -> Self {
        Self { problem, satellites, cuts: Vec::new(), forbidden: Vec::new() }
    }

    fn price(&self, [a, b]: Choice) -> f64 {
        self.problem.hops[a][b].into()
    }

    /// `None` if everything is forbidden.
    pub fn solve(&self, control: &Control) -> Result<Option<Vec<Session>>> {
        if self.cuts.is_empty() {
            return Ok(self.forbidden.is_empty().then(Vec::new));
        }
        let (mut program, mut variables) = (Program::default(), BTreeMap::new());
        for &choice in self.cuts.iter().chain(&self.forbidden).flatten() {
            variables.entry(choice).or_insert_with(|| program.variable(self.price(choice)));
        }
        let sum = |choices: &[Choice]| -> Vec<(usize, f64)> {
            choices.iter().map(|choice| (variables[choice], 1.0)).collect()
        };
        self.cuts.iter().for_each(|cut| _ = program.require(sum(cut), Sense::AtLeast, 1.0));
        let opposite = variables
            .keys()
            .filter(|&&[a, b]| a < b && variables.contains_key(&[b, a]))
            .map(|&[a, b]| vec![[a, b], [b, a]]);
        opposite
            .chain(self.forbidden.iter().cloned())
            .for_each(|set| _ = program.require(sum(&set), Sense::AtMost, set.len() as f64 - 1.0));
        let chosen = |values: Vec<f64>| {
            variables
                .iter()
                .filter(|entry| values[*entry.1] > 0.5)
                .map(|(&[client, reflector], _)| Session::client(client, reflector))
                .collect()
        };
        Ok(program.solve(Method::Binary, control)?.map(|optimum| chosen(optimum.values)))
    }

    pub fn exclude(&mut self, sessions: &[Session]) {
        self.forbidden.push(sessions.iter().map(Session::routers).collect());
    }

    /// Adds the cuts that `sessions` break. True if they break none.
    ///
    /// Solving is slow and finding cuts is quick, so it goes on to patch the design greedily, and adds the cuts met on the way.
    pub fn separate(&mut self, sessions: &[Session], control: &Control) -> Result<bool> {
        let mut wiring = Wiring::new(self.problem.network, sessions);
        let ring = wiring.cycle().filter(|_| !self.problem.rules.cycles);
        self.forbidden.extend(
            ring.iter().map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]).collect()),
        );
        let mut whole = ring.is_none();
        loop {
            let broken = self.satellites.cuts(&wiring, control)?;
            if broken.is_empty() {
                return Ok(whole);
            }
            whole = false;
            let mut demand: BTreeMap<Choice, f64> = BTreeMap::new();
            for cut in &broken {
                for &choice in cut {
                    *demand.entry(choice).or_default() += 1.0 / cut.len() as f64;
                }
            }
            for cut in broken {
                control.check()?;
                if cut.iter().any(|&[client, reflector]| wiring.way(client, reflector) == Some(Way::Up)) {
                    continue;
                }
                let worth = |choice: &&Choice| demand[*choice] / self.price(**choice).powi(2);
                let free = cut.iter().filter(|&&[a, b]| wiring.way(a, b).is_none());
                free.max_by(|a, b| worth(a).total_cmp(&worth(b)))
                    .into_iter()
                    .for_each(|&[client, reflector]| _ = wiring.set(client, reflector, Some(Way::Up)));
                self.cuts.retain(|old| !is_subset(&cut, old));
                self.cuts.push(cut);
            }
        }
    }
}
