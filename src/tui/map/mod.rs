//! The map pane, and moving about in it.

mod canvas;
mod draw;
mod labels;
mod scene;
mod viewport;

pub use canvas::{BRAILLE, Pen};
pub use scene::{Glyph, Layer, Scene};
pub use viewport::Viewport;

use super::action::Action;
use super::app::App;
use super::tab::{Tab, Target};
use crate::error::Result;
use crate::graph::Availability;
use crate::model::RouterId;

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

impl App {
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
        let graph = Availability::of(network).physical(network);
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
