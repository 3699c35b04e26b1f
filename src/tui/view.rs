//! Where the panes go.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use unicode_width::UnicodeWidthStr;

use super::app::{App, Mode, Pane};
use super::input::Hit;
use super::paint::{self, ACCENT, BAD, FAINT, PLAIN, split_columns, split_rows};
use super::workspace::{View, Workspace};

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
        let main = if self.workspace.has_map() { Pane::Map } else { Pane::Sheet };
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
            (Pane::Sheet, _) if matches!(self.view(), View::As | View::Pair | View::WhatIf) => {
                [main, Pane::Form].into_iter().zip(with_side(body)).collect()
            }
            (Pane::Sheet, Pane::Map) => vec![(Pane::Map, upper), (Pane::Sheet, lower)],
            _ => vec![(main, body)],
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer) {
        let screen = buffer.area;
        self.hits.clear();
        let [head, rest] = split_rows(screen, 1);
        let [body, foot] = split_rows(rest, rest.height.saturating_sub(1));
        let timeline_rows =
            if self.workspace == Workspace::Simulate && self.tab().results.playback.is_some() { 2 } else { 0 };
        let [panes, timeline] = split_rows(body, body.height.saturating_sub(timeline_rows));
        self.draw_head(buffer, head);
        for (pane, area) in self.arrangement(panes) {
            self.hits.push((area.inner(Margin::new(1, 1)), Hit::Pane(pane)));
            self.draw_pane(buffer, pane, area);
        }
        self.draw_timeline(buffer, timeline);
        self.draw_foot(buffer, foot);
        self.draw_overlay(buffer, body);
        paint::restrict(buffer, self.look.ascii, self.look.colour);
    }

    fn draw_pane(&mut self, buffer: &mut Buffer, pane: Pane, area: Rect) {
        let focused = self.focus == pane && self.overlay.is_none();
        let (edge, filter) = match pane {
            Pane::Map => return self.draw_map(buffer, area, focused),
            Pane::Jobs => return self.jobs.draw(buffer, area, focused),
            Pane::Form => {
                let document = self.document();
                return self.tuner().draw(buffer, area, &document.network, focused);
            }
            Pane::List => {
                let title = if self.workspace == Workspace::Internet { "AS graphs" } else { "Topologies" };
                (self.library.draw(buffer, area, title, &self.tabs, focused), &self.library.filter)
            }
            Pane::Sheet => (self.draw_sheet(buffer, area, focused), &self.desk.sheet.filter),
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

    /// Returns what is left of the bottom edge.
    fn draw_sheet(&mut self, buffer: &mut Buffer, area: Rect, focused: bool) -> Rect {
        let frame = paint::frame(buffer, area, &self.sheet_subject().unwrap_or_default(), focused);
        let mut top = frame.top;
        if self.sheet_is_stale() {
            top = paint::put(buffer, top, " stale: the network has changed ", BAD);
        }
        let views = self.views();
        let at = views.iter().position(|&view| view == self.view()).unwrap_or(0);
        let fits = |first: &usize| {
            views[*first..views.len().min(at + 2)].iter().map(|view| view.word().width() + 2).sum::<usize>()
                < top.width.into()
        };
        for &view in &views[(0..at).find(fits).unwrap_or(at)..] {
            let (text, style) =
                if view == self.view() { (format!("[{view}]"), ACCENT) } else { (format!(" {view} "), PLAIN) };
            let rest = paint::put(buffer, top, &text, style);
            self.hits.push((split_columns(top, top.width - rest.width)[0], Hit::View(view)));
            top = rest;
        }
        let place = self.desk.sheet.draw(buffer, frame.inside, focused);
        let place = if self.desk.building.is_some() { "working…".to_owned() } else { place };
        paint::put_right(buffer, frame.bottom, &if place.is_empty() { place } else { format!(" {place} ") }, FAINT)
    }
}
