//! Drawing a scene in the map pane.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::labels::Labels;
use super::names::{Names, Written};
use super::viewport::{Arrangement, Viewport};
use super::{MapPane, visible};
use crate::text::count;
use crate::tui::documents::Tab;
use crate::tui::input::action::Action;
use crate::tui::part::{Context, Pane};
use crate::tui::widget::canvas::{self, Canvas, Pen};
use crate::tui::widget::paint::{self, BOLD, CURSOR, FAINT, PLAIN};
use crate::tui::widget::scene::{self, Glyph, Scene};

/// What a drawing had no room for.
#[derive(Default)]
pub(super) struct Crowding {
    /// Routers whose cell another has.
    hidden: usize,
    lines_left_out: usize,
    /// Plain routers were drawn small.
    shrunk: bool,
    selected_is_named: bool,
}

pub(super) fn draw_scene(buffer: &mut Buffer, viewport: &Viewport, tab: &Tab, scene: &Scene, ascii: bool) -> Crowding {
    let area = viewport.area;
    let (network, (shown, degrees)) = (tab.network(), visible(tab, viewport));
    let dots: Vec<(f64, f64)> = viewport.shown(tab.places()).iter().map(|&place| viewport.dot(place)).collect();
    let (mut canvas, mut labels) = (Canvas::new(area), Labels::new(area));
    let wanted = || scene.lines.iter().filter(|line| line.ends.iter().all(|&end| shown[end]));
    let ink = |detail: u8| -> f64 {
        let lines = wanted().filter(|line| line.detail <= detail);
        lines.map(|line| canvas.cells_crossed(dots[line.ends[0]], dots[line.ends[1]])).sum()
    };
    let detail = (2..=3).rev().find(|&detail| ink(detail) < 0.6 * f64::from(area.area())).unwrap_or(1);
    let lines = || wanted().filter(|line| line.detail <= detail);
    for line in lines() {
        canvas.line(dots[line.ends[0]], dots[line.ends[1]], line.pen, line.style);
    }
    canvas.draw(buffer, ascii);
    let mut routers: Vec<_> = network
        .nodes()
        .filter(|&router| shown[router])
        .filter_map(|router| Some((router, canvas.cell(dots[router])?)))
        .collect();
    routers.sort_by_key(|&(router, _)| {
        std::cmp::Reverse((tab.router == Some(router), scene.marks[router].rank, degrees[router]))
    });
    let in_sight = routers.len();
    routers.retain(|&(_, cell)| labels.reserve(cell));
    let touching = routers.iter().filter(|&&(_, cell)| labels.is_hemmed_in(cell)).count();
    let crowded = touching > 20 && touching * 3 > routers.len();
    let mut crowding = Crowding {
        hidden: in_sight - routers.len(),
        lines_left_out: scene.left_out + wanted().count() - lines().count(),
        shrunk: crowded,
        ..Crowding::default()
    };
    for &(router, cell) in &routers {
        let mark = &scene.marks[router];
        let style = if tab.router == Some(router) { mark.style.patch(CURSOR) } else { mark.style };
        // In a crowd, plain routers shrink so that the rest stand out.
        let glyph = if crowded && mark.glyph == Glyph::ROUTER && tab.router != Some(router) {
            Glyph::SPECK
        } else {
            mark.glyph
        };
        buffer[cell].set_char(glyph.shown(ascii)).set_style(ratatui::style::Style::reset().patch(style));
    }
    let along = |line: &scene::Line, share: f64| {
        let [from, to] = line.ends.map(|end| dots[end]);
        canvas.cell((from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share))
    };
    let names = Names { tab, scene, canvas: &canvas, grid: viewport.grid.as_ref(), ascii };
    let Written { mut budget, selected_is_named } = names.write(buffer, area, &routers, &mut labels);
    crowding.selected_is_named = selected_is_named;
    // Arrows are for the few lines that can carry them: all in a small scene, else the foremost.
    let foremost = lines().filter(|line| line.arrow && line.detail == 0).count();
    let is_pointed = |line: &&scene::Line| {
        line.arrow && (scene.lines.len() <= 24 || (line.detail == 0 && (foremost <= 8 || line.pen == Pen::Heavy)))
    };
    for line in lines().rev().filter(is_pointed) {
        if let Some(cell) =
            [0.6, 0.5, 0.7, 0.4].into_iter().filter_map(|share| along(line, share)).find(|&cell| labels.reserve(cell))
        {
            buffer[cell].set_char(canvas::arrow(dots[line.ends[0]], dots[line.ends[1]], ascii)).set_style(line.style);
        }
    }
    for line in lines().rev().filter(|line| !line.label.is_empty()) {
        let [from, to] = line.ends.map(|end| dots[end]);
        let long_enough = (to.0 - from.0).hypot(to.1 - from.1) > 4.0 * line.label.len() as f64 + 12.0;
        let spot = along(line, 0.5)
            .filter(|_| long_enough && budget > 0)
            .and_then(|cell| labels.over(cell, line.label.width()));
        if let Some(spot) = spot {
            budget = budget.saturating_sub(line.label.width());
            paint::put(buffer, spot, &line.label, line.style);
        }
    }
    crowding
}

impl MapPane {
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, scene: &Scene, ascii: bool, context: &Context<'_>) {
        let focused = context.sight.focus == Pane::Map && !context.sight.has_dialog;
        let (tab, viewport) = (context.tab(), self.viewport_mut(context));
        let kind = match viewport.arrangement {
            Arrangement::Grid => "Map",
            Arrangement::Geography => "Map to scale",
            Arrangement::Hierarchy => "Hierarchy",
        };
        let near = if viewport.hops > 0 { format!(", within {}", count(viewport.hops, "hop")) } else { String::new() };
        let frame = paint::frame(buffer, area, &format!("{kind}: {}{near}", scene.title), focused);
        viewport.resize(tab, frame.inside, ascii);
        if tab.network().routers.is_empty() {
            paint::put(
                buffer,
                frame.inside,
                &format!(" No routers yet: {} adds one.", context.key(Action::Add)),
                FAINT,
            );
        }
        let crowding = draw_scene(buffer, viewport, tab, scene, ascii);
        let mut top = frame.top;
        if let Some(router) = tab.router.filter(|_| !crowding.selected_is_named) {
            top = paint::put_right(buffer, frame.top, &format!(" [{}] ", tab.network().name_of(router)), BOLD);
        }
        let hidden =
            [(crowding.lines_left_out, "line"), (crowding.hidden, "router")].into_iter().filter(|part| part.0 > 0);
        let hidden = crate::text::join(hidden.map(|(amount, noun)| count(amount, noun)), ", ");
        let (hidden, mut edge) = (if hidden.is_empty() { hidden } else { format!(" {hidden} hidden ") }, frame.bottom);
        // This matters more than the end of the legend.
        if hidden.width() <= top.width.into() {
            paint::put_right(buffer, top, &hidden, FAINT);
        } else {
            edge = paint::put_right(buffer, edge, &hidden, FAINT);
        }
        self.drawn_in = Some((frame.inside, ascii));
        for &(glyph, ref text, style) in &scene.legend {
            let glyph = if crowding.shrunk && glyph == Glyph::ROUTER { Glyph::SPECK } else { glyph };
            if usize::from(edge.width) >= text.width() + 4 {
                edge = paint::put(buffer, edge, &format!(" {}", glyph.shown(ascii)), style);
                edge = paint::put(buffer, edge, &format!(" {text} "), PLAIN);
            }
        }
    }
}
