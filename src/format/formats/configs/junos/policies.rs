//! Policy statements.

use std::sync::Arc;

use super::Reader;
use super::route_filters::filters;
use super::section::Section;
use crate::format::formats::configs::chain::{Chain, first_match};
use crate::format::formats::configs::statement::{
    HARMLESS, MPLS, NOT_UNDERSTOOD, Reading, Skip, asn, not_modelled, number,
};
use crate::model::{Action, Citation, Match, Policy, Rule};

const DEEPEST: usize = 12;
const MOST_TESTS: usize = 1_000_000;

fn ending(rule: &Rule) -> Option<&Action> {
    rule.actions.last().filter(|last| matches!(last, Action::Accept | Action::Deny | Action::Return))
}

/// What holds for the routes on which a policy ends with `verdict`, if its changes make no difference to that.
pub fn ends_with(policy: &Policy, verdict: &Action) -> Reading<Match> {
    first_match(policy.rules.iter().filter_map(|rule| Some((ending(rule)? == verdict, rule.condition.clone()))))
}

pub fn changes_routes(rule: &Rule) -> bool {
    rule.actions.len() > usize::from(ending(rule).is_some())
}

impl<'a> Reader<'a> {
    /// `None` if it is not defined.
    pub(super) fn policy(&mut self, name: &'a str, at: &Citation) -> Reading<Option<Arc<Policy>>> {
        match self.policies.get(name) {
            Some(Some(known)) => return Ok(Some(known.clone())),
            Some(None) => return not_modelled("the policy calls itself"),
            None if self.policies.values().filter(|policy| policy.is_none()).count() > DEEPEST => {
                return not_modelled("its policies call each other too deeply");
            }
            None => {}
        }
        let Some(definition) = self.definition("policy-statement", name, at, "it does nothing") else {
            return Ok(None);
        };
        self.policies.insert(name, None);
        let (mut chain, last) = (Chain::default(), definition.section.but("term"));
        for term in definition.section.under(&["term"]).named() {
            self.read_term(&term.section, &term.first.at, &mut chain);
        }
        let first = last.leaves().next().map_or(definition.first, |item| item.statement);
        self.read_term(&last, &first.at, &mut chain);
        let policy = self.device.policies.define(name, chain)?;
        self.policies.insert(name, Some(policy.clone()));
        Ok(Some(policy))
    }

    /// What `import` or `export` lists, as calls one after the other.
    pub(super) fn read_chain(&mut self, list: &Section<'a>) -> (Chain, Vec<Arc<Policy>>) {
        let (mut chain, mut called) = (Chain::default(), Vec::new());
        list.read(|words, at| {
            let policy = match words {
                [name] if !name.starts_with('(') => self.policy(name, at)?,
                _ => {
                    let mut verdict = Chain::default();
                    verdict.push(self.expression(words, at)?, vec![Action::Accept], at);
                    verdict.always(Action::Deny, at);
                    Some(self.device.policies.define("expression", verdict)?)
                }
            };
            if let Some(policy) = &policy {
                chain.always(Action::Call(policy.clone()), at);
            }
            called.extend(policy);
            Ok(())
        });
        (chain, called)
    }

    /// A policy as a test, or several with `&&`, `||` and `!`. It holds for what they do not reject.
    pub(super) fn expression(&mut self, words: &'a [&'a str], at: &Citation) -> Reading<Match> {
        if words.iter().map(|word| word.matches('(').count()).sum::<usize>() > 1 {
            return not_modelled("brackets inside a policy expression are not modelled");
        }
        let (mut alternatives, mut is_negated) = (vec![Vec::new()], false);
        for word in words.iter().map(|word| word.trim_matches(['(', ')'])) {
            is_negated |= word.starts_with('!');
            match word.trim_start_matches('!') {
                "" | "&&" => {}
                "||" => alternatives.push(Vec::new()),
                name => {
                    let rejected = self.rejected_by(name, at)?;
                    let last = alternatives.len() - 1;
                    alternatives[last].push(if std::mem::take(&mut is_negated) {
                        rejected
                    } else {
                        rejected.negated()
                    });
                }
            }
        }
        Ok(Match::either(alternatives.into_iter().map(Match::all)))
    }

    fn rejected_by(&mut self, name: &'a str, at: &Citation) -> Reading<Match> {
        let Some(policy) = self.policy(name, at)? else { return Ok(Match::never()) };
        if policy.rules.iter().any(changes_routes) {
            let message = "a policy that is used as a test changes nothing here";
            self.device.remark(crate::model::Severity::NotModelled, at, message);
        }
        let (rejected, mut size) = (ends_with(&policy, &Action::Deny)?, 0);
        rejected.visit_tests(&mut |_| size += 1);
        if size > MOST_TESTS { not_modelled("its policies call each other too deeply") } else { Ok(rejected) }
    }

    fn read_term(&mut self, term: &Section<'a>, at: &Citation, chain: &mut Chain) {
        term.but("from|to|then").read(|_, _| Err(NOT_UNDERSTOOD));
        let from = Section([term.under(&["from"]).0, term.under(&["to"]).0].concat());
        let (others, mut on_prefixes) = self.read_tests(&from.but("route-filter"));
        let has_prefixes = !on_prefixes.is_empty() || from.has(&["route-filter"]);
        for filter in filters(&from.under(&["route-filter"])) {
            match filter.actions.0.first() {
                None => on_prefixes.push(filter.condition),
                Some(first) => {
                    let actions = self.read_actions(&filter.actions);
                    chain.push(Match::all([others.clone(), filter.condition]), actions, &first.statement.at);
                }
            }
        }
        let condition = Match::all([others, if has_prefixes { Match::either(on_prefixes) } else { Match::Any }]);
        let actions = self.read_actions(&term.under(&["then"]));
        chain.push(condition, actions, at);
    }

    /// Its changes, and then its verdict if it has one.
    fn read_actions(&mut self, then: &Section<'a>) -> Vec<Action> {
        let (mut actions, mut verdict) = (Vec::new(), None);
        then.read(|words, at| {
            match *words {
                ["accept"] => verdict = Some(Action::Accept),
                ["reject"] => verdict = Some(Action::Deny),
                ["next", "policy"] => verdict = verdict.take().or(Some(Action::Return)),
                ["next", "term"] => {}
                ["community", verb, name] => actions.extend(self.community_actions(verb, name, at)?),
                _ => actions.push(change(words)?),
            }
            Ok(())
        });
        actions.into_iter().chain(verdict).collect()
    }

    fn community_actions(&mut self, verb: &str, name: &'a str, at: &Citation) -> Reading<Vec<Action>> {
        let Some(definition) = self.definition("community", name, at, "nothing changes") else { return Ok(Vec::new()) };
        let change = |member| match (verb, member) {
            ("delete", Match::Community(one)) => Some(Action::RemoveCommunity(one)),
            ("delete", Match::Communities(pattern)) => Some(Action::RemoveCommunities(pattern)),
            (_, Match::Community(one)) => Some(Action::AddCommunity(one)),
            _ => None,
        };
        if definition.section.has(&["invert-match"]) {
            return not_modelled("an inverted community changes nothing here");
        }
        let changes = Self::members(&definition.section).into_iter().flatten().filter_map(change);
        Ok((verb == "set").then_some(Action::StripCommunities).into_iter().chain(changes).collect())
    }
}

fn change(words: &[&str]) -> Reading<Action> {
    let signed = |verb: &str, amount| {
        number::<i64>(amount).map(|amount| if verb == "add" { amount } else { amount.saturating_neg() })
    };
    Ok(match *words {
        ["local-preference", verb @ ("add" | "subtract"), amount] => Action::AddToLocalPref(signed(verb, amount)?),
        ["local-preference", value] => Action::LocalPref(number(value)?),
        ["metric", verb @ ("add" | "subtract"), amount] => Action::AddToMed(signed(verb, amount)?),
        ["metric", "igp" | "minimum-igp"] | ["metric", "igp" | "minimum-igp", "0"] => Action::MedFromIgp,
        ["metric", value] => Action::Med(number(value)?),
        ["external", "type", kind] => Action::AddsUp(kind == "1"),
        ["origin", origin] => Action::Origin(origin.parse().or(Err(NOT_UNDERSTOOD))?),
        ["as-path-prepend", ref path @ ..] => {
            let path: Vec<_> = path.iter().flat_map(|word| word.split_whitespace()).map(asn).collect::<Reading<_>>()?;
            if path.is_empty() {
                return Err(NOT_UNDERSTOOD);
            }
            Action::Lead(path)
        }
        ["next-hop", "self"] => Action::NextHop(None),
        ["next-hop", given] if let Ok(address) = given.parse() => Action::NextHop(Some(address)),
        ["next-hop", _] => return not_modelled("a next hop can be set only to an IPv4 address or to the router"),
        ["as-path-expand", ..] => return not_modelled("only given ASes are prepended"),
        ["preference" | "default-action", _] => return not_modelled("this action is not modelled"),
        ["install-nexthop" | "prefix-segment", ..] => return MPLS.map(|()| Action::Return),
        [
            "load-balance" | "tag" | "validation-state" | "damping" | "trace" | "forwarding-class" | "source-class"
            | "destination-class",
            ..,
        ] => {
            return HARMLESS.map(|()| Action::Return);
        }
        _ => return Err::<_, Skip>(NOT_UNDERSTOOD),
    })
}
