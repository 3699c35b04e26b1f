//! Which routers, groups and feeds the pane shows, and on which cells. It does not depend on the layer.

mod folding;
mod node;
mod seating;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_width::UnicodeWidthStr;

use self::folding::{MOST_ROUTERS, fold, most_groups};
use self::node::Census;
pub use self::node::{Content, Node, spaced};
use super::grid::{Length, Seat};
use super::lens::{Lens, Window};
use crate::graph::layout::{Atlas, Shaping};
use crate::model::{Asn, Document, Position, RouterId};
use crate::tui::widget::cells::Cell;

/// Feeds are drawn while there are so many cells for each sign.
const CELLS_WITH_FEEDS: usize = 44;
/// Names are cut to the first of these at which they take no more than a third of the pane.
const NAME_LENGTHS: [usize; 5] = [20, 14, 10, 8, 6];

/// All that a plan is made from, beside what the atlas was.
#[derive(Debug, Clone)]
pub struct Brief {
    pub atlas: Arc<Atlas>,
    /// It tells the next plan which routers these were. Only the atlas says whether it has changed.
    pub document: Arc<Document>,
    pub size: Cell,
    pub ascii: bool,
    pub window: Window,
    pub pins: Vec<(RouterId, Position)>,
    pub feeds: Vec<(RouterId, Asn)>,
    /// The members of the group that the user has opened.
    pub opened: Vec<RouterId>,
}

impl Brief {
    pub fn has_ground_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.atlas, &other.atlas) && self.feeds == other.feeds
    }

    /// Whether a plan for the other is a good start for this one.
    pub fn has_scale_of(&self, other: &Self) -> bool {
        (self.size.x, self.ascii, self.window.zoom.to_bits())
            == (other.size.x, other.ascii, other.window.zoom.to_bits())
    }

    pub fn covers_all(&self) -> bool {
        self.atlas.folds.routers().len() == self.atlas.places.len()
    }

    pub fn lens(&self) -> Lens {
        let network = &self.document.network;
        let mut systems = network.routers().map(|router| network.asn_of(router));
        let has_several_systems = systems.next().is_some_and(|first| systems.any(|asn| asn != first));
        let has_fringe = (has_several_systems || !self.feeds.is_empty())
            && self.atlas.folds.routers().len() * CELLS_WITH_FEEDS <= self.cells();
        Lens::new(&self.atlas, self.size, self.window, has_fringe)
    }

    pub fn share(&self, router: RouterId, lens: &Lens) -> Position {
        let pin = self.pins.binary_search_by_key(&router, |pin| pin.0).ok();
        pin.map_or_else(|| lens.share(self.atlas.places[router]), |at| self.pins[at].1)
    }

    fn cells(&self) -> usize {
        (self.size.x * self.size.y) as usize
    }
}

impl PartialEq for Brief {
    fn eq(&self, other: &Self) -> bool {
        self.has_ground_of(other)
            && self.opened == other.opened
            && (self.size, self.ascii, self.window, &self.pins) == (other.size, other.ascii, other.window, &other.pins)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Whereabouts {
    Node(usize),
    /// Where it would be, outside the pane.
    Beyond(Cell),
    /// The atlas does not cover it.
    Omitted,
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub brief: Brief,
    pub lens: Lens,
    /// The best connected first, and the feeds last.
    pub nodes: Vec<Node>,
    /// By router.
    pub whereabouts: Vec<Whereabouts>,
    /// All the network's AS numbers, in order.
    pub systems: Vec<Asn>,
    pub longest_name: usize,
    /// Some routers are in groups for want of room.
    pub is_folded: bool,
    most_groups: usize,
}

/// A node for each neighbouring AS of each router, or else for each router, or none if there is no room even so.
fn feed_nodes(brief: &Brief, routers: &[Node]) -> Vec<Node> {
    let alone: FxHashMap<RouterId, &Node> =
        routers.iter().filter(|node| node.content == Content::Router).map(|node| (node.lead, node)).collect();
    let gathered = |by_system: bool| {
        let mut feeds: BTreeMap<(RouterId, Option<Asn>), Vec<usize>> = BTreeMap::new();
        for (at, &(router, asn)) in brief.feeds.iter().enumerate().filter(|(_, feed)| alone.contains_key(&feed.0)) {
            feeds.entry((router, by_system.then_some(asn))).or_default().push(at);
        }
        let has_room = routers.len() + feeds.len() <= MOST_ROUTERS.min(brief.cells() / CELLS_WITH_FEEDS);
        has_room.then_some(feeds)
    };
    let feeds = gathered(true).or_else(|| gathered(false)).unwrap_or_default();
    feeds.into_iter().map(|((router, _), feeds)| Node::of_feeds(feeds, &brief.feeds, alone[&router])).collect()
}

/// The first node of each AS carries its number, unless its name has it.
fn tag_systems(nodes: &mut [Node]) {
    let mut seen = FxHashSet::default();
    for node in nodes {
        let is_in_name = |asn: Asn| node.name.to_lowercase().replace(' ', "").contains(&format!("as{asn}"));
        node.is_tagged = node.asn.is_some_and(|asn| seen.insert(asn) && !is_in_name(asn));
    }
}

/// Routers that share a cell become a group, and feeds give way.
fn merge_clashes(nodes: Vec<Node>, shares: &[Position], census: &Census<'_>) -> Vec<Node> {
    let (mut merged, mut taken): (Vec<Node>, FxHashMap<Cell, usize>) = Default::default();
    for node in nodes {
        let at = *taken.entry(node.seat.cell).or_insert(merged.len());
        if at == merged.len() {
            merged.push(node);
        } else if !node.routers().is_empty() {
            let group = Node::of_routers([merged[at].routers(), node.routers()].concat(), shares, census);
            merged[at] = Node { seat: Seat { name: None, ..node.seat }, ..group };
        }
    }
    merged
}

impl Plan {
    /// What the user has seen in `earlier` stays where it was, if it can.
    pub fn new(brief: Brief, earlier: Option<&Self>) -> Self {
        let document = brief.document.clone();
        let network = &document.network;
        let (lens, census) = (brief.lens(), Census::of(network));
        let shares: Vec<Position> = network.nodes().map(|router| brief.share(router, &lens)).collect();
        let (mut whereabouts, mut in_sight) = (vec![Whereabouts::Omitted; shares.len()], vec![false; shares.len()]);
        for &router in brief.atlas.folds.routers() {
            let cell = lens.cell(shares[router]);
            (whereabouts[router], in_sight[router]) = (Whereabouts::Beyond(cell), cell.is_within(brief.size));
        }
        let most_groups = most_groups(&brief, earlier);
        let (groups, is_folded) = fold(&brief, &in_sight, most_groups, earlier);
        let mut nodes: Vec<Node> = groups.into_iter().map(|group| Node::of_routers(group, &shares, &census)).collect();
        nodes.sort_by_key(|node| (std::cmp::Reverse((node.routers().len(), census.degrees[node.lead])), node.lead));
        for node in &mut nodes {
            node.is_pinned = node.content == Content::Router && brief.pins.iter().any(|pin| pin.0 == node.lead);
            node.seat.cell = lens.cell(node.share).held_within(brief.size);
        }
        tag_systems(&mut nodes);
        nodes.extend(feed_nodes(&brief, &nodes));
        let taken = |length: usize| {
            nodes.iter().map(|node| node.text(&node.name, Length::Long, length).width() + 2).sum::<usize>()
        };
        let longest_name =
            NAME_LENGTHS.into_iter().find(|&length| taken(length) <= brief.cells() / 3).unwrap_or(NAME_LENGTHS[4]);
        let mut systems: Vec<Asn> = census.system_sizes.keys().copied().collect();
        systems.sort_unstable();
        let mut plan = Self { brief, lens, nodes, whereabouts, systems, longest_name, is_folded, most_groups };
        plan.note_whereabouts();
        plan.push_feeds_outward();
        if plan.brief.atlas.shaping == Shaping::Spread {
            plan.seat(network, earlier);
        }
        plan.nodes = merge_clashes(std::mem::take(&mut plan.nodes), &shares, &census);
        plan.note_whereabouts();
        plan
    }

    fn note_whereabouts(&mut self) {
        for (at, node) in self.nodes.iter().enumerate() {
            node.routers().iter().for_each(|&router| self.whereabouts[router] = Whereabouts::Node(at));
        }
    }

    pub fn node_of(&self, router: RouterId) -> Option<usize> {
        if let Whereabouts::Node(node) = self.whereabouts[router] { Some(node) } else { None }
    }

    /// Where a router is drawn, or would be.
    pub fn cell_of(&self, router: RouterId) -> Option<Cell> {
        match self.whereabouts[router] {
            Whereabouts::Node(node) => Some(self.nodes[node].seat.cell),
            Whereabouts::Beyond(cell) => Some(cell),
            Whereabouts::Omitted => None,
        }
    }
}
