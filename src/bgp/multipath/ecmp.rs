//! Equal-cost multipath: use every route that ties with the best up to the IGP cost, and advertise the best.

use super::{Arena, Candidate, Field, Offer, Step, Variant};

pub struct Ecmp;

impl Variant for Ecmp {
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool {
        field.lost_at(rival) > Step::IgpCost
    }

    fn offers(&self, field: &Field<'_>, _: &[Candidate], _: &mut Arena) -> Vec<Offer> {
        vec![field.best.into()]
    }
}
