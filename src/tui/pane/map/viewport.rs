//! From places to the screen. A cell is two dots wide and four high, which makes dots about square.

use ratatui::layout::{self, Rect};

use crate::graph::layout::bounds;
use crate::model::{Position, RouterId};

#[derive(Debug, Clone)]
pub struct Viewport {
    /// The size of what fits the pane at a zoom of 1.
    extent: Position,
    centre: Position,
    zoom: f64,
    /// The routers' places in the hierarchy view, while that is on.
    pub hierarchy: Option<Vec<Position>>,
    /// Only routers this near to the selected one are shown; 0 shows all.
    pub hops: u8,
    /// Where the map was last drawn.
    pub area: Rect,
}

impl Viewport {
    pub fn fitting(places: &[Position]) -> Self {
        let (extent, centre) = Default::default();
        let mut viewport = Self { extent, centre, zoom: 1.0, hierarchy: None, hops: 0, area: Rect::new(0, 0, 78, 20) };
        viewport.fit(places);
        viewport
    }

    /// Where the routers are drawn, given their places on the map.
    pub fn shown<'a>(&'a self, places: &'a [Position]) -> &'a [Position] {
        self.hierarchy.as_deref().unwrap_or(places)
    }

    pub fn fit(&mut self, places: &[Position]) {
        let [low, high] = if places.is_empty() { Default::default() } else { bounds(places.iter().copied()) };
        let least = if low == high { 4.0 } else { low.distance(high) / 1000.0 };
        self.extent = Position { x: (high.x - low.x).max(least), y: (high.y - low.y).max(least) };
        (self.centre, self.zoom) = (Position { x: low.x.midpoint(high.x), y: low.y.midpoint(high.y) }, 1.0);
    }

    /// Dots per unit, across and down. Only the hierarchy is stretched.
    fn scale(&self) -> (f64, f64) {
        let (width, height) = (f64::from(self.area.width) * 2.0, f64::from(self.area.height) * 4.0);
        let across = (width - (width / 8.0).min(20.0)).max(1.0) / self.extent.x * self.zoom;
        let down = (height - if height > 60.0 { 10.0 } else { 5.0 }).max(1.0) / self.extent.y * self.zoom;
        if self.hierarchy.is_some() { (across, down) } else { (across.min(down), across.min(down)) }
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
