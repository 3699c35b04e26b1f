//! The loads on shortest paths once some links are gone, worked out only where they change.
//!
//! Toward each goal, the routers that lose all their next hops get new distances, as in Ramalingam and Reps. Those whose
//! next hops change take back what they sent, and the difference flows on toward the goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Edge, Search};
use crate::model::{ArcId, Cost, Demand, Network, RouterId};
use crate::te::forwarding::{Forwarding, Goal, Sink};

/// One router, on the way to one goal in the intact network.
#[derive(Debug, Clone, Copy)]
struct Place {
    distance: Cost,
    /// The traffic that it sends on, and the part of that which starts here.
    passing: f64,
    own: f64,
    next_hops: u32,
    /// A demand with waypoints has a leg from here.
    is_steered: bool,
}

struct Basin {
    goal: Goal,
    places: Vec<Place>,
}

pub struct Intact<'a> {
    network: &'a Network,
    forwarding: &'a Forwarding,
    basins: Vec<Basin>,
    pub loads: Vec<f64>,
}

/// One router, while one basin is repaired.
#[derive(Debug, Clone, Copy, Default)]
struct Change {
    lost_hops: u32,
    /// Once it has lost them all.
    distance: Option<Cost>,
    /// The traffic that it has yet to send on, beyond what the loads have.
    pending: f64,
    is_listed: bool,
}

#[derive(Default)]
pub struct Scratch {
    changes: Vec<Change>,
    is_dead: Vec<bool>,
    listed: Vec<RouterId>,
    adrift: Vec<RouterId>,
    nearest: BinaryHeap<Reverse<(Cost, RouterId)>>,
    farthest: BinaryHeap<(Cost, RouterId)>,
}

/// Traffic that no longer arrives.
pub struct Stranded {
    pub ends: [RouterId; 2],
    pub rate: f64,
    /// Some of it may yet arrive without its waypoints, and its other legs are still in the loads.
    pub is_steered: bool,
}

impl<'a> Intact<'a> {
    /// The IGP must be a plain one.
    pub fn new(network: &'a Network, forwarding: &'a Forwarding, demands: &[Demand]) -> Self {
        let (mut loads, mut search) = (vec![0.0; network.arcs().len()], Search::default());
        let basin = |Sink { goal, legs }: Sink| {
            forwarding.search(goal, &mut search);
            let place = |&distance: &Cost| Place { distance, passing: 0.0, own: 0.0, next_hops: 0, is_steered: false };
            let mut places: Vec<Place> = search.distance.iter().map(place).collect();
            for leg in legs {
                let place = &mut places[leg.from];
                (place.own, place.passing) = (place.own + leg.rate, place.passing + leg.rate);
                place.is_steered |= !demands[leg.demand].waypoints.is_empty();
            }
            for &router in search.order[1..].iter().rev() {
                let shortest = forwarding.graph.next_hops(router, &search.distance);
                let onward = shortest.filter(|edge| forwarding.suits(goal.affinity, edge.arc));
                places[router].next_hops = onward.clone().count() as u32;
                let share = places[router].passing / f64::from(places[router].next_hops);
                for edge in onward {
                    places[edge.to].passing += share;
                    loads[edge.arc] += share;
                }
            }
            Basin { goal, places }
        };
        Self { network, forwarding, basins: forwarding.sinks(demands).into_iter().map(basin).collect(), loads }
    }

    /// The loads without the `dead` arcs, which must have both directions of each link.
    pub fn without(&self, dead: &[ArcId], scratch: &mut Scratch, stranded: &mut Vec<Stranded>) -> Vec<f64> {
        let mut loads = self.loads.clone();
        scratch.changes.resize(self.forwarding.graph.len(), Change::default());
        scratch.is_dead.resize(loads.len(), false);
        for &arc in dead {
            scratch.is_dead[arc] = true;
        }
        let edge = |&arc: &ArcId| {
            let tail = self.network.tail(arc);
            Some((tail, *self.forwarding.graph.edges(tail).iter().find(|edge| edge.arc == arc)?))
        };
        let cuts: Vec<(RouterId, Edge)> = dead.iter().filter_map(edge).collect();
        for basin in &self.basins {
            let mut repair = Repair { forwarding: self.forwarding, basin, scratch: &mut *scratch };
            if cuts.iter().any(|(tail, edge)| repair.was_next_hop(*tail, edge) && basin.places[*tail].passing > 0.0) {
                repair.find_adrift(&cuts);
                repair.find_distances();
                repair.move_traffic(&mut loads, stranded);
            }
        }
        for &arc in dead {
            scratch.is_dead[arc] = false;
        }
        // Taking back what was sent leaves rounding errors where there should be nothing.
        loads
            .iter_mut()
            .zip(&self.loads)
            .filter(|(now, before)| **now < **before * 1e-10)
            .for_each(|(now, _)| *now = 0.0);
        loads
    }
}

struct Repair<'a> {
    forwarding: &'a Forwarding,
    basin: &'a Basin,
    scratch: &'a mut Scratch,
}

impl Repair<'_> {
    fn was_next_hop(&self, router: RouterId, edge: &Edge) -> bool {
        let (places, own) = (&self.basin.places, self.basin.places[router].distance);
        places[edge.to].distance + edge.cost == own
            && own.is_reachable()
            && self.forwarding.suits(self.basin.goal.affinity, edge.arc)
    }

    fn is_open(&self, arc: ArcId) -> bool {
        !self.scratch.is_dead[arc] && self.forwarding.suits(self.basin.goal.affinity, arc)
    }

    fn distance(&self, router: RouterId) -> Cost {
        self.scratch.changes[router].distance.unwrap_or(self.basin.places[router].distance)
    }

    /// Returns whether it is new to the list.
    fn list(&mut self, router: RouterId) -> bool {
        let is_new = !std::mem::replace(&mut self.scratch.changes[router].is_listed, true);
        self.scratch.listed.extend(is_new.then_some(router));
        is_new
    }

    fn lose_hop(&mut self, router: RouterId) {
        self.list(router);
        let change = &mut self.scratch.changes[router];
        change.lost_hops += 1;
        if change.lost_hops == self.basin.places[router].next_hops {
            change.distance = Some(Cost::UNREACHABLE);
            self.scratch.adrift.push(router);
        }
    }

    /// Lists the routers that lose a next hop. One that loses all is adrift, and is lost as a next hop to others.
    fn find_adrift(&mut self, cuts: &[(RouterId, Edge)]) {
        self.scratch.adrift.clear();
        for (tail, edge) in cuts {
            if self.was_next_hop(*tail, edge) {
                self.lose_hop(*tail);
            }
        }
        let (places, mut next) = (&self.basin.places, 0);
        while let Some(&router) = self.scratch.adrift.get(next) {
            next += 1;
            for edge in self.forwarding.graph.edges(router) {
                if places[router].distance + edge.cost_back == places[edge.to].distance
                    && self.is_open(edge.arc.reversed())
                {
                    self.lose_hop(edge.to);
                }
            }
        }
    }

    fn find_distances(&mut self) {
        let graph = &self.forwarding.graph;
        for at in 0..self.scratch.adrift.len() {
            let router = self.scratch.adrift[at];
            let open = graph.edges(router).iter().filter(|edge| self.is_open(edge.arc));
            let distance = open.map(|edge| self.distance(edge.to) + edge.cost).min().unwrap_or(Cost::UNREACHABLE);
            self.scratch.changes[router].distance = Some(distance);
            self.scratch.nearest.extend(distance.is_reachable().then_some(Reverse((distance, router))));
        }
        while let Some(Reverse((distance, router))) = self.scratch.nearest.pop() {
            if distance > self.distance(router) {
                continue;
            }
            for edge in graph.edges(router) {
                let through = distance + edge.cost_back;
                if self.scratch.changes[edge.to].distance.is_some_and(|known| through < known)
                    && self.is_open(edge.arc.reversed())
                {
                    self.scratch.changes[edge.to].distance = Some(through);
                    self.scratch.nearest.push(Reverse((through, edge.to)));
                }
            }
        }
    }

    fn send(&mut self, edge: &Edge, amount: f64, loads: &mut [f64]) {
        loads[edge.arc] += amount;
        self.scratch.changes[edge.to].pending += amount;
        if self.list(edge.to) {
            self.scratch.farthest.push((self.distance(edge.to), edge.to));
        }
    }

    fn move_traffic(&mut self, loads: &mut [f64], stranded: &mut Vec<Stranded>) {
        let (graph, places) = (&self.forwarding.graph, &self.basin.places);
        for at in 0..self.scratch.listed.len() {
            let router = self.scratch.listed[at];
            let Place { passing, next_hops, .. } = places[router];
            self.scratch.farthest.push((self.distance(router), router));
            self.scratch.changes[router].pending += passing;
            for edge in graph.edges(router) {
                if passing > 0.0 && self.was_next_hop(router, edge) {
                    self.send(edge, -passing / f64::from(next_hops), loads);
                }
            }
        }
        let mut onward = smallvec::SmallVec::<[&Edge; 8]>::new();
        while let Some((distance, router)) = self.scratch.farthest.pop() {
            let (Place { own, is_steered, .. }, pending) = (places[router], self.scratch.changes[router].pending);
            if !distance.is_reachable() {
                stranded.extend((own > 0.0).then_some(Stranded {
                    ends: [router, self.basin.goal.router],
                    rate: own,
                    is_steered,
                }));
            } else if pending != 0.0 {
                onward.clear();
                let shortest = graph.edges(router).iter().filter(|edge| self.distance(edge.to) + edge.cost == distance);
                onward.extend(shortest.filter(|edge| self.is_open(edge.arc)));
                for edge in &onward {
                    self.send(edge, pending / onward.len() as f64, loads);
                }
            }
        }
        for router in self.scratch.listed.drain(..) {
            self.scratch.changes[router] = Change::default();
        }
    }
}
