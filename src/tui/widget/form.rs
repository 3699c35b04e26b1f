//! Fields made from parameter descriptors, checked as they are typed.

use std::sync::Arc;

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
use crate::text::{folded, rounded, some_of};
use crate::tui::documents::paths;

/// Knows a field's own little language, such as that of a policy's rules.
pub trait Assistant: std::fmt::Debug + Send + Sync {
    /// `text` is not empty.
    fn check(&self, text: &str) -> Result<()>;

    fn completions(&self, text: &str) -> Completions;
}

/// The ways in which a text could go on: each is the stem, and then one of the endings.
#[derive(Debug, Clone, Default)]
pub struct Completions {
    pub stem: String,
    pub endings: Vec<String>,
}

impl Completions {
    /// Those of `words` that begin as `text` does from the byte `start` on.
    pub fn among(text: &str, start: usize, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let (stem, begun) = (text[..start].to_owned(), folded(&text[start..]));
        let endings = words.into_iter().map(Into::into).filter(|word| folded(word).starts_with(&begun)).collect();
        Self { stem, endings }
    }

    /// The same for the last item of a list, once it has been begun.
    pub fn of_last_item(text: &str, between: &[char], words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let item = text.rsplit(between).next().unwrap_or(text).trim_start();
        if item.is_empty() { Self::default() } else { Self::among(text, text.len() - item.len(), words) }
    }

    /// The text, as far as they all agree.
    pub fn agreed(&self) -> Option<String> {
        let shared = |(at, c): &(usize, char)| self.endings.iter().all(|ending| ending.chars().nth(*at) == Some(*c));
        let common = self.endings.first()?.chars().enumerate().take_while(shared).map(|(_, c)| c);
        Some(self.stem.chars().chain(common).collect())
    }
}

#[derive(Debug, Clone)]
pub struct Field {
    pub parameter: Parameter,
    pub line: Line,
    assistant: Option<Arc<dyn Assistant>>,
}

impl Field {
    pub fn check(&self, network: &Network) -> Result<()> {
        let text = self.parameter.parse(self.line.text())?;
        match self.parameter.kind {
            _ if text.is_empty() => Ok(()),
            Kind::Router => Names::of(network).find(&text).map(drop),
            Kind::Routers if text != "all" => Names::of(network).list(&text).map(drop),
            Kind::Link => Names::of(network).pair(&text).and_then(|[a, b]| network.require_arcs(a, b)).map(drop),
            Kind::Rate => values::rate(&text).map(drop),
            _ => self.assistant.as_ref().map_or(Ok(()), |assistant| assistant.check(&text)),
        }
    }

    pub fn completions(&self, network: &Network) -> Completions {
        let text = self.line.text();
        match (&self.assistant, self.parameter.kind) {
            (Some(assistant), _) => assistant.completions(text),
            (_, Kind::Path) => {
                let stem = text[..text.rfind('/').map_or(0, |at| at + 1)].to_owned();
                let endings = paths::completions(text).iter().map(|path| path[stem.len()..].to_owned()).collect();
                Completions { stem, endings }
            }
            (_, Kind::Router | Kind::Link) => Completions::of_last_item(text, &[], self.options(network)),
            (_, Kind::Routers) => {
                Completions::of_last_item(text, &[','], network.routers().map(|router| network.name_of(router)))
            }
            _ => Completions::default(),
        }
    }

    /// Completes as far as all the candidates agree, and returns whether that added anything.
    pub fn complete(&mut self, network: &Network) -> bool {
        let longer = self.completions(network).agreed().filter(|agreed| agreed.len() > self.line.text().len());
        longer.map(|text| self.line = Line::new(&text)).is_some()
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
    /// The rare fields are not shown.
    pub is_folded: bool,
}

impl Form {
    pub fn new(parameters: &[Parameter]) -> Self {
        let field =
            |&parameter: &Parameter| Field { parameter, line: Line::suggesting(parameter.default), assistant: None };
        Self { fields: parameters.iter().map(field).collect(), ..Self::default() }
    }

    pub fn with(mut self, name: &str, text: impl std::fmt::Display) -> Self {
        self.set(name, &text.to_string());
        self
    }

    pub fn assisted(mut self, names: &[&str], assistant: impl Assistant + 'static) -> Self {
        let assistant: Arc<dyn Assistant> = Arc::new(assistant);
        for field in self.fields.iter_mut().filter(|field| names.contains(&field.parameter.name)) {
            field.assistant = Some(assistant.clone());
        }
        self
    }

    /// With the cursor on this field.
    pub fn starting_at(mut self, name: &str) -> Self {
        self.cursor.at = self.shown().iter().position(|&at| self.fields[at].parameter.name == name).unwrap_or(0);
        self
    }

    pub fn set(&mut self, name: &str, text: &str) {
        if let Some(field) = self.fields.iter_mut().find(|field| field.parameter.name == name) {
            field.line = Line::suggesting(text);
        }
    }

    /// Sets a text that typing adds to, where it would replace one that was [set](Self::set).
    pub fn continue_from(&mut self, name: &str, text: &str) {
        if let Some(field) = self.fields.iter_mut().find(|field| field.parameter.name == name) {
            field.line = Line::new(text);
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

    fn applies(&self, field: &Field) -> bool {
        field.parameter.only_if.is_none_or(|(other, value)| self.text(other) == value)
    }

    /// The rare fields come last.
    fn shown(&self) -> Vec<usize> {
        let is_shown = |field: &Field| self.applies(field) && !(self.is_folded && field.parameter.is_rare);
        let mut shown: Vec<usize> = (0..self.fields.len()).filter(|&at| is_shown(&self.fields[at])).collect();
        shown.sort_by_key(|&at| self.fields[at].parameter.is_rare);
        shown
    }

    pub fn rare_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.parameter.is_rare && self.applies(field))
    }

    pub fn len(&self) -> usize {
        self.shown().len()
    }

    pub fn field(&mut self) -> Option<&mut Field> {
        self.shown().get(self.cursor.at).map(|&at| &mut self.fields[at])
    }

    pub fn values(&self, network: &Network) -> Result<Values> {
        let mut values = Values::defaults(&self.fields.iter().map(|field| field.parameter).collect::<Vec<_>>());
        for field in self.fields.iter().filter(|field| self.applies(field)) {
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

    /// The same while it is typed in, with what it could be completed to.
    pub fn advice_on_typing(&mut self, network: &Network) -> (String, bool) {
        let (advice, is_wrong) = self.advice(network);
        let endings = self.field().map(|field| field.completions(network).endings).unwrap_or_default();
        let listed = some_of(endings.iter().map(|ending| ending.trim_end()), 24);
        match (endings.is_empty(), is_wrong) {
            (true, _) => (advice, is_wrong),
            // It is only unfinished.
            (false, true) => (listed, false),
            (false, false) => (format!("{advice}\n{listed}"), false),
        }
    }

    /// The width of the names' column.
    pub fn margin(&self) -> usize {
        self.shown().into_iter().map(|at| self.fields[at].parameter.name.len()).fold(9, usize::max) + 1
    }

    /// `typing` is `None` when the cursor is elsewhere.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, network: &Network, typing: Option<bool>) {
        let (shown, margin) = (self.shown(), self.margin());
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
