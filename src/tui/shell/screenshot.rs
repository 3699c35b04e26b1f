//! The explorer without a terminal: press keys, then draw one frame as text or SVG.

use std::path::Path;
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::{App, Options};
use crate::error::{Result, bad};
use crate::format::{output, xml};
use crate::text::putln;
use crate::tui::input::key::Key;
use crate::tui::input::keymap::Keymap;

const CELL: (f64, f64) = (8.0, 16.0);
const PAPER: &str = "#16181d";

pub(super) struct Headless {
    pub app: App,
    pub size: (u16, u16),
}

impl Headless {
    pub fn new(options: &Options, size: (u16, u16)) -> Result<Self> {
        let app = App::new(options, Keymap::load(options.keymap.as_deref())?, Arc::new(|| ()));
        Ok(Self { app, size })
    }

    /// Waits for every job, and draws.
    pub fn frame(&mut self) -> Buffer {
        self.app.settle(None);
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.app.draw(&mut buffer);
        buffer
    }

    /// Presses each word of `keys`. A word that names no key is typed.
    pub fn press(&mut self, keys: &str) {
        for word in keys.split_whitespace() {
            let typed = |_| word.chars().map(|c| Key::new(KeyCode::Char(c), KeyModifiers::NONE)).collect();
            for key in word.parse().map_or_else(typed, |key| vec![key]) {
                self.frame();
                self.app.press(key);
            }
        }
    }
}

/// A row's cells with their columns, without those that a wide character covers.
fn visible(cells: &[Cell]) -> impl Iterator<Item = (usize, &Cell)> {
    cells.iter().enumerate().filter(|&(x, _)| x == 0 || cells[x - 1].symbol().width() < 2)
}

pub fn as_text(buffer: &Buffer) -> String {
    let line = |cells| visible(cells).map(|(_, cell)| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n";
    buffer.content.chunks(buffer.area.width.into()).map(line).collect()
}

fn ink(cell: &Cell) -> &'static str {
    match cell.fg {
        Color::Red => "#f2777a",
        Color::Green => "#8fd18a",
        Color::Yellow => "#e8c266",
        Color::Blue => "#7aa6f0",
        Color::Magenta => "#d292e0",
        Color::Cyan => "#5fcfd6",
        _ if cell.modifier.contains(Modifier::DIM) => "#7d8590",
        _ => "#dde1e6",
    }
}

/// Braille and frames are drawn as shapes, and each letter is placed by itself, so that any font will do.
fn as_svg(buffer: &Buffer) -> String {
    let (width, height) = (f64::from(buffer.area.width) * CELL.0, f64::from(buffer.area.height) * CELL.1);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {0} {1}\" width=\"{0}\" height=\"{1}\" font-size=\"13\" \
         font-family=\"DejaVu Sans Mono,Menlo,Consolas,monospace\" stroke-linecap=\"round\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"{0}\" height=\"{1}\" rx=\"6\" fill=\"{PAPER}\"/>\n",
        width + 16.0,
        height + 16.0
    );
    for (row, cells) in buffer.content.chunks(buffer.area.width.into()).enumerate() {
        let (cells, y) = (visible(cells).collect::<Vec<_>>(), row as f64 * CELL.1);
        for run in cells.chunk_by(|a, b| a.1.style() == b.1.style()) {
            let (first, mut colour) = (run[0].1, ink(run[0].1));
            if first.modifier.contains(Modifier::REVERSED) {
                let (x, width) = (run[0].0 as f64 * CELL.0, run.len() as f64 * CELL.0);
                putln!(svg, "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"16\" fill=\"{colour}\"/>");
                colour = PAPER;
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
                putln!(svg, "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"1.8\" fill=\"none\"/>");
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
    ];
    strokes.iter().find(|(chars, _)| chars.contains(c)).map(|(_, stroke)| format!("M{} {}{stroke}", x + 4.0, y + 8.0))
}

/// Writes the frame to `destination`, or else returns it as text.
pub fn screenshot(options: &Options, keys: &str, size: &str, destination: Option<&Path>) -> Result<String> {
    let length = |text: &str| text.parse().ok().filter(|cells| (1..=1000).contains(cells));
    let size = size.split_once('x').and_then(|(columns, rows)| length(columns).zip(length(rows)));
    let mut explorer =
        Headless::new(options, size.ok_or_else(|| bad!("the size should be like 120x36, at most 1000x1000"))?)?;
    explorer.press(keys);
    let frame = explorer.frame();
    let Some(path) = destination else { return Ok(as_text(&frame)) };
    let is_svg = output::has_extension(path, "svg");
    output::write(path, &if is_svg { as_svg(&frame) } else { as_text(&frame) }).map(|()| String::new())
}
