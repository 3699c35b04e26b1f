//! The five workspaces, and how the table pane gets its content from them.

mod compare;
mod design;
mod events;
mod forwarding;
mod internet;
mod playback;
mod rib;
mod simulate;
mod traffic;
mod traffic_views;

use std::sync::Arc;
use std::time::Instant;

pub use rib::Page;

use self::simulate::Start;
use super::action::Action;
use super::app::{App, Mode, Pane};
use super::jobs::finish;
use super::map::Layer;
use super::tab::{Made, Target};
use super::widget::form::Form;
use super::widget::sheet::{Content, Sheet};
use super::widget::tuner::{Choice, Tuner};
use crate::catalog::Algorithm;
use crate::control::{Control, Values};
use crate::error::Result;
use crate::model::{Document, FeedId, LinkId, RouterId};
use crate::report::{self, Report};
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

fn tuner_for(kind: &str, first: &str) -> Tuner {
    let choice = |algorithm: Algorithm| Choice {
        name: algorithm.name(),
        summary: algorithm.summary(),
        form: Form::new(&algorithm.parameters()),
    };
    Tuner::new(Algorithm::all().filter(|algorithm| algorithm.kind() == kind).map(choice), first)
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
                tuner_for("placement", "bgpsep-d"),
                tuner_for("protocol", "bgp"),
                tuner_for("traffic", "cspf"),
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

/// The views of the document itself, which several workspaces have.
fn document_view(document: Arc<Document>, view: View, add: String) -> Build {
    build(move || {
        let (network, none) = (&document.network, format!("None yet: {add} adds one."));
        match view {
            View::Routers => {
                Content::rows(report::topology::routers(network), network.nodes().map(Target::Router), none)
            }
            View::Links => Content::rows(report::topology::links(network), network.link_ids().map(Target::Link), none),
            View::Sessions => {
                Content::rows(report::design::sessions(network, &network.sessions), (0..).map(Target::Session), none)
            }
            View::Feeds => Content::rows(
                report::topology::feeds(network, &document.scenario.clone().unwrap_or_default()),
                (0..).map(FeedId::new).map(Target::Feed),
                format!("{none} Without any, each border router hears ten seeded prefixes."),
            ),
            _ => Content::Report(Report { warnings: document.warnings.clone(), ..report::topology::info(&document) }),
        }
    })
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
        (self.workspace, self.mode, self.desk.playing, self.tab_mut().target) = (workspace, Mode::Normal, None, None);
        self.choose_layer();
        if self.focus != Pane::List {
            self.focus = Pane::Form;
        }
        self.library.filter.clear();
        self.library.arrange(workspace, self.library.entries.iter().position(|entry| entry.tab == Some(self.current)));
    }

    pub fn views(&self) -> &'static [View] {
        use View as V;
        match self.workspace {
            Workspace::Design => {
                &[V::Details, V::Runs, V::Findings, V::Sessions, V::Separators, V::Routers, V::Links, V::Feeds]
            }
            Workspace::Simulate
                if self.tab().results.playback.as_ref().is_some_and(|playback| playback.timeline().is_none()) =>
            {
                &[V::Summary, V::Routes, V::Database, V::Episodes, V::Updates, V::Protocols]
            }
            Workspace::Simulate => &[
                V::Summary,
                V::LocRib,
                V::RibIn,
                V::RibOut,
                V::Fib,
                V::Why,
                V::Messages,
                V::Updates,
                V::Feeds,
                V::Modes,
                V::Lab,
            ],
            Workspace::Traffic => &[V::Summary, V::Links, V::Lsps, V::Demands, V::Routers, V::Failures, V::SideBySide],
            Workspace::Internet => {
                &[V::Summary, V::Charts, V::Histograms, V::Inflated, V::Ases, V::As, V::Pair, V::WhatIf]
            }
            Workspace::Compare => &[V::Summary, V::Table, V::Groups, V::Charts],
        }
    }

    pub fn view(&self) -> View {
        Some(self.desk.views[self.workspace as usize])
            .filter(|view| self.views().contains(view))
            .unwrap_or(self.views()[0])
    }

    pub fn set_view(&mut self, view: View) {
        self.show_view(self.workspace, view);
    }

    /// Sets the view that a workspace shows, without going there.
    fn show_view(&mut self, workspace: Workspace, view: View) {
        self.desk.views[workspace as usize] = view;
        (self.desk.crossing, self.tab_mut().target) = (None, None);
        self.revision += 1;
    }

    pub fn cycle_view(&mut self, forward: bool) {
        let views = self.views();
        let at = views.iter().position(|&view| view == self.view()).unwrap_or(0);
        self.set_view(views[(at + if forward { 1 } else { views.len() - 1 }) % views.len()]);
        self.focus_on(Pane::Sheet);
    }

    fn is_about_router(&self) -> bool {
        use View as V;
        matches!(self.view(), V::LocRib | V::RibIn | V::RibOut | V::Fib | V::Why | V::Routes | V::Database)
    }

    /// The router or link that the view is about.
    pub fn sheet_subject(&self) -> Option<String> {
        let network = self.tab().network();
        let crossing = self.crossed_link().map(|link| format!("across {}", network.link_name(link)));
        crossing.or_else(|| Some(network.name_of(self.tab().router.filter(|_| self.is_about_router())?).to_owned()))
    }

    pub fn sheet_is_stale(&self) -> bool {
        let results = &self.tab().results;
        let made_on = match (self.workspace, self.view()) {
            (_, View::Findings) => results.verification.as_ref().map(|made| &made.on),
            (_, View::Modes | View::Protocols) => results.modes.as_ref().map(|made| &made.on),
            (_, View::Lab) => results.lab.as_ref().map(|made| &made.on),
            (_, View::Failures) => results.failures.as_ref().map(|made| &made.on),
            (_, View::SideBySide) => results.side_by_side.as_ref().map(|made| &made.on),
            (Workspace::Traffic, View::Summary) => results.routed.as_ref().map(|made| &made.on),
            (Workspace::Simulate, view) if view != View::Feeds => {
                results.playback.as_ref().map(|playback| &playback.on)
            }
            (Workspace::Compare, _) => return self.comparison_is_stale(),
            _ => None,
        };
        made_on.is_some_and(|document| !self.tab().is_current(document))
    }

    fn stamp(&mut self) -> Stamp {
        let detail = match (self.workspace, self.view()) {
            (Workspace::Simulate, View::Summary | View::Feeds | View::Lab | View::Episodes) => String::new(),
            (Workspace::Simulate, _) => {
                let at = self
                    .tab()
                    .results
                    .playback
                    .as_ref()
                    .map(|playback| (playback.step, playback.prefix, playback.exit));
                format!("{at:?} {:?} {}", self.desk.rib_page, self.desk.sheet.filter)
            }
            (_, View::As | View::Pair) => ["as", "to"].map(|name| self.tuner().form().text(name).to_owned()).join(" "),
            _ => String::new(),
        };
        let router = self.tab().router.filter(|_| self.is_about_router());
        Stamp { place: (self.current, self.workspace, self.view()), revision: self.revision, router, detail }
    }

    /// Starts to build the sheet's content, if what it depends on has changed.
    pub fn refresh_sheet(&mut self) {
        let place = (self.current, self.workspace, self.view());
        if self.desk.wanted.as_ref().is_none_or(|old| old.place != place) {
            self.desk.sheet = Sheet::new(Content::note(""));
            if self.focus == Pane::Sheet {
                self.mode = Mode::Normal;
            }
        }
        let stamp = self.stamp();
        // While playing, a slow table is left to finish, or it would never be shown.
        let busy = self.desk.playing.is_some() && self.desk.building.is_some();
        if self.desk.wanted.as_ref().is_some_and(|old| *old == stamp || busy && old.place == place) {
            return;
        }
        self.desk.wanted = Some(stamp.clone());
        let make = match (self.workspace, self.view()) {
            (Workspace::Design, View::Runs | View::Findings | View::Separators) => self.design_view(),
            (Workspace::Design, view) | (_, view @ View::Feeds) => {
                document_view(self.document(), view, self.key(Action::Add))
            }
            (Workspace::Simulate, _) => self.simulation_view(),
            (Workspace::Traffic, _) => self.traffic_view(),
            (Workspace::Internet, _) => self.internet_view(),
            (Workspace::Compare, _) => self.comparison_view(),
        };
        let control = self.start_chore("building the table", move |control| {
            let content = crate::control::contain_panic(|| make(control));
            finish(move |app| {
                app.desk.sheet.show(content.unwrap_or_else(|error| Content::note(error.to_string())));
                (app.desk.shown, app.desk.building) = (Some(stamp), None);
                if app.focus == Pane::Sheet {
                    app.tab_mut().target = app.row_target();
                }
                Ok(String::new())
            })
        });
        if let Some(stale) = self.desk.building.replace(control) {
            stale.cancel();
        }
    }

    /// What the row at the cursor stands for, provided that the table is up to date.
    pub fn row_target(&self) -> Option<Target> {
        let place = (self.current, self.workspace, self.view());
        let current =
            self.desk.shown.as_ref().is_some_and(|shown| shown.place == place && shown.revision == self.revision);
        self.desk.sheet.target().filter(|_| {
            current && (!self.sheet_is_stale() || !self.workspace.has_map() || self.workspace == Workspace::Simulate)
        })
    }

    /// Selects in the other panes what the row at the cursor stands for.
    pub fn select_row(&mut self) {
        let target = self.row_target();
        match target {
            Some(Target::Router(router)) => self.select_router(router),
            Some(Target::Prefix(_) | Target::Destination(_)) => self.follow_row(target),
            _ => {}
        }
        self.tab_mut().target = target;
    }

    pub fn row_hint(&self) -> Option<(Action, &'static str)> {
        let label = match self.row_target()? {
            Target::Link(_) if self.workspace == Workspace::Traffic => "its LSPs",
            Target::Demand(_) => "its paths",
            Target::Router(_) | Target::Link(_) | Target::Session(_) | Target::Feed(_) => "edit",
            Target::Lsp(_) => return Some((Action::Remove, "tear down")),
            Target::Run(_) => "restore",
            Target::Finding(_) => "simulate it",
            Target::Prefix(_) => "why",
            Target::Step(_) => "go there",
            Target::As(_) | Target::Pair(..) | Target::Measured(_) => "open",
            Target::Flow(_) | Target::Separator(_) | Target::Destination(_) => return None,
        };
        Some((Action::Accept, label))
    }

    pub fn open_row(&mut self) -> Result<()> {
        self.select_row();
        match self.row_target() {
            Some(Target::Link(link)) if self.workspace == Workspace::Traffic => {
                self.set_view(View::Lsps);
                self.desk.crossing = Some(link);
            }
            Some(Target::Demand(at)) => return self.choose_path(at),
            Some(Target::Router(_) | Target::Link(_) | Target::Session(_) | Target::Feed(_)) => {
                return self.act_on_network(Action::Edit);
            }
            Some(Target::Run(at)) => return self.restore_run(at),
            Some(Target::Finding(at)) => return self.simulate_finding(at),
            Some(Target::Prefix(_)) => self.set_view(View::Why),
            Some(Target::Step(step)) => self.seek(step),
            Some(Target::As(index)) => self.explore_ases(index, None),
            Some(Target::Pair(from, to)) => self.explore_ases(from, Some(to)),
            Some(Target::Measured(at)) => return self.open_measured(at),
            _ => {}
        }
        Ok(())
    }

    /// Goes from the router on the map to its table.
    pub fn inspect_router(&mut self) {
        let table = [View::LocRib, View::Routes, View::Routers].into_iter().find(|view| self.views().contains(view));
        if let Some(view) = table.filter(|_| !self.is_about_router()) {
            self.set_view(view);
        }
        self.focus = Pane::Sheet;
        self.settle(Some(Instant::now() + std::time::Duration::from_millis(10)));
        if let Some(router) = self.tab().router {
            self.desk.sheet.point_at(Target::Router(router));
        }
    }

    pub fn workspace_hints(&self) -> &'static [(Action, &'static str)] {
        use Action as A;
        let results = &self.tab().results;
        match self.workspace {
            _ if self.focus == Pane::Map && self.workspace != Workspace::Simulate => &[],
            Workspace::Design if self.view() == View::Findings && self.focus == Pane::Sheet => {
                &[(A::Mend, "mend"), (A::Verify, "verify")]
            }
            Workspace::Design if !results.runs.is_empty() => &[(A::Simulate, "simulate"), (A::Save, "save")],
            Workspace::Simulate if results.playback.is_some() => &[
                (A::Step, "step"),
                (A::StepBack, "back"),
                (A::ToEnd, "end"),
                (A::FindRouter, "router"),
                (A::Play, "play"),
                (A::FailLink, "fail a link"),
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
            Workspace::Simulate => self.simulate(Start::Beginning),
            Workspace::Traffic => self.route_traffic(),
            Workspace::Internet => self.analyse(),
            Workspace::Compare => self.compare(),
        }
    }

    /// Says how to get a first result.
    fn invitation(&self, what: &str) -> String {
        format!("{} Press {} to {what}.", self.workspace.purpose(), self.key(Action::Run))
    }
}
