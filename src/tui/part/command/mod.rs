//! What a part may ask for. The shell carries commands out in order, and stops at the first that fails.

mod dialog;
mod edit;
mod job;

use std::any::{Any, TypeId};
use std::path::PathBuf;

pub use self::dialog::{Dialog, Question};
pub use self::edit::{Edit, Record};
pub use self::job::Job;
use super::context::{Context, Page, Pane};
use crate::control::Values;
use crate::error::{Error, Result};
use crate::live::lab::RealRun;
use crate::model::{AsGraph, Document, RouterId};
use crate::tui::documents::{Draft, Tab, TabId, Target};
use crate::tui::input::action::Action;

pub type Commands = Vec<Command>;

pub enum Command {
    Edit(Edit),
    Start(Job),
    Ask(Dialog),
    /// One line for the user, until the next key. What a listed job's reply says last is that job's summary.
    Say(String),
    /// The same, for bad news.
    Warn(String),
    /// Goes on once the commands before it are done, with the context that they leave.
    Then(Reply),
    /// Does what the action's key would.
    Act(Action),
    /// Selects a router in every pane, and brings it into sight.
    Select(RouterId),
    /// Sets the view that the workspace shows, without going to the workspace.
    Show(&'static str),
    /// Puts the table's cursor on this row, once the table has been built.
    Point(Target),
    Turn(Page),
    /// Builds the table again.
    Refresh,
    Focus(Pane),
    /// Goes from the form to a result that has come, unless the user is among the form's fields or somewhere else.
    DrawAttention,
    Layer(Layer),
    /// Goes to the workspace of this name.
    GoTo(&'static str),
    /// Gives something to the workspace of this name.
    Hand(&'static str, Request),
    Tab(TabCommand),
    Terminal(Terminal),
}

impl Command {
    pub fn say(text: impl Into<String>) -> Self {
        Self::Say(text.into())
    }

    pub fn warn_if(is_bad_news: bool, text: impl Into<String>) -> Self {
        if is_bad_news { Self::Warn(text.into()) } else { Self::Say(text.into()) }
    }

    /// Opens a tab that came from no file.
    pub fn add_tab(tab: Tab) -> Self {
        Self::Tab(TabCommand::Add(Box::new(tab)))
    }
}

/// What the map draws between the routers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Igp,
    Ibgp,
    /// That of the workspace of this name.
    Of(&'static str),
}

/// What one part can give to a workspace.
pub enum Request {
    /// Play this in place of the document, and look at this router.
    Counterexample(Box<Document>, RouterId),
    /// Show what this caption of the document is about.
    Caption(usize),
    /// The document has been given another scenario.
    Scenario,
    /// The document is a C-BGP script that has just been opened.
    Script,
    AsGraphFile(PathBuf),
    AsGraph(Box<AsGraph>),
    /// The last edit has added this stage to the scenario.
    EventAdded(usize),
    /// The document was last simulated with these settings of BGP over its own, and watched in this stage.
    Watched {
        settings: Vec<(String, String)>,
        stage: usize,
    },
    /// This algorithm has just made a design, with these values.
    Placed(&'static str, Values),
    /// A folder in which a run of the lab is kept.
    KeptRun(PathBuf),
    /// The document is that of this run.
    RealRun(Box<RealRun>),
    /// A folder of results.
    Sweep(PathBuf),
    /// A sweep's plan: a file, or a built-in name.
    Plan(PathBuf),
}

pub enum TabCommand {
    /// Lists and opens it.
    Add(Box<Tab>),
    /// Gives it the next id, and no more.
    Keep(Box<Tab>),
    Switch(TabId),
    /// Switches to it, and starts work on it.
    Open(TabId),
    /// Reads its file again.
    Reload,
    /// Keeps or forgets a text that the user has edited, but which is not yet the document.
    Draft(Option<Draft>),
    /// The document has been written here.
    Saved(PathBuf),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Terminal {
    Quit,
    Suspend,
    Redraw,
    Mouse(bool),
    Copy(String),
    /// Lends the terminal to the user's editor.
    Edit(Text),
}

/// What the user's editor is opened on.
#[derive(Debug, PartialEq, Eq)]
pub enum Text {
    Fresh {
        name: String,
        content: String,
    },
    /// One that could not be taken back, and the line that is at fault.
    Draft(PathBuf, Option<usize>),
}

type Apply = Box<dyn FnOnce(&mut dyn Any, &Context<'_>) -> Result<Commands> + Send>;

/// How the end of a job or a dialog gets back to the part that asked for it. It can change that part and nothing else.
pub struct Reply {
    addressee: TypeId,
    apply: Apply,
}

impl Reply {
    pub fn to<P: Any>(apply: impl FnOnce(&mut P, &Context<'_>) -> Result<Commands> + Send + 'static) -> Self {
        let astray = || Error::system(format!("internal error: a reply did not reach {}", std::any::type_name::<P>()));
        Self {
            addressee: TypeId::of::<P>(),
            apply: Box::new(move |part, context| apply(part.downcast_mut().ok_or_else(astray)?, context)),
        }
    }

    /// For a part that has no state.
    pub fn plain(apply: impl FnOnce(&Context<'_>) -> Result<Commands> + Send + 'static) -> Self {
        Self::to(|(): &mut (), context| apply(context))
    }

    pub fn saying(text: impl Into<String>) -> Self {
        let text = text.into();
        Self::plain(|_| Ok(vec![Command::Say(text)]))
    }

    pub fn is_for(&self, part: &dyn Any) -> bool {
        part.type_id() == self.addressee
    }

    /// Applies it to the one of `parts` that it is for.
    pub fn deliver<const N: usize>(self, parts: [&mut dyn Any; N], context: &Context<'_>) -> Result<Commands> {
        match parts.into_iter().find(|part| self.is_for(&**part)) {
            Some(part) => (self.apply)(part, context),
            None => (self.apply)(&mut (), context),
        }
    }
}
