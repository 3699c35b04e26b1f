//! A list to pick from, narrowed by typing.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::report::pad;
use crate::text::folded;
use crate::tui::part::Reply;
use crate::tui::widget::cursor::Cursor;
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

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect) -> Rect {
        let [head, body] = paint::split_rows(area, 1);
        let rest = paint::put(buffer, head, " / ", FAINT);
        self.line.draw(buffer, rest, false);
        let shown = self.shown();
        if shown.is_empty() {
            paint::put(buffer, body, " Nothing matches.", FAINT);
        }
        let margin = self.items.iter().map(|item| item.0.width()).max().unwrap_or(0).min(area.width.into());
        for (row, at) in self.cursor.window(shown.len(), body.height).enumerate() {
            let ((name, detail), here) = (&self.items[shown[at]], at == self.cursor.at);
            let name = format!("{}{}", if here { '>' } else { ' ' }, pad(name, margin, false));
            let rest = paint::put(buffer, paint::row(body, row), &name, if here { CURSOR } else { PLAIN });
            paint::put(buffer, rest, &format!("  {detail}"), if here { BOLD } else { FAINT });
        }
        body
    }
}
