//! Where to draw each router: on the map, by stress, or by level in the iBGP hierarchy.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::{Graph, NO_HOPS};
use crate::control::rng;
use crate::model::{Cost, Network, Position, Projection, RouterId, Session};

/// The way between a network's own coordinates and a plane with equal units and y upward.
#[derive(Debug, Clone, Copy)]
pub struct Plane {
    x_scale: f64,
    y_scale: f64,
    /// Longitudes below this are drawn 360 degrees to the east, so that a Pacific network stays whole.
    wrap_below: f64,
}

impl Plane {
    pub fn of(network: &Network) -> Self {
        let known: Vec<Position> = network.routers.iter().filter_map(|router| router.position).collect();
        let flat = |y_scale| Self { x_scale: 1.0, y_scale, wrap_below: f64::NEG_INFINITY };
        match network.projection {
            Projection::Plane => flat(1.0),
            Projection::Screen => flat(-1.0),
            Projection::Geographic => {
                let latitude = known.iter().map(|at| at.y).sum::<f64>() / known.len().max(1) as f64;
                let mut longitudes: Vec<f64> = known.iter().map(|at| at.x).collect();
                longitudes.sort_by(f64::total_cmp);
                let gap = longitudes.windows(2).find(|pair| pair[1] - pair[0] > 180.0);
                let wrap_below = gap.map_or(f64::NEG_INFINITY, |pair| f64::midpoint(pair[0], pair[1]));
                Self { x_scale: latitude.to_radians().cos().max(0.2), y_scale: 1.0, wrap_below }
            }
        }
    }

    pub fn project(self, at: Position) -> Position {
        let x = if at.x < self.wrap_below { at.x + 360.0 } else { at.x };
        Position { x: x * self.x_scale, y: at.y * self.y_scale }
    }

    pub fn unproject(self, at: Position) -> Position {
        let x = at.x / self.x_scale;
        Position { x: if self.wrap_below.is_finite() && x > 180.0 { x - 360.0 } else { x }, y: at.y / self.y_scale }
    }
}

/// The lower left and upper right corners of some points.
pub fn bounds(points: impl IntoIterator<Item = Position>) -> [Position; 2] {
    let grow = |[low, high]: [Position; 2], [at, _]: [Position; 2]| {
        [Position { x: low.x.min(at.x), y: low.y.min(at.y) }, Position { x: high.x.max(at.x), y: high.y.max(at.y) }]
    };
    points.into_iter().map(|at| [at, at]).reduce(grow).unwrap_or_default()
}

fn all_links(network: &Network) -> Graph {
    Graph::new(network, &vec![Cost::ONE; network.links.len() * 2], |_| true)
}

/// Whether enough routers have coordinates to draw by them.
pub fn has_coordinates(network: &Network) -> bool {
    let known = || network.routers.iter().filter_map(|router| router.position);
    let [low, high] = bounds(known());
    known().count() * 4 >= network.routers.len() && (low != high || network.routers.len() == 1)
}

/// By coordinates where the network has them, else by [`stress`].
pub fn map(network: &Network) -> Vec<Position> {
    if !has_coordinates(network) {
        return stress(network);
    }
    let (graph, plane) = (all_links(network), Plane::of(network));
    let fixed: Vec<Option<Position>> =
        network.routers.iter().map(|router| router.position.map(|at| plane.project(at))).collect();
    let [low, high] = bounds(fixed.iter().flatten().copied());
    let mut points: Vec<Position> = fixed.iter().map(|at| at.unwrap_or(low)).collect();
    // Routers without coordinates spread out from those that have them, then settle among their neighbours.
    let mut placed: Vec<bool> = fixed.iter().map(Option::is_some).collect();
    let mut order: Vec<RouterId> = graph.nodes().filter(|&router| placed[router]).collect();
    let (known, mut next) = (order.len(), 0);
    while let Some(&router) = order.get(next) {
        next += 1;
        for neighbour in graph.neighbours(router) {
            if !std::mem::replace(&mut placed[neighbour], true) {
                points[neighbour] = points[router];
                order.push(neighbour);
            }
        }
    }
    for &router in std::iter::repeat_n(&order[known..], 30).flatten() {
        let around = graph.neighbours(router).map(|neighbour| points[neighbour]);
        let share = 1.0 / around.clone().count() as f64;
        points[router] =
            around.fold(Position::default(), |sum, at| Position { x: sum.x + at.x * share, y: sum.y + at.y * share });
    }
    let size = low.distance(high);
    spread_crowds(&mut points, &fixed, size / (8.0 * (network.routers.len() as f64).sqrt()).max(30.0));
    points
}

/// Moves routers that share a place onto a sunflower spiral around it. One with coordinates keeps the middle.
fn spread_crowds(points: &mut [Position], fixed: &[Option<Position>], spacing: f64) {
    const GOLDEN_ANGLE: f64 = 2.399_963;
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&at| fixed[at].is_none());
    let mut crowds: FxHashMap<[u64; 2], (Position, f64)> = FxHashMap::default();
    for at in order {
        let place = [points[at].x, points[at].y].map(|value| ((value / spacing * 8.0).round() + 0.0).to_bits());
        let (centre, before) = crowds.entry(place).or_insert((points[at], 0.0));
        let (radius, angle) = (spacing * before.sqrt(), *before * GOLDEN_ANGLE);
        points[at] = Position { x: centre.x + radius * angle.cos(), y: centre.y + radius * angle.sin() };
        *before += 1.0;
    }
}

/// Places routers so that distance on the page follows hop count, by stochastic gradient descent
/// (Zheng, Pawar and Goodman, 2018). Large graphs keep only the links and the distances to some pivots.
pub fn stress(network: &Network) -> Vec<Position> {
    const TERMS: usize = 150_000;
    const ROUNDS: i32 = 18;
    let (graph, mut rng) = (all_links(network), rng(1, 0));
    let size = graph.len();
    let mut pivots: Vec<RouterId> = graph.nodes().collect();
    pivots.shuffle(&mut rng);
    pivots.truncate((TERMS / size.max(1)).max(8));
    let mut terms: Vec<(RouterId, RouterId, u32)> =
        network.links().filter(|(a, b)| a != b).map(|(a, b)| (a, b, 1)).collect();
    for &pivot in &pivots {
        let hops = graph.hops_from(pivot);
        let wanted = graph.nodes().filter(|&other| hops[other] > 1 && (pivots.len() < size || pivot < other));
        terms.extend(wanted.map(|other| (pivot, other, hops[other])));
    }
    let widest = f64::from(terms.iter().map(|term| term.2).filter(|&hops| hops != NO_HOPS).max().unwrap_or(1)) + 1.0;
    let mut points: Vec<Position> = (0..size).map(|_| Position { x: rng.random(), y: rng.random() }).collect();
    for round in 0..ROUNDS {
        let step = widest.powi(2) * (0.05 / widest.powi(2)).powf(f64::from(round) / f64::from(ROUNDS - 1));
        terms.shuffle(&mut rng);
        for &(a, b, hops) in &terms {
            let wanted = f64::from(hops).min(widest);
            let (dx, dy) = (points[a].x - points[b].x, points[a].y - points[b].y);
            let length = (dx * dx + dy * dy).sqrt().max(1e-9);
            let pull = (step / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            points[a] = Position { x: points[a].x - pull * dx, y: points[a].y - pull * dy };
            points[b] = Position { x: points[b].x + pull * dx, y: points[b].y + pull * dy };
        }
    }
    lay_flat(&mut points);
    points
}

/// Turns the drawing so that its long axis is horizontal, as terminals are.
fn lay_flat(points: &mut [Position]) {
    let mean = |part: fn(&Position) -> f64| points.iter().map(part).sum::<f64>() / points.len().max(1) as f64;
    let (x, y) = (mean(|at| at.x), mean(|at| at.y));
    let tilt =
        (2.0 * (mean(|at| at.x * at.y) - x * y)).atan2(mean(|at| at.x * at.x - at.y * at.y) - x * x + y * y) / 2.0;
    let (sin, cos) = tilt.sin_cos();
    for at in points {
        *at = Position { x: at.x * cos + at.y * sin, y: at.y * cos - at.x * sin };
    }
}

/// Reflectors above their clients, in a box of 4 by 1.5.
pub fn hierarchy(network: &Network) -> Vec<Position> {
    let size = network.routers.len();
    let mut reflectors: Vec<Vec<RouterId>> = vec![Vec::new(); size];
    let mut clients = reflectors.clone();
    for [client, reflector] in network.sessions.iter().flat_map(Session::client_pairs) {
        reflectors[client].push(reflector);
        clients[reflector].push(client);
    }
    let mut waiting: Vec<usize> = reflectors.iter().map(Vec::len).collect();
    let mut left: Vec<RouterId> = network.nodes().collect();
    let mut points = vec![Position::default(); size];
    let mut levels = 0.0;
    // A cycle of reflectors has no top, so the routers that wait for the fewest go next.
    while let Some(fewest) = left.iter().map(|&router| waiting[router]).min() {
        let mut row: Vec<RouterId> = left.extract_if(.., |router| waiting[*router] == fewest).collect();
        if fewest > 0 {
            row.sort_by_key(|&router| std::cmp::Reverse(clients[router].len()));
            left.extend(row.drain(1..));
        }
        let above = |router: RouterId| {
            reflectors[router].iter().map(|&up| points[up].x).sum::<f64>() / reflectors[router].len().max(1) as f64
        };
        row.sort_by(|&a, &b| above(a).total_cmp(&above(b)));
        for (at, &router) in row.iter().enumerate() {
            // A long row is staggered, which leaves room for names and shows the peers' sessions.
            let stagger = if row.len() > 2 { (at % 2) as f64 * 0.3 } else { 0.0 };
            points[router] = Position { x: 4.0 * (at as f64 + 0.5) / row.len() as f64, y: -levels - stagger };
            clients[router].iter().for_each(|&client| waiting[client] = waiting[client].saturating_sub(1));
        }
        levels += 1.0;
    }
    points.into_iter().map(|at| Position { x: at.x, y: at.y * 1.5 / f64::max(levels - 1.0, 1.0) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn stress_straightens_a_chain() {
        let points = stress(&network("A-B B-C C-D D-E"));
        assert!((points[0].distance(points[4]) - 4.0).abs() < 0.2, "{points:?}");
        assert!((points[0].y - points[4].y).abs() < 0.3);
    }

    #[test]
    fn routers_without_a_place_of_their_own_go_near_their_neighbours() {
        let mut network = network("A-B B-C C-D A-E");
        for (router, x) in [(0, 0.0), (2, 10.0), (3, 10.0)] {
            network.routers[router].position = Some(Position { x, y: 0.0 });
        }
        let points = map(&network);
        assert!((points[1].x - 5.0).abs() < 0.1);
        for (a, b) in [(2, 3), (0, 4)] {
            assert!((0.1..1.0).contains(&points[a].distance(points[b])), "{points:?}");
        }
    }
}
