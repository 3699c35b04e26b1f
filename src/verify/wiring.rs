//! An iBGP design as a graph that is quick to query and to change.

use crate::graph::find_cycle;
use crate::model::{Mode, Network, RouterId, Session, SessionEnd, SessionKind};

/// The direction of a session, seen from one end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// To its reflector.
    Up,
    /// To its peer.
    Over,
    /// To its client.
    Down,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::Up, Self::Over, Self::Down];

    pub fn reversed(self) -> Self {
        Self::ALL[2 - self as usize]
    }
}

#[derive(Debug, Clone)]
pub struct Wiring {
    neighbours: Vec<Vec<(RouterId, Way)>>,
    /// By ordered pair: 0 for no session, else one more than the way.
    matrix: Vec<u8>,
    /// They break the last tie of the decision process.
    pub addresses: Vec<u32>,
}

impl Wiring {
    /// Sessions that are configured at one end only are left out, and a mutual one counts as `a` being the client.
    pub fn new<'a>(network: &Network, sessions: impl IntoIterator<Item = &'a Session>) -> Self {
        let size = network.routers.len();
        let addresses = network.routers.iter().map(|router| router.address.into()).collect();
        let mut wiring = Self { neighbours: vec![Vec::new(); size], matrix: vec![0; size * size], addresses };
        for session in sessions.into_iter().filter(|session| session.is_configured()) {
            wiring.set(session.a, session.b, Some(if session.kind == SessionKind::Peer { Way::Over } else { Way::Up }));
        }
        wiring
    }

    /// The network's design, or what in it the proof does not cover.
    pub fn for_proof(network: &Network) -> Result<Self, &'static str> {
        let clusters: rustc_hash::FxHashSet<_> = network.routers.iter().map(crate::model::Router::cluster).collect();
        let has_policy =
            |end: &SessionEnd| end.import.is_some() || end.export.is_some() || end.next_hop_self == Some(true);
        let obstacles = [
            (clusters.len() < network.routers.len(), "shared cluster ids"),
            (network.routers.iter().any(|router| router.multipath.mode != Mode::Plain), "multipath modes"),
            (
                network.ibgp().any(|session| session.kind == SessionKind::Mutual),
                "routers that are each other's clients",
            ),
            (network.ibgp().flat_map(|session| &session.ends).any(has_policy), "policies on iBGP sessions"),
        ];
        obstacles
            .iter()
            .find(|obstacle| obstacle.0)
            .map_or_else(|| Ok(Self::new(network, network.ibgp())), |obstacle| Err(obstacle.1))
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    #[inline]
    pub fn neighbours(&self, of: RouterId) -> &[(RouterId, Way)] {
        &self.neighbours[of]
    }

    pub fn toward(&self, of: RouterId, way: Way) -> impl Iterator<Item = RouterId> {
        self.neighbours[of].iter().filter(move |pair| pair.1 == way).map(|pair| pair.0)
    }

    #[inline]
    pub fn way(&self, from: RouterId, to: RouterId) -> Option<Way> {
        Way::ALL.get(usize::from(self.matrix[from.index() * self.len() + to.index()]).wrapping_sub(1)).copied()
    }

    /// Adds, changes or removes a session, and returns what was there.
    pub fn set(&mut self, from: RouterId, to: RouterId, way: Option<Way>) -> Option<Way> {
        let (old, size) = (self.way(from, to), self.len());
        for (a, b, way) in [(from, to, way), (to, from, way.map(Way::reversed))] {
            self.matrix[a.index() * size + b.index()] = way.map_or(0, |way| way as u8 + 1);
            if old.is_some() {
                self.neighbours[a].retain(|pair| pair.0 != b);
            }
            self.neighbours[a].extend(way.map(|way| (b, way)));
        }
        old
    }

    /// Each session once, from its lower end.
    pub fn edges(&self) -> impl Iterator<Item = (RouterId, RouterId, Way)> {
        RouterId::range(self.len())
            .flat_map(|a| self.neighbours[a].iter().filter(move |pair| a < pair.0).map(move |&(b, way)| (a, b, way)))
    }

    pub fn sessions(&self) -> Vec<Session> {
        self.edges().map(|(a, b, way)| Session::between(a, b, [way == Way::Up, way == Way::Down])).collect()
    }

    /// Routers of which each is a client of the next, and the last of the first.
    pub fn cycle(&self) -> Option<Vec<RouterId>> {
        let cycle = find_cycle(self.len(), |router| self.toward(RouterId::new(router), Way::Up).map(RouterId::index));
        cycle.map(|routers| routers.into_iter().map(RouterId::new).collect())
    }
}
