//! A list to pick from, narrowed by typing.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::report::{pad, wrap};
use crate::text::folded;
use crate::tui::part::Reply;
use crate::tui::widget::cursor::Cursor;
use crate::tui::widget::form::draw_advice;
use crate::tui::widget::line::Line;
use crate::tui::widget::paint::{self, BOLD, CURSOR, FAINT, PLAIN};

pub struct Picker {
    /// A name and a few words on it.
    pub items: Vec<(String, String)>,
    pub line: Line,
    pub cursor: Cursor,
    /// It stands at the side, so that the map stays in sight.
    pub aside: bool,
    pub choose: Box<dyn FnOnce(usize) -> Reply>,
}

/// How well an item matches what was typed; less is better. Letters may be skipped in the name.
fn rank((name, detail): &(String, String), typed: &str) -> Option<u8> {
    let (name, detail) = (folded(name).replace('-', " "), folded(detail));
    let mut letters = name.chars();
    let tests = [
        name == typed,
        name.starts_with(typed),
        name.contains(typed),
        typed.split_whitespace().all(|word| name.contains(word) || detail.contains(word)),
        typed.chars().all(|wanted| letters.any(|letter| letter == wanted)),
    ];
    tests.iter().position(|&passed| passed).map(|rank| rank as u8)
}

impl Picker {
    pub fn shown(&self) -> Vec<usize> {
        let typed = folded(self.line.text()).replace('-', " ");
        let ranked = self.items.iter().enumerate().filter_map(|(at, item)| Some((rank(item, typed.trim())?, at)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|pair| pair.1).collect()
    }

    /// The width of the names' column.
    fn margin(&self, width: u16) -> usize {
        self.items.iter().map(|item| item.0.width()).max().unwrap_or(0).min(width.into())
    }

    fn is_cut(&self, detail: &str, margin: usize, width: u16) -> bool {
        !self.aside && margin + detail.width() + 3 > width.into()
    }

    /// The rows below the list, where the description at the cursor stands in full if its own row has to cut it.
    pub fn description_rows(&self, width: u16) -> usize {
        let margin = self.margin(width);
        let cut = self.items.iter().filter(|(_, detail)| self.is_cut(detail, margin, width));
        cut.map(|(_, detail)| 1 + wrap(detail, width.saturating_sub(1).into()).len()).max().unwrap_or(0)
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect) -> Rect {
        let [head, rest] = paint::split_rows(area, 1);
        let description_rows = paint::cells(self.description_rows(area.width)).min(rest.height / 2);
        let [body, below] = paint::split_rows(rest, rest.height - description_rows);
        let rest = paint::put(buffer, head, " / ", FAINT);
        self.line.draw(buffer, rest, false);
        let (shown, margin) = (self.shown(), self.margin(area.width));
        if shown.is_empty() {
            paint::put(buffer, body, " Nothing matches.", FAINT);
        }
        for (row, at) in self.cursor.window(shown.len(), body.height).enumerate() {
            let ((name, detail), here) = (&self.items[shown[at]], at == self.cursor.at);
            let name = format!("{}{}", if here { '>' } else { ' ' }, pad(name, margin, false));
            let rest = paint::put(buffer, paint::row(body, row), &name, if here { CURSOR } else { PLAIN });
            paint::put(buffer, rest, &format!("  {detail}"), if here { BOLD } else { FAINT });
            if here && self.is_cut(detail, margin, area.width) {
                let place = paint::split_columns(paint::split_rows(below, 1)[1], 1)[1];
                draw_advice(buffer, place, &(detail.clone(), false));
            }
        }
        body
    }
}
