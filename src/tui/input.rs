//! From keys, pastes and the mouse to actions.

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::action::Action;
use super::app::{App, Mode, Pane};
use super::key::Key;
use super::overlay::Body;
use super::widget::line::Line;
use super::widget::tuner::Spot;
use super::workspace::View;

/// What a click lands on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hit {
    Nothing,
    Action(Action),
    /// The inside of a pane.
    Pane(Pane),
    View(View),
    Timeline,
    OverlayRows,
}

impl App {
    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press((*key).into()),
            Event::Mouse(mouse) if self.look.mouse => self.mouse(*mouse),
            Event::Paste(text) if self.overlay.is_some() => self.paste_in_overlay(text),
            // Where nothing is being typed a paste is dropped, and never taken for keys.
            Event::Paste(text) => drop(self.type_with(|line| {
                line.paste(text);
                true
            })),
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

    pub fn press(&mut self, key: Key) {
        self.status.clear();
        let (on_form, tuner) = (self.focus == Pane::Form && self.overlay.is_none(), self.tuner());
        let ready = on_form && tuner.expects_digits && tuner.spot == Spot::Field && tuner.typing.is_none();
        if ready
            && key.typed().is_some_and(|c| c.is_ascii_digit())
            && tuner.form().field().is_some_and(|field| field.is_typed())
        {
            self.change_field();
        }
        match self.keymap.action(key, self.workspace) {
            Some(action @ (Action::Suspend | Action::Redraw)) if key.typed().is_none() => self.update(action),
            action if self.overlay.is_some() => self.key_in_overlay(key, action),
            _ if self.type_with(|line| line.press(key)) => {}
            Some(action) => self.update(action),
            None => self.say(format!("{key} does nothing here. {} shows the keys.", self.key(Action::Help))),
        }
    }

    fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        let Some(&(area, hit)) = self.hits.iter().rev().find(|(area, _)| area.contains(at)) else { return };
        match (event.kind, hit) {
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, _) => {
                self.scroll(hit, event.kind == MouseEventKind::ScrollUp);
            }
            (MouseEventKind::Drag(MouseButton::Left), Hit::Pane(Pane::Map)) => {
                if let Some(from) = self.dragged_from.replace(at) {
                    let cells = |from: u16, to: u16| f64::from(from) - f64::from(to);
                    self.tab_mut().viewport.pan(cells(from.x, at.x), cells(from.y, at.y));
                }
            }
            (MouseEventKind::Down(MouseButton::Left), _) | (MouseEventKind::Drag(MouseButton::Left), Hit::Timeline) => {
                self.status.clear();
                self.dragged_from = Some(at);
                self.click(hit, area, at);
            }
            _ => {}
        }
    }

    fn scroll(&mut self, hit: Hit, up: bool) {
        let action = if up { Action::Up } else { Action::Down };
        match hit {
            _ if self.overlay.is_some() => self.act_in_overlay(action),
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
        match (hit, self.overlay.as_mut().map(|overlay| &mut overlay.body)) {
            (Hit::Action(action), Some(_)) => self.act_in_overlay(action),
            (Hit::OverlayRows, Some(Body::Picker(picker))) => {
                picker.cursor.at = picker.cursor.top + row;
                self.act_in_overlay(Action::Accept);
            }
            (Hit::OverlayRows, Some(Body::Dialog(dialog))) => dialog.form.cursor.at = dialog.form.cursor.top + row,
            (Hit::Action(action), None) => self.update(action),
            (Hit::View(view), None) => {
                self.focus_on(Pane::Sheet);
                self.set_view(view);
            }
            (Hit::Timeline, None) => self.seek_share(f64::from(at.x - area.x) / f64::from(area.width.max(2) - 1)),
            (Hit::Pane(pane), None) => {
                let was_focused = self.focus == pane;
                self.focus_on(pane);
                if self.point(pane, row, at) && (was_focused || pane == Pane::Form) {
                    self.update(Action::Accept);
                }
            }
            _ => {}
        }
    }

    /// Moves a pane's cursor to a click, and returns whether the click should act too.
    fn point(&mut self, pane: Pane, row: usize, at: Position) -> bool {
        let (rows, cursor, row) = match pane {
            Pane::List => (self.library.len(), &mut self.library.cursor, row),
            Pane::Jobs => (self.jobs.listed.len(), &mut self.jobs.cursor, row / 2),
            Pane::Sheet if row > 0 && self.desk.sheet.rows().is_some() => {
                (self.desk.sheet.len(), &mut self.desk.sheet.cursor, row - 1)
            }
            Pane::Sheet => return false,
            Pane::Form => {
                self.tuner().click(row);
                return row <= self.tuner().form().len() + 1;
            }
            Pane::Map => {
                if let Some(router) = self.tab().viewport.router_near(self.tab().shown_places(), at) {
                    self.select_router(router);
                }
                return false;
            }
        };
        let wanted = cursor.top + row;
        let again = wanted < rows && std::mem::replace(&mut cursor.at, wanted) == wanted;
        self.follow_cursor();
        again
    }
}
