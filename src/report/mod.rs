//! Results as people and scripts read them. Both front ends show these same tables and charts.

pub mod audit;
pub mod bgp;
pub mod catalog;
mod cell;
pub mod change;
mod chart;
pub mod design;
pub mod explain;
pub mod failures;
mod fit;
pub mod igp;
pub mod internet;
pub mod lab;
pub mod lesson;
pub mod multipath;
mod plot;
pub mod policy;
pub mod protection;
pub mod rib;
pub mod routes;
pub mod series;
pub mod speaker;
mod table;
pub mod topology;
pub mod traffic;

pub use cell::{Cell, SortKey, number_in};
pub use chart::Bars;
pub use fit::{clip, locale_is_utf8, pad, to_ascii, wrap};
pub use plot::Plot;
pub use table::Table;

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::format::values::json_number as number;
use crate::text::grouped;

#[derive(Debug, Clone)]
pub enum Block {
    Heading(String),
    Text(String),
    /// Another program's output, whose lines stay as they are.
    Verbatim(String),
    /// Names and values.
    Facts(Vec<(String, String)>),
    Table(Table),
    Bars(Bars),
    Plot(Plot),
}

#[derive(Debug, Clone, Default)]
pub struct Report {
    pub blocks: Vec<Block>,
    pub json: serde_json::Map<String, Value>,
    pub warnings: Vec<String>,
    /// The work is done, and the answer is bad news.
    pub bad_news: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Tone {
    #[default]
    Plain,
    Heading,
    BadNews,
    /// Its curves' marks may be given colours.
    Plot,
}

/// A line of a rendered report.
pub type Line = (String, Tone);

impl Report {
    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text(text.into()));
    }

    pub fn fact(&mut self, name: &str, value: impl std::fmt::Display) {
        let fact = (name.to_owned(), value.to_string());
        match self.blocks.last_mut() {
            Some(Block::Facts(facts)) => facts.push(fact),
            _ => self.blocks.push(Block::Facts(vec![fact])),
        }
    }

    /// Adds a table under a heading, unless it has no rows.
    pub fn table(&mut self, title: &str, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.extend((!title.is_empty()).then(|| Block::Heading(title.to_owned())));
            self.blocks.push(Block::Table(table));
        }
    }

    /// Adds the first rows of a table that has `all` of them, and says so if that leaves any out.
    pub fn start_of_table(&mut self, title: &str, table: Table, all: usize) {
        let part = format!("first {} of {}", grouped(table.rows.len()), grouped(all));
        match title {
            _ if table.rows.len() >= all => self.table(title, table),
            "" => self.table(&format!("The {part}"), table),
            _ => self.table(&format!("{title}: the {part}"), table),
        }
    }

    pub fn bars(&mut self, title: &str, bars: Bars) {
        if !bars.0.is_empty() {
            self.blocks.extend([Block::Heading(title.to_owned()), Block::Bars(bars)]);
        }
    }

    /// Adds the keys of a JSON object.
    pub fn set(&mut self, object: Value) {
        if let Value::Object(object) = object {
            self.json.extend(object);
        }
    }

    pub fn append(&mut self, other: Self) {
        self.blocks.extend(other.blocks);
        self.json.extend(other.json);
        for warning in other.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.bad_news |= other.bad_news;
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.blocks.iter().filter_map(|block| if let Block::Table(table) = block { Some(table) } else { None })
    }

    /// Text and charts fit `width`. Tables take the width that they need.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        let mut after_heading = true;
        for block in &self.blocks {
            let is_heading = matches!(block, Block::Heading(_));
            lines.extend((!after_heading || is_heading && !lines.is_empty()).then(Line::default));
            after_heading = is_heading;
            let plain = match block {
                Block::Heading(text) | Block::Text(text) => text.lines().flat_map(|line| wrap(line, width)).collect(),
                Block::Facts(facts) => {
                    let margin = facts.iter().map(|fact| fact.0.width()).max().unwrap_or(0) + 2;
                    let fact = |(name, value): &(String, String)| {
                        let names = [name.clone()].into_iter().chain(std::iter::repeat(String::new()));
                        names
                            .zip(wrap(value, width.saturating_sub(margin).max(12)))
                            .map(|(name, line)| pad(&name, margin, false) + &line)
                            .collect::<Vec<_>>()
                    };
                    facts.iter().flat_map(fact).collect()
                }
                Block::Verbatim(text) => text.lines().map(fit::without_tabs).collect(),
                Block::Table(table) => table.lines(),
                Block::Bars(bars) => bars.lines(width),
                Block::Plot(plot) => plot.lines(width),
            };
            let tone = |line: usize| match block {
                Block::Heading(_) => Tone::Heading,
                Block::Table(table) if line > 0 && table.is_alarm(line - 1) => Tone::BadNews,
                Block::Plot(_) => Tone::Plot,
                _ => Tone::Plain,
            };
            lines.extend(plain.into_iter().enumerate().map(|(at, line)| (line, tone(at))));
        }
        lines
    }
}

/// Builds a table's row from values of any types.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::report::Cell::from(&$cell)),*] };
}
pub(crate) use row;
