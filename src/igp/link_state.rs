//! Link state: flooding with sequence numbers inside each area or level, and an exchange of databases when a link comes up.

use std::sync::{Arc, OnceLock};

use super::link_state_tree::{Lsa, Tree};
use super::step::{Change, Happening};
use super::wires::Wires;
use crate::graph::Edge;
use crate::model::{ArcId, RouterId, Zone};
use crate::routing::Zones;

/// OSPF's sizes (RFC 2328): an update with one router LSA and each link in it; a database description and each header in it.
const UPDATE_BYTES: [u64; 2] = [24 + 4 + 24, 12];
const SUMMARY_LSA_BYTES: u64 = 28;
const SUMMARY_BYTES: [u64; 2] = [24 + 8, 20];

#[derive(Debug, Clone)]
enum Content {
    Lsa(Arc<Lsa>),
    /// A database's versions, by slot.
    Summary(Vec<Version>),
}

/// A sequence number, then the LSA's place in `contents`, which stands in for OSPF's checksum. Greater is newer.
type Version = (u32, u32);
const ABSENT: Version = (0, 0);

#[derive(Debug, Clone)]
pub struct LinkStateProtocol {
    /// List only the changes that could start a loop, which spares most trees.
    pub loops_only: bool,
    pub zones: Arc<Zones>,
    /// A database has a slot for each router in each of its zones. These are each router's first.
    first_slots: Arc<[usize]>,
    contents: Vec<Content>,
    /// By router, then by slot.
    databases: Vec<Vec<Version>>,
    /// Worked out when first asked for, since most are replaced before anyone looks.
    trees: Vec<OnceLock<Arc<Tree>>>,
}

impl LinkStateProtocol {
    pub fn new(zones: Zones) -> Self {
        let (routers, mut slots) = (zones.members.len(), 0);
        let take_slots = |count: usize| {
            slots += count;
            slots - count
        };
        Self {
            loops_only: false,
            first_slots: zones.members.iter().map(|member| member.zones.len()).map(take_slots).collect(),
            zones: Arc::new(zones),
            contents: Vec::new(),
            databases: vec![vec![ABSENT; slots]; routers],
            trees: vec![OnceLock::new(); routers],
        }
    }

    fn slot(&self, origin: RouterId, zone: Zone) -> Option<usize> {
        let place = self.zones.members[origin].zones.iter().position(|presence| presence.zone == zone)?;
        Some(self.first_slots[origin.index()] + place)
    }

    fn held(&self, version: Version) -> Option<&Lsa> {
        match self.contents.get(version.1 as usize) {
            Some(Content::Lsa(lsa)) if version != ABSENT => Some(lsa),
            _ => None,
        }
    }

    pub fn lsa(&self, router: RouterId, origin: RouterId, zone: Zone) -> Option<&Lsa> {
        self.held(self.databases[router][self.slot(origin, zone)?])
    }

    pub fn tree(&self, router: RouterId) -> &Arc<Tree> {
        self.trees[router]
            .get_or_init(|| Arc::new(Tree::new(router, &self.zones, |origin, zone| self.lsa(router, origin, zone))))
    }

    /// Stores an LSA and floods it on its zone's links but `except`. With `changes`, lists the routes that it altered.
    fn install(
        &mut self,
        wires: &mut Wires,
        router: RouterId,
        version: Version,
        except: Option<ArcId>,
        changes: Option<&mut Vec<Change>>,
    ) {
        let place = self.held(version).and_then(|lsa| Some((self.slot(lsa.origin, lsa.zone)?, lsa.zone)));
        let Some((slot, zone)) = place else { return };
        // An LSA of a router not heard of before only adds paths, and so starts no loop.
        let before = changes
            .filter(|_| !self.loops_only || self.databases[router][slot] != ABSENT)
            .map(|changes| (self.tree(router).clone(), changes));
        self.databases[router][slot] = version;
        self.trees[router] = OnceLock::new();
        if let Some((before, changes)) = before {
            let after = self.tree(router);
            let has_changed = |&destination: &RouterId| {
                let (old, new) = (&before.routes[destination], &after.routes[destination]);
                old.next_hops != new.next_hops || !self.loops_only && old.cost != new.cost
            };
            changes.extend(wires.graph.nodes().filter(has_changed).map(|destination| (router, destination)));
        }
        for at in 0..wires.graph.edges(router).len() {
            let arc = wires.graph.edges(router)[at].arc;
            if Some(arc) != except && self.zones.carries(arc, zone) {
                wires.send(arc, version.1);
            }
        }
    }

    /// What a router has to say in a zone now.
    fn own_lsa(&self, wires: &Wires, router: RouterId, zone: Zone, sequence: u32) -> Lsa {
        let link = |edge: &Edge| {
            let own_cost = self.zones.adjacencies[edge.arc].iter().find(|adjacency| adjacency.0 == zone)?.1;
            // The far end's metric is the far end's to announce.
            Some(Edge { cost: own_cost.unwrap_or(edge.cost), cost_back: crate::model::Cost::ZERO, ..*edge })
        };
        let is_border = self.zones.members[router].is_border;
        let presence = self.zones.members[router].zones.iter().find(|own| own.zone == zone && own.default.is_some());
        let default = presence.and_then(|own| self.tree(router).default_route(own));
        let summaries = if is_border { self.tree(router).summaries(router, zone, &self.zones) } else { Vec::new() };
        Lsa {
            origin: router,
            zone,
            sequence,
            links: wires.graph.edges(router).iter().filter_map(link).collect(),
            summaries,
            default,
        }
    }

    fn originate(&mut self, wires: &mut Wires, lsa: Lsa, changes: Option<&mut Vec<Change>>) {
        let (version, router) = ((lsa.sequence, self.contents.len() as u32), lsa.origin);
        self.contents.push(Content::Lsa(Arc::new(lsa)));
        self.install(wires, router, version, None, changes);
    }

    /// Floods a new LSA in each zone where a router has news. Its own links can be news for the other zones too.
    fn refresh(&mut self, wires: &mut Wires, router: RouterId, mut changes: Option<&mut Vec<Change>>) {
        let zones = self.zones.clone();
        let own = &zones.members[router];
        for presence in own.zones.iter().cycle().take(own.zones.len() * if zones.is_plain() { 1 } else { 2 }) {
            let old = self.lsa(router, router, presence.zone);
            let now = self.own_lsa(wires, router, presence.zone, old.map_or(0, |old| old.sequence));
            if old != Some(&now) {
                self.originate(wires, Lsa { sequence: now.sequence + 1, ..now }, changes.as_deref_mut());
            }
        }
    }

    /// After a router's links changed. A router that leaves forgets everything, its sequence numbers too.
    pub fn reconsider(&mut self, wires: &mut Wires, router: RouterId, up: bool, changes: Option<&mut Vec<Change>>) {
        if up {
            self.refresh(wires, router, changes);
        } else {
            self.databases[router].fill(ABSENT);
            self.trees[router] = OnceLock::new();
        }
    }

    fn is_for(&self, version: Version, arc: ArcId) -> bool {
        self.held(version).is_some_and(|lsa| self.zones.carries(arc, lsa.zone))
    }

    /// Tells a new neighbour what this end's database holds, so that it can send what is newer.
    pub fn greet(&mut self, wires: &mut Wires, arc: ArcId) {
        if !self.zones.adjacencies[arc].is_empty() {
            wires.send(arc, self.contents.len() as u32);
            self.contents.push(Content::Summary(self.databases[wires.ends[arc][0]].clone()));
        }
    }

    pub fn step(&mut self, wires: &mut Wires, mut changes: Option<&mut Vec<Change>>) -> Option<Happening> {
        let (arc, content) = wires.next()?;
        let [from, to] = wires.ends[arc];
        Some(match &self.contents[content as usize] {
            Content::Summary(theirs) => {
                let pairs = self.databases[to].iter().zip(theirs);
                let newer: Vec<u32> = pairs
                    .filter(|&(own, theirs)| own > theirs && self.is_for(*own, arc))
                    .map(|pair| pair.0.1)
                    .collect();
                for &lsa in &newer {
                    wires.send(arc.reversed(), lsa);
                }
                let listed = theirs.iter().filter(|&&version| self.is_for(version, arc)).count() as u64;
                Happening::Summary {
                    from,
                    to,
                    lacking: newer.len(),
                    bytes: SUMMARY_BYTES[0] + SUMMARY_BYTES[1] * listed,
                }
            }
            Content::Lsa(lsa) => {
                let (origin, zone, sequence) = (lsa.origin, lsa.zone, lsa.sequence);
                let bytes = UPDATE_BYTES[0]
                    + UPDATE_BYTES[1] * lsa.links.len() as u64
                    + SUMMARY_LSA_BYTES * lsa.summaries.len() as u64;
                let fresh = self.slot(origin, zone).is_some_and(|slot| (sequence, content) > self.databases[to][slot]);
                if fresh && origin == to {
                    // It is from before this router left, and must be outbid.
                    self.originate(wires, self.own_lsa(wires, to, zone, sequence + 1), changes);
                } else if fresh {
                    self.install(wires, to, (sequence, content), Some(arc.reversed()), changes.as_deref_mut());
                    if self.zones.members[to].is_border {
                        self.refresh(wires, to, changes);
                    }
                }
                Happening::Lsa { from, to, origin, zone, sequence, fresh, bytes }
            }
        })
    }
}
