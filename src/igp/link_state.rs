//! Link state: flooding with sequence numbers, an exchange of databases when a link comes up, and Dijkstra.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use super::step::{Change, Happening, Route};
use super::wires::Wires;
use crate::graph::Edge;
use crate::model::{ArcId, Cost, RouterId};

/// OSPF's sizes (RFC 2328): an update with one router LSA and each link in it; a database description and each header in it.
const UPDATE_BYTES: [u64; 2] = [24 + 4 + 24, 12];
const SUMMARY_BYTES: [u64; 2] = [24 + 8, 20];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lsa {
    pub origin: RouterId,
    pub sequence: u32,
    pub links: Vec<Edge>,
}

#[derive(Debug, Clone)]
enum Content {
    Lsa(Arc<Lsa>),
    /// A database's versions, by origin.
    Summary(Vec<Version>),
}

/// A sequence number, then the LSA's place in `contents`, which stands in for OSPF's checksum. Greater is newer.
type Version = (u32, u32);
const ABSENT: Version = (0, 0);

/// One router's shortest paths, by destination.
#[derive(Debug, Clone)]
pub struct Tree {
    pub routes: Vec<Route>,
    pub parents: Vec<Option<RouterId>>,
}

#[derive(Debug, Clone)]
pub struct LinkStateProtocol {
    /// List only the changes that could start a loop, which spares most trees.
    pub loops_only: bool,
    contents: Vec<Content>,
    /// By router, then by origin.
    databases: Vec<Vec<Version>>,
    /// Worked out when first asked for, since most are replaced before anyone looks.
    trees: Vec<OnceLock<Arc<Tree>>>,
}

impl LinkStateProtocol {
    pub fn new(routers: usize) -> Self {
        Self {
            loops_only: false,
            contents: Vec::new(),
            databases: vec![vec![ABSENT; routers]; routers],
            trees: vec![OnceLock::new(); routers],
        }
    }

    pub fn lsa(&self, router: RouterId, origin: RouterId) -> Option<&Arc<Lsa>> {
        let version = Some(self.databases[router][origin]).filter(|&version| version != ABSENT)?;
        if let Content::Lsa(lsa) = &self.contents[version.1 as usize] { Some(lsa) } else { None }
    }

    pub fn tree(&self, router: RouterId) -> &Arc<Tree> {
        self.trees[router].get_or_init(|| {
            let size = self.databases.len();
            let mut tree = Tree { routes: vec![Route::new(Cost::UNREACHABLE, []); size], parents: vec![None; size] };
            let mut open = BinaryHeap::from_iter(self.lsa(router, router).map(|_| Reverse((Cost::ZERO, router))));
            for _ in &open {
                tree.routes[router].cost = Cost::ZERO;
            }
            while let Some(Reverse((cost, here))) = open.pop() {
                if cost > tree.routes[here].cost {
                    continue;
                }
                // A link counts only if both ends report it.
                let is_confirmed = |link: &&Edge| {
                    self.lsa(router, link.to)
                        .is_some_and(|far| far.links.iter().any(|back| back.arc == link.arc.reversed()))
                };
                for link in self.lsa(router, here).into_iter().flat_map(|lsa| &lsa.links).filter(is_confirmed) {
                    let (total, known) = (cost + link.cost, tree.routes[link.to].cost);
                    if total < known {
                        (tree.routes[link.to], tree.parents[link.to]) = (Route::new(total, []), Some(here));
                        open.push(Reverse((total, link.to)));
                    }
                    if total <= known {
                        let first = if here == router { &[link.to][..] } else { &tree.routes[here].next_hops };
                        tree.routes[link.to] =
                            Route::new(total, first.iter().chain(&tree.routes[link.to].next_hops).copied());
                    }
                }
            }
            Arc::new(tree)
        })
    }

    /// Stores an LSA and floods it on all links but `except`. With `changes`, lists the routes that it altered.
    fn install(
        &mut self,
        wires: &mut Wires,
        router: RouterId,
        lsa: (RouterId, Version),
        except: Option<ArcId>,
        changes: Option<&mut Vec<Change>>,
    ) {
        // An LSA of a router not heard of before only adds paths, and so starts no loop.
        let before = changes
            .filter(|_| !self.loops_only || self.databases[router][lsa.0] != ABSENT)
            .map(|changes| (self.tree(router).clone(), changes));
        self.databases[router][lsa.0] = lsa.1;
        self.trees[router] = OnceLock::new();
        if let Some((before, changes)) = before {
            let after = self.tree(router);
            changes.extend(
                wires
                    .graph
                    .nodes()
                    .filter(|&destination| {
                        let (old, new) = (&before.routes[destination], &after.routes[destination]);
                        old.next_hops != new.next_hops || !self.loops_only && old.cost != new.cost
                    })
                    .map(|destination| (router, destination)),
            );
        }
        for at in 0..wires.graph.edges(router).len() {
            let arc = wires.graph.edges(router)[at].arc;
            if Some(arc) != except {
                wires.send(arc, lsa.1.1);
            }
        }
    }

    fn originate(&mut self, wires: &mut Wires, router: RouterId, after: u32, changes: Option<&mut Vec<Change>>) {
        let version = (after + 1, self.contents.len() as u32);
        self.contents.push(Content::Lsa(Arc::new(Lsa {
            origin: router,
            sequence: version.0,
            links: wires.graph.edges(router).to_vec(),
        })));
        self.install(wires, router, (router, version), None, changes);
    }

    /// Floods a new LSA after a router's links changed. A router that leaves forgets everything, its sequence number too.
    pub fn reconsider(&mut self, wires: &mut Wires, router: RouterId, up: bool, changes: Option<&mut Vec<Change>>) {
        let own = |edge: &Edge| (edge.arc, edge.cost);
        if !up {
            self.databases[router].fill(ABSENT);
            self.trees[router] = OnceLock::new();
        } else if self
            .lsa(router, router)
            .is_none_or(|lsa| !lsa.links.iter().map(own).eq(wires.graph.edges(router).iter().map(own)))
        {
            self.originate(wires, router, self.databases[router][router].0, changes);
        }
    }

    /// Tells a new neighbour what this end's database holds, so that it can send what is newer.
    pub fn greet(&mut self, wires: &mut Wires, arc: ArcId) {
        wires.send(arc, self.contents.len() as u32);
        self.contents.push(Content::Summary(self.databases[wires.ends[arc][0]].clone()));
    }

    pub fn step(&mut self, wires: &mut Wires, changes: Option<&mut Vec<Change>>) -> Option<Happening> {
        let (arc, content) = wires.next()?;
        let [from, to] = wires.ends[arc];
        Some(match &self.contents[content as usize] {
            Content::Summary(theirs) => {
                let newer: Vec<u32> = self.databases[to]
                    .iter()
                    .zip(theirs)
                    .filter(|(own, theirs)| own > theirs)
                    .map(|pair| pair.0.1)
                    .collect();
                for &lsa in &newer {
                    wires.send(arc.reversed(), lsa);
                }
                let bytes = SUMMARY_BYTES[0]
                    + SUMMARY_BYTES[1] * theirs.iter().filter(|&&version| version != ABSENT).count() as u64;
                Happening::Summary { from, to, lacking: newer.len(), bytes }
            }
            Content::Lsa(lsa) => {
                let (origin, sequence, bytes) =
                    (lsa.origin, lsa.sequence, UPDATE_BYTES[0] + UPDATE_BYTES[1] * lsa.links.len() as u64);
                let fresh = (sequence, content) > self.databases[to][origin];
                if fresh && origin == to {
                    // It is from before this router left, and must be outbid.
                    self.originate(wires, to, sequence, changes);
                } else if fresh {
                    self.install(wires, to, (origin, (sequence, content)), Some(arc.reversed()), changes);
                }
                Happening::Lsa { from, to, origin, sequence, fresh, bytes }
            }
        })
    }
}
