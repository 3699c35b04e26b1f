//! What an algorithm proposes, and making that part of the network.

use super::paths::Path;
use crate::model::{ArcId, Cost, Demand, Lsp, Network, RouterId};

/// A part of a demand on one path.
#[derive(Debug, Clone, PartialEq)]
pub struct Flow {
    pub demand: usize,
    pub bandwidth: f64,
    pub path: Path,
    /// Empty if there is none.
    pub backup: Path,
}

impl Flow {
    pub fn new(demand: usize, bandwidth: f64, path: Path) -> Self {
        Self { demand, bandwidth, path, backup: Path::new() }
    }
}

/// What one demand got in a fair allocation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    pub rate: f64,
    /// The full link that holds it back. `None` if its own upper bound does, or it has no path.
    pub bottleneck: Option<ArcId>,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Routing {
    /// By arc. Loads include the kept LSPs' traffic, and what the links have reserved.
    pub loads: Vec<f64>,
    pub capacities: Vec<f64>,
    /// Empty where traffic follows the IGP or is split without limit.
    pub flows: Vec<Flow>,
    /// Each demand that was not carried, and why.
    pub rejected: Vec<(usize, String)>,
    /// Each kept LSP that had to yield, with its new path, or an empty one.
    pub preempted: Vec<(usize, Path)>,
    /// By demand, for a fair allocation.
    pub shares: Vec<Share>,
    /// By arc, where the algorithm chose new IGP metrics.
    pub metrics: Option<Vec<Cost>>,
    /// By demand, where the algorithm chose them.
    pub waypoints: Option<Vec<Vec<RouterId>>>,
    /// It is no routing that a network could keep, but the best that any could do.
    pub is_ideal: bool,
    /// No routing of this kind has a lower maximum utilisation for the demands that were carried.
    pub lower_bound: Option<f64>,
    /// The busiest link under the worst failure, before and after, where the algorithm looked at that.
    pub worst_failure: Option<[f64; 2]>,
    pub notes: Vec<String>,
}

pub fn utilisation(load: f64, capacity: f64) -> f64 {
    // A finite figure for a loaded link of no capacity keeps sums and JSON meaningful.
    if load > 0.0 { load / capacity.max(1e-6) } else { 0.0 }
}

/// The greatest utilisation.
pub fn peak(loads: &[f64], capacities: &[f64]) -> f64 {
    loads.iter().zip(capacities).map(|(&load, &capacity)| utilisation(load, capacity)).fold(0.0, f64::max)
}

/// A link that an algorithm has filled exactly may be over by a rounding error.
pub fn is_overload(utilisation: f64) -> bool {
    utilisation > 1.0 + 1e-6
}

impl Routing {
    pub fn utilisation(&self, arc: ArcId) -> f64 {
        utilisation(self.loads[arc], self.capacities[arc])
    }

    pub fn max_utilisation(&self) -> f64 {
        peak(&self.loads, &self.capacities)
    }

    pub fn has_something_to_keep(&self) -> bool {
        !self.flows.is_empty() || self.metrics.is_some() || self.waypoints.is_some()
    }

    /// Makes the result part of the network: its flows become LSPs that their demands ride, its metrics the IGP's, and
    /// its waypoints the demands'. A preempted LSP without a path is torn down.
    pub fn commit(&self, network: &mut Network, demands: &mut [Demand]) {
        for (at, path) in &self.preempted {
            let lsp = &mut network.lsps[*at];
            lsp.path.clone_from(path);
            if lsp.backup.iter().any(|standby| path.iter().any(|arc| arc.link() == standby.link())) {
                lsp.backup.clear();
            }
        }
        network.lsps.retain(|lsp| !lsp.path.is_empty());
        let riders = Demand::riders(demands);
        network.add_lsps(self.flows.iter().map(|flow| Lsp {
            backup: flow.backup.clone(),
            priority: demands[flow.demand].priority,
            rider: Some(riders[flow.demand].clone()),
            ..Lsp::new(flow.bandwidth, flow.path.clone())
        }));
        for (arc, &metric) in network.arcs().zip(self.metrics.iter().flatten()) {
            network.direction_mut(arc).metric = metric;
        }
        for (demand, waypoints) in demands.iter_mut().zip(self.waypoints.iter().flatten()) {
            demand.waypoints.clone_from(waypoints);
        }
    }
}
