//! A network compiled for the engine: who talks to whom.

use std::net::{IpAddr, Ipv4Addr};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{
    Action, Asn, Dialect, Feed, FeedId, Multipath, Network, Options, Relation, RouterId, Session, Source, id,
};
use crate::routing::Outside;

id! {
    /// A router; after the routers a feed; and after the feeds an [`Alias`].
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

/// A next hop that is neither a router's own address nor a feed's.
#[derive(Debug, Clone, Copy)]
pub struct Alias {
    pub address: IpAddr,
    /// `None` if only a policy names it.
    pub owner: Option<RouterId>,
    /// For one that a real neighbour has named: the node that it is as far away as, and whether that has the address.
    pub like: Option<(NodeId, bool)>,
}

#[derive(Debug, Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "independent facts that the inner loop tests one by one")]
pub struct Channel {
    pub from: NodeId,
    pub to: NodeId,
    pub back: ChannelId,
    /// An index into the epoch's policies, where 0 is none.
    pub policies: u32,
    pub up: bool,
    pub external: bool,
    /// It is external, but stays inside a confederation.
    pub confederate: bool,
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

    /// Whether it is eBGP in full.
    #[inline]
    pub fn is_foreign(&self) -> bool {
        self.external && !self.confederate
    }

    pub fn receiver(&self) -> RouterId {
        RouterId::new(self.to.index())
    }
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
    /// Apart from a C-BGP script's, which are there to reach its neighbours.
    pub has_static_routes: bool,
    /// By channel, what its sender speaks from. Empty if all use their own addresses.
    sources: Vec<Option<IpAddr>>,
    aliases: Vec<Alias>,
    /// The aliases, and whatever else a policy names as next hop.
    by_address: FxHashMap<(Option<RouterId>, IpAddr), NodeId>,
    /// For each router: where its channels start, where those to non-clients start, and where they end.
    bounds: Vec<[u32; 3]>,
    first_own: usize,
}

/// A fabric's channels, with no session configured or up yet.
pub(super) struct Wiring {
    pub channels: Vec<Channel>,
    /// For each session, the channel that leaves its first end, and then the one that leaves its second.
    pub outward: Vec<ChannelId>,
}

impl Fabric {
    pub(super) fn new(network: Arc<Network>, feeds: &[Feed], options: Options) -> (Self, Wiring) {
        let routers = network.routers.len();
        let nodes = Self::nodes_of(&network, feeds);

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

        let confederation = |node: NodeId| network.routers.get(node.index())?.bgp.confederation;
        let blank = |from: NodeId, to: NodeId, back: usize| {
            let (policies, up, to_client, from_client, next_hop_self, relation) = Default::default();
            Channel {
                from,
                to,
                back: ChannelId::new(back),
                policies,
                up,
                external: nodes[from].asn != nodes[to].asn,
                confederate: nodes[from].asn != nodes[to].asn
                    && confederation(from).is_some_and(|own| Some(own) == confederation(to)),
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

        let source = |half: &(RouterId, bool, RouterId, u32)| {
            network.sessions[half.3 as usize / 2].addresses[half.3 as usize % 2]
        };
        let has_sources = !network.sessions.iter().all(Session::has_own_addresses);
        let sources = halves.iter().take_while(|_| has_sources).map(source).collect();
        let has_static_routes =
            options.dialect == Dialect::Rfc && network.routers.iter().any(|router| !router.static_routes.is_empty());
        let mut fabric = Self {
            network,
            options,
            nodes,
            feeds: feeds.to_vec(),
            feeds_at,
            has_static_routes,
            sources,
            aliases: Vec::new(),
            by_address: FxHashMap::default(),
            bounds,
            first_own: halves.len(),
        };
        fabric.add_aliases();
        (fabric, Wiring { channels, outward: place })
    }

    /// The routers, and then the feeds.
    fn nodes_of(network: &Network, feeds: &[Feed]) -> Vec<Node> {
        let router_node = |id: RouterId| {
            let router = &network.routers[id];
            Node {
                address: router.address.into(),
                cluster: router.cluster().into(),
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
        network.nodes().map(router_node).chain(feeds.iter().map(feed_node)).collect()
    }

    fn add_alias(&mut self, owner: Option<RouterId>, address: IpAddr) {
        let like = owner.map_or(Node { address: 0, cluster: 0, asn: 0, multipath: Multipath::default() }, |owner| {
            self.nodes[NodeId::from(owner)]
        });
        self.by_address.entry((owner, address)).or_insert_with(|| {
            self.nodes.push(if let IpAddr::V4(address) = address {
                Node { address: address.into(), ..like }
            } else {
                like
            });
            self.aliases.push(Alias { address, owner, like: None });
            NodeId::new(self.nodes.len() - 1)
        });
    }

    /// C-BGP always gives a router's own address as next hop.
    fn add_aliases(&mut self) {
        let network = self.network.clone();
        for session in network
            .sessions
            .iter()
            .take_while(|_| !self.sources.is_empty() && self.options.dialect == Dialect::Rfc)
            .collect::<Vec<_>>()
        {
            for (router, address) in session.routers().into_iter().zip(session.addresses) {
                if let Some(address) = address {
                    self.add_alias(Some(router), address);
                }
            }
        }
        let actions = network.policies.iter().flat_map(|policy| &policy.rules).flat_map(|rule| &rule.actions);
        for action in actions {
            let &Action::NextHop(Some(address)) = action else { continue };
            match self.nodes.iter().position(|node| node.address == u32::from(address)) {
                Some(node) => _ = self.by_address.insert((None, address.into()), NodeId::new(node)),
                None => self.add_alias(None, address.into()),
            }
        }
    }

    /// Makes a node of an address that a real neighbour has named. Policies know a router by the file's address for it.
    pub(super) fn adopt(&mut self, address: IpAddr, like: NodeId, is_its_own: bool) -> NodeId {
        let known_as = match address {
            _ if is_its_own && self.alias(like).is_some() => self.address(like),
            _ if is_its_own => match self.source(like) {
                Source::Router(router) => self.network.routers[router].address,
                Source::Feed(feed) => self.feeds[feed].address,
            },
            IpAddr::V4(address) => address,
            IpAddr::V6(_) => Ipv4Addr::UNSPECIFIED,
        };
        self.nodes.push(Node { address: known_as.into(), ..self.nodes[like] });
        self.aliases.push(Alias { address, owner: None, like: Some((like, is_its_own)) });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Takes out all that [`Self::adopt`] has added, and returns what it was given.
    pub(super) fn disown(&mut self) -> Vec<(IpAddr, NodeId, bool)> {
        let adopted = self.aliases.split_off(self.aliases.partition_point(|alias| alias.like.is_none()));
        self.nodes.truncate(self.nodes.len() - adopted.len());
        adopted
            .iter()
            .filter_map(|alias| alias.like.map(|(like, is_its_own)| (alias.address, like, is_its_own)))
            .collect()
    }

    /// The node for an address that a policy names.
    pub fn node_at(&self, address: IpAddr) -> Option<NodeId> {
        self.by_address.get(&(None, address)).copied()
    }

    pub fn named_next_hops(&self) -> impl Iterator<Item = IpAddr> {
        self.aliases.iter().filter(|alias| alias.owner.is_none()).map(|alias| alias.address)
    }

    /// What the sender on a channel gives as its own next hop, unless that is its own address.
    pub fn alias_on(&self, id: ChannelId, channel: &Channel) -> Option<NodeId> {
        self.by_address.get(&(self.router(channel.from), self.source_address(id)?)).copied()
    }

    #[inline]
    pub fn alias(&self, node: NodeId) -> Option<&Alias> {
        self.aliases.get(node.index().checked_sub(self.routers() + self.feeds.len())?)
    }

    /// Unlike [`Self::address`], it may be an IPv6 address.
    pub fn next_hop_address(&self, node: NodeId) -> IpAddr {
        self.alias(node).map_or_else(|| self.address(node).into(), |alias| alias.address)
    }

    pub fn outside(&self) -> Outside {
        let neighbours = self.feeds.iter().map(|feed| (feed.router, feed.address.into())).collect();
        Outside { neighbours, routes: Vec::new() }
    }

    pub fn routers(&self) -> usize {
        self.bounds.len()
    }

    #[inline]
    pub fn router(&self, node: NodeId) -> Option<RouterId> {
        (node.index() < self.routers()).then_some(RouterId::new(node.index()))
    }

    /// `node` must be no alias.
    pub fn source(&self, node: NodeId) -> Source {
        self.router(node).map_or_else(|| Source::Feed(FeedId::new(node.index() - self.routers())), Source::Router)
    }

    pub fn node_of(&self, source: Source) -> NodeId {
        match source {
            Source::Router(router) => router.into(),
            Source::Feed(feed) => NodeId::new(self.routers() + feed.index()),
        }
    }

    pub fn asn_of(&self, source: Source) -> Asn {
        match source {
            Source::Router(router) => self.network.asn_of(router),
            Source::Feed(feed) => self.feeds[feed].asn,
        }
    }

    pub fn address(&self, node: NodeId) -> Ipv4Addr {
        self.nodes[node].address.into()
    }

    /// The interface address that the sender on a channel speaks from, unless it uses its own.
    #[inline]
    pub fn source_address(&self, channel: ChannelId) -> Option<IpAddr> {
        self.sources.get(channel.index()).copied().flatten()
    }

    /// The address by which the receiver on a channel knows its sender. Over IPv6 its identifier stands in.
    #[inline]
    pub fn sender_address(&self, channels: &[Channel], id: ChannelId) -> Ipv4Addr {
        if let Some(IpAddr::V4(address)) = self.source_address(id) { address } else { self.address(channels[id].from) }
    }

    /// The channels into `router` from a neighbour. `address` picks one of several.
    pub fn channels_from(
        &self,
        channels: &[Channel],
        router: RouterId,
        neighbour: Source,
        address: Option<IpAddr>,
    ) -> Vec<ChannelId> {
        let is_it = |&id: &ChannelId| {
            self.source(channels[id].from) == neighbour
                && address.is_none_or(|address| {
                    address == self.source_address(id).unwrap_or(self.address(channels[id].from).into())
                })
        };
        self.incoming(channels, router).skip(1).filter(is_it).collect()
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
    pub fn incoming<'a>(
        &'a self,
        channels: &'a [Channel],
        router: RouterId,
    ) -> impl Iterator<Item = ChannelId> + use<'a> {
        let inputs =
            [Source::Router(router)].into_iter().chain(self.feeds_at[router].iter().copied().map(Source::Feed));
        inputs
            .map(|source| self.input(source))
            .chain(self.outgoing(router).into_iter().flatten().map(|at| channels[at].back))
    }
}
