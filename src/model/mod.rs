//! Plain data: networks, iBGP designs, policies, scenarios, traffic and AS graphs.

mod as_graph;
mod attributes;
mod caption;
mod design;
mod document;
mod ids;
mod interface;
mod interior;
mod lan;
mod link;
mod lsp;
mod names;
mod network;
mod policy;
mod policy_links;
mod position;
mod process;
mod router;
mod scenario;
mod session;
mod sources;
mod speaker;
mod traffic;
mod units;

pub use as_graph::{AsGraph, AsIndex, AsLink, Neighbours};
pub use attributes::{
    AttributePool, Attributes, AttributesId, Community, Origin, PathElement, flat_path_text, path_text,
};
pub use caption::{Caption, Claim, Fact, MapLayer, Toward};
pub use document::Document;
pub use ids::{ArcId, FeedId, LinkId, PrefixId, RouterId};
pub(crate) use ids::{id, index_by};
pub use interface::{Family, Interface, InterfaceId, Membership};
pub use link::{Direction, Link};
pub use lsp::{Lsp, Priority, Rider};
pub use names::Names;
pub use network::Network;
pub use policy::{Action, Citation, Learned, Match, Pattern, Policy, PrefixTest, Private, Rule};
pub use position::{Position, Projection};
pub use process::{
    Announcement, AnnouncementKind, Area, AreaKind, Filter, IgpKind, IgpSettings, Isis, MetricStyle, Ospf, Process,
    Range, Redistribution, RouteSource, Selection, Zone,
};
pub use router::{Role, Router, StaticRoute};
pub use scenario::{
    Cut, Dialect, Event, Feed, Horizon, MedMode, MissingMed, Options, Protocol, Scenario, Schedule, Source, Stage,
    TieBreak, Update,
};
pub use session::{LocalAs, Mode, Multipath, Peering, Relation, Session, SessionEnd, SessionKind};
pub use sources::{Fates, Listing, Remark, Severity, Sources, Subject};
pub use speaker::{Aggregate, Speaker};
pub use traffic::{Demand, suits};
pub use units::{Cost, Rate, microseconds};

/// An IPv4 or IPv6 prefix.
pub type Prefix = ipnet::IpNet;
/// A 32-bit AS number.
pub type Asn = u32;
/// Attributes from a file that mean nothing to us, kept so that saving loses nothing.
pub type Extras = serde_json::Map<String, serde_json::Value>;
