//! Customer, peer and provider relations, spelled out as the rules that a router needs for them.
//!
//! A route from a peer or a provider is marked with a community on the way in. The mark comes off again at every eBGP
//! session, and survives the user's own `community strip`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::neighbours::Neighbour;
use crate::error::Result;
use crate::model::{Action, Community, Match, Network, Policy, Relation, Rule, Scenario};

/// 65535:100, which no RFC has given a meaning.
pub const NOT_FROM_CUSTOMER: Community = Community::Standard(0xFFFF_0064);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    In,
    Out,
}

impl Way {
    pub const BOTH: [(Self, &'static str); 2] = [(Self::In, "in"), (Self::Out, "out")];
}

/// The policies of a network, as they must be written.
pub struct Filters {
    /// Whether any session has a relation.
    marks: bool,
    /// By the address of the user's policy.
    rewritten: FxHashMap<*const Policy, Arc<Policy>>,
    /// Callees before their callers.
    all: Vec<Arc<Policy>>,
}

fn always(actions: Vec<Action>) -> Rule {
    Rule { condition: Match::Any, actions }
}

fn strip_but_keep_the_mark() -> Result<Policy> {
    let marked = Match::Community(NOT_FROM_CUSTOMER);
    let rules = vec![
        Rule { condition: Match::Not(Box::new(marked.clone())), actions: vec![Action::StripCommunities] },
        Rule { condition: marked, actions: vec![Action::StripCommunities, Action::AddCommunity(NOT_FROM_CUSTOMER)] },
    ];
    Policy::new("strip-but-keep-the-relation", rules)
}

impl Filters {
    pub fn new(network: &Network, scenario: &Scenario) -> Result<Self> {
        let marks = network.sessions.iter().any(|session| session.relation(0).is_some())
            || scenario.feeds.iter().any(|feed| feed.relation.is_some());
        let ends = network.sessions.iter().flat_map(|session| &session.ends);
        let used = ends.flat_map(|end| end.import.iter().chain(&end.export)).chain(scenario.policies());
        let strip = Arc::new(strip_but_keep_the_mark()?);
        let mut filters = Self { marks, rewritten: FxHashMap::default(), all: Vec::new() };
        for policy in Policy::closure(used) {
            let action = |action: &Action| match action {
                Action::StripCommunities if marks => Action::Call(strip.clone()),
                Action::Call(callee) => Action::Call(filters.rewritten[&Arc::as_ptr(callee)].clone()),
                Action::Jump(callee) => Action::Jump(filters.rewritten[&Arc::as_ptr(callee)].clone()),
                other => other.clone(),
            };
            let rule = |rule: &Rule| Rule {
                condition: rule.condition.clone(),
                actions: rule.actions.iter().map(action).collect(),
            };
            let rewritten = Arc::new(Policy::new(&policy.name, policy.rules.iter().map(rule).collect())?);
            filters.all.push(rewritten.clone());
            filters.rewritten.insert(Arc::as_ptr(&policy), rewritten);
        }
        Ok(filters)
    }

    /// The policies that others call, callees first.
    pub fn called(&self) -> Vec<Arc<Policy>> {
        Policy::closure(self.all.iter().flat_map(|policy| policy.callees()))
    }

    /// Every rule of the user's.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.all.iter().flat_map(|policy| &policy.rules)
    }

    /// The rules for one direction of a session: what its relation means, and then the user's policy.
    pub fn of(&self, neighbour: &Neighbour, way: Way) -> Vec<Rule> {
        let own = if way == Way::In { &neighbour.settings.import } else { &neighbour.settings.export };
        let mut rules = if self.marks && neighbour.external { preset(neighbour.relation, way) } else { Vec::new() };
        rules.extend(own.iter().flat_map(|policy| &self.rewritten[&Arc::as_ptr(policy)].rules).cloned());
        rules
    }
}

fn preset(relation: Option<Relation>, way: Way) -> Vec<Rule> {
    let unmark = Action::RemoveCommunity(NOT_FROM_CUSTOMER);
    let upstream = matches!(relation, Some(Relation::Peer | Relation::Provider));
    match way {
        Way::In => {
            let mark = if upstream { Action::AddCommunity(NOT_FROM_CUSTOMER) } else { unmark };
            let preference = relation.map(|relation| Action::LocalPref(relation.local_pref()));
            vec![always(preference.into_iter().chain([mark]).collect())]
        }
        Way::Out if upstream => {
            vec![Rule { condition: Match::Community(NOT_FROM_CUSTOMER), actions: vec![Action::Deny] }]
        }
        Way::Out => vec![always(vec![unmark])],
    }
}
