//! What a part may read.

use std::sync::Arc;

use crate::error::{Result, bad};
use crate::model::{Document, Network, RouterId};
use crate::tui::documents::{Tab, TabId, Target};
use crate::tui::input::action::Action;
use crate::tui::input::keymap::Keymap;
use crate::tui::widget::sheet::Order;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Pane {
    #[default]
    List,
    Form,
    Map,
    Sheet,
    Jobs,
}

/// What the list pane offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Networks,
    /// The same, with the lessons on top.
    Lessons,
    AsGraphs,
}

/// Which part of a table to build, where the whole would take too long. The numbers are those of [`Target::Own`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Page {
    From(usize),
    Before(usize),
    /// A page that has this one, with the cursor on it.
    Around(usize),
    All,
}

impl Default for Page {
    fn default() -> Self {
        Self::From(0)
    }
}

/// What the user has before them, as far as it concerns the part that is asked.
#[derive(Debug, Clone, Default)]
pub struct Sight {
    /// For the result of a job, the tab that the job was started on.
    pub tab: TabId,
    /// That tab is on the screen, and so is the workspace.
    pub is_open: bool,
    pub focus: Pane,
    pub has_dialog: bool,
    /// The name of the view that the workspace shows.
    pub view: &'static str,
    /// What the row at the table's cursor stands for, provided that the table is up to date.
    pub row: Option<Target>,
    pub page: Page,
    pub filter: String,
    pub order: Option<Order>,
}

pub struct Context<'a> {
    pub tabs: &'a [Tab],
    pub keymap: &'a Keymap,
    pub sight: Sight,
}

impl<'a> Context<'a> {
    pub fn tab(&self) -> &'a Tab {
        &self.tabs[self.sight.tab]
    }

    /// A snapshot, for a job or a dialog to keep.
    pub fn document(&self) -> Arc<Document> {
        self.tab().document().clone()
    }

    pub fn network(&self) -> &'a Network {
        self.tab().network()
    }

    /// The selected router.
    pub fn router(&self) -> Result<RouterId> {
        let hint = || format!("press {} to add one", self.key(Action::Add));
        self.tab().router.ok_or_else(|| bad!("this network has no router yet").hint(hint()))
    }

    /// How the user reaches an action.
    pub fn key(&self, action: Action) -> String {
        self.keymap.hint(action)
    }

    /// Ids that were taken from `before` are good only while it is the tab's document.
    pub fn require_unchanged(&self, before: &Arc<Document>) -> Result<()> {
        let hint = || format!("press {} and begin again", self.key(Action::Back));
        if self.tab().is_current(before) { Ok(()) } else { Err(bad!("the network has changed meanwhile").hint(hint())) }
    }
}
