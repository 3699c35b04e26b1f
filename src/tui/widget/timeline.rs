//! The bar that shows where in a run the cursor is.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint::{self, ACCENT, BOLD, FAINT, PLAIN};
use super::standing::Standing;
use crate::text::grouped;

#[derive(Debug, Clone)]
pub struct TimelineBar {
    pub step: u64,
    pub last: u64,
    /// The steps at which something happens from outside.
    pub ticks: Vec<u64>,
    pub standing: Standing,
    pub state: String,
    /// What this step did.
    pub caption: String,
}

impl TimelineBar {
    pub const ROWS: u16 = 2;

    /// Returns where the bar itself is.
    pub fn draw(&self, buffer: &mut Buffer, area: Rect) -> Rect {
        let last = grouped(self.last);
        let counter = format!(" step {:>1$}/{last} ", grouped(self.step), last.len());
        let rest = paint::put(buffer, paint::row(area, 0), &counter, BOLD);
        let state = format!(" {:<11}", self.standing.words(&self.state));
        let bar = paint::put_right(buffer, rest, &state, self.standing.style());
        let column =
            |step: u64| (step as f64 / self.last.max(1) as f64 * (f64::from(bar.width) - 1.0)).round() as usize;
        let (here, ticks) = (column(self.step), self.ticks.iter().copied().map(column).collect::<Vec<_>>());
        let mut rest = bar;
        for at in 0..usize::from(bar.width) {
            let sign = if at == here {
                "█"
            } else if ticks.contains(&at) {
                "┼"
            } else if at < here {
                "━"
            } else {
                "─"
            };
            rest = paint::put(buffer, rest, sign, if at <= here { ACCENT } else { FAINT });
        }
        paint::put(buffer, paint::row(area, 1), &format!(" {}", self.caption), PLAIN);
        bar
    }
}
