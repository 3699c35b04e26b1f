//! The things that a script configures, in its own terms.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;

use crate::model::{ArcId, Asn, Cost, FeedId, InterfaceId, Relation, RouterId, Rule, SessionEnd};
use crate::text::keywords;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinkSetting {
    pub up: bool,
    pub weights: [Option<Cost>; 2],
}

#[derive(Debug, Clone)]
pub struct ScriptLink {
    /// What the script has set, for each direction.
    pub enabled: [bool; 2],
    pub weights: [Option<Cost>; 2],
    /// It is on a stub subnet, which the IGP does not cross.
    pub is_stub: bool,
    /// What the last `net domain compute` saw.
    pub computed: Option<LinkSetting>,
    /// What the scenario has been told.
    pub told: Option<LinkSetting>,
}

keywords! {
    pub enum PortKind {
        Loopback = "lo",
        PointToPoint = "ptp",
        OnSubnet = "ptmp",
    }
}

/// An interface that has an address.
#[derive(Debug, Clone)]
pub struct Port {
    pub node: RouterId,
    pub interface: InterfaceId,
    pub kind: PortKind,
    pub address: Ipv4Net,
    pub is_connected: bool,
    pub arcs: Vec<ArcId>,
    pub delay: Option<f64>,
    pub enabled: bool,
    pub weight: Option<Cost>,
    /// Its weight at the last `net domain compute` that found it in the IGP.
    pub announced: Option<Cost>,
}

#[derive(Debug, Clone)]
pub struct Subnet {
    pub is_stub: bool,
    pub ports: Vec<usize>,
}

/// What `net link` and `iface` name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// One end of a link without addresses.
    Arc(ArcId),
    Port(usize),
}

/// One router's `add peer`.
#[derive(Debug, Clone)]
pub struct Peer {
    pub router: RouterId,
    pub address: Ipv4Addr,
    /// Its `update-source`.
    pub source: Option<Ipv4Addr>,
    pub asn: Asn,
    pub up: bool,
    pub client: bool,
    pub next_hop_self: bool,
    pub feed: Option<FeedId>,
    pub relation: Option<Relation>,
    /// In, then out.
    pub filters: [Vec<Rule>; 2],
    /// Its state from each stage on.
    pub history: Vec<(usize, bool, SessionEnd)>,
}

impl Peer {
    /// Whether it has been up in a stage that is over.
    pub fn has_run(&self) -> bool {
        self.history.iter().any(|entry| entry.1)
    }

    pub fn was_up(&self) -> bool {
        self.history.last().is_some_and(|entry| entry.1)
    }

    pub fn at(&self, stage: usize) -> Option<&(usize, bool, SessionEnd)> {
        self.history.iter().rfind(|entry| entry.0 <= stage)
    }
}
