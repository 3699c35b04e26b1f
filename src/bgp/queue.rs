//! The messages on their way, and the order in which they arrive.
//!
//! Untimed, a session holds at most one waiting update for a prefix, and a newer one replaces it, as in a router's
//! Adj-RIB-Out. So there are finitely many states, and a run that never settles must repeat one.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;

use super::epoch::Context;
use super::fabric::ChannelId;
use super::route::RouteId;
use crate::control::{Rng, rng};
use crate::model::Schedule;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// The sender's Adj-RIB-Out.
    pub sent: RouteId,
    /// The receiver's Adj-RIB-In, before policy.
    pub received: RouteId,
    waiting: bool,
}

impl Slot {
    pub const EMPTY: Self = Self { sent: RouteId::NONE, received: RouteId::NONE, waiting: false };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message {
    pub channel: ChannelId,
    pub route: RouteId,
    /// Microseconds into the stage if it is timed, else the round: how many messages led to this one.
    pub time: u64,
}

#[derive(Debug, Clone)]
pub struct Queue {
    pub slots: Vec<Slot>,
    waiting: VecDeque<ChannelId>,
    round: u64,
    left_in_round: usize,
    /// While this is set, the next message is drawn at random.
    shuffle: Option<Rng>,
    clock: Option<Box<Clock>>,
}

impl Queue {
    pub fn new(channels: usize) -> Self {
        Self {
            slots: vec![Slot::EMPTY; channels],
            waiting: VecDeque::new(),
            round: 0,
            left_in_round: 0,
            shuffle: None,
            clock: None,
        }
    }

    /// The caller empties the slots, since it knows which were used.
    pub fn clear(&mut self) {
        self.waiting.clear();
        self.clock = None;
    }

    pub fn begin_stage(&mut self, context: Context<'_>, schedule: Schedule, seed: u64, stage: usize) {
        // A replay stops at a stage's last message, and may leave entries with nothing to say. They must not sway the order.
        self.waiting.retain(|&channel| {
            let slot = &mut self.slots[channel];
            slot.waiting = slot.sent != slot.received;
            slot.waiting
        });
        (self.round, self.left_in_round) = (0, 0);
        self.shuffle = (schedule == Schedule::Random).then(|| rng(seed, stage as u64));
        if schedule == Schedule::Timed {
            let mrai = (context.fabric.options.mrai.min(1e6) * 1e6) as u64;
            let clock = self.clock.get_or_insert_with(|| {
                Box::new(Clock { mrai, wires: vec![Wire::IDLE; self.slots.len()], ..Clock::default() })
            });
            let is_idle = |Reverse(event): &Reverse<Timed>| {
                event.route.is_none() && self.slots[event.channel].sent == clock.wires[event.channel].last_sent
            };
            // Likewise it may leave timers with nothing to send, which a whole run lets expire.
            if clock.events.iter().all(is_idle) {
                clock.next(context, &mut self.slots);
            }
            clock.begin_stage();
        }
    }

    /// From here on the order is first in, first out, so that a repeated state proves that the run never ends.
    pub fn stop_shuffling(&mut self) {
        self.shuffle = None;
    }

    #[inline]
    pub fn post(&mut self, context: Context<'_>, channel: ChannelId, route: RouteId) {
        let slot = &mut self.slots[channel];
        if slot.sent == route {
            return;
        }
        slot.sent = route;
        if let Some(clock) = &mut self.clock {
            clock.offer(context, channel, slot);
        } else if !std::mem::replace(&mut slot.waiting, true) {
            self.waiting.push_back(channel);
        }
    }

    /// Forgets what a session that went down had carried.
    pub fn drop_session(&mut self, channel: ChannelId) {
        let slot = &mut self.slots[channel];
        (slot.sent, slot.received) = (RouteId::NONE, RouteId::NONE);
        if let Some(clock) = self.clock.as_mut().filter(|clock| clock.wires[channel] != Wire::IDLE) {
            clock.events.retain(|Reverse(event)| event.channel != channel);
            (clock.wires[channel], slot.waiting) = (Wire::IDLE, false);
        }
    }

    #[inline]
    pub fn next(&mut self, context: Context<'_>) -> Option<Message> {
        if let Some(clock) = &mut self.clock {
            return clock.next(context, &mut self.slots);
        }
        loop {
            if self.left_in_round == 0 {
                (self.round, self.left_in_round) = (self.round + 1, self.waiting.len());
            }
            if let Some(rng) = self.shuffle.as_mut().filter(|_| self.waiting.len() > 1) {
                self.waiting.swap(0, rng.random_range(0..self.waiting.len()));
            }
            let channel = self.waiting.pop_front()?;
            self.left_in_round -= 1;
            let slot = &mut self.slots[channel];
            slot.waiting = false;
            if slot.sent != slot.received {
                return Some(Message { channel, route: slot.sent, time: self.round - 1 });
            }
        }
    }

    /// The channels whose receiver has not yet heard the sender's last word.
    pub fn pending(&self) -> impl Iterator<Item = ChannelId> {
        let timed = self.clock.iter().flat_map(|clock| clock.events.iter().map(|event| event.0.channel));
        self.waiting
            .iter()
            .copied()
            .chain(timed)
            .filter(|&channel| self.slots[channel].sent != self.slots[channel].received)
    }

    /// Whether the same future follows from both.
    pub fn same_state(&self, other: &Self) -> bool {
        let lengths = |queue: &Self| (queue.waiting.len(), queue.clock.as_ref().map(|clock| clock.events.len()));
        lengths(self) == lengths(other)
            && self.waiting == other.waiting
            && self.slots == other.slots
            && self.clock.as_ref().map(|clock| clock.relative()) == other.clock.as_ref().map(|clock| clock.relative())
    }

    pub fn backlog(&self) -> usize {
        self.clock.as_ref().map_or(0, |clock| clock.events.len())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Timed {
    time: u64,
    sequence: u64,
    channel: ChannelId,
    /// `None` is the MRAI timer running out.
    route: Option<RouteId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Wire {
    last_sent: RouteId,
    /// When MRAI allows the next announcement, and when the last message arrives.
    free_at: u64,
    arrives_at: u64,
}

impl Wire {
    const IDLE: Self = Self { last_sent: RouteId::NONE, free_at: 0, arrives_at: 0 };
}

/// The timed schedule. A message on the wire cannot be replaced. Withdrawals do not wait for MRAI.
#[derive(Debug, Clone, Default)]
struct Clock {
    now: u64,
    stage_began: u64,
    sequence: u64,
    mrai: u64,
    events: BinaryHeap<Reverse<Timed>>,
    wires: Vec<Wire>,
}

impl Clock {
    fn begin_stage(&mut self) {
        // A quiet network stays quiet until its timers have run out.
        self.now += if self.events.is_empty() { self.mrai } else { 0 };
        self.stage_began = self.now;
    }

    fn push(&mut self, time: u64, channel: ChannelId, route: Option<RouteId>) {
        self.sequence += 1;
        self.events.push(Reverse(Timed { time, sequence: self.sequence, channel, route }));
    }

    fn offer(&mut self, context: Context<'_>, channel: ChannelId, slot: &mut Slot) {
        let wire = &mut self.wires[channel];
        if slot.sent == wire.last_sent {
            return;
        }
        if slot.sent != RouteId::NONE && self.now < wire.free_at {
            let due = wire.free_at;
            if !std::mem::replace(&mut slot.waiting, true) {
                self.push(due, channel, None);
            }
            return;
        }
        // A change of path must not let a later message overtake an earlier one.
        let arrives_at = (self.now + context.epoch.delays[channel]).max(wire.arrives_at);
        *wire = Wire {
            last_sent: slot.sent,
            free_at: if slot.sent == RouteId::NONE { wire.free_at } else { self.now + self.mrai },
            arrives_at,
        };
        self.push(arrives_at, channel, Some(slot.sent));
    }

    fn next(&mut self, context: Context<'_>, slots: &mut [Slot]) -> Option<Message> {
        loop {
            let Reverse(Timed { time, channel, route, .. }) = self.events.pop()?;
            self.now = time;
            if let Some(route) = route {
                return Some(Message { channel, route, time: time - self.stage_began });
            }
            slots[channel].waiting = false;
            self.offer(context, channel, &mut slots[channel]);
        }
    }

    /// The events and timers, with times counted from now.
    fn relative(&self) -> (Vec<Timed>, Vec<(RouteId, u64)>) {
        let ordered = self.events.clone().into_sorted_vec().into_iter();
        let events =
            ordered.map(|Reverse(event)| Timed { time: event.time - self.now, sequence: 0, ..event }).collect();
        (events, self.wires.iter().map(|wire| (wire.last_sent, wire.free_at.saturating_sub(self.now))).collect())
    }
}
