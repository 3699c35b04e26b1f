//! Routes, interned so that comparing two is comparing two numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fabric::NodeId;
use crate::model::{Asn, Community, Learned, Origin, PathElement, Relation, RouterId, id};

id! {
    /// A route in an [`Arena`].
    RouteId
}
id! {
    /// A list in an [`Arena`]. Lists share their tails, so prepending costs one cell.
    ListId
}

id! {
    /// A set of communities in an [`Arena`].
    CommunitiesId
}

impl CommunitiesId {
    pub const EMPTY: Self = Self::new(0);
}

impl RouteId {
    /// No route: a withdrawal, or nothing yet.
    pub const NONE: Self = Self::new(0);
}

impl ListId {
    pub const EMPTY: Self = Self::new(0);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Route {
    pub path: ListId,
    pub communities: CommunitiesId,
    pub clusters: ListId,
    pub next_hop: NodeId,
    /// Where it entered this AS.
    pub exit: RouterId,
    pub originator: Option<NodeId>,
    /// Unset between ASes.
    pub local_pref: Option<u32>,
    pub med: Option<u32>,
    pub origin: Origin,
    /// Whom this AS had it from, for the customer, peer and provider presets.
    pub learned_from: Option<Relation>,
    /// These two mean something only to the router that holds it.
    pub weight: u16,
    pub learned: Learned,
    /// The path ends in a set that the sender's AS is to join, in place of standing in front.
    pub joins_set: bool,
    /// With ADD-PATH, the next route of the same advertisement.
    pub more: RouteId,
    /// Stands for a real neighbour's attributes that are only passed on. 0 is none.
    pub carried: u32,
}

impl Route {
    pub fn new(next_hop: NodeId, exit: RouterId) -> Self {
        let (originator, local_pref, med, origin, learned_from) = Default::default();
        let empty = ListId::EMPTY;
        Self {
            path: empty,
            communities: CommunitiesId::EMPTY,
            clusters: empty,
            next_hop,
            exit,
            originator,
            local_pref,
            med,
            origin,
            learned_from,
            weight: 0,
            learned: Learned::Ibgp,
            joins_set: false,
            more: RouteId::NONE,
            carried: 0,
        }
    }
}

/// A route, with what the decision process asks of it worked out once.
#[derive(Debug, Clone, Copy)]
pub struct Stored {
    pub route: Route,
    pub path_length: u32,
    pub cluster_length: u32,
    /// 0 for a route from inside the AS.
    pub neighbour_as: Asn,
    /// The [`filter_bit`] of each AS on the path, so that most checks for a loop need not walk it.
    path_filter: u32,
}

fn filter_bit(asn: Asn) -> u32 {
    1 << (asn % 32)
}

#[derive(Debug, Clone, Copy)]
struct Cell {
    /// In a list that is no path, a `Hop` holds the value.
    head: PathElement,
    tail: ListId,
    /// An AS_SET counts as one.
    length: u32,
    filter: u32,
}

#[derive(Debug, Clone)]
pub struct Arena {
    cells: Vec<Cell>,
    cell_index: FxHashMap<(PathElement, ListId), ListId>,
    routes: Vec<Stored>,
    route_index: HashTable<RouteId>,
    /// The sets end to end, each in ascending order. Set `i` is from `community_bounds[i]` up to the next bound.
    communities: Vec<Community>,
    community_bounds: Vec<usize>,
    community_index: HashTable<CommunitiesId>,
}

impl Default for Arena {
    fn default() -> Self {
        let nothing = Stored {
            route: Route::new(NodeId::new(0), RouterId::new(0)),
            path_length: 0,
            cluster_length: 0,
            neighbour_as: 0,
            path_filter: 0,
        };
        let end = Cell { head: PathElement::Hop(0), tail: ListId::EMPTY, length: 0, filter: 0 };
        Self {
            cells: vec![end],
            cell_index: FxHashMap::default(),
            routes: vec![nothing],
            route_index: HashTable::new(),
            communities: Vec::new(),
            community_bounds: vec![0; 2],
            community_index: HashTable::new(),
        }
    }
}

impl Arena {
    pub fn clear(&mut self) {
        self.cells.truncate(1);
        self.cell_index.clear();
        self.routes.truncate(1);
        self.route_index.clear();
        self.communities.clear();
        self.community_bounds.truncate(2);
        self.community_index.clear();
    }

    pub fn len(&self) -> usize {
        self.cells.len() + self.routes.len() + self.communities.len()
    }

    #[inline]
    pub fn stored(&self, id: RouteId) -> &Stored {
        &self.routes[id]
    }

    #[inline]
    pub fn route(&self, id: RouteId) -> &Route {
        &self.routes[id].route
    }

    pub fn intern(&mut self, route: &Route) -> RouteId {
        // A real neighbour may send any number of routes that differ in only one of these.
        let hash = |route: &Route| {
            FxBuildHasher.hash_one((
                route.path.index() << 32 | route.clusters.index(),
                route.next_hop.index() << 32 | route.more.index(),
                route.communities.index() << 32 | route.carried as usize,
                u64::from(route.med.unwrap_or(0)) << 32 | u64::from(route.local_pref.unwrap_or(0)),
                route.originator.map_or(0, NodeId::index),
            ))
        };
        let routes = &mut self.routes;
        let slot = self.route_index.entry(hash(route), |&id| routes[id].route == *route, |&id| hash(&routes[id].route));
        let id = *slot.or_insert(RouteId::new(routes.len())).get();
        if id.index() == routes.len() {
            let path = self.cells[route.path];
            let mut first = path;
            while let PathElement::Member(_) = first.head {
                first = self.cells[first.tail];
            }
            let neighbour_as = if let PathElement::Hop(asn) = first.head { asn } else { 0 };
            routes.push(Stored {
                route: *route,
                path_length: path.length,
                cluster_length: self.cells[route.clusters].length,
                neighbour_as,
                path_filter: path.filter,
            });
        }
        id
    }

    /// The routes of one advertisement: one, unless ADD-PATH sent it.
    pub fn chain(&self, first: RouteId) -> impl Iterator<Item = RouteId> {
        std::iter::successors(Some(first), |&id| Some(self.route(id).more)).take_while(|&id| id != RouteId::NONE)
    }

    pub fn prepend(&mut self, head: PathElement, tail: ListId) -> ListId {
        *self.cell_index.entry((head, tail)).or_insert_with(|| {
            let length =
                self.cells[tail].length + u32::from(!matches!(head, PathElement::SetMore(_) | PathElement::Member(_)));
            self.cells.push(Cell { head, tail, length, filter: self.cells[tail].filter | filter_bit(head.asn()) });
            ListId::new(self.cells.len() - 1)
        })
    }

    pub fn list(&mut self, items: impl DoubleEndedIterator<Item = PathElement>) -> ListId {
        items.rev().fold(ListId::EMPTY, |tail, head| self.prepend(head, tail))
    }

    pub fn items(&self, list: ListId) -> impl Iterator<Item = PathElement> + Clone {
        std::iter::successors(Some(list), |&at| Some(self.cells[at].tail))
            .take_while(|&at| at != ListId::EMPTY)
            .map(|at| self.cells[at].head)
    }

    #[inline]
    pub fn contains(&self, list: ListId, value: u32) -> bool {
        self.items(list).any(|item| item.asn() == value)
    }

    #[inline]
    pub fn path_holds(&self, route: RouteId, asn: Asn) -> bool {
        let stored = &self.routes[route];
        stored.path_filter & filter_bit(asn) != 0 && self.contains(stored.route.path, asn)
    }

    /// The path with `asn` among the members of its last set.
    pub fn join_last_set(&mut self, path: ListId, asn: Asn) -> ListId {
        let mut elements: Vec<PathElement> = self.items(path).collect();
        let start = elements.iter().rposition(|element| matches!(element, PathElement::SetStart(_)));
        let mut members: Vec<Asn> = elements.drain(start.unwrap_or(elements.len())..).map(PathElement::asn).collect();
        members.push(asn);
        members.sort_unstable();
        elements.extend(PathElement::set(members));
        self.list(elements.into_iter())
    }

    pub fn communities(&self, set: CommunitiesId) -> &[Community] {
        &self.communities[self.community_bounds[set.index()]..self.community_bounds[set.index() + 1]]
    }

    pub fn community_set(&mut self, members: &mut Vec<Community>) -> CommunitiesId {
        if members.is_empty() {
            return CommunitiesId::EMPTY;
        }
        members.sort_unstable();
        members.dedup();
        let (all, bounds) = (&mut self.communities, &mut self.community_bounds);
        let set = |id: &CommunitiesId| &all[bounds[id.index()]..bounds[id.index() + 1]];
        let hash = |members: &[Community]| FxBuildHasher.hash_one(members);
        let fresh = CommunitiesId::new(bounds.len() - 1);
        let slot = self.community_index.entry(hash(members), |id| set(id) == &members[..], |id| hash(set(id)));
        let id = *slot.or_insert(fresh).get();
        if id == fresh {
            all.extend_from_slice(members);
            bounds.push(all.len());
        }
        id
    }
}
