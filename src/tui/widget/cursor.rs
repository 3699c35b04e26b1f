//! A cursor in rows that scroll.

use std::ops::Range;

use crate::tui::input::action::Action;

#[derive(Debug, Clone, Copy, Default)]
pub struct Cursor {
    pub at: usize,
    pub top: usize,
    /// The rows that were last on screen.
    height: usize,
}

impl Cursor {
    pub fn go(&mut self, action: Action, rows: usize) {
        let page = self.height.max(1);
        let wanted = match action {
            Action::Up => self.at.saturating_sub(1),
            Action::Down => self.at + 1,
            Action::PageUp => self.at.saturating_sub(page),
            Action::PageDown => self.at + page,
            Action::First => 0,
            Action::Last => rows,
            _ => self.at,
        };
        self.at = wanted.min(rows.saturating_sub(1));
    }

    /// Goes to a row on the screen, if there is one there. Returns whether the cursor was on it already.
    pub fn click(&mut self, row: usize, rows: usize) -> bool {
        let wanted = self.top + row;
        if wanted >= rows {
            return false;
        }
        let again = self.at == wanted;
        self.at = wanted;
        again
    }

    /// On another row, at the same height on the screen.
    pub fn carried_to(self, at: usize) -> Self {
        Self { at, top: (at + self.top).saturating_sub(self.at), ..self }
    }

    /// The rows to draw. A step off the screen scrolls just enough, and a leap puts the cursor in the middle.
    pub fn window(&mut self, rows: usize, height: u16) -> Range<usize> {
        self.height = height.into();
        self.at = self.at.min(rows.saturating_sub(1));
        let nearest = self.top.clamp((self.at + 1).saturating_sub(self.height.max(1)), self.at);
        self.top = if nearest.abs_diff(self.top) > self.height / 2 + 1 {
            self.at.saturating_sub(self.height / 2)
        } else {
            nearest
        };
        self.top = self.top.min(rows.saturating_sub(self.height));
        self.top..rows.min(self.top + self.height)
    }

    /// The rows to draw of a text, where the cursor is the first row on screen.
    pub fn page(&mut self, rows: usize, height: u16) -> Range<usize> {
        self.height = height.into();
        self.at = self.at.min(rows.saturating_sub(self.height));
        self.at..rows.min(self.at + self.height)
    }
}
