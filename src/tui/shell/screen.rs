//! Sending a frame in few bytes: only the cells that changed, after the terminal has scrolled the rows that moved.

use std::hash::BuildHasher;
use std::io::{self, Write};
use std::ops::Range;

use crossterm::cursor::MoveTo;
use crossterm::queue;
use crossterm::style::Print;
use crossterm::terminal::{Clear, ClearType};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::{Buffer, Cell};
use rustc_hash::FxBuildHasher;

/// Keys that come together, and a turn of the wheel, move a table by a few rows.
const LONGEST_SCROLL: usize = 3;
/// About the bytes of one cursor movement, and of setting up a scroll.
const JUMP_COST: usize = 8;
const SCROLL_COST: usize = 32;

/// A band of whole rows that moves. Blank rows come in behind.
struct Scroll {
    band: Range<usize>,
    rows: usize,
    up: bool,
}

/// A cell, reduced to what makes it quick to compare. A clash of hashes can only spoil an estimate.
#[derive(Clone, Copy, PartialEq)]
struct Digest {
    hash: u32,
    bytes: u32,
}

impl Digest {
    fn of(cell: &Cell) -> Self {
        Self { hash: FxBuildHasher.hash_one(cell) as u32, bytes: cell.symbol().len() as u32 }
    }
}

/// About the bytes that it takes to turn one row into another.
fn cost(old: &[Digest], new: &[Digest]) -> usize {
    let (mut bytes, mut in_run) = (0, false);
    for (old, new) in old.iter().zip(new) {
        if old != new {
            bytes += new.bytes as usize + if in_run { 0 } else { JUMP_COST };
        }
        in_run = old != new;
    }
    bytes
}

impl Scroll {
    /// The scroll that saves the most bytes, if one saves any.
    fn best(old: &Buffer, new: &Buffer) -> Option<Self> {
        let (width, height) = (usize::from(new.area.width).max(1), usize::from(new.area.height));
        let blank = vec![Digest::of(&Cell::EMPTY); width];
        let digests = [old, new].map(|buffer| buffer.content.iter().map(Digest::of).collect::<Vec<_>>());
        let [mut old, mut new] = digests.each_ref().map(|cells| cells.chunks(width).collect::<Vec<_>>());
        let (mut best, mut most) = (None, SCROLL_COST.cast_signed());
        for up in [true, false] {
            let in_place: Vec<usize> = old.iter().zip(&new).map(|(old, new)| cost(old, new)).collect();
            let saving = |y: usize, from: &[Digest]| in_place[y].cast_signed() - cost(from, new[y]).cast_signed();
            for rows in 1..=LONGEST_SCROLL {
                // The best run of moved rows that ends at `last`, as in a maximum-sum subarray.
                let (mut first, mut moved) = (0, 0);
                for last in 0..height.saturating_sub(rows) {
                    if moved < 0 {
                        (first, moved) = (last, 0);
                    }
                    moved += saving(last, old[last + rows]);
                    let end = last + 1 + rows;
                    let saved = moved + (last + 1..end).map(|y| saving(y, &blank)).sum::<isize>();
                    if saved > most {
                        let band = if up { first..end } else { height - end..height - first };
                        (best, most) = (Some(Self { band, rows, up }), saved);
                    }
                }
            }
            // Scrolling down is scrolling up, seen upside down.
            old.reverse();
            new.reverse();
        }
        best
    }

    /// Line feeds and reverse index inside margins, which every terminal since the VT100 has.
    fn send(&self, out: &mut impl Write) -> io::Result<()> {
        let Range { start, end } = self.band;
        let (edge, step) = if self.up { (end - 1, "\n") } else { (start, "\x1bM") };
        let margins = format!("\x1b[{};{end}r", start + 1);
        queue!(out, Print(margins), MoveTo(0, edge as u16), Print(step.repeat(self.rows)), Print("\x1b[r"))
    }

    fn apply(&self, buffer: &mut Buffer) {
        let width = usize::from(buffer.area.width);
        let (band, cells) = (&mut buffer.content[self.band.start * width..self.band.end * width], self.rows * width);
        if self.up {
            band[..cells].fill(Cell::EMPTY);
            band.rotate_left(cells);
        } else {
            band.rotate_right(cells);
            band[..cells].fill(Cell::EMPTY);
        }
    }
}

/// What the terminal shows.
#[derive(Debug, Default)]
pub struct Screen(Buffer);

impl Screen {
    /// Makes the next frame be sent whole.
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn show(&mut self, frame: Buffer, out: &mut impl Write) -> io::Result<()> {
        if frame == self.0 {
            return Ok(());
        }
        if frame.area != self.0.area {
            queue!(out, Clear(ClearType::All))?;
            self.0 = Buffer::empty(frame.area);
        } else if let Some(scroll) = Scroll::best(&self.0, &frame) {
            scroll.send(out)?;
            scroll.apply(&mut self.0);
        }
        CrosstermBackend::new(&mut *out).draw(self.0.diff_iter(&frame))?;
        self.0 = frame;
        out.flush()
    }
}
