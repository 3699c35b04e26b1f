//! A frame as SVG.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use crate::format::xml;
use crate::text::putln;

const CELL: (f64, f64) = (8.0, 16.0);

/// The kind of terminal that a picture stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Background {
    Dark,
    Light,
}

impl Background {
    fn paper(self) -> &'static str {
        match self {
            Self::Dark => "#16181d",
            Self::Light => "#fdfdfb",
        }
    }

    fn ink(self, cell: &Cell) -> &'static str {
        let (on_dark, on_light) = match cell.fg {
            Color::Red => ("#f2777a", "#c62828"),
            Color::Green => ("#8fd18a", "#2e7d32"),
            Color::Yellow => ("#e8c266", "#a07400"),
            Color::Blue => ("#7aa6f0", "#1e56c8"),
            Color::Magenta => ("#d292e0", "#a0269b"),
            Color::Cyan => ("#5fcfd6", "#00808c"),
            _ if cell.modifier.contains(Modifier::DIM) => ("#7d8590", "#858c94"),
            _ => ("#dde1e6", "#1f2328"),
        };
        if self == Self::Dark { on_dark } else { on_light }
    }
}

/// A row's cells with their columns, without those that a wide character covers.
pub fn visible(cells: &[Cell]) -> impl Iterator<Item = (usize, &Cell)> {
    cells.iter().enumerate().filter(|&(x, _)| x == 0 || cells[x - 1].symbol().width() < 2)
}

/// Braille and frames are drawn as shapes, and each letter is placed by itself, so that any font will do.
pub fn as_svg(buffer: &Buffer, background: Background) -> String {
    let paper = background.paper();
    let (width, height) = (f64::from(buffer.area.width) * CELL.0, f64::from(buffer.area.height) * CELL.1);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {0} {1}\" width=\"{0}\" height=\"{1}\" font-size=\"13\" \
         font-family=\"DejaVu Sans Mono,Menlo,Consolas,monospace\" stroke-linecap=\"round\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"{0}\" height=\"{1}\" rx=\"6\" fill=\"{paper}\"/>\n",
        width + 16.0,
        height + 16.0
    );
    for (row, cells) in buffer.content.chunks(buffer.area.width.into()).enumerate() {
        let (cells, y) = (visible(cells).collect::<Vec<_>>(), row as f64 * CELL.1);
        for run in cells.chunk_by(|a, b| a.1.style() == b.1.style()) {
            let (first, mut colour) = (run[0].1, background.ink(run[0].1));
            if first.modifier.contains(Modifier::REVERSED) {
                let (x, width) = (run[0].0 as f64 * CELL.0, run.len() as f64 * CELL.0);
                putln!(svg, "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"16\" fill=\"{colour}\"/>");
                colour = paper;
            }
            let (mut path, mut letters) = (String::new(), String::new());
            for &(column, cell) in run.iter().filter(|(_, cell)| cell.symbol() != " ") {
                let x = column as f64 * CELL.0;
                if let Some(shape) = shape(cell.symbol().chars().next().unwrap_or(' '), x, y) {
                    path += &shape;
                } else {
                    crate::text::put!(letters, "<tspan x=\"{x}\">{}</tspan>", xml::escape(cell.symbol()));
                }
            }
            if !path.is_empty() {
                let is_dimmed = first.modifier.contains(Modifier::DIM) && first.fg != Color::Reset;
                let dim = if is_dimmed { " opacity=\"0.6\"" } else { "" };
                putln!(svg, "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"2\" fill=\"none\"{dim}/>");
            }
            if !letters.is_empty() {
                let bold = if first.modifier.contains(Modifier::BOLD) { " font-weight=\"bold\"" } else { "" };
                putln!(svg, "<text y=\"{}\" fill=\"{colour}\"{bold}>{letters}</text>", y + 12.5);
            }
        }
    }
    svg + "</svg>\n"
}

fn shape(c: char, x: f64, y: f64) -> Option<String> {
    if let Some(bits) = u32::from(c).checked_sub(0x2800).filter(|&bits| bits < 256) {
        let dots = (0..8).filter(|dot| bits as u8 & crate::tui::widget::canvas::BRAILLE[dot / 2][dot % 2] != 0);
        let dot = |dot: usize| format!("M{} {}h.1", x + 2.0 + 4.0 * (dot % 2) as f64, y + 2.0 + 4.0 * (dot / 2) as f64);
        return Some(crate::text::join(dots.map(dot), ""));
    }
    let strokes = [
        ("─━", "m-4 0h8"),
        ("│┃", "m0-8v16"),
        ("╭┏", "m4 0h-4v8"),
        ("╮┓", "m-4 0h4v8"),
        ("╰┗", "m4 0h-4v-8"),
        ("╯┛", "m-4 0h4v-8"),
        ("┄", "m-1 0h2"),
        ("┆", "m0-6v3m0 5v3"),
    ];
    strokes.iter().find(|(chars, _)| chars.contains(c)).map(|(_, stroke)| format!("M{} {}{stroke}", x + 4.0, y + 8.0))
}
