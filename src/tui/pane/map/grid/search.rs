//! Moving each guest in turn to the best of some cells nearby, until little is in the way of anything else.

use rand::RngExt;

use super::board::{Board, NO_NAME};
use super::{Guest, Length, NameSpot, Seat, name_starts};
use crate::control::rng;
use crate::tui::widget::cells::Cell;

/// The cells tried for a guest in each round, and for one that is in trouble.
const TRIES: usize = 6;
const TRIES_IN_TROUBLE: usize = 24;
/// For one that has no name, or hides something.
const TRIES_AT_A_LOSS: usize = 100;
/// One try takes an effort for each cell of the guest's links, and so much for its name.
const NAME_EFFORT: usize = 24;
const TROUBLE: i32 = 80;
/// For each of the nearest others that it passes, going east or north, and each neighbour whose row it leaves.
const PASSING: i32 = 20;
const NEAREST: usize = 10;
/// What a move must gain for a guest that the user has already seen somewhere.
const UPROOTING: i32 = 150;

fn shortening(length: Length) -> i32 {
    match length {
        Length::Full => 0,
        Length::Long => 40,
        Length::Short => 130,
        Length::Least => 220,
    }
}

/// How long to search. It is counted and not timed, so that a map is the same on any machine.
#[derive(Debug, Clone, Copy)]
pub struct Patience {
    rounds: usize,
    /// If a round would take more effort, all get fewer tries.
    effort: usize,
}

impl Patience {
    pub const THOROUGH: Self = Self { rounds: 16, effort: 120_000 };
    /// For where the rest of a frame takes most of its time.
    pub const HASTY: Self = Self { rounds: 7, effort: 40_000 };
}

struct Search<'a> {
    guests: &'a [Guest],
    /// For each guest, the others that want to be nearest to it.
    nearest: Vec<Vec<usize>>,
    seats: Vec<Seat>,
    board: Board,
    /// What the tries of the last round would have taken, had none been cut.
    demand: usize,
    patience: Patience,
}

fn nearest(guests: &[Guest], guest: usize) -> Vec<usize> {
    let mut others: Vec<usize> = (0..guests.len()).filter(|&other| other != guest).collect();
    if others.len() > NEAREST {
        others.select_nth_unstable_by_key(NEAREST, |&other| {
            (guests[guest].wanted.squared_distance(guests[other].wanted), other)
        });
        others.truncate(NEAREST);
    }
    others
}

impl Search<'_> {
    /// Only the parts of its links that its name could cover.
    fn change_links_near(&mut self, guest: usize, cell: Cell, change: i32) {
        let width = self.guests[guest].name_widths[Length::Long as usize];
        let is_near = |other: Cell| (other.y - cell.y).abs() <= 1 && (other.x - cell.x).abs() <= width;
        for &other in &self.guests[guest].neighbours {
            self.board.change_link(cell, self.seats[other].cell, change, is_near);
        }
    }

    fn change(&mut self, guest: usize, change: i32) {
        self.board.change_seat(self.seats[guest], change);
        for &other in &self.guests[guest].neighbours {
            self.board.change_link(self.seats[guest].cell, self.seats[other].cell, change, |_| true);
        }
    }

    /// The cost of being away from where it wants to be.
    fn displacement(&self, guest: usize, cell: Cell) -> i32 {
        let Guest { wanted, seen_at, .. } = self.guests[guest];
        if let Some(home) = seen_at {
            return cell.squared_distance(home) / 3 + if cell == home { 0 } else { UPROOTING };
        }
        let passed = |&other: &usize| {
            let (theirs, seated) = (self.guests[other].wanted, self.seats[other].cell);
            let has_left_row =
                wanted.y == theirs.y && cell.y != seated.y && self.guests[guest].neighbours.contains(&other);
            i32::from((wanted.x - theirs.x) * (cell.x - seated.x) < 0)
                + i32::from((wanted.y - theirs.y) * (cell.y - seated.y) < 0 || has_left_row)
        };
        cell.squared_distance(wanted) / 3 + PASSING * self.nearest[guest].iter().map(passed).sum::<i32>()
    }

    /// The best place for its name, at no more than `longest`, if that costs less than `bound`; and that cost.
    fn name_spot(&self, guest: usize, cell: Cell, longest: Length, mut bound: i32) -> (Option<NameSpot>, i32) {
        let (mut best, mut tried) = (None, i32::MAX);
        for (length, width) in
            Length::ALL.into_iter().zip(self.guests[guest].name_widths).filter(|form| form.0 >= longest)
        {
            if width >= std::mem::replace(&mut tried, width) {
                continue;
            }
            for (start, oddness) in name_starts(cell, width) {
                let least = shortening(length) - shortening(longest) + oddness;
                if least >= bound {
                    break;
                }
                if let Some(cost) = self.board.name_cost(cell, start, width, bound - least) {
                    (best, bound) = (Some(NameSpot { start, width, length }), least + cost);
                }
            }
        }
        (best, bound)
    }

    /// The best seat on `cell` and its cost, if that is below `bound`. The guest is off the board.
    fn judge(&mut self, guest: usize, cell: Cell, bound: i32) -> Option<(i32, Seat)> {
        let mut cost = self.board.sign_cost(cell) + self.displacement(guest, cell);
        for &other in &self.guests[guest].neighbours {
            if cost >= bound {
                return None;
            }
            cost += self.board.link_cost(cell, self.seats[other].cell);
        }
        if cost >= bound {
            return None;
        }
        self.change_links_near(guest, cell, 1);
        let (name, name_cost) = self.name_spot(guest, cell, Length::Long, NO_NAME.min(bound - cost));
        self.change_links_near(guest, cell, -1);
        (cost + name_cost < bound).then_some((cost + name_cost, Seat { cell, name }))
    }

    fn lengthen_name(&mut self, guest: usize) {
        self.board.change_seat(self.seats[guest], -1);
        self.seats[guest].name =
            self.name_spot(guest, self.seats[guest].cell, Length::Full, NO_NAME + shortening(Length::Long)).0;
        self.board.change_seat(self.seats[guest], 1);
    }

    fn effort(&self, guest: usize) -> usize {
        let cells = |&other: &usize| self.seats[guest].cell.steps_to(self.seats[other].cell) as usize;
        NAME_EFFORT + self.guests[guest].neighbours.iter().map(cells).sum::<usize>()
    }

    /// Returns the tries that it should have had.
    fn improve(&mut self, guest: usize, reach: i32, rng: &mut impl RngExt) -> usize {
        self.change(guest, -1);
        let now = self.seats[guest].cell;
        let mut best = self.judge(guest, now, i32::MAX).unwrap_or((i32::MAX, self.seats[guest]));
        let (tries, reach) = match best.0 - self.displacement(guest, now) {
            _ if self.guests[guest].is_pinned => (0, 0),
            ..TROUBLE => (TRIES, 1),
            TROUBLE..NO_NAME => (TRIES_IN_TROUBLE, reach),
            NO_NAME.. => (TRIES_AT_A_LOSS, reach + 1),
        };
        for _ in 0..(tries * self.patience.effort).div_ceil(self.demand.max(self.patience.effort)) {
            let cell = now.moved(rng.random_range(-3 * reach..=3 * reach), rng.random_range(-reach..=reach));
            if self.board.holds(cell) {
                best = self.judge(guest, cell, best.0).unwrap_or(best);
            }
        }
        self.seats[guest] = best.1;
        self.change(guest, 1);
        tries
    }
}

/// The same guests always get the same seats.
pub fn seat(guests: &[Guest], size: Cell, patience: Patience) -> Vec<Seat> {
    let seats = guests.iter().map(|guest| Seat { cell: guest.seen_at.unwrap_or(guest.wanted), name: None }).collect();
    let nearest = (0..guests.len()).map(|guest| nearest(guests, guest)).collect();
    let mut search = Search { guests, nearest, seats, board: Board::new(size), demand: 0, patience };
    for (at, guest) in guests.iter().enumerate() {
        search.board.change_seat(search.seats[at], 1);
        for &other in guest.neighbours.iter().filter(|&&other| other < at) {
            search.board.change_link(search.seats[at].cell, search.seats[other].cell, 1, |_| true);
        }
    }
    let mut rng = rng(1, 0);
    search.demand = (0..guests.len()).map(|guest| TRIES_IN_TROUBLE * search.effort(guest)).sum();
    for reach in (1..=4).cycle().take(patience.rounds) {
        search.demand =
            (0..guests.len()).map(|guest| search.improve(guest, reach, &mut rng) * search.effort(guest)).sum();
    }
    (0..guests.len()).for_each(|guest| search.lengthen_name(guest));
    search.seats
}
