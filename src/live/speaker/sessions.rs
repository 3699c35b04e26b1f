//! RFC 4271's state machine, for each neighbour. It is handed streams and the time, and opens no socket itself.

use std::io::{Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::{Duration, Instant};

use rand::RngExt;

use super::connection::{Connection, State};
use super::contact::{Contact, Settings};
use crate::bgp::station::{Excess, Station, Terms};
use crate::control::{Rng, rng};
use crate::format::wire::record::{self, Happening, Record};
use crate::format::wire::{self, Kinship, Message, Notification, Open, Update};
use crate::model::Family;

/// After a fault a neighbour is neither called nor answered for so long.
const IDLE_TIME: Duration = Duration::from_secs(1);
const IDLE_TIME_AFTER_EXCESS: Duration = Duration::from_mins(1);
/// No more UPDATEs are made while so many bytes wait.
const FULL_OUTBOX: usize = 64 << 10;
const FAULTS_SAID: u64 = 5;

/// A neighbour has at most one connection from each end.
pub const OURS: usize = 0;
pub const THEIRS: usize = 1;

#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub updates_in: u64,
    pub updates_out: u64,
    /// UPDATEs that were taken as withdrawals.
    pub malformed: u64,
    pub times_up: u64,
    /// The families whose whole table has not yet come in this session.
    pub tables_due: usize,
}

#[derive(Debug)]
pub struct Session<S> {
    pub contact: Contact,
    pub connections: [Option<Connection<S>>; 2],
    pub state: State,
    pub counts: Counts,
    /// Why it last went down, or did not come up.
    pub trouble: String,
    idle_until: Instant,
    call_at: Instant,
}

/// How a connection ends.
pub enum End {
    We(Notification),
    They(Notification),
    Broken(String),
}

#[derive(Debug)]
pub struct Sessions<S> {
    pub station: Station,
    pub all: Vec<Session<S>>,
    /// What the user should be told.
    pub news: Vec<String>,
    /// MRT records, if they are wanted.
    pub journal: Option<Vec<u8>>,
    /// The connections that have ended, with their last words still to be sent.
    pub ended: Vec<Connection<S>>,
    settings: Settings,
    jitter: Rng,
}

impl<S: Read + Write> Sessions<S> {
    pub fn new(station: Station, contacts: Vec<Contact>, settings: Settings, now: Instant) -> Self {
        let session = |contact| {
            let (connections, counts, trouble) = Default::default();
            Session { contact, connections, state: State::Idle, counts, trouble, idle_until: now, call_at: now }
        };
        let (all, jitter) =
            (contacts.into_iter().map(session).collect(), rng(record::now(), station.router.index() as u64));
        Self { station, all, news: Vec::new(), journal: None, ended: Vec::new(), settings, jitter }
    }

    pub fn answers(&self, at: usize, now: Instant) -> bool {
        now >= self.all[at].idle_until && !self.station.is_shut(self.all[at].contact.id)
    }

    /// Whether to connect to a neighbour now. If so, the next time is set.
    pub fn takes_turn_to_call(&mut self, at: usize, now: Instant) -> bool {
        let is_due = self.answers(at, now) && now >= self.all[at].call_at && self.all[at].state < State::OpenSent;
        if is_due {
            self.put_off_calling(at, now);
        }
        is_due
    }

    /// RFC 4271, 10, shortens each wait at random, so that two ends do not keep meeting.
    fn put_off_calling(&mut self, at: usize, now: Instant) {
        self.all[at].call_at = now + self.settings.connect_retry.mul_f64(self.jitter.random_range(0.75..1.0));
    }

    /// The same trouble is told only once.
    pub fn note_trouble(&mut self, at: usize, trouble: String) {
        let session = &mut self.all[at];
        if session.trouble != trouble {
            self.news.push(format!("{} ({}): {trouble}", session.contact.name, session.contact.place.ip()));
            session.trouble = trouble;
        }
    }

    fn record(&mut self, at: usize, local: Option<IpAddr>, what: Happening<'_>) {
        let (Some(journal), contact) = (&mut self.journal, &self.all[at].contact) else { return };
        let none = if contact.place.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
        let (neighbour, own) = ((contact.place.ip(), contact.asn), (local.unwrap_or(none), contact.open.asn));
        Record { time: record::now(), neighbour, own, what }.put(journal);
    }

    fn record_message(&mut self, at: usize, side: usize, bytes: &[u8], is_sent: bool) {
        let Some(Connection { local, agreed, theirs, .. }) = self.all[at].connections[side] else { return };
        let has_path_ids =
            wire::is_update(bytes) && if is_sent { agreed.paths_out } else { agreed.paths_in }.contains(&true);
        let has_wide_asns = agreed.has_wide_asns || theirs.is_none();
        self.record(at, Some(local), Happening::Message { bytes, is_sent, has_wide_asns, has_path_ids });
    }

    fn update_state(&mut self, at: usize, now: Instant) {
        let waiting = if self.answers(at, now) { State::Active } else { State::Idle };
        let furthest = self.all[at].connections.iter().flatten().max_by_key(|connection| connection.state);
        let (new, local) = (furthest.map_or(waiting, |one| one.state), furthest.map(|one| one.local));
        let old = std::mem::replace(&mut self.all[at].state, new);
        // Calls that nobody answers would fill the record.
        if old != new && old.max(new) >= State::OpenSent {
            self.record(at, local, Happening::Change([old as u16, new as u16]));
        }
    }

    fn say(&mut self, at: usize, side: usize, message: &[u8], now: Instant) {
        self.record_message(at, side, message, true);
        self.all[at].connections[side].iter_mut().for_each(|connection| connection.queue(message, now));
    }

    /// Takes a connection in place of any from that end, unless that one is established. Ours is not yet made.
    pub fn attach(&mut self, at: usize, side: usize, stream: S, local: IpAddr, now: Instant) {
        let slot = &mut self.all[at].connections[side];
        if slot.as_ref().is_none_or(|old| old.state < State::Established) {
            *slot = Some(Connection::new(stream, local, now));
            if side == THEIRS {
                self.greet(at, side, local, now);
            }
        }
    }

    /// The connection has been made.
    pub fn greet(&mut self, at: usize, side: usize, local: IpAddr, now: Instant) {
        let Some(connection) = &mut self.all[at].connections[side] else { return };
        (connection.state, connection.local) = (State::OpenSent, local);
        self.say(at, side, &self.all[at].contact.open.bytes(), now);
        self.update_state(at, now);
    }

    pub fn end(&mut self, at: usize, side: usize, end: End, now: Instant) {
        let Some(state) = self.all[at].connections[side].as_ref().map(|connection| connection.state) else { return };
        if let (End::We(reason), true) = (&end, state >= State::OpenSent) {
            self.say(at, side, &reason.bytes(), now);
        }
        let connection = self.all[at].connections[side].take();
        self.ended.extend(connection.filter(|_| matches!(end, End::We(_)) && state >= State::OpenSent));
        let (idle_time, trouble) = match end {
            End::We(reason)
                if reason == Notification::TOO_MANY_PREFIXES || reason == Notification::OUT_OF_RESOURCES =>
            {
                (IDLE_TIME_AFTER_EXCESS, format!("we said: {reason}"))
            }
            End::We(reason) if reason == Notification::COLLISION => (Duration::ZERO, String::new()),
            End::We(reason) => (IDLE_TIME, format!("we said: {reason}")),
            End::They(reason) => (Duration::ZERO, format!("it said: {reason}")),
            End::Broken(cause) => (Duration::ZERO, cause),
        };
        if state == State::Established {
            self.station.close(self.all[at].contact.id);
            self.put_off_calling(at, now);
            self.note_trouble(at, format!("down; {trouble}"));
        } else if !trouble.is_empty() && self.all[at].connections[1 - side].is_none() {
            self.note_trouble(at, trouble);
        }
        self.all[at].idle_until = self.all[at].idle_until.max(now + idle_time);
        self.update_state(at, now);
    }

    fn take_open(&mut self, at: usize, side: usize, theirs: Open, now: Instant) -> Result<(), End> {
        let Session { contact, connections, .. } = &mut self.all[at];
        let (ours, agreed) = (contact.open, contact.open.agree(&theirs, contact.kinship));
        if theirs.asn != contact.asn {
            self.note_trouble(at, format!("it is in AS {}, not in AS {}", theirs.asn, self.all[at].contact.asn));
            return Err(End::We(Notification::BAD_AS));
        } else if theirs.id == ours.id && contact.kinship != Kinship::Foreign {
            return Err(End::We(Notification::BAD_IDENTIFIER));
        } else if agreed.families == [false; 2] {
            return Err(End::We(Notification::NO_COMMON_FAMILY));
        }
        let rival = connections[1 - side].as_ref().map_or(State::Idle, |other| other.state);
        if let Some(connection) = &mut connections[side] {
            let seconds = Some(ours.hold_time.min(theirs.hold_time)).filter(|&seconds| seconds > 0);
            connection.hold_time = seconds.map(|seconds| Duration::from_secs(seconds.into()));
            (connection.state, connection.theirs, connection.agreed) = (State::OpenConfirm, Some(theirs), agreed);
        }
        // Section 6.8, and RFC 6286: the connection that the higher identifier opened stays.
        let stays = if (ours.id, ours.asn) > (theirs.id, theirs.asn) { OURS } else { THEIRS };
        if rival == State::Established || rival >= State::OpenSent && stays != side {
            return Err(End::We(Notification::COLLISION));
        }
        self.end(at, 1 - side, End::We(Notification::COLLISION), now);
        self.say(at, side, &wire::keepalive(), now);
        Ok(())
    }

    fn establish(&mut self, at: usize, side: usize, now: Instant) {
        self.end(at, 1 - side, End::We(Notification::COLLISION), now);
        let Session { contact, connections, counts, .. } = &mut self.all[at];
        let Some(Connection { state, local, agreed, theirs: Some(theirs), .. }) = &mut connections[side] else {
            return;
        };
        let own = |family: Family| match (*local, contact.next_hops[family as usize]) {
            (local, _) if Family::of(local) == family => local,
            (_, Some(other)) => other,
            (IpAddr::V4(local), None) => local.to_ipv6_mapped().into(),
            (IpAddr::V6(_), None) => contact.open.id.into(),
        };
        let (own_addresses, most_routes) = ([Family::Ipv4, Family::Ipv6].map(own), self.settings.most_routes);
        let (id, address, mrai) = (theirs.id, contact.place.ip(), contact.mrai);
        self.station.open(contact.id, Terms { agreed: *agreed, id, address, own_addresses, mrai, most_routes });
        counts.tables_due = agreed.families.iter().filter(|&&is_carried| is_carried).count();
        (*state, counts.times_up) = (State::Established, counts.times_up + 1);
        self.note_trouble(at, "up".to_owned());
    }

    fn take_update(&mut self, at: usize, update: &Update) -> Result<(), End> {
        let Session { contact, counts, .. } = &mut self.all[at];
        counts.updates_in += 1;
        counts.tables_due = counts.tables_due.saturating_sub((*update == Update::default()).into());
        counts.malformed += u64::from(update.fault.is_some());
        if let Some(fault) = update.fault.filter(|_| counts.malformed <= FAULTS_SAID) {
            self.news.push(format!("{}: an UPDATE with {fault} is taken as a withdrawal", contact.name));
        }
        self.station.hear(contact.id, update).map_err(|excess| match excess {
            Excess::Routes => End::We(Notification::TOO_MANY_PREFIXES),
            Excess::Addresses => End::We(Notification::OUT_OF_RESOURCES),
        })
    }

    fn take_message(&mut self, at: usize, side: usize, bytes: &[u8], now: Instant) -> Result<(), End> {
        self.record_message(at, side, bytes, false);
        let Some(connection) = &mut self.all[at].connections[side] else { return Ok(()) };
        connection.heard_at = now;
        let state = connection.state;
        let out_of_turn = || End::We(Notification::out_of_turn((state as u8).saturating_sub(State::Active as u8)));
        if state != State::Established && wire::is_update(bytes) {
            return Err(out_of_turn());
        }
        match (state, Message::read(bytes, connection.agreed).map_err(End::We)?) {
            (State::Established, Message::Update(update)) => return self.take_update(at, &update),
            (_, Message::Notification(reason)) => return Err(End::They(reason)),
            (State::OpenSent, Message::Open(theirs)) => self.take_open(at, side, theirs, now)?,
            (State::OpenConfirm, Message::Keepalive) => self.establish(at, side, now),
            (State::Established, Message::Refresh(Some(family))) => {
                self.station.send_again(self.all[at].contact.id, family);
            }
            (State::Established, Message::Keepalive | Message::Refresh(None)) => {}
            _ => return Err(out_of_turn()),
        }
        self.update_state(at, now);
        Ok(())
    }

    fn take_messages(&mut self, at: usize, side: usize, now: Instant) -> Result<(), End> {
        let Some(connection) = &mut self.all[at].connections[side] else { return Ok(()) };
        connection.fill().map_err(|error| End::Broken(error.to_string()))?;
        let (mut inbox, mut taken) = (std::mem::take(&mut connection.inbox), 0);
        while let Some(length) = wire::whole_message(&inbox[taken..]).map_err(End::We)? {
            self.take_message(at, side, &inbox[taken..taken + length], now)?;
            taken += length;
        }
        inbox.drain(..taken);
        self.all[at].connections[side].iter_mut().for_each(|connection| connection.inbox = std::mem::take(&mut inbox));
        Ok(())
    }

    /// The stream has something to read.
    pub fn read(&mut self, at: usize, side: usize, now: Instant) {
        if let Err(end) = self.take_messages(at, side, now) {
            self.end(at, side, end, now);
        }
    }

    fn tend(&mut self, at: usize, side: usize, now: Instant) -> Result<(), End> {
        let (id, Some(connection)) = (self.all[at].contact.id, &self.all[at].connections[side]) else { return Ok(()) };
        if self.station.is_shut(id) {
            return Err(End::We(Notification::SHUTDOWN));
        } else if let Some((_, reason)) = connection.deadline().filter(|end| end.0 <= now) {
            return Err(End::We(reason));
        }
        let has_room = connection.state == State::Established && connection.outbox.len() < FULL_OUTBOX;
        if connection.keepalive_at().is_some_and(|time| time <= now) {
            self.say(at, side, &wire::keepalive(), now);
        }
        for message in if has_room { self.station.next_messages(id, now) } else { Vec::new() } {
            self.say(at, side, &message, now);
            self.all[at].counts.updates_out += 1;
        }
        let flushed = self.all[at].connections[side].as_mut().map_or(Ok(()), |connection| connection.flush(now));
        flushed.map_err(|error| End::Broken(error.to_string()))
    }

    /// Runs the timers, and sends what is due.
    pub fn tend_all(&mut self, now: Instant) {
        for at in 0..self.all.len() {
            for side in [OURS, THEIRS] {
                if let Err(end) = self.tend(at, side, now) {
                    self.end(at, side, end, now);
                }
            }
            self.update_state(at, now);
        }
    }

    /// When [`Self::tend_all`] next has work, other than for a stream that takes nothing.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let of_session = |session: &Session<S>| {
            let of_connection = |connection: &Connection<S>| {
                let updates =
                    self.station.due(session.contact.id, now).filter(|_| connection.outbox.len() < FULL_OUTBOX);
                let updates = updates.filter(|_| connection.state == State::Established);
                [connection.keepalive_at(), connection.deadline().map(|end| end.0), updates].into_iter().flatten().min()
            };
            session.connections.iter().flatten().filter_map(of_connection).min()
        };
        self.all.iter().filter_map(of_session).min()
    }

    pub fn end_all(&mut self, now: Instant) {
        for (at, side) in (0..self.all.len()).flat_map(|at| [(at, OURS), (at, THEIRS)]) {
            self.end(at, side, End::We(Notification::SHUTDOWN), now);
        }
    }
}
