//! Moving between the panes and inside them, and keeping the others in step with the cursor.

use std::time::{Duration, Instant};

use super::{App, Mode};
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Pane};
use crate::tui::widget::line::Line;
use crate::tui::workspace::Notice;

/// How long going to a router's row waits for its table.
const TABLE_PATIENCE: Duration = Duration::from_millis(10);

impl App {
    pub(super) fn cycle_pane(&mut self, forward: bool) {
        let panes = self.panes.in_turn(self.focus, self.has_map());
        let at = panes.iter().position(|&pane| pane == self.focus).unwrap_or(0);
        self.focus = panes[cycled(at, panes.len(), forward)];
        if self.focus == Pane::Sheet {
            self.select_row();
        }
    }

    pub(super) fn hide_pane(&mut self) {
        if self.panes.in_turn(self.focus, self.has_map()).len() == 1 {
            self.status = "This is the last pane.".to_owned().into();
        } else if self.panes.toggle_hidden(self.focus) {
            self.cycle_pane(true);
            self.status = format!("The pane is hidden: {} brings it back.", self.key(Action::ResetPanes)).into();
        }
    }

    pub(super) fn cycle_view(&mut self, forward: bool) {
        let next = {
            let context = self.context();
            let views = self.workspace().views(&context);
            views[cycled(self.table.position(self.about().name, &views), views.len(), forward)].name
        };
        self.show_view(next, self.open.workspace);
        self.focus_on(Pane::Sheet);
    }

    pub(super) fn next_topology(&mut self) {
        let (tabs, current) = (&self.shared.tabs, self.open.tab);
        match (current + 1..tabs.len()).chain(0..current).find(|&id| tabs[id].opened) {
            Some(next) => {
                self.switch_to(next);
                self.library.point_at(next);
            }
            None => self.status = "No other topology is open.".to_owned().into(),
        }
    }

    pub(super) fn go(&mut self, action: Action) {
        match self.focus {
            Pane::List => self.library.go(action),
            Pane::Jobs => self.jobs.go(action),
            Pane::Sheet => self.table.go(action),
            Pane::Form => {
                self.in_workspace(self.open, |workspace, context| workspace.tuner().go(action, context.network()));
            }
            Pane::Map => {
                if let Some(router) = self.map.router_toward(action, &self.shared.context(self.sight())) {
                    self.select_router(router, self.open);
                }
            }
        }
        self.follow_cursor();
    }

    /// Shows in every pane what the focused one has at its cursor.
    pub(super) fn follow_cursor(&mut self) {
        match self.focus {
            Pane::List => {
                let commands = self.library.preview(&self.shared.context(self.sight()));
                self.obey(Ok(commands));
            }
            Pane::Sheet => self.select_row(),
            Pane::Form | Pane::Map | Pane::Jobs => {}
        }
    }

    pub(super) fn select_row(&mut self) {
        let row = self.sight().row;
        match row {
            Some(Target::Router(router)) => self.select_router(router, self.open),
            Some(Target::Record(place)) => {
                if let Some(router) = place.router {
                    self.select_router(router, self.open);
                }
            }
            Some(Target::Own(own)) => {
                self.table.hold_page();
                self.in_workspace(self.open, |workspace, context| workspace.point_at(own, context));
            }
            _ => {}
        }
        self.tab_mut().target = row;
    }

    /// The view to go to for a router, unless the one shown is about the router already.
    fn view_for_router(&self) -> Option<&'static str> {
        let context = self.context();
        let views = self.workspace().views(&context);
        if views[self.table.position(self.about().name, &views)].is_about_router {
            return None;
        }
        let about_router = views.iter().find(|view| view.is_about_router);
        about_router.or(views.iter().find(|view| view.name == "Routers")).map(|view| view.name)
    }

    /// Goes from the router on the map to its table.
    pub(super) fn inspect_router(&mut self) {
        if let Some(view) = self.view_for_router() {
            self.show_view(view, self.open.workspace);
        }
        self.focus = Pane::Sheet;
        self.settle(Some(Instant::now() + TABLE_PATIENCE));
        if let Some(router) = self.tab().router {
            self.table.point_at(router);
        }
    }

    pub(super) fn back(&mut self) {
        if self.focus == Pane::Map && self.map.back_out(&self.shared.context(self.sight())) {
            return;
        }
        match self.focus {
            Pane::List if !self.library.filter().is_empty() => self.set_filter(String::new()),
            Pane::Sheet if !self.table.filter().is_empty() => self.set_filter(String::new()),
            _ if self.panes.maximised => self.panes.maximised = false,
            _ if self.workspace().is_playing() => self.notify(Notice::Pause),
            Pane::List | Pane::Form => self.focus = Pane::List,
            Pane::Map | Pane::Sheet | Pane::Jobs => {
                self.focus = Pane::Form;
                self.tab_mut().target = None;
            }
        }
    }

    pub(super) fn start_filter(&mut self) -> Commands {
        let (pane, text) = match self.focus {
            Pane::Map => return vec![Command::Act(Action::FindRouter)],
            Pane::Sheet => (Pane::Sheet, self.table.filter()),
            Pane::List | Pane::Form | Pane::Jobs => (Pane::List, self.library.filter()),
        };
        self.mode = Mode::Filtering(Line::suggesting(text));
        self.filtered_from = self.open.tab;
        self.focus = pane;
        Vec::new()
    }

    pub(super) fn set_filter(&mut self, text: String) {
        if self.focus == Pane::List {
            self.library.set_filter(text, self.open.tab);
            // The first letters may have matched something, which was shown meanwhile.
            if self.library.is_empty() {
                self.switch_to(self.filtered_from);
            }
        } else {
            self.table.set_filter(text);
        }
        self.follow_cursor();
    }

    pub(super) fn sort(&mut self) -> Commands {
        if let Some(dialog) = self.table.ask_for_order().filter(|_| self.focus != Pane::List) {
            return vec![dialog.into()];
        }
        self.library.toggle_order();
        Vec::new()
    }
}

/// The place after or before `at`, going round.
fn cycled(at: usize, length: usize, forward: bool) -> usize {
    (at + if forward { 1 } else { length - 1 }) % length
}
