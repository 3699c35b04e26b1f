//! A layout from the links alone.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::all_links;
use crate::control::rng;
use crate::graph::NO_HOPS;
use crate::model::{Network, Position, RouterId};

/// Routers of different ASes stand so many hops farther apart, so that each AS keeps a region of its own.
const AS_GAP: f64 = 1.5;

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
            let gap = if network.asn_of(a) == network.asn_of(b) { 0.0 } else { AS_GAP };
            let wanted = f64::from(hops).min(widest) + gap;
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
}
