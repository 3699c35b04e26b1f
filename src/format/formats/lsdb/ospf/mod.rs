//! An OSPF database: from a router's output, FRR's JSON, or LSAs as they are on the wire.

mod build;
mod json;
mod junos;
mod labelled;
mod links;
mod reader;
mod wire;

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

pub(super) use self::reader::Reader;
use super::te::Attributes;
use super::vendor::{OSPF_JSON_ADVICE, Vendor, ospf_advice};
use crate::error::{Error, bad};
use crate::model::AreaKind;

const MAX_AGE: u32 = 3600;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum LsaKind {
    Router,
    Network,
    Summary,
    BoundarySummary,
    External,
    Nssa,
    Opaque,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum LinkKind {
    PointToPoint,
    Transit,
    Stub,
    Virtual,
}

/// A link of a router-LSA (RFC 2328, A.4.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct RouterLink {
    kind: LinkKind,
    /// The neighbour's router id, the designated router's address, or the subnet.
    id: Ipv4Addr,
    /// The interface's address or index, or the subnet's mask.
    data: Ipv4Addr,
    metric: u32,
}

/// What identifies an LSA. An external one has no area.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    kind: LsaKind,
    router: Ipv4Addr,
    area: u32,
    id: Ipv4Addr,
}

/// The contents of an LSA of any kind.
#[derive(Debug, Clone, PartialEq, Default)]
struct Lsa {
    age: u32,
    sequence: i32,
    /// The E bit, where it is shown.
    takes_externals: Option<bool>,
    is_border: bool,
    is_boundary: bool,
    links: Vec<RouterLink>,
    /// The number of links that it says it has.
    link_count: usize,
    attached: Vec<Ipv4Addr>,
    length: Option<u8>,
    metric: Option<u32>,
    is_type_1: bool,
    forward: Option<Ipv4Addr>,
    /// Of an opaque LSA: a link's far end and own address, its attributes, or the router's name.
    te_ends: [Option<Ipv4Addr>; 2],
    te: Attributes,
    host: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Database {
    lsas: BTreeMap<Key, Lsa>,
    /// By router id.
    pub hosts: BTreeMap<Ipv4Addr, String>,
    /// As headings give them.
    area_kinds: BTreeMap<u32, AreaKind>,
    pub(super) vendor: Option<Vendor>,
    /// It is known to have every kind of LSA, as a walk by SNMP has. A dump may have only some.
    is_whole: bool,
    is_json: bool,
    /// LSAs that lack something which they must have.
    incomplete: usize,
    notes: BTreeSet<String>,
}

fn length_of(mask: Ipv4Addr) -> Option<u8> {
    ipnet::ipv4_mask_to_prefix(mask).ok()
}

impl Database {
    /// Of two versions of an LSA, the newer counts.
    fn insert(&mut self, mut key: Key, lsa: Lsa) {
        key.area = if key.kind == LsaKind::External { 0 } else { key.area };
        let is_whole = match key.kind {
            LsaKind::Router | LsaKind::Opaque => true,
            LsaKind::Network => lsa.length.is_some(),
            LsaKind::BoundarySummary => lsa.metric.is_some(),
            LsaKind::Summary | LsaKind::External | LsaKind::Nssa => lsa.length.is_some() && lsa.metric.is_some(),
        };
        self.incomplete += usize::from(!is_whole && lsa.age < MAX_AGE);
        let newness = |lsa: &Lsa| (lsa.sequence, lsa.age >= MAX_AGE, lsa.links.len());
        if is_whole && self.lsas.get(&key).is_none_or(|known| newness(known) <= newness(&lsa)) {
            self.lsas.insert(key, lsa);
        }
    }

    /// Those that have not aged out.
    fn of_kind(&self, kind: LsaKind) -> impl Iterator<Item = (&Key, &Lsa)> + Clone {
        let first = Key { kind, router: Ipv4Addr::UNSPECIFIED, area: 0, id: Ipv4Addr::UNSPECIFIED };
        self.lsas.range(first..).take_while(move |each| each.0.kind == kind).filter(|each| each.1.age < MAX_AGE)
    }

    fn router_lsas(&self, router: Ipv4Addr) -> impl Iterator<Item = (&Key, &Lsa)> {
        let first = Key { kind: LsaKind::Router, router, area: 0, id: Ipv4Addr::UNSPECIFIED };
        let own =
            self.lsas.range(first..).take_while(move |each| (each.0.kind, each.0.router) == (LsaKind::Router, router));
        own.filter(|each| each.1.age < MAX_AGE)
    }

    /// The ids of its routers, in order.
    pub fn routers(&self) -> Vec<Ipv4Addr> {
        let mut ids: Vec<Ipv4Addr> = self.of_kind(LsaKind::Router).map(|each| each.0.router).collect();
        ids.dedup();
        ids
    }

    pub(super) fn router_count(&self) -> usize {
        if self.of_kind(LsaKind::Router).any(|each| !each.1.links.is_empty()) { self.routers().len() } else { 0 }
    }

    /// The address, or else the index, of each interface on which a router has a neighbour.
    pub fn interfaces(&self, router: Ipv4Addr) -> Vec<Ipv4Addr> {
        let links = self.router_lsas(router).flat_map(|each| &each.1.links);
        links
            .filter(|link| matches!(link.kind, LinkKind::PointToPoint | LinkKind::Transit))
            .map(|link| link.data)
            .collect()
    }

    pub fn is_border(&self, router: Ipv4Addr) -> bool {
        self.router_lsas(router).any(|each| each.1.is_border)
    }

    /// Gives a router's interface a capacity, as a TE-LSA would.
    pub fn set_bandwidth(&mut self, router: Ipv4Addr, interface: Ipv4Addr, megabits: f64) {
        let te = Attributes { bandwidth: Some(megabits), ..Attributes::default() };
        let key = Key { kind: LsaKind::Opaque, router, area: u32::MAX, id: interface };
        self.insert(key, Lsa { te_ends: [None, Some(interface)], te, ..Lsa::default() });
    }

    pub fn absorb(&mut self, other: &Self) {
        self.is_whole |= other.is_whole;
        other.lsas.iter().for_each(|(&key, lsa)| self.insert(key, lsa.clone()));
    }

    pub(super) fn lack_of_links(&self) -> Error {
        let cause =
            if self.notes.is_empty() { String::new() } else { format!(" ({})", crate::text::join(&self.notes, "; ")) };
        bad!("this OSPF database lists no links: it is a summary, or lacks the router-LSAs{cause}")
            .hint(if self.is_json { OSPF_JSON_ADVICE.to_owned() } else { ospf_advice(self.vendor) })
    }
}
