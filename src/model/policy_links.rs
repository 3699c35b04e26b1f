//! A document's policies as a whole. Sessions, feeds, events and other policies hold the policy itself and not its name,
//! so a change to one has to reach them all.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Document, Event, FeedId, Policy, RouterId, SessionEnd, Source};
use crate::error::{Result, bad};

/// A place where a policy is applied.
#[derive(Debug, Clone, Copy)]
pub struct PolicyUse<'a> {
    pub policy: &'a Policy,
    pub router: RouterId,
    pub neighbour: Source,
    pub is_import: bool,
    /// The stage whose event sets it, if it is not there from the start.
    pub stage: Option<usize>,
}

/// Builds each policy anew from its definition, with its calls going to the new ones.
struct Linker {
    /// By the names that they had.
    definitions: FxHashMap<String, Arc<Policy>>,
    linked: FxHashMap<String, Arc<Policy>>,
    begun: FxHashSet<String>,
}

impl Linker {
    fn link(&mut self, name: &str) -> Result<Arc<Policy>> {
        if let Some(linked) = self.linked.get(name) {
            return Ok(linked.clone());
        }
        if !self.begun.insert(name.to_owned()) {
            return Err(bad!("`{name}` would call itself"));
        }
        let definition = self.definitions.get(name).cloned().ok_or_else(|| bad!("there is no policy `{name}`"))?;
        let mut rules = definition.rules.clone();
        for action in rules.iter_mut().flat_map(|rule| &mut rule.actions) {
            if let Action::Call(callee) | Action::Jump(callee) = action {
                *callee = self.link(&callee.name)?;
            }
        }
        let mut linked = Policy::new(&definition.name, rules)?;
        linked.lines.clone_from(&definition.lines);
        let linked = Arc::new(linked);
        self.linked.insert(name.to_owned(), linked.clone());
        Ok(linked)
    }
}

impl Document {
    /// Each one once, with callees before their callers.
    pub(crate) fn policies(&self) -> Vec<Arc<Policy>> {
        let ends = self.network.sessions.iter().flat_map(|session| &session.ends);
        let on_sessions = ends.flat_map(|end| end.import.iter().chain(&end.export));
        let in_scenario = self.scenario.iter().flat_map(|scenario| scenario.policies());
        let (mut policies, mut names) =
            (Policy::closure(self.network.policies.iter().chain(on_sessions).chain(in_scenario)), FxHashSet::default());
        policies.retain(|policy| names.insert(policy.name.clone()));
        policies
    }

    pub(crate) fn policy_uses(&self) -> Vec<PolicyUse<'_>> {
        let mut ends: Vec<(RouterId, Source, &SessionEnd, Option<usize>)> = Vec::new();
        for session in &self.network.sessions {
            ends.push((session.a, Source::Router(session.b), &session.ends[0], None));
            ends.push((session.b, Source::Router(session.a), &session.ends[1], None));
        }
        if let Some(scenario) = &self.scenario {
            let feeds = FeedId::range(scenario.feeds.len()).zip(&scenario.feeds);
            ends.extend(feeds.map(|(id, feed)| (feed.router, Source::Feed(id), &feed.settings, None)));
            for (stage, content) in scenario.stages.iter().enumerate() {
                for event in &content.events {
                    if let Event::Reconfigure { router, neighbour, settings, .. } = event {
                        ends.push((*router, *neighbour, settings, Some(stage)));
                    }
                }
            }
        }
        let mut uses = Vec::new();
        for (router, neighbour, end, stage) in ends {
            for (policy, is_import) in [(&end.import, true), (&end.export, false)] {
                uses.extend(policy.as_deref().map(|policy| PolicyUse { policy, router, neighbour, is_import, stage }));
            }
        }
        uses
    }

    /// Every place that could hold a policy. A scenario without any is left alone, since changing it would copy it.
    fn policy_slots(&mut self) -> impl Iterator<Item = &mut Option<Arc<Policy>>> {
        let mut ends: Vec<&mut SessionEnd> =
            self.network.sessions.iter_mut().flat_map(|session| &mut session.ends).collect();
        if let Some(scenario) = self.scenario.as_mut().filter(|scenario| scenario.policies().next().is_some()) {
            let scenario = Arc::make_mut(scenario);
            ends.extend(scenario.feeds.iter_mut().map(|feed| &mut feed.settings));
            for event in scenario.stages.iter_mut().flat_map(|stage| &mut stage.events) {
                if let Event::Reconfigure { settings, .. } = event {
                    ends.push(settings);
                }
            }
        }
        let of_routers = self.network.routers.iter_mut().flat_map(super::Router::policy_slots);
        ends.into_iter().flat_map(|end| [&mut end.import, &mut end.export]).chain(of_routers)
    }

    /// Puts `new` wherever the policy called `name` is, or adds it if there is none. Returns it as the document has it.
    pub(crate) fn set_policy(&mut self, name: &str, new: Policy) -> Result<Arc<Policy>> {
        let policies = self.policies();
        if new.name != name && policies.iter().any(|other| other.name == new.name) {
            return Err(bad!("there is a policy `{}` already", new.name));
        }
        let mut names: Vec<String> = policies.iter().map(|policy| policy.name.clone()).collect();
        let mut definitions: FxHashMap<_, _> = names.iter().cloned().zip(policies).collect();
        if definitions.insert(name.to_owned(), Arc::new(new)).is_none() {
            names.push(name.to_owned());
        }
        let mut linker = Linker { definitions, linked: FxHashMap::default(), begun: FxHashSet::default() };
        let defined = linker.link(name)?;
        self.network.policies = names.iter().map(|name| linker.link(name)).collect::<Result<_>>()?;
        for policy in self.policy_slots().flatten() {
            *policy = linker.link(&policy.name)?;
        }
        Ok(defined)
    }

    /// Brings sessions that were taken from an earlier document up to date with the policies' present rules.
    pub(crate) fn refresh_policies(&mut self) {
        let present = self.policies();
        for policy in self.policy_slots().flatten() {
            if let Some(same_name) = present.iter().find(|other| other.name == policy.name) {
                *policy = same_name.clone();
            }
        }
    }

    /// Takes it off every session and feed too.
    pub(crate) fn remove_policy(&mut self, name: &str) -> Result<()> {
        let calls_it = |caller: &Arc<Policy>| caller.callees().any(|callee| callee.name == name);
        if let Some(caller) = self.policies().into_iter().find(calls_it) {
            return Err(bad!("`{}` calls `{name}`", caller.name).hint("change that rule first"));
        }
        self.network.policies.retain(|policy| policy.name != name);
        for slot in self.policy_slots() {
            slot.take_if(|policy| policy.name == name);
        }
        Ok(())
    }
}
