//! Finding room for text on the map. A label never covers a router or touches another label.

use ratatui::layout::{Position, Rect};

use super::grid::{Cell, NameSpot};
use crate::tui::widget::canvas::Canvas;

/// How many other cells of lines it is better to hide than the end of one.
const LINE_END: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Use {
    Free,
    Sign,
    Label,
}

pub struct Labels {
    area: Rect,
    cells: Vec<Use>,
    /// The cells that `beside` leaves alone if it is asked to.
    spared: Vec<bool>,
}

impl Labels {
    pub fn new(area: Rect) -> Self {
        Self { area, cells: vec![Use::Free; area.area() as usize], spared: vec![false; area.area() as usize] }
    }

    fn index(&self, x: i32, y: i32) -> Option<usize> {
        let cell = Position::new(x.try_into().ok()?, y.try_into().ok()?);
        let index =
            || usize::from(cell.y - self.area.y) * usize::from(self.area.width) + usize::from(cell.x - self.area.x);
        self.area.contains(cell).then(index)
    }

    fn at(&self, x: i32, y: i32) -> Option<Use> {
        self.index(x, y).map(|index| self.cells[index])
    }

    fn mark(&mut self, spot: Rect, used: Use) -> Rect {
        for cell in spot.positions() {
            if let Some(index) = self.index(cell.x.into(), cell.y.into()) {
                self.cells[index] = used;
            }
        }
        spot
    }

    /// Takes one cell for a sign, if it is free.
    pub fn reserve(&mut self, cell: Position) -> bool {
        let free = self.at(cell.x.into(), cell.y.into()) == Some(Use::Free);
        self.mark(Rect::new(cell.x, cell.y, free.into(), 1), Use::Sign);
        free
    }

    /// Whether another sign stands right beside this one.
    pub fn is_hemmed_in(&self, cell: Position) -> bool {
        [-1, 1].into_iter().any(|side| self.at(i32::from(cell.x) + side, cell.y.into()) == Some(Use::Sign))
    }

    /// The spot, if it is free and touches nothing at its ends but `owner`.
    fn room(&self, x: i32, y: i32, width: i32, owner: Position) -> Option<Rect> {
        let clear =
            |x| self.at(x, y).is_none_or(|used| used == Use::Free) || (x, y) == (owner.x.into(), owner.y.into());
        let free = clear(x - 1) && clear(x + width) && (x..x + width).all(|x| self.at(x, y) == Some(Use::Free));
        free.then(|| Rect::new(x as u16, y as u16, width as u16, 1))
    }

    /// Takes the spot that the grid has planned for the router on `cell`, if it is still free at this zoom.
    pub fn planned(&mut self, cell: Position, name: NameSpot) -> Option<Rect> {
        let spot = self.room(i32::from(cell.x) + name.offset.x, i32::from(cell.y) + name.offset.y, name.width, cell)?;
        Some(self.keep(spot))
    }

    pub fn spare(&mut self, cell: Cell) {
        if let Some(index) = self.index(cell.x, cell.y) {
            self.spared[index] = true;
        }
    }

    fn is_spared(&self, cell: Position) -> bool {
        self.index(cell.x.into(), cell.y.into()).is_some_and(|index| self.spared[index])
    }

    pub fn keep(&mut self, spot: Rect) -> Rect {
        self.mark(spot, Use::Label)
    }

    pub fn release(&mut self, spot: Rect) {
        self.mark(spot, Use::Free);
    }

    /// Whether a sign stands on one of the eight cells around.
    fn is_near_sign(&self, cell: Position) -> bool {
        let (x, y) = (i32::from(cell.x), i32::from(cell.y));
        (y - 1..=y + 1).any(|y| (x - 1..=x + 1).any(|x| self.at(x, y) == Some(Use::Sign)))
    }

    /// Takes the spot next to a router that hides the fewest lines.
    pub fn beside(&mut self, cell: Position, width: usize, canvas: &Canvas, sparing: bool) -> Option<Rect> {
        let (x, y, width) = (i32::from(cell.x), i32::from(cell.y), i32::try_from(width).ok()?);
        let (left, right) = (i32::from(self.area.left()), i32::from(self.area.right()));
        let centred = (x - width / 2).min(right - width).max(left);
        let options = [
            (x + 1, y, 0),
            (x - width, y, 0),
            (centred, y - 1, 2),
            (centred, y + 1, 2),
            (x, y - 1, 3),
            (x, y + 1, 3),
            (x - width + 1, y - 1, 3),
            (x - width + 1, y + 1, 3),
        ];
        let judge = |(x, y, penalty): (i32, i32, usize)| {
            let spot = self.room(x, y, width, cell)?;
            if sparing && spot.positions().any(|cell| self.is_spared(cell)) {
                return None;
            }
            let hidden = spot.positions().filter(|&cell| canvas.is_inked(cell));
            Some((penalty + hidden.map(|cell| if self.is_near_sign(cell) { LINE_END } else { 1 }).sum::<usize>(), spot))
        };
        let (_, spot) = options.into_iter().filter_map(judge).min_by_key(|judged| judged.0)?;
        Some(self.mark(spot, Use::Label))
    }

    /// Takes the spot centred on a cell.
    pub fn over(&mut self, cell: Position, width: usize) -> Option<Rect> {
        let width = i32::try_from(width).ok()?;
        let spot = self.room(i32::from(cell.x) - width / 2, cell.y.into(), width, cell)?;
        Some(self.mark(spot, Use::Label))
    }
}
