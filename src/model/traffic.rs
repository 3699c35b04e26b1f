//! Demands and label-switched paths. Rates are in Mbit/s.

use super::{ArcId, Lsp, Network, Rate, RouterId};
use crate::error::{Result, bad};

#[derive(Debug, Clone, PartialEq)]
pub struct Demand {
    pub from: RouterId,
    pub to: RouterId,
    pub rate: f64,
    /// Its share in a weighted fair allocation.
    pub weight: f64,
    pub least: f64,
    /// The upper bound in a bounded fair allocation. `None` is `rate`.
    pub most: Option<f64>,
}

impl Demand {
    pub fn new(from: RouterId, to: RouterId, rate: f64) -> Self {
        Self { from, to, rate, weight: 1.0, least: 0.0, most: None }
    }

    pub fn upper_bound(&self) -> f64 {
        self.most.unwrap_or(self.rate)
    }

    pub fn name(&self, network: &Network) -> String {
        format!("{} > {}", network.name_of(self.from), network.name_of(self.to))
    }

    pub fn check(&self, network: &Network) -> Result<()> {
        let amounts = [self.rate, self.least, self.upper_bound()];
        let fault = if self.from == self.to {
            "it begins and ends at the same router".to_owned()
        } else if let Some(amount) = amounts.iter().find(|amount| !amount.is_finite() || **amount < 0.0) {
            format!("a rate must be a number that is not negative, and {amount} is not")
        } else if !(1e-6..=1e6).contains(&self.weight) {
            format!("its weight must be between 0.000001 and 1000000, not {}", self.weight)
        } else if self.least > self.upper_bound() {
            format!("its lower bound, {}, is above its upper bound, {}", Rate(self.least), Rate(self.upper_bound()))
        } else {
            return Ok(());
        };
        Err(bad!("demand {}: {fault}", self.name(network)))
    }
}

impl Network {
    /// The routers along a path, both ends included.
    pub(crate) fn routers_on(&self, path: &[ArcId]) -> Vec<RouterId> {
        path.first().map(|&arc| self.tail(arc)).into_iter().chain(path.iter().map(|&arc| self.head(arc))).collect()
    }

    pub(crate) fn path_name(&self, path: &[ArcId]) -> String {
        crate::text::join(self.names(&self.routers_on(path)), " > ")
    }

    /// Adds LSPs under names that no other has.
    pub(crate) fn add_lsps(&mut self, paths: impl IntoIterator<Item = (f64, Vec<ArcId>)>) {
        let taken: rustc_hash::FxHashSet<String> = self.lsps.iter().map(|lsp| lsp.name.clone()).collect();
        let names = (1u64..).map(|number| format!("lsp-{number}")).filter(|name| !taken.contains(name));
        self.lsps.extend(paths.into_iter().zip(names).map(|((bandwidth, path), name)| Lsp { name, bandwidth, path }));
    }
}
