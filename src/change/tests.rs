use std::collections::BTreeSet;

use rand::RngExt;

use super::{Change, Changes, Destination, Kind, Moments};
use crate::bgp::{Fate, Timeline};
use crate::catalog;
use crate::control::{Control, rng};
use crate::format;
use crate::graph::Availability;
use crate::model::{Demand, Document, Event, LinkId, Protocol, RouterId};
use crate::testing::{design_from_code, floyd_warshall, network, random_bordered};

fn between(before: &Document, after: &Document) -> Changes {
    let control = Control::default();
    Changes::between(Moments::of_documents([before, after], &[], &control).unwrap(), &control).unwrap()
}

/// Each router and destination that has a row, and whether that is a loss.
fn listed(changes: &Changes) -> BTreeSet<(String, String, bool)> {
    let (pairing, mut all) = (&changes.moments.pairing, BTreeSet::new());
    for change in &changes.list {
        let Change::Route(route) = change else { continue };
        for destination in &route.destinations {
            let to = match *destination {
                Destination::Prefix(prefix) => prefix.to_string(),
                Destination::Router(name) => pairing.text(name).to_owned(),
            };
            all.insert((pairing.text(route.at.as_ref().unwrap().0).to_owned(), to, route.kind.is_loss()));
        }
    }
    all
}

fn played(document: &Document) -> Timeline {
    let values = catalog::protocol_values(Protocol::Bgp, None);
    Timeline::new(catalog::bgp_simulation(document, &values).unwrap(), &Control::default()).unwrap()
}

/// The same, by looking at every router and every destination, with the IGP from all pairs' distances.
fn one_by_one(documents: [&Document; 2]) -> Option<BTreeSet<(String, String, bool)>> {
    let (timelines, network, mut all) = (documents.map(played), &documents[0].network, BTreeSet::new());
    if !timelines.iter().all(|timeline| timeline.outcome.converged()) {
        return None;
    }
    for (router, &prefix) in
        network.nodes().flat_map(|router| timelines[0].simulation.prefixes().iter().map(move |prefix| (router, prefix)))
    {
        let [old, new] = timelines.each_ref().map(|timeline| {
            let forwarding = timeline.forwarding(timeline.last(), prefix);
            (
                forwarding.fate(router),
                forwarding.exits[router],
                forwarding.next_routers(router).collect::<BTreeSet<_>>(),
            )
        });
        let is_only_straightened =
            (old.0, new.0) == (Fate::Deflected, Fate::Delivered) && (old.1, &old.2) == (new.1, &new.2);
        if old != new && !is_only_straightened {
            let is_loss = new.0 == Fate::Loop && old.0 != Fate::Loop || old.0 < Fate::NoRoute && new.0 >= Fate::NoRoute;
            all.insert((network.name_of(router).to_owned(), prefix.to_string(), is_loss));
        }
    }
    let next_hops = documents.map(|Document { network, .. }| {
        let costs = floyd_warshall(network, &Availability::of(network));
        move |from: RouterId, to: RouterId| -> BTreeSet<RouterId> {
            let arcs = network.arcs().filter(|&arc| network.tail(arc) == from && !network.links[arc.link()].down);
            let shortest =
                arcs.filter(|&arc| network.direction(arc).metric + costs[network.head(arc)][to] == costs[from][to]);
            shortest.filter(|_| costs[from][to].is_reachable()).map(|arc| network.head(arc)).collect()
        }
    });
    for (from, to) in network.nodes().flat_map(|from| network.nodes().map(move |to| (from, to))) {
        let [old, new] = next_hops.each_ref().map(|next_hops| next_hops(from, to));
        if old != new {
            all.insert((network.name_of(from).to_owned(), network.name_of(to).to_owned(), new.is_empty()));
        }
    }
    Some(all)
}

#[test]
fn the_rows_are_what_a_look_at_every_router_and_destination_finds() {
    let (control, mut kinds) = (Control::default(), BTreeSet::new());
    for seed in 0..150 {
        let (network, mut rng) = (random_bordered(seed, 3..7), rng(seed, 1));
        let before =
            Document::new(network.with_design(&design_from_code(&network, rng.random::<u64>() | rng.random::<u64>())));
        let (mut after, link) = (before.clone(), LinkId::new(rng.random_range(0..network.links.len())));
        after.network.links[link].down = true;
        if seed % 2 == 0 {
            after.network.set_design(design_from_code(&network, rng.random()));
        }
        let Some(expected) = one_by_one([&before, &after]) else { continue };
        let changes = between(&before, &after);
        assert_eq!(listed(&changes), expected, "seed {seed}");
        assert!(changes.list.is_sorted_by_key(Change::kind) && between(&after, &after).list.is_empty());
        kinds.extend(changes.list.iter().map(Change::kind));

        // A full mesh has one stable state, so an event must end where an edit does.
        let [mut whole, mut broken] = [(); 2].map(|()| Document::new(network.clone()));
        broken.network.links[link].down = true;
        let by_edit = between(&whole, &broken).list;
        let mut scenario = std::sync::Arc::unwrap_or_clone(catalog::scenario_in_effect(&whole).unwrap());
        scenario.then([Event::Link { link, up: false }]);
        whole.set_scenario(scenario);
        let by_event = Changes::between(Moments::around_stage(&whole, 1, &[], &control).unwrap(), &control).unwrap();
        assert_eq!(by_event.list, by_edit, "seed {seed}");
    }
    assert!(kinds.len() >= 8, "{kinds:?}");
}

#[test]
fn loads_move_to_the_other_way_and_what_is_cut_off_is_a_loss() {
    let mut before = Document::new(network("A-B B-C A-C:5 C-D"));
    let [a, c, d] = ["A", "C", "D"].map(|name| before.network.find(name).unwrap());
    before.demands = vec![Demand::new(a, c, 12_000.0), Demand::new(c, d, 7.0)];
    let mut after = before.clone();
    after.remove_link(LinkId::new(0));
    let changes = between(&before, &after);
    let loads = changes.list.iter().filter_map(|change| match change {
        Change::Load(load) => Some((load.kind(), load.ends.map(|end| changes.moments.pairing.text(end)), load.loads)),
        _ => None,
    });
    let (rises, falls) = ([0.0, 12_000.0], [12_000.0, 0.0]);
    let expected =
        [(Kind::Overload, ["A", "C"], rises), (Kind::Load, ["A", "B"], falls), (Kind::Load, ["B", "C"], falls)];
    assert!(loads.eq(expected) && !changes.has_loss(), "{:?}", changes.list);
    after.network.links[2].down = true;
    assert_eq!(between(&before, &after).list[0], Change::CutOff([0.0, 7.0]));
}

#[test]
fn removing_or_renaming_a_router_does_not_shuffle_what_is_assumed() {
    let before = Document::new(network("A-B B-C C-D"));
    let mut after = before.clone();
    after.network.routers[1].name = "renamed".to_owned();
    assert!(between(&before, &after).list.is_empty());
    after.remove_router(RouterId::new(0));
    let changes = between(&before, &after);
    let was_by_a = |change: &Change| match change {
        Change::Route(route) => {
            route.at.as_ref().unwrap().1[0].exit.is_some_and(|exit| changes.moments.pairing.text(exit) == "A")
        }
        Change::Load(load) => load.loads[1] < load.loads[0],
        Change::CutOff(_) => false,
    };
    assert!(changes.has_loss() && changes.list.iter().all(was_by_a), "{:?}", changes.list);
}

#[test]
fn a_prefix_that_no_longer_settles_is_one_row() {
    let oscillating = format::load("no-stable-state".as_ref()).unwrap();
    let meshed = Document { network: oscillating.network.with_design(&[]), ..oscillating.clone() };
    let kinds = |before, after| between(before, after).list.iter().map(Change::kind).collect::<Vec<_>>();
    assert_eq!([kinds(&meshed, &oscillating), kinds(&oscillating, &meshed)], [[Kind::Unsettled], [Kind::Settled]]);
}
