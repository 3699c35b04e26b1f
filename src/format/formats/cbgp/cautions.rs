//! What a script can say, but C-BGP cannot do as the simulator does.

use crate::format::plumbing::neighbours::{Neighbour, neighbours};
use crate::format::plumbing::relations::Filters;
use crate::model::{Action, Attributes, Community, Event, Match, Mode, Network, Private, Rule, Scenario, Source};

fn turns_next_hop_self_off(network: &Network, scenario: &Scenario) -> bool {
    let mut neighbours = neighbours(network, scenario, false);
    scenario.stages.iter().flat_map(|stage| &stage.events).any(|event| {
        let Event::Reconfigure { router, neighbour, settings, .. } = event else { return false };
        neighbours[*router].iter_mut().filter(|known| known.source == *neighbour).any(|known| {
            let old = std::mem::replace(known, Neighbour { settings: settings.clone(), ..known.clone() });
            old.next_hop_self() && !known.next_hop_self()
        })
    })
}

/// Whether C-BGP has each of a rule's tests and actions.
fn is_known(rule: &Rule) -> bool {
    use Action as A;
    let mut all = rule.actions.iter().all(|action| {
        matches!(
            action,
            A::Accept | A::Deny | A::LocalPref(_) | A::Med(_) | A::MedFromIgp | A::Prepend(_) | A::Call(_) | A::Jump(_)
        ) || matches!(
            action,
            A::RemovePrivate(Private::All) | A::AddCommunity(_) | A::RemoveCommunity(_) | A::StripCommunities
        )
    });
    rule.condition.visit_tests(&mut |test| {
        all &= match test {
            Match::Prefix(test) => {
                test.shortest == test.within.prefix_len() || test.longest == test.within.max_prefix_len()
            }
            _ => matches!(test, Match::Any | Match::Path(_) | Match::Community(_) | Match::NextHop(_)),
        };
    });
    all
}

pub fn cautions(network: &Network, scenario: &Scenario, filters: &Filters) -> impl Iterator<Item = &'static str> {
    let asns = network.routers().map(|router| network.asn_of(router)).chain(scenario.feeds.iter().map(|feed| feed.asn));
    let mut largest_asn = asns.max().unwrap_or(0);
    let mut communities = rustc_hash::FxHashSet::default();
    for rule in filters.rules() {
        communities.extend(rule.condition.communities());
        communities.extend(rule.actions.iter().filter_map(Action::community));
    }
    let (mut with_local_pref, mut own_with_attributes, mut attributes) = (false, false, Attributes::default());
    for update in scenario.stages.iter().flat_map(|stage| &stage.updates) {
        let Some(id) = update.attributes else { continue };
        scenario.attributes.load(id, &mut attributes);
        own_with_attributes |= matches!(update.source, Source::Router(_)) && attributes != Attributes::default();
        let Attributes { path, origin: _, med: _, local_pref, communities: carried } = &attributes;
        largest_asn = path.iter().map(|element| element.asn()).fold(largest_asn, u32::max);
        with_local_pref |= local_pref.is_some();
        communities.extend(carried);
    }
    let is_rfc = scenario.options.dialect == crate::model::Dialect::Rfc;
    let cautions = [
        (largest_asn > 0xFFFF, "C-BGP has 16-bit AS numbers, and will refuse the larger ones here"),
        (communities.iter().any(|one| one.is_large()), "C-BGP has no large communities, and will refuse those here"),
        (is_rfc && communities.contains(&Community::LOCAL_AS), "C-BGP does not act on the community local-as"),
        (
            scenario.prefixes().iter().any(|prefix| prefix.addr().is_ipv6()),
            "C-BGP has no IPv6: those prefixes are left out",
        ),
        (!filters.rules().all(is_known), "C-BGP lacks some of these policies' tests or actions, and will refuse them"),
        (
            network.routers.iter().any(|router| router.multipath.mode != Mode::Plain),
            "C-BGP has no multipath modes: they are in comments, which only routelab runs",
        ),
        (with_local_pref, "C-BGP ignores a LOCAL_PREF given with a route: set it in a policy"),
        (own_with_attributes, "a C-BGP router announces a bare prefix: the attributes of its own routes are left out"),
        (turns_next_hop_self_off(network, scenario), "C-BGP cannot turn next-hop-self off again: it stays on"),
    ];
    cautions.into_iter().filter_map(|(applies, text)| applies.then_some(text))
}
