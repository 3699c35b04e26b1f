//! The links that messages travel on. Each delivers in order, and loses what it carries when it fails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use crate::control::{Rng, rng};
use crate::graph::Graph;
use crate::model::{ArcId, Network, Options, RouterId, Schedule};

#[derive(Debug, Clone)]
pub struct Wires {
    /// The links that work.
    pub graph: Graph,
    pub ends: Vec<[RouterId; 2]>,
    /// Microseconds.
    pub now: u64,
    delays: Vec<u64>,
    last_arrival: Vec<u64>,
    jitter: Option<Rng>,
    /// Arrival, order of sending, arc, and the protocol's own number for the content.
    flying: BinaryHeap<Reverse<(u64, u64, ArcId, u32)>>,
    sent: u64,
}

impl Wires {
    /// A message takes a millisecond; under the timed schedule its link's delay; under the random one up to ten.
    pub fn new(network: &Network, graph: Graph, options: &Options) -> Self {
        let delay = |arc| {
            network
                .direction(arc)
                .delay
                .filter(|_| options.schedule == Schedule::Timed)
                .map_or(1000, crate::model::microseconds)
        };
        Self {
            graph,
            ends: network.arcs().map(|arc| [network.tail(arc), network.head(arc)]).collect(),
            now: 0,
            delays: network.arcs().map(delay).collect(),
            last_arrival: vec![0; network.arcs().len()],
            jitter: (options.schedule == Schedule::Random).then(|| rng(options.seed, 0)),
            flying: BinaryHeap::new(),
            sent: 0,
        }
    }

    pub fn send(&mut self, arc: ArcId, content: u32) {
        let delay = self.jitter.as_mut().map_or(self.delays[arc], |rng| rng.random_range(1..=10_000));
        self.last_arrival[arc] = self.last_arrival[arc].max(self.now + delay);
        self.sent += 1;
        self.flying.push(Reverse((self.last_arrival[arc], self.sent, arc, content)));
    }

    pub fn next(&mut self) -> Option<(ArcId, u32)> {
        let Reverse((arrival, _, arc, content)) = self.flying.pop()?;
        self.now = arrival;
        Some((arc, content))
    }

    pub fn lose(&mut self, is_lost: impl Fn(ArcId) -> bool) {
        self.flying.retain(|message| !is_lost(message.0.2));
    }

    pub fn in_flight(&self) -> usize {
        self.flying.len()
    }
}
