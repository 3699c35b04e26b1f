use super::Placer;
use super::hop_cost;
use crate::catalog::{self, PLACERS};
use crate::control::{Control, Values};
use crate::graph::{Availability, Failures};
use crate::model::{Cost, Network, RouterId, Session, SessionKind};
use crate::testing::{design_from_code, floyd_warshall, random_bordered, set};
use crate::verify::{Options, Verdict, verify};

fn place(name: &str, network: &Network, settings: &str) -> super::Design {
    let placer = catalog::placer(name).unwrap();
    catalog::place(placer, network, &set(Values::defaults(&placer.parameters()), settings), &Control::default())
        .unwrap()
}

/// By the decision process, and not by the proof that some algorithms lean on.
fn is_safe(network: &Network, sessions: &[Session], failures: Failures) -> bool {
    let options = Options { failures, always_search: true, verdict_only: true, ..Options::default() };
    verify(&network.with_design(sessions), options, &Control::default()).unwrap().verdict == Verdict::Safe
}

#[test]
fn the_bgpsep_family_always_verifies() {
    for seed in 0..60 {
        let network = random_bordered(seed, 1..13);
        let separator = ["separator=grasp iterations=20", "separator=evolutionary generations=10"][seed as usize % 2];
        for name in ["bgpsep", "bgpsep-d", "bgpsep-s", "bgpsep-b"] {
            let design = place(name, &network, &format!("{separator} seed={seed} depth={}", seed % 3));
            let failures = if name == "bgpsep" { Failures::All } else { Failures::None };
            assert!(is_safe(&network, &design.sessions, failures), "seed {seed}, {name}");
        }
    }
}

#[test]
fn every_algorithm_takes_any_network_and_repeats_itself() {
    for seed in 0..10 {
        let network = random_bordered(seed, 1..2 + seed as usize);
        for placer in PLACERS {
            let design = place(placer.name(), &network, "");
            let mut pairs: Vec<_> = design.sessions.iter().map(Session::pair).collect();
            pairs.sort_unstable();
            assert!(
                pairs.iter().all(|[a, b]| a != b) && pairs.windows(2).all(|two| two[0] != two[1]),
                "{}",
                placer.name()
            );
            let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
            assert_eq!(
                design.sessions,
                alone.install(|| place(placer.name(), &network, "")).sessions,
                "{}",
                placer.name()
            );
        }
    }
}

/// The thesis's condition, path by path: up to reflectors, across at most one peer session, and then down.
fn has_white_paths(network: &Network, sessions: &[Session], costs: &[Vec<Cost>]) -> bool {
    fn reaches(sessions: &[Session], at: RouterId, to: RouterId, climbing: bool, free: &[RouterId]) -> bool {
        let step = |session: &Session| {
            let next = if session.a == at { session.b } else { session.a };
            let is_client = session.kind == SessionKind::Client;
            let rest: Vec<_> = free.iter().copied().filter(|&router| router != next).collect();
            (climbing || is_client && session.b == at)
                && (next == to
                    || free.contains(&next) && reaches(sessions, next, to, is_client && session.a == at, &rest))
        };
        sessions.iter().filter(|session| session.routers().contains(&at)).any(step)
    }
    let exits = network.exits();
    let holds = |router: RouterId, exit: RouterId| {
        let rivals = || exits.iter().filter(|&&rival| costs[router][rival] > costs[router][exit]);
        let is_white =
            |&other: &RouterId| other != exit && rivals().all(|&rival| costs[other][exit] < costs[other][rival]);
        router == exit || reaches(sessions, exit, router, true, &network.nodes().filter(is_white).collect::<Vec<_>>())
    };
    network.nodes().all(|router| exits.iter().all(|&exit| holds(router, exit)))
}

#[test]
fn optimal_equals_brute_force_on_tiny_networks() {
    for seed in (0..40).filter(|seed| seed % 5 != 4) {
        let network = random_bordered(seed, 3..5);
        let (costs, size) = (floyd_warshall(&network, &Availability::of(&network)), network.routers.len() as u32);
        let mut designs: Vec<_> =
            (1..4u64.pow(size * (size - 1) / 2)).map(|code| design_from_code(&network, code)).collect();
        designs.sort_by_cached_key(|design| hop_cost(&network, design));
        let best = designs
            .iter()
            .find(|design| has_white_paths(&network, design, &costs) && is_safe(&network, design, Failures::None));
        let design = place("optimal", &network, "monotone=no");
        assert_eq!(hop_cost(&network, &design.sessions), hop_cost(&network, best.unwrap()), "seed {seed}");
        assert!(is_safe(&network, &design.sessions, Failures::None), "seed {seed}");
    }
}

#[test]
fn the_searches_keep_their_rules() {
    for seed in 0..8 {
        let network = random_bordered(seed * 5, 6..9);
        for name in ["lean", "optimal"] {
            assert!(
                is_safe(&network, &place(name, &network, "failures=links").sessions, Failures::Links),
                "seed {seed}, {name}"
            );
            let sessions = place(name, &network, "cycles=no").sessions;
            assert_eq!(crate::verify::wiring::Wiring::new(&network, &sessions).cycle(), None, "seed {seed}, {name}");
        }
        let capped = place("lean", &network, "max-sessions=5 effort=1").sessions;
        assert!(
            network
                .nodes()
                .all(|router| capped.iter().filter(|session| session.routers().contains(&router)).count() <= 5)
        );
        let doubled = place("lean", &network, "two-reflectors=yes effort=1").sessions;
        let reflectors =
            |router| doubled.iter().flat_map(Session::client_pairs).filter(|pair| pair[0] == router).count();
        assert!(network.nodes().all(|router| reflectors(router) != 1), "seed {seed}");
        assert!(
            is_safe(&network, &capped, Failures::None) && is_safe(&network, &doubled, Failures::None),
            "seed {seed}"
        );
    }
}

#[test]
fn a_cancelled_search_still_gives_a_safe_design() {
    let (network, control) = (random_bordered(0, 11..12), Control::default());
    control.cancel();
    for name in ["lean", "optimal"] {
        let placer = catalog::placer(name).unwrap();
        let design = placer.place(&network, &Values::defaults(&placer.parameters()), &control).unwrap();
        assert!(!design.sessions.is_empty() && is_safe(&network, &design.sessions, Failures::None), "{name}");
    }
}

#[test]
fn cluster_ids_of_the_old_design_do_not_break_a_new_one() {
    let mut chain = crate::testing::network("A-B B-C C-D");
    chain.routers[1..3].iter_mut().for_each(|router| router.cluster_id = Some([9; 4].into()));
    for name in ["lean", "optimal", "bgpsep-d"] {
        let design = place(name, &chain, "");
        assert!(
            is_safe(&chain, &design.sessions, Failures::None) && design.notes.concat().contains("cluster"),
            "{name}"
        );
    }
}

#[test]
fn clustering_into_pops_can_be_cancelled() {
    let (values, control) = (Values::defaults(&super::Zhang.parameters()), Control::default());
    control.cancel();
    assert_eq!(
        super::pops::find(&random_bordered(0, 11..12), &values, &control).unwrap_err().kind(),
        crate::ErrorKind::Stopped
    );
}

#[test]
fn the_evolutionary_separator_halves_a_grid_rather_than_cut_off_a_spur() {
    let name = |row: usize, column: usize| format!("r{row}c{column}");
    let mut links = format!("{}-spur", name(0, 0));
    for (row, column) in (0..5).flat_map(|row| (0..5).map(move |column| (row, column))) {
        links.extend((row < 4).then(|| format!(" {}-{}", name(row, column), name(row + 1, column))));
        links.extend((column < 4).then(|| format!(" {}-{}", name(row, column), name(row, column + 1))));
    }
    let placer = super::BgpSep::Plain;
    let values = crate::testing::set(Values::defaults(&placer.parameters()), "separator=evolutionary depth=1");
    let design = placer.place(&crate::testing::network(&links), &values, &Control::default()).unwrap();
    let separator = &design.separators[0].1;
    assert!(separator.routers.len() <= 5 && separator.parts.iter().all(|part| part.len() <= 12), "{separator:?}");
}

#[test]
fn a_stop_cuts_the_safe_start_short_and_leaves_it_safe() {
    let (stopped, mut differs) = (Control::default(), false);
    stopped.cancel();
    for seed in 0..20 {
        let (network, rules) = (random_bordered(seed, 8..13), super::improve::Rules::FREE);
        let [hasty, careful] = [&stopped, &Control::default()]
            .map(|control| super::improve::safe_start(&network, rules, control).unwrap().sessions);
        assert!(is_safe(&network, &hasty, Failures::None), "seed {seed}");
        differs |= hasty != careful;
    }
    assert!(differs);
}

#[test]
fn no_safe_design_is_cheaper_than_the_bound_of_lean() {
    // On these rings every cheaper design is tried.
    for links in
        ["A-B:2 B-C:2 C-D:3 D-A:2", "A-B B-C C-D D-E E-A", "A-B:2 B-C C-D:2 D-E E-A:2", "A-B B-C C-D D-A A-C:2"]
    {
        let network = crate::testing::network(links);
        let (bound, size) = (place("lean", &network, "effort=1").lower_bound.unwrap(), network.routers.len() as u32);
        // A design has a digit of its code, and at least a hop, for each session.
        let sessions = |code: u64| (0..10).filter(|digit| code >> (2 * digit) & 3 != 0).count() as u64;
        let codes =
            (1..4u64.pow(size * (size - 1) / 2)).filter(|&code| (u64::from(size) - 1..bound).contains(&sessions(code)));
        let mut cheaper =
            codes.map(|code| design_from_code(&network, code)).filter(|design| hop_cost(&network, design) < bound);
        assert!(!cheaper.any(|design| is_safe(&network, &design, Failures::None)), "{links}");
    }
    let mut telling = 0;
    for seed in (0..40).filter(|seed| seed % 5 != 4) {
        let network =
            if seed % 2 == 0 { random_bordered(seed, 5..10) } else { crate::testing::random_network(seed, 5..10) };
        let (bound, best) =
            (place("lean", &network, "effort=1").lower_bound.unwrap(), place("optimal", &network, "monotone=no"));
        assert!(bound <= hop_cost(&network, &best.sessions), "seed {seed}");
        telling += usize::from(bound >= network.routers.len() as u64);
    }
    assert!(telling > 0);
}
