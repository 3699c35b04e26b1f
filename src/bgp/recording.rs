//! The messages that real routers exchanged, for a timeline to play in place of the simulator's.
//!
//! A router's tables at a step are what the decision process makes of the messages that it had received by then.

use std::net::IpAddr;

use rustc_hash::FxHashMap;

use super::addresses::Directory;
use super::fabric::ChannelId;
use super::queue::Message;
use super::route::{Route, RouteId};
use super::run::Run;
use super::simulation::Simulation;
use crate::format::wire::WireRoute;
use crate::model::{Attributes, Prefix, RouterId, Source};

/// What a neighbour has to say of one prefix, as of one message.
#[derive(Debug, Clone)]
pub struct Arrival {
    /// Microseconds into its stage.
    pub time: u64,
    pub to: RouterId,
    pub from: Source,
    /// What the file has the sender speak from.
    pub address: IpAddr,
    pub prefix: Prefix,
    /// None for a withdrawal, and several with ADD-PATH.
    pub routes: Vec<WireRoute>,
}

#[derive(Debug, Clone)]
pub struct Step {
    pub arrival: Arrival,
    /// The prefix's index.
    pub index: usize,
    channel: ChannelId,
}

#[derive(Debug, Clone)]
pub struct Recording {
    pub stages: Vec<Vec<Step>>,
    /// By stage and prefix, the places of its steps.
    by_prefix: FxHashMap<(usize, usize), Vec<usize>>,
    directory: Directory,
    /// The arrivals of prefixes that the network does not have.
    pub left_out: usize,
}

impl Recording {
    /// `stages` may end before the scenario's do. `addresses` are those of routers that the file does not have.
    pub fn new(simulation: &Simulation, stages: Vec<Vec<Arrival>>, addresses: Vec<(IpAddr, Source)>) -> Self {
        let (fabric, all) = (&simulation.fabric, stages.iter().map(Vec::len).sum::<usize>());
        let mut recording = Self {
            stages: Vec::new(),
            by_prefix: FxHashMap::default(),
            directory: Directory::new(fabric, addresses),
            left_out: all,
        };
        for (stage, arrivals) in stages.into_iter().enumerate() {
            let step = |arrival: Arrival| {
                let channels = &simulation.epoch(stage).channels;
                let channel =
                    *fabric.channels_from(channels, arrival.to, arrival.from, Some(arrival.address)).first()?;
                let index = simulation.find(arrival.prefix)?;
                recording.left_out -= 1;
                // The stage's own step has ended such a session, with all its routes.
                channels[channel].up.then_some(Step { arrival, index, channel })
            };
            let steps: Vec<Step> = arrivals.into_iter().filter_map(step).collect();
            for (at, step) in steps.iter().enumerate() {
                recording.by_prefix.entry((stage, step.index)).or_default().push(at);
            }
            recording.stages.push(steps);
        }
        recording
    }

    fn deliver(&self, simulation: &Simulation, run: &mut Run, stage: usize, step: &Step) -> Message {
        let context = simulation.context(step.index, stage);
        let (fabric, channel) = (context.fabric, &context.epoch.channels[step.channel]);
        let route = step.arrival.routes.iter().rev().fold(RouteId::NONE, |more, wire| {
            let next_hop = self.directory.next_hop(fabric, channel, wire.next_hop).unwrap_or(channel.from);
            let originator = wire.originator.and_then(|id| self.directory.find(id.into()));
            let route = Route::heard(fabric, &mut run.arena, channel, wire, (next_hop, originator));
            run.arena.intern(&Route { more, ..route })
        });
        run.hear(context, step.channel, route);
        Message { channel: step.channel, route, time: step.arrival.time }
    }

    /// Makes `run` a prefix as it is after so many of a stage's steps. Returns that stage's last message about it.
    pub(super) fn replay(
        &self,
        simulation: &Simulation,
        run: &mut Run,
        index: usize,
        until: (usize, usize),
    ) -> Option<Message> {
        let (mut buffer, mut last) = (Attributes::default(), None);
        *run = simulation.new_run();
        for stage in 0..=until.0 {
            simulation.begin(run, index, stage, &mut buffer);
            last = None;
            let places = self.by_prefix.get(&(stage, index)).into_iter().flatten();
            for &at in places.take_while(|&&at| (stage, at) < until) {
                last = Some(self.deliver(simulation, run, stage, &self.stages[stage][at]));
            }
        }
        last
    }
}
