//! A label-switched path.

use std::fmt;

use super::ArcId;
use crate::error::{Result, bad};

/// RSVP-TE's two priorities, each from 0, the strongest, to 7.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Priority {
    pub setup: u8,
    pub hold: u8,
}

impl Priority {
    pub const WEAKEST: Self = Self { setup: 7, hold: 7 };

    /// One that is not given is like the other.
    pub fn new(setup: Option<u8>, hold: Option<u8>) -> Result<Self> {
        let setup = setup.unwrap_or(Self::WEAKEST.setup);
        let hold = hold.unwrap_or(setup);
        if setup.max(hold) > Self::WEAKEST.setup {
            return Err(bad!("a priority is from 0, the strongest, to 7, and not {}", setup.max(hold)));
        }
        if hold > setup {
            return Err(bad!("the hold priority, {hold}, is weaker than the setup priority, {setup}")
                .hint("two such LSPs would preempt each other for ever"));
        }
        Ok(Self { setup, hold })
    }

    pub fn preempts(self, other: Self) -> bool {
        self.setup < other.hold
    }

    /// `None` for the weakest, which is the usual one.
    pub fn if_set(self) -> Option<Self> {
        Some(self).filter(|&priority| priority != Self::WEAKEST)
    }
}

impl fmt::Display for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.setup, self.hold)
    }
}

/// One of the demands between two routers. It finds that demand in any matrix.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Rider {
    Named(String),
    /// Among those without a name of their own, counted from 1.
    Nth(u32),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Lsp {
    pub name: String,
    /// What it reserves. That is also its traffic, unless a demand rides it.
    pub bandwidth: f64,
    /// Never empty.
    pub path: Vec<ArcId>,
    /// A standby path between the same ends, which reserves nothing. Empty if there is none.
    pub backup: Vec<ArcId>,
    pub priority: Priority,
    pub rider: Option<Rider>,
}

impl Lsp {
    /// Without a name yet.
    pub fn new(bandwidth: f64, path: Vec<ArcId>) -> Self {
        Self { name: String::new(), bandwidth, path, backup: Vec::new(), priority: Priority::WEAKEST, rider: None }
    }
}
