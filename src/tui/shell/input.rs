//! From keys, pastes and the mouse to actions.

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::{App, Hit, Mode};
use crate::tui::input::action::Action;
use crate::tui::input::key::Key;
use crate::tui::part::Pane;
use crate::tui::widget::line::Line;
use crate::tui::widget::standing::Status;
use crate::tui::widget::tuner::Spot;

impl App {
    pub(super) fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press((*key).into()),
            Event::Mouse(mouse) if self.look.mouse => self.mouse(*mouse),
            Event::Paste(text) if self.dialogs.is_open() => self.dialogs.paste(text),
            // A paste is never taken for keys.
            Event::Paste(text) => {
                let is_typed = self.type_with(|line| {
                    line.paste(text);
                    true
                });
                if !is_typed {
                    let commands = crate::tui::editor::create::pasted(text, &self.context());
                    self.obey(Ok(commands));
                }
            }
            _ => {}
        }
    }

    /// Lets `change` work on the line that is being typed, and returns whether it did.
    fn type_with(&mut self, change: impl FnOnce(&mut Line) -> bool) -> bool {
        if let Mode::Filtering(line) = &mut self.mode {
            let (changed, text) = (change(line), line.text().to_owned());
            if changed {
                self.set_filter(text);
            }
            return changed;
        }
        let tuner = self.tuner();
        tuner.typing.is_some() && tuner.form().field().is_some_and(|field| change(&mut field.line))
    }

    /// Whether a digit is meant for the field at the form's cursor, and not as a workspace's key.
    fn awaits_digits(&mut self) -> bool {
        let (is_on_form, tuner) = (self.focus == Pane::Form && !self.dialogs.is_open(), self.tuner());
        let is_ready = is_on_form && tuner.expects_digits && tuner.spot == Spot::Field && tuner.typing.is_none();
        is_ready && tuner.form().field().is_some_and(|field| field.is_typed())
    }

    pub(super) fn press(&mut self, key: Key) {
        self.status = Status::default();
        self.with_fresh_file(|app| app.obey_key(key));
    }

    fn obey_key(&mut self, key: Key) {
        if key.typed().is_some_and(|c| c.is_ascii_digit()) && self.awaits_digits() {
            let commands = self.change_field();
            self.obey(Ok(commands));
        }
        match self.shared.keymap.action(key, self.about().name) {
            Some(action @ (Action::Suspend | Action::Redraw)) if key.typed().is_none() => self.update(action),
            action if self.dialogs.is_open() => {
                let answer = self.dialogs.press(key, action, self.shared.tabs[self.open.tab].network());
                self.answer(answer);
            }
            _ if self.type_with(|line| line.press(key)) => {}
            Some(action) => self.update(action),
            None => self.status = format!("{key} does nothing here. {} shows the keys.", self.key(Action::Help)).into(),
        }
    }

    fn act_in_dialog(&mut self, action: Action) {
        let answer = self.dialogs.act(action, self.shared.tabs[self.open.tab].network());
        self.answer(answer);
    }

    fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        let Some(&(area, hit)) = self.hits.iter().rev().find(|(area, _)| area.contains(at)) else { return };
        match (event.kind, hit) {
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, _) => {
                self.scroll(hit, event.kind == MouseEventKind::ScrollUp);
            }
            (MouseEventKind::Drag(MouseButton::Left), Hit::Pane(Pane::Map)) => {
                self.map.drag(at, &self.shared.context(self.sight()));
            }
            (MouseEventKind::Down(MouseButton::Left), _) | (MouseEventKind::Drag(MouseButton::Left), Hit::Timeline) => {
                self.status = Status::default();
                self.map.start_drag(at);
                self.click(hit, area, at);
            }
            _ => {}
        }
    }

    fn scroll(&mut self, hit: Hit, up: bool) {
        let action = if up { Action::Up } else { Action::Down };
        match hit {
            _ if self.dialogs.is_open() => self.act_in_dialog(action),
            Hit::Pane(Pane::Map) => self.update(if up { Action::ZoomIn } else { Action::ZoomOut }),
            Hit::Pane(pane) => {
                self.focus_on(pane);
                self.update(action);
            }
            _ => {}
        }
    }

    /// A click on the row that has the cursor already acts on it.
    fn click(&mut self, hit: Hit, area: Rect, at: Position) {
        let row = usize::from(at.y - area.y);
        match hit {
            Hit::Action(action) if self.dialogs.is_open() => self.act_in_dialog(action),
            Hit::DialogRows => {
                let answer = self.dialogs.click(row, self.shared.tabs[self.open.tab].network());
                self.answer(answer);
            }
            _ if self.dialogs.is_open() => {}
            Hit::Nothing => {}
            Hit::Action(action) => self.update(action),
            Hit::Workspace(workspace) => self.go_to(workspace),
            Hit::View(view) => {
                self.focus_on(Pane::Sheet);
                self.show_view(view, self.open.workspace);
            }
            Hit::Timeline => {
                let share = f64::from(at.x - area.x) / f64::from(area.width.max(2) - 1);
                let commands = self.in_workspace(self.open, |workspace, context| workspace.seek_share(share, context));
                self.obey(Ok(commands));
            }
            Hit::Pane(pane) => {
                let was_focused = self.focus == pane;
                self.focus_on(pane);
                if self.point(pane, row, at) && (was_focused || pane == Pane::Form) {
                    self.update(Action::Accept);
                }
            }
        }
    }

    /// Moves a pane's cursor to a click, and returns whether the click should act too.
    fn point(&mut self, pane: Pane, row: usize, at: Position) -> bool {
        let again = match pane {
            Pane::List => self.library.click(row),
            Pane::Jobs => self.jobs.click(row),
            Pane::Sheet => {
                let Some(again) = self.table.click(row) else { return false };
                again
            }
            Pane::Form => self.tuner().click(row),
            Pane::Map => {
                if let Some(router) = self.map.router_near(at, &self.shared.context(self.sight())) {
                    self.select_router(router, self.open);
                }
                false
            }
        };
        self.follow_cursor();
        again
    }
}
