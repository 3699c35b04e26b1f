//! A network compiled for the engine: who talks to whom ([`Fabric`]), and what works just now ([`Epoch`]).

use std::net::{IpAddr, Ipv4Addr};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::graph::{Graph, LinkState, Search};
use crate::model::{
    Asn, Cost, Dialect, Event, Feed, FeedId, Multipath, Network, Options, Policy, Prefix, Relation, RouterId, Schedule,
    SessionEnd, Source, id,
};

id! {
    /// A router, or after the routers a feed.
    NodeId
}
id! {
    /// One direction of a session.
    ChannelId
}

impl From<RouterId> for NodeId {
    fn from(router: RouterId) -> Self {
        Self::new(router.index())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub address: u32,
    pub cluster: u32,
    pub asn: Asn,
    pub multipath: Multipath,
}

#[derive(Debug, Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "independent facts that the inner loop tests one by one")]
pub struct Channel {
    pub from: NodeId,
    pub to: NodeId,
    pub back: ChannelId,
    /// An index into [`Epoch::policies`], where 0 is none.
    pub policies: u32,
    pub up: bool,
    pub external: bool,
    pub to_client: bool,
    pub from_client: bool,
    /// The receiver passes these routes on with itself as next hop.
    pub next_hop_self: bool,
    /// What the sender is to the receiver.
    pub relation: Option<Relation>,
}

impl Channel {
    /// A router's own routes reach it over a channel from itself.
    pub fn is_own(&self) -> bool {
        self.from == self.to
    }

    pub fn receiver(&self) -> RouterId {
        RouterId::new(self.to.index())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Policies {
    /// The sender's.
    pub export: Option<Arc<Policy>>,
    /// The receiver's.
    pub import: Option<Arc<Policy>>,
}

/// What stays the same through a scenario.
///
/// Channels are laid out as: each router's outgoing ones, with its non-client iBGP neighbours last; each router's own;
/// then a pair for each feed, inward and outward. Nothing is ever sent on the outward ones.
#[derive(Debug)]
pub struct Fabric {
    pub network: Arc<Network>,
    pub options: Options,
    pub nodes: Vec<Node>,
    pub feeds: Vec<Feed>,
    pub feeds_at: Vec<Vec<FeedId>>,
    /// For each router: where its channels start, where those to non-clients start, and where they end.
    bounds: Vec<[u32; 3]>,
    first_own: usize,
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
    pub state: LinkState,
    pub igp: Arc<Igp>,
    pub physical: Arc<Graph>,
    /// Microseconds, for each channel. Empty unless the schedule is timed.
    pub delays: Vec<u64>,
    /// Shut by an event, or configured at one end only.
    shut: Vec<bool>,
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

impl Fabric {
    /// Also returns the state before any event.
    pub fn new(network: Arc<Network>, feeds: &[Feed], options: Options) -> (Self, Epoch) {
        let routers = network.routers.len();
        let router_node = |id: RouterId| {
            let router = &network.routers[id];
            Node {
                address: router.address.into(),
                cluster: router.cluster_id.unwrap_or(router.address).into(),
                asn: network.asn_of(id),
                multipath: router.multipath,
            }
        };
        let feed_node = |feed: &Feed| Node {
            address: feed.address.into(),
            cluster: 0,
            asn: feed.asn,
            multipath: Multipath::default(),
        };
        let nodes: Vec<Node> = network.nodes().map(router_node).chain(feeds.iter().map(feed_node)).collect();

        // (sender, to a non-client, receiver, session and sending side)
        let mut halves: Vec<(RouterId, bool, RouterId, u32)> = Vec::with_capacity(network.sessions.len() * 2);
        for (index, session) in (0..).zip(&network.sessions) {
            let ends = session.routers();
            halves.extend((0..2).map(|side| {
                (
                    ends[side],
                    session.is_internal() && !session.is_client(1 - side),
                    ends[1 - side],
                    2 * index + side as u32,
                )
            }));
        }
        halves.sort_unstable();
        let mut place = vec![ChannelId::new(0); halves.len()];
        halves.iter().enumerate().for_each(|(at, half)| place[half.3 as usize] = ChannelId::new(at));
        let bound =
            |router: RouterId, plain: bool| halves.partition_point(|half| (half.0, half.1) < (router, plain)) as u32;
        let bounds = network
            .nodes()
            .map(|router| [bound(router, false), bound(router, true), bound(RouterId::new(router.index() + 1), false)])
            .collect();

        let blank = |from: NodeId, to: NodeId, back: usize| {
            let (policies, up, to_client, from_client, next_hop_self, relation) = Default::default();
            Channel {
                from,
                to,
                back: ChannelId::new(back),
                policies,
                up,
                external: nodes[from].asn != nodes[to].asn,
                to_client,
                from_client,
                next_hop_self,
                relation,
            }
        };
        let mut channels = Vec::with_capacity(halves.len() + routers + 2 * feeds.len());
        for &(from, _, to, half) in &halves {
            let (session, side) = (&network.sessions[half as usize / 2], half as usize % 2);
            let channel = blank(from.into(), to.into(), place[half as usize ^ 1].index());
            channels.push(Channel {
                to_client: session.is_client(1 - side),
                from_client: session.is_client(side),
                relation: session.relation(side),
                ..channel
            });
        }
        channels
            .extend(network.nodes().map(|router| blank(router.into(), router.into(), halves.len() + router.index())));
        let mut feeds_at = vec![Vec::new(); routers];
        for (index, feed) in feeds.iter().enumerate() {
            let (node, at) = (NodeId::new(routers + index), channels.len());
            channels.push(Channel { relation: feed.relation, ..blank(node, feed.router.into(), at + 1) });
            channels.push(Channel {
                relation: feed.relation.map(Relation::opposite),
                ..blank(feed.router.into(), node, at)
            });
            feeds_at[feed.router].push(FeedId::new(index));
        }

        let state = LinkState::of(&network);
        let (igp, physical) = (Arc::new(Igp::new(state.igp(&network))), Arc::new(state.physical(&network)));
        let shut = vec![false; channels.len()];
        let mut epoch = Epoch {
            channels,
            policies: vec![Policies::default()],
            state,
            igp,
            physical,
            delays: Vec::new(),
            shut,
            host_routes: FxHashMap::default(),
        };
        let fabric = Self { network, options, nodes, feeds: feeds.to_vec(), feeds_at, bounds, first_own: halves.len() };
        for (half, &outward) in place.iter().enumerate() {
            let session = &fabric.network.sessions[half / 2];
            epoch.configure(outward, &session.ends[half % 2]);
            epoch.shut[outward] = !session.is_configured();
        }
        for (id, feed) in FeedId::range(feeds.len()).zip(feeds) {
            epoch.configure(epoch.channels[fabric.input(Source::Feed(id))].back, &feed.settings);
        }
        epoch.settle(&fabric);
        (fabric, epoch)
    }

    pub fn routers(&self) -> usize {
        self.bounds.len()
    }

    #[inline]
    pub fn router(&self, node: NodeId) -> Option<RouterId> {
        (node.index() < self.routers()).then_some(RouterId::new(node.index()))
    }

    pub fn source(&self, node: NodeId) -> Source {
        self.router(node).map_or_else(|| Source::Feed(FeedId::new(node.index() - self.routers())), Source::Router)
    }

    pub fn address(&self, node: NodeId) -> Ipv4Addr {
        self.nodes[node].address.into()
    }

    /// The channels to a router's clients and eBGP neighbours, then those to its other iBGP neighbours.
    #[inline]
    pub fn outgoing(&self, router: RouterId) -> [Range<usize>; 2] {
        let [start, middle, end] = self.bounds[router].map(|bound| bound as usize);
        [start..middle, middle..end]
    }

    /// The channel on which a feed's or a router's own routes come in.
    pub fn input(&self, source: Source) -> ChannelId {
        ChannelId::new(match source {
            Source::Router(router) => self.first_own + router.index(),
            Source::Feed(feed) => self.first_own + self.routers() + 2 * feed.index(),
        })
    }

    /// Every channel into a router: its own, its feeds', then its sessions'.
    pub fn incoming<'a>(&'a self, epoch: &'a Epoch, router: RouterId) -> impl Iterator<Item = ChannelId> + use<'a> {
        let inputs =
            [Source::Router(router)].into_iter().chain(self.feeds_at[router].iter().copied().map(Source::Feed));
        inputs
            .map(|source| self.input(source))
            .chain(self.outgoing(router).into_iter().flatten().map(|at| epoch.channels[at].back))
    }
}

impl Epoch {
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
            let inward =
                fabric.incoming(self, router).skip(1).find(|&id| fabric.source(self.channels[id].from) == neighbour);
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
                    delays[at] = (milliseconds.min(1e9) * 1000.0).round().max(1.0) as u64;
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
