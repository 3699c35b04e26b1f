//! Choosing each demand's waypoints in turn, so as to cool the links, whose heat grows exponentially with their use.
//!
//! A demand pays a fee for leaving the IGP's paths. The fee starts high and falls, so the few demands that help most are
//! steered first. Noise in proportion to it lets later passes find other answers. A last kind of pass knows what
//! utilisation to reach, and counts only the traffic above that, which takes fewer demands.

use rand::RngExt;

use super::table::Steerable;
use crate::control::{Control, Rng};
use crate::model::{ArcId, RouterId};
use crate::te::{peak, utilisation};

pub type Waypoints = smallvec::SmallVec<[RouterId; 2]>;

/// The sweeps of one pass.
const SWEEPS: i32 = 24;

#[derive(Clone)]
pub struct Steering {
    /// Beside the demands.
    pub waypoints: Vec<Waypoints>,
    pub loads: Vec<f64>,
}

impl Steering {
    pub fn direct(demands: &[Steerable<'_>], background: &[f64]) -> Self {
        let mut steering = Self { waypoints: vec![Waypoints::new(); demands.len()], loads: background.to_vec() };
        for steerable in demands {
            add(&mut steering.loads, steerable, &[], 1.0);
        }
        steering
    }

    pub fn steered(&self) -> usize {
        self.waypoints.iter().filter(|waypoints| !waypoints.is_empty()).count()
    }

    /// Takes away each waypoint that no link needs in order to stay within `most`, from the smallest demands up.
    pub fn prune(&mut self, demands: &[Steerable<'_>], capacities: &[f64], most: f64) {
        let mut order: Vec<usize> = (0..demands.len()).filter(|&at| !self.waypoints[at].is_empty()).collect();
        order.sort_by(|&a, &b| demands[a].demand.rate.total_cmp(&demands[b].demand.rate));
        while order.iter().filter(|&&at| self.shorten(&demands[at], at, capacities, most)).count() > 0 {}
    }

    fn shorten(&mut self, steerable: &Steerable<'_>, at: usize, capacities: &[f64], most: f64) -> bool {
        let (Steerable { demand, table, .. }, own) = (steerable, self.waypoints[at].clone());
        let all = (own.len() > 1).then(Waypoints::new);
        for fewer in all.into_iter().chain((0..own.len()).map(|place| without(&own, place))) {
            if !is_whole(steerable, &fewer) {
                continue;
            }
            add(&mut self.loads, steerable, &own, -1.0);
            add(&mut self.loads, steerable, &fewer, 1.0);
            if table.through(demand, &fewer).all(|(arc, _)| utilisation(self.loads[arc], capacities[arc]) <= most) {
                self.waypoints[at] = fewer;
                return true;
            }
            add(&mut self.loads, steerable, &fewer, -1.0);
            add(&mut self.loads, steerable, &own, 1.0);
        }
        false
    }
}

fn add(loads: &mut [f64], Steerable { demand, table, .. }: &Steerable<'_>, waypoints: &[RouterId], sign: f64) {
    table.through(demand, waypoints).for_each(|(arc, share)| loads[arc] += sign * share * demand.rate);
}

fn without(waypoints: &Waypoints, place: usize) -> Waypoints {
    let mut fewer = waypoints.clone();
    fewer.remove(place);
    fewer
}

fn is_whole(Steerable { demand, table, .. }: &Steerable<'_>, waypoints: &[RouterId]) -> bool {
    let stops = || [&demand.from].into_iter().chain(waypoints).chain([&demand.to]);
    stops().zip(stops().skip(1)).all(|(&from, &to)| table.joins(from, to))
}

pub struct Search<'a> {
    demands: &'a [Steerable<'a>],
    capacities: &'a [f64],
    most_waypoints: usize,
    /// The largest first.
    order: Vec<usize>,
    pub now: Steering,
    /// These are by arc: its heat, how fast that grows with its load, and the product of the two.
    heat: Vec<f64>,
    growth: Vec<f64>,
    prices: Vec<f64>,
    /// The logarithm of the heat of an idle link.
    idle: f64,
    /// By arc, while only the traffic above a utilisation counts: what each Mbit/s of that costs.
    fines: Option<Vec<f64>>,
    /// By arc, all zero between uses.
    added: Vec<f64>,
    options: Vec<(f64, f64, Waypoints)>,
    /// The options that it has looked at.
    pub work: u64,
}

impl<'a> Search<'a> {
    pub fn new(demands: &'a [Steerable<'a>], capacities: &'a [f64], most_waypoints: usize, now: Steering) -> Self {
        let mut order: Vec<usize> = (0..demands.len()).collect();
        order.sort_by(|&a, &b| demands[b].demand.rate.total_cmp(&demands[a].demand.rate));
        let [heat, growth, prices, added] = [(); 4].map(|()| vec![0.0; capacities.len()]);
        Self {
            demands,
            capacities,
            most_waypoints,
            order,
            now,
            heat,
            growth,
            prices,
            idle: 0.0,
            fines: None,
            added,
            options: Vec::new(),
            work: 0,
        }
    }

    /// The heat of an arc with this load, and its price.
    fn heat_at(&self, arc: ArcId, load: f64) -> (f64, f64) {
        let (growth, exponent) = (self.growth[arc], self.idle + self.growth[arc] * load);
        let heat = exponent.clamp(-300.0, 300.0).exp();
        match &self.fines {
            None => (heat, heat * growth),
            // The excess, with its corner rounded off.
            Some(fines) => (fines[arc] * heat.ln_1p().max(exponent) / growth, fines[arc] * heat / (1.0 + heat)),
        }
    }

    fn warm(&mut self, arc: ArcId) {
        (self.heat[arc], self.prices[arc]) = self.heat_at(arc, self.now.loads[arc]);
    }

    /// A link's heat is 1 at the utilisation `top`, and falls by `e` for each `1 / sharpness` of that below it.
    fn set_scale(&mut self, top: f64, sharpness: f64) {
        self.idle = -sharpness;
        for arc in ArcId::range(self.capacities.len()) {
            self.growth[arc] = sharpness / top / self.capacities[arc].max(1e-6);
            self.warm(arc);
        }
    }

    fn sweep(&mut self, fee: f64, noise: f64, rng: &mut Rng, control: &Control) {
        for place in (0..self.order.len()).take_while(|place| place % 256 > 0 || !control.should_stop()) {
            self.respond(self.order[place], fee, noise, rng);
        }
    }

    fn carry(&mut self, at: usize, waypoints: &[RouterId], sign: f64) {
        let steerable = self.demands[at];
        add(&mut self.now.loads, &steerable, waypoints, sign);
        steerable.table.through(steerable.demand, waypoints).for_each(|(arc, _)| self.warm(arc));
    }

    /// The heat that the demand adds on this way.
    fn exact(&mut self, at: usize, waypoints: &[RouterId]) -> f64 {
        let Steerable { demand, table, .. } = self.demands[at];
        let way = table.through(demand, waypoints);
        way.clone().for_each(|(arc, share)| self.added[arc] += share * demand.rate);
        let mut sum = 0.0;
        for (arc, _) in way {
            let added = std::mem::take(&mut self.added[arc]);
            sum += self.heat_at(arc, self.now.loads[arc] + added).0 - self.heat[arc];
        }
        sum
    }

    /// Never more than [`Self::exact`], and much quicker.
    fn linear(&self, at: usize, waypoints: &[RouterId]) -> f64 {
        let Steerable { demand, table, .. } = self.demands[at];
        let (mut from, mut cost) = (demand.from, 0.0);
        for &to in waypoints.iter().chain([&demand.to]) {
            cost +=
                table.segment(from, to).iter().map(|&(arc, share)| self.prices[arc] * f64::from(share)).sum::<f64>();
            from = to;
        }
        cost * demand.rate
    }

    /// Tries the lists that differ from the demand's by one waypoint.
    fn respond(&mut self, at: usize, fee: f64, noise: f64, rng: &mut Rng) {
        let (steerable, own) = (self.demands[at], self.now.waypoints[at].clone());
        let fee_for = |waypoints: &Waypoints| {
            if waypoints.is_empty() { 0.0 } else { fee * (0.75 + 0.25 * waypoints.len() as f64) }
        };
        if own.is_empty() && self.linear(at, &own) <= fee {
            return;
        }
        self.carry(at, &own, -1.0);
        let (mut best, mut options) =
            ((self.exact(at, &own) + fee_for(&own), own.clone()), std::mem::take(&mut self.options));
        let shorter = (0..own.len()).map(|place| without(&own, place));
        for base in shorter.chain((own.len() < self.most_waypoints).then(|| own.clone())) {
            let is_new = |via: &RouterId| !steerable.demand.ends().contains(via) && !base.contains(via);
            let longer = (0..=base.len())
                .flat_map(|place| steerable.table.routers().filter(is_new).map(move |via| (place, via)));
            let inserted = longer
                .map(|(place, via)| [&base[..place], &[via], &base[place..]].into_iter().flatten().copied().collect());
            for option in inserted.chain([base.clone()]).filter(|option: &Waypoints| is_whole(&steerable, option)) {
                self.work += 1;
                let least = self.linear(at, &option) + fee_for(&option);
                if least - noise < best.0 {
                    let luck = if noise > 0.0 { noise * rng.random::<f64>().powi(8) } else { 0.0 };
                    options.push((least - luck, fee_for(&option) - luck, option));
                }
            }
        }
        options.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (least, extra, option) in options.drain(..) {
            if least >= best.0 {
                break;
            }
            let cost = self.exact(at, &option) + extra;
            if cost < best.0 {
                best = (cost, option);
            }
        }
        self.options = options;
        self.carry(at, &best.1, 1.0);
        self.now.waypoints[at] = best.1;
    }

    /// One pass from a high fee to a low one. `look` sees each sweep's result, and says whether to go on.
    pub fn pass(&mut self, is_noisy: bool, rng: &mut Rng, control: &Control, mut look: impl FnMut(&Steering) -> bool) {
        let lowest_fee = (0.03 / self.demands.len() as f64).min(1e-4);
        let first_fee = if is_noisy { 0.05 * 10f64.powf(-rng.random_range(0.0..1.5)) } else { 0.3 };
        for sweep in 0..SWEEPS {
            let progress = f64::from(sweep) / f64::from(SWEEPS - 1);
            self.set_scale(peak(&self.now.loads, self.capacities), 12.0 * 25f64.powf(progress));
            let fee = self.heat.iter().sum::<f64>() * first_fee * (lowest_fee / first_fee).powf(progress);
            self.sweep(fee, if is_noisy { 2.0 * fee } else { 0.0 }, rng, control);
            if !look(&self.now) || control.should_stop() {
                return;
            }
        }
    }

    /// Raises the fine on each link that is above `target` until none is. Returns whether that came about.
    pub fn press_down(&mut self, target: f64, rng: &mut Rng, control: &Control) -> bool {
        const MOST_SWEEPS: i32 = 120;
        let (fee, mut fines) = (self.demands[self.order[0]].demand.rate, vec![1.0; self.capacities.len()]);
        for sweep in (0..MOST_SWEEPS).take_while(|_| !control.should_stop()) {
            for (fine, (&load, &capacity)) in fines.iter_mut().zip(self.now.loads.iter().zip(self.capacities)) {
                *fine *= if utilisation(load, capacity) > target { 1.25 } else { 1.0 };
            }
            self.fines = Some(fines.clone());
            self.set_scale(target * 0.999, (100.0 * 1.05f64.powi(sweep)).min(2000.0));
            self.sweep(fee, 0.0, rng, control);
            if peak(&self.now.loads, self.capacities) <= target {
                break;
            }
        }
        self.fines = None;
        peak(&self.now.loads, self.capacities) <= target
    }
}
