//! Max-min fairness over several paths, by a linear program for each level.
//!
//! An interior point gives a price to every demand that cannot rise, so one program finds them all, where the report
//! solves one for each demand.

use super::fair::{Claim, overbooked};
use super::{Control, Demand, Flow, Ledger, Result};
use crate::error::Error;
use crate::graph::lp::{Method, Optimum, Program, Sense};
use crate::model::ArcId;

/// A settled rate is held this much below what was found, so that rounding cannot make the next program infeasible.
const GIVE: f64 = 1e-7;
/// Rounding adds up from level to level. Each time that the solver stalls the give grows, up to this.
const MOST_GIVE: f64 = 1e-4;

/// The paths' variables and the links' rows. Rates are divided by `unit`.
struct Model {
    program: Program,
    flows: Vec<Vec<(usize, f64)>>,
    links: Vec<(ArcId, usize)>,
}

impl Model {
    /// With `stretch`, links may be overfilled by that variable's share.
    fn new(ledger: &Ledger<'_>, claims: &[Claim], unit: f64, price_per_hop: f64, stretch: bool) -> Self {
        let mut program = Program::default();
        let stretch = stretch.then(|| program.variable(1.0));
        let mut on_arc = vec![Vec::new(); ledger.capacities.len()];
        let mut variable = |path: &Vec<ArcId>| {
            let flow = program.variable(price_per_hop * path.len() as f64);
            for &arc in path {
                on_arc[arc].push((flow, 1.0));
            }
            (flow, 1.0)
        };
        let flows = claims.iter().map(|claim| claim.paths.iter().map(&mut variable).collect()).collect();
        let row = |(arc, terms): (ArcId, Vec<(usize, f64)>)| {
            let extra = stretch.map(|stretch| (stretch, -ledger.capacities[arc].max(1e-6) / unit));
            (arc, program.require(terms.into_iter().chain(extra), Sense::AtMost, ledger.free(arc) / unit))
        };
        let links = ledger.network.arcs().zip(on_arc).filter(|pair| !pair.1.is_empty()).map(row).collect();
        Self { program, flows, links }
    }

    fn at_least(&mut self, demand: usize, rate: f64) -> usize {
        self.program.require(self.flows[demand].iter().copied(), Sense::AtLeast, rate)
    }
}

fn imprecise() -> Error {
    Error::system("the solver lost too much precision").hint("the capacities or the weights may span too wide a range")
}

fn solved(program: Program, method: Method, control: &Control) -> Result<Optimum> {
    program.solve(method, control)?.ok_or_else(imprecise)
}

fn check_lower_bounds(
    ledger: &Ledger<'_>,
    demands: &[Demand],
    claims: &[Claim],
    unit: f64,
    control: &Control,
) -> Result<()> {
    let mut model = Model::new(ledger, claims, unit, 0.0, true);
    (0..claims.len())
        .filter(|&at| claims[at].least > 0.0)
        .for_each(|at| _ = model.at_least(at, claims[at].least / unit));
    let optimum = solved(model.program, Method::Interior, control)?;
    let tightest = model.links.iter().max_by(|a, b| optimum.duals[a.1].total_cmp(&optimum.duals[b.1]));
    tightest
        .filter(|_| optimum.values[0] > GIVE)
        .map_or(Ok(()), |&(arc, _)| Err(overbooked(ledger, demands, claims, arc)))
}

/// Raises the level of the demands that have no rate yet, and settles those that can rise no more.
struct Levels<'a> {
    ledger: &'a Ledger<'a>,
    claims: &'a [Claim],
    unit: f64,
    rates: Vec<Option<f64>>,
    level: f64,
    give: f64,
}

impl Levels<'_> {
    fn open(&self) -> Vec<usize> {
        (0..self.claims.len()).filter(|&at| self.rates[at].is_none()).collect()
    }

    /// The highest level that fits, if the demands whose upper bound `assumed` reaches are held at that bound.
    /// With it come the demands that block it. `None` if even those bounds do not fit, or the solver stalls.
    fn solve(&self, assumed: f64, control: &Control) -> Result<Option<(f64, Vec<usize>)>> {
        let mut model = Model::new(self.ledger, self.claims, self.unit, 0.0, false);
        let is_rising = |at: usize| self.rates[at].is_none() && self.claims[at].weight * assumed < self.claims[at].most;
        let heaviest =
            (0..self.claims.len()).filter(|&at| is_rising(at)).map(|at| self.claims[at].weight).fold(0.0, f64::max);
        let level = model.program.variable(if heaviest > 0.0 { -1.0 } else { 1.0 });
        let mut rows = Vec::new();
        for (at, claim) in self.claims.iter().enumerate() {
            let floor = self.rates[at].unwrap_or(if is_rising(at) { claim.least } else { claim.most });
            if floor > 0.0 {
                model.at_least(at, floor / self.unit * (1.0 - self.give));
            }
            if is_rising(at) {
                rows.push((
                    at,
                    model.program.require(
                        model.flows[at].iter().copied().chain([(level, -claim.weight / heaviest)]),
                        Sense::AtLeast,
                        0.0,
                    ),
                ));
            }
        }
        let Some(optimum) =
            model.program.solve(Method::Interior, control).or_else(|_| control.check().and(Ok(None)))?
        else {
            return Ok(None);
        };
        let highest = rows.iter().map(|&(_, row)| optimum.duals[row]).fold(0.0, f64::max);
        let blocked =
            rows.iter().filter(|&&(_, row)| optimum.duals[row] >= highest * 1e-3).map(|&(at, _)| at).collect();
        Ok(Some((if heaviest > 0.0 { optimum.values[level] * self.unit / heaviest } else { f64::INFINITY }, blocked)))
    }

    fn raise(&mut self, control: &Control) -> Result<()> {
        let Some((mut level, blocked)) = self.solve(self.level, control)? else {
            self.give *= 3.0;
            return if self.give > MOST_GIVE { Err(imprecise()) } else { Ok(()) };
        };
        let mut ceilings: Vec<f64> =
            self.open().into_iter().map(|at| self.claims[at].most / self.claims[at].weight).collect();
        ceilings.sort_by(f64::total_cmp);
        if ceilings[0] > level {
            for at in blocked {
                self.rates[at] = Some(self.claims[at].at(level));
            }
        } else {
            // Demands that reach their bounds leave room for the rest. Leap ahead while the bounds passed still fit.
            let mut leap = 1;
            while let Some(&target) = ceilings.get(ceilings.partition_point(|&ceiling| ceiling <= level) + leap - 1) {
                let Some((reached, _)) = self.solve(target, control)?.filter(|found| found.0 >= target) else { break };
                (level, leap) = (reached, leap * 2);
            }
        }
        self.level = self.level.max(level);
        self.open()
            .into_iter()
            .filter(|&at| self.claims[at].weight * level >= self.claims[at].most * (1.0 - GIVE))
            .for_each(|at| self.rates[at] = Some(self.claims[at].most));
        Ok(())
    }
}

pub fn allocate(ledger: &Ledger<'_>, demands: &[Demand], claims: &[Claim], control: &Control) -> Result<Vec<Flow>> {
    let is_stuck = |claim: &Claim| claim.most == 0.0 || claim.paths.iter().all(|path| ledger.narrowest(path) == 0.0);
    // A typical demand's share is near 1 in these units.
    let unit =
        ledger.capacities.iter().sum::<f64>().max(1e-6) / claims.len().max(ledger.capacities.len()).max(1) as f64;
    if claims.iter().any(|claim| claim.least > 0.0) {
        check_lower_bounds(ledger, demands, claims, unit, control)?;
    }
    let mut levels = Levels {
        ledger,
        claims,
        unit,
        rates: claims.iter().map(|claim| is_stuck(claim).then_some(0.0)).collect(),
        level: 0.0,
        give: GIVE,
    };
    control.begin("raising the level", claims.len());
    while !levels.open().is_empty() {
        levels.raise(control)?;
        control.set_progress((claims.len() - levels.open().len()) as u64, claims.len() as u64);
    }
    // The same rates on the fewest hops. A vertex splits few demands.
    let rates: Vec<f64> = levels.rates.into_iter().flatten().collect();
    let mut model = Model::new(ledger, claims, unit, 1.0, false);
    (0..claims.len())
        .filter(|&at| rates[at] > 0.0)
        .for_each(|at| _ = model.at_least(at, rates[at] / unit * (1.0 - 10.0 * levels.give)));
    let optimum = solved(model.program, Method::Simplex, control)?;
    let mut flows = Vec::new();
    for (demand, claim) in claims.iter().enumerate() {
        let parts = || {
            model.flows[demand]
                .iter()
                .map(|&(flow, _)| optimum.values[flow])
                .zip(&claim.paths)
                .filter(|part| part.0 * unit > rates[demand] * 1e-4)
        };
        let total: f64 = parts().map(|part| part.0).sum();
        flows.extend(parts().map(|(part, path)| Flow {
            demand,
            bandwidth: part / total * rates[demand],
            path: path.clone(),
        }));
    }
    // What rounding adds is taken off again, so that no link is ever over-reserved.
    let mut loads = vec![0.0; ledger.capacities.len()];
    for flow in &flows {
        flow.path.iter().for_each(|&arc| loads[arc] += flow.bandwidth);
    }
    for flow in &mut flows {
        flow.bandwidth *= flow.path.iter().map(|&arc| ledger.free(arc) / loads[arc]).fold(1.0, f64::min);
    }
    Ok(flows)
}
