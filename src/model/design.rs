//! The sessions of a whole network: its iBGP design, and those that are assumed where it has none.

use rustc_hash::FxHashSet;

use super::{Network, RouterId, Session, SessionKind};
use crate::error::{Result, bad};
use crate::text::count;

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
        if self.sessions.is_empty() {
            // This takes a list over as it is, where extending would copy it.
            self.sessions = design.into_iter().collect();
        } else {
            self.sessions.extend(design);
        }
        self.routers.iter_mut().for_each(|router| router.cluster_id = None);
    }

    /// Takes the iBGP design of a network with the same routers, with its cluster ids.
    pub(crate) fn take_design_of(&mut self, other: &Self) {
        self.set_design(other.ibgp().cloned());
        self.routers.iter_mut().zip(&other.routers).for_each(|(router, other)| router.cluster_id = other.cluster_id);
    }

    pub(crate) fn has_design_of(&self, other: &Self) -> bool {
        self.ibgp().eq(other.ibgp())
            && self.routers.iter().zip(&other.routers).all(|(a, b)| a.cluster_id == b.cluster_id)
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
    pub(crate) fn assumed_ebgp(&self) -> Vec<Session> {
        if self.is_complete || !self.sessions.iter().all(Session::is_internal) {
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
        let before = self.sessions.len();
        for routers in self.assumed_meshes() {
            Self::check_mesh_size(routers.len())?;
            self.sessions.extend(Session::mesh(&routers));
        }
        notes.extend((self.sessions.len() > before).then(|| Self::ASSUMED_MESH.to_owned()));
        Ok(notes)
    }

    /// The sessions that are assumed now, and would no longer be once `a` and `b` had one.
    pub(crate) fn assumed_until_joined(&self, a: RouterId, b: RouterId) -> Result<Vec<Session>> {
        let asn = self.asn_of(a);
        if asn != self.asn_of(b) {
            return Ok(self.assumed_ebgp());
        }
        let routers =
            self.assumed_meshes().into_iter().find(|routers| self.asn_of(routers[0]) == asn).unwrap_or_default();
        Self::check_mesh_size(routers.len())?;
        Ok(Session::mesh(&routers).collect())
    }

    /// The routers of each AS that has no iBGP session.
    pub(crate) fn assumed_meshes(&self) -> Vec<Vec<RouterId>> {
        let designed: FxHashSet<_> = self.ibgp().map(|session| self.asn_of(session.a)).collect();
        self.systems()
            .into_iter()
            .filter(|routers| !self.is_complete && !designed.contains(&self.asn_of(routers[0])))
            .collect()
    }

    /// Refuses a session that cannot exist in this network.
    pub(crate) fn check_session(&self, session: &Session) -> Result<()> {
        if session.pair()[1].index() >= self.routers.len() {
            return Err(bad!("a session names a router of another network"));
        }
        for (router, address) in session.routers().into_iter().zip(session.addresses) {
            if let Some(address) = address.filter(|&address| !self.routers[router].holds(address)) {
                return Err(bad!("no interface of {} has the address {address}", self.name_of(router)));
            }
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
            (true, _) if session.ends.iter().any(|end| end.peering.local_as.is_some()) => {
                Err(bad!("`local-as` is for sessions between ASes"))
            }
            _ => Ok(()),
        }
    }
}
