//! Moving each router in turn to the best of some cells nearby, until little is in the way of anything else.

use rand::RngExt;

use super::board::{Board, NO_NAME};
use super::{Cell, NameSpot, Seat};
use crate::control::rng;

const ROUNDS: i32 = 14;
/// The cells tried for a router in each round, and for one that is in trouble.
const TRIES: usize = 6;
const TRIES_IN_TROUBLE: usize = 24;
/// For one that has no name, or hides something.
const TRIES_AT_A_LOSS: usize = 100;
/// With more routers than this, losses are the rule, and each gets less time.
const ROOMY: usize = 50;
const TROUBLE: i32 = 60;
/// For each other router that it passes, going east or north.
const PASSING: i32 = 4;
/// What a move must gain for a router that the user has already seen somewhere.
const UPROOTING: i32 = 150;

pub struct Guest {
    pub wanted: Cell,
    pub name_width: i32,
    pub neighbours: Vec<usize>,
    /// Where it was before an edit.
    pub seen_at: Option<Cell>,
}

struct Search<'a> {
    guests: &'a [Guest],
    seats: Vec<Seat>,
    board: Board,
}

/// Where a name may stand, from its sign, and how much less plainly it then belongs to it.
fn name_offsets(width: i32) -> [(Cell, i32); 8] {
    let (middle, left) = (-width / 2, 1 - width);
    [(1, 0, 0), (-width, 0, 1), (middle, -1, 6), (middle, 1, 6), (0, -1, 9), (0, 1, 9), (left, -1, 9), (left, 1, 9)]
        .map(|(x, y, cost)| (Cell { x, y }, cost))
}

impl Search<'_> {
    fn change_links(&mut self, guest: usize, cell: Cell, change: i32) {
        for &other in &self.guests[guest].neighbours {
            self.board.change_link(cell, self.seats[other].cell, change);
        }
    }

    fn change(&mut self, guest: usize, change: i32) {
        self.board.change_seat(self.seats[guest], change);
        self.change_links(guest, self.seats[guest].cell, change);
    }

    /// The cost of being away from where it wants to be.
    fn displacement(&self, guest: usize, cell: Cell) -> i32 {
        let Guest { wanted, seen_at, .. } = self.guests[guest];
        let home = seen_at.unwrap_or(wanted);
        let distance = ((cell.x - home.x).pow(2) + 4 * (cell.y - home.y).pow(2)) / 3;
        if seen_at.is_some() {
            return distance + if cell == home { 0 } else { UPROOTING };
        }
        let passed = |(other, seat): (&Guest, &Seat)| {
            i32::from((wanted.x - other.wanted.x) * (cell.x - seat.cell.x) < 0)
                + i32::from((wanted.y - other.wanted.y) * (cell.y - seat.cell.y) < 0)
        };
        distance + PASSING * self.guests.iter().zip(&self.seats).map(passed).sum::<i32>()
    }

    /// The best seat on `cell` and its cost, if that is below `bound`. The guest is off the board.
    fn judge(&mut self, guest: usize, cell: Cell, bound: i32) -> Option<(i32, Seat)> {
        let Guest { name_width: width, ref neighbours, .. } = self.guests[guest];
        let mut cost = self.board.sign_cost(cell) + self.displacement(guest, cell);
        for &other in neighbours {
            if cost >= bound {
                return None;
            }
            cost += self.board.link_cost(cell, self.seats[other].cell);
        }
        if cost >= bound {
            return None;
        }
        self.change_links(guest, cell, 1);
        let (mut name_cost, mut name) = (NO_NAME, None);
        for (offset, oddness) in name_offsets(width) {
            let cost = self.board.name_cost(cell.moved(offset.x, offset.y), width).map(|cost| cost + oddness);
            if let Some(cost) = cost.filter(|&cost| cost < name_cost) {
                (name_cost, name) = (cost, Some(NameSpot { offset, width }));
            }
        }
        self.change_links(guest, cell, -1);
        (cost + name_cost < bound).then_some((cost + name_cost, Seat { cell, name }))
    }

    fn improve(&mut self, guest: usize, reach: i32, rng: &mut impl RngExt) {
        self.change(guest, -1);
        let now = self.seats[guest].cell;
        let mut best = self.judge(guest, now, i32::MAX).unwrap_or((i32::MAX, self.seats[guest]));
        let (tries, reach) = match best.0 - self.displacement(guest, now) {
            ..TROUBLE => (TRIES, 1),
            TROUBLE..NO_NAME => (TRIES_IN_TROUBLE, reach),
            NO_NAME.. => (TRIES_AT_A_LOSS * ROOMY / self.guests.len().max(ROOMY), reach + 1),
        };
        for _ in 0..tries {
            let cell = now.moved(rng.random_range(-3 * reach..=3 * reach), rng.random_range(-reach..=reach));
            if self.board.holds(cell) {
                best = self.judge(guest, cell, best.0).unwrap_or(best);
            }
        }
        self.seats[guest] = best.1;
        self.change(guest, 1);
    }
}

/// The same guests always get the same seats.
pub fn seat(guests: &[Guest], size: Cell) -> Vec<Seat> {
    let seats = guests.iter().map(|guest| Seat { cell: guest.seen_at.unwrap_or(guest.wanted), name: None }).collect();
    let mut search = Search { guests, seats, board: Board::new(size) };
    for (at, guest) in guests.iter().enumerate() {
        search.board.change_seat(search.seats[at], 1);
        for &other in guest.neighbours.iter().filter(|&&other| other < at) {
            search.board.change_link(search.seats[at].cell, search.seats[other].cell, 1);
        }
    }
    let mut rng = rng(1, 0);
    for round in 0..ROUNDS {
        for guest in 0..guests.len() {
            search.improve(guest, 1 + round % 4, &mut rng);
        }
    }
    search.seats
}
