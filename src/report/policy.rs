//! Policies: their rules, where they apply, and the routes that they match.

use super::{Table, row};
use crate::bgp::{Matched, RuleMatch, Simulation};
use crate::model::{Document, Policy, SessionEnd, path_text};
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
    let places_of = |name: &str| {
        let applied = uses.iter().filter(|place| place.policy.name == name).map(|place| {
            let (router, neighbour) = (network.name_of(place.router), scenario.source_name(network, place.neighbour));
            let since = place.stage.map_or(String::new(), |stage| format!(" in stage {}", stage + 1));
            format!("{router} {} {neighbour}{since}", direction(place.is_import))
        });
        let callers = policies.iter().filter(|caller| caller.callees().any(|callee| callee.name == name));
        let places = some_of(applied.chain(callers.map(|caller| format!("called by {}", caller.name))), 3);
        if places.is_empty() { "nowhere".to_owned() } else { places }
    };
    policies.iter().map(|policy| places_of(&policy.name)).collect()
}

/// `R1 from AS2`.
fn session(simulation: &Simulation, found: &RuleMatch) -> String {
    let (router, neighbour) = (simulation.network().name_of(found.router), simulation.name_of(found.neighbour));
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
    let row = |found: &RuleMatch| {
        row![
            session(simulation, found),
            format!("{} of {}", found.rule + 1, found.policy.name),
            found.policy.rules[found.rule]
        ]
    };
    Table::new(&["at", "rule", ""], matches.iter().map(row))
}
