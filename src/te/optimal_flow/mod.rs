//! The least possible maximum utilisation, as a multicommodity flow with one commodity for each destination.

mod bounds;
mod program;

use self::bounds::Wide;
use super::ecmp::{self, Sink};
use super::{Control, Demand, Engineer, Ledger, Result, Routing, Values, utilisation};
use crate::error::bad;
use crate::model::RouterId;
use crate::text::rounded;

/// An answer counts as the optimum when it is proved to be within this share of it.
const GAP: f64 = 1e-4;
const ATTEMPTS: usize = 3;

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
        let rejected = Wide::new(&ledger).cut_off(demands);
        let is_carried =
            |at: &usize| demands[*at].rate > 0.0 && rejected.binary_search_by_key(at, |pair| pair.0).is_err();
        let mut carried: Vec<Demand> = (0..demands.len()).filter(is_carried).map(|at| demands[at].clone()).collect();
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
        let igp = ecmp::on_shortest_paths(&ledger, &graph, &carried).loads;
        let (loads, bound) = optimise(&ledger, &sinks, &core, &igp, control)?;
        let mut routing = Routing { loads, rejected, lower_bound: Some(bound), ..ledger.routing() };
        if routing.max_utilisation() > bound * (1.0 + GAP) {
            let least = rounded(100.0 * bound, 3);
            routing
                .notes
                .push(format!("this routing is not proved to be the best: the optimum may be as low as {least}%"));
        }
        Ok(routing)
    }
}

fn peak(ledger: &Ledger<'_>, loads: &[f64]) -> f64 {
    loads.iter().zip(&ledger.capacities).map(|(&load, &capacity)| utilisation(load, capacity)).fold(0.0, f64::max)
}

/// The loads of a routing that carries all the traffic, and a utilisation that no routing gets below.
///
/// Neither is taken from the solver on trust. Its flows are completed, and its prices are made into a bound.
fn optimise(
    ledger: &Ledger<'_>,
    sinks: &[Sink],
    core: &[bool],
    igp: &[f64],
    control: &Control,
) -> Result<(Vec<f64>, f64)> {
    let wide = Wide::new(ledger);
    let mut bound = peak(ledger, &ledger.reserved);
    if sinks.is_empty() {
        return Ok((ledger.reserved.clone(), bound));
    }
    let mut best = ledger.reserved.clone();
    for sink in sinks {
        wide.carry(sink, &mut best);
    }
    // The solver's tolerances mean little unless the optimum is near 1, so the best figure so far is the unit.
    let mut scale = peak(ledger, &best).min(peak(ledger, igp));
    control.begin("solving the linear program", 0);
    for attempt in 0..ATTEMPTS {
        let solution = match program::solve(ledger, &wide, sinks, core, scale, control) {
            Err(_) if attempt > 0 && !control.should_stop() => break,
            solved => solved?,
        };
        bound = bound.max(bounds::lower_bound(ledger, sinks, &solution.prices));
        if peak(ledger, &solution.loads) < peak(ledger, &best) {
            best = solution.loads;
        }
        scale = peak(ledger, &best);
        if scale <= bound * (1.0 + GAP) {
            break;
        }
    }
    Ok((best, bound))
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
