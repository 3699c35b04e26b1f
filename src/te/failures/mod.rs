//! What each failure does to the loads, the worst first.

mod aftermath;
mod damage;
mod outage;
mod repair;

use rayon::prelude::*;

use self::aftermath::{Aftermath, Quick};
pub use self::damage::{Damage, Fate};
pub use self::outage::{Outage, Scope};
use self::repair::Scratch;
use super::forwarding::Forwarding;
use super::{Control, Result, Traffic, utilisation};
use crate::graph::Availability;
use crate::model::ArcId;

#[derive(Debug, Clone, PartialEq)]
pub struct Impact {
    pub outage: Outage,
    pub max_utilisation: f64,
    pub busiest: Option<ArcId>,
    /// Traffic that no longer has a path, apart from a failed router's own.
    pub lost: f64,
    /// Where several matrices were tried, the one that it is worst in.
    pub matrix: Option<usize>,
}

/// The most that one arc ever carries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WorstCase {
    pub load: f64,
    /// The place of the outage among the impacts. `None` if none adds to the intact load.
    pub impact: Option<usize>,
    pub matrix: Option<usize>,
}

impl WorstCase {
    /// Of two alike, the earlier outage stays, in whichever order they meet.
    fn or_worse(self, other: Self) -> Self {
        if other.load > self.load || other.load >= self.load && other.impact < self.impact { other } else { self }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ranking {
    /// These three are by arc.
    pub intact: Vec<f64>,
    pub capacities: Vec<f64>,
    pub worst_cases: Vec<WorstCase>,
    pub impacts: Vec<Impact>,
}

impl Ranking {
    /// In the order of `outages`. An ideal routing is made anew for each.
    pub(super) fn unsorted(
        traffic: &Traffic<'_>,
        outages: &[Outage],
        is_ideal: bool,
        control: &Control,
    ) -> Result<Self> {
        let (network, capacities) = (traffic.network, &traffic.ledger().capacities);
        let saved = Availability::of(network);
        let forwarding = Forwarding::new(network, &saved);
        let quick = (!is_ideal).then(|| Quick::new(traffic, &forwarding));
        let aftermath = |state: &Availability, scratch: &mut Scratch| match &quick {
            Some(quick) => quick.aftermath(state, scratch),
            None => traffic.ideal_aftermath(state, control),
        };
        let intact = aftermath(&saved, &mut Scratch::default()).loads;
        // What never arrived is not a failure's doing.
        let never_carried: Vec<_> = match &quick {
            Some(quick) => quick.lost_before.iter().map(|&at| &traffic.demands[at]).collect(),
            None => optimal_flow_rejects(traffic),
        };
        let calm: Vec<WorstCase> = intact.iter().map(|&load| WorstCase { load, impact: None, matrix: None }).collect();
        let try_some = |(chunk, outages): (usize, &[Outage])| {
            let (mut scratch, mut worst_cases, mut impacts) = (Scratch::default(), calm.clone(), Vec::new());
            for (at, outage) in (chunk * CHUNK..).zip(outages) {
                let state = outage.state(network);
                let Aftermath { loads, lost } = aftermath(&state, &mut scratch);
                // After the work, whose result a stop may have spoiled.
                control.check()?;
                control.advance(1);
                let used = |arc: ArcId| utilisation(loads[arc], capacities[arc]);
                let working = network.arcs().filter(|arc| state.works(network, arc.link()));
                let busiest = working.clone().max_by(|&a, &b| used(a).total_cmp(&used(b)));
                for arc in working.filter(|&arc| loads[arc] > intact[arc] * (1.0 + 1e-9)) {
                    worst_cases[arc] =
                        worst_cases[arc].or_worse(WorstCase { load: loads[arc], impact: Some(at), matrix: None });
                }
                let still_up = never_carried.iter().filter(|demand| state.are_up(demand.ends()));
                let before = still_up.fold(0.0, |sum, demand| sum + demand.rate);
                let lost = if lost > before * (1.0 + 1e-9) { lost - before } else { 0.0 };
                impacts.push(Impact {
                    outage: outage.clone(),
                    max_utilisation: busiest.map_or(0.0, used),
                    busiest,
                    lost,
                    matrix: None,
                });
            }
            Ok((worst_cases, impacts))
        };
        let join = |(mut worst_cases, mut impacts): (Vec<WorstCase>, Vec<Impact>),
                    (others, more): (Vec<WorstCase>, Vec<Impact>)| {
            worst_cases.iter_mut().zip(others).for_each(|(worst, other)| *worst = worst.or_worse(other));
            impacts.extend(more);
            Ok((worst_cases, impacts))
        };
        control.check()?;
        let (worst_cases, impacts) =
            outages.par_chunks(CHUNK).enumerate().map(try_some).try_reduce(|| (calm.clone(), Vec::new()), join)?;
        Ok(Self { intact, capacities: capacities.clone(), worst_cases, impacts })
    }

    /// Marks all of it as being of one matrix.
    pub(super) fn in_matrix(mut self, matrix: usize) -> Self {
        self.impacts.iter_mut().for_each(|impact| impact.matrix = Some(matrix));
        self.worst_cases.iter_mut().for_each(|worst| worst.matrix = Some(matrix));
        self
    }

    /// The worse of two unsorted rankings of the same outages, entry by entry.
    pub(super) fn or_worse(mut self, other: Self) -> Self {
        self.intact.iter_mut().zip(other.intact).for_each(|(load, other)| *load = load.max(other));
        self.worst_cases.iter_mut().zip(other.worst_cases).for_each(|(worst, other)| *worst = worst.or_worse(other));
        for (impact, other) in self.impacts.iter_mut().zip(other.impacts) {
            let lost = impact.lost.max(other.lost);
            if other.max_utilisation > impact.max_utilisation {
                *impact = other;
            }
            impact.lost = lost;
        }
        self
    }

    pub(super) fn sorted(mut self) -> Self {
        // Figures that differ only by rounding keep their order.
        let key = |impact: &Impact| [impact.max_utilisation as f32, impact.lost as f32];
        let mut numbered: Vec<(usize, Impact)> = self.impacts.into_iter().enumerate().collect();
        numbered.sort_by(|a, b| key(&b.1).partial_cmp(&key(&a.1)).unwrap_or(std::cmp::Ordering::Equal));
        let mut places = vec![0; numbered.len()];
        numbered.iter().enumerate().for_each(|(place, (at, _))| places[*at] = place);
        self.worst_cases.iter_mut().for_each(|worst| worst.impact = worst.impact.map(|at| places[at]));
        Self { impacts: numbered.into_iter().map(|(_, impact)| impact).collect(), ..self }
    }

    pub fn intact_utilisation(&self) -> f64 {
        super::peak(&self.intact, &self.capacities)
    }

    pub fn worst_utilisation(&self, arc: ArcId) -> f64 {
        utilisation(self.worst_cases[arc].load, self.capacities[arc])
    }

    /// The busiest that any link gets, intact or under any outage.
    pub fn max_utilisation(&self) -> f64 {
        ArcId::range(self.intact.len()).map(|arc| self.worst_utilisation(arc)).fold(0.0, f64::max)
    }
}

/// How many outages a thread takes at a time.
const CHUNK: usize = 8;

fn optimal_flow_rejects<'a>(traffic: &'a Traffic<'_>) -> Vec<&'a crate::model::Demand> {
    let rejected = super::optimal_flow::cut_off(traffic.ledger(), &traffic.demands);
    rejected.into_iter().map(|(at, _)| &traffic.demands[at]).collect()
}
