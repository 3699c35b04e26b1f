//! Rows and columns of text.

use std::cmp::Ordering;

use unicode_width::UnicodeWidthStr;

use super::pad;
use crate::format::rows::write_csv;
use crate::format::values;
use crate::text::printable;

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The rows that are bad news, in order.
    alarms: Vec<usize>,
}

impl Table {
    pub fn new(columns: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self::of(columns.iter().map(|&column| column.to_owned()).collect(), rows.into_iter().collect())
    }

    pub fn of(columns: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        Self { columns, rows, alarms: Vec::new() }
    }

    /// Says for each row in turn whether it is bad news.
    pub fn alarming(self, is_bad: impl IntoIterator<Item = bool>) -> Self {
        let alarms = is_bad.into_iter().enumerate().filter_map(|(row, is_bad)| is_bad.then_some(row)).collect();
        Self { alarms, ..self }
    }

    pub fn is_alarm(&self, row: usize) -> bool {
        self.alarms.binary_search(&row).is_ok()
    }

    /// The number that a cell shows, as in `1,200`, `45%` or `2.5G`.
    pub fn number(cell: &str) -> Option<f64> {
        let bare = cell.trim_end_matches('%').replace(',', "");
        bare.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+')
            .then(|| bare.parse().ok().or_else(|| values::rate(&bare).ok()))
            .flatten()
    }

    /// Numbers by value, and before text.
    pub fn compare(a: &str, b: &str) -> Ordering {
        match (Self::number(a), Self::number(b)) {
            (Some(a), Some(b)) => a.total_cmp(&b),
            (None, None) => a.to_lowercase().cmp(&b.to_lowercase()),
            (a, b) => b.is_some().cmp(&a.is_some()),
        }
    }

    /// Each column's width, and whether it holds numbers. A long table is judged by a sample.
    pub fn layout(&self, sample: usize) -> Vec<(usize, bool)> {
        let column = |(at, title): (usize, &String)| {
            let cells = self.rows.iter().step_by(self.rows.len() / sample + 1).filter_map(|row| row.get(at));
            let mut filled =
                cells.clone().filter(|cell| !["", "-", "inf"].contains(&cell.as_str())).take(200).peekable();
            (
                cells.map(|cell| printable(cell).width()).fold(title.width(), usize::max),
                filled.peek().is_some() && filled.all(|cell| Self::number(cell).is_some()),
            )
        };
        self.columns.iter().enumerate().map(column).collect()
    }

    pub fn line(cells: &[String], layout: &[(usize, bool)]) -> String {
        cells
            .iter()
            .zip(layout)
            .map(|(cell, &(width, numeric))| pad(cell, width, numeric))
            .collect::<Vec<_>>()
            .join("  ")
    }

    pub fn lines(&self) -> Vec<String> {
        let layout = self.layout(usize::MAX);
        [&self.columns]
            .into_iter()
            .chain(&self.rows)
            .map(|cells| Self::line(cells, &layout).trim_end().to_owned())
            .collect()
    }

    /// Without the commas between thousands, so that a spreadsheet sees numbers.
    pub fn csv(&self) -> String {
        let plain = |cell: &String| {
            if cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b',') {
                cell.replace(',', "")
            } else {
                cell.clone()
            }
        };
        write_csv([&self.columns].into_iter().chain(&self.rows).map(|row| row.iter().map(plain)))
    }

    /// Whatever its cells hold stays text.
    pub fn markdown(&self) -> String {
        let escape = |cell: &String| {
            let marked = |c: char| "\\`*<>[]&~".contains(c).then_some('\\').into_iter().chain([c]);
            printable(cell).chars().flat_map(marked).collect()
        };
        let row = |cells: &Vec<String>| cells.iter().map(escape).collect();
        Self::of(row(&self.columns), self.rows.iter().map(row).collect()).markdown_of_markup()
    }

    /// For the manual, whose cells are Markdown already.
    pub fn markdown_of_markup(&self) -> String {
        let line = |cells: &[String]| {
            format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
        };
        [line(&self.columns), line(&vec!["---".to_owned(); self.columns.len()])]
            .into_iter()
            .chain(self.rows.iter().map(|row| line(row)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_stays_text_in_markdown() {
        let table = super::Table::new(&["name"], [vec!["<b>[x](y)|*\n".to_owned()]]);
        assert_eq!(table.markdown().lines().last(), Some(r"| \<b\>\[x\](y)\|\*? |"));
    }
}
