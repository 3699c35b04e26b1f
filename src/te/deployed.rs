//! A routing as if it had been kept, so that it can be put through failures and other matrices.

use super::forwarding::Forwarding;
use super::{Damage, Outage, Ranking, Routing, Scope, Traffic};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Availability;
use crate::model::{ArcId, Demand, Network};
use crate::text::{count, join};

/// Which of a series to try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Matrices {
    /// The rates that the demands have now.
    InView,
    /// Each in turn. The worst counts.
    Each,
}

#[derive(Debug, Clone)]
pub struct Deployed {
    /// What routes the traffic, in a few words.
    pub name: String,
    pub network: Network,
    pub demands: Vec<Demand>,
    pub is_ideal: bool,
    pub notes: Vec<String>,
}

impl Deployed {
    /// The network's own routing: its kept LSPs and waypoints, and else the IGP.
    pub fn as_saved(network: &Network, demands: &[Demand]) -> Self {
        let steered = demands.iter().filter(|demand| !demand.waypoints.is_empty()).count();
        let kept =
            [(network.lsps.len(), "kept LSP"), (steered, "steered demand")].into_iter().filter(|kept| kept.0 > 0);
        Self {
            name: join(["ecmp".to_owned()].into_iter().chain(kept.map(|(number, noun)| count(number, noun))), " and "),
            network: network.clone(),
            demands: demands.to_vec(),
            is_ideal: false,
            notes: Vec::new(),
        }
    }

    pub fn of(algorithm: &str, routing: &Routing, network: &Network, demands: &[Demand]) -> Self {
        let mut deployed = Self::as_saved(network, demands);
        if !routing.has_something_to_keep() && !routing.is_ideal && routing.rejected.is_empty() {
            return deployed;
        }
        routing.commit(&mut deployed.network, &mut deployed.demands);
        for (demand, share) in deployed.demands.iter_mut().zip(&routing.shares) {
            (demand.rate, demand.series) = (share.rate, None);
        }
        for &(at, _) in &routing.rejected {
            (deployed.demands[at].rate, deployed.demands[at].series) = (0.0, None);
        }
        let rejected = count(routing.rejected.len(), "demand");
        let notes = [
            (!routing.rejected.is_empty()).then(|| format!("{rejected} that {algorithm} rejected: left out")),
            (!routing.shares.is_empty()).then(|| "each demand is taken to send its fair share".to_owned()),
            routing.is_ideal.then(|| {
                format!("{algorithm} is solved anew for each case, to within 0.5%: no real routing does better")
            }),
        ];
        Self {
            name: algorithm.to_owned(),
            is_ideal: routing.is_ideal,
            notes: notes.into_iter().flatten().collect(),
            ..deployed
        }
    }

    pub fn matrices(&self) -> &[String] {
        Demand::matrices(&self.demands)
    }

    /// With the rates of one matrix, or of the peak.
    pub fn turned_to(&self, matrix: Option<usize>) -> Self {
        let mut turned = self.clone();
        Demand::turn_to(&mut turned.demands, matrix);
        turned
    }

    fn demands_in(&self, matrix: Option<usize>) -> Vec<Demand> {
        let mut demands = self.demands.clone();
        if matrix.is_some() {
            Demand::turn_to(&mut demands, matrix);
        }
        demands
    }

    pub fn rank(&self, scope: Scope, matrices: Matrices, control: &Control) -> Result<Ranking> {
        let outages = scope.outages(&self.network)?;
        let several = if matrices == Matrices::Each { self.matrices().len() } else { 0 };
        control.begin("failing each in turn", outages.len() * several.max(1));
        let rank = |demands: &[Demand]| {
            Ranking::unsorted(&Traffic::new(&self.network, demands), &outages, self.is_ideal, control)
        };
        let mut worst: Option<Ranking> = None;
        for matrix in 0..several {
            let ranking = rank(&self.demands_in(Some(matrix)))?.in_matrix(matrix);
            worst = Some(match worst {
                Some(worst) => worst.or_worse(ranking),
                None => ranking,
            });
        }
        Ok(worst.map_or_else(|| rank(&self.demands), Ok)?.sorted())
    }

    /// `matrix` is one of the series, or `None` for the rates in view.
    pub fn damage(&self, outage: Outage, matrix: Option<usize>, control: &Control) -> Result<Damage> {
        Damage::of(&Traffic::new(&self.network, &self.demands_in(matrix)), outage, self.is_ideal, control)
    }

    /// The intact network's loads, and the traffic that is offered.
    pub fn loads(&self, matrix: Option<usize>, control: &Control) -> Result<(Vec<f64>, f64)> {
        let (demands, state) = (self.demands_in(matrix), Availability::of(&self.network));
        let traffic = Traffic::new(&self.network, &demands);
        let after = if self.is_ideal { traffic.ideal_aftermath(&state, control) } else { traffic.aftermath(&state) };
        control.check().map(|()| (after.loads, demands.iter().map(|demand| demand.rate).sum()))
    }

    /// For each matrix of the series, what [`Self::loads`] gives.
    pub fn series(&self, control: &Control) -> Result<Vec<(Vec<f64>, f64)>> {
        (0..self.matrices().len()).map(|matrix| self.loads(Some(matrix), control)).collect()
    }

    /// Finds the arcs that a demand takes in the intact network.
    pub fn tracer(&self) -> Tracer {
        let mut on_lsps = vec![Vec::new(); self.demands.len()];
        let traffic = Traffic::new(&self.network, &self.demands);
        for (tunnel, rider) in traffic.kept.list.iter().zip(&traffic.riders) {
            if let Some(at) = *rider {
                on_lsps[at].extend_from_slice(&tunnel.path);
            }
        }
        let forwarding = (!self.is_ideal).then(|| Forwarding::new(&self.network, &Availability::of(&self.network)));
        Tracer { on_lsps, forwarding }
    }
}

#[derive(Debug)]
pub struct Tracer {
    on_lsps: Vec<Vec<ArcId>>,
    forwarding: Option<Forwarding>,
}

impl Tracer {
    pub fn arcs_of(&self, demands: &[Demand], at: usize) -> Vec<ArcId> {
        match &self.forwarding {
            Some(forwarding) if self.on_lsps[at].is_empty() && demands[at].rate > 0.0 => {
                forwarding.arcs_of(&demands[at])
            }
            _ => self.on_lsps[at].clone(),
        }
    }
}

/// For each named routing, its busiest link under its worst failure. Empty if no failures are to be tried.
pub fn worst_of_each(
    results: &[(&str, Routing)],
    network: &Network,
    demands: &[Demand],
    scope: Option<Scope>,
    matrices: Matrices,
    control: &Control,
) -> Result<Vec<f64>> {
    let Some(scope) = scope else { return Ok(Vec::new()) };
    let rank = |(name, routing): &(&str, Routing)| {
        Deployed::of(name, routing, network, demands).rank(scope, matrices, control)
    };
    results.iter().map(|result| Ok(rank(result)?.max_utilisation())).collect()
}
