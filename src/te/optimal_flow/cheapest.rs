//! Shortest paths by any prices, over the links that have capacity and suit a demand.

use crate::graph::Search;
use crate::model::{ArcId, Cost, RouterId, suits};
use crate::te::Ledger;
use crate::te::balance::{Visit, Ways};
use crate::te::forwarding::{Goal, Sink, Spreader};

/// Lengths for a shortest-path search, rounded down, and what each billionth of them stands for. The greatest is so
/// small that no path's length overflows.
fn as_costs(prices: &[f64], ledger: &Ledger<'_>) -> (Vec<Cost>, f64) {
    let open = prices.iter().zip(&ledger.capacities).filter(|(_, capacity)| **capacity > 0.0);
    let greatest = open.map(|(&price, _)| price).fold(1e-200, f64::max);
    let unit = greatest / (u64::MAX / 4 / ledger.graph.len().max(1) as u64) as f64;
    (prices.iter().map(|price| Cost::from_billionths((price / unit) as u64)).collect(), unit)
}

pub fn is_open(ledger: &Ledger<'_>, affinity: u32, arc: ArcId) -> bool {
    ledger.capacities[arc] > 0.0 && (affinity == 0 || suits(affinity, ledger.network.direction(arc).affinity))
}

fn search_toward(ledger: &Ledger<'_>, goal: Goal, costs: &[Cost], search: &mut Search) {
    let length = |arc: ArcId| is_open(ledger, goal.affinity, arc).then_some(costs[arc]);
    search.run(&ledger.graph, goal.router, None, |edge| length(edge.arc.reversed()));
}

/// For each router, whether it has a path to the goal.
pub fn reaches(ledger: &Ledger<'_>, goal: Goal) -> Vec<bool> {
    let mut search = Search::default();
    search_toward(ledger, goal, &vec![Cost::ONE; ledger.capacities.len()], &mut search);
    search.distance.iter().map(|distance| distance.is_reachable()).collect()
}

/// Adds the sink's traffic to `loads`, on the shortest paths by inverse capacity.
pub fn carry_widely(ledger: &Ledger<'_>, sink: &Sink, loads: &mut [f64]) {
    let inverse: Vec<f64> = ledger.capacities.iter().map(|capacity| 1.0 / capacity.max(1e-6)).collect();
    let costs = as_costs(&inverse, ledger).0;
    let length = |arc| if is_open(ledger, sink.goal.affinity, arc) { costs[arc].positive() } else { Cost::UNREACHABLE };
    Spreader::default().spread(&ledger.graph, length, sink, |arc, load| loads[arc] += load);
}

pub struct AnyPaths<'a> {
    pub ledger: &'a Ledger<'a>,
    pub sinks: &'a [Sink],
}

impl Ways for AnyPaths<'_> {
    fn cheapest(&mut self, prices: &[f64], visit: &mut Visit<'_>) {
        let ((costs, unit), mut search) = (as_costs(prices, self.ledger), Search::default());
        for Sink { goal, legs } in self.sinks {
            search_toward(self.ledger, *goal, &costs, &mut search);
            let way =
                |from: RouterId| search.path_to(from).into_iter().flatten().map(|arc| (arc.reversed(), 1.0)).collect();
            for leg in legs {
                visit(leg.demand, search.distance[leg.from].billionths() as f64 * unit, &|| way(leg.from));
            }
        }
    }
}

impl AnyPaths<'_> {
    /// The bound that these prices prove. [`crate::te::balance`] says why.
    pub fn bound(&mut self, rates: &[f64], prices: &[f64]) -> f64 {
        let worth = |amounts: &[f64]| prices.iter().zip(amounts).map(|(price, amount)| price * amount).sum::<f64>();
        let (mut paid, all_capacity) = (worth(&self.ledger.reserved), worth(&self.ledger.capacities));
        self.cheapest(prices, &mut |demand, least, _| paid += rates[demand] * least);
        if all_capacity > 0.0 { paid / all_capacity } else { 0.0 }
    }
}
