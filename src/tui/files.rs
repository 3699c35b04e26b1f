//! Finding and opening files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::action::Action;
use super::app::{App, Pane};
use super::jobs::finish;
use super::library::{Entry, Kind};
use super::tab::{Home, Tab};
use super::widget::form::Form;
use super::workspace::{Start, View, Workspace};
use crate::control::{self, Parameter};
use crate::error::{Error, Result, bad};
use crate::format::{self, Columns, Purpose};
use crate::sweep::is_results_folder;
use crate::text::join;

const MOST_LISTED: usize = 5000;

/// A typed path, with `~` for the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    let home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    home.unwrap_or_else(|| text.into())
}

/// The paths that begin as `text` does. Folders end in a slash.
pub fn completions(text: &str) -> Vec<String> {
    let (folder, start) = text.split_at(text.rfind('/').map_or(0, |at| at + 1));
    let entries = typed_path(if folder.is_empty() { "." } else { folder }).read_dir().into_iter().flatten().flatten();
    let complete = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let wanted = name.starts_with(start) && (!name.starts_with('.') || !start.is_empty());
        wanted.then(|| format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    };
    let mut paths: Vec<_> = entries.take(MOST_LISTED).filter_map(complete).collect();
    paths.sort();
    paths
}

impl App {
    /// Lists a file, or what a folder holds, and returns the first entry.
    fn list_path(&mut self, path: &Path) -> Option<usize> {
        if is_results_folder(path) {
            return Some(self.library.add(Entry::file(path.into(), Kind::Sweep)));
        }
        if !path.is_dir() {
            let named = |entry: &Entry| !path.exists() && entry.name.eq_ignore_ascii_case(&path.to_string_lossy());
            let built_in = format::library::find(path).filter(|_| !path.exists()).map(|entry| entry.name);
            let listed = self.library.entries.iter().position(|entry| named(entry) || Some(&*entry.name) == built_in);
            return Some(listed.unwrap_or_else(|| self.library.add(Entry::file(path.into(), Kind::File))));
        }
        let inside = |folder: &Path| {
            let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_LISTED);
            let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let mut paths: Vec<_> = shown.map(|entry| entry.path()).collect();
            paths.sort();
            paths
        };
        let deeper =
            |path: PathBuf| if path.is_dir() && !is_results_folder(&path) { inside(&path) } else { vec![path] };
        let known: rustc_hash::FxHashSet<_> = self.library.entries.iter().map(|entry| entry.path.clone()).collect();
        for file in inside(path).into_iter().flat_map(deeper).filter(|file| !known.contains(file)).take(MOST_LISTED) {
            let kind = if is_results_folder(&file) { Kind::Sweep } else { Kind::File };
            let name = file.strip_prefix(path).unwrap_or(&file).to_string_lossy().into_owned();
            if kind == Kind::Sweep || file.is_file() {
                self.library.entries.push(Entry { name, ..Entry::file(file, kind) });
            }
        }
        self.library.entries.iter().position(|entry| entry.built_in.is_none() && entry.path.starts_with(path))
    }

    pub(super) fn open_arguments(&mut self, paths: &[PathBuf]) {
        let given: Vec<_> = paths.iter().filter_map(|path| self.list_path(path)).collect();
        let first = given.first().copied().or_else(|| self.list_path("Abilene".as_ref()));
        self.library.arrange(self.workspace, first);
        match first {
            Some(entry) if paths.first().is_some_and(|path| !path.is_dir() || is_results_folder(path)) => {
                self.open_entry(entry);
            }
            _ => self.preview(),
        }
    }

    pub fn ask_to_open(&mut self) {
        const FILE: Parameter =
            Parameter::new("file", control::Kind::Path, "", "A file or a folder. Tab completes the name.");
        const fn column(name: &'static str, help: &'static str) -> Parameter {
            Parameter::new(name, control::Kind::Text, "", help)
        }
        const FIELDS: [Parameter; 4] = [
            FILE,
            column(
                "metric-column",
                "In a table or a graph: the column or attribute with the metric, if it is not found.",
            ),
            column("capacity-column", "Likewise the capacity. A unit may follow, as in bw (kbps)."),
            column("delay-column", "Likewise the delay. In a table, a column may be given by its number."),
        ];
        self.ask("Open", Form::new(&FIELDS), |app, values| {
            let path = typed_path(values.text("file"));
            if format::library::find(&path).is_none() {
                path.metadata().map_err(|error| Error::io(&path, &error))?;
            }
            let [metric, capacity, delay] = ["metric-column", "capacity-column", "delay-column"]
                .map(|name| Some(values.text(name).to_owned()).filter(|column| !column.is_empty()));
            let columns = Columns { metric, capacity, delay };
            if !columns.is_empty() {
                return app.open_with_columns(&path, columns);
            }
            let is_own = app.tab().home == Home::File(path.clone());
            if is_own
                || format::purpose(&path) != Purpose::Topology
                || !format::could_be_demands(&path, &app.tab().document)
            {
                return app.open_path(&path);
            }
            let choices = [
                ("demands", format!("Traffic on {}", app.tab().network().name)),
                ("links", "Another network".to_owned()),
            ];
            app.pick(
                "Open these pairs of routers as",
                choices.map(|(name, detail)| (name.to_owned(), detail)),
                move |app, at| {
                    if at == 1 {
                        return app.open_path(&path);
                    }
                    app.attach(path, true);
                    Ok(())
                },
            );
            Ok(())
        });
    }

    /// Reads the file anew, into an entry of its own, since it may be open already with other columns.
    fn open_with_columns(&mut self, path: &Path, columns: Columns) -> Result<()> {
        let mut tab = Tab::new(format::load_with(path, &columns)?, Home::File(path.into()));
        tab.columns = columns;
        self.add_tab(tab);
        Ok(())
    }

    fn open_path(&mut self, path: &Path) -> Result<()> {
        let entry = self.list_path(path).ok_or_else(|| bad!("this folder has no files"))?;
        self.library.filter.clear();
        self.library.arrange(self.workspace, Some(entry));
        if path.is_dir() && !is_results_folder(path) {
            self.focus = Pane::List;
            self.preview();
        } else {
            self.open_entry(entry);
        }
        Ok(())
    }

    /// Shows the network at the list's cursor.
    pub fn preview(&mut self) {
        if let Some(entry) = self.library.selected().filter(|_| self.workspace != Workspace::Internet) {
            self.load_entry(entry, false);
        }
    }

    pub fn open_entry(&mut self, entry: usize) {
        self.load_entry(entry, true);
    }

    fn load_entry(&mut self, at: usize, open: bool) {
        if let Some(stale) = self.desk.loading.take() {
            stale.cancel();
        }
        let entry = self.library.entries[at].clone();
        match (entry.tab, entry.kind) {
            (Some(tab), _) => self.show_tab(tab, open),
            (_, Kind::AsGraph) if open => self.open_graph(entry.path),
            (_, Kind::Sweep) if open => self.open_sweep(entry.path),
            (_, Kind::Attachment) if open => self.attach(entry.path, false),
            (_, Kind::AsGraph | Kind::Sweep | Kind::Attachment) => {
                self.say(format!("{} is not a topology; {} opens it.", entry.name, self.key(Action::Accept)));
            }
            _ => {
                let control = self.start_chore(&format!("opening {}", entry.name), move |_| {
                    let loaded = read(&entry);
                    finish(move |app| app.loaded(at, loaded, open).map(|()| String::new()))
                });
                self.desk.loading = (!open).then_some(control);
            }
        }
    }

    fn loaded(&mut self, at: usize, loaded: Result<(Kind, Option<Tab>)>, open: bool) -> Result<()> {
        let (kind, tab) = match loaded {
            Ok(loaded) => loaded,
            Err(error) if open => return Err(error),
            Err(error) => {
                self.say(error.to_string().replace('\n', "; "));
                return Ok(());
            }
        };
        let entry = &mut self.library.entries[at];
        entry.kind = kind;
        if let Some(tab) = tab.filter(|_| entry.tab.is_none()) {
            (entry.tab, entry.routers) = (Some(self.tabs.len()), Some(tab.network().routers().count()));
            self.tabs.push(tab);
        }
        self.load_entry(at, open);
        Ok(())
    }

    fn show_tab(&mut self, tab: usize, open: bool) {
        self.switch_to(tab);
        if !open {
            return;
        }
        let first_time = !std::mem::replace(&mut self.tab_mut().opened, true);
        let is_lesson = self.library.entries.iter().any(|entry| entry.tab == Some(tab) && entry.kind == Kind::Lesson);
        let document = self.document();
        self.go_to(match self.workspace {
            _ if is_lesson && document.scenario.is_none() && !document.demands.is_empty() => Workspace::Traffic,
            _ if is_lesson && first_time => Workspace::Simulate,
            Workspace::Internet => Workspace::Design,
            other => other,
        });
        self.focus_on(Pane::Form);
        if is_lesson {
            self.set_view(View::Summary);
        }
        if is_lesson && first_time && self.workspace == Workspace::Simulate {
            let started = self.simulate(Start::Lesson);
            self.report(started);
        }
        if matches!(self.tab().home, Home::Recovered(_)) {
            self.say(format!(
                "This was recovered: {} saves it, {} drops it.",
                self.key(Action::Save),
                self.key(Action::Revert)
            ));
        } else if first_time && !document.warnings.is_empty() {
            self.say(format!("Note: {}", join(&document.warnings, "; ")));
        }
    }

    pub fn switch_to(&mut self, tab: usize) {
        if self.current != tab {
            (self.current, self.desk.playing, self.desk.explicit) = (tab, None, None);
            self.adopt_scenario();
            self.choose_layer();
        }
    }

    /// Lists and opens a tab that came from no file.
    pub fn add_tab(&mut self, tab: Tab) {
        let (name, routers) = (tab.network().name.clone(), Some(tab.network().routers().count()));
        let entry = Entry { name, routers, tab: Some(self.tabs.len()), ..Entry::file(PathBuf::new(), Kind::Network) };
        self.library.entries.push(entry);
        self.tabs.push(tab);
        self.library.filter.clear();
        self.show_tab(self.tabs.len() - 1, true);
        self.library.arrange(self.workspace, Some(self.library.entries.len() - 1));
    }

    pub fn next_topology(&mut self) {
        let after = (self.current + 1..self.tabs.len()).chain(0..self.current);
        let Some(next) = after.into_iter().find(|&at| self.tabs[at].opened) else {
            return self.say("No other topology is open.");
        };
        self.switch_to(next);
        self.library.arrange(self.workspace, self.library.entries.iter().position(|entry| entry.tab == Some(next)));
    }

    /// Puts a file's scenario or demands on the current network. With `as_demands`, its content does not decide which.
    fn attach(&mut self, path: PathBuf, as_demands: bool) {
        let (tab, before) = (self.current, self.document());
        self.start_chore("reading", move |_| {
            let (mut document, mut notes) = (crate::model::Document::clone(&before), Vec::new());
            let workspace = if as_demands || format::purpose(&path) == Purpose::Demands {
                document.demands = format::load_demands(&path, &before, &mut notes)?;
                Workspace::Traffic
            } else {
                document.scenario = Some(Arc::new(format::load_scenario(&path, &before.network, &mut notes)?));
                Workspace::Simulate
            };
            finish(move |app| {
                app.commit_result(tab, &before, &format!("open {}", path.display()), Arc::new(document))?;
                app.go_to(workspace);
                app.adopt_scenario();
                app.focus_on(Pane::Form);
                app.say(format!("{} is now part of {}. {}", path.display(), before.network.name, notes.join("; ")));
                Ok(String::new())
            })
        });
    }
}

/// Finds out what an entry is, and loads it if it is a network.
fn read(entry: &Entry) -> Result<(Kind, Option<Tab>)> {
    if let Some(built_in) = entry.built_in {
        let document = format::parse(built_in.text, &format::input::Provenance::of(built_in.name.as_ref()))?;
        return Ok((entry.kind, Some(Tab::new(document, Home::BuiltIn(built_in.name)))));
    }
    let (path, recovered) = (entry.path.clone(), entry.kind == Kind::Recovered);
    match format::purpose(&path) {
        Purpose::AsGraph => Ok((Kind::AsGraph, None)),
        Purpose::Scenario | Purpose::Demands => Ok((Kind::Attachment, None)),
        Purpose::Topology if recovered => Ok((entry.kind, Some(Tab::new(format::load(&path)?, Home::Recovered(path))))),
        Purpose::Topology => Ok((Kind::Network, Some(Tab::new(format::load(&path)?, Home::File(path))))),
    }
}
