//! What one step of an interior protocol does, and the routes that it changes.

use crate::model::{Cost, RouterId, Zone};

/// A router whose route to a destination may have changed, and that destination.
pub type Change = (RouterId, RouterId);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Route {
    pub cost: Cost,
    pub next_hops: Vec<RouterId>,
}

impl Route {
    pub(super) fn new(cost: Cost, next_hops: impl IntoIterator<Item = RouterId>) -> Self {
        let mut next_hops: Vec<RouterId> = next_hops.into_iter().collect();
        next_hops.sort_unstable();
        next_hops.dedup();
        Self { cost, next_hops }
    }
}

/// One step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Happening {
    /// This stage's events take effect.
    Stage(usize),
    /// With the entries that differ from the sender's last vector.
    Vector {
        from: RouterId,
        to: RouterId,
        news: Vec<(RouterId, Cost)>,
        bytes: u64,
    },
    Timeout {
        entries: usize,
    },
    Lsa {
        from: RouterId,
        to: RouterId,
        origin: RouterId,
        zone: Zone,
        sequence: u32,
        fresh: bool,
        bytes: u64,
    },
    /// With how many LSAs the sender turned out to lack.
    Summary {
        from: RouterId,
        to: RouterId,
        lacking: usize,
        bytes: u64,
    },
}

impl Happening {
    /// The sender, the receiver and the size, if this is a message.
    pub fn message(&self) -> Option<(RouterId, RouterId, u64)> {
        match *self {
            Self::Vector { from, to, bytes, .. }
            | Self::Lsa { from, to, bytes, .. }
            | Self::Summary { from, to, bytes, .. } => Some((from, to, bytes)),
            Self::Stage(_) | Self::Timeout { .. } => None,
        }
    }
}
