//! What a path's length adds up.

use super::Ledger;
use crate::model::{ArcId, Cost};
use crate::text::keywords;

keywords! {
    pub enum Metric {
        Weight = "weight",
        Hops = "hops",
        Reserved = "1/reserved",
        Free = "1/free",
    }
}

impl Metric {
    pub fn length(self, ledger: &Ledger<'_>, arc: ArcId, widest: f64) -> Cost {
        // An idle or a full link would divide by zero, so it counts as a millionth of the widest.
        let inverse = |amount: f64| Cost::from_billionths((widest / amount.max(widest * 1e-6) * 1e6) as u64);
        match self {
            Self::Weight => ledger.network.direction(arc).weight.unwrap_or(ledger.network.direction(arc).metric),
            Self::Hops => Cost::ONE,
            Self::Reserved => inverse(ledger.reserved[arc]),
            Self::Free => inverse(ledger.free(arc)),
        }
        .positive()
    }
}
