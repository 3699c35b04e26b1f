//! The capacity of each arc, and how much of it is reserved.

use crate::error::{Result, bad};
use crate::graph::{Availability, Graph};
use crate::model::{ArcId, LinkId, Network, Rate, RouterId};
use crate::text::count;

/// What a link gets if no link of the network has a capacity, in Mbit/s.
const DEFAULT_CAPACITY: f64 = 10_000.0;

#[derive(Debug, Clone)]
pub struct Ledger<'a> {
    pub network: &'a Network,
    pub graph: Graph,
    pub capacities: Vec<f64>,
    /// The links' own reserved bandwidth, and that of the LSPs.
    pub reserved: Vec<f64>,
}

impl<'a> Ledger<'a> {
    /// With the kept LSPs where they were saved.
    pub fn new(network: &'a Network) -> Self {
        let assumed = Self::assumed_capacity(network);
        let capacities = network.arcs().map(|arc| network.direction(arc).capacity.unwrap_or(assumed)).collect();
        let reserved = network.arcs().map(|arc| network.direction(arc).reserved).collect();
        let mut ledger = Self { network, graph: Availability::of(network).physical(network), capacities, reserved };
        network.lsps.iter().for_each(|lsp| ledger.reserve(&lsp.path, lsp.bandwidth));
        ledger
    }

    /// What a link without a capacity gets: what has been fixed, or else the median of the others.
    pub fn assumed_capacity(network: &Network) -> f64 {
        network.assumed_capacity.unwrap_or_else(|| {
            let mut known: Vec<f64> = network.arcs().filter_map(|arc| network.direction(arc).capacity).collect();
            known.sort_by(f64::total_cmp);
            known.get(known.len() / 2).copied().unwrap_or(DEFAULT_CAPACITY)
        })
    }

    fn links_without_capacity(network: &Network) -> usize {
        let lacks = |link: &LinkId| network.links[*link].directions.iter().any(|way| way.capacity.is_none());
        network.link_ids().filter(|&link| network.is_internal(link)).filter(lacks).count()
    }

    /// Whether some link has no capacity, and what it gets has not been fixed.
    pub fn has_open_capacity(network: &Network) -> bool {
        network.assumed_capacity.is_none() && Self::links_without_capacity(network) > 0
    }

    /// What was assumed about capacities, if anything.
    pub fn note(&self) -> Option<String> {
        let (network, lacking) = (self.network, Self::links_without_capacity(self.network));
        let has_others = network.arcs().any(|arc| network.direction(arc).capacity.is_some());
        let source = if has_others && network.assumed_capacity.is_none() { ", the median of the others" } else { "" };
        let (links, rate) = (count(lacking, "link"), Rate(Self::assumed_capacity(network)));
        (lacking > 0).then(|| format!("{links} without a capacity: took {rate}{source}"))
    }

    pub fn free(&self, arc: ArcId) -> f64 {
        (self.capacities[arc] - self.reserved[arc]).max(0.0)
    }

    /// A trillionth is forgiven, so that rounding does not keep ten tenths from filling a link.
    pub fn fits(&self, arc: ArcId, bandwidth: f64) -> bool {
        self.reserved[arc] + bandwidth <= self.capacities[arc] * (1.0 + 1e-12)
    }

    pub fn narrowest(&self, path: &[ArcId]) -> f64 {
        path.iter().map(|&arc| self.free(arc)).fold(f64::INFINITY, f64::min)
    }

    pub fn reserve(&mut self, path: &[ArcId], bandwidth: f64) {
        for &arc in path {
            self.reserved[arc] += bandwidth;
        }
    }

    /// The arcs by which an explicit path that began at `start` can go on: they have room, and lead somewhere new.
    pub fn next_hops(&self, start: RouterId, path: &[ArcId], bandwidth: f64) -> Vec<ArcId> {
        let (end, visited) = (path.last().map_or(start, |&arc| self.network.head(arc)), self.network.routers_on(path));
        self.graph
            .edges(end)
            .iter()
            .filter(|edge| self.fits(edge.arc, bandwidth) && !visited.contains(&edge.to))
            .map(|edge| edge.arc)
            .collect()
    }

    /// The explicit path through `routers`, over the emptiest of any parallel links.
    pub fn explicit(&self, routers: &[RouterId], bandwidth: f64) -> Result<Vec<ArcId>> {
        let mut path = Vec::new();
        for pair in routers.windows(2) {
            let direct = self.network.require_arcs(pair[0], pair[1])?;
            let usable = self
                .next_hops(routers[0], &path, bandwidth)
                .into_iter()
                .filter(|arc| direct.contains(arc))
                .max_by(|&a, &b| self.free(a).total_cmp(&self.free(b)));
            let refusal = || {
                bad!(
                    "{} has {} free: it lacks room for {}, is down, or leads back to the path",
                    self.network.arc_name(direct[0]),
                    Rate(self.free(direct[0])),
                    Rate(bandwidth)
                )
            };
            path.push(usable.ok_or_else(refusal)?);
        }
        if path.is_empty() { Err(bad!("an LSP needs two routers or more")) } else { Ok(path) }
    }
}
