//! The list pane: the user's files, then the built-in networks and lessons.

mod course;
mod open;

use std::path::{Path, PathBuf};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

pub use self::course::{ask_for_lesson, open_lesson};
pub use self::open::ask_to_open;
use crate::control::Control;
use crate::format::{self, library};
use crate::report::pad;
use crate::tui::documents::{Tab, TabId};
use crate::tui::input::action::Action;
use crate::tui::part::Listing;
use crate::tui::widget::cursor::Cursor;
use crate::tui::widget::paint::{self, FAINT, PLAIN};
use crate::tui::widget::sheet::passes;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A file that has not been looked into yet.
    File,
    Network,
    Lesson,
    Recovered,
    AsGraph,
    Sweep,
    /// Of the lab.
    Run,
    Plan,
    /// A scenario or demands, which are opened on the current network.
    Attachment,
}

#[derive(Debug, Clone)]
struct Entry {
    name: String,
    kind: Kind,
    path: PathBuf,
    built_in: Option<library::Entry>,
    routers: Option<usize>,
    tab: Option<TabId>,
    /// Its place among the built-in snapshots of one network.
    age: Age,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Age {
    Only,
    /// It stands for so many earlier ones, until a filter asks for them.
    Latest(usize),
    Earlier,
}

impl Age {
    /// `series` is in order of date.
    fn of(entry: library::Entry, series: &[library::Entry]) -> Self {
        match series {
            [_] => Self::Only,
            [earlier @ .., latest] if latest.name == entry.name => Self::Latest(earlier.len()),
            _ => Self::Earlier,
        }
    }
}

impl Entry {
    fn file(path: PathBuf, kind: Kind) -> Self {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        Self { name, kind, path, built_in: None, routers: None, tab: None, age: Age::Only }
    }

    fn tag(&self) -> String {
        match self.kind {
            Kind::Lesson => "lesson".to_owned(),
            Kind::Recovered => "recovered".to_owned(),
            Kind::AsGraph => "ASes".to_owned(),
            Kind::Sweep => "sweep".to_owned(),
            Kind::Run => "run".to_owned(),
            Kind::Plan => "plan".to_owned(),
            _ => self.routers.map_or_else(|| "file".to_owned(), |routers| routers.to_string()),
        }
    }
}

#[derive(Debug)]
pub struct Library {
    entries: Vec<Entry>,
    filter: String,
    by_size: bool,
    cursor: Cursor,
    shown: Vec<usize>,
    listing: Listing,
    /// The preview that is being loaded.
    loading: Option<Control>,
}

impl Library {
    pub fn new(listing: Listing) -> Self {
        let entry = |kind: Kind| {
            move |entry: library::Entry| Entry {
                built_in: Some(entry),
                routers: (kind == Kind::Network).then(|| entry.size().0),
                ..Entry::file(entry.name.into(), kind)
            }
        };
        let topologies = library::topologies();
        let networks = topologies.chunk_by(|a, b| a.series() == b.series()).flat_map(|series| {
            series.iter().map(move |&one| Entry { age: Age::of(one, series), ..entry(Kind::Network)(one) })
        });
        let lessons = library::scenarios().into_iter().map(entry(Kind::Lesson));
        let folder = |one: library::Entry| Entry { routers: Some(one.files().len()), ..entry(Kind::Network)(one) };
        let entries = networks
            .chain(library::folders().into_iter().map(folder))
            .chain(lessons)
            .chain(library::plans().into_iter().map(entry(Kind::Plan)))
            .chain([Entry::file(format::SAMPLE_INTERNET.into(), Kind::AsGraph)]);
        let (filter, cursor, shown) = Default::default();
        Self { entries: entries.collect(), filter, by_size: false, cursor, shown, listing, loading: None }
    }

    /// Adds an entry, unless its file is listed already, and returns its place.
    fn add(&mut self, entry: Entry) -> usize {
        let same = |old: &Entry| old.built_in.is_none() && format::output::is_same_file(&old.path, &entry.path);
        self.entries.iter().position(same).unwrap_or_else(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        })
    }

    fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor.at).copied()
    }

    fn entry_of(&self, tab: TabId) -> Option<usize> {
        self.entries.iter().position(|entry| entry.tab == Some(tab))
    }

    pub fn go(&mut self, action: Action) {
        self.cursor.go(action, self.shown.len());
    }

    /// Returns whether the cursor was there already.
    pub fn click(&mut self, row: usize) -> bool {
        self.cursor.click(row, self.shown.len())
    }

    pub fn filter(&self) -> &str {
        &self.filter
    }

    /// Once the filter is cleared, the cursor stays on its entry, or if there was none, goes to that of `open`.
    pub fn set_filter(&mut self, text: String, open: TabId) {
        let keep = self.selected().or_else(|| self.entry_of(open)).filter(|_| text.is_empty());
        self.filter = text;
        self.arrange(keep);
        if let Some(preview) = self.loading.take() {
            preview.cancel();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shown.is_empty()
    }

    pub fn toggle_order(&mut self) {
        self.by_size = !self.by_size;
        self.arrange(self.selected());
    }

    /// Puts the cursor on a tab's entry.
    pub fn point_at(&mut self, tab: TabId) {
        self.arrange(self.entry_of(tab));
    }

    /// Lists what another workspace works on, without a filter.
    pub fn relist(&mut self, listing: Listing, tab: TabId) {
        self.listing = listing;
        self.filter.clear();
        self.point_at(tab);
    }

    /// Lists a tab that came from no file.
    pub fn add_tab(&mut self, id: TabId, tab: &Tab) {
        let (name, routers) = (tab.network().name.clone(), Some(tab.network().routers().count()));
        self.entries.push(Entry { name, routers, tab: Some(id), ..Entry::file(PathBuf::new(), Kind::Network) });
        self.filter.clear();
    }

    /// Lists a tab under the file that it has just been saved as.
    pub fn note_saved(&mut self, id: TabId, tab: &Tab, path: &Path) {
        let routers = Some(tab.network().routers().count());
        let saved = Entry { routers, tab: Some(id), ..Entry::file(path.into(), Kind::Network) };
        // The old entry goes back to standing for its own file, unless it had none.
        for entry in self.entries.iter_mut().filter(|entry| entry.tab == Some(id)) {
            entry.tab = None;
            if entry.built_in.is_none() && !entry.path.exists() {
                *entry = saved.clone();
            }
        }
        let at = self.add(saved.clone());
        self.entries[at] = saved;
        self.filter.clear();
        self.arrange(Some(at));
    }

    pub fn add_recovered(&mut self, paths: Vec<PathBuf>) {
        for path in paths {
            self.add(Entry::file(path, Kind::Recovered));
        }
        self.arrange(self.selected());
    }

    /// Filters and sorts, and keeps the cursor on `keep` if that is shown.
    fn arrange(&mut self, keep: Option<usize>) {
        let filter = crate::text::folded(&self.filter);
        let belongs = |entry: &Entry| match self.listing {
            Listing::AsGraphs => matches!(entry.kind, Kind::AsGraph | Kind::File),
            Listing::Networks | Listing::Lessons => entry.kind != Kind::AsGraph,
        };
        let shown = |entry: &Entry| belongs(entry) && passes(&[entry.name.clone(), entry.tag()], &filter);
        // One that has been looked at stays, since it may hold the user's work.
        let is_folded = |at: usize| {
            let Entry { age, tab, .. } = self.entries[at];
            age == Age::Earlier && filter.is_empty() && Some(at) != keep && tab.is_none()
        };
        self.shown = (0..self.entries.len()).filter(|&at| shown(&self.entries[at]) && !is_folded(at)).collect();
        self.shown.sort_by_cached_key(|&at| {
            let entry = &self.entries[at];
            let late = (entry.kind == Kind::Lesson) != (self.listing == Listing::Lessons);
            let size = std::cmp::Reverse(entry.routers.filter(|_| self.by_size));
            let name = entry.name.to_lowercase();
            (!filter.is_empty() && name != filter, !name.starts_with(&filter), entry.built_in.is_some(), late, size)
        });
        self.cursor.at = self.shown.iter().position(|&at| Some(at) == keep).unwrap_or(0);
    }

    /// Returns the bottom edge, where the filter goes.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, tabs: &[Tab], focused: bool) -> Rect {
        let title = if self.listing == Listing::AsGraphs { "AS graphs" } else { "Topologies" };
        let title = if self.by_size { format!("{title} by size") } else { title.to_owned() };
        let frame = paint::frame(buffer, area, &title, focused);
        if self.shown.is_empty() {
            paint::put(buffer, frame.inside, " Nothing matches.", FAINT);
        }
        for (row, at) in self.cursor.window(self.shown.len(), frame.inside.height).enumerate() {
            let (entry, here) = (&self.entries[self.shown[at]], at == self.cursor.at);
            let state = match entry.tab.map(|tab| &tabs[tab]) {
                Some(tab) if tab.is_unsaved() => '*',
                Some(tab) if tab.opened => '·',
                _ => ' ',
            };
            let (style, tag) = if here { (paint::cursor(focused), paint::cursor(focused)) } else { (PLAIN, FAINT) };
            let size =
                entry.tab.filter(|_| entry.kind == Kind::Network).map(|tab| tabs[tab].network().routers().count());
            let text = size.map_or_else(|| entry.tag(), |routers| routers.to_string());
            // A lesson's name says more than its tag.
            let crowded = entry.kind == Kind::Lesson && entry.name.len() + text.len() + 3 > frame.inside.width.into();
            let rest = paint::put_right(
                buffer,
                paint::row(frame.inside, row),
                &if crowded { String::new() } else { format!(" {text}") },
                tag,
            );
            let more = match entry.age {
                Age::Latest(earlier) if self.filter.is_empty() => format!(" +{earlier}"),
                _ => String::new(),
            };
            let name = format!("{}{state}{}{more}", if here { '>' } else { ' ' }, entry.name);
            paint::put(buffer, rest, &pad(&name, rest.width.into(), false), style);
        }
        paint::put_right(buffer, frame.bottom, &format!(" {} ", self.shown.len()), FAINT)
    }
}
