//! Demands and label-switched paths. Rates are in Mbit/s.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{ArcId, Lsp, Network, Priority, Rate, Rider, RouterId};
use crate::error::{Result, bad};

/// A demand's rate in each of several matrices.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    /// The same for all the demands of a list.
    pub matrices: Arc<[String]>,
    pub rates: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Demand {
    pub name: Option<String>,
    pub from: RouterId,
    pub to: RouterId,
    /// In a document, that of a series is its highest.
    pub rate: f64,
    pub series: Option<Series>,
    /// Its share in a weighted fair allocation.
    pub weight: f64,
    pub least: f64,
    /// The upper bound in a bounded fair allocation. `None` is `rate`.
    pub most: Option<f64>,
    /// It uses only links that have one of these bits, unless there are none.
    pub affinity: u32,
    /// For its LSPs.
    pub priority: Priority,
    /// The routers of the one path that its LSP may take, both ends included. Empty leaves the choice open.
    pub path: Vec<RouterId>,
    /// The routers through which segment routing sends it, in order.
    pub waypoints: Vec<RouterId>,
    /// The gravity model made it up.
    pub is_assumed: bool,
}

/// Whether a link with these bits may carry a demand of that affinity.
pub fn suits(affinity: u32, bits: u32) -> bool {
    affinity == 0 || affinity & bits != 0
}

impl Demand {
    pub fn new(from: RouterId, to: RouterId, rate: f64) -> Self {
        Self {
            name: None,
            from,
            to,
            rate,
            series: None,
            weight: 1.0,
            least: 0.0,
            most: None,
            affinity: 0,
            priority: Priority::WEAKEST,
            path: Vec::new(),
            waypoints: Vec::new(),
            is_assumed: false,
        }
    }

    pub fn ends(&self) -> [RouterId; 2] {
        [self.from, self.to]
    }

    pub fn upper_bound(&self) -> f64 {
        self.most.unwrap_or(if self.series.is_some() { self.rate.max(self.least) } else { self.rate })
    }

    pub fn name(&self, network: &Network) -> String {
        let ends = format!("{} > {}", network.name_of(self.from), network.name_of(self.to));
        self.name.as_ref().map_or(ends.clone(), |name| format!("{name} ({ends})"))
    }

    /// For each demand, what tells it from the others between its ends.
    pub fn riders(demands: &[Self]) -> Vec<Rider> {
        let mut seen: FxHashMap<[RouterId; 2], u32> = FxHashMap::default();
        let mut named = rustc_hash::FxHashSet::default();
        let rider = |demand: &Self| match &demand.name {
            Some(name) if named.insert((demand.ends(), name.clone())) => Rider::Named(name.clone()),
            _ => Rider::Nth(*seen.entry(demand.ends()).and_modify(|seen| *seen += 1).or_insert(1)),
        };
        demands.iter().map(rider).collect()
    }

    /// The names of the matrices, if the demands are a series.
    pub fn matrices(demands: &[Self]) -> &[String] {
        demands.iter().find_map(|demand| demand.series.as_ref()).map_or(&[], |series| &series.matrices)
    }

    pub fn set_series(&mut self, matrices: &Arc<[String]>, rates: Vec<f64>) {
        self.rate = rates.iter().copied().fold(0.0, f64::max);
        self.series = Some(Series { matrices: matrices.clone(), rates });
    }

    /// Gives each the rate that it has in one matrix, or else its highest.
    pub fn turn_to(demands: &mut [Self], matrix: Option<usize>) {
        for demand in demands {
            if let Some(Series { rates, .. }) = &demand.series {
                demand.rate = matrix.map_or_else(|| rates.iter().copied().fold(0.0, f64::max), |at| rates[at]);
            }
        }
    }

    /// One list for several, each with a name. A list that is a series already brings all its matrices.
    /// A demand keeps the settings that it has where it first appears, and has no rate where it is missing.
    pub fn series_of(lists: Vec<(String, Vec<Self>)>) -> Vec<Self> {
        let mut names: Vec<String> = Vec::new();
        let (mut merged, mut places) = (Vec::<(Self, Vec<f64>)>::new(), FxHashMap::default());
        for (name, list) in lists {
            let (start, own) = (names.len(), Self::matrices(&list).to_vec());
            for name in if own.is_empty() { vec![name] } else { own } {
                let numbered = (2..).map(|number| format!("{name} ({number})"));
                let free = [name.clone()].into_iter().chain(numbered).find(|name| !names.contains(name));
                names.extend(free);
            }
            for (rider, demand) in Self::riders(&list).into_iter().zip(list) {
                let own =
                    demand.series.as_ref().map_or(vec![demand.rate; names.len() - start], |own| own.rates.clone());
                let place = *places.entry((demand.ends(), rider)).or_insert(merged.len());
                merged.extend((place == merged.len()).then_some((demand, Vec::new())));
                let rates = &mut merged[place].1;
                rates.resize(names.len(), 0.0);
                rates[start..].iter_mut().zip(own).for_each(|(sum, rate)| *sum += rate);
            }
        }
        let matrices: Arc<[String]> = names.into();
        let finish = |(mut demand, mut rates): (Self, Vec<f64>)| {
            rates.resize(matrices.len(), 0.0);
            demand.set_series(&matrices, rates);
            demand
        };
        merged.into_iter().map(finish).collect()
    }

    pub fn check(&self, network: &Network) -> Result<()> {
        let amounts = [self.rate, self.least, self.upper_bound()];
        let (has_ends, stops) = (
            self.path.first() == Some(&self.from) && self.path.last() == Some(&self.to),
            self.path.iter().collect::<std::collections::BTreeSet<_>>().len(),
        );
        let fault = if self.from == self.to {
            "it begins and ends at the same router".to_owned()
        } else if let Some(amount) = amounts.iter().find(|amount| !amount.is_finite() || **amount < 0.0) {
            format!("a rate must be a number that is not negative, and {amount} is not")
        } else if !(1e-6..=1e6).contains(&self.weight) {
            format!("its weight must be between 0.000001 and 1000000, not {}", self.weight)
        } else if self.least > self.upper_bound() {
            format!("its lower bound, {}, is above its upper bound, {}", Rate(self.least), Rate(self.upper_bound()))
        } else if !self.path.is_empty() && (!has_ends || stops < self.path.len()) {
            "its path must lead from its one end to the other, through no router twice".to_owned()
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

    pub(crate) fn ends_of(&self, lsp: &Lsp) -> [RouterId; 2] {
        [self.tail(lsp.path[0]), self.head(lsp.path[lsp.path.len() - 1])]
    }

    /// For each LSP, the one of `demands` that rides it.
    pub(crate) fn riding(&self, demands: &[Demand]) -> Vec<Option<usize>> {
        if self.lsps.iter().all(|lsp| lsp.rider.is_none()) {
            return vec![None; self.lsps.len()];
        }
        let riders = Demand::riders(demands);
        let places: FxHashMap<_, usize> =
            (0..demands.len()).rev().map(|at| ((demands[at].ends(), &riders[at]), at)).collect();
        self.lsps.iter().map(|lsp| places.get(&(self.ends_of(lsp), lsp.rider.as_ref()?)).copied()).collect()
    }

    /// Adds LSPs under names that no other has.
    pub(crate) fn add_lsps(&mut self, lsps: impl IntoIterator<Item = Lsp>) {
        let taken: rustc_hash::FxHashSet<String> = self.lsps.iter().map(|lsp| lsp.name.clone()).collect();
        let names = (1u64..).map(|number| format!("lsp-{number}")).filter(|name| !taken.contains(name));
        self.lsps.extend(lsps.into_iter().zip(names).map(|(lsp, name)| Lsp { name, ..lsp }));
    }

    /// The links of each shared-risk group.
    pub(crate) fn risk_groups(&self) -> std::collections::BTreeMap<&str, Vec<super::LinkId>> {
        let mut groups = std::collections::BTreeMap::<&str, Vec<_>>::new();
        for arc in self.arcs() {
            for risk in &self.direction(arc).risks {
                let links = groups.entry(risk).or_default();
                links.extend((links.last() != Some(&arc.link())).then_some(arc.link()));
            }
        }
        groups
    }
}
