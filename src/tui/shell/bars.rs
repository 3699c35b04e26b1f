//! The bar of workspaces above the panes, and the bar of hints below them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{App, Hit, Mode, shown_view};
use crate::report;
use crate::tui::editor;
use crate::tui::input::action::{Action, Hint};
use crate::tui::input::keymap::Keymap;
use crate::tui::pane::table::row_hint;
use crate::tui::part::Pane;
use crate::tui::widget::paint::{self, ACCENT, BAD, BOLD, CURSOR, FAINT, PLAIN, split_columns};
use crate::tui::widget::tuner::Spot;
use crate::tui::workspace::Subject;

impl App {
    pub(super) fn draw_head(&mut self, buffer: &mut Buffer, mut area: Rect) {
        let is_narrow = area.width < 100;
        for (at, workspace) in self.workspaces.iter().enumerate() {
            let name = workspace.about().name;
            let action = Action::going_to(name);
            let key = action.and_then(|action| self.shared.keymap.keys(action).next());
            let key = key.map_or(String::new(), |key| format!("{key} "));
            let (text, style) = if at == self.open.workspace {
                (format!("[{key}{name}]"), ACCENT.patch(CURSOR))
            } else if is_narrow {
                (format!(" {}{name}", key.trim_end()), PLAIN)
            } else {
                (format!(" {key}{name} "), PLAIN)
            };
            let rest = paint::put(buffer, area, &text, style);
            let hit = action.map_or(Hit::Workspace(at), Hit::Action);
            self.hits.push((split_columns(area, area.width - rest.width)[0], hit));
            area = rest;
        }
        let Some(Subject { name, is_unsaved, size }) = self.workspace().subject(&self.context()) else { return };
        let name = if is_unsaved { name + "*" } else { name };
        if name.width() + size.width() + 4 <= area.width.into() {
            area = paint::put_right(buffer, area, &format!("  {size} "), FAINT);
        }
        paint::put_right(buffer, split_columns(area, 1)[1], &name, BOLD);
    }

    fn hints(&mut self) -> Vec<Hint> {
        use Action as A;
        let is_on_group = self.focus == Pane::Map && self.map.is_on_group(&self.shared.context(self.sight()));
        let own: &[_] = match (&self.mode, self.focus) {
            (Mode::Filtering(_), _) => return vec![(A::Accept, "done"), (A::Back, "clear")],
            (Mode::Moving { .. }, _) => return vec![(A::Left, "and the other arrows move it"), (A::Accept, "done")],
            (_, Pane::List) => &[
                (A::Accept, "open"),
                (A::Lessons, "lessons"),
                (A::Filter, "filter"),
                (A::Open, "open a file"),
                (A::Sort, "sort"),
            ],
            (_, Pane::Map) if is_on_group => &[
                (A::Accept, "open the group"),
                (A::FindRouter, "find"),
                (A::ZoomIn, "zoom"),
                (A::Neighbourhood, "focus"),
            ],
            (_, Pane::Map) => &[
                (A::FindRouter, "find"),
                (A::ZoomIn, "zoom"),
                (A::NextLayer, "layer"),
                (A::Neighbourhood, "focus"),
                (A::Add, "add"),
                (A::Edit, "edit"),
            ],
            (_, Pane::Sheet) => &[(A::NextView, "next view"), (A::Filter, "filter"), (A::ExportTable, "export")],
            (_, Pane::Jobs) => &[(A::Accept, "command line"), (A::Cancel, "cancel")],
            (_, Pane::Form) => match (self.tuner().typing.is_some(), self.tuner().spot) {
                (true, _) => return vec![(A::Accept, "done"), (A::Back, "put back")],
                (_, Spot::Button) => &[(A::Accept, "run"), (A::Down, "settings"), (A::NextView, "next view")],
                _ => &[(A::Accept, "change"), (A::Run, "run"), (A::NextView, "next view")],
            },
        };
        let context = self.context();
        let row = context.sight.row.filter(|_| self.focus == Pane::Sheet);
        let of_row = row.map_or(&[][..], editor::hints);
        let row = row.and_then(|row| row_hint(&shown_view(self.workspace(), &self.table, &context), row));
        let of_workspace = if self.focus == Pane::List { &[] } else { self.workspace().hints(&context) };
        let (early, late) = of_workspace.split_at(of_workspace.len().min(4));
        let mut hints: Vec<Hint> = Vec::new();
        let is_in_lesson = !context.document().captions().is_empty() && self.workspace().progress(&context).is_some();
        let of_lesson = is_in_lesson.then_some((A::NextCaption, "next caption"));
        for &hint in of_lesson.iter().chain(&row).chain(of_row).chain(early).chain(own).chain(late) {
            if hints.iter().all(|earlier| earlier.0 != hint.0) {
                hints.push(hint);
            }
        }
        hints
    }

    pub(super) fn draw_foot(&mut self, buffer: &mut Buffer, area: Rect) {
        let area = split_columns(area, 1)[1];
        let area = paint::put(buffer, area, &self.status.marked(), if self.status.is_bad_news { BAD } else { BOLD });
        if self.dialogs.is_open() {
            return;
        }
        let area = split_columns(area, if self.status.text.is_empty() { 0 } else { 3 })[1];
        let always =
            [(Action::NextPane, "pane"), (Action::Palette, "commands"), (Action::Help, "help"), (Action::Quit, "quit")];
        let width = |keymap: &Keymap, (action, label): (Action, &str)| {
            paint::cells(keymap.hint(action).width() + label.width() + 3)
        };
        let reserved =
            always.iter().filter(|_| self.status.text.is_empty()).map(|&hint| width(&self.shared.keymap, hint)).sum();
        let [mut left, right] = split_columns(area, area.width.saturating_sub(reserved));
        let mut hints = self.hints();
        if let Some(progress) = self.jobs.slow_progress() {
            hints = self.jobs.can_cancel().then_some((Action::Cancel, "cancel")).into_iter().collect();
            let room = usize::from(left.width).saturating_sub(12);
            left = paint::put(buffer, left, &(report::clip(&progress, room) + "  "), ACCENT);
        }
        for (mut area, hints) in [(left, &hints[..]), (right, &always[..])] {
            for &hint in hints {
                let [spot, rest] = split_columns(area, width(&self.shared.keymap, hint));
                if spot.width < width(&self.shared.keymap, hint) {
                    break;
                }
                let after = paint::put(buffer, spot, &self.key(hint.0), ACCENT);
                paint::put(buffer, after, &format!(" {}", hint.1), PLAIN);
                self.hits.push((spot, Hit::Action(hint.0)));
                area = rest;
            }
        }
    }
}
