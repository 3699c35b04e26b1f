//! Where routers are.

use crate::text::keywords;

keywords! {
    /// What the routers' positions mean.
    #[derive(Default)]
    pub enum Projection {
        /// Longitude and latitude in degrees.
        #[default]
        Geographic = "geographic",
        Plane = "plane",
        /// Pixels, with y growing downward.
        Screen = "screen",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

impl Position {
    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    /// The great-circle distance in kilometres, taking both as longitude and latitude.
    pub fn kilometres(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.y.to_radians().cos() * other.y.to_radians().cos() * haversine(other.x - self.x);
        2.0 * 6371.0 * (haversine(other.y - self.y) + across).clamp(0.0, 1.0).sqrt().asin()
    }
}
