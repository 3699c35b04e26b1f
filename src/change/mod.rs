//! What changed between two networks, or across one stage of a scenario: where each router sends, and the links' loads.
//!
//! Every pair here is before, then after.

mod loads;
mod moments;
mod pairing;
mod routes;
#[cfg(test)]
mod tests;

pub use loads::LoadChange;
pub use moments::{Moments, Settings};
pub use pairing::Name;
pub use routes::{Destination, Next, RouteChange, Way};

use crate::control::Control;
use crate::error::Result;
use crate::text::keywords;

keywords! {
    /// From the worst down.
    pub enum Kind {
        Loop = "loop",
        Unreachable = "unreachable",
        /// BGP no longer settles on a prefix.
        Unsettled = "unsettled",
        /// A link's load has risen, and is over its capacity.
        Overload = "overload",
        Deflection = "deflection",
        Exit = "exit",
        NextHop = "next-hop",
        Load = "load",
        /// Packets were lost before, and now are in another way.
        StillLost = "still-lost",
        Reachable = "reachable",
        Settled = "settled",
    }
}

impl Kind {
    /// Whether packets that used to arrive may no longer.
    pub fn is_loss(self) -> bool {
        self <= Self::Unsettled
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Route(RouteChange),
    Load(LoadChange),
    /// The Mbit/s of the demands that have no path, and of the LSPs that are broken.
    CutOff([f64; 2]),
}

impl Change {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Route(route) => route.kind,
            Self::Load(load) => load.kind(),
            Self::CutOff([before, after]) if after > before => Kind::Unreachable,
            Self::CutOff(_) => Kind::Reachable,
        }
    }

    /// Among changes of one kind, the more the worse.
    fn weight(&self) -> f64 {
        match self {
            Self::Route(route) => route.count as f64,
            Self::Load(LoadChange { used: [before, after], .. }) if after > before => *after,
            Self::Load(LoadChange { used: [before, after], .. }) => after - before,
            Self::CutOff(_) => f64::INFINITY,
        }
    }
}

#[derive(Debug)]
pub struct Changes {
    pub moments: Moments,
    /// The worst first.
    pub list: Vec<Change>,
    pub notes: Vec<String>,
}

impl Changes {
    pub fn between(moments: Moments, control: &Control) -> Result<Self> {
        let mut notes = moments.notes.clone();
        let mut list: Vec<Change> = routes::changes(&moments, control)?.into_iter().map(Change::Route).collect();
        list.extend(loads::changes(&moments, &mut notes, control)?);
        list.sort_by(|a, b| a.kind().cmp(&b.kind()).then(b.weight().total_cmp(&a.weight())));
        Ok(Self { moments, list, notes })
    }

    pub fn has_loss(&self) -> bool {
        self.list.first().is_some_and(|worst| worst.kind().is_loss())
    }
}
