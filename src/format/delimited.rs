//! Tables as spreadsheets and people write them, and CSV that a spreadsheet will not run.

use std::borrow::Cow;

use super::input::{self, LineIndex};
use super::values::{self, Unit};
use crate::error::{Result, bad};
use crate::text::{excerpt, printable_lines, same_word};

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
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

#[derive(Debug, Clone)]
pub struct Sheet {
    /// Empty if the file has no header.
    pub header: Vec<String>,
    pub rows: Vec<Row>,
    /// Lines above the table that are not part of it.
    titles: Vec<Row>,
    semicolons: bool,
    decimal_commas: bool,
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
    ["", "-", "n/a", "na", "#n/a", "null", "none"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

fn looks_numeric(cell: &str) -> bool {
    let digits = values::split_unit(cell).0;
    digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'’+-−eE".contains(c))
}

/// The delimiter that splits the most lines. `None` is runs of spaces.
fn delimiter(text: &str) -> Option<u8> {
    let sample: Vec<String> =
        input::lines(text).take(50).map(|(_, line)| without_dictionary(line).split('"').step_by(2).collect()).collect();
    let splits = |delimiter: u8| sample.iter().filter(|line| line.contains(char::from(delimiter))).count();
    // Rocketfuel writes `London,+UK209 Paris,+France22 5`: commas, but inside words.
    let spaced = |line: &&String| {
        let words: Vec<&str> = line.split_whitespace().collect();
        words.len() > 2
            && looks_numeric(words[2])
            && !words[2].ends_with(',')
            && words[..2].iter().all(|word| !word.starts_with(',') && !word.ends_with(','))
    };
    let most = [b'\t', b';', b'|', b','].into_iter().map(splits).max().unwrap_or(0);
    let chosen = [b'\t', b';', b'|', b',']
        .into_iter()
        .find(|&delimiter| splits(delimiter) + 2 >= most && splits(delimiter) * 2 > most);
    chosen.filter(|&delimiter| {
        // Spaces and tabs may be mixed, too.
        let doubtful = delimiter == b',' || delimiter == b'\t' && most < sample.len();
        most * 3 > sample.len() && (!doubtful || sample.iter().filter(spaced).count() * 10 < sample.len() * 9)
    })
}

/// Undoes [`safe_cell`].
fn unguard(cell: &str) -> String {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell).to_owned()
}

/// NetworkX ends a line with a Python dictionary, as in `A B {'weight': 3}`. Its weight becomes the third word.
fn without_dictionary(line: &str) -> Cow<'_, str> {
    let Some((ends, dictionary)) = line.strip_suffix('}').and_then(|line| line.split_once(" {")) else {
        return line.into();
    };
    let weight = dictionary.split(',').find_map(|pair| pair.trim().strip_prefix("'weight':"));
    format!("{ends} {}", weight.unwrap_or_default()).into()
}

fn split_rows(text: &str, delimiter: Option<u8>) -> Result<Vec<Row>> {
    let Some(delimiter) = delimiter else {
        let words = |line: &str| {
            if line.contains('"') { shlex::split(line) } else { None }
                .unwrap_or_else(|| line.split_whitespace().map(str::to_owned).collect())
        };
        return Ok(input::lines(text)
            .map(|(line, content)| Row {
                line,
                cells: words(&without_dictionary(content.split(" #").next().unwrap_or(content))),
            })
            .collect());
    };
    // Comments are blanked first, since a quote in one would swallow the rows below.
    let is_comment = |line: &str| line.starts_with('#');
    let uncommented = || crate::text::join(text.split('\n').map(|line| if is_comment(line) { "" } else { line }), "\n");
    let text = &if text.lines().any(is_comment) { Cow::Owned(uncommented()) } else { Cow::Borrowed(text) };
    let lines = LineIndex::of(text);
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| bad!("{error}"))?;
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let content = text.get(start..).unwrap_or_default().trim_start_matches('\n');
        let line = lines.line(text.len() - content.len());
        let clean = |cell: &str| {
            // After a stray space, a quote no longer opens a quoted cell.
            let inner =
                cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| cell.starts_with(' '));
            unguard(inner.unwrap_or(cell).trim())
        };
        let mut cells: Vec<String> = record.iter().map(clean).collect();
        if cells.iter().any(|cell| cell.contains('\n')) && text.matches('"').count() % 2 == 1 {
            return Err(bad!("a quote is not closed").at(line));
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        rows.extend((!cells.is_empty()).then_some(Row { line, cells }));
    }
    Ok(rows)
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
        let margin =
            rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
        for row in &mut rows {
            drop(row.cells.drain(..margin));
        }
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
        let has_decimal_comma = |cell: &String| {
            looks_numeric(cell)
                && cell.rsplit_once(',').is_some_and(|(_, tail)| {
                    !tail.contains('.') && tail.bytes().take_while(u8::is_ascii_digit).count() != 3
                })
        };
        let decimal_commas = rows.iter().flat_map(|row| &row.cells).any(has_decimal_comma);
        Ok(Self { header, rows, titles, semicolons: delimiter == Some(b';'), decimal_commas })
    }

    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|heading| is_one_of(heading, &[name])))
    }

    /// Says which lines were not read as rows.
    pub fn note(&self) -> Option<String> {
        let lines = crate::text::count(self.titles.len(), "line");
        self.titles.first().map(|title| format!("{lines} above the table taken as a title, from line {}", title.line))
    }

    /// The columns of the two routers: by name, or else the first two.
    pub fn ends(&self) -> [usize; 2] {
        self.column(FROM).zip(self.column(TO)).map_or([0, 1], Into::into)
    }

    /// Rewrites a cell's number with a decimal point and no thousands marks, and gives it its column's unit.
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
            (1, 0) if grouped_by('.') && (self.decimal_commas || self.semicolons) => return ambiguous('.'),
            (0, 1) if grouped_by(',') && !self.decimal_commas && !self.semicolons => return ambiguous(','),
            (2.., 0) if grouped_by('.') => digits.replace('.', ""),
            (0, 2..) if grouped_by(',') => digits.replace(',', ""),
            (1.., 1..) if digits.rfind('.') > digits.rfind(',') => digits.replace(',', ""),
            (_, 1) => digits.replace('.', "").replace(',', "."),
            _ => digits,
        };
        let heading = self.header.get(column).map_or("", String::as_str);
        // A unit that we cannot read is kept too, so that it is refused and not dropped.
        let is_unit = |unit: &&str| Unit::is_meant(unit) || values::milliseconds_in(unit).is_ok();
        let heading_unit = split_heading(heading)
            .1
            .filter(is_unit)
            .or(Some(heading).filter(|name| name.len() > 1 && Unit::parse(name).is_ok()));
        Ok(plain + if own_unit.is_empty() { heading_unit.unwrap_or_default() } else { own_unit })
    }
}

fn needs_guard(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'');
    bare.trim_start().starts_with(['=', '+', '-', '@']) && bare.parse::<f64>().is_err() && bare != "-"
        || bare.starts_with('\t')
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn safe_cell(cell: &str) -> Cow<'_, str> {
    let cell = printable_lines(cell);
    if needs_guard(&cell) { format!("'{cell}").into() } else { cell }
}

pub fn write_csv<R: IntoIterator<Item = C>, C: AsRef<str>>(rows: impl IntoIterator<Item = R>) -> String {
    let mut out = String::new();
    for row in rows {
        for (at, cell) in row.into_iter().enumerate() {
            let cell = safe_cell(cell.as_ref());
            out.push_str(if at == 0 { "" } else { "," });
            // Semicolons and tabs are quoted too, since some spreadsheets split on them.
            if cell.contains([',', '"', '\n', ';', '\t', '|']) || cell.starts_with('#') {
                out.extend(["\"", &cell.replace('"', "\"\""), "\""]);
            } else {
                out.push_str(&cell);
            }
        }
        out.push('\n');
    }
    out
}

/// Reads CSV that [`write_csv`] wrote, or that a spreadsheet saved again, with its header as the first row.
pub fn read_csv(text: &str) -> Result<Vec<Row>> {
    split_rows(text, delimiter(text).or(Some(b',')))
}
