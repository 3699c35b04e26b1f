//! The form pane: a Run button, the choice of algorithm, and that algorithm's fields, with the rare ones folded away.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::form::{Form, draw_advice};
use super::paint::{self, ACCENT, CURSOR, PLAIN};
use crate::control::Values;
use crate::error::{Result, bad};
use crate::model::Network;
use crate::report::{pad, wrap};
use crate::text::join;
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
    Shortcut,
    Field,
    /// The row that folds and unfolds the rare fields.
    More,
}

/// A row for something of the document that every algorithm depends on.
#[derive(Debug, Clone, Copy)]
pub struct Shortcut {
    pub name: &'static str,
    pub help: &'static str,
    pub show: fn(&Network) -> String,
    /// The action that changes it.
    pub action: Action,
}

#[derive(Debug, Clone)]
pub struct Tuner {
    pub choices: Vec<Choice>,
    pub chosen: usize,
    pub shortcut: Option<Shortcut>,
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
            shortcut: None,
            spot: Spot::Button,
            typing: None,
            expects_digits: false,
        };
        tuner.choices.iter_mut().for_each(|choice| choice.form.is_folded = true);
        tuner.choose(first);
        tuner
    }

    pub fn choose(&mut self, name: &str) {
        self.chosen = self.choices.iter().position(|choice| choice.name == name).unwrap_or(self.chosen);
        if matches!(self.spot, Spot::Field | Spot::More) {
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
    fn head(&self) -> Vec<Spot> {
        let rows = [
            (Spot::Button, true),
            (Spot::Algorithm, self.choices.len() > 1),
            (Spot::Shortcut, self.shortcut.is_some()),
        ];
        rows.into_iter().filter_map(|(spot, is_there)| is_there.then_some(spot)).collect()
    }

    fn rows(&self) -> Vec<Spot> {
        let form = &self.choices[self.chosen].form;
        let more = form.rare_fields().next().map(|_| Spot::More);
        self.head().into_iter().chain(vec![Spot::Field; form.len()]).chain(more).collect()
    }

    fn go_to(&mut self, row: usize) {
        let (rows, head, fields) = (self.rows(), self.head().len(), self.form().len());
        self.spot = rows[row.min(rows.len() - 1)];
        self.form().cursor.at = row.saturating_sub(head).min(fields.saturating_sub(1));
        self.expects_digits = true;
    }

    /// Returns whether there is such a row.
    pub fn click(&mut self, row: usize) -> bool {
        let row = row + if row >= self.head().len() { self.form().cursor.top } else { 0 };
        self.go_to(row);
        row < self.rows().len()
    }

    /// Unfolding puts the cursor on the first rare field.
    pub fn toggle_rare_fields(&mut self) {
        let first_rare = self.head().len() + self.form().len();
        self.form().is_folded ^= true;
        self.go_to(first_rare);
    }

    pub fn go(&mut self, action: Action, network: &Network) {
        let first = self.rows().iter().position(|&spot| spot == self.spot).unwrap_or(0);
        let row = first + if self.spot == Spot::Field { self.form().cursor.at } else { 0 };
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
            (_, Spot::More) => self.toggle_rare_fields(),
            (_, Spot::Shortcut) => {}
            (Action::Right, _) => self.chosen = (self.chosen + 1) % self.choices.len(),
            _ => self.chosen = (self.chosen + self.choices.len() - 1) % self.choices.len(),
        }
    }

    /// The name and the value of a row that is no field. A folded field that was changed is counted, since it still acts.
    fn row_text(&self, spot: Spot, network: &Network) -> (&'static str, String) {
        let form = &self.choices[self.chosen].form;
        let changed = form.rare_fields().filter(|field| field.line.text() != field.parameter.default).count();
        match (spot, self.shortcut) {
            (Spot::Algorithm, _) => ("algorithm", format!("{} ▾", self.name())),
            (Spot::Shortcut, Some(shortcut)) => (shortcut.name, (shortcut.show)(network)),
            (Spot::More, _) if !form.is_folded => ("", "▴ fewer".to_owned()),
            (Spot::More, _) if changed > 0 => ("", format!("▸ {} more, {changed} changed", form.rare_fields().count())),
            (Spot::More, _) => ("", format!("▸ {} more", form.rare_fields().count())),
            _ => ("", format!("[ Run {} ]", self.name())),
        }
    }

    fn draw_row(&mut self, buffer: &mut Buffer, row: Rect, spot: Spot, is_here: bool, network: &Network) {
        let (name, value) = self.row_text(spot, network);
        let name = if name.is_empty() { String::new() } else { pad(name, self.form().margin(), false) };
        let rest = paint::put(buffer, row, &format!("{}{name}", if is_here { '>' } else { ' ' }), PLAIN);
        paint::put(buffer, rest, &value, if is_here { CURSOR } else { ACCENT });
    }

    fn advice(&mut self, spot: Option<Spot>, network: &Network) -> (String, bool) {
        match (spot, self.shortcut) {
            (Some(Spot::Field), _) if self.typing.is_some() => self.form().advice_on_typing(network),
            (Some(Spot::Field), _) => self.form().advice(network),
            (Some(Spot::Shortcut), Some(shortcut)) => (shortcut.help.to_owned(), false),
            (Some(Spot::More), _) => {
                let names = join(self.form().rare_fields().map(|field| field.parameter.name), ", ");
                (format!("Rarely changed: {names}."), false)
            }
            _ => (self.choices[self.chosen].summary.to_owned(), false),
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, network: &Network, focused: bool) {
        let inside = paint::frame(buffer, area, "Algorithm", focused).inside;
        let (here, typing) = (Some(self.spot).filter(|_| focused), self.typing.is_some());
        let [head, rest] = paint::split_rows(inside, paint::cells(self.head().len()));
        for (row, spot) in self.head().into_iter().enumerate() {
            self.draw_row(buffer, paint::row(head, row), spot, here == Some(spot), network);
        }
        let (advice, more_rows) = (self.advice(here, network), u16::from(self.rows().contains(&Spot::More)));
        let advice_rows = paint::cells(wrap(&advice.0, inside.width.into()).len() + 1).min(rest.height * 2 / 3);
        let field_rows = paint::cells(self.form().len()).min(rest.height.saturating_sub(advice_rows + more_rows));
        let [fields, below] = paint::split_rows(rest, field_rows);
        self.form().draw(buffer, fields, network, (here == Some(Spot::Field)).then_some(typing));
        let [more, below] = paint::split_rows(below, more_rows);
        self.draw_row(buffer, more, Spot::More, here == Some(Spot::More), network);
        draw_advice(buffer, paint::split_rows(below, 1)[1], &advice);
    }
}
