//! Bounds on the optimum that need no solver: a routing from above, and link prices from below.

use crate::graph::Search;
use crate::model::{ArcId, Cost, Demand, RouterId};
use crate::te::ecmp::{Sink, Spreader, sinks};
use crate::te::{Ledger, NO_PATH};

/// Lengths for a shortest-path search, as shares of the greatest, which is so small that no path's length overflows.
fn as_costs(lengths: &[f64], routers: usize) -> Vec<Cost> {
    let unit =
        (u64::MAX / 4 / routers.max(1) as u64) as f64 / lengths.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    lengths.iter().map(|length| Cost::from_billionths((length * unit.min(f64::MAX)) as u64)).collect()
}

/// Shortest paths by inverse capacity, over the links that have any.
///
/// They make the sum of all utilisations least, so their greatest is at most that of the optimum times the arcs.
pub struct Wide<'a> {
    ledger: &'a Ledger<'a>,
    lengths: Vec<Cost>,
}

impl<'a> Wide<'a> {
    pub fn new(ledger: &'a Ledger<'a>) -> Self {
        let inverse: Vec<f64> = ledger.capacities.iter().map(|capacity| 1.0 / capacity.max(1e-6)).collect();
        let open =
            |(length, &capacity): (Cost, &f64)| if capacity > 0.0 { length.positive() } else { Cost::UNREACHABLE };
        let lengths = as_costs(&inverse, ledger.graph.len()).into_iter().zip(&ledger.capacities).map(open).collect();
        Self { ledger, lengths }
    }

    /// For each router, whether it has a path to `sink`.
    pub fn reaches(&self, sink: RouterId) -> Vec<bool> {
        let mut search = Search::default();
        search.run(&self.ledger.graph, sink, None, |edge| Some(self.lengths[edge.arc.reversed()]));
        search.distance.iter().map(|distance| distance.is_reachable()).collect()
    }

    /// The demands that have no path, in order, and why.
    pub fn cut_off(&self, demands: &[Demand]) -> Vec<(usize, String)> {
        let graph = &self.ledger.graph;
        let mut reached = vec![Vec::new(); graph.len()];
        for sink in &sinks(graph.len(), demands) {
            reached[sink.router] = self.reaches(sink.router);
        }
        let labels = graph.component_labels();
        let reason = |demand: &Demand| {
            if labels[demand.from] == labels[demand.to] {
                "each of its paths has a link of no capacity"
            } else {
                NO_PATH
            }
        };
        let stranded = demands.iter().enumerate().filter(|(_, demand)| !reached[demand.to][demand.from]);
        stranded.map(|(at, demand)| (at, reason(demand).to_owned())).collect()
    }

    /// Adds the sink's traffic to `loads`.
    pub fn carry(&self, sink: &Sink, loads: &mut [f64]) {
        Spreader::default().spread(&self.ledger.graph, |arc| self.lengths[arc], sink, |arc, load| loads[arc] += load);
    }
}

/// At any prices for a unit of load, all traffic pays at least for its cheapest paths, and at most the price of all
/// capacity times the greatest utilisation. So the ratio of the two bounds that utilisation.
pub fn lower_bound(ledger: &Ledger<'_>, sinks: &[Sink], prices: &[f64]) -> f64 {
    let (costs, mut search) = (as_costs(prices, ledger.graph.len()), Search::default());
    let worth = |amounts: &[f64]| costs.iter().zip(amounts).map(|(cost, amount)| cost.value() * amount).sum::<f64>();
    let price = |arc: ArcId| (ledger.capacities[arc] > 0.0).then_some(costs[arc]);
    let mut paid = worth(&ledger.reserved);
    for sink in sinks {
        search.run(&ledger.graph, sink.router, None, |edge| price(edge.arc.reversed()));
        paid += sink.sources.iter().map(|&(source, rate)| rate * search.distance[source].value()).sum::<f64>();
    }
    let worth = worth(&ledger.capacities);
    if worth > 0.0 { paid / worth } else { 0.0 }
}
