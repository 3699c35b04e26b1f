//! The two states that are compared. What is only assumed is assumed alike in both, so that it shows as no change.

use std::sync::Arc;

use super::pairing::Pairing;
use crate::bgp::Timeline;
use crate::catalog;
use crate::control::{Control, Values};
use crate::error::{Result, bad};
use crate::graph::Availability;
use crate::model::{Demand, Document, Feed, FeedId, Network, Protocol, Role, Scenario, Source};
use crate::te;
use crate::text::{count, some_of};

/// Parameters of BGP by name, which go over each scenario's own.
pub type Settings = [(String, String)];

/// A network at the end of a stage.
#[derive(Debug)]
pub struct Moment {
    pub timeline: Arc<Timeline>,
    pub stage: usize,
    pub demands: Vec<Demand>,
}

impl Moment {
    pub fn network(&self) -> &Network {
        self.timeline.simulation.network()
    }

    pub fn state(&self) -> &Availability {
        &self.timeline.simulation.epoch(self.stage).state
    }
}

#[derive(Debug)]
pub struct Moments {
    pub sides: [Moment; 2],
    pub pairing: Pairing,
    pub(super) notes: Vec<String>,
}

fn values(document: &Document, settings: &Settings) -> Result<Values> {
    let mut values = catalog::protocol_values(Protocol::Bgp, document.scenario.as_deref());
    values.set_all(settings.iter().map(|(name, value)| (name.as_str(), value.as_str())))?;
    Ok(values)
}

fn play(document: &Document, settings: &Settings, control: &Control) -> Result<Arc<Timeline>> {
    Timeline::new(catalog::bgp_simulation(document, &values(document, settings)?)?, control).map(Arc::new)
}

/// Traffic takes no notice of BGP, so between ASes made-up demands would only mislead.
fn demands(document: &Document, notes: &mut Vec<String>) -> Vec<Demand> {
    if document.demands.is_empty() {
        let has_several_ases = document.network.systems().len() > 1;
        notes.push((if has_several_ases { "no demands, so no loads" } else { te::DEFAULT_DEMANDS }).to_owned());
        if has_several_ases {
            return Vec::new();
        }
    }
    te::demands_of(document, te::DEFAULT_SEED).into_owned()
}

/// What one of the two has fixed holds for the other, and else the first one's capacity does.
fn with_same_assumptions(documents: [&Document; 2]) -> [Document; 2] {
    let fixed = documents.iter().find_map(|document| document.network.assumed_capacity);
    let capacity = fixed.unwrap_or_else(|| te::Ledger::assumed_capacity(&documents[0].network));
    let with_demands = documents.iter().find(|document| document.demands.iter().any(|demand| demand.is_assumed));
    documents.map(|document| {
        let mut document = document.clone();
        document.network.assumed_capacity.get_or_insert(capacity);
        if let Some(other) = with_demands {
            te::Assumptions::of(other, te::DEFAULT_SEED).fill(&mut document);
        }
        document
    })
}

/// The routes that were assumed for one network, as far as the other has their routers and exits.
fn carried_routes(assumed: &Scenario, after: &Network, pairing: &Pairing) -> Scenario {
    let (mut scenario, borders) = (Scenario::default(), after.borders());
    scenario.options = assumed.options;
    let mut carry = |feed: &Feed| {
        let router = pairing.carried(feed.router).filter(|router| borders.binary_search(router).is_ok())?;
        Some(scenario.add_feed(Feed { router, ..feed.clone() }))
    };
    let feeds: Vec<Option<FeedId>> = assumed.feeds.iter().map(&mut carry).collect();
    for update in &assumed.stages[0].updates {
        let source = match update.source {
            Source::Feed(feed) => feeds[feed].map(Source::Feed),
            Source::Router(router) => pairing.carried(router).map(Source::Router),
        };
        if let Some((source, attributes)) = source.zip(update.attributes) {
            scenario.update(source, assumed.prefixes()[update.prefix], Some(&assumed.attributes.get(attributes)));
        }
    }
    scenario
}

/// A new exit has no feed among those that were assumed without it.
fn has_new_exit(before: &Network, after: &Network, pairing: &Pairing) -> bool {
    let old: Vec<_> = before.borders().into_iter().filter_map(|border| pairing.carried(border)).collect();
    let are_both_assumed = before.has_assumed_borders() && after.has_assumed_borders();
    !are_both_assumed && after.borders().iter().any(|border| !old.contains(border))
}

impl Moments {
    fn new(sides: [Moment; 2], pairing: Pairing, mut notes: Vec<String>) -> Self {
        notes.extend(sides.iter().flat_map(|side| side.timeline.simulation.notes.clone()));
        let is_down = |side: usize, name| {
            pairing.ids(name)[side].is_some_and(|id| {
                !sides[side].state().router_up[id] && sides[side].network().routers[id].role != Role::External
            })
        };
        if sides.iter().all(|side| !side.timeline.outcome.converged()) {
            notes.push("a prefix that settles neither before nor after has no rows".to_owned());
        }
        let failed = some_of(
            pairing.all().filter(|&name| is_down(1, name) && !is_down(0, name)).map(|name| pairing.text(name)),
            8,
        );
        notes.extend((!failed.is_empty()).then(|| format!("down, and so without rows of their own: {failed}")));
        let mut seen = rustc_hash::FxHashSet::default();
        notes.retain(|note| seen.insert(note.clone()));
        Self { sides, pairing, notes }
    }

    /// Each at the end of its scenario.
    pub fn of_documents([before, after]: [&Document; 2], settings: &Settings, control: &Control) -> Result<Self> {
        let pairing = Pairing::new([&before.network, &after.network]);
        let [before, mut after] = with_same_assumptions([before, after]);
        let before = &before;
        let (first, mut notes) = (play(before, settings, control)?, pairing.notes(&before.network));
        if before.has_assumed_routes() && after.has_assumed_routes() {
            let assumed = &first.simulation.scenario;
            if !assumed.feeds.is_empty() && has_new_exit(&before.network, &after.network, &pairing) {
                notes.push("the exits differ, and with them the assumed routes".to_owned());
            } else {
                after.set_scenario(carried_routes(assumed, &after.network, &pairing));
            }
        }
        let old_demands = demands(before, &mut notes);
        let new_demands = if before.demands.is_empty() && after.demands.is_empty() {
            let carry = |demand: &Demand| {
                Some(Demand { from: pairing.carried(demand.from)?, to: pairing.carried(demand.to)?, ..demand.clone() })
            };
            old_demands.iter().filter_map(carry).collect()
        } else {
            demands(&after, &mut notes)
        };
        let at_end =
            |timeline: Arc<Timeline>, demands| Moment { stage: timeline.simulation.stages() - 1, timeline, demands };
        let sides = [at_end(first, old_demands), at_end(play(&after, settings, control)?, new_demands)];
        if sides.iter().any(|side| side.stage > 0) {
            notes.push("each is taken at the end of its scenario, after all its events".to_owned());
        }
        Ok(Self::new(sides, pairing, notes))
    }

    /// Just before a stage, and at its end. Stages are counted from 0.
    pub fn around_stage(document: &Document, stage: usize, settings: &Settings, control: &Control) -> Result<Self> {
        let stages = document.scenario.as_ref().map_or(1, |scenario| scenario.stages.len());
        if !(1..stages).contains(&stage) {
            return Err(bad!(
                "there is no event as stage {}: the scenario has {}, of which the first is its start",
                stage + 1,
                count(stages, "stage")
            ));
        }
        let (timeline, mut notes) = (play(document, settings, control)?, Vec::new());
        let demands = demands(document, &mut notes);
        for cut in (stage - 1..=stage).filter(|&at| timeline.simulation.scenario.stages[at].cut.is_some()) {
            notes.push(format!("stage {} is interrupted by the next, before it has settled", cut + 1));
        }
        let sides =
            [stage - 1, stage].map(|stage| Moment { timeline: timeline.clone(), stage, demands: demands.clone() });
        Ok(Self::new(sides, Pairing::new([&document.network; 2]), notes))
    }
}
