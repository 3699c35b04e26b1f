//! BGP sessions: the iBGP design, and eBGP between the ASes of one network.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Network, Policy, RouterId};
use crate::error::{Result, bad};
use crate::text::{count, keywords};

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

/// What one router has configured for a session.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SessionEnd {
    /// This end lacks the session, so it never comes up.
    pub missing: bool,
    /// Whether routes learned here go on into iBGP with this router as next hop. `None` is yes for eBGP only.
    pub next_hop_self: Option<bool>,
    pub import: Option<Arc<Policy>>,
    pub export: Option<Arc<Policy>>,
}

/// A BGP session between two routers.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    pub(crate) a: RouterId,
    pub(crate) b: RouterId,
    pub(crate) kind: SessionKind,
    /// The settings at `a`, then at `b`.
    pub(crate) ends: [SessionEnd; 2],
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
        Self { a, b, kind, ends: Default::default() }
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

impl Network {
    /// A full mesh of more routers than this would take gigabytes.
    const LARGEST_MESH: usize = 3000;
    pub(crate) const ASSUMED_MESH: &str = "no iBGP sessions: assumed a full mesh";

    pub(crate) fn ibgp(&self) -> impl Iterator<Item = &Session> + Clone {
        self.sessions.iter().filter(|session| session.is_internal())
    }

    /// Replaces the iBGP design and keeps the eBGP sessions. Cluster ids go with the old design: they would break a new one.
    pub(crate) fn set_design(&mut self, design: impl IntoIterator<Item = Session>) {
        self.sessions.retain(|session| !session.is_internal());
        self.sessions.extend(design);
        self.routers.iter_mut().for_each(|router| router.cluster_id = None);
    }

    pub(crate) fn with_design(&self, design: &[Session]) -> Self {
        let mut network = self.clone();
        network.set_design(design.iter().cloned());
        network
    }

    pub(crate) fn full_mesh_size(&self) -> usize {
        self.systems().iter().map(|routers| routers.len() * (routers.len() - 1) / 2).sum()
    }

    pub(crate) fn check_mesh_size(routers: usize) -> Result<()> {
        if routers <= Self::LARGEST_MESH {
            return Ok(());
        }
        Err(bad!("a full mesh of {} is too large", count(routers, "router"))
            .hint(format!("the limit is {}: place route reflectors first", Self::LARGEST_MESH)))
    }

    /// For each router, whether it has a client.
    pub(crate) fn reflectors(&self) -> Vec<bool> {
        let mut reflects = vec![false; self.routers.len()];
        for [_, reflector] in self.sessions.iter().flat_map(Session::client_pairs) {
            reflects[reflector] = true;
        }
        reflects
    }

    /// One eBGP session on each link between ASes, unless the network has eBGP sessions of its own.
    fn assumed_ebgp(&self) -> Vec<Session> {
        if !self.sessions.iter().all(Session::is_internal) {
            return Vec::new();
        }
        let mut seen = FxHashSet::default();
        self.link_ids()
            .filter(|&link| self.is_internal(link))
            .map(|link| self.links[link].ends)
            .filter(|&[a, b]| self.asn_of(a) != self.asn_of(b) && seen.insert([a.min(b), a.max(b)]))
            .map(|[a, b]| Session::new(a, b, SessionKind::Ebgp))
            .collect()
    }

    pub(super) fn ends_of_assumed_ebgp(&self) -> impl Iterator<Item = RouterId> {
        self.assumed_ebgp().into_iter().flat_map(|session| session.routers())
    }

    /// Meshes each AS that has no iBGP session, and runs eBGP on the links between ASes if no session crosses one.
    /// Returns a note on each.
    pub(crate) fn add_default_sessions(&mut self) -> Result<Vec<String>> {
        let (mut notes, ebgp) = (Vec::new(), self.assumed_ebgp());
        notes.extend((!ebgp.is_empty()).then(|| "no eBGP sessions: assumed one on each link between ASes".to_owned()));
        self.sessions.extend(ebgp);
        let designed: FxHashSet<_> = self.ibgp().map(|session| self.asn_of(session.a)).collect();
        let before = self.sessions.len();
        for routers in self.systems() {
            if !designed.contains(&self.asn_of(routers[0])) {
                Self::check_mesh_size(routers.len())?;
                self.sessions.extend(Session::mesh(&routers));
            }
        }
        notes.extend((self.sessions.len() > before).then(|| Self::ASSUMED_MESH.to_owned()));
        Ok(notes)
    }

    /// Refuses a session that cannot exist in this network.
    pub(crate) fn check_session(&self, session: &Session) -> Result<()> {
        if session.pair()[1].index() >= self.routers.len() {
            return Err(bad!("a session names a router of another network"));
        }
        let (a, b) = (self.name_of(session.a), self.name_of(session.b));
        match (session.is_internal(), self.asn_of(session.a) == self.asn_of(session.b)) {
            _ if session.a == session.b => Err(bad!("{a} cannot have a session with itself")),
            (true, false) => {
                Err(bad!("{a} and {b} are in different ASes, so their session cannot be `{}`", session.kind)
                    .hint("between ASes the kinds are ebgp, customer and peering"))
            }
            (false, true) => Err(bad!("{a} and {b} are in the same AS, so their session cannot be `{}`", session.kind)
                .hint("inside an AS the kinds are client and peer")),
            _ => Ok(()),
        }
    }
}
