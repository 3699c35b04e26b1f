//! The way of each line: straight if it can be, and else bent around signs and names.

use super::bundles::{Bundle, End};
use super::page::{Page, Use};
use crate::tui::widget::cells::{Cell, Way};

const THROUGH_SIGN: i32 = 1000;
/// It has no cell at all.
const UNSEEN: i32 = 1000;
const END_UNDER_NAME: i32 = 150;
const UNDER_NAME: i32 = 3;
/// For each bend, and for each row that it stands aside.
const BENDING: i32 = 10;
/// A line that costs less stays straight.
const TROUBLE: i32 = 100;
/// The further bends that a line may get, around one sign each.
const MOST_SWERVES: usize = 3;
/// With more lines than this, only links are bent.
const MOST_BENT: usize = 120;

#[derive(Debug, Clone)]
pub struct Route {
    /// Its ends and its bends.
    pub corners: Vec<Cell>,
    /// Those between its ends, in order.
    pub cells: Vec<Cell>,
}

impl Route {
    fn new(corners: Vec<Cell>, page: &Page<'_>) -> Self {
        let mut cells = Vec::new();
        corners.windows(2).for_each(|pair| page.canvas.trace(pair[0], pair[1], &mut cells));
        cells.pop();
        Self { corners, cells }
    }

    /// The cell next to a sign by which the line is seen to leave it: one that no name wants, if there is such.
    fn end_at(&self, sign: Cell, page: &Page<'_>) -> Option<Cell> {
        let from_sign = |at: usize| self.cells[if sign == self.corners[0] { at } else { self.cells.len() - 1 - at }];
        let beside = (0..self.cells.len()).map(from_sign).take_while(|cell| cell.steps_to(sign) == 1);
        beside.filter(|&cell| page.used(cell) != Use::Sign).max_by_key(|&cell| !page.squares.at(cell).is_promised)
    }

    fn ends<'a>(&'a self, bundle: &'a Bundle, page: &'a Page<'_>) -> impl Iterator<Item = Cell> {
        let signs = bundle.ends.into_iter().filter(|end| bundle.links > 0 && matches!(end, End::Sign(_)));
        signs.filter_map(|end| self.end_at(end.cell(), page))
    }

    fn cost(&self, bundle: &Bundle, page: &Page<'_>) -> i32 {
        let of_cell = |&cell: &Cell| {
            let square = page.squares.at(cell);
            THROUGH_SIGN * i32::from(square.used == Use::Sign) + UNDER_NAME * i32::from(square.is_promised)
        };
        let covered_ends =
            self.ends(bundle, page).map(|cell| i32::from(page.squares.at(cell).is_promised)).sum::<i32>();
        let is_unseen = self.cells.is_empty() && matches!(bundle.ends[1], End::Sign(_));
        self.cells.iter().map(of_cell).sum::<i32>() + END_UNDER_NAME * covered_ends + UNSEEN * i32::from(is_unseen)
    }
}

/// Ways from `a` to `b` with one or two bends, each with what its bending costs, the slightest first.
fn detours(a: Cell, b: Cell) -> impl Iterator<Item = (Vec<Cell>, i32)> {
    let (steps, is_flat) = (a.steps_to(b), (b.x - a.x).abs() > 2 * (b.y - a.y).abs());
    let (early, late) = ((steps / 3).clamp(1, 4), steps - (steps / 3).clamp(1, 4));
    let bends =
        [vec![steps / 2], vec![early], vec![late], vec![1], vec![steps - 1], vec![early, late], vec![1, steps - 1]];
    [1i32, -1, 2, -2, 3, -3, 4, -4].into_iter().flat_map(move |aside| {
        bends.clone().into_iter().map(move |bends| {
            let cost = BENDING * (aside.abs() + if bends.len() > 1 { 2 } else { 1 });
            let bend = |step: i32| {
                Way::new(a, b).cell(step).moved(if is_flat { 0 } else { aside }, if is_flat { aside } else { 0 })
            };
            ([a].into_iter().chain(bends.into_iter().map(bend)).chain([b]).collect(), cost)
        })
    })
}

/// The route with one more bend, beside the first sign that it runs through. None if there is no such sign.
fn swerves<'a>(route: &'a Route, page: &'a Page<'_>) -> impl Iterator<Item = Route> {
    let hit = route.cells.iter().position(|&cell| page.used(cell) == Use::Sign);
    hit.into_iter().flat_map(move |hit| {
        let passed = 1 + route.corners[1..route.corners.len() - 1]
            .iter()
            .filter(|corner| route.cells[..hit].contains(corner))
            .count();
        let asides = [(0, 1), (0, -1), (1, 0), (-1, 0), (2, 0), (-2, 0), (0, 2), (0, -2)];
        let bends = asides.into_iter().map(move |(x, y)| route.cells[hit].moved(x, y));
        bends
            .filter(|bend| bend.is_within(page.squares.size))
            .map(move |bend| Route::new([&route.corners[..passed], &[bend], &route.corners[passed..]].concat(), page))
    })
}

fn route(bundle: &Bundle, may_bend: bool, page: &Page<'_>) -> Route {
    let [a, b] = bundle.ends.map(End::cell);
    let mut best = Route::new(vec![a, b], page);
    let mut least = best.cost(bundle, page);
    if least < TROUBLE || !may_bend || a == b {
        return best;
    }
    for (corners, bending) in detours(a, b) {
        if bending < least && corners.iter().all(|corner| corner.is_within(page.squares.size)) {
            let route = Route::new(corners, page);
            let cost = bending + route.cost(bundle, page);
            if cost < least {
                (best, least) = (route, cost);
            }
        }
    }
    for _ in 0..MOST_SWERVES {
        let judged = swerves(&best, page).map(|route| (route.cost(bundle, page), route));
        match judged.min_by_key(|(cost, _)| *cost).filter(|(cost, _)| *cost < best.cost(bundle, page)) {
            Some((_, route)) => best = route,
            None => break,
        }
    }
    best
}

/// Draws the bundles on the page's canvas, and keeps their links' ends clear of text.
pub fn lay(bundles: &[Bundle], page: &mut Page<'_>) -> Vec<Route> {
    let routes: Vec<Route> =
        bundles.iter().map(|bundle| route(bundle, bundle.links > 0 || bundles.len() <= MOST_BENT, page)).collect();
    for (bundle, route) in bundles.iter().zip(&routes) {
        route.corners.windows(2).for_each(|pair| page.canvas.line(pair[0], pair[1], bundle.pen, bundle.style));
        route.cells.iter().for_each(|&cell| page.squares.change(cell, |square| square.lines += 1));
        for end in route.ends(bundle, page).collect::<Vec<_>>() {
            page.take(end, Use::LinkEnd);
        }
    }
    routes
}
