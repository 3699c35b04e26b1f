//! Where the panes go.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};

use super::{App, Hit, Mode, Origin, shown_view};
use crate::tui::input::action::Action;
use crate::tui::part::{Layer, Pane};
use crate::tui::widget::paint::{self, ACCENT, split_columns, split_rows};
use crate::tui::widget::scene::Scene;
use crate::tui::widget::timeline::TimelineBar;
use crate::tui::workspace::MapUse;

/// With more sessions than this, a frame has only the selected router's and one for each client.
pub const MOST_SESSIONS: usize = 1500;
/// Below this width the side panes fold away unless they have the focus.
const WIDE: u16 = 110;
const LIST_WIDTH: u16 = 24;
const FORM_WIDTH: u16 = 32;

impl App {
    fn arrangement(&self, body: Rect) -> Vec<(Pane, Rect)> {
        if self.maximised || body.width < 60 || body.height < 12 {
            return vec![(self.focus, body)];
        }
        let with_side = |area: Rect| split_columns(area, area.width.saturating_sub(FORM_WIDTH));
        let share = |percent: u32| (u32::from(body.height) * percent / 100) as u16;
        let [upper, lower] = split_rows(
            body,
            share(match self.focus {
                Pane::Sheet => 56,
                Pane::Map => 78,
                _ => 66,
            }),
        );
        let main = if self.about().map == MapUse::None { Pane::Sheet } else { Pane::Map };
        if body.width >= WIDE && (main, self.focus) == (Pane::Sheet, Pane::Sheet) {
            let [sheet, side] = with_side(body);
            let [form, jobs] = split_rows(side, upper.height);
            return vec![(Pane::Sheet, sheet), (Pane::Form, form), (Pane::Jobs, jobs)];
        }
        if body.width >= WIDE {
            let ([left, form], [sheet, jobs]) = (with_side(upper), with_side(lower));
            let [list, middle] = split_columns(if main == Pane::Map { left } else { with_side(body)[0] }, LIST_WIDTH);
            let panes = [(Pane::List, list), (main, middle), (Pane::Form, form), (Pane::Jobs, jobs)];
            return panes.into_iter().chain((main == Pane::Map).then_some((Pane::Sheet, sheet))).collect();
        }
        match (self.focus, main) {
            (Pane::List, _) => [Pane::List, main].into_iter().zip(split_columns(body, LIST_WIDTH)).collect(),
            (Pane::Form | Pane::Jobs, Pane::Map) => {
                [main, self.focus].into_iter().zip(with_side(upper)).chain([(Pane::Sheet, lower)]).collect()
            }
            (Pane::Form | Pane::Jobs, _) => [main, self.focus].into_iter().zip(with_side(body)).collect(),
            (Pane::Sheet, _) if shown_view(self.workspace(), &self.table, &self.context()).needs_form => {
                [main, Pane::Form].into_iter().zip(with_side(body)).collect()
            }
            (Pane::Sheet, Pane::Map) => vec![(Pane::Map, upper), (Pane::Sheet, lower)],
            _ => vec![(main, body)],
        }
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer) {
        self.hits.clear();
        let [head, rest] = split_rows(buffer.area, 1);
        let [body, foot] = split_rows(rest, rest.height.saturating_sub(1));
        let timeline = self.workspace().timeline(&self.context());
        let timeline_rows = if timeline.is_some() { TimelineBar::ROWS } else { 0 };
        let [panes, below] = split_rows(body, body.height.saturating_sub(timeline_rows));
        self.draw_head(buffer, head);
        for (pane, area) in self.arrangement(panes) {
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
        if let Some(row) = self.tab().target {
            self.workspace().highlight(&mut scene, row, &context);
        }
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
