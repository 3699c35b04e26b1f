mod failures;
mod lsps;
mod plain;
mod protection;
mod searches;

use rand::RngExt;

use super::{Ledger, Routing, run};
use crate::catalog::ENGINEERS;
use crate::control::{Control, Values, rng};
use crate::graph::lp::{Method, Program, Sense};
use crate::model::{ArcId, Cost, Demand, Direction, Link, Network, RouterId};
use crate::testing::{network, random_network, set};

fn route(name: &str, network: &Network, demands: &[Demand], settings: &str) -> crate::Result<Routing> {
    let engineer = *ENGINEERS.iter().find(|engineer| engineer.name() == name).unwrap();
    run(engineer, network, demands, &set(Values::defaults(&engineer.parameters()), settings), &Control::default())
}

/// A connected network, and more traffic than it holds.
fn instance(seed: u64) -> (Network, Vec<Demand>) {
    let (network, mut rng) = (random_network(seed * 5, 3..7), rng(seed, 0));
    let size = network.routers.len();
    let demand = |_| {
        let from = rng.random_range(0..size);
        let to = (from + rng.random_range(1..size)) % size;
        let demand = Demand::new(RouterId::new(from), RouterId::new(to), f64::from(rng.random_range(20..500)));
        Demand { weight: f64::from(rng.random_range(1..4)), least: f64::from(rng.random_range(0..10)), ..demand }
    };
    (network, (0..8).map(demand).collect())
}

/// Up to a dozen routers, with coloured and parallel links, risk groups, and demands of which some have an affinity.
fn varied(seed: u64) -> (Network, Vec<Demand>) {
    let (mut network, mut rng) = (random_network(seed, 4..12), rng(seed, 3));
    for _ in 0..network.routers.len() / 2 {
        let [a, b] = [(); 2].map(|()| RouterId::new(rng.random_range(0..network.routers.len())));
        let way = Direction { capacity: Some(400.0), ..Direction::new(Cost::whole(rng.random_range(1..4))) };
        network.links.extend((a != b).then(|| Link::new(a, b, way)));
    }
    for arc in network.arcs() {
        network.direction_mut(arc).affinity = [1, 2, 3, 3, 3][rng.random_range(0..5)];
        network
            .direction_mut(arc)
            .risks
            .extend(rng.random_bool(0.15).then(|| format!("duct {}", rng.random_range(0..2))));
    }
    let demands = super::gravity_demands(&network, 0.9, 30, seed).into_iter();
    (network, demands.map(|demand| Demand { affinity: [0, 0, 1, 2][rng.random_range(0..4)], ..demand }).collect())
}

fn between(network: &Network, from: &str, to: &str, rate: f64) -> Demand {
    Demand::new(network.find(from).unwrap(), network.find(to).unwrap(), rate)
}

fn with_capacity(links: &str, capacity: f64) -> Network {
    let mut network = network(links);
    network.arcs().for_each(|arc| network.direction_mut(arc).capacity = Some(capacity));
    network
}

fn simple_paths(network: &Network, from: RouterId, to: RouterId, seen: &[RouterId]) -> Vec<Vec<ArcId>> {
    if from == to {
        return vec![Vec::new()];
    }
    let onward = network.arcs().filter(|&arc| network.tail(arc) == from && !seen.contains(&network.head(arc)));
    let extend = |arc: ArcId| {
        simple_paths(network, network.head(arc), to, &[seen, &[from]].concat())
            .into_iter()
            .map(move |rest| [vec![arc], rest].concat())
    };
    onward.flat_map(extend).collect()
}

#[test]
fn no_link_is_over_reserved_and_tearing_down_restores_the_state() {
    for seed in 0..20 {
        let (before, demands) = instance(seed);
        for name in ["cspf", "mira", "fair", "fair-bounded", "fair-multipath", "fair-multipath-bounded"] {
            let mut network = before.clone();
            route(name, &network, &demands, "").unwrap().commit(&mut network, &mut demands.clone());
            network.lsps.iter_mut().for_each(|lsp| lsp.rider = None);
            route("cspf", &network, &demands, "").unwrap().commit(&mut network, &mut demands.clone());
            for arc in network.arcs() {
                let load: f64 =
                    network.lsps.iter().filter(|lsp| lsp.path.contains(&arc)).map(|lsp| lsp.bandwidth).sum();
                assert!(load <= network.direction(arc).capacity.unwrap() * (1.0 + 1e-9), "seed {seed}, {name}");
            }
            assert_ne!(Ledger::new(&network).reserved, Ledger::new(&before).reserved);
            // Nothing but the LSPs has changed, so tearing them down restores the state.
            assert_eq!(Network { lsps: Vec::new(), ..network }, before);
        }
    }
}

#[test]
fn cspf_equals_brute_force() {
    for seed in 0..150 {
        let ((network, demands), mut rng) = (instance(seed), rng(seed, 1));
        let [via, avoid] = [(); 2]
            .map(|()| Some(&network.links[rng.random_range(0..network.links.len())]).filter(|_| rng.random_bool(0.4)));
        let setting = |name, link: Option<&crate::model::Link>| {
            link.map_or(String::new(), |link| format!(" {name}={}", crate::text::join(network.names(&link.ends), ",")))
        };
        let uses = |path: &[ArcId], link: &crate::model::Link| {
            path.iter().any(|arc| network.links[arc.link()].ends == link.ends)
        };
        let allowed = |path: &Vec<ArcId>| {
            path.iter().all(|&arc| network.direction(arc).capacity >= Some(demands[0].rate))
                && via.is_none_or(|link| uses(path, link))
                && avoid.is_none_or(|link| !uses(path, link))
        };
        for metric in ["weight", "hops"] {
            let length = |arc: &ArcId| if metric == "hops" { 1 } else { network.direction(*arc).metric.billionths() };
            let cost = |path: &Vec<ArcId>| path.iter().map(length).sum::<u64>();
            let best = simple_paths(&network, demands[0].from, demands[0].to, &[])
                .iter()
                .filter(|path| allowed(path))
                .map(cost)
                .min();
            let settings = format!("metric={metric}{}{}", setting("via", via), setting("avoid", avoid));
            let flows =
                route("cspf", &network, &demands[..1], &settings).map(|routing| routing.flows).unwrap_or_default();
            assert_eq!(flows.first().map(|flow| cost(&flow.path)), best, "seed {seed}, {settings}");
            assert!(flows.iter().all(|flow| allowed(&flow.path)));
        }
    }
}

/// The most that one demand could get, if those that have no more than it keep what they have.
fn most_for(network: &Network, paths: &[Vec<Vec<ArcId>>], floors: &[f64], favoured: usize) -> f64 {
    let mut program = Program::default();
    let mut variables = |(at, paths): (usize, &Vec<Vec<ArcId>>)| -> Vec<_> {
        paths.iter().map(|path| (program.variable(-f64::from(at == favoured)), path.clone())).collect()
    };
    let flows: Vec<_> = paths.iter().enumerate().map(&mut variables).collect();
    for (own, floor) in flows.iter().zip(floors) {
        program.require(own.iter().map(|flow| (flow.0, 1.0)), Sense::AtLeast, floor * (1.0 - 1e-7));
    }
    for arc in network.arcs() {
        let crossing = flows.iter().flatten().filter(|flow| flow.1.contains(&arc)).map(|flow| (flow.0, 1.0));
        program.require(crossing, Sense::AtMost, network.direction(arc).capacity.unwrap());
    }
    let optimum = program.solve(Method::Simplex, &Control::default()).unwrap().unwrap();
    flows[favoured].iter().map(|flow| optimum.values[flow.0]).sum()
}

#[test]
fn no_demand_can_gain_without_a_loss_to_one_that_has_no_more() {
    for seed in 0..15 {
        let (network, demands) = instance(seed);
        for name in ["fair", "fair-bounded", "fair-multipath", "fair-multipath-bounded"] {
            let (multipath, bounded) = (name.contains("multipath"), name.contains("bounded"));
            let routing = route(name, &network, &demands, if multipath { "paths=30" } else { "" }).unwrap();
            let usable = |(at, demand): (usize, &Demand)| {
                let own = routing.flows.iter().filter(|flow| flow.demand == at).map(|flow| flow.path.clone());
                if multipath { simple_paths(&network, demand.from, demand.to, &[]) } else { own.collect() }
            };
            let paths: Vec<_> = demands.iter().enumerate().map(usable).collect();
            let level = |at: usize| routing.shares[at].rate / if bounded { demands[at].weight } else { 1.0 };
            for (at, demand) in demands.iter().enumerate() {
                let floor = |other: usize| {
                    if level(other) <= level(at) * 1.001 {
                        routing.shares[other].rate
                    } else {
                        demands[other].least * f64::from(bounded)
                    }
                };
                let most = most_for(&network, &paths, &(0..demands.len()).map(floor).collect::<Vec<_>>(), at);
                let most = if bounded { most.min(demand.upper_bound()) } else { most };
                assert!(
                    (most - routing.shares[at].rate).abs() < 0.1,
                    "seed {seed}, {name}: {most} for {:?}",
                    routing.shares[at]
                );
            }
        }
    }
}

#[test]
fn the_optimum_bounds_the_weight_search_which_bounds_ecmp() {
    for seed in 0..10 {
        let (network, demands) = instance(seed);
        let [optimum, tuned, plain] = ["optimal-flow", "igp-weights", "ecmp"]
            .map(|name| route(name, &network, &demands, "").unwrap().max_utilisation());
        assert!(optimum <= tuned + 1e-6 && tuned <= plain + 1e-9, "seed {seed}: {optimum} {tuned} {plain}");
    }
}

#[test]
fn ecmp_splits_evenly_at_each_hop() {
    let network = network("S-A S-B A-C A-D B-E C-T D-T E-T");
    let routing =
        route("ecmp", &network, &[Demand::new(network.find("S").unwrap(), network.find("T").unwrap(), 8.0)], "")
            .unwrap();
    assert_eq!(routing.loads.iter().step_by(2).copied().collect::<Vec<_>>(), [4.0, 4.0, 2.0, 2.0, 4.0, 2.0, 2.0, 4.0]);
}

#[test]
fn an_impossible_bound_is_named() {
    let (network, mut demands) = instance(0);
    demands[0] = Demand { least: 1e6, rate: 2e6, ..demands[0].clone() };
    for name in ["fair-bounded", "fair-multipath-bounded"] {
        assert!(
            route(name, &network, &demands, "").unwrap_err().to_string().contains(&demands[0].name(&network)),
            "{name}"
        );
    }
}

#[test]
fn a_path_found_while_stopping_is_not_returned() {
    let ((network, demands), control) = (instance(0), Control::default());
    let values = Values::defaults(&[super::in_turn::ORDER]);
    let stop = |_: &Ledger<'_>, _: &[f64], _: &super::Need<'_>| {
        control.cancel();
        Ok(Vec::new())
    };
    assert!(
        super::in_turn::place_each(&super::Traffic::new(&network, &demands[..1]), &values, None, &control, stop)
            .is_err()
    );
}

/// Capacities from nothing to 400G side by side, and demands from 1k to 100G.
fn far_ranging(seed: u64) -> (Network, Vec<Demand>) {
    const CAPACITIES: [f64; 9] = [0.0, 0.064, 1.544, 45.0, 155.0, 1e3, 1e4, 1e5, 4e5];
    let ((mut network, mut demands), mut rng) = (instance(seed), rng(seed, 2));
    for arc in network.arcs() {
        network.direction_mut(arc).capacity = Some(CAPACITIES[rng.random_range(0..CAPACITIES.len())]);
    }
    for demand in &mut demands {
        *demand = Demand::new(demand.from, demand.to, 10f64.powf(rng.random_range(-3.0..5.0)));
    }
    (network, demands)
}

/// The least maximum utilisation by another program and another solver: the simplex method over whole paths.
fn optimum_over_paths(network: &Network, demands: &[Demand], near: f64) -> f64 {
    let capacity = |arc: ArcId| network.direction(arc).capacity.unwrap();
    let (mut program, mut on_arc) = (Program::default(), vec![Vec::new(); network.arcs().len()]);
    let peak = program.variable(1.0);
    for demand in demands {
        let mut paths = simple_paths(network, demand.from, demand.to, &[]);
        paths.retain(|path| path.iter().all(|&arc| capacity(arc) > 0.0));
        let shares: Vec<usize> = paths.iter().map(|_| program.variable(0.0)).collect();
        for (path, &share) in paths.iter().zip(&shares) {
            for &arc in path {
                on_arc[arc].push((share, demand.rate / capacity(arc) / near));
            }
        }
        if !paths.is_empty() {
            program.require(shares.iter().map(|&share| (share, 1.0)), Sense::Equal, 1.0);
        }
    }
    for terms in on_arc {
        program.require(terms.into_iter().chain([(peak, -1.0)]), Sense::AtMost, 0.0);
    }
    program.solve(Method::Simplex, &Control::default()).unwrap().unwrap().values[peak] * near
}

#[test]
fn the_optimal_flow_is_the_optimum_with_capacities_from_0_to_400g() {
    for seed in 0..200 {
        let (network, demands) = far_ranging(seed);
        let routing = route("optimal-flow", &network, &demands, "").unwrap();
        let (found, bound) = (routing.max_utilisation(), routing.lower_bound.unwrap());
        let optimum = optimum_over_paths(&network, &demands, found.max(1e-12));
        assert!(routing.notes.is_empty(), "seed {seed}: {:?} for {found}", routing.notes);
        assert!(
            (found - optimum).abs() <= optimum * 2e-4 && bound <= optimum * 1.0001,
            "seed {seed}: {found} {optimum}"
        );
    }
}

#[test]
fn fair_shares_over_several_paths_hold_with_capacities_from_0_to_400g() {
    for (seed, name) in (0..60).zip(["fair-multipath", "fair-multipath-bounded"].into_iter().cycle()) {
        let (network, demands) = far_ranging(seed);
        let routing = route(name, &network, &demands, "paths=30").unwrap();
        assert!(
            routing.notes.is_empty() && routing.max_utilisation() <= 1.0 + 1e-9,
            "seed {seed}: {:?}",
            routing.notes
        );
        let paths: Vec<_> = demands.iter().map(|demand| simple_paths(&network, demand.from, demand.to, &[])).collect();
        let rates: Vec<f64> = routing.shares.iter().map(|share| share.rate).collect();
        for (at, &rate) in rates.iter().enumerate() {
            let floors: Vec<f64> = rates.iter().map(|&other| if other <= rate * 1.001 { other } else { 0.0 }).collect();
            let bound = if name.ends_with("bounded") { demands[at].upper_bound() } else { f64::INFINITY };
            let most = most_for(&network, &paths, &floors, at).min(bound);
            assert!((most - rate).abs() <= rate * 2e-3 + 1e-6, "seed {seed}, {name}: {most} for {rate}");
        }
    }
}
