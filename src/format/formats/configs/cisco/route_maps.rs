//! Route maps. A clause that permits returns to whoever called the map, which may have more to do.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lists::{Kind, family_of};
use super::{Reader, Vendor};
use crate::format::formats::configs::chain::{Chain, of_family};
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, OTHER_FAMILIES, POLICY_ROUTING, Reading, Statement, UNKNOWN, asn, begins_with_any,
    community, not_modelled, number,
};
use crate::format::input::DEEPEST;
use crate::model::{Action, Citation, Family, Learned, Match, Origin, Policy, Selection};

struct Clause {
    at: Citation,
    is_permit: bool,
    tests: Vec<Match>,
    actions: Vec<Action>,
    /// The lowest number of the clause that it goes on with.
    goes_on: Option<u64>,
}

pub fn origin(word: &str) -> Reading<Origin> {
    word.parse().or(Err(NOT_UNDERSTOOD))
}

/// `100`, or `+100` and `-100` for a change.
pub fn set_or_add(word: &str, set: fn(u32) -> Action, add: fn(i64) -> Action) -> Reading<Action> {
    if word.starts_with(['+', '-']) { number(word).map(add) } else { number(word).map(set) }
}

pub fn learned_from(protocol: &str) -> Reading<Match> {
    Ok(Match::learned(match protocol {
        "connected" | "direct" => &[Learned::Connected],
        "static" => &[Learned::Static],
        "ospf" | "ospf6" | "ospfv3" => &[Learned::Ospf, Learned::OspfExternal],
        "isis" => &[Learned::Isis],
        "bgp" => &[Learned::Ebgp, Learned::Ibgp],
        _ => return Err(NOT_UNDERSTOOD),
    }))
}

/// What a prefix list says of a route's next hop.
fn of_next_hop(list: &Match) -> Match {
    match list {
        Match::Prefix(test) if test.longest == test.within.max_prefix_len() => Match::NextHop(test.within),
        Match::Not(inner) => of_next_hop(inner).negated(),
        Match::All(parts) => Match::all(parts.iter().map(of_next_hop)),
        Match::Either(parts) => Match::either(parts.iter().map(of_next_hop)),
        Match::Any => Match::Any,
        _ => Match::never(),
    }
}

fn any_of(words: &[&str], test: impl FnMut(&&str) -> Reading<Match>) -> Reading<Match> {
    words.iter().map(test).collect::<Reading<Vec<_>>>().map(Match::either)
}

impl<'a> Reader<'a> {
    /// What it does to apply a route map or a route policy.
    pub(super) fn apply(&mut self, name: &str, at: &Citation) -> Reading<Action> {
        match self.maps.get(name) {
            Some(Some(known)) => return Ok(Action::Call(known.clone())),
            Some(None) => return not_modelled("the policy calls itself"),
            None if self.maps.values().filter(|map| map.is_none()).count() > DEEPEST => {
                return not_modelled("its policies call each other too deeply");
            }
            None => {}
        }
        let permits = self.device.habits.undefined_map_permits;
        let effect = if permits { "every route is permitted" } else { "every route is denied" };
        let Some(blocks) = self.definition(Kind::Policy, name.split('(').next().unwrap_or(name), at, effect) else {
            let mut chain = Chain::default();
            chain.always(if permits { Action::Return } else { Action::Deny }, at);
            return self.device.policies.define(name, chain).map(Action::Call);
        };
        self.maps.insert(name.to_owned(), None);
        let policy = if blocks[0].words[0] == "route-policy" {
            self.read_route_policy(name, at)
        } else {
            self.read_route_map(name, &blocks)
        };
        self.maps.insert(name.to_owned(), policy.clone().ok());
        policy.map(Action::Call)
    }

    fn read_route_map(&mut self, name: &str, blocks: &[&'a Statement<'a>]) -> Reading<Arc<Policy>> {
        let mut clauses: BTreeMap<u64, Clause> = BTreeMap::new();
        for block in blocks {
            let given =
                block.words.get(2..).and_then(<[&str]>::last).filter(|last| !matches!(**last, "permit" | "deny"));
            let Some(place) = block.keep(given.map_or(Ok(10), |place| number::<u32>(place).map(u64::from))) else {
                continue;
            };
            let (tests, actions, goes_on) = Default::default();
            let is_permit = !block.words[2..].contains(&"deny");
            let clause =
                clauses.entry(place).or_insert(Clause { at: block.at.clone(), is_permit, tests, actions, goes_on });
            block.read_children(|child| self.read_clause_line(clause, place, child));
        }
        self.tail(name, &clauses, (0, false), &mut BTreeMap::new())
    }

    /// The map from one clause on, for a route that an earlier clause has permitted or has not.
    fn tail(
        &mut self,
        name: &str,
        clauses: &BTreeMap<u64, Clause>,
        start: (u64, bool),
        known: &mut BTreeMap<(u64, bool), Arc<Policy>>,
    ) -> Reading<Arc<Policy>> {
        if let Some(known) = known.get(&start) {
            return Ok(known.clone());
        }
        let (mut chain, (first, is_permitted)) = (Chain::default(), start);
        let stays_permitted = self.device.habits.continue_permits;
        for (&place, clause) in clauses.range(first..) {
            let mut actions = if clause.is_permit { clause.actions.clone() } else { vec![Action::Deny] };
            match clause.goes_on.filter(|_| clause.is_permit) {
                Some(next) if clauses.range(next..).next().is_none() && stays_permitted => actions.push(Action::Return),
                Some(next) if clauses.range(place..next).count() == 1 && is_permitted == stays_permitted => {}
                Some(_) if known.len() > 1000 || clauses.len() > 1000 => {
                    return not_modelled("the map is too long to go on in");
                }
                Some(next) => actions.push(Action::Jump(self.tail(name, clauses, (next, stays_permitted), known)?)),
                None => actions.extend(clause.is_permit.then_some(Action::Return)),
            }
            let is_last = clause.tests.is_empty() && actions.iter().any(Action::ends_policy);
            chain.push(Match::all(clause.tests.clone()), actions, &clause.at);
            if is_last {
                break;
            }
        }
        if let Some((_, top)) = clauses.first_key_value().filter(|_| !is_permitted && chain.is_open()) {
            chain.always(Action::Deny, &top.at);
        }
        let name = if start == (0, false) { name.to_owned() } else { format!("{name}.{first}") };
        let policy = self.device.policies.define(&name, chain)?;
        known.insert(start, policy.clone());
        Ok(policy)
    }

    fn read_clause_line(&mut self, clause: &mut Clause, place: u64, statement: &Statement<'_>) -> Reading {
        match statement.words[..] {
            ["description", ..] | ["exit"] => return HARMLESS,
            ["continue"] | ["on-match", "next"] => clause.goes_on = Some(place + 1),
            ["continue", next] | ["on-match", "goto", next] => {
                clause.goes_on = Some(u64::from(number::<u32>(next)?).max(place + 1));
            }
            ["call" | "sub-route-map", name] => clause.actions.push(self.apply(name, &statement.at)?),
            ["match", ref rest @ ..] => {
                let test = self.read_test(rest, &statement.at);
                clause.tests.push(test.clone().unwrap_or(Match::never()));
                return test.map(drop);
            }
            ["set", ref rest @ ..] => clause.actions.extend(self.read_set(rest, &statement.at)?),
            _ => return UNKNOWN,
        }
        Ok(())
    }

    fn read_test(&mut self, words: &[&str], at: &Citation) -> Reading<Match> {
        let mut lists = |kind, names: &[&str]| Match::either(names.iter().map(|name| self.list(kind, name, at)));
        Ok(match *words {
            [version @ ("ip" | "ipv6"), "address", ref rest @ ..] => {
                let family = family_of(version);
                let test = match rest {
                    ["prefix-list", names @ ..] => lists(Kind::Prefixes(family), names),
                    ["access-list", names @ ..] | names => lists(Kind::Access(family), names),
                };
                // IOS passes over a test that is about the other family.
                if self.vendor == Vendor::Ios && self.device.has_ipv6() {
                    Match::either([test, of_family(family).negated()])
                } else {
                    test
                }
            }
            ["ip", "next-hop", "prefix-list", name] => of_next_hop(&lists(Kind::Prefixes(Family::Ipv4), &[name])),
            ["as-path", ref names @ ..] if names.first() != Some(&"length") => lists(Kind::Paths, names),
            ["community", name, "exact-match"] => self.list_with(Kind::Communities, name, at, true),
            ["community", ref names @ ..] => {
                lists(Kind::Communities, names.strip_prefix(&["or-results"]).unwrap_or(names))
            }
            ["large-community", ref names @ ..] => lists(Kind::LargeCommunities, names),
            ["metric", ref values @ ..] => any_of(values, |value| number(value).map(Match::Med))?,
            ["local-preference", ref values @ ..] => any_of(values, |value| number(value).map(Match::LocalPref))?,
            ["origin", given] => Match::Origin(origin(given)?),
            ["source-protocol", protocol, ..] => learned_from(protocol)?,
            ["route-type", "local"] => Match::learned(&[Learned::Ebgp, Learned::Ibgp]).negated(),
            ["route-type", "internal"] => Match::learned(&[Learned::Ospf, Learned::Ibgp]),
            ["route-type", "external"] => Match::learned(&[Learned::OspfExternal, Learned::Ebgp]),
            ["tag", ref tags @ ..] => any_of(tags, |tag| Ok(self.device.statics_tagged(number(tag)?)))?,
            ["interface", ref names @ ..] => Match::either(names.iter().map(|name| self.device.routes_on(name))),
            _ => return not_modelled("this test is not modelled, and is taken to fail"),
        })
    }

    fn read_set(&mut self, words: &[&str], at: &Citation) -> Reading<Vec<Action>> {
        let action = match *words {
            ["local-preference", value] => set_or_add(value, Action::LocalPref, Action::AddToLocalPref)?,
            ["metric", "igp" | "igp-metric" | "igp-nexthop-cost"] | ["metric-type", "internal"] => Action::MedFromIgp,
            ["metric", value] => set_or_add(value, Action::Med, Action::AddToMed)?,
            ["metric-type", kind @ ("type-1" | "type-2")] => Action::AddsUp(kind == "type-1"),
            ["weight", value] => Action::Weight(number(value)?),
            ["origin", given, ..] => Action::Origin(origin(given)?),
            ["as-path", "prepend", "last-as", ..] => return not_modelled("only given ASes are prepended"),
            ["as-path", "prepend", "auto"] => Action::Prepend(1),
            ["as-path", "prepend", "auto", "repeat", times] => Action::Prepend(number(times)?),
            ["as-path", "prepend", one, "repeat", times] => {
                Action::PrependPath(vec![asn(one)?; number::<u8>(times)?.into()])
            }
            ["as-path", "prepend", ref path @ ..] if !path.is_empty() => {
                Action::PrependPath(path.iter().map(|one| asn(one)).collect::<Reading<_>>()?)
            }
            ["as-path", "exclude", ref all @ ..] => {
                return all.iter().map(|one| asn(one).map(Action::Exclude)).collect();
            }
            [kind @ ("community" | "large-community"), ref rest @ ..] => {
                return self.read_set_communities(kind != "community", rest, at);
            }
            ["comm-list", name, "delete"] => return Ok(self.removals(Kind::Communities, name, at)),
            ["large-comm-list", name, "delete"] => return Ok(self.removals(Kind::LargeCommunities, name, at)),
            ["ip", "next-hop", "self"] => Action::NextHop(None),
            ["ip", "next-hop", given] if let Ok(address) = given.parse() => Action::NextHop(Some(address)),
            ["ip" | "ipv6", "next-hop", "prefer-global" | "local", ..]
            | ["tag" | "src" | "dampening" | "traffic-index", ..] => {
                return HARMLESS.map(|()| Vec::new());
            }
            ["ip" | "ipv6", "next-hop", ..] => {
                return not_modelled("a next hop can be set only to an IPv4 address or to the router");
            }
            ["extcommunity" | "extcomm-list", ..] => return OTHER_FAMILIES.map(|()| Vec::new()),
            ["interface" | "default" | "vrf", ..] => return POLICY_ROUTING.map(|()| Vec::new()),
            _ => return Err(NOT_UNDERSTOOD),
        };
        Ok(vec![action])
    }

    fn read_set_communities(&mut self, large: bool, words: &[&str], at: &Citation) -> Reading<Vec<Action>> {
        let (is_additive, deletes) = (words.contains(&"additive"), words.contains(&"delete"));
        let given: Vec<&str> =
            words.iter().copied().filter(|word| !matches!(*word, "additive" | "delete" | "none")).collect();
        let all = match &given[..] {
            ["community-list", names @ ..] if deletes => {
                return Ok(names.iter().flat_map(|name| self.removals(Kind::Communities, name, at)).collect());
            }
            ["community-list", names @ ..] => names.iter().flat_map(|name| self.members(name, at)).collect(),
            _ => given.iter().map(|word| community(word)).collect::<Reading<Vec<_>>>()?,
        };
        let strip = (!is_additive && !deletes).then_some(Action::StripKind { large });
        Ok(strip
            .into_iter()
            .chain(all.into_iter().map(if deletes { Action::RemoveCommunity } else { Action::AddCommunity }))
            .collect())
    }

    /// A route between two protocols has less to it here than on a router, so some tests see nothing.
    pub(super) fn mark_blind_tests(&mut self, name: &str, from: Selection, into_bgp: bool) {
        let blocks = self.definitions.get(&(Kind::Policy, name.to_owned())).into_iter().flatten();
        for line in blocks.flat_map(|block| &block.children) {
            if from > Selection::Static && begins_with_any(&line.words, "match tag|match interface") {
                line.note(not_modelled("only a router's static and connected routes are known by tag or interface"));
            } else if !into_bgp
                && begins_with_any(
                    &line.words,
                    "match community|match as-path|match metric|match local-preference|match large-community",
                )
            {
                line.note(not_modelled("on the way into an IGP only the prefix and the protocol are tested"));
            }
        }
    }
}
