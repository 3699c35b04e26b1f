//! Max-min fair allocations (the report's 2.3). On fixed paths, all demands grow together until their links fill.

use super::claim::{Claim, overbooked};
use super::metric::Metric;
use super::paths::Path;
use super::request::{AFFINITIES, TIE};
use super::{
    Control, Demand, Engineer, Flow, Ledger, Need, Parameter, Request, Result, Routing, Share, Traffic, Values,
    fair_multipath,
};
use crate::error::bad;
use crate::graph::Search;
use crate::model::ArcId;
use crate::text::count;

pub struct Fair {
    pub multipath: bool,
    pub bounded: bool,
}

impl Engineer for Fair {
    fn name(&self) -> &'static str {
        ["fair", "fair-bounded", "fair-multipath", "fair-multipath-bounded"]
            [2 * usize::from(self.multipath) + usize::from(self.bounded)]
    }

    fn summary(&self) -> &'static str {
        match (self.multipath, self.bounded) {
            (false, false) => {
                "Shares all free capacity max-min fairly, each demand on its shortest path with room, whatever it asked for."
            }
            (false, true) => {
                "The same by the demands' weights, between their lower bounds and their rates or upper bounds."
            }
            (true, false) => "Shares all free capacity max-min fairly, each demand split over its shortest paths.",
            (true, true) => "Max-min fair over several paths, by the demands' weights and between their bounds.",
        }
    }

    fn parameters(&self) -> Vec<Parameter> {
        let paths = self.multipath.then_some(
            Parameter::integer("paths", 1, 100, "4", "How many of its shortest paths a demand may use.").also("k"),
        );
        [Parameter::choice("metric", &Metric::WORDS[..2], "What makes a path short."), TIE]
            .into_iter()
            .chain(paths)
            .chain(AFFINITIES)
            .collect()
    }

    fn makes_lsps(&self) -> bool {
        true
    }

    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing> {
        let (ledger, demands, request) = (traffic.ledger(), &traffic.demands, Request::new(traffic.network, values)?);
        let (most_paths, mut search) = (if self.multipath { values.get("paths")? } else { 1 }, Search::default());
        let mut rejected = Vec::new();
        let claim = |(at, demand): (usize, &Demand)| {
            control.check()?;
            let paths = match candidates(ledger, &request, &mut search, demand, most_paths) {
                Err(reason) if self.bounded && demand.least > 0.0 => {
                    return Err(bad!("demand {} has a lower bound, but {reason}", demand.name(ledger.network)));
                }
                Err(reason) => {
                    rejected.push((at, reason));
                    Vec::new()
                }
                Ok(paths) => paths,
            };
            let (weight, least, most) = if self.bounded {
                (demand.weight, demand.least, demand.upper_bound())
            } else {
                (1.0, 0.0, f64::INFINITY)
            };
            Ok(Claim { paths, weight, least, most })
        };
        let claims = demands.iter().enumerate().map(claim).collect::<Result<Vec<_>>>()?;
        let flows = if self.multipath {
            fair_multipath::allocate(ledger, demands, &claims, control)?
        } else {
            fill(ledger, demands, &claims, control)?
        };
        let mut rates = vec![0.0; claims.len()];
        for flow in &flows {
            rates[flow.demand] += flow.bandwidth;
        }
        // What holds a demand back is what is reserved, whatever the kept LSPs carry.
        let mut reserved = ledger.clone();
        let flows: Vec<Flow> = flows.into_iter().filter(|flow| flow.bandwidth > 0.0).collect();
        for flow in &flows {
            reserved.reserve(&flow.path, flow.bandwidth);
        }
        let full = Routing { loads: reserved.reserved, capacities: reserved.capacities, flows, ..Routing::default() };
        let short = claims.iter().zip(&rates).filter(|&(claim, &rate)| could_get_more(&full, claim, rate)).count();
        let note = (short > 0).then(|| format!("the solver lost precision: {} could get more", count(short, "demand")));
        let (shares, notes) = (shares(&full, &claims, &rates), Vec::from_iter(note));
        Ok(Routing { rejected, shares, notes, ..traffic.with_flows(&traffic.kept.list, full.flows) })
    }
}

/// A demand's paths, by CSPF over what the kept LSPs leave (3.2.4): first the shortest with room for its whole rate, or
/// else with any room, and then the shortest others that have any.
fn candidates(
    ledger: &Ledger<'_>,
    request: &Request,
    search: &mut Search,
    demand: &Demand,
    most: usize,
) -> Result<Vec<Path>, String> {
    let any = Need::of(demand).with_any_room();
    let whole = Need { bandwidth: demand.rate.max(any.bandwidth), ..any };
    let mut paths = match request.best(ledger, search, &whole) {
        Some(path) => vec![path],
        None => request.paths(ledger, search, &any, 1)?,
    };
    if most > 1 {
        let mut others = request.terrain(ledger, &any).k_shortest(search, any.ends, most);
        others.retain(|path| *path != paths[0]);
        paths.extend(others.into_iter().take(most - 1));
    }
    Ok(paths)
}

/// Whether a demand is below its bound and has a path with room on every link, which no fair allocation leaves.
fn could_get_more(routing: &Routing, claim: &Claim, rate: f64) -> bool {
    let has_room =
        |&arc: &ArcId| routing.capacities[arc] - routing.loads[arc] > (routing.capacities[arc] * 2e-3).max(rate * 1e-2);
    rate < claim.most * 0.99 && claim.paths.iter().any(|path| path.iter().all(has_room))
}

/// A demand's bottleneck is the full link of its own on which the highest level is lowest.
fn shares(routing: &Routing, claims: &[Claim], rates: &[f64]) -> Vec<Share> {
    let mut highest = vec![0.0f64; routing.loads.len()];
    for flow in routing.flows.iter().filter(|flow| rates[flow.demand] > claims[flow.demand].least * (1.0 + 1e-6)) {
        flow.path
            .iter()
            .for_each(|&arc| highest[arc] = highest[arc].max(rates[flow.demand] / claims[flow.demand].weight));
    }
    let share = |(claim, &rate): (&Claim, &f64)| {
        let full = claim
            .paths
            .first()
            .into_iter()
            .flatten()
            .copied()
            .filter(|&arc| routing.loads[arc] >= routing.capacities[arc] * (1.0 - 1e-3));
        Share {
            rate,
            bottleneck: full
                .min_by(|&a, &b| highest[a].total_cmp(&highest[b]))
                .filter(|_| rate < claim.most * (1.0 - 1e-4)),
        }
    };
    claims.iter().zip(rates).map(share).collect()
}

/// The level at which `claims` take up `room`. Their sum is piecewise linear in the level.
fn filling_level<'a>(claims: impl Iterator<Item = &'a Claim> + Clone, room: f64) -> f64 {
    let mut bends: Vec<(f64, f64)> = claims
        .clone()
        .flat_map(|claim| [(claim.least / claim.weight, claim.weight), (claim.most / claim.weight, -claim.weight)])
        .collect();
    bends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut level, mut slope, mut used) = (0.0, 0.0, claims.map(|claim| claim.least).sum::<f64>());
    for (next, change) in bends {
        if slope > 1e-9 {
            if used + slope * (next - level) >= room {
                return level + (room - used).max(0.0) / slope;
            }
            used += slope * (next - level);
        }
        (level, slope) = (next, slope + change);
    }
    f64::INFINITY
}

fn fill(ledger: &Ledger<'_>, demands: &[Demand], claims: &[Claim], control: &Control) -> Result<Vec<Flow>> {
    let arcs = ledger.network.arcs();
    let mut growing: Vec<Vec<usize>> = vec![Vec::new(); arcs.len()];
    claims
        .iter()
        .enumerate()
        .for_each(|(at, claim)| claim.paths.iter().flatten().for_each(|&arc| growing[arc].push(at)));
    if let Some(arc) = arcs
        .clone()
        .find(|&arc| growing[arc].iter().map(|&at| claims[at].least).sum::<f64>() > ledger.free(arc) * (1.0 + 1e-12))
    {
        return Err(overbooked(ledger, demands, claims, arc));
    }
    let mut room: Vec<f64> = arcs.clone().map(|arc| ledger.free(arc)).collect();
    let mut rates: Vec<Option<f64>> = vec![None; claims.len()];
    // Each link's filling level only rises as others fill, so a stale one is a lower bound, and is renewed when it comes up.
    let mut levels: Vec<(f64, bool)> = vec![(0.0, false); arcs.len()];
    while let Some(arc) =
        arcs.clone().filter(|&arc| !growing[arc].is_empty()).min_by(|&a, &b| levels[a].0.total_cmp(&levels[b].0))
    {
        control.check()?;
        growing[arc].retain(|&at| rates[at].is_none());
        if !levels[arc].1 {
            levels[arc] = (filling_level(growing[arc].iter().map(|&at| &claims[at]), room[arc]), true);
            continue;
        }
        let level = levels[arc].0;
        for at in std::mem::take(&mut growing[arc]) {
            let rate = *rates[at].insert(claims[at].at(level));
            claims[at].paths[0]
                .iter()
                .for_each(|&crossed| (room[crossed], levels[crossed].1) = (room[crossed] - rate, false));
        }
    }
    Ok(rates
        .into_iter()
        .enumerate()
        .filter_map(|(demand, rate)| Some(Flow::new(demand, rate?, claims[demand].paths[0].clone())))
        .collect())
}
