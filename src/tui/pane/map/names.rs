//! Writing the routers' names: where the grid has planned them, and else where there is room.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use unicode_width::UnicodeWidthStr;

use super::grid::{Cell, Grid, label, middle};
use super::labels::Labels;
use crate::model::RouterId;
use crate::report::clip;
use crate::tui::documents::Tab;
use crate::tui::widget::canvas::Canvas;
use crate::tui::widget::paint::{self, BOLD, PLAIN};
use crate::tui::widget::scene::Scene;

pub struct Names<'a> {
    pub tab: &'a Tab,
    pub scene: &'a Scene,
    pub canvas: &'a Canvas,
    pub grid: Option<&'a Grid>,
    pub ascii: bool,
}

pub struct Written {
    /// The cells that other text may still take.
    pub budget: usize,
    pub selected_is_named: bool,
}

impl Names<'_> {
    fn plain(&self, router: RouterId, longest: usize) -> String {
        label(&clip(self.tab.network().name_of(router), longest), self.ascii)
    }

    /// With its note, and in brackets if it is selected.
    fn full(&self, router: RouterId, longest: usize) -> String {
        let (name, note) = (clip(self.tab.network().name_of(router), longest), &self.scene.marks[router].note);
        label(&if self.tab.router == Some(router) { format!("[{name}]{note}") } else { name + note }, self.ascii)
    }

    /// Only a note is worth the middle of a link.
    fn beside(&self, router: RouterId, cell: Position, text: &str, labels: &mut Labels) -> Option<Rect> {
        labels.beside(cell, text.width(), self.canvas, self.scene.marks[router].note.is_empty())
    }

    fn spare_links(&self, routers: &[(RouterId, Position)], labels: &mut Labels) {
        let mut cells = vec![None; self.scene.marks.len()];
        for &(router, cell) in routers {
            cells[router] = Some(Cell { x: cell.x.into(), y: cell.y.into() });
        }
        for cell in self.tab.network().links().filter_map(|(a, b)| middle(cells[a]?, cells[b]?)) {
            labels.spare(cell);
        }
    }

    /// The planned spot gives way to the full text, if that has room anywhere near.
    fn widen(
        &self,
        router: RouterId,
        cell: Position,
        planned: Rect,
        longest: usize,
        labels: &mut Labels,
    ) -> (Rect, String) {
        let full = self.full(router, longest);
        if full.width() == usize::from(planned.width) {
            return (planned, full);
        }
        labels.release(planned);
        match self.beside(router, cell, &full, labels) {
            Some(spot) => (spot, full),
            None => (labels.keep(planned), self.plain(router, longest)),
        }
    }

    /// `routers` are those in sight with their cells, the most important first.
    pub fn write(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        routers: &[(RouterId, Position)],
        labels: &mut Labels,
    ) -> Written {
        if self.grid.is_some() {
            self.spare_links(routers, labels);
        }
        let plan = |&(router, cell): &(RouterId, Position)| labels.planned(cell, self.grid?.seats[router].name?);
        let planned: Vec<Option<Rect>> = routers.iter().map(plan).collect();
        // Text may take a fifth of the pane, so that lines stay in sight. Zooming in leaves fewer routers to share it.
        let mut written = Written { budget: area.area() as usize / 5, selected_is_named: false };
        for (&(router, cell), planned) in routers.iter().zip(planned) {
            let selected = self.tab.router == Some(router);
            let found = if let Some((planned, grid)) = planned.zip(self.grid) {
                Some(self.widen(router, cell, planned, grid.longest_name, labels))
            } else {
                // A shortened name is better than none.
                let lengths = if routers.len() > 60 && !selected { &[20][..] } else { &[20, 10, 6] };
                let texts = lengths.iter().map(|&longest| self.full(router, longest));
                texts
                    .filter(|text| written.budget >= text.width() || routers.len() < 16)
                    .find_map(|text| Some((self.beside(router, cell, &text, labels)?, text)))
            };
            if let Some((spot, text)) = found {
                written.budget = written.budget.saturating_sub(text.width());
                written.selected_is_named |= selected && text.contains('[');
                paint::put(
                    buffer,
                    spot,
                    &text,
                    if selected || self.scene.marks[router].rank > 1 { BOLD } else { PLAIN },
                );
            }
        }
        written
    }
}
