//! Bar charts made of characters.

use unicode_width::UnicodeWidthStr;

use super::pad;
use crate::text::{grouped, percent};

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
