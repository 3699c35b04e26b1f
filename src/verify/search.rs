//! Choosing the sets of exits to try, and shrinking the ones that fail.

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::ranks::Exit;
use super::trial::{Bench, Symptom};
use super::{Finding, Options};
use crate::control::{Control, rng};
use crate::error::Result;
use crate::model::RouterId;
use crate::text::{count, join};

pub const PROGRESS_UNITS: usize = 1000;
/// With this many exits or fewer, every set is tried.
const FEW: usize = 12;
const MOST_FINDINGS: usize = 500;
const FAMILIES: [&str; 5] = ["single exit", "pair", "worst case", "random set", "larger set"];

/// What the search tried, over all failures.
#[derive(Debug, Clone, Default)]
pub struct Coverage {
    sets: [usize; FAMILIES.len()],
    cases: usize,
    /// Some set of exits was not tried, or did not end.
    pub incomplete: bool,
}

impl Coverage {
    pub fn describe(&self, options: Options) -> String {
        let families = self.sets.iter().zip(FAMILIES).filter(|pair| *pair.0 > 0).map(|(&sets, name)| count(sets, name));
        let cases = if options.failures == crate::graph::Failures::None {
            String::new()
        } else {
            format!(", over {} that the proof left open", count(self.cases, "case"))
        };
        let tried = Some(join(families, ", ")).filter(|text| !text.is_empty()).unwrap_or_else(|| "no set".to_owned());
        format!("{tried}, each under {}{cases}", count(options.orders, "message order"))
    }
}

pub fn orders(options: Options) -> Vec<Option<u64>> {
    (0..options.orders.max(1) as u64)
        .map(|number| number.checked_sub(1).map(|offset| options.seed.wrapping_add(offset)))
        .collect()
}

type Sets<'a> = Box<dyn Iterator<Item = Vec<Exit>> + 'a>;

/// The sets of each of [`FAMILIES`]. Where the proof had gaps is tried first.
fn families<'a>(bench: &'a Bench, gaps: &'a [(RouterId, Exit)], seed: u64) -> [Sets<'a>; 5] {
    let (ranks, mut rng) = (&bench.ranks, rng(seed, 0));
    let exits = ranks.exits.len();
    let singles = Box::new((0..exits).map(|exit| vec![exit]));
    let mut suspects = gaps.to_vec();
    suspects.shuffle(&mut rng);
    let suspect_pairs =
        suspects.clone().into_iter().take(200).flat_map(|(router, exit)| {
            ranks.worst_case(router, exit, true).into_iter().map(move |other| [exit, other])
        });
    let all_pairs = (0..exits).flat_map(move |a| (0..a).map(move |b| [a, b]));
    let pairs = Box::new(suspect_pairs.chain(all_pairs).filter(|[a, b]| a != b).map(|[a, b]| vec![a.min(b), a.max(b)]));
    let none = || Box::new(std::iter::empty());
    if exits <= FEW {
        let mut masks: Vec<u32> = (1..1 << exits).filter(|mask: &u32| mask.count_ones() > 2).collect();
        masks.sort_by_key(|mask| mask.count_ones());
        return [
            singles,
            pairs,
            none(),
            none(),
            Box::new(masks.into_iter().map(move |mask| (0..exits).filter(|exit| mask >> exit & 1 == 1).collect())),
        ];
    }
    let all = bench.network().routers().flat_map(move |router| (0..exits).map(move |exit| (router, exit)));
    let worst = suspects
        .clone()
        .into_iter()
        .chain(all)
        .flat_map(|(router, exit)| [false, true].map(|ties| ranks.worst_case(router, exit, ties)));
    let random = (0..3000).map(move |round: usize| {
        let suspect = suspects.get(round / 2 % suspects.len().max(1)).filter(|_| round.is_multiple_of(2));
        let pool = suspect.map_or_else(|| (0..exits).collect(), |&(router, exit)| ranks.worst_case(router, exit, true));
        let share = rng.random::<f64>().powi(2).max(3.0 / pool.len() as f64).min(1.0);
        pool.into_iter()
            .filter(|&exit| suspect.is_some_and(|suspect| suspect.1 == exit) || rng.random_bool(share))
            .collect()
    });
    [singles, pairs, Box::new(worst), Box::new(random), none()]
}

/// Adds the faults of one failure case to `findings`, one for each kind and router.
pub fn search(
    bench: &Bench,
    gaps: &[(RouterId, Exit)],
    budget: u64,
    options: Options,
    findings: &mut Vec<Finding>,
    coverage: &mut Coverage,
    control: &Control,
) -> Result<()> {
    const BATCH: usize = 128;
    let (orders, exhaustive) = (orders(options), bench.ranks.exits.len() <= FEW);
    let (mut seen, mut run) = (FxHashSet::default(), bench.new_run());
    coverage.cases += 1;
    coverage.incomplete |= !exhaustive;
    for (family, sets) in families(bench, gaps, options.seed).into_iter().enumerate() {
        let mut fresh = sets.filter(|set| !set.is_empty() && seen.insert(set.clone()));
        let mut spent = 0;
        loop {
            // Once the design is known to be unsafe, more faults are worth less.
            let allowed = budget / if findings.is_empty() { 4 } else { 40 };
            let batch: Vec<Vec<Exit>> = fresh.by_ref().take(BATCH).collect();
            if batch.is_empty()
                || spent > allowed && (!exhaustive || !findings.is_empty())
                || findings.len() >= MOST_FINDINGS
            {
                break;
            }
            let diagnoses: Vec<_> = batch
                .par_iter()
                .with_min_len(16)
                .map_init(|| bench.new_run(), |run, set| bench.diagnose(run, set, &orders, control))
                .collect();
            control.check()?;
            coverage.sets[family] += batch.len();
            for (set, diagnosis) in batch.iter().zip(diagnoses) {
                spent += diagnosis.messages + (bench.ranks.graph.len() * orders.len()) as u64;
                coverage.incomplete |= diagnosis.undecided;
                for symptom in diagnosis.symptoms {
                    if findings.len() < MOST_FINDINGS
                        && !findings.iter().any(|known| (known.fault, known.router) == symptom.key())
                    {
                        findings.push(shrink(bench, &mut run, set.clone(), symptom, &orders, control));
                    }
                    if options.verdict_only {
                        return Ok(());
                    }
                }
            }
        }
        control.advance(PROGRESS_UNITS / FAMILIES.len());
    }
    Ok(())
}

/// Removes exits, many at a time and then one by one, for as long as the same router shows the same fault.
fn shrink(
    bench: &Bench,
    run: &mut crate::bgp::Run,
    mut set: Vec<Exit>,
    mut symptom: Symptom,
    orders: &[Option<u64>],
    control: &Control,
) -> Finding {
    let mut width = set.len().div_ceil(2);
    while set.len() > 1 {
        let smaller = (0..set.len()).step_by(width).find_map(|start| {
            let rest = [&set[..start], &set[set.len().min(start + width)..]].concat();
            let again = bench
                .diagnose(run, &rest, orders, control)
                .symptoms
                .into_iter()
                .find(|other| other.key() == symptom.key());
            again.map(|again| (rest, again))
        });
        match smaller {
            Some(found) => (set, symptom) = found,
            None if width == 1 => break,
            None => width = width.div_ceil(2),
        }
    }
    let (exits, detail) = (set.iter().map(|&exit| bench.ranks.exits[exit]).collect(), bench.explain(&symptom));
    Finding {
        fault: symptom.fault,
        router: symptom.router,
        exits,
        failure: bench.failure,
        order: symptom.order,
        detail,
        remedy: None,
    }
}
