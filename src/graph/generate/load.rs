//! Synthetic load for a network: BGP feeds and traffic demands.

use std::net::Ipv4Addr;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::control::{Rng, rng};
use crate::model::{Attributes, Demand, Network, PathElement, Prefix, RouterId, Scenario, Source};

#[derive(Debug, Clone, Copy)]
pub struct FeedPlan {
    /// Prefixes that each border router hears.
    pub prefixes: usize,
    /// How many of them every border router hears.
    pub shared: usize,
    /// Paths are of 2 up to this many ASes.
    pub longest_path: usize,
}

/// The `index`-th /24 from 20.0.0.0 up, clear of the addresses that routers and feeds get.
fn nth_prefix(index: usize) -> Prefix {
    let address = u32::from(Ipv4Addr::new(20, 0, 0, 0)).wrapping_add((index as u32) << 8);
    ipnet::Ipv4Net::new_assert(address.into(), 24).into()
}

/// One feed at each border router.
pub fn feeds(network: &Network, plan: FeedPlan, rng: &mut Rng) -> Scenario {
    let mut scenario = Scenario::default();
    let shared = plan.shared.min(plan.prefixes);
    let mut attributes = Attributes::default();
    for (number, border) in network.borders().into_iter().enumerate() {
        let feed = scenario.new_feed(network, border);
        let (neighbour, own) = (feed.asn, network.asn_of(border));
        let source = Source::Feed(scenario.add_feed(feed));
        let first_own = shared + number * (plan.prefixes - shared);
        for index in (0..shared).chain(first_own..first_own + plan.prefixes - shared) {
            let length = rng.random_range(2..=plan.longest_path.max(2));
            let middle = (2..length).map(|_| rng.random_range(1000..30_000));
            // Our own AS on the path would make the route a loop.
            let rest = middle.chain([30_000 + index as u32 % 30_000]).map(|asn| asn + u32::from(asn == own));
            attributes.path.clear();
            attributes.path.extend([neighbour].into_iter().chain(rest).map(PathElement::Hop));
            scenario.update(source, nth_prefix(index), Some(&attributes));
        }
    }
    scenario
}

/// What is simulated when no scenario is given.
///
/// In one AS it is the thesis's: ten prefixes at each border router, five of them shared. Among several ASes,
/// up to `origins` of them originate a prefix each. A network that originates prefixes itself needs nothing more.
pub fn default_scenario(network: &Network, origins: usize, seed: u64) -> Scenario {
    let mut rng = rng(seed, 0);
    let systems = network.systems();
    let mut scenario = Scenario::default();
    if network.routers.iter().all(|router| router.networks.is_empty()) {
        if systems.len() > 1 {
            for (index, routers) in systems.sample(&mut rng, origins).enumerate() {
                scenario.update(Source::Router(routers[0]), nth_prefix(index), Some(&Attributes::default()));
            }
        } else {
            scenario = feeds(network, FeedPlan { prefixes: 10, shared: 5, longest_path: 3 }, &mut rng);
        }
    }
    scenario.options.seed = seed;
    scenario
}

/// The gravity model: each router draws an exponential mass, and a pair's share of `total` is the product of theirs.
/// If there are more pairs than `most`, a random `most` of them are kept.
pub fn gravity(routers: &[RouterId], total: f64, most: usize, rng: &mut Rng) -> Vec<Demand> {
    let masses: Vec<f64> = routers.iter().map(|_| 0.05 - (1.0 - rng.random::<f64>()).ln()).collect();
    let others = routers.len().saturating_sub(1);
    let pairs = routers.len() * others;
    let mut chosen = rand::seq::index::sample(rng, pairs, most.min(pairs)).into_vec();
    chosen.sort_unstable();
    let demand = |pair: usize| {
        let (from, other) = (pair / others, pair % others);
        let to = other + usize::from(other >= from);
        Demand::new(routers[from], routers[to], masses[from] * masses[to])
    };
    let mut demands: Vec<Demand> = chosen.into_iter().map(demand).collect();
    let scale = total / demands.iter().map(|demand| demand.rate).sum::<f64>();
    for demand in &mut demands {
        demand.rate *= scale;
    }
    demands
}
