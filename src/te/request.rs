//! Constrained shortest paths (the report's 2.1 and 3.2.2), and why there is none.

use super::Ledger;
use super::metric::Metric;
use super::paths::{Path, Terrain};
use crate::control::{Kind, Parameter, Values};
use crate::error::Result;
use crate::format::values;
use crate::graph::Search;
use crate::model::{ArcId, Cost, Demand, Lsp, Names, Network, Priority, Rate, RouterId, suits};
use crate::text::{keywords, some_of};

pub const TIE: Parameter = Parameter::choice(
    "tie",
    Tie::WORDS,
    "Of equally good paths: the one with most room, the one of fewest hops, or any.",
);
pub const AFFINITIES: [Parameter; 2] = [
    Parameter::new("affinity", Kind::Text, "", "Use only links that have one of these bits, as 0x5."),
    Parameter::new("exclude-affinity", Kind::Text, "", "Use no link that has one of these bits."),
];

/// What one LSP asks for.
#[derive(Debug, Clone, Copy)]
pub struct Need<'a> {
    pub ends: [RouterId; 2],
    pub bandwidth: f64,
    pub affinity: u32,
    pub priority: Priority,
    /// The routers of the path that the user chose, or none.
    pub path: &'a [RouterId],
}

impl<'a> Need<'a> {
    pub fn of(demand: &'a Demand) -> Self {
        let Demand { rate, affinity, priority, ref path, .. } = *demand;
        Self { ends: demand.ends(), bandwidth: rate, affinity, priority, path }
    }

    /// What a kept LSP asks for when it has to move.
    pub fn of_lsp(network: &Network, lsp: &Lsp, rider: Option<&Demand>) -> Self {
        let affinity = rider.map_or(0, |demand| demand.affinity);
        Self { ends: network.ends_of(lsp), bandwidth: lsp.bandwidth, affinity, priority: lsp.priority, path: &[] }
    }

    /// Asks for one kbit/s.
    pub fn with_any_room(self) -> Self {
        Self { bandwidth: 1e-3, ..self }
    }

    fn is_on_path(&self, network: &Network, arc: ArcId) -> bool {
        self.path.is_empty() || self.path.windows(2).any(|hop| hop == [network.tail(arc), network.head(arc)])
    }
}

keywords! {
    /// Which of the equally good paths to take.
    pub enum Tie {
        Widest = "widest",
        Shortest = "shortest",
        First = "first",
    }
}

/// What every path of a run must meet.
#[derive(Debug, Clone)]
pub struct Request {
    metric: Metric,
    tie: Tie,
    /// A link must have one of these bits, unless there are none, and must have none of those.
    affinity: u32,
    excluded_affinity: u32,
    /// The path must use one of these, unless there are none, and none of those.
    via: Vec<ArcId>,
    avoided: Vec<ArcId>,
}

impl Request {
    /// From those of CSPF's parameters that `values` has. A link named `A,B` is meant in both directions, and `A > B` in one.
    pub fn new(network: &Network, values: &Values) -> Result<Self> {
        let arcs = |text: &str| {
            let [a, b] = Names::of(network).pair(text)?;
            let ways = if text.contains('>') { 1 } else { 2 };
            Ok(network
                .require_arcs(a, b)?
                .into_iter()
                .flat_map(|arc| [arc, arc.reversed()].into_iter().take(ways))
                .collect())
        };
        Ok(Self {
            metric: values.optional("metric", str::parse)?.unwrap_or(Metric::Weight),
            tie: values.optional("tie", str::parse)?.unwrap_or(Tie::First),
            affinity: values.optional("affinity", values::mask)?.unwrap_or(0),
            excluded_affinity: values.optional("exclude-affinity", values::mask)?.unwrap_or(0),
            via: values.optional("via", arcs)?.unwrap_or_default(),
            avoided: values.optional("avoid", arcs)?.unwrap_or_default(),
        })
    }

    /// What a router does unless it is told otherwise.
    pub fn unconstrained() -> Self {
        Self {
            metric: Metric::Weight,
            tie: Tie::Widest,
            affinity: 0,
            excluded_affinity: 0,
            via: Vec::new(),
            avoided: Vec::new(),
        }
    }

    fn has_affinity(&self, network: &Network, need: &Need<'_>, arc: ArcId) -> bool {
        let bits = network.direction(arc).affinity;
        suits(self.affinity, bits) && suits(need.affinity, bits) && bits & self.excluded_affinity == 0
    }

    /// Whether the constraints allow the arc, whatever room it has.
    pub fn allows(&self, network: &Network, need: &Need<'_>, arc: ArcId) -> bool {
        self.has_affinity(network, need, arc) && need.is_on_path(network, arc) && !self.avoided.contains(&arc)
    }

    /// The links that are allowed and have room, by their lengths.
    pub fn terrain<'a>(
        &'a self,
        ledger: &'a Ledger<'_>,
        need: &'a Need<'_>,
    ) -> Terrain<'a, impl Fn(ArcId) -> Option<Cost>> {
        let network = ledger.network;
        let widest = if matches!(self.metric, Metric::Reserved | Metric::Free) {
            ledger.capacities.iter().copied().fold(1e-6, f64::max)
        } else {
            1.0
        };
        let is_open = move |arc: ArcId| ledger.fits(arc, need.bandwidth) && self.allows(network, need, arc);
        let length = move |arc| is_open(arc).then(|| self.metric.length(ledger, arc, widest));
        Terrain { network, graph: &ledger.graph, length }
    }

    pub fn has_required_link(&self) -> bool {
        !self.via.is_empty()
    }

    /// The path that the tie rule picks.
    pub fn best(&self, ledger: &Ledger<'_>, search: &mut Search, need: &Need<'_>) -> Option<Path> {
        self.search(ledger, search, need, 1).0.pop()
    }

    /// Up to `most` equally good paths, with the one that the tie rule picks first. Or why there is none.
    pub fn paths(
        &self,
        ledger: &Ledger<'_>,
        search: &mut Search,
        need: &Need<'_>,
        most: usize,
    ) -> Result<Vec<Path>, String> {
        match self.search(ledger, search, need, most) {
            (paths, _) if !paths.is_empty() => Ok(paths),
            (_, false) => Err("the search for a simple path through the required link gave up".to_owned()),
            (_, true) => Err(self.obstacle(ledger, search, need)),
        }
    }

    /// The equally good paths for a user to choose among. One that `may_get_less` takes any room, if it finds too little.
    pub fn offered(
        &self,
        ledger: &Ledger<'_>,
        search: &mut Search,
        need: &Need<'_>,
        may_get_less: bool,
    ) -> Result<Vec<Path>, String> {
        const MOST: usize = 50;
        let open = Need { path: &[], ..*need };
        match self.paths(ledger, search, &open, MOST) {
            Err(_) if may_get_less => self.paths(ledger, search, &open.with_any_room(), MOST),
            found => found,
        }
    }

    /// Also whether the search was complete.
    fn search(&self, ledger: &Ledger<'_>, search: &mut Search, need: &Need<'_>, most: usize) -> (Vec<Path>, bool) {
        let (network, ends, terrain) = (ledger.network, need.ends, self.terrain(ledger, need));
        let mut complete = true;
        let mut paths = if self.via.is_empty() {
            let listed = terrain.all_shortest(search, ends, most);
            // With more ties than are listed, the best of them may not be in the list.
            let best =
                (listed.len() == most).then(|| self.best_tie(ledger, search, &terrain.length, ends[1])).flatten();
            best.into_iter().chain(listed).collect()
        } else {
            let usable = self
                .via
                .iter()
                .filter(|&&arc| ledger.graph.edges(network.tail(arc)).iter().any(|edge| edge.arc == arc));
            let through = usable
                .map(|&arc| terrain.all_through(search, ends, arc, most.max(64)))
                .inspect(|found| complete &= found.1);
            let mut all: Vec<Path> = through.flat_map(|found| found.0).collect();
            let least = all.iter().map(|path| terrain.cost(path)).min();
            all.retain(|path| Some(terrain.cost(path)) == least);
            all
        };
        match self.tie {
            Tie::Widest => paths.sort_by(|a, b| ledger.narrowest(b).total_cmp(&ledger.narrowest(a))),
            Tie::Shortest => paths.sort_by_key(Vec::len),
            Tie::First => {}
        }
        let mut seen = std::collections::BTreeSet::new();
        paths.retain(|path| seen.len() < most && seen.insert(path.clone()));
        (paths, complete)
    }

    /// The widest or the fewest hops among all the shortest paths of the search that has just reached `to`.
    fn best_tie(
        &self,
        ledger: &Ledger<'_>,
        search: &Search,
        length: &impl Fn(ArcId) -> Option<Cost>,
        to: RouterId,
    ) -> Option<Path> {
        if self.tie == Tie::First {
            return None;
        }
        // For each router: the merit of its best shortest path, and that path's last arc.
        let mut best: Vec<(f64, Option<ArcId>)> = vec![(f64::NEG_INFINITY, None); ledger.graph.len()];
        best[search.order[0]].0 = if self.tie == Tie::Widest { f64::INFINITY } else { 0.0 };
        for &router in &search.order {
            for edge in
                ledger.graph.edges(router).iter().filter(|edge| search.distance[edge.to] > search.distance[router])
            {
                let merit = if self.tie == Tie::Widest {
                    best[router].0.min(ledger.free(edge.arc))
                } else {
                    best[router].0 - 1.0
                };
                if merit > best[edge.to].0
                    && length(edge.arc)
                        .is_some_and(|length| search.distance[router] + length == search.distance[edge.to])
                {
                    best[edge.to] = (merit, Some(edge.arc));
                }
            }
        }
        let mut path: Path = std::iter::successors(best[to].1, |&arc| best[ledger.network.tail(arc)].1).collect();
        path.reverse();
        Some(path)
    }

    /// Finds what stops a demand, by applying the constraints one after another.
    fn obstacle(&self, ledger: &Ledger<'_>, search: &mut Search, need: &Need<'_>) -> String {
        let (network, Need { ends: [from, to], bandwidth, .. }) = (ledger.network, *need);
        let tests: [(&dyn Fn(ArcId) -> bool, &str); 5] = [
            (&|_| true, super::NO_PATH),
            (&|arc| need.is_on_path(network, arc), "its chosen path lacks a link that works"),
            (&|arc| !self.avoided.contains(&arc), "every path uses the link to avoid"),
            (&|arc| self.has_affinity(network, need, arc), super::NO_AFFINITY),
            (&|arc| ledger.fits(arc, bandwidth), ""),
        ];
        let mut reaches = |applied: usize, source: RouterId, forward: bool| {
            let passes =
                |arc: ArcId| tests[..applied].iter().all(|test| test.0(if forward { arc } else { arc.reversed() }));
            search.run(&ledger.graph, source, None, |edge| passes(edge.arc).then_some(Cost::ONE));
            search.distance.iter().map(|cost| cost.is_reachable()).collect::<Vec<bool>>()
        };
        let near = reaches(tests.len(), from, true);
        if near[to] {
            let blocked = self.via.iter().all(|&arc| tests.iter().any(|test| !test.0(arc)));
            return if blocked {
                "the required link is full, or is ruled out itself"
            } else {
                "no simple path that fits goes through the required link"
            }
            .to_owned();
        }
        if let Some(applied) = (1..tests.len()).find(|&applied| !reaches(applied, from, true)[to]) {
            return tests[applied - 1].1.to_owned();
        }
        // Of the full links round the source's side and round the destination's, the fewer say more.
        let cut = |side: &[bool], forward: bool| -> Vec<ArcId> {
            let leaving = ledger
                .graph
                .nodes()
                .filter(|&router| side[router])
                .flat_map(|router| ledger.graph.edges(router))
                .filter(|edge| !side[edge.to]);
            leaving
                .map(|edge| if forward { edge.arc } else { edge.arc.reversed() })
                .filter(|&arc| tests[..tests.len() - 1].iter().all(|test| test.0(arc)))
                .collect()
        };
        let full = std::cmp::min_by_key(cut(&near, true), cut(&reaches(tests.len(), to, false), false), Vec::len);
        format!(
            "no room for {}: {}",
            Rate(bandwidth),
            some_of(
                full.iter().map(|&arc| format!("{} has {} free", network.arc_name(arc), Rate(ledger.free(arc)))),
                3
            )
        )
    }
}
