//! Places in a pane, counted from its top left corner.

use ratatui::layout::Size;
use unicode_width::UnicodeWidthStr;

/// A column and a row, a difference between two, or a size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub x: i32,
    pub y: i32,
}

impl From<Size> for Cell {
    fn from(size: Size) -> Self {
        Self { x: size.width.into(), y: size.height.into() }
    }
}

impl Cell {
    pub fn moved(self, x: i32, y: i32) -> Self {
        Self { x: self.x + x, y: self.y + y }
    }

    /// How far it is to another, if a diagonal step counts as one.
    pub fn steps_to(self, other: Self) -> i32 {
        (other.x - self.x).abs().max((other.y - self.y).abs())
    }

    /// In columns. A cell is twice as high as it is wide.
    pub fn squared_distance(self, other: Self) -> i32 {
        (self.x - other.x).pow(2) + 4 * (self.y - other.y).pow(2)
    }

    /// Whether it lies in a pane of this size.
    pub fn is_within(self, size: Self) -> bool {
        (0..size.x).contains(&self.x) && (0..size.y).contains(&self.y)
    }

    /// The nearest cell in a pane of this size.
    pub fn held_within(self, size: Self) -> Self {
        Self { x: self.x.min(size.x - 1).max(0), y: self.y.min(size.y - 1).max(0) }
    }

    /// It and those to its right.
    pub fn run(self, width: i32) -> impl Iterator<Item = Self> {
        (0..width).map(move |column| self.moved(column, 0))
    }
}

/// The cells that a text takes.
pub fn width(text: &str) -> i32 {
    text.width().try_into().unwrap_or(i32::MAX)
}

/// The straight way between two cells. It counts in fractions of a cell, since a division at each step would be slow.
#[derive(Debug, Clone, Copy)]
pub struct Way {
    from: Cell,
    pub steps: i32,
    stride: [i64; 2],
}

impl Way {
    const FRACTION_BITS: u32 = 32;
    /// Halves are rounded down from either end, whatever the strides have lost.
    const NEARLY_HALF: i64 = (1 << (Self::FRACTION_BITS - 1)) - (1 << 16);

    pub fn new(from: Cell, to: Cell) -> Self {
        let steps = from.steps_to(to);
        let stride = [to.x - from.x, to.y - from.y]
            .map(|span| (i64::from(span) << Self::FRACTION_BITS) / i64::from(steps.max(1)));
        Self { from, steps, stride }
    }

    pub fn cell(self, step: i32) -> Cell {
        let [x, y] =
            self.stride.map(|stride| ((stride * i64::from(step) + Self::NEARLY_HALF) >> Self::FRACTION_BITS) as i32);
        self.from.moved(x, y)
    }
}

/// The cells between `a` and `b`, each with whether it is the first or the last.
pub fn between(a: Cell, b: Cell) -> impl Iterator<Item = (Cell, bool)> {
    let way = Way::new(a, b);
    (1..way.steps).map(move |step| (way.cell(step), step == 1 || step == way.steps - 1))
}

/// A value for each cell of a pane. Outside it there is the default.
#[derive(Debug, Clone)]
pub struct Cells<T> {
    pub size: Cell,
    values: Vec<T>,
}

impl<T: Copy + Default> Cells<T> {
    pub fn new(size: Cell) -> Self {
        Self { size, values: vec![T::default(); (size.x * size.y) as usize] }
    }

    fn index(&self, cell: Cell) -> Option<usize> {
        cell.is_within(self.size).then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    pub fn at(&self, cell: Cell) -> T {
        self.index(cell).map_or_else(T::default, |index| self.values[index])
    }

    pub fn get_mut(&mut self, cell: Cell) -> Option<&mut T> {
        self.index(cell).map(|index| &mut self.values[index])
    }

    pub fn change(&mut self, cell: Cell, change: impl FnOnce(&mut T)) {
        if let Some(value) = self.get_mut(cell) {
            change(value);
        }
    }

    /// Row by row.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.values.iter()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_way_has_the_cells_that_division_gives_from_either_end() {
        let mut rng = crate::control::rng(1, 0);
        for _ in 0..500 {
            let [a, b] = [(); 2].map(|()| Cell { x: rng.random_range(0..1000), y: rng.random_range(0..60) });
            let (steps, there) = (a.steps_to(b), between(a, b).map(|(cell, _)| cell).collect::<Vec<_>>());
            let part = |span: i32, step: i32| (2 * span * step + steps - 1).div_euclid(2 * steps);
            assert!(
                (1..steps).map(|step| a.moved(part(b.x - a.x, step), part(b.y - a.y, step))).eq(there.iter().copied())
            );
            assert!(between(b, a).map(|(cell, _)| cell).eq(there.into_iter().rev()));
        }
    }
}
