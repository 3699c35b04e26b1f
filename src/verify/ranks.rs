//! How each router ranks the exits.

use rayon::prelude::*;

use crate::error::{Result, bad};
use crate::graph::{Availability, Failure, Graph};
use crate::model::{Cost, Network, RouterId};
use crate::routing::Igp;
use crate::text::count;

/// An index into [`Ranks::exits`].
pub type Exit = usize;
/// Less is better.
pub type Rank = u16;
/// The rank of an exit that a router cannot reach, or where either is down.
pub const UNRANKED: Rank = Rank::MAX;

/// All three tables are by exit, then by router.
#[derive(Debug)]
pub struct Ranks {
    pub exits: Vec<RouterId>,
    pub graph: Graph,
    /// Whether the distances are those of shortest paths in `graph`, on which the proof rests.
    pub is_flat: bool,
    pub distance: Vec<Vec<Cost>>,
    /// By distance alone, so that exits equally near share a level.
    pub level: Vec<Vec<Rank>>,
    /// By distance and then by router id, as the decision process has it.
    pub rank: Vec<Vec<Rank>>,
}

impl Ranks {
    /// The exits, unless the tables for them would take gigabytes.
    pub fn exits_of(network: &Network) -> Result<Vec<RouterId>> {
        let (exits, routers) = (network.exits(), network.routers.len());
        if exits.len() * routers > 25_000_000 || routers > 20_000 {
            let error = bad!("{} with {} are too many to judge", count(routers, "router"), count(exits.len(), "exit"));
            return Err(error.hint("the limit is 20,000 routers, and 25 million for routers times exits"));
        }
        Ok(exits)
    }

    pub fn new(network: &Network, exits: &[RouterId], failure: Option<Failure>) -> Self {
        let state = Availability::under(network, failure);
        let igp = Igp::new(network, &state);
        let column = |&exit: &RouterId| {
            if state.router_up[exit] {
                igp.distances_to(exit).to_vec()
            } else {
                vec![Cost::UNREACHABLE; igp.graph.len()]
            }
        };
        let distance: Vec<Vec<Cost>> = exits.par_iter().with_min_len(64).map(column).collect();
        let working: Vec<RouterId> = exits.iter().copied().filter(|&exit| state.router_up[exit]).collect();
        let (is_flat, graph) = (igp.is_flat_toward(&working), igp.graph);
        let mut rank = vec![vec![UNRANKED; graph.len()]; exits.len()];
        let mut level = rank.clone();
        for router in graph.nodes() {
            let mut order: Vec<Exit> = (0..exits.len()).filter(|&exit| distance[exit][router].is_reachable()).collect();
            order.sort_by_key(|&exit| (distance[exit][router], network.routers[exits[exit]].address));
            for (place, &exit) in order.iter().enumerate() {
                let tied = place
                    .checked_sub(1)
                    .map(|before| order[before])
                    .filter(|&before| distance[before][router] == distance[exit][router]);
                rank[exit][router] = place as Rank;
                level[exit][router] = tied.map_or(place as Rank, |before| level[before][router]);
            }
        }
        Self { exits: exits.to_vec(), graph, is_flat, distance, level, rank }
    }

    /// The same, where a router is judged only if it runs BGP, and only on the exits of its own AS.
    pub fn for_verdict(network: &Network, exits: &[RouterId], failure: Option<Failure>) -> Self {
        let (mut ranks, speaks) = (Self::new(network, exits, failure), network.speakers());
        for (exit, &at) in exits.iter().enumerate().filter(|_| network.is_complete) {
            for router in
                network.nodes().filter(|&router| !speaks[router] || network.asn_of(router) != network.asn_of(at))
            {
                (ranks.rank[exit][router], ranks.level[exit][router]) = (UNRANKED, UNRANKED);
            }
        }
        ranks
    }

    /// The exits that `router` can reach, nearest first.
    pub fn order(&self, router: RouterId) -> Vec<Exit> {
        let mut order: Vec<Exit> = (0..self.exits.len()).filter(|&exit| self.rank[exit][router] != UNRANKED).collect();
        order.sort_by_key(|&exit| self.rank[exit][router]);
        order
    }

    /// Goes through the exits of `router` from the farthest, a group of equally near ones at a time, leaving out
    /// `router` itself. With each group comes every router's best entry in `table` for the exits farther than it.
    /// So `w` is white for exit `e` if `table[e][w]` is less than that.
    pub fn sweep(&self, router: RouterId, table: &[Vec<Rank>], mut visit: impl FnMut(&[Exit], &[Rank])) {
        let mut best_rival = vec![UNRANKED; self.graph.len()];
        for group in self.order(router).chunk_by(|&a, &b| self.level[a][router] == self.level[b][router]).rev() {
            if self.exits[group[0]] != router {
                visit(group, &best_rival);
            }
            for &exit in group {
                best_rival.iter_mut().zip(&table[exit]).for_each(|(best, &rank)| *best = rank.min(*best));
            }
        }
    }

    /// `exit` and all that are no nearer to `router`: the set in which it is hardest for `exit` to get there.
    pub fn worst_case(&self, router: RouterId, exit: Exit, with_ties: bool) -> Vec<Exit> {
        let level = |exit: Exit| self.level[exit][router];
        (0..self.exits.len())
            .filter(|&other| {
                other == exit || level(other) != UNRANKED && level(other) + Rank::from(with_ties) > level(exit)
            })
            .collect()
    }
}
