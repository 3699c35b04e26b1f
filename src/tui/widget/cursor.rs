//! A cursor in rows that scroll.

use std::ops::Range;

use crate::tui::action::Action;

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

    /// The rows to draw. Leaving the screen scrolls by half of it, so that most moves redraw two rows.
    pub fn window(&mut self, rows: usize, height: u16) -> Range<usize> {
        self.height = height.into();
        self.at = self.at.min(rows.saturating_sub(1));
        if self.at < self.top || self.at >= self.top + self.height {
            self.top = self.at.saturating_sub(self.height / 2);
        }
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
