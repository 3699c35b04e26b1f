//! A form over the panes, with completion of names and paths.

use super::action::Action;
use super::app::App;
use super::files;
use super::key::Key;
use super::paint::{self};
use super::widget::form::{Form, draw_advice};
use super::widget::line::Line;
use crate::control::{Kind, Values};
use crate::error::Result;
use crate::text::folded;
use crate::text::some_of;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use std::rc::Rc;

type Submit = Rc<dyn Fn(&mut App, &Values) -> Result<()>>;

pub struct Dialog {
    pub form: Form,
    /// Why the last attempt failed.
    pub error: Option<String>,
    pub submit: Submit,
}

impl Dialog {
    /// The names that the field at the cursor could be completed to.
    fn completions(&mut self, app: &App) -> Vec<String> {
        let Some(field) = self.form.field() else { return Vec::new() };
        let typed = folded(field.line.text());
        match field.parameter.kind {
            Kind::Path => files::completions(field.line.text()),
            Kind::Router | Kind::Link if !typed.is_empty() => {
                field.options(app.tab().network()).into_iter().filter(|name| folded(name).starts_with(&typed)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Completes as far as all the candidates agree, and returns whether that added anything.
    pub fn complete(&mut self, app: &App) -> bool {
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
    pub fn type_key(&mut self, app: &App, key: Key, action: Option<Action>) -> bool {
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

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, app: &App) -> Rect {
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
