//! From places to the screen. A cell is two dots wide and four high, which makes dots about square.

use ratatui::layout::{self, Rect};

use super::grid::Grid;
use crate::graph::layout::{bounds, hierarchy};
use crate::model::{Position, RouterId};
use crate::tui::documents::Tab;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// Fitted to the pane's cells. A network that is too large for that is drawn by geography.
    Grid,
    Geography,
    Hierarchy,
}

#[derive(Debug, Clone)]
pub struct Viewport {
    pub arrangement: Arrangement,
    /// The size of what fits the pane at a zoom of 1.
    extent: Position,
    centre: Position,
    zoom: f64,
    /// The routers' places in the hierarchy view, while that is on.
    hierarchy: Option<Vec<Position>>,
    /// There is none until the pane's size is known.
    pub grid: Option<Grid>,
    /// The number of routers that it was fitted to.
    routers: usize,
    /// Only routers this near to the selected one are shown; 0 shows all.
    pub hops: u8,
    /// Where the map was last drawn.
    pub area: Rect,
}

impl Viewport {
    pub fn new(tab: &Tab, arrangement: Arrangement) -> Self {
        let mut viewport = Self {
            arrangement,
            extent: Position::default(),
            centre: Position::default(),
            zoom: 1.0,
            hierarchy: (arrangement == Arrangement::Hierarchy).then(|| hierarchy(tab.network())),
            grid: None,
            routers: tab.places().len(),
            hops: 0,
            area: Rect::new(0, 0, 78, 20),
        };
        viewport.fit_all(tab);
        viewport
    }

    /// Keeps up with an edit.
    pub fn follow(&mut self, tab: &Tab) {
        let had_grid = self.grid.is_some();
        self.grid = self.grid.take().and_then(|grid| grid.follow(tab));
        if self.hierarchy.is_some() {
            *self = Self::new(tab, self.arrangement);
        } else if self.routers != tab.places().len() || had_grid != self.grid.is_some() {
            (self.routers, self.hops) = (tab.places().len(), 0);
            self.fit_all(tab);
        }
    }

    /// Keeps up with the pane.
    pub fn resize(&mut self, tab: &Tab, area: Rect, ascii: bool) {
        self.area = area;
        let is_made = |grid: &Grid| grid.size == area.as_size() && grid.ascii == ascii;
        if self.arrangement != Arrangement::Grid || self.grid.as_ref().is_some_and(is_made) {
            return;
        }
        let before = self.grid.take();
        self.grid = Grid::new(tab, area.as_size(), ascii);
        match (before, &self.grid) {
            (None, None) => {}
            (Some(before), Some(_)) => {
                self.centre.x *= f64::from(area.width) / f64::from(before.size.width);
                self.centre.y *= f64::from(area.height) / f64::from(before.size.height);
            }
            _ => self.fit_all(tab),
        }
    }

    /// Where the routers are, whatever the size of the pane.
    pub fn unfitted<'a>(&'a self, places: &'a [Position]) -> &'a [Position] {
        self.hierarchy.as_deref().unwrap_or(places)
    }

    /// Where the routers are drawn, given their places on the map.
    pub fn shown<'a>(&'a self, places: &'a [Position]) -> &'a [Position] {
        self.grid.as_ref().map_or_else(|| self.unfitted(places), |grid| &grid.places)
    }

    pub fn fit_all(&mut self, tab: &Tab) {
        if let Some(Grid { size, .. }) = self.grid {
            (self.centre, self.zoom) = (Position { x: size.width.into(), y: -2.0 * f64::from(size.height) }, 1.0);
        } else {
            let corners = bounds(self.shown(tab.places()).iter().copied());
            self.fit(&corners);
        }
    }

    pub fn fit(&mut self, places: &[Position]) {
        let [low, high] = bounds(places.iter().copied());
        let least = if low == high { 4.0 } else { low.distance(high) / 1000.0 };
        self.extent = Position { x: (high.x - low.x).max(least), y: (high.y - low.y).max(least) };
        (self.centre, self.zoom) = (Position { x: low.x.midpoint(high.x), y: low.y.midpoint(high.y) }, 1.0);
        if self.grid.is_some() {
            let (across, down) = self.filling_scale();
            self.zoom = across.min(down);
        }
    }

    /// The dots per unit, across and down, at which the extent fills the pane but for a margin.
    fn filling_scale(&self) -> (f64, f64) {
        let (width, height) = (f64::from(self.area.width) * 2.0, f64::from(self.area.height) * 4.0);
        let across = (width - (width / 8.0).min(20.0)).max(1.0) / self.extent.x;
        let down = (height - if height > 60.0 { 10.0 } else { 5.0 }).max(1.0) / self.extent.y;
        (across, down)
    }

    /// Dots per unit, across and down. The grid's unit is the dot, and only the hierarchy is stretched.
    fn scale(&self) -> (f64, f64) {
        let (across, down) = match self.filling_scale() {
            _ if self.grid.is_some() => (1.0, 1.0),
            stretched if self.hierarchy.is_some() => stretched,
            (across, down) => (across.min(down), across.min(down)),
        };
        (across * self.zoom, down * self.zoom)
    }

    /// A place as dots from the pane's top left corner.
    pub fn dot(&self, place: Position) -> (f64, f64) {
        let scale = self.scale();
        (
            f64::from(self.area.width) + (place.x - self.centre.x) * scale.0,
            f64::from(self.area.height) * 2.0 - (place.y - self.centre.y) * scale.1,
        )
    }

    /// The place that is so many columns and rows from another.
    pub fn offset(&self, place: Position, columns: f64, rows: f64) -> Position {
        let scale = self.scale();
        Position { x: place.x + columns * 2.0 / scale.0, y: place.y - rows * 4.0 / scale.1 }
    }

    pub fn pan(&mut self, columns: f64, rows: f64) {
        self.centre = self.offset(self.centre, columns, rows);
    }

    fn shows(&self, place: Position) -> bool {
        let (x, y) = self.dot(place);
        (0.0..f64::from(self.area.width) * 2.0).contains(&x) && (0.0..f64::from(self.area.height) * 4.0).contains(&y)
    }

    pub fn reveal(&mut self, place: Position) {
        if !self.shows(place) {
            self.centre = place;
        }
    }

    /// Zooms about `anchor` if that is in sight, and else about the middle.
    pub fn zoom_by(&mut self, factor: f64, anchor: Option<Position>) {
        let anchor = anchor.filter(|&place| self.shows(place)).unwrap_or(self.centre);
        let zoom = (self.zoom * factor).clamp(0.25, 5000.0);
        let toward = |centre: f64, anchor: f64| anchor + (centre - anchor) * self.zoom / zoom;
        self.centre = Position { x: toward(self.centre.x, anchor.x), y: toward(self.centre.y, anchor.y) };
        self.zoom = zoom;
    }

    pub fn router_near(&self, places: &[Position], cell: layout::Position) -> Option<RouterId> {
        let offset = |at: u16, start: u16| f64::from(at) - f64::from(start) + 0.5;
        let click = (offset(cell.x, self.area.x) * 2.0, offset(cell.y, self.area.y) * 4.0);
        let distance = |&place: &Position| (self.dot(place).0 - click.0).hypot(self.dot(place).1 - click.1);
        let nearest = places.iter().map(distance).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.filter(|nearest| nearest.1 < 16.0).map(|nearest| RouterId::new(nearest.0))
    }
}
