//! What each action does to the state.

use super::action::Action;
use super::app::{App, Mode, Pane, Request};
use super::help;
use super::widget::line::Line;
use super::widget::sheet::Content;
use super::widget::tuner::Spot;
use super::workspace::Workspace;
use crate::error::{Result, bad};
use crate::text::some_of;

impl App {
    pub fn update(&mut self, action: Action) {
        if self.ends_mode(action) {
            return;
        }
        if let Some(workspace) = action.workspace() {
            self.go_to(workspace);
        }
        let done = self.apply(action);
        self.report(done);
    }

    /// Deals with an action that comes while typing or moving, and returns whether that used it up.
    fn ends_mode(&mut self, action: Action) -> bool {
        if let Some(before) = self.tuner().typing.take() {
            if let Some(field) = self.tuner().form().field().filter(|_| action == Action::Back) {
                field.line = Line::suggesting(&before);
            }
            self.revision += 1;
            return matches!(action, Action::Accept | Action::Back);
        }
        match (&self.mode, action) {
            (Mode::Normal, _) | (Mode::Filtering(_), Action::Up | Action::Down | Action::PageUp | Action::PageDown) => {
                false
            }
            (Mode::Moving(_), Action::Up | Action::Down | Action::Left | Action::Right) => {
                self.nudge_router(action);
                true
            }
            (mode, _) => {
                let opens = matches!(mode, Mode::Filtering(_)) && (self.focus == Pane::List || action == Action::Back);
                self.mode = Mode::Normal;
                matches!(action, Action::Accept | Action::Back) && !opens
            }
        }
    }

    fn apply(&mut self, action: Action) -> Result<()> {
        use Action as A;
        match action {
            A::Help => self.show("Keys", Content::Report(help::screen(&self.keymap, self.workspace))),
            A::Palette => self.palette("Commands", Action::ALL),
            A::Add => self.palette("Add", &[A::AddRouter, A::AddLink, A::AddSession, A::AddFeed, A::AddDemand]),
            A::Quit => self.quit(),
            A::NextPane | A::PreviousPane => {
                let panes = self.panes();
                let at = panes.iter().position(|&pane| pane == self.focus).unwrap_or(0);
                self.focus = panes[(at + if action == A::NextPane { 1 } else { panes.len() - 1 }) % panes.len()];
                if self.focus == Pane::Sheet {
                    self.select_row();
                }
            }
            A::NextView | A::PreviousView => self.cycle_view(action == A::NextView),
            A::Accept => return self.accept(),
            A::Back => self.back(),
            A::Filter => return self.start_filter(),
            A::Sort => self.sort(),
            A::Maximise => self.maximised = !self.maximised,
            A::Up | A::Down | A::Left | A::Right | A::PageUp | A::PageDown | A::First | A::Last => self.go(action),
            A::Design => self.go_to(Workspace::Design),
            A::Simulate => self.go_to(Workspace::Simulate),
            A::Traffic => self.go_to(Workspace::Traffic),
            A::Internet => self.go_to(Workspace::Internet),
            A::Compare => self.go_to(Workspace::Compare),
            A::Run => return self.run(),
            A::Cancel => self.cancel(),
            A::CommandLine => return self.show_job(),
            A::ToggleMouse => {
                self.look.mouse = !self.look.mouse;
                self.requests.push(Request::Mouse(self.look.mouse));
                self.say(if self.look.mouse { "The mouse is on." } else { "The mouse is left to the terminal." });
            }
            A::ToggleAscii => self.look.ascii = !self.look.ascii,
            A::Suspend => self.requests.push(Request::Suspend),
            A::Redraw => self.requests.push(Request::Redraw),
            A::Open => self.ask_to_open(),
            A::Save | A::SaveAs => return self.save(action == A::SaveAs),
            A::Revert => return self.revert(),
            A::NextTopology => self.next_topology(),
            A::NewTopology => self.new_topology(),
            A::Generate => self.generate(),
            A::Discover => self.discover(),
            A::ExportTable => self.export_table(),
            A::ExportMap => self.export_map(),
            A::ExportConfig => self.export_config(),
            A::Copy => self.copy(),
            _ => {
                return match action.workspace() {
                    Some(Workspace::Design) => self.act_on_design(action),
                    Some(Workspace::Simulate) => self.act_on_simulation(action),
                    Some(Workspace::Traffic) => self.act_on_traffic(action),
                    Some(Workspace::Internet) => self.simulate_graph(),
                    Some(Workspace::Compare) => self.choose_chart(action),
                    None if action.group() == A::Fit.group() => self.act_on_map(action),
                    None => self.act_on_network(action),
                };
            }
        }
        Ok(())
    }

    pub fn focus_on(&mut self, pane: Pane) {
        if self.focus != pane {
            (self.mode, self.tuner().typing, self.focus) = (Mode::Normal, None, pane);
        }
    }

    fn palette(&mut self, title: &str, actions: &[Action]) {
        let mut actions = actions.to_vec();
        actions.sort_by_key(|action| {
            (
                action.group() == Action::Help.group(),
                action.workspace().map_or(1, |only| 2 * u8::from(only != self.workspace)),
            )
        });
        let item = |&action: &Action| {
            let key = self.keymap.keys(action).next().map_or(String::new(), |key| key.to_string());
            (action.name().to_owned(), format!("{key:<9} {}", action.help()))
        };
        let items: Vec<_> = actions.iter().map(item).collect();
        self.pick(title, items, move |app, at| {
            app.update(actions[at]);
            Ok(())
        });
    }

    fn quit(&mut self) {
        // Recovered work stays where it was kept, unless it has been changed since.
        let is_at_risk = |tab: &super::tab::Tab| {
            tab.is_unsaved() && !(matches!(tab.home, super::tab::Home::Recovered(_)) && tab.is_current(&tab.saved))
        };
        let unsaved: Vec<usize> = (0..self.tabs.len()).filter(|&at| is_at_risk(&self.tabs[at])).collect();
        let Some(&first) = unsaved.iter().find(|&&at| at == self.current).or(unsaved.first()) else {
            return self.requests.push(Request::Quit);
        };
        let title = format!("Unsaved: {}", some_of(unsaved.iter().map(|&at| self.tabs[at].title()), 4));
        let save = match unsaved.len() {
            1 => "Save, then quit".to_owned(),
            _ => format!("Save {}, then ask about the rest", self.tabs[first].title()),
        };
        let choices = [("save", &*save), ("quit", "Quit, and drop the changes"), ("stay", "Go on working")];
        self.pick(&title, choices.map(|(name, detail)| (name.to_owned(), detail.to_owned())), move |app, at| {
            if at == 0 {
                app.switch_to(first);
                return app.save_then(false, Self::quit);
            }
            app.requests.extend((at == 1).then_some(Request::Quit));
            Ok(())
        });
    }

    fn go(&mut self, action: Action) {
        match self.focus {
            Pane::List => self.library.cursor.go(action, self.library.len()),
            Pane::Jobs => self.jobs.cursor.go(action, self.jobs.listed.len()),
            Pane::Map => self.walk(action),
            Pane::Sheet => {
                if !self.turn_rib_page(action) {
                    self.desk.sheet.go(action);
                }
            }
            Pane::Form => {
                let document = self.document();
                self.tuner().go(action, &document.network);
            }
        }
        self.follow_cursor();
    }

    /// Shows in every pane what the focused one has at its cursor.
    pub fn follow_cursor(&mut self) {
        match self.focus {
            Pane::List => self.preview(),
            Pane::Sheet => self.select_row(),
            _ => {}
        }
    }

    fn accept(&mut self) -> Result<()> {
        match self.focus {
            Pane::List => self.library.selected().into_iter().for_each(|entry| self.open_entry(entry)),
            Pane::Map => self.inspect_router(),
            Pane::Sheet => return self.open_row(),
            Pane::Jobs => return self.show_job(),
            Pane::Form if self.desk.tuners[self.workspace as usize].spot == Spot::Button => return self.run(),
            Pane::Form => self.change_field(),
        }
        Ok(())
    }

    pub fn change_field(&mut self) {
        let (document, tuner) = (self.document(), self.tuner());
        if tuner.spot != Spot::Field {
            let items: Vec<_> =
                tuner.choices.iter().map(|choice| (choice.name.into(), choice.summary.into())).collect();
            let chosen = tuner.chosen;
            let choose = |app: &mut Self, at| {
                (app.tuner().chosen, app.tuner().spot) = (at, Spot::Button);
                Ok(())
            };
            return self.pick("Algorithm", items, choose).placed(chosen, false);
        }
        let Some(field) = tuner.form().field() else { return };
        let (name, text, mut options) =
            (field.parameter.name, field.line.text().to_owned(), field.options(&document.network));
        match field.parameter.choices().len() {
            0 if !options.is_empty() => options.insert(0, String::new()),
            0 => {
                field.line = Line::suggesting(&text);
                tuner.typing = Some(text);
                return;
            }
            2 => return field.nudge(&document.network, true),
            _ => {}
        }
        let at = options.iter().position(|option| *option == text).unwrap_or(0);
        let items: Vec<_> = options
            .iter()
            .map(|option| (option.clone(), if option.is_empty() { "none" } else { "" }.to_owned()))
            .collect();
        let choose = move |app: &mut Self, at: usize| {
            app.tuner().form().set(name, &options[at]);
            Ok(())
        };
        self.pick(name, items, choose).placed(at, true);
    }

    fn back(&mut self) {
        match self.focus {
            Pane::List if !self.library.filter.is_empty() => self.set_filter(String::new()),
            Pane::Sheet if !self.desk.sheet.filter.is_empty() => self.set_filter(String::new()),
            _ if self.maximised => self.maximised = false,
            _ if self.desk.playing.is_some() => self.desk.playing = None,
            Pane::List | Pane::Form => self.focus = Pane::List,
            _ => (self.focus, self.tab_mut().target) = (Pane::Form, None),
        }
    }

    fn start_filter(&mut self) -> Result<()> {
        self.focus = match self.focus {
            Pane::Map => return self.act_on_map(Action::FindRouter),
            Pane::Sheet => Pane::Sheet,
            _ => Pane::List,
        };
        let text = if self.focus == Pane::List { &self.library.filter } else { &self.desk.sheet.filter };
        self.mode = Mode::Filtering(Line::suggesting(text));
        Ok(())
    }

    pub fn set_filter(&mut self, text: String) {
        if self.focus == Pane::List {
            let keep = self.library.selected().filter(|_| text.is_empty());
            self.library.filter = text;
            self.library.arrange(self.workspace, keep);
        } else {
            (self.desk.sheet.filter, self.desk.rib_page) = (text, super::workspace::Page::default());
            self.desk.sheet.arrange();
        }
        self.follow_cursor();
    }

    fn sort(&mut self) {
        let Some(rows) = self.desk.sheet.rows().filter(|_| self.focus != Pane::List) else {
            self.library.by_size = !self.library.by_size;
            return self.library.arrange(self.workspace, self.library.selected());
        };
        let items: Vec<_> = rows.table.columns.iter().map(|column| (column.clone(), String::new())).collect();
        let at = self.desk.sheet.sort.map_or(0, |sort| sort.0);
        let choose = |app: &mut Self, column| {
            let sheet = &mut app.desk.sheet;
            (sheet.sort, sheet.cursor.at) = (Some((column, sheet.sort == Some((column, false)))), 0);
            sheet.arrange();
            Ok(())
        };
        self.pick("Sort by (again to reverse)", items, choose).placed(at, true);
    }

    fn cancel(&mut self) {
        let chosen = self.jobs.listed.get(self.jobs.cursor.at).filter(|job| job.ended.is_none());
        match chosen.or(self.jobs.listed.iter().find(|job| job.ended.is_none())) {
            Some(job) => job.control.cancel(),
            None => self.say("No job is running."),
        }
    }

    fn show_job(&mut self) -> Result<()> {
        let (title, state, command) = if let Some(run) = self.run_at_cursor() {
            (run.algorithm.to_owned(), run.summary(), Some(run.command.clone()))
        } else {
            let job = self.jobs.listed.get(self.jobs.cursor.at).ok_or_else(|| bad!("nothing has run yet"))?;
            (job.title.clone(), job.state(40), job.command.clone())
        };
        let repeat = command.as_ref().map_or(String::new(), |line| format!("\n\nTo repeat it (copied):\n{line}"));
        self.requests.extend(command.map(Request::Copy));
        self.show_text(&title, state + &repeat);
        Ok(())
    }
}
