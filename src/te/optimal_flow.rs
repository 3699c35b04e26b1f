//! The least possible maximum utilisation, as a multicommodity flow with one commodity for each destination.

use super::ecmp::{self, Sink};
use super::{Control, Demand, Engineer, Ledger, Result, Routing, Values};
use crate::error::{Error, bad};
use crate::graph::lp::{Method, Program, Sense};
use crate::model::{ArcId, RouterId};

pub struct OptimalFlow;

impl Engineer for OptimalFlow {
    fn name(&self) -> &'static str {
        "optimal-flow"
    }

    fn summary(&self) -> &'static str {
        "The least possible maximum utilisation, with traffic split freely: the yardstick for the rest."
    }

    fn route(&self, mut ledger: Ledger<'_>, demands: &[Demand], _: &Values, control: &Control) -> Result<Routing> {
        let network = ledger.network;
        let graph = ledger.graph.clone();
        let rejected = ecmp::cut_off(&graph, demands);
        let labels = graph.component_labels();
        let mut carried: Vec<Demand> = demands
            .iter()
            .filter(|demand| labels[demand.from] == labels[demand.to] && demand.rate > 0.0)
            .cloned()
            .collect();
        let core = fold_trees(&mut ledger, &mut carried);
        let sinks = ecmp::sinks(graph.len(), &carried);
        if sinks.len() * ledger.capacities.len() > 5_000_000 {
            return Err(bad!(
                "{} destinations on {} links make too large a linear program",
                sinks.len(),
                network.links.len()
            )
            .hint("mark fewer LERs, or give fewer demands"));
        }
        // The plain IGP's figure scales the program, so that the solver's tolerances mean the same everywhere.
        let scale = ecmp::route(&ledger, &graph, &carried).max_utilisation();
        let mut routing = Routing { rejected, ..ledger.routing() };
        if !sinks.is_empty() {
            control.begin("solving the linear program", 0);
            solve(&ledger, &sinks, &core, scale, control)?
                .into_iter()
                .for_each(|(arc, load)| routing.loads[arc] += load);
        }
        Ok(routing)
    }
}

/// Traffic to and from a router with one link has no choice. It is reserved there and handed to the neighbour.
/// Returns which routers are left.
fn fold_trees(ledger: &mut Ledger<'_>, demands: &mut Vec<Demand>) -> Vec<bool> {
    let graph = ledger.graph.clone();
    let (mut core, mut parent) = (vec![true; graph.len()], vec![None; graph.len()]);
    let mut open: Vec<RouterId> = graph.nodes().collect();
    let mut order = vec![usize::MAX; graph.len()];
    let mut removed = 0;
    while let Some(router) = open.pop() {
        if let [only] = graph.edges(router).iter().filter(|edge| core[router] && core[edge.to]).collect::<Vec<_>>()[..]
        {
            (core[router], parent[router], order[router]) = (false, Some(*only), removed);
            removed += 1;
            open.push(only.to);
        }
    }
    demands.retain_mut(|demand| {
        // The end that was removed first cannot be above the other.
        while demand.from != demand.to {
            let (end, outward) =
                if order[demand.from] < order[demand.to] { (&mut demand.from, true) } else { (&mut demand.to, false) };
            let Some(edge) = parent[*end] else { break };
            ledger.reserve(&[if outward { edge.arc } else { edge.arc.reversed() }], demand.rate);
            *end = edge.to;
        }
        demand.from != demand.to
    });
    core
}

fn solve(
    ledger: &Ledger<'_>,
    sinks: &[Sink],
    core: &[bool],
    scale: f64,
    control: &Control,
) -> Result<Vec<(ArcId, f64)>> {
    let (graph, labels) = (&ledger.graph, ledger.graph.component_labels());
    let mut program = Program::default();
    let peak = program.variable(1.0);
    let mut on_arc: Vec<Vec<(usize, f64)>> = vec![Vec::new(); ledger.capacities.len()];
    for sink in sinks {
        // Variables are shares of the sink's whole traffic.
        let total: f64 = sink.sources.iter().map(|source| source.1).sum();
        let mut supply = vec![0.0; graph.len()];
        sink.sources.iter().for_each(|&(source, rate)| supply[source] += rate / total);
        let routers = graph
            .nodes()
            .filter(|&router| core[router] && router != sink.router && labels[router] == labels[sink.router]);
        let mut balance: Vec<Vec<(usize, f64)>> = vec![Vec::new(); graph.len()];
        for (router, edge) in
            routers.clone().flat_map(|router| graph.edges(router).iter().map(move |edge| (router, edge)))
        {
            if core[edge.to] && ledger.capacities[edge.arc] > 0.0 {
                // A slight price on each hop keeps flow from wandering where there is room to spare.
                let flow = program.variable(1e-6 / sinks.len() as f64);
                balance[router].push((flow, 1.0));
                balance[edge.to].push((flow, -1.0));
                on_arc[edge.arc].push((flow, total));
            }
        }
        routers
            .for_each(|router| _ = program.require(std::mem::take(&mut balance[router]), Sense::Equal, supply[router]));
    }
    for arc in ArcId::range(on_arc.len()).filter(|&arc| !on_arc[arc].is_empty()) {
        let room = ledger.capacities[arc] * scale;
        program.require(
            on_arc[arc].iter().map(|&(flow, total)| (flow, total / room)).chain([(peak, -1.0)]),
            Sense::AtMost,
            -ledger.reserved[arc] / room,
        );
    }
    let optimum = program
        .solve(Method::Interior, control)?
        .ok_or_else(|| Error::input("some demand can only cross links that have no capacity"))?;
    Ok(ArcId::range(on_arc.len())
        .map(|arc| (arc, on_arc[arc].iter().map(|&(flow, total)| optimum.values[flow] * total).sum()))
        .collect())
}
