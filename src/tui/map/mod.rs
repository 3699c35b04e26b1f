//! The map pane.

mod canvas;
mod labels;
mod scene;
mod viewport;

pub use canvas::{BRAILLE, Pen};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
pub use scene::{Glyph, Layer, Scene};
use unicode_width::UnicodeWidthStr;
pub use viewport::Viewport;

use self::canvas::Canvas;
use self::labels::Labels;
use super::action::Action;
use super::app::App;
use super::paint::{self, BOLD, CURSOR, FAINT, PLAIN};
use super::tab::{Tab, Target};
use crate::error::Result;
use crate::graph::LinkState;
use crate::model::RouterId;
use crate::text::count;

/// Which routers the neighbourhood setting lets through, and how many links each has.
fn visible(tab: &Tab) -> (Vec<bool>, Vec<usize>) {
    let network = tab.network();
    let centre = tab.router.filter(|_| tab.viewport.hops > 0);
    let (mut shown, mut degrees) = (vec![centre.is_none(); network.routers.len()], vec![0; network.routers.len()]);
    network.links.iter().flat_map(|link| link.ends).for_each(|end| degrees[end] += 1);
    if let Some(centre) = centre {
        shown[centre] = true;
        for _ in 0..tab.viewport.hops {
            let reached: Vec<_> =
                network.links().filter(|&(a, b)| shown[a] || shown[b]).flat_map(<[RouterId; 2]>::from).collect();
            for router in reached {
                shown[router] = true;
            }
        }
    }
    (shown, degrees)
}

fn draw_scene(buffer: &mut Buffer, area: Rect, tab: &Tab, scene: &Scene, ascii: bool) {
    let (network, (shown, degrees)) = (tab.network(), visible(tab));
    let dots: Vec<(f64, f64)> = tab.shown_places().iter().map(|&place| tab.viewport.dot(place)).collect();
    let (mut canvas, mut labels) = (Canvas::new(area), Labels::new(area));
    let lines = || scene.lines.iter().filter(|line| line.ends.iter().all(|&end| shown[end]));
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
    routers.retain(|&(_, cell)| labels.reserve(cell));
    let crowded = routers.len() * 12 > area.area() as usize;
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
    // Text may take a fifth of the pane, so that lines stay in sight. Zooming in leaves fewer routers to share it.
    let mut budget = area.area() as usize / 5;
    for &(router, cell) in &routers {
        let (mark, selected) = (&scene.marks[router], tab.router == Some(router));
        // A shortened name is better than none.
        for longest in [20, 10, 6] {
            let name = crate::report::clip(network.name_of(router), longest);
            let text = if selected { format!("[{name}]{}", mark.note) } else { name + &mark.note };
            // An ASCII sign is a letter, and would run into the name.
            let text = if ascii { format!(" {text} ") } else { text };
            let fits = budget >= text.width() || routers.len() < 16;
            if let Some(spot) = fits.then(|| labels.beside(cell, text.width(), &canvas)).flatten() {
                budget = budget.saturating_sub(text.width());
                paint::put(buffer, spot, &text, if selected || mark.rank > 1 { BOLD } else { PLAIN });
                break;
            }
            if routers.len() > 60 && !selected {
                break;
            }
        }
    }
    for line in lines().rev().filter(|line| line.arrow) {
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
}

impl App {
    pub fn draw_map(&mut self, buffer: &mut Buffer, area: Rect, focused: bool) {
        let scene = self.scene();
        let viewport = &self.tab().viewport;
        let kind = if viewport.hierarchy.is_some() { "Hierarchy" } else { "Map" };
        let near = if viewport.hops > 0 { format!(", within {}", count(viewport.hops, "hop")) } else { String::new() };
        let frame = paint::frame(buffer, area, &format!("{kind}: {}{near}", scene.title), focused);
        let mut edge = frame.bottom;
        for (glyph, text, style) in &scene.legend {
            let glyph = format!(" {}", glyph.shown(self.look.ascii));
            if usize::from(edge.width) >= text.width() + 4 {
                edge = paint::put(buffer, edge, &glyph, *style);
                edge = paint::put(buffer, edge, &format!(" {text} "), PLAIN);
            }
        }
        self.tab_mut().viewport.area = frame.inside;
        if self.tab().network().routers.is_empty() {
            paint::put(buffer, frame.inside, &format!(" No routers yet: {} adds one.", self.key(Action::Add)), FAINT);
        }
        draw_scene(buffer, frame.inside, self.tab(), &scene, self.look.ascii);
    }

    /// Selects a router in every pane, and brings it into sight.
    pub fn select_router(&mut self, router: RouterId) {
        let tab = self.tab_mut();
        let Some(&place) = tab.shown_places().get(router.index()) else { return };
        (tab.router, tab.target) = (Some(router), None);
        tab.viewport.reveal(place);
        self.desk.sheet.point_at(Target::Router(router));
        if self.tab().viewport.hops > 0 {
            self.fit_visible();
        }
    }

    fn fit_visible(&mut self) {
        let tab = self.tab_mut();
        let places: Vec<_> =
            tab.shown_places().iter().zip(visible(tab).0).filter(|pair| pair.1).map(|pair| *pair.0).collect();
        tab.viewport.fit(&places);
    }

    /// Moves to the neighbour that lies most nearly that way, or else to any router that does.
    pub fn walk(&mut self, action: Action) {
        let (tab, Some((dx, dy))) = (self.tab(), direction(action)) else { return };
        let (Some(from), network) = (tab.router, tab.network()) else { return };
        let graph = LinkState::of(network).physical(network);
        let dot = |router: RouterId| tab.viewport.dot(tab.shown_places()[router]);
        let cost = |router: RouterId| {
            let (x, y) = (dot(router).0 - dot(from).0, dot(router).1 - dot(from).1);
            let (ahead, aside) = (x * dx + y * dy, (x * dy - y * dx).abs());
            let stranger = !graph.neighbours(from).any(|neighbour| neighbour == router);
            (ahead > aside / 3.0).then_some((stranger, (100.0 * (ahead + 3.0 * aside)) as u64, router))
        };
        if let Some((_, _, router)) = network.nodes().filter_map(cost).min() {
            self.select_router(router);
        }
    }

    pub fn act_on_map(&mut self, action: Action) -> Result<()> {
        let tab = self.tab_mut();
        match action {
            Action::FindRouter => {
                let at = self.router()?.index();
                let routers = &self.tab().network().routers;
                let items: Vec<_> =
                    routers.iter().map(|router| (router.name.clone(), router.role.to_string())).collect();
                let choose = |app: &mut Self, at| {
                    app.select_router(RouterId::new(at));
                    Ok(())
                };
                self.pick("Router", items, choose).placed(at, true);
            }
            Action::NextLayer => self.layer = self.layer.cycled(),
            Action::Hierarchy => {
                tab.arrange(tab.viewport.hierarchy.is_none());
                self.layer = Layer::Ibgp;
            }
            Action::Neighbourhood | Action::Fit => {
                tab.viewport.hops = (tab.viewport.hops + u8::from(action == Action::Neighbourhood)) % 4;
                self.fit_visible();
            }
            Action::ZoomIn | Action::ZoomOut => {
                let anchor = tab.router.map(|router| tab.shown_places()[router]);
                tab.viewport.zoom_by(if action == Action::ZoomIn { 1.5 } else { 1.0 / 1.5 }, anchor);
            }
            _ => {
                let (dx, dy) = direction(action).unwrap_or_default();
                let area = tab.viewport.area;
                tab.viewport.pan(dx * f64::from(area.width) / 5.0, dy * f64::from(area.height) / 5.0);
            }
        }
        Ok(())
    }
}

/// An arrow's direction on the screen.
pub fn direction(action: Action) -> Option<(f64, f64)> {
    match action {
        Action::Up | Action::PanUp => Some((0.0, -1.0)),
        Action::Down | Action::PanDown => Some((0.0, 1.0)),
        Action::Left | Action::PanLeft => Some((-1.0, 0.0)),
        Action::Right | Action::PanRight => Some((1.0, 0.0)),
        _ => None,
    }
}
