//! What stands in for demands and capacities that a document lacks. Once used, it must not move.

use std::borrow::Cow;

use super::Ledger;
use super::forwarding::Forwarding;
use crate::control::rng;
use crate::graph::{Availability, generate};
use crate::model::{Demand, Document, Names, Network};

/// The seed of the default demands where none is given, so that a command line repeats what the explorer did.
pub const DEFAULT_SEED: u64 = 1;

/// What to tell a user who gets [`default_demands`].
pub const DEFAULT_DEMANDS: &str = "no demands: took a gravity model, scaled to 90% of the busiest link";

/// What is routed when there are no demands.
pub fn default_demands(network: &Network, seed: u64) -> Vec<Demand> {
    gravity_demands(network, 0.9, 10_000, seed)
        .into_iter()
        .map(|demand| Demand { is_assumed: true, ..demand })
        .collect()
}

/// Gravity demands among the LERs, scaled so that plain IGP routing loads its busiest link to `peak`.
pub fn gravity_demands(network: &Network, peak: f64, most: usize, seed: u64) -> Vec<Demand> {
    let mut demands = generate::gravity(&network.lers(), 1.0, most, &mut rng(seed, 0));
    let mut loads = vec![0.0; network.arcs().len()];
    Forwarding::new(network, &Availability::of(network)).carry(&demands, &mut loads);
    let busiest = super::peak(&loads, &Ledger::new(network).capacities);
    for demand in &mut demands {
        // Whole kbit/s read better in a table.
        demand.rate =
            (demand.rate * if busiest > 0.0 { peak / busiest } else { 1000.0 } * 1000.0).round().max(1.0) / 1000.0;
    }
    demands
}

/// The document's demands, or else the default ones.
pub fn demands_of(document: &Document, seed: u64) -> Cow<'_, [Demand]> {
    if document.demands.is_empty() {
        default_demands(&document.network, seed).into()
    } else {
        (&document.demands).into()
    }
}

/// The assumptions for one document, in a form that fits its earlier and later versions too.
#[derive(Debug)]
pub struct Assumptions {
    capacity: f64,
    /// Each with the names of its ends.
    demands: Vec<([String; 2], f64)>,
}

impl Assumptions {
    pub fn of(document: &Document, seed: u64) -> Self {
        let (network, demands) = (&document.network, demands_of(document, seed));
        let named = |demand: &Demand| (demand.ends().map(|end| network.name_of(end).to_owned()), demand.rate);
        Self {
            capacity: Ledger::assumed_capacity(network),
            demands: demands.iter().filter(|demand| demand.is_assumed).map(named).collect(),
        }
    }

    /// Whether [`Self::fill`] could change the document.
    pub fn are_lacking_in(document: &Document) -> bool {
        document.demands.is_empty() || Ledger::has_open_capacity(&document.network)
    }

    /// Makes them part of a document that has none of its own.
    pub fn fill(&self, document: &mut Document) {
        if Ledger::has_open_capacity(&document.network) {
            document.network.assumed_capacity = Some(self.capacity);
        }
        if document.demands.is_empty() {
            let names = Names::of(&document.network);
            let demand = |([from, to], rate): &([String; 2], f64)| {
                let (from, to) = (names.get(from)?, names.get(to)?);
                (from != to).then(|| Demand { is_assumed: true, ..Demand::new(from, to, *rate) })
            };
            document.demands = self.demands.iter().filter_map(demand).collect();
        }
    }
}
