//! Metrics as the whole numbers that a real IGP needs.

use crate::model::{Cost, Event, Network, Scenario};

#[derive(Debug, Clone, Copy)]
pub struct WholeMetrics {
    scale: f64,
}

impl WholeMetrics {
    pub fn of(network: &Network, scenario: &Scenario, largest: u32, warnings: &mut Vec<String>) -> Self {
        let changed = scenario
            .stages
            .iter()
            .flat_map(|stage| &stage.events)
            .filter_map(|event| if let Event::Metric { metric, .. } = event { Some(*metric) } else { None });
        let metrics: Vec<Cost> = network
            .arcs()
            .filter(|arc| network.runs_igp(arc.link()))
            .map(|arc| network.direction(arc).metric)
            .chain(changed)
            .collect();
        let highest = metrics.iter().max().map_or(1.0, |metric| metric.value());
        let exact = (0..10)
            .map(|power| 10u64.pow(power))
            .find(|&factor| metrics.iter().all(|metric| metric.billionths().is_multiple_of(1_000_000_000 / factor)));
        let scale = exact.map(|factor| factor as f64).filter(|factor| factor * highest <= f64::from(largest));
        match scale {
            Some(factor) if factor > 1.0 => {
                warnings.push(format!("metrics are multiplied by {factor} to make them whole"));
            }
            None => {
                warnings.push(format!("metrics are scaled to at most {largest} and rounded, which can change ties"));
            }
            _ => {}
        }
        Self { scale: scale.unwrap_or(f64::from(largest) / highest) }
    }

    /// For a prefix's metric, which unlike a link's may be nothing.
    pub fn whole_or_zero(self, metric: Cost) -> u32 {
        if metric == Cost::ZERO { 0 } else { self.whole(metric) }
    }

    pub fn whole(self, metric: Cost) -> u32 {
        (metric.value() * self.scale).round().max(1.0) as u32
    }
}
