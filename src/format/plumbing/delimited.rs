//! Tables of router pairs as spreadsheets and people write them: titles, headings, numbers and units.

use super::rows::{Row, delimiter, drop_margin, looks_numeric, split_rows};
use super::values::{self, Unit};
use crate::error::{Result, bad};
use crate::text::{excerpt, same_word};

pub const FROM: &[&str] = &[
    "source",
    "from",
    "src",
    "a",
    "node1",
    "node-a",
    "router1",
    "router-a",
    "site-a",
    "origin",
    "start",
    "tail",
    "von",
    "origen",
    "origem",
    "u",
    "a-end",
    "ingress",
    "local",
    "source-node",
    "from-node",
    "source-router",
    "from-router",
];
pub const TO: &[&str] = &[
    "target",
    "to",
    "dst",
    "b",
    "node2",
    "node-b",
    "router2",
    "router-b",
    "site-b",
    "dest",
    "destination",
    "end",
    "head",
    "nach",
    "destino",
    "v",
    "z",
    "b-end",
    "z-end",
    "egress",
    "remote",
    "neighbor",
    "neighbour",
    "target-node",
    "to-node",
    "target-router",
    "to-router",
];

#[derive(Debug, Clone)]
pub struct Sheet {
    /// Empty if the file has no header.
    pub header: Vec<String>,
    pub rows: Vec<Row>,
    /// Lines above the table that are not part of it.
    pub titles: Vec<Row>,
    /// It has a decimal comma, or semicolons between cells and no decimal point.
    commas_likely: bool,
}

/// Splits `Capacity (Gbps)` or `capacity_gbps` into a name and what may be a unit.
pub fn split_heading(heading: &str) -> (&str, Option<&str>) {
    if let Some((name, rest)) = heading.split_once(['(', '[']) {
        return (name.trim(), Some(rest.trim_end_matches([')', ']']).trim()));
    }
    match heading.rsplit_once(['_', ' ']) {
        Some((name, unit)) if unit.len() > 1 && (Unit::is_meant(unit) || values::milliseconds_in(unit).is_ok()) => {
            (name, Some(unit))
        }
        _ => (heading, None),
    }
}

pub fn is_one_of(heading: &str, names: &[&str]) -> bool {
    names.iter().any(|name| same_word(name, split_heading(heading).0))
}

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    ["", "-", "n/a", "na", "#n/a", "null", "none", "nan"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

impl Sheet {
    /// Reads a table whose rows each name two routers.
    pub fn parse(text: &str) -> Result<Self> {
        let declared = text
            .get(..6)
            .and_then(|start| start.strip_prefix("sep="))
            .filter(|rest| rest.ends_with('\n'))
            .map(|rest| rest.as_bytes()[0]);
        let delimiter = declared.or_else(|| delimiter(text));
        let mut rows = split_rows(text, delimiter)?;
        rows.retain(|row| declared.is_none() || row.line > 1);
        drop_margin(&mut rows);
        let has = |row: &Row, names| row.cells.iter().any(|cell| is_one_of(cell, names));
        let has_numbers = |row: &Row| row.cells.iter().skip(2).any(|cell| looks_numeric(cell));
        // A row is a link, however much it looks like a header, if another row names one of its routers.
        let is_linked = |row: &Row| {
            let shares = |other: &Row| {
                other
                    .cells
                    .iter()
                    .take(2)
                    .any(|cell| !cell.is_empty() && row.cells.iter().take(2).any(|own| own == cell))
            };
            rows.iter().take(2000).any(|other| other.cells != row.cells && shares(other))
        };
        let names_routers = |row: &Row| row.cells.iter().all(|cell| cell.len() == 1) || is_linked(row);
        let named = rows
            .iter()
            .take(20)
            .position(|row| has(row, FROM) && has(row, TO) && !has_numbers(row) && !names_routers(row));
        let usual = rows.get(rows.len() / 2).map_or(0, |row| row.cells.len());
        let first_data = rows
            .iter()
            .take(20)
            .position(|row| row.cells.len() >= 2 && (has_numbers(row) || row.cells.len() == 2 && usual == 2));
        let unnamed = first_data
            .and_then(|first| first.checked_sub(1))
            .filter(|&above| usual > 2 && rows[above].cells.len() == usual && !is_linked(&rows[above]));
        let header_at = named.or(unnamed);
        let skipped = header_at.unwrap_or_else(|| {
            rows.iter()
                .take(first_data.unwrap_or(0))
                .take_while(|row| {
                    (row.cells.len() != 2 || delimiter.is_none()) && !(row.cells.len() > 1 && is_linked(row))
                })
                .count()
        });
        let titles = rows.drain(..skipped).collect();
        let header = if header_at.is_some() { rows.remove(0).cells } else { Vec::new() };
        rows.retain(|row| row.cells != header);
        Ok(Self::new(titles, header, rows, delimiter))
    }

    pub fn new(titles: Vec<Row>, header: Vec<String>, rows: Vec<Row>, delimiter: Option<u8>) -> Self {
        let is_decimal = |mark: char| {
            let shows =
                |tail: &str| !tail.contains(['.', ',']) && tail.bytes().take_while(u8::is_ascii_digit).count() != 3;
            let numbers = rows
                .iter()
                .flat_map(|row| &row.cells)
                .filter(|cell| looks_numeric(cell) && cell.matches(mark).count() == 1);
            numbers.filter_map(|cell| cell.rsplit_once(mark)).any(|(_, tail)| shows(tail))
        };
        let commas_likely = is_decimal(',') || delimiter == Some(b';') && !is_decimal('.');
        Self { header, rows, titles, commas_likely }
    }

    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|heading| is_one_of(heading, &[name])))
    }

    /// Says which lines were not read as rows.
    pub fn note(&self) -> Option<String> {
        let lines = crate::text::count(self.titles.len(), "line");
        self.titles.first().map(|title| format!("{lines} above the table taken as a title, from line {}", title.line))
    }

    /// Whether the header has names that we know for both routers.
    pub fn names_its_ends(&self) -> bool {
        self.column(FROM).is_some() && self.column(TO).is_some()
    }

    /// The columns of the two routers: by name, or else the first two.
    pub fn ends(&self) -> [usize; 2] {
        let named = |names| (0..self.header.len()).filter(move |&at| is_one_of(&self.header[at], names));
        let pairs = named(FROM).flat_map(|from| named(TO).map(move |to| [from, to]));
        let first_choice = self.column(FROM).zip(self.column(TO)).map(Into::into);
        // Another column may be called `source` or `end`. The two that are meant stand together.
        pairs.min_by_key(|&[from, to]| (from.abs_diff(to), Some([from, to]) != first_choice)).unwrap_or([0, 1])
    }

    /// Rewrites a cell's number with a decimal point and no thousands marks.
    pub fn number(&self, row: &Row, column: usize) -> Result<String> {
        let cell = row.cell(column);
        if !looks_numeric(cell) {
            return Ok(cell.to_owned());
        }
        let (digits, own_unit) = values::split_unit(cell);
        let digits: String = digits.chars().filter(|c| !c.is_whitespace() && !"'’".contains(*c)).collect();
        let grouped_by = |mark: char| {
            let mut groups = digits.split(mark);
            groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
                && groups.all(|group| group.len() == 3)
        };
        let ambiguous = |mark: char| {
            let [whole, fraction] = ["", "."].map(|point| digits.replace(mark, point));
            Err(bad!("`{}` could mean {whole} or {fraction}", excerpt(cell))
                .hint("write it without a mark between thousands, or with another decimal")
                .at(row.line))
        };
        let plain = match (digits.matches('.').count(), digits.matches(',').count()) {
            (1, 0) if grouped_by('.') && self.commas_likely => return ambiguous('.'),
            (0, 1) if grouped_by(',') && !self.commas_likely => return ambiguous(','),
            (2.., 0) if grouped_by('.') => digits.replace('.', ""),
            (0, 2..) if grouped_by(',') => digits.replace(',', ""),
            (1.., 1..) if digits.rfind('.') > digits.rfind(',') => digits.replace(',', ""),
            (_, 1) => digits.replace('.', "").replace(',', "."),
            _ => digits,
        };
        Ok(plain + own_unit)
    }

    /// A number with its column's unit. A unit that we cannot read is kept too, so that it is refused and not dropped.
    pub fn quantity(&self, row: &Row, column: usize) -> Result<String> {
        self.quantity_under(row, column, self.header.get(column).map_or("", String::as_str))
    }

    pub fn quantity_under(&self, row: &Row, column: usize, heading: &str) -> Result<String> {
        let number = self.number(row, column)?;
        let unit =
            split_heading(heading).1.or(Some(heading).filter(|name| name.len() > 1 && Unit::parse(name).is_ok()));
        let is_bare = looks_numeric(&number) && values::split_unit(&number).1.is_empty();
        Ok(number + unit.filter(|_| is_bare).map_or("", |unit| unit.strip_prefix("in ").unwrap_or(unit)))
    }
}
