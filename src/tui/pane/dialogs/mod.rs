//! What opens over the panes: a text, a list to pick from, or a form.

mod picker;
mod questions;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{Clear, Widget};

use self::picker::Picker;
use self::questions::Questions;
use crate::error::Error;
use crate::model::Network;
use crate::report::wrap;
use crate::tui::input::action::Action;
use crate::tui::input::key::Key;
use crate::tui::part::{Context, Dialog, Question, Reply};
use crate::tui::widget::cursor::Cursor;
use crate::tui::widget::line::Line;
use crate::tui::widget::paint::{self, PLAIN};
use crate::tui::widget::sheet::{Content, Sheet};

enum Body {
    Text(Box<Sheet>),
    Picker(Picker),
    Questions(Questions),
}

pub struct Open {
    title: String,
    body: Body,
}

/// What the user has answered. The dialog has closed.
pub struct Answer {
    pub reply: Reply,
    /// The form, for [`Dialogs::reopen`] if the reply fails.
    pub form: Option<Open>,
}

/// Where a dialog was drawn.
pub struct Drawn {
    pub whole: Rect,
    pub rows: Option<Rect>,
}

/// At most one is open.
#[derive(Default)]
pub struct Dialogs(Option<Open>);

impl Dialogs {
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    pub fn open(&mut self, dialog: Dialog) {
        let body = match dialog.question {
            Question::Text(content) => Body::Text(Box::new(Sheet::new(content))),
            Question::Choice { items, first, aside, choose } => {
                let mut cursor = Cursor::default();
                cursor.at = first;
                Body::Picker(Picker { items, line: Line::default(), cursor, aside, choose })
            }
            Question::Form { form, submit } => Body::Questions(Questions { form, error: None, submit }),
        };
        self.0 = Some(Open { title: dialog.title, body });
    }

    /// Brings a form back, with what was typed and why that did not work.
    pub fn reopen(&mut self, mut form: Open, error: &Error) {
        if let Body::Questions(questions) = &mut form.body {
            questions.error = Some(error.to_string());
        }
        self.0 = Some(form);
    }

    fn body(&mut self) -> Option<&mut Body> {
        self.0.as_mut().map(|open| &mut open.body)
    }

    pub fn paste(&mut self, text: &str) {
        match self.body() {
            Some(Body::Picker(picker)) => picker.line.paste(text),
            Some(Body::Questions(questions)) => questions.paste(text),
            Some(Body::Text(_)) | None => {}
        }
    }

    /// A key that is not typed does its action, if it has one.
    pub fn press(&mut self, key: Key, action: Option<Action>, network: &Network) -> Option<Answer> {
        match self.body()? {
            Body::Picker(picker) => {
                if picker.line.press(key) {
                    picker.cursor.at = 0;
                    return None;
                }
            }
            Body::Questions(questions) => {
                if questions.type_key(network, key, action) {
                    questions.error = None;
                    return None;
                }
            }
            Body::Text(_) => {}
        }
        self.act(action?, network)
    }

    pub fn act(&mut self, action: Action, network: &Network) -> Option<Answer> {
        match (self.body()?, action) {
            (_, Action::Back | Action::Quit) | (Body::Text(_), Action::Accept | Action::Help) => self.0 = None,
            (Body::Text(sheet), _) => sheet.go(action),
            (Body::Picker(picker), Action::Accept) => {
                let chosen = *picker.shown().get(picker.cursor.at)?;
                let Body::Picker(picker) = self.0.take()?.body else { return None };
                return Some(Answer { reply: (picker.choose)(chosen), form: None });
            }
            (Body::Picker(picker), _) => picker.cursor.go(action, picker.shown().len()),
            (Body::Questions(questions), _) => {
                let reply = questions.act(action, network)?;
                return Some(Answer { reply, form: self.0.take() });
            }
        }
        None
    }

    pub fn click(&mut self, row: usize, network: &Network) -> Option<Answer> {
        match self.body()? {
            Body::Picker(picker) => {
                picker.cursor.at = picker.cursor.top + row;
                return self.act(Action::Accept, network);
            }
            Body::Questions(questions) => questions.form.cursor.at = questions.form.cursor.top + row,
            Body::Text(_) => {}
        }
        None
    }

    pub fn draw(&mut self, buffer: &mut Buffer, screen: Rect, context: &Context<'_>) -> Option<Drawn> {
        let open = self.0.as_mut()?;
        let (width, rows, enter) = match &open.body {
            Body::Text(sheet) => match &sheet.content {
                Content::Report(report) => {
                    (78, report.lines(usize::from(screen.width.clamp(24, 78)) - 4).len(), "close")
                }
                Content::Rows(rows) => (78, rows.table.rows.len() + 1, "close"),
            },
            Body::Picker(picker) => {
                let width = screen.width.min(if picker.aside { 34 } else { 86 });
                (width, picker.items.len().min(18) + 1 + picker.description_rows(width.saturating_sub(2)), "choose")
            }
            Body::Questions(dialog) => {
                let error_rows = dialog.error.as_deref().map_or(0, |error| wrap(error, 60).len() + 1);
                (68, dialog.form.len() + 1 + error_rows.max(4), "done")
            }
        };
        let (width, height) = (screen.width.min(width), screen.height.min(paint::cells(rows + 2)));
        let aside = matches!(&open.body, Body::Picker(picker) if picker.aside);
        let x = (screen.width - width) / if aside { 1 } else { 2 };
        let area = Rect { x: screen.x + x, y: screen.y + (screen.height - height) / 3, width, height };
        Clear.render(area, buffer);
        // A wide character just outside would cover the frame.
        for y in (area.top()..area.bottom()).filter(|_| area.x > screen.x) {
            if unicode_width::UnicodeWidthStr::width(buffer[(area.x - 1, y)].symbol()) > 1 {
                buffer[(area.x - 1, y)].set_char(' ');
            }
        }
        let frame = paint::frame(buffer, area, &open.title, true);
        let keys = format!(" {} {enter}  {} back ", context.key(Action::Accept), context.key(Action::Back));
        let edge = paint::put(buffer, frame.bottom, &keys, PLAIN);
        let rows = match &mut open.body {
            Body::Text(sheet) => {
                let more = sheet.draw(buffer, frame.inside, true);
                paint::put_right(buffer, edge, &more, PLAIN);
                None
            }
            Body::Picker(picker) => Some(picker.draw(buffer, frame.inside)),
            Body::Questions(questions) => Some(questions.draw(buffer, frame.inside, context.network())),
        };
        Some(Drawn { whole: area, rows })
    }
}
