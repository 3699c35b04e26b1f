//! Loads counted the slow way, one demand at a time, and every algorithm checked against that.

use super::{route, varied};
use crate::catalog::ENGINEERS;
use crate::graph::Availability;
use crate::model::{ArcId, Cost, Demand, Network, RouterId};
use crate::te::Routing;
use crate::testing::floyd_warshall;

fn suits(network: &Network, affinity: u32, arc: ArcId) -> bool {
    affinity == 0 || network.direction(arc).affinity & affinity != 0
}

/// The IGP's loads, and the traffic that it loses between routers that are up.
pub fn recount(network: &Network, demands: &[Demand], state: &Availability) -> (Vec<f64>, f64) {
    fn send(
        network: &Network,
        state: &Availability,
        far: &[Vec<Cost>],
        [at, to]: [RouterId; 2],
        rate: f64,
        loads: &mut [f64],
    ) {
        let is_next = |&arc: &ArcId| {
            network.tail(arc) == at
                && state.works(network, arc.link())
                && state.metrics[arc] + far[network.head(arc)][to] == far[at][to]
        };
        let next: Vec<ArcId> = network.arcs().filter(is_next).collect();
        for &arc in &next {
            loads[arc] += rate / next.len() as f64;
            send(network, state, far, [network.head(arc), to], rate / next.len() as f64, loads);
        }
    }
    let views = [0, 1, 2].map(|affinity| {
        let mut state = state.clone();
        network
            .arcs()
            .filter(|&arc| !suits(network, affinity, arc))
            .for_each(|arc| state.metrics[arc] = Cost::UNREACHABLE);
        (floyd_warshall(network, &state), state)
    });
    let (mut loads, mut lost) = (vec![0.0; network.arcs().len()], 0.0);
    for demand in demands.iter().filter(|demand| state.router_up[demand.from] && state.router_up[demand.to]) {
        let (far, state) = &views[demand.affinity as usize];
        let is_whole = |stops: &Vec<RouterId>| stops.windows(2).all(|leg| far[leg[0]][leg[1]].is_reachable());
        match [[&[demand.from], &demand.waypoints[..], &[demand.to]].concat(), demand.ends().to_vec()]
            .into_iter()
            .find(is_whole)
        {
            Some(stops) => {
                stops.windows(2).for_each(|leg| send(network, state, far, [leg[0], leg[1]], demand.rate, &mut loads));
            }
            None => lost += demand.rate,
        }
    }
    (loads, lost)
}

#[track_caller]
pub fn assert_alike(ours: &[f64], plain: &[f64], what: &str) {
    let is_alike =
        ours.len() == plain.len() && ours.iter().zip(plain).all(|(a, b)| (a - b).abs() <= 1e-7 * (1.0 + b.abs()));
    assert!(is_alike, "{what}:\n{ours:?}\n{plain:?}");
}

fn recount_flows(network: &Network, demands: &[Demand], routing: &Routing) -> Vec<f64> {
    let mut loads = vec![0.0; network.arcs().len()];
    for flow in &routing.flows {
        let (demand, routers) = (&demands[flow.demand], network.routers_on(&flow.path));
        assert!(flow.path.windows(2).all(|pair| network.head(pair[0]) == network.tail(pair[1])));
        assert_eq!([routers[0], routers[flow.path.len()]], demand.ends());
        assert!(flow.path.iter().all(|&arc| suits(network, demand.affinity, arc)));
        flow.path.iter().for_each(|&arc| loads[arc] += flow.bandwidth);
    }
    loads
}

/// Free flow has no paths to add up, but what leaves each router must be what enters it and starts there.
fn assert_conserved(network: &Network, demands: &[Demand], routing: &Routing, what: &str) {
    let (mut sent, mut offered) = (vec![0.0; network.routers.len()], vec![0.0; network.routers.len()]);
    for arc in network.arcs() {
        sent[network.tail(arc)] += routing.loads[arc];
        sent[network.head(arc)] -= routing.loads[arc];
    }
    for (_, demand) in
        demands.iter().enumerate().filter(|(at, _)| routing.rejected.iter().all(|rejected| rejected.0 != *at))
    {
        offered[demand.from] += demand.rate;
        offered[demand.to] -= demand.rate;
    }
    assert!(sent.iter().zip(&offered).all(|(a, b)| (a - b).abs() < 0.01), "{what}: {sent:?} {offered:?}");
}

#[test]
fn every_algorithms_loads_equal_a_plain_recount() {
    for seed in 0..25 {
        let (network, demands) = varied(seed);
        for name in ENGINEERS.iter().map(|engineer| engineer.name()) {
            let settings = match name {
                "igp-weights" => "iterations=300",
                "segment-routing" if seed % 2 == 0 => "waypoints=2 gap=5",
                _ => "",
            };
            let (routing, what) = (route(name, &network, &demands, settings).unwrap(), format!("seed {seed}, {name}"));
            if routing.is_ideal {
                assert_conserved(&network, &demands, &routing, &what);
            } else if routing.flows.is_empty() {
                let (mut kept, mut steered) = (network.clone(), demands.clone());
                routing.commit(&mut kept, &mut steered);
                let (loads, lost) = recount(&kept, &steered, &Availability::of(&kept));
                assert_alike(&routing.loads, &loads, &what);
                assert_alike(&[routing.rejected.iter().map(|rejected| demands[rejected.0].rate).sum()], &[lost], &what);
            } else {
                assert_alike(&routing.loads, &recount_flows(&network, &demands, &routing), &what);
            }
        }
    }
}

#[test]
fn every_algorithm_keeps_a_demand_off_the_links_that_do_not_suit_it() {
    for seed in 0..15 {
        let (network, demands) = varied(seed);
        let demands: Vec<Demand> = demands.into_iter().map(|demand| Demand { affinity: 2, ..demand }).collect();
        for name in ENGINEERS.iter().map(|engineer| engineer.name()) {
            let loads = route(name, &network, &demands, if name == "igp-weights" { "iterations=200" } else { "" })
                .unwrap()
                .loads;
            assert!(network.arcs().all(|arc| suits(&network, 2, arc) || loads[arc] == 0.0), "seed {seed}, {name}");
        }
    }
}
