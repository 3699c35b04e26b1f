//! What is written on lines: failures, loads, metrics and arrows.

use super::bundles::{Bundle, End};
use super::page::{Page, Use};
use super::routes::Route;
use crate::tui::pane::map::grid::name_starts;
use crate::tui::widget::canvas::{self, Pen};
use crate::tui::widget::cells::{Cell, width};
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::BAD;
use crate::tui::widget::scene::FAILURE;

/// What it costs a label to take a cell from a name, or to cover another line.
const ON_NAME: i32 = 40;
const ON_OTHER_LINE: i32 = 6;
const BESIDE_LINE: i32 = 8;
const MOST_LOADS_IN_A_CROWD: usize = 8;

pub struct Lines<'a> {
    pub bundles: &'a [Bundle],
    pub routes: &'a [Route],
    /// Only the highest loads are written, and only the selected router's metrics.
    pub is_crowded: bool,
    pub selected: Option<Cell>,
}

/// A route's cells, each with how far it is from the one `share` of the way along, the nearest first.
fn outward(route: &Route, share: f64) -> Vec<(i32, Cell)> {
    let middle = (route.cells.len() as f64 * share) as usize;
    let mut cells: Vec<_> = route
        .cells
        .iter()
        .enumerate()
        .map(|(at, &cell)| (at.abs_diff(middle).try_into().unwrap_or(i32::MAX), cell))
        .collect();
    cells.sort_by_key(|&(distance, _)| distance);
    cells
}

/// Takes a cell of the line for a sign: one that no other line or name wants, if there is such.
fn take_cell(route: &Route, share: f64, may_take_end: bool, page: &mut Page<'_>) -> Option<Cell> {
    let is_free = |cell: Cell| page.used(cell) == Use::Free || may_take_end && page.used(cell) == Use::LinkEnd;
    let cost = |&(distance, cell): &(i32, Cell)| {
        let square = page.squares.at(cell);
        distance + ON_NAME * i32::from(square.is_promised) + ON_OTHER_LINE * i32::from(square.lines > 1)
    };
    let (_, cell) = outward(route, share).into_iter().filter(|&(_, cell)| is_free(cell)).min_by_key(cost)?;
    page.take(cell, Use::LineSign);
    Some(cell)
}

/// Where a label may stand plainly on its own line, and leave enough of that in sight.
fn spot_on_line(route: &Route, width: i32, page: &Page<'_>) -> Option<Cell> {
    let fits = |&start: &Cell| {
        let own = start.run(width).filter(|cell| route.cells.contains(cell)).count();
        let is_plain =
            page.toll(start, width, None).is_some_and(|toll| toll.promised == 0 && toll.lines as usize == own);
        is_plain && route.cells.len() >= own + 3 + own / 2
    };
    let middle = outward(route, 0.5).into_iter().take(route.cells.len().div_ceil(2));
    middle.map(|(_, cell)| cell.moved(-width / 2, 0)).find(fits)
}

/// The best spot on the line or right beside it, whatever it covers.
fn spot_near_line(route: &Route, width: i32, page: &Page<'_>) -> Option<Cell> {
    let judge = |start: Cell, oddness: i32| {
        let toll = page.toll(start, width, None)?;
        let own: i32 = start.run(width).map(|cell| i32::from(route.cells.contains(&cell))).sum();
        Some((oddness + ON_NAME * toll.promised + ON_OTHER_LINE * (toll.lines - own), start))
    };
    let at_cell = |(distance, cell): (i32, Cell)| {
        let beside = name_starts(cell, width).map(|(start, oddness)| (start, BESIDE_LINE + oddness / 2));
        beside
            .chain([(cell.moved(-width / 2, 0), 0)])
            .filter_map(move |(start, oddness)| judge(start, distance + oddness))
    };
    outward(route, 0.5).into_iter().take(24).flat_map(at_cell).min().map(|(_, start)| start)
}

impl Lines<'_> {
    /// The topmost first.
    fn each(&self) -> impl Iterator<Item = (&Bundle, &Route)> {
        self.bundles.iter().zip(self.routes).rev()
    }

    pub fn write_failures(&self, page: &mut Page<'_>) {
        for (_, route) in self.each().filter(|(bundle, _)| bundle.failed > 0) {
            if let Some(cell) = take_cell(route, 0.5, true, page) {
                page.put_sign(cell, Glyph::DOWN.shown(page.ascii), FAILURE);
            }
        }
    }

    /// What comes before most routers' names. Returns whether each of its loads had room.
    pub fn write_urgent(&self, page: &mut Page<'_>) -> bool {
        let mut has_all_loads = true;
        for (bundle, route) in self.each().filter(|(bundle, _)| bundle.is_urgent) {
            let (text, is_load) = (bundle.text(), bundle.failed == 0 && bundle.label.is_load());
            if is_load || bundle.failed > 0 {
                match spot_near_line(route, width(&text), page) {
                    Some(start) => page.write(start, &text, if is_load { bundle.style.not_dim().bold() } else { BAD }),
                    None => has_all_loads &= !is_load,
                }
            }
        }
        has_all_loads
    }

    /// Arrows are for the few lines that can carry them: all in a small scene, else the foremost.
    pub fn write_arrows(&self, page: &mut Page<'_>) {
        let pointed = || self.each().filter(|(bundle, _)| bundle.arrows.contains(&true));
        let (all, foremost) = (pointed().count(), pointed().filter(|(bundle, _)| bundle.detail == 0).count());
        let is_shown =
            |bundle: &Bundle| all <= 24 || bundle.detail == 0 && (foremost <= 60 || bundle.pen == Pen::Heavy);
        for (bundle, route) in pointed().filter(|(bundle, _)| is_shown(bundle)) {
            let [a, b] = bundle.ends.map(End::cell);
            for (from, to, share) in [(b, a, 0.35), (a, b, 0.65)]
                .into_iter()
                .zip(bundle.arrows)
                .filter_map(|(way, is_drawn)| is_drawn.then_some(way))
            {
                if let Some(cell) = take_cell(route, share, false, page).or_else(|| take_cell(route, share, true, page))
                {
                    page.put_sign(cell, canvas::arrow(from, to, page.ascii), bundle.style);
                }
            }
        }
    }

    /// A load is written only if every higher one is, so that the eye is not led to the wrong links.
    pub fn write_rest(&self, page: &mut Page<'_>) {
        for (above, (bundle, route)) in self.each().filter(|(bundle, _)| bundle.failed == 0).enumerate() {
            let (text, is_load) = (bundle.text(), bundle.label.is_load());
            let stands_out = if is_load {
                above < MOST_LOADS_IN_A_CROWD
            } else {
                bundle.ends.iter().any(|end| Some(end.cell()) == self.selected)
            };
            if text.is_empty() || is_load && bundle.is_urgent || self.is_crowded && !stands_out {
                continue;
            }
            let near = || is_load.then(|| spot_near_line(route, width(&text), page)).flatten();
            match spot_on_line(route, width(&text), page).or_else(near).filter(|_| page.budget > 0) {
                Some(start) => page.write(start, &text, if is_load { bundle.style.not_dim() } else { bundle.style }),
                None if is_load => return,
                None => {}
            }
        }
    }
}
