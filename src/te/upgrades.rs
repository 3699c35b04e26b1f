//! The fewest upgrades that keep every link under a chosen utilisation, whatever fails.
//!
//! Where traffic follows the IGP, no load depends on any capacity, so exactly the links that go over need more.
//! LSPs look for room, so there each plan is tried again, until it holds and none of its upgrades can be dropped.

use std::collections::BTreeMap;

use super::{Deployed, Matrices, Ranking, Scope};
use crate::control::Control;
use crate::error::{Result, bad};
use crate::model::{ArcId, LinkId, Network};

const MOST_ROUNDS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    /// A share of the capacity.
    pub utilisation: f64,
    /// Capacity comes in units of this. `None` is each link's present capacity, as for one more member of a bundle.
    pub step: Option<f64>,
    pub scope: Scope,
    pub matrices: Matrices,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CapacityPlan {
    pub target: Target,
    /// Each link's new capacity, out and back.
    pub upgrades: BTreeMap<LinkId, [f64; 2]>,
    pub before: Ranking,
    pub after: Ranking,
    /// Whether no plan can have fewer upgrades, for this routing.
    pub is_fewest: bool,
}

fn apply(upgrades: &BTreeMap<LinkId, [f64; 2]>, network: &mut Network) {
    // Or else the median, and with it every link without a capacity, would grow too.
    if super::Ledger::has_open_capacity(network) {
        network.assumed_capacity = Some(super::Ledger::assumed_capacity(network));
    }
    for (link, capacities) in upgrades {
        for (arc, &capacity) in link.arcs().into_iter().zip(capacities) {
            // On a LAN the whole interface has one capacity.
            for shared in network.sharing_interface(arc).collect::<Vec<_>>() {
                let own = &mut network.direction_mut(shared).capacity;
                *own = Some(own.unwrap_or(0.0).max(capacity));
            }
        }
    }
}

impl Target {
    fn is_over(&self, ranking: &Ranking, arc: ArcId) -> bool {
        ranking.worst_utilisation(arc) > self.utilisation * (1.0 + 1e-9)
    }

    /// A link gets the same number of steps each way.
    fn upgrade(&self, link: LinkId, original: &[f64], ranking: &Ranking) -> [f64; 2] {
        let needed = |arc: ArcId| (ranking.worst_cases[arc].load / self.utilisation).max(ranking.capacities[arc]);
        let step =
            |arc: ArcId| self.step.unwrap_or(if original[arc] > 0.0 { original[arc] } else { needed(arc).max(1.0) });
        let steps = link.arcs().map(|arc| ((needed(arc) - original[arc]) / step(arc) - 1e-9).ceil());
        link.arcs().map(|arc| original[arc] + steps[0].max(steps[1]) * step(arc))
    }
}

impl CapacityPlan {
    pub fn new(deployed: &Deployed, target: Target, control: &Control) -> Result<Self> {
        if deployed.is_ideal {
            return Err(bad!("{} is no routing that a network can run, so no plan can be made for it", deployed.name)
                .hint("plan for ecmp, igp-weights, segment-routing or cspf"));
        }
        if target.utilisation <= 0.0 || target.step.is_some_and(|step| step <= 0.0) {
            return Err(bad!("the utilisation and the step of a plan must be more than 0"));
        }
        let network = &deployed.network;
        let rank = |upgrades: &BTreeMap<LinkId, [f64; 2]>| {
            let mut upgraded = deployed.clone();
            apply(upgrades, &mut upgraded.network);
            upgraded.rank(target.scope, target.matrices, control)
        };
        let over = |ranking: &Ranking| -> Vec<LinkId> {
            let is_over = |link: &LinkId| link.arcs().into_iter().any(|arc| target.is_over(ranking, arc));
            network.link_ids().filter(|&link| network.is_internal(link)).filter(is_over).collect()
        };
        let (mut upgrades, before) = (BTreeMap::new(), deployed.rank(target.scope, target.matrices, control)?);
        let mut after = before.clone();
        for _ in 0..MOST_ROUNDS {
            let links = over(&after);
            if links.is_empty() {
                break;
            }
            upgrades.extend(links.into_iter().map(|link| (link, target.upgrade(link, &before.capacities, &after))));
            after = rank(&upgrades)?;
        }
        // A link that is over in the intact network needs more whatever the others have.
        let is_certain = |link: &LinkId| {
            let is_over = |arc: ArcId| before.intact[arc] > before.capacities[arc] * target.utilisation * (1.0 + 1e-9);
            network.lsps.is_empty() || link.arcs().into_iter().any(is_over)
        };
        for link in upgrades.keys().copied().filter(|link| !is_certain(link)).collect::<Vec<_>>() {
            let mut fewer = upgrades.clone();
            fewer.remove(&link);
            let ranking = rank(&fewer)?;
            if over(&ranking).is_empty() {
                (upgrades, after) = (fewer, ranking);
            }
        }
        Ok(Self { target, is_fewest: upgrades.keys().all(is_certain), upgrades, before, after })
    }

    pub fn holds(&self) -> bool {
        ArcId::range(self.after.intact.len()).all(|arc| !self.target.is_over(&self.after, arc))
    }

    pub fn commit(&self, network: &mut Network) {
        apply(&self.upgrades, network);
    }
}
