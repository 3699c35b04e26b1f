//! MPLS traffic engineering: where the traffic goes, and how close that is to the best possible.

mod claim;
mod cspf;
mod ecmp;
mod failures;
mod fair;
mod fair_multipath;
mod in_turn;
mod ledger;
mod metric;
mod mira;
mod optimal_flow;
mod paths;
#[cfg(test)]
mod tests;
mod weights;

pub use cspf::{Cspf, Request};
pub use ecmp::Ecmp;
pub use failures::{FailureImpact, worst_failures};
pub use fair::Fair;
pub use ledger::Ledger;
pub use mira::Mira;
pub use optimal_flow::OptimalFlow;
pub use weights::IgpWeights;

use crate::control::{Control, Parameter, Values, rng};
use crate::error::Result;
use crate::graph::generate;
use crate::model::{ArcId, Cost, Demand, Network};

const NO_PATH: &str = "no path joins its ends";

/// An algorithm that routes demands.
pub trait Engineer: Sync {
    fn name(&self) -> &'static str;

    fn summary(&self) -> &'static str;

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Routes checked `demands` on top of what `ledger` has reserved already.
    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], values: &Values, control: &Control) -> Result<Routing>;
}

/// A part of a demand on one path.
#[derive(Debug, Clone, PartialEq)]
pub struct Flow {
    pub demand: usize,
    pub bandwidth: f64,
    pub path: Vec<ArcId>,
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
    /// By arc. Loads include what was reserved before.
    pub loads: Vec<f64>,
    pub capacities: Vec<f64>,
    /// Empty where traffic follows the IGP or is split without limit.
    pub flows: Vec<Flow>,
    /// Each demand that was not carried, and why.
    pub rejected: Vec<(usize, String)>,
    /// By demand, for a fair allocation.
    pub shares: Vec<Share>,
    /// By arc, where the algorithm chose new IGP metrics.
    pub metrics: Option<Vec<Cost>>,
    /// No routing of the demands that were carried has a lower maximum utilisation.
    pub lower_bound: Option<f64>,
    pub notes: Vec<String>,
}

pub fn utilisation(load: f64, capacity: f64) -> f64 {
    // A finite figure for a loaded link of no capacity keeps sums and JSON meaningful.
    if load > 0.0 { load / capacity.max(1e-6) } else { 0.0 }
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
        ArcId::range(self.loads.len()).map(|arc| self.utilisation(arc)).fold(0.0, f64::max)
    }

    /// Makes the result part of the network: its flows become LSPs, and its metrics the IGP's.
    pub fn commit(&self, network: &mut Network) {
        network.add_lsps(self.flows.iter().map(|flow| (flow.bandwidth, flow.path.clone())));
        for (arc, &metric) in network.arcs().zip(self.metrics.iter().flatten()) {
            network.direction_mut(arc).metric = metric;
        }
    }
}

pub fn run(
    engineer: &dyn Engineer,
    network: &Network,
    demands: &[Demand],
    values: &Values,
    control: &Control,
) -> Result<Routing> {
    demands.iter().try_for_each(|demand| demand.check(network))?;
    let ledger = Ledger::new(network);
    let note = ledger.note();
    let mut routing = engineer.route(ledger, demands, values, control)?;
    routing.notes.splice(0..0, saved_lsps_note(network).into_iter().chain(note));
    Ok(routing)
}

/// What is routed when there are no demands.
pub fn default_demands(network: &Network, seed: u64) -> Vec<Demand> {
    gravity_demands(network, 0.9, 10_000, seed)
}

/// Gravity demands among the LERs, scaled so that plain IGP routing loads its busiest link to `peak`.
pub fn gravity_demands(network: &Network, peak: f64, most: usize, seed: u64) -> Vec<Demand> {
    let mut demands = generate::gravity(&network.lers(), 1.0, most, &mut rng(seed, 0));
    let mut ledger = Ledger::new(network);
    ledger.reserved.fill(0.0);
    let busiest = ecmp::route(&ledger, &crate::graph::Availability::of(network), &demands).max_utilisation();
    for demand in &mut demands {
        // Whole kbit/s read better in a table.
        demand.rate =
            (demand.rate * if busiest > 0.0 { peak / busiest } else { 1000.0 } * 1000.0).round().max(1.0) / 1000.0;
    }
    demands
}

/// The seed of the default demands where none is given, so that a command line repeats what the explorer did.
pub const DEFAULT_SEED: u64 = 1;

/// The document's demands, or else the default ones.
pub fn demands_of(document: &crate::model::Document, seed: u64) -> std::borrow::Cow<'_, [Demand]> {
    if document.demands.is_empty() {
        default_demands(&document.network, seed).into()
    } else {
        (&document.demands).into()
    }
}

/// What to tell a user who gets [`default_demands`].
pub const DEFAULT_DEMANDS: &str = "no demands: took a gravity model, scaled to 90% of the busiest link";

/// Saved LSPs are traffic of their own, even those that were made for the same demands.
pub fn saved_lsps_note(network: &Network) -> Option<String> {
    let lsps = crate::text::count(network.lsps.len(), "saved LSP");
    (!network.lsps.is_empty()).then(|| format!("the demands come on top of the {lsps}"))
}
