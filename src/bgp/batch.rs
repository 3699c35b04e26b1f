//! Running every prefix to the end, once for all that provably behave alike, and keeping only counts.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::forwarding::{Fate, Forwarding};
use super::run::{Ending, Speaker};
use super::simulation::{Simulation, State};
use super::tables::Delivery;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Match, Policy, Prefix, PrefixTest, RouterId, Schedule};
use crate::routing::Routing;

/// How many oscillations and forwarding faults are described in full. The rest are only counted.
const DETAILED: usize = 50;

/// A prefix that never settles. The proof is that its whole state, queues included, comes back.
#[derive(Debug, Clone)]
pub struct Oscillation {
    pub prefix: Prefix,
    pub stage: usize,
    /// The messages of that prefix and stage before the cycle, and in it.
    pub start: u32,
    pub length: u32,
    /// The routers whose routes in use keep changing.
    pub routers: Vec<RouterId>,
    /// The first messages of the cycle that change the routes in use.
    pub changes: Vec<Delivery>,
}

/// Packets to a prefix that do not arrive as their first router meant, in the final state.
#[derive(Debug, Clone)]
pub struct Anomaly {
    pub prefix: Prefix,
    pub fate: Fate,
    pub routers: Vec<RouterId>,
}

/// One router's table sizes in the final state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Sizes {
    pub adj_in: u64,
    pub loc: u64,
    pub adj_out: u64,
}

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub updates: u64,
    pub sizes: Vec<Sizes>,
    /// For each stage, the messages by round, or under the timed schedule by millisecond.
    pub activity: Vec<BTreeMap<u64, u64>>,
    pub oscillating: Vec<Prefix>,
    pub oscillations: Vec<Oscillation>,
    pub undecided: Vec<Prefix>,
    /// How many prefixes have a router with each [`Fate`].
    pub fates: BTreeMap<Fate, u64>,
    pub anomalies: Vec<Anomaly>,
    /// How many prefixes had to be run.
    pub classes: usize,
    class_of: Vec<u32>,
    /// By class, then by stage.
    steps: Vec<u32>,
}

impl Outcome {
    pub fn converged(&self) -> bool {
        self.oscillating.is_empty() && self.undecided.is_empty()
    }

    pub(super) fn class_of(&self, index: usize) -> u32 {
        self.class_of[index]
    }

    /// The messages that a prefix takes in each stage.
    pub(super) fn steps(&self, index: usize) -> &[u32] {
        let stages = self.activity.len();
        &self.steps[self.class_of[index] as usize * stages..][..stages]
    }

    fn blank(simulation: &Simulation) -> Self {
        Self {
            sizes: vec![Sizes::default(); simulation.fabric.routers()],
            activity: vec![BTreeMap::new(); simulation.stages()],
            ..Self::default()
        }
    }
}

/// What was wrong with a class.
#[derive(Debug, Clone, Copy, Default)]
struct Trouble {
    /// The first stage that did not settle, and how.
    unsettled: Option<(usize, Ending)>,
    faults: Faults,
}

/// The fates, other than delivery, that some router has.
#[derive(Debug, Clone, Copy, Default)]
struct Faults([bool; Fate::ALL.len()]);

impl Faults {
    fn of(forwarding: &Forwarding) -> Self {
        let mut faults = Self::default();
        for &fate in Fate::ALL.iter().filter(|&&fate| fate != Fate::Delivered) {
            faults.0[fate as usize] = forwarding.routers_with(fate).next().is_some();
        }
        faults
    }

    fn contains(self, fate: Fate) -> bool {
        self.0[fate as usize]
    }

    fn is_empty(self) -> bool {
        !self.0.contains(&true)
    }
}

impl Simulation {
    /// Groups prefixes that have the same inputs, pass the same prefix tests, are interrupted alike and meet the same
    /// routes of other protocols.
    /// Returns each prefix's class, and each class's first prefix and size.
    fn classes(&self) -> (Vec<u32>, Vec<(usize, u64)>) {
        let ends = self.network().sessions.iter().flat_map(|session| &session.ends);
        let speakers = || self.network().routers.iter().map(|router| &router.bgp);
        let mut tests: Vec<PrefixTest> = Vec::new();
        for policy in Policy::closure(
            ends.flat_map(|end| end.import.iter().chain(&end.export))
                .chain(self.scenario.policies())
                .chain(speakers().flat_map(|speaker| &speaker.origination)),
        ) {
            let mut note = |test: &Match| tests.extend(if let Match::Prefix(test) = test { Some(*test) } else { None });
            policy.rules.iter().for_each(|rule| rule.condition.visit_tests(&mut note));
        }
        let strictly_inside = |within: Prefix| PrefixTest { within, shortest: within.prefix_len() + 1, longest: 128 };
        tests.extend(speakers().flat_map(|speaker| &speaker.aggregates).map(|each| strictly_inside(each.prefix)));
        // A session may carry only one family.
        tests.push(PrefixTest { within: Prefix::default(), shortest: 0, longest: 32 });
        let tests: Vec<PrefixTest> = tests.into_iter().collect::<rustc_hash::FxHashSet<_>>().into_iter().collect();
        let interrupted: Vec<usize> =
            (0..self.stages()).filter(|&stage| self.scenario.stages[stage].cut.is_some()).collect();
        let routings: Vec<&Routing> =
            (0..self.stages()).filter_map(|stage| self.epoch(stage).rival_routing(&self.fabric)).collect();
        let (mut known, mut classes) = (FxHashMap::default(), Vec::new());
        let class = |(index, &prefix): (usize, &Prefix)| {
            let passed = (0..).zip(&tests).filter(|(_, test)| test.holds(prefix)).map(|(number, _)| Some(number));
            let traits: Box<[Option<u32>]> =
                interrupted.iter().map(|&stage| self.allowance(index, stage)).chain(passed).collect();
            let rival = |routing: &&Routing| routing.longest_prefix(prefix).map(|wider| (wider, wider == prefix));
            let rivals: Box<[_]> = routings.iter().map(rival).collect();
            let class = *known.entry((self.inputs(index), traits, rivals)).or_insert_with(|| {
                classes.push((index, 0));
                classes.len() as u32 - 1
            });
            classes[class as usize].1 += 1;
            class
        };
        (self.prefixes().iter().enumerate().map(class).collect(), classes)
    }

    pub fn run(&self, control: &Control) -> Result<Outcome> {
        let (class_of, classes) = self.classes();
        let tick = if self.fabric.options.schedule == Schedule::Timed { 1000 } else { 1 };
        let blank = || (Outcome::blank(self), Vec::<Trouble>::new());
        let parts = self.in_chunks(classes.len(), control, blank, |(part, troubles), worker, class| {
            let (index, size) = classes[class];
            let mut trouble = Trouble::default();
            self.play(worker, index, control, |state, ending, times| {
                part.steps.push(state.run.steps);
                part.updates += size * u64::from(state.run.steps);
                let mut rest = times;
                while let Some(&first) = rest.first() {
                    let together = rest.partition_point(|time| time / tick == first / tick);
                    *part.activity[state.stage].entry(first / tick).or_default() += size * together as u64;
                    rest = &rest[together..];
                }
                if ending.is_unsettled() {
                    trouble.unsettled.get_or_insert((state.stage, ending));
                }
                if state.stage + 1 == self.stages() {
                    add_sizes(&mut part.sizes, state, size);
                    if ending == Ending::Quiet && !state.forwards_plainly() {
                        trouble.faults = Faults::of(&Forwarding::of(&[&*state]));
                    }
                }
            });
            troubles.push(trouble);
        })?;
        let (mut outcome, mut troubles) =
            (Outcome { classes: classes.len(), class_of, ..Outcome::blank(self) }, Vec::new());
        for (part, more) in parts {
            outcome.updates += part.updates;
            outcome.steps.extend(part.steps);
            troubles.extend(more);
            for (sum, sizes) in outcome.sizes.iter_mut().zip(part.sizes) {
                *sum = Sizes {
                    adj_in: sum.adj_in + sizes.adj_in,
                    loc: sum.loc + sizes.loc,
                    adj_out: sum.adj_out + sizes.adj_out,
                };
            }
            for (sum, activity) in outcome.activity.iter_mut().zip(part.activity) {
                for (time, messages) in activity {
                    *sum.entry(time).or_default() += messages;
                }
            }
        }
        for index in 0..self.prefixes().len() {
            let trouble = troubles[outcome.class_of[index] as usize];
            if trouble.unsettled.is_some() || !trouble.faults.is_empty() {
                control.check()?;
                self.note_trouble(&mut outcome, index, trouble);
            }
        }
        Ok(outcome)
    }

    fn note_trouble(&self, outcome: &mut Outcome, index: usize, mut trouble: Trouble) {
        let prefix = self.prefixes()[index];
        match trouble.unsettled {
            Some((stage, Ending::Cycle(length))) => {
                if outcome.oscillations.len() < DETAILED {
                    outcome.oscillations.push(self.describe_cycle(index, &outcome.steps(index)[..=stage], length));
                }
                outcome.oscillating.push(prefix);
            }
            Some(_) => outcome.undecided.push(prefix),
            None => {}
        }
        // A router without this prefix may still match a shorter one.
        let covering = if trouble.faults.contains(Fate::NoRoute) { self.covering(prefix) } else { vec![index] };
        if !trouble.faults.is_empty() && (covering.len() > 1 || outcome.anomalies.len() < DETAILED) {
            let forwarding = self.forwarding(&covering, |index| outcome.steps(index).to_vec());
            trouble.faults = Faults::of(&forwarding);
            let found = Fate::ALL[1..].iter().rev().map(|&fate| Anomaly {
                prefix,
                fate,
                routers: forwarding.routers_with(fate).collect(),
            });
            let room = DETAILED.saturating_sub(outcome.anomalies.len());
            outcome.anomalies.extend(found.filter(|anomaly| !anomaly.routers.is_empty()).take(room));
        }
        for &fate in Fate::ALL.iter().filter(|&&fate| trouble.faults.contains(fate)) {
            *outcome.fates.entry(fate).or_default() += 1;
        }
    }

    /// Forwarding by longest match among `covering`, with each prefix replayed for the steps that `steps` gives.
    pub(super) fn forwarding(&self, covering: &[usize], steps: impl Fn(usize) -> Vec<u32>) -> Forwarding {
        let mut runs: Vec<_> = covering.iter().map(|&index| (self.new_run(), index, steps(index))).collect();
        for (run, index, steps) in &mut runs {
            _ = self.replay(run, *index, steps);
        }
        let states: Vec<State<'_>> =
            runs.iter_mut().map(|(run, index, steps)| self.state(run, *index, steps.len() - 1)).collect();
        Forwarding::of(&states.iter().collect::<Vec<_>>())
    }

    /// `steps` ends where the state first repeats, so one more turn is the cycle.
    pub(super) fn describe_cycle(&self, index: usize, steps: &[u32], length: u32) -> Oscillation {
        let (mut run, stage) = (self.new_run(), steps.len() - 1);
        self.replay(&mut run, index, steps);
        let mut view = self.state(&mut run, index, stage);
        let routers = view.run.restless_routers(view.context, length);
        let mut stances: Vec<_> = view.run.speakers.iter().map(Speaker::stance).collect();
        let change = |_| {
            let message = view.run.step(view.context)?;
            let router = view.context.epoch.channels[message.channel].receiver();
            let before = std::mem::replace(&mut stances[router], view.run.speakers[router].stance());
            (before != stances[router]).then(|| view.describe(message))
        };
        let changes = (0..length).filter_map(change).take(40).collect();
        Oscillation { prefix: self.prefixes()[index], stage, start: steps[stage] - length, length, routers, changes }
    }
}

fn add_sizes(sizes: &mut [Sizes], state: &State<'_>, prefixes: u64) {
    for (sizes, speaker) in sizes.iter_mut().zip(&state.run.speakers) {
        sizes.adj_in += prefixes * speaker.candidates.len() as u64;
        sizes.loc += prefixes * u64::from(speaker.best.is_some());
        sizes.adj_out += prefixes * u64::from(speaker.advertised);
    }
}
