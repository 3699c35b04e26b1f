//! Taking routes from a router's table into one of its IGP processes, or into BGP.

use std::collections::BTreeMap;

use super::Routing;
use super::adverts::{External, Plane, Spread};
use super::filtering::Offered;
use super::layout::SpeakerId;
use super::route::{Kind, Route};
use super::trees::Lens;
use crate::model::{Cost, Learned, Prefix, Redistribution, RouteSource, RouterId, Selection, StaticRoute, Zone};

/// Routers that feed each other's redistribution may count upward for ever.
const MOST_ROUNDS: usize = 32;
const OSPF_METRIC: Cost = Cost::whole(20);

impl Plane {
    /// Whether an IGP's route could decide what a speaker redistributes.
    fn depends_on_igps(&self, speaker: SpeakerId) -> bool {
        let router = &self.layout.network.routers[self.layout.speakers[speaker].router];
        let has_floating = router.static_routes.iter().any(|route| route.distance > StaticRoute::USUAL_DISTANCE);
        self.layout.process(speaker).redistribute.iter().any(|each| match each.from {
            Selection::Connected | Selection::DefaultAlways => false,
            Selection::Static => has_floating,
            Selection::Ospf | Selection::Isis | Selection::Bgp | Selection::Default => true,
        })
    }

    fn selects(&self, speaker: SpeakerId, rule: &Redistribution, spread: &Spread, route: Option<&Route>) -> bool {
        let at = self.layout.speakers[speaker].at;
        let foreign = route.filter(|route| route.kind != Kind::Beyond && route.process.is_none_or(|own| own.0 != at));
        match (rule.from, spread.prefix.prefix_len()) {
            (Selection::DefaultAlways, length) => length == 0,
            (Selection::Default, length) => length == 0 && foreign.is_some(),
            (_, 0) => false,
            // What the process announces anyway needs no second announcement.
            (Selection::Connected, _)
                if spread.adverts.iter().any(|advert| {
                    advert.cause == super::adverts::Cause::Attached
                        && self.layout.vertices[advert.vertex].speaker == speaker
                }) =>
            {
                false
            }
            _ => foreign.is_some_and(|route| rule.takes(route.source)) && rule.allows(spread.prefix),
        }
    }

    /// What a speaker announces for a prefix to which its router uses `route`.
    fn redistributed(&self, speaker: SpeakerId, spread: &Spread, route: Option<&Route>) -> Spread {
        let (process, mut new) = (self.layout.process(speaker), Spread::default());
        let is_isis = process.isis().is_some();
        let rules = process.redistribute.iter().filter(|rule| self.selects(speaker, rule, spread, route));
        let learned = route.map_or(Learned::Static, Route::learned);
        let filtered = rules.filter_map(|rule| {
            let mut offered = Offered { prefix: spread.prefix, learned, metric: rule.metric, adds_up: rule.adds_up };
            rule.policy.as_ref().is_none_or(|policy| offered.pass(policy) != Some(false)).then_some((rule, offered))
        });
        // In OSPF the first rule for an area decides.
        let mut zones = Vec::new();
        for (rule, offered) in filtered {
            if !is_isis && zones.contains(&rule.zone) {
                continue;
            }
            zones.push(rule.zone);
            let usual = match (is_isis, spread.prefix.prefix_len()) {
                (true, _) => Cost::ZERO,
                (false, 0) => Cost::ONE,
                (false, _) => OSPF_METRIC,
            };
            let (metric, adds_up) = (offered.metric.unwrap_or(usual), offered.adds_up.unwrap_or(is_isis));
            let vertices = if is_isis || rule.zone.is_some() {
                self.layout.vertices_in(speaker, rule.zone.or(process.zone).or(Some(Zone::Level2)))
            } else {
                self.layout.speakers[speaker].vertices.clone()
            };
            self.inject(External { speaker, metric, adds_up, forward: None }, &vertices, &mut new);
        }
        new
    }

    /// Adds what needs no IGP to be known, and lists the speakers that do need one.
    pub(super) fn add_redistributed(&mut self) {
        let speakers = SpeakerId::range(self.layout.speakers.len()).filter(|_| self.is_in_use());
        let (waiting, ready): (Vec<_>, Vec<_>) = speakers
            .filter(|&speaker| !self.layout.process(speaker).redistribute.is_empty())
            .partition(|&speaker| self.depends_on_igps(speaker));
        self.redistributors = waiting;
        for place in (0..self.origins.len()).filter(|_| !ready.is_empty()) {
            let (origin, mut added) = (&self.origins[place], Vec::new());
            let mut routers: Vec<_> = origin.local.iter().map(|own| own.0).collect();
            routers.extend(
                ready
                    .iter()
                    .filter(|_| origin.prefix.prefix_len() == 0)
                    .map(|&speaker| self.layout.speakers[speaker].router),
            );
            routers.sort_unstable();
            routers.dedup();
            for router in routers {
                let own = origin
                    .local_at(router)
                    .filter(|route| route.source != RouteSource::Bgp)
                    .min_by_key(|route| route.rank());
                let speakers =
                    self.layout.speakers_of[router].iter().filter(|speaker| ready.binary_search(speaker).is_ok());
                added.extend(speakers.map(|&speaker| self.redistributed(speaker, origin, own)));
            }
            add_all(&mut self.origins[place], &added);
        }
    }

    /// Lets one redistributing router after another act on what the others announce, until none changes its mind.
    pub(super) fn settle(&self, origin: &Spread) -> Spread {
        let complete = |added: &[Spread]| {
            let mut start = origin.clone();
            add_all(&mut start, added);
            let mut spread = self.with_summaries(&start);
            self.translate(&mut spread);
            spread
        };
        let mut added = vec![Spread::default(); self.redistributors.len()];
        let mut spread = complete(&added);
        for _ in 0..MOST_ROUNDS {
            let mut is_steady = true;
            for (at, &speaker) in self.redistributors.iter().enumerate() {
                let routes = self.candidates(self.layout.speakers[speaker].router, &spread, Lens::From);
                let new = self.redistributed(speaker, &spread, routes.first());
                if new != added[at] {
                    (added[at], is_steady) = (new, false);
                    spread = complete(&added);
                }
            }
            if is_steady {
                return spread;
            }
        }
        Spread { is_unsettled: true, ..spread }
    }
}

impl Routing {
    /// The prefixes that a router takes from its table into BGP, each with how it came by it and its MED.
    pub fn for_bgp(&self, router: RouterId) -> BTreeMap<Prefix, (Learned, u32)> {
        let own = &self.network.routers[router];
        let med = |metric: Cost| metric.value().round() as u32;
        let taken = |route: Route| {
            let rule = own.redistribute.iter().find(|rule| rule.takes(route.source) && rule.allows(route.prefix))?;
            Some((route.prefix, (route.learned(), med(rule.metric.unwrap_or(route.metric)))))
        };
        // Most take only their own routes, which is much less to look through.
        let table = if own.redistribute.iter().any(|rule| rule.from > Selection::Static) {
            self.table(router)
        } else {
            let local = self.local.iter().take_while(|_| !own.redistribute.is_empty()).filter(|each| each.0 == router);
            local.filter_map(|each| self.route(router, each.1.prefix)).collect()
        };
        let mut all: BTreeMap<_, _> = table.into_iter().filter_map(taken).collect();
        for &prefix in &own.networks {
            all.remove(&prefix);
            let checked =
                self.route(router, prefix).filter(|route| own.bgp.checks_networks && route.source != RouteSource::Bgp);
            all.extend(checked.map(|route| (prefix, (Learned::Network, med(route.metric)))));
        }
        all
    }
}

fn add_all(spread: &mut Spread, added: &[Spread]) {
    spread.adverts.extend(added.iter().flat_map(|new| &new.adverts));
    spread.adverts.sort_unstable();
    spread.externals.extend(added.iter().flat_map(|new| &new.externals));
}
