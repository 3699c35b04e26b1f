//! IGP costs and bandwidths.

use std::fmt;
use std::ops::Add;

use crate::error::{Result, bad};
use crate::text::rounded;

/// An IGP metric or a sum of them, in billionths, so that equal paths of fractional metrics tie exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Cost(u64);

impl Cost {
    const UNIT: u64 = 1_000_000_000;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(Self::UNIT);
    pub const UNREACHABLE: Self = Self(u64::MAX);

    pub const fn whole(value: u32) -> Self {
        Self(value as u64 * Self::UNIT)
    }

    pub fn new(value: f64) -> Result<Self> {
        if !(0.0..=f64::from(u32::MAX)).contains(&value) {
            return Err(bad!("a metric must be between 0 and {}, not {value:?}", u32::MAX));
        }
        Ok(Self(value.trunc() as u64 * Self::UNIT + (value.fract() * Self::UNIT as f64).round() as u64))
    }

    pub const fn from_billionths(billionths: u64) -> Self {
        Self(billionths)
    }

    pub const fn billionths(self) -> u64 {
        self.0
    }

    /// Zero becomes the least positive cost: a hop that costs nothing would let shortest paths loop.
    pub fn positive(self) -> Self {
        Self(self.0.max(1))
    }

    pub fn is_reachable(self) -> bool {
        self != Self::UNREACHABLE
    }

    pub fn is_whole(self) -> bool {
        self.0.is_multiple_of(Self::UNIT)
    }

    pub fn value(self) -> f64 {
        if self.is_whole() { (self.0 / Self::UNIT) as f64 } else { self.0 as f64 / Self::UNIT as f64 }
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_reachable() {
            // Printing a float is slow, and a network's tables have millions of costs.
            true if self.is_whole() => f.pad(&(self.value() as u64).to_string()),
            true => f.pad(&rounded(self.value(), 6)),
            false => f.pad("inf"),
        }
    }
}

/// A delay in milliseconds as a tick of the simulators' clocks. Nothing arrives at once.
pub fn microseconds(delay: f64) -> u64 {
    (delay.min(1e9) * 1000.0).round().max(1.0) as u64
}

/// Shows a bandwidth, which the model keeps in Mbit/s, as `155M` or `2.5G`.
pub struct Rate(pub f64);

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(1e6, "T"), (1e3, "G"), (1.0, "M"), (1e-3, "k"), (1e-6, " bit/s")];
        match units.into_iter().find(|(scale, _)| self.0.abs() >= scale * 0.999_995) {
            Some(_) if self.0.is_infinite() => f.pad("no limit"),
            Some((scale, suffix)) => f.pad(&format!("{}{suffix}", rounded(self.0 / scale, 2))),
            None => f.pad("0"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractional_metrics_tie_exactly() {
        let cost = |value| Cost::new(value).unwrap();
        assert_eq!(cost(0.1) + cost(0.2), cost(0.3));
        assert_eq!(cost(5e-6).to_string(), "0.000005");
        assert!([f64::NAN, -1.0, 1e10].into_iter().all(|value| Cost::new(value).is_err()));
    }
}
