//! The list pane: the user's files, then the built-in networks and lessons.

use std::path::PathBuf;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint::{self, FAINT, PLAIN};
use super::tab::Tab;
use super::widget::cursor::Cursor;
use super::widget::sheet::passes;
use super::workspace::Workspace;
use crate::format::{self, library};
use crate::report::pad;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A file that has not been looked into yet.
    File,
    Network,
    Lesson,
    Recovered,
    AsGraph,
    Sweep,
    /// A scenario or demands, which are opened on the current network.
    Attachment,
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
    pub path: PathBuf,
    pub built_in: Option<library::Entry>,
    pub routers: Option<usize>,
    pub tab: Option<usize>,
}

impl Entry {
    pub fn file(path: PathBuf, kind: Kind) -> Self {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        Self { name, kind, path, built_in: None, routers: None, tab: None }
    }

    fn tag(&self) -> String {
        match self.kind {
            Kind::Lesson => "lesson".to_owned(),
            Kind::Recovered => "recovered".to_owned(),
            Kind::AsGraph => "ASes".to_owned(),
            Kind::Sweep => "sweep".to_owned(),
            _ => self.routers.map_or_else(|| "file".to_owned(), |routers| routers.to_string()),
        }
    }
}

#[derive(Debug)]
pub struct Library {
    pub entries: Vec<Entry>,
    pub filter: String,
    pub by_size: bool,
    pub cursor: Cursor,
    shown: Vec<usize>,
}

impl Library {
    pub fn new() -> Self {
        let entry = |kind: Kind| {
            move |entry: library::Entry| Entry {
                built_in: Some(entry),
                routers: (kind == Kind::Network).then(|| entry.size().0),
                ..Entry::file(entry.name.into(), kind)
            }
        };
        let networks = library::topologies().into_iter().map(entry(Kind::Network));
        let lessons = library::scenarios().into_iter().map(entry(Kind::Lesson));
        let entries = networks.chain(lessons).chain([Entry::file(format::SAMPLE_INTERNET.into(), Kind::AsGraph)]);
        let (filter, cursor, shown) = Default::default();
        Self { entries: entries.collect(), filter, by_size: false, cursor, shown }
    }

    /// Adds an entry, unless its file is listed already, and returns its place.
    pub fn add(&mut self, entry: Entry) -> usize {
        let same = |old: &Entry| old.built_in.is_none() && format::output::is_same_file(&old.path, &entry.path);
        self.entries.iter().position(same).unwrap_or_else(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        })
    }

    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor.at).copied()
    }

    pub fn len(&self) -> usize {
        self.shown.len()
    }

    /// Filters and sorts, and keeps the cursor on `keep` if that is shown.
    pub fn arrange(&mut self, workspace: Workspace, keep: Option<usize>) {
        let filter = crate::text::folded(&self.filter);
        let belongs = |entry: &Entry| match workspace {
            Workspace::Internet => matches!(entry.kind, Kind::AsGraph | Kind::File),
            _ => entry.kind != Kind::AsGraph,
        };
        let shown = |entry: &Entry| belongs(entry) && passes(&[entry.name.clone(), entry.tag()], &filter);
        self.shown = (0..self.entries.len()).filter(|&at| shown(&self.entries[at])).collect();
        self.shown.sort_by_cached_key(|&at| {
            let entry = &self.entries[at];
            let late = (entry.kind == Kind::Lesson) != (workspace == Workspace::Simulate);
            let size = std::cmp::Reverse(entry.routers.filter(|_| self.by_size));
            let name = entry.name.to_lowercase();
            (!filter.is_empty() && name != filter, !name.starts_with(&filter), entry.built_in.is_some(), late, size)
        });
        self.cursor.at = self.shown.iter().position(|&at| Some(at) == keep).unwrap_or(0);
    }

    /// Returns the bottom edge, where the filter goes.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, title: &str, tabs: &[Tab], focused: bool) -> Rect {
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
            let name = format!("{}{state}{}", if here { '>' } else { ' ' }, entry.name);
            paint::put(buffer, rest, &pad(&name, rest.width.into(), false), style);
        }
        paint::put_right(buffer, frame.bottom, &format!(" {} ", self.shown.len()), FAINT)
    }
}
