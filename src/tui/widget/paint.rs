//! Styles, and text that stays inside its area. Only the 16 named colours are used, on the terminal's own background.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::UnicodeWidthStr;

use crate::report::{clip, to_ascii};

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const BOLD: Style = Style::new().bold();
pub const ACCENT: Style = Style::new().fg(Color::Cyan).bold();
pub const GOOD: Style = Style::new().fg(Color::Green);
pub const BAD: Style = Style::new().fg(Color::Red).bold();
pub const CURSOR: Style = Style::new().reversed();

/// The style of the row at a pane's cursor.
pub fn cursor(focused: bool) -> Style {
    if focused { CURSOR } else { BOLD }
}

pub fn cells(count: usize) -> u16 {
    count.min(u16::MAX.into()) as u16
}

/// One row of an area; empty if there is no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    let inside = index < area.height.into();
    if inside { Rect { y: area.y + cells(index), height: 1, ..area } } else { Rect::default() }
}

/// The first `rows` of an area, and the rest.
pub fn split_rows(area: Rect, rows: u16) -> [Rect; 2] {
    let rows = rows.min(area.height);
    [Rect { height: rows, ..area }, Rect { y: area.y + rows, height: area.height - rows, ..area }]
}

/// The first `columns` of an area, and the rest.
pub fn split_columns(area: Rect, columns: u16) -> [Rect; 2] {
    let columns = columns.min(area.width);
    [Rect { width: columns, ..area }, Rect { x: area.x + columns, width: area.width - columns, ..area }]
}

/// Writes on the first row of `area`, and returns the room left after the text.
pub fn put(buffer: &mut Buffer, area: Rect, text: &str, style: Style) -> Rect {
    if area.is_empty() {
        return area;
    }
    let text = clip(text, area.width.into());
    buffer.set_stringn(area.x, area.y, &text, area.width.into(), Style::reset().patch(style));
    split_columns(area, cells(text.width()))[1]
}

/// Writes at the right end of the first row, and returns the room left before the text.
pub fn put_right(buffer: &mut Buffer, area: Rect, text: &str, style: Style) -> Rect {
    let [before, end] = split_columns(area, area.width.saturating_sub(cells(text.width())));
    put(buffer, end, text, style);
    before
}

/// The parts of a framed pane.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub inside: Rect,
    /// What the title leaves of the top edge.
    pub top: Rect,
    pub bottom: Rect,
}

/// The focused pane has a heavier frame as well as a coloured one.
pub fn frame(buffer: &mut Buffer, area: Rect, title: &str, focused: bool) -> Frame {
    let (kind, style) = if focused { (BorderType::Thick, PLAIN.fg(Color::Cyan)) } else { (BorderType::Rounded, FAINT) };
    let block = Block::bordered().border_type(kind).border_style(style);
    let inside = block.inner(area);
    block.render(area, buffer);
    let edges = Rect { x: inside.x, width: inside.width, ..area };
    let title = if title.is_empty() { String::new() } else { format!(" {title} ") };
    let top = put(buffer, row(edges, 0), &title, if focused { ACCENT } else { BOLD });
    Frame { inside, top, bottom: row(edges, usize::from(area.height.max(2)) - 1) }
}

pub fn bar(share: f64, width: usize) -> String {
    let full = (share.clamp(0.0, 1.0) * width as f64).round() as usize;
    "█".repeat(full) + &"░".repeat(width - full)
}

/// Takes out what the terminal cannot show or the user does not want.
pub fn restrict(buffer: &mut Buffer, ascii: bool, colour: bool) {
    for cell in &mut buffer.content {
        if ascii && !cell.symbol().is_ascii() {
            cell.set_char(cell.symbol().chars().next().map_or(' ', to_ascii));
        }
        if !colour {
            cell.fg = Color::Reset;
        }
    }
}
