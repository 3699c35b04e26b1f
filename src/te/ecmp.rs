//! Plain IGP routing, with traffic split evenly at each hop.

use rayon::prelude::*;

use super::{Control, Demand, Engineer, Ledger, Result, Routing, Values};
use crate::graph::{Failure, Failures, Graph, LinkState, Search};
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
        .map(|at| (at, "no path joins its ends".to_owned()))
        .collect()
}

pub fn route(ledger: &Ledger<'_>, graph: &Graph, demands: &[Demand]) -> Routing {
    let mut metrics = vec![Cost::UNREACHABLE; ledger.capacities.len()];
    graph.nodes().flat_map(|router| graph.edges(router)).for_each(|edge| metrics[edge.arc] = edge.cost);
    let (mut routing, mut spreader) = (ledger.routing(), Spreader::default());
    for sink in &sinks(graph.len(), demands) {
        spreader.spread(graph, |arc| metrics[arc], sink, |arc, load| routing.loads[arc] += load);
    }
    Routing { rejected: cut_off(graph, demands), ..routing }
}

#[derive(Debug, Clone, PartialEq)]
pub struct FailureImpact {
    pub failure: Failure,
    pub max_utilisation: f64,
    pub busiest: Option<ArcId>,
    /// Traffic that no longer has a path, apart from a failed router's own.
    pub lost: f64,
}

/// What each single failure does once the IGP has rerouted, the worst first.
pub fn worst_failures(
    ledger: &Ledger<'_>,
    demands: &[Demand],
    failures: Failures,
    control: &Control,
) -> Result<Vec<FailureImpact>> {
    let network = ledger.network;
    let cases: Vec<Failure> = failures.cases(network).into_iter().flatten().collect();
    let already_lost: rustc_hash::FxHashSet<usize> =
        cut_off(&ledger.graph, demands).into_iter().map(|rejected| rejected.0).collect();
    control.begin("failing each in turn", cases.len());
    let impact = |&failure: &Failure| {
        control.check()?;
        control.advance(1);
        let state = LinkState::under(network, Some(failure));
        let routing = route(ledger, &state.physical(network), demands);
        let working = network.arcs().filter(|arc| state.works(network, arc.link()));
        let busiest = working.max_by(|&a, &b| routing.utilisation(a).total_cmp(&routing.utilisation(b)));
        let stranded = routing
            .rejected
            .iter()
            .filter(|rejected| !already_lost.contains(&rejected.0))
            .map(|rejected| &demands[rejected.0]);
        let lost = stranded
            .filter(|demand| state.router_up[demand.from] && state.router_up[demand.to])
            .fold(0.0, |sum, demand| sum + demand.rate);
        Ok(FailureImpact {
            failure,
            max_utilisation: busiest.map_or(0.0, |arc| routing.utilisation(arc)),
            busiest,
            lost,
        })
    };
    let mut impacts = cases.par_iter().map(impact).collect::<Result<Vec<_>>>()?;
    impacts.sort_by(|a, b| b.max_utilisation.total_cmp(&a.max_utilisation).then(b.lost.total_cmp(&a.lost)));
    Ok(impacts)
}
