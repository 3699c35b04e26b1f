//! Drawing a frame.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};

use super::panes::Needs;
use super::{App, Hit, Mode, Origin, shown_view};
use crate::tui::input::action::Action;
use crate::tui::pane::map;
use crate::tui::part::{Layer, Pane};
use crate::tui::widget::paint::{self, ACCENT, split_rows};
use crate::tui::widget::scene::Scene;
use crate::tui::widget::timeline::TimelineBar;

/// With more sessions than this, a frame has only the selected router's and one for each client.
pub const MOST_SESSIONS: usize = 1500;

impl App {
    fn arrangement(&mut self, body: Rect, timeline: u16) -> Vec<(Pane, Rect)> {
        let table_needs_form = shown_view(self.workspace(), &self.table, &self.context()).needs_form;
        let (has_map, table, jobs) = (self.has_map(), self.table.rows_needed(body.width), self.jobs.rows_needed());
        self.panes.arrange(body, Needs { focus: self.focus, has_map, table_needs_form, table, jobs, timeline })
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer) {
        self.hits.clear();
        let [head, rest] = split_rows(buffer.area, 1);
        let [body, foot] = split_rows(rest, rest.height.saturating_sub(1));
        let timeline = self.workspace().timeline(&self.context());
        let timeline_rows = if timeline.is_some() { TimelineBar::ROWS } else { 0 };
        let lesson = self.lesson_lines(body.width, usize::from(body.height) / 3);
        let below_rows = timeline_rows + paint::cells(lesson.len());
        let [panes, below] = split_rows(body, body.height.saturating_sub(below_rows));
        let [lesson_area, below] = split_rows(below, paint::cells(lesson.len()));
        self.draw_lesson(buffer, lesson_area, &lesson);
        self.draw_head(buffer, head);
        for (pane, area) in self.arrangement(panes, below_rows) {
            self.hits.push((area.inner(Margin::new(1, 1)), Hit::Pane(pane)));
            self.draw_pane(buffer, pane, area);
        }
        if let Some(timeline) = timeline.filter(|_| !below.is_empty()) {
            self.hits.push((timeline.draw(buffer, below), Hit::Timeline));
        }
        self.draw_foot(buffer, foot);
        if let Some(drawn) = self.dialogs.draw(buffer, body, &self.shared.context(self.sight())) {
            self.hits = vec![(body, Hit::Action(Action::Back)), (drawn.whole, Hit::Nothing)];
            self.hits.extend(drawn.rows.map(|rows| (rows, Hit::DialogRows)));
        }
        paint::restrict(buffer, self.look.ascii, self.look.colour);
    }

    /// What the map shows. The layer may be that of a workspace which is not open.
    pub(super) fn scene(&self, most_sessions: usize) -> Scene {
        let of_workspace = match self.map.layer {
            Layer::Of(name) => {
                let origin = Origin { workspace: self.workspace_called(name), ..self.open };
                self.workspaces[origin.workspace].scene(&self.shared.context(self.sight_from(origin)))
            }
            Layer::Igp | Layer::Ibgp => None,
        };
        let context = self.context();
        let mut scene = self.map.scene(of_workspace, self.jobs.design_so_far(self.open.tab), most_sessions, &context);
        if self.map.layer == Layer::Ibgp {
            scene.fail_sessions(self.workspace().sessions_down(&context));
        }
        if let Some(row) = self.tab().target {
            self.workspace().highlight(&mut scene, row, &context);
        }
        map::finish(&mut scene, self.tab());
        scene
    }

    fn draw_pane(&mut self, buffer: &mut Buffer, pane: Pane, area: Rect) {
        let (context, focused) = (self.shared.context(self.sight()), self.focus == pane && !self.dialogs.is_open());
        let (edge, filter) = match pane {
            Pane::Map => {
                let scene = self.scene(MOST_SESSIONS);
                return self.map.draw(buffer, area, &scene, self.look.ascii, &context);
            }
            Pane::Jobs => return self.jobs.draw(buffer, area, focused),
            Pane::Form => {
                return self.workspaces[self.open.workspace].tuner().draw(buffer, area, context.network(), focused);
            }
            Pane::List => (self.library.draw(buffer, area, context.tabs, focused), self.library.filter()),
            Pane::Sheet => {
                let workspace = &self.workspaces[self.open.workspace];
                let views = workspace.views(&context);
                let at = self.table.position(workspace.about().name, &views);
                let drawn = self.table.draw(buffer, area, &views, at, &context);
                self.hits.extend(drawn.names.into_iter().map(|(area, name)| (area, Hit::View(name))));
                (drawn.edge, self.table.filter())
            }
        };
        match &self.mode {
            Mode::Filtering(line) if self.focus == pane => {
                let rest = paint::put(buffer, edge, " /", ACCENT);
                line.draw(buffer, rest, false);
            }
            _ if !filter.is_empty() => drop(paint::put(buffer, edge, &format!(" /{filter} "), ACCENT)),
            _ => {}
        }
    }
}
