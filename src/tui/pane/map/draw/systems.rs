//! Marking the ASes of a network that has several: a colour for each, and an outline where it would hold no stranger.

use std::collections::BTreeMap;

use ratatui::style::{Color, Style};

use super::page::{Page, Use};
use crate::model::Asn;
use crate::tui::pane::map::plan::{Node, Plan};
use crate::tui::widget::cells::{Cell, width};
use crate::tui::widget::paint::PLAIN;

const COLOURS: [Color; 5] = [Color::Cyan, Color::Yellow, Color::Magenta, Color::Blue, Color::Green];

#[derive(Debug, Clone, Copy)]
struct Outline {
    low: Cell,
    high: Cell,
}

impl Outline {
    /// Around the signs, and with `with_names` around their planned names too.
    fn around(nodes: &[&Node], with_names: bool, size: Cell) -> Option<Self> {
        let reach = |node: &&Node| {
            let (sign, name) = (node.seat.cell, node.seat.name.filter(|_| with_names));
            // The title takes the place of the tag.
            let untagged = name.map_or(0, |name| name.width - width(&node.tag()));
            let ends = name.map(|name| [name.start, name.start.moved(name.width - 1, 0)]).into_iter().flatten();
            ends.map(move |end| Cell { x: end.x.clamp(sign.x - untagged, sign.x + untagged), ..end })
                .chain([sign.moved(-1, 0), sign.moved(1, 0)])
        };
        let corner = |pick: fn(i32, i32) -> i32| {
            nodes.iter().flat_map(reach).reduce(|a, b| Cell { x: pick(a.x, b.x), y: pick(a.y, b.y) })
        };
        Some(Self {
            low: corner(i32::min)?.moved(-1, -1).held_within(size),
            high: corner(i32::max)?.moved(1, 1).held_within(size),
        })
    }

    fn holds(self, cell: Cell) -> bool {
        self.meets(Self { low: cell, high: cell })
    }

    fn meets(self, other: Self) -> bool {
        self.low.x <= other.high.x
            && other.low.x <= self.high.x
            && self.low.y <= other.high.y
            && other.low.y <= self.high.y
    }

    fn edge(self) -> impl Iterator<Item = (Cell, char)> {
        let Self { low, high } = self;
        let rows = (low.x + 1..high.x).flat_map(move |x| [low.y, high.y].map(|y| (Cell { x, y }, '┄')));
        let columns = (low.y + 1..high.y).flat_map(move |y| [low.x, high.x].map(|x| (Cell { x, y }, '┆')));
        let corners = [(low, '╭'), (Cell { x: high.x, ..low }, '╮'), (Cell { x: low.x, ..high }, '╰'), (high, '╯')];
        rows.chain(columns).chain(corners)
    }

    /// Where on its upper or lower edge a title covers the least.
    fn title_spot(self, width: i32, page: &Page<'_>) -> Option<Cell> {
        let starts = [self.low.y, self.high.y]
            .into_iter()
            .flat_map(|y| (self.low.x + 1..=self.high.x - width).map(move |x| Cell { x, y }));
        let judged = starts
            .filter_map(|start| Some((page.toll(start, width, None).filter(|toll| toll.promised == 0)?.lines, start)));
        judged.min_by_key(|&(lines, _)| lines).map(|(_, start)| start)
    }
}

/// Those that hold no stranger and meet no earlier one.
fn clean_outlines(members: &BTreeMap<Asn, Vec<&Node>>, with_names: bool, plan: &Plan) -> Vec<(Asn, Outline)> {
    let mut outlines: Vec<(Asn, Outline)> = Vec::new();
    for (&asn, nodes) in members.iter().filter(|(_, nodes)| nodes.len() > 1) {
        let is_clean = |outline: &Outline| {
            !plan.nodes.iter().any(|node| node.asn != Some(asn) && outline.holds(node.seat.cell))
                && !outlines.iter().any(|(_, other)| other.meets(*outline))
        };
        let outline = Outline::around(nodes, with_names, plan.brief.size).filter(is_clean);
        outlines.extend(outline.map(|outline| (asn, outline)));
    }
    outlines
}

pub struct Systems<'a> {
    /// All of the network's, in order.
    numbers: &'a [Asn],
    outlines: Vec<(Asn, Outline)>,
}

impl<'a> Systems<'a> {
    /// Writes the outlines' titles.
    pub fn new(plan: &'a Plan, page: &mut Page<'_>) -> Self {
        let mut members: BTreeMap<Asn, Vec<&Node>> = BTreeMap::new();
        for (asn, node) in plan.nodes.iter().filter_map(|node| Some((node.asn?, node))) {
            members.entry(asn).or_default().push(node);
        }
        let mut systems = Self { numbers: &plan.systems, outlines: Vec::new() };
        let [roomy, tight] = [true, false].map(|with_names| clean_outlines(&members, with_names, plan));
        for (asn, outline) in if roomy.len() >= tight.len() { roomy } else { tight } {
            let title = format!("AS{asn}");
            if let Some(start) = outline.title_spot(width(&title), page) {
                page.write(start, &title, systems.style(asn).bold());
                systems.outlines.push((asn, outline));
            }
        }
        systems
    }

    pub fn style(&self, asn: Asn) -> Style {
        PLAIN.fg(COLOURS[self.numbers.binary_search(&asn).unwrap_or(0) % COLOURS.len()])
    }

    pub fn has_title(&self, asn: Asn) -> bool {
        self.outlines.iter().any(|&(outlined, _)| outlined == asn)
    }

    /// They give way to everything else.
    pub fn draw_outlines(&self, page: &mut Page<'_>) {
        for &(asn, outline) in &self.outlines {
            for (cell, stroke) in outline.edge() {
                if page.used(cell) == Use::Free && !page.canvas.is_inked(cell) {
                    // In ASCII the strokes would look like links.
                    page.put_sign(cell, if page.ascii { '`' } else { stroke }, self.style(asn).dim());
                }
            }
        }
    }
}
