//! Local search over IGP metrics, after Fortz and Thorup.

mod moves;
mod search;

use rayon::prelude::*;

use self::moves::Moves;
use self::search::{Objective, WeightSearch};
use super::{Control, Engineer, Outage, Parameter, Ranking, Result, Routing, Scope, Traffic, Values};
use crate::control::{Kind, Rng, rng};
use crate::graph::Availability;
use crate::model::{ArcId, Cost};
use crate::text::{count, percent};

/// Fixed, so that the result does not depend on the number of threads.
const CHAINS: u64 = 2;
/// Against failures, the search watches only the worst few. It looks for worse ones this many times.
const REVIEWS: u64 = 30;

pub struct IgpWeights;

impl Engineer for IgpWeights {
    fn name(&self) -> &'static str {
        "igp-weights"
    }

    fn summary(&self) -> &'static str {
        "Searches for IGP metrics under which plain ECMP routing loads the links less. Stop it at any time."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::integer("iterations", 1, 1_000_000_000, "30000", "Changes of a metric to try."),
            Parameter::integer("max-weight", 2, 65_535, "40", "Metrics are whole numbers from 1 to this."),
            Parameter::choice(
                "objective",
                Objective::WORDS,
                "The busiest link's load, Fortz and Thorup's sum of rising penalties, or the busiest link under the worst failure.",
            ),
            Parameter::new(
                "failures",
                Kind::Text,
                "all",
                "The failures to allow for: links, routers, groups or pairs, or all single ones.",
            )
            .when("objective", "worst-failure"),
            Parameter::integer(
                "changes",
                0,
                1_000_000,
                "0",
                "Change at most so many metrics, counting each direction. 0 is no limit.",
            ),
            Parameter::SEED,
        ]
    }

    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing> {
        let (network, iterations, seed): (_, u64, u64) =
            (traffic.network, values.get("iterations")?, values.get("seed")?);
        let objective = values.get("objective")?;
        let outages = match objective {
            Objective::WorstFailure => {
                values.optional("failures", str::parse)?.unwrap_or(Scope::ALL).outages(network)?
            }
            Objective::Peak | Objective::Congestion => Vec::new(),
        };
        let (judge, own) = (Judge { traffic, objective, outages }, Availability::of(network).metrics);
        let moves = Moves::new(traffic.ledger(), values.get("max-weight")?, values.get("changes")?);
        let (before, own_score) =
            (traffic.on_igp(&traffic.demands, &Availability::of(network)), judge.score(&own, control)?.0);
        control.begin("searching", (iterations * CHAINS) as usize);
        let chain =
            |number: u64| judge.search(&moves, moves.start(number), iterations, &mut rng(seed, number), control);
        let found: Vec<Option<Found>> = (0..CHAINS).into_par_iter().map(chain).collect();
        let stopped = control.check().err().map(|error| format!("{error}: these are the best metrics so far"));
        let worst_failure = |score: Score| (objective == Objective::WorstFailure).then_some([own_score[0], score[0]]);
        let better = found.into_iter().flatten().filter(|found| is_better(found.score, own_score));
        let Some(mut best) = better.reduce(|best, other| if is_better(other.score, best.score) { other } else { best })
        else {
            let none = if network.has_plain_igp() { "" } else { "; the search takes the IGP for one area" };
            let notes =
                [format!("found no better metrics than the network's own{none}")].into_iter().chain(stopped).collect();
            return Ok(Routing { metrics: Some(own), worst_failure: worst_failure(own_score), notes, ..before });
        };
        if moves.is_limited() {
            judge.drop_needless_changes(&mut best, &own, control);
        }
        let changed = count(own.iter().zip(&best.metrics).filter(|(old, new)| old != new).count(), "metric");
        let state = Availability { metrics: best.metrics, ..Availability::of(network) };
        let mut routing = traffic.on_igp(&traffic.demands, &state);
        let was = percent(before.max_utilisation());
        routing.notes.push(format!("{changed} changed; with the network's own, the busiest link is at {was}"));
        routing.notes.extend(stopped);
        let areas = "the search takes the IGP for one area, but the loads are the real IGP's";
        routing.notes.extend((!network.has_plain_igp()).then(|| areas.to_owned()));
        Ok(Routing { metrics: Some(state.metrics), worst_failure: worst_failure(best.score), ..routing })
    }
}

/// The objective, and then what breaks its ties.
type Score = [f64; 2];

fn is_better(one: Score, other: Score) -> bool {
    let is_less = |at: usize| one[at] < other[at] * (1.0 - 1e-9);
    is_less(0) || one[0] <= other[0] * (1.0 + 1e-9) && is_less(1)
}

struct Found {
    score: Score,
    metrics: Vec<Cost>,
}

/// Scores metrics by the real routing and the whole ranking, where the search only has its own view of them.
struct Judge<'a> {
    traffic: &'a Traffic<'a>,
    objective: Objective,
    outages: Vec<Outage>,
}

impl Judge<'_> {
    /// Metrics under which the IGP loses more traffic than with the network's own are worse than any.
    fn score(&self, metrics: &[Cost], control: &Control) -> Result<(Score, Vec<Outage>)> {
        let Traffic { network, all, demands, .. } = self.traffic;
        let state = Availability { metrics: metrics.to_vec(), ..Availability::of(network) };
        let routing = self.traffic.on_igp(demands, &state);
        if !network.has_plain_igp()
            && routing.rejected.len() > self.traffic.on_igp(demands, &Availability::of(network)).rejected.len()
        {
            return Ok(([f64::INFINITY; 2], Vec::new()));
        }
        let intact = self.objective.score(&routing.loads, &routing.capacities);
        if self.objective != Objective::WorstFailure {
            return Ok(([intact, 0.0], Vec::new()));
        }
        let tuned = state.applied_to(network);
        let ranking = Ranking::unsorted(&Traffic::new(&tuned, all), &self.outages, false, &control.quiet())?.sorted();
        let score = [ranking.max_utilisation(), intact];
        Ok((score, ranking.impacts.into_iter().take(search::MOST_WATCHED).map(|impact| impact.outage).collect()))
    }

    fn search(
        &self,
        moves: &Moves<'_>,
        start: Vec<Cost>,
        iterations: u64,
        rng: &mut Rng,
        control: &Control,
    ) -> Option<Found> {
        let mut search = WeightSearch::new(self.traffic, start, self.objective);
        let (mut best, reviews) = (None::<Found>, if self.outages.is_empty() { 1 } else { REVIEWS.min(iterations) });
        let mut candidate = search.metrics.clone();
        for review in 0..=reviews {
            // Without failures a score is quick, so even a search that was stopped gets one.
            let Ok((score, worst)) = self.score(&candidate, control) else { break };
            if best.as_ref().is_none_or(|best| is_better(score, best.score)) {
                if !self.outages.is_empty() {
                    control.set_status(format!("worst failure at {}", percent(score[0])));
                }
                best = Some(Found { score, metrics: candidate });
            }
            if review == reviews {
                break;
            }
            search.watch(&worst);
            let rounds = review * iterations / reviews..(review + 1) * iterations / reviews;
            candidate = search.run(moves, rounds, iterations, rng, control);
        }
        best
    }

    fn drop_needless_changes(&self, best: &mut Found, own: &[Cost], control: &Control) {
        for arc in ArcId::range(own.len()).take_while(|_| !control.should_stop()) {
            let changed = std::mem::replace(&mut best.metrics[arc], own[arc]);
            match (changed != own[arc]).then(|| self.score(&best.metrics, control)) {
                Some(Ok((score, _))) if score[0] <= best.score[0] * (1.0 + 1e-9) => best.score = score,
                _ => best.metrics[arc] = changed,
            }
        }
    }
}
