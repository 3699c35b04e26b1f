//! The scene's lines, gathered into one for each pair of signs, and thinned out if they would fill the pane.

use ratatui::style::Style;
use rustc_hash::FxHashMap;

use crate::text::count;
use crate::tui::pane::map::plan::{Content, Node, Plan, Whereabouts};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::cells::Cell;
use crate::tui::widget::scene::{Label, Line, LineKind, Scene};

/// The cells that lines may take together, as a share of the pane.
const MOST_INK: f64 = 0.6;
const MOST_INK_BETWEEN_GROUPS: f64 = 0.42;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum End {
    Sign(Cell),
    /// Where a line leaves the pane.
    Rim(Cell),
}

impl End {
    pub fn cell(self) -> Cell {
        let (Self::Sign(cell) | Self::Rim(cell)) = self;
        cell
    }
}

/// It looks like the last of its lines.
#[derive(Debug, Clone)]
pub struct Bundle {
    pub ends: [End; 2],
    pub pen: Pen,
    pub style: Style,
    /// Whether an arrow points at each end.
    pub arrows: [bool; 2],
    pub label: Label,
    pub detail: u8,
    pub is_urgent: bool,
    pub links: usize,
    pub failed: usize,
    is_external: bool,
    joins_group: bool,
    lines: usize,
    /// The place of its last line in the scene.
    height: usize,
}

pub struct Bundles<'a> {
    /// The later lie on top.
    pub drawn: Vec<Bundle>,
    pub lines_left_out: usize,
    /// By node: the last urgent line between two of its routers.
    pub inside: Vec<Option<&'a Line>>,
}

impl Bundle {
    fn new(ends: [End; 2], pen: Pen, style: Style) -> Self {
        Self {
            ends,
            pen,
            style,
            arrows: [false; 2],
            label: Label::None,
            detail: u8::MAX,
            is_urgent: false,
            links: 0,
            failed: 0,
            is_external: false,
            joins_group: false,
            lines: 0,
            height: 0,
        }
    }

    fn add(&mut self, line: &Line, height: usize, is_reversed: bool) {
        // A link that works is not hidden by a failed one beside it.
        if line.kind != LineKind::FailedLink || self.lines == self.failed {
            (self.pen, self.style) = (line.pen, line.style);
        }
        self.arrows[usize::from(!is_reversed)] |= line.arrow;
        if line.label != Label::None {
            self.label = line.label;
        }
        self.detail = self.detail.min(line.detail);
        self.is_urgent |= line.is_urgent;
        self.links += usize::from(line.kind != LineKind::Overlay);
        self.failed += usize::from(line.kind == LineKind::FailedLink);
        self.is_external |= line.kind == LineKind::ExternalLink;
        (self.lines, self.height) = (self.lines + 1, height);
    }

    pub fn text(&self) -> String {
        match self.label {
            _ if self.failed == self.links && self.failed > 0 => "down".to_owned(),
            _ if self.failed > 0 => format!("{} of {} down", self.failed, self.links),
            Label::Metrics(_) if self.joins_group || matches!(self.ends[1], End::Rim(_)) => String::new(),
            Label::Metrics(_) if self.links > 1 => count(self.links, "link"),
            label => label.to_string(),
        }
    }

    fn length(&self) -> i32 {
        self.ends[0].cell().steps_to(self.ends[1].cell())
    }
}

/// Where the way from `inside` to `outside` leaves the pane.
fn rim(inside: Cell, outside: Cell, size: Cell) -> Cell {
    let part = |from: i32, to: i32, cells: i32| f64::from(to.clamp(0, cells - 1) - from) / f64::from(to - from);
    // An axis that it does not move along gives no number, which `min` passes over.
    let part = part(inside.x, outside.x, size.x).min(part(inside.y, outside.y, size.y));
    let moved = |span: i32| (f64::from(span) * part).round() as i32;
    inside.moved(moved(outside.x - inside.x), moved(outside.y - inside.y)).held_within(size)
}

fn ink(bundles: &[Bundle], detail: u8) -> f64 {
    bundles.iter().filter(|bundle| bundle.detail <= detail).map(|bundle| f64::from(bundle.length())).sum()
}

/// Leaves out the lines of most detail, and between groups then the longest.
fn thin_out(bundles: &mut Vec<Bundle>, plan: &Plan) {
    let cells = f64::from(plan.brief.size.x * plan.brief.size.y);
    let detail = (2..=3).rev().find(|&detail| ink(bundles, detail) < MOST_INK * cells).unwrap_or(1);
    bundles.retain(|bundle| bundle.detail <= detail || bundle.is_urgent);
    let has_rim = bundles.iter().any(|bundle| matches!(bundle.ends[1], End::Rim(_)));
    if plan.is_folded || has_rim {
        let mut room = cells * if plan.is_folded { MOST_INK_BETWEEN_GROUPS } else { MOST_INK };
        bundles.sort_by_key(|bundle| {
            (!bundle.is_urgent, bundle.detail, matches!(bundle.ends[1], End::Rim(_)), bundle.length())
        });
        bundles.retain(|bundle| {
            room -= f64::from(bundle.length());
            room > 0.0 || bundle.is_urgent
        });
    }
}

fn to_feeds(scene: &Scene, plan: &Plan) -> Vec<Bundle> {
    let bundle = |node: &Node| {
        let Content::Feeds(feeds) = &node.content else { return None };
        let feed = feeds.iter().map(|&feed| &scene.feeds[feed]).max_by_key(|feed| (feed.pen, feed.arrows))?;
        let ends = [plan.cell_of(node.lead)?, node.seat.cell].map(End::Sign);
        Some(Bundle { arrows: feed.arrows, detail: 0, links: 1, ..Bundle::new(ends, feed.pen, feed.style) })
    };
    plan.nodes.iter().filter_map(bundle).collect()
}

pub fn gather<'a>(scene: &'a Scene, plan: &Plan) -> Bundles<'a> {
    let (mut bundles, mut inside) = (Vec::new(), vec![None; plan.nodes.len()]);
    let mut places: FxHashMap<[End; 2], usize> = FxHashMap::default();
    for (height, line) in scene.lines.iter().enumerate() {
        let cell = |node: usize| plan.nodes[node].seat.cell;
        let leaving =
            |node: usize, outside: Cell| [End::Sign(cell(node)), End::Rim(rim(cell(node), outside, plan.brief.size))];
        let whereabouts = line.ends.map(|end| plan.whereabouts[end]);
        let (ends, is_reversed) = match whereabouts {
            [Whereabouts::Node(a), Whereabouts::Node(b)] if a == b => {
                inside[a] = Some(line).filter(|line| line.is_urgent && line.ends[0] != line.ends[1]).or(inside[a]);
                continue;
            }
            [Whereabouts::Node(a), Whereabouts::Node(b)] => ([a.min(b), a.max(b)].map(cell).map(End::Sign), a > b),
            [Whereabouts::Node(node), Whereabouts::Beyond(outside)] => (leaving(node, outside), false),
            [Whereabouts::Beyond(outside), Whereabouts::Node(node)] => (leaving(node, outside), true),
            _ => continue,
        };
        let at = *places.entry(ends).or_insert(bundles.len());
        if at == bundles.len() {
            let is_group =
                |end: &Whereabouts| matches!(*end, Whereabouts::Node(node) if plan.nodes[node].routers().len() > 1);
            bundles.push(Bundle {
                joins_group: whereabouts.iter().any(is_group),
                ..Bundle::new(ends, line.pen, line.style)
            });
        }
        bundles[at].add(line, height, is_reversed);
    }
    let lines = |bundles: &[Bundle]| bundles.iter().map(|bundle| bundle.lines).sum::<usize>();
    let all = lines(&bundles);
    thin_out(&mut bundles, plan);
    for bundle in bundles.iter_mut().filter(|bundle| bundle.is_external && bundle.pen == Pen::Solid) {
        bundle.pen = Pen::Dashed;
    }
    bundles.sort_by_key(|bundle| (bundle.is_urgent, bundle.height));
    let lines_left_out = scene.left_out + all - lines(&bundles);
    Bundles { drawn: [to_feeds(scene, plan), bundles].concat(), lines_left_out, inside }
}
