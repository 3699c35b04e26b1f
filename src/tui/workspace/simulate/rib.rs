//! A router's RIB at a step. Unless it is sorted, only one page of prefixes is replayed, so a million cost no more than
//! a hundred.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::bgp::{Run, Timeline};
use crate::control::Control;
use crate::error::Result;
use crate::model::RouterId;
use crate::report::rib::Rib;
use crate::report::{Cell, Table};
use crate::tui::documents::Target;
use crate::tui::part::Page;
use crate::tui::widget::sheet::{Order, Rows, passes};

const PAGE_ROWS: usize = 400;
/// Of a sorted table so many rows are kept. The tests have small tables, and must reach it too.
const SORTED_ROWS: usize = if cfg!(test) { 500 } else { 20_000 };

pub struct Query {
    pub timeline: Arc<Timeline>,
    pub rib: Rib,
    pub router: RouterId,
    pub step: u64,
    /// [`crate::text::folded`].
    pub filter: String,
}

#[derive(Default)]
struct Found {
    prefix: usize,
    /// The last step changed it.
    is_new: bool,
    cells: Vec<Cell>,
}

impl Query {
    /// The rows of one prefix that pass the filter.
    fn of_prefix(&self, run: &mut Run, prefix: usize) -> Vec<Found> {
        let simulation = &self.timeline.simulation;
        // A word that looks like an address is matched before the replay, which keeps that search quick.
        let mut addresses = self.filter.split_whitespace().filter(|word| word.contains(['.', '/', ':']));
        if !addresses.all(|word| simulation.prefixes()[prefix].to_string().contains(word)) {
            return Vec::new();
        }
        let mut rows_at = |step| self.rib.rows(simulation, &mut self.timeline.state(run, step, prefix), self.router);
        let message = self.timeline.cursor(self.step).message;
        let is_touched = self.step > 0 && message.is_none_or(|(current, _)| current == prefix);
        let before = is_touched.then(|| rows_at(self.step - 1));
        let rows = rows_at(self.step).into_iter().filter(|row| passes(row, &self.filter));
        rows.map(|cells| Found { prefix, is_new: before.as_ref().is_some_and(|rows| !rows.contains(&cells)), cells })
            .collect()
    }

    fn rows_of(&self, found: Vec<Found>) -> Rows {
        Rows {
            targets: found.iter().map(|row| Target::Own(row.prefix)).collect(),
            changed: (0..found.len()).filter(|&at| found[at].is_new).collect(),
            if_empty: "No routes here at this step.".to_owned(),
            table: Table::new(self.rib.columns(), found.into_iter().map(|row| row.cells)),
            ..Rows::default()
        }
    }

    pub fn page(&self, page: Page, control: &Control) -> Result<Rows> {
        let most = if page == Page::All { usize::MAX } else { PAGE_ROWS };
        let (prefixes, mut run) = (self.timeline.simulation.prefixes().len(), self.timeline.simulation.new_run());
        let indices: Box<dyn Iterator<Item = usize>> = match page {
            Page::All => Box::new(0..prefixes),
            Page::From(first) => Box::new(first..prefixes),
            Page::Before(end) => Box::new((0..end.min(prefixes)).rev()),
            Page::Around(index) => Box::new(index - index % (PAGE_ROWS / 4)..prefixes),
        };
        let (mut found, mut covered) = (Vec::new(), None::<Range<usize>>);
        for index in indices {
            if found.len() >= most && !matches!(page, Page::Around(wanted) if index <= wanted) {
                break;
            }
            control.check()?;
            covered = Some(covered.map_or(index..index + 1, |range| range.start.min(index)..range.end.max(index + 1)));
            found.extend(self.of_prefix(&mut run, index));
        }
        found.sort_by_key(|row| row.prefix);
        let focus = found.iter().position(|row| page == Page::Around(row.prefix));
        Ok(Rows { focus, page: Some((covered.unwrap_or_default(), prefixes)), ..self.rows_of(found) })
    }

    /// The first rows of the whole table in this order, or with [`Page::All`] all of them.
    pub fn sorted(&self, order: Order, page: Page, control: &Control) -> Result<Rows> {
        let (simulation, mut kept, mut all) = (&self.timeline.simulation, Vec::<Found>::new(), 0);
        let prefixes = simulation.prefixes().len();
        let (batch, most) = if page == Page::All { (prefixes.max(1), usize::MAX) } else { (SORTED_ROWS, SORTED_ROWS) };
        control.begin("sorting", prefixes);
        for first in (0..prefixes).step_by(batch) {
            let replay = |run: &mut Run, prefix| control.check().map(|()| self.of_prefix(run, prefix));
            let batch = (first..prefixes.min(first + batch)).into_par_iter().with_min_len(64);
            let found = batch.map_init(|| simulation.new_run(), replay).collect::<Result<Vec<_>>>()?;
            control.advance(found.len());
            all += found.iter().map(Vec::len).sum::<usize>();
            kept.extend(found.into_iter().flatten());
            let mut places: Vec<usize> = (0..kept.len()).collect();
            order.sort(&mut places, |&at| &kept[at].cells);
            kept = places.into_iter().take(most).map(|at| std::mem::take(&mut kept[at])).collect();
        }
        Ok(Rows { left_out: all - kept.len(), ..self.rows_of(kept) })
    }
}
