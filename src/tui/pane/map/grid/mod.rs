//! Seating on the pane's cells: each sign gets a cell of its own, and room for its name.

mod board;
mod search;

pub use self::search::{Patience, seat};
use crate::tui::widget::cells::Cell;

/// Which form of a name there is room for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    /// For where room is left over.
    Full,
    /// As long as all can be.
    Long,
    Short,
    Least,
}

impl Length {
    pub const ALL: [Self; 4] = [Self::Full, Self::Long, Self::Short, Self::Least];
}

pub struct Guest {
    pub wanted: Cell,
    /// The user has put it there.
    pub is_pinned: bool,
    /// Where the user has seen it before.
    pub seen_at: Option<Cell>,
    /// For each [`Length`].
    pub name_widths: [i32; 4],
    pub neighbours: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
pub struct NameSpot {
    pub start: Cell,
    pub width: i32,
    pub length: Length,
}

#[derive(Debug, Clone, Copy)]
pub struct Seat {
    pub cell: Cell,
    pub name: Option<NameSpot>,
}

/// Where a name may start, and how much less plainly it then belongs to the sign on `cell`.
pub fn name_starts(cell: Cell, width: i32) -> impl Iterator<Item = (Cell, i32)> {
    let above_and_below = [(-width / 2, 16), (0, 20), (1 - width, 20), (1, 30), (-width, 30)]
        .into_iter()
        .flat_map(|(x, oddness)| [(x, -1, oddness), (x, 1, oddness)]);
    [(1, 0, 0), (-width, 0, 1)]
        .into_iter()
        .chain(above_and_below)
        .map(move |(x, y, oddness)| (cell.moved(x, y), oddness))
}
