//! Running the real decision process on one set of exits.

use std::sync::Arc;

use super::Fault;
use super::ranks::{Exit, Ranks, UNRANKED};
use crate::bgp::{Context, Ending, Epoch, Fabric, Fate, Forwarding, Run, State};
use crate::control::Control;
use crate::graph::Failure;
use crate::model::{
    Attributes, Cost, Feed, FeedId, Learned, Network, Options, PathElement, Prefix, RouterId, Scenario, Schedule,
    Source,
};

/// The prefix that is tried. Real routers filter the one that is set aside for examples, so theirs is an ordinary one.
fn prefix_for(network: &Network) -> Prefix {
    let address = if network.is_complete { [11, 22, 33, 0] } else { [192, 0, 2, 0] };
    Prefix::new_assert(address.into(), 24)
}

fn route_from(feed: &Feed) -> Attributes {
    Attributes { path: vec![PathElement::Hop(feed.asn)], ..Attributes::default() }
}

/// One prefix, announced alike at each of `exits`.
pub fn scenario(network: &Network, exits: &[RouterId], failure: Option<Failure>, order: Option<u64>) -> Scenario {
    let mut scenario = Scenario::default();
    if let Some(seed) = order {
        (scenario.options.schedule, scenario.options.seed) = (Schedule::Random, seed);
    }
    scenario.last_stage().events.extend(failure.into_iter().flat_map(|failure| failure.events(network)));
    for &exit in exits {
        let feed = scenario.new_feed(network, exit);
        let attributes = route_from(&feed);
        let source = Source::Feed(scenario.add_feed(feed));
        scenario.update(source, prefix_for(network), Some(&attributes));
    }
    scenario
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Symptom {
    pub fault: Fault,
    pub router: RouterId,
    pub order: Option<u64>,
    /// The exit that the router took, and a nearest one.
    pub taken: Option<RouterId>,
    pub nearest: Option<Exit>,
}

impl Symptom {
    /// What makes two symptoms the same finding.
    pub fn key(&self) -> (Fault, RouterId) {
        (self.fault, self.router)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Diagnosis {
    pub symptoms: Vec<Symptom>,
    pub messages: u64,
    pub undecided: bool,
}

/// A network under one failure, with a feed ready at each exit.
pub struct Bench {
    pub ranks: Ranks,
    pub failure: Option<Failure>,
    fabric: Fabric,
    epoch: Epoch,
}

impl Bench {
    pub fn new(network: Arc<Network>, exits: &[RouterId], failure: Option<Failure>) -> Self {
        let (ranks, feeds) =
            (Ranks::for_verdict(&network, exits, failure), scenario(&network, exits, None, None).feeds);
        let (fabric, intact) = Epoch::first(network, &feeds, Options { max_messages: 2_000_000, ..Options::default() });
        let epoch = failure.map(|failure| intact.after(&fabric, &failure.events(&fabric.network))).unwrap_or(intact);
        Self { ranks, failure, fabric, epoch }
    }

    pub fn network(&self) -> &Network {
        &self.fabric.network
    }

    fn context(&self) -> Context<'_> {
        Context { fabric: &self.fabric, epoch: &self.epoch, prefix: prefix_for(self.network()) }
    }

    pub fn new_run(&self) -> Run {
        Run::new(self.context())
    }

    /// Announces at the exits of `set`, once for each order, and says what went wrong where.
    pub fn diagnose(&self, run: &mut Run, set: &[Exit], orders: &[Option<u64>], control: &Control) -> Diagnosis {
        let (context, ranks) = (self.context(), &self.ranks);
        let nearest = |router: RouterId| {
            set.iter()
                .copied()
                .min_by_key(|&exit| ranks.rank[exit][router])
                .filter(|&exit| ranks.rank[exit][router] != UNRANKED)
        };
        let nearest: Vec<Option<Exit>> = self.network().nodes().map(nearest).collect();
        let mut diagnosis = Diagnosis::default();
        let mut first_costs: Option<(Option<u64>, Vec<Cost>)> = None;
        for &order in orders {
            run.reset(context);
            run.begin_stage(
                context,
                if order.is_some() { Schedule::Random } else { Schedule::Fifo },
                order.unwrap_or(0),
                0,
            );
            for &exit in set {
                run.inject(
                    context,
                    Source::Feed(FeedId::new(exit)),
                    Some((&mut route_from(&self.fabric.feeds[exit]), Learned::Ibgp)),
                );
            }
            let ending = run.settle(context, control);
            diagnosis.messages += u64::from(run.steps);
            let mut report = |fault, router: RouterId, taken| {
                if !diagnosis.symptoms.iter().any(|known| known.key() == (fault, router)) {
                    diagnosis.symptoms.push(Symptom { fault, router, order, taken, nearest: nearest[router] });
                }
            };
            if let Ending::Cycle(length) = ending {
                run.restless_routers(context, length)
                    .into_iter()
                    .take(1)
                    .for_each(|router| report(Fault::Oscillation, router, None));
                continue;
            } else if ending != Ending::Quiet {
                diagnosis.undecided = true;
                continue;
            }
            let costs: Vec<Cost> = self
                .network()
                .nodes()
                .map(|router| {
                    run.exit(router).map_or(Cost::UNREACHABLE, |exit| self.epoch.igp.distances_to(exit)[router])
                })
                .collect();
            let astray: Vec<RouterId> = self
                .network()
                .nodes()
                .filter(|&router| nearest[router].is_some_and(|exit| ranks.distance[exit][router] < costs[router]))
                .collect();
            for &router in &astray {
                report(run.exit(router).map_or(Fault::MissingRoute, |_| Fault::FartherExit), router, run.exit(router));
            }
            // While every router has a nearest exit, each hop on a shortest path brings a packet nearer to one.
            if !astray.is_empty() || !ranks.is_flat {
                let forwarding = Forwarding::beside(&[&State { context, run, stage: 0, index: 0 }], None);
                let looping = forwarding
                    .routers_with(Fate::Loop)
                    .next()
                    .and_then(|router| forwarding.trace(router, 1).pop()?.routers.pop());
                if let Some(router) = looping {
                    report(Fault::Loop, router, run.exit(router));
                }
                let is_misled = |&router: &RouterId| {
                    if ranks.is_flat {
                        astray.contains(&router)
                    } else {
                        forwarding.strays_to_another_distance(router, |exit| self.epoch.igp.distances_to(exit)[router])
                    }
                };
                for router in forwarding.routers_with(Fate::Deflected).filter(is_misled) {
                    report(Fault::Deflection, router, run.exit(router));
                }
            }
            let (first_order, first) = first_costs.get_or_insert_with(|| (order, costs.clone()));
            let differing = self.network().nodes().find(|&router| first[router] != costs[router]);
            let is_new = |router: &RouterId| {
                diagnosis.symptoms.iter().all(|known| known.key() != (Fault::OrderDependent, *router))
            };
            if let Some(router) = differing.filter(is_new) {
                // The counterexample is the order that ends worse.
                let order = if costs[router] > first[router] { order } else { *first_order };
                diagnosis.symptoms.push(Symptom {
                    fault: Fault::OrderDependent,
                    router,
                    order,
                    taken: None,
                    nearest: nearest[router],
                });
            }
        }
        diagnosis
    }

    pub fn explain(&self, symptom: &Symptom) -> String {
        let (network, router) = (self.network(), symptom.router);
        let place =
            |exit: RouterId| format!("{} (cost {})", network.name_of(exit), self.epoch.igp.distances_to(exit)[router]);
        let (taken, nearest) = (
            symptom.taken.map(place).unwrap_or_default(),
            symptom.nearest.map(|exit| place(self.ranks.exits[exit])).unwrap_or_default(),
        );
        match symptom.fault {
            Fault::Oscillation => "its best route changes for ever".to_owned(),
            Fault::Loop => "its packets come back to it".to_owned(),
            Fault::MissingRoute => format!("has no route, though it can reach {nearest}"),
            Fault::OrderDependent => "its exit depends on the order of the messages".to_owned(),
            Fault::FartherExit => format!("leaves by {taken}, though {nearest} is nearer"),
            Fault::Deflection => format!("means to leave by {taken}, but a router on the way turns its packets aside"),
        }
    }
}
