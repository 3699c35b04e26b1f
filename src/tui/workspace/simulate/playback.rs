//! A finished simulation with a cursor in it.

use std::sync::Arc;

use crate::bgp::{Fate, Forwarding, Timeline};
use crate::igp::Player;
use crate::lesson::Mark;
use crate::live::lab::RealRun;
use crate::model::{Document, RouterId, Source};
use crate::report;

#[derive(Debug, Clone)]
pub enum Engine {
    Bgp(Arc<Timeline>),
    Igp(Box<Player>),
}

#[derive(Debug, Clone)]
pub struct Playback {
    pub on: Arc<Document>,
    /// The same, or a counterexample.
    pub played: Arc<Document>,
    /// The parameters that the form had over the scenario's own.
    pub settings: Vec<(String, String)>,
    /// The captions that are about this run, and the one that was last gone to.
    pub marks: Vec<Mark>,
    pub visited: Option<usize>,
    pub engine: Engine,
    /// The run of the lab whose messages the engine plays.
    pub real: Option<Arc<RealRun>>,
    pub step: u64,
    /// The prefix, or for an interior protocol the router, that the map shows the way to.
    pub prefix: usize,
    /// The user chose the prefix, so it does not follow the messages.
    pub pinned: bool,
    /// The exit that the Why view asks about.
    pub exit: Option<RouterId>,
    /// What this step did.
    pub caption: String,
    pub message: Option<(Source, RouterId)>,
    pub forwarding: Option<Forwarding>,
}

impl Playback {
    pub fn new(on: Arc<Document>, played: Arc<Document>, engine: Engine, step: u64) -> Self {
        let prefix = match &engine {
            Engine::Bgp(timeline) => {
                let outcome = &timeline.outcome;
                let troubled = outcome.oscillating.first().or(outcome.anomalies.first().map(|anomaly| &anomaly.prefix));
                troubled.and_then(|&prefix| timeline.simulation.find(prefix)).unwrap_or(0)
            }
            Engine::Igp(interior) => {
                interior.recording.episodes.first().map_or(0, |episode| episode.destination.index())
            }
        };
        let (settings, marks, visited, exit, caption, message, forwarding) = Default::default();
        let mut playback = Self {
            on,
            played,
            settings,
            marks,
            visited,
            engine,
            real: None,
            step,
            prefix,
            pinned: false,
            exit,
            caption,
            message,
            forwarding,
        };
        playback.seek(step);
        playback
    }

    pub fn timeline(&self) -> Option<&Arc<Timeline>> {
        if let Engine::Bgp(timeline) = &self.engine { Some(timeline) } else { None }
    }

    pub fn last(&self) -> u64 {
        match &self.engine {
            Engine::Bgp(timeline) => timeline.last(),
            Engine::Igp(player) => player.recording.end.step,
        }
    }

    pub fn stage_starts(&self) -> Vec<u64> {
        match &self.engine {
            Engine::Bgp(timeline) => {
                (0..timeline.simulation.stages()).map(|stage| timeline.stage_start(stage)).collect()
            }
            Engine::Igp(player) => player.recording.stages.iter().map(|stage| stage.first_step).collect(),
        }
    }

    pub fn stage(&self) -> usize {
        self.stage_starts().partition_point(|&start| start <= self.step).saturating_sub(1)
    }

    /// The caption of the latest step that the cursor has reached. Of several, it is the one gone to, or else the first.
    pub fn mark(&self) -> Option<&Mark> {
        let reached = self.marks.iter().filter(|mark| mark.step <= self.step);
        reached.min_by_key(|mark| (std::cmp::Reverse(mark.step), Some(mark.caption) != self.visited))
    }

    /// Returns whether the caption is about this run.
    pub fn go_to_caption(&mut self, at: usize) -> bool {
        let Some(&Mark { step, toward, .. }) = self.marks.iter().find(|mark| mark.caption == at) else { return false };
        (self.step, self.visited) = (step, Some(at));
        self.glance_at(toward);
        true
    }

    /// How the whole run ends, and whether that is good.
    pub fn ending(&self) -> (&'static str, bool) {
        match &self.engine {
            Engine::Bgp(_) if let Some(run) = &self.real => report::lab::ending(run),
            Engine::Bgp(timeline) => (report::bgp::verdict(&timeline.outcome), timeline.outcome.converged()),
            Engine::Igp(player) if player.recording.converged => ("converged", true),
            Engine::Igp(_) => ("undecided", false),
        }
    }

    /// The worst that becomes of packets once BGP has settled, if it does and any are lost.
    pub fn loss(&self) -> Option<Fate> {
        let outcome = Some(&self.timeline()?.outcome).filter(|outcome| outcome.converged() && self.real.is_none())?;
        outcome.anomalies.iter().map(|anomaly| anomaly.fate).filter(|&fate| fate >= Fate::NoRoute).max()
    }

    /// The next step, or the last one before, at which a prefix or a stage has settled.
    pub fn boundary(&self, forward: bool) -> u64 {
        if let Some(timeline) = self.timeline() {
            return timeline.next_boundary(self.step, forward);
        }
        let mut ends = self.stage_starts().into_iter().map(|start| start.saturating_sub(1));
        if forward {
            ends.find(|&end| end > self.step).unwrap_or(self.last())
        } else {
            ends.rfind(|&end| end < self.step).unwrap_or(0)
        }
    }

    /// Makes the map show the way to this prefix or router, until a message is about another.
    pub fn glance_at(&mut self, prefix: usize) {
        let was_pinned = self.pinned;
        (self.prefix, self.pinned) = (prefix, true);
        self.seek(self.step);
        self.pinned = was_pinned;
    }

    pub fn seek(&mut self, step: u64) {
        self.step = step.min(self.last());
        let timeline = match &mut self.engine {
            Engine::Bgp(timeline) => timeline,
            Engine::Igp(player) => {
                player.seek(self.step);
                self.caption = report::igp::happening(&player.machine);
                self.message = player.machine.last.message().map(|(from, to, _)| (Source::Router(from), to));
                return;
            }
        };
        let (simulation, cursor) = (&timeline.simulation, timeline.cursor(self.step));
        let event = timeline.event(&mut simulation.new_run(), self.step);
        self.message = event.as_ref().map(|event| (event.from, event.to));
        self.caption = event.map_or_else(
            || simulation.scenario.headline(simulation.network(), cursor.stage),
            |event| report::bgp::delivery(simulation, &event),
        );
        if let Some(arrival) = timeline.arrival(self.step) {
            self.caption = format!("{:.6} s  {}", arrival.time as f64 / 1e6, self.caption);
        }
        if let Some((index, _)) = cursor.message.filter(|_| !self.pinned && self.step < timeline.last()) {
            self.prefix = index;
        }
        self.forwarding = simulation.prefixes().get(self.prefix).map(|&prefix| timeline.forwarding(self.step, prefix));
    }
}
