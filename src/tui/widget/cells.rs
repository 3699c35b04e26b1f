//! Places in a pane, counted from its top left corner.

use ratatui::layout::Size;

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

/// The cells on the straight way from `a` to `b`, each with whether it is the first or the last.
pub fn between(a: Cell, b: Cell) -> impl Iterator<Item = (Cell, bool)> {
    let steps = a.steps_to(b);
    (1..steps).map(move |step| (along(a, b, step, steps), step == 1 || step == steps - 1))
}

/// The cell at `step` of `steps` on the way.
pub fn along(a: Cell, b: Cell, step: i32, steps: i32) -> Cell {
    // Rounding must not depend on which end is named first.
    let (a, b, step) = if a <= b { (a, b, step) } else { (b, a, steps - step) };
    let part = |span: i32| (2 * span * step + steps - 1).div_euclid(2 * steps);
    a.moved(part(b.x - a.x), part(b.y - a.y))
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
