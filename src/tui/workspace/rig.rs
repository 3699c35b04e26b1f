//! Drives one workspace without the shell. Jobs run at once, and what concerns other parts is only recorded.

use super::{Notice, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::format;
use crate::text::join;
use crate::tui::documents::{Home, Tab};
use crate::tui::input::action::Action;
use crate::tui::input::keymap::Keymap;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Question, Reply, Request, Sight, View};
use crate::tui::widget::sheet::{Content, Sheet};

pub struct Rig<W> {
    pub workspace: W,
    pub tabs: Vec<Tab>,
    keymap: Keymap,
    pub sight: Sight,
    /// The last thing that it said.
    pub said: String,
    dialog: Option<Dialog>,
    /// The commands that only a shell could carry out.
    pub passed_on: Commands,
}

impl<W: Workspace> Rig<W> {
    /// With a built-in network in its one tab.
    pub fn new(workspace: W, network: &'static str) -> Self {
        let tab = Tab::new(format::load(network.as_ref()).unwrap(), Home::BuiltIn(network));
        let mut rig = Self {
            workspace,
            tabs: vec![tab],
            keymap: Keymap::load(None).unwrap(),
            sight: Sight { is_open: true, ..Sight::default() },
            said: String::new(),
            dialog: None,
            passed_on: Vec::new(),
        };
        rig.with(|workspace, context| Ok(workspace.notice(Notice::TabChanged, context))).unwrap();
        rig
    }

    pub fn context(&self) -> Context<'_> {
        Context { tabs: &self.tabs, keymap: &self.keymap, sight: self.sight.clone() }
    }

    /// Asks the workspace something, and holds its commands back.
    pub fn ask<T>(&mut self, ask: impl FnOnce(&mut W, &Context<'_>) -> T) -> T {
        ask(&mut self.workspace, &Context { tabs: &self.tabs, keymap: &self.keymap, sight: self.sight.clone() })
    }

    pub fn with(&mut self, ask: impl FnOnce(&mut W, &Context<'_>) -> Result<Commands>) -> Result<()> {
        let commands = self.ask(ask)?;
        self.carry_out(commands)
    }

    fn deliver(&mut self, reply: Reply) -> Result<()> {
        self.with(|workspace, context| reply.deliver([workspace], context))
    }

    pub fn carry_out(&mut self, commands: Commands) -> Result<()> {
        for command in commands {
            match command {
                Command::Edit(edit) => edit.apply(&mut self.tabs[self.sight.tab])?,
                Command::Start(job) => self.deliver((job.work)(&job.control)?)?,
                Command::Then(reply) => self.deliver(reply)?,
                Command::Ask(dialog) => self.dialog = Some(dialog),
                Command::Say(text) | Command::Warn(text) => self.said = text,
                Command::Show(view) => self.sight.view = view,
                Command::Select(router) => self.tabs[self.sight.tab].router = Some(router),
                other => self.passed_on.push(other),
            }
        }
        Ok(())
    }

    pub fn run(&mut self) {
        self.with(W::run).unwrap();
    }

    pub fn act(&mut self, action: Action) -> Result<()> {
        self.with(|workspace, context| workspace.act(action, context))
    }

    pub fn hand(&mut self, request: Request) {
        self.with(|workspace, context| workspace.receive(request, context)).unwrap();
    }

    /// An edit from elsewhere, which changes the ground under every result.
    pub fn fail_first_link(&mut self) {
        let edit = Edit::new("fail a link", |document| {
            document.network.links[0].down = true;
            Ok(())
        });
        edit.apply(&mut self.tabs[0]).unwrap();
    }

    /// Submits the open form, with these fields typed over.
    pub fn submit(&mut self, typed: &[(&str, &str)]) -> Result<()> {
        let Some(Question::Form { mut form, submit }) = self.dialog.take().map(|dialog| dialog.question) else {
            panic!("no form is open");
        };
        for (field, text) in typed {
            form.set(field, text);
        }
        let values = form.values(self.context().network())?;
        self.deliver(submit(values))
    }

    pub fn choose(&mut self, name: &str) {
        let Some(Question::Choice { items, choose, .. }) = self.dialog.take().map(|dialog| dialog.question) else {
            panic!("no choice is open");
        };
        self.deliver(choose(items.iter().position(|item| item.0 == name).unwrap())).unwrap();
    }

    fn with_view<T>(&self, name: &str, look: impl FnOnce(View<'_>) -> T) -> T {
        let context = self.context();
        let view = self.workspace.views(&context).into_iter().find(|view| view.name == name);
        look(view.unwrap_or_else(|| panic!("there is no view {name}")))
    }

    pub fn is_stale(&self, view: &str) -> bool {
        self.with_view(view, |view| view.is_stale)
    }

    fn content(&self, view: &str) -> Content {
        self.with_view(view, |view| (view.prepare)()(&Control::default()).unwrap())
    }

    /// A table as CSV, or a report's lines.
    pub fn text(&self, view: &str) -> String {
        match self.content(view) {
            Content::Rows(rows) => rows.table.csv(),
            Content::Report(report) => join(report.lines(200).into_iter().map(|line| line.0), "\n"),
        }
    }

    /// Enter on a row of a view.
    pub fn open_row(&mut self, view: &'static str, at: usize) -> Result<()> {
        let row = Sheet::new(self.content(view)).target_at(at).unwrap();
        self.sight.view = view;
        self.with(|workspace, context| workspace.open_row(row, context))
    }
}
