//! Where to draw each router: on the map, by stress, or by level in the iBGP hierarchy.

mod atlas;
mod folds;
mod hierarchy;
mod stress;

use rustc_hash::FxHashMap;

pub use self::atlas::{Atlas, Shaping};
pub use self::hierarchy::hierarchy;
pub use self::stress::stress;
use super::Graph;
use crate::model::{Cost, Network, Position, Projection, RouterId};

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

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
