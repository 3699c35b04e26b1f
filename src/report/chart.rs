//! Charts made of characters, which read the same without colour.

use unicode_width::UnicodeWidthStr;

use super::{clip, pad};
use crate::text::{grouped, join, percent, rounded};

/// For each bar: its label, its size, and what to write after it.
#[derive(Debug, Clone, Default)]
pub struct Bars(pub Vec<(String, f64, String)>);

impl Bars {
    /// From the first value that occurs. A long tail is gathered into wider bins.
    pub fn histogram(counts: &[u64], most_bars: usize) -> Self {
        let (total, first) =
            (counts.iter().sum::<u64>().max(1), counts.iter().position(|&count| count > 0).unwrap_or(counts.len()));
        let width = (counts.len() - first).div_ceil(3 * most_bars).max(1);
        let mut starts: Vec<usize> = (first..counts.len()).step_by(width).take(most_bars).collect();
        starts.push(counts.len());
        let bar = |bounds: &[usize]| {
            let count: u64 = counts[bounds[0]..bounds[1]].iter().sum();
            let label = if bounds[1] - bounds[0] == 1 {
                bounds[0].to_string()
            } else {
                format!("{}-{}", bounds[0], bounds[1] - 1)
            };
            (label, count as f64, format!("{:>6} {}", percent(count as f64 / total as f64), grouped(count)))
        };
        Self(starts.windows(2).map(bar).collect())
    }

    pub fn lines(&self, width: usize) -> Vec<String> {
        let widest =
            |part: fn(&(String, f64, String)) -> &String| self.0.iter().map(|bar| part(bar).width()).max().unwrap_or(0);
        let (labels, notes) = (widest(|bar| &bar.0).min(width / 2), widest(|bar| &bar.2));
        let room = width.saturating_sub(labels + notes + 2).clamp(1, 60);
        let largest = self.0.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
        let line = |(label, size, note): &(String, f64, String)| {
            let eighths = (size.max(0.0) / largest * 8.0 * room as f64).ceil() as usize;
            let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
            format!("{} {} {note}", pad(label, labels, false), pad(&bar, room, false))
        };
        self.0.iter().map(line).collect()
    }
}

/// Curves through points, each drawn with a mark of its own.
#[derive(Debug, Clone, Default)]
pub struct Plot {
    pub x_label: String,
    pub y_suffix: &'static str,
    /// Each curve's name, and its points in order of x.
    pub curves: Vec<(String, Vec<(f64, f64)>)>,
}

impl Plot {
    const MARKS: [char; 8] = ['*', 'o', '+', 'x', '#', '@', '%', '='];

    pub fn lines(&self, width: usize, height: usize) -> Vec<String> {
        let points = || self.curves.iter().flat_map(|curve| &curve.1);
        let (left, right) =
            points().fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.0), high.max(point.0)));
        let top = points().map(|point| point.1).fold(f64::MIN_POSITIVE, f64::max);
        if left > right {
            return vec!["nothing to plot".to_owned()];
        }
        let tick = |share: f64| format!("{}{}", rounded(top * share, if top < 10.0 { 2 } else { 0 }), self.y_suffix);
        let (margin, rows) = (tick(1.0).len().max(tick(0.5).len()), height.saturating_sub(3).max(3) | 1);
        let columns = width.saturating_sub(margin + 2).clamp(2, 90);
        let cell = |&(x, y): &(f64, f64)| {
            (
                (x - left) / (right - left).max(1e-12) * (columns - 1) as f64,
                (1.0 - y.max(0.0) / top) * (rows - 1) as f64,
            )
        };
        let mut grid = vec![vec![' '; columns]; rows];
        for pair in self.curves.iter().flat_map(|curve| curve.1.windows(2)) {
            let (from, to) = (cell(&pair[0]), cell(&pair[1]));
            let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
            for share in (0..steps as usize).map(|step| step as f64 / steps) {
                grid[(from.1 + (to.1 - from.1) * share).round() as usize]
                    [(from.0 + (to.0 - from.0) * share).round() as usize] = '·';
            }
        }
        for (curve, mark) in self.curves.iter().zip(Self::MARKS.into_iter().cycle()) {
            curve.1.iter().map(cell).for_each(|(x, y)| grid[y.round() as usize][x.round() as usize] = mark);
        }
        let row = |(at, cells): (usize, Vec<char>)| {
            let label = if (2 * at).is_multiple_of(rows - 1) {
                tick(1.0 - at as f64 / (rows - 1) as f64)
            } else {
                String::new()
            };
            format!(
                "{label:>margin$} {}{}",
                if label.is_empty() { '│' } else { '┤' },
                cells.into_iter().collect::<String>().trim_end()
            )
        };
        let (first, last) = (rounded(left, 4), rounded(right, 4));
        let between = columns.saturating_sub(first.len() + last.len());
        let key = join(
            self.curves.iter().zip(Self::MARKS.into_iter().cycle()).map(|(curve, mark)| format!("{mark} {}", curve.0)),
            "  ",
        );
        let axis = [
            format!("{:margin$} └{}", "", "─".repeat(columns)),
            format!("{:margin$}  {first}{:^between$}{last}", "", clip(&self.x_label, between)),
        ];
        grid.into_iter().enumerate().map(row).chain(axis).chain(super::wrap(&key, width)).collect()
    }
}
