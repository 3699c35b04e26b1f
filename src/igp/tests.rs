use std::sync::Arc;

use rand::RngExt;

use super::{Player, Recording};
use crate::control::{Control, rng};
use crate::graph::Availability;
use crate::model::{ArcId, Cost, Event, Network, Options, RouterId, Scenario, Schedule};
use crate::testing::{floyd_warshall, random_network};

fn random_scenario(network: &Network, seed: u64) -> Arc<Scenario> {
    let (mut scenario, mut rng) = (Scenario::default(), rng(seed, 0));
    for _ in 0..if network.links.is_empty() { 0 } else { 6 } {
        let (arc, up) = (ArcId::new(rng.random_range(0..network.arcs().len())), rng.random_bool(0.4));
        scenario.then([match rng.random_range(0..3) {
            0 => Event::Link { link: arc.link(), up },
            1 => Event::Router { router: RouterId::new(rng.random_range(0..network.routers.len())), up },
            _ => Event::Metric { arc, metric: Cost::whole(rng.random_range(1..20)) },
        }]);
    }
    Arc::new(scenario)
}

fn recordings(network: &Network, seed: u64) -> Vec<Recording> {
    let options = Options { seed, schedule: Schedule::ALL[seed as usize / 3 % 3], ..Options::default() };
    Recording::of_each_protocol(network, &random_scenario(network, seed), options, &Control::default()).unwrap()
}

#[test]
fn both_protocols_end_at_the_true_shortest_paths() {
    for seed in 0..90 {
        let network = random_network(seed, 2..8);
        let mut state = Availability::of(&network);
        random_scenario(&network, seed)
            .stages
            .iter()
            .flat_map(|stage| &stage.events)
            .for_each(|event| state.apply(event));
        let costs = floyd_warshall(&network, &state);
        for recording in recordings(&network, seed) {
            assert!(recording.converged);
            let routers = network.nodes().filter(|&router| state.router_up[router]);
            for (from, to) in routers.flat_map(|from| network.nodes().map(move |to| (from, to))) {
                let route = recording.end.route(from, to);
                let on_path = |&arc: &ArcId| {
                    network.tail(arc) == from
                        && state.works(&network, arc.link())
                        && state.metrics[arc] + costs[network.head(arc)][to] == costs[from][to]
                };
                let mut hops: Vec<_> = network
                    .arcs()
                    .filter(on_path)
                    .filter(|_| costs[from][to].is_reachable())
                    .map(|arc| network.head(arc))
                    .collect();
                hops.sort_unstable();
                assert_eq!(
                    (route.cost, route.next_hops),
                    (costs[from][to], hops),
                    "seed {seed}, {:?}",
                    recording.options
                );
            }
        }
    }
}

#[test]
fn seeking_back_restores_the_tables() {
    let network = random_network(3, 6..7);
    for recording in recordings(&network, 3) {
        let mut player = Player::new(Arc::new(recording));
        let steps = 0..player.recording.end.step.min(150);
        let mut tables = |step| {
            player.seek(step);
            crate::report::igp::tables_json(&player.machine)
        };
        let forward: Vec<_> = steps.clone().map(&mut tables).collect();
        assert_ne!(forward.first(), forward.last());
        assert!(steps.rev().all(|step| tables(step) == forward[step as usize]));
    }
}

#[test]
fn running_until_a_change_stops_at_each_one() {
    let (network, router) = (random_network(3, 6..7), RouterId::new(1));
    let mut player = Player::new(Arc::new(recordings(&network, 3).pop().unwrap()));
    let mut table = |step| {
        player.seek(step);
        network.nodes().map(|to| player.machine.route(router, to)).collect::<Vec<_>>()
    };
    let first_stage: Vec<_> = (0..15).map(&mut table).collect();
    for from in 0..10 {
        let Some(expected) = (from + 1..15).find(|&step| first_stage[step] != first_stage[step - 1]) else { continue };
        player.seek(from as u64);
        assert_eq!(
            player.clone().next_change(&Control::default(), |changed, _| changed == router),
            Ok(Some(expected as u64))
        );
    }
    assert_ne!(first_stage.first(), first_stage.last());
}
