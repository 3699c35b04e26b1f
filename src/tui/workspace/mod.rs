//! A workspace is a question that the explorer answers: a form, the results of running it, and views of those.

mod changes;
mod compare;
mod design;
mod internet;
#[cfg(test)]
mod rig;
mod routes;
mod shared;
mod simulate;
mod traffic;

use std::any::Any;
use std::time::Duration;

use super::documents::Target;
use super::input::action::{Action, Hint};
use super::part::{Commands, Context, Listing, Request, View};
use super::widget::scene::Scene;
use super::widget::timeline::TimelineBar;
use super::widget::tuner::Tuner;
use crate::error::Result;
use crate::lesson::Mark;
use crate::report;

/// In the order of the bar above the panes. The explorer starts in the first.
pub fn all() -> Vec<Box<dyn Workspace>> {
    vec![
        Box::new(design::Design::new()),
        Box::new(simulate::Simulate::new()),
        Box::new(traffic::Traffic::new()),
        Box::new(internet::Internet::new()),
        Box::new(compare::Compare::new()),
        Box::new(changes::WhatChanged::new()),
        Box::new(routes::Routes::new()),
    ]
}

/// What never changes about a workspace.
#[derive(Debug, Clone, Copy)]
pub struct About {
    pub name: &'static str,
    /// One sentence.
    pub purpose: &'static str,
    pub listing: Listing,
    pub map: MapUse,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MapUse {
    None,
    /// It shows the document's links and sessions.
    Document,
    /// It has a layer of its own: [`Workspace::scene`].
    OwnLayer,
}

impl About {
    /// Says how to get a first result.
    fn invitation(&self, what: &str, context: &Context<'_>) -> String {
        format!("{} Press {} to {what}.", self.purpose, context.key(Action::Run))
    }
}

/// What the shell tells every workspace.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notice {
    TabChanged,
    WorkspaceChanged,
    ViewChanged,
    /// By an edit, or by undoing one.
    DocumentChanged,
    /// The user has backed out of what is playing.
    Pause,
}

/// What a row that stands for a run has to tell.
#[derive(Debug)]
pub struct RunRecord {
    pub title: &'static str,
    pub summary: String,
    pub command: String,
}

/// How far the user has come in a lesson.
#[derive(Debug, Clone, Copy)]
pub enum Progress<'a> {
    /// The run in sight is none that a caption is about, or has not reached the first.
    Astray,
    At(&'a Mark),
    /// The cursor has gone on from this one's step.
    Past(&'a Mark),
}

/// What a workspace works on.
#[derive(Debug)]
pub struct Subject {
    pub name: String,
    pub is_unsaved: bool,
    pub size: String,
}

/// Only the first four methods are needed.
#[expect(unused_variables, reason = "the defaults ignore their arguments, whose names document them")]
pub trait Workspace: Any {
    fn about(&self) -> About;

    /// What the form pane shows.
    fn tuner(&mut self) -> &mut Tuner;

    /// Runs the form's algorithm.
    fn run(&mut self, context: &Context<'_>) -> Result<Commands>;

    /// What the table pane can show just now. Never empty.
    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>>;

    /// Does one of its own actions.
    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        Ok(Vec::new())
    }

    /// The actions that are most worth knowing just now.
    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        &[]
    }

    fn subject(&self, context: &Context<'_>) -> Option<Subject> {
        let (network, is_unsaved) = (context.network(), context.tab().is_unsaved());
        Some(Subject { name: network.name.clone(), is_unsaved, size: report::topology::size(network) })
    }

    /// The cursor has come to a row of its own.
    fn point_at(&mut self, row: usize, context: &Context<'_>) {}

    /// Enter was pressed on a row of a view that is [`View::opening`].
    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        Ok(Vec::new())
    }

    fn run_in_row(&self, row: usize, context: &Context<'_>) -> Option<RunRecord> {
        None
    }

    /// Its layer of the map.
    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        None
    }

    /// Draws what the row at the cursor stands for, on whichever layer is shown.
    fn highlight(&self, scene: &mut Scene, row: Target, context: &Context<'_>) {}

    /// The sessions that are down at the moment that it shows, each by its ends.
    fn sessions_down(&self, context: &Context<'_>) -> Vec<[crate::model::RouterId; 2]> {
        Vec::new()
    }

    /// The bar below the panes, where it has a run to move about in.
    fn timeline(&self, context: &Context<'_>) -> Option<TimelineBar> {
        None
    }

    /// `None` if it plays no lessons.
    fn progress(&self, context: &Context<'_>) -> Option<Progress<'_>> {
        None
    }

    /// Whether a run needs the open network to have a router.
    fn needs_network(&self) -> bool {
        self.about().listing != Listing::AsGraphs
    }

    /// The bar was clicked, so far along it from 0 to 1.
    fn seek_share(&mut self, share: f64, context: &Context<'_>) -> Commands {
        Vec::new()
    }

    /// Takes the steps that are due, and says how soon the next is.
    fn play_on(&mut self, context: &Context<'_>) -> (Commands, Option<Duration>) {
        (Vec::new(), None)
    }

    fn is_playing(&self) -> bool {
        false
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        Ok(Vec::new())
    }

    fn notice(&mut self, notice: Notice, context: &Context<'_>) -> Commands {
        Vec::new()
    }
}
