//! One TCP connection to a neighbour: its buffers and its timers.

use std::io::{self, ErrorKind, Read, Write};
use std::net::IpAddr;
use std::time::{Duration, Instant};

use crate::format::wire::{Agreed, Notification, Open};

/// So much is read in one go, so that no neighbour keeps the others waiting.
const BITE: usize = 64 << 10;
/// For a connection to be made, and for its OPEN to come.
const OPENING_TIME: Duration = Duration::from_mins(1);
/// For what is sent to be taken, on a session without a hold time (RFC 9687).
const SEND_HOLD_TIME: Duration = Duration::from_mins(8);

/// RFC 4271's states, with MRT's numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Idle = 1,
    Connect,
    Active,
    OpenSent,
    OpenConfirm,
    Established,
}

#[derive(Debug)]
pub struct Connection<S> {
    pub stream: S,
    pub state: State,
    pub local: IpAddr,
    pub inbox: Vec<u8>,
    pub outbox: Vec<u8>,
    pub theirs: Option<Open>,
    pub agreed: Agreed,
    /// `None` is for ever.
    pub hold_time: Option<Duration>,
    pub heard_at: Instant,
    /// When the stream last took something, or had nothing to take.
    drained_at: Instant,
    said_at: Instant,
}

fn is_for_later(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

impl<S: Read + Write> Connection<S> {
    pub fn new(stream: S, local: IpAddr, now: Instant) -> Self {
        let (inbox, outbox, theirs, agreed) = Default::default();
        let (state, hold_time) = (State::Connect, Some(OPENING_TIME));
        Self {
            stream,
            state,
            local,
            inbox,
            outbox,
            theirs,
            agreed,
            hold_time,
            heard_at: now,
            drained_at: now,
            said_at: now,
        }
    }

    pub fn queue(&mut self, message: &[u8], now: Instant) {
        if self.outbox.is_empty() {
            self.drained_at = now;
        }
        self.outbox.extend_from_slice(message);
        self.said_at = now;
    }

    pub fn fill(&mut self) -> io::Result<()> {
        let known = self.inbox.len();
        self.inbox.resize(known + BITE, 0);
        let read = self.stream.read(&mut self.inbox[known..]);
        self.inbox.truncate(known + read.as_ref().map_or(0, |count| *count));
        match read {
            Ok(0) => Err(io::Error::other("the neighbour closed the connection")),
            Err(error) if !is_for_later(&error) => Err(error),
            _ => Ok(()),
        }
    }

    pub fn flush(&mut self, now: Instant) -> io::Result<()> {
        if self.outbox.is_empty() {
            return Ok(());
        }
        match self.stream.write(&self.outbox) {
            Ok(taken) => {
                self.outbox.drain(..taken);
                self.drained_at = now;
                Ok(())
            }
            Err(error) if is_for_later(&error) => Ok(()),
            Err(error) => Err(error),
        }
    }

    pub fn keepalive_at(&self) -> Option<Instant> {
        let hold_time = self.hold_time.filter(|_| self.state >= State::OpenConfirm && self.outbox.is_empty())?;
        Some(self.said_at + hold_time / 3)
    }

    /// When it ends unless something happens, and why.
    pub fn deadline(&self) -> Option<(Instant, Notification)> {
        let silent = self.hold_time.map(|time| (self.heard_at + time, Notification::HOLD_TIMER));
        let patience = self.hold_time.map_or(SEND_HOLD_TIME, |time| time * 2);
        let deaf = (!self.outbox.is_empty()).then(|| (self.drained_at + patience, Notification::SEND_HOLD_TIMER));
        silent.into_iter().chain(deaf).min_by_key(|end| end.0)
    }
}
