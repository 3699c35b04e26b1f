//! Fast reroute: what a router can do at once, and alone, when one of its links fails.
//!
//! A loop-free alternate (RFC 5286) is a neighbour whose own paths do not come back. TI-LFA (RFC 9855) takes the path
//! that the IGP will settle on, and names as segments the points past which the others would not yet follow it.

use rayon::prelude::*;

use super::paths::Path;
use crate::control::Control;
use crate::error::{Result, bad};
use crate::graph::{Edge, Graph, Search};
use crate::model::{ArcId, Cost, Network, RouterId};
use crate::text::{grouped, keywords};

/// Its table of distances has the square of this many entries.
const MOST_ROUTERS: usize = 10_000;

keywords! {
    /// The best first.
    pub enum Alternate {
        AvoidsRouter = "avoids the router",
        AvoidsLink = "avoids the link",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Segment {
    /// To this router, by the IGP's paths as they were.
    Node(RouterId),
    /// Over this arc.
    Adjacency(ArcId),
}

/// What becomes of one destination when one of its first hops fails.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Repair {
    pub destination: RouterId,
    /// The arc to the best loop-free alternate.
    pub alternate: Option<(Alternate, ArcId)>,
    /// TI-LFA's. Empty if the failure cuts the destination off.
    pub path: Path,
    /// What is pushed to keep packets on that path after its first hop.
    pub segments: Vec<Segment>,
}

/// How many of the destinations behind one arc are protected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coverage {
    pub arc: ArcId,
    pub destinations: usize,
    pub lfa: usize,
    pub node_protecting: usize,
    pub ti_lfa: usize,
    pub most_segments: usize,
}

#[derive(Debug)]
pub struct Protection {
    graph: Graph,
    /// From each router to each.
    distances: Vec<Vec<Cost>>,
    /// For each arc that runs the IGP, the least protected first.
    pub coverage: Vec<Coverage>,
    pub notes: Vec<String>,
}

impl Protection {
    pub fn new(network: &Network, control: &Control) -> Result<Self> {
        let graph = Graph::igp(network);
        if graph.len() > MOST_ROUTERS {
            return Err(bad!("protection is worked out for at most {} routers", grouped(MOST_ROUTERS)));
        }
        let distances =
            graph.nodes().collect::<Vec<_>>().into_par_iter().map(|from| graph.distances_from(from)).collect();
        let flat = "this takes the IGP for one area with no overloaded router; real repairs stay inside an area";
        let notes = Vec::from_iter((!network.has_plain_igp()).then(|| flat.to_owned()));
        let mut protection = Self { graph, distances, coverage: Vec::new(), notes };
        control.begin("failing each link", protection.graph.all_edges().len());
        let cover = |&Edge { arc, .. }: &Edge| {
            control.check()?;
            control.advance(1);
            let repairs = protection.repairs(network, arc);
            let count = |test: fn(&Repair) -> bool| repairs.iter().filter(|repair| test(repair)).count();
            Ok(Coverage {
                arc,
                destinations: repairs.len(),
                lfa: count(|repair| repair.alternate.is_some()),
                node_protecting: count(|repair| matches!(repair.alternate, Some((Alternate::AvoidsRouter, _)))),
                ti_lfa: count(|repair| !repair.path.is_empty()),
                most_segments: repairs.iter().map(|repair| repair.segments.len()).max().unwrap_or(0),
            })
        };
        let mut coverage = protection.graph.all_edges().par_iter().map(cover).collect::<Result<Vec<_>>>()?;
        coverage.sort_by_key(|own| std::cmp::Reverse((own.destinations - own.ti_lfa, own.destinations - own.lfa)));
        protection.coverage = coverage;
        Ok(protection)
    }

    fn edge(&self, network: &Network, arc: ArcId) -> Option<&Edge> {
        self.graph.edges(network.tail(arc)).iter().find(|edge| edge.arc == arc)
    }

    /// For each destination that has `arc` as a first hop. On a LAN the whole interface fails.
    pub fn repairs(&self, network: &Network, arc: ArcId) -> Vec<Repair> {
        let Some(&failed) = self.edge(network, arc) else { return Vec::new() };
        let (source, distance) = (network.tail(arc), |from: RouterId, to: RouterId| self.distances[from][to]);
        let dead: Vec<ArcId> = network.sharing_interface(arc).flat_map(|own| [own, own.reversed()]).collect();
        let cuts: Vec<(RouterId, &Edge)> =
            dead.iter().filter_map(|&arc| Some((network.tail(arc), self.edge(network, arc)?))).collect();
        let is_unharmed = |from: RouterId, to: RouterId| {
            cuts.iter()
                .all(|&(tail, edge)| distance(from, tail) + edge.cost + distance(edge.to, to) > distance(from, to))
        };
        let mut after = Search::default();
        after.run(&self.graph, source, None, |edge| (!dead.contains(&edge.arc)).then_some(edge.cost));
        let repair = |destination: RouterId| {
            let avoids = |edge: &Edge, other| {
                distance(edge.to, destination) < distance(edge.to, other) + distance(other, destination)
            };
            let loop_free =
                self.graph.edges(source).iter().filter(|edge| !dead.contains(&edge.arc) && avoids(edge, source));
            let kind =
                |edge: &Edge| if avoids(edge, failed.to) { Alternate::AvoidsRouter } else { Alternate::AvoidsLink };
            let best = loop_free.min_by_key(|edge| (kind(edge), edge.cost + distance(edge.to, destination)));
            let path = after.path_to(destination).unwrap_or_default();
            let (routers, mut segments, mut at) = (network.routers_on(&path), Vec::new(), 1);
            // A router that is unharmed from an earlier one is reached as cheaply as along the path, which is a shortest one.
            while at < path.len() {
                match (at + 1..=path.len()).rev().find(|&far| is_unharmed(routers[at], routers[far])) {
                    Some(far) if far == path.len() => break,
                    Some(far) => {
                        segments.push(Segment::Node(routers[far]));
                        at = far;
                    }
                    None => {
                        segments.push(Segment::Adjacency(path[at]));
                        at += 1;
                    }
                }
            }
            Repair { destination, alternate: best.map(|edge| (kind(edge), edge.arc)), path, segments }
        };
        let is_behind = |&to: &RouterId| {
            distance(source, to).is_reachable() && failed.cost + distance(failed.to, to) == distance(source, to)
        };
        self.graph.nodes().filter(is_behind).map(repair).collect()
    }
}
