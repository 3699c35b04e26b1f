//! Distance vector. A router sends its whole vector when it changes, with one message at a time on each link.

use super::step::{Change, Happening, Route};
use super::wires::Wires;
use crate::model::{ArcId, Cost, Horizon, RouterId};

/// RIP's sizes (RFC 2453), and its time-out in microseconds.
const HEADER_BYTES: u64 = 4;
const ENTRY_BYTES: u64 = 20;
const TIMEOUT: u64 = 180_000_000;

/// A cost, with the routers that the news came through. The protocol does not know those; they are for naming loops.
#[derive(Debug, Clone, Copy)]
struct Entry {
    cost: Cost,
    trail: u32,
}

const NO_TRAIL: u32 = u32::MAX;
const UNKNOWN: Entry = Entry { cost: Cost::UNREACHABLE, trail: NO_TRAIL };
/// What split horizon leaves out of a vector. The neighbour keeps what it had until that times out.
const OMITTED: Entry = Entry { cost: Cost::from_billionths(u64::MAX - 1), trail: NO_TRAIL };

#[derive(Debug, Clone)]
pub struct DistanceVector {
    horizon: Horizon,
    pub infinity: Cost,
    /// By router, then by destination.
    tables: Vec<Vec<Entry>>,
    /// By arc: the last vector sent on it, and what its far end believes of the sender.
    sent: Vec<Vec<Entry>>,
    heard: Vec<Vec<Entry>>,
    busy: Vec<bool>,
    dirty: Vec<bool>,
    /// Each router on a trail, with the trail before it.
    trails: Vec<(RouterId, u32)>,
}

impl DistanceVector {
    pub fn new(wires: &Wires, horizon: Horizon, infinity: Cost) -> Self {
        let (blank, arcs) = (vec![UNKNOWN; wires.graph.len()], wires.ends.len());
        let (sent, heard, tables) =
            (vec![blank.clone(); arcs], vec![blank.clone(); arcs], vec![blank; wires.graph.len()]);
        Self {
            horizon,
            infinity,
            tables,
            sent,
            heard,
            busy: vec![false; arcs],
            dirty: vec![false; arcs],
            trails: Vec::new(),
        }
    }

    /// What the neighbour at the end of `arc` has said of a destination.
    pub fn heard(&self, arc: ArcId, destination: RouterId) -> Cost {
        self.heard[arc.reversed()][destination].cost
    }

    pub fn route(&self, wires: &Wires, router: RouterId, destination: RouterId) -> Route {
        let cost = self.tables[router][destination].cost;
        let best = wires
            .graph
            .edges(router)
            .iter()
            .filter(|edge| cost.is_reachable() && self.heard(edge.arc, destination) + edge.cost == cost);
        Route::new(cost, best.map(|edge| edge.to))
    }

    /// The routers through which a route came back to the router that had advertised it, if it did.
    pub fn echo(&self, router: RouterId, destination: RouterId) -> Option<Vec<RouterId>> {
        let step = |trail: u32| self.trails.get(trail as usize).copied();
        let trail = std::iter::successors(step(self.tables[router][destination].trail), |last| step(last.1))
            .map(|entry| entry.0);
        let length = trail.clone().skip(1).position(|earlier| earlier == router)?;
        Some(trail.take(length + 1).collect())
    }

    /// Forgets a link, at both ends.
    pub fn forget(&mut self, arc: ArcId) {
        self.sent[arc].fill(UNKNOWN);
        self.heard[arc].fill(UNKNOWN);
        self.busy[arc] = false;
    }

    fn recompute(&mut self, wires: &Wires, router: RouterId, destination: RouterId, changes: &mut Vec<Change>) {
        let through = wires.graph.edges(router).iter().map(|edge| {
            (self.heard(edge.arc, destination) + edge.cost, self.heard[edge.arc.reversed()][destination].trail)
        });
        let best = if router == destination {
            Some((Cost::ZERO, NO_TRAIL))
        } else {
            through.filter(|offer| offer.0 < self.infinity).min_by_key(|offer| offer.0)
        };
        let entry = &mut self.tables[router][destination];
        let (cost, before) = best.unwrap_or((Cost::UNREACHABLE, NO_TRAIL));
        if cost != entry.cost || self.trails.get(entry.trail as usize).is_some_and(|last| last.1 != before) {
            changes.push((router, destination));
            *entry = best.map_or(UNKNOWN, |_| Entry { cost, trail: self.trails.len() as u32 });
            self.trails.push((router, before));
        }
    }

    /// Recomputes a router's whole table after its links changed, and tells its neighbours.
    pub fn reconsider(&mut self, wires: &mut Wires, router: RouterId, up: bool, changes: &mut Vec<Change>) {
        if !up {
            return self.tables[router].fill(UNKNOWN);
        }
        wires.graph.nodes().for_each(|destination| self.recompute(wires, router, destination, changes));
        self.announce(wires, router);
    }

    fn announce(&mut self, wires: &mut Wires, router: RouterId) {
        for at in 0..wires.graph.edges(router).len() {
            let arc = wires.graph.edges(router)[at].arc;
            self.dirty[arc] = true;
            self.flush(wires, arc);
        }
    }

    fn flush(&mut self, wires: &mut Wires, arc: ArcId) {
        if self.busy[arc] || !std::mem::take(&mut self.dirty[arc]) {
            return;
        }
        let [router, neighbour] = wires.ends[arc];
        let toward: Vec<_> = wires
            .graph
            .edges(router)
            .iter()
            .filter(|edge| edge.to == neighbour && self.horizon != Horizon::Plain)
            .collect();
        for (destination, (sent, &own)) in self.sent[arc].iter_mut().zip(&self.tables[router]).enumerate() {
            let goes_there = own.cost.is_reachable()
                && toward.iter().any(|edge| self.heard[edge.arc.reversed()][destination].cost + edge.cost == own.cost);
            let entry = match (goes_there, self.horizon) {
                (false, _) => own,
                (true, Horizon::Split) if sent.cost != UNKNOWN.cost => OMITTED,
                (true, _) => UNKNOWN,
            };
            self.busy[arc] |= entry.cost != sent.cost;
            *sent = entry;
        }
        if self.busy[arc] {
            wires.send(arc, 0);
        }
    }

    /// Takes in the entries that `told` gives for the far end of `arc`. Returns the destinations that changed.
    fn update(
        &mut self,
        wires: &mut Wires,
        arc: ArcId,
        told: impl Fn(Entry) -> Option<Entry>,
        changes: &mut Vec<Change>,
    ) -> Vec<(RouterId, Cost)> {
        let (router, mut news) = (wires.ends[arc][1], Vec::new());
        for destination in wires.graph.nodes() {
            if let Some(entry) =
                told(self.sent[arc][destination]).filter(|entry| entry.cost != self.heard[arc][destination].cost)
            {
                self.heard[arc][destination] = entry;
                self.recompute(wires, router, destination, changes);
                news.push((destination, entry.cost));
            }
        }
        self.announce(wires, router);
        news
    }

    pub fn step(&mut self, wires: &mut Wires, changes: &mut Vec<Change>) -> Option<Happening> {
        let Some((arc, _)) = wires.next() else { return self.time_out(wires, changes) };
        let [from, to] = wires.ends[arc];
        // A route that has become unreachable, or is poisoned, still takes an entry.
        let listed = |destination: &RouterId| match self.sent[arc][*destination].cost {
            cost if cost == UNKNOWN.cost => {
                self.heard[arc][*destination].cost.is_reachable()
                    || self.horizon == Horizon::Poisoned && self.tables[from][*destination].cost.is_reachable()
            }
            cost => cost != OMITTED.cost,
        };
        let bytes = HEADER_BYTES + ENTRY_BYTES * wires.graph.nodes().filter(listed).count() as u64;
        let news = self.update(wires, arc, |entry| (entry.cost != OMITTED.cost).then_some(entry), changes);
        self.busy[arc] = false;
        self.flush(wires, arc);
        Some(Happening::Vector { from, to, news, bytes })
    }

    /// Once all is quiet, an entry that split horizon has stopped refreshing expires.
    fn time_out(&mut self, wires: &mut Wires, changes: &mut Vec<Change>) -> Option<Happening> {
        let is_stale = |arc: &ArcId| {
            self.sent[*arc]
                .iter()
                .zip(&self.heard[*arc])
                .any(|(sent, heard)| sent.cost == OMITTED.cost && heard.cost.is_reachable())
        };
        let stale: Vec<ArcId> =
            ArcId::range(self.sent.len()).filter(|_| self.horizon == Horizon::Split).filter(is_stale).collect();
        stale.first()?;
        wires.now += TIMEOUT;
        let expire = |&arc: &ArcId| {
            self.update(wires, arc, |entry| (entry.cost == OMITTED.cost).then_some(UNKNOWN), changes).len()
        };
        Some(Happening::Timeout { entries: stale.iter().map(expire).sum() })
    }
}
