//! Splitting demands over the ways open to them so that the busiest link is least used, with a proof of how near that is.
//!
//! A link's price grows exponentially with its use. Each round, every demand is offered its cheapest way, and moves
//! traffic from its dearer ways to its cheapest. At any prices, all traffic pays at least for its cheapest ways, and at
//! most the price of all capacity times the greatest utilisation. So the ratio of the two bounds that utilisation.

use super::{peak, utilisation};
use crate::control::Control;
use crate::model::ArcId;
use crate::text::percent;

/// The share of its traffic that each arc gets.
pub type Way = Vec<(ArcId, f64)>;

/// It is told a demand, the least that a unit of it can cost, and how to get a way that costs that.
pub type Visit<'a> = dyn FnMut(usize, f64, &dyn Fn() -> Way) + 'a;

pub trait Ways {
    /// Visits each demand once, at these prices by arc.
    fn cheapest(&mut self, prices: &[f64], visit: &mut Visit<'_>);
}

pub struct Balanced {
    /// The best that were found.
    pub loads: Vec<f64>,
    pub bound: f64,
}

/// Even an idle link costs this share of a busiest one's price, which keeps ways short.
const LEAST_HEAT: f64 = 1e-9;
/// It gives up when the gap has not shrunk by a twentieth in so many rounds.
const PATIENCE: usize = 60;

struct Balance<'a> {
    capacities: &'a [f64],
    loads: Vec<f64>,
    prices: Vec<f64>,
    /// By demand: its ways, and the traffic on each.
    parts: Vec<Vec<(Way, f64)>>,
    /// A link's price falls by `e` for each `1 / steepness` that its utilisation is below `top`.
    steepness: f64,
    top: f64,
    /// By arc, all zero between uses.
    difference: Vec<f64>,
    moving: Way,
}

fn cost(way: &Way, prices: &[f64]) -> f64 {
    way.iter().map(|&(arc, share)| share * prices[arc]).sum()
}

impl Balance<'_> {
    fn price(&self, arc: ArcId, load: f64) -> f64 {
        let exponent = self.steepness * (utilisation(load, self.capacities[arc]) - self.top);
        (exponent.clamp(-40.0, 200.0).exp() + LEAST_HEAT) / self.capacities[arc].max(1e-6)
    }

    fn set_prices(&mut self, sharpness: f64) {
        self.top = peak(&self.loads, self.capacities);
        self.steepness = sharpness / self.top;
        self.prices = ArcId::range(self.loads.len()).map(|arc| self.price(arc, self.loads[arc])).collect();
    }

    /// What the arcs that gain and those that lose would cost, once `amount` has moved.
    fn costs_after(&self, amount: f64) -> [f64; 2] {
        let mut costs = [0.0; 2];
        for &(arc, change) in &self.moving {
            costs[usize::from(change < 0.0)] += change.abs() * self.price(arc, self.loads[arc] + change * amount);
        }
        costs
    }

    /// How much of `most` to move for the two ways to cost about the same: a Newton step on the logarithms.
    fn step(&self, most: f64) -> f64 {
        let (mut costs, mut slopes) = ([0.0; 2], [0.0; 2]);
        for &(arc, change) in &self.moving {
            let (side, cost) = (usize::from(change < 0.0), change.abs() * self.prices[arc]);
            costs[side] += cost;
            slopes[side] += cost * change.abs() * self.steepness / self.capacities[arc].max(1e-6);
        }
        if costs[0] == 0.0 {
            return most;
        }
        let mut amount = ((costs[1] / costs[0]).ln() / (slopes[0] / costs[0] + slopes[1] / costs[1])).clamp(0.0, most);
        // A narrow link that is idle now hardly shows in the slope, so the step can be far too long.
        let tolerance = (costs[1] / costs[0]).powf(0.25).min(1.2);
        for _ in 0..60 {
            let [gaining, losing] = self.costs_after(amount);
            if gaining <= losing * tolerance {
                return amount;
            }
            amount /= 2.0;
        }
        0.0
    }

    fn shift(&mut self, demand: usize) {
        let mut parts = std::mem::take(&mut self.parts[demand]);
        let costs: smallvec::SmallVec<[f64; 8]> = parts.iter().map(|part| cost(&part.0, &self.prices)).collect();
        let best = (0..parts.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        for dear in (0..parts.len()).filter(|&at| costs[at] > costs[best] * (1.0 + 1e-4)) {
            let both = || parts[best].0.iter().copied().chain(parts[dear].0.iter().map(|&(arc, share)| (arc, -share)));
            both().for_each(|(arc, change)| self.difference[arc] += change);
            self.moving.clear();
            for (arc, _) in both() {
                let change = std::mem::take(&mut self.difference[arc]);
                self.moving.extend((change != 0.0).then_some((arc, change)));
            }
            let amount = self.step(parts[dear].1);
            if amount > 0.0 {
                parts[dear].1 -= amount;
                parts[best].1 += amount;
                for &(arc, change) in &self.moving {
                    self.loads[arc] += change * amount;
                    self.prices[arc] = self.price(arc, self.loads[arc]);
                }
            }
        }
        parts.retain(|part| part.1 > 0.0);
        self.parts[demand] = parts;
    }

    /// From the ways themselves, so that no rounding is left over from all the moves.
    fn recount(&mut self, background: &[f64]) {
        self.loads.copy_from_slice(background);
        for (way, amount) in self.parts.iter().flatten() {
            for &(arc, share) in way {
                self.loads[arc] += share * amount;
            }
        }
    }
}

/// Goes on until the loads are within `gap` of the bound, progress ends, or it is stopped. Every rate must be positive,
/// and every demand must have a way.
pub fn balance(
    ways: &mut dyn Ways,
    rates: &[f64],
    [background, capacities]: [&[f64]; 2],
    gap: f64,
    control: &Control,
) -> Balanced {
    let mut state = Balance {
        capacities,
        loads: background.to_vec(),
        prices: capacities.iter().map(|capacity| 1.0 / capacity.max(1e-6)).collect(),
        parts: vec![Vec::new(); rates.len()],
        steepness: 0.0,
        top: 0.0,
        difference: vec![0.0; capacities.len()],
        moving: Way::new(),
    };
    ways.cheapest(&state.prices, &mut |demand, _, way| state.parts[demand].push((way(), rates[demand])));
    state.recount(background);
    let mut best = Balanced { loads: state.loads.clone(), bound: peak(background, capacities) };
    let (mut sharpness, mut least_gap, mut idle_rounds) = (8.0, f64::INFINITY, 0);
    while !control.should_stop() && idle_rounds < PATIENCE {
        let reached = peak(&best.loads, capacities);
        if reached <= best.bound * (1.0 + gap) {
            break;
        }
        control.set_status(format!("busiest link at {}, and at least {}", percent(reached), percent(best.bound)));
        let open = 1.0 - best.bound / reached;
        (least_gap, idle_rounds) = if open < least_gap * 0.95 { (open, 0) } else { (least_gap, idle_rounds + 1) };
        state.set_prices(sharpness);
        let prices = state.prices.clone();
        let worth = |amounts: &[f64]| prices.iter().zip(amounts).map(|(price, amount)| price * amount).sum::<f64>();
        let all_capacity: f64 = prices.iter().zip(capacities).map(|(price, capacity)| price * capacity.max(1e-6)).sum();
        let (mean, mut paid) = (worth(&state.loads) / all_capacity, worth(background));
        ways.cheapest(&prices, &mut |demand, least, way| {
            paid += rates[demand] * least;
            if state.parts[demand].iter().all(|part| cost(&part.0, &prices) > least * (1.0 + 1e-4)) {
                state.parts[demand].push((way(), 0.0));
            }
            if state.parts[demand].len() > 1 {
                state.shift(demand);
            }
        });
        let split: Vec<usize> = (0..rates.len()).filter(|&demand| state.parts[demand].len() > 1).collect();
        split.iter().cycle().take(3 * split.len()).for_each(|&demand| state.shift(demand));
        state.recount(background);
        best.bound = best.bound.max(paid / all_capacity);
        if peak(&state.loads, capacities) < reached {
            best.loads.clone_from(&state.loads);
        }
        // Once the demands have settled at these prices, only sharper ones can close the gap.
        if mean - paid / all_capacity < state.top - mean {
            sharpness *= 1.4;
        }
    }
    best
}
