//! Constrained shortest path first (the report's 2.1 and 3.2.2): demands are placed one at a time.

use super::in_turn::{ORDER, place_each};
use super::metric::Metric;
use super::paths::{Path, Terrain};
use super::{Control, Demand, Engineer, Ledger, Parameter, Result, Routing, Values};
use crate::control::Kind;
use crate::format::values;
use crate::graph::Search;
use crate::model::{ArcId, Cost, Names, Network, Rate, RouterId};
use crate::text::{keywords, some_of};

keywords! {
    /// Which of the equally good paths to take.
    pub enum Tie {
        Widest = "widest",
        Shortest = "shortest",
        First = "first",
    }
}

/// What a path must meet, apart from its bandwidth.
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
    /// A link named `A,B` is meant in both directions, and `A > B` in one.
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
            metric: values.get("metric")?,
            tie: values.get("tie")?,
            affinity: values.optional("affinity", values::mask)?.unwrap_or(0),
            excluded_affinity: values.optional("exclude-affinity", values::mask)?.unwrap_or(0),
            via: values.optional("via", arcs)?.unwrap_or_default(),
            avoided: values.optional("avoid", arcs)?.unwrap_or_default(),
        })
    }

    pub fn unconstrained() -> Self {
        Self {
            metric: Metric::Weight,
            tie: Tie::First,
            affinity: 0,
            excluded_affinity: 0,
            via: Vec::new(),
            avoided: Vec::new(),
        }
    }

    fn has_affinity(&self, network: &Network, arc: ArcId) -> bool {
        let bits = network.direction(arc).affinity;
        (self.affinity == 0 || bits & self.affinity != 0) && bits & self.excluded_affinity == 0
    }

    /// Up to `most` equally good paths, with the one that the tie rule picks first. Or why there is none.
    pub fn paths(
        &self,
        ledger: &Ledger<'_>,
        search: &mut Search,
        ends: [RouterId; 2],
        bandwidth: f64,
        most: usize,
    ) -> Result<Vec<Path>, String> {
        let network = ledger.network;
        let widest = if matches!(self.metric, Metric::Reserved | Metric::Free) {
            ledger.capacities.iter().copied().fold(1e-6, f64::max)
        } else {
            1.0
        };
        let is_open =
            |arc: ArcId| ledger.fits(arc, bandwidth) && self.has_affinity(network, arc) && !self.avoided.contains(&arc);
        let terrain = Terrain {
            network,
            graph: &ledger.graph,
            length: |arc| is_open(arc).then(|| self.metric.length(ledger, arc, widest)),
        };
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
        match (paths.is_empty(), complete) {
            (false, _) => Ok(paths),
            (true, false) => Err("the search for a simple path through the required link gave up".to_owned()),
            (true, true) => Err(self.obstacle(ledger, search, ends, bandwidth)),
        }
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
    fn obstacle(&self, ledger: &Ledger<'_>, search: &mut Search, [from, to]: [RouterId; 2], bandwidth: f64) -> String {
        let network = ledger.network;
        let tests: [(&dyn Fn(ArcId) -> bool, &str); 4] = [
            (&|_| true, super::NO_PATH),
            (&|arc| !self.avoided.contains(&arc), "every path uses the link to avoid"),
            (&|arc| self.has_affinity(network, arc), "no path has the affinity"),
            (&|arc| ledger.fits(arc, bandwidth), ""),
        ];
        let mut reaches = |applied: usize, source: RouterId, forward: bool| {
            let passes =
                |arc: ArcId| tests[..applied].iter().all(|test| test.0(if forward { arc } else { arc.reversed() }));
            search.run(&ledger.graph, source, None, |edge| passes(edge.arc).then_some(Cost::ONE));
            search.distance.iter().map(|cost| cost.is_reachable()).collect::<Vec<bool>>()
        };
        let near = reaches(4, from, true);
        if near[to] {
            let blocked = self.via.iter().all(|&arc| tests.iter().any(|test| !test.0(arc)));
            return if blocked {
                "the required link is full, or is ruled out itself"
            } else {
                "no simple path that fits goes through the required link"
            }
            .to_owned();
        }
        if let Some(applied) = (1..4).find(|&applied| !reaches(applied, from, true)[to]) {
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
                .filter(|&arc| tests[..3].iter().all(|test| test.0(arc)))
                .collect()
        };
        let full = std::cmp::min_by_key(cut(&near, true), cut(&reaches(4, to, false), false), Vec::len);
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

pub struct Cspf;

impl Engineer for Cspf {
    fn name(&self) -> &'static str {
        "cspf"
    }

    fn summary(&self) -> &'static str {
        "Gives each demand in turn the shortest path that has room and meets the constraints."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::choice(
                "metric",
                Metric::WORDS,
                "What a path's length adds up. 1/reserved packs used links; 1/free seeks empty ones.",
            ),
            Parameter::choice(
                "tie",
                Tie::WORDS,
                "Of equally good paths: the one with most room, the one of fewest hops, or any.",
            ),
            Parameter::new("affinity", Kind::Text, "", "Use only links that have one of these bits, as 0x5."),
            Parameter::new("exclude-affinity", Kind::Text, "", "Use no link that has one of these bits."),
            Parameter::new("via", Kind::Link, "", "A link that must be used: A,B for either direction, A>B for one."),
            Parameter::new("avoid", Kind::Link, "", "A link that must not be used."),
            ORDER,
        ]
    }

    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], values: &Values, control: &Control) -> Result<Routing> {
        let (request, mut search) = (Request::new(ledger.network, values)?, Search::default());
        place_each(ledger, demands, values, control, |ledger, demand| {
            Ok(request.paths(ledger, &mut search, [demand.from, demand.to], demand.rate, 1)?.remove(0))
        })
    }
}
