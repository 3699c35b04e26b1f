//! A form over the panes, with completion of names and paths.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::control::{Kind, Values};
use crate::model::Network;
use crate::text::join;
use crate::tui::input::action::Action;
use crate::tui::input::key::Key;
use crate::tui::part::Reply;
use crate::tui::widget::form::{Form, draw_advice};
use crate::tui::widget::line::Line;
use crate::tui::widget::paint;

pub struct Questions {
    pub form: Form,
    /// Why the last attempt failed.
    pub error: Option<String>,
    pub submit: Box<dyn Fn(Values) -> Reply>,
}

impl Questions {
    /// Returns whether the key was used up on the field.
    pub fn type_key(&mut self, network: &Network, key: Key, action: Option<Action>) -> bool {
        let Some(field) = self.form.field() else { return false };
        let listed = !field.parameter.choices().is_empty();
        if (listed || matches!(field.parameter.kind, Kind::Router | Kind::Link))
            && matches!(action, Some(Action::Left | Action::Right))
        {
            field.nudge(network, action == Some(Action::Right));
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

    /// A pasted column of names becomes a list of them.
    pub fn paste(&mut self, text: &str) {
        let Some(field) = self.form.field() else { return };
        if field.parameter.kind == Kind::Routers {
            field.line.paste(&join(text.split(['\r', '\n']).map(str::trim).filter(|name| !name.is_empty()), ","));
        } else {
            field.line.paste(text);
        }
    }

    /// Returns the reply, if the action submits values that pass their own checks.
    pub fn act(&mut self, action: Action, network: &Network) -> Option<Reply> {
        match action {
            Action::Accept => {
                if let Some(field) = self.form.field().filter(|field| field.check(network).is_err()) {
                    field.complete(network);
                }
                match self.form.values(network) {
                    Ok(values) => return Some((self.submit)(values)),
                    Err(error) => self.error = Some(error.to_string()),
                }
            }
            Action::NextPane => {
                if !self.form.field().is_some_and(|field| field.complete(network)) {
                    self.form.cursor.at = (self.form.cursor.at + 1) % self.form.len().max(1);
                }
            }
            _ => {
                let rows = self.form.len();
                self.form.cursor.go(if action == Action::PreviousPane { Action::Up } else { action }, rows);
                self.error = None;
            }
        }
        None
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, network: &Network) -> Rect {
        let [fields, below] =
            paint::split_rows(area, paint::cells(self.form.len()).min(area.height.saturating_sub(3)).max(1));
        self.form.draw(buffer, fields, network, Some(true));
        let advice = self.error.clone().map_or_else(|| self.form.advice_on_typing(network), |error| (error, true));
        draw_advice(buffer, paint::split_columns(paint::split_rows(below, 1)[1], 1)[1], &advice);
        fields
    }
}
