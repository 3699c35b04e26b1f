//! Making a network's border routers announce what its database says that they do.
//!
//! What follows from the links is left to follow, so that it changes when they do. The rest becomes ranges, filters and
//! recorded announcements.

use std::collections::BTreeMap;

use crate::model::{Announcement, AnnouncementKind, Cost, Family, Filter, Network, Prefix, Range, RouterId, Zone};
use crate::routing::{Kind, Passed, Routing};
use crate::text::count;

/// A router, the place of its process, and the zone that it announces into.
pub type Border = (RouterId, usize, Zone);
type Summaries = BTreeMap<Prefix, Cost>;

#[derive(Debug, Default)]
pub struct Said {
    /// A border is listed if the database has all that it announces there, which may be nothing.
    pub summaries: BTreeMap<Border, Summaries>,
    /// OSPF's ways to routers with external routes.
    pub boundaries: Vec<(Border, RouterId, Cost)>,
}

fn by_border(passed: Vec<Passed>) -> BTreeMap<Border, Summaries> {
    let mut found: BTreeMap<Border, Summaries> = BTreeMap::new();
    for Passed { router, process, into, prefix, metric } in passed {
        found.entry((router, process, into)).or_default().insert(prefix, metric);
    }
    found
}

/// A prefix that is announced in place of routes inside it is a range.
fn add_ranges(network: &mut Network, said: &Said) {
    let routing = Routing::of(network);
    for (border @ (router, process, _), derived) in by_border(routing.passed()) {
        let Some(said) = said.summaries.get(&border) else { continue };
        let is_news = |(prefix, _): &(&Prefix, &Cost)| !derived.contains_key(prefix) && prefix.prefix_len() > 0;
        for (&prefix, &metric) in said.iter().filter(is_news) {
            let parts: Vec<(&Prefix, &Cost)> =
                derived.range(prefix..).take_while(|part| prefix.contains(part.0)).collect();
            let own_zone = |part: &(&Prefix, &Cost)| {
                let mut ways = routing.alternatives(router, *part.0).into_iter();
                ways.find(|way| matches!(way.kind, Kind::Intra | Kind::Level1))?.process.map(|own| own.1)
            };
            let Some(from) = parts.first().and_then(own_zone) else { continue };
            let own = &mut network.processes_mut(router)[process];
            if parts.iter().all(|part| !said.contains_key(part.0))
                && own.ranges.iter().all(|range| range.prefix != prefix)
            {
                let costs = parts.iter().map(|part| *part.1);
                let usual = if own.ospf().is_some_and(|ospf| !ospf.rfc1583) { costs.max() } else { costs.min() };
                own.ranges.push(Range {
                    prefix,
                    from,
                    metric: Some(metric).filter(|_| usual != Some(metric)),
                    hidden: false,
                });
            }
        }
    }
}

/// Returns how many announcements it recorded, and how many it held back.
fn fix(network: &mut Network, said: &Said, of_backbone: bool) -> [usize; 2] {
    let routing = Routing::of(network);
    let (derived, none, mut counts) = (by_border(routing.passed()), Summaries::new(), [0, 0]);
    for (border @ &(router, process, into), said) in
        said.summaries.iter().filter(|each| each.0.2.is_backbone() == of_backbone)
    {
        let derived = derived.get(border).unwrap_or(&none);
        let wrong: Vec<Prefix> =
            derived.iter().filter(|(prefix, metric)| said.get(prefix) != Some(metric)).map(|each| *each.0).collect();
        let missing = said.iter().filter(|(prefix, metric)| derived.get(prefix) != Some(metric));
        let recorded =
            missing.map(|(&prefix, &metric)| Announcement::new(prefix, AnnouncementKind::Summary, metric, Some(into)));
        let (recorded, own): (Vec<_>, _) = (recorded.collect(), &mut network.processes_mut(router)[process]);
        counts =
            [counts[0] + recorded.len(), counts[1] + wrong.iter().filter(|prefix| !said.contains_key(prefix)).count()];
        own.announcements.extend(recorded);
        if wrong.len() == derived.len() {
            let families =
                Family::ALL.iter().filter(|&&family| wrong.iter().any(|prefix| Family::of(prefix.addr()) == family));
            own.filters.extend(families.map(|family| Filter { prefix: family.default_route(), into, exact: false }));
        } else {
            own.filters.extend(wrong.into_iter().map(|prefix| Filter { prefix, into, exact: true }));
        }
    }
    let mut ways: BTreeMap<RouterId, BTreeMap<Border, Summaries>> = BTreeMap::new();
    for &(border @ (router, process, into), far, metric) in
        said.boundaries.iter().filter(|each| each.0.2.is_backbone() == of_backbone)
    {
        if !ways.entry(far).or_insert_with(|| by_border(routing.passed_toward(far))).contains_key(&border) {
            let prefix = std::net::IpAddr::from(network.routers[far].address).into();
            network.processes_mut(router)[process].announcements.push(Announcement::new(
                prefix,
                AnnouncementKind::Boundary,
                metric,
                Some(into),
            ));
        }
    }
    counts
}

/// Returns what there is to tell.
pub fn reconcile(network: &mut Network, said: &Said) -> Vec<String> {
    if said.summaries.is_empty() && said.boundaries.is_empty() {
        return Vec::new();
    }
    add_ranges(network, said);
    // What goes into the other zones depends on what is in the backbone.
    let [first, second] = [true, false].map(|of_backbone| fix(network, said, of_backbone));
    let [recorded, held_back] = [0, 1].map(|at| first[at] + second[at]);
    let note = |number: usize, what: &str| (number > 0).then(|| format!("{what}: {}", count(number, "route")));
    let of_recorded = note(recorded, "announced from beyond these links, and so kept as recorded whatever fails");
    of_recorded
        .into_iter()
        .chain(note(held_back, "not passed on between areas or levels, and so taken as filtered"))
        .collect()
}
