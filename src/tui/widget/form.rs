//! Fields made from parameter descriptors, checked as they are typed.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::cursor::Cursor;
use super::line::Line;
use super::paint::{self, BAD, FAINT, PLAIN};
use crate::control::{Kind, Parameter, Values};
use crate::error::Result;
use crate::format::values;
use crate::model::{Names, Network};
use crate::report::{pad, wrap};
use crate::text::rounded;

#[derive(Debug, Clone)]
pub struct Field {
    pub parameter: Parameter,
    pub line: Line,
}

impl Field {
    fn check(&self, network: &Network) -> Result<()> {
        let text = self.parameter.parse(self.line.text())?;
        match self.parameter.kind {
            _ if text.is_empty() => Ok(()),
            Kind::Router => Names::of(network).find(&text).map(drop),
            Kind::Routers if text != "all" => Names::of(network).list(&text).map(drop),
            Kind::Link => Names::of(network).pair(&text).and_then(|[a, b]| network.require_arcs(a, b)).map(drop),
            Kind::Rate => values::rate(&text).map(drop),
            _ => Ok(()),
        }
    }

    /// Whether its value is typed, and not picked from a list.
    pub fn is_typed(&self) -> bool {
        !matches!(self.parameter.kind, Kind::Flag | Kind::Choice(_) | Kind::Router | Kind::Link)
    }

    /// The values to pick from, where there is such a list.
    pub fn options(&self, network: &Network) -> Vec<String> {
        match self.parameter.kind {
            Kind::Router => network.routers.iter().map(|router| router.name.clone()).collect(),
            Kind::Link => {
                network.links().map(|(a, b)| format!("{},{}", network.name_of(a), network.name_of(b))).collect()
            }
            _ => self.parameter.choices().iter().map(|&choice| choice.to_owned()).collect(),
        }
    }

    /// Goes to the next or the previous value.
    pub fn nudge(&mut self, network: &Network, forward: bool) {
        let (text, options) = (self.line.text(), self.options(network));
        let next = match self.parameter.kind {
            Kind::Integer { least, most } => {
                let value = text.parse().unwrap_or(least);
                let step = 10u64.pow((value.max(2) - u64::from(!forward)).ilog10().saturating_sub(1));
                (if forward { value.saturating_add(step) } else { value.saturating_sub(step) })
                    .clamp(least, most)
                    .to_string()
            }
            Kind::Real { least, most } => {
                let step = if most <= 1.0 { 0.05 } else { 1.0 };
                rounded((text.parse().unwrap_or(least) + if forward { step } else { -step }).clamp(least, most), 4)
            }
            _ if options.is_empty() => return,
            _ => {
                let step = if forward { 1 } else { options.len() - 1 };
                let at = options.iter().position(|option| option == text);
                options[at.map_or(0, |at| (at + step) % options.len())].clone()
            }
        };
        self.line = Line::suggesting(&next);
    }
}

#[derive(Debug, Clone, Default)]
pub struct Form {
    fields: Vec<Field>,
    /// Among the fields that apply.
    pub cursor: Cursor,
}

impl Form {
    pub fn new(parameters: &[Parameter]) -> Self {
        let field = |&parameter: &Parameter| Field { parameter, line: Line::suggesting(parameter.default) };
        Self { fields: parameters.iter().map(field).collect(), cursor: Cursor::default() }
    }

    pub fn with(mut self, name: &str, text: impl std::fmt::Display) -> Self {
        self.set(name, &text.to_string());
        self
    }

    pub fn set(&mut self, name: &str, text: &str) {
        if let Some(field) = self.fields.iter_mut().find(|field| field.parameter.name == name) {
            field.line = Line::suggesting(text);
        }
    }

    pub fn fill(&mut self, values: &Values) {
        for (parameter, text) in values.in_effect() {
            self.set(parameter.name, text);
        }
    }

    pub fn text(&self, name: &str) -> &str {
        self.fields.iter().find(|field| field.parameter.name == name).map_or("", |field| field.line.text())
    }

    fn applying(&self) -> Vec<usize> {
        let applies = |field: &Field| field.parameter.only_if.is_none_or(|(other, value)| self.text(other) == value);
        (0..self.fields.len()).filter(|&at| applies(&self.fields[at])).collect()
    }

    pub fn len(&self) -> usize {
        self.applying().len()
    }

    pub fn field(&mut self) -> Option<&mut Field> {
        self.applying().get(self.cursor.at).map(|&at| &mut self.fields[at])
    }

    pub fn values(&self, network: &Network) -> Result<Values> {
        let mut values = Values::defaults(&self.fields.iter().map(|field| field.parameter).collect::<Vec<_>>());
        for field in self.applying().into_iter().map(|at| &self.fields[at]) {
            field.check(network).map_err(|error| error.about(field.parameter.name))?;
            values.set(field.parameter.name, field.line.text())?;
        }
        Ok(values)
    }

    /// The help for the field at the cursor, or what is wrong with it.
    pub fn advice(&mut self, network: &Network) -> (String, bool) {
        let Some(field) = self.field() else { return (String::new(), false) };
        let Parameter { help, default, .. } = field.parameter;
        let default = if default.is_empty() { String::new() } else { format!("; default {default}") };
        match field.check(network) {
            Ok(()) if field.parameter.kind == Kind::Text => (help.to_owned(), false),
            Ok(()) => (format!("{help} ({}{default})", field.parameter.range()), false),
            Err(error) => (error.to_string(), true),
        }
    }

    /// The width of the names' column.
    pub fn margin(&self) -> usize {
        self.applying().into_iter().map(|at| self.fields[at].parameter.name.len()).fold(9, usize::max) + 1
    }

    /// `typing` is `None` when the cursor is elsewhere.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, network: &Network, typing: Option<bool>) {
        let (shown, margin) = (self.applying(), self.margin());
        let window = self.cursor.window(shown.len(), area.height);
        for (row, at) in window.clone().enumerate() {
            let (field, here) = (&self.fields[shown[at]], typing.filter(|_| at == self.cursor.at));
            let (wrong, secret) = (field.check(network).is_err(), field.parameter.kind == Kind::Secret);
            let mark = if wrong {
                '!'
            } else if here.is_some() {
                '>'
            } else {
                ' '
            };
            let name = format!("{mark}{}", pad(field.parameter.name, margin, false));
            let mut rest = paint::put(buffer, paint::row(area, row), &name, if wrong { BAD } else { PLAIN });
            if at + 1 == window.end && window.end < shown.len() {
                rest = paint::put_right(buffer, rest, " ↓", FAINT);
            }
            let (text, is_choice) = (field.line.text(), !field.parameter.choices().is_empty());
            match here {
                Some(_) if is_choice => drop(paint::put(buffer, rest, &format!("‹{text}›"), paint::CURSOR)),
                Some(true) => field.line.draw(buffer, rest, secret),
                _ => {
                    let text = if text.is_empty() {
                        "-"
                    } else if secret {
                        "******"
                    } else {
                        text
                    };
                    let plain = if field.line.text() == field.parameter.default { PLAIN } else { paint::ACCENT };
                    paint::put(buffer, rest, text, if here.is_some() { paint::CURSOR } else { plain });
                }
            }
        }
    }
}

pub fn draw_advice(buffer: &mut Buffer, area: Rect, (text, wrong): &(String, bool)) {
    for (row, line) in text.lines().flat_map(|line| wrap(line, area.width.into())).enumerate() {
        paint::put(buffer, paint::row(area, row), &line, if *wrong { BAD } else { FAINT });
    }
}
