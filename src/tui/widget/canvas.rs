//! Lines in braille dots, or in ASCII strokes. A cell is two dots wide and four high, which makes dots about square.

use std::f64::consts::FRAC_PI_4;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::cells::{Cell, Cells, between};

/// The bit of each dot in a braille character, by row and column.
pub const BRAILLE: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// From the lightest to the heaviest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pen {
    Dotted,
    Dashed,
    Solid,
    Double,
    Heavy,
}

impl Pen {
    /// How many dots to the side each of its strands runs.
    fn strands(self) -> &'static [i32] {
        match self {
            Self::Dotted | Self::Solid => &[0],
            Self::Dashed | Self::Double => &[0, 1],
            Self::Heavy => &[-1, 0, 1],
        }
    }

    fn touches(self, step: usize) -> bool {
        match self {
            Self::Dotted => step.is_multiple_of(2),
            Self::Dashed => step % 6 < 4,
            Self::Solid | Self::Double | Self::Heavy => true,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Ink {
    dots: u8,
    stroke: Option<char>,
    style: Style,
}

pub struct Canvas {
    ascii: bool,
    ink: Cells<Ink>,
}

pub fn arrow(from: Cell, to: Cell, ascii: bool) -> char {
    let angle = f64::from(2 * (to.y - from.y)).atan2(f64::from(to.x - from.x));
    let eighth = (angle / FRAC_PI_4 + 8.5) as usize % 8;
    if ascii {
        ['>', '>', 'v', '<', '<', '<', '^', '>'][eighth]
    } else {
        ['→', '↘', '↓', '↙', '←', '↖', '↑', '↗'][eighth]
    }
}

/// The dots from the middle of one cell to the middle of another.
fn dots(from: Cell, to: Cell) -> impl Iterator<Item = (i32, i32)> {
    let (across, down) = (2 * (to.x - from.x), 4 * (to.y - from.y));
    let steps = across.abs().max(down.abs()).max(1);
    // The middle lies between two dots, and counts as the first of them.
    let part = move |span: i32, step: i32| (span * step + steps - 1).div_euclid(steps);
    (0..=steps).map(move |step| (2 * from.x + part(across, step), 4 * from.y + 1 + part(down, step)))
}

fn cell_of((x, y): (i32, i32)) -> Cell {
    Cell { x: x.div_euclid(2), y: y.div_euclid(4) }
}

impl Canvas {
    pub fn new(size: Cell, ascii: bool) -> Self {
        Self { ascii, ink: Cells::new(size) }
    }

    pub fn is_inked(&self, cell: Cell) -> bool {
        let ink = self.ink.at(cell);
        ink.dots != 0 || ink.stroke.is_some()
    }

    /// Adds to `path` the cells that a solid line would pass, with `to` and without `from`.
    pub fn trace(&self, from: Cell, to: Cell, path: &mut Vec<Cell>) {
        if self.ascii {
            path.extend(between(from, to).map(|(cell, _)| cell).chain([to]));
            return;
        }
        let mut last = from;
        for cell in dots(from, to).map(cell_of) {
            if std::mem::replace(&mut last, cell) != cell {
                path.push(cell);
            }
        }
    }

    /// A later line gives a shared cell its colour.
    pub fn line(&mut self, from: Cell, to: Cell, pen: Pen, style: Style) {
        if self.ascii { self.strokes(from, to, pen, style) } else { self.braille(from, to, pen, style) }
    }

    fn braille(&mut self, from: Cell, to: Cell, pen: Pen, style: Style) {
        let is_flat = (to.x - from.x).abs() > 2 * (to.y - from.y).abs();
        for (_, (x, y)) in dots(from, to).enumerate().filter(|&(step, _)| pen.touches(step)) {
            for &aside in pen.strands() {
                let dot = if is_flat { (x, y + aside) } else { (x + aside, y) };
                if let Some(ink) = self.ink.get_mut(cell_of(dot)) {
                    ink.dots |= BRAILLE[dot.1.rem_euclid(4) as usize][dot.0.rem_euclid(2) as usize];
                    ink.style = style;
                }
            }
        }
    }

    fn strokes(&mut self, from: Cell, to: Cell, pen: Pen, style: Style) {
        let (across, down) = (to.x - from.x, to.y - from.y);
        let is_upright = down.abs() > 2 * across.abs();
        for cell in between(from, to).map(|(cell, _)| cell).chain([to]) {
            let stroke = match pen {
                Pen::Heavy => '#',
                Pen::Double => '=',
                Pen::Dotted => '.',
                Pen::Dashed if 2 * down.abs() > across.abs() => ':',
                Pen::Dashed => '~',
                Pen::Solid if is_upright => '|',
                Pen::Solid if 2 * down.abs() > across.abs() && across * down > 0 => '\\',
                Pen::Solid if 2 * down.abs() > across.abs() => '/',
                Pen::Solid => {
                    let row = f64::from(from.y) + f64::from(down * (cell.x - from.x)) / f64::from(across);
                    match row - f64::from(cell.y) {
                        ..-0.25 => '\'',
                        0.25.. => '_',
                        _ => '-',
                    }
                }
            };
            if let Some(ink) = self.ink.get_mut(cell) {
                (ink.stroke, ink.style) = (Some(stroke), style);
            }
        }
    }

    /// `area` has the canvas's size.
    pub fn draw(&self, buffer: &mut Buffer, area: Rect) {
        for (position, ink) in area.positions().zip(self.ink.iter()) {
            let braille = char::from_u32(0x2800 + u32::from(ink.dots)).filter(|_| ink.dots != 0);
            if let Some(sign) = ink.stroke.or(braille) {
                buffer[position].set_char(sign).set_style(ink.style);
            }
        }
    }
}
