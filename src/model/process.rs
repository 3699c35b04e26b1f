//! OSPF and IS-IS as they are configured: areas, levels, ranges and redistribution.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};
use std::num::NonZeroU8;
use std::sync::Arc;

use super::{Cost, Learned, Policy, Prefix};
use crate::text::keywords;

keywords! {
    /// Where a route in a routing table is from.
    pub enum RouteSource {
        Connected = "connected",
        Static = "static",
        Ospf = "ospf",
        Isis = "isis",
        Bgp = "bgp",
    }
}

keywords! {
    #[derive(Default)]
    pub enum IgpKind {
        #[default]
        Ospf = "ospf",
        Isis = "isis",
    }
}

impl From<RouteSource> for Learned {
    fn from(source: RouteSource) -> Self {
        match source {
            RouteSource::Connected => Self::Connected,
            RouteSource::Static => Self::Static,
            RouteSource::Ospf => Self::Ospf,
            RouteSource::Isis => Self::Isis,
            RouteSource::Bgp => Self::Ibgp,
        }
    }
}

impl From<IgpKind> for RouteSource {
    fn from(kind: IgpKind) -> Self {
        match kind {
            IgpKind::Ospf => Self::Ospf,
            IgpKind::Isis => Self::Isis,
        }
    }
}

/// What a link-state database covers: an area of OSPF, or a level of IS-IS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Zone {
    Area(u32),
    Level1,
    Level2,
}

impl Zone {
    pub const BACKBONE: Self = Self::Area(0);

    pub fn kind(self) -> IgpKind {
        if matches!(self, Self::Area(_)) { IgpKind::Ospf } else { IgpKind::Isis }
    }

    pub fn is_backbone(self) -> bool {
        self == Self::BACKBONE || self == Self::Level2
    }

    /// The word and the number of `area 5` or `level 2`. A large area is written as an address, as people do.
    pub fn parts(self) -> (&'static str, String) {
        match self {
            Self::Area(id @ ..0x1_0000) => ("area", id.to_string()),
            Self::Area(id) => ("area", Ipv4Addr::from(id).to_string()),
            Self::Level1 => ("level", "1".to_owned()),
            Self::Level2 => ("level", "2".to_owned()),
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, number) = self.parts();
        f.pad(&format!("{word} {number}"))
    }
}

keywords! {
    #[derive(Default)]
    pub enum AreaKind {
        #[default]
        Normal = "normal",
        Stub = "stub",
        Nssa = "nssa",
    }
}

/// An OSPF area that is not a plain one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Area {
    pub id: u32,
    pub kind: AreaKind,
    /// Its border routers announce no inter-area route into it but the default.
    pub no_summary: bool,
    /// The cost of that default route. `None` is 1, or in an NSSA with summaries no such route.
    pub default_cost: Option<Cost>,
}

impl Area {
    pub fn default_route_cost(&self) -> Option<Cost> {
        match self.kind {
            AreaKind::Normal => None,
            AreaKind::Nssa if !self.no_summary => self.default_cost,
            AreaKind::Stub | AreaKind::Nssa => self.default_cost.or(Some(Cost::ONE)),
        }
    }
}

keywords! {
    #[derive(Default)]
    pub enum MetricStyle {
        #[default]
        Wide = "wide",
        /// At most 63 for a link, and 1,023 for a path.
        Narrow = "narrow",
        /// Understands both.
        Transition = "transition",
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Ospf {
    /// The cheapest way to an external route wins in any area, and a range costs as its nearest part (RFC 1583).
    pub rfc1583: bool,
    /// It borders areas only if one of them is the backbone (RFC 3509).
    pub rfc3509: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Isis {
    /// As `49.0001`. Level 1 needs one in common, or none at either end.
    pub areas: Vec<String>,
    pub overload: bool,
    /// `None` sets the bit while level 2 leads to another area.
    pub attached: Option<bool>,
    pub metric_style: MetricStyle,
    /// The level-2 routes inside these prefixes go into level 1.
    pub leak: Vec<Prefix>,
}

impl Isis {
    /// Whether the two are in different areas.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        self.areas != other.areas && self.areas.iter().all(|area| !other.areas.contains(area))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum IgpSettings {
    Ospf(Ospf),
    Isis(Isis),
}

/// One announcement in place of a zone's own routes inside a prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Range {
    pub prefix: Prefix,
    pub from: Zone,
    /// `None` is the cost of the farthest part in OSPF, and of the nearest in IS-IS.
    pub metric: Option<Cost>,
    /// Nothing is announced in their place.
    pub hidden: bool,
}

/// Keeps routes from other zones out of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Filter {
    pub prefix: Prefix,
    pub into: Zone,
    /// If not, the routes inside the prefix are kept out too.
    pub exact: bool,
}

keywords! {
    #[derive(Default)]
    pub enum AnnouncementKind {
        /// A subnet that the router is on.
        #[default]
        Stub = "stub",
        /// From an area or a level that the network does not include.
        Summary = "summary",
        /// The same, for the way to a router that announces external routes. The prefix is its address.
        Boundary = "boundary",
        /// Its metric adds to the path's.
        External1 = "external-1",
        /// Its metric counts before the path's.
        External2 = "external-2",
    }
}

/// A prefix that a process announces whatever happens, and that leads out of the network there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Announcement {
    pub prefix: Prefix,
    pub kind: AnnouncementKind,
    pub metric: Cost,
    /// `None` is the process's, and for OSPF's external routes all that take them.
    pub zone: Option<Zone>,
    /// OSPF's forwarding address.
    pub forward: Option<IpAddr>,
}

impl Announcement {
    pub fn new(prefix: Prefix, kind: AnnouncementKind, metric: Cost, zone: Option<Zone>) -> Self {
        Self { prefix, kind, metric, zone, forward: None }
    }
}

keywords! {
    /// Which of a router's routes are redistributed.
    pub enum Selection {
        Connected = "connected",
        Static = "static",
        Ospf = "ospf",
        Isis = "isis",
        Bgp = "bgp",
        /// The default route, if it has one. No other selection takes that into an IGP.
        Default = "default",
        DefaultAlways = "default-always",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Redistribution {
    pub from: Selection,
    /// Only the routes inside one of these, if there are any.
    pub only: Vec<Prefix>,
    /// `None` is 20 in OSPF but 1 for its default route, 0 in IS-IS, and in BGP the route's own as MED.
    pub metric: Option<Cost>,
    /// Whether the metric adds to the path's. `None` is no in OSPF and yes in IS-IS.
    pub adds_up: Option<bool>,
    /// For an IGP. It sees a route's prefix, protocol and metric. BGP has [`super::Speaker::origination`].
    pub policy: Option<Arc<Policy>>,
    /// `None` is all of OSPF's areas, or the process's highest level.
    pub zone: Option<Zone>,
}

impl Redistribution {
    pub fn of(from: Selection) -> Self {
        Self { from, only: Vec::new(), metric: None, adds_up: None, policy: None, zone: None }
    }

    pub fn allows(&self, prefix: Prefix) -> bool {
        self.only.is_empty() || self.only.iter().any(|wider| wider.contains(&prefix))
    }

    pub fn takes(&self, source: RouteSource) -> bool {
        self.from.word() == source.word()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Process {
    /// Tells a router's processes apart. It means nothing to the neighbours.
    pub name: String,
    pub settings: IgpSettings,
    /// In OSPF the area of what names none; `None` is the lowest that the router has. In IS-IS its only level.
    pub zone: Option<Zone>,
    /// `None` is 110 for OSPF and 115 for IS-IS.
    pub distance: Option<u8>,
    /// For external routes, if they have another.
    pub external_distance: Option<u8>,
    /// Of equal next hops, it uses no more than so many, those with the lowest addresses.
    pub max_paths: Option<NonZeroU8>,
    pub ranges: Vec<Range>,
    pub filters: Vec<Filter>,
    pub announcements: Vec<Announcement>,
    pub redistribute: Vec<Redistribution>,
}

impl Process {
    pub fn new(kind: IgpKind) -> Self {
        Self {
            name: kind.word().to_owned(),
            settings: match kind {
                IgpKind::Ospf => IgpSettings::Ospf(Ospf::default()),
                IgpKind::Isis => IgpSettings::Isis(Isis::default()),
            },
            zone: None,
            distance: None,
            external_distance: None,
            max_paths: None,
            ranges: Vec::new(),
            filters: Vec::new(),
            announcements: Vec::new(),
            redistribute: Vec::new(),
        }
    }

    pub fn kind(&self) -> IgpKind {
        match self.settings {
            IgpSettings::Ospf(_) => IgpKind::Ospf,
            IgpSettings::Isis(_) => IgpKind::Isis,
        }
    }

    pub fn isis(&self) -> Option<&Isis> {
        if let IgpSettings::Isis(isis) = &self.settings { Some(isis) } else { None }
    }

    pub fn ospf(&self) -> Option<&Ospf> {
        if let IgpSettings::Ospf(ospf) = &self.settings { Some(ospf) } else { None }
    }

    pub fn distance(&self) -> u8 {
        self.distance.unwrap_or(match self.kind() {
            IgpKind::Ospf => 110,
            IgpKind::Isis => 115,
        })
    }
}
