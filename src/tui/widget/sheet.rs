//! A table or a report that scrolls, filters and sorts.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

use super::cursor::Cursor;
use super::paint::{self, ACCENT, BAD, BOLD, FAINT, PLAIN};
use super::standing::ALARM;
use crate::report::{self, Cell, Plot, Report, SortKey, Table, Tone, pad};
use crate::text::folded;
use crate::text::grouped;
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use unicode_width::UnicodeWidthStr;

/// Wider cells are clipped, except in the last column.
const WIDEST: usize = 34;
/// A report with more blocks, or a table with more rows, is not measured: it takes all the room that it gets.
const SHORT_REPORT: usize = 30;

#[derive(Debug, Clone, Default)]
pub struct Rows {
    pub table: Table,
    /// What each row stands for; empty if they stand for nothing.
    pub targets: Vec<Target>,
    /// The rows that the last step changed.
    pub changed: Vec<usize>,
    /// The row to put the cursor on.
    pub focus: Option<usize>,
    /// For one page of a RIB: the prefixes that it covers, and how many there are in all.
    pub page: Option<(Range<usize>, usize)>,
    /// How many more rows there are after these, where they are too many to keep.
    pub left_out: usize,
    /// What to say if there are no rows.
    pub if_empty: String,
}

#[derive(Debug, Clone)]
pub enum Content {
    Rows(Rows),
    Report(Report),
}

impl Content {
    pub fn note(text: impl Into<String>) -> Self {
        let mut report = Report::default();
        report.text(text);
        Self::Report(report)
    }

    pub fn rows(table: Table, targets: impl IntoIterator<Item = Target>, if_empty: impl Into<String>) -> Self {
        let targets = targets.into_iter().take(table.rows.len()).collect();
        Self::Rows(Rows { table, targets, if_empty: if_empty.into(), ..Rows::default() })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Order {
    pub column: usize,
    pub is_descending: bool,
}

impl Order {
    /// Rows that tie stay in their order.
    pub fn sort<'a>(self, places: &mut [usize], row_at: impl Fn(&usize) -> &'a [Cell]) {
        let key = |place: &usize| row_at(place).get(self.column).map_or(SortKey::of(""), Cell::sort_key);
        let mut keyed: Vec<(SortKey, usize)> = places.iter().map(|place| (key(place), *place)).collect();
        keyed.sort_by(|a, b| if self.is_descending { b.0.compare(&a.0) } else { a.0.compare(&b.0) });
        places.iter_mut().zip(keyed).for_each(|(place, (_, sorted))| *place = sorted);
    }
}

#[derive(Debug)]
pub struct Sheet {
    pub content: Content,
    pub cursor: Cursor,
    pub filter: String,
    pub sort: Option<Order>,
    /// A move that waits for the next content, and starts from the same row in it.
    pub pending: Option<Action>,
    /// The rows that pass the filter, in order.
    order: Vec<usize>,
    layout: Vec<(usize, bool)>,
    /// A report's lines, and the width that they were made for.
    lines: (Vec<report::Line>, u16),
    /// Columns of a table, or tens of cells of a report, scrolled off to the left.
    left: usize,
}

/// Whether a row has each of the filter's words, which are [`folded`].
pub fn passes(cells: &[impl AsRef<str>], filter: &str) -> bool {
    filter.split_whitespace().all(|word| cells.iter().any(|cell| folded(cell.as_ref()).contains(word)))
}

fn report_lines(report: &Report, width: u16) -> Vec<report::Line> {
    let width = usize::from(width).saturating_sub(1).max(20);
    let notes = report.warnings.iter().flat_map(|note| report::wrap(&format!("note: {note}"), width));
    let gap = (!report.warnings.is_empty()).then(String::new);
    let mut lines = report.lines(width);
    lines.extend(gap.into_iter().chain(notes).map(|line| (line, Tone::Plain)));
    lines
}

fn colour_curves(buffer: &mut Buffer, row: Rect) {
    const COLOURS: [Color; 6] = [Color::Cyan, Color::Yellow, Color::Magenta, Color::Blue, Color::Green, Color::Reset];
    for cell in row.positions() {
        if let Some(curve) = buffer[cell].symbol().chars().next().and_then(Plot::curve_drawn_with) {
            buffer[cell].fg = COLOURS[curve];
        }
    }
}

impl Sheet {
    pub fn new(content: Content) -> Self {
        let (cursor, filter, order, layout, lines) = Default::default();
        let mut sheet = Self { content, cursor, filter, sort: None, pending: None, order, layout, lines, left: 0 };
        sheet.arrange();
        sheet
    }

    /// Swaps the content, and keeps the cursor, the filter and the order.
    pub fn show(&mut self, content: Content) {
        let (before, cursor) = (std::mem::replace(&mut self.content, content), self.cursor);
        let from = self.pending.take().zip(self.order.get(cursor.at).copied());
        self.arrange();
        if let (Some((action, row)), Content::Rows(old), Some(new)) = (from, &before, self.rows()) {
            let same = self.order.iter().position(|&at| new.table.rows[at] == old.table.rows[row]);
            self.cursor = cursor.carried_to(same.unwrap_or(0));
            self.go(action);
        }
        if let Some(at) = self.rows().and_then(|rows| self.order.iter().position(|&row| Some(row) == rows.focus)) {
            self.cursor.at = at;
        }
    }

    pub fn arrange(&mut self) {
        (self.lines, self.order) = Default::default();
        let Content::Rows(Rows { table, .. }) = &self.content else { return };
        let filter = folded(&self.filter);
        self.order = (0..table.rows.len()).filter(|&row| passes(&table.rows[row], &filter)).collect();
        if let Some(order) = self.sort {
            order.sort(&mut self.order, |&row| &table.rows[row]);
        }
        self.layout = table.layout(2000);
        for (width, _) in self.layout.iter_mut().rev().skip(1) {
            *width = WIDEST.min(*width);
        }
        self.cursor.at = self.cursor.at.min(self.order.len().saturating_sub(1));
    }

    pub fn rows(&self) -> Option<&Rows> {
        if let Content::Rows(rows) = &self.content { Some(rows) } else { None }
    }

    pub fn len(&self) -> usize {
        self.order.len().max(self.lines.0.len())
    }

    pub fn target_at(&self, at: usize) -> Option<Target> {
        self.rows()?.targets.get(*self.order.get(at)?).copied()
    }

    pub fn row_at_cursor(&self) -> Option<&[Cell]> {
        Some(&self.rows()?.table.rows[*self.order.get(self.cursor.at)?])
    }

    pub fn target(&self) -> Option<Target> {
        self.target_at(self.cursor.at)
    }

    /// Moves the cursor to the row that stands for `target`.
    pub fn point_at(&mut self, target: Target) {
        let found =
            self.rows().and_then(|rows| self.order.iter().position(|&row| rows.targets.get(row) == Some(&target)));
        self.cursor.at = found.unwrap_or(self.cursor.at);
    }

    /// The table as it is filtered and sorted, or a report's first one.
    pub fn table(&self) -> Option<Table> {
        match &self.content {
            Content::Rows(Rows { table, .. }) => {
                let rows = self.order.iter().map(|&row| table.rows[row].clone()).collect();
                Some(Table::of(table.columns.clone(), rows))
            }
            Content::Report(report) => report.tables().next().cloned(),
        }
    }

    pub fn go(&mut self, action: Action) {
        let most = if self.rows().is_some() { self.layout.len().saturating_sub(1) } else { 30 };
        match action {
            Action::Left => self.left = self.left.saturating_sub(1),
            Action::Right => self.left = most.min(self.left + 1),
            _ => self.cursor.go(action, self.len()),
        }
    }

    fn is_wordy(&self, width: u16) -> bool {
        let needed: usize = self.layout.iter().map(|column| column.0 + 2).sum();
        self.layout.last().is_some_and(|last| last.0 > 18) && needed > width.into()
    }

    /// To show all of it, whatever the filter.
    pub fn rows_needed(&self, width: u16) -> u16 {
        let rows = match &self.content {
            Content::Rows(rows) if rows.table.rows.is_empty() => {
                1 + report::wrap(&rows.if_empty, width.saturating_sub(2).into()).len()
            }
            Content::Rows(rows) => 1 + rows.table.rows.len() + if self.is_wordy(width) { 2 } else { 0 },
            Content::Report(report)
                if report.blocks.len() > SHORT_REPORT
                    || report.tables().any(|table| table.rows.len() > SHORT_REPORT) =>
            {
                usize::MAX
            }
            Content::Report(report) => report_lines(report, width.saturating_sub(1)).len(),
        };
        paint::cells(rows)
    }

    /// Returns a few words on where the cursor is.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, focused: bool) -> String {
        let Content::Rows(rows) = &self.content else { return self.draw_report(buffer, area) };
        let [head, body] = paint::split_rows(area, 1);
        // Where a last column of sentences does not fit, the cursor's row has it in full below.
        let wordy = self.is_wordy(area.width) && usize::from(body.height) >= self.order.len().min(3) + 2;
        let [body, detail] = paint::split_rows(body, body.height - if wordy { 2 } else { 0 });
        if let Some(text) =
            self.order.get(self.cursor.at).and_then(|&row| rows.table.rows[row].last()).filter(|_| wordy)
        {
            super::form::draw_advice(buffer, paint::split_columns(detail, 2)[1], &(text.to_string(), false));
        }
        let left = self.left.min(self.layout.len().saturating_sub(1));
        let line = |mark: &str, cells: &[Cell]| {
            let text = Table::line(cells.get(left..).unwrap_or_default(), &self.layout[left..]);
            pad(format!("{mark}{text}").trim_end(), area.width.into(), false)
        };
        let headings: Vec<Cell> = rows.table.columns.iter().map(Cell::from).collect();
        paint::put(buffer, head, &line("  ", &headings), BOLD.underlined());
        if self.order.is_empty() {
            let why = if self.filter.is_empty() { &rows.if_empty } else { "Nothing passes the filter." };
            super::form::draw_advice(buffer, paint::split_columns(body, 2)[1], &(why.to_owned(), false));
        }
        for (row, at) in self.cursor.window(self.order.len(), body.height).enumerate() {
            let (here, changed) = (at == self.cursor.at, rows.changed.contains(&self.order[at]));
            let (sign, style) = if rows.table.is_alarm(self.order[at]) {
                (ALARM, BAD)
            } else if changed {
                ('*', ACCENT)
            } else {
                (' ', PLAIN)
            };
            let mark = format!("{}{sign}", if here { '>' } else { ' ' });
            let style = style.patch(if here { paint::cursor(focused) } else { PLAIN });
            paint::put(buffer, paint::row(body, row), &line(&mark, &rows.table.rows[self.order[at]]), style);
        }
        let sort = self.sort.and_then(|order| Some((rows.table.columns.get(order.column)?, order.is_descending)));
        let sort = sort.map_or(String::new(), |(name, down)| format!("{name} {}  ", if down { '↓' } else { '↑' }));
        match &rows.page {
            Some((page, all)) if page.len() < *all => {
                format!("{sort}prefixes {} to {} of {}", grouped(page.start + 1), grouped(page.end), grouped(*all))
            }
            _ if self.order.is_empty() => String::new(),
            _ if rows.left_out > 0 => {
                let [at, kept, all] =
                    [self.cursor.at + 1, self.order.len(), self.order.len() + rows.left_out].map(grouped);
                format!("{sort}{at}/{kept}, the first of {all}")
            }
            _ => format!("{sort}{}/{}", grouped(self.cursor.at + 1), grouped(self.order.len())),
        }
    }

    fn draw_report(&mut self, buffer: &mut Buffer, area: Rect) -> String {
        let Content::Report(report) = &self.content else { return String::new() };
        let [margin, area] = paint::split_columns(area, 1);
        if self.lines.1 != area.width {
            let mut lines = report_lines(report, area.width);
            let filter = folded(&self.filter);
            lines.retain(|(line, _)| passes(std::slice::from_ref(line), &filter));
            self.lines = (lines, area.width);
        }
        let widest = self.lines.0.iter().map(|line| line.0.width()).max().filter(|_| self.left > 0).unwrap_or(0);
        self.left = self.left.min(widest.saturating_sub(area.width.into()).div_ceil(10));
        let page = self.cursor.page(self.lines.0.len(), area.height);
        for (row, (line, tone)) in self.lines.0[page.clone()].iter().enumerate() {
            let style = match tone {
                Tone::Heading => BOLD,
                Tone::BadNews => BAD,
                _ if line.starts_with("note: ") => FAINT,
                Tone::Plain | Tone::Plot => PLAIN,
            };
            paint::put(buffer, paint::row(area, row), &line.chars().skip(self.left * 10).collect::<String>(), style);
            match tone {
                Tone::BadNews => _ = paint::put(buffer, paint::row(margin, row), &ALARM.to_string(), BAD),
                Tone::Plot => colour_curves(buffer, paint::row(area, row)),
                Tone::Plain | Tone::Heading => {}
            }
        }
        let below = self.lines.0.len() - page.end;
        if below > 0 { format!("↓ {below} more") } else { String::new() }
    }
}
