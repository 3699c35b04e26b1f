//! A link, and its settings in each direction.

use super::Extras;
use super::{Cost, InterfaceId, RouterId, Zone};

/// One direction of a link. Bandwidths are in Mbit/s.
#[derive(Debug, Clone, PartialEq)]
pub struct Direction {
    pub metric: Cost,
    pub capacity: Option<f64>,
    /// Taken before any LSP is counted.
    pub reserved: f64,
    /// The administrative weight for traffic engineering. `None` is the IGP metric.
    pub weight: Option<Cost>,
    /// One bit for each administrative group.
    pub affinity: u32,
    /// The shared-risk groups that it is in.
    pub risks: Vec<String>,
    /// Milliseconds.
    pub delay: Option<f64>,
    /// The one that it leaves by.
    pub interface: Option<InterfaceId>,
    /// Its id in the file that it came from.
    pub source_id: Option<String>,
    pub extras: Extras,
}

impl Direction {
    pub fn new(metric: Cost) -> Self {
        Self {
            metric,
            capacity: None,
            reserved: 0.0,
            weight: None,
            affinity: 0,
            risks: Vec::new(),
            delay: None,
            interface: None,
            source_id: None,
            extras: Extras::new(),
        }
    }

    /// The same settings for the way back, without what belongs to this end.
    pub fn mirrored(&self) -> Self {
        Self { interface: None, source_id: None, extras: Extras::new(), risks: self.risks.clone(), ..*self }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub ends: [RouterId; 2],
    /// `directions[i]` leaves `ends[i]`.
    pub directions: [Direction; 2],
    pub down: bool,
    /// Whether the IGP runs on it. `None` is yes inside an AS and no between two.
    pub igp: Option<bool>,
    /// For the ends whose interfaces name none.
    pub zone: Option<Zone>,
}

impl Link {
    pub fn new(a: RouterId, b: RouterId, direction: Direction) -> Self {
        let back = direction.mirrored();
        Self::between([a, b], [direction, back])
    }

    pub fn between(ends: [RouterId; 2], directions: [Direction; 2]) -> Self {
        Self { ends, directions, down: false, igp: None, zone: None }
    }

    /// A setting as text: `out/back` if the two directions differ in it.
    pub fn both_ways(&self, show: impl Fn(&Direction) -> String) -> String {
        match self.directions.each_ref().map(show) {
            [out, back] if out == back => out,
            [out, back] => format!("{out}/{back}"),
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.directions[0].mirrored() == self.directions[1].mirrored()
    }
}
