//! When each aggregate is there. It depends on the longer prefixes inside it, so those are played first.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::inputs::{Content, Input, changes};
use super::simulation::{Simulation, State};
use crate::control::Control;
use crate::model::{
    Aggregate, Asn, AttributePool, Attributes, Community, Origin, PathElement, Prefix, RouteSource, RouterId,
};

/// What the routes inside an aggregate have between them.
#[derive(Debug, Clone, Default)]
struct Parts {
    ases: BTreeSet<Asn>,
    communities: BTreeSet<Community>,
    origin: Origin,
}

impl Parts {
    fn take_best(&mut self, state: &State<'_>, router: RouterId) {
        for best in state.loc_rib(router).into_iter().take(1) {
            let outer = best.attributes.path.iter().filter(|element| !matches!(element, PathElement::Member(_)));
            self.ases.extend(outer.map(|element| element.asn()));
            self.communities.extend(best.attributes.communities);
            self.origin = self.origin.max(best.attributes.origin);
        }
    }

    fn attributes(&self) -> Attributes {
        let (path, communities) = (PathElement::set(self.ases.iter().copied()), self.communities.iter().copied());
        Attributes {
            path: path.collect(),
            communities: communities.collect(),
            origin: self.origin,
            ..Attributes::default()
        }
    }
}

/// By stage. `None` where it has no part.
type History = Vec<Option<Parts>>;

impl Simulation {
    /// The lengths that aggregates have, the longest first.
    pub(super) fn aggregate_lengths(&self) -> Vec<u8> {
        let aggregates = self.network().routers.iter().flat_map(|router| &router.bgp.aggregates);
        aggregates.map(|each| each.prefix.prefix_len()).collect::<BTreeSet<u8>>().into_iter().rev().collect()
    }

    fn add_parts_in_bgp(&self, aggregates: &[(RouterId, Aggregate)], length: u8, histories: &mut [History]) {
        let mut by_prefix: FxHashMap<Prefix, Vec<usize>> = FxHashMap::default();
        (0..aggregates.len()).for_each(|at| by_prefix.entry(aggregates[at].1.prefix).or_default().push(at));
        let mut worker = self.new_worker();
        for (index, prefix) in self.prefixes().iter().enumerate().filter(|(_, prefix)| prefix.prefix_len() > length) {
            let wider = Prefix::new(prefix.addr(), length).ok().and_then(|wider| by_prefix.get(&wider.trunc()));
            let is_open = |&at: &usize| aggregates[at].1.as_set || histories[at].iter().any(Option::is_none);
            let open: Vec<usize> = wider.into_iter().flatten().copied().filter(is_open).collect();
            if open.is_empty() {
                continue;
            }
            self.play(&mut worker, index, &Control::default(), |state, _, _| {
                for &at in open.iter().filter(|&&at| state.run.speakers[aggregates[at].0].best.is_some()) {
                    let ((router, aggregate), parts) =
                        (aggregates[at], histories[at][state.stage].get_or_insert_default());
                    if aggregate.as_set {
                        parts.take_best(state, router);
                    }
                }
            });
        }
    }

    fn add_parts_in_table(&self, router: RouterId, aggregate: Aggregate, history: &mut History) {
        for (stage, parts) in history.iter_mut().enumerate() {
            let routing = self.epoch(stage).routing(&self.fabric);
            let rival = routing.route(router, aggregate.prefix).filter(|route| route.source != RouteSource::Bgp);
            let mut inside =
                routing.prefixes().filter(|prefix| *prefix != aggregate.prefix && aggregate.prefix.contains(prefix));
            if rival.is_some_and(|rival| rival.distance < aggregate.distance) {
                *parts = None;
            } else if inside.any(|prefix| routing.route(router, prefix).is_some()) {
                parts.get_or_insert_default();
            }
        }
    }

    /// The inputs for the aggregates of one length. Their attributes go into `pool`.
    pub(super) fn aggregate_inputs(&self, length: u8, pool: &mut AttributePool) -> Vec<(Prefix, Input)> {
        let network = self.network();
        let of_router =
            |router: RouterId| network.routers[router].bgp.aggregates.iter().map(move |&each| (router, each));
        let aggregates: Vec<_> =
            network.nodes().flat_map(of_router).filter(|each| each.1.prefix.prefix_len() == length).collect();
        let (mut histories, mut inputs) = (vec![vec![None; self.stages()]; aggregates.len()], Vec::new());
        self.add_parts_in_bgp(&aggregates, length, &mut histories);
        for ((router, aggregate), mut history) in aggregates.into_iter().zip(histories) {
            if aggregate.from_table {
                self.add_parts_in_table(router, aggregate, &mut history);
            }
            let mut route = |parts: &Parts| (aggregate.prefix, Content::Aggregate(pool.intern(&parts.attributes())));
            inputs.extend(changes(
                router,
                history.iter().map(|parts| parts.iter().map(&mut route).collect::<BTreeMap<_, _>>()),
            ));
        }
        inputs
    }
}
