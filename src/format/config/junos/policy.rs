//! Policies as chains of Junos's policy statements.
//!
//! A statement cannot call another and go on, so a policy with calls becomes several statements, each of which first
//! checks that the route should be in it. A condition that one term cannot hold becomes a statement that is a test.

use rustc_hash::FxHashMap;

use super::super::known::Known;
use super::patterns;
use crate::error::{Error, Result, bad};
use crate::model::{Action, Asn, Community, Learned, Match, PrefixTest, Rule};
use crate::text::{join, putln};

const MOST_STATEMENTS: usize = 10_000;

/// A term's `from` lines, and its `then` lines.
type Term = [Vec<String>; 2];

pub struct Policies {
    pub text: String,
    router: String,
    asn: Asn,
    /// By what they say, so that each is written once.
    names: FxHashMap<String, String>,
}

/// One chain while it is written.
struct Chain<'a> {
    stem: &'a str,
    known: Known<'a>,
    /// What `accept` does first.
    before_accept: &'a [Action],
    names: Vec<String>,
}

fn route_filter(PrefixTest { within, shortest, longest }: PrefixTest) -> String {
    match (shortest == within.prefix_len(), longest) {
        (true, _) if longest == shortest => format!("route-filter {within} exact"),
        (true, _) if longest == within.max_prefix_len() => format!("route-filter {within} orlonger"),
        (true, _) => format!("route-filter {within} upto /{longest}"),
        (false, _) => format!("route-filter {within} prefix-length-range /{shortest}-/{longest}"),
    }
}

/// Only the longest route filter that holds a route is tried, so they are alternatives only if none is inside another.
fn route_filters(parts: &[Match]) -> Option<Vec<String>> {
    let mut tests = parts
        .iter()
        .map(|part| if let Match::Prefix(test) = part { Some(*test) } else { None })
        .collect::<Option<Vec<_>>>()?;
    tests.sort_by_key(|test| (test.within.addr(), test.within.prefix_len()));
    let hides = |pair: &[PrefixTest]| {
        pair[0].within.contains(&pair[1].within) || pair[0].within.addr().is_ipv4() != pair[1].within.addr().is_ipv4()
    };
    (!tests.windows(2).any(hides)).then(|| tests.into_iter().map(route_filter).collect())
}

fn protocol(how: Learned) -> &'static str {
    match how {
        Learned::Connected => "protocol direct",
        Learned::Static | Learned::Network => "protocol static",
        Learned::Ospf | Learned::OspfExternal => "protocol ospf",
        Learned::Isis => "protocol isis",
        Learned::Aggregate => "protocol aggregate",
        Learned::Ebgp | Learned::Ibgp => "protocol bgp",
    }
}

/// Without the values that a later action replaces, and with all prepends in one.
fn merged(actions: &[Action]) -> Vec<Action> {
    let mut all: Vec<Action> = Vec::new();
    for action in actions {
        let earlier = all.iter_mut().find(|earlier| std::mem::discriminant(*earlier) == std::mem::discriminant(action));
        match (earlier, action) {
            (Some(earlier), Action::LocalPref(_) | Action::Med(_) | Action::Origin(_) | Action::NextHop(_)) => {
                *earlier = action.clone();
            }
            (Some(Action::Prepend(times)), Action::Prepend(more)) if let Some(sum) = times.checked_add(*more) => {
                *times = sum;
            }
            _ => all.push(action.clone()),
        }
    }
    all
}

fn member(community: Community) -> String {
    if community.is_large() { format!("large:{community}") } else { community.numbers() }
}

impl Policies {
    pub fn new(router: &str, asn: Asn) -> Self {
        Self { text: String::new(), router: router.to_owned(), asn, names: FxHashMap::default() }
    }

    fn refusal(&self, what: impl std::fmt::Display) -> Error {
        bad!("{}: `{what}` cannot be written in a policy of Junos", self.router)
    }

    /// Writes `policy-options KIND NAME` before each line, and gives the name.
    fn define(&mut self, kind: &str, stem: &str, lines: &[String]) -> String {
        let number = self.names.len() + 1;
        let define = || {
            let name = format!("{stem}-{number}");
            for line in lines {
                putln!(self.text, "set policy-options {kind} {name} {line}");
            }
            name
        };
        self.names.entry(format!("{kind} {}", lines.join("\n"))).or_insert_with(define).clone()
    }

    fn statement(&mut self, stem: &str, terms: &[Term]) -> String {
        let lines = |(number, [from, then]): (usize, &Term)| {
            let parts = from.iter().map(|line| ("from", line)).chain(then.iter().map(|line| ("then", line)));
            parts.map(|(part, line)| format!("term t{number} {part} {line}")).collect::<Vec<_>>()
        };
        self.define("policy-statement", stem, &(1..).zip(terms).flat_map(lines).collect::<Vec<_>>())
    }

    fn community(&mut self, members: &str) -> String {
        self.define("community", "community", &[format!("members \"{members}\"")])
    }

    /// A statement that holds as `holds` says if one of these does, and otherwise the other way.
    fn test(&mut self, any_of: Vec<Vec<String>>, holds: bool) -> Vec<String> {
        let verdict = |holds: bool| vec![if holds { "accept" } else { "reject" }.to_owned()];
        let terms: Vec<Term> =
            any_of.into_iter().map(|from| [from, verdict(holds)]).chain([[Vec::new(), verdict(!holds)]]).collect();
        vec![format!("policy {}", self.statement("test", &terms))]
    }

    /// The `from` lines of a condition.
    fn from(&mut self, condition: &Match) -> Result<Vec<String>> {
        Ok(vec![match condition {
            Match::Any => return Ok(Vec::new()),
            &Match::Prefix(test) => route_filter(test),
            Match::Path(pattern) => {
                let source = patterns::of_path(&pattern.source).ok_or_else(|| self.refusal(condition))?;
                format!("as-path {}", self.define("as-path", "path", &[format!("\"{source}\"")]))
            }
            &Match::Community(one) => format!("community {}", self.community(&member(one))),
            Match::Communities(pattern) => {
                let source = patterns::of_community(&pattern.source).ok_or_else(|| self.refusal(condition))?;
                format!("community {}", self.community(&source))
            }
            Match::LocalPref(value) => format!("local-preference {value}"),
            Match::Med(value) => format!("metric {value}"),
            Match::Origin(origin) => format!("origin {}", origin.word().to_lowercase()),
            Match::NextHop(net) if net.prefix_len() == net.max_prefix_len() => format!("next-hop {}", net.addr()),
            Match::NextHop(_) => return Err(self.refusal(condition)),
            Match::Learned(Learned::Ospf) => {
                let external = self.test(vec![vec!["external".to_owned()]], false);
                return Ok([vec![protocol(Learned::Ospf).to_owned()], external].concat());
            }
            &Match::Learned(how) => {
                let kind = [
                    (Learned::OspfExternal, "external"),
                    (Learned::Ebgp, "route-type external"),
                    (Learned::Ibgp, "route-type internal"),
                ];
                return Ok([protocol(how)]
                    .into_iter()
                    .chain(kind.iter().find(|row| row.0 == how).map(|row| row.1))
                    .map(str::to_owned)
                    .collect());
            }
            Match::Not(inner) => return self.from(inner).map(|from| self.test(vec![from], false)),
            Match::Either(parts) => return self.either_condition(parts),
            Match::All(parts) => {
                let each = parts.iter().map(|part| self.from(part)).collect::<Result<Vec<_>>>()?;
                let kinds = |from: &Vec<String>| {
                    from.iter()
                        .filter_map(|line| line.split(' ').next().map(str::to_owned))
                        .collect::<std::collections::BTreeSet<_>>()
                };
                let all: Vec<String> = each.iter().flat_map(kinds).collect();
                // Two lines of one kind would be alternatives.
                if all.iter().collect::<std::collections::BTreeSet<_>>().len() == all.len() {
                    return Ok(each.concat());
                }
                let failures = each.into_iter().map(|from| self.test(vec![from], false)).collect();
                return Ok(self.test(failures, false));
            }
        }])
    }

    fn either_condition(&mut self, parts: &[Match]) -> Result<Vec<String>> {
        let pairs = [[Learned::Ebgp, Learned::Ibgp], [Learned::Ospf, Learned::OspfExternal]];
        let is_whole = |how: &Learned| {
            pairs.iter().filter(|pair| pair.contains(how)).flatten().all(|&one| parts.contains(&Match::Learned(one)))
        };
        let of_protocol = |part: &Match| {
            if let Match::Learned(how) = part { is_whole(how).then(|| protocol(*how).to_owned()) } else { None }
        };
        if let Some(mut lines) = route_filters(parts).or_else(|| parts.iter().map(of_protocol).collect()) {
            lines.dedup();
            return Ok(lines);
        }
        let each = parts.iter().map(|part| self.from(part)).collect::<Result<_>>()?;
        Ok(self.test(each, true))
    }

    fn then(&mut self, action: &Action, known: Known<'_>) -> Result<Vec<String>> {
        let signed = |more: i64| format!("{} {}", if more < 0 { "subtract" } else { "add" }, more.unsigned_abs());
        Ok(vec![match action {
            Action::Accept => "accept".to_owned(),
            Action::Deny => "reject".to_owned(),
            Action::Return => "next policy".to_owned(),
            Action::Med(value) => format!("metric {value}"),
            Action::AddsUp(adds_up) if known.are_bare => format!("external type {}", if *adds_up { 1 } else { 2 }),
            Action::AddsUp(_) | Action::Prepend(0) => return Ok(Vec::new()),
            _ if known.are_bare => return Ok(Vec::new()),
            Action::LocalPref(value) => format!("local-preference {value}"),
            &Action::AddToLocalPref(more) => format!("local-preference {}", signed(more)),
            &Action::AddToMed(more) => format!("metric {}", signed(more)),
            Action::MedFromIgp => "metric igp".to_owned(),
            Action::Origin(origin) => format!("origin {}", origin.word().to_lowercase()),
            &Action::Prepend(times) => format!("as-path-prepend \"{}\"", join(vec![self.asn; times.into()], " ")),
            Action::PrependPath(path) | Action::Lead(path) => format!("as-path-prepend \"{}\"", join(path, " ")),
            Action::NextHop(address) => {
                format!("next-hop {}", address.map_or("self".to_owned(), |address| address.to_string()))
            }
            &Action::AddCommunity(one) => format!("community add {}", self.community(&member(one))),
            &Action::RemoveCommunity(one) => format!("community delete {}", self.community(&member(one))),
            Action::RemoveCommunities(pattern) => {
                let source = patterns::of_community(&pattern.source).ok_or_else(|| self.refusal(action))?;
                format!("community delete {}", self.community(&source))
            }
            Action::StripKind { large } => {
                format!("community delete {}", self.community(if *large { "large:*:*:*" } else { "*:*" }))
            }
            Action::StripCommunities => {
                return Ok([
                    self.then(&Action::StripKind { large: false }, known)?,
                    self.then(&Action::StripKind { large: true }, known)?,
                ]
                .concat());
            }
            _ => return Err(self.refusal(action)),
        }])
    }

    /// One statement, for rules that call no other policy.
    fn leaf(&mut self, chain: &mut Chain<'_>, guard: &Match, rules: &[Rule]) -> Result<()> {
        let mut terms: Vec<Term> = Vec::new();
        for rule in rules {
            let (condition, mut then) = (chain.known.reduce(&rule.condition), Vec::new());
            let length = rule.actions.iter().position(Action::ends_policy).map_or(rule.actions.len(), |last| last + 1);
            for action in merged(&rule.actions[..length]).iter().filter(|_| condition != Match::never()) {
                for action in chain.before_accept.iter().filter(|_| *action == Action::Accept).chain([action]) {
                    then.extend(self.then(action, chain.known)?);
                }
            }
            // A term holds one change of each attribute but communities, so a second needs a term of its own.
            let subject = |line: &String| line.split(' ').next().map(str::to_owned).filter(|word| word != "community");
            if then.iter().enumerate().any(|(at, line)| {
                subject(line).is_some() && then[..at].iter().any(|other| subject(other) == subject(line))
            }) {
                return Err(self.refusal(rule));
            } else if !then.is_empty() {
                terms.push([self.from(&condition)?, then]);
            }
        }
        if !terms.is_empty() {
            if *guard != Match::Any {
                terms.insert(0, [self.from(&guard.clone().negated())?, vec!["next policy".to_owned()]]);
            }
            let name = self.statement(chain.stem, &terms);
            // A chain names a statement once.
            let name = if chain.names.contains(&name) {
                self.statement(
                    chain.stem,
                    &[terms, vec![[Vec::new(), vec!["next policy".to_owned()]]; chain.names.len()]].concat(),
                )
            } else {
                name
            };
            chain.names.push(name);
        }
        Ok(())
    }

    /// `changed` are the changes since the guard was first true. It must still be.
    fn add(&mut self, chain: &mut Chain<'_>, guard: &Match, rules: &[Rule], changed: &mut Vec<Action>) -> Result<()> {
        let mut is_disturbed = false;
        guard.visit_tests(&mut |test| is_disturbed |= changed.iter().any(|action| action.may_change(test)));
        if *guard == Match::never() || rules.is_empty() {
            return Ok(());
        } else if is_disturbed || chain.names.len() > MOST_STATEMENTS {
            return Err(self.refusal(format!("{guard}")).hint("a rule with a call changes what its own test looks at"));
        }
        let calls = |action: &Action| matches!(action, Action::Call(_) | Action::Jump(_));
        if !rules.iter().flat_map(|rule| &rule.actions).any(calls) {
            changed.extend(rules.iter().flat_map(|rule| &rule.actions).cloned());
            return self.leaf(chain, guard, rules);
        }
        let mut guard = guard.clone();
        for rule in rules {
            let (condition, before) = (chain.known.reduce(&rule.condition), changed.len());
            let length = rule.actions.iter().position(Action::ends_policy).map_or(rule.actions.len(), |last| last + 1);
            let own = Match::all([guard.clone(), condition.clone()]);
            for part in rule.actions[..length].chunk_by(|a, b| !calls(a) && !calls(b)) {
                // The rule's own test is first made here, so only its own changes can upset that.
                let upsets = |test: &Match, changes: &[Action]| {
                    let mut found = false;
                    test.visit_tests(&mut |test| found |= changes.iter().any(|action| action.may_change(test)));
                    found
                };
                if upsets(&condition, &changed[before..]) || upsets(&guard, changed) {
                    return Err(self.refusal(rule).hint("a rule with a call changes what its own test looks at"));
                }
                let mut inner = Vec::new();
                match part {
                    [Action::Call(policy) | Action::Jump(policy)] => {
                        self.add(chain, &own, &policy.rules, &mut inner)?;
                    }
                    _ => self.add(
                        chain,
                        &own,
                        &[Rule {
                            condition: Match::Any,
                            actions: part.iter().filter(|action| **action != Action::Return).cloned().collect(),
                        }],
                        &mut inner,
                    )?,
                }
                changed.extend(inner);
            }
            if matches!(rule.actions[..length].last(), Some(Action::Return | Action::Jump(_))) {
                guard = Match::all([guard, condition.negated()]);
            }
        }
        Ok(())
    }

    /// The names of the statements that do what the rules do, for the routes that meet `guard`.
    pub fn guarded_chain(
        &mut self,
        stem: &str,
        guard: &Match,
        rules: &[Rule],
        known: Known<'_>,
    ) -> Result<Vec<String>> {
        let mut chain = Chain { stem, known, before_accept: &[], names: Vec::new() };
        self.add(&mut chain, guard, rules, &mut Vec::new()).map(|()| chain.names)
    }

    pub fn chain(&mut self, stem: &str, rules: &[Rule], known: Known<'_>) -> Result<Vec<String>> {
        self.guarded_chain(stem, &Match::Any, rules, known)
    }

    /// The same, with an end that accepts: a route that is not BGP's would else stay in.
    pub fn export_chain(&mut self, stem: &str, rules: &[Rule], known: Known<'_>, strips: bool) -> Result<Vec<String>> {
        let before_accept = Vec::from_iter(strips.then_some(Action::StripCommunities));
        let mut chain = Chain { stem, known, before_accept: &before_accept, names: Vec::new() };
        self.add(&mut chain, &Match::Any, rules, &mut Vec::new())?;
        chain.stem = "accept";
        self.leaf(&mut chain, &Match::Any, &[Rule { condition: Match::Any, actions: vec![Action::Accept] }])
            .map(|()| chain.names)
    }
}
