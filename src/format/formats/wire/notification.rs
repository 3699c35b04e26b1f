//! Why a session ends (RFC 4271 4.5, RFC 4486, RFC 6608, RFC 9687).

use std::fmt;

use super::{NOTIFICATION, framed};
use crate::text::printable;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notification {
    pub code: u8,
    pub subcode: u8,
    pub data: Vec<u8>,
}

impl Notification {
    pub const NOT_SYNCHRONISED: Self = Self::new(1, 1);
    pub const BAD_LENGTH: Self = Self::new(1, 2);
    pub const BAD_TYPE: Self = Self::new(1, 3);
    pub const BAD_OPEN: Self = Self::new(2, 0);
    pub const BAD_VERSION: Self = Self::new(2, 1);
    pub const BAD_AS: Self = Self::new(2, 2);
    pub const BAD_IDENTIFIER: Self = Self::new(2, 3);
    pub const BAD_PARAMETER: Self = Self::new(2, 4);
    pub const BAD_HOLD_TIME: Self = Self::new(2, 6);
    pub const NO_COMMON_FAMILY: Self = Self::new(2, 7);
    pub const BAD_ATTRIBUTE_LIST: Self = Self::new(3, 1);
    pub const UNKNOWN_ATTRIBUTE: Self = Self::new(3, 2);
    pub const BAD_OPTIONAL_ATTRIBUTE: Self = Self::new(3, 9);
    pub const BAD_PREFIXES: Self = Self::new(3, 10);
    pub const HOLD_TIMER: Self = Self::new(4, 0);
    pub const TOO_MANY_PREFIXES: Self = Self::new(6, 1);
    pub const SHUTDOWN: Self = Self::new(6, 2);
    pub const COLLISION: Self = Self::new(6, 7);
    pub const OUT_OF_RESOURCES: Self = Self::new(6, 8);
    pub const SEND_HOLD_TIMER: Self = Self::new(8, 0);

    const fn new(code: u8, subcode: u8) -> Self {
        Self { code, subcode, data: Vec::new() }
    }

    /// `state` is 1 for `OpenSent`, 2 for `OpenConfirm` and 3 for `Established`.
    pub const fn out_of_turn(state: u8) -> Self {
        Self::new(5, state)
    }

    pub fn with(self, data: &[u8]) -> Self {
        Self { data: data.to_vec(), ..self }
    }

    pub fn bytes(&self) -> Vec<u8> {
        framed(NOTIFICATION, &[&[self.code, self.subcode], &self.data])
    }

    fn words(&self) -> &'static str {
        match (self.code, self.subcode) {
            (1, 1) => "this is not BGP",
            (1, _) => "a bad message header",
            (2, 1) => "another version of BGP",
            (2, 2) => "the wrong AS",
            (2, 3) => "a bad router id",
            (2, 6) => "a bad hold time",
            (2, 7) => "a capability or an address family is missing",
            (2, _) => "a bad OPEN",
            (3, _) => "a bad UPDATE",
            (4, _) => "nothing was heard for the hold time",
            (5, _) => "a message out of turn",
            (6, 1) => "too many prefixes",
            (6, 2) => "shut down",
            (6, 3) => "no longer configured",
            (6, 4) => "reset",
            (6, 5) => "the connection was rejected",
            (6, 6) => "the configuration has changed",
            (6, 7) => "both ends connected at once",
            (6, 8) => "out of resources",
            (8, _) => "what is sent is not being read",
            _ => "closed",
        }
    }
}

impl fmt::Display for Notification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}/{})", self.words(), self.code, self.subcode)?;
        match (self.code, self.subcode, &self.data[..]) {
            // The operator's own words (RFC 9003).
            (6, 2 | 4, [1..=255, words @ ..]) => write!(f, ": {}", printable(&String::from_utf8_lossy(words))),
            _ => Ok(()),
        }
    }
}
