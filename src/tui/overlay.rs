//! What opens over the panes: a text, a list to pick from, or a dialog.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::action::Action;
use super::app::App;
use super::files;
use super::input::Hit;
use super::key::Key;
use super::paint::{self, BOLD, CURSOR, FAINT, PLAIN};
use super::widget::cursor::Cursor;
use super::widget::form::{Form, draw_advice};
use super::widget::line::Line;
use super::widget::sheet::{Content, Sheet};
use crate::control::{Kind, Values};
use crate::error::Result;
use crate::report::{pad, wrap};
use crate::text::some_of;

type Choose = Box<dyn FnOnce(&mut App, usize) -> Result<()>>;
type Submit = Rc<dyn Fn(&mut App, &Values) -> Result<()>>;

pub struct Picker {
    /// A name and a few words on it.
    items: Vec<(String, String)>,
    line: Line,
    pub cursor: Cursor,
    /// It stands at the side, so that the map stays in sight.
    aside: bool,
    choose: Choose,
}

pub struct Dialog {
    pub form: Form,
    /// Why the last attempt failed.
    error: Option<String>,
    submit: Submit,
}

pub enum Body {
    Text(Box<Sheet>),
    Picker(Picker),
    Dialog(Dialog),
}

pub struct Overlay {
    title: String,
    pub body: Body,
}

/// How well an item matches what was typed; less is better. Letters may be skipped in the name.
fn rank((name, detail): &(String, String), typed: &str) -> Option<u8> {
    let (name, detail) = (name.to_lowercase().replace('-', " "), detail.to_lowercase());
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
    fn shown(&self) -> Vec<usize> {
        let typed = self.line.text().to_lowercase().replace('-', " ");
        let ranked = self.items.iter().enumerate().filter_map(|(at, item)| Some((rank(item, typed.trim())?, at)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|pair| pair.1).collect()
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect) -> Rect {
        let [head, body] = paint::split_rows(area, 1);
        let rest = paint::put(buffer, head, " / ", FAINT);
        self.line.draw(buffer, rest, false);
        let shown = self.shown();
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

impl Dialog {
    /// The names that the field at the cursor could be completed to.
    fn completions(&mut self, app: &App) -> Vec<String> {
        let Some(field) = self.form.field() else { return Vec::new() };
        let typed = field.line.text().to_lowercase();
        match field.parameter.kind {
            Kind::Path => files::completions(field.line.text()),
            Kind::Router | Kind::Link if !typed.is_empty() => field
                .options(app.tab().network())
                .into_iter()
                .filter(|name| name.to_lowercase().starts_with(&typed))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Completes as far as all the candidates agree, and returns whether that added anything.
    fn complete(&mut self, app: &App) -> bool {
        let names = self.completions(app);
        let (Some(first), Some(field)) = (names.first(), self.form.field()) else { return false };
        let shared = |(at, c): &(usize, char)| names.iter().all(|name| name.chars().nth(*at) == Some(*c));
        let common: String = first.chars().enumerate().take_while(shared).map(|pair| pair.1).collect();
        let longer = common.len() > field.line.text().len();
        if longer {
            field.line = Line::new(&common);
        }
        longer
    }

    /// Returns whether the key was used up on the field.
    fn type_key(&mut self, app: &App, key: Key, action: Option<Action>) -> bool {
        let Some(field) = self.form.field() else { return false };
        let listed = !field.parameter.choices().is_empty();
        if (listed || matches!(field.parameter.kind, Kind::Router | Kind::Link))
            && matches!(action, Some(Action::Left | Action::Right))
        {
            field.nudge(app.tab().network(), action == Some(Action::Right));
            return true;
        }
        if let Some(c) = key.typed().filter(|_| listed) {
            let choices = field.parameter.choices();
            let from = choices.iter().position(|choice| *choice == field.line.text()).map_or(0, |at| at + 1);
            let next = choices[from..].iter().chain(choices).find(|choice| c == ' ' || choice.starts_with(c));
            field.line = next.map_or(field.line.clone(), |choice| Line::new(choice));
            return true;
        }
        !listed && field.line.press(key)
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, app: &App) -> Rect {
        let [fields, below] =
            paint::split_rows(area, paint::cells(self.form.len()).min(area.height.saturating_sub(3)).max(1));
        self.form.draw(buffer, fields, app.tab().network(), Some(true));
        let (help, names) = (self.form.advice(app.tab().network()), self.completions(app));
        let last_parts = names.iter().map(|name| name.split_inclusive('/').next_back().unwrap_or(name));
        let advice = match &self.error {
            Some(error) => (error.clone(), true),
            None if names.is_empty() => help,
            None if help.1 => (some_of(last_parts, 24), false),
            None => (format!("{}\n{}", help.0, some_of(last_parts, 24)), false),
        };
        draw_advice(buffer, paint::split_columns(paint::split_rows(below, 1)[1], 1)[1], &advice);
        fields
    }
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
            Some(Body::Dialog(dialog)) => dialog.form.field().into_iter().for_each(|field| field.line.paste(text)),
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
