//! Getting about on the map: from router to router, into groups and out, and by zooming and dragging.

use ratatui::layout;

use super::lens::Window;
use super::viewport::{Arrangement, Scope, Viewport};
use super::{MapPane, ZOOM_STEP};
use crate::graph::layout::bounds;
use crate::model::{Position, RouterId};
use crate::tui::input::action::Action;
use crate::tui::part::Context;
use crate::tui::widget::cells::Cell;

/// Where a router goes when it is moved by hand.
#[derive(Debug, Clone, Copy)]
pub enum Destination {
    /// A share of the fitted map.
    Pin(Position),
    /// A place on the map to scale.
    Place(Position),
}

impl MapPane {
    /// Where the selected router wants to be, and whether that is in sight.
    fn selected_share(&mut self, context: &Context<'_>) -> Option<(Position, bool)> {
        let (size, ascii) = (self.size(), self.ascii);
        let brief = self.viewport(context).brief(context.tab(), size, ascii);
        let lens = brief.lens();
        let router =
            context.tab().router.filter(|router| brief.covers_all() || brief.atlas.folds.routers().contains(router))?;
        let share = brief.share(router, &lens);
        Some((share, lens.shows(share)))
    }

    /// Brings the selected router into sight.
    pub fn reveal_router(&mut self, context: &Context<'_>) {
        let viewport = self.viewport(context);
        if viewport.scope != Scope::All {
            viewport.show(viewport.scope);
        } else if let Some((share, false)) = self.selected_share(context) {
            self.viewport(context).window.centre = share;
        }
    }

    /// Routers are moved by hand only on the whole map, fitted or to scale.
    pub fn prepare_to_move(&mut self, context: &Context<'_>) {
        let viewport = self.viewport(context);
        if matches!(viewport.arrangement, Arrangement::Schematic | Arrangement::Hierarchy) {
            *viewport = Viewport::new(context.tab(), Arrangement::Fitted);
        } else if viewport.scope != Scope::All {
            viewport.show(Scope::All);
        }
    }

    /// One step from the selected router, the way of an arrow.
    pub fn step_from_router(&mut self, arrow: Action, context: &Context<'_>) -> Option<Destination> {
        let ((dx, dy), router) = (arrow.direction()?, context.tab().router?);
        let is_to_scale = self.viewport(context).arrangement == Arrangement::ToScale;
        let plan = self.plan(context);
        // A cell is twice as high as it is wide.
        Some(if is_to_scale {
            let (Position { x, y }, step) =
                (context.tab().places()[router], 2.0 * plan.lens.column_length(&plan.brief.atlas));
            Destination::Place(Position { x: x + dx * step, y: y - dy * step })
        } else {
            Destination::Pin(plan.lens.share_of(plan.cell_of(router)?.moved(2 * dx as i32, dy as i32)))
        })
    }

    /// The neighbour that lies most nearly the way of an arrow, or else any router that does. A group counts as one.
    pub fn router_toward(&mut self, arrow: Action, context: &Context<'_>) -> Option<RouterId> {
        let ((dx, dy), selected, network) = (arrow.direction()?, context.tab().router?, context.network());
        let plan = self.plan(context);
        let lead = |router: RouterId| plan.node_of(router).map_or(router, |node| plan.nodes[node].lead);
        let mut is_neighbour = vec![false; network.routers.len()];
        for (a, b) in network.links().map(|(a, b)| (lead(a), lead(b))) {
            is_neighbour[a] |= b == lead(selected);
            is_neighbour[b] |= a == lead(selected);
        }
        let from = plan.cell_of(selected).unwrap_or(Cell { x: plan.brief.size.x / 2, y: plan.brief.size.y / 2 });
        let cost = |router: RouterId| {
            let to = plan.cell_of(router)?;
            let (x, y) = (f64::from(to.x - from.x), 2.0 * f64::from(to.y - from.y));
            let (ahead, aside) = (x * dx + y * dy, (x * dy - y * dx).abs());
            (ahead > aside / 3.0).then_some((!is_neighbour[router], (ahead + 3.0 * aside) as u64, router))
        };
        network.nodes().filter(|&router| lead(router) == router).filter_map(cost).min().map(|(.., router)| router)
    }

    pub fn router_near(&mut self, click: layout::Position, context: &Context<'_>) -> Option<RouterId> {
        let click =
            Cell { x: i32::from(click.x) - i32::from(self.area.x), y: i32::from(click.y) - i32::from(self.area.y) };
        let nodes = self.plan(context).nodes.iter().map(|node| (node.seat.cell.squared_distance(click), node.lead));
        nodes.min().filter(|&(distance, _)| distance < 64).map(|(_, router)| router)
    }

    fn selected_group(&mut self, context: &Context<'_>) -> Option<&[RouterId]> {
        let plan = self.plan(context);
        Some(plan.nodes[plan.node_of(context.tab().router?)?].routers()).filter(|members| members.len() > 1)
    }

    pub fn is_on_group(&mut self, context: &Context<'_>) -> bool {
        self.selected_group(context).is_some()
    }

    /// Zooms in on the group that has the selected router. Returns whether there was one, and it could.
    pub fn open_group(&mut self, context: &Context<'_>) -> bool {
        let Some(members) = self.selected_group(context).map(<[RouterId]>::to_vec) else { return false };
        let plan = self.plan(context);
        let corners = bounds(members.iter().map(|&router| plan.brief.share(router, &plan.lens)));
        let viewport = self.viewport(context);
        let closer = Window::around(corners, viewport.window.zoom * ZOOM_STEP);
        let is_closer = closer.zoom > viewport.window.zoom;
        if is_closer {
            viewport.trail.push((members, std::mem::replace(&mut viewport.window, closer)));
        }
        is_closer
    }

    /// Closes the group that was opened last, or leaves the focus. Returns whether there was either.
    pub fn back_out(&mut self, context: &Context<'_>) -> bool {
        let viewport = self.viewport(context);
        match viewport.trail.pop() {
            Some((_, window)) => viewport.window = window,
            None if viewport.scope != Scope::All => viewport.show(Scope::All),
            None => return false,
        }
        true
    }

    pub fn start_drag(&mut self, cell: layout::Position) {
        self.dragged_from = Some(cell);
    }

    pub fn drag(&mut self, to: layout::Position, context: &Context<'_>) {
        if let Some(from) = self.dragged_from.replace(to) {
            let size = self.size();
            let part =
                |from: u16, to: u16, cells: i32| (f64::from(from) - f64::from(to)) / f64::from((cells - 1).max(1));
            let window = &mut self.viewport(context).window;
            *window = window.panned(part(from.x, to.x, size.x), part(from.y, to.y, size.y));
        }
    }

    pub(super) fn zoom(&mut self, factor: f64, context: &Context<'_>) {
        let anchor = self.selected_share(context).filter(|&(_, is_in_sight)| is_in_sight);
        let viewport = self.viewport(context);
        viewport.window = viewport.window.zoomed(factor, anchor.map_or(viewport.window.centre, |(share, _)| share));
        // Zooming out closes the groups again.
        let zoom = viewport.window.zoom;
        viewport.trail.retain(|(_, before)| factor > 1.0 || before.zoom * ZOOM_STEP <= zoom);
    }
}
