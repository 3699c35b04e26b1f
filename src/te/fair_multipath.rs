//! Max-min fairness over several paths, by a linear program for each level.
//!
//! An interior point gives a price to every demand that cannot rise, so one program finds them all, where the report
//! solves one for each demand.

use super::claim::{Claim, overbooked};
use super::{Control, Demand, Flow, Ledger, Result};
use crate::error::Error;
use crate::graph::lp::{Method, Optimum, Program, Sense};
use crate::model::ArcId;

/// A settled rate is held this much below what was found, so that rounding cannot make the next program infeasible.
const GIVE: f64 = 1e-7;
/// Rounding adds up from level to level. Each time that the solver stalls the give grows, up to this.
const MOST_GIVE: f64 = 1e-4;

/// A demand's traffic on one of its paths: `unit` times the variable.
#[derive(Clone, Copy)]
struct Part {
    path: usize,
    variable: usize,
    unit: f64,
}

/// The paths' variables and the links' rows. Each has a unit of its own, so that a 64k link counts beside a 400G one.
struct Model {
    program: Program,
    /// By demand.
    parts: Vec<Vec<Part>>,
    links: Vec<(ArcId, usize)>,
}

impl Model {
    /// No demand has use for more than its entry in `needs`. With `stretch`, links may be overfilled by that variable.
    fn new(ledger: &Ledger<'_>, claims: &[Claim], needs: &[f64], price_per_hop: f64, stretch: bool) -> Self {
        let mut program = Program::default();
        let stretch = stretch.then(|| program.variable(1.0));
        let mut on_arc = vec![Vec::new(); ledger.capacities.len()];
        let mut parts = vec![Vec::new(); claims.len()];
        for ((claim, &need), parts) in claims.iter().zip(needs).zip(&mut parts) {
            for (path, arcs) in claim.paths.iter().enumerate() {
                let unit = if stretch.is_some() { need } else { need.min(ledger.narrowest(arcs)) };
                if unit > 0.0 {
                    let variable = program.variable(price_per_hop * unit * arcs.len() as f64);
                    for &arc in arcs {
                        on_arc[arc].push((variable, unit));
                    }
                    parts.push(Part { path, variable, unit });
                }
            }
        }
        let row = |(arc, terms): (ArcId, Vec<(usize, f64)>)| {
            let size = terms.iter().map(|term| term.1).fold(ledger.free(arc), f64::max);
            let scaled = terms.into_iter().map(|(variable, unit)| (variable, unit / size));
            let extra = stretch.map(|stretch| (stretch, -1.0));
            (arc, program.require(scaled.chain(extra), Sense::AtMost, ledger.free(arc) / size))
        };
        let links = ledger.network.arcs().zip(on_arc).filter(|pair| !pair.1.is_empty()).map(row).collect();
        Self { program, parts, links }
    }

    /// The terms of a demand's rate, in multiples of `size`.
    fn rate(&self, demand: usize, size: f64) -> Vec<(usize, f64)> {
        self.parts[demand].iter().map(|part| (part.variable, part.unit / size)).collect()
    }

    fn at_least(&mut self, demand: usize, rate: f64) {
        if rate > 0.0 {
            self.program.require(self.rate(demand, rate), Sense::AtLeast, 1.0);
        }
    }
}

fn imprecise() -> Error {
    Error::system("the solver lost too much precision").hint("the capacities or the weights may span too wide a range")
}

fn solved(program: Program, method: Method, control: &Control) -> Result<Optimum> {
    program.solve(method, control)?.ok_or_else(imprecise)
}

fn check_lower_bounds(ledger: &Ledger<'_>, demands: &[Demand], claims: &[Claim], control: &Control) -> Result<()> {
    let needs: Vec<f64> = claims.iter().map(|claim| claim.least).collect();
    let mut model = Model::new(ledger, claims, &needs, 0.0, true);
    for (at, &least) in needs.iter().enumerate() {
        model.at_least(at, least);
    }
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
        let is_rising = |at: usize| self.rates[at].is_none() && self.claims[at].weight * assumed < self.claims[at].most;
        let floor = |at: usize| {
            let claim = &self.claims[at];
            self.rates[at].unwrap_or(if is_rising(at) { claim.least } else { claim.most })
        };
        // The level cannot pass what any one demand would get alone, so that is its unit.
        let alone =
            |claim: &Claim| claim.paths.iter().map(|path| self.ledger.narrowest(path)).sum::<f64>() / claim.weight;
        let rising = (0..self.claims.len()).filter(|&at| is_rising(at));
        let top = rising.clone().map(|at| alone(&self.claims[at])).fold(f64::INFINITY, f64::min);
        let need = |at: usize| if is_rising(at) { floor(at).max(self.claims[at].weight * top) } else { floor(at) };
        let needs: Vec<f64> = (0..self.claims.len()).map(need).collect();
        let mut model = Model::new(self.ledger, self.claims, &needs, 0.0, false);
        let level = model.program.variable(if top.is_finite() { -1.0 } else { 1.0 });
        (0..self.claims.len()).for_each(|at| model.at_least(at, floor(at) * (1.0 - self.give)));
        let row = |at: usize| {
            let rate = model.rate(at, self.claims[at].weight * top);
            (at, model.program.require(rate.into_iter().chain([(level, -1.0)]), Sense::AtLeast, 0.0))
        };
        let rows: Vec<(usize, usize)> = rising.map(row).collect();
        let Some(optimum) =
            model.program.solve(Method::Interior, control).or_else(|_| control.check().and(Ok(None)))?
        else {
            return Ok(None);
        };
        let highest = rows.iter().map(|&(_, row)| optimum.duals[row]).fold(0.0, f64::max);
        let blocked =
            rows.iter().filter(|&&(_, row)| optimum.duals[row] >= highest * 1e-3).map(|&(at, _)| at).collect();
        Ok(Some((if top.is_finite() { optimum.values[level] * top } else { top }, blocked)))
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
    if claims.iter().any(|claim| claim.least > 0.0) {
        check_lower_bounds(ledger, demands, claims, control)?;
    }
    let mut levels = Levels {
        ledger,
        claims,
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
    let mean_rate = rates.iter().sum::<f64>().max(f64::MIN_POSITIVE) / rates.len().max(1) as f64;
    let mut model = Model::new(ledger, claims, &rates, 1.0 / mean_rate, false);
    for (at, rate) in rates.iter().enumerate() {
        model.at_least(at, rate * (1.0 - 10.0 * levels.give));
    }
    let optimum = solved(model.program, Method::Simplex, control)?;
    let mut flows = Vec::new();
    for (demand, claim) in claims.iter().enumerate() {
        let parts = || {
            let amounts = model.parts[demand].iter().map(|part| (optimum.values[part.variable] * part.unit, part));
            amounts.filter(|(amount, part)| *amount > part.unit * 1e-4)
        };
        let total: f64 = parts().map(|(amount, _)| amount).sum();
        flows.extend(
            parts().map(|(amount, part)| {
                Flow::new(demand, amount / total * rates[demand], claim.paths[part.path].clone())
            }),
        );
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
