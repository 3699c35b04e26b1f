//! TOML as a tree that knows its lines, for topologies, scenarios, sweep plans and keymaps.

use std::borrow::Cow;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::input::{self, LineIndex};
use crate::error::{AtLine, Result, bad};
use crate::text::{excerpt, join, put, same_word};

/// The version of our TOML formats that this release writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

#[derive(Debug, Clone)]
pub struct Value<'a> {
    pub line: usize,
    content: Content<'a>,
}

#[derive(Debug, Clone)]
enum Content<'a> {
    /// Numbers and booleans are kept as text, so `10` and `"10"` mean the same.
    Scalar(Cow<'a, str>),
    List(Vec<Value<'a>>),
    Table(Vec<(Cow<'a, str>, Value<'a>)>),
}

/// `key = value` or `[table]` on the first line that says anything.
pub fn is_toml(text: &str) -> bool {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    input::lines(text).next().is_some_and(|(_, line)| match line.split_once('=') {
        Some((key, _)) => is_key(key.trim().trim_matches('"')) && key != "sep",
        None => line.starts_with('[') && is_key(line.trim_matches(['[', ']', ' '])),
    })
}

fn convert<'a>(value: Spanned<DeValue<'a>>, lines: &LineIndex) -> Value<'a> {
    let line = lines.line(value.span().start);
    let content = match value.into_inner() {
        DeValue::String(text) => Content::Scalar(text),
        DeValue::Integer(number) => Content::Scalar(
            i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |value| value.to_string())
                .into(),
        ),
        DeValue::Float(number) => Content::Scalar(number.as_str().to_owned().into()),
        DeValue::Boolean(value) => Content::Scalar(if value { "true" } else { "false" }.into()),
        DeValue::Datetime(time) => Content::Scalar(time.to_string().into()),
        DeValue::Array(items) => Content::List(items.into_iter().map(|item| convert(item, lines)).collect()),
        DeValue::Table(table) => {
            Content::Table(table.into_iter().map(|(key, value)| (key.into_inner(), convert(value, lines))).collect())
        }
    };
    Value { line, content }
}

/// Parses a file of ours, and checks that its `format` is one that this release knows.
pub fn parse(text: &str) -> Result<Value<'_>> {
    let lines = LineIndex::of(text);
    let table = DeTable::parse(text).map_err(|error| {
        let at = error.span().map_or(0, |span| span.start);
        let line = text.lines().nth(lines.line(at) - 1).unwrap_or_default();
        let error = bad!("not valid TOML: {}", error.message()).at(lines.line(at));
        if line.contains(['\u{a0}', '“', '”']) {
            error.hint("this line has a no-break space or curly quotes")
        } else {
            error
        }
    })?;
    let root = convert(Spanned::new(0..0, DeValue::Table(table.into_inner())), &lines);
    match root.parse("format", super::values::integer::<u32>)? {
        None | Some(FORMAT) => Ok(root),
        Some(other) => {
            let line = root.get("format").map_or(1, |value| value.line);
            Err(bad!("this is format {other}, and this routelab reads format {FORMAT}")
                .hint("a newer routelab may read it")
                .at(line))
        }
    }
}

impl Value<'_> {
    pub fn is_table(&self) -> bool {
        matches!(self.content, Content::Table(_))
    }

    pub fn text(&self) -> Result<&str> {
        match &self.content {
            Content::Scalar(text) => Ok(text),
            _ => Err(bad!("expected one value here, not a list or a table").at(self.line)),
        }
    }

    /// Parses this scalar.
    pub fn read<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(self.text()?).at(self.line)
    }

    /// The items of a list. Anything else counts as a list of itself.
    pub fn items(&self) -> &[Self] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Content::Table(entries) = &self.content { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (key.as_ref(), value))
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().find(|(name, _)| same_word(name, key)).map(|(_, value)| value)
    }

    /// The items under `key`, if any.
    pub fn list(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }

    pub fn parse<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(|value| value.read(parse).map_err(|error| error.about(key))).transpose()
    }

    pub fn parse_list<T>(&self, key: &str, mut parse: impl FnMut(&str) -> Result<T>) -> Result<Vec<T>> {
        self.list(key).iter().map(|item| item.read(&mut parse).map_err(|error| error.about(key))).collect()
    }

    pub fn string(&self, key: &str) -> Result<Option<String>> {
        self.parse(key, |text| Ok(text.to_owned()))
    }

    pub fn require<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.parse(key, parse)?.ok_or_else(|| bad!("`{key}` is missing").at(self.line))
    }

    /// This must be a table with no key but those in `groups`, so that a slip is not silently ignored.
    pub fn allow(&self, groups: &[&[&str]]) -> Result<()> {
        let known = || groups.iter().copied().flatten().copied();
        if !self.is_table() {
            return Err(
                bad!("expected a table here, as in {{ {} = ... }}", known().next().unwrap_or("key")).at(self.line)
            );
        }
        match self.entries().find(|(key, _)| !known().any(|name| name == *key || same_word(name, key))) {
            Some((key, value)) => Err(bad!("unknown key `{}`", excerpt(key))
                .hint(format!("the keys here are: {}", join(known(), ", ")))
                .suggest(key, known())
                .at(value.line)),
            None => Ok(()),
        }
    }
}

/// A TOML string on one line.
pub fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => put!(out, "\\{c}"),
            '\n' => out.push_str("\\n"),
            _ if c.is_control() => put!(out, "\\u{:04X}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}

pub fn quoted_list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", join(items.into_iter().map(|item| quoted(&item.to_string())), ", "))
}

/// An inline table under construction.
#[derive(Debug, Default)]
pub struct Inline(Vec<String>);

impl Inline {
    /// Adds a number, a boolean, or TOML that is ready.
    pub fn raw(mut self, key: &str, value: Option<impl std::fmt::Display>) -> Self {
        self.0.extend(value.map(|value| format!("{key} = {value}")));
        self
    }

    pub fn text(self, key: &str, value: Option<impl ToString>) -> Self {
        self.raw(key, value.map(|value| quoted(&value.to_string())))
    }

    pub fn flag(self, key: &str, on: bool) -> Self {
        self.raw(key, on.then_some(true))
    }

    pub fn table(self, key: &str, inner: Self) -> Self {
        self.raw(key, (!inner.0.is_empty()).then_some(inner))
    }

    /// The same keys as lines of a table.
    pub fn lines(&self) -> String {
        self.0.iter().flat_map(|entry| [entry, "\n"]).collect()
    }
}

impl std::fmt::Display for Inline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{{ {} }}", self.0.join(", "))
    }
}

/// Writes `key = [...]` with an item on each line, unless there are none.
pub fn put_list(out: &mut String, key: &str, items: impl IntoIterator<Item = impl std::fmt::Display>) {
    let mut items = items.into_iter().peekable();
    if items.peek().is_some() {
        put!(out, "\n{key} = [\n");
        items.for_each(|item| put!(out, "  {item},\n"));
        out.push_str("]\n");
    }
}
