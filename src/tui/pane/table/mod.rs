//! The table pane: which view each workspace shows, and keeping its content up to date.

mod citations;
mod export;
mod paging;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use crate::control::{Control, contain_panic};
use crate::model::RouterId;
use crate::tui::documents::{TabId, Target};
use crate::tui::input::action::{Action, Hint};
use crate::tui::part::{Context, Dialog, Job, Page, Pane, Reply, View};
use crate::tui::widget::paint::{self, ACCENT, FAINT, PLAIN, split_columns};
use crate::tui::widget::sheet::{Content, Order, Sheet};
use crate::tui::widget::standing::Standing;

/// One view, of one workspace, on one tab.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub tab: TabId,
    pub workspace: &'static str,
    pub view: &'static str,
}

/// Everything that a view's content depends on.
#[derive(Debug, Clone, PartialEq)]
struct Stamp {
    place: Place,
    revision: u64,
    router: Option<RouterId>,
    paging: Option<(Page, String, Option<Order>)>,
    detail: String,
}

/// Where the pane was drawn.
pub struct Drawn {
    /// Each view's name.
    pub names: Vec<(Rect, &'static str)>,
    /// What is left of the bottom edge.
    pub edge: Rect,
}

pub struct TablePane {
    sheet: Sheet,
    /// For each workspace, the view that was last asked for.
    chosen: FxHashMap<&'static str, &'static str>,
    page: Page,
    /// Goes up whenever any table may have to be built again.
    revision: u64,
    /// What the sheet shows or is being built for, and what it shows now.
    wanted: Option<Stamp>,
    shown: Option<Stamp>,
    building: Option<Control>,
    /// New content has come, so the cursor may be on another row.
    is_new: bool,
    /// The row that the cursor is to go to when it does.
    awaited_row: Option<Target>,
    /// The most rows that the content of one place has needed. The pane does not shrink and grow as a run plays.
    tallest: (Option<Place>, u16),
    /// The width at which the sheet's content has been measured.
    measured_at: Option<u16>,
}

/// What Enter would do on a row.
pub fn row_hint(view: &View<'_>, row: Target) -> Option<Hint> {
    match (view.opens, row) {
        (Some(hint), _) => Some((Action::Accept, hint)),
        (None, Target::Lsp(_)) => Some((Action::Remove, "tear down")),
        (None, Target::Own(_)) => None,
        (None, _) => Some((Action::Accept, "edit")),
    }
}

impl TablePane {
    pub fn new() -> Self {
        Self {
            sheet: Sheet::new(Content::note("")),
            chosen: FxHashMap::default(),
            page: Page::default(),
            revision: 0,
            wanted: None,
            shown: None,
            building: None,
            is_new: false,
            awaited_row: None,
            tallest: (None, u16::MAX),
            measured_at: None,
        }
    }

    pub fn choose(&mut self, workspace: &'static str, view: &'static str) {
        self.chosen.insert(workspace, view);
        self.invalidate();
    }

    /// Which of a workspace's views is shown: the chosen one while it is on offer, and else the first.
    pub fn position(&self, workspace: &str, views: &[View<'_>]) -> usize {
        views.iter().position(|view| self.chosen.get(workspace) == Some(&view.name)).unwrap_or(0)
    }

    pub fn invalidate(&mut self) {
        self.revision += 1;
    }

    /// What the row at the cursor stands for, provided that the table is up to date.
    pub fn row(&self, place: Place, view: &View<'_>) -> Option<Target> {
        let is_current =
            self.shown.as_ref().is_some_and(|shown| shown.place == place && shown.revision == self.revision);
        self.sheet.target().filter(|_| is_current && (!view.is_stale || view.keeps_rows))
    }

    /// Empties the sheet if it is to show another place. Returns whether it did.
    pub fn move_to(&mut self, place: Place) -> bool {
        let is_other = self.wanted.as_ref().is_none_or(|old| old.place != place);
        if is_other {
            self.sheet = Sheet::new(Content::note(""));
        }
        is_other
    }

    /// The job that builds the view, if what it depends on has changed.
    pub fn refresh(&mut self, place: Place, view: View<'_>, is_playing: bool, context: &Context<'_>) -> Option<Job> {
        let stamp = Stamp {
            place,
            revision: self.revision,
            router: context.tab().router.filter(|_| view.is_about_router),
            paging: view.is_paged.then(|| {
                // A sorted table has no pages.
                let page = if self.sheet.sort.is_some() { Page::default() } else { self.page };
                (page, self.sheet.filter.clone(), self.sheet.sort)
            }),
            detail: view.detail,
        };
        // While playing, a slow table is left to finish, or it would never be shown.
        let busy = is_playing && self.building.is_some();
        if self.wanted.as_ref().is_some_and(|old| *old == stamp || busy && old.place == place) {
            return None;
        }
        self.wanted = Some(stamp.clone());
        let make = (view.prepare)();
        let job = Job::chore("building the table", move |control| {
            let built = contain_panic(|| make(control)).unwrap_or_else(|error| Content::note(error.to_string()));
            Ok(Reply::to(|table: &mut Self, context| {
                table.show(built, stamp, context);
                Ok(Vec::new())
            }))
        });
        if let Some(stale) = self.building.replace(job.control.clone()) {
            stale.cancel();
        }
        Some(job)
    }

    fn show(&mut self, built: Content, stamp: Stamp, context: &Context<'_>) {
        self.sheet.show(built);
        let is_other_place = self.shown.as_ref().is_none_or(|old| old.place != stamp.place);
        if let Some(router) = context.tab().router.filter(|_| is_other_place) {
            self.point_at(router);
        }
        if let Some(row) = self.awaited_row.take() {
            self.sheet.point_at(row);
        }
        self.shown = Some(stamp);
        self.measured_at = None;
        self.building = None;
        self.is_new = true;
    }

    /// Whether new content has come since this was last asked.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.is_new)
    }

    /// Moves the cursor to a router's row, if it has one.
    pub fn point_at(&mut self, router: RouterId) {
        self.sheet.point_at(Target::Router(router));
    }

    pub fn point_when_built(&mut self, row: Target) {
        self.awaited_row = Some(row);
        self.invalidate();
    }

    pub fn go(&mut self, action: Action) {
        if !self.turn_page(action) {
            self.sheet.go(action);
        }
    }

    /// Returns whether the cursor was there already, or `None` if this is no row.
    pub fn click(&mut self, row: usize) -> Option<bool> {
        let below_heading = row.checked_sub(1).filter(|_| self.sheet.rows().is_some())?;
        let rows = self.sheet.len();
        Some(self.sheet.cursor.click(below_heading, rows))
    }

    pub fn filter(&self) -> &str {
        &self.sheet.filter
    }

    pub fn order(&self) -> Option<Order> {
        self.sheet.sort
    }

    pub fn set_filter(&mut self, text: String) {
        self.sheet.filter = text;
        self.page = Page::default();
        self.sheet.arrange();
    }

    /// `None` for a report, which has no columns.
    pub fn ask_for_order(&self) -> Option<Dialog> {
        let columns = self.sheet.rows()?.table.columns.iter().map(|column| (column, ""));
        let dialog = Dialog::choice_for("Sort by (again to reverse)", columns, |table: &mut Self, _, column| {
            let sheet = &mut table.sheet;
            let is_descending = sheet.sort == Some(Order { column, is_descending: false });
            sheet.sort = Some(Order { column, is_descending });
            sheet.cursor.at = 0;
            sheet.arrange();
            Ok(Vec::new())
        });
        Some(dialog.starting_at(self.sheet.sort.map_or(0, |order| order.column)).aside())
    }

    /// Inside a pane that is `width` wide. Until the content for a new place has come, it is what the last one needed.
    pub fn rows_needed(&mut self, width: u16) -> u16 {
        let [shown, wanted] = [&self.shown, &self.wanted].map(|stamp| stamp.as_ref().map(|stamp| stamp.place));
        if shown.is_some() && shown == wanted && self.measured_at != Some(width) {
            self.measured_at = Some(width);
            let (place, before) = self.tallest;
            let needed = self.sheet.rows_needed(width.saturating_sub(2));
            self.tallest = (shown, if place == shown { needed.max(before) } else { needed });
        }
        self.tallest.1
    }

    /// `views[at]` is the one shown.
    pub fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        views: &[View<'_>],
        at: usize,
        context: &Context<'_>,
    ) -> Drawn {
        let (view, focused) = (&views[at], context.sight.focus == Pane::Sheet && !context.sight.has_dialog);
        let router = context.tab().router.filter(|_| view.is_about_router);
        let subject = view.subject.as_deref().or(router.map(|router| context.network().name_of(router)));
        let frame = paint::frame(buffer, area, subject.unwrap_or_default(), focused);
        let (mut top, mut names) = (frame.top, Vec::new());
        if view.is_stale {
            let warning = format!(" {}: the network has changed ", Standing::Stale.words(""));
            top = paint::put(buffer, top, &warning, Standing::Stale.style());
        }
        // As many are passed over as it takes to show the next one too.
        let fits = |first: &usize| {
            let needed: usize = views[*first..views.len().min(at + 2)].iter().map(|view| view.name.width() + 2).sum();
            needed < top.width.into()
        };
        for name in views[(0..at).find(fits).unwrap_or(at)..].iter().map(|view| view.name) {
            let (text, style) =
                if name == view.name { (format!("[{name}]"), ACCENT) } else { (format!(" {name} "), PLAIN) };
            let rest = paint::put(buffer, top, &text, style);
            names.push((split_columns(top, top.width - rest.width)[0], name));
            top = rest;
        }
        let position = match self.sheet.draw(buffer, frame.inside, focused) {
            _ if self.building.is_some() => " working… ".to_owned(),
            position if position.is_empty() => position,
            position => format!(" {position} "),
        };
        Drawn { names, edge: paint::put_right(buffer, frame.bottom, &position, FAINT) }
    }
}
