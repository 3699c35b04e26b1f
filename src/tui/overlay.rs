//! What opens over the panes: a text, a list to pick from, or a dialog.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{Clear, Widget};

use super::action::Action;
use super::app::App;
use super::dialog::Dialog;
use super::input::Hit;
use super::key::Key;
use super::paint::{self, PLAIN};
use super::picker::Picker;
use super::widget::cursor::Cursor;
use super::widget::form::Form;
use super::widget::line::Line;
use super::widget::sheet::{Content, Sheet};
use crate::control::{Kind, Values};
use crate::error::Result;
use crate::report::wrap;

pub enum Body {
    Text(Box<Sheet>),
    Picker(Picker),
    Dialog(Dialog),
}

pub struct Overlay {
    title: String,
    pub body: Body,
}

impl App {
    pub fn show(&mut self, title: &str, content: Content) {
        self.overlay = Some(Overlay { title: title.to_owned(), body: Body::Text(Box::new(Sheet::new(content))) });
    }

    pub fn show_text(&mut self, title: &str, text: String) {
        self.show(title, Content::note(text));
    }

    pub fn pick(
        &mut self,
        title: &str,
        items: impl IntoIterator<Item = (String, String)>,
        choose: impl FnOnce(&mut Self, usize) -> Result<()> + 'static,
    ) -> &mut Self {
        let (items, line, cursor) = (items.into_iter().collect(), Line::default(), Cursor::default());
        let picker = Picker { items, line, cursor, aside: false, choose: Box::new(choose) };
        self.overlay = Some(Overlay { title: title.to_owned(), body: Body::Picker(picker) });
        self
    }

    /// Sets the open picker's cursor, and whether it stands aside.
    pub fn placed(&mut self, at: usize, aside: bool) {
        if let Some(Overlay { body: Body::Picker(picker), .. }) = &mut self.overlay {
            (picker.cursor.at, picker.aside) = (at, aside);
        }
    }

    /// Opens a dialog. It stays open, with what was typed, for as long as `submit` fails.
    pub fn ask(&mut self, title: &str, form: Form, submit: impl Fn(&mut Self, &Values) -> Result<()> + 'static) {
        let dialog = Dialog { form, error: None, submit: Rc::new(submit) };
        self.overlay = Some(Overlay { title: title.to_owned(), body: Body::Dialog(dialog) });
    }

    pub fn paste_in_overlay(&mut self, text: &str) {
        match self.overlay.as_mut().map(|overlay| &mut overlay.body) {
            Some(Body::Picker(picker)) => picker.line.paste(text),
            Some(Body::Dialog(dialog)) => match dialog.form.field() {
                Some(field) if matches!(field.parameter.kind, crate::control::Kind::Routers) => {
                    let names = text.split(['\r', '\n']).map(str::trim).filter(|name| !name.is_empty());
                    field.line.paste(&crate::text::join(names, ","));
                }
                Some(field) => field.line.paste(text),
                None => {}
            },
            _ => {}
        }
    }

    pub fn key_in_overlay(&mut self, key: Key, action: Option<Action>) {
        let Some(mut overlay) = self.overlay.take() else { return };
        let used = match &mut overlay.body {
            Body::Text(_) => false,
            Body::Picker(picker) => picker.line.press(key).then(|| picker.cursor.at = 0).is_some(),
            Body::Dialog(dialog) => dialog.type_key(self, key, action).then(|| dialog.error = None).is_some(),
        };
        self.overlay = Some(overlay);
        if let Some(action) = action.filter(|_| !used) {
            self.act_in_overlay(action);
        }
    }

    pub fn act_in_overlay(&mut self, action: Action) {
        let Some(Overlay { title, mut body }) = self.overlay.take() else { return };
        match (&mut body, action) {
            (_, Action::Back | Action::Quit) | (Body::Text(_), Action::Accept | Action::Help) => return,
            (Body::Text(sheet), _) => sheet.go(action),
            (Body::Picker(picker), Action::Accept) => {
                if let Some(&at) = picker.shown().get(picker.cursor.at) {
                    let Body::Picker(picker) = body else { return };
                    let done = (picker.choose)(self, at);
                    return self.report(done);
                }
            }
            (Body::Picker(picker), _) => picker.cursor.go(action, picker.shown().len()),
            (Body::Dialog(dialog), Action::Accept) => {
                if dialog.form.field().is_some_and(|field| field.parameter.kind != Kind::Path) {
                    dialog.complete(self);
                }
                match dialog.form.values(self.tab().network()).and_then(|values| (dialog.submit)(self, &values)) {
                    Ok(()) => return,
                    Err(error) => dialog.error = Some(error.to_string()),
                }
            }
            (Body::Dialog(dialog), Action::NextPane) => {
                if !dialog.complete(self) {
                    dialog.form.cursor.at = (dialog.form.cursor.at + 1) % dialog.form.len().max(1);
                }
            }
            (Body::Dialog(dialog), _) => {
                let rows = dialog.form.len();
                dialog.form.cursor.go(if action == Action::PreviousPane { Action::Up } else { action }, rows);
                dialog.error = None;
            }
        }
        self.overlay = Some(Overlay { title, body });
    }

    pub fn draw_overlay(&mut self, buffer: &mut Buffer, screen: Rect) {
        let Some(mut overlay) = self.overlay.take() else { return };
        let (width, rows, enter) = match &overlay.body {
            Body::Text(sheet) => match &sheet.content {
                Content::Report(report) => {
                    (78, report.lines(usize::from(screen.width.clamp(24, 78)) - 4).len(), "close")
                }
                Content::Rows(rows) => (78, rows.table.rows.len() + 1, "close"),
            },
            Body::Picker(picker) => (if picker.aside { 34 } else { 86 }, picker.items.len().min(18) + 1, "choose"),
            Body::Dialog(dialog) => {
                let error_rows = dialog.error.as_deref().map_or(0, |error| wrap(error, 60).len() + 1);
                (68, dialog.form.len() + 1 + error_rows.max(4), "done")
            }
        };
        let (width, height) = (screen.width.min(width), screen.height.min(paint::cells(rows + 2)));
        let aside = matches!(&overlay.body, Body::Picker(picker) if picker.aside);
        let x = (screen.width - width) / if aside { 1 } else { 2 };
        let area = Rect { x: screen.x + x, y: screen.y + (screen.height - height) / 3, width, height };
        Clear.render(area, buffer);
        // A wide character just outside would cover the frame.
        for y in (area.top()..area.bottom()).filter(|_| area.x > screen.x) {
            if unicode_width::UnicodeWidthStr::width(buffer[(area.x - 1, y)].symbol()) > 1 {
                buffer[(area.x - 1, y)].set_char(' ');
            }
        }
        let frame = paint::frame(buffer, area, &overlay.title, true);
        let keys = format!(" {} {enter}  {} back ", self.key(Action::Accept), self.key(Action::Back));
        let edge = paint::put(buffer, frame.bottom, &keys, PLAIN);
        self.hits = vec![(screen, Hit::Action(Action::Back)), (area, Hit::Nothing)];
        match &mut overlay.body {
            Body::Text(sheet) => {
                let more = sheet.draw(buffer, frame.inside, true);
                paint::put_right(buffer, edge, &more, PLAIN);
            }
            Body::Picker(picker) => self.hits.push((picker.draw(buffer, frame.inside), Hit::OverlayRows)),
            Body::Dialog(dialog) => {
                let fields = dialog.draw(buffer, frame.inside, self);
                self.hits.push((fields, Hit::OverlayRows));
            }
        }
        self.overlay = Some(overlay);
    }
}
