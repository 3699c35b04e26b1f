use std::collections::BTreeSet;

use rand::RngExt;

use super::trial::{Bench, Symptom};
use super::{Fault, Options, Remedy, Verdict, verify};
use crate::bgp::{Fate, Simulation, Timeline};
use crate::control::{Control, rng};
use crate::graph::{Availability, Failures};
use crate::model::{Network, Session};
use crate::testing::{design_from_code, floyd_warshall, network, random_bordered};

/// Dense enough to be safe now and then.
fn random_design(seed: u64) -> Network {
    let (network, mut rng) = (random_bordered(seed, 3..7), rng(seed, 0));
    network.with_design(&design_from_code(&network, rng.random::<u64>() | rng.random::<u64>() & rng.random::<u64>()))
}

#[test]
fn what_the_proof_accepts_the_decision_process_never_faults() {
    let (control, mut proved) = (Control::default(), 0);
    for seed in 0..1500 {
        let (network, failures) = (random_design(seed), [Failures::None, Failures::All][usize::from(seed % 4 == 0)]);
        let options = Options { failures, verdict_only: true, ..Options::default() };
        if verify(&network, options, &control).unwrap().basis == super::Basis::Proof {
            proved += 1;
            let searched = verify(&network, Options { always_search: true, orders: 8, ..options }, &control).unwrap();
            assert_eq!(searched.findings.first().map(|finding| &finding.detail), None, "seed {seed}");
        }
    }
    assert!(proved > 300, "{proved}");
}

#[test]
fn each_counterexample_shows_its_fault_in_the_simulator() {
    let (control, mut shown) = (Control::default(), 0);
    for seed in 0..300 {
        let network = random_design(seed);
        let costs = floyd_warshall(&network, &Availability::of(&network));
        for finding in verify(&network, Options::default(), &control).unwrap().findings {
            let scenario = finding.as_document(&network).scenario.unwrap();
            let (options, prefix) = (scenario.options, scenario.prefixes()[0]);
            let timeline = Timeline::new(Simulation::new(&network, scenario, options).unwrap(), &control).unwrap();
            let (forwarding, router) = (timeline.forwarding(timeline.last(), prefix), finding.router);
            let nearest = finding.exits.iter().map(|&exit| costs[router][exit]).min().unwrap();
            let seen = match finding.fault {
                Fault::Oscillation => !timeline.outcome.oscillating.is_empty(),
                Fault::Loop => forwarding.fate(router) == Fate::Loop,
                Fault::Deflection => forwarding.fate(router) >= Fate::Deflected,
                Fault::MissingRoute => forwarding.exits[router].is_none() && nearest.is_reachable(),
                Fault::FartherExit | Fault::OrderDependent => {
                    forwarding.exits[router].is_none_or(|exit| costs[router][exit] > nearest)
                }
            };
            assert!(seen, "seed {seed}: {finding:?}");
            shown += 1;
        }
    }
    assert!(shown > 100, "{shown}");
}

#[test]
fn a_chain_of_peers_drops_routes_and_the_remedy_mends_it() {
    let mut chain = network("A-B B-C");
    let [a, b, c] = ["A", "B", "C"].map(|name| chain.find(name).unwrap());
    chain.set_borders(&[a]);
    chain.set_design([Session::peer(a, b), Session::peer(b, c)]);
    let finding = verify(&chain, Options::default(), &Control::default()).unwrap().findings.remove(0);
    assert_eq!((finding.fault, finding.router, finding.exits), (Fault::MissingRoute, c, vec![a]));
    finding.remedy.unwrap().apply(&mut chain);
    assert_eq!(verify(&chain, Options::default(), &Control::default()).unwrap().verdict, Verdict::Safe);
}

#[test]
fn a_split_network_is_pointed_out() {
    let notes = verify(&network("A-B C-D"), Options::default(), &Control::default()).unwrap().notes;
    assert!(notes.iter().any(|note| note.contains("several parts")));
}

#[test]
fn twin_reflectors_break_prefer_client_unless_they_share_a_cluster() {
    let mut twins = network("P-X:2 Q-Y:2 P-Q X-Y:9");
    let [p, q, x, y] = ["P", "Q", "X", "Y"].map(|name| twins.find(name).unwrap());
    twins.set_borders(&[x, y]);
    let clients = [(x, p), (x, q), (y, p), (y, q)].map(|(client, reflector)| Session::client(client, reflector));
    twins.set_design(clients.into_iter().chain([Session::peer(p, q)]));
    let breaches = |network: &crate::model::Network| {
        let advice = verify(network, Options::default(), &Control::default()).unwrap().advice;
        advice
            .iter()
            .find(|advice| advice.condition == super::advice::Condition::PreferClient)
            .map(|advice| advice.places)
    };
    assert_eq!(breaches(&twins), Some(2));
    twins.routers[q].cluster_id = Some(twins.routers[p].address);
    assert_eq!(breaches(&twins), None);
}

#[test]
fn every_finding_has_a_remedy_and_where_it_takes_several_sessions_no_one_would_do() {
    let (control, mut several) = (Control::default(), 0);
    for seed in 0..200 {
        let sparse = random_bordered(seed, 4..7);
        let mut rng = rng(seed, 2);
        let network = sparse.with_design(&design_from_code(&sparse, rng.random::<u64>() & rng.random::<u64>()));
        for finding in verify(&network, Options::default(), &control).unwrap().findings {
            // The faults of this counterexample alone, with the orders that the verifier tries.
            let faults = |sessions: &[Session]| -> BTreeSet<_> {
                let mut changed = network.clone();
                Remedy { sessions: sessions.to_vec(), is_smallest: false }.apply(&mut changed);
                let (bench, set) =
                    (Bench::new(changed.into(), &finding.exits, None), (0..finding.exits.len()).collect::<Vec<_>>());
                let orders = super::search::orders(Options::default());
                bench
                    .diagnose(&mut bench.new_run(), &set, &orders, &control)
                    .symptoms
                    .iter()
                    .map(Symptom::key)
                    .collect()
            };
            let mut allowed = faults(&[]);
            assert!(allowed.remove(&(finding.fault, finding.router)));
            let remedy = finding.remedy.clone().unwrap_or_else(|| panic!("seed {seed}: {finding:?}"));
            assert!(faults(&remedy.sessions).is_subset(&allowed), "seed {seed}: {finding:?}");
            if remedy.sessions.len() > 1 {
                let pairs = network.nodes().flat_map(|a| network.nodes().map(move |b| (a, b))).filter(|(a, b)| a != b);
                let mut singles = pairs.flat_map(|(a, b)| [Session::peer(a, b), Session::client(a, b)]);
                assert!(singles.all(|single| !faults(&[single]).is_subset(&allowed)), "seed {seed}: {finding:?}");
                several += usize::from(remedy.is_smallest);
            }
        }
    }
    assert!(several > 3, "{several}");
}
