//! A layout made ready for a pane of any size.

use super::bounds;
use super::folds::Folds;
use crate::model::{Network, Position, RouterId};

/// How much a router's rank along an axis counts, beside its distance along it.
const RANK_SHARE: f64 = 0.55;
/// How far the routers of a crowded atlas are drawn into the free room north and south of them, and how many it takes.
const FILLING: f64 = 0.45;
const CROWD: [f64; 2] = [16.0, 40.0];
/// Routers that are farther apart than this, going east, do not make room for each other.
const STRIP: f64 = 0.25;
const SAMPLE: usize = 200;
/// A pane is about this much wider than high.
const USUAL_ASPECT: f64 = 1.6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shaping {
    /// Crowds are spread and outliers pulled in. East stays east, and among routers near one meridian, north stays north.
    Spread,
    /// Distances keep their ratios. These corners are those of the drawing.
    ToScale([Position; 2]),
    /// Each axis fills the pane.
    Stretched,
}

#[derive(Debug)]
pub struct Atlas {
    pub shaping: Shaping,
    /// By router: from 0 to 1 going east and going south. It means nothing for a router that the atlas leaves out.
    pub places: Vec<Position>,
    /// The true width and height of what it covers.
    pub extent: Position,
    pub folds: Folds,
}

fn share_between(value: f64, low: f64, high: f64) -> f64 {
    if high > low { (value - low) / (high - low) } else { 0.5 }
}

/// Where `value` stands among `sorted`, from 0 to 1. Equal values have one rank.
fn rank(value: f64, sorted: &[f64]) -> f64 {
    let below = sorted.partition_point(|&other| other < value);
    let last_equal = sorted.partition_point(|&other| other <= value).saturating_sub(1);
    share_between((below + last_equal) as f64 / 2.0, 0.0, (sorted.len() - 1) as f64)
}

/// Spreads each strip from north to south over the whole height. Routers of one column keep their order.
fn fill_corners(routers: &[RouterId], shares: &mut [Position]) {
    let strength = FILLING * share_between(routers.len() as f64, CROWD[0], CROWD[1]).clamp(0.0, 1.0);
    let sample: Vec<Position> =
        routers.iter().step_by(routers.len() / SAMPLE + 1).map(|&router| shares[router]).collect();
    for &router in routers {
        let at = shares[router];
        // A router that is alone in its strip stays where it is.
        let (mut north, mut all) = (at.y, 1.0);
        for other in &sample {
            let weight = (1.0 - (other.x - at.x).abs() / STRIP).max(0.0);
            north += weight * (0.5 + (at.y - other.y) * 5.0).clamp(0.0, 1.0);
            all += weight;
        }
        shares[router].y += strength * (north / all - at.y);
    }
    let [low, high] = bounds(routers.iter().map(|&router| shares[router]));
    for &router in routers {
        shares[router].y = share_between(shares[router].y, low.y, high.y);
    }
}

impl Atlas {
    /// `places` has every router of the network, and `routers` are those to cover.
    pub fn new(network: &Network, routers: Vec<RouterId>, places: &[Position], shaping: Shaping) -> Self {
        let [low, high] = match shaping {
            Shaping::ToScale(corners) => corners,
            Shaping::Spread | Shaping::Stretched => bounds(routers.iter().map(|&router| places[router])),
        };
        let sorted = |axis: fn(Position) -> f64| {
            let mut values: Vec<f64> = routers.iter().map(|&router| axis(places[router])).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        let ranked = (shaping == Shaping::Spread).then(|| [sorted(|at| at.x), sorted(|at| at.y)]);
        let mut shares = vec![Position::default(); places.len()];
        for &router in &routers {
            let at = places[router];
            let (mut x, mut y) = (share_between(at.x, low.x, high.x), share_between(at.y, low.y, high.y));
            if let Some([xs, ys]) = &ranked {
                x += RANK_SHARE * (rank(at.x, xs) - x);
                y += RANK_SHARE * (rank(at.y, ys) - y);
            }
            shares[router] = Position { x, y: 1.0 - y };
        }
        if shaping == Shaping::Spread {
            fill_corners(&routers, &mut shares);
        }
        let as_drawn: Vec<Position> = match shaping {
            Shaping::ToScale(_) => places.to_vec(),
            _ => shares.iter().map(|at| Position { x: at.x * USUAL_ASPECT, y: at.y }).collect(),
        };
        let extent = Position { x: high.x - low.x, y: high.y - low.y };
        Self { shaping, places: shares, extent, folds: Folds::new(network, routers, as_drawn) }
    }

    pub fn whole(network: &Network, places: &[Position], shaping: Shaping) -> Self {
        Self::new(network, network.nodes().collect(), places, shaping)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::layout;

    #[test]
    fn spreading_keeps_the_compass_and_opens_a_crowd() {
        let network = crate::format::load("Geant2012".as_ref()).unwrap().network;
        let places = layout::map(&network);
        let [spread, plain] =
            [Shaping::Spread, Shaping::Stretched].map(|shaping| Atlas::whole(&network, &places, shaping));
        let pairs = || network.nodes().flat_map(|a| network.nodes().map(move |b| (a, b))).filter(|(a, b)| a != b);
        for (a, b) in pairs() {
            assert_eq!(places[a].x < places[b].x, spread.places[a].x < spread.places[b].x);
            let is_in_column = (places[a].x - places[b].x).abs() < (places[a].y - places[b].y).abs();
            assert!(!is_in_column || (places[a].y < places[b].y) == (spread.places[a].y > spread.places[b].y));
        }
        let close = |atlas: &Atlas| pairs().filter(|&(a, b)| atlas.places[a].distance(atlas.places[b]) < 0.1).count();
        assert!(close(&spread) * 3 < close(&plain) * 2, "{} against {}", close(&spread), close(&plain));
    }
}
