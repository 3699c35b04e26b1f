//! The five workspaces and their state.

mod compare;
mod design;
mod events;
mod forwarding;
mod internet;
mod playback;
mod rib;
mod rows;
mod simulate;
mod simulate_views;
mod traffic;
mod traffic_views;
mod views;

use std::sync::Arc;
use std::time::Instant;

pub use rib::Page;
pub use simulate::Start;

use super::action::Action;
use super::app::{App, Mode, Pane};
use super::map::Layer;
use super::tab::Made;
use super::widget::form::Form;
use super::widget::sheet::{Content, Sheet};
use super::widget::tuner::{Choice, Tuner};
use crate::catalog::Algorithm;
use crate::catalog::Category;
use crate::control::{Control, Values};
use crate::error::Result;
use crate::model::{LinkId, RouterId};
use crate::report::Report;
use crate::text::keywords;

keywords! {
    /// A question that the explorer answers, with its form and its views.
    pub enum Workspace { Design = "Design", Simulate = "Simulate", Traffic = "Traffic", Internet = "Internet", Compare = "Compare", }
}

keywords! {
    /// What the table pane can show.
    pub enum View {
        Details = "Details", Runs = "Runs", Findings = "Findings", Sessions = "Sessions", Separators = "Separators",
        Routers = "Routers", Links = "Links", Feeds = "Feeds", Summary = "Summary", LocRib = "Loc-RIB", RibIn = "Adj-RIB-In",
        RibOut = "Adj-RIB-Out", Fib = "FIB", Why = "Why", Messages = "Messages", Updates = "Updates", Modes = "Modes", Lab = "Lab",
        Routes = "Routes", Database = "Database", Episodes = "Episodes", Protocols = "Protocols", Lsps = "LSPs",
        Demands = "Demands", Failures = "Failures", SideBySide = "Compared", Charts = "Charts", Histograms = "Histograms",
        Inflated = "Inflated", Ases = "ASes", As = "AS", Pair = "Pair", WhatIf = "What-if", Table = "Table", Groups = "Groups",
    }
}

impl Workspace {
    pub fn has_map(self) -> bool {
        !matches!(self, Self::Internet | Self::Compare)
    }

    pub fn purpose(self) -> &'static str {
        match self {
            Self::Design => "Design places route reflectors and checks that the design is safe.",
            Self::Simulate => "Simulate plays BGP or an interior protocol, message by message.",
            Self::Traffic => "Traffic routes demands over the links' capacities.",
            Self::Internet => "Internet measures how much longer policy makes the paths between ASes.",
            Self::Compare => "Compare sets placement algorithms side by side, and opens the results of sweeps.",
        }
    }
}

/// What has been computed on one tab.
#[derive(Debug, Default)]
pub struct Results {
    /// The newest first.
    runs: Vec<Arc<design::Run>>,
    verification: Option<Made<crate::verify::Verification>>,
    /// Simulate plays this in place of the document, until the user leaves it.
    counterexample: Option<Made<crate::model::Document>>,
    pub playback: Option<playback::Playback>,
    modes: Option<Made<Report>>,
    lab: Option<Made<crate::live::lab::Observed>>,
    routed: Option<Made<traffic::Routed>>,
    failures: Option<Made<Vec<crate::te::FailureImpact>>>,
    side_by_side: Option<Made<Report>>,
}

/// Everything that a view's content depends on.
#[derive(Debug, Clone, PartialEq)]
struct Stamp {
    place: (usize, Workspace, View),
    revision: u64,
    router: Option<RouterId>,
    detail: String,
}

/// The workspaces' state that belongs to no one tab.
pub struct Desk {
    pub tuners: [Tuner; 5],
    views: [View; 5],
    pub sheet: Sheet,
    /// What the sheet shows or is being built for, and what it shows now.
    wanted: Option<Stamp>,
    shown: Option<Stamp>,
    pub building: Option<Control>,
    /// The preview that is being loaded.
    pub loading: Option<Control>,
    /// The seek that is being replayed.
    replaying: Option<Control>,
    pub rib_page: Page,
    /// While playing, when the last step was taken.
    pub playing: Option<Instant>,
    steps_per_second: f64,
    /// The LSP that is being built by hand.
    pub explicit: Option<Vec<crate::model::ArcId>>,
    /// The LSPs view shows only those that cross this link.
    crossing: Option<LinkId>,
    thresholds: [f64; 2],
    pub internet: Option<internet::Internet>,
    comparison: Option<compare::Comparison>,
}

/// Makes a view's content, on another thread.
type Build = Box<dyn FnOnce(&Control) -> Result<Content> + Send>;

fn build(make: impl FnOnce() -> Content + Send + 'static) -> Build {
    Box::new(|_| Ok(make()))
}

fn note(text: String) -> Build {
    build(|| Content::note(text))
}

fn tuner_for(category: Category, first: &str) -> Tuner {
    let choice = |algorithm: Algorithm| Choice {
        name: algorithm.name(),
        summary: algorithm.summary(),
        form: Form::new(&algorithm.parameters()),
    };
    Tuner::new(Algorithm::all().filter(|algorithm| algorithm.category() == category).map(choice), first)
}

impl Desk {
    /// Cancels the seek that is under way, whose result would now be out of date.
    fn replay_by(&mut self, next: Option<Control>) {
        if let Some(stale) = std::mem::replace(&mut self.replaying, next) {
            stale.cancel();
        }
    }

    pub fn new() -> Self {
        Self {
            tuners: [
                tuner_for(Category::Placement, "bgpsep-d"),
                tuner_for(Category::Protocol, "bgp"),
                tuner_for(Category::Traffic, "cspf"),
                internet::tuner(),
                compare::tuner(),
            ],
            views: [View::Details, View::Summary, View::Summary, View::Summary, View::Summary],
            sheet: Sheet::new(Content::note("")),
            wanted: None,
            shown: None,
            building: None,
            loading: None,
            replaying: None,
            rib_page: Page::default(),
            playing: None,
            steps_per_second: 4.0,
            explicit: None,
            crossing: None,
            thresholds: [0.5, 0.8],
            internet: None,
            comparison: None,
        }
    }
}

impl App {
    pub fn choose_layer(&mut self) {
        self.layer = match self.workspace {
            Workspace::Simulate => Layer::Forwarding,
            Workspace::Traffic => Layer::Utilisation,
            _ if self.tab().network().sessions.is_empty() => Layer::Igp,
            _ => Layer::Ibgp,
        };
    }

    pub fn go_to(&mut self, workspace: Workspace) {
        if self.workspace == workspace {
            return;
        }
        self.tuner().typing = None;
        if self.tab_mut().results.counterexample.take().is_some() {
            self.adopt_scenario();
        }
        (self.workspace, self.mode, self.desk.playing, self.tab_mut().target) = (workspace, Mode::Normal, None, None);
        self.choose_layer();
        if self.focus != Pane::List {
            self.focus = Pane::Form;
        }
        self.library.filter.clear();
        self.library.arrange(workspace, self.library.entries.iter().position(|entry| entry.tab == Some(self.current)));
    }

    pub fn workspace_hints(&self) -> &'static [(Action, &'static str)] {
        use Action as A;
        let results = &self.tab().results;
        match self.workspace {
            _ if self.focus == Pane::Map && self.workspace != Workspace::Simulate => &[],
            Workspace::Design if self.view() == View::Findings && self.focus == Pane::Sheet => {
                let hints = &[(A::Mend, "mend"), (A::Verify, "verify")];
                &hints[usize::from(self.row_target().is_none())..]
            }
            Workspace::Design if !results.runs.is_empty() => &[(A::Simulate, "simulate"), (A::Save, "save")],
            Workspace::Simulate if results.playback.is_some() => &[
                (A::Step, "step"),
                (A::StepBack, "back"),
                (A::ToEnd, "end"),
                (A::FindRouter, "router"),
                (A::Play, "play"),
                (A::FailLink, "fail a link"),
                (A::CompareModes, "compare"),
            ],
            Workspace::Traffic if results.routed.is_some() => &[(A::Commit, "keep"), (A::WorstFailures, "failures")],
            Workspace::Compare if self.desk.comparison.is_some() => &[(A::Group, "group"), (A::Measure, "measure")],
            _ => &[],
        }
    }

    /// The chosen algorithm's name and values in a workspace's form.
    fn settings(&mut self, workspace: Workspace) -> Result<(&'static str, Values)> {
        let (document, tuner) = (self.document(), &mut self.desk.tuners[workspace as usize]);
        Ok((tuner.name(), tuner.form().values(&document.network)?))
    }

    pub fn run(&mut self) -> Result<()> {
        if self.workspace != Workspace::Internet {
            self.router()?;
            self.tab_mut().opened = true;
        }
        if self.focus == Pane::List {
            self.focus = Pane::Form;
        }
        self.tuner().expects_digits = false;
        match self.workspace {
            Workspace::Design => self.place(),
            Workspace::Simulate => {
                // Run again with other settings, a scenario resumes at the event that was being watched.
                let current = self.playback().ok().filter(|playback| self.tab().is_current(&playback.on));
                self.simulate(Start::Stage(current.map_or(0, playback::Playback::stage)))
            }
            Workspace::Traffic => self.route_traffic(),
            Workspace::Internet => self.analyse(),
            Workspace::Compare => self.compare(),
        }
    }

    /// Goes from the form to a result that has come, unless the user is among the form's fields or somewhere else.
    fn draw_attention(&mut self, tab: usize, workspace: Workspace) {
        let waiting =
            (self.current, self.workspace, self.focus) == (tab, workspace, Pane::Form) && self.overlay.is_none();
        if waiting && self.tuner().spot != super::widget::tuner::Spot::Field {
            self.focus_on(Pane::Sheet);
        }
    }

    /// Says how to get a first result.
    fn invitation(&self, what: &str) -> String {
        format!("{} Press {} to {what}.", self.workspace.purpose(), self.key(Action::Run))
    }
}
