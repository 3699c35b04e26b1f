//! What each cell of a frame is used for. Text never covers a sign or a link's end, nor touches other text.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::tui::pane::map::grid::NameSpot;
use crate::tui::widget::canvas::Canvas;
use crate::tui::widget::cells::{Cell, Cells, width};
use crate::tui::widget::paint;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Use {
    #[default]
    Free,
    Sign,
    LinkEnd,
    /// An arrow, or the sign of a failure.
    LineSign,
    Text,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Square {
    pub used: Use,
    /// The plan has a name here that is not written yet.
    pub is_promised: bool,
    pub lines: u16,
}

/// What a text would cover.
#[derive(Debug, Clone, Copy, Default)]
pub struct Toll {
    pub promised: i32,
    pub lines: i32,
}

pub struct Page<'a> {
    buffer: &'a mut Buffer,
    area: Rect,
    pub ascii: bool,
    pub canvas: Canvas,
    pub squares: Cells<Square>,
    /// The cells left for text that the plan has no place for, so that lines stay in sight.
    pub budget: i32,
}

impl<'a> Page<'a> {
    pub fn new(buffer: &'a mut Buffer, area: Rect, ascii: bool) -> Self {
        let size = Cell::from(area.as_size());
        Self {
            buffer,
            area,
            ascii,
            canvas: Canvas::new(size, ascii),
            squares: Cells::new(size),
            budget: size.x * size.y / 4,
        }
    }

    pub fn used(&self, cell: Cell) -> Use {
        self.squares.at(cell).used
    }

    pub fn take(&mut self, cell: Cell, used: Use) {
        self.squares.change(cell, |square| square.used = used);
    }

    pub fn promise(&mut self, name: NameSpot, is_promised: bool) {
        name.start
            .run(name.width)
            .for_each(|cell| self.squares.change(cell, |square| square.is_promised = is_promised));
    }

    pub fn draw_lines(&mut self) {
        self.canvas.draw(self.buffer, self.area);
    }

    fn rect(&self, start: Cell, width: i32) -> Rect {
        Rect::new(self.area.x + start.x as u16, self.area.y + start.y as u16, width as u16, 1)
    }

    pub fn put_sign(&mut self, cell: Cell, sign: char, style: Style) {
        if cell.is_within(self.squares.size) {
            let position = self.rect(cell, 1).as_position();
            self.buffer[position].set_char(sign).set_style(Style::reset().patch(style));
        }
    }

    /// `None` if there is no room. It may touch the sign on `owner`, and no other.
    pub fn toll(&self, start: Cell, width: i32, owner: Option<Cell>) -> Option<Toll> {
        if !start.is_within(self.squares.size) || !start.moved(width - 1, 0).is_within(self.squares.size) {
            return None;
        }
        let mut toll = Toll::default();
        for cell in [start.moved(-1, 0), start.moved(width, 0)].into_iter().filter(|&cell| Some(cell) != owner) {
            if matches!(self.used(cell), Use::Sign | Use::Text) {
                return None;
            }
            toll.promised += i32::from(self.squares.at(cell).is_promised);
        }
        for square in start.run(width).map(|cell| self.squares.at(cell)) {
            if square.used != Use::Free {
                return None;
            }
            toll.promised += i32::from(square.is_promised);
            toll.lines += i32::from(square.lines);
        }
        Some(toll)
    }

    /// Whether a sign other than `owner` stands right above or below these cells.
    pub fn has_stranger_by(&self, start: Cell, width: i32, owner: Cell) -> bool {
        let mut around = start.run(width).flat_map(|cell| [cell.moved(0, -1), cell.moved(0, 1)]);
        around.any(|cell| cell != owner && self.used(cell) == Use::Sign)
    }

    /// Writes where [`Self::toll`] has found room.
    pub fn write(&mut self, start: Cell, text: &str, style: Style) {
        start.run(width(text)).for_each(|cell| self.take(cell, Use::Text));
        self.budget -= width(text);
        let spot = self.rect(start, width(text));
        paint::put(self.buffer, spot, text, style);
    }
}
