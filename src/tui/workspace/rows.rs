//! What the row at the table's cursor selects and opens.

use std::time::Instant;

use super::{View, Workspace};
use crate::error::Result;
use crate::tui::action::Action;
use crate::tui::app::{App, Pane};
use crate::tui::tab::Target;

impl App {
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
            Some(Target::Run(at)) => self.restore_run(at),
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
}
