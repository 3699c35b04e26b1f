//! Rows of cells: splitting text as people write it, and CSV that a spreadsheet will not run.

use super::input::{self, LineIndex};
use super::values::{self};
use crate::error::{Result, bad};
use crate::text::printable_lines;
use std::borrow::Cow;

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

pub fn looks_numeric(cell: &str) -> bool {
    let digits = values::split_unit(cell).0;
    digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'’+-−eE".contains(c))
}

/// The delimiter that splits the most lines. `None` is runs of spaces.
pub fn delimiter(text: &str) -> Option<u8> {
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

pub fn split_rows(text: &str, delimiter: Option<u8>) -> Result<Vec<Row>> {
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

/// Takes away the empty columns at the left of every row.
pub fn drop_margin(rows: &mut [Row]) {
    let margin = rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
    for row in rows {
        drop(row.cells.drain(..margin));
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
