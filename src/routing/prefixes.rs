//! A set of prefixes of one family that can be asked what covers a prefix, and what lies inside it.

use rustc_hash::FxHashMap;

use crate::model::Prefix;

#[derive(Debug, Default)]
pub struct Prefixes {
    sorted: Vec<Prefix>,
    places: FxHashMap<Prefix, u32>,
    /// Those that occur, the longest first.
    lengths: Vec<u8>,
}

impl FromIterator<Prefix> for Prefixes {
    fn from_iter<I: IntoIterator<Item = Prefix>>(prefixes: I) -> Self {
        let mut sorted: Vec<Prefix> = prefixes.into_iter().collect();
        sorted.sort_unstable();
        sorted.dedup();
        let mut lengths: Vec<u8> = sorted.iter().map(Prefix::prefix_len).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        lengths.dedup();
        Self { places: sorted.iter().copied().zip(0..).collect(), sorted, lengths }
    }
}

impl Prefixes {
    pub fn all(&self) -> &[Prefix] {
        &self.sorted
    }

    pub fn place(&self, prefix: Prefix) -> Option<usize> {
        self.places.get(&prefix).map(|&place| place as usize)
    }

    /// The longest first, from `prefix` itself.
    pub fn covering(&self, prefix: Prefix) -> impl Iterator<Item = Prefix> {
        let lengths = self.lengths.iter().filter(move |&&length| length <= prefix.prefix_len());
        let wider =
            lengths.filter_map(move |&length| Prefix::new(prefix.addr(), length).ok().map(|wider| wider.trunc()));
        wider.filter(|wider| self.places.contains_key(wider))
    }

    pub fn covers(&self, prefix: Prefix) -> bool {
        self.covering(prefix).next().is_some()
    }

    /// The places of those inside `prefix`, itself included.
    pub fn inside(&self, prefix: Prefix) -> std::ops::Range<usize> {
        let first = self.sorted.partition_point(|other| *other < prefix);
        first..first + self.sorted[first..].partition_point(|other| prefix.contains(other))
    }
}
