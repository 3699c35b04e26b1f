//! Asking the grid for seats.

use std::f64::consts::FRAC_PI_4;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Content, MOST_ROUTERS, Node, Plan};
use crate::graph::layout::has_coordinates;
use crate::model::Network;
use crate::tui::pane::map::grid::{self, Guest, Length, Patience};
use crate::tui::widget::cells::Cell;

/// A node whose share changes by less has only made room for another, and was not itself moved.
const DRIFT: f64 = 0.15;
/// Beyond so many cells of links, the longest are not planned for.
const MOST_LINK_CELLS: i32 = 1500;

impl Plan {
    /// Puts each router's feeds in a fan that points away from the pane's middle.
    pub(super) fn push_feeds_outward(&mut self) {
        let (size, mut before) = (self.brief.size, FxHashMap::<_, u8>::default());
        let reach = f64::from(size.y / 6).clamp(2.0, 4.0);
        for at in (0..self.nodes.len()).filter(|&at| self.nodes[at].routers().is_empty()).collect::<Vec<_>>() {
            let Some(from) = self.cell_of(self.nodes[at].lead) else { continue };
            let earlier = before.entry(self.nodes[at].lead).or_default();
            let turn = f64::from(earlier.div_ceil(2)) * if *earlier % 2 == 0 { FRAC_PI_4 } else { -FRAC_PI_4 };
            *earlier = earlier.saturating_add(1);
            let outward =
                (f64::from(from.y) / f64::from(size.y) - 0.5).atan2(f64::from(from.x) / f64::from(size.x) - 0.5);
            let (down, across) = (outward + turn).sin_cos();
            let cell = from.moved((2.0 * reach * across).round() as i32, (reach * down).round() as i32);
            self.nodes[at].seat.cell = cell.held_within(size);
        }
    }

    /// The pairs of nodes that a link or a feed joins.
    fn pairs(&self, network: &Network) -> Vec<[usize; 2]> {
        let links = network.links().filter_map(|(a, b)| Some([self.node_of(a)?, self.node_of(b)?]));
        let feeds = self.nodes.iter().enumerate().filter(|(_, node)| matches!(node.content, Content::Feeds(_)));
        let feeds = feeds.filter_map(|(at, node)| Some([at, self.node_of(node.lead)?]));
        let pairs: FxHashSet<[usize; 2]> =
            links.chain(feeds).filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_by_key(|&[a, b]| (self.nodes[a].seat.cell.steps_to(self.nodes[b].seat.cell), a, b));
        let mut room = MOST_LINK_CELLS;
        pairs.retain(|&[a, b]| {
            room -= self.nodes[a].seat.cell.steps_to(self.nodes[b].seat.cell);
            room > 0
        });
        pairs
    }

    /// Where `earlier` had a node, as a cell of this plan.
    fn former_cell(&self, node: &Node, earlier: &Self, places_count: bool) -> Option<Cell> {
        let before = earlier.nodes.iter().find(|before| before.key == node.key)?;
        let has_moved = node.is_pinned || before.is_pinned || places_count && before.share.distance(node.share) > DRIFT;
        (!has_moved).then(|| self.lens.cell(earlier.lens.share_of(before.seat.cell)).held_within(self.brief.size))
    }

    /// Each node comes with the cell that it wants.
    pub(super) fn seat(&mut self, network: &Network, earlier: Option<&Self>) {
        // Without coordinates, any edit may change every place.
        let places_count = has_coordinates(network);
        let guest = |node: &Node| Guest {
            wanted: node.seat.cell,
            is_pinned: node.is_pinned,
            seen_at: earlier.and_then(|earlier| self.former_cell(node, earlier, places_count)),
            name_widths: Length::ALL.map(|length| node.width(length, self.longest_name, self.brief.ascii)),
            neighbours: Vec::new(),
        };
        let mut guests: Vec<Guest> = self.nodes.iter().map(guest).collect();
        for [a, b] in self.pairs(network) {
            guests[a].neighbours.push(b);
            guests[b].neighbours.push(a);
        }
        let patience = if network.routers.len() <= MOST_ROUTERS { Patience::THOROUGH } else { Patience::HASTY };
        for (node, seat) in self.nodes.iter_mut().zip(grid::seat(&guests, self.brief.size, patience)) {
            node.seat = seat;
        }
    }
}
