//! Which part each action goes to.

use super::panes::Panes;
use super::{App, Mode, shown_view};
use crate::error::Result;
use crate::format::{self, library::Entry};
use crate::tui::documents::Target;
use crate::tui::editor::{self, create};
use crate::tui::files::{export, save, text};
use crate::tui::input::action::Action;
use crate::tui::input::help;
use crate::tui::pane::map::Destination;
use crate::tui::pane::{form, jobs, library};
use crate::tui::part::{Command, Commands, Dialog, Page, Pane, Record, Sight, Terminal};
use crate::tui::widget::line::Line;
use crate::tui::widget::tuner::Spot;
use crate::tui::workspace::{MapUse, Workspace};

const ADDING: &[Action] = &[
    Action::AddRouter,
    Action::AddLink,
    Action::AddSession,
    Action::AddFeed,
    Action::AddRule,
    Action::AddDemand,
    Action::AddEvent,
    Action::AddLan,
];

impl App {
    pub(super) fn update(&mut self, action: Action) {
        if self.ends_mode(action) {
            return;
        }
        let commands = self.route(action);
        self.obey(commands);
    }

    /// Deals with an action that comes while typing or moving, and returns whether that used it up.
    fn ends_mode(&mut self, action: Action) -> bool {
        let closes = matches!(action, Action::Accept | Action::Back);
        if action == Action::NextPane && self.complete_field() {
            return true;
        }
        if let Some(before) = self.tuner().typing.take() {
            if let Some(field) = self.tuner().form().field().filter(|_| action == Action::Back) {
                field.line = Line::suggesting(&before);
            }
            self.table.invalidate();
            return closes;
        }
        match (&self.mode, action) {
            (Mode::Normal, _) | (Mode::Filtering(_), Action::Up | Action::Down | Action::PageUp | Action::PageDown) => {
                false
            }
            (&Mode::Moving { has_moved }, Action::Up | Action::Down | Action::Left | Action::Right) => {
                self.nudge_router(action, has_moved);
                true
            }
            (mode, _) => {
                // From a filter, Enter goes on to open the list's entry, and Back to clear the filter.
                let goes_on =
                    matches!(mode, Mode::Filtering(_)) && (self.focus == Pane::List || action == Action::Back);
                self.mode = Mode::Normal;
                closes && !goes_on
            }
        }
    }

    /// Completes the form's field, if one is being typed in, and returns whether that added anything.
    fn complete_field(&mut self) -> bool {
        self.in_workspace(self.open, |workspace, context| {
            let tuner = workspace.tuner();
            tuner.typing.is_some() && tuner.form().field().is_some_and(|field| field.complete(context.network()))
        })
    }

    fn route(&mut self, action: Action) -> Result<Commands> {
        if let Some(name) = action.workspace() {
            self.go_to(self.workspace_called(name));
            return self.in_workspace(self.open, |workspace, context| workspace.act(action, context));
        }
        if let Some(named) = self.workspaces.iter().position(|one| Action::going_to(one.about().name) == Some(action)) {
            self.go_to(named);
            return Ok(Vec::new());
        }
        if let Some(dialog) = self.dialog_for(action) {
            return Ok(vec![dialog.into()]);
        }
        match action {
            Action::Accept => self.accept(),
            Action::Filter => Ok(self.start_filter()),
            Action::Sort => Ok(self.sort()),
            Action::Run => self.run(),
            Action::Cancel => Ok(self.jobs.cancel()),
            Action::CommandLine => self.show_command_line(),
            Action::Quit => Ok(vec![save::quit(&self.context())]),
            Action::Save => save::save(None, &self.context()),
            Action::NextCaption | Action::PreviousCaption => self.turn_caption(action == Action::NextCaption),
            Action::EditText => text::edit(&self.context()),
            Action::Revert => self.revert(),
            Action::NewTopology => Ok(create::empty()),
            Action::Copy => Ok(self.table.copy(&self.context())),
            Action::ShowLine => self.table.show_line(&self.context()),
            Action::MoveRouter => self.start_moving(),
            _ if self.act_on_shell(action) => Ok(Vec::new()),
            _ if action.group() == Action::Fit.group() => self.map.act(action, &self.shared.context(self.sight())),
            _ => editor::act(action, &self.context()),
        }
    }

    /// The dialog of an action that does nothing but open one.
    fn dialog_for(&self, action: Action) -> Option<Dialog> {
        let about = self.about();
        Some(match action {
            Action::Help => Dialog::report("Keys", help::screen(&self.shared.keymap, about.name, about.purpose)),
            Action::Palette => self.palette("Commands", Action::ALL, &format::library::scenarios()),
            Action::Lessons => library::ask_for_lesson(None),
            Action::Add => self.palette("Add", &[ADDING, &editor::records::LISTS.map(|row| row.1)].concat(), &[]),
            Action::Open => library::ask_to_open(),
            Action::SaveAs => save::save_as(None, &self.context()),
            Action::Generate => create::generate(),
            Action::Discover => create::discover(),
            Action::ExportConfig => export::configurations(),
            Action::ExportMap => {
                let context = self.context();
                export::map(self.scene(usize::MAX), self.map.unfitted_places(&context).to_vec(), &context)
            }
            Action::ExportTable => {
                let context = self.shared.context(Sight { page: Page::All, ..self.sight() });
                let view = shown_view(self.workspace(), &self.table, &context);
                self.table.ask_to_export(view.is_paged.then(view.prepare), &context)
            }
            _ => return None,
        })
    }

    /// Does an action that only moves about, and returns whether it was one.
    fn act_on_shell(&mut self, action: Action) -> bool {
        use Action as A;
        match action {
            A::Up | A::Down | A::Left | A::Right | A::PageUp | A::PageDown | A::First | A::Last => self.go(action),
            A::NextPane | A::PreviousPane => self.cycle_pane(action == A::NextPane),
            A::NextView | A::PreviousView => self.cycle_view(action == A::NextView),
            A::Back => self.back(),
            A::Maximise => self.panes.maximised = !self.panes.maximised,
            A::GrowPane | A::ShrinkPane => {
                let has_map = self.has_map();
                self.panes.resize(self.focus, if action == A::GrowPane { 1 } else { -1 }, has_map);
            }
            A::HidePane => self.hide_pane(),
            A::ResetPanes => self.panes = Panes::default(),
            A::NextTopology => self.next_topology(),
            A::NextLayer => {
                let abouts = self.workspaces.iter().map(|workspace| workspace.about());
                self.map.next_layer(abouts.filter(|about| about.map == MapUse::OwnLayer).map(|about| about.name));
            }
            A::Undo | A::Redo => self.travel(action),
            A::ToggleMouse => {
                self.look.mouse = !self.look.mouse;
                self.requests.push(Terminal::Mouse(self.look.mouse));
                let state = if self.look.mouse { "on" } else { "left to the terminal" };
                self.status = format!("The mouse is {state}.").into();
            }
            A::ToggleAscii => self.look.ascii = !self.look.ascii,
            A::Suspend => self.requests.push(Terminal::Suspend),
            A::Redraw => self.requests.push(Terminal::Redraw),
            _ => return false,
        }
        true
    }

    /// What adds to the table in sight and the open workspace's actions come first, then those for getting around, and then the lessons.
    fn palette(&self, title: &str, actions: &[Action], lessons: &[Entry]) -> Dialog {
        let mut actions = actions.to_vec();
        let for_view = editor::adding_to(self.sight().view).filter(|_| self.focus == Pane::Sheet && lessons.is_empty());
        actions.sort_by_key(|action| {
            let distance = match action.workspace() {
                Some(only) if only == self.about().name => 0,
                None => 1,
                Some(_) => 2,
            };
            (Some(*action) != for_view, action.group() == Action::Help.group(), distance)
        });
        let item = |&action: &Action| {
            let key = self.shared.keymap.keys(action).next().map_or(String::new(), |key| key.to_string());
            (action.name(), format!("{key:<9} {}", action.help()))
        };
        let of_lessons = lessons.iter().map(|lesson| (lesson.name, format!("{:<9} {}", "lesson", lesson.gist())));
        let (items, lessons): (Vec<_>, _) = (actions.iter().map(item).chain(of_lessons).collect(), lessons.to_vec());
        Dialog::choice(title, items, move |_, at| {
            Ok(vec![
                actions
                    .get(at)
                    .map_or_else(|| library::open_lesson(lessons[at - actions.len()]), |&action| Command::Act(action)),
            ])
        })
    }

    fn accept(&mut self) -> Result<Commands> {
        let is_on_button = self.tuner().spot == Spot::Button;
        match self.focus {
            Pane::List => Ok(self.library.open_at_cursor(&self.shared.context(self.sight()))),
            Pane::Map => {
                if !self.map.open_group(&self.shared.context(self.sight())) {
                    self.inspect_router();
                }
                Ok(Vec::new())
            }
            Pane::Sheet => self.open_row(),
            Pane::Jobs => self.show_command_line(),
            Pane::Form if is_on_button => self.run(),
            Pane::Form => Ok(self.change_field()),
        }
    }

    pub(super) fn change_field(&mut self) -> Commands {
        self.in_workspace(self.open, |workspace, context| form::change_field(workspace.tuner(), context.network()))
    }

    fn open_row(&mut self) -> Result<Commands> {
        self.select_row();
        let context = self.context();
        let is_the_workspaces = shown_view(self.workspace(), &self.table, &context).opens.is_some();
        match context.sight.row {
            Some(row) if is_the_workspaces => {
                self.in_workspace(self.open, |workspace, context| workspace.open_row(row, context))
            }
            None | Some(Target::Own(_)) => Ok(Vec::new()),
            Some(_) => editor::act(Action::Edit, &context),
        }
    }

    fn run(&mut self) -> Result<Commands> {
        if self.workspace().needs_network() {
            self.context().router()?;
            self.tab_mut().opened = true;
        }
        if self.focus == Pane::List {
            self.focus = Pane::Form;
        }
        self.tuner().expects_digits = false;
        self.in_workspace(self.open, Workspace::run)
    }

    /// That of the run in the table's row, or else of the job at the cursor.
    fn show_command_line(&self) -> Result<Commands> {
        let context = self.context();
        let run = match context.sight.row {
            Some(Target::Own(row)) if self.focus == Pane::Sheet => self.workspace().run_in_row(row, &context),
            _ => None,
        };
        match run {
            Some(run) => Ok(jobs::show_run(run.title, run.summary, Some(run.command))),
            None => self.jobs.show_at_cursor(),
        }
    }

    fn travel(&mut self, action: Action) {
        let edit = if action == Action::Undo { self.tab_mut().undo() } else { self.tab_mut().redo() };
        let Some(name) = edit else {
            self.status = format!("Nothing to {}.", action.name()).into();
            return;
        };
        self.status = format!("{}: {name}.", action.help()).into();
        self.follow_document(self.open.tab);
    }

    fn revert(&mut self) -> Result<Commands> {
        self.tab_mut().revert()?;
        self.follow_document(self.open.tab);
        Ok(vec![Command::Say(format!("The changes are dropped. {} brings them back.", self.key(Action::Undo)))])
    }

    fn start_moving(&mut self) -> Result<Commands> {
        let context = self.shared.context(self.sight());
        context.router()?;
        self.map.prepare_to_move(&context);
        if self.has_map() {
            self.focus = Pane::Map;
        }
        self.mode = Mode::Moving { has_moved: false };
        Ok(Vec::new())
    }

    /// The whole move is one step of undo.
    fn nudge_router(&mut self, arrow: Action, has_moved: bool) {
        self.mode = Mode::Moving { has_moved: true };
        let context = self.shared.context(self.sight());
        let edit = match self.map.step_from_router(arrow, &context) {
            Some(Destination::Pin(share)) => editor::pin_to(share, &context),
            Some(Destination::Place(place)) => editor::move_to(place, &context),
            None => return,
        };
        let record = if has_moved { Record::Continued } else { Record::Quiet };
        self.obey(edit.map(|edit| vec![edit.recorded(record).into()]));
        self.map.reveal_router(&self.shared.context(self.sight()));
    }
}
