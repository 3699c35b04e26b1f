//! LP-BGP: advertise the longest path in use. Advertised lengths then fall along every forwarding path, so none loops.

use super::{Arena, Candidate, Field, Offer, Variant};

pub struct LpBgp;

impl Variant for LpBgp {
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool {
        field.is_within_slack(rival)
    }

    fn offers(&self, _: &Field<'_>, installed: &[Candidate], _: &mut Arena) -> Vec<Offer> {
        installed.iter().rev().max_by_key(|route| route.merit.path_length()).map(Offer::from).into_iter().collect()
    }
}
