//! Rows and columns of text.

use unicode_width::UnicodeWidthStr;

use super::{Cell, number_in, pad};
use crate::format::rows::write_csv;
use crate::text::{join, printable};

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// The rows that are bad news, in order.
    alarms: Vec<usize>,
}

/// Whether each of its bytes takes one column. Nearly all cells are so, and there may be millions.
fn is_plain(cell: &str) -> bool {
    cell.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

impl Table {
    pub fn new(columns: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self::of(columns.iter().map(|&column| column.to_owned()).collect(), rows.into_iter().collect())
    }

    pub fn of(columns: Vec<String>, rows: Vec<Vec<Cell>>) -> Self {
        Self { columns, rows, alarms: Vec::new() }
    }

    /// Leaves out those of these columns that have nothing in them.
    pub fn without_empty(mut self, optional: &[&str]) -> Self {
        for at in (0..self.columns.len()).rev() {
            if optional.contains(&self.columns[at].as_str()) && self.rows.iter().all(|row| row[at].is_empty()) {
                self.columns.remove(at);
                self.rows.iter_mut().for_each(|row| drop(row.remove(at)));
            }
        }
        self
    }

    /// Says for each row in turn whether it is bad news.
    pub fn alarming(self, is_bad: impl IntoIterator<Item = bool>) -> Self {
        let alarms = is_bad.into_iter().enumerate().filter_map(|(row, is_bad)| is_bad.then_some(row)).collect();
        Self { alarms, ..self }
    }

    pub fn is_alarm(&self, row: usize) -> bool {
        self.alarms.binary_search(&row).is_ok()
    }

    /// Each column's width, and whether it holds numbers. A long table is judged by a sample.
    pub fn layout(&self, sample: usize) -> Vec<(usize, bool)> {
        let column = |(at, title): (usize, &String)| {
            let cells = self.rows.iter().step_by(self.rows.len() / sample + 1).filter_map(|row| row.get(at));
            let mut filled =
                cells.clone().filter(|cell| !["", "-", "inf"].contains(&cell.as_ref())).take(200).peekable();
            (
                cells
                    .map(|cell| if is_plain(cell) { cell.len() } else { printable(cell).width() })
                    .fold(title.width(), usize::max),
                filled.peek().is_some() && filled.all(|cell| number_in(cell).is_some()),
            )
        };
        self.columns.iter().enumerate().map(column).collect()
    }

    pub fn line(cells: &[impl AsRef<str>], layout: &[(usize, bool)]) -> String {
        let mut line = String::with_capacity(layout.iter().map(|column| column.0 + 2).sum());
        for (at, (cell, &(width, numeric))) in cells.iter().zip(layout).enumerate() {
            let cell = cell.as_ref();
            line.push_str(if at == 0 { "" } else { "  " });
            if is_plain(cell) && cell.len() <= width {
                let gap = std::iter::repeat_n(' ', width - cell.len());
                line.extend(gap.clone().filter(|_| numeric));
                line.push_str(cell);
                line.extend(gap.filter(|_| !numeric));
            } else {
                line.push_str(&pad(cell, width, numeric));
            }
        }
        line
    }

    pub fn lines(&self) -> Vec<String> {
        let layout = self.layout(usize::MAX);
        let rows = self.rows.iter().map(|cells| Self::line(cells, &layout));
        [Self::line(&self.columns, &layout)].into_iter().chain(rows).map(|line| line.trim_end().to_owned()).collect()
    }

    /// With exact numbers, and their units in the headings.
    pub fn csv(&self) -> String {
        let heading = |(at, name): (usize, &String)| match self.rows.iter().find_map(|row| row.get(at)?.unit()) {
            Some(unit) => format!("{name} ({unit})"),
            None => name.clone(),
        };
        let headings: Vec<String> = self.columns.iter().enumerate().map(heading).collect();
        write_csv([headings].into_iter().chain(self.rows.iter().map(|row| row.iter().map(Cell::exact).collect())))
    }

    /// Whatever its cells hold stays text.
    pub fn markdown(&self) -> String {
        let escape = |cell: &str| -> String {
            let marked = |c: char| "\\`*<>[]&~".contains(c).then_some('\\').into_iter().chain([c]);
            printable(cell).chars().flat_map(marked).collect()
        };
        let rows = self.rows.iter().map(|cells| cells.iter().map(|cell| escape(cell).into()).collect());
        Self::of(self.columns.iter().map(|name| escape(name)).collect(), rows.collect()).markdown_of_markup()
    }

    /// For the manual, whose cells are Markdown already.
    pub fn markdown_of_markup(&self) -> String {
        fn line(cells: &[impl AsRef<str>]) -> String {
            format!("| {} |\n", join(cells.iter().map(|cell| cell.as_ref().replace('|', "\\|")), " | "))
        }
        [line(&self.columns), line(&vec!["---"; self.columns.len()])]
            .into_iter()
            .chain(self.rows.iter().map(|row| line(row)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, Table};
    use crate::report::row;

    #[test]
    fn a_cell_stays_text_in_markdown() {
        let table = Table::new(&["name"], [row!["<b>[x](y)|*\n"]]);
        assert_eq!(table.markdown().lines().last(), Some(r"| \<b\>\[x\](y)\|\*? |"));
    }

    #[test]
    fn an_export_has_the_exact_numbers_and_their_units() {
        let row = row![Cell::rate(1843.217), Cell::percent(0.123_456_25), Cell::rounded(2.345, 1), "1,200"];
        let table = Table::new(&["load", "used", "mean", "routes"], [row]);
        assert_eq!(table.lines()[1].split_whitespace().collect::<Vec<_>>(), ["1.84G", "12.3%", "2.3", "1,200"]);
        assert_eq!(table.csv(), "load (Mbit/s),used (%),mean,routes\n1843.217,12.345625,2.345,1200\n");
    }
}
