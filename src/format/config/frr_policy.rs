//! Policies as FRR route maps.
//!
//! A route map can only AND its matches, so a compound condition becomes one entry for each test, joined by forward jumps.

use super::Neighbour;
use crate::error::{Result, bad};
use crate::model::{Action, Asn, Match, Policy};
use crate::text::{join, printable, putln};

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

    /// Defines a list of one entry, and returns its name.
    fn list(&mut self, kind: &str, body: impl std::fmt::Display) -> String {
        let name = format!("{}-{}", self.name, self.lists.lines().count() + 1);
        putln!(self.lists, "{kind} {name} seq 5 permit {body}");
        name
    }

    /// The `match` lines of a condition that is a single test.
    fn single(&mut self, condition: &Match) -> Option<Vec<String>> {
        Some(vec![match condition {
            Match::Any => return Some(Vec::new()),
            Match::Prefix(test) => {
                let own = test.within.prefix_len();
                let bounds = [
                    (test.shortest > own).then(|| format!(" ge {}", test.shortest)),
                    (test.longest > own).then(|| format!(" le {}", test.longest)),
                ];
                let family = if test.within.addr().is_ipv4() { "ip" } else { "ipv6" };
                let list = self.list(
                    &format!("{family} prefix-list"),
                    format!("{}{}", test.within, bounds.into_iter().flatten().collect::<String>()),
                );
                format!("match {family} address prefix-list {list}")
            }
            Match::Path(pattern) => {
                format!("match as-path {}", self.list("bgp as-path access-list", printable(&pattern.source)))
            }
            Match::Community(community) => {
                format!("match community {}", self.list("bgp community-list standard", community))
            }
            Match::NextHop(net) => {
                let body = if net.prefix_len() < 32 { format!("{net} le 32") } else { net.to_string() };
                format!("match ip next-hop prefix-list {}", self.list("ip prefix-list", body))
            }
            Match::Not(_) | Match::All(_) | Match::Either(_) => return None,
        }])
    }

    fn branch(&mut self, condition: &Match, yes: Label, no: Label) {
        match condition {
            Match::Not(inner) => self.branch(inner, no, yes),
            Match::All(parts) | Match::Either(parts) => {
                let all = matches!(condition, Match::All(_));
                for part in parts {
                    let next = self.label();
                    self.branch(part, if all { next } else { yes }, if all { no } else { next });
                    self.place(next);
                }
                self.entries.push((Vec::new(), Then::Goto(if all { yes } else { no })));
            }
            test => {
                let lines = self.single(test).unwrap_or_default();
                self.entries.extend([(lines, Then::Goto(yes)), (Vec::new(), Then::Goto(no))]);
            }
        }
    }

    fn action(&mut self, action: &Action, mut lines: Vec<String>, end: Label) -> Result<()> {
        let mut then = Then::Next;
        match action {
            Action::Accept => then = Then::Accept,
            Action::Deny => then = Then::Deny,
            Action::LocalPref(value) => lines.push(format!("set local-preference {value}")),
            Action::Med(value) => lines.push(format!("set metric {value}")),
            Action::MedFromIgp => return Err(bad!("FRR 8 has no `metric internal`")),
            Action::Prepend(0) => {}
            Action::Prepend(times) => {
                lines.push(format!("set as-path prepend {}", join(vec![self.asn; usize::from(*times)], " ")));
            }
            Action::AddCommunity(community) => lines.push(format!("set community {community} additive")),
            Action::RemoveCommunity(community) => {
                lines.push(format!("set comm-list {} delete", self.list("bgp community-list standard", community)));
            }
            Action::StripCommunities => lines.push("set community none".to_owned()),
            Action::Call(policy) | Action::Jump(policy) => {
                self.policy(policy)?;
                then = if matches!(action, Action::Jump(_)) { Then::Goto(end) } else { Then::Next };
            }
        }
        self.entries.push((lines, then));
        Ok(())
    }

    fn rule(&mut self, condition: &Match, actions: &[Action], end: Label) -> Result<()> {
        if let [action] = actions
            && !matches!(action, Action::Call(_) | Action::Jump(_))
            && let Some(lines) = self.single(condition)
        {
            return self.action(action, lines, end);
        }
        let (yes, no) = (self.label(), self.label());
        if *condition != Match::Any {
            self.branch(condition, yes, no);
        }
        self.place(yes);
        actions.iter().try_for_each(|action| self.action(action, Vec::new(), end))?;
        self.place(no);
        Ok(())
    }

    fn policy(&mut self, policy: &Policy) -> Result<()> {
        let end = self.label();
        policy.rules.iter().try_for_each(|rule| self.rule(&rule.condition, &rule.actions, end))?;
        self.place(end);
        Ok(())
    }
}

/// The route map and its lists for one direction of a session, if it needs any.
pub fn route_map(name: &str, asn: Asn, neighbour: &Neighbour, inward: bool) -> Result<Option<String>> {
    let mut compiler = Compiler { name, asn, lists: String::new(), entries: Vec::new(), labels: vec![0] };
    if let Some(rule) = &neighbour.presets()[usize::from(!inward)] {
        compiler.rule(&rule.condition, &rule.actions, 0)?;
    }
    if let Some(policy) = if inward { &neighbour.settings.import } else { &neighbour.settings.export } {
        compiler.policy(policy)?;
    }
    if compiler.entries.is_empty() {
        return Ok(None);
    }
    if compiler.entries.len() > 60_000 {
        return Err(bad!("the policy for {} needs more entries than a route map has", neighbour.address));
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
