//! The form pane: a Run button, the choice of algorithm, and that algorithm's fields.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::form::{Form, draw_advice};
use super::paint::{self, ACCENT, BOLD, CURSOR, PLAIN};
use crate::control::Values;
use crate::error::{Result, bad};
use crate::model::Network;
use crate::report::{pad, wrap};
use crate::tui::input::action::Action;

#[derive(Debug, Clone)]
pub struct Choice {
    pub name: &'static str,
    pub summary: &'static str,
    pub form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spot {
    Button,
    Algorithm,
    Field,
}

#[derive(Debug, Clone)]
pub struct Tuner {
    pub choices: Vec<Choice>,
    pub chosen: usize,
    pub spot: Spot,
    /// While a field is being typed in, the text that it had before.
    pub typing: Option<String>,
    /// The cursor has just come to a field, so a digit is meant for that and not as a workspace's key.
    pub expects_digits: bool,
}

impl Tuner {
    pub fn new(choices: impl IntoIterator<Item = Choice>, first: &str) -> Self {
        let mut tuner = Self {
            choices: choices.into_iter().collect(),
            chosen: 0,
            spot: Spot::Button,
            typing: None,
            expects_digits: false,
        };
        tuner.choose(first);
        tuner
    }

    pub fn choose(&mut self, name: &str) {
        self.chosen = self.choices.iter().position(|choice| choice.name == name).unwrap_or(self.chosen);
        if self.spot == Spot::Field {
            (self.spot, self.typing) = (Spot::Button, None);
        }
    }

    pub fn name(&self) -> &'static str {
        self.choices[self.chosen].name
    }

    pub fn form(&mut self) -> &mut Form {
        &mut self.choices[self.chosen].form
    }

    /// The chosen algorithm's name, and its values.
    pub fn settings(&self, network: &Network) -> Result<(&'static str, Values)> {
        Ok((self.name(), self.choices[self.chosen].form.values(network)?))
    }

    /// The values in the form of an algorithm, chosen or not.
    pub fn values_of(&self, name: &str, network: &Network) -> Result<Values> {
        let choice = self.choices.iter().find(|choice| choice.name == name);
        choice.ok_or_else(|| bad!("there is no algorithm {name}"))?.form.values(network)
    }

    /// What stands in a field of the chosen algorithm's form.
    pub fn text(&self, field: &str) -> &str {
        self.choices[self.chosen].form.text(field)
    }

    /// The rows above the fields.
    fn head(&self) -> usize {
        1 + usize::from(self.choices.len() > 1)
    }

    fn go_to(&mut self, row: usize) {
        let head = self.head();
        let row = row.min(head + self.form().len() - 1);
        self.spot = match row {
            _ if row >= head => Spot::Field,
            0 => Spot::Button,
            _ => Spot::Algorithm,
        };
        (self.form().cursor.at, self.expects_digits) = (row.saturating_sub(head), true);
    }

    pub fn click(&mut self, row: usize) {
        let scrolled = if row >= self.head() { self.form().cursor.top } else { 0 };
        self.go_to(row + scrolled);
    }

    pub fn go(&mut self, action: Action, network: &Network) {
        let row = match self.spot {
            Spot::Button => 0,
            Spot::Algorithm => 1,
            Spot::Field => self.head() + self.form().cursor.at,
        };
        match (action, self.spot) {
            (Action::Up, _) => self.go_to(row.saturating_sub(1)),
            (Action::Down, _) => self.go_to(row + 1),
            (Action::First | Action::PageUp, _) => self.go_to(0),
            (Action::Last | Action::PageDown, _) => self.go_to(usize::MAX),
            (_, Spot::Field) => {
                if let Some(field) = self.form().field() {
                    field.nudge(network, action == Action::Right);
                }
            }
            (Action::Right, _) => self.chosen = (self.chosen + 1) % self.choices.len(),
            _ => self.chosen = (self.chosen + self.choices.len() - 1) % self.choices.len(),
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, network: &Network, focused: bool) {
        let inside = paint::frame(buffer, area, "Algorithm", focused).inside;
        let (spot, typing) = (Some(self.spot).filter(|_| focused), self.typing.is_some());
        let mark = |here: Spot| if spot == Some(here) { (">", CURSOR) } else { (" ", ACCENT) };
        let [head, rest] = paint::split_rows(inside, paint::cells(self.head()));
        let button = paint::put(buffer, paint::row(head, 0), mark(Spot::Button).0, BOLD);
        paint::put(buffer, button, &format!("[ Run {} ]", self.name()), mark(Spot::Button).1);
        let label = format!("{}{}", mark(Spot::Algorithm).0, pad("algorithm", self.form().margin(), false));
        let value = paint::put(buffer, paint::row(head, 1), &label, PLAIN);
        paint::put(buffer, value, &format!("{} ▾", self.name()), mark(Spot::Algorithm).1);
        let advice = match spot {
            Some(Spot::Field) => self.form().advice(network),
            _ => (self.choices[self.chosen].summary.to_owned(), false),
        };
        let advice_rows = paint::cells(wrap(&advice.0, inside.width.into()).len() + 1).min(rest.height * 2 / 3);
        let field_rows = paint::cells(self.form().len()).min(rest.height - advice_rows);
        let [fields, below] = paint::split_rows(rest, field_rows);
        self.form().draw(buffer, fields, network, (spot == Some(Spot::Field)).then_some(typing));
        draw_advice(buffer, paint::split_rows(below, 1)[1], &advice);
    }
}
