//! Plain IGP routing, with traffic split evenly at each hop.

use super::{Control, Demand, Engineer, Ledger, Result, Routing, Values};
use crate::graph::{Availability, Graph, Search};
use crate::model::{ArcId, Cost, RouterId};
use crate::routing::Igp;

pub struct Ecmp;

impl Engineer for Ecmp {
    fn name(&self) -> &'static str {
        "ecmp"
    }

    fn summary(&self) -> &'static str {
        "The loads of plain IGP routing, with traffic split evenly at each hop."
    }

    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], _: &Values, _: &Control) -> Result<Routing> {
        Ok(route(&ledger, &Availability::of(ledger.network), demands))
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

pub fn route(ledger: &Ledger<'_>, state: &Availability, demands: &[Demand]) -> Routing {
    if ledger.network.has_plain_igp() {
        return on_shortest_paths(ledger, &state.physical(ledger.network), demands);
    }
    let (igp, mut routing) = (Igp::new(ledger.network, state), ledger.routing());
    let mut losing = rustc_hash::FxHashSet::default();
    for sink in &sinks(igp.graph.len(), demands) {
        losing.extend(follow_tables(&igp, sink, &mut routing.loads).into_iter().map(|source| (source, sink.router)));
    }
    let lost = (0..demands.len()).filter(|&at| losing.contains(&(demands[at].from, demands[at].to)));
    Routing { rejected: lost.map(|at| (at, "the IGP's routes do not lead there".to_owned())).collect(), ..routing }
}

/// Adds the loads toward one sink. Returns the sources from which packets can be lost or loop, which carry nothing.
fn follow_tables(igp: &Igp, sink: &Sink, loads: &mut [f64]) -> Vec<RouterId> {
    let onward = |router: RouterId| igp.next_hops(router, sink.router);
    let (mut senders, mut open) = (vec![Vec::new(); igp.graph.len()], vec![0; igp.graph.len()]);
    for (router, edge) in igp.graph.nodes().flat_map(|router| onward(router).map(move |edge| (router, edge))) {
        senders[edge.to].push(router);
        open[router] += 1;
    }
    // A router comes after all its next hops, so one with a way that does not arrive never does.
    let (mut order, mut next) = (vec![sink.router], 0);
    while let Some(&router) = order.get(next) {
        next += 1;
        for &sender in &senders[router] {
            open[sender] -= 1;
            order.extend((open[sender] == 0).then_some(sender));
        }
    }
    let mut passing: Vec<Option<f64>> = vec![None; open.len()];
    for &router in &order {
        passing[router] = Some(0.0);
    }
    sink.sources.iter().for_each(|&(source, rate)| passing[source] = passing[source].map(|sum| sum + rate));
    for &router in order[1..].iter().rev() {
        let share = passing[router].unwrap_or_default() / onward(router).count() as f64;
        for edge in onward(router) {
            passing[edge.to] = passing[edge.to].map(|sum| sum + share);
            loads[edge.arc] += share;
        }
    }
    sink.sources.iter().map(|source| source.0).filter(|&source| passing[source].is_none()).collect()
}

pub fn on_shortest_paths(ledger: &Ledger<'_>, graph: &Graph, demands: &[Demand]) -> Routing {
    let mut metrics = vec![Cost::UNREACHABLE; ledger.capacities.len()];
    graph.all_edges().iter().for_each(|edge| metrics[edge.arc] = edge.cost);
    let (mut routing, mut spreader) = (ledger.routing(), Spreader::default());
    for sink in &sinks(graph.len(), demands) {
        spreader.spread(graph, |arc| metrics[arc], sink, |arc, load| routing.loads[arc] += load);
    }
    Routing { rejected: cut_off(graph, demands), ..routing }
}
