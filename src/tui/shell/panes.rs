//! Where the panes go: each takes the room that it needs, unless the user has said otherwise.

use ratatui::layout::Rect;

use crate::tui::part::Pane;
use crate::tui::widget::paint::{split_columns, split_rows};

/// In the order in which they get the focus.
const ALL: [Pane; 5] = [Pane::List, Pane::Form, Pane::Map, Pane::Sheet, Pane::Jobs];
/// Below this width the side panes fold away unless they have the focus.
const WIDE: u16 = 110;
/// Below this size only the focused pane is shown.
const TINY: (u16, u16) = (60, 12);
/// The most that the table takes unasked, in hundredths of the height; but it may always take so many rows.
const TABLE_SHARE: u32 = 36;
const TABLE_ROWS: u16 = 9;
/// On a narrow screen it has only these, until it has the focus.
const GLANCE_ROWS: u16 = 6;
const JOBS_ROWS: u16 = 8;
const FRAME: u16 = 2;
const LEAST: (u16, u16) = (12, 4);
/// The columns and rows of one step of resizing.
const STEP: (i16, i16) = (4, 2);

/// What the panes have to show.
#[derive(Debug, Clone, Copy)]
pub struct Needs {
    pub focus: Pane,
    pub has_map: bool,
    pub table_needs_form: bool,
    /// Rows inside the frames.
    pub table: u16,
    pub jobs: u16,
    /// The rows that the timeline has taken. They come out of the table's share, so that the map stays as it is.
    pub timeline: u16,
}

#[derive(Debug, Clone)]
pub struct Panes {
    pub maximised: bool,
    hidden: Vec<Pane>,
    list_width: u16,
    side_width: u16,
    /// As the user has set it.
    table_height: Option<u16>,
    /// The panes' area in the last frame, and the table's height in it.
    last: (Rect, u16),
}

impl Default for Panes {
    fn default() -> Self {
        let last = (Rect::new(0, 0, 120, 34), TABLE_ROWS);
        Self { maximised: false, hidden: Vec::new(), list_width: 24, side_width: 32, table_height: None, last }
    }
}

impl Panes {
    /// Those that the focus goes round.
    pub fn in_turn(&self, focus: Pane, has_map: bool) -> Vec<Pane> {
        ALL.into_iter()
            .filter(|&pane| pane == focus || !self.hidden.contains(&pane) && (has_map || pane != Pane::Map))
            .collect()
    }

    /// A hidden pane is still shown while something gives it the focus. Returns whether it is hidden now.
    pub fn toggle_hidden(&mut self, pane: Pane) -> bool {
        let was_hidden = self.hidden.contains(&pane);
        self.hidden.retain(|&other| other != pane);
        self.hidden.extend((!was_hidden).then_some(pane));
        !was_hidden
    }

    /// Makes a pane larger by `steps`, or smaller.
    pub fn resize(&mut self, pane: Pane, steps: i16, has_map: bool) {
        let (body, table) = self.last;
        let width =
            |now: u16, steps: i16| now.saturating_add_signed(steps * STEP.0).min(body.width * 2 / 5).max(LEAST.0);
        let height = |steps: i16| {
            Some(table.saturating_add_signed(steps * STEP.1).min(body.height.saturating_sub(LEAST.1)).max(LEAST.1))
        };
        match pane {
            Pane::List => self.list_width = width(self.list_width, steps),
            Pane::Form | Pane::Jobs => self.side_width = width(self.side_width, steps),
            Pane::Sheet if !has_map => self.side_width = width(self.side_width, -steps),
            Pane::Sheet => self.table_height = height(steps),
            Pane::Map => self.table_height = height(-steps),
        }
    }

    fn is_shown(&self, pane: Pane, body: Rect, needs: Needs) -> bool {
        let is_wide = body.width >= WIDE;
        let has_room = match pane {
            Pane::List => is_wide && (needs.has_map || needs.focus != Pane::Sheet),
            Pane::Form => is_wide || needs.focus == Pane::Sheet && needs.table_needs_form,
            Pane::Map => needs.has_map,
            Pane::Sheet => is_wide || needs.focus != Pane::List || !needs.has_map || self.hidden.contains(&Pane::Map),
            Pane::Jobs => is_wide && needs.jobs > 0,
        };
        pane == needs.focus || has_room && !self.hidden.contains(&pane)
    }

    fn table_height(&self, body: Rect, needs: Needs) -> u16 {
        let share = (u32::from(body.height + needs.timeline) * TABLE_SHARE / 100) as u16;
        let is_glanced_at = body.width < WIDE && needs.focus != Pane::Sheet;
        let most = if is_glanced_at { GLANCE_ROWS } else { share.saturating_sub(needs.timeline).max(TABLE_ROWS) };
        let most = most.min(body.height / 2);
        // A row or two are not worth moving the map for.
        let needed = Some(needs.table.saturating_add(FRAME).max(LEAST.1)).filter(|&rows| rows.saturating_add(2) < most);
        self.table_height.unwrap_or(needed.unwrap_or(most)).min(body.height - LEAST.1)
    }

    pub fn arrange(&mut self, body: Rect, needs: Needs) -> Vec<(Pane, Rect)> {
        let shown: Vec<Pane> = ALL.into_iter().filter(|&pane| self.is_shown(pane, body, needs)).collect();
        let has = |pane: Pane| shown.contains(&pane);
        if self.maximised || body.width < TINY.0 || body.height < TINY.1 || !has(Pane::Map) && !has(Pane::Sheet) {
            return vec![(needs.focus, body)];
        }
        self.last = (body, self.table_height(body, needs));
        let [upper, lower] =
            split_rows(body, body.height - if has(Pane::Map) && has(Pane::Sheet) { self.last.1 } else { 0 });
        let width = |wanted: u16, is_shown: bool| if is_shown { wanted.min(body.width / 2) } else { 0 };
        let [list, rest] = split_columns(upper, width(self.list_width, has(Pane::List)));
        let [main, side] = split_columns(rest, rest.width - width(self.side_width, has(Pane::Form) || has(Pane::Jobs)));
        let jobs_height = match (has(Pane::Form), has(Pane::Jobs)) {
            (true, true) => {
                let most =
                    if needs.focus == Pane::Jobs { side.height * 2 / 3 } else { JOBS_ROWS.min(side.height * 2 / 5) };
                needs.jobs.max(2).saturating_add(FRAME).min(most / 2 * 2)
            }
            (true, false) => 0,
            (false, _) => side.height,
        };
        let [form, jobs] = split_rows(side, side.height - jobs_height);
        let (map, sheet) = if has(Pane::Map) { (main, lower) } else { (lower, main) };
        ALL.into_iter().zip([list, form, map, sheet, jobs]).filter(|(_, area)| !area.is_empty()).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;
    use crate::control::rng;

    #[test]
    fn the_panes_fill_the_body_once_and_the_focused_one_is_among_them() {
        let (mut rng, mut panes) = (rng(1, 0), Panes::default());
        for _ in 0..5000 {
            let (focus, other) = (*ALL.choose(&mut rng).unwrap(), *ALL.choose(&mut rng).unwrap());
            let has_map = focus == Pane::Map || rng.random();
            match rng.random_range(0..8) {
                0 => _ = panes.toggle_hidden(other),
                _ => panes.resize(other, rng.random_range(-3..=3), has_map),
            }
            let body = Rect::new(0, 1, rng.random_range(1..220), rng.random_range(1..60));
            let [table, jobs, timeline] = [40, 12, 3].map(|most| rng.random_range(0..most));
            let areas =
                panes.arrange(body, Needs { focus, has_map, table_needs_form: rng.random(), table, jobs, timeline });
            assert!(areas.iter().any(|&(pane, _)| pane == focus), "{focus:?} {areas:?}");
            assert_eq!(areas.iter().map(|(_, area)| area.intersection(body).area()).sum::<u32>(), body.area());
            assert!(areas.iter().all(|a| areas.iter().all(|b| a == b || !a.1.intersects(b.1))));
        }
    }
}
