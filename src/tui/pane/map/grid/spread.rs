//! Where each router would like to be: its place, with crowds spread and outliers pulled in.

use super::Cell;
use crate::graph::layout::bounds;
use crate::model::Position;

/// How much a router's rank along an axis counts, beside its distance along it.
const RANK_SHARE: f64 = 0.55;
/// A thin network is widened at most this much, so that a chain does not become a zigzag.
const MOST_STRETCH: f64 = 5.0;

/// Each value as a share from 0 to 1, in the same order.
fn shares(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (low, high) = (sorted[0], sorted[sorted.len() - 1]);
    let share = |value: f64| {
        let below = sorted.partition_point(|&other| other < value);
        let last_equal = sorted.partition_point(|&other| other <= value).saturating_sub(1);
        let rank = (below + last_equal) as f64 / 2.0 / (sorted.len() - 1) as f64;
        RANK_SHARE * rank + (1.0 - RANK_SHARE) * (value - low) / (high - low)
    };
    values.iter().map(|&value| if high > low { share(value) } else { 0.5 }).collect()
}

/// East stays east, and north north. There must be at least one place.
pub fn spread(places: &[Position], size: Cell) -> Vec<Cell> {
    let [low, high] = bounds(places.iter().copied());
    // The margins are for the outermost names.
    let columns = f64::from(size.x - 1 - 2 * (size.x / 12).min(8));
    let rows = f64::from(size.y - 1 - 2 * (size.y / 16).min(1));
    // A cell is twice as high as it is wide.
    let (across, down) = ((high.x - low.x) / columns.max(1.0), (high.y - low.y) / (2.0 * rows.max(1.0)));
    let filled = |own: f64| if own > 0.0 { (MOST_STRETCH * own / across.max(down)).min(1.0) } else { 0.0 };
    let axis = |values: Vec<f64>, length: f64, cells: i32| -> Vec<i32> {
        let middle = f64::from(cells - 1) / 2.0;
        shares(&values).into_iter().map(|share| (middle + (share - 0.5) * length).round() as i32).collect()
    };
    let xs = axis(places.iter().map(|place| place.x).collect(), columns * filled(across), size.x);
    let ys = axis(places.iter().map(|place| -place.y).collect(), rows * filled(down), size.y);
    xs.into_iter().zip(ys).map(|(x, y)| Cell { x, y }).collect()
}
