//! All pairs, 512 destinations at a time: breadth-first searches in which each AS carries a bit for each destination.
//!
//! Lengths are kept bit-sliced, a vector for each binary digit, so one subtraction gives the inflation of 512 pairs.
#![allow(clippy::inline_always, reason = "a function that is not inlined would lose its caller's target features")]

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::bits::{Bits, Counts, LANE_BITS, LANES};
use super::fold::Core;
use super::{Engine, Inflated, Inflation, WORST};
use crate::control::Control;
use crate::error::{Result, bad};
use crate::graph::measures::tally;
use crate::model::{AsGraph, AsIndex, Neighbours, Relation};

/// Up to 64 destinations that each stand for the same ASes, as (depth, how many), so that a count of bits can be weighted.
#[derive(Debug, Clone)]
struct Lane {
    terms: Vec<(usize, u32)>,
    destinations: Vec<AsIndex>,
}

fn lanes(core: &Core) -> Vec<Lane> {
    let mut by_profile: BTreeMap<&[u32], Vec<AsIndex>> = BTreeMap::new();
    (0..).zip(&core.profiles).for_each(|(index, profile)| by_profile.entry(profile).or_default().push(index));
    let mut groups: BTreeMap<Vec<(usize, u32)>, Vec<AsIndex>> = BTreeMap::new();
    for (profile, members) in by_profile {
        // A rare profile would leave most of a lane empty. Its members go once into the lane of each power of two in it.
        let powers = profile.iter().enumerate().flat_map(|(depth, &count)| {
            (0..32).map(|bit| 1 << bit).filter(move |power| count & power != 0).map(move |power| vec![(depth, power)])
        });
        if powers.clone().take(LANE_BITS).count() * members.len() < LANE_BITS {
            powers.for_each(|terms| groups.entry(terms).or_default().extend(&members));
        } else {
            groups.entry(profile.iter().copied().enumerate().collect()).or_default().extend(members);
        }
    }
    let (order, mut lanes) = (core.walk_order(), Vec::new());
    for (terms, mut members) in groups {
        members.sort_unstable_by_key(|&member| order[member as usize]);
        lanes
            .extend(members.chunks(LANE_BITS).map(|chunk| Lane { terms: terms.clone(), destinations: chunk.to_vec() }));
    }
    lanes
}

/// The ASes that a level reached, and the destinations that each gained.
#[derive(Default)]
struct Level {
    ases: Vec<AsIndex>,
    bits: Vec<Bits>,
}

impl Level {
    #[inline(always)]
    fn push(&mut self, index: AsIndex, bits: Bits) {
        self.ases.push(index);
        self.bits.push(bits);
    }

    fn clear(&mut self) {
        self.ases.clear();
        self.bits.clear();
    }
}

/// Which of [`Sweeper::counts`] and [`Sweeper::digits`] a search fills.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Policy(Relation),
    Shortest,
}

const SHORTEST: usize = 3;
const EXTRA: usize = 4;

/// How many ASes one of the core stands for.
#[derive(Clone, Copy)]
struct Weight {
    own: u32,
    total: u32,
}

struct Sweeper<'a> {
    core: &'a Core,
    weights: Vec<Weight>,
    deepest: usize,
    seen: Vec<Bits>,
    /// What neighbours have pushed to each AS in this level, and a bit for each AS that has been pushed to.
    offered: Vec<Bits>,
    touched: Vec<u64>,
    /// The binary digits of the policy lengths, then of the shortest.
    digits: [Vec<Vec<Bits>>; 2],
    /// By hops: customer, peer and provider routes, shortest paths, and inflation.
    counts: [Vec<Counts>; 5],
}

impl<'a> Sweeper<'a> {
    fn new(core: &'a Core) -> Self {
        let weights =
            core.profiles.iter().map(|profile| Weight { own: profile[0], total: profile.iter().sum() }).collect();
        let (blank, deepest) = (vec![Bits::NONE; core.len()], core.profiles.iter().map(Vec::len).max().unwrap_or(1));
        Self {
            core,
            weights,
            deepest,
            seen: blank.clone(),
            offered: blank,
            touched: vec![0; core.len().div_ceil(64)],
            digits: Default::default(),
            counts: Default::default(),
        }
    }

    /// Starts a search: each destination has reached itself.
    fn seed(&mut self, block: &[Lane]) -> Level {
        self.seen.fill(Bits::NONE);
        let mut level = Level::default();
        for (number, lane) in block.iter().enumerate() {
            for (bit, &destination) in (number * LANE_BITS..).zip(&lane.destinations) {
                self.seen[destination as usize] = self.seen[destination as usize].with(bit);
                level.push(destination, Bits::NONE.with(bit));
            }
        }
        level
    }

    #[inline(always)]
    fn offer(&mut self, level: &Level, links: &Neighbours) {
        let (offered, touched) = (&mut self.offered[..], &mut self.touched[..]);
        for (&from, &bits) in level.ases.iter().zip(&level.bits) {
            for &to in links.of(from) {
                offered[to as usize] = offered[to as usize] | bits;
                touched[to as usize / 64] |= 1 << (to % 64);
            }
        }
    }

    fn make_room(&mut self, phase: Phase, hops: usize) {
        self.counts
            .iter_mut()
            .for_each(|counts| counts.resize(counts.len().max(hops + self.deepest + 1), Counts::default()));
        let digits = &mut self.digits[usize::from(phase == Phase::Shortest)];
        digits.resize_with(digits.len().max(hops.ilog2() as usize + 1), || vec![Bits::NONE; self.core.len()]);
    }

    /// Counts the destinations that one AS has just reached, and notes their length.
    #[inline(always)]
    fn record(&mut self, phase: Phase, hops: usize, index: usize, new: Bits) {
        let (own, from_below, digits) = match phase {
            Phase::Policy(kind) => (kind as usize, Relation::Provider as usize, &mut self.digits[0]),
            Phase::Shortest => (SHORTEST, SHORTEST, &mut self.digits[1]),
        };
        self.seen[index] = self.seen[index] | new;
        let mut ones = hops;
        while ones != 0 {
            let digit = &mut digits[ones.trailing_zeros() as usize][index];
            *digit = *digit | new;
            ones &= ones - 1;
        }
        let (counts, weight) = (new.counts(), self.weights[index]);
        self.counts[own][hops].add(counts, weight.own);
        if weight.total > weight.own {
            for (sum, &below) in self.counts[from_below][hops + 1..].iter_mut().zip(&self.core.profiles[index][1..]) {
                sum.add(counts, below);
            }
        }
    }

    /// Takes what was offered. `next` gets the ASes that have links in `onward` to pass it on.
    #[inline(always)]
    fn accept(&mut self, phase: Phase, hops: usize, onward: &Neighbours, next: &mut Level) {
        self.make_room(phase, hops);
        next.clear();
        for word in 0..self.touched.len() {
            let mut marks = std::mem::take(&mut self.touched[word]);
            while marks != 0 {
                let index = word * 64 + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                let new = std::mem::take(&mut self.offered[index]).without(self.seen[index]);
                if new.any() {
                    self.record(phase, hops, index, new);
                    if !onward.of(index as AsIndex).is_empty() {
                        next.push(index as AsIndex, new);
                    }
                }
            }
        }
    }

    /// While the frontier is small it pushes. Once it is large, each unfinished AS looks at its neighbours instead.
    #[inline(always)]
    fn shortest_paths(&mut self, block: &[Lane]) {
        let (links, mut level) = (&self.core.all, self.seed(block));
        let everything = level.bits.iter().fold(Bits::NONE, |all, &bits| all | bits);
        let mut unfinished: Vec<AsIndex> = (0..self.core.len() as AsIndex).collect();
        let mut unfinished_links = links.total();
        for hops in 1.. {
            if level.ases.is_empty() {
                return;
            } else if level.ases.iter().map(|&index| links.of(index).len()).sum::<usize>() * 2 < unfinished_links {
                self.offer(&level, links);
                self.accept(Phase::Shortest, hops, links, &mut level);
                continue;
            }
            level.clear();
            let (seen, mut kept) = (&self.seen[..], 0);
            unfinished_links = 0;
            for at in 0..unfinished.len() {
                let index = unfinished[at];
                let mut heard = seen[index as usize];
                for some in links.of(index).chunks(8) {
                    if !everything.without(heard).any() {
                        break;
                    }
                    for &other in some {
                        heard = heard | seen[other as usize];
                    }
                }
                if heard.without(seen[index as usize]).any() {
                    level.push(index, heard.without(seen[index as usize]));
                }
                if everything.without(heard).any() {
                    (unfinished[kept], kept) = (index, kept + 1);
                    unfinished_links += links.of(index).len();
                }
            }
            unfinished.truncate(kept);
            self.make_room(Phase::Shortest, hops);
            for (&index, &new) in level.ases.iter().zip(&level.bits) {
                self.record(Phase::Shortest, hops, index as usize, new);
            }
        }
    }

    /// Customer routes climb; each may then cross one peering; then all routes descend, the shortest first.
    #[inline(always)]
    fn policy_routes(&mut self, block: &[Lane]) {
        let core = self.core;
        let mut climbing = vec![self.seed(block)];
        while let Some(last) = climbing.last().filter(|level| !level.ases.is_empty()) {
            let mut next = Level::default();
            self.offer(last, &core.providers);
            self.accept(Phase::Policy(Relation::Customer), climbing.len(), &core.all, &mut next);
            climbing.push(next);
        }
        let mut crossing = vec![Level::default()];
        for level in &climbing {
            let mut next = Level::default();
            self.offer(level, &core.peers);
            self.accept(Phase::Policy(Relation::Peer), crossing.len(), &core.customers, &mut next);
            crossing.push(next);
        }
        let (mut descending, mut hops) = (Level::default(), 0);
        while hops < crossing.len() || !descending.ases.is_empty() {
            for level in [climbing.get(hops), crossing.get(hops), Some(&descending)].into_iter().flatten() {
                self.offer(level, &core.customers);
            }
            hops += 1;
            self.accept(Phase::Policy(Relation::Provider), hops, &core.customers, &mut descending);
        }
    }

    /// Subtracts the lengths, and splits each AS's routed destinations by the digits of the difference. Clears the digits.
    #[inline(always)]
    fn inflation(&mut self, block: &[Lane], sum: &mut Inflation) {
        let width = self.digits[0].len().max(self.digits[1].len());
        self.digits.iter_mut().for_each(|digits| digits.resize_with(width, || vec![Bits::NONE; self.core.len()]));
        self.counts[EXTRA].resize(self.counts[EXTRA].len().max(1 << width), Counts::default());
        let (mut difference, mut open) = (vec![Bits::NONE; width], vec![(Bits::NONE, 0, 0); width + 1]);
        let mut bar = 1;
        for index in 0..self.core.len() {
            let (mut borrow, mut routed, mut digits_used) = (Bits::NONE, Bits::NONE, 0);
            for (place, digit) in difference.iter_mut().enumerate() {
                let (long, short) = (
                    std::mem::take(&mut self.digits[0][place][index]),
                    std::mem::take(&mut self.digits[1][place][index]),
                );
                *digit = long ^ short ^ borrow;
                borrow = short.without(long) | borrow.without(long ^ short);
                routed = routed | long;
                digits_used = if digit.any() { place + 1 } else { digits_used };
            }
            // Each entry: some destinations, the digits of their difference so far, and how many digits are left.
            open[0] = (routed, 0, digits_used);
            let mut height = usize::from(routed.any());
            while height > 0 {
                height -= 1;
                let (mut group, mut value, left) = open[height];
                for place in (0..left).rev() {
                    let (high, low) = (group & difference[place], group.without(difference[place]));
                    if !low.any() {
                        value |= 1 << place;
                    } else if high.any() {
                        (open[height], height, group) = ((high, value | 1 << place, place), height + 1, low);
                    }
                }
                self.counts[EXTRA][value].add(group.counts(), self.weights[index].total);
                if value as u32 >= bar {
                    bar = self.note(block, index, group, value as u32, sum);
                }
            }
        }
    }

    #[cold]
    fn note(&self, block: &[Lane], index: usize, group: Bits, extra_hops: u32, sum: &mut Inflation) -> u32 {
        let destination =
            |bit: usize| self.core.original[block[bit / LANE_BITS].destinations[bit % LANE_BITS] as usize];
        sum.note(group.ones().take(WORST).map(|bit| Inflated {
            extra_hops: Reverse(extra_hops),
            from: self.core.original[index],
            to: destination(bit),
        }));
        sum.bar()
    }

    #[inline(always)]
    fn sweep(&mut self, block: &[Lane]) -> Inflation {
        let mut sum = Inflation::default();
        self.shortest_paths(block);
        self.policy_routes(block);
        self.inflation(block, &mut sum);
        let [customer, peer, provider] = &mut sum.lengths;
        for (kind, histogram) in [customer, peer, provider, &mut sum.shortest, &mut sum.extra].into_iter().enumerate() {
            for (hops, counts) in self.counts[kind].drain(..).enumerate() {
                for (lane, pairs) in block.iter().zip(counts.0).filter(|pair| pair.1 > 0) {
                    // A destination further down a tree is farther by policy and by the shortest path alike.
                    lane.terms.iter().for_each(|&(depth, ases)| {
                        tally(
                            histogram,
                            if kind == EXTRA { hops } else { hops + depth },
                            u64::from(pairs) * u64::from(ases),
                        );
                    });
                }
            }
        }
        sum
    }
}

type Kernel = fn(&mut Sweeper<'_>, &[Lane]) -> Inflation;

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "vector dispatch")]
fn vector_kernel(engine: Engine) -> Option<Kernel> {
    use std::arch::is_x86_feature_detected as has;

    #[target_feature(enable = "avx512f,avx512vl,avx512vpopcntdq,popcnt,bmi1")]
    fn avx512(sweeper: &mut Sweeper<'_>, block: &[Lane]) -> Inflation {
        sweeper.sweep(block)
    }

    #[target_feature(enable = "avx2,popcnt,bmi1")]
    fn avx2(sweeper: &mut Sweeper<'_>, block: &[Lane]) -> Inflation {
        sweeper.sweep(block)
    }

    let scalar = has!("popcnt") && has!("bmi1");
    match engine {
        Engine::Auto | Engine::Avx512 if scalar && has!("avx512f") && has!("avx512vl") && has!("avx512vpopcntdq") => {
            // SAFETY: the processor has every feature that the function enables.
            Some(|sweeper, block| unsafe { avx512(sweeper, block) })
        }
        // SAFETY: the processor has every feature that the function enables.
        Engine::Auto | Engine::Avx2 if scalar && has!("avx2") => Some(|sweeper, block| unsafe { avx2(sweeper, block) }),
        _ => None,
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn vector_kernel(_: Engine) -> Option<Kernel> {
    None
}

pub fn all_pairs(graph: &AsGraph, engine: Engine, control: &Control) -> Result<Inflation> {
    let portable: Kernel = |sweeper, block| sweeper.sweep(block);
    let kernel = vector_kernel(engine).or(matches!(engine, Engine::Auto | Engine::Portable).then_some(portable));
    let kernel = kernel.ok_or_else(|| bad!("this processor does not have {engine}"))?;
    if graph.len() >= 1 << 26 {
        return Err(bad!("the graph has more than 67 million ASes"));
    }
    let core = Core::of(graph);
    let (lanes, next) = (lanes(&core), AtomicUsize::new(0));
    let blocks: Vec<&[Lane]> = lanes.chunks(LANES).collect();
    control.begin("sweeping destinations", blocks.len());
    // One set of buffers for each thread, however the blocks fall to them.
    let work = |_| {
        let (mut sweeper, mut sum) = (Sweeper::new(&core), Inflation::default());
        while let Some(block) = blocks.get(next.fetch_add(1, Ordering::Relaxed)) {
            control.check()?;
            sum = sum.merged(kernel(&mut sweeper, block));
            control.advance(1);
        }
        Ok(sum)
    };
    let parts =
        (0..rayon::current_num_threads().min(blocks.len())).into_par_iter().map(work).collect::<Result<Vec<_>>>()?;
    Ok(parts.into_iter().fold(core.inner.clone(), Inflation::merged))
}
