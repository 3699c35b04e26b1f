//! Lines in braille dots, or in ASCII strokes.

use std::f64::consts::FRAC_PI_4;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

/// The bit of each dot in a braille character, by row and column.
pub const BRAILLE: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

type Dot = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pen {
    Dotted,
    Solid,
    Heavy,
}

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    dots: u8,
    stroke: Option<char>,
    style: Style,
}

pub struct Canvas {
    area: Rect,
    cells: Vec<Cell>,
}

pub fn arrow(from: Dot, to: Dot, ascii: bool) -> char {
    let eighth = ((to.1 - from.1).atan2(to.0 - from.0) / FRAC_PI_4 + 8.5) as usize % 8;
    if ascii {
        ['>', '>', 'v', '<', '<', '<', '^', '>'][eighth]
    } else {
        ['→', '↘', '↓', '↙', '←', '↖', '↑', '↗'][eighth]
    }
}

impl Canvas {
    pub fn new(area: Rect) -> Self {
        Self { area, cells: vec![Cell::default(); area.area() as usize] }
    }

    fn size(&self) -> Dot {
        (f64::from(self.area.width) * 2.0, f64::from(self.area.height) * 4.0)
    }

    /// The cell on screen that holds a dot.
    pub fn cell(&self, (x, y): Dot) -> Option<Position> {
        let inside = (0.0..self.size().0).contains(&x) && (0.0..self.size().1).contains(&y);
        inside.then(|| Position::new(self.area.x + (x / 2.0) as u16, self.area.y + (y / 4.0) as u16))
    }

    fn index(&self, cell: Position) -> usize {
        usize::from(cell.y - self.area.y) * usize::from(self.area.width) + usize::from(cell.x - self.area.x)
    }

    pub fn is_inked(&self, cell: Position) -> bool {
        self.cells[self.index(cell)].dots != 0
    }

    /// The shares of the way at which a line enters and leaves the canvas.
    fn clip(&self, from: Dot, to: Dot) -> (f64, f64) {
        let (mut first, mut last) = (0.0f64, 1.0f64);
        for (start, span, size) in [(from.0, to.0 - from.0, self.size().0), (from.1, to.1 - from.1, self.size().1)] {
            if span != 0.0 {
                let (a, b) = (-start / span, (size - start) / span);
                (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
            }
        }
        (first, last)
    }

    pub fn cells_crossed(&self, from: Dot, to: Dot) -> f64 {
        let (first, last) = self.clip(from, to);
        (last - first).max(0.0) * ((to.0 - from.0).abs() / 2.0).max((to.1 - from.1).abs() / 4.0)
    }

    /// Calls `visit` at even steps along the part of a line that is on the canvas, about `grain` apart.
    fn trace(&mut self, from: Dot, to: Dot, grain: Dot, mut visit: impl FnMut(&mut Cell, usize, Dot)) {
        let (span, (first, last)) = ((to.0 - from.0, to.1 - from.1), self.clip(from, to));
        let steps = (span.0.abs() / grain.0).max(span.1.abs() / grain.1).round().max(1.0);
        for step in (first * steps) as usize..=(last * steps) as usize {
            let dot = (from.0 + span.0 * step as f64 / steps, from.1 + span.1 * step as f64 / steps);
            if let Some(index) = self.cell(dot).map(|cell| self.index(cell)) {
                visit(&mut self.cells[index], step, dot);
            }
        }
    }

    /// A later line gives a shared cell its colour.
    pub fn line(&mut self, from: Dot, to: Dot, pen: Pen, style: Style) {
        // Ends snap to the middle of their cells, where the routers' signs are.
        let [from, to] = [from, to].map(|(x, y)| ((x / 2.0).floor() * 2.0 + 0.99, (y / 4.0).floor() * 4.0 + 1.99));
        let (across, down) = ((to.0 - from.0).abs(), (to.1 - from.1).abs());
        let beside = if across > down { (0.0, 1.0) } else { (1.0, 0.0) };
        for (dx, dy) in [(0.0, 0.0), beside].into_iter().take(1 + usize::from(pen == Pen::Heavy)) {
            self.trace((from.0 + dx, from.1 + dy), (to.0 + dx, to.1 + dy), (1.0, 1.0), |cell, step, (x, y)| {
                if pen != Pen::Dotted || step % 3 == 0 {
                    (cell.dots, cell.style) = (cell.dots | BRAILLE[y as usize % 4][x as usize % 2], style);
                }
            });
        }
        let slant = if (to.0 > from.0) == (to.1 > from.1) { '\\' } else { '/' };
        self.trace(from, to, (2.0, 4.0), |cell, _, (_, y)| {
            cell.style = style;
            cell.stroke = Some(match pen {
                Pen::Heavy => '#',
                Pen::Dotted => '.',
                Pen::Solid if down > across * 4.0 => '|',
                Pen::Solid if down > across => slant,
                Pen::Solid => ['\'', '-', '-', '_'][y as usize % 4],
            });
        });
    }

    pub fn draw(&self, buffer: &mut Buffer, ascii: bool) {
        for (position, cell) in self.area.positions().zip(&self.cells) {
            let braille = char::from_u32(0x2800 + u32::from(cell.dots)).filter(|_| cell.dots != 0);
            if let Some(sign) = if ascii { cell.stroke } else { braille } {
                buffer[position].set_char(sign).set_style(cell.style);
            }
        }
    }
}
