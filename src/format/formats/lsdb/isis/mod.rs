//! An IS-IS database, from a router's output or FRR's JSON.

mod build;
mod entries;
mod json;
mod names;
mod reader;
mod segments;

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

pub(super) use self::reader::Reader;
use super::te::Attributes;
use super::vendor::{Vendor, isis_advice};
use crate::error::{Error, bad};
use crate::model::{Prefix, Zone};

/// A router by its system id or its name, and 0 or the number of one of its LANs.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    system: String,
    circuit: u8,
}

impl Node {
    /// `R1.00`, or `0000.0000.0001.02`.
    fn parse(word: &str) -> Option<Self> {
        let (system, circuit) = word.rsplit_once('.').filter(|parts| !parts.0.is_empty() && parts.1.len() == 2)?;
        Some(Self { system: system.to_owned(), circuit: u8::from_str_radix(circuit, 16).ok()? })
    }

    /// The same with a fragment's number, as in `R1.00-01`.
    fn parse_lsp_id(word: &str) -> Option<(Self, u8)> {
        let (node, fragment) = word.rsplit_once('-').filter(|parts| parts.1.len() == 2)?;
        Some((Self::parse(node)?, u8::from_str_radix(fragment, 16).ok()?))
    }
}

/// How an entry is given. Where one thing is given in several ways, the greatest counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Style {
    /// In Junos's digest above the TLVs.
    Digest,
    Narrow,
    Wide,
}

#[derive(Debug, Clone, PartialEq)]
struct Neighbour {
    node: Node,
    metric: u32,
    style: Style,
    /// In the topology for IPv6 (RFC 5120).
    is_ipv6: bool,
    /// The addresses of this end, and of the far one.
    addresses: [Vec<IpAddr>; 2],
    te: Attributes,
}

impl Neighbour {
    fn new(node: Node, metric: u32, style: Style, is_ipv6: bool) -> Self {
        Self { node, metric, style, is_ipv6, addresses: Default::default(), te: Attributes::default() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Reach {
    prefix: Prefix,
    metric: u32,
    style: Style,
    is_down: bool,
    is_external: bool,
}

/// What one fragment says, or all of a node's together.
#[derive(Debug, Clone, PartialEq, Default)]
struct Contents {
    host: Option<String>,
    router_id: Option<Ipv4Addr>,
    areas: Vec<String>,
    is_attached: bool,
    is_overloaded: bool,
    addresses: Vec<IpAddr>,
    neighbours: Vec<Neighbour>,
    prefixes: Vec<Reach>,
    /// Those that it gave its entries in, before the lesser were dropped.
    styles: BTreeSet<Style>,
}

impl Contents {
    fn is_empty(&self) -> bool {
        self.areas.is_empty() && self.neighbours.is_empty() && self.prefixes.is_empty()
    }
}

#[derive(Debug, Clone, PartialEq)]
struct Lsp {
    node: Node,
    fragment: u8,
    sequence: u32,
    contents: Contents,
}

/// One level's database, as one command printed it.
#[derive(Debug, Clone)]
struct Section {
    instance: String,
    level: Zone,
    vendor: Vendor,
    lsps: Vec<Lsp>,
}

#[derive(Debug, Default)]
pub struct Database {
    sections: Vec<Section>,
    /// Names by system id, where the log gives both.
    hosts: BTreeMap<String, String>,
    /// One router printed several. Otherwise an instance's name is only that router's word for the one that there is.
    has_instances: bool,
    pub(super) vendor: Option<Vendor>,
    notes: BTreeSet<String>,
}

impl Database {
    pub(super) fn router_count(&self) -> usize {
        let routers = |section: &Section| {
            section
                .lsps
                .iter()
                .filter(|lsp| (lsp.node.circuit, lsp.fragment) == (0, 0) && !lsp.contents.is_empty())
                .count()
        };
        self.sections.iter().map(routers).max().unwrap_or(0)
    }

    pub(super) fn lack_of_links(&self) -> Error {
        let cause =
            if self.notes.is_empty() { String::new() } else { format!(" ({})", crate::text::join(&self.notes, "; ")) };
        bad!("this IS-IS database lists no links: it is a summary, or empty{cause}").hint(isis_advice(self.vendor))
    }
}

fn is_system_id(word: &str) -> bool {
    word.len() == 14
        && word.split('.').all(|group| group.len() == 4 && group.bytes().all(|byte| byte.is_ascii_hexdigit()))
}
