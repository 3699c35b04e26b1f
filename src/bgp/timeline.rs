//! The whole run as one sequence of steps that can be visited in any order.
//!
//! Each stage is a step for its events, then the messages of its first prefix, then those of the second, and so on.
//! The messages of a [`Recording`] come in the order that they had.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::batch::Outcome;
use super::forwarding::Forwarding;
use super::queue::Message;
use super::recording::{Arrival, Recording};
use super::run::{Ending, Run};
use super::simulation::{Simulation, State};
use super::tables::Delivery;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Cut, Prefix, RouterId};

#[derive(Debug)]
pub struct Timeline {
    pub simulation: Arc<Simulation>,
    /// The simulator's, even with a recording.
    pub outcome: Outcome,
    pub recording: Option<Recording>,
    /// The step at which each stage begins, and one past the last step.
    stage_starts: Vec<u64>,
    /// For each stage, the prefixes that have messages, each with the step of its last.
    ends: Vec<Vec<(u64, u32)>>,
}

/// Where a step falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    pub stage: usize,
    /// The prefix whose message has just arrived, and how many it has had in this stage; in a recording, how
    /// many all have had. `None` as the stage begins.
    pub message: Option<(usize, u32)>,
}

/// What to run until.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Watch {
    /// This router's best route to any prefix changes.
    Router(RouterId),
    /// Any router's best route to this prefix changes.
    Prefix(usize),
}

impl Timeline {
    pub fn new(simulation: Simulation, control: &Control) -> Result<Self> {
        let outcome = simulation.run(control)?;
        let (mut stage_starts, mut ends, mut step) = (Vec::new(), Vec::new(), 0);
        for stage in 0..simulation.stages() {
            stage_starts.push(step);
            let busy = (0..simulation.prefixes().len()).filter(|&index| outcome.steps(index)[stage] > 0);
            let end = |index: usize| {
                step += u64::from(outcome.steps(index)[stage]);
                (step, index as u32)
            };
            ends.push(busy.map(end).collect());
            step += 1;
        }
        stage_starts.push(step);
        Ok(Self { simulation: Arc::new(simulation), outcome, recording: None, stage_starts, ends })
    }

    /// The same network, with the messages of real routers.
    pub fn with_recording(&self, recording: Recording) -> Self {
        let mut stage_starts = vec![0];
        for stage in 0..self.simulation.stages() {
            stage_starts.push(stage_starts[stage] + 1 + recording.stages.get(stage).map_or(0, Vec::len) as u64);
        }
        let (simulation, outcome, ends) =
            (self.simulation.clone(), self.outcome.clone(), vec![Vec::new(); self.ends.len()]);
        Self { simulation, outcome, recording: Some(recording), stage_starts, ends }
    }

    /// A stage's messages by round, or where they have times by millisecond.
    pub fn activity(&self, stage: usize) -> BTreeMap<u64, u64> {
        let Some(recording) = &self.recording else { return self.outcome.activity[stage].clone() };
        let mut activity = BTreeMap::new();
        for step in recording.stages.get(stage).into_iter().flatten() {
            *activity.entry(step.arrival.time / 1000).or_default() += 1;
        }
        activity
    }

    /// The real message that a step delivers.
    pub fn arrival(&self, step: u64) -> Option<&Arrival> {
        let Cursor { stage, message } = self.cursor(step);
        Some(&self.recording.as_ref()?.stages.get(stage)?[message?.1 as usize - 1].arrival)
    }

    pub fn last(&self) -> u64 {
        self.stage_starts[self.stage_starts.len() - 1] - 1
    }

    pub fn stage_start(&self, stage: usize) -> u64 {
        self.stage_starts[stage].min(self.last())
    }

    /// The last step of a stage.
    pub fn stage_end(&self, stage: usize) -> u64 {
        self.stage_starts[stage + 1] - 1
    }

    /// Two destinations for which this is equal are forwarded alike at the end of every stage.
    pub fn behaviour(&self, destination: Prefix) -> Vec<u32> {
        self.simulation.covering(destination).into_iter().map(|index| self.outcome.class_of(index)).collect()
    }

    /// Whether a prefix still has messages under way when a stage ends, although nothing interrupted it.
    pub fn is_unsettled(&self, stage: usize, prefix: Prefix) -> bool {
        let simulation = &self.simulation;
        let Some(index) = simulation.find(prefix).filter(|_| !self.outcome.converged()) else { return false };
        let mut run = simulation.new_run();
        let State { run, context, .. } = self.state(&mut run, self.stage_end(stage), index);
        // Messages on the wire may undo each other, so the tables alone do not tell.
        simulation.allowance(index, stage).is_none() && run.step(context).is_some()
    }

    pub fn cursor(&self, step: u64) -> Cursor {
        let step = step.min(self.last());
        let stage = self.stage_starts.partition_point(|&start| start <= step) - 1;
        if let Some(recording) = &self.recording {
            let taken = (step - self.stage_starts[stage]) as usize;
            return Cursor {
                stage,
                message: taken.checked_sub(1).map(|at| (recording.stages[stage][at].index, taken as u32)),
            };
        }
        let ends = &self.ends[stage];
        let current = ends.get(ends.partition_point(|end| end.0 < step)).filter(|_| step > self.stage_starts[stage]);
        Cursor {
            stage,
            message: current
                .map(|&(end, index)| (index as usize, self.outcome.steps(index as usize)[stage] - (end - step) as u32)),
        }
    }

    /// The step before a prefix's first message of a stage.
    pub fn before(&self, stage: usize, index: usize) -> u64 {
        let earlier = &self.ends[stage][..self.ends[stage].partition_point(|end| (end.1 as usize) < index)];
        earlier.last().map_or(self.stage_starts[stage], |end| end.0)
    }

    /// The end of the prefix being played, or of the next one; backward, the end of the one before.
    pub fn next_boundary(&self, step: u64, forward: bool) -> u64 {
        let cursor = self.cursor(if forward { step + 1 } else { step });
        match (cursor.message, forward) {
            (Some(_), true) if self.recording.is_some() => self.stage_end(cursor.stage),
            (Some((index, _)), _) => self.before(cursor.stage, index + usize::from(forward)),
            (None, true) => (step + 1).min(self.last()),
            (None, false) => step.saturating_sub(1),
        }
    }

    fn steps_at(&self, cursor: Cursor, index: usize) -> Vec<u32> {
        let mut steps = self.outcome.steps(index)[..=cursor.stage].to_vec();
        match cursor.message {
            Some((current, _)) if index < current => {}
            Some((current, messages)) if index == current => steps[cursor.stage] = messages,
            _ => steps[cursor.stage] = 0,
        }
        steps
    }

    fn replay(&self, run: &mut Run, cursor: Cursor, index: usize) -> Option<Message> {
        match &self.recording {
            Some(recording) => {
                let taken = cursor.message.map_or(0, |message| message.1 as usize);
                recording.replay(&self.simulation, run, index, (cursor.stage, taken))
            }
            None => self.simulation.replay(run, index, &self.steps_at(cursor, index)),
        }
    }

    /// Makes `run` a prefix as it is at `step`.
    pub fn state<'a>(&'a self, run: &'a mut Run, step: u64, index: usize) -> State<'a> {
        let cursor = self.cursor(step);
        self.replay(run, cursor, index);
        self.simulation.state(run, index, cursor.stage)
    }

    /// Whether a prefix ends a stage in another state than in `other`, which the simulator would leave as it is.
    pub fn rests_otherwise(&self, other: &Self, stage: usize, index: usize, control: &Control) -> bool {
        let in_use = |state: &State<'_>| -> Vec<Vec<_>> {
            let of_router =
                |router| state.loc_rib(router).into_iter().map(|one| (one.neighbour, one.attributes.path)).collect();
            self.simulation.network().nodes().map(of_router).collect()
        };
        let mut run = self.simulation.new_run();
        let theirs = in_use(&other.state(&mut run, other.stage_end(stage), index));
        let tables = self.state(&mut run, self.stage_end(stage), index);
        let own = in_use(&tables);
        tables.run.refresh(tables.context);
        own != theirs && tables.run.settle(tables.context, control) == Ending::Quiet && in_use(&tables) == own
    }

    /// The message that `step` delivers.
    pub fn event(&self, run: &mut Run, step: u64) -> Option<Delivery> {
        let cursor = self.cursor(step);
        let (index, _) = cursor.message?;
        let message = self.replay(run, cursor, index)?;
        Some(self.simulation.state(run, index, cursor.stage).describe(message))
    }

    /// Shows `visit` every message in order, with its step.
    pub fn each_event<E>(&self, mut visit: impl FnMut(u64, Delivery) -> Result<(), E>) -> Result<(), E> {
        let mut run = self.simulation.new_run();
        if self.recording.is_some() {
            return (0..=self.last())
                .try_for_each(|step| self.event(&mut run, step).map_or(Ok(()), |event| visit(step, event)));
        }
        for (stage, ends) in self.ends.iter().enumerate() {
            for &(end, index) in ends {
                let first = end - u64::from(self.outcome.steps(index as usize)[stage]) + 1;
                let mut state = self.state(&mut run, self.stage_starts[stage], index as usize);
                for step in first..=end {
                    state.run.step(state.context).map_or(Ok(()), |message| visit(step, state.describe(message)))?;
                }
            }
        }
        Ok(())
    }

    /// How packets to `destination` are forwarded at `step`.
    pub fn forwarding(&self, step: u64, destination: Prefix) -> Forwarding {
        let covering = self.simulation.covering(destination);
        let mut runs: Vec<Run> = covering.iter().map(|_| self.simulation.new_run()).collect();
        let states: Vec<State<'_>> =
            runs.iter_mut().zip(covering).map(|(run, index)| self.state(run, step, index)).collect();
        Forwarding::of(&states.iter().collect::<Vec<_>>())
    }

    /// The first step after `from` at which what is watched changes.
    pub fn next_change(&self, from: u64, watch: Watch, control: &Control) -> Result<Option<u64>> {
        let (mut run, start) = (self.simulation.new_run(), self.cursor(from));
        // A scenario may have no prefix at all.
        let known = self.simulation.prefixes().len();
        let prefixes = if let Watch::Prefix(index) = watch { index..known.min(index + 1) } else { 0..known };
        let is_watched = |router: RouterId| !matches!(watch, Watch::Router(watched) if watched != router);
        let choices = |state: &State<'_>| -> Vec<_> {
            self.simulation
                .network()
                .nodes()
                .filter(|&router| is_watched(router))
                .map(|router| state.loc_rib(router))
                .collect()
        };
        for stage in start.stage..self.simulation.stages() {
            let begins = self.stage_starts[stage];
            for index in prefixes.clone().filter(|_| begins > from) {
                control.check()?;
                if choices(&self.state(&mut run, begins - 1, index)) != choices(&self.state(&mut run, begins, index)) {
                    return Ok(Some(begins));
                }
            }
            let recorded = self.recording.iter().filter_map(|recording| recording.stages.get(stage)).flatten();
            for (step, index) in (begins + 1..).zip(recorded.map(|step| step.index)) {
                control.check()?;
                let mut at = |step| choices(&self.state(&mut run, step, index));
                if step > from && prefixes.contains(&index) && at(step - 1) != at(step) {
                    return Ok(Some(step));
                }
            }
            for &(end, index) in
                self.ends[stage].iter().filter(|end| end.0 > from && prefixes.contains(&(end.1 as usize)))
            {
                control.check()?;
                let first = self.before(stage, index as usize).max(from);
                let state = self.state(&mut run, first, index as usize);
                let bests: Vec<_> = state.run.speakers.iter().map(|speaker| speaker.best).collect();
                for step in first + 1..=end {
                    let router = state
                        .run
                        .step(state.context)
                        .map(|message| state.context.epoch.channels[message.channel].receiver());
                    if router
                        .is_some_and(|router| is_watched(router) && state.run.speakers[router].best != bests[router])
                    {
                        return Ok(Some(step));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The cut that makes a new stage begin right after `step`, unless its stage is over by then.
    pub fn cut_at(&self, step: u64) -> Option<Cut> {
        let (cursor, prefixes) = (self.cursor(step), self.simulation.prefixes());
        let (index, messages) = cursor.message.unwrap_or((0, 0));
        let over = self.recording.is_some() || step + 1 >= self.stage_starts[cursor.stage + 1];
        if over {
            self.simulation.scenario.stages[cursor.stage].cut
        } else {
            Some(Cut::At { prefix: *prefixes.get(index)?, messages })
        }
    }
}
