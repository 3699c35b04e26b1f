//! The least possible maximum utilisation, with traffic split freely.
//!
//! Balancing over paths comes near it at any size. On a small network a linear program then closes the gap.

mod cheapest;
mod program;

use self::cheapest::AnyPaths;
use super::balance::{Balanced, balance};
use super::forwarding::{self, Sink};
use super::{Control, Demand, Engineer, Ledger, Result, Routing, Traffic, Values, peak};
use crate::model::RouterId;
use crate::text::{percent, rounded};

/// An answer counts as the optimum when it is proved to be within this share of it.
const EXACT: f64 = 1e-4;
/// How near balancing alone is asked to come.
pub const NEAR: f64 = 5e-3;
/// The most variables of a linear program that is solved in seconds.
const LARGEST_PROGRAM: usize = 40_000;
const ATTEMPTS: usize = 3;

pub struct OptimalFlow;

impl Engineer for OptimalFlow {
    fn name(&self) -> &'static str {
        "optimal-flow"
    }

    fn summary(&self) -> &'static str {
        "The least possible maximum utilisation, with traffic split freely: the yardstick for the rest."
    }

    fn route(&self, traffic: &Traffic<'_>, _: &Values, control: &Control) -> Result<Routing> {
        let ledger = Ledger { reserved: traffic.routing().loads, ..traffic.ledger().clone() };
        let mut routing = solve(ledger, &traffic.demands, EXACT, control);
        let (reached, bound) = (routing.max_utilisation(), routing.lower_bound.unwrap_or_default());
        if reached > bound * (1.0 + EXACT) {
            let stopped = control.check().err().map_or(String::new(), |error| format!("{error}: "));
            let (least, gap) = (rounded(100.0 * bound, 3), percent(1.0 - bound / reached));
            routing
                .notes
                .push(format!("{stopped}the optimum may be as low as {least}%, which is {gap} less than this routing"));
        }
        Ok(routing)
    }
}

/// The demands that have no path, in order, and why.
pub fn cut_off(ledger: &Ledger<'_>, demands: &[Demand]) -> Vec<(usize, String)> {
    let (labels, mut stranded) = (ledger.graph.component_labels(), Vec::new());
    for Sink { goal, legs } in forwarding::sinks(demands, |_| &[]) {
        let reached = cheapest::reaches(ledger, goal);
        let reason = |from: RouterId| match (labels[from] == labels[goal.router], goal.affinity) {
            (false, _) => super::NO_PATH,
            (true, 0) => "each of its paths has a link of no capacity",
            (true, _) => "no path with any capacity has the affinity",
        };
        stranded
            .extend(legs.iter().filter(|leg| !reached[leg.from]).map(|leg| (leg.demand, reason(leg.from).to_owned())));
    }
    stranded.sort();
    stranded
}

/// Routes the demands on top of what `ledger` has reserved. A stop gives the best so far.
pub fn solve(mut ledger: Ledger<'_>, demands: &[Demand], gap: f64, control: &Control) -> Routing {
    let rejected = cut_off(&ledger, demands);
    let is_carried = |at: &usize| demands[*at].rate > 0.0 && rejected.binary_search_by_key(at, |pair| pair.0).is_err();
    let mut carried: Vec<Demand> = (0..demands.len()).filter(is_carried).map(|at| demands[at].clone()).collect();
    let core = fold_trees(&mut ledger, &mut carried);
    // Folding leaves many demands between the same two routers.
    carried.sort_by_key(|demand| (demand.ends(), demand.affinity));
    carried.dedup_by(|next, first| {
        let is_alike = (next.ends(), next.affinity) == (first.ends(), first.affinity);
        first.rate += if is_alike { next.rate } else { 0.0 };
        is_alike
    });
    let sinks = forwarding::sinks(&carried, |_| &[]);
    let rates: Vec<f64> = carried.iter().map(|demand| demand.rate).collect();
    let mut paths = AnyPaths { ledger: &ledger, sinks: &sinks };
    control.begin("balancing", 0);
    let mut best = balance(&mut paths, &rates, [&ledger.reserved, &ledger.capacities], gap.max(NEAR), control);
    if sinks.len() * ledger.graph.all_edges().len() <= LARGEST_PROGRAM {
        polish(&mut best, &mut paths, &rates, &core, gap, control);
    }
    let Balanced { loads, bound } = best;
    Routing {
        loads,
        capacities: ledger.capacities,
        rejected,
        lower_bound: Some(bound),
        is_ideal: true,
        ..Routing::default()
    }
}

/// Nothing is taken from the solver on trust. Its flows are completed, and its prices are made into a bound.
fn polish(best: &mut Balanced, paths: &mut AnyPaths<'_>, rates: &[f64], core: &[bool], gap: f64, control: &Control) {
    let AnyPaths { ledger, sinks } = *paths;
    for _ in 0..ATTEMPTS {
        // The solver's tolerances mean little unless the optimum is near 1, so the best figure so far is the unit.
        let scale = peak(&best.loads, &ledger.capacities);
        if scale <= best.bound * (1.0 + gap) {
            return;
        }
        control.set_status("solving the linear program");
        let Ok(solution) = program::solve(ledger, sinks, core, scale, control) else { return };
        best.bound = best.bound.max(paths.bound(rates, &solution.prices));
        if peak(&solution.loads, &ledger.capacities) < scale {
            best.loads = solution.loads;
        }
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
