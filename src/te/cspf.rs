//! Constrained shortest path first (the report's 2.1 and 3.2.2): demands are placed one at a time.

use super::backup::{BACKUP, Backups};
use super::in_turn::{ORDER, place_each};
use super::metric::Metric;
use super::request::{AFFINITIES, TIE};
use super::{Control, Engineer, Parameter, Request, Result, Routing, Traffic, Values};
use crate::control::Kind;
use crate::graph::Search;

pub struct Cspf;

impl Engineer for Cspf {
    fn name(&self) -> &'static str {
        "cspf"
    }

    fn summary(&self) -> &'static str {
        "Gives each demand in turn the shortest path that has room and meets the constraints."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::choice(
                "metric",
                Metric::WORDS,
                "What a path's length adds up. 1/reserved packs used links; 1/free seeks empty ones.",
            ),
            TIE,
            AFFINITIES[0],
            AFFINITIES[1],
            Parameter::new("via", Kind::Link, "", "A link that must be used: A,B for either direction, A>B for one."),
            Parameter::new("avoid", Kind::Link, "", "A link that must not be used."),
            ORDER,
            BACKUP,
        ]
    }

    fn makes_lsps(&self) -> bool {
        true
    }

    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing> {
        let (request, mut search) = (Request::new(traffic.network, values)?, Search::default());
        let backups = Backups::wanted(traffic.network, &request, values)?;
        place_each(traffic, values, backups.as_ref(), control, |view, _, need| {
            let shortest = request.paths(view, &mut search, need, 1)?.remove(0);
            Ok(backups.as_ref().and_then(|backups| backups.instead_of(view, need, &shortest)).unwrap_or(shortest))
        })
    }
}
