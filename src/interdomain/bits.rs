//! A set of destinations, one bit each. Every operation is inlined, so it takes the vector width of its caller.
#![allow(clippy::inline_always, reason = "a function that is not inlined would lose its caller's target features")]

use std::ops::{BitAnd, BitOr, BitXor};

pub const LANES: usize = 8;
pub const LANE_BITS: usize = u64::BITS as usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[repr(align(64))]
pub struct Bits(pub [u64; LANES]);

macro_rules! lanewise {
    ($trait:ident, $method:ident, $operator:tt) => {
        impl $trait for Bits {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] $operator other.0[lane];
                }
                self
            }
        }
    };
}
lanewise!(BitOr, bitor, |=);
lanewise!(BitAnd, bitand, &=);
lanewise!(BitXor, bitxor, ^=);

impl Bits {
    pub const NONE: Self = Self([0; LANES]);

    #[inline(always)]
    pub fn without(mut self, other: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] &= !other.0[lane];
        }
        self
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut all = 0;
        for lane in 0..LANES {
            all |= self.0[lane];
        }
        all != 0
    }

    #[inline(always)]
    pub fn counts(self) -> Counts {
        let mut counts = [0; LANES];
        for (count, lane) in counts.iter_mut().zip(self.0) {
            *count = lane.count_ones();
        }
        Counts(counts)
    }

    pub fn with(mut self, bit: usize) -> Self {
        self.0[bit / LANE_BITS] |= 1 << (bit % LANE_BITS);
        self
    }

    pub fn ones(self) -> impl Iterator<Item = usize> {
        (0..LANES * LANE_BITS).filter(move |bit| self.0[bit / LANE_BITS] >> (bit % LANE_BITS) & 1 == 1)
    }
}

/// A number for each lane. A lane has 64 destinations, so sums over fewer than 2^26 sources fit.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Counts(pub [u32; LANES]);

impl Counts {
    #[inline(always)]
    pub fn add(&mut self, other: Self, times: u32) {
        for lane in 0..LANES {
            self.0[lane] += other.0[lane] * times;
        }
    }
}
