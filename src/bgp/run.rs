//! The engine: one prefix, message by message.

use super::decision::{Candidate, choose_best};
use super::epoch::Context;
use super::fabric::{ChannelId, NodeId};
use super::multipath::{self, Choice};
use super::queue::{Message, Queue, Slot};
use super::route::{Arena, RouteId};
use super::rules::{Offer, goes_to_non_clients};
use crate::control::Control;
use crate::model::{Attributes, Dialect, Learned, Mode, RouterId, Schedule, Source};

/// How a stage ended for one prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Quiet,
    /// The next stage interrupted it.
    Cut,
    /// The state repeats after so many messages, for ever.
    Cycle(u32),
    /// The limit on messages or on time came first.
    Undecided,
}

impl Ending {
    pub fn is_unsettled(self) -> bool {
        matches!(self, Self::Cycle(_) | Self::Undecided)
    }
}

/// What one router knows of the prefix.
#[derive(Debug, Clone, Default)]
pub(super) struct Speaker {
    pub candidates: Vec<Candidate>,
    pub best: Option<Candidate>,
    /// Set for a router in a multipath mode.
    pub choice: Option<Box<Choice>>,
    /// Whether its non-clients may hold a route from it.
    told_non_clients: bool,
    touched: bool,
    pub messages: u32,
    pub loops: u32,
    /// How many neighbours hold a route from it.
    pub advertised: u32,
}

impl Speaker {
    pub fn installed(&self) -> &[Candidate] {
        self.choice.as_ref().map_or(self.best.as_slice(), |choice| &choice.installed)
    }

    /// What it uses and what it advertises. In a multipath mode either can change while the best route stays.
    pub fn stance(&self) -> (Option<Candidate>, Option<Box<Choice>>) {
        (self.best, self.choice.clone())
    }

    pub fn offers(&self) -> Vec<Offer> {
        self.choice.as_ref().map_or_else(|| self.best.iter().map(Offer::from).collect(), |choice| choice.offers.clone())
    }
}

#[derive(Debug, Clone)]
pub struct Run {
    pub(super) arena: Arena,
    pub(super) queue: Queue,
    pub(super) speakers: Vec<Speaker>,
    /// The routers that have heard anything, so that a reset costs no more than the run did.
    touched: Vec<RouterId>,
    /// What each input would announce if its session were up.
    inputs: Vec<(ChannelId, RouteId)>,
    /// Changes whenever a best route does. It spares most comparisons of whole states.
    fingerprint: u64,
    /// Messages delivered in this stage.
    pub steps: u32,
    /// A random order lasts this many messages, and the search for a cycle begins after them.
    pub(super) patience: u32,
}

impl Run {
    pub fn new(context: Context<'_>) -> Self {
        let channels = context.epoch.channels.len();
        let (speakers, patience) = (
            vec![Speaker::default(); context.fabric.routers()],
            (channels as u32).saturating_mul(12).saturating_add(500),
        );
        Self {
            arena: Arena::default(),
            queue: Queue::new(channels),
            speakers,
            touched: Vec::new(),
            inputs: Vec::new(),
            fingerprint: 0,
            steps: 0,
            patience,
        }
    }

    /// Makes it ready for another prefix.
    pub fn reset(&mut self, context: Context<'_>) {
        for router in self.touched.drain(..) {
            let speaker = &mut self.speakers[router];
            let [first, rest] = context.fabric.outgoing(router);
            self.queue.slots[first.start..if speaker.told_non_clients { rest.end } else { first.end }]
                .fill(Slot::EMPTY);
            let mut candidates = std::mem::take(&mut speaker.candidates);
            candidates.clear();
            *speaker = Speaker { candidates, ..Speaker::default() };
        }
        self.inputs.drain(..).for_each(|(channel, _)| self.queue.slots[channel] = Slot::EMPTY);
        self.arena.clear();
        self.queue.clear();
        self.fingerprint = 0;
    }

    pub fn begin_stage(&mut self, context: Context<'_>, schedule: Schedule, seed: u64, stage: usize) {
        self.steps = 0;
        self.queue.begin_stage(context, schedule, seed, stage);
    }

    /// Announces, or without attributes withdraws. A feed's update is a message; a router's own takes effect at once.
    pub fn inject(&mut self, context: Context<'_>, source: Source, given: Option<(&mut Attributes, Learned)>) {
        let id = context.fabric.input(source);
        let route = given.map_or(RouteId::NONE, |given| context.input_route(&mut self.arena, id, given.0, given.1));
        match self.inputs.iter_mut().find(|input| input.0 == id) {
            Some(input) => input.1 = route,
            None => self.inputs.push((id, route)),
        }
        self.offer_input(context, id, route);
    }

    /// Has a router send the default routes that its sessions have, though it has heard nothing.
    pub fn offer_defaults(&mut self, context: Context<'_>, router: RouterId) {
        if !std::mem::replace(&mut self.speakers[router].touched, true) {
            self.touched.push(router);
        }
        self.speakers[router].told_non_clients = true;
        self.advertise(context, router);
    }

    fn offer_input(&mut self, context: Context<'_>, id: ChannelId, route: RouteId) {
        let channel = &context.epoch.channels[id];
        if channel.up && channel.is_own() {
            self.queue.slots[id].sent = route;
            self.receive(context, id, route);
        } else if channel.up {
            self.queue.post(context, id, route);
        }
    }

    /// Delivers the feeds' messages at once, as C-BGP's `recv` does.
    pub fn deliver_inputs(&mut self, context: Context<'_>) {
        for at in 0..self.inputs.len() {
            let channel = self.inputs[at].0;
            self.receive(context, channel, self.queue.slots[channel].sent);
        }
    }

    /// Brings every router in line with a new epoch: sessions that went down or came up, new costs and new policies.
    pub fn refresh(&mut self, context: Context<'_>) {
        let Context { fabric, epoch, .. } = context;
        for at in 0..self.inputs.len() {
            let (channel, route) = self.inputs[at];
            if !epoch.channels[channel].up {
                self.queue.drop_session(channel);
                // C-BGP's virtual peers remember nothing.
                if fabric.options.dialect == Dialect::Cbgp && !epoch.channels[channel].is_own() {
                    self.inputs[at].1 = RouteId::NONE;
                }
            } else if self.queue.slots[channel].sent != route {
                self.offer_input(context, channel, route);
            }
        }
        let mut routers = self.touched.clone();
        routers.sort_unstable();
        for &router in &routers {
            for at in fabric.outgoing(router).into_iter().flatten().filter(|&at| !epoch.channels[at].up) {
                self.speakers[router].advertised -= u32::from(self.queue.slots[at].sent != RouteId::NONE);
                self.queue.drop_session(ChannelId::new(at));
            }
        }
        for router in routers {
            self.speakers[router].candidates.clear();
            for channel in fabric.incoming(&epoch.channels, router) {
                self.admit(context, router, channel, self.queue.slots[channel].received);
            }
            self.choose(context, router);
            self.advertise(context, router);
        }
    }

    /// Delivers the next message, if there is one.
    #[inline]
    pub(super) fn step(&mut self, context: Context<'_>) -> Option<Message> {
        if self.steps == self.patience {
            self.queue.stop_shuffling();
        }
        let message = self.queue.next(context)?;
        self.steps += 1;
        self.speakers[context.epoch.channels[message.channel].receiver()].messages += 1;
        self.receive(context, message.channel, message.route);
        Some(message)
    }

    /// Delivers a message that a real router sent, whatever the simulated one has.
    pub(super) fn hear(&mut self, context: Context<'_>, channel: ChannelId, route: RouteId) {
        let ends = &context.epoch.channels[channel];
        let expected = std::mem::replace(&mut self.queue.slots[channel].sent, route);
        if let Some(sender) = context.fabric.router(ends.from).map(|router| &mut self.speakers[router]) {
            sender.advertised =
                sender.advertised + u32::from(route != RouteId::NONE) - u32::from(expected != RouteId::NONE);
        }
        self.speakers[ends.receiver()].messages += 1;
        self.receive(context, channel, route);
    }

    /// Adds an advertisement's usable routes to the candidates. Returns how many of the others were loops.
    #[inline]
    fn admit(&mut self, context: Context<'_>, router: RouterId, channel: ChannelId, mut route: RouteId) -> u32 {
        let mut loops = 0;
        while route != RouteId::NONE {
            match context.import(&mut self.arena, channel, route) {
                Ok(candidate) => self.speakers[router].candidates.push(candidate),
                Err(refusal) => loops += u32::from(refusal.is_loop()),
            }
            route = self.arena.route(route).more;
        }
        loops
    }

    #[inline]
    fn receive(&mut self, context: Context<'_>, channel: ChannelId, route: RouteId) {
        let router = context.epoch.channels[channel].receiver();
        let replaced = std::mem::replace(&mut self.queue.slots[channel].received, route);
        let speaker = &mut self.speakers[router];
        if !std::mem::replace(&mut speaker.touched, true) {
            self.touched.push(router);
        }
        // Routes of less merit than the best cannot change it, and most messages carry only such.
        let bar = speaker.best.as_ref().filter(|_| speaker.choice.is_none()).map(|best| best.merit);
        let matters = |candidate: &Candidate| bar.is_none_or(|bar| candidate.merit <= bar);
        let mut rethink = false;
        while replaced != RouteId::NONE
            && let Some(at) = speaker.candidates.iter().position(|candidate| candidate.channel == channel)
        {
            rethink |= matters(&speaker.candidates.swap_remove(at));
            if self.arena.route(replaced).more == RouteId::NONE {
                break;
            }
        }
        // In a full mesh, half of all messages withdraw a route that had lost.
        if route == RouteId::NONE && !rethink {
            return;
        }
        let known = speaker.candidates.len();
        let loops = self.admit(context, router, channel, route);
        self.speakers[router].loops += loops;
        if (rethink || self.speakers[router].candidates[known..].iter().any(matters)) && self.choose(context, router) {
            self.advertise(context, router);
        }
    }

    /// Runs the decision process. True if what the router advertises may have changed.
    #[inline]
    fn choose(&mut self, context: Context<'_>, router: RouterId) -> bool {
        let speaker = &mut self.speakers[router];
        let best = choose_best(&speaker.candidates, &context.fabric.options, speaker.best.map(|old| old.channel));
        let [old, new] = [&speaker.best, &best].map(|best| best.as_ref().map(Offer::from));
        speaker.best = best;
        if old != new {
            let mark = |offer: Option<Offer>| {
                offer.map_or(0, |offer| {
                    ((offer.channel.index() as u64) << 32 | offer.route.index() as u64)
                        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                        .rotate_left(router.index() as u32)
                })
            };
            self.fingerprint ^= mark(old) ^ mark(new);
        }
        let settings = context.fabric.nodes[NodeId::from(router)].multipath;
        if settings.mode == Mode::Plain {
            return old != new;
        }
        let choice = multipath::choose(context, &mut self.arena, settings, best.as_ref(), &speaker.candidates);
        let changed = speaker.choice.as_ref().is_none_or(|before| before.offers != choice.offers);
        **speaker.choice.get_or_insert_default() = choice;
        changed
    }

    fn advertise(&mut self, context: Context<'_>, router: RouterId) {
        let speaker = &mut self.speakers[router];
        let single = speaker.best.as_ref().map(Offer::from);
        let offers = speaker.choice.as_ref().map_or(single.as_slice(), |choice| &choice.offers);
        speaker.told_non_clients |=
            offers.iter().any(|offer| goes_to_non_clients(&context.epoch.channels[offer.channel]));
        let [first, rest] = context.fabric.outgoing(router);
        // The route as it goes out without a policy, to iBGP and to eBGP, once it has been needed.
        let mut usual = [None; 2];
        for at in first.start..if speaker.told_non_clients { rest.end } else { first.end } {
            let out = &context.epoch.channels[at];
            let route = match *offers {
                _ if out.policies != 0
                    && let Some(default) = context.default_route(&mut self.arena, out) =>
                {
                    default
                }
                [] => RouteId::NONE,
                [offer] if context.may_export(&self.arena, offer, out).is_err() => RouteId::NONE,
                [offer] if out.policies == 0 => *usual[usize::from(out.external)].get_or_insert_with(|| {
                    context.rewrite_on_export(&mut self.arena, offer, out).unwrap_or(RouteId::NONE)
                }),
                _ => context.export_all(&mut self.arena, offers, out),
            };
            speaker.advertised = speaker.advertised + u32::from(route != RouteId::NONE)
                - u32::from(self.queue.slots[at].sent != RouteId::NONE);
            self.queue.post(context, ChannelId::new(at), route);
        }
    }

    /// Delivers messages until the stage has had `steps`. False if it fell quiet first.
    #[inline]
    pub(super) fn advance(&mut self, context: Context<'_>, steps: u32, mut observe: impl FnMut(Message)) -> bool {
        while self.steps < steps {
            let Some(message) = self.step(context) else { return false };
            observe(message);
        }
        true
    }

    pub(super) fn same_state(&self, other: &Self) -> bool {
        // Where the oldest route stays, the tables alone do not say which is best.
        self.fingerprint == other.fingerprint
            && self.queue.same_state(&other.queue)
            && self.speakers.iter().zip(&other.speakers).all(|(own, theirs)| own.best == theirs.best)
    }

    /// Runs until nothing is left to deliver, or a state repeats (by Brent's method), or a limit is reached.
    pub fn settle(&mut self, context: Context<'_>, control: &Control) -> Ending {
        self.settle_observed(context, control, |_| ())
    }

    #[inline]
    pub(super) fn settle_observed(
        &mut self,
        context: Context<'_>,
        control: &Control,
        mut observe: impl FnMut(Message),
    ) -> Ending {
        /// Past this, the routes or the messages in flight are growing without end.
        const LARGEST_STATE: usize = 20_000_000;
        let limit = context.fabric.options.max_messages;
        if !self.advance(context, self.patience.saturating_add(1).min(limit), &mut observe) {
            return Ending::Quiet;
        }
        let mut span = 256u32;
        while self.steps < limit {
            let landmark = self.clone();
            while self.steps < landmark.steps.saturating_add(span).min(limit) {
                let Some(message) = self.step(context) else { return Ending::Quiet };
                observe(message);
                if self.same_state(&landmark) {
                    return Ending::Cycle(self.steps - landmark.steps);
                }
                if self.steps.is_multiple_of(1 << 14)
                    && (control.should_stop() || self.arena.len() + self.queue.backlog() > LARGEST_STATE)
                {
                    return Ending::Undecided;
                }
            }
            span = span.saturating_mul(2);
        }
        if self.queue.pending().next().is_none() { Ending::Quiet } else { Ending::Undecided }
    }

    /// Goes once round a cycle of `length` messages, and returns the routers whose routes change, in order.
    pub fn restless_routers(&mut self, context: Context<'_>, length: u32) -> Vec<RouterId> {
        let stances: Vec<_> = self.speakers.iter().map(Speaker::stance).collect();
        let mut restless = std::collections::BTreeSet::new();
        for _ in 0..length {
            let receiver = self.step(context).map(|message| context.epoch.channels[message.channel].receiver());
            restless.extend(receiver.filter(|&router| self.speakers[router].stance() != stances[router]));
        }
        restless.into_iter().collect()
    }

    /// Where a router's best route leaves the AS.
    pub fn exit(&self, router: RouterId) -> Option<RouterId> {
        self.speakers[router].best.as_ref().map(|best| self.arena.route(best.route).exit)
    }
}
