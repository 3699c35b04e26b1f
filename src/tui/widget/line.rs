//! One line of text being typed.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthChar;

use super::paint::{self, CURSOR, PLAIN};
use crate::tui::input::key::Key;

/// Longer pastes are cut, since a line is redrawn at each key.
const LONGEST: usize = 8192;

#[derive(Debug, Clone, Default)]
pub struct Line {
    input: Input,
    /// The text is a suggestion, which typing replaces.
    selected: bool,
}

impl Line {
    pub fn new(text: &str) -> Self {
        Self { input: Input::new(text.to_owned()), selected: false }
    }

    pub fn suggesting(text: &str) -> Self {
        Self { selected: true, ..Self::new(text) }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// Returns whether the key was for the line.
    pub fn press(&mut self, key: Key) -> bool {
        let request = match (key.code, key.modifiers == KeyModifiers::CONTROL) {
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => InputRequest::DeletePrevChar,
            (KeyCode::Delete, _) => InputRequest::DeleteNextChar,
            (KeyCode::Left, _) | (KeyCode::Char('b'), true) => InputRequest::GoToPrevChar,
            (KeyCode::Right, _) | (KeyCode::Char('f'), true) => InputRequest::GoToNextChar,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => InputRequest::GoToStart,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => InputRequest::GoToEnd,
            (KeyCode::Char('u'), true) => InputRequest::DeleteLine,
            (KeyCode::Char('k'), true) => InputRequest::DeleteTillEnd,
            (KeyCode::Char('w'), true) => {
                self.delete_word();
                return true;
            }
            _ => return key.typed().map(|c| self.paste(&c.to_string())).is_some(),
        };
        self.selected = false;
        self.input.handle(request);
        true
    }

    /// Back to a space, as a shell does, so that a prefix goes whole.
    fn delete_word(&mut self) {
        let before: String = self.text().chars().take(self.input.cursor()).collect();
        let kept = before.trim_end().trim_end_matches(|c: char| !c.is_whitespace());
        self.selected = false;
        while self.input.cursor() > kept.chars().count() {
            self.input.handle(InputRequest::DeletePrevChar);
        }
    }

    pub fn paste(&mut self, text: &str) {
        if std::mem::take(&mut self.selected) {
            self.input.reset();
        }
        let room = LONGEST.saturating_sub(self.text().len());
        for c in text.trim_matches(['\r', '\n']).chars().take(room) {
            self.input.handle(InputRequest::InsertChar(if c.is_control() { ' ' } else { c }));
        }
    }

    /// Draws the text with its caret, scrolled to keep the caret in sight.
    pub fn draw(&self, buffer: &mut Buffer, mut area: Rect, secret: bool) {
        let shown: Vec<char> = self.text().chars().map(|c| if secret { '*' } else { c }).chain([' ']).collect();
        let (caret, mut used) = (self.input.cursor().min(shown.len() - 1), 0);
        let fits = |c: &&char| {
            used += c.width().unwrap_or(0);
            used < area.width.into()
        };
        let first = caret - shown[..caret].iter().rev().take_while(fits).count();
        for (at, c) in shown.iter().enumerate().skip(first).take(area.width.into()) {
            let style = if at == caret || self.selected { CURSOR } else { PLAIN.underlined() };
            area = paint::put(buffer, area, &c.to_string(), style);
        }
    }
}
