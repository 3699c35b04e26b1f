//! What works during one stage: routers, links, sessions and the IGP.

use super::fabric::{Channel, ChannelId, Fabric, NodeId, Wiring};
use crate::graph::{Availability, Edge, Graph, Search};
use crate::model::{
    ArcId, Cost, Dialect, Event, Feed, FeedId, Interface, Network, Options, Peering, Policy, Prefix, RouterId,
    Schedule, SessionEnd, Source,
};
use crate::routing::{Igp, Outside, Route, Routing};
use rustc_hash::{FxHashMap, FxHashSet};
use std::net::{IpAddr, Ipv4Addr};
use std::sync::{Arc, OnceLock};

#[derive(Debug, Clone, Default)]
pub struct Policies {
    /// The sender's.
    pub export: Option<Arc<Policy>>,
    /// The receiver's.
    pub import: Option<Arc<Policy>>,
    pub sender: Peering,
    pub receiver: Peering,
    /// See [`Fabric::alias_on`].
    pub alias: Option<NodeId>,
}

type Way = (Cost, Vec<ArcId>);

fn unknown_ways(fabric: &Fabric) -> Arc<[OnceLock<Vec<Way>>]> {
    (fabric.routers()..fabric.nodes.len()).map(|_| OnceLock::new()).collect()
}

/// The state of routers, links and sessions during one stage.
#[derive(Debug, Clone)]
pub struct Epoch {
    pub channels: Vec<Channel>,
    pub policies: Vec<Policies>,
    pub state: Availability,
    pub igp: Arc<Igp>,
    pub physical: Arc<Graph>,
    /// See [`Self::routing`]. Only a plain IGP needs it.
    plain_routing: Arc<OnceLock<Routing>>,
    /// For each node after the routers: each router's cost and links toward it, once they have been needed.
    ways: Arc<[OnceLock<Vec<Way>>]>,
    /// Microseconds, for each channel. Empty unless the schedule is timed.
    pub delays: Vec<u64>,
    /// Shut by an event, or configured at one end only.
    pub(super) shut: Vec<bool>,
    half_configured: FxHashSet<ChannelId>,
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
        let mut epoch = Self::new(&fabric, channels);
        for (session, leaving) in fabric.network.sessions.iter().zip(outward.chunks(2)) {
            for (settings, &channel) in session.ends.iter().zip(leaving) {
                epoch.configure(channel, settings);
                epoch.shut[channel] = !session.is_configured();
                epoch.half_configured.extend(epoch.shut[channel].then_some(channel));
            }
        }
        for (id, feed) in FeedId::range(feeds.len()).zip(feeds) {
            epoch.configure(epoch.channels[fabric.input(Source::Feed(id))].back, &feed.settings);
        }
        epoch.add_routers_settings(&fabric);
        epoch.settle(&fabric);
        (fabric, epoch)
    }

    /// With no session configured or up yet.
    fn new(fabric: &Fabric, channels: Vec<Channel>) -> Self {
        let (network, state) = (&fabric.network, Availability::of(&fabric.network));
        let (igp, physical) =
            (Arc::new(Igp::with(network, &state, &fabric.outside())), Arc::new(state.physical(network)));
        let (shut, policies) = (vec![false; channels.len()], vec![Policies::default()]);
        Self {
            channels,
            policies,
            state,
            igp,
            physical,
            plain_routing: Arc::default(),
            ways: unknown_ways(fabric),
            delays: Vec::new(),
            shut,
            half_configured: FxHashSet::default(),
            host_routes: FxHashMap::default(),
        }
    }

    /// A channel that has these is taken off the engine's fast path.
    fn policies_mut(&mut self, id: ChannelId) -> &mut Policies {
        if self.channels[id].policies == 0 {
            self.channels[id].policies = self.policies.len() as u32;
            self.policies.push(Policies::default());
        }
        &mut self.policies[self.channels[id].policies as usize]
    }

    /// Applies the settings that the sender of `outward` has for that session.
    fn configure(&mut self, outward: ChannelId, settings: &SessionEnd) {
        let (inward, is_special) = (self.channels[outward].back, settings.peering != Peering::default());
        self.channels[inward].next_hop_self = settings.next_hop_self.unwrap_or(self.channels[inward].is_foreign());
        if is_special || settings.export.is_some() || self.channels[outward].policies != 0 {
            let own = self.policies_mut(outward);
            (own.export, own.sender) = (settings.export.clone(), settings.peering);
        }
        if is_special || settings.import.is_some() || self.channels[inward].policies != 0 {
            let own = self.policies_mut(inward);
            (own.import, own.receiver) = (settings.import.clone(), settings.peering);
        }
    }

    fn add_routers_settings(&mut self, fabric: &Fabric) {
        let network = &fabric.network;
        for router in network.nodes() {
            let own = &network.routers[router].bgp;
            if own.origination.is_some() {
                self.policies_mut(fabric.input(Source::Router(router))).import.clone_from(&own.origination);
            }
            let is_special =
                own.confederation.is_some() || own.only_active || own.aggregates.iter().any(|each| each.summary_only);
            for inward in fabric.incoming(&self.channels, router).skip(1).collect::<Vec<_>>() {
                let outward = self.channels[inward].back;
                let alias = fabric.alias_on(outward, &self.channels[outward]);
                if is_special || alias.is_some() {
                    self.policies_mut(inward);
                    self.policies_mut(outward).alias = alias;
                }
            }
        }
    }

    /// The epoch that follows these events.
    pub fn after(&self, fabric: &Fabric, events: &[Event]) -> Self {
        let mut next = self.clone();
        let outward = |router: RouterId, neighbour: Source, address: Option<IpAddr>| {
            let inward = fabric.channels_from(&self.channels, router, neighbour, address);
            inward.into_iter().map(|id| self.channels[id].back)
        };
        for event in events {
            next.state.apply(event);
            match *event {
                Event::Session { router, neighbour, address, up } => {
                    for id in outward(router, neighbour, address).flat_map(|id| [id, self.channels[id].back]) {
                        next.shut[id] = !up || self.half_configured.contains(&id);
                    }
                }
                Event::Reconfigure { router, neighbour, address, ref settings } => {
                    outward(router, neighbour, address).for_each(|id| next.configure(id, settings));
                }
                _ => {}
            }
        }
        if next.state != self.state {
            next.igp = Arc::new(Igp::with(&fabric.network, &next.state, &fabric.outside()));
            (next.plain_routing, next.ways) = (Arc::default(), unknown_ways(fabric));
            next.physical = Arc::new(next.state.physical(&fabric.network));
        }
        next.settle(fabric);
        next
    }

    /// The same, with some of BGP's routes known beforehand.
    pub fn with_underlay(&self, fabric: &Fabric, routes: Vec<(RouterId, Route)>) -> Self {
        let igp = Arc::new(Igp::with(&fabric.network, &self.state, &Outside { routes, ..fabric.outside() }));
        let mut next = Self { igp, ways: unknown_ways(fabric), ..self.clone() };
        next.settle(fabric);
        next
    }

    /// Each router's routes other than BGP's.
    pub fn routing(&self, fabric: &Fabric) -> &Routing {
        let plain = || self.plain_routing.get_or_init(|| Routing::new(&fabric.network, &self.state, &fabric.outside()));
        self.igp.routing().unwrap_or_else(plain)
    }

    /// The same, if there are any that could take packets from BGP's.
    pub fn rival_routing(&self, fabric: &Fabric) -> Option<&Routing> {
        (fabric.has_static_routes || self.igp.routing().is_some()).then(|| self.routing(fabric))
    }

    /// Works out which sessions are up.
    fn settle(&mut self, fabric: &Fabric) {
        let network = &fabric.network;
        self.host_routes.clear();
        for router in network.nodes() {
            let neighbours = || self.physical.neighbours(router).map(|other| network.routers[other].address);
            let live: FxHashSet<Ipv4Addr> = if network.routers[router].static_routes.is_empty() {
                continue;
            } else {
                neighbours().chain(fabric.feeds_at[router].iter().map(|&feed| fabric.feeds[feed].address)).collect()
            };
            for (route, _) in network.routers[router].plain_static_routes().filter(|(_, via)| live.contains(via)) {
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
        let wired: FxHashSet<(RouterId, RouterId)> = network.links().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let is_unnumbered = |edge: &Edge| network.interface_of(edge.arc).is_none_or(Interface::is_unnumbered);
        let reaches = |from: RouterId, to: RouterId, external: bool| {
            let direct = || match (fabric.options.dialect, network.is_complete) {
                (Dialect::Cbgp, _) => false,
                // An eBGP session without a link of its own is taken as multi-hop.
                (Dialect::Rfc, false) => self.physical.adjacent(from, to) || external && !wired.contains(&(from, to)),
                (Dialect::Rfc, true) => {
                    self.physical.edges(from).iter().any(|edge| edge.to == to && (external || is_unnumbered(edge)))
                }
            };
            self.igp.delivers(from, to)
                || direct()
                || self.host_routes.contains_key(&(from, fabric.nodes[to.index()].address))
        };
        // From the receiver on a channel to its sender.
        let answers = |id: ChannelId, from: RouterId, to: RouterId| match fabric.source_address(id) {
            Some(address) => self.routing(fabric).trace(from, address.into()).arrives_at(to),
            None => reaches(from, to, self.channels[id].external),
        };
        let is_up =
            |(id, channel): (ChannelId, &Channel)| match [channel.from, channel.to].map(|node| fabric.router(node)) {
                ends if self.shut[id] || ends.iter().flatten().any(|&router| !self.state.router_up[router]) => false,
                [Some(a), Some(b)] => answers(channel.back, a, b) && answers(id, b, a),
                _ => true,
            };
        let up: Vec<bool> = ChannelId::range(self.channels.len()).zip(&self.channels).map(is_up).collect();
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

    /// The way that `router`'s table gives to a next hop that is no router's own address.
    pub fn way(&self, fabric: &Fabric, router: RouterId, next_hop: NodeId) -> &Way {
        let (routing, address) = (self.routing(fabric), fabric.next_hop_address(next_hop));
        let way = |(router, route): (RouterId, Option<Route>)| {
            route.map_or((Cost::UNREACHABLE, Vec::new()), |route| (route.metric, routing.arcs(router, &route, address)))
        };
        let all = || fabric.network.nodes().zip(routing.lookups(address.into())).map(way).collect();
        &self.ways[next_hop.index() - fabric.routers()].get_or_init(all)[router]
    }

    /// The cost from `router` to a next hop that it heard of from `sender`.
    #[inline]
    pub fn cost(&self, fabric: &Fabric, router: RouterId, next_hop: NodeId, sender: NodeId) -> Cost {
        match fabric.router(next_hop) {
            Some(target) if target == router => Cost::ZERO,
            Some(target) if self.igp.has_route(router, target) => self.igp.distances_to(target)[router],
            _ => self.cost_beyond_the_igp(fabric, router, next_hop, sender),
        }
    }

    fn cost_beyond_the_igp(&self, fabric: &Fabric, router: RouterId, next_hop: NodeId, sender: NodeId) -> Cost {
        if let Some(alias) = fabric.alias(next_hop) {
            if let Some((like, _)) = alias.like {
                return self.cost(fabric, router, like, sender);
            }
            let mut interfaces = fabric.network.routers[router].interfaces.iter();
            let is_neighbours =
                alias.owner == fabric.router(sender) && interfaces.any(|own| own.is_on_subnet_of(alias.address));
            return if is_neighbours { Cost::ZERO } else { self.way(fabric, router, next_hop).0 };
        }
        let has_tables = self.igp.routing().is_some() && fabric.router(next_hop).is_none();
        match self.host_routes.get(&(router, fabric.nodes[next_hop].address)) {
            Some(&metric) => metric,
            None if next_hop == sender => Cost::ZERO,
            None if has_tables => self.way(fabric, router, next_hop).0,
            None => Cost::UNREACHABLE,
        }
    }
}
