//! Running a policy on a route.

use std::net::IpAddr;
use std::sync::Arc;

use super::epoch::Context;
use super::route::{Arena, Route};
use crate::model::{Action, Asn, Community, Cost, Match, PathElement, Policy, path_text};

/// The rule that denied a route.
#[derive(Debug, Clone, Copy)]
pub struct Denial<'a> {
    pub policy: &'a Policy,
    pub rule: usize,
}

impl std::fmt::Display for Denial<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "rule {} of `{}` ({})", self.rule + 1, self.policy.name, self.policy.rules[self.rule])
    }
}

/// A route on its way through the policy of one router.
pub struct Filtering<'a, 'b> {
    pub context: Context<'a>,
    pub arena: &'b mut Arena,
    pub route: &'b mut Route,
    pub asn: Asn,
    /// To the route's next hop.
    pub cost: Cost,
}

impl<'a> Filtering<'a, '_> {
    /// True if a rule accepted the route, false if the policy just ran out.
    pub fn apply(&mut self, policy: &'a Arc<Policy>) -> Result<bool, Denial<'a>> {
        self.observe(policy, &mut |_, _| ())
    }

    /// The same, and tells `matched` of each rule whose condition holds.
    pub fn observe(
        &mut self,
        policy: &'a Arc<Policy>,
        matched: &mut impl FnMut(&'a Arc<Policy>, usize),
    ) -> Result<bool, Denial<'a>> {
        for (number, rule) in policy.rules.iter().enumerate() {
            if !self.holds(&rule.condition) {
                continue;
            }
            matched(policy, number);
            for action in &rule.actions {
                match action {
                    Action::Accept => return Ok(true),
                    Action::Deny => return Err(Denial { policy, rule: number }),
                    Action::Jump(other) => return self.observe(other, matched),
                    Action::Call(other) => {
                        if self.observe(other, matched)? {
                            return Ok(true);
                        }
                    }
                    &Action::LocalPref(value) => self.route.local_pref = Some(value),
                    &Action::Med(value) => self.route.med = Some(value),
                    Action::MedFromIgp => self.route.med = Some(self.cost.value().round() as u32),
                    &Action::Prepend(times) => (0..times).for_each(|_| {
                        self.route.path = self.arena.prepend(PathElement::Hop(self.asn), self.route.path);
                    }),
                    Action::RemovePrivate => {
                        let is_public = |element: &PathElement| {
                            !matches!(element, PathElement::Hop(64_512..=65_534 | 4_200_000_000..=4_294_967_294))
                        };
                        let kept: Vec<PathElement> = self.arena.items(self.route.path).filter(is_public).collect();
                        self.route.path = self.arena.list(kept.into_iter());
                    }
                    &Action::AddCommunity(added) => self.edit_communities(|list| list.push(added)),
                    &Action::RemoveCommunity(removed) => {
                        self.edit_communities(|list| list.retain(|&community| community != removed));
                    }
                    Action::StripCommunities => self.edit_communities(Vec::clear),
                }
            }
        }
        Ok(false)
    }

    fn edit_communities(&mut self, edit: impl FnOnce(&mut Vec<Community>)) {
        let mut list = self.arena.communities(self.route.communities).to_vec();
        edit(&mut list);
        self.route.communities = self.arena.community_set(&mut list);
    }

    pub fn holds(&self, condition: &Match) -> bool {
        match condition {
            Match::Any => true,
            Match::Prefix(test) => test.holds(self.context.prefix),
            Match::Path(pattern) => pattern.regex.is_match(&path_text(self.arena.items(self.route.path))),
            Match::Community(community) => self.arena.communities(self.route.communities).contains(community),
            Match::NextHop(net) => net.contains(&IpAddr::from(self.context.fabric.address(self.route.next_hop))),
            Match::Not(inner) => !self.holds(inner),
            Match::All(parts) => parts.iter().all(|part| self.holds(part)),
            Match::Either(parts) => parts.iter().any(|part| self.holds(part)),
        }
    }
}
