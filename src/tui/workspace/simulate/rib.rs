//! A router's RIB at a step. Only one page of prefixes is replayed, so a million cost no more than a hundred.

use std::sync::Arc;

use crate::bgp::Timeline;
use crate::control::Control;
use crate::error::Result;
use crate::model::RouterId;
use crate::report::Table;
use crate::report::rib::Rib;
use crate::tui::documents::Target;
use crate::tui::part::Page;
use crate::tui::widget::sheet::{Rows, passes};

const PAGE_ROWS: usize = 400;

pub struct Query {
    pub timeline: Arc<Timeline>,
    pub rib: Rib,
    pub router: RouterId,
    pub step: u64,
    /// [`crate::text::folded`].
    pub filter: String,
}

impl Query {
    pub fn rows(&self, page: Page, control: &Control) -> Result<Rows> {
        let most = if page == Page::All { usize::MAX } else { PAGE_ROWS };
        let (simulation, cursor) = (&self.timeline.simulation, self.timeline.cursor(self.step));
        let (prefixes, mut run) = (simulation.prefixes(), simulation.new_run());
        let mut rows_at =
            |step, index| self.rib.rows(simulation, &mut self.timeline.state(&mut run, step, index), self.router);
        // A word that looks like an address is matched before the replay, which keeps that search quick.
        let addresses: Vec<_> = self.filter.split_whitespace().filter(|word| word.contains(['.', '/', ':'])).collect();
        let indices: Box<dyn Iterator<Item = usize>> = match page {
            Page::All => Box::new(0..prefixes.len()),
            Page::From(first) => Box::new(first..prefixes.len()),
            Page::Before(end) => Box::new((0..end.min(prefixes.len())).rev()),
            Page::Around(index) => Box::new(index - index % (PAGE_ROWS / 4)..prefixes.len()),
        };
        let (mut found, mut covered) = (Vec::new(), None::<std::ops::Range<usize>>);
        for index in indices {
            if found.len() >= most && !matches!(page, Page::Around(wanted) if index <= wanted) {
                break;
            }
            control.check()?;
            covered = Some(covered.map_or(index..index + 1, |range| range.start.min(index)..range.end.max(index + 1)));
            if addresses.iter().all(|word| prefixes[index].to_string().contains(word)) {
                let touched = self.step > 0 && cursor.message.is_none_or(|(current, _)| current == index);
                let before = touched.then(|| rows_at(self.step - 1, index));
                let rows = rows_at(self.step, index).into_iter().filter(|row| passes(row, &self.filter));
                found
                    .extend(rows.map(|row| (index, before.as_ref().is_some_and(|before| !before.contains(&row)), row)));
            }
        }
        found.sort_by_key(|row| row.0);
        Ok(Rows {
            targets: found.iter().map(|row| Target::Own(row.0)).collect(),
            changed: (0..found.len()).filter(|&at| found[at].1).collect(),
            focus: if let Page::Around(index) = page { found.iter().position(|row| row.0 == index) } else { None },
            page: Some((covered.unwrap_or_default(), prefixes.len())),
            if_empty: "No routes here at this step.".to_owned(),
            table: Table::new(self.rib.columns(), found.into_iter().map(|row| row.2)),
        })
    }
}
