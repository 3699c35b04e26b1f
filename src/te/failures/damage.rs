//! One outage in full: which demands and LSPs moved, and which were lost.

use super::Outage;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Availability;
use crate::model::{ArcId, Demand};
use crate::te::forwarding::{Forwarding, Sink};
use crate::te::paths::Path;
use crate::te::{Traffic, optimal_flow};
use crate::text::keywords;

keywords! {
    /// Those that a planner can do most about first.
    pub enum Fate {
        Lost = "lost",
        OnIgp = "no room for its LSP: on the IGP's path",
        Unsteered = "a waypoint is cut off: on the IGP's path",
        Preempted = "preempted, and on a new LSP",
        Resignalled = "on a new LSP",
        OnBackup = "on its backup LSP",
        Moved = "moved",
        EndDown = "its router is down",
    }
}

/// A demand, or an LSP with traffic of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct Casualty {
    pub name: String,
    /// Its place among the demands.
    pub demand: Option<usize>,
    pub rate: f64,
    pub fate: Fate,
    /// The arcs of its LSPs now. Empty if it follows the IGP, or is lost.
    path: Path,
}

#[derive(Debug)]
pub struct Damage {
    pub outage: Outage,
    pub state: Availability,
    /// Before and after, by arc.
    pub loads: [Vec<f64>; 2],
    pub capacities: Vec<f64>,
    /// By fate, and then the largest first.
    pub casualties: Vec<Casualty>,
    forwarding: Forwarding,
}

/// For each demand that arrives before: whether it still does, and if so whether some of it takes other links.
fn changes_on_igp(demands: &[Demand], [before, after]: [&Forwarding; 2]) -> Vec<Option<Fate>> {
    let mut fates = vec![None; demands.len()];
    let (mut was_carried, steered) = (vec![true; demands.len()], [before, after].map(|side| side.steered(demands)));
    for Sink { goal, legs } in before.sinks(demands) {
        let (old, new) = (before.tree(goal), after.tree(goal));
        let mut differs = vec![false; before.graph.len()];
        for &router in &old.order {
            differs[router] =
                old.hops(router) != new.hops(router) || old.hops(router).iter().any(|hop| differs[hop.to]);
        }
        for leg in legs {
            was_carried[leg.demand] &= old.reaches(leg.from);
            fates[leg.demand] = fates[leg.demand].or(differs[leg.from].then_some(Fate::Moved));
        }
    }
    for at in (0..demands.len()).filter(|&at| steered[0][at] && !steered[1][at]) {
        fates[at] = Some(Fate::Unsteered);
    }
    let mut unused = vec![0.0; before.arcs()];
    after.carry(demands, &mut unused).into_iter().for_each(|at| fates[at] = Some(Fate::Lost));
    fates.into_iter().zip(was_carried).map(|(fate, was_carried)| fate.filter(|_| was_carried)).collect()
}

impl Damage {
    /// An ideal routing has no paths to follow, so only what it loses is listed.
    pub(in crate::te) fn of(traffic: &Traffic<'_>, outage: Outage, is_ideal: bool, control: &Control) -> Result<Self> {
        let network = traffic.network;
        let (saved, state) = (Availability::of(network), outage.state(network));
        let aftermath =
            |state| if is_ideal { traffic.ideal_aftermath(state, control) } else { traffic.aftermath(state) };
        let loads = [&saved, &state].map(|state| aftermath(state).loads);
        control.check()?;
        let (forwarding, tunnels) = (Forwarding::new(network, &state), traffic.tunnels_under(&state));
        let mut fates: Vec<(Option<Fate>, Path)> = vec![(None, Path::new()); traffic.all.len()];
        let mut casualties = Vec::new();
        for (at, (now, before)) in tunnels.list.iter().zip(&traffic.kept.list).enumerate() {
            let fate = match &*now.path {
                path if *path == *before.path => None,
                [] => Some(Fate::Lost),
                path if path == now.backup => Some(Fate::OnBackup),
                _ if now.preempted_by != before.preempted_by => Some(Fate::Preempted),
                _ => Some(Fate::Resignalled),
            };
            if let Some(rider) = traffic.riders[at] {
                // While it has another LSP, the loss of one only moves it.
                let fate = fate.map(|fate| if fate == Fate::Lost { Fate::Moved } else { fate });
                fates[rider].0 = fates[rider].0.into_iter().chain(fate).min();
                fates[rider].1.extend_from_slice(&now.path);
            } else if let Some(fate) = fate {
                let (name, rate) = (network.lsps[at].name.clone(), now.need.bandwidth);
                let fate = if state.are_up(now.need.ends) { fate } else { Fate::EndDown };
                casualties.push(Casualty { name, demand: None, rate, fate, path: now.path.to_vec() });
            }
        }
        let unseated = traffic.seat(&tunnels.list).unseated;
        let fallen: Vec<Demand> = unseated.iter().map(|&at| traffic.all[at].clone()).collect();
        for &at in &unseated {
            fates[at].0 = Some(Fate::OnIgp);
        }
        forwarding
            .carry(&fallen, &mut loads[1].clone())
            .into_iter()
            .for_each(|at| fates[unseated[at]].0 = Some(Fate::Lost));
        if is_ideal {
            let failed = crate::te::Ledger { graph: state.physical(network), ..traffic.ledger().clone() };
            for (ledger, fate) in [(&failed, Some(Fate::Lost)), (traffic.ledger(), None)] {
                for (at, _) in &optimal_flow::cut_off(ledger, &traffic.demands) {
                    fates[traffic.places[*at]].0 = fate;
                }
            }
        } else {
            let changes = changes_on_igp(&traffic.demands, [&Forwarding::new(network, &saved), &forwarding]);
            traffic.places.iter().zip(changes).for_each(|(&at, fate)| fates[at].0 = fate);
        }
        for (at, (demand, (fate, path))) in
            traffic.all.iter().zip(fates).enumerate().filter(|(_, (demand, _))| demand.rate > 0.0)
        {
            let Some(fate) = fate else { continue };
            let fate = if state.are_up(demand.ends()) { fate } else { Fate::EndDown };
            casualties.push(Casualty { name: demand.name(network), demand: Some(at), rate: demand.rate, fate, path });
        }
        casualties.sort_by(|a, b| a.fate.cmp(&b.fate).then(b.rate.total_cmp(&a.rate)));
        Ok(Self { outage, state, loads, capacities: traffic.ledger().capacities.clone(), casualties, forwarding })
    }

    /// The arcs that one of the casualties takes now.
    pub fn arcs_of(&self, casualty: usize, demands: &[Demand]) -> Vec<ArcId> {
        match &self.casualties[casualty] {
            Casualty { fate: Fate::Lost | Fate::EndDown, .. } => Vec::new(),
            Casualty { demand: Some(at), path, .. } if path.is_empty() => self.forwarding.arcs_of(&demands[*at]),
            Casualty { path, .. } => path.clone(),
        }
    }
}
