//! What a document holds that a verdict on its design says nothing about.

use crate::graph::Availability;
use crate::model::{Action, Attributes, Document, Event, Policy, Scenario, SessionEnd};
use crate::text::join;

/// A note that names them, if there are any. The verifier tries equally good routes on the network as it stands.
pub fn beyond_the_verdict(document: &Document) -> Option<String> {
    let (network, scenario) = (&document.network, document.scenario.as_deref());
    let of_feeds = scenario.into_iter().flat_map(|scenario| &scenario.feeds).map(|feed| &feed.settings);
    let of_sessions =
        network.sessions.iter().filter(|session| !session.is_internal()).flat_map(|session| &session.ends);
    let ebgp_ends: Vec<&SessionEnd> = of_feeds.chain(of_sessions).collect();
    let policies = Policy::closure(ebgp_ends.iter().flat_map(|end| end.import.iter().chain(&end.export)));
    let sets_med = |policy: &Policy| {
        let mut actions = policy.rules.iter().flat_map(|rule| &rule.actions);
        actions.any(|action| matches!(action, Action::Med(_) | Action::MedFromIgp))
    };
    let changes_the_network = |scenario: &Scenario| {
        let (mut state, intact) = (Availability::of(network), Availability::of(network));
        scenario.stages.iter().flat_map(|stage| &stage.events).any(|event| {
            state.apply(event);
            state != intact || matches!(event, Event::Session { up: false, .. } | Event::Reconfigure { .. })
        })
    };
    let parts = [
        ("MEDs", scenario.is_some_and(has_differing_meds) || policies.iter().any(|policy| sets_med(policy))),
        ("eBGP policies", !policies.is_empty()),
        ("eBGP without next-hop-self", ebgp_ends.iter().any(|end| end.next_hop_self == Some(false))),
        (
            "iBGP sessions between interface addresses",
            network.sessions.iter().any(|session| session.is_internal() && !session.has_own_addresses()),
        ),
        ("confederations", network.routers.iter().any(|router| router.bgp.confederation.is_some())),
        ("aggregates", network.routers.iter().any(|router| !router.bgp.aggregates.is_empty())),
        ("events", scenario.is_some_and(changes_the_network)),
    ];
    let present = join(parts.iter().filter(|part| part.1).map(|part| part.0), ", ");
    (!present.is_empty()).then(|| format!("the verdict does not cover this network's {present}: simulate those"))
}

/// Whether two announcements of one prefix have different MEDs.
fn has_differing_meds(scenario: &Scenario) -> bool {
    let (mut first, mut attributes) = (vec![None; scenario.prefixes().len()], Attributes::default());
    scenario.stages.iter().flat_map(|stage| &stage.updates).any(|update| {
        update.attributes.is_some_and(|id| {
            scenario.attributes.load(id, &mut attributes);
            let med = attributes.med.unwrap_or(0);
            *first[update.prefix].get_or_insert(med) != med
        })
    })
}
