//! Policies in the making: rules with the lines that they came from.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::statement::{Reading, not_modelled};
use crate::model::{Action, Citation, Family, Match, Policy, Rule};

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Chain {
    rules: Vec<Rule>,
    lines: Vec<Option<Citation>>,
}

impl Chain {
    pub fn push(&mut self, condition: Match, actions: Vec<Action>, at: &Citation) {
        if condition != Match::never() && !actions.is_empty() {
            self.rules.push(Rule { condition, actions });
            self.lines.push(Some(at.clone()));
        }
    }

    pub fn always(&mut self, action: Action, at: &Citation) {
        self.push(Match::Any, vec![action], at);
    }

    pub fn append(&mut self, other: Self) {
        self.rules.extend(other.rules);
        self.lines.extend(other.lines);
    }

    /// The same, for those routes alone that meet `condition`.
    pub fn only_if(mut self, condition: &Match) -> Self {
        for rule in &mut self.rules {
            rule.condition = Match::all([condition.clone(), rule.condition.clone()]);
        }
        self
    }

    /// One chain that does for each family what its own does.
    pub fn by_family(chains: [Option<Self>; 2]) -> Self {
        match chains {
            [Some(v4), Some(v6)] if v4.rules != v6.rules => {
                let mut both = v4.only_if(&of_family(Family::Ipv4));
                both.append(v6.only_if(&of_family(Family::Ipv6)));
                both
            }
            [v4, v6] => v4.or(v6).unwrap_or_default(),
        }
    }

    /// Whether a route can get past its last rule.
    pub fn is_open(&self) -> bool {
        !self.rules.iter().any(|rule| rule.condition == Match::Any && rule.actions.iter().any(Action::ends_policy))
    }
}

pub fn of_family(family: Family) -> Match {
    Match::inside(family.default_route())
}

/// What holds for the routes that a list permits, where the first entry that matches decides.
pub fn first_match(entries: impl IntoIterator<Item = (bool, Match)>) -> Reading<Match> {
    let (mut denied, mut runs) = (Vec::<Match>::new(), Vec::<(Match, Vec<Match>)>::new());
    let (mut was_permit, mut size) = (false, 0);
    for (is_permit, test) in entries {
        if !is_permit {
            denied.push(test);
        } else if let Some(run) = runs.last_mut().filter(|_| was_permit) {
            run.1.push(test);
        } else {
            size += denied.len();
            if size > 1_000_000 {
                return not_modelled("the list goes from deny to permit too often");
            }
            runs.push((Match::either(denied.clone()).negated(), vec![test]));
        }
        was_permit = is_permit;
    }
    Ok(Match::either(runs.into_iter().map(|(not_denied, tests)| Match::all([not_denied, Match::either(tests)]))))
}

/// One router's policies, whose names begin with its own.
#[derive(Debug, Default)]
pub struct Policies {
    pub router: String,
    pub all: Vec<Arc<Policy>>,
    /// Those that only put others together, which many sessions may share.
    composed: Vec<Arc<Policy>>,
    /// For reflected routes, by the name of the policy that each is made from.
    unchanging: FxHashMap<String, Arc<Policy>>,
    names: FxHashSet<String>,
}

impl Policies {
    pub fn define(&mut self, name: &str, chain: Chain) -> Reading<Arc<Policy>> {
        let is_plain = |c: char| c.is_alphanumeric() || "-_./:+".contains(c);
        let stem = format!("{}/{name}", self.router).replace(|c| !is_plain(c), "_");
        let numbered = (2..).map(|number| format!("{stem}+{number}"));
        let name =
            [stem.clone()].into_iter().chain(numbered).find(|name| !self.names.contains(name)).unwrap_or(stem.clone());
        let mut policy = Policy::new(&name, chain.rules).or(not_modelled("its policies call each other too deeply"))?;
        policy.lines = chain.lines;
        self.names.insert(name);
        self.all.push(Arc::new(policy));
        Ok(self.all[self.all.len() - 1].clone())
    }

    /// A chain with its verdicts, and of its changes only those that are kept. `None` if it makes no others anyway.
    pub fn without_changes(&mut self, chain: &Chain, is_kept: &dyn Fn(&Action) -> bool) -> Option<Chain> {
        let (mut plain, mut differs) = (Chain::default(), false);
        for (rule, line) in chain.rules.iter().zip(&chain.lines) {
            let mut actions = Vec::new();
            for action in &rule.actions {
                let new = match action {
                    Action::Call(callee) => Some(Action::Call(self.callee_without_changes(callee, is_kept))),
                    Action::Jump(callee) => Some(Action::Jump(self.callee_without_changes(callee, is_kept))),
                    _ => (action.ends_policy() || is_kept(action)).then(|| action.clone()),
                };
                let is_same = |new: &Action| match (new, action) {
                    (Action::Call(a), Action::Call(b)) | (Action::Jump(a), Action::Jump(b)) => Arc::ptr_eq(a, b),
                    _ => true,
                };
                differs |= !new.as_ref().is_some_and(is_same);
                actions.extend(new);
            }
            if let Some(line) = line {
                plain.push(rule.condition.clone(), actions, line);
            }
        }
        differs.then_some(plain)
    }

    fn callee_without_changes(&mut self, policy: &Arc<Policy>, is_kept: &dyn Fn(&Action) -> bool) -> Arc<Policy> {
        if let Some(known) = self.unchanging.get(&policy.name) {
            return known.clone();
        }
        let plain = self.without_changes(&Chain { rules: policy.rules.clone(), lines: policy.lines.clone() }, is_kept);
        let name = format!("{}.reflected", policy.name.split_once('/').map_or("", |name| name.1));
        let plain = plain.and_then(|plain| self.define(&name, plain).ok()).unwrap_or_else(|| policy.clone());
        self.unchanging.insert(policy.name.clone(), plain.clone());
        plain
    }

    /// What a session or a redistribution applies. A chain that only calls one policy is that policy.
    pub fn compose(&mut self, name: &str, chain: Chain) -> Reading<Option<Arc<Policy>>> {
        match &chain.rules[..] {
            [] => return Ok(None),
            [Rule { condition: Match::Any, actions }] if let [Action::Call(only)] = &actions[..] => {
                return Ok(Some(only.clone()));
            }
            _ => {}
        }
        let is_same = |known: &&Arc<Policy>| known.lines == chain.lines && known.rules == chain.rules;
        if let Some(known) = self.composed.iter().rev().take(64).find(is_same) {
            return Ok(Some(known.clone()));
        }
        let policy = self.define(name, chain)?;
        self.composed.push(policy.clone());
        Ok(Some(policy))
    }
}
