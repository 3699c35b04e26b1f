//! Finding and opening files.

use std::path::{Path, PathBuf};

use super::{Entry, Kind, Library};
use crate::control::{self, Parameter, Values};
use crate::error::{Error, Result, bad};
use crate::format::{self, Columns, Purpose};
use crate::model::Document;
use crate::sweep::is_results_folder;
use crate::tui::documents::paths::{MOST_LISTED, typed_path};
use crate::tui::documents::{Home, Tab};
use crate::tui::input::action::{Action, COMPARE, INTERNET, SIMULATE, TRAFFIC};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Listing, Pane, Reply, Request, TabCommand};
use crate::tui::widget::form::Form;

const FILE: Parameter = Parameter::new("file", control::Kind::Path, "", "A file or a folder. Tab completes the name.");
const fn column(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, control::Kind::Text, "", help)
}
const FIELDS: [Parameter; 4] = [
    FILE,
    column("metric-column", "In a table or a graph: the column or attribute with the metric, if it is not found."),
    column("capacity-column", "Likewise the capacity. A unit may follow, as in bw (kbps)."),
    column("delay-column", "Likewise the delay. In a table, a column may be given by its number."),
];

fn kind_of_results(path: &Path) -> Option<Kind> {
    is_results_folder(path).then_some(Kind::Sweep).or(crate::live::lab::Records::are_in(path).then_some(Kind::Run))
}

pub fn ask_to_open() -> Dialog {
    Dialog::form_for("Open", Form::new(&FIELDS), Library::open_typed)
}

impl Library {
    /// Lists a file, or what a folder holds, and returns the first entry.
    fn list_path(&mut self, path: &Path) -> Option<usize> {
        if let Some(kind) = kind_of_results(path) {
            return Some(self.add(Entry::file(path.into(), kind)));
        }
        if !is_plain_folder(path) {
            let named = |entry: &Entry| !path.exists() && entry.name.eq_ignore_ascii_case(&path.to_string_lossy());
            let built_in = format::library::find(path).filter(|_| !path.exists()).map(|entry| entry.name);
            let listed = self.entries.iter().position(|entry| named(entry) || Some(&*entry.name) == built_in);
            return Some(listed.unwrap_or_else(|| self.add(Entry::file(path.into(), Kind::File))));
        }
        let inside = |folder: &Path| {
            let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_LISTED);
            let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let mut paths: Vec<_> = shown.map(|entry| entry.path()).collect();
            paths.sort();
            paths
        };
        let deeper = |path: PathBuf| if is_plain_folder(&path) { inside(&path) } else { vec![path] };
        let known: rustc_hash::FxHashSet<_> = self.entries.iter().map(|entry| entry.path.clone()).collect();
        for file in inside(path).into_iter().flat_map(deeper).filter(|file| !known.contains(file)).take(MOST_LISTED) {
            let kind = kind_of_results(&file).unwrap_or(Kind::File);
            let name = file.strip_prefix(path).unwrap_or(&file).to_string_lossy().into_owned();
            if kind != Kind::File || file.is_file() || format::is_one_network(&file) {
                self.entries.push(Entry { name, ..Entry::file(file, kind) });
            }
        }
        self.entries.iter().position(|entry| entry.built_in.is_none() && entry.path.starts_with(path))
    }

    /// Lists what the command line names, and opens the first of it.
    pub fn open_arguments(&mut self, paths: &[PathBuf], context: &Context<'_>) -> Commands {
        let given: Vec<_> = paths.iter().filter_map(|path| self.list_path(path)).collect();
        let first = given.first().copied().or_else(|| self.list_path("Abilene".as_ref()));
        self.arrange(first);
        match first {
            Some(entry) if paths.first().is_some_and(|path| !is_plain_folder(path)) => self.load(entry, true, context),
            _ => self.preview(context),
        }
    }

    fn open_typed(&mut self, context: &Context<'_>, values: &Values) -> Result<Commands> {
        let path = typed_path(values.text("file"));
        if format::library::find(&path).or_else(|| format::library::find_plan(&path)).is_none() {
            path.metadata().map_err(|error| Error::io(&path, &error))?;
        }
        let [metric, capacity, delay] = ["metric-column", "capacity-column", "delay-column"]
            .map(|name| Some(values.text(name).to_owned()).filter(|column| !column.is_empty()));
        let columns = Columns { metric, capacity, delay };
        if !columns.is_empty() {
            // It gets an entry of its own, since it may be open already with other columns.
            return Ok(vec![Command::add_tab(Tab::of_file(path, columns)?)]);
        }
        let is_own = context.tab().home == Home::File(path.clone());
        if is_own
            || format::purpose(&path) != Purpose::Topology
            || !format::could_be_demands(&path, context.tab().document())
        {
            return self.open_path(&path, context);
        }
        let choices =
            [("demands", format!("Traffic on {}", context.network().name)), ("links", "Another network".to_owned())];
        let choose = move |library: &mut Self, context: &Context<'_>, at| match at {
            0 => Ok(vec![attach(path, true, context).into()]),
            _ => library.open_path(&path, context),
        };
        Ok(vec![Dialog::choice_for("Open these pairs of routers as", choices, choose).into()])
    }

    fn open_path(&mut self, path: &Path, context: &Context<'_>) -> Result<Commands> {
        let entry = self.list_path(path).ok_or_else(|| bad!("this folder has no files"))?;
        self.filter.clear();
        self.arrange(Some(entry));
        if is_plain_folder(path) {
            return Ok([Command::Focus(Pane::List)].into_iter().chain(self.preview(context)).collect());
        }
        Ok(self.load(entry, true, context))
    }

    /// Shows the network at the cursor.
    pub fn preview(&mut self, context: &Context<'_>) -> Commands {
        match self.selected() {
            Some(entry) if self.listing != Listing::AsGraphs => self.load(entry, false, context),
            _ => Vec::new(),
        }
    }

    pub fn open_at_cursor(&mut self, context: &Context<'_>) -> Commands {
        self.selected().map_or(Vec::new(), |entry| self.load(entry, true, context))
    }

    /// Opens an entry, or else only shows it.
    pub(super) fn load(&mut self, at: usize, open: bool, context: &Context<'_>) -> Commands {
        if let Some(stale) = self.loading.take() {
            stale.cancel();
        }
        let entry = self.entries[at].clone();
        let command = match (entry.tab, entry.kind) {
            (Some(tab), _) if open => Command::Tab(TabCommand::Open(tab)),
            (Some(tab), _) => Command::Tab(TabCommand::Switch(tab)),
            (_, Kind::AsGraph) if open => Command::Hand(INTERNET, Request::AsGraphFile(entry.path)),
            (_, Kind::Sweep) if open => Command::Hand(COMPARE, Request::Sweep(entry.path)),
            (_, Kind::Run) if open => Command::Hand(SIMULATE, Request::KeptRun(entry.path)),
            (_, Kind::Plan) if open => Command::Hand(COMPARE, Request::Plan(entry.path)),
            (_, Kind::Attachment) if open => attach(entry.path, false, context).into(),
            (_, Kind::AsGraph | Kind::Sweep | Kind::Run | Kind::Plan | Kind::Attachment) => {
                Command::Say(format!("{} is not a topology; {} opens it.", entry.name, context.key(Action::Accept)))
            }
            _ => {
                let job = Job::chore(&format!("opening {}", entry.name), move |_| match read(&entry) {
                    Ok((kind, tab)) => Ok(Reply::to(move |library: &mut Self, context| {
                        Ok(library.loaded(at, kind, tab, open, context))
                    })),
                    Err(error) if open => Err(error),
                    Err(error) => Ok(Reply::saying(error.to_string().replace('\n', "; "))),
                });
                self.loading = (!open).then(|| job.control.clone());
                job.into()
            }
        };
        vec![command]
    }

    fn loaded(&mut self, at: usize, kind: Kind, tab: Option<Tab>, open: bool, context: &Context<'_>) -> Commands {
        let (entry, mut commands) = (&mut self.entries[at], Vec::new());
        entry.kind = kind;
        if let Some(tab) = tab.filter(|_| entry.tab.is_none()) {
            entry.tab = Some(context.tabs.len());
            entry.routers = Some(tab.network().routers().count());
            commands.push(Command::Tab(TabCommand::Keep(Box::new(tab))));
        }
        commands.extend(self.load(at, open, context));
        commands
    }
}

fn is_plain_folder(path: &Path) -> bool {
    path.is_dir() && kind_of_results(path).is_none() && !format::is_one_network(path)
}

/// Puts a file's scenario or demands on the current network. With `as_demands`, its content does not decide which.
fn attach(path: PathBuf, as_demands: bool, context: &Context<'_>) -> Job {
    let before = context.document();
    Job::chore("reading", move |_| {
        let (mut document, mut notes) = (Document::clone(&before), Vec::new());
        let workspace = if as_demands || format::purpose(&path) == Purpose::Demands {
            document.demands = format::load_demands(&path, &before, &mut notes)?;
            TRAFFIC
        } else {
            format::load_scenario(&path, &mut document, &mut notes)?;
            SIMULATE
        };
        Ok(Reply::plain(move |context| {
            Ok(vec![
                Edit::result_of_job(format!("open {}", path.display()), context.tab(), &before, document)?.into(),
                Command::GoTo(workspace),
                Command::Hand(SIMULATE, Request::Scenario),
                Command::Focus(Pane::Form),
                Command::Say(format!(
                    "{} is now part of {}. {}",
                    path.display(),
                    before.network.name,
                    notes.join("; ")
                )),
            ])
        }))
    })
}

/// Finds out what an entry is, and loads it if it is a network.
fn read(entry: &Entry) -> Result<(Kind, Option<Tab>)> {
    if let Some(built_in) = entry.built_in {
        let document = format::load_built_in(built_in, &Columns::default())?;
        return Ok((entry.kind, Some(Tab::new(document, Home::BuiltIn(built_in.name)))));
    }
    let (path, recovered) = (entry.path.clone(), entry.kind == Kind::Recovered);
    match format::purpose(&path) {
        Purpose::Plan => Ok((Kind::Plan, None)),
        Purpose::AsGraph => Ok((Kind::AsGraph, None)),
        Purpose::Scenario | Purpose::Demands => Ok((Kind::Attachment, None)),
        Purpose::Topology if recovered => Ok((entry.kind, Some(Tab::new(format::load(&path)?, Home::Recovered(path))))),
        Purpose::Topology => Ok((Kind::Network, Some(Tab::of_file(path, Columns::default())?))),
    }
}
