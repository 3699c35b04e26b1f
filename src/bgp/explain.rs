//! Why a router has its route, and why it lacks another.

use std::collections::VecDeque;

use super::fabric::ChannelId;
use super::route::RouteId;
use super::rules::Offer;
use super::simulation::State;
use super::tables::{Entry, Status};
use crate::model::{Cost, RouterId, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    /// The way that the best route came, from its source, with what each sender is to the next receiver.
    pub path: Vec<(Source, &'static str)>,
    /// The path stops short, at a router that has changed its mind since it sent the route.
    pub stale: bool,
    pub routes: Vec<Entry>,
}

/// A place where a route was stopped on its way to a router.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stop {
    pub at: Source,
    /// Whom it would have gone to next. `None` if it stopped at `at` itself.
    pub toward: Option<RouterId>,
    pub reason: String,
}

/// A place where the prefix could enter a router's AS, and which the router does not use.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OtherExit {
    pub exit: RouterId,
    /// From the router, by the IGP.
    pub cost: Cost,
    /// The nearest first. Empty if no chain of sessions leads from it.
    pub stops: Vec<Stop>,
}

impl State<'_> {
    pub fn why(&mut self, router: RouterId) -> Explanation {
        let (mut path, mut stale) = (Vec::new(), false);
        let mut current = self.run.speakers[router].best.as_ref().map(Offer::from);
        while let Some(offer) = current.take() {
            let channel = &self.context.epoch.channels[offer.channel];
            let sender = self.context.fabric.source(channel.from);
            if channel.is_own() {
                break;
            }
            let role = match (channel.external, channel.from_client, channel.to_client) {
                (true, ..) => "eBGP",
                (_, true, _) => "up to its reflector",
                (_, _, true) => "down to its client",
                _ => "across to its peer",
            };
            let slot = self.run.queue.slots[offer.channel];
            stale = slot.sent != slot.received || path.iter().any(|&(earlier, _)| earlier == sender);
            path.push((sender, role));
            if let (Source::Router(sender), false) = (sender, stale) {
                let (offers, exit) = (self.run.speakers[sender].offers(), self.run.arena.route(offer.route).exit);
                current = offers
                    .iter()
                    .find(|other| self.run.arena.route(other.route).exit == exit)
                    .or(offers.first())
                    .copied();
            }
        }
        path.reverse();
        Explanation { path, stale, routes: self.adj_rib_in(router) }
    }

    /// Where the prefix, or its route through `exit`, was stopped on its way to `router`: the nearest places first.
    /// Empty if the router uses that route, or if nobody with a chain of sessions to it has the route.
    pub fn why_not(&mut self, router: RouterId, exit: Option<RouterId>) -> Vec<Stop> {
        const ENOUGH: usize = 8;
        let own = self.adj_rib_in(router);
        if own.iter().any(|entry| {
            matches!(entry.status, Status::Best | Status::Multipath) && exit.is_none_or(|exit| entry.exit == exit)
        }) {
            return Vec::new();
        }
        let mut stops: Vec<Stop> = self.not_best(router, exit).into_iter().collect();
        let mut seen = rustc_hash::FxHashSet::from_iter([router]);
        let mut open = VecDeque::from_iter(stops.is_empty().then_some((router, exit, 0)));
        let mut found_at = usize::MAX;
        while let Some((receiver, exit, depth)) =
            open.pop_front().filter(|entry| entry.2 <= found_at && stops.len() < ENOUGH)
        {
            for id in self.context.fabric.incoming(&self.context.epoch.channels, receiver).skip(1) {
                let channel = &self.context.epoch.channels[id];
                // A route becomes this exit's only where it enters the AS.
                if channel.external && exit.is_some_and(|exit| exit != receiver) {
                    continue;
                }
                let exit = exit.filter(|_| !channel.external);
                match (self.stop_on(id, exit), self.context.fabric.router(channel.from)) {
                    (Some(stop), _) if stops.contains(&stop) => {}
                    (Some(stop), _) => ((), found_at) = (stops.push(stop), depth),
                    (None, Some(sender)) if seen.insert(sender) => open.push_back((sender, exit, depth + 1)),
                    (None, _) => {}
                }
            }
        }
        stops.truncate(ENOUGH);
        stops
    }

    /// Every exit of the router's AS that is offered the prefix and not used, the nearest first. The router itself is
    /// among them if a neighbour has held the prefix back from it.
    pub fn other_exits(&mut self, router: RouterId) -> Vec<OtherExit> {
        let (fabric, epoch) = (self.context.fabric, self.context.epoch);
        let used: Vec<RouterId> = self.loc_rib(router).iter().map(|entry| entry.exit).collect();
        let (asn, mut others) = (fabric.network.asn_of(router), Vec::new());
        let cost = |exit: RouterId| epoch.igp.distances_to(exit)[router];
        for exit in fabric.network.routers().filter(|&exit| fabric.network.asn_of(exit) == asn) {
            let (mut has_heard, mut held_back) = (false, Vec::new());
            for id in fabric.incoming(&epoch.channels, exit) {
                let channel = &epoch.channels[id];
                if self.run.queue.slots[id].received != RouteId::NONE {
                    has_heard |= channel.external || channel.is_own();
                } else if channel.external && !self.would_echo(id) {
                    held_back.extend(self.stop_on(id, None));
                }
            }
            let is_used = used.contains(&exit);
            if has_heard && !is_used {
                others.push(OtherExit { exit, cost: cost(exit), stops: self.why_not(router, Some(exit)) });
            } else if !held_back.is_empty() && (!is_used || exit == router) {
                others.push(OtherExit { exit, cost: cost(exit), stops: held_back });
            }
        }
        others.sort_by_key(|other| other.cost);
        others
    }

    /// Whether a channel's sender has its best route from the channel's receiver, and so is no way out for that.
    fn would_echo(&self, id: ChannelId) -> bool {
        let (fabric, channels) = (self.context.fabric, &self.context.epoch.channels);
        let best = fabric.router(channels[id].from).and_then(|sender| self.run.speakers[sender].best.as_ref());
        best.is_some_and(|best| channels[best.channel].from == channels[id].to)
    }

    /// If `router` has the route but prefers another.
    fn not_best(&self, router: RouterId, exit: Option<RouterId>) -> Option<Stop> {
        let speaker = &self.run.speakers[router];
        let wanted =
            speaker.candidates.iter().filter(|candidate| Some(self.run.arena.route(candidate.route).exit) == exit);
        let step = wanted
            .filter_map(
                |candidate| if let Status::Lost(step) = self.status(router, candidate) { Some(step) } else { None },
            )
            .max()?;
        let winner = self.context.fabric.network.name_of(self.run.exit(router)?);
        Some(Stop {
            at: Source::Router(router),
            toward: None,
            reason: format!("not best there: lost at {step} to the route through {winner}"),
        })
    }

    /// Why the route did not get across one channel, if its sender has it.
    fn stop_on(&mut self, id: ChannelId, exit: Option<RouterId>) -> Option<Stop> {
        let (context, slot) = (self.context, self.run.queue.slots[id]);
        let channel = &context.epoch.channels[id];
        let (sender, receiver) = (context.fabric.source(channel.from), channel.receiver());
        let on_the_way = |reason: String| Some(Stop { at: sender, toward: Some(receiver), reason });
        for entry in self.received(id).into_iter().filter(|entry| exit.is_none_or(|exit| entry.exit == exit)) {
            if let Status::Rejected(reason) = entry.status {
                return Some(Stop {
                    at: Source::Router(receiver),
                    toward: None,
                    reason: format!("rejected on arrival: {reason}"),
                });
            }
        }
        let is_wanted = |route: RouteId| exit.is_none_or(|exit| self.run.arena.route(route).exit == exit);
        if slot.sent != slot.received && self.run.arena.chain(slot.sent).any(is_wanted) {
            return on_the_way("it is still on its way".to_owned());
        }
        let Source::Router(router) = sender else {
            return (!channel.up).then(|| on_the_way("the session is down".to_owned())).flatten();
        };
        let Some(offer) = self.run.speakers[router].offers().into_iter().find(|offer| is_wanted(offer.route)) else {
            return self.not_best(router, exit);
        };
        let refusal = context.export(&mut self.run.arena, offer, channel).err()?;
        let came = &context.epoch.channels[offer.channel];
        let from = context.fabric.router(came.from).filter(|_| !came.external && !came.is_own());
        on_the_way(from.map_or_else(
            || refusal.to_string(),
            |from| format!("{refusal} (its best copy is from {})", context.fabric.network.name_of(from)),
        ))
    }
}
