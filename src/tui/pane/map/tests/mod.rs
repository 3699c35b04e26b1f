//! What a reader would see on the map, judged from the drawn cells.

mod library;

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::draw;
use super::plan::Plan;
use super::viewport::{Arrangement, Viewport};
use crate::format;
use crate::model::RouterId;
use crate::report::clip;
use crate::tui::documents::{Home, Tab};
use crate::tui::widget::canvas::{Canvas, Pen};
use crate::tui::widget::cells::Cell;
use crate::tui::widget::paint::PLAIN;
use crate::tui::widget::scene::Scene;

/// Inside the map's frame at 120x36.
const PANE: Cell = Cell { x: 62, y: 20 };

fn built_in(name: &'static str) -> Tab {
    Tab::new(format::load(name.as_ref()).unwrap(), Home::BuiltIn(name))
}

/// The IGP's layer, drawn.
struct Picture {
    plan: Plan,
    buffer: Buffer,
    ways: Vec<Vec<Cell>>,
}

impl Picture {
    fn new(tab: &Tab, viewport: &mut Viewport, size: Cell, ascii: bool) -> Self {
        let (plan, area) = (viewport.plan(tab, size, ascii).clone(), Rect::new(0, 0, size.x as u16, size.y as u16));
        let mut buffer = Buffer::empty(area);
        let ways = draw::scene(&mut buffer, area, &Scene::igp(tab.network(), ""), &plan, tab).ways;
        Self { plan, buffer, ways }
    }

    fn fitted(tab: &Tab, ascii: bool) -> Self {
        Self::new(tab, &mut Viewport::new(tab, Arrangement::Fitted), PANE, ascii)
    }

    fn symbol(&self, cell: Cell) -> &str {
        self.buffer.cell((cell.x as u16, cell.y as u16)).map_or(" ", |cell| cell.symbol())
    }

    fn cell(&self, router: RouterId) -> Cell {
        self.plan.cell_of(router).unwrap()
    }

    fn shows_line(&self, cell: Cell) -> bool {
        let is_stroke = |c: char| {
            if self.plan.brief.ascii { r"-_'|/\".contains(c) } else { ('\u{2801}'..='\u{28ff}').contains(&c) }
        };
        self.symbol(cell).chars().all(is_stroke)
    }

    /// The routers whose sign is not there.
    fn hidden(&self, tab: &Tab) -> usize {
        let signs: BTreeSet<Cell> = tab
            .network()
            .nodes()
            .map(|router| self.cell(router))
            .filter(|&cell| ["○", "o"].contains(&self.symbol(cell)))
            .collect();
        tab.places().len() - signs.len()
    }

    /// Whether the start of its name is written where the name would touch its sign, if only at a corner.
    fn names(&self, tab: &Tab, router: RouterId) -> bool {
        let (name, sign) = (tab.network().name_of(router), self.cell(router));
        let start = clip(name, 6).trim_end_matches('…').to_owned();
        let before = i32::try_from(name.chars().count()).unwrap() + 3;
        let row = |down: i32| (-before..=8).map(|across| self.symbol(sign.moved(across, down))).collect::<String>();
        (-1..=1).any(|down| row(down).contains(&start))
    }

    fn unnamed(&self, tab: &Tab) -> usize {
        tab.network().nodes().filter(|&router| !self.names(tab, router)).count()
    }

    /// A canvas with only one line on it.
    fn alone(&self, way: &[Cell]) -> Canvas {
        let mut canvas = Canvas::new(self.plan.brief.size, self.plan.brief.ascii);
        way.windows(2).for_each(|pair| canvas.line(pair[0], pair[1], Pen::Solid, PLAIN));
        canvas
    }

    /// The lines that are not seen to leave the signs at both their ends.
    fn covered(&self) -> usize {
        let is_covered = |way: &&Vec<Cell>| {
            let canvas = self.alone(way);
            let around = |sign: Cell| (-1..=1).flat_map(move |x| (-1..=1).map(move |y| sign.moved(x, y)));
            [way[0], way[way.len() - 1]]
                .into_iter()
                .any(|sign| !around(sign).any(|cell| cell != sign && canvas.is_inked(cell) && self.shows_line(cell)))
        };
        self.ways.iter().filter(is_covered).count()
    }

    /// The lines that run through a sign that they do not join.
    fn trespassing(&self) -> usize {
        let trespasses = |way: &&Vec<Cell>| {
            let (canvas, ends) = (self.alone(way), [way[0], way[way.len() - 1]]);
            self.plan.nodes.iter().any(|node| !ends.contains(&node.seat.cell) && canvas.is_inked(node.seat.cell))
        };
        self.ways.iter().filter(trespasses).count()
    }
}
