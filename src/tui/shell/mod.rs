//! The shell: it routes input to the parts, carries out their commands, and lays out the panes.

mod actions;
mod bars;
mod commands;
mod input;
mod layout;
mod lessons;
mod navigation;
mod panes;
mod picture;
mod screen;
mod screenshot;
mod terminal;
#[cfg(test)]
mod tests;
mod watching;

use std::path::PathBuf;
use std::time::Instant;

use ratatui::layout::Rect;

use self::panes::Panes;
pub use self::picture::Background;
pub use self::screenshot::screenshot;
pub use self::terminal::explore;
use super::documents::{Tab, TabId};
use super::input::action::Action;
use super::input::keymap::Keymap;
use super::pane::dialogs::Dialogs;
use super::pane::jobs::{Jobs, Wake};
use super::pane::library::Library;
use super::pane::map::MapPane;
use super::pane::table::{Place, TablePane};
use super::part::{Context, Pane, Sight, Terminal, View};
use super::widget::line::Line;
use super::widget::standing::Status;
use super::widget::tuner::Tuner;
use super::workspace::{self, About, MapUse, Workspace};

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    pub keymap: Option<PathBuf>,
    pub ascii: bool,
    pub mouse: bool,
}

/// What keys mean just now, when no dialog is open.
#[derive(Debug)]
enum Mode {
    Normal,
    /// Typing the focused pane's filter.
    Filtering(Line),
    /// The arrows move the router.
    Moving {
        has_moved: bool,
    },
}

#[derive(Debug, Clone, Copy)]
struct Look {
    ascii: bool,
    colour: bool,
    mouse: bool,
}

/// What a click lands on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Hit {
    Nothing,
    Action(Action),
    Workspace(usize),
    /// The inside of a pane.
    Pane(Pane),
    View(&'static str),
    Timeline,
    DialogRows,
}

/// A workspace and a tab: those on the screen, or those that a command is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Origin {
    workspace: usize,
    tab: TabId,
}

/// What every part may read. It stands apart so that it can be lent while a part is changed.
struct Shared {
    tabs: Vec<Tab>,
    keymap: Keymap,
}

impl Shared {
    fn context(&self, sight: Sight) -> Context<'_> {
        Context { tabs: &self.tabs, keymap: &self.keymap, sight }
    }
}

struct App {
    shared: Shared,
    workspaces: Vec<Box<dyn Workspace>>,
    library: Library,
    map: MapPane,
    table: TablePane,
    jobs: Jobs,
    dialogs: Dialogs,

    open: Origin,
    focus: Pane,
    panes: Panes,
    mode: Mode,
    /// The tab that was open when the user began to type a filter.
    filtered_from: TabId,
    look: Look,
    /// One line for the user, until the next key.
    status: Status,
    requests: Vec<Terminal>,
    /// What was drawn where, for the mouse.
    hits: Vec<(Rect, Hit)>,
}

impl App {
    fn new(options: &Options, keymap: Keymap, wake: Wake) -> Self {
        let workspaces = workspace::all();
        let mut app = Self {
            shared: Shared { tabs: Vec::new(), keymap },
            library: Library::new(workspaces[0].about().listing),
            workspaces,
            map: MapPane::new(),
            table: TablePane::new(),
            jobs: Jobs::new(wake),
            dialogs: Dialogs::default(),
            open: Origin { workspace: 0, tab: 0 },
            focus: Pane::List,
            panes: Panes::default(),
            mode: Mode::Normal,
            filtered_from: 0,
            look: Look { ascii: options.ascii, colour: true, mouse: options.mouse },
            status: Status::default(),
            requests: Vec::new(),
            hits: Vec::new(),
        };
        app.keep_tab(Tab::blank());
        let commands = app.library.open_arguments(&options.paths, &app.shared.context(app.sight()));
        app.obey(Ok(commands));
        app
    }

    fn tab(&self) -> &Tab {
        &self.shared.tabs[self.open.tab]
    }

    fn tab_mut(&mut self) -> &mut Tab {
        &mut self.shared.tabs[self.open.tab]
    }

    fn workspace(&self) -> &dyn Workspace {
        &*self.workspaces[self.open.workspace]
    }

    fn about(&self) -> About {
        self.workspace().about()
    }

    fn has_map(&self) -> bool {
        self.about().map != MapUse::None
    }

    fn tuner(&mut self) -> &mut Tuner {
        self.workspaces[self.open.workspace].tuner()
    }

    fn key(&self, action: Action) -> String {
        self.shared.keymap.hint(action)
    }

    fn sight_from(&self, origin: Origin) -> Sight {
        // Which view is shown is worked out from the rest.
        let partial = self.shared.context(Sight {
            tab: origin.tab,
            is_open: origin == self.open,
            focus: self.focus,
            has_dialog: self.dialogs.is_open(),
            page: self.table.page(),
            filter: self.table.filter().to_owned(),
            order: self.table.order(),
            ..Sight::default()
        });
        let workspace = &*self.workspaces[origin.workspace];
        let view = shown_view(workspace, &self.table, &partial);
        let place = Place { tab: origin.tab, workspace: workspace.about().name, view: view.name };
        Sight { view: view.name, row: self.table.row(place, &view), ..partial.sight.clone() }
    }

    fn sight(&self) -> Sight {
        self.sight_from(self.open)
    }

    fn context(&self) -> Context<'_> {
        self.shared.context(self.sight())
    }

    /// Lets a workspace change itself.
    fn in_workspace<T>(
        &mut self,
        origin: Origin,
        work: impl FnOnce(&mut (dyn Workspace + 'static), &Context<'_>) -> T,
    ) -> T {
        let context = self.shared.context(self.sight_from(origin));
        work(&mut *self.workspaces[origin.workspace], &context)
    }

    /// Starts to build the table's content, if what it depends on has changed.
    fn refresh_table(&mut self) {
        let place = Place { tab: self.open.tab, workspace: self.about().name, view: self.sight().view };
        if self.table.move_to(place) && self.focus == Pane::Sheet {
            self.mode = Mode::Normal;
        }
        let (context, workspace) = (self.shared.context(self.sight()), &*self.workspaces[self.open.workspace]);
        let view = shown_view(workspace, &self.table, &context);
        if let Some(job) = self.table.refresh(place, view, workspace.is_playing(), &context) {
            self.jobs.start(job, self.open.tab, None);
        }
    }

    /// Takes in the jobs that have ended and brings the table up to date, as far as that is possible by `deadline`.
    fn settle(&mut self, deadline: Option<Instant>) {
        self.refresh_table();
        while let Some(ended) = self.jobs.next_ended(deadline) {
            self.conclude(ended);
            if self.table.take_news() && self.focus == Pane::Sheet {
                self.tab_mut().target = self.sight().row;
            }
            self.refresh_table();
        }
    }
}

fn shown_view<'a>(workspace: &'a dyn Workspace, table: &TablePane, context: &'a Context<'_>) -> View<'a> {
    let mut views = workspace.views(context);
    views.swap_remove(table.position(workspace.about().name, &views))
}
