//! Plain IGP routing, with traffic split evenly at each hop.

use super::{Control, Engineer, Result, Routing, Traffic, Values};
use crate::graph::Availability;

pub struct Ecmp;

impl Engineer for Ecmp {
    fn name(&self) -> &'static str {
        "ecmp"
    }

    fn summary(&self) -> &'static str {
        "The loads of plain IGP routing, with traffic split evenly at each hop."
    }

    fn route(&self, traffic: &Traffic<'_>, _: &Values, _: &Control) -> Result<Routing> {
        Ok(traffic.on_igp(&traffic.demands, &Availability::of(traffic.network)))
    }
}
