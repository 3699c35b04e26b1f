//! The routes that a station holds, and the addresses and attributes in them that its file does not know.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use crate::bgp::fabric::{Fabric, NodeId};
use crate::bgp::route::{Arena, Route, RouteId};
use crate::format::wire::WireRoute;

#[derive(Debug, Default)]
pub struct Store {
    pub arena: Arena,
    /// By address and by the node that they are as far away as.
    adopted: HashMap<(IpAddr, NodeId), NodeId>,
    /// A route's `carried` is a place here, counted from 1.
    carried: Vec<Arc<[u8]>>,
    carried_index: HashMap<Arc<[u8]>, u32>,
    carried_bytes: usize,
}

impl Store {
    /// A rough measure of its memory, in the same unit as [`Self::size_of`].
    pub fn size(&self) -> usize {
        self.arena.len() + self.carried_bytes / 16
    }

    /// At most so much is left over when a route goes.
    pub fn size_of(&self, id: RouteId) -> usize {
        let route = self.arena.route(id);
        let listed = self.arena.items(route.path).chain(self.arena.items(route.clusters)).count();
        4 + listed + self.arena.communities(route.communities).len() + self.carried(route).len() / 16
    }

    pub fn adopt(&mut self, fabric: &mut Fabric, address: IpAddr, like: NodeId, is_its_own: bool) -> NodeId {
        *self.adopted.entry((address, like)).or_insert_with(|| fabric.adopt(address, like, is_its_own))
    }

    pub fn carry(&mut self, bytes: &[u8]) -> u32 {
        if bytes.is_empty() {
            return 0;
        }
        self.carried_index.get(bytes).copied().unwrap_or_else(|| {
            let (kept, number) = (Arc::<[u8]>::from(bytes), self.carried.len() as u32 + 1);
            self.carried.push(kept.clone());
            self.carried_index.insert(kept, number);
            self.carried_bytes += bytes.len() + 64;
            number
        })
    }

    fn carried(&self, route: &Route) -> &[u8] {
        route.carried.checked_sub(1).map_or(&[], |at| &self.carried[at as usize])
    }

    pub fn on_wire(&self, fabric: &Fabric, id: RouteId) -> WireRoute {
        let route = self.arena.route(id);
        WireRoute { carried: self.carried(route).to_vec(), ..route.on_wire(fabric, &self.arena) }
    }
}

/// Moves the routes that are still in use into a new store, since nothing is ever taken out of one.
pub struct Removal<'a> {
    old: Store,
    pub new: Store,
    fabric: &'a mut Fabric,
    /// What the fabric had adopted, from this node on.
    first: usize,
    adopted: Vec<(IpAddr, NodeId, bool)>,
    moved: HashMap<RouteId, RouteId>,
}

impl<'a> Removal<'a> {
    pub fn new(old: Store, fabric: &'a mut Fabric) -> Self {
        let adopted = fabric.disown();
        Self { old, new: Store::default(), first: fabric.nodes.len(), fabric, adopted, moved: HashMap::new() }
    }

    fn node(&mut self, node: NodeId) -> NodeId {
        let Some(at) = node.index().checked_sub(self.first) else { return node };
        let (address, like, is_its_own) = self.adopted[at];
        self.new.adopt(self.fabric, address, like, is_its_own)
    }

    pub fn carry_over(&mut self, id: RouteId) -> RouteId {
        if id == RouteId::NONE {
            return id;
        } else if let Some(&known) = self.moved.get(&id) {
            return known;
        }
        let route = *self.old.arena.route(id);
        let [path, clusters] = [route.path, route.clusters]
            .map(|list| self.new.arena.list(self.old.arena.items(list).collect::<Vec<_>>().into_iter()));
        let copy = Route {
            path,
            clusters,
            communities: self.new.arena.community_set(&mut self.old.arena.communities(route.communities).to_vec()),
            next_hop: self.node(route.next_hop),
            originator: route.originator.map(|node| self.node(node)),
            carried: self.new.carry(self.old.carried(&route)),
            more: self.carry_over(route.more),
            ..route
        };
        *self.moved.entry(id).or_insert(self.new.arena.intern(&copy))
    }
}
