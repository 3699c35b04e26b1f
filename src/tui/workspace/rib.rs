//! A router's RIB at a step. Only one page of prefixes is replayed, so a million cost no more than a hundred.

use std::sync::Arc;

use super::{Build, View};
use crate::bgp::Timeline;
use crate::control::Control;
use crate::error::Result;
use crate::model::RouterId;
use crate::report::Table;
use crate::report::rib::Rib;
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::tab::Target;
use crate::tui::widget::sheet::{Content, Rows, passes};

const PAGE_ROWS: usize = 400;

/// Which prefixes to show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Page {
    From(usize),
    Before(usize),
    /// A page that has this prefix, with the cursor on it.
    Around(usize),
}

impl Default for Page {
    fn default() -> Self {
        Self::From(0)
    }
}

struct Query {
    timeline: Arc<Timeline>,
    rib: Rib,
    router: RouterId,
    step: u64,
    filter: String,
}

impl Query {
    fn rows(&self, page: Page, most: usize, control: &Control) -> Result<Rows> {
        let (simulation, cursor) = (&self.timeline.simulation, self.timeline.cursor(self.step));
        let (prefixes, mut run) = (simulation.prefixes(), simulation.new_run());
        let mut rows_at =
            |step, index| self.rib.rows(simulation, &mut self.timeline.state(&mut run, step, index), self.router);
        // A word that looks like an address is matched before the replay, which keeps that search quick.
        let addresses: Vec<_> = self.filter.split_whitespace().filter(|word| word.contains(['.', '/', ':'])).collect();
        let indices: Box<dyn Iterator<Item = usize>> = match page {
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
            targets: found.iter().map(|row| Target::Prefix(row.0)).collect(),
            changed: (0..found.len()).filter(|&at| found[at].1).collect(),
            focus: if let Page::Around(index) = page { found.iter().position(|row| row.0 == index) } else { None },
            page: Some((covered.unwrap_or_default(), prefixes.len())),
            if_empty: "No routes here at this step.".to_owned(),
            table: Table::new(self.rib.columns(), found.into_iter().map(|row| row.2)),
        })
    }
}

impl App {
    fn rib_query(&self) -> Option<Query> {
        let playback = self.tab().results.playback.as_ref()?;
        let rib = Rib::ALL
            [[View::LocRib, View::RibIn, View::RibOut, View::Fib].iter().position(|&view| view == self.view())?];
        let (timeline, filter) = (playback.timeline()?.clone(), crate::text::folded(&self.desk.sheet.filter));
        Some(Query { timeline, rib, router: self.simulated_router()?, step: playback.step, filter })
    }

    pub(super) fn rib_view(&self) -> Option<Build> {
        let (query, page, hint) =
            (self.rib_query()?, self.desk.rib_page, [Action::Step, Action::ToEnd].map(|action| self.key(action)));
        Some(Box::new(move |control| {
            let mut rows = query.rows(page, PAGE_ROWS, control)?;
            if query.step < query.timeline.last() {
                rows.if_empty =
                    format!("No routes here yet: {} delivers the next message, {} runs to the end.", hint[0], hint[1]);
            }
            Ok(Content::Rows(rows))
        }))
    }

    /// Builds every page of the RIB that is shown, if one is.
    pub fn whole_rib(&self) -> Option<impl FnOnce(&Control) -> Result<Table> + Send + use<>> {
        let query = self.rib_query()?;
        Some(move |control: &Control| query.rows(Page::From(0), usize::MAX, control).map(|rows| rows.table))
    }

    /// Turns the page when the cursor runs off it, and returns whether it did.
    pub fn turn_rib_page(&mut self, action: Action) -> bool {
        let sheet = &mut self.desk.sheet;
        let Some((page, all)) = sheet.rows().and_then(|rows| rows.page.clone()) else { return false };
        let (at_top, at_end) = (sheet.cursor.at == 0, sheet.cursor.at + 1 >= sheet.len());
        // The next page begins half-way down this one, so that the rows seem to go on.
        if let (Some(Target::Prefix(middle)), None) = (sheet.target_at(sheet.len() / 2), sheet.sort) {
            let next = match action {
                Action::Down | Action::PageDown if at_end && page.end < all && middle > page.start => {
                    Some(Page::From(middle))
                }
                Action::Up | Action::PageUp if at_top && page.start > 0 && middle + 1 < page.end => {
                    Some(Page::Before(middle + 1))
                }
                _ => None,
            };
            if let Some(next) = next {
                (self.desk.rib_page, sheet.pending) = (next, Some(action));
                return true;
            }
        }
        (self.desk.rib_page, sheet.cursor.at) = match action {
            Action::Down | Action::PageDown if at_end && page.end < all => (Page::From(page.end), 0),
            Action::Up | Action::PageUp if at_top && page.start > 0 => (Page::Before(page.start), usize::MAX / 2),
            Action::First if page.start > 0 => (Page::From(0), 0),
            Action::Last if page.end < all => (Page::Before(all), usize::MAX / 2),
            _ => return false,
        };
        true
    }
}
