//! Running a policy on a route.

use std::net::IpAddr;
use std::sync::Arc;

use super::epoch::Context;
use super::fabric::NodeId;
use super::route::{Arena, Route};
use crate::model::{Action, Asn, Community, Cost, Match, PathElement, Policy, Private, path_text};
use crate::text::join;

/// The rule that denied a route.
#[derive(Debug, Clone, Copy)]
pub struct Denial<'a> {
    pub policy: &'a Policy,
    pub rule: usize,
}

impl std::fmt::Display for Denial<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "rule {} of `{}` ({})", self.rule + 1, self.policy.name, self.policy.rules[self.rule].in_brief())?;
        self.policy.line_of(self.rule).map_or(Ok(()), |line| write!(f, " at {line}"))
    }
}

/// A route on its way through the policy of one router.
pub struct Filtering<'a, 'b> {
    pub context: Context<'a>,
    pub arena: &'b mut Arena,
    pub route: &'b mut Route,
    pub asn: Asn,
    /// The router, or its address on the session.
    pub own: NodeId,
    /// To the route's next hop.
    pub cost: Cost,
    /// On the way to an eBGP neighbour, the ASes that are to go in front of the router's own.
    pub leading: Option<&'b mut Vec<Asn>>,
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
                    Action::Return => return Ok(false),
                    change => self.change(change),
                }
            }
        }
        Ok(false)
    }

    fn change(&mut self, action: &Action) {
        let (own, plus) = (self.asn, |value: Option<u32>, more: i64| {
            Some(i64::from(value.unwrap_or(0)).saturating_add(more).clamp(0, u32::MAX.into()) as u32)
        });
        match *action {
            Action::LocalPref(value) => self.route.local_pref = Some(value),
            Action::AddToLocalPref(more) => self.route.local_pref = plus(self.route.local_pref, more),
            Action::Med(value) => self.route.med = Some(value),
            Action::AddToMed(more) => self.route.med = plus(self.route.med, more),
            Action::MedFromIgp => self.route.med = Some(self.cost.value().round() as u32),
            Action::Weight(value) => self.route.weight = value,
            Action::Origin(origin) => self.route.origin = origin,
            Action::NextHop(address) => {
                let named = address.and_then(|address| self.context.fabric.node_at(address.into()));
                self.route.next_hop = named.unwrap_or(self.own);
            }
            Action::Prepend(times) => (0..times).for_each(|_| self.prepend(own)),
            Action::Lead(ref path) if let Some(leading) = &mut self.leading => leading.extend(path.iter().rev()),
            Action::PrependPath(ref path) | Action::Lead(ref path) => {
                path.iter().rev().for_each(|&asn| self.prepend(asn));
            }
            Action::RemovePrivate(which) => self.edit_path(|path| remove_private(path, which, own)),
            Action::Exclude(asn) => self.edit_path(|path| path.retain(|&element| element != PathElement::Hop(asn))),
            Action::Override(asn) => self.edit_path(|path| replace(path, |other| other == asn, own)),
            Action::AddCommunity(added) => self.edit_communities(|list| list.push(added)),
            Action::RemoveCommunity(removed) => self.edit_communities(|list| list.retain(|&one| one != removed)),
            Action::RemoveCommunities(ref pattern) => {
                self.edit_communities(|list| list.retain(|one| !pattern.regex.is_match(&one.numbers())));
            }
            Action::StripCommunities => self.edit_communities(Vec::clear),
            Action::StripKind { large } => self.edit_communities(|list| list.retain(|one| one.is_large() != large)),
            Action::AddsUp(_) | Action::Accept | Action::Deny | Action::Call(_) | Action::Jump(_) | Action::Return => {}
        }
    }

    fn prepend(&mut self, asn: Asn) {
        self.route.path = self.arena.prepend(PathElement::Hop(asn), self.route.path);
    }

    fn edit_path(&mut self, edit: impl FnOnce(&mut Vec<PathElement>)) {
        let mut path: Vec<PathElement> = self.arena.items(self.route.path).collect();
        edit(&mut path);
        self.route.path = self.arena.list(path.into_iter());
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
            Match::Communities(pattern) => {
                let carried = self.arena.communities(self.route.communities);
                pattern.regex.is_match(&join(carried.iter().map(|one| one.numbers()), " "))
            }
            &Match::LocalPref(value) => self.route.local_pref == Some(value),
            &Match::Med(value) => self.route.med.unwrap_or(0) == value,
            &Match::Origin(origin) => self.route.origin == origin,
            &Match::Learned(how) => self.route.learned == how,
            Match::NextHop(net) => net.contains(&IpAddr::from(self.context.fabric.address(self.route.next_hop))),
            Match::Not(inner) => !self.holds(inner),
            Match::All(parts) => parts.iter().all(|part| self.holds(part)),
            Match::Either(parts) => parts.iter().any(|part| self.holds(part)),
        }
    }
}

fn replace(path: &mut [PathElement], is_it: impl Fn(Asn) -> bool, new: Asn) {
    for element in path.iter_mut().filter(|element| matches!(**element, PathElement::Hop(asn) if is_it(asn))) {
        *element = PathElement::Hop(new);
    }
}

fn remove_private(path: &mut Vec<PathElement>, which: Private, own: Asn) {
    let is_private = |asn: Asn| matches!(asn, 64_512..=65_534 | 4_200_000_000..=4_294_967_294);
    let is_public = |element: &PathElement| !matches!(*element, PathElement::Hop(asn) if is_private(asn));
    match which {
        Private::All => path.retain(is_public),
        Private::Only if path.iter().any(is_public) => {}
        Private::Only | Private::Leading => _ = path.drain(..path.iter().position(is_public).unwrap_or(path.len())),
        Private::Replace => replace(path, is_private, own),
    }
}
