//! Carrying out what the parts ask for.

use std::any::Any;

use super::{App, Mode, Origin, lessons};
use crate::error::{Error, Result};
use crate::model::RouterId;
use crate::text::join;
use crate::tui::documents::{Home, Tab, TabId, Target};
use crate::tui::editor;
use crate::tui::input::action::{Action, DESIGN, ROUTES, SIMULATE};
use crate::tui::pane::dialogs::Answer;
use crate::tui::pane::jobs::Ended;
use crate::tui::part::{Command, Commands, Dialog, Edit, Layer, Listing, Pane, Record, Reply, Request, TabCommand};
use crate::tui::widget::standing::Status;
use crate::tui::widget::tuner::Spot;
use crate::tui::workspace::{MapUse, Notice};

impl App {
    /// Carries out commands on what is open, and shows the error if there is one.
    pub(super) fn obey(&mut self, commands: Result<Commands>) {
        if let Err(error) = commands.and_then(|commands| self.carry_out(commands, self.open)) {
            self.report(&error);
        }
    }

    /// What the user is typing is never pushed aside for an error.
    fn report(&mut self, error: &Error) {
        if self.dialogs.is_open() {
            self.status = error.to_string().replace('\n', "; ").into();
        } else {
            self.dialogs.open(Dialog::text("That did not work", error.to_string()));
        }
    }

    /// After a command that opens another tab or workspace, the rest are about that one.
    pub(super) fn carry_out(&mut self, commands: Commands, mut origin: Origin) -> Result<()> {
        for command in commands {
            let changes_place = matches!(command, Command::GoTo(_) | Command::Tab(_));
            self.carry_out_one(command, origin)?;
            if changes_place {
                origin = self.open;
            }
        }
        Ok(())
    }

    fn carry_out_one(&mut self, command: Command, origin: Origin) -> Result<()> {
        match command {
            Command::Edit(edit) => self.edit(edit, origin.tab)?,
            Command::Start(job) => {
                let is_named = job.is_listed && job.has_subject;
                let subject =
                    is_named.then(|| self.in_workspace(origin, |workspace, context| workspace.subject(context)));
                self.jobs.start(job, origin.tab, subject.flatten().map(|subject| subject.name));
            }
            Command::Ask(dialog) => self.dialogs.open(dialog),
            Command::Say(text) => self.status = text.into(),
            Command::Warn(text) => self.status = Status { text, is_bad_news: true },
            Command::Then(reply) => self.deliver(reply, origin)?,
            Command::Act(action) => self.update(action),
            Command::Select(router) => self.select_router(router, origin),
            Command::Show(view) => self.show_view(view, origin.workspace),
            Command::Point(row) => self.table.point_when_built(row),
            Command::Turn(page) => self.table.turn_to(page),
            Command::Refresh => self.table.invalidate(),
            Command::Focus(pane) => self.focus_on(pane),
            Command::DrawAttention => {
                let is_waiting = origin == self.open && self.focus == Pane::Form && !self.dialogs.is_open();
                if is_waiting && self.tuner().spot != Spot::Field {
                    self.focus_on(Pane::Sheet);
                }
            }
            Command::Layer(layer) => self.map.layer = layer,
            Command::GoTo(name) => self.go_to(self.workspace_called(name)),
            Command::Hand(name, request) => {
                let to = Origin { workspace: self.workspace_called(name), ..origin };
                let commands = self.in_workspace(to, |workspace, context| workspace.receive(request, context))?;
                self.carry_out(commands, to)?;
            }
            Command::Tab(command) => self.change_tabs(command)?,
            Command::Terminal(request) => self.requests.push(request),
        }
        Ok(())
    }

    /// Takes a reply to the part that it is for, and carries out what that asks for in turn.
    fn deliver(&mut self, reply: Reply, origin: Origin) -> Result<()> {
        let addressed = self.workspaces.iter().position(|workspace| reply.is_for(&**workspace));
        let origin = Origin { workspace: addressed.unwrap_or(origin.workspace), ..origin };
        let context = self.shared.context(self.sight_from(origin));
        let workspace = &mut *self.workspaces[origin.workspace];
        let workspace_or_form: &mut dyn Any = if addressed.is_some() { workspace } else { workspace.tuner() };
        let commands =
            reply.deliver([workspace_or_form, &mut self.library, &mut self.table, &mut self.map], &context)?;
        self.carry_out(commands, origin)
    }

    pub(super) fn answer(&mut self, answer: Option<Answer>) {
        let Some(Answer { reply, form }) = answer else { return };
        match (self.deliver(reply, self.open), form) {
            (Ok(()), _) => {}
            (Err(error), Some(form)) => self.dialogs.reopen(form, &error),
            (Err(error), None) => self.report(&error),
        }
    }

    pub(super) fn conclude(&mut self, ended: Ended) {
        let Ended { tab, reply, ticket } = ended;
        if ticket.is_some() {
            self.status = Status::default();
        }
        let mut outcome = reply.and_then(|reply| self.deliver(reply, Origin { tab, ..self.open }));
        if let Some(ticket) = ticket {
            let summary = outcome.map(|()| std::mem::take(&mut self.status));
            outcome = self.jobs.record(ticket, summary).map(|line| self.status = line);
            self.table.invalidate();
        }
        if let Err(error) = outcome {
            self.report(&error);
        }
    }

    pub(super) fn notify(&mut self, notice: Notice) {
        for workspace in 0..self.workspaces.len() {
            let origin = Origin { workspace, ..self.open };
            let commands = self.in_workspace(origin, |workspace, context| workspace.notice(notice, context));
            if let Err(error) = self.carry_out(commands, origin) {
                self.report(&error);
            }
        }
    }

    fn edit(&mut self, edit: Edit, tab: TabId) -> Result<()> {
        let (title, record, before) = (edit.title.clone(), edit.record, self.shared.tabs[tab].document().clone());
        edit.apply(&mut self.shared.tabs[tab])?;
        self.follow_document(tab);
        if record == Record::Announced {
            let news = editor::assumed::news(&before, self.shared.tabs[tab].document());
            let done = join([title].into_iter().chain(news), "; ");
            self.status = format!("Done: {done}. {} undoes it.", self.key(Action::Undo)).into();
        }
        Ok(())
    }

    /// Brings the panes up to date with a tab's new document.
    pub(super) fn follow_document(&mut self, tab: TabId) {
        self.map.follow(tab, &self.shared.tabs[tab]);
        self.table.invalidate();
        self.notify(Notice::DocumentChanged);
    }

    pub(super) fn select_router(&mut self, router: RouterId, origin: Origin) {
        let tab = &mut self.shared.tabs[origin.tab];
        if router.index() >= tab.network().routers.len() {
            return;
        }
        (tab.router, tab.target) = (Some(router), None);
        self.map.reveal_router(&self.shared.context(self.sight_from(origin)));
        if origin.tab == self.open.tab {
            self.table.point_at(router);
        }
    }

    pub(super) fn show_view(&mut self, view: &'static str, workspace: usize) {
        self.table.choose(self.workspaces[workspace].about().name, view);
        self.tab_mut().target = None;
        self.notify(Notice::ViewChanged);
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        if self.focus != pane {
            self.focus = pane;
            self.mode = Mode::Normal;
            self.tuner().typing = None;
        }
    }

    /// The open workspace stands in for one that does not exist.
    pub(super) fn workspace_called(&self, name: &str) -> usize {
        self.workspaces.iter().position(|workspace| workspace.about().name == name).unwrap_or(self.open.workspace)
    }

    pub(super) fn go_to(&mut self, workspace: usize) {
        if self.open.workspace == workspace {
            return;
        }
        self.tuner().typing = None;
        self.open.workspace = workspace;
        self.mode = Mode::Normal;
        self.tab_mut().target = None;
        self.notify(Notice::WorkspaceChanged);
        self.choose_layer();
        if self.focus != Pane::List {
            self.focus = Pane::Form;
        }
        self.library.relist(self.about().listing, self.open.tab);
    }

    fn choose_layer(&mut self) {
        self.map.layer = match self.about().map {
            MapUse::OwnLayer => Layer::Of(self.about().name),
            _ if self.tab().network().sessions.is_empty() => Layer::Igp,
            _ => Layer::Ibgp,
        };
    }

    fn change_tabs(&mut self, command: TabCommand) -> Result<()> {
        match command {
            TabCommand::Add(tab) => {
                let id = self.keep_tab(*tab);
                self.library.add_tab(id, &self.shared.tabs[id]);
                self.open_tab(id)?;
                self.library.point_at(id);
            }
            TabCommand::Keep(tab) => _ = self.keep_tab(*tab),
            TabCommand::Switch(id) => self.switch_to(id),
            TabCommand::Open(id) => self.open_tab(id)?,
            TabCommand::Reload => {
                self.tab_mut().reload()?;
                self.follow_document(self.open.tab);
                self.notify(Notice::TabChanged);
                self.status =
                    format!("The file has changed, and was read again: {} undoes that.", self.key(Action::Undo)).into();
            }
            TabCommand::Draft(draft) => self.tab_mut().draft = draft,
            TabCommand::Saved(path) => {
                self.tab_mut().mark_saved(&path);
                self.library.note_saved(self.open.tab, &self.shared.tabs[self.open.tab], &path);
            }
        }
        Ok(())
    }

    pub(super) fn keep_tab(&mut self, tab: Tab) -> TabId {
        self.map.add_tab(&tab);
        self.shared.tabs.push(tab);
        self.shared.tabs.len() - 1
    }

    pub(super) fn switch_to(&mut self, tab: TabId) {
        if self.open.tab != tab {
            self.open.tab = tab;
            // Such a row was in a view that may no longer be the one shown.
            self.tab_mut().target.take_if(|target| matches!(target, Target::Own(_)));
            self.notify(Notice::TabChanged);
            self.choose_layer();
        }
    }

    /// Goes to where work on a tab begins: a lesson starts to play, and a file's notes are told once.
    fn open_tab(&mut self, tab: TabId) -> Result<()> {
        self.switch_to(tab);
        let first_time = !self.tab().opened;
        self.tab_mut().opened = true;
        let document = self.tab().document();
        let is_lesson = !document.captions().is_empty();
        let workspace = match self.about() {
            _ if is_lesson && first_time => lessons::workspace_for(document, 0)?,
            _ if self.tab().is_script && first_time => SIMULATE,
            _ if document.sources.is_some() && first_time => ROUTES,
            about
                if about.name == DESIGN
                    && first_time
                    && !document.network.has_plain_igp()
                    && document.network.sessions.is_empty() =>
            {
                ROUTES
            }
            about if about.listing == Listing::AsGraphs => DESIGN,
            about => about.name,
        };
        let mut commands = vec![Command::GoTo(workspace), Command::Focus(Pane::Form)];
        if document.sources.is_some() && first_time {
            commands.extend([Command::Show(crate::tui::input::action::FINDINGS), Command::Focus(Pane::Sheet)]);
        }
        if matches!(self.tab().home, Home::Recovered(_)) {
            let [save, revert] = [Action::Save, Action::Revert].map(|action| self.key(action));
            commands.push(Command::Say(format!("This was recovered: {save} saves it, {revert} drops it.")));
        } else if first_time && !document.warnings.is_empty() {
            commands.push(Command::Say(format!("Note: {}", join(&document.warnings, "; "))));
        }
        if is_lesson && first_time {
            commands.push(Command::Hand(workspace, Request::Caption(0)));
        } else if self.tab().is_script && first_time {
            commands.push(Command::Hand(workspace, Request::Script));
        }
        self.carry_out(commands, self.open)
    }
}
