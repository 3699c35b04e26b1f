//! Segment routing: a demand may be sent through a few waypoints, and between them takes the IGP's paths.

mod search;
mod table;

use std::collections::BTreeSet;

use self::search::{Search, Steering};
use self::table::{AnyWaypoints, Steerable, Table};
use super::balance::balance;
use super::forwarding::Forwarding;
use super::{Control, Demand, Engineer, Parameter, Result, Routing, Traffic, Values, peak};
use crate::control::rng;
use crate::graph::Availability;
use crate::text::{count, percent};

/// How near to the best split routing its bound is proved to be.
const BOUND_GAP: f64 = 4e-3;
/// The lists of waypoints that one unit of effort looks at.
const WORK: u64 = 4_000_000;

pub struct SegmentRouting;

impl Engineer for SegmentRouting {
    fn name(&self) -> &'static str {
        "segment-routing"
    }

    fn summary(&self) -> &'static str {
        "Sends a few demands through waypoints, over the IGP's paths, to unload the busiest link. Stop it at any time."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::integer("waypoints", 0, 8, "1", "The most for one demand."),
            Parameter::real(
                "gap",
                0.0,
                1000.0,
                "1",
                "Within this percentage of the bound is good enough. More steers fewer demands.",
            ),
            Parameter::integer("effort", 1, 1_000_000, "5", "How long to search, if the gap is not reached."),
            Parameter::SEED,
        ]
    }

    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing> {
        let (network, state) = (traffic.network, Availability::of(traffic.network));
        let (most_waypoints, gap, effort): (usize, f64, u64) =
            (values.get("waypoints")?, values.get("gap")?, values.get("effort")?);
        let (forwarding, background) = (Forwarding::new(network, &state), traffic.routing());
        let affinities: BTreeSet<u32> = traffic.demands.iter().map(|demand| demand.affinity).collect();
        control.begin("listing the segments", 0);
        let tables =
            affinities.iter().map(|&own| Table::new(&forwarding, own, affinities.len())).collect::<Result<Vec<_>>>()?;
        let steerable = |(at, demand): (usize, &'_ Demand)| {
            let table = tables.iter().find(|table| table.affinity == demand.affinity)?;
            (demand.rate > 0.0 && table.joins(demand.from, demand.to)).then_some(Steerable {
                at,
                demand: &traffic.demands[at],
                table,
            })
        };
        let mut demands: Vec<Steerable<'_>> = traffic.demands.iter().enumerate().filter_map(steerable).collect();
        demands.sort_by_key(|steerable| (steerable.demand.affinity, steerable.demand.to));
        let problem = Problem {
            demands: &demands,
            background: &background.loads,
            capacities: &background.capacities,
            most_waypoints,
        };
        let direct = Steering::direct(&demands, &background.loads);
        let before = percent(peak(&direct.loads, &background.capacities));
        let (best, bound) = problem.solve(direct, gap / 100.0, effort * WORK, values.get("seed")?, control);

        let mut steered: Vec<Demand> =
            traffic.demands.iter().map(|demand| Demand { waypoints: Vec::new(), ..demand.clone() }).collect();
        demands.iter().zip(&best.waypoints).for_each(|(own, waypoints)| steered[own.at].waypoints = waypoints.to_vec());
        let mut routing = traffic.on_igp(&steered, &state);
        routing
            .notes
            .push(format!("{} steered; with none, the busiest link is at {before}", count(best.steered(), "demand")));
        routing
            .notes
            .extend(control.check().err().map(|error| format!("{error}: these are the best waypoints so far")));
        let waypoints = Some(steered.into_iter().map(|demand| demand.waypoints).collect());
        Ok(Routing { waypoints, lower_bound: Some(bound.min(routing.max_utilisation())), ..routing })
    }
}

struct Problem<'a> {
    demands: &'a [Steerable<'a>],
    background: &'a [f64],
    capacities: &'a [f64],
    most_waypoints: usize,
}

impl Problem<'_> {
    /// What no choice of waypoints gets below, even if each demand could be split among several.
    fn bound(&self, control: &Control) -> f64 {
        let rates: Vec<f64> = self.demands.iter().map(|steerable| steerable.demand.rate).collect();
        let mut ways = AnyWaypoints { demands: self.demands, waypoints: self.most_waypoints };
        balance(&mut ways, &rates, [self.background, self.capacities], BOUND_GAP, control).bound
    }

    /// The best steering and the bound. Of those within the gap, the best is the one that steers fewest.
    fn solve(&self, direct: Steering, gap: f64, work: u64, seed: u64, control: &Control) -> (Steering, f64) {
        let used = |steering: &Steering| peak(&steering.loads, self.capacities);
        if self.demands.is_empty() || self.most_waypoints == 0 {
            let only = used(&direct);
            return (direct, only);
        }
        let (mut search, mut rng) =
            (Search::new(self.demands, self.capacities, self.most_waypoints, direct.clone()), rng(seed, 0));
        // The first pass runs beside the bound, so that a stop finds both under way. It keeps each step forward.
        let mut steps = vec![direct];
        let first_pass = || {
            search.pass(false, &mut rng, control, |now| {
                if steps.last().is_some_and(|last| used(now) < used(last)) {
                    control.set_status(format!("busiest link at {}", percent(used(now))));
                    steps.push(now.clone());
                }
                true
            });
        };
        let ((), bound) = rayon::join(first_pass, || self.bound(&control.quiet()));
        let enough = bound * (1.0 + gap);
        let merit = |steering: &Steering| (used(steering).max(enough) as f32, steering.steered());
        let pruned = |steering: &Steering| {
            let mut pruned = steering.clone();
            pruned.prune(self.demands, self.capacities, used(steering).max(enough) * (1.0 + 1e-9));
            pruned
        };
        let first_enough = steps.iter().position(|step| used(step) <= enough).unwrap_or(steps.len() - 1);
        let mut best = pruned(&steps[first_enough]);
        // Once within the gap, a small problem gets a few more passes, which may find an answer that steers fewer.
        let mut passes_left = 200;
        while search.work < work && passes_left > 0 && !control.should_stop() && merit(&best) > (enough as f32, 0) {
            let is_enough = used(&best) <= enough;
            if is_enough && search.work > WORK / 4 {
                break;
            }
            control.set_progress(search.work, work);
            passes_left -= if is_enough { 20 } else { 1 };
            search.now = best.clone();
            search.pass(true, &mut rng, control, |now| {
                if merit(now).0 <= merit(&best).0 {
                    let candidate = pruned(now);
                    if merit(&candidate) < merit(&best) {
                        control.set_status(format!(
                            "busiest link at {}, and at least {}",
                            percent(used(&candidate)),
                            percent(bound)
                        ));
                        best = candidate;
                    }
                }
                used(now) > enough
            });
        }
        if best.steered() > 1 {
            control.set_status(format!("busiest link at {}: trying to steer fewer", percent(used(&best))));
            search.now = steps.swap_remove(0);
            let fewer = search.press_down(used(&best).max(enough), &mut rng, control).then(|| pruned(&search.now));
            best = fewer.filter(|fewer| merit(fewer) < merit(&best)).unwrap_or(best);
        }
        (best, bound)
    }
}
