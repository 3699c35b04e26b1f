//! Policies: their rules, where they apply, and the routes that they match.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Cell, Table, row};
use crate::bgp::{Matched, RuleMatch, Simulation};
use crate::model::{Document, Policy, SessionEnd, Source, path_text};
use crate::text::{count, join, some_of};

fn direction(is_import: bool) -> &'static str {
    if is_import { "from" } else { "to" }
}

/// `import p, next-hop-self`. It is empty where nothing is set.
pub fn settings(end: &SessionEnd) -> String {
    let SessionEnd { missing: _, next_hop_self, import, export, peering } = end;
    let parts = [
        import.as_ref().map(|policy| format!("import {}", policy.name)),
        export.as_ref().map(|policy| format!("export {}", policy.name)),
        next_hop_self.map(|is_on| (if is_on { "next-hop-self" } else { "no next-hop-self" }).to_owned()),
        Some(crate::format::peering::text(*peering)).filter(|text| !text.is_empty()),
    ];
    join(parts.into_iter().flatten(), ", ")
}

/// For each of the document's `policies`, where it is applied or called: `R1 from AS2`.
pub fn places(document: &Document, policies: &[std::sync::Arc<Policy>]) -> Vec<String> {
    let (network, scenario, uses) =
        (&document.network, document.scenario.clone().unwrap_or_default(), document.policy_uses());
    let mut by_name: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    for place in &uses {
        let (router, neighbour) = (network.name_of(place.router), scenario.source_name(network, place.neighbour));
        let since = place.stage.map_or(String::new(), |stage| format!(" in stage {}", stage + 1));
        by_name
            .entry(&place.policy.name)
            .or_default()
            .push(format!("{router} {} {neighbour}{since}", direction(place.is_import)));
    }
    for router in &network.routers {
        let into_igps = router
            .processes
            .iter()
            .flat_map(|process| process.redistribute.iter().map(|rule| (&rule.policy, process.kind().word())));
        for (policy, into) in into_igps.chain([(&router.bgp.origination, "bgp")]) {
            if let Some(policy) = policy {
                by_name.entry(&policy.name).or_default().push(format!("{} into {into}", router.name));
            }
        }
    }
    for caller in policies {
        caller
            .callees()
            .for_each(|callee| by_name.entry(&callee.name).or_default().push(format!("called by {}", caller.name)));
    }
    by_name.values_mut().for_each(Vec::dedup);
    policies
        .iter()
        .map(|policy| by_name.get(&*policy.name).map_or("nowhere".to_owned(), |places| some_of(places, 3)))
        .collect()
}

/// `R1 from AS2`.
fn session(simulation: &Simulation, found: &RuleMatch) -> String {
    let (router, neighbour) = (simulation.network().name_of(found.router), simulation.name_of(found.neighbour));
    if found.neighbour == Source::Router(found.router) {
        return format!("{router}, its own");
    }
    format!("{router} {} {neighbour}", direction(found.is_import))
}

pub fn routes(simulation: &Simulation, matched: &Matched) -> Table {
    let row = |found: &RuleMatch| {
        let outcome = if found.is_denied { "denied" } else { "passed" };
        row![found.prefix, session(simulation, found), outcome, path_text(found.path.iter().copied())]
    };
    Table::new(&["prefix", "at", "in the end", "AS path"], matched.first.iter().map(row))
}

pub fn count_of(matched: Option<&Matched>) -> String {
    matched.map_or("no route".to_owned(), |matched| count(matched.count, "route"))
}

pub fn matching_rules(simulation: &Simulation, matches: &[RuleMatch]) -> Table {
    let has_lines = matches.iter().any(|found| found.policy.line_of(found.rule).is_some());
    let row = |found: &RuleMatch| {
        let (rule, line) = (format!("{} of {}", found.rule + 1, found.policy.name), found.policy.line_of(found.rule));
        let line = has_lines.then(|| Cell::from(line.map(ToString::to_string).unwrap_or_default()));
        [row![session(simulation, found), rule], Vec::from_iter(line), row![found.policy.rules[found.rule].in_brief()]]
            .concat()
    };
    Table::new(if has_lines { &["at", "rule", "line", ""] } else { &["at", "rule", ""] }, matches.iter().map(row))
}

pub fn rules_json(simulation: &Simulation, matches: &[RuleMatch]) -> Value {
    let as_json = |found: &RuleMatch| {
        let (at, line) = (session(simulation, found), found.policy.line_of(found.rule));
        json!({ "at": at, "policy": found.policy.name, "rule": found.rule + 1, "file": line.map(|at| &*at.file), "line": line.map(|at| at.line) })
    };
    matches.iter().map(as_json).collect()
}
