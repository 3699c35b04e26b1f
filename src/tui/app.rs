//! The explorer's state.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use ratatui::layout::Rect;

use super::Options;
use super::action::Action;
use super::input::Hit;
use super::jobs::Jobs;
use super::keymap::Keymap;
use super::library::Library;
use super::map::Layer;
use super::overlay::Overlay;
use super::tab::{Home, Tab};
use super::widget::line::Line;
use super::widget::tuner::Tuner;
use super::workspace::{Desk, Workspace};
use crate::error::{Result, bad};
use crate::model::{Document, Network, RouterId};

/// What wakes the main loop.
#[derive(Debug)]
pub enum Message {
    Input(crossterm::event::Event),
    /// A job has ended.
    Wake,
    Suspend,
    /// The terminal has gone, or the process was told to end.
    End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pane {
    List,
    Form,
    Map,
    Sheet,
    Jobs,
}

/// What keys mean just now, when no overlay is open.
#[derive(Debug)]
pub enum Mode {
    Normal,
    /// Typing the focused pane's filter.
    Filtering(Line),
    /// The arrows move the router; true once they have.
    Moving(bool),
}

/// What the app asks of the terminal.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    Suspend,
    Redraw,
    Mouse(bool),
    Copy(String),
}

#[derive(Debug, Clone, Copy)]
pub struct Look {
    pub ascii: bool,
    pub colour: bool,
    pub mouse: bool,
}

pub struct App {
    pub keymap: Keymap,
    pub look: Look,
    pub workspace: Workspace,
    pub focus: Pane,
    pub maximised: bool,
    pub mode: Mode,
    pub overlay: Option<Overlay>,
    /// One line for the user, until the next key.
    pub status: String,
    pub library: Library,
    /// Tabs are never removed, so a job can name its tab by number.
    pub tabs: Vec<Tab>,
    pub current: usize,
    pub layer: Layer,
    pub desk: Desk,
    pub jobs: Jobs,
    /// Goes up whenever a table may have to be built again.
    pub revision: u64,
    pub requests: Vec<Request>,
    /// What was drawn where, for the mouse.
    pub hits: Vec<(Rect, Hit)>,
    pub dragged_from: Option<ratatui::layout::Position>,
}

impl App {
    pub fn new(options: &Options, keymap: Keymap, wake: Sender<Message>) -> Self {
        let mut app = Self {
            keymap,
            look: Look { ascii: options.ascii, colour: true, mouse: options.mouse },
            workspace: Workspace::Design,
            focus: Pane::List,
            maximised: false,
            mode: Mode::Normal,
            overlay: None,
            status: String::new(),
            library: Library::new(),
            tabs: vec![Tab::new(Document::new(Network::new("untitled")), Home::Nowhere)],
            current: 0,
            layer: Layer::Igp,
            desk: Desk::new(),
            jobs: Jobs::new(wake),
            revision: 0,
            requests: Vec::new(),
            hits: Vec::new(),
            dragged_from: None,
        };
        app.open_arguments(&options.paths);
        app
    }

    pub fn tab(&self) -> &Tab {
        &self.tabs[self.current]
    }

    pub fn tab_mut(&mut self) -> &mut Tab {
        &mut self.tabs[self.current]
    }

    pub fn document(&self) -> Arc<Document> {
        self.tab().document.clone()
    }

    pub fn tuner(&mut self) -> &mut Tuner {
        &mut self.desk.tuners[self.workspace as usize]
    }

    pub fn router(&self) -> Result<RouterId> {
        let hint = || format!("press {} to add one", self.key(Action::Add));
        self.tab().router.ok_or_else(|| bad!("this network has no router yet").hint(hint()))
    }

    pub fn key(&self, action: Action) -> String {
        self.keymap.hint(action)
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.status = text.into();
    }

    /// Shows the error, if it is one. What the user is typing is never pushed aside for it.
    pub fn report(&mut self, result: Result<()>) {
        match (result, &self.overlay) {
            (Ok(()), _) => {}
            (Err(error), None) => self.show_text("That did not work", error.to_string()),
            (Err(error), Some(_)) => self.say(error.to_string().replace('\n', "; ")),
        }
    }

    /// Changes a copy of the document, and keeps it as an edit that can be undone if all goes well.
    pub fn edit(&mut self, name: &str, change: impl FnOnce(&mut Document) -> Result<()>) -> Result<()> {
        let mut document = Document::clone(&self.tab().document);
        change(&mut document)?;
        self.tab_mut().commit(name, Arc::new(document));
        self.revision += 1;
        self.say(format!("Done: {name}. {} undoes it.", self.key(Action::Undo)));
        Ok(())
    }

    /// Brings the tables up to date with the state, as far as that is possible by `deadline`.
    pub fn settle(&mut self, deadline: Option<Instant>) {
        self.refresh_sheet();
        while self.collect_jobs(deadline) {
            self.refresh_sheet();
        }
    }

    pub fn panes(&self) -> &'static [Pane] {
        if self.workspace.has_map() {
            &[Pane::List, Pane::Form, Pane::Map, Pane::Sheet, Pane::Jobs]
        } else {
            &[Pane::List, Pane::Form, Pane::Sheet, Pane::Jobs]
        }
    }
}
