//! What each single failure does to the loads.

use super::ecmp::route;
use super::{Control, Demand, Ledger, Result};
use crate::graph::{Availability, Failure, Failures};
use crate::model::ArcId;
use rayon::prelude::*;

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
    let cases: Vec<Failure> = failures.among(network, |link| network.is_internal(link)).collect();
    let already_lost: rustc_hash::FxHashSet<usize> =
        route(ledger, &Availability::of(network), demands).rejected.into_iter().map(|rejected| rejected.0).collect();
    control.begin("failing each in turn", cases.len());
    let impact = |&failure: &Failure| {
        control.check()?;
        control.advance(1);
        let state = Availability::under(network, Some(failure));
        let routing = route(ledger, &state, demands);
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
