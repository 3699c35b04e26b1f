//! Networks and plain answers for the tests.

use std::ops::Range;

use rand::RngExt;

use crate::control::{Values, rng};
use crate::graph::Availability;
use crate::model::{Cost, Direction, Link, Network, Router, RouterId};

/// A network from links as `A-B B-C:5`, where 5 is the metric.
pub fn network(links: &str) -> Network {
    let mut network = Network::new("test");
    for word in links.split_whitespace() {
        let (ends, metric) = word.split_once(':').unwrap_or((word, "1"));
        let mut router = |name: &str| network.find(name).unwrap_or_else(|_| network.add_router(Router::new(name)));
        let (a, b) = ends.split_once('-').map(|(a, b)| (router(a), router(b))).unwrap();
        network.add_link(Link::new(a, b, Direction::new(Cost::whole(metric.parse().unwrap()))));
    }
    network.number_routers();
    network
}

/// Small metrics make ties. One seed in three is asymmetric, and one in five may be disconnected.
pub fn random_network(seed: u64, routers: Range<usize>) -> Network {
    let (mut rng, mut network) = (rng(seed, 99), Network::new("random"));
    let (size, largest) = (rng.random_range(routers), [3, 10, 1000][rng.random_range(0..3)]);
    let mut pairs = Vec::new();
    for index in 0..size {
        network.add_router(Router::new(format!("R{index}")));
        if index > 0 && (seed % 5 != 4 || rng.random_bool(0.8)) {
            pairs.push((rng.random_range(0..index), index));
        }
    }
    for _ in 0..rng.random_range(0..=size) {
        let (a, b) = (rng.random_range(0..size), rng.random_range(0..size));
        pairs.extend((a < b && !pairs.contains(&(a, b))).then_some((a, b)));
    }
    for (a, b) in pairs {
        let capacity = Some(100.0 * f64::from(rng.random_range(1..10)));
        let way = Direction { capacity, ..Direction::new(Cost::whole(rng.random_range(1..=largest))) };
        let mut link = Link::new(RouterId::new(a), RouterId::new(b), way);
        if seed % 3 == 2 {
            link.directions[1].metric = Cost::whole(rng.random_range(1..=largest));
        }
        network.add_link(link);
    }
    network.number_routers();
    network
}

/// The same, with about half of the routers as border routers.
pub fn random_bordered(seed: u64, routers: Range<usize>) -> Network {
    let (mut network, mut rng) = (random_network(seed, routers), rng(seed, 98));
    let borders: Vec<_> = network.nodes().filter(|router| router.index() == 0 || rng.random_bool(0.5)).collect();
    network.set_borders(&borders);
    network
}

pub fn floyd_warshall(network: &Network, state: &Availability) -> Vec<Vec<Cost>> {
    let mut costs = vec![vec![Cost::UNREACHABLE; network.routers.len()]; network.routers.len()];
    for router in network.nodes() {
        costs[router][router] = Cost::ZERO;
    }
    for arc in network.arcs().filter(|arc| state.works(network, arc.link())) {
        let known = &mut costs[network.tail(arc)][network.head(arc)];
        *known = state.metrics[arc].min(*known);
    }
    for via in network.nodes() {
        for from in network.nodes() {
            for to in network.nodes() {
                costs[from][to] = costs[from][to].min(costs[from][via] + costs[via][to]);
            }
        }
    }
    costs
}

/// `values`, with settings as `a=1 b=2`.
pub fn set(mut values: Values, settings: &str) -> Values {
    values.set_all(settings.split_whitespace().map(|pair| pair.split_once('=').unwrap())).unwrap();
    values
}

/// Each pair of routers has no session, or one of the three kinds, by the digits of `code` in base 4.
pub fn design_from_code(network: &Network, mut code: u64) -> Vec<crate::model::Session> {
    use crate::model::Session;
    let pairs = network.nodes().flat_map(|b| RouterId::range(b.index()).map(move |a| (a, b)));
    let session = |(a, b)| {
        let digit = code % 4;
        code /= 4;
        [None, Some(Session::peer(a, b)), Some(Session::client(a, b)), Some(Session::client(b, a))][digit as usize]
            .clone()
    };
    pairs.filter_map(session).collect()
}
