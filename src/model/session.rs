//! BGP sessions: the iBGP design, and eBGP between the ASes of one network.

use std::net::IpAddr;
use std::sync::Arc;

use super::{Asn, Family, Policy, RouterId};
use crate::text::keywords;

keywords! {
    /// What the two ends of a [`Session`] are to each other.
    #[non_exhaustive]
    pub enum SessionKind {
        /// `a` is a route-reflector client of `b`.
        Client = "client",
        /// Plain iBGP: neither is a client of the other.
        Peer = "peer",
        /// Each end has the other as its client, which is nearly always a mistake.
        Mutual = "mutual",
        /// eBGP with no preset policy.
        Ebgp = "ebgp",
        /// eBGP where `a` is a customer of `b`.
        Customer = "customer",
        /// eBGP between settlement-free peers.
        Peering = "peering",
    }
}

keywords! {
    /// What an eBGP neighbour is to us, in order of preference.
    pub enum Relation {
        Customer = "customer",
        Peer = "peer",
        Provider = "provider",
    }
}

impl Relation {
    pub fn local_pref(self) -> u32 {
        match self {
            Self::Customer => 100,
            Self::Peer => 80,
            Self::Provider => 60,
        }
    }

    /// What we are to that neighbour.
    pub fn opposite(self) -> Self {
        match self {
            Self::Customer => Self::Provider,
            Self::Peer => Self::Peer,
            Self::Provider => Self::Customer,
        }
    }
}

keywords! {
    /// How a router installs and advertises paths.
    #[derive(Default)]
    pub enum Mode {
        #[default]
        Plain = "plain",
        Ecmp = "ecmp",
        LpBgp = "lp-bgp",
        Mpass = "mpass",
        AddPath = "add-path",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Multipath {
    pub mode: Mode,
    pub max_paths: u8,
    /// How many ASes longer than the shortest a kept path may be.
    pub slack: u8,
}

impl Default for Multipath {
    fn default() -> Self {
        Self { mode: Mode::Plain, max_paths: 4, slack: 1 }
    }
}

/// Another AS that a router poses as toward one neighbour (RFC 7705).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LocalAs {
    pub asn: Asn,
    /// It is not put on the routes that come in.
    pub no_prepend: bool,
    /// The real AS is not put on the routes that go out.
    pub replace: bool,
}

/// A session's settings that most do without.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Peering {
    pub local_as: Option<LocalAs>,
    /// So many times the router's own AS may be on a route's path.
    pub allow_own_as: u8,
    /// By family: whether it sends a default route, whatever it has and whatever its policy says.
    pub default_route: [bool; 2],
    /// The only one that it carries.
    pub family: Option<Family>,
    /// It sends no community, whatever its policy sets.
    pub withholds_communities: bool,
}

/// What one router has configured for a session.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SessionEnd {
    /// This end lacks the session, so it never comes up.
    pub missing: bool,
    /// Whether routes learned here go on into iBGP with this router as next hop. `None` is yes for eBGP only.
    pub next_hop_self: Option<bool>,
    pub import: Option<Arc<Policy>>,
    pub export: Option<Arc<Policy>>,
    pub peering: Peering,
}

/// A BGP session between two routers.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    pub(crate) a: RouterId,
    pub(crate) b: RouterId,
    pub(crate) kind: SessionKind,
    /// The settings at `a`, then at `b`.
    pub(crate) ends: [SessionEnd; 2],
    /// What `a` and `b` speak from. `None` is the router's own address.
    pub(crate) addresses: [Option<IpAddr>; 2],
}

impl Session {
    /// A session in which `client` is a client of `reflector`.
    #[must_use]
    pub fn client(client: RouterId, reflector: RouterId) -> Self {
        Self::new(client, reflector, SessionKind::Client)
    }

    /// A plain iBGP session.
    #[must_use]
    pub fn peer(a: RouterId, b: RouterId) -> Self {
        Self::new(a.min(b), a.max(b), SessionKind::Peer)
    }

    /// The two ends, `a` then `b`.
    #[must_use]
    pub fn routers(&self) -> [RouterId; 2] {
        [self.a, self.b]
    }

    /// What the two ends are to each other.
    #[must_use]
    pub fn kind(&self) -> SessionKind {
        self.kind
    }

    pub(crate) fn new(a: RouterId, b: RouterId, kind: SessionKind) -> Self {
        Self { a, b, kind, ends: Default::default(), addresses: [None; 2] }
    }

    /// The iBGP session in which each end is, or is not, a client of the other.
    pub(crate) fn between(a: RouterId, b: RouterId, is_client: [bool; 2]) -> Self {
        match is_client {
            [true, true] => Self::new(a, b, SessionKind::Mutual),
            [true, false] => Self::client(a, b),
            [false, true] => Self::client(b, a),
            [false, false] => Self::peer(a, b),
        }
    }

    pub(crate) fn mesh(routers: &[RouterId]) -> impl Iterator<Item = Self> {
        routers.iter().enumerate().flat_map(|(at, &a)| routers[at + 1..].iter().map(move |&b| Self::peer(a, b)))
    }

    pub(crate) fn is_internal(&self) -> bool {
        matches!(self.kind, SessionKind::Client | SessionKind::Peer | SessionKind::Mutual)
    }

    pub(crate) fn is_configured(&self) -> bool {
        !self.ends[0].missing && !self.ends[1].missing
    }

    /// The two ends, lower id first.
    pub(crate) fn pair(&self) -> [RouterId; 2] {
        [self.a.min(self.b), self.a.max(self.b)]
    }

    /// Two routers may have several sessions if these differ.
    pub(crate) fn identity(&self) -> [(RouterId, Option<IpAddr>); 2] {
        let [a, b] = [(self.a, self.addresses[0]), (self.b, self.addresses[1])];
        [a.min(b), a.max(b)]
    }

    pub(crate) fn has_own_addresses(&self) -> bool {
        self.addresses == [None; 2]
    }

    pub(crate) fn joins(&self, a: RouterId, b: RouterId) -> bool {
        self.pair() == [a.min(b), a.max(b)]
    }

    /// Whether the router at `side` (0 is `a`) is a client of the other.
    pub(crate) fn is_client(&self, side: usize) -> bool {
        self.kind == SessionKind::Mutual || (self.kind == SessionKind::Client && side == 0)
    }

    /// What the router at `side` is to the other.
    pub(crate) fn relation(&self, side: usize) -> Option<Relation> {
        match self.kind {
            SessionKind::Customer => Some([Relation::Customer, Relation::Provider][side]),
            SessionKind::Peering => Some(Relation::Peer),
            _ => None,
        }
    }

    /// Each (client, reflector) of this session.
    pub(crate) fn client_pairs(&self) -> impl Iterator<Item = [RouterId; 2]> {
        (0..2).filter(|&side| self.is_client(side)).map(|side| [self.routers()[side], self.routers()[1 - side]])
    }
}
