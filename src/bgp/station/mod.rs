//! One router of a network, with all its prefixes at once, for neighbours that are real.
//!
//! It is told what they say, and asked what to say to them. The import rules, the decision process, the multipath modes
//! and the export rules are those of the simulator. Its IGP costs and its own routes are those of the file.

mod advertise;
mod backlog;
mod store;
mod table;

use std::collections::{HashSet, VecDeque};
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::backlog::Backlog;
use self::store::{Removal, Store};
use self::table::{Heard, Place, Table};
use super::addresses::Directory;
use super::decision::{Candidate, choose_best};
use super::epoch::{Context, Epoch};
use super::fabric::{ChannelId, NodeId};
use super::inputs::Content;
use super::multipath::{self, Choice};
use super::route::{Route, RouteId};
use super::rules::Offer;
use super::simulation::Simulation;
use crate::format::wire::{Agreed, Kinship, Update, WireRoute};
use crate::model::{Asn, Attributes, Mode, Prefix, RouterId, Source, id};

id! {
    /// One of a [`Station`]'s neighbours, in the order in which they were added.
    NeighbourId
}

/// From one neighbour. Each is a candidate in every decision about its prefix, and ranking them all costs more.
const MOST_PATHS: usize = 256;
const MOST_PATHS_TO_RANK: usize = 64;
/// Next hops and originators, from one neighbour.
const MOST_ADDRESSES: usize = 20_000;

/// What is known of a session once it is up.
#[derive(Debug, Clone, Copy)]
pub struct Terms {
    pub agreed: Agreed,
    /// The neighbour's identifier, and its address.
    pub id: Ipv4Addr,
    pub address: IpAddr,
    /// What to give as next hop, by family.
    pub own_addresses: [IpAddr; 2],
    pub mrai: Duration,
    pub most_routes: usize,
}

/// Why a neighbour's UPDATE was not taken. Its session must end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Excess {
    Routes,
    Addresses,
}

#[derive(Debug)]
struct Neighbour {
    inward: ChannelId,
    /// While its session is up.
    terms: Option<Terms>,
    routes: usize,
    /// Those in its routes, and some that were.
    addresses: HashSet<IpAddr>,
    backlog: Backlog,
    /// By family: it has asked for all routes again.
    wants_again: [bool; 2],
    /// It has been told that the first pass is over.
    has_all: bool,
}

impl Neighbour {
    fn new(inward: ChannelId) -> Self {
        let (addresses, backlog) = Default::default();
        Self { inward, terms: None, routes: 0, addresses, backlog, wants_again: [false; 2], has_all: false }
    }
}

/// Some of a station's routes, each distinct one held once.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub routes: Vec<WireRoute>,
    /// In the order of the prefixes, each with a place in `routes`.
    pub rows: Vec<(Prefix, u32)>,
}

#[derive(Debug)]
pub struct Station {
    pub simulation: Simulation,
    pub router: RouterId,
    /// That of the stage, but that a session is up when it really is.
    epoch: Epoch,
    stage: usize,
    directory: Directory,
    neighbours: Vec<Neighbour>,
    table: Table,
    store: Store,
    /// How much of the store may be out of use.
    waste: usize,
    /// Its size after it was last tidied.
    tidy_size: usize,
    candidates: Vec<Candidate>,
    /// The prefixes whose routes in use have changed, if someone takes them: in order, and as a set.
    changes: Option<(VecDeque<Prefix>, HashSet<Prefix>)>,
    /// Grows with all that it hears and decides.
    pub version: u64,
}

impl Station {
    /// `addresses` are those of other routers that the file does not have.
    pub fn new(
        simulation: Simulation,
        router: RouterId,
        addresses: Vec<(IpAddr, Source)>,
        tracks_changes: bool,
    ) -> Self {
        let (directory, epoch) = (Directory::new(&simulation.fabric, addresses), simulation.epoch(0).clone());
        let (neighbours, table, store, candidates) = Default::default();
        let changes = tracks_changes.then(Default::default);
        let mut station = Self {
            simulation,
            router,
            epoch,
            stage: 0,
            directory,
            neighbours,
            table,
            store,
            waste: 0,
            tidy_size: 0,
            candidates,
            changes,
            version: 0,
        };
        station.originate();
        station
    }

    /// `None` if the network has no such session. `address` is what the file has the neighbour speak from.
    pub fn add_neighbour(&mut self, source: Source, address: IpAddr) -> Option<NeighbourId> {
        let channels = self.simulation.fabric.channels_from(&self.epoch.channels, self.router, source, Some(address));
        self.neighbours.push(Neighbour::new(*channels.first()?));
        Some(NeighbourId::new(self.neighbours.len() - 1))
    }

    fn context(&self, prefix: Prefix) -> Context<'_> {
        Context { fabric: &self.simulation.fabric, epoch: &self.epoch, prefix }
    }

    /// The AS that it is to a neighbour, and what that one is to it.
    pub fn standing(&self, neighbour: NeighbourId) -> (Asn, Kinship) {
        let (context, channel) =
            (self.context(Prefix::default()), &self.epoch.channels[self.neighbours[neighbour].inward]);
        let asn = context.settings(channel).receiver.local_as.map(|local| local.asn);
        let kinship = match (channel.external, channel.confederate) {
            (false, _) => Kinship::Internal,
            (true, true) => Kinship::Confederate,
            (true, false) => Kinship::Foreign,
        };
        (asn.unwrap_or(context.asn_toward(channel.to, channel)), kinship)
    }

    /// Whether the file, or an event, keeps the session down.
    pub fn is_shut(&self, neighbour: NeighbourId) -> bool {
        self.epoch.shut[self.neighbours[neighbour].inward] || !self.epoch.state.router_up[self.router]
    }

    pub fn routes_from(&self, neighbour: NeighbourId) -> usize {
        self.neighbours[neighbour].routes
    }

    fn set_up(&mut self, neighbour: NeighbourId) {
        let Neighbour { inward, terms, .. } = self.neighbours[neighbour];
        for channel in [inward, self.epoch.channels[inward].back] {
            self.epoch.channels[channel].up = terms.is_some();
        }
    }

    pub fn open(&mut self, neighbour: NeighbourId, terms: Terms) {
        let own = &mut self.neighbours[neighbour];
        own.terms = Some(terms);
        own.backlog.begin_pass();
        self.simulation.fabric.nodes[self.epoch.channels[own.inward].from].address = terms.id.into();
        self.set_up(neighbour);
    }

    pub fn close(&mut self, neighbour: NeighbourId) {
        let channel = self.neighbours[neighbour].inward;
        let old = std::mem::replace(&mut self.neighbours[neighbour], Neighbour::new(channel));
        self.set_up(neighbour);
        for place in Place::range(self.table.destinations.len()).take_while(|_| old.routes > 0) {
            let heard = &mut self.table.destinations[place].heard;
            if heard.iter().any(|one| one.channel == channel) {
                let gone = heard.iter().filter(|one| one.channel == channel);
                self.waste += gone.map(|one| self.store.size_of(one.route)).sum::<usize>();
                heard.retain(|one| one.channel != channel);
                self.decide(place);
            }
        }
        if self.is_wasteful() {
            self.tidy();
        }
    }

    fn intern(&mut self, neighbour: NeighbourId, terms: &Terms, wire: &WireRoute) -> RouteId {
        let (fabric, own) = (&mut self.simulation.fabric, NodeId::from(self.router));
        let channel = &self.epoch.channels[self.neighbours[neighbour].inward];
        // RFC 4271, 6.3.
        if terms.own_addresses.contains(&wire.next_hop) {
            return RouteId::NONE;
        }
        // A router without an IPv6 address gives its IPv4 one, mapped.
        let known = self.directory.next_hop(fabric, channel, wire.next_hop.to_canonical());
        let known = known.or((wire.next_hop.to_canonical() == terms.address).then_some(channel.from));
        // A next hop that the file does not know costs nothing to reach.
        let next_hop = self.store.adopt(fabric, wire.next_hop, known.unwrap_or(own), known.is_some());
        let originator = wire.originator.map(|id| {
            let speakers = self.neighbours.iter().map(|each| self.epoch.channels[each.inward].from);
            let known = speakers.chain([own]).find(|&node| fabric.address(node) == id);
            known.unwrap_or_else(|| self.store.adopt(fabric, id.into(), own, false))
        });
        let route = Route::heard(fabric, &mut self.store.arena, channel, wire, (next_hop, originator));
        let carried = self.store.carry(&wire.carried);
        self.store.arena.intern(&Route { carried, ..route })
    }

    /// Returns the route that was there.
    fn put(&mut self, place: Place, heard: Heard) -> RouteId {
        let old = self.table.destinations[place].replace(heard);
        if old != heard.route {
            self.waste += if old == RouteId::NONE { 0 } else { self.store.size_of(old) };
            self.decide(place);
        }
        old
    }

    pub fn hear(&mut self, neighbour: NeighbourId, update: &Update) -> Result<(), Excess> {
        let Neighbour { inward: channel, terms: Some(terms), .. } = self.neighbours[neighbour] else { return Ok(()) };
        let is_plain = self.simulation.network().routers[self.router].multipath.mode == Mode::Plain;
        self.version += 1;
        for &(prefix, path_id) in &update.withdrawn {
            let old =
                self.table.find(prefix).map(|place| self.put(place, Heard { channel, path_id, route: RouteId::NONE }));
            self.neighbours[neighbour].routes -= usize::from(old.is_some_and(|old| old != RouteId::NONE));
        }
        for (wire, paths) in &update.announced {
            let route = self.intern(neighbour, &terms, wire);
            self.neighbours[neighbour].addresses.extend(wire.addresses());
            for &(prefix, path_id) in paths {
                let place = self.table.find_or_add(prefix);
                let old = self.put(place, Heard { channel, path_id, route });
                let (routes, heard) = (&mut self.neighbours[neighbour].routes, &self.table.destinations[place].heard);
                *routes = *routes + usize::from(route != RouteId::NONE) - usize::from(old != RouteId::NONE);
                self.waste += usize::from(route == RouteId::NONE);
                let paths = heard.iter().filter(|one| one.channel == channel).count();
                if *routes > terms.most_routes || paths > if is_plain { MOST_PATHS } else { MOST_PATHS_TO_RANK } {
                    return Err(Excess::Routes);
                }
            }
        }
        if self.is_wasteful() {
            self.tidy();
        }
        // Twice as many may gather, so that counting those in use is rare.
        if self.neighbours[neighbour].addresses.len() > 2 * MOST_ADDRESSES {
            let in_use: HashSet<_> =
                self.snapshot(Some(neighbour)).routes.iter().flat_map(WireRoute::addresses).collect();
            if in_use.len() > MOST_ADDRESSES {
                return Err(Excess::Addresses);
            }
            self.neighbours[neighbour].addresses = in_use;
        }
        Ok(())
    }

    /// Runs the decision process for a prefix. Returns what it was before.
    fn choose(&mut self, place: Place) -> (Option<Offer>, Option<Box<Choice>>) {
        let (fabric, destination) = (&self.simulation.fabric, &mut self.table.destinations[place]);
        let (context, arena) =
            (Context { fabric, epoch: &self.epoch, prefix: destination.prefix }, &mut self.store.arena);
        self.candidates.clear();
        self.candidates
            .extend(destination.heard.iter().filter_map(|one| context.import(arena, one.channel, one.route).ok()));
        let best = choose_best(&self.candidates, &fabric.options, destination.best.map(|old| old.channel));
        let (offer, settings) = (best.as_ref().map(Offer::from), fabric.nodes[NodeId::from(self.router)].multipath);
        let choice = (settings.mode != Mode::Plain)
            .then(|| multipath::choose(context, arena, settings, best.as_ref(), &self.candidates))
            .filter(|choice| choice.installed.len() > 1 || choice.offers != offer.as_slice());
        (
            std::mem::replace(&mut destination.best, offer),
            std::mem::replace(&mut destination.choice, choice.map(Box::new)),
        )
    }

    fn decide(&mut self, place: Place) {
        let before = self.choose(place);
        let destination = &self.table.destinations[place];
        if (&before.0, &before.1) != (&destination.best, &destination.choice) {
            self.version += 1;
            self.pass_on(place);
        }
    }

    fn pass_on(&mut self, place: Place) {
        let prefix = self.table.destinations[place].prefix;
        if let Some((queue, queued)) = &mut self.changes {
            queue.extend(queued.insert(prefix).then_some(prefix));
        }
        for neighbour in self.neighbours.iter_mut().filter(|neighbour| neighbour.terms.is_some()) {
            neighbour.backlog.add(place);
        }
    }

    /// A rough measure of its memory.
    pub fn size(&self) -> usize {
        self.store.size() + self.table.destinations.len()
    }

    fn is_wasteful(&self) -> bool {
        // The tests have small tables, and must reach it too.
        let least = if cfg!(test) { 10 } else { 100_000 };
        // Policies make routes of their own from each, which the waste does not count.
        self.waste > least && (self.waste > self.size() / 2 || self.size() > 4 * self.tidy_size)
    }

    /// Frees what is out of use.
    fn tidy(&mut self) {
        self.table.sweep(|place| self.neighbours.iter().any(|neighbour| neighbour.backlog.needs(place)));
        let mut removal = Removal::new(std::mem::take(&mut self.store), &mut self.simulation.fabric);
        let heard = self.table.destinations.iter_mut().flat_map(|each| &mut each.heard).map(|one| &mut one.route);
        let sent = self.neighbours.iter_mut().flat_map(|neighbour| &mut neighbour.backlog.sent);
        heard.chain(sent).for_each(|route| *route = removal.carry_over(*route));
        (self.store, self.waste) = (removal.new, 0);
        for place in Place::range(self.table.destinations.len()) {
            self.choose(place);
            // One neighbour's equal paths are ranked by their numbers, which are new.
            if self.table.destinations[place].heard.windows(2).any(|pair| pair[0].channel == pair[1].channel) {
                self.pass_on(place);
            }
        }
        self.tidy_size = self.size();
    }

    /// Takes in the stage's own announcements and withdrawals.
    fn originate(&mut self) {
        let (source, mut buffer) = (Source::Router(self.router), Attributes::default());
        let channel = self.simulation.fabric.input(source);
        for index in 0..self.simulation.prefixes().len() {
            let (prefix, inputs) = (self.simulation.prefixes()[index], self.simulation.inputs(index));
            let own = inputs.iter().filter(|input| input.source == source && input.stage as usize == self.stage);
            for input in own.copied().collect::<Vec<_>>() {
                let place = self.table.find_or_add(prefix);
                if input.content != Content::Defaults {
                    let context = Context { fabric: &self.simulation.fabric, epoch: &self.epoch, prefix };
                    let route = self.simulation.load(input, &mut buffer).map_or(RouteId::NONE, |learned| {
                        context.input_route(&mut self.store.arena, channel, &mut buffer, learned)
                    });
                    self.put(place, Heard { channel, path_id: 0, route });
                }
            }
        }
    }

    /// Goes on through the scenario, as far as this stage.
    pub fn enter_stage(&mut self, stage: usize) {
        while self.stage < stage.min(self.simulation.stages() - 1) {
            self.stage += 1;
            self.epoch = self.simulation.epoch(self.stage).clone();
            NeighbourId::range(self.neighbours.len()).for_each(|neighbour| self.set_up(neighbour));
            self.originate();
            Place::range(self.table.destinations.len()).for_each(|place| self.decide(place));
            self.neighbours.iter_mut().for_each(|neighbour| neighbour.backlog.begin_pass());
        }
    }

    /// The next prefix whose routes in use have changed.
    pub fn take_change(&mut self) -> Option<Prefix> {
        let (queue, queued) = self.changes.as_mut()?;
        queue.pop_front().inspect(|prefix| _ = queued.remove(prefix))
    }

    /// Those of the routes in use. A router's own route has none.
    pub fn next_hops(&self, prefix: Prefix) -> Vec<IpAddr> {
        let installed =
            self.table.find(prefix).into_iter().flat_map(|place| self.table.destinations[place].installed());
        let next_hops = installed.map(|offer| self.store.arena.route(offer.route).next_hop);
        let others = next_hops.take_while(|&next_hop| next_hop != self.router.into());
        others.map(|next_hop| self.simulation.fabric.next_hop_address(next_hop)).collect()
    }

    /// The routes in use, the best first; or else all that one neighbour has sent, before policy.
    pub fn snapshot(&self, from: Option<NeighbourId>) -> Snapshot {
        let (mut snapshot, mut places) = (Snapshot::default(), FxHashMap::default());
        let channel = from.map(|neighbour| self.neighbours[neighbour].inward);
        for destination in &self.table.destinations {
            let installed = destination.installed().take_while(|_| from.is_none()).map(|offer| offer.route);
            let heard = destination.heard.iter().filter(|one| Some(one.channel) == channel).map(|one| one.route);
            for route in installed.chain(heard) {
                let place = *places.entry(route).or_insert_with(|| {
                    snapshot.routes.push(self.store.on_wire(&self.simulation.fabric, route));
                    snapshot.routes.len() as u32 - 1
                });
                snapshot.rows.push((destination.prefix, place));
            }
        }
        snapshot.rows.sort_by_key(|row| row.0);
        snapshot
    }
}
