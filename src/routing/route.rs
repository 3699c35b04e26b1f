//! A row of a routing table.

use std::net::IpAddr;

use crate::model::{ArcId, Cost, InterfaceId, Learned, Prefix, RouteSource, RouterId, Zone};
use crate::text::keywords;

keywords! {
    /// How a protocol came by a route.
    pub enum Kind {
        /// Connected and static routes.
        Configured = "",
        /// It leads out of the network, in a way that the network does not say.
        Beyond = "beyond",
        Intra = "intra-area",
        Inter = "inter-area",
        External1 = "external-1",
        External2 = "external-2",
        Nssa1 = "nssa-1",
        Nssa2 = "nssa-2",
        Level1 = "level-1",
        Level2 = "level-2",
        /// From level 2 into level 1.
        Leaked = "leaked",
        /// The default route toward a router with the attached bit.
        Attached = "attached",
        /// A router's own range, which discards what none of its parts takes.
        Range = "range",
        /// BGP's, which does the same.
        Aggregate = "aggregate",
        Ebgp = "ebgp",
        Ibgp = "ibgp",
    }
}

/// Where packets go next. With no link they leave the network, or are for a subnet of the interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Hop {
    pub address: Option<IpAddr>,
    pub interface: Option<InterfaceId>,
    pub arc: Option<ArcId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Route {
    pub prefix: Prefix,
    pub source: RouteSource,
    pub kind: Kind,
    pub distance: u8,
    /// The protocol's own. For an external route of type 2 it leaves the path out.
    pub metric: Cost,
    pub hops: Vec<Hop>,
    pub discard: bool,
    /// The next hops that other routes had to lead to: BGP's, a static route's, or a forwarding address.
    pub recursive: Vec<IpAddr>,
    /// For an IGP's route: the place of its process, and the zone that packets start out in.
    pub process: Option<(usize, Zone)>,
    /// Who announces it, and at what metric.
    pub origin: RouterId,
    pub announced: Cost,
}

impl Route {
    /// One that a router has from itself, with no next hop yet.
    pub fn own(router: RouterId, prefix: Prefix, source: RouteSource, distance: u8) -> Self {
        Self {
            prefix,
            source,
            kind: Kind::Configured,
            distance,
            metric: Cost::ZERO,
            hops: Vec::new(),
            discard: false,
            recursive: Vec::new(),
            process: None,
            origin: router,
            announced: Cost::ZERO,
        }
    }

    /// Less is better. What only a database says of a router yields to whatever else that router has.
    pub(super) fn rank(&self) -> (u8, bool, Cost) {
        (self.distance, self.kind == Kind::Beyond, self.metric)
    }

    pub fn learned(&self) -> Learned {
        match self.kind {
            Kind::Aggregate => Learned::Aggregate,
            Kind::Ebgp => Learned::Ebgp,
            Kind::External1 | Kind::External2 | Kind::Nssa1 | Kind::Nssa2 if self.source == RouteSource::Ospf => {
                Learned::OspfExternal
            }
            _ => self.source.into(),
        }
    }

    /// Takes in the next hops of an equally good route.
    pub fn merge(&mut self, other: Self) {
        self.discard &= other.discard;
        self.hops.extend(other.hops);
        self.hops.sort_unstable();
        self.hops.dedup();
        self.recursive.extend(other.recursive);
        self.recursive.sort_unstable();
        self.recursive.dedup();
    }
}
