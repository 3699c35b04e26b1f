use super::plain::recount;
use super::{instance, route, varied};
use crate::control::{Control, Values};
use crate::graph::Availability;
use crate::graph::lp::{Method, Program, Sense};
use crate::model::{Cost, Demand, Network, RouterId};
use crate::te::{Deployed, Ledger, Matrices, OptimalFlow, SegmentRouting, optimal_flow, peak};

fn loads_of(network: &Network, demand: &Demand, waypoint: Option<RouterId>) -> Vec<f64> {
    recount(network, &[Demand { waypoints: Vec::from_iter(waypoint), ..demand.clone() }], &Availability::of(network)).0
}

/// For each demand, the loads of going straight, and of each waypoint.
fn options(network: &Network, demands: &[Demand]) -> Vec<Vec<Vec<f64>>> {
    let waypoints = |demand: &Demand| {
        [None]
            .into_iter()
            .chain(network.nodes().filter(|router| !demand.ends().contains(router)).map(Some))
            .collect::<Vec<_>>()
    };
    demands
        .iter()
        .map(|demand| waypoints(demand).into_iter().map(|waypoint| loads_of(network, demand, waypoint)).collect())
        .collect()
}

#[test]
fn segment_routing_equals_brute_force_in_its_load_and_in_how_few_it_steers() {
    fn best(options: &[Vec<Vec<f64>>], loads: &[f64], capacities: &[f64]) -> (f32, usize) {
        let Some((first, rest)) = options.split_first() else { return (peak(loads, capacities) as f32, 0) };
        let with = |(at, own): (usize, &Vec<f64>)| {
            let (used, steered) =
                best(rest, &loads.iter().zip(own).map(|(a, b)| a + b).collect::<Vec<_>>(), capacities);
            (used, steered + usize::from(at > 0))
        };
        first.iter().enumerate().map(with).reduce(|a, b| if b < a { b } else { a }).unwrap()
    }
    fn least_steered(options: &[Vec<Vec<f64>>], loads: &[f64], capacities: &[f64], most: f64) -> usize {
        let Some((first, rest)) = options.split_first() else {
            return if peak(loads, capacities) <= most { 0 } else { 99 };
        };
        let with = |(at, own): (usize, &Vec<f64>)| {
            usize::from(at > 0)
                + least_steered(rest, &loads.iter().zip(own).map(|(a, b)| a + b).collect::<Vec<_>>(), capacities, most)
        };
        first.iter().enumerate().map(with).min().unwrap()
    }
    for seed in 0..40 {
        let (network, demands) = instance(seed);
        let routing = route("segment-routing", &network, &demands[..5], "gap=0").unwrap();
        let (options, idle) = (options(&network, &demands[..5]), vec![0.0; routing.loads.len()]);
        let optimum = f64::from(best(&options, &idle, &routing.capacities).0);
        assert!(
            (routing.max_utilisation() - optimum).abs() < 1e-5,
            "seed {seed}: {} {optimum}",
            routing.max_utilisation()
        );
        let steered = routing.waypoints.iter().flatten().filter(|waypoints| !waypoints.is_empty()).count();
        assert_eq!(steered, least_steered(&options, &idle, &routing.capacities, optimum + 1e-5), "seed {seed}");
    }
}

#[test]
fn the_bound_of_segment_routing_is_just_below_the_split_program() {
    for seed in 0..15 {
        let (network, demands) = varied(seed);
        let (routing, mut program) =
            (route("segment-routing", &network, &demands, "gap=50").unwrap(), Program::default());
        let (top, mut rows) = (program.variable(1.0), vec![Vec::new(); routing.loads.len()]);
        for own in options(&network, &demands) {
            let shares: Vec<usize> = own.iter().map(|_| program.variable(0.0)).collect();
            program.require(shares.iter().map(|&share| (share, 1.0)), Sense::Equal, 1.0);
            for (share, loads) in shares.into_iter().zip(own) {
                network.arcs().for_each(|arc| rows[arc].push((share, loads[arc] / routing.capacities[arc])));
            }
        }
        for row in rows {
            _ = program.require(row.into_iter().chain([(top, -1.0)]), Sense::AtMost, 0.0);
        }
        let optimum = program.solve(Method::Simplex, &Control::default()).unwrap().unwrap().values[top];
        let bound = routing.lower_bound.unwrap();
        assert!((optimum * 0.99..=optimum * (1.0 + 1e-6)).contains(&bound), "seed {seed}: {bound} {optimum}");
    }
}

#[test]
fn balancing_alone_brackets_the_optimal_flow() {
    for seed in 0..30 {
        let (network, demands) = varied(seed);
        let exact = route("optimal-flow", &network, &demands, "").unwrap().max_utilisation();
        let near = optimal_flow::solve(Ledger::new(&network), &demands, optimal_flow::NEAR, &Control::default());
        let (bound, reached) = (near.lower_bound.unwrap(), near.max_utilisation());
        assert!(
            bound <= exact * (1.0 + 1e-9) && exact <= reached * 1.0001 && reached <= bound * 1.005,
            "seed {seed}: {bound} {exact} {reached}"
        );
    }
}

#[test]
fn a_search_that_is_stopped_at_once_still_routes_everything() {
    let ((network, demands), control) = (instance(3), Control::default());
    control.cancel();
    for engineer in [&OptimalFlow as &dyn crate::te::Engineer, &SegmentRouting, &crate::te::IgpWeights] {
        let routing =
            crate::te::run(engineer, &network, &demands, &Values::defaults(&engineer.parameters()), &control).unwrap();
        assert!(
            routing.rejected.is_empty()
                && routing.loads.iter().sum::<f64>() >= demands.iter().map(|demand| demand.rate).sum()
        );
        assert!(routing.notes.concat().contains("cancelled"), "{}: {:?}", engineer.name(), routing.notes);
    }
}

fn with_small_metrics(seed: u64) -> (Network, Vec<Demand>) {
    let (mut network, demands) = varied(seed);
    for arc in network.arcs() {
        let metric = &mut network.direction_mut(arc).metric;
        *metric = Cost::whole(metric.value() as u32 % 3 + 1);
    }
    (network, demands)
}

fn single_changes(network: &Network) -> impl Iterator<Item = Network> {
    network.arcs().flat_map(|arc| (1..=10).map(move |metric| (arc, metric))).map(|(arc, metric)| {
        let mut changed = network.clone();
        changed.direction_mut(arc).metric = Cost::whole(metric);
        changed
    })
}

#[test]
fn one_changed_metric_is_as_good_as_the_best_of_all_single_changes() {
    for seed in 0..25 {
        let (network, demands) = with_small_metrics(seed);
        let routing = route("igp-weights", &network, &demands, "changes=1 iterations=3000").unwrap();
        let used = |changed: Network| route("ecmp", &changed, &demands, "").unwrap().max_utilisation();
        let best = single_changes(&network).map(used).fold(f64::INFINITY, f64::min);
        assert!(routing.max_utilisation() <= best + 1e-9, "seed {seed}: {} {best}", routing.max_utilisation());
        let own = Availability::of(&network).metrics;
        assert!(routing.metrics.unwrap().iter().zip(&own).filter(|(new, old)| new != old).count() <= 1);
    }
}

#[test]
fn a_metric_against_failures_is_as_good_as_the_best_single_change_by_the_ranking() {
    let mut improved = 0;
    for seed in 0..10 {
        let (network, demands) = with_small_metrics(seed);
        let settings = "objective=worst-failure failures=links iterations=1500 changes=1";
        let routing = route("igp-weights", &network, &demands, settings).unwrap();
        let worst = |deployed: Deployed| {
            deployed.rank("links".parse().unwrap(), Matrices::InView, &Control::default()).unwrap().max_utilisation()
        };
        let ranked =
            [Deployed::as_saved(&network, &demands), Deployed::of("tuned", &routing, &network, &demands)].map(worst);
        super::plain::assert_alike(&routing.worst_failure.unwrap(), &ranked, &format!("seed {seed}"));
        let best = single_changes(&network)
            .map(|changed| worst(Deployed::as_saved(&changed, &demands)))
            .fold(ranked[0], f64::min);
        assert!(ranked[1] <= best + 1e-9, "seed {seed}: {ranked:?} {best}");
        improved += usize::from(ranked[1] < ranked[0] * 0.99);
    }
    assert!(improved > 0);
}
