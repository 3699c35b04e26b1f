//! What is known of the routes that a policy will see, and what that leaves of its tests.

use crate::model::{Family, Learned, Match, Prefix, Router};

#[derive(Debug, Clone, Copy)]
pub struct Known<'a> {
    pub router: &'a Router,
    pub family: Option<Family>,
    /// The ways that the router may have come by them.
    pub learned: &'a [Learned],
    /// If there is only one.
    pub prefix: Option<Prefix>,
    /// They go into an IGP, and have none of BGP's attributes.
    pub are_bare: bool,
    /// The router has a test for its aggregates.
    pub tells_aggregates: bool,
}

fn fixed(holds: bool) -> Match {
    if holds { Match::Any } else { Match::never() }
}

impl<'a> Known<'a> {
    pub fn of(router: &'a Router, family: Option<Family>) -> Self {
        Self { router, family, learned: Learned::ALL, prefix: None, are_bare: false, tells_aggregates: false }
    }

    pub fn reduce(self, condition: &Match) -> Match {
        match condition {
            Match::Any => Match::Any,
            Match::Not(inner) => self.reduce(inner).negated(),
            Match::All(parts) => Match::all(parts.iter().map(|part| self.reduce(part))),
            Match::Either(parts) if self.learned.iter().all(|&how| parts.contains(&Match::Learned(how))) => Match::Any,
            Match::Either(parts) => Match::either(parts.iter().map(|part| self.reduce(part))),
            Match::Prefix(test) => match (self.prefix, self.family) {
                (Some(prefix), _) => fixed(test.holds(prefix)),
                (_, Some(family)) if family != Family::of(test.within.addr()) => Match::never(),
                (_, Some(family)) if *condition == Match::inside(family.default_route()) => Match::Any,
                _ => condition.clone(),
            },
            Match::Learned(how) if self.learned.len() == 1 || !self.learned.contains(how) => {
                fixed(self.learned.contains(how))
            }
            Match::Learned(Learned::Aggregate) if self.tells_aggregates && !self.router.bgp.aggregates.is_empty() => {
                condition.clone()
            }
            // Without a test for these two, their prefixes stand for them.
            Match::Learned(Learned::Network) => self.any_of(self.router.networks.iter().copied()),
            Match::Learned(Learned::Aggregate) => self.any_of(self.router.bgp.aggregates.iter().map(|own| own.prefix)),
            Match::Learned(_) => condition.clone(),
            _ if self.are_bare => Match::never(),
            _ => condition.clone(),
        }
    }

    fn any_of(self, prefixes: impl Iterator<Item = Prefix>) -> Match {
        self.reduce(&Match::either(prefixes.map(Match::exactly)))
    }
}
