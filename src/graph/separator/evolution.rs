//! The thesis's evolutionary search (10.1): breed straight cuts across the map.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand::seq::IndexedRandom;

use super::{Subgraph, imbalance};
use crate::control::{Control, Rng};
use crate::error::Result;
use crate::model::Position;
use crate::text::keywords;

keywords! {
    pub enum Fitness {
        /// Prefers small separators that leave no part larger than all the others together.
        Small = "small",
        /// The thesis's formula, which prefers large separators with equal parts.
        Published = "published",
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Evolution {
    pub runs: usize,
    pub generations: usize,
    pub population: usize,
    pub offspring: usize,
    pub mutation: f64,
    pub crossover: f64,
    pub fitness: Fitness,
}

/// For each router, whether it is in the separator.
type Individual = Vec<bool>;

/// The routers in a band of random place and width that runs north, east or at any angle.
fn random_cut(positions: &[Position], rng: &mut Rng) -> Individual {
    let angle = [0.0, 0.5, rng.random::<f64>()][rng.random_range(0..3)] * std::f64::consts::PI;
    let across: Vec<f64> = positions.iter().map(|at| at.x * angle.cos() + at.y * angle.sin()).collect();
    let extent = across.iter().copied().fold(f64::MIN, f64::max) - across.iter().copied().fold(f64::MAX, f64::min);
    let middle = across[rng.random_range(0..across.len())];
    let width = extent * rng.random::<f64>().powi(2) / 4.0;
    across.iter().map(|offset| (offset - middle).abs() <= width).collect()
}

fn part_sizes(graph: &Subgraph, individual: &Individual) -> Vec<usize> {
    let mut seen = individual.clone();
    let (mut sizes, mut stack) = (Vec::new(), Vec::new());
    for start in 0..graph.len() {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        stack.push(start as u32);
        let mut size = 0;
        while let Some(router) = stack.pop() {
            size += 1;
            stack.extend(
                graph.neighbours[router as usize]
                    .iter()
                    .filter(|&&next| !std::mem::replace(&mut seen[next as usize], true)),
            );
        }
        sizes.push(size);
    }
    sizes
}

/// A separator's size, plus the routers that its largest part has beyond half of all those left.
fn lopsided_size(routers: usize, parts: &[usize]) -> f64 {
    let (left, largest) = (parts.iter().sum::<usize>(), parts.iter().copied().max().unwrap_or(0));
    (routers - left) as f64 + (largest as f64 - left as f64 / 2.0).max(0.0)
}

impl Evolution {
    /// Takes out of the separator each router that it is better without. A band across the map holds many of those.
    fn trim(&self, graph: &Subgraph, (mut rating, mut individual): (f64, Individual)) -> (f64, Individual) {
        let mut improved = self.fitness == Fitness::Small;
        while std::mem::take(&mut improved) {
            for router in 0..individual.len() {
                if !std::mem::take(&mut individual[router]) {
                    continue;
                }
                match self.rate(graph, &individual) {
                    (trimmed, true) if trimmed > rating => (rating, improved) = (trimmed, true),
                    _ => individual[router] = true,
                }
            }
        }
        (rating, individual)
    }

    /// The fitness, and whether the individual splits the graph at all.
    fn rate(&self, graph: &Subgraph, individual: &Individual) -> (f64, bool) {
        let sizes = part_sizes(graph, individual);
        let routers = graph.len() as f64;
        let size = routers - sizes.iter().sum::<usize>() as f64;
        // An individual that splits nothing keeps a small chance, so that its good parts can live on.
        let floor = 1.0 / (size + 1.0);
        if sizes.len() < 2 {
            return (floor, false);
        }
        let merit = match self.fitness {
            Fitness::Published => 2.0 * (routers + 1.0) * size / (imbalance(sizes.iter().copied()) * routers + 1.0),
            Fitness::Small => (routers / lopsided_size(graph.len(), &sizes)).powi(6),
        };
        (merit + floor, true)
    }

    /// `None` if no individual ever split the graph.
    pub(super) fn search(
        &self,
        graph: &Subgraph,
        positions: &[Position],
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Option<Individual>> {
        let mut best: Option<(f64, Individual)> = None;
        for _ in 0..self.runs {
            let mut population: Vec<Individual> = (0..self.population).map(|_| random_cut(positions, rng)).collect();
            for _ in 0..self.generations {
                control.check()?;
                let ratings: Vec<(f64, bool)> =
                    population.iter().map(|individual| self.rate(graph, individual)).collect();
                // The first of the fittest that split the graph.
                let splitting = ratings.iter().zip(&population).filter(|(rated, _)| rated.1).rev();
                if let Some((rated, fittest)) = splitting.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
                    let found = self.trim(graph, (rated.0, fittest.clone()));
                    if best.as_ref().is_none_or(|best| found.0 > best.0) {
                        best = Some(found);
                    }
                }
                let fitness = ratings.iter().map(|rated| rated.0);
                let Ok(roulette) = WeightedIndex::new(fitness) else { break };
                let mut children: Vec<Individual> =
                    (0..self.offspring).map(|_| population[rng.sample(&roulette)].clone()).collect();
                self.recombine(&mut children, rng);
                population = (0..self.population).filter_map(|_| children.choose(rng).cloned()).collect();
            }
        }
        Ok(best.map(|best| best.1))
    }

    fn recombine(&self, children: &mut [Individual], rng: &mut Rng) {
        for at in 1..children.len() {
            if let [first, second] = &mut children[at - 1..=at]
                && rng.random_bool(self.crossover)
            {
                let (a, b) = (rng.random_range(0..=first.len()), rng.random_range(0..=first.len()));
                first[a.min(b)..a.max(b)].swap_with_slice(&mut second[a.min(b)..a.max(b)]);
            }
        }
        for bit in children.iter_mut().flatten() {
            *bit ^= rng.random_bool(self.mutation);
        }
    }
}
