//! What stands on each cell, and what one more sign would cost there.

use super::Seat;
use crate::tui::widget::cells::{Cell, Cells, between};

/// Two signs or names on one cell, or touching.
const CLASH: i32 = 5000;
pub const NO_NAME: i32 = 400;
/// Its signs touch, so that it has no cell.
const LOST_LINK: i32 = 900;
/// A link is easier to follow, and has room for a label, if it is so long, squared.
const GOOD_LENGTH: i32 = 64;
const LINK_ON_LINK: i32 = 12;
const LINK_THROUGH_SIGN: i32 = 70;
const NAME_ON_LINK_END: i32 = 120;
const NAME_ON_LINK: i32 = 8;
/// A name right above or below another's sign could be taken for that one's.
const NAME_BY_STRANGER: i32 = 15;
/// All the more if it does not touch its own.
const LOOSE_NAME_BY_STRANGER: i32 = 400;

#[derive(Debug, Clone, Copy, Default)]
struct Square {
    signs: i32,
    names: i32,
    /// Those of the names that stand above or below their signs.
    loose_names: i32,
    links: i32,
    link_ends: i32,
}

pub struct Board(Cells<Square>);

impl Board {
    pub fn new(size: Cell) -> Self {
        Self(Cells::new(size))
    }

    pub fn holds(&self, cell: Cell) -> bool {
        cell.is_within(self.0.size)
    }

    /// Puts a sign and its name on with a `change` of 1, and takes them off with -1.
    pub fn change_seat(&mut self, seat: Seat, change: i32) {
        self.0.change(seat.cell, |square| square.signs += change);
        for cell in seat.name.iter().flat_map(|name| name.start.run(name.width)) {
            self.0.change(cell, |square| {
                square.names += change;
                square.loose_names += change * i32::from(cell.y != seat.cell.y);
            });
        }
    }

    /// From `a` on, as far as the link is `within` something.
    pub fn change_link(&mut self, a: Cell, b: Cell, change: i32, within: impl Fn(Cell) -> bool) {
        for (cell, is_end) in between(a, b).take_while(|&(cell, _)| within(cell)) {
            self.0.change(cell, |square| {
                square.links += change;
                square.link_ends += change * i32::from(is_end);
            });
        }
    }

    fn is_taken(&self, cell: Cell) -> bool {
        let square = self.0.at(cell);
        square.signs + square.names > 0
    }

    pub fn sign_cost(&self, cell: Cell) -> i32 {
        let clashes = (-1..=1).map(|side| i32::from(self.is_taken(cell.moved(side, 0)))).sum::<i32>();
        let (above, square, below) = (self.0.at(cell.moved(0, -1)), self.0.at(cell), self.0.at(cell.moved(0, 1)));
        CLASH * clashes
            + LINK_THROUGH_SIGN * (square.links + square.link_ends)
            + NAME_BY_STRANGER * (above.names + below.names)
            + LOOSE_NAME_BY_STRANGER * (above.loose_names + below.loose_names)
    }

    pub fn link_cost(&self, a: Cell, b: Cell) -> i32 {
        let cost = |(cell, is_end): (Cell, bool)| {
            let (square, at_end) = (self.0.at(cell), i32::from(is_end));
            square.links * LINK_ON_LINK
                + square.signs * LINK_THROUGH_SIGN * (1 + at_end)
                + square.names * (NAME_ON_LINK + NAME_ON_LINK_END * at_end)
        };
        between(a, b).map(cost).sum::<i32>()
            + LOST_LINK * i32::from(a.steps_to(b) < 2)
            + (GOOD_LENGTH - a.squared_distance(b)).max(0)
    }

    /// `None` if it does not fit there, or would cost `bound` or more. Its own sign is not on the board.
    pub fn name_cost(&self, sign: Cell, start: Cell, width: i32, bound: i32) -> Option<i32> {
        let (before, after) = (start.moved(-1, 0), start.moved(width, 0));
        if !self.holds(start) || !self.holds(after.moved(-1, 0)) || self.is_taken(before) || self.is_taken(after) {
            return None;
        }
        let by_stranger = if start.y == sign.y { NAME_BY_STRANGER } else { LOOSE_NAME_BY_STRANGER };
        start.run(width).try_fold(0, |sum, cell| {
            let (square, strangers) =
                (self.0.at(cell), self.0.at(cell.moved(0, -1)).signs + self.0.at(cell.moved(0, 1)).signs);
            let sum = sum + NAME_ON_LINK * square.links + NAME_ON_LINK_END * square.link_ends + by_stranger * strangers;
            (square.signs + square.names == 0 && sum < bound).then_some(sum)
        })
    }
}
