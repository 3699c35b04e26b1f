//! Route-reflector placement: one file for each algorithm or family.

mod bates;
mod bgpsep;
mod bgpsep_b;
mod bgpsep_s;
mod bound;
mod full_mesh;
mod improve;
mod lean;
mod optimal;
mod pops;
mod separators;
#[cfg(test)]
mod tests;
mod zhang;

pub use bates::Bates;
pub use bgpsep::BgpSep;
pub use bgpsep_b::BgpSepB;
pub use bgpsep_s::BgpSepS;
pub use full_mesh::FullMesh;
pub use lean::Lean;
pub use optimal::Optimal;
pub use zhang::Zhang;

use crate::control::{Control, Parameter, Values};
use crate::error::Result;
use crate::graph::separator::Separator;
use crate::graph::{Failures, Graph, NO_HOPS};
use crate::model::{Network, RouterId, Session};

/// An algorithm that designs iBGP sessions.
///
/// Its parameters make its form in the explorer, its `--param` options, its sweep axes and its page of the manual.
pub trait Placer: Sync {
    /// Its name on the command line.
    fn name(&self) -> &'static str;

    /// One line on what it does.
    fn summary(&self) -> &'static str;

    /// What can be tuned.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Designs the sessions of every AS in `network`. The same input must give the same design.
    ///
    /// # Errors
    /// If the parameters cannot be met, or `control` says to stop before there is a design.
    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design>;
}

/// The iBGP sessions that a [`Placer`] chose.
#[derive(Debug, Clone, Default)]
pub struct Design {
    pub(crate) sessions: Vec<Session>,
    /// No design of the algorithm's model has a lower hop cost.
    pub(crate) lower_bound: Option<u64>,
    pub(crate) proven_optimal: Option<bool>,
    /// Each with its depth, from 1.
    pub(crate) separators: Vec<(usize, Separator)>,
    pub(crate) notes: Vec<String>,
}

impl Design {
    /// A design of these sessions. Of several between the same two routers, the first counts.
    pub fn new(sessions: impl IntoIterator<Item = Session>) -> Self {
        let mut sessions: Vec<Session> = sessions.into_iter().collect();
        // Sorting takes half as much memory again, even for a full mesh, which comes in order.
        if !sessions.is_sorted_by_key(Session::pair) {
            sessions.sort_by_key(Session::pair);
        }
        sessions.dedup_by_key(|session| session.pair());
        Self { sessions, ..Self::default() }
    }

    /// The sessions, in order of their routers.
    #[must_use]
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }
}

const FAILURES: Parameter =
    Parameter::choice("failures", Failures::WORDS, "The design must stay safe when any one of these fails.");
const CYCLES: Parameter =
    Parameter::flag("cycles", true, "Allow rings of clients, in which a router is indirectly its own reflector.");

/// The fewest IGP hops between each session's ends, added up. Ends with no path between them add nothing.
pub fn hop_cost<'a>(network: &Network, sessions: impl IntoIterator<Item = &'a Session>) -> u64 {
    let graph = Graph::igp(network);
    let mut pairs: Vec<[RouterId; 2]> = sessions.into_iter().map(Session::routers).collect();
    pairs.sort_unstable_by_key(|&[_, b]| b);
    let cost = |sharing: &[[RouterId; 2]]| -> u64 {
        if sharing.iter().all(|&[a, b]| graph.adjacent(a, b)) {
            return sharing.len() as u64;
        }
        let hops = graph.hops_from(sharing[0][1]);
        sharing.iter().map(|&[a, _]| hops[a]).filter(|&hops| hops != NO_HOPS).map(u64::from).sum()
    };
    pairs.chunk_by(|x, y| x[1] == y[1]).map(cost).sum()
}

/// The IGP, and the sets of routers of one AS that can reach each other.
fn islands(network: &Network) -> (Graph, Vec<Vec<RouterId>>) {
    let graph = Graph::igp(network);
    let islands = network.systems().iter().flat_map(|routers| graph.components(routers)).collect();
    (graph, islands)
}

fn clients_of<'a>(clients: &'a [RouterId], reflectors: &'a [RouterId]) -> impl Iterator<Item = Session> + 'a {
    clients.iter().flat_map(move |&client| reflectors.iter().map(move |&reflector| Session::client(client, reflector)))
}

/// A full mesh, unless it would not fit in memory.
fn mesh(routers: &[RouterId]) -> Result<impl Iterator<Item = Session>> {
    Network::check_mesh_size(routers.len()).map(|()| Session::mesh(routers))
}
