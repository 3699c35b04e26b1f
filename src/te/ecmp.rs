//! Plain IGP routing, with traffic split evenly at each hop.

use super::{Control, Demand, Engineer, Ledger, Result, Routing, Values};
use crate::graph::{Graph, Search};
use crate::model::{ArcId, Cost, RouterId};

pub struct Ecmp;

impl Engineer for Ecmp {
    fn name(&self) -> &'static str {
        "ecmp"
    }

    fn summary(&self) -> &'static str {
        "The loads of plain IGP routing, with traffic split evenly at each hop."
    }

    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], _: &Values, _: &Control) -> Result<Routing> {
        Ok(route(&ledger, &ledger.graph, demands))
    }
}

/// The demands toward one router, by source.
pub struct Sink {
    pub router: RouterId,
    pub sources: Vec<(RouterId, f64)>,
}

pub fn sinks(routers: usize, demands: &[Demand]) -> Vec<Sink> {
    let mut sinks: Vec<Sink> = RouterId::range(routers).map(|router| Sink { router, sources: Vec::new() }).collect();
    for demand in demands {
        sinks[demand.to].sources.push((demand.from, demand.rate));
    }
    sinks.retain(|sink| !sink.sources.is_empty());
    sinks
}

#[derive(Default)]
pub struct Spreader {
    pub search: Search,
    passing: Vec<f64>,
}

impl Spreader {
    /// Calls `carry` with each arc's load toward one sink, under `metrics`.
    pub fn spread(
        &mut self,
        graph: &Graph,
        metrics: impl Fn(ArcId) -> Cost,
        sink: &Sink,
        mut carry: impl FnMut(ArcId, f64),
    ) {
        self.search.run(graph, sink.router, None, |edge| Some(metrics(edge.arc.reversed())));
        self.passing.clear();
        self.passing.resize(graph.len(), 0.0);
        sink.sources.iter().for_each(|&(source, rate)| self.passing[source] += rate);
        let distance = &self.search.distance;
        for &router in self.search.order[1..].iter().rev() {
            if self.passing[router] > 0.0 {
                let onward =
                    graph.edges(router).iter().filter(|edge| distance[edge.to] + metrics(edge.arc) == distance[router]);
                let share = self.passing[router] / onward.clone().count() as f64;
                for edge in onward {
                    self.passing[edge.to] += share;
                    carry(edge.arc, share);
                }
            }
        }
    }
}

/// The demands whose ends have no path between them.
pub fn cut_off(graph: &Graph, demands: &[Demand]) -> Vec<(usize, String)> {
    let labels = graph.component_labels();
    (0..demands.len())
        .filter(|&at| labels[demands[at].from] != labels[demands[at].to])
        .map(|at| (at, super::NO_PATH.to_owned()))
        .collect()
}

pub fn route(ledger: &Ledger<'_>, graph: &Graph, demands: &[Demand]) -> Routing {
    let mut metrics = vec![Cost::UNREACHABLE; ledger.capacities.len()];
    graph.all_edges().iter().for_each(|edge| metrics[edge.arc] = edge.cost);
    let (mut routing, mut spreader) = (ledger.routing(), Spreader::default());
    for sink in &sinks(graph.len(), demands) {
        spreader.spread(graph, |arc| metrics[arc], sink, |arc, load| routing.loads[arc] += load);
    }
    Routing { rejected: cut_off(graph, demands), ..routing }
}
