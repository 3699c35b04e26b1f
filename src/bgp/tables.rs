//! A router's tables for one prefix, as plain values to show.

use std::fmt;
use std::net::Ipv4Addr;

use super::decision::{Candidate, Step};
use super::fabric::ChannelId;
use super::forwarding::Hop;
use super::queue::Message;
use super::route::RouteId;
use super::simulation::State;
use crate::model::{Attributes, Cost, Prefix, RouterId, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Status {
    Best,
    /// In use beside the best.
    Multipath,
    Lost(Step),
    /// Received, but unusable for this reason.
    Rejected(String),
    Sent,
    /// Sent, but not yet arrived.
    InFlight,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Best => f.write_str("best"),
            Self::Multipath => f.write_str("multipath"),
            Self::Lost(step) => write!(f, "lost: {step}"),
            Self::Rejected(reason) => write!(f, "rejected: {reason}"),
            Self::Sent => f.write_str("sent"),
            Self::InFlight => f.write_str("in flight"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub prefix: Prefix,
    /// Whom it came from, or in an Adj-RIB-Out whom it goes to. The router itself for its own route.
    pub neighbour: Source,
    pub neighbour_address: Ipv4Addr,
    pub exit: RouterId,
    pub next_hop: Ipv4Addr,
    pub attributes: Attributes,
    pub originator: Option<Ipv4Addr>,
    pub cluster_list: Vec<Ipv4Addr>,
    /// To the next hop, for a usable route that was received.
    pub cost: Option<Cost>,
    pub status: Status,
}

/// A message that has arrived.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delivery {
    pub prefix: Prefix,
    pub from: Source,
    pub from_address: Ipv4Addr,
    pub to: RouterId,
    /// None for a withdrawal, and several with ADD-PATH. Each has the status that it got on arrival.
    pub routes: Vec<Entry>,
    /// The receiver's exit afterwards.
    pub exit: Option<RouterId>,
    /// Microseconds if the schedule is timed, else the round.
    pub time: u64,
}

impl State<'_> {
    fn entry(&self, channel: ChannelId, id: RouteId, cost: Option<Cost>, status: Status) -> Entry {
        let (fabric, arena) = (self.context.fabric, &self.run.arena);
        let (route, from) = (arena.route(id), self.context.epoch.channels[channel].from);
        Entry {
            prefix: self.context.prefix,
            neighbour: fabric.source(from),
            neighbour_address: fabric.sender_address(&self.context.epoch.channels, channel),
            exit: route.exit,
            next_hop: fabric.address(route.next_hop),
            attributes: Attributes {
                path: arena.items(route.path).collect(),
                origin: route.origin,
                med: route.med,
                local_pref: route.local_pref,
                communities: arena.communities(route.communities).to_vec(),
            },
            originator: route.originator.map(|node| fabric.address(node)),
            cluster_list: arena.items(route.clusters).map(|cluster| cluster.asn().into()).collect(),
            cost,
            status,
        }
    }

    pub(super) fn status(&self, router: RouterId, candidate: &Candidate) -> Status {
        let speaker = &self.run.speakers[router];
        match &speaker.best {
            Some(best) if best != candidate && speaker.installed().contains(candidate) => Status::Multipath,
            Some(best) if best != candidate => {
                Status::Lost(candidate.lost_at(best, &speaker.candidates, self.context.fabric.options.med))
            }
            _ => Status::Best,
        }
    }

    fn usable(&self, router: RouterId, candidate: &Candidate) -> Entry {
        self.entry(candidate.channel, candidate.route, Some(candidate.cost), self.status(router, candidate))
    }

    /// The routes in use, the best first.
    pub fn loc_rib(&self, router: RouterId) -> Vec<Entry> {
        self.run.speakers[router].installed().iter().map(|candidate| self.usable(router, candidate)).collect()
    }

    pub(super) fn received(&mut self, channel: ChannelId) -> Vec<Entry> {
        let hop = &self.context.epoch.channels[channel];
        let routes: Vec<RouteId> = self.run.arena.chain(self.run.queue.slots[channel].received).collect();
        let entry = |route: RouteId| match self.context.import(&mut self.run.arena, channel, route) {
            Ok(candidate) => self.usable(hop.receiver(), &candidate),
            Err(refusal) => {
                let entry = self.entry(channel, route, None, Status::Rejected(refusal.to_string()));
                Entry { exit: if hop.external { hop.receiver() } else { entry.exit }, ..entry }
            }
        };
        routes.into_iter().map(entry).collect()
    }

    /// Every route received, after policy: the best, then the rest by how near they came, then the rejected.
    pub fn adj_rib_in(&mut self, router: RouterId) -> Vec<Entry> {
        let channels = self.context.fabric.incoming(&self.context.epoch.channels, router);
        let mut entries: Vec<Entry> = channels.flat_map(|channel| self.received(channel)).collect();
        entries.sort_by_key(|entry| {
            let rank = match entry.status {
                Status::Best => 0,
                Status::Multipath => 1,
                Status::Lost(step) => 20 - step as u8,
                _ => 30,
            };
            (rank, entry.cost, entry.neighbour_address)
        });
        entries
    }

    /// What each neighbour has been sent. A feed gets no messages, but what it would get is shown.
    pub fn adj_rib_out(&mut self, router: RouterId) -> Vec<Entry> {
        let (context, offers) = (self.context, self.run.speakers[router].offers());
        let mut entries = Vec::new();
        for inward in context.fabric.incoming(&context.epoch.channels, router).skip(1) {
            let outward = context.epoch.channels[inward].back;
            let (out, slot) = (&context.epoch.channels[outward], self.run.queue.slots[outward]);
            let sent = if context.fabric.router(out.to).is_some() {
                slot.sent
            } else {
                context.export_all(&mut self.run.arena, &offers, out)
            };
            let status = if slot.sent == slot.received { Status::Sent } else { Status::InFlight };
            let exit = self.run.exit(router).filter(|_| out.external);
            let own = self.run.arena.chain(sent).map(|route| self.entry(inward, route, None, status.clone()));
            entries.extend(own.map(|entry| Entry { exit: exit.unwrap_or(entry.exit), ..entry }));
        }
        entries.sort_by_key(|entry| entry.neighbour_address);
        entries
    }

    /// Each route in use, with where its packets go next.
    pub fn fib(&self, router: RouterId) -> Vec<(Entry, Vec<Hop>)> {
        let row = |candidate: &Candidate| {
            let mut hops = Vec::new();
            self.next_hops(router, candidate, &mut hops);
            (self.usable(router, candidate), hops)
        };
        self.run.speakers[router].installed().iter().map(row).collect()
    }

    /// Describes the message that was just delivered.
    pub(super) fn describe(&mut self, message: Message) -> Delivery {
        let (fabric, channel) = (self.context.fabric, &self.context.epoch.channels[message.channel]);
        let (from, to) = (fabric.source(channel.from), channel.receiver());
        let from_address = fabric.sender_address(&self.context.epoch.channels, message.channel);
        Delivery {
            prefix: self.context.prefix,
            from,
            from_address,
            to,
            routes: self.received(message.channel),
            exit: self.run.exit(to),
            time: message.time,
        }
    }

    /// The sender and receiver of each message that is on its way.
    pub fn in_flight(&self) -> Vec<(Source, RouterId)> {
        let ends = |channel: ChannelId| {
            (
                self.context.fabric.source(self.context.epoch.channels[channel].from),
                self.context.epoch.channels[channel].receiver(),
            )
        };
        self.run.queue.pending().map(ends).collect()
    }
}
