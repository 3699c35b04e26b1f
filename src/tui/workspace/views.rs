//! Which view the table pane shows, and keeping its content up to date.

use std::sync::Arc;

use super::{Build, Stamp, View, Workspace, build};
use crate::model::{Document, FeedId};
use crate::report::{self, Report};
use crate::tui::action::Action;
use crate::tui::app::{App, Mode, Pane};
use crate::tui::jobs::finish;
use crate::tui::tab::Target;
use crate::tui::widget::sheet::{Content, Sheet};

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
    pub(super) fn show_view(&mut self, workspace: Workspace, view: View) {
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

    pub(super) fn is_about_router(&self) -> bool {
        use View as V;
        matches!(self.view(), V::LocRib | V::RibIn | V::RibOut | V::Fib | V::Why | V::Routes | V::Database)
    }

    /// The router or link that the view is about.
    pub fn sheet_subject(&self) -> Option<String> {
        let network = self.tab().network();
        if self.view() == View::Failures && !network.lsps.is_empty() {
            return Some(format!("on top of {}", crate::text::count(network.lsps.len(), "LSP")));
        }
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
                let at = self.tab().results.playback.as_ref().map(|playback| {
                    (playback.step, (self.view() == View::Why).then_some((playback.prefix, playback.exit)))
                });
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
                if let Some(router) =
                    app.tab().router.filter(|_| app.desk.shown.as_ref().is_none_or(|old| old.place != place))
                {
                    app.desk.sheet.point_at(Target::Router(router));
                }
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
}
