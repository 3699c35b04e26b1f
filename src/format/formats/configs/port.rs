//! An interface as it is configured, and what its name tells.

use std::net::IpAddr;

use crate::model::{Citation, Family, Membership, Prefix};

/// What two OSPF neighbours must agree on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Handshake {
    /// Seconds. `None` is the usual.
    pub hello: Option<u32>,
    pub dead: Option<u32>,
    pub is_point_to_point: bool,
    pub ignores_mtu: bool,
}

impl Handshake {
    pub fn timers(self) -> [u32; 2] {
        let hello = self.hello.unwrap_or(10);
        [hello, self.dead.unwrap_or(hello.saturating_mul(4))]
    }
}

/// An address that the routers of a subnet share by HSRP or VRRP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shared {
    pub group: u32,
    pub address: Option<IpAddr>,
    pub priority: u32,
}

#[derive(Debug, Clone)]
pub struct Port {
    pub name: String,
    pub at: Citation,
    /// The primary one first.
    pub addresses: Vec<Prefix>,
    pub shared: Vec<Shared>,
    /// The interface whose address it uses.
    pub borrows_from: Option<String>,
    /// It runs IPv6 though it may have no address for that.
    pub has_link_local: bool,
    pub is_down: bool,
    /// It is a switch port, or in a VRF.
    pub is_aside: bool,
    pub bundle: Option<String>,
    pub vlan: Option<u16>,
    /// Mbit/s, as configured.
    pub bandwidth: Option<f64>,
    pub speed: Option<f64>,
    /// Of IP, if it is known.
    pub mtu: Option<u32>,
    pub igp: Vec<Membership>,
    pub handshake: Handshake,
}

/// The letters that a name begins with, in lower case, and the rest.
fn split_name(name: &str) -> (String, &str) {
    let at = name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len());
    (name[..at].trim().to_ascii_lowercase(), &name[at..])
}

/// Whether the two could be one name, written in full or cut short.
pub fn is_same_name(a: &str, b: &str) -> bool {
    let ((kind, number), (other_kind, other_number)) = (split_name(a), split_name(b));
    number == other_number && (kind.starts_with(&other_kind) || other_kind.starts_with(&kind))
}

/// Mbit/s, by how a name begins. The first that fits holds.
const SPEEDS: [(&str, f64); 20] = [
    ("fa", 100.0),
    ("fe-", 100.0),
    ("gi", 1000.0),
    ("ge-", 1000.0),
    ("vl", 1000.0),
    ("irb", 1000.0),
    ("bdi", 1000.0),
    ("bvi", 1000.0),
    ("two", 2500.0),
    ("fiv", 5000.0),
    ("te", 10_000.0),
    ("xe-", 10_000.0),
    ("twe", 25_000.0),
    ("four", 400_000.0),
    ("fo", 40_000.0),
    ("hu", 100_000.0),
    ("et-", 100_000.0),
    ("pos", 155.0),
    ("se", 1.544),
    ("tu", 0.1),
];

impl Port {
    pub fn new(name: String, at: Citation) -> Self {
        Self {
            name,
            at,
            addresses: Vec::new(),
            shared: Vec::new(),
            borrows_from: None,
            has_link_local: false,
            is_down: false,
            is_aside: false,
            bundle: None,
            vlan: None,
            bandwidth: None,
            speed: None,
            mtu: None,
            igp: Vec::new(),
            handshake: Handshake::default(),
        }
    }

    pub fn is_kind(&self, kinds: &[&str]) -> bool {
        let begins = |kind: &&str| self.name.get(..kind.len()).is_some_and(|start| start.eq_ignore_ascii_case(kind));
        kinds.iter().any(begins)
    }

    pub fn is_loopback(&self) -> bool {
        self.is_kind(&["lo", "dummy"])
    }

    /// Or a tunnel. Such a link is point-to-point unasked.
    pub fn is_serial(&self) -> bool {
        self.is_kind(&["se", "so-", "tu", "pos", "gr-", "st"])
    }

    pub fn is_management(&self) -> bool {
        self.is_kind(&["ma", "mgmt", "fxp", "em", "me0", "vme", "re0", "eth0"])
    }

    /// Whether it is up and routes in the default VRF.
    pub fn is_live(&self) -> bool {
        !self.is_down && !self.is_aside
    }

    /// Of the port that a subinterface is on, or its own.
    pub fn trunk_name(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |(trunk, _)| trunk)
    }

    pub fn has_family(&self, family: Family) -> bool {
        self.addresses.iter().any(|own| Family::of(own.addr()) == family)
            || if family == Family::Ipv4 { self.borrows_from.is_some() } else { self.has_link_local }
    }

    pub fn speed_by_name(&self) -> Option<f64> {
        SPEEDS.iter().find(|row| self.is_kind(&[row.0])).map(|row| row.1)
    }

    pub fn shared_group(&mut self, group: u32) -> &mut Shared {
        let at = self.shared.iter().position(|known| known.group == group).unwrap_or_else(|| {
            self.shared.push(Shared { group, address: None, priority: 100 });
            self.shared.len() - 1
        });
        &mut self.shared[at]
    }
}
