//! Policies as the route maps of FRR and IOS. A condition that one clause cannot hold becomes jumps between several.

use std::net::IpAddr;

use super::known::Known;
use super::{Deployment, Target, posix};
use crate::error::{Error, Result, bad};
use crate::model::{Action, Asn, Community, Family, Learned, Match, Pattern, Prefix, PrefixTest, RouterId, Rule};
use crate::text::{join, putln};

/// A router reads only so many words in a command.
const MOST_PREPENDS: u8 = 100;
const MOST_CLAUSES: usize = 60_000;

/// An index into `Compiler::labels`.
type Label = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    Accept,
    Deny,
    Next,
    Goto(Label),
}

/// One route map that is wanted.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub router: RouterId,
    pub name: &'a str,
    pub family: Family,
    pub known: Known<'a>,
    /// What `next-hop self` means.
    pub own_address: Option<IpAddr>,
}

struct Compiler<'a> {
    deployment: &'a Deployment<'a>,
    wanted: Wanted<'a>,
    is_frr: bool,
    asn: Asn,
    lists: String,
    made: usize,
    clauses: Vec<(Vec<String>, Then)>,
    /// The clause that each label stands before.
    labels: Vec<usize>,
}

fn kind_of(community: Community) -> &'static str {
    if community.is_large() { "large-community" } else { "community" }
}

fn prefix_entry(verb: &str, PrefixTest { within, shortest, longest }: PrefixTest) -> String {
    match (shortest > within.prefix_len(), longest > within.prefix_len()) {
        (true, _) => format!("{verb} {within} ge {shortest} le {longest}"),
        (false, true) => format!("{verb} {within} le {longest}"),
        (false, false) => format!("{verb} {within}"),
    }
}

/// The entries of a prefix list that says the same, if there is a simple one.
fn as_prefix_list(condition: &Match, family: Family) -> Option<Vec<String>> {
    let entries = |verb: &str, tests: &Match| -> Option<Vec<String>> {
        let tests = if let Match::Either(tests) = tests { &tests[..] } else { std::slice::from_ref(tests) };
        tests
            .iter()
            .map(|test| if let Match::Prefix(test) = test { Some(prefix_entry(verb, *test)) } else { None })
            .collect()
    };
    match condition {
        Match::Not(denied) => {
            Some([entries("deny", denied)?, entries("permit", &Match::inside(family.default_route()))?].concat())
        }
        Match::All(parts) if let [Match::Not(denied), permitted] = &parts[..] => {
            Some([entries("deny", denied)?, entries("permit", permitted)?].concat())
        }
        _ => entries("permit", condition),
    }
}

/// What a `match` or a `set` line is about. A clause has one line about each thing.
fn subject(line: &str) -> &str {
    let word = line.split(' ').nth(1).unwrap_or_default();
    if word.contains("comm") { "community" } else { word }
}

fn are_distinct(lines: &[String]) -> bool {
    lines.iter().enumerate().all(|(at, line)| lines[..at].iter().all(|other| subject(other) != subject(line)))
}

impl Compiler<'_> {
    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label] = self.clauses.len();
    }

    fn refusal(&self, what: impl std::fmt::Display) -> Error {
        let make = if self.is_frr { "FRR" } else { "IOS" };
        bad!("{}: `{what}` cannot be written in a route map of {make}", self.wanted.known.router.name)
    }

    /// Defines a list, and returns its name.
    fn list(&mut self, kind: &str, entries: impl IntoIterator<Item = String>) -> String {
        self.made += 1;
        let (name, is_of_prefixes) = (format!("{}-{}", self.wanted.name, self.made), kind.ends_with("prefix-list"));
        // IOS knows an AS-path list by a number.
        let name = if self.is_frr || !kind.starts_with("as-path") {
            name
        } else {
            self.deployment.next_list_number(self.wanted.router).to_string()
        };
        let head = if is_of_prefixes {
            ""
        } else if self.is_frr {
            "bgp "
        } else {
            "ip "
        };
        for (number, entry) in (1..).zip(entries) {
            let place = if self.is_frr || is_of_prefixes { format!(" seq {}", 5 * number) } else { String::new() };
            putln!(self.lists, "{head}{kind} {name}{place} {entry}");
        }
        name
    }

    fn community_list(&mut self, community: Community) -> String {
        self.list(&format!("{}-list standard", kind_of(community)), [format!("permit {community}")])
    }

    fn pattern_list(&mut self, pattern: &Pattern) -> Result<String> {
        let entry = format!("permit {}", posix::translate_for_communities(&pattern.source)?);
        Ok(self.list("community-list expanded", [entry]))
    }

    /// A policy names a router by its loopback, but between ASes the next hop is its address on the link.
    fn match_next_hop(&mut self, net: Prefix) -> String {
        let network = self.deployment.network;
        let holds = |address| net.contains(&IpAddr::V4(address));
        let mut entries = Vec::new();
        for arc in network.nodes().filter(|_| !network.is_complete).flat_map(|router| self.deployment.arcs(router)) {
            let (router, address) = (network.tail(arc), self.deployment.interface_address(arc));
            let wanted = holds(network.routers[router].address);
            if network.asn_of(router) != network.asn_of(network.head(arc)) && wanted != holds(address) {
                entries.push(format!("{} {address}/32", if wanted { "permit" } else { "deny" }));
            }
        }
        entries.push(match net {
            Prefix::V4(_) if net.prefix_len() < 32 => format!("permit {net} le 32"),
            Prefix::V4(_) => format!("permit {net}"),
            Prefix::V6(_) => "deny 0.0.0.0/0 le 32".to_owned(),
        });
        format!("match ip next-hop prefix-list {}", self.list("ip prefix-list", entries))
    }

    fn match_learned(&self, how: Learned) -> Result<Vec<String>> {
        let (protocol, kind) = match how {
            Learned::Ospf => ("ospf", Some("internal")),
            Learned::OspfExternal => ("ospf", Some("external")),
            Learned::Ibgp => ("bgp", Some("internal")),
            Learned::Ebgp => ("bgp", Some("external")),
            other => (other.word(), None),
        };
        if kind.is_some() && self.is_frr {
            return Err(self.refusal(Match::Learned(how)));
        }
        Ok([format!("match source-protocol {protocol}")]
            .into_iter()
            .chain(kind.map(|kind| format!("match route-type {kind}")))
            .collect())
    }

    /// The `match` lines of a condition that one clause can hold.
    fn single(&mut self, condition: &Match) -> Result<Option<Vec<String>>> {
        if let Some(entries) = as_prefix_list(condition, self.wanted.family) {
            let version = if self.wanted.family == Family::Ipv4 { "ip" } else { "ipv6" };
            let name = self.list(&format!("{version} prefix-list"), entries);
            return Ok(Some(vec![format!("match {version} address prefix-list {name}")]));
        }
        Ok(Some(vec![match condition {
            Match::Any => return Ok(Some(Vec::new())),
            Match::Path(pattern) => {
                let entry = format!("permit {}", posix::translate(&pattern.source)?);
                format!("match as-path {}", self.list("as-path access-list", [entry]))
            }
            &Match::Community(community) => format!("match {} {}", kind_of(community), self.community_list(community)),
            Match::Communities(pattern) => format!("match community {}", self.pattern_list(pattern)?),
            Match::LocalPref(value) => format!("match local-preference {value}"),
            Match::Med(value) => format!("match metric {value}"),
            Match::Origin(origin) if self.is_frr => format!("match origin {}", origin.word().to_lowercase()),
            Match::Origin(_) => return Err(self.refusal(condition)),
            &Match::Learned(how) => return self.match_learned(how).map(Some),
            Match::NextHop(net) => self.match_next_hop(*net),
            _ if *condition == Match::learned(&[Learned::Ebgp, Learned::Ibgp]) => {
                "match source-protocol bgp".to_owned()
            }
            _ if *condition == Match::learned(&[Learned::Ospf, Learned::OspfExternal]) => {
                "match source-protocol ospf".to_owned()
            }
            Match::Prefix(_) | Match::Not(_) | Match::All(_) | Match::Either(_) => return Ok(None),
        }]))
    }

    fn branch(&mut self, condition: &Match, yes: Label, no: Label) -> Result<()> {
        match (self.single(condition)?, condition) {
            (Some(lines), _) => self.clauses.extend([(lines, Then::Goto(yes)), (Vec::new(), Then::Goto(no))]),
            (None, Match::Not(inner)) => self.branch(inner, no, yes)?,
            (None, Match::All(parts) | Match::Either(parts)) => {
                let all = matches!(condition, Match::All(_));
                // The tests that go in pairs are found among the others.
                let pairs = [[Learned::Ebgp, Learned::Ibgp], [Learned::Ospf, Learned::OspfExternal]]
                    .map(|pair| pair.map(Match::Learned));
                let pairs: Vec<_> =
                    pairs.into_iter().filter(|pair| !all && pair.iter().all(|one| parts.contains(one))).collect();
                let others = parts.iter().filter(|part| !pairs.iter().flatten().any(|one| one == *part)).cloned();
                for part in others.chain(pairs.iter().cloned().map(Match::either)).collect::<Vec<_>>() {
                    let next = self.label();
                    self.branch(&part, if all { next } else { yes }, if all { no } else { next })?;
                    self.place(next);
                }
                self.clauses.push((Vec::new(), Then::Goto(if all { yes } else { no })));
            }
            (None, _) => return Err(self.refusal(condition)),
        }
        Ok(())
    }

    /// A line for each clause that a change takes.
    fn changes(&mut self, action: &Action) -> Result<Vec<String>> {
        Ok(vec![match action {
            Action::Med(value) => format!("set metric {value}"),
            Action::AddsUp(adds_up) if self.wanted.known.are_bare => {
                format!("set metric-type type-{}", if *adds_up { 1 } else { 2 })
            }
            _ if self.wanted.known.are_bare => return Ok(Vec::new()),
            Action::LocalPref(value) => format!("set local-preference {value}"),
            Action::Weight(value) => format!("set weight {value}"),
            Action::Origin(origin) => format!("set origin {}", origin.word().to_lowercase()),
            Action::AddToLocalPref(more) if self.is_frr => format!("set local-preference {more:+}"),
            Action::AddToMed(more) => format!("set metric {more:+}"),
            Action::MedFromIgp if !self.is_frr => "set metric-type internal".to_owned(),
            Action::PrependPath(path) | Action::Lead(path) => format!("set as-path prepend {}", join(path, " ")),
            Action::Exclude(asn) if self.is_frr => format!("set as-path exclude {asn}"),
            &Action::Prepend(times) => {
                let all = vec![self.asn; times.into()];
                return Ok(all
                    .chunks(MOST_PREPENDS.into())
                    .map(|some| format!("set as-path prepend {}", join(some, " ")))
                    .collect());
            }
            Action::NextHop(Some(address)) => format!("set ip next-hop {address}"),
            Action::NextHop(None) if !self.is_frr => "set ip next-hop self".to_owned(),
            Action::NextHop(None) if let Some(IpAddr::V4(own)) = self.wanted.own_address => {
                format!("set ip next-hop {own}")
            }
            &Action::AddCommunity(community) => format!("set {} {community} additive", kind_of(community)),
            &Action::RemoveCommunity(community) => {
                let kind = if community.is_large() { "large-comm-list" } else { "comm-list" };
                format!("set {kind} {} delete", self.community_list(community))
            }
            Action::RemoveCommunities(pattern) => format!("set comm-list {} delete", self.pattern_list(pattern)?),
            Action::StripKind { large } => format!("set {}community none", if *large { "large-" } else { "" }),
            Action::StripCommunities => {
                return Ok(["set community none", "set large-community none"].map(str::to_owned).into());
            }
            Action::AddsUp(_) => return Ok(Vec::new()),
            _ => return Err(self.refusal(action)),
        }])
    }

    /// Clauses that match whatever comes. `end` is where the policy that they are in ends.
    fn actions(&mut self, actions: &[Action], end: Label) -> Result<()> {
        let mut open: Vec<String> = Vec::new();
        for action in actions {
            let then = match action {
                Action::Accept => Then::Accept,
                Action::Deny => Then::Deny,
                Action::Return => Then::Goto(end),
                Action::Call(policy) | Action::Jump(policy) => {
                    self.clauses.extend((!open.is_empty()).then(|| (std::mem::take(&mut open), Then::Next)));
                    self.rules(&policy.rules)?;
                    if matches!(action, Action::Call(_)) {
                        continue;
                    }
                    Then::Goto(end)
                }
                change => {
                    for line in self.changes(change)? {
                        open.push(line);
                        if !are_distinct(&open) {
                            let last = open.split_off(open.len() - 1);
                            self.clauses.push((std::mem::replace(&mut open, last), Then::Next));
                        }
                    }
                    continue;
                }
            };
            self.clauses.push((if then == Then::Deny { Vec::new() } else { open }, then));
            return Ok(());
        }
        self.clauses.extend((!open.is_empty()).then_some((open, Then::Next)));
        Ok(())
    }

    fn rule(&mut self, condition: &Match, actions: &[Action], end: Label) -> Result<()> {
        if *condition == Match::Any {
            return self.actions(actions, end);
        }
        let (yes, no, first) = (self.label(), self.label(), self.clauses.len());
        self.branch(condition, yes, no)?;
        let (tests, labels) = (self.clauses.len() - first, self.labels.len());
        self.place(yes);
        self.actions(actions, end)?;
        // One test and one clause of changes are one clause.
        if tests == 2
            && self.clauses.len() == first + 3
            && labels == self.labels.len()
            && self.clauses[first].1 == Then::Goto(yes)
        {
            let (changes, then) = self.clauses.split_off(first + 1).pop().unwrap_or((Vec::new(), Then::Next));
            self.clauses[first].0.extend(changes);
            self.clauses[first].1 = then;
        }
        self.place(no);
        Ok(())
    }

    fn rules(&mut self, rules: &[Rule]) -> Result<()> {
        let end = self.label();
        for rule in rules {
            if self.clauses.len() > MOST_CLAUSES {
                return Err(bad!("the route map {} needs more clauses than a router allows", self.wanted.name));
            }
            match self.wanted.known.reduce(&rule.condition) {
                condition if condition == Match::never() => {}
                condition => self.rule(&condition, &rule.actions, end)?,
            }
        }
        self.place(end);
        Ok(())
    }

    /// Has each clause that only leads on to a verdict give that itself, and says which can still be reached.
    fn shorten(&mut self) -> Vec<bool> {
        for at in (0..self.clauses.len()).rev() {
            let next = match self.clauses[at].1 {
                Then::Goto(label) => self.labels[label],
                Then::Next => at + 1,
                Then::Accept | Then::Deny => continue,
            };
            match &self.clauses[next] {
                (lines, then) if lines.is_empty() && *then != Then::Next => self.clauses[at].1 = *then,
                _ if next == at + 1 => self.clauses[at].1 = Then::Next,
                _ => {}
            }
        }
        let mut is_reached = vec![false; self.clauses.len() + 1];
        is_reached[0] = true;
        for (at, (lines, then)) in self.clauses.iter().enumerate() {
            if is_reached[at] {
                is_reached[at + 1] |= *then == Then::Next || lines.iter().any(|line| line.starts_with("match"));
                if let Then::Goto(label) = then {
                    is_reached[self.labels[*label]] = true;
                }
            }
        }
        is_reached
    }
}

/// A route map with its lists, unless it would let every route through as it is.
pub fn route_map(deployment: &Deployment<'_>, wanted: Wanted<'_>, rules: &[Rule]) -> Result<Option<String>> {
    let (asn, is_frr, name) = (deployment.network.asn_of(wanted.router), deployment.target != Target::Ios, wanted.name);
    let (lists, made, clauses, labels) = Default::default();
    let mut compiler = Compiler { deployment, wanted, is_frr, asn, lists, made, clauses, labels };
    compiler.rules(rules)?;
    compiler.clauses.push((Vec::new(), Then::Accept));
    let is_reached = compiler.shorten();
    if compiler.clauses[0] == (Vec::new(), Then::Accept) {
        return Ok(None);
    }
    let mut out = compiler.lists;
    for (number, (lines, then)) in (1..).zip(&compiler.clauses).filter(|(number, _)| is_reached[number - 1]) {
        putln!(out, "route-map {name} {} {number}", if *then == Then::Deny { "deny" } else { "permit" });
        lines
            .iter()
            .filter(|line| *then != Then::Deny || line.starts_with("match"))
            .for_each(|line| putln!(out, " {line}"));
        match *then {
            Then::Next => putln!(out, " {}", if is_frr { "on-match next" } else { "continue" }),
            Then::Goto(label) => {
                putln!(out, " {} {}", if is_frr { "on-match goto" } else { "continue" }, compiler.labels[label] + 1);
            }
            Then::Accept | Then::Deny => {}
        }
    }
    Ok(Some(out + "!\n"))
}
