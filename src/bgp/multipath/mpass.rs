//! MpASS: advertise the best path with an AS_SET of every other AS in use, so that each of them sees a loop.

use super::{Arena, Candidate, Field, Offer, Variant};
use crate::bgp::route::Route;
use crate::model::{Asn, PathElement};

pub struct Mpass;

impl Variant for Mpass {
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool {
        field.is_within_slack(rival)
    }

    fn offers(&self, field: &Field<'_>, installed: &[Candidate], arena: &mut Arena) -> Vec<Offer> {
        if installed.len() == 1 {
            return vec![field.best.into()];
        }
        // A set that the best path has already is merged into the new one, so that sets do not pile up.
        let best = *arena.route(field.best.route);
        let hops: Vec<PathElement> =
            arena.items(best.path).filter(|element| matches!(element, PathElement::Hop(_))).collect();
        let used = installed.iter().flat_map(|route| arena.items(arena.route(route.route).path)).map(PathElement::asn);
        let mut others: Vec<Asn> = used.filter(|&asn| !hops.contains(&PathElement::Hop(asn))).collect();
        others.sort_unstable();
        others.dedup();
        let path = arena.list(hops.into_iter().chain(PathElement::set(others).collect::<Vec<_>>()));
        vec![Offer { channel: field.best.channel, route: arena.intern(&Route { path, ..best }) }]
    }
}
