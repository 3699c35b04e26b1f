//! The bar of workspaces above the panes, and the bar of hints below them.

use super::action::Action;
use super::app::{App, Mode, Pane};
use super::input::Hit;
use super::paint::{self, ACCENT, BOLD, CURSOR, FAINT, PLAIN, split_columns};
use super::widget::tuner::Spot;
use super::workspace::Workspace;
use crate::report;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

impl App {
    pub fn draw_head(&mut self, buffer: &mut Buffer, mut area: Rect) {
        let actions = [Action::Design, Action::Simulate, Action::Traffic, Action::Internet, Action::Compare];
        for (&workspace, action) in Workspace::ALL.iter().zip(actions) {
            let key = self.keymap.keys(action).next().map_or(String::new(), |key| format!("{key} "));
            let (text, style) = if workspace == self.workspace {
                (format!("[{key}{workspace}]"), ACCENT.patch(CURSOR))
            } else {
                (format!(" {key}{workspace} "), PLAIN)
            };
            let rest = paint::put(buffer, area, &text, style);
            self.hits.push((split_columns(area, area.width - rest.width)[0], Hit::Action(action)));
            area = rest;
        }
        let (name, size) = match (self.workspace, &self.desk.internet) {
            (Workspace::Internet, Some(internet)) => {
                (internet.name.clone(), crate::text::count(internet.graph.len(), "AS"))
            }
            (Workspace::Internet, None) => return,
            _ => {
                let (tab, mark) = (self.tab(), if self.tab().is_unsaved() { "*" } else { "" });
                (format!("{}{mark}", tab.network().name), report::topology::size(tab.network()))
            }
        };
        if name.width() + size.width() + 4 <= area.width.into() {
            area = paint::put_right(buffer, area, &format!("  {size} "), FAINT);
        }
        paint::put_right(buffer, split_columns(area, 1)[1], &name, BOLD);
    }

    fn hints(&mut self) -> Vec<(Action, &'static str)> {
        use Action as A;
        let own: &[_] = match (&self.mode, self.focus) {
            (Mode::Filtering(_), _) => return vec![(A::Accept, "done"), (A::Back, "clear")],
            (Mode::Moving(_), _) => return vec![(A::Left, "and the other arrows move it"), (A::Accept, "done")],
            (_, Pane::List) => {
                &[(A::Accept, "open"), (A::Filter, "filter"), (A::Sort, "sort"), (A::Open, "open a file")]
            }
            (_, Pane::Map) => &[
                (A::FindRouter, "find"),
                (A::ZoomIn, "zoom"),
                (A::NextLayer, "layer"),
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
        let row = self.row_hint().filter(|_| self.focus == Pane::Sheet);
        let of_workspace = if self.focus == Pane::List { &[] } else { self.workspace_hints() };
        let (early, late) = of_workspace.split_at(of_workspace.len().min(4));
        let mut hints: Vec<(Action, &str)> = Vec::new();
        for &hint in row.iter().chain(early).chain(own).chain(late) {
            if hints.iter().all(|earlier| earlier.0 != hint.0) {
                hints.push(hint);
            }
        }
        hints
    }

    pub fn draw_foot(&mut self, buffer: &mut Buffer, area: Rect) {
        let slow_job = self.jobs.running().find(|job| job.seconds() > 0.2);
        let progress = slow_job.map(|job| format!("{} {}", job.title, job.state(40)));
        let listed = self.jobs.listed.iter().any(|job| job.ended.is_none());
        let area = split_columns(area, 1)[1];
        let area = if self.status.is_empty() { area } else { paint::put(buffer, area, &self.status, BOLD) };
        if self.overlay.is_some() {
            return;
        }
        let area = split_columns(area, if self.status.is_empty() { 0 } else { 3 })[1];
        let always =
            [(Action::NextPane, "pane"), (Action::Palette, "commands"), (Action::Help, "help"), (Action::Quit, "quit")];
        let width = |keymap: &super::keymap::Keymap, (action, label): (Action, &str)| {
            paint::cells(keymap.hint(action).width() + label.width() + 3)
        };
        let reserved = always.iter().filter(|_| self.status.is_empty()).map(|&hint| width(&self.keymap, hint)).sum();
        let [mut left, right] = split_columns(area, area.width.saturating_sub(reserved));
        let mut hints = self.hints();
        if let Some(progress) = progress {
            hints = listed.then_some((Action::Cancel, "cancel")).into_iter().collect();
            let room = usize::from(left.width).saturating_sub(12);
            left = paint::put(buffer, left, &(report::clip(&progress, room) + "  "), ACCENT);
        }
        for (mut area, hints) in [(left, &hints[..]), (right, &always[..])] {
            for &hint in hints {
                let [spot, rest] = split_columns(area, width(&self.keymap, hint));
                if spot.width < width(&self.keymap, hint) {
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
