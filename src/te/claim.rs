//! What a demand asks of a fair allocation, on one path or on several.

use super::paths::Path;
use super::{Demand, Ledger};
use crate::error::bad;
use crate::model::{ArcId, Rate};

/// A demand as the allocation sees it. At level `t` it gets `weight * t`, held between its bounds.
#[derive(Debug, Clone)]
pub struct Claim {
    pub paths: Vec<Path>,
    pub weight: f64,
    pub least: f64,
    pub most: f64,
}

impl Claim {
    pub fn at(&self, level: f64) -> f64 {
        (self.weight * level).clamp(self.least, self.most)
    }
}

/// The error for lower bounds that come to more than a link has.
pub fn overbooked(ledger: &Ledger<'_>, demands: &[Demand], claims: &[Claim], arc: ArcId) -> crate::Error {
    let crossing = demands
        .iter()
        .zip(claims)
        .filter(|(_, claim)| claim.least > 0.0 && claim.paths.iter().any(|path| path.contains(&arc)));
    let names = crate::text::some_of(crossing.map(|(demand, _)| demand.name(ledger.network)), 3);
    bad!(
        "the lower bounds of {names} do not fit on {}, which has {} free",
        ledger.network.arc_name(arc),
        Rate(ledger.free(arc))
    )
}
