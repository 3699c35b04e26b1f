//! Traffic engineering: where the traffic goes, what failures do to it, and how close that is to the best possible.

mod assumed;
mod backup;
mod balance;
mod claim;
mod cspf;
mod deployed;
mod ecmp;
mod failures;
mod fair;
mod fair_multipath;
mod forwarding;
mod in_turn;
mod ledger;
mod metric;
mod mira;
mod optimal_flow;
mod outcome;
mod paths;
mod protection;
mod request;
mod segments;
mod signal;
#[cfg(test)]
mod tests;
mod traffic;
mod upgrades;
mod weights;

pub use assumed::{Assumptions, DEFAULT_DEMANDS, DEFAULT_SEED, default_demands, demands_of, gravity_demands};
pub use backup::{Disjoint, add_backups, note_on_lsps_without_backup};
pub use cspf::Cspf;
pub use deployed::{Deployed, Matrices, Tracer, worst_of_each};
pub use ecmp::Ecmp;
pub use failures::{Damage, Fate, Impact, Outage, Ranking, Scope};
pub use fair::Fair;
pub use ledger::Ledger;
pub use mira::Mira;
pub use optimal_flow::OptimalFlow;
pub use outcome::{Flow, Routing, Share, is_overload, peak, utilisation};
pub use protection::{Coverage, Protection, Repair, Segment};
pub use request::{Need, Request};
pub use segments::SegmentRouting;
pub use traffic::Traffic;
pub use upgrades::{CapacityPlan, Target};
pub use weights::IgpWeights;

use crate::control::{Control, Parameter, Values};
use crate::error::Result;
use crate::model::{Demand, Network};
use crate::text::count;

const NO_PATH: &str = "no path joins its ends";
const NO_AFFINITY: &str = "no path has the affinity";

/// An algorithm that routes demands.
pub trait Engineer: Sync {
    fn name(&self) -> &'static str;

    fn summary(&self) -> &'static str;

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Whether it sets up LSPs. Only those can follow a path that the user has chosen.
    fn makes_lsps(&self) -> bool {
        false
    }

    /// Routes [`Traffic::demands`], on top of the kept LSPs.
    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing>;
}

pub fn run(
    engineer: &dyn Engineer,
    network: &Network,
    demands: &[Demand],
    values: &Values,
    control: &Control,
) -> Result<Routing> {
    demands.iter().try_for_each(|demand| demand.check(network))?;
    let traffic = Traffic::new(network, demands);
    let mut routing = traffic.for_all_demands(engineer.route(&traffic, values, control)?);
    let chosen = traffic.demands.iter().filter(|demand| !demand.path.is_empty() && !engineer.makes_lsps()).count();
    let unused = (chosen > 0).then(|| format!("{} not followed: only an LSP can", count(chosen, "chosen path")));
    routing.notes.splice(0..0, traffic.notes().into_iter().chain(unused));
    Ok(routing)
}
