//! MpASS: advertise the best path with an AS_SET of every other AS in use, so that each of them sees a loop.
//!
//! The sender's own AS goes inside that set, so the path is as long as plain BGP's (the report, section V).

use super::{Arena, Candidate, Field, Offer, Variant};
use crate::bgp::route::Route;
use crate::model::{Asn, PathElement};

pub struct Mpass;

impl Variant for Mpass {
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool {
        field.is_within_slack(rival)
    }

    fn offers(&self, field: &Field<'_>, installed: &[Candidate], arena: &mut Arena) -> Vec<Offer> {
        let best = *arena.route(field.best.route);
        let used = installed.iter().flat_map(|route| arena.items(arena.route(route.route).path)).map(PathElement::asn);
        let mut others: Vec<Asn> = used.filter(|&asn| !arena.contains(best.path, asn)).collect();
        if others.is_empty() {
            return vec![field.best.into()];
        }
        others.sort_unstable();
        others.dedup();
        let elements: Vec<PathElement> = arena.items(best.path).chain(PathElement::set(others)).collect();
        let path = arena.list(elements.into_iter());
        vec![Offer { channel: field.best.channel, route: arena.intern(&Route { path, joins_set: true, ..best }) }]
    }
}
