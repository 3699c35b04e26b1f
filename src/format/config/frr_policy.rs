//! Policies as FRR route maps.
//!
//! A route map can only AND its matches, so a compound condition becomes one entry for each test, joined by forward jumps.

use std::net::IpAddr;

use super::{Deployment, posix};
use crate::error::{Result, bad};
use crate::model::{Action, Asn, Community, Match, Prefix, PrefixTest, RouterId, Rule};
use crate::text::{join, putln};

/// FRR reads only so many words in a command.
const MOST_PREPENDS: u8 = 100;

/// An index into `Compiler::labels`.
type Label = usize;

#[derive(Clone, Copy)]
enum Then {
    Accept,
    Deny,
    Next,
    Goto(Label),
}

struct Compiler<'a> {
    deployment: &'a Deployment<'a>,
    name: &'a str,
    asn: Asn,
    lists: String,
    entries: Vec<(Vec<String>, Then)>,
    /// The entry that each label stands before.
    labels: Vec<usize>,
}

impl Compiler<'_> {
    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label] = self.entries.len();
    }

    /// Defines a list, and returns its name.
    fn list(&mut self, kind: &str, entries: impl IntoIterator<Item = String>) -> String {
        let name = format!("{}-{}", self.name, self.lists.lines().count() + 1);
        for (number, entry) in (1..).zip(entries) {
            putln!(self.lists, "{kind} {name} seq {} {entry}", 5 * number);
        }
        name
    }

    fn community_list(&mut self, community: Community) -> String {
        self.list(&format!("bgp {}-list standard", kind_of(community)), [format!("permit {community}")])
    }

    fn match_prefix(&mut self, test: PrefixTest) -> String {
        let PrefixTest { within, shortest, longest } = test;
        let own = within.prefix_len();
        let entry = match (shortest > own, longest) {
            // The routes are all IPv4.
            _ if within.addr().is_ipv6() => "deny any".to_owned(),
            (true, _) => format!("permit {within} ge {shortest} le {longest}"),
            (false, _) if longest > own => format!("permit {within} le {longest}"),
            (false, _) => format!("permit {within}"),
        };
        format!("match ip address prefix-list {}", self.list("ip prefix-list", [entry]))
    }

    /// A policy names a router by its loopback, but between ASes the next hop is its address on the link.
    fn match_next_hop(&mut self, net: Prefix) -> String {
        let network = self.deployment.network;
        let holds = |address| net.contains(&IpAddr::V4(address));
        let mut entries = Vec::new();
        for arc in network.nodes().flat_map(|router| self.deployment.arcs(router)) {
            let (router, address) = (network.tail(arc), self.deployment.interface_address(arc));
            let wanted = holds(network.routers[router].address);
            if network.asn_of(router) != network.asn_of(network.head(arc)) && wanted != holds(address) {
                entries.push(format!("{} {address}/32", if wanted { "permit" } else { "deny" }));
            }
        }
        entries.push(match net {
            Prefix::V4(_) if net.prefix_len() < 32 => format!("permit {net} le 32"),
            Prefix::V4(_) => format!("permit {net}"),
            Prefix::V6(_) => "deny any".to_owned(),
        });
        format!("match ip next-hop prefix-list {}", self.list("ip prefix-list", entries))
    }

    /// The `match` lines of a condition that is a single test.
    fn single(&mut self, condition: &Match) -> Result<Option<Vec<String>>> {
        Ok(Some(match condition {
            Match::Any => Vec::new(),
            Match::Prefix(test) => vec![self.match_prefix(*test)],
            Match::Path(pattern) => {
                let entry = format!("permit {}", posix::translate(&pattern.source)?);
                vec![format!("match as-path {}", self.list("bgp as-path access-list", [entry]))]
            }
            &Match::Community(community) => {
                vec![format!("match {} {}", kind_of(community), self.community_list(community))]
            }
            Match::LocalPref(value) => vec![format!("match local-preference {value}")],
            Match::Med(value) => vec![format!("match metric {value}")],
            Match::Origin(origin) => vec![format!("match origin {}", origin.word().to_lowercase())],
            Match::Communities(_) | Match::Learned(_) => {
                return Err(bad!("`{condition}` cannot be written as one of FRR's route maps"));
            }
            Match::NextHop(net) => vec![self.match_next_hop(*net)],
            Match::Not(_) | Match::All(_) | Match::Either(_) => return Ok(None),
        }))
    }

    fn branch(&mut self, condition: &Match, yes: Label, no: Label) -> Result<()> {
        match condition {
            Match::Not(inner) => self.branch(inner, no, yes)?,
            Match::All(parts) | Match::Either(parts) => {
                let all = matches!(condition, Match::All(_));
                for part in parts {
                    let next = self.label();
                    self.branch(part, if all { next } else { yes }, if all { no } else { next })?;
                    self.place(next);
                }
                self.entries.push((Vec::new(), Then::Goto(if all { yes } else { no })));
            }
            test => {
                let lines = self.single(test)?.unwrap_or_default();
                self.entries.extend([(lines, Then::Goto(yes)), (Vec::new(), Then::Goto(no))]);
            }
        }
        Ok(())
    }

    fn action(&mut self, action: &Action, mut lines: Vec<String>, end: Label) -> Result<()> {
        let mut then = Then::Next;
        match action {
            Action::Accept => then = Then::Accept,
            Action::Deny => then = Then::Deny,
            Action::LocalPref(value) => lines.push(format!("set local-preference {value}")),
            Action::Med(value) => lines.push(format!("set metric {value}")),
            Action::MedFromIgp => return Err(bad!("FRR 8 has no `metric internal`")),
            Action::Lead(_)
            | Action::RemovePrivate(_)
            | Action::Override(_)
            | Action::RemoveCommunities(_)
            | Action::NextHop(_) => {
                return Err(bad!("`{action}` cannot be written as one of FRR's route maps"));
            }
            Action::AddsUp(_) => {}
            Action::Return => then = Then::Goto(end),
            Action::Weight(value) => lines.push(format!("set weight {value}")),
            Action::Origin(origin) => lines.push(format!("set origin {}", origin.word().to_lowercase())),
            Action::AddToLocalPref(more) => lines.push(format!("set local-preference {more:+}")),
            Action::AddToMed(more) => lines.push(format!("set metric {more:+}")),
            Action::PrependPath(path) => lines.push(format!("set as-path prepend {}", join(path, " "))),
            Action::Exclude(asn) => lines.push(format!("set as-path exclude {asn}")),
            Action::Prepend(0) => {}
            &Action::Prepend(times) => {
                let now = times.min(MOST_PREPENDS);
                if times > now {
                    self.action(&Action::Prepend(times - now), Vec::new(), end)?;
                }
                lines.push(format!("set as-path prepend {}", join(vec![self.asn; usize::from(now)], " ")));
            }
            &Action::AddCommunity(community) => lines.push(format!("set {} {community} additive", kind_of(community))),
            &Action::RemoveCommunity(community) => {
                let kind = if community.is_large() { "large-comm-list" } else { "comm-list" };
                lines.push(format!("set {kind} {} delete", self.community_list(community)));
            }
            Action::StripKind { large } => {
                lines.push(format!("set {}community none", if *large { "large-" } else { "" }))
            }
            Action::StripCommunities => {
                lines.extend(["set community none", "set large-community none"].map(str::to_owned));
            }
            Action::Call(policy) | Action::Jump(policy) => {
                self.rules(&policy.rules)?;
                then = if matches!(action, Action::Jump(_)) { Then::Goto(end) } else { Then::Next };
            }
        }
        self.entries.push((lines, then));
        Ok(())
    }

    fn rule(&mut self, condition: &Match, actions: &[Action], end: Label) -> Result<()> {
        if let [action] = actions
            && takes_one_entry(action)
            && let Some(lines) = self.single(condition)?
        {
            return self.action(action, lines, end);
        }
        let (yes, no) = (self.label(), self.label());
        if *condition != Match::Any {
            self.branch(condition, yes, no)?;
        }
        self.place(yes);
        actions.iter().try_for_each(|action| self.action(action, Vec::new(), end))?;
        self.place(no);
        Ok(())
    }

    fn rules(&mut self, rules: &[Rule]) -> Result<()> {
        let end = self.label();
        rules.iter().try_for_each(|rule| self.rule(&rule.condition, &rule.actions, end))?;
        self.place(end);
        Ok(())
    }
}

fn takes_one_entry(action: &Action) -> bool {
    match action {
        Action::Call(_) | Action::Jump(_) => false,
        Action::Prepend(times) => *times <= MOST_PREPENDS,
        _ => true,
    }
}

/// FRR's word for a community of this size.
fn kind_of(community: Community) -> &'static str {
    if community.is_large() { "large-community" } else { "community" }
}

/// The route map and its lists for one direction of a session, if it needs any.
pub fn route_map(deployment: &Deployment<'_>, router: RouterId, name: &str, rules: &[Rule]) -> Result<Option<String>> {
    let asn = deployment.network.asn_of(router);
    let mut compiler =
        Compiler { deployment, name, asn, lists: String::new(), entries: Vec::new(), labels: Vec::new() };
    compiler.rules(rules)?;
    if compiler.entries.is_empty() {
        return Ok(None);
    }
    if compiler.entries.len() > 60_000 {
        return Err(bad!("the route map {name} needs more entries than FRR allows"));
    }
    compiler.entries.push((Vec::new(), Then::Accept));
    let mut out = compiler.lists;
    for (number, (lines, then)) in (1..).zip(&compiler.entries) {
        putln!(out, "route-map {name} {} {number}", if matches!(then, Then::Deny) { "deny" } else { "permit" });
        for line in lines {
            putln!(out, " {line}");
        }
        match *then {
            Then::Next => out.push_str(" on-match next\n"),
            Then::Goto(label) => putln!(out, " on-match goto {}", compiler.labels[label] + 1),
            Then::Accept | Then::Deny => {}
        }
    }
    Ok(Some(out + "!\n"))
}
