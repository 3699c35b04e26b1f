//! Playing a scenario to its end while watching for trouble, and then visiting any step of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::step::Happening;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Cost, Horizon, Network, Options, Protocol, RouterId, Scenario};
use crate::text::keywords;

keywords! {
    pub enum EpisodeKind {
        /// Routers keep raising a cost on the strength of their own old news.
        Counting = "count-to-infinity",
        Loop = "loop",
    }
}

/// Trouble with one destination in one stage.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Episode {
    pub kind: EpisodeKind,
    pub stage: usize,
    pub destination: RouterId,
    /// The first circle of routers that was seen.
    pub routers: Vec<RouterId>,
    /// The first and last steps at which it was seen, and how often.
    pub steps: [u64; 2],
    pub times: u64,
    pub highest: Cost,
}

#[derive(Debug, Clone, Default)]
pub struct StageCost {
    pub first_step: u64,
    pub messages: u64,
    pub bytes: u64,
    /// Microseconds until the last route changed or the last message arrived, whichever is later.
    pub time: u64,
    /// Messages by millisecond.
    pub activity: BTreeMap<u64, u64>,
}

#[derive(Debug)]
pub struct Recording {
    pub options: Options,
    pub stages: Vec<StageCost>,
    pub episodes: Vec<Episode>,
    /// False if the limit on messages came first.
    pub converged: bool,
    pub end: Machine,
    start: Machine,
}

impl Recording {
    pub fn new(network: &Network, scenario: Arc<Scenario>, options: Options, control: &Control) -> Result<Self> {
        let start = Machine::new(Arc::new(network.clone()), scenario, &options)?;
        let (mut machine, mut stages) = (start.clone(), vec![StageCost::default()]);
        let mut episodes: FxHashMap<(EpisodeKind, usize, RouterId), Episode> = FxHashMap::default();
        let mut converged = true;
        control.begin("simulating", 0);
        machine.watch_for_loops(true);
        while machine.advance() {
            if machine.step.is_multiple_of(256) {
                control.check()?;
            }
            if let Happening::Stage(_) = machine.last {
                stages.push(StageCost { first_step: machine.step, ..StageCost::default() });
            }
            let cost = &mut stages[machine.stage];
            if let Some((_, _, bytes)) = machine.last.message() {
                (cost.messages, cost.bytes) = (cost.messages + 1, cost.bytes + bytes);
                *cost.activity.entry(machine.time() / 1000).or_default() += 1;
            }
            if machine.last.message().is_some() || !machine.changes.is_empty() {
                cost.time = machine.time();
            }
            if cost.messages >= u64::from(options.max_messages) && machine.in_flight() > 0 {
                converged = false;
                break;
            }
            // In the first stage costs only fall, and then neither protocol can loop.
            for &(router, destination) in machine.changes.iter().filter(|_| machine.stage > 0) {
                let seen = [
                    (EpisodeKind::Loop, machine.loop_from(router, destination)),
                    (EpisodeKind::Counting, machine.echo(router, destination)),
                ];
                for (kind, routers) in seen.into_iter().filter_map(|(kind, routers)| Some((kind, routers?))) {
                    let blank = Episode {
                        kind,
                        stage: machine.stage,
                        destination,
                        routers,
                        steps: [machine.step; 2],
                        times: 0,
                        highest: Cost::ZERO,
                    };
                    let episode = episodes.entry((kind, machine.stage, destination)).or_insert(blank);
                    (episode.steps[1], episode.times) = (machine.step, episode.times + 1);
                    episode.highest = episode.highest.max(machine.route(router, destination).cost);
                }
            }
        }
        // A route that comes back once or twice and is then corrected has not been counting.
        let mut episodes: Vec<Episode> =
            episodes.into_values().filter(|episode| episode.kind == EpisodeKind::Loop || episode.times > 2).collect();
        episodes.sort_by_key(|episode| (episode.stage, episode.kind, episode.steps[0], episode.destination));
        machine.watch_for_loops(false);
        Ok(Self { options, stages, episodes, converged, end: machine, start })
    }

    /// Each variant of distance vector, then link state.
    pub fn of_each_protocol(
        network: &Network,
        scenario: &Arc<Scenario>,
        options: Options,
        control: &Control,
    ) -> Result<Vec<Self>> {
        let variants = Horizon::ALL
            .iter()
            .map(|&horizon| (Protocol::DistanceVector, horizon))
            .chain([(Protocol::LinkState, options.horizon)]);
        variants
            .map(|(protocol, horizon)| {
                Self::new(network, scenario.clone(), Options { protocol, horizon, ..options }, control)
            })
            .collect()
    }

    pub fn total(&self, part: impl Fn(&StageCost) -> u64) -> u64 {
        self.stages.iter().map(part).sum()
    }
}

/// How far before the step sought a copy is kept. The tests take few steps, and must reach it too.
const LEAD: u64 = if cfg!(test) { 20 } else { 2000 };

/// A machine that can be put at any step. Going back replays from a copy that was kept a little earlier.
#[derive(Debug, Clone)]
pub struct Player {
    pub recording: Arc<Recording>,
    pub machine: Machine,
    landmark: Machine,
}

impl Player {
    pub fn new(recording: Arc<Recording>) -> Self {
        Self { machine: recording.start.clone(), landmark: recording.start.clone(), recording }
    }

    pub fn seek(&mut self, step: u64) {
        let step = step.min(self.recording.end.step);
        let known = [&self.recording.end, &self.landmark, &self.recording.start]
            .into_iter()
            .filter(|machine| machine.step <= step)
            .max_by_key(|machine| machine.step);
        if let Some(known) = known.filter(|known| self.machine.step > step || known.step > self.machine.step) {
            self.machine = known.clone();
        }
        self.machine.watching = self.machine.step + 1 >= step;
        while self.machine.step < step && self.machine.advance() {
            if self.machine.step + LEAD == step {
                self.landmark = self.machine.clone();
            }
            self.machine.watching = self.machine.step + 1 >= step;
        }
    }

    /// The destinations whose routes the last step changed at a router.
    pub fn changed_at(&self, router: RouterId) -> impl Iterator<Item = RouterId> {
        self.machine.changes.iter().filter(move |change| change.0 == router).map(|change| change.1)
    }

    /// The next step that changes the route of some router to some destination that are `watched`.
    pub fn next_change(self, control: &Control, watched: impl Fn(RouterId, RouterId) -> bool) -> Result<Option<u64>> {
        let mut machine = self.machine;
        machine.watching = true;
        while machine.step < self.recording.end.step && machine.advance() {
            control.check()?;
            if machine.changes.iter().any(|&(router, destination)| watched(router, destination)) {
                return Ok(Some(machine.step));
            }
        }
        Ok(None)
    }
}
