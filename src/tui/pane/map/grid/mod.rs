//! The layout that is fitted to the pane's cells: each router has a cell of its own, and room for its name.

mod board;
mod search;
mod spread;

use ratatui::layout::Size;
use unicode_width::UnicodeWidthStr;

use self::search::Guest;
use crate::graph::layout::has_coordinates;
use crate::model::{Network, Position, RouterId};
use crate::report::clip;
use crate::tui::documents::Tab;

/// More would not be seated within one frame.
const MOST_ROUTERS: usize = 120;
const LEAST_CELLS_EACH: usize = 6;
/// Names are cut to the first of these at which they take no more than a third of the pane.
const NAME_LENGTHS: [usize; 5] = [20, 14, 10, 8, 6];

/// A column and a row, or a difference between two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub x: i32,
    pub y: i32,
}

impl Cell {
    pub fn moved(self, x: i32, y: i32) -> Self {
        Self { x: self.x + x, y: self.y + y }
    }
}

/// The cells that a link crosses, each with whether it is the first or the last.
pub fn between(a: Cell, b: Cell) -> impl Iterator<Item = (Cell, bool)> {
    let steps = steps(a, b);
    (1..steps).map(move |step| (along(a, b, step), step == 1 || step == steps - 1))
}

/// The cell of a link that is kept clear, so that it is never wholly hidden. `None` if its routers touch.
pub fn middle(a: Cell, b: Cell) -> Option<Cell> {
    (steps(a, b) > 1).then(|| along(a, b, steps(a, b) / 2))
}

fn steps(a: Cell, b: Cell) -> i32 {
    (b.x - a.x).abs().max((b.y - a.y).abs())
}

fn along(a: Cell, b: Cell, step: i32) -> Cell {
    // Rounding must not depend on which end is named first.
    let (a, b, steps) = (a.min(b), a.max(b), steps(a, b));
    let part = |span: i32| (2 * span * step + steps - 1).div_euclid(2 * steps);
    a.moved(part(b.x - a.x), part(b.y - a.y))
}

#[derive(Debug, Clone, Copy)]
pub struct NameSpot {
    /// Of its first cell, from the router's.
    pub offset: Cell,
    pub width: i32,
}

#[derive(Debug, Clone, Copy)]
pub struct Seat {
    pub cell: Cell,
    pub name: Option<NameSpot>,
}

/// All that a layout is made from.
#[derive(Debug, Clone, PartialEq)]
struct Ground {
    names: Vec<String>,
    places: Vec<Position>,
    links: Vec<(RouterId, RouterId)>,
}

impl Ground {
    fn of(tab: &Tab) -> Self {
        let names = tab.network().routers.iter().map(|router| router.name.clone()).collect();
        Self { names, places: tab.places().to_vec(), links: tab.network().links().collect() }
    }
}

#[derive(Debug, Clone)]
pub struct Grid {
    pub size: Size,
    pub ascii: bool,
    pub seats: Vec<Seat>,
    /// The middle of each router's cell, in dots from the top left corner, with y upward.
    pub places: Vec<Position>,
    pub longest_name: usize,
    ground: Ground,
}

fn name_length(network: &Network, cells: usize) -> usize {
    let taken = |length| network.routers.iter().map(|router| router.name.width().min(length) + 2).sum::<usize>();
    NAME_LENGTHS.into_iter().find(|&length| taken(length) <= cells / 3).unwrap_or(NAME_LENGTHS[NAME_LENGTHS.len() - 1])
}

impl Grid {
    /// `None` if there are no routers, or too many for a pane of this size.
    pub fn new(tab: &Tab, size: Size, ascii: bool) -> Option<Self> {
        Self::arrange(tab, size, ascii, |_| None)
    }

    /// The layout after an edit, in which the routers that were not touched stay where they were if they can.
    pub fn follow(self, tab: &Tab) -> Option<Self> {
        if self.ground == Ground::of(tab) {
            return Some(self);
        }
        // Without coordinates, any edit changes every place.
        let places_count = has_coordinates(tab.network());
        Self::arrange(tab, self.size, self.ascii, |router| {
            let before = self.ground.names.iter().position(|name| name == tab.network().name_of(router))?;
            let has_moved = places_count && self.ground.places[before].distance(tab.places()[router]) > self.nearness();
            (!has_moved).then_some(self.seats[before].cell)
        })
    }

    /// A place that changes by less has only followed a change of the projection, and was not moved.
    fn nearness(&self) -> f64 {
        let [low, high] = crate::graph::layout::bounds(self.ground.places.iter().copied());
        low.distance(high) / 20.0
    }

    fn arrange(tab: &Tab, size: Size, ascii: bool, seen_at: impl Fn(RouterId) -> Option<Cell>) -> Option<Self> {
        let (network, cells) = (tab.network(), usize::from(size.width) * usize::from(size.height));
        if !(1..=MOST_ROUTERS.min(cells / LEAST_CELLS_EACH)).contains(&network.routers.len()) {
            return None;
        }
        let extent = Cell { x: size.width.into(), y: size.height.into() };
        let longest_name = name_length(network, cells);
        let guest = |(router, wanted): (RouterId, Cell)| Guest {
            wanted,
            name_width: label(&clip(network.name_of(router), longest_name), ascii)
                .width()
                .max(1)
                .try_into()
                .unwrap_or(0),
            neighbours: Vec::new(),
            seen_at: seen_at(router),
        };
        let mut guests: Vec<Guest> = network.nodes().zip(spread::spread(tab.places(), extent)).map(guest).collect();
        for (a, b) in network.links() {
            if a != b && !guests[a].neighbours.contains(&b.index()) {
                guests[a].neighbours.push(b.index());
                guests[b].neighbours.push(a.index());
            }
        }
        let seats = search::seat(&guests, extent);
        let centre = |seat: &Seat| Position { x: f64::from(seat.cell.x * 2 + 1), y: -f64::from(seat.cell.y * 4 + 2) };
        let places = seats.iter().map(centre).collect();
        Some(Self { size, ascii, seats, places, longest_name, ground: Ground::of(tab) })
    }
}

/// An ASCII sign is a letter, and would run into the name.
pub fn label(text: &str, ascii: bool) -> String {
    if ascii { format!(" {text} ") } else { text.to_owned() }
}
