//! What stands on each cell, and what one more router would cost there.

use super::{Cell, Seat, between, middle};

/// Two signs or names on one cell, or touching.
const CLASH: i32 = 5000;
pub const NO_NAME: i32 = 400;
/// A link that has no middle, or whose middle is covered.
const LOST_LINK: i32 = 900;
const LINK_ON_LINK: i32 = 3;
const LINK_THROUGH_SIGN: i32 = 70;
const NAME_ON_LINK_END: i32 = 90;
const NAME_ON_LINK: i32 = 5;
/// A name right above or below another router's sign could be taken for that router's.
const NAME_BY_STRANGER: i32 = 25;

#[derive(Debug, Clone, Copy, Default)]
struct Square {
    signs: i32,
    names: i32,
    links: i32,
    link_ends: i32,
    link_middles: i32,
}

pub struct Board {
    size: Cell,
    squares: Vec<Square>,
}

impl Board {
    pub fn new(size: Cell) -> Self {
        Self { size, squares: vec![Square::default(); (size.x * size.y) as usize] }
    }

    pub fn holds(&self, cell: Cell) -> bool {
        (0..self.size.x).contains(&cell.x) && (0..self.size.y).contains(&cell.y)
    }

    fn at(&self, cell: Cell) -> Square {
        if self.holds(cell) { self.squares[(cell.y * self.size.x + cell.x) as usize] } else { Square::default() }
    }

    fn at_mut(&mut self, cell: Cell) -> &mut Square {
        &mut self.squares[(cell.y * self.size.x + cell.x) as usize]
    }

    /// Puts a router on with a `change` of 1, and takes it off with -1.
    pub fn change_seat(&mut self, seat: Seat, change: i32) {
        self.at_mut(seat.cell).signs += change;
        if let Some(name) = seat.name {
            for column in 0..name.width {
                self.at_mut(seat.cell.moved(name.offset.x + column, name.offset.y)).names += change;
            }
        }
    }

    pub fn change_link(&mut self, a: Cell, b: Cell, change: i32) {
        for (cell, is_end) in between(a, b) {
            let square = self.at_mut(cell);
            square.links += change;
            square.link_ends += change * i32::from(is_end);
        }
        if let Some(cell) = middle(a, b) {
            self.at_mut(cell).link_middles += change;
        }
    }

    fn is_taken(&self, cell: Cell) -> bool {
        self.at(cell).signs + self.at(cell).names > 0
    }

    pub fn sign_cost(&self, cell: Cell) -> i32 {
        let clashes = (-1..=1).map(|side| i32::from(self.is_taken(cell.moved(side, 0)))).sum::<i32>();
        let names_around = self.at(cell.moved(0, -1)).names + self.at(cell.moved(0, 1)).names;
        let square = self.at(cell);
        CLASH * clashes
            + LOST_LINK * square.link_middles
            + LINK_THROUGH_SIGN * (square.links + square.link_ends)
            + NAME_BY_STRANGER * names_around
    }

    pub fn link_cost(&self, a: Cell, b: Cell) -> i32 {
        let cost = |(cell, is_end): (Cell, bool)| {
            let (square, at_end) = (self.at(cell), i32::from(is_end));
            square.links * LINK_ON_LINK
                + square.signs * LINK_THROUGH_SIGN * (1 + at_end)
                + square.names * (NAME_ON_LINK + NAME_ON_LINK_END * at_end)
        };
        let is_lost = middle(a, b).is_none_or(|cell| self.is_taken(cell));
        between(a, b).map(cost).sum::<i32>() + LOST_LINK * i32::from(is_lost)
    }

    /// `None` if it does not fit there. Its own router is not on the board.
    pub fn name_cost(&self, start: Cell, width: i32) -> Option<i32> {
        let is_inside = self.holds(start) && self.holds(start.moved(width - 1, 0));
        if !is_inside || (-1..=width).any(|column| self.is_taken(start.moved(column, 0))) {
            return None;
        }
        let cost = |cell: Cell| {
            let strangers = self.at(cell.moved(0, -1)).signs + self.at(cell.moved(0, 1)).signs;
            let square = self.at(cell);
            LOST_LINK * square.link_middles
                + NAME_ON_LINK * square.links
                + NAME_ON_LINK_END * square.link_ends
                + NAME_BY_STRANGER * strangers
        };
        Some((0..width).map(|column| cost(start.moved(column, 0))).sum())
    }
}
