//! Synthetic router-level topologies. All are connected.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::control::{Control, Rng};
use crate::error::Result;
use crate::model::{Cost, Direction, Link, Network, Position, Projection, Role, Router, RouterId};

/// The side of the square that routers are scattered in.
const SIDE: f64 = 1000.0;

fn with_routers(name: String, positions: impl IntoIterator<Item = Option<Position>>) -> Network {
    let mut network = Network { projection: Projection::Plane, ..Network::new(name) };
    for (number, position) in (1u32..).zip(positions) {
        let position =
            position.map(|at| Position { x: (at.x * 100.0).round() / 100.0, y: (at.y * 100.0).round() / 100.0 });
        network.add_router(Router { position, ..Router::new(format!("R{number}")) });
    }
    network.number_routers();
    network
}

fn connect(network: &mut Network, a: usize, b: usize, metric: f64, gigabits: f64) {
    let direction =
        Direction { capacity: Some(gigabits * 1000.0), ..Direction::new(Cost::whole(metric.round().max(1.0) as u32)) };
    network.add_link(Link::new(RouterId::new(a), RouterId::new(b), direction));
}

fn scatter(count: usize, rng: &mut Rng) -> Vec<Position> {
    (0..count).map(|_| Position { x: rng.random_range(0.0..SIDE), y: rng.random_range(0.0..SIDE * 0.6) }).collect()
}

fn on_circle(centre: Position, radius: f64, turn: f64) -> Position {
    Position { x: centre.x + radius * (turn * TAU).cos(), y: centre.y + radius * (turn * TAU).sin() }
}

/// The `count` points before `at` that are nearest to it.
fn nearest_earlier(points: &[Position], at: usize, count: usize) -> Vec<usize> {
    let mut earlier: Vec<(f64, usize)> = (0..at).map(|other| (points[at].distance(points[other]), other)).collect();
    if earlier.len() > count {
        earlier.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        earlier.truncate(count);
    }
    earlier.sort_by_key(|pair| pair.1);
    earlier.into_iter().map(|pair| pair.1).collect()
}

pub fn ring(routers: usize) -> Network {
    let places = (0..routers).map(|at| Some(on_circle(Position::default(), SIDE, at as f64 / routers as f64)));
    let mut network = with_routers(format!("ring-{routers}"), places);
    (0..if routers > 2 { routers } else { routers - 1 })
        .for_each(|at| connect(&mut network, at, (at + 1) % routers, 1.0, 10.0));
    network
}

/// Rows of `width` routers, the last of which may be short.
pub fn grid(routers: usize, width: usize) -> Network {
    let places = (0..routers).map(|at| Some(Position { x: (at % width) as f64, y: 0.0 - (at / width) as f64 }));
    let mut network = with_routers(format!("grid-{routers}"), places);
    for at in 0..routers {
        let right = (!(at + 1).is_multiple_of(width)).then_some(at + 1);
        for next in right.into_iter().chain([at + width]).filter(|&next| next < routers) {
            connect(&mut network, at, next, 1.0, 10.0);
        }
    }
    network
}

/// Links each pair with probability `alpha * exp(-distance / (beta * diagonal))`.
/// A router that draws no link to an earlier one is linked to the nearest.
pub fn waxman(routers: usize, alpha: f64, beta: f64, rng: &mut Rng, control: &Control) -> Result<Network> {
    let points = scatter(routers, rng);
    let mut network = with_routers(format!("waxman-{routers}"), points.iter().copied().map(Some));
    let reach = beta * SIDE.hypot(SIDE * 0.6);
    for at in 1..routers {
        control.check()?;
        let mut chosen: Vec<usize> = (0..at)
            .filter(|&other| rng.random_bool(alpha * (-points[at].distance(points[other]) / reach).exp()))
            .collect();
        if chosen.is_empty() {
            chosen = nearest_earlier(&points, at, 1);
        }
        for other in chosen {
            connect(&mut network, other, at, points[at].distance(points[other]), 10.0);
        }
    }
    Ok(network)
}

/// Each new router links to `links` earlier ones, chosen in proportion to their degree.
pub fn barabasi_albert(routers: usize, links: usize, rng: &mut Rng) -> Network {
    let mut network = with_routers(format!("barabasi-albert-{routers}"), vec![None; routers]);
    let mut link_ends = vec![0];
    for at in 1..routers {
        let mut chosen: Vec<usize> = Vec::new();
        while chosen.len() < links.min(at) {
            chosen.extend(link_ends.choose(rng).copied().filter(|other| !chosen.contains(other)));
        }
        for other in chosen {
            connect(&mut network, other, at, f64::from(rng.random_range(1..=100u8)), 10.0);
            link_ends.extend([other, at]);
        }
    }
    network
}

/// PoPs of two core routers and dual-homed access routers. Each PoP links to the two nearest PoPs before it.
pub fn isp(pops: usize, size: usize, borders: usize, rng: &mut Rng) -> Network {
    let centres = scatter(pops, rng);
    let radius = SIDE / (pops as f64).sqrt() / 8.0;
    let places = centres
        .iter()
        .flat_map(|&centre| (0..size).map(move |at| Some(on_circle(centre, radius, at as f64 / size as f64))));
    let mut network = with_routers(format!("isp-{}", pops * size), places);
    for pop in 0..pops {
        let first = pop * size;
        for at in 0..size {
            let router = &mut network.routers[first + at];
            router.name =
                if at < 2 { format!("p{}-core{}", pop + 1, at + 1) } else { format!("p{}-acc{}", pop + 1, at - 1) };
            router.pop = Some(format!("p{}", pop + 1));
            for core in 0..at.min(2) {
                connect(
                    &mut network,
                    first + core,
                    first + at,
                    f64::from(rng.random_range(1..=9u8)),
                    if at < 2 { 100.0 } else { 10.0 },
                );
            }
        }
        for (core, &other) in nearest_earlier(&centres, pop, 2).iter().cycle().take(2).enumerate() {
            connect(
                &mut network,
                other * size + core,
                first + core,
                20.0 + centres[pop].distance(centres[other]),
                100.0,
            );
        }
    }
    // Border routers go round the PoPs, so that no PoP has two before each has one.
    let mut order: Vec<usize> = (0..pops).collect();
    order.shuffle(rng);
    for at in 0..borders.min(pops * size) {
        network.routers[order[at % pops] * size + size - 1 - at / pops].role = Role::Border;
    }
    network
}
