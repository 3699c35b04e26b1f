//! The map pane.
//!
//! A viewport has what the user has chosen. From it comes a plan, which seats routers on cells and is kept from frame to
//! frame. Each frame draws a scene on the plan.

mod draw;
mod frame;
mod grid;
mod layers;
mod lens;
mod navigation;
mod plan;
#[cfg(test)]
mod tests;
mod viewport;

use ratatui::buffer::Buffer;
use ratatui::layout::{self, Rect};
use rustc_hash::FxHashSet;

pub use self::layers::finish;
pub use self::navigation::Destination;
use self::plan::Plan;
use self::viewport::{Arrangement, Base, Scope, Setting, Viewport};
use crate::error::Result;
use crate::model::{Asn, Network, Position, RouterId, Session};
use crate::tui::documents::{Tab, TabId};
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Job, Layer, Pane, Reply};
use crate::tui::widget::cells::Cell;
use crate::tui::widget::paint::{self, FAINT};
use crate::tui::widget::scene::Scene;

const ZOOM_STEP: f64 = 1.5;
/// The part of the pane that a key pans by.
const PAN_STEP: f64 = 0.2;
/// The neighbourhood goes up to this many hops, and then shows all again.
const MOST_HOPS: u8 = 3;
const FEW_ROUTERS: usize = 6;

/// Where each of more than a few routers has feeds, they would tell nothing and double the signs.
fn feeds_worth_drawing(scene: &Scene, network: &Network) -> Vec<(RouterId, Asn)> {
    let fed: FxHashSet<RouterId> = scene.feeds.iter().map(|feed| feed.router).collect();
    let are_everywhere = fed.len() > FEW_ROUTERS && fed.len() == network.routers().count();
    scene.feeds.iter().filter(|_| !are_everywhere).map(|feed| (feed.router, feed.asn)).collect()
}

pub struct MapPane {
    pub layer: Layer,
    /// One for each tab.
    viewports: Vec<Viewport>,
    dragged_from: Option<layout::Position>,
    /// Those of the last frame.
    area: Rect,
    ascii: bool,
}

impl MapPane {
    pub fn new() -> Self {
        Self {
            layer: Layer::Igp,
            viewports: Vec::new(),
            dragged_from: None,
            area: Rect::new(0, 0, 62, 20),
            ascii: false,
        }
    }

    pub fn add_tab(&mut self, tab: &Tab) {
        self.viewports.push(Viewport::new(tab, Arrangement::Fitted));
    }

    /// Keeps up with a change to a tab's document.
    pub fn follow(&mut self, id: TabId, tab: &Tab) {
        self.viewports[id].follow(tab);
    }

    fn viewport(&mut self, context: &Context<'_>) -> &mut Viewport {
        &mut self.viewports[context.sight.tab]
    }

    fn size(&self) -> Cell {
        Cell { x: self.area.width.max(1).into(), y: self.area.height.max(1).into() }
    }

    fn plan(&mut self, context: &Context<'_>) -> &Plan {
        let (size, ascii) = (self.size(), self.ascii);
        self.viewport(context).plan(context.tab(), size, ascii)
    }

    /// Where the routers are, whatever the size of the pane.
    pub fn unfitted_places<'a>(&'a self, context: &Context<'a>) -> &'a [Position] {
        self.viewports[context.sight.tab].places(context.tab())
    }

    /// Goes to the next layer: its own two, and then those of `workspaces`.
    pub fn next_layer(&mut self, workspaces: impl Iterator<Item = &'static str>) {
        let all: Vec<Layer> = [Layer::Igp, Layer::Ibgp].into_iter().chain(workspaces.map(Layer::Of)).collect();
        let at = all.iter().position(|&layer| layer == self.layer).unwrap_or(0);
        self.layer = all[(at + 1) % all.len()];
    }

    /// Goes to `arrangement`, or from it back to the fitted map.
    fn toggle(&mut self, arrangement: Arrangement, context: &Context<'_>) -> Commands {
        let viewport = self.viewport(context);
        let next = if viewport.arrangement == arrangement { Arrangement::Fitted } else { arrangement };
        if next != Arrangement::Schematic {
            *viewport = Viewport::new(context.tab(), next);
            return Vec::new();
        }
        let document = context.document();
        let job = Job::chore("laying out the map", move |_| {
            let base = Base::new(next, &document.network, &[]);
            Ok(Reply::to(move |map: &mut Self, context| {
                context.require_unchanged(&document)?;
                *map.viewport(context) = Viewport::on(context.tab(), next, base);
                Ok(Vec::new())
            }))
        });
        vec![job.into()]
    }

    pub fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        let viewport = self.viewport(context);
        match action {
            Action::FindRouter => {
                let items = context.network().routers.iter().map(|router| (&router.name, router.role.word()));
                let dialog = Dialog::choice("Router", items, |_, at| Ok(vec![Command::Select(RouterId::new(at))]));
                return Ok(vec![dialog.starting_at(context.router()?.index()).aside().into()]);
            }
            Action::Hierarchy => {
                self.layer = Layer::Ibgp;
                return Ok(self.toggle(Arrangement::Hierarchy, context));
            }
            Action::Geography => return Ok(self.toggle(Arrangement::ToScale, context)),
            Action::Schematic => return Ok(self.toggle(Arrangement::Schematic, context)),
            Action::Neighbourhood => viewport.show(match viewport.scope {
                Scope::All | Scope::Path => Scope::Near(1),
                Scope::Near(MOST_HOPS) => Scope::All,
                Scope::Near(hops) => Scope::Near(hops + 1),
            }),
            Action::FocusPath => viewport.show(if viewport.scope == Scope::Path { Scope::All } else { Scope::Path }),
            // Routers may have been moved out of the drawing.
            Action::Fit if (viewport.arrangement, viewport.scope) == (Arrangement::ToScale, Scope::All) => {
                *viewport = Viewport::new(context.tab(), Arrangement::ToScale);
            }
            Action::Fit => viewport.show(viewport.scope),
            Action::ZoomIn => self.zoom(ZOOM_STEP, context),
            Action::ZoomOut => self.zoom(1.0 / ZOOM_STEP, context),
            _ => {
                let (dx, dy) = action.direction().unwrap_or_default();
                viewport.window = viewport.window.panned(dx * PAN_STEP, dy * PAN_STEP);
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
        match (of_workspace, searching.filter(fits)) {
            (Some(scene), _) => scene,
            (None, Some(design)) => {
                let scene = ibgp(design);
                Scene { title: format!("best so far, {}", scene.title), ..scene }
            }
            _ if self.layer != Layer::Ibgp => Scene::igp(network, "IGP links and metrics"),
            _ if network.sessions.is_empty() => Scene::igp(network, "IGP; no iBGP design yet"),
            _ => ibgp(&network.sessions),
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, scene: &Scene, ascii: bool, context: &Context<'_>) {
        let focused = context.sight.focus == Pane::Map && !context.sight.has_dialog;
        let viewport = self.viewport(context);
        let feeds = feeds_worth_drawing(scene, context.network());
        viewport.setting = Setting { feeds, path: scene.path.clone() };
        let frame = paint::frame(buffer, area, &frame::title(viewport, scene), focused);
        if !frame.inside.is_empty() {
            (self.area, self.ascii) = (frame.inside, ascii);
            let plan = self.plan(context);
            if plan.nodes.is_empty() {
                let hint = if context.network().routers.is_empty() {
                    format!(" No routers yet: {} adds one.", context.key(Action::Add))
                } else {
                    format!(" Nothing is here: {} shows all.", context.key(Action::Fit))
                };
                paint::put(buffer, frame.inside, &hint, FAINT);
            }
            let drawn = draw::scene(buffer, frame.inside, scene, plan, context.tab());
            frame::annotate(buffer, frame, scene, plan, &drawn, context.tab());
        }
    }
}
