use rand::RngExt;

use super::plain::Routes;
use super::{Check, Engine, Inflation, analyse};
use crate::catalog::{bgp_simulation, protocol_values};
use crate::control::{Control, rng};
use crate::graph::generate;
use crate::model::{AsGraph, AsLink, Document, Protocol, Relation, RouterId};
use crate::testing::set;

/// Any links at all: provider cycles, islands and lone peers too.
fn wild_graph(seed: u64) -> AsGraph {
    let mut rng = rng(seed, 0);
    let (size, mut links) = (rng.random_range(2..[12, 60, 700][seed as usize % 3]), std::collections::BTreeMap::new());
    for _ in 0..size * rng.random_range(2..5) / 2 {
        let (a, b) = (rng.random_range(1..=size), rng.random_range(1..=size));
        links.extend((a != b).then(|| ((a.min(b), a.max(b)), AsLink { a, b, peering: rng.random_bool(0.3) })));
    }
    AsGraph::new(&links.into_values().collect::<Vec<_>>(), &[1])
}

fn chain(links: u32) -> AsGraph {
    AsGraph::new(&(1..=links).map(|a| AsLink { a, b: a + 1, peering: false }).collect::<Vec<_>>(), &[])
}

#[test]
fn each_vector_path_equals_the_plain_version() {
    let graphs =
        (0..45).map(wild_graph).chain((0..5).map(|seed| generate::as_graph(900, 0.15, 1.0, &mut rng(seed, 0))));
    for (case, graph) in graphs.chain([chain(700)]).enumerate() {
        let plain = analyse(&graph, Engine::Plain, &Control::default()).unwrap();
        for engine in [Engine::Auto, Engine::Portable, Engine::Avx2, Engine::Avx512] {
            match analyse(&graph, engine, &Control::default()) {
                Ok(found) => {
                    // Of ASes that behave alike, the sweep lists one.
                    assert_eq!(
                        found.worst.first().map(|pair| pair.extra_hops),
                        plain.worst.first().map(|pair| pair.extra_hops)
                    );
                    for pair in found.worst.iter().take(5) {
                        let routes = Routes::toward(&graph, pair.to);
                        assert_eq!(
                            routes.length[pair.from as usize] - routes.shortest[pair.from as usize],
                            pair.extra_hops.0
                        );
                    }
                    assert_eq!(Inflation { worst: plain.worst.clone(), ..found }, plain, "case {case}, {engine}");
                }
                Err(error) => assert!(matches!(engine, Engine::Avx2 | Engine::Avx512), "{error}"),
            }
        }
    }
}

#[test]
fn the_plain_version_equals_the_bgp_simulator() {
    for seed in 0..25 {
        let graph = generate::as_graph(25, 0.3, 0.6, &mut rng(seed, 0));
        let document = Document::new(graph.to_network("ases"));
        let simulation = bgp_simulation(&document, &set(protocol_values(Protocol::Bgp, None), "origins=25")).unwrap();
        let compare = |compared: &mut usize, state: &mut crate::bgp::State<'_>, _| {
            let best: Vec<_> = graph.indices().map(|at| state.loc_rib(RouterId::new(at as usize)).pop()).collect();
            let origin = best
                .iter()
                .position(|route| route.as_ref().is_some_and(|route| route.attributes.path.is_empty()))
                .unwrap();
            let routes = Routes::toward(&graph, origin as u32);
            for at in (0..graph.len()).filter(|&at| at != origin) {
                let found =
                    best[at].as_ref().map(|route| (route.attributes.local_pref, route.attributes.path.len() as u32));
                let expected =
                    (routes.length[at] != u32::MAX).then(|| (Some(routes.kind[at].local_pref()), routes.length[at]));
                assert_eq!(found, expected, "seed {seed}");
                *compared += 1;
            }
        };
        assert_eq!(simulation.visit(&Control::default(), || 0, compare).unwrap().iter().sum::<usize>(), 25 * 24);
    }
}

#[test]
fn a_provider_chain_of_100_000_links_is_checked_and_routed() {
    let graph = chain(100_000);
    let check = Check::of(&graph);
    assert_eq!((check.tier_one, check.stubs, check.provider_cycle), (1, 1, None));
    assert_eq!(Routes::toward(&graph, 0).length[100_000], 100_000);
}

/// In a chain of n ASes, n - d pairs are d hops apart each way.
fn assert_chain_counts(links: u32) {
    let inflation = analyse(&chain(links), Engine::Auto, &Control::default()).unwrap();
    let expected: Vec<u64> = [0].into_iter().chain((1..=u64::from(links)).rev()).collect();
    assert!(
        inflation.lengths[Relation::Customer as usize] == expected
            && inflation.lengths[Relation::Provider as usize] == expected
    );
}

#[test]
fn routes_longer_than_255_hops_are_counted() {
    assert_chain_counts(2000);
}

#[test]
#[ignore = "slow: ten billion pairs"]
fn all_pairs_of_a_provider_chain_of_100_000_links() {
    assert_chain_counts(100_000);
}

#[test]
fn a_provider_cycle_is_shown() {
    let links = [(1, 2), (2, 3), (3, 1), (3, 4)].map(|(a, b)| AsLink { a, b, peering: false });
    let mut cycle = Check::of(&AsGraph::new(&links, &[])).provider_cycle.unwrap();
    cycle.sort_unstable();
    cycle.dedup();
    assert_eq!(cycle, [1, 2, 3]);
}

#[test]
fn the_peerings_offered_give_every_pair_a_route_and_none_is_spare() {
    let stranded = |links: &[AsLink], graph: &AsGraph| {
        analyse(&AsGraph::new(links, graph.numbers()), Engine::Auto, &Control::default()).unwrap().without_route()
    };
    let mut with_cycles = 0;
    for graph in (0..400).map(|seed| wild_graph(seed * 3)) {
        let check = Check::of(&graph);
        let offered = check.missing_peerings.iter().map(|&[a, b]| AsLink { a, b, peering: true });
        let links: Vec<AsLink> = graph.links().chain(offered).collect();
        assert_eq!((stranded(&links, &graph), check.missing_count), (0, check.missing_peerings.len() as u64));
        assert!(check.missing_count == 0 || stranded(&links[..links.len() - 1], &graph) > 0);
        with_cycles += usize::from(check.top_cycles > 0 && check.missing_count > 0);
    }
    assert!(with_cycles > 5, "{with_cycles}");
}
