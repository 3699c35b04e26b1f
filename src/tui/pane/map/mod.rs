//! The map pane, and moving about in it.

mod draw;
mod grid;
mod labels;
mod layers;
mod names;
#[cfg(test)]
mod tests;
mod viewport;

use ratatui::layout;

use self::viewport::{Arrangement, Viewport};
use crate::error::Result;
use crate::graph::Availability;
use crate::model::{Position, RouterId, Session};
use crate::tui::documents::{Tab, TabId};
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Layer};
use crate::tui::widget::scene::Scene;

const ZOOM_STEP: f64 = 1.5;
/// The neighbourhood goes up to this many hops, and then shows all again.
const MOST_HOPS: u8 = 3;

/// Which routers the neighbourhood setting lets through, and how many links each has.
fn visible(tab: &Tab, viewport: &Viewport) -> (Vec<bool>, Vec<usize>) {
    let network = tab.network();
    let centre = tab.router.filter(|_| viewport.hops > 0);
    let (mut shown, mut degrees) = (vec![centre.is_none(); network.routers.len()], vec![0; network.routers.len()]);
    network.links.iter().flat_map(|link| link.ends).for_each(|end| degrees[end] += 1);
    if let Some(centre) = centre {
        shown[centre] = true;
        for _ in 0..viewport.hops {
            let reached: Vec<_> =
                network.links().filter(|&(a, b)| shown[a] || shown[b]).flat_map(<[RouterId; 2]>::from).collect();
            for router in reached {
                shown[router] = true;
            }
        }
    }
    (shown, degrees)
}

pub struct MapPane {
    pub layer: Layer,
    /// One for each tab.
    viewports: Vec<Viewport>,
    dragged_from: Option<layout::Position>,
    /// The area of the last frame, and whether that was in ASCII.
    drawn_in: Option<(layout::Rect, bool)>,
}

impl MapPane {
    pub fn new() -> Self {
        Self { layer: Layer::Igp, viewports: Vec::new(), dragged_from: None, drawn_in: None }
    }

    pub fn add_tab(&mut self, tab: &Tab) {
        self.viewports.push(Viewport::new(tab, Arrangement::Grid));
    }

    /// Keeps up with a change to a tab's document.
    pub fn follow(&mut self, id: TabId, tab: &Tab) {
        self.viewports[id].follow(tab);
    }

    fn viewport(&self, context: &Context<'_>) -> &Viewport {
        &self.viewports[context.sight.tab]
    }

    fn viewport_mut(&mut self, context: &Context<'_>) -> &mut Viewport {
        &mut self.viewports[context.sight.tab]
    }

    /// Where the routers are, whatever the size of the pane.
    pub fn unfitted_places<'a>(&'a self, context: &Context<'a>) -> &'a [Position] {
        self.viewport(context).unfitted(context.tab().places())
    }

    /// Where the routers are drawn.
    fn places<'a>(&'a self, context: &Context<'a>) -> &'a [Position] {
        self.viewport(context).shown(context.tab().places())
    }

    /// Brings the selected router into sight.
    pub fn reveal_router(&mut self, context: &Context<'_>) {
        let Some(router) = context.tab().router else { return };
        let place = self.places(context)[router];
        self.reveal(place, context);
        if self.viewport(context).hops > 0 {
            self.fit_visible(context);
        }
    }

    pub fn reveal(&mut self, place: Position, context: &Context<'_>) {
        self.viewport_mut(context).reveal(place);
    }

    fn fit_visible(&mut self, context: &Context<'_>) {
        if self.viewport(context).hops == 0 {
            return self.viewport_mut(context).fit_all(context.tab());
        }
        let (shown, _) = visible(context.tab(), self.viewport(context));
        let places = self.places(context).iter().zip(shown).filter_map(|(&place, shown)| shown.then_some(place));
        let places: Vec<Position> = places.collect();
        self.viewport_mut(context).fit(&places);
    }

    /// Routers are moved by hand only where the map is true to their places.
    pub fn show_geography(&mut self, context: &Context<'_>) {
        let viewport = self.viewport_mut(context);
        if viewport.grid.is_some() || viewport.arrangement == Arrangement::Hierarchy {
            *viewport = Viewport::new(context.tab(), Arrangement::Geography);
        }
        viewport.arrangement = Arrangement::Geography;
    }

    /// Goes to `arrangement`, or from it back to the grid.
    fn toggle(&mut self, arrangement: Arrangement, context: &Context<'_>) {
        let viewport = self.viewport_mut(context);
        let next = if viewport.arrangement == arrangement { Arrangement::Grid } else { arrangement };
        *viewport = Viewport::new(context.tab(), next);
    }

    /// The place one step from the selected router's, the way of an arrow.
    pub fn step_from_router(&self, arrow: Action, context: &Context<'_>) -> Option<Position> {
        let ((dx, dy), tab) = (arrow.direction()?, context.tab());
        // A cell is twice as high as it is wide.
        Some(self.viewport(context).offset(tab.places()[tab.router?], dx * 2.0, dy))
    }

    /// The neighbour that lies most nearly the way of an arrow, or else any router that does.
    pub fn router_toward(&self, arrow: Action, context: &Context<'_>) -> Option<RouterId> {
        let ((dx, dy), from, network) = (arrow.direction()?, context.tab().router?, context.network());
        let graph = Availability::of(network).physical(network);
        let dot = |router: RouterId| self.viewport(context).dot(self.places(context)[router]);
        let cost = |router: RouterId| {
            let (x, y) = (dot(router).0 - dot(from).0, dot(router).1 - dot(from).1);
            let (ahead, aside) = (x * dx + y * dy, (x * dy - y * dx).abs());
            let stranger = !graph.neighbours(from).any(|neighbour| neighbour == router);
            (ahead > aside / 3.0).then_some((stranger, (100.0 * (ahead + 3.0 * aside)) as u64, router))
        };
        network.nodes().filter_map(cost).min().map(|(_, _, router)| router)
    }

    pub fn router_near(&self, cell: layout::Position, context: &Context<'_>) -> Option<RouterId> {
        self.viewport(context).router_near(self.places(context), cell)
    }

    pub fn start_drag(&mut self, cell: layout::Position) {
        self.dragged_from = Some(cell);
    }

    pub fn drag(&mut self, to: layout::Position, context: &Context<'_>) {
        if let Some(from) = self.dragged_from.replace(to) {
            let cells = |from: u16, to: u16| f64::from(from) - f64::from(to);
            self.viewport_mut(context).pan(cells(from.x, to.x), cells(from.y, to.y));
        }
    }

    /// Goes to the next layer: its own two, and then those of `workspaces`.
    pub fn next_layer(&mut self, workspaces: impl Iterator<Item = &'static str>) {
        let all: Vec<Layer> = [Layer::Igp, Layer::Ibgp].into_iter().chain(workspaces.map(Layer::Of)).collect();
        let at = all.iter().position(|&layer| layer == self.layer).unwrap_or(0);
        self.layer = all[(at + 1) % all.len()];
    }

    pub fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        // Keys may come faster than frames, and laying out the grid would then undo them.
        if let Some((area, ascii)) = self.drawn_in {
            self.viewport_mut(context).resize(context.tab(), area, ascii);
        }
        let (tab, viewport) = (context.tab(), self.viewport_mut(context));
        match action {
            Action::FindRouter => {
                let items = tab.network().routers.iter().map(|router| (&router.name, router.role.word()));
                let dialog = Dialog::choice("Router", items, |_, at| Ok(vec![Command::Select(RouterId::new(at))]));
                return Ok(vec![dialog.starting_at(context.router()?.index()).aside().into()]);
            }
            Action::Hierarchy => {
                self.toggle(Arrangement::Hierarchy, context);
                self.layer = Layer::Ibgp;
            }
            Action::Geography => self.toggle(Arrangement::Geography, context),
            Action::Neighbourhood => {
                viewport.hops = (viewport.hops + 1) % (MOST_HOPS + 1);
                self.fit_visible(context);
            }
            Action::Fit => self.fit_visible(context),
            Action::ZoomIn | Action::ZoomOut => {
                let anchor = tab.router.map(|router| viewport.shown(tab.places())[router]);
                viewport.zoom_by(if action == Action::ZoomIn { ZOOM_STEP } else { 1.0 / ZOOM_STEP }, anchor);
            }
            _ => {
                let ((dx, dy), area) = (action.direction().unwrap_or_default(), viewport.area);
                viewport.pan(dx * f64::from(area.width) / 5.0, dy * f64::from(area.height) / 5.0);
            }
        }
        Ok(Vec::new())
    }

    /// What to draw: a workspace's own layer if that is the one chosen, or a search's best design, or the document.
    pub fn scene(
        &self,
        of_workspace: Option<Scene>,
        searching: Option<&[Session]>,
        most_sessions: usize,
        context: &Context<'_>,
    ) -> Scene {
        let (tab, network) = (context.tab(), context.network());
        let ibgp = |sessions| layers::ibgp(tab, self.unfitted_places(context), sessions, most_sessions);
        let fits = |design: &&[Session]| {
            design.iter().flat_map(Session::routers).all(|end| end.index() < network.routers.len())
        };
        let mut scene = match (of_workspace, searching.filter(fits)) {
            (Some(scene), _) => scene,
            (None, Some(design)) => {
                let scene = ibgp(design);
                Scene { title: format!("best so far, {}", scene.title), ..scene }
            }
            _ if self.layer != Layer::Ibgp => Scene::igp(network, "IGP links and metrics"),
            _ if network.sessions.is_empty() => Scene::igp(network, "IGP; no iBGP design yet"),
            _ => ibgp(&network.sessions),
        };
        layers::highlight(&mut scene, tab);
        scene
    }
}
