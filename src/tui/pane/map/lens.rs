//! From an atlas to the pane. A *share* is a place in the pane as it is when all is in sight: from 0 to 1 across and down.

use crate::graph::layout::{Atlas, Shaping};
use crate::model::Position;
use crate::tui::widget::cells::Cell;

/// A thin network is widened at most this much, so that a chain does not become a zigzag.
const MOST_STRETCH: f64 = 5.0;
const MOST_ZOOM: f64 = 5000.0;

/// The part that is in sight.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    /// A share.
    pub centre: Position,
    pub zoom: f64,
}

impl Window {
    pub const WHOLE: Self = Self { centre: Position { x: 0.5, y: 0.5 }, zoom: 1.0 };

    /// `anchor` stays where it is in the pane.
    pub fn zoomed(self, factor: f64, anchor: Position) -> Self {
        let zoom = (self.zoom * factor).min(MOST_ZOOM);
        let toward = |centre: f64, anchor: f64| anchor + (centre - anchor) * self.zoom / zoom;
        let centre = Position { x: toward(self.centre.x, anchor.x), y: toward(self.centre.y, anchor.y) };
        if zoom < 1.001 { Self::WHOLE } else { Self { centre, zoom } }
    }

    /// By so many widths and heights of the pane.
    pub fn panned(self, across: f64, down: f64) -> Self {
        let moved = |centre: f64, by: f64| (centre + by / self.zoom).clamp(centre.min(0.0), centre.max(1.0));
        Self { centre: Position { x: moved(self.centre.x, across), y: moved(self.centre.y, down) }, ..self }
    }

    /// Has the rectangle between two corners in its middle.
    pub fn around([low, high]: [Position; 2], least_zoom: f64) -> Self {
        let zoom = (0.8 / (high.x - low.x).max(high.y - low.y)).max(least_zoom).min(MOST_ZOOM);
        Self { centre: Position { x: low.x.midpoint(high.x), y: low.y.midpoint(high.y) }, zoom }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Lens {
    pub size: Cell,
    window: Window,
    /// How much of the pane the atlas takes.
    span: Position,
}

impl Lens {
    /// The margins are for the outermost names, and with `has_fringe` for feeds and outlines too.
    pub fn new(atlas: &Atlas, size: Cell, window: Window, has_fringe: bool) -> Self {
        let margin = if has_fringe {
            Cell { x: (size.x / 7).min(14), y: (size.y / 7).min(4) }
        } else {
            Cell { x: (size.x / 14).min(8), y: (size.y / 16).min(1) }
        };
        let (columns, rows) =
            (f64::from((size.x - 1 - 2 * margin.x).max(1)), f64::from((size.y - 1 - 2 * margin.y).max(1)));
        // A cell is twice as high as it is wide.
        let (across, down) = (atlas.extent.x / columns, atlas.extent.y / (2.0 * rows));
        let stretch = match atlas.shaping {
            Shaping::Spread => MOST_STRETCH,
            Shaping::ToScale(_) => 1.0,
            Shaping::Stretched => f64::MAX,
        };
        let filled = |own: f64| if own > 0.0 { (stretch * (own / across.max(down))).min(1.0) } else { 0.0 };
        let last = Self::last(size);
        Self { size, window, span: Position { x: filled(across) * columns / last.x, y: filled(down) * rows / last.y } }
    }

    fn last(size: Cell) -> Position {
        Position { x: (size.x - 1).max(1).into(), y: (size.y - 1).max(1).into() }
    }

    /// Of a place in the atlas.
    pub fn share(&self, place: Position) -> Position {
        Position { x: 0.5 + (place.x - 0.5) * self.span.x, y: 0.5 + (place.y - 0.5) * self.span.y }
    }

    /// It may lie far outside the pane.
    pub fn cell(&self, share: Position) -> Cell {
        let (Window { centre, zoom }, last) = (self.window, Self::last(self.size));
        let along = |share: f64, centre: f64, last: f64| {
            ((0.5 + (share - centre) * zoom) * last + 0.499).floor().clamp(-1e6, 1e6) as i32
        };
        Cell { x: along(share.x, centre.x, last.x), y: along(share.y, centre.y, last.y) }
    }

    pub fn share_of(&self, cell: Cell) -> Position {
        let (Window { centre, zoom }, last) = (self.window, Self::last(self.size));
        let along = |cell: i32, centre: f64, last: f64| centre + (f64::from(cell) / last - 0.5) / zoom;
        Position { x: along(cell.x, centre.x, last.x), y: along(cell.y, centre.y, last.y) }
    }

    pub fn shows(&self, share: Position) -> bool {
        self.cell(share).is_within(self.size)
    }

    /// The true length of a column, in an atlas that is to scale.
    pub fn column_length(&self, atlas: &Atlas) -> f64 {
        let last = Self::last(self.size);
        let lengths = [atlas.extent.x / (self.span.x * last.x), atlas.extent.y / (2.0 * self.span.y * last.y)];
        lengths.into_iter().find(|length| length.is_normal()).unwrap_or(0.1) / self.window.zoom
    }
}
