//! What each segment, from one router to another over ECMP, puts on each link.

use crate::error::{Result, bad};
use crate::model::{ArcId, Demand, RouterId};
use crate::te::balance::{Visit, Way, Ways};
use crate::te::forwarding::{Forwarding, Goal, Tree};
use crate::text::grouped;

/// At eight bytes each.
const MOST_SHARES: usize = 80_000_000;

/// The segments of one affinity.
pub struct Table {
    pub affinity: u32,
    routers: usize,
    /// By goal.
    trees: Vec<Tree>,
    /// By goal and then by start: where its shares begin.
    starts: Vec<u32>,
    shares: Vec<(ArcId, f32)>,
}

impl Table {
    pub fn new(forwarding: &Forwarding, affinity: u32, tables: usize) -> Result<Self> {
        let routers = forwarding.graph.len();
        let too_large = || {
            bad!(
                "{} routers are too many for segment routing, which keeps the paths between each two",
                grouped(routers)
            )
            .hint("leave out the access routers, and move their demands to where they attach")
        };
        if routers * routers * tables > MOST_SHARES / 8 {
            return Err(too_large());
        }
        let trees: Vec<Tree> =
            forwarding.graph.nodes().map(|router| forwarding.tree(Goal { router, affinity })).collect();
        let (mut starts, mut shares) = (vec![0], Vec::new());
        for tree in &trees {
            for from in forwarding.graph.nodes() {
                tree.follow(from, |arc, share| shares.push((arc, share as f32)));
                starts.push(shares.len() as u32);
            }
            if shares.len() * tables > MOST_SHARES {
                return Err(too_large());
            }
        }
        Ok(Self { affinity, routers, trees, starts, shares })
    }

    pub fn routers(&self) -> impl Iterator<Item = RouterId> + Clone + use<> {
        RouterId::range(self.routers)
    }

    pub fn joins(&self, from: RouterId, to: RouterId) -> bool {
        self.trees[to].reaches(from)
    }

    #[inline]
    pub fn segment(&self, from: RouterId, to: RouterId) -> &[(ArcId, f32)] {
        let at = to.index() * self.routers + from.index();
        &self.shares[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// An arc comes once for each segment that uses it.
    pub fn through<'a>(
        &'a self,
        demand: &Demand,
        waypoints: &'a [RouterId],
    ) -> impl Iterator<Item = (ArcId, f64)> + Clone + use<'a> {
        let starts = [demand.from].into_iter().chain(waypoints.iter().copied());
        let ends = waypoints.iter().copied().chain([demand.to]);
        starts.zip(ends).flat_map(|(from, to)| self.segment(from, to)).map(|&(arc, share)| (arc, share.into()))
    }

    /// By goal and then by start: what a unit of traffic pays for the segment.
    fn costs(&self, prices: &[f64]) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.routers * self.routers];
        for (tree, row) in self.trees.iter().zip(costs.chunks_mut(self.routers)) {
            row[tree.order[0]] = 0.0;
            for &router in &tree.order[1..] {
                let hops = tree.hops(router);
                row[router] = hops.iter().map(|hop| prices[hop.arc] + row[hop.to]).sum::<f64>() / hops.len() as f64;
            }
        }
        costs
    }
}

/// A demand that can be carried, and its table.
#[derive(Clone, Copy)]
pub struct Steerable<'a> {
    /// Its place among the demands.
    pub at: usize,
    pub demand: &'a Demand,
    pub table: &'a Table,
}

/// Every list of at most `waypoints`, for the bound. The demands come sorted by affinity, and then by where they go.
pub struct AnyWaypoints<'a> {
    pub demands: &'a [Steerable<'a>],
    pub waypoints: usize,
}

impl Ways for AnyWaypoints<'_> {
    fn cheapest(&mut self, prices: &[f64], visit: &mut Visit<'_>) {
        let mut number = 0;
        for class in self.demands.chunk_by(|a, b| a.table.affinity == b.table.affinity) {
            let table = class[0].table;
            let (costs, routers) = (table.costs(prices), table.routers);
            let toward = |goal: RouterId| &costs[goal.index() * routers..][..routers];
            for group in class.chunk_by(|a, b| a.demand.to == b.demand.to) {
                // By the waypoints allowed and then by start: the least cost to this goal.
                let mut least = vec![toward(group[0].demand.to).to_vec()];
                for allowed in 0..self.waypoints {
                    let mut next = least[allowed].clone();
                    for (via, &rest) in table.routers().zip(&least[allowed]) {
                        for (best, &first) in next.iter_mut().zip(toward(via)) {
                            *best = if first + rest < *best { first + rest } else { *best };
                        }
                    }
                    least.push(next);
                }
                let way = |demand: &Demand| -> Way {
                    let (mut waypoints, mut at) = (Vec::new(), demand.from);
                    for pair in least.windows(2).rev() {
                        let is_best = |&via: &RouterId| toward(via)[at] + pair[0][via] <= pair[1][at];
                        if let Some(via) = table.routers().find(is_best).filter(|_| pair[1][at] < pair[0][at]) {
                            waypoints.push(via);
                            at = via;
                        }
                    }
                    table.through(demand, &waypoints).collect()
                };
                for Steerable { demand, .. } in group {
                    visit(number, least[self.waypoints][demand.from], &|| way(demand));
                    number += 1;
                }
            }
        }
    }
}
