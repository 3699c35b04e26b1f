//! ADD-PATH (RFC 7911): advertise the best `max-paths` routes over iBGP, and forward as equal-cost multipath does.

use super::ecmp::Ecmp;
use super::{Arena, Candidate, Field, Offer, Variant, distinct};
use crate::bgp::rules::goes_to_non_clients;

pub struct AddPath;

impl Variant for AddPath {
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool {
        Ecmp.installs(field, rival)
    }

    fn offers(&self, field: &Field<'_>, _: &[Candidate], arena: &mut Arena) -> Vec<Offer> {
        let ranked = field.ranked(|_| true);
        let mut offered = distinct(&ranked, field.settings.max_paths, arena);
        // Places left over go to clients' copies of those routes, which may travel where a non-client's may not.
        let spreads = |route: &&Candidate| goes_to_non_clients(&field.context.epoch.channels[route.channel]);
        let copies: Vec<Candidate> =
            ranked.iter().filter(spreads).filter(|copy| !offered.contains(copy)).copied().collect();
        offered.extend(copies);
        offered.iter().take(field.settings.max_paths.max(1).into()).map(Offer::from).collect()
    }
}
