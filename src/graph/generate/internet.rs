//! Synthetic AS graphs.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use crate::control::Rng;
use crate::model::{AsGraph, AsLink, Asn};

/// A clique of tier-1s, then transit ASes and stubs that choose providers by preferential attachment,
/// mostly within their region. Transit ASes and a few stubs peer. It has no provider cycle and is commercially connected.
pub fn as_graph(ases: usize, transit_share: f64, peerings_per_as: f64, rng: &mut Rng) -> AsGraph {
    const REGIONS: usize = 5;
    let ases = ases as Asn;
    let tier_ones = (ases.ilog2() * 3 / 4).clamp(1, ases);
    let transit = ((f64::from(ases) * transit_share) as Asn).clamp(tier_ones, ases);
    let mut links = Vec::new();
    let mut linked = FxHashSet::default();
    let mut link = |a: Asn, b: Asn, peering: bool| {
        let new = a != b && linked.insert((a.min(b), a.max(b)));
        links.extend(new.then_some(AsLink { a, b, peering }));
        new
    };
    for a in 1..=tier_ones {
        (1..a).for_each(|b| _ = link(b, a, true));
    }
    // An AS stands in its region's urn once more for each customer that it gains.
    let mut urns: Vec<Vec<Asn>> = vec![(1..=tier_ones).collect(); REGIONS];
    let region = |asn: Asn| asn as usize % REGIONS;
    for asn in tier_ones + 1..=ases {
        let providers = 1 + (0..3).take_while(|_| rng.random_bool(if asn <= transit { 0.6 } else { 0.45 })).count();
        for _ in 0..providers {
            let urn = if rng.random_bool(0.85) { region(asn) } else { rng.random_range(0..REGIONS) };
            if let Some(&provider) = urns[urn].choose(rng)
                && link(provider, asn, false)
            {
                urns[urn].push(provider);
            }
        }
        if asn <= transit {
            urns[region(asn)].extend([asn; 3]);
        }
    }
    for _ in 0..if ases > tier_ones { (f64::from(ases) * peerings_per_as) as usize } else { 0 } {
        let last = if transit > tier_ones && rng.random_bool(0.8) { transit } else { ases };
        let asn = rng.random_range(tier_ones + 1..=last);
        if let Some(&other) = urns[region(asn)].choose(rng).filter(|&&other| other > tier_ones) {
            link(asn.min(other), asn.max(other), true);
        }
    }
    AsGraph::new(&links, &[1])
}
