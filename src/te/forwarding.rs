//! Where the IGP sends traffic, which is split evenly at each hop.
//!
//! A demand with an affinity takes the shortest paths over the links that suit it, as under a flexible algorithm.

use std::collections::{BTreeMap, BinaryHeap};

use crate::graph::{Availability, Graph, Search};
use crate::model::{ArcId, Cost, Demand, Network, RouterId, suits};
use crate::routing::Igp;

/// A router, as the traffic of one affinity reaches it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Goal {
    pub router: RouterId,
    pub affinity: u32,
}

/// A demand, or its part between two waypoints.
#[derive(Debug, Clone, Copy)]
pub struct Leg {
    pub demand: usize,
    pub from: RouterId,
    pub rate: f64,
}

#[derive(Debug, Clone)]
pub struct Sink {
    pub goal: Goal,
    pub legs: Vec<Leg>,
}

/// The demands by where they go, each through the routers that `waypoints` gives for it.
pub fn sinks<'a>(demands: &'a [Demand], waypoints: impl Fn(usize) -> &'a [RouterId]) -> Vec<Sink> {
    let mut sinks = BTreeMap::<Goal, Vec<Leg>>::new();
    for (at, demand) in demands.iter().enumerate() {
        let mut from = demand.from;
        for &router in waypoints(at).iter().chain([&demand.to]) {
            let leg = Leg { demand: at, from, rate: demand.rate };
            sinks.entry(Goal { router, affinity: demand.affinity }).or_default().push(leg);
            from = router;
        }
    }
    sinks.into_iter().map(|(goal, legs)| Sink { goal, legs }).collect()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hop {
    pub arc: ArcId,
    pub to: RouterId,
}

/// Every router's next hops toward one goal. A router from which packets can be lost or loop is not in it.
#[derive(Debug)]
pub struct Tree {
    /// The goal first, and each router after all its next hops.
    pub order: Vec<RouterId>,
    /// By router, its place in that order.
    places: Vec<Option<u32>>,
    /// By place, where its hops start.
    starts: Vec<u32>,
    hops: Vec<Hop>,
}

impl Tree {
    fn new<I: Iterator<Item = Hop>>(routers: usize, order: Vec<RouterId>, onward: impl Fn(RouterId) -> I) -> Self {
        let (mut places, mut starts, mut hops) = (vec![None; routers], vec![0], Vec::new());
        for (place, &router) in (0..).zip(&order) {
            places[router] = Some(place);
            hops.extend(onward(router).filter(|_| place > 0));
            starts.push(hops.len() as u32);
        }
        Self { order, places, starts, hops }
    }

    pub fn reaches(&self, router: RouterId) -> bool {
        self.places[router].is_some()
    }

    pub fn hops(&self, router: RouterId) -> &[Hop] {
        let range = |place: u32| self.starts[place as usize] as usize..self.starts[place as usize + 1] as usize;
        self.places[router].map_or(&[], |place| &self.hops[range(place)])
    }

    pub fn carry(&self, legs: &[Leg], loads: &mut [f64]) {
        let mut passing = vec![0.0; self.places.len()];
        for leg in legs {
            passing[leg.from] += leg.rate;
        }
        for &router in self.order.iter().rev() {
            let hops = self.hops(router);
            let share = passing[router] / hops.len() as f64;
            for hop in hops {
                passing[hop.to] += share;
                loads[hop.arc] += share;
            }
        }
    }

    /// Calls `visit` with each arc that traffic from one router takes, and its share of that traffic.
    pub fn follow(&self, from: RouterId, mut visit: impl FnMut(ArcId, f64)) {
        // Shares are never negative, so their bits are in the order of their values.
        let mut open = BinaryHeap::from_iter(self.places[from].map(|place| (place, 1f64.to_bits())));
        while let Some((place, bits)) = open.pop() {
            let mut passing = f64::from_bits(bits);
            while let Some(&(_, more)) = open.peek().filter(|next| next.0 == place) {
                passing += f64::from_bits(more);
                open.pop();
            }
            let hops = self.hops(self.order[place as usize]);
            let share = passing / hops.len() as f64;
            for hop in hops {
                visit(hop.arc, share);
                open.extend(self.places[hop.to].map(|place| (place, share.to_bits())));
            }
        }
    }
}

#[derive(Debug)]
pub struct Forwarding {
    /// The links that work.
    pub graph: Graph,
    /// By arc.
    affinities: Vec<u32>,
    /// `None` if its routes are the graph's shortest paths.
    igp: Option<Igp>,
}

impl Forwarding {
    pub fn new(network: &Network, state: &Availability) -> Self {
        Self {
            graph: state.physical(network),
            affinities: network.arcs().map(|arc| network.direction(arc).affinity).collect(),
            igp: (!network.has_plain_igp()).then(|| Igp::new(network, state)),
        }
    }

    pub fn arcs(&self) -> usize {
        self.affinities.len()
    }

    #[inline]
    pub fn suits(&self, affinity: u32, arc: ArcId) -> bool {
        suits(affinity, self.affinities[arc])
    }

    /// Finds each router's distance to the goal over the links that suit it.
    pub fn search(&self, goal: Goal, search: &mut Search) {
        let open = |arc: ArcId| self.suits(goal.affinity, arc);
        search.run(&self.graph, goal.router, None, |edge| open(edge.arc.reversed()).then_some(edge.cost_back));
    }

    pub fn tree(&self, goal: Goal) -> Tree {
        if let Some(igp) = self.igp.as_ref().filter(|_| goal.affinity == 0) {
            return follow_tables(igp, goal.router);
        }
        let mut search = Search::default();
        self.search(goal, &mut search);
        let onward = |router| {
            let shortest = self.graph.next_hops(router, &search.distance);
            shortest.filter(|edge| self.suits(goal.affinity, edge.arc)).map(|edge| Hop { arc: edge.arc, to: edge.to })
        };
        Tree::new(self.graph.len(), search.order.clone(), onward)
    }

    /// For each demand, whether it has waypoints and they can all be reached. If not, it goes straight to its end.
    pub fn steered(&self, demands: &[Demand]) -> Vec<bool> {
        let mut is_steered: Vec<bool> = demands.iter().map(|demand| !demand.waypoints.is_empty()).collect();
        if !is_steered.contains(&true) {
            return is_steered;
        }
        for Sink { goal, legs } in sinks(demands, |at| &demands[at].waypoints) {
            if legs.iter().any(|leg| is_steered[leg.demand]) {
                let tree = self.tree(goal);
                for leg in &legs {
                    is_steered[leg.demand] &= tree.reaches(leg.from);
                }
            }
        }
        is_steered
    }

    pub fn sinks(&self, demands: &[Demand]) -> Vec<Sink> {
        let is_steered = self.steered(demands);
        sinks(demands, |at| if is_steered[at] { &demands[at].waypoints } else { &[] })
    }

    /// Adds the demands to `loads`. Returns those that do not arrive, in order.
    pub fn carry(&self, demands: &[Demand], loads: &mut [f64]) -> Vec<usize> {
        let mut lost = Vec::new();
        for Sink { goal, legs } in self.sinks(demands) {
            let tree = self.tree(goal);
            tree.carry(&legs, loads);
            lost.extend(legs.iter().filter(|leg| !tree.reaches(leg.from)).map(|leg| leg.demand));
        }
        lost.sort_unstable();
        lost
    }

    /// Each of the `lost` demands, with why it does not arrive.
    pub fn reasons(&self, demands: &[Demand], lost: Vec<usize>) -> Vec<(usize, String)> {
        let labels = self.graph.component_labels();
        let reason = |demand: &Demand| match (labels[demand.from] == labels[demand.to], demand.affinity) {
            (false, _) => super::NO_PATH,
            (true, 0) => "the IGP's routes do not lead there",
            (true, _) => super::NO_AFFINITY,
        };
        lost.into_iter().map(|at| (at, reason(&demands[at]).to_owned())).collect()
    }

    /// The arcs that one demand takes, from its start on.
    pub fn arcs_of(&self, demand: &Demand) -> Vec<ArcId> {
        let is_steered = self.steered(std::slice::from_ref(demand))[0];
        let (mut arcs, mut from) = (Vec::new(), demand.from);
        for &router in demand.waypoints.iter().filter(|_| is_steered).chain([&demand.to]) {
            self.tree(Goal { router, affinity: demand.affinity }).follow(from, |arc, _| arcs.push(arc));
            from = router;
        }
        arcs
    }
}

fn follow_tables(igp: &Igp, goal: RouterId) -> Tree {
    let onward = |router: RouterId| igp.next_hops(router, goal).map(|edge| Hop { arc: edge.arc, to: edge.to });
    let (mut senders, mut open) = (vec![Vec::new(); igp.graph.len()], vec![0; igp.graph.len()]);
    for (router, hop) in igp.graph.nodes().flat_map(|router| onward(router).map(move |hop| (router, hop))) {
        senders[hop.to].push(router);
        open[router] += 1;
    }
    // A router comes after all its next hops, so one with a way that does not arrive never does.
    let (mut order, mut next) = (vec![goal], 0);
    while let Some(&router) = order.get(next) {
        next += 1;
        for &sender in &senders[router] {
            open[sender] -= 1;
            order.extend((open[sender] == 0).then_some(sender));
        }
    }
    Tree::new(igp.graph.len(), order, onward)
}

/// Spreads traffic under metrics that keep changing, with buffers that it reuses.
#[derive(Default)]
pub struct Spreader {
    pub search: Search,
    passing: Vec<f64>,
}

impl Spreader {
    /// Calls `carry` with each arc's load toward one sink. An arc whose metric is unreachable is closed.
    pub fn spread(
        &mut self,
        graph: &Graph,
        metrics: impl Fn(ArcId) -> Cost,
        sink: &Sink,
        mut carry: impl FnMut(ArcId, f64),
    ) {
        self.search.run(graph, sink.goal.router, None, |edge| Some(metrics(edge.arc.reversed())));
        self.passing.clear();
        self.passing.resize(graph.len(), 0.0);
        sink.legs.iter().for_each(|leg| self.passing[leg.from] += leg.rate);
        let distance = &self.search.distance;
        for &router in self.search.order[1..].iter().rev() {
            if self.passing[router] > 0.0 {
                let onward =
                    graph.edges(router).iter().filter(|edge| distance[edge.to] + metrics(edge.arc) == distance[router]);
                let share = self.passing[router] / onward.clone().count() as f64;
                for edge in onward {
                    self.passing[edge.to] += share;
                    carry(edge.arc, share);
                }
            }
        }
    }
}
