//! One AS, one pair of ASes, and what-if changes.

use super::Inflation;
use super::plain::Routes;
use crate::error::{Result, bad};
use crate::graph::NO_HOPS;
use crate::model::{AsGraph, AsIndex, AsLink, Asn, Relation};

#[derive(Debug, Clone)]
pub struct Profile {
    /// Its customers, theirs, and so on.
    pub cone: Vec<AsIndex>,
    /// How many ASes it reaches by customer, peer and provider routes.
    pub routes_out: [u64; 3],
    /// The routes of all other ASes to it.
    pub routes_in: Inflation,
}

/// Marks and returns the ASes not yet `seen` among `starts` and all that `relation` leads to from them.
fn closure(
    graph: &AsGraph,
    starts: impl IntoIterator<Item = AsIndex>,
    relation: Relation,
    seen: &mut [bool],
) -> Vec<AsIndex> {
    let mut is_new = |index: &AsIndex| !std::mem::replace(&mut seen[*index as usize], true);
    let mut found: Vec<AsIndex> = starts.into_iter().filter(&mut is_new).collect();
    let mut next = 0;
    while let Some(&index) = found.get(next) {
        next += 1;
        found.extend(graph.neighbours(index, relation).iter().copied().filter(&mut is_new));
    }
    found
}

impl Profile {
    pub fn of(graph: &AsGraph, index: AsIndex) -> Self {
        let mut seen = vec![false; graph.len()];
        let cone = closure(graph, [index], Relation::Customer, &mut seen).split_off(1);
        let by_peers = closure(graph, graph.peers.of(index).iter().copied(), Relation::Customer, &mut seen).len();
        let above = closure(graph, [index], Relation::Provider, &mut vec![false; graph.len()]);
        let by_providers = closure(
            graph,
            above.iter().flat_map(|&high| graph.peers.of(high).iter().copied().chain([high])),
            Relation::Customer,
            &mut seen,
        )
        .len();
        let mut routes_in = Inflation { pairs: graph.len() as u64 - 1, ..Inflation::default() };
        Routes::toward(graph, index).count_into(index, &mut routes_in);
        Self { routes_out: [cone.len(), by_peers, by_providers].map(|count| count as u64), cone, routes_in }
    }
}

/// A step to an AS, with what that AS is to the one before it.
pub type Hop = (AsIndex, Relation);

/// The path that policy gives, beside a shortest one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comparison {
    pub from: AsIndex,
    pub policy: Option<Vec<Hop>>,
    pub shortest: Option<Vec<Hop>>,
    pub obstacle: Option<Obstacle>,
}

/// Why policy does not take the shortest path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Obstacle {
    pub hop: usize,
    /// No AS would offer this path. Otherwise it is allowed, and only less preferred.
    pub is_valley: bool,
    pub reason: String,
}

impl Comparison {
    pub fn of(graph: &AsGraph, from: AsIndex, to: AsIndex) -> Self {
        let routes = Routes::toward(graph, to);
        let by_policy = |&(index, _): &Hop| {
            let (kind, length) = (routes.kind[index as usize], routes.length[index as usize].checked_sub(1)?);
            let offers = |next: &&AsIndex| {
                routes.length[**next as usize] == length
                    && (kind == Relation::Provider || routes.kind[**next as usize] == Relation::Customer)
            };
            graph.neighbours(index, kind).iter().find(offers).map(|&next| (next, kind))
        };
        // Of the shortest paths, the one that follows policy for as long as it can.
        let by_distance = |hop: &Hop| {
            let is_nearer =
                |next: &Hop| routes.shortest[next.0 as usize].checked_add(1) == Some(routes.shortest[hop.0 as usize]);
            let any = Relation::ALL
                .iter()
                .flat_map(|&kind| graph.neighbours(hop.0, kind).iter().map(move |&next| (next, kind)));
            by_policy(hop).into_iter().chain(any).find(is_nearer)
        };
        let follow = |table: &[u32], next: &dyn Fn(&Hop) -> Option<Hop>| {
            (table[from as usize] != NO_HOPS)
                .then(|| std::iter::successors(next(&(from, Relation::Peer)), next).collect::<Vec<_>>())
        };
        let (policy, shortest) = (follow(&routes.length, &by_policy), follow(&routes.shortest, &by_distance));
        let inflated = shortest.as_ref().filter(|path| policy.as_ref().is_none_or(|policy| policy.len() > path.len()));
        let obstacle = inflated.and_then(|path| {
            let at = |hop: usize| hop.checked_sub(1).map_or(from, |before| path[before].0);
            let valley =
                (1..path.len()).find(|&hop| path[hop - 1].1 != Relation::Provider && path[hop].1 != Relation::Customer);
            if let Some(hop) = valley {
                let (asn, came_from, goes_to) = (graph.asn(at(hop)), path[hop - 1].1.opposite(), path[hop].1);
                let reason = format!("AS{asn} does not carry traffic from its {came_from} to its {goes_to}");
                return Some(Obstacle { hop, is_valley: true, reason });
            }
            let hop = (0..path.len()).find(|&hop| routes.kind[at(hop) as usize] < path[hop].1)?;
            let (asn, preferred) = (graph.asn(at(hop)), routes.kind[at(hop) as usize]);
            let reason = format!("AS{asn} prefers its {preferred} route to this {} route", path[hop].1);
            Some(Obstacle { hop, is_valley: false, reason })
        });
        Self { from, policy, shortest, obstacle }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    RemoveLink(Asn, Asn),
    RemoveAs(Asn),
    AddPeering(Asn, Asn),
}

impl Change {
    pub const KINDS: [&str; 3] = ["remove-link", "remove-as", "add-peering"];

    pub fn parse(kind: &str, text: &str) -> Result<Self> {
        use crate::format::values::{asn, asn_pair};
        match crate::text::choose(kind, &Self::KINDS)? {
            0 => asn_pair(text).map(|(a, b)| Self::RemoveLink(a, b)),
            1 => asn(text).map(Self::RemoveAs),
            _ => asn_pair(text).map(|(a, b)| Self::AddPeering(a, b)),
        }
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::RemoveLink(a, b) => write!(f, "without the link AS{a} - AS{b}"),
            Self::RemoveAs(asn) => write!(f, "without AS{asn}"),
            Self::AddPeering(a, b) => write!(f, "with a peering AS{a} - AS{b}"),
        }
    }
}

pub fn apply(graph: &AsGraph, changes: &[Change]) -> Result<AsGraph> {
    let (mut links, mut ases): (Vec<AsLink>, Vec<Asn>) = (graph.links().collect(), graph.numbers().to_vec());
    for &change in changes {
        let known = |asn: Asn| ases.binary_search(&asn).map_err(|_| bad!("AS{asn} is not in the graph"));
        let find = |a: Asn, b: Asn| {
            known(a)
                .and(known(b))
                .map(|_| links.iter().position(|link| [link.a, link.b] == [a, b] || [link.a, link.b] == [b, a]))
        };
        match change {
            Change::RemoveLink(a, b) => {
                links.swap_remove(find(a, b)?.ok_or_else(|| bad!("AS{a} and AS{b} have no link"))?);
            }
            Change::AddPeering(a, b) if a == b || find(a, b)?.is_some() => {
                return Err(bad!("AS{a} and AS{b} are the same, or have a link already"));
            }
            Change::AddPeering(a, b) => links.push(AsLink { a, b, peering: true }),
            Change::RemoveAs(asn) => {
                ases.remove(known(asn)?);
                links.retain(|link| link.a != asn && link.b != asn);
            }
        }
    }
    Ok(AsGraph::new(&links, &ases))
}
