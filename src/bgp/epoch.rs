//! What works during one stage: routers, links, sessions and the IGP.

use super::fabric::{Channel, ChannelId, Fabric, NodeId, Wiring};
use crate::graph::{Availability, Graph, Search};
use crate::model::{
    Cost, Dialect, Event, Feed, FeedId, Network, Options, Policy, Prefix, RouterId, Schedule, SessionEnd, Source,
};
use rustc_hash::FxHashMap;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::{Arc, OnceLock};

#[derive(Debug, Clone, Default)]
pub struct Policies {
    /// The sender's.
    pub export: Option<Arc<Policy>>,
    /// The receiver's.
    pub import: Option<Arc<Policy>>,
}

/// The IGP of one epoch. Distances are worked out when first needed.
#[derive(Debug)]
pub struct Igp {
    pub graph: Graph,
    pub component: Vec<u32>,
    distances: Vec<OnceLock<Vec<Cost>>>,
}

impl Igp {
    fn new(graph: Graph) -> Self {
        Self { component: graph.component_labels(), distances: vec![OnceLock::new(); graph.len()], graph }
    }

    #[inline]
    pub fn distances_to(&self, target: RouterId) -> &[Cost] {
        self.distances[target].get_or_init(|| self.graph.distances_to(target))
    }
}

/// The state of routers, links and sessions during one stage.
#[derive(Debug, Clone)]
pub struct Epoch {
    pub channels: Vec<Channel>,
    pub policies: Vec<Policies>,
    pub state: Availability,
    pub igp: Arc<Igp>,
    pub physical: Arc<Graph>,
    /// Microseconds, for each channel. Empty unless the schedule is timed.
    pub delays: Vec<u64>,
    /// Shut by an event, or configured at one end only.
    pub(super) shut: Vec<bool>,
    /// The metric of each working static route to a single address.
    host_routes: FxHashMap<(RouterId, u32), Cost>,
}

/// All that the engine needs to know while it handles one prefix in one stage.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    pub fabric: &'a Fabric,
    pub epoch: &'a Epoch,
    pub prefix: Prefix,
}

impl Epoch {
    /// Lays out a network's channels, and returns them with their state before any event.
    pub fn first(network: Arc<Network>, feeds: &[Feed], options: Options) -> (Fabric, Self) {
        let (fabric, Wiring { channels, outward }) = Fabric::new(network, feeds, options);
        let mut epoch = Self::new(&fabric.network, channels);
        for (session, leaving) in fabric.network.sessions.iter().zip(outward.chunks(2)) {
            for (settings, &channel) in session.ends.iter().zip(leaving) {
                epoch.configure(channel, settings);
                epoch.shut[channel] = !session.is_configured();
            }
        }
        for (id, feed) in FeedId::range(feeds.len()).zip(feeds) {
            epoch.configure(epoch.channels[fabric.input(Source::Feed(id))].back, &feed.settings);
        }
        epoch.settle(&fabric);
        (fabric, epoch)
    }

    /// With no session configured or up yet.
    fn new(network: &Network, channels: Vec<Channel>) -> Self {
        let state = Availability::of(network);
        let (igp, physical) = (Arc::new(Igp::new(state.igp(network))), Arc::new(state.physical(network)));
        let (shut, policies) = (vec![false; channels.len()], vec![Policies::default()]);
        Self { channels, policies, state, igp, physical, delays: Vec::new(), shut, host_routes: FxHashMap::default() }
    }

    /// Applies the settings that the sender of `outward` has for that session.
    fn configure(&mut self, outward: ChannelId, settings: &SessionEnd) {
        let inward = self.channels[outward].back;
        self.channels[inward].next_hop_self = settings.next_hop_self.unwrap_or(self.channels[inward].external);
        for (id, policy, is_import) in [(outward, &settings.export, false), (inward, &settings.import, true)] {
            let channel = &mut self.channels[id];
            if channel.policies == 0 && policy.is_some() {
                channel.policies = self.policies.len() as u32;
                self.policies.push(Policies::default());
            }
            let Policies { import, export } = &mut self.policies[channel.policies as usize];
            (if is_import { import } else { export }).clone_from(policy);
        }
    }

    /// The epoch that follows these events.
    pub fn after(&self, fabric: &Fabric, events: &[Event]) -> Self {
        let mut next = self.clone();
        let outward = |router: RouterId, neighbour: Source| {
            let inward = fabric
                .incoming(&self.channels, router)
                .skip(1)
                .find(|&id| fabric.source(self.channels[id].from) == neighbour);
            inward.map(|id| self.channels[id].back)
        };
        for event in events {
            next.state.apply(event);
            match *event {
                Event::Session { router, neighbour, up } => {
                    let half_configured = || {
                        fabric.network.sessions.iter().any(|session| {
                            !session.is_configured()
                                && matches!(neighbour, Source::Router(other) if session.joins(router, other))
                        })
                    };
                    for id in outward(router, neighbour).into_iter().flat_map(|id| [id, self.channels[id].back]) {
                        next.shut[id] = !up || half_configured();
                    }
                }
                Event::Reconfigure { router, neighbour, ref settings } => {
                    if let Some(id) = outward(router, neighbour) {
                        next.configure(id, settings);
                    }
                }
                _ => {}
            }
        }
        if next.state != self.state {
            next.igp = Arc::new(Igp::new(next.state.igp(&fabric.network)));
            next.physical = Arc::new(next.state.physical(&fabric.network));
        }
        next.settle(fabric);
        next
    }

    /// Works out which sessions are up.
    fn settle(&mut self, fabric: &Fabric) {
        let network = &fabric.network;
        self.host_routes.clear();
        for router in network.nodes() {
            let neighbours = || self.physical.neighbours(router).map(|other| network.routers[other].address);
            let live: rustc_hash::FxHashSet<Ipv4Addr> = if network.routers[router].static_routes.is_empty() {
                continue;
            } else {
                neighbours().chain(fabric.feeds_at[router].iter().map(|&feed| fabric.feeds[feed].address)).collect()
            };
            for route in network.routers[router].static_routes.iter().filter(|route| live.contains(&route.via)) {
                let covered: Vec<u32> = match route.prefix {
                    Prefix::V4(host) if host.prefix_len() == 32 => vec![host.addr().into()],
                    wide => fabric
                        .nodes
                        .iter()
                        .map(|node| node.address)
                        .filter(|&address| wide.contains(&IpAddr::from(Ipv4Addr::from(address))))
                        .collect(),
                };
                for address in covered {
                    _ = self.host_routes.entry((router, address)).or_insert(route.metric);
                }
            }
        }
        let wired: rustc_hash::FxHashSet<(RouterId, RouterId)> =
            network.links().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let reaches = |from: RouterId, to: RouterId, external: bool| {
            // An eBGP session without a link of its own is taken as multi-hop.
            let direct = || {
                fabric.options.dialect == Dialect::Rfc
                    && (self.physical.adjacent(from, to) || external && !wired.contains(&(from, to)))
            };
            self.igp.component[from] == self.igp.component[to]
                || direct()
                || self.host_routes.contains_key(&(from, fabric.nodes[to.index()].address))
        };
        let is_up =
            |(channel, &shut): (&Channel, &bool)| match [channel.from, channel.to].map(|node| fabric.router(node)) {
                ends if shut || ends.iter().flatten().any(|&router| !self.state.router_up[router]) => false,
                [Some(a), Some(b)] => reaches(a, b, channel.external) && reaches(b, a, channel.external),
                _ => true,
            };
        let up: Vec<bool> = self.channels.iter().zip(&self.shut).map(is_up).collect();
        self.channels.iter_mut().zip(up).for_each(|(channel, up)| channel.up = up);
        if fabric.options.schedule == Schedule::Timed {
            self.delays = self.measure_delays(fabric);
        }
    }

    /// A session's delay is that of its path. A link without a delay takes a millisecond.
    fn measure_delays(&self, fabric: &Fabric) -> Vec<u64> {
        let mut delays = vec![1000; self.channels.len()];
        let mut search = Search::default();
        for router in fabric.network.nodes() {
            search.run(&self.igp.graph, router, None, |edge| Some(edge.cost));
            for at in fabric.outgoing(router).into_iter().flatten() {
                let to = self.channels[at].receiver();
                let direct =
                    || self.physical.edges(router).iter().find(|edge| edge.to == to).map(|edge| vec![edge.arc]);
                if let Some(path) = search.path_to(to).or_else(direct) {
                    let milliseconds: f64 =
                        path.iter().map(|&arc| fabric.network.direction(arc).delay.unwrap_or(1.0)).sum();
                    delays[at] = crate::model::microseconds(milliseconds);
                }
            }
        }
        delays
    }

    /// The cost from `router` to a next hop that it heard of from `sender`.
    #[inline]
    pub fn cost(&self, fabric: &Fabric, router: RouterId, next_hop: NodeId, sender: NodeId) -> Cost {
        match fabric.router(next_hop) {
            Some(target) if target == router => Cost::ZERO,
            Some(target) if self.igp.component[router] == self.igp.component[target] => {
                self.igp.distances_to(target)[router]
            }
            _ => {
                let fallback = if next_hop == sender { Cost::ZERO } else { Cost::UNREACHABLE };
                self.host_routes.get(&(router, fabric.nodes[next_hop].address)).copied().unwrap_or(fallback)
            }
        }
    }
}
