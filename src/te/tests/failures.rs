use rand::RngExt;

use super::plain::{assert_alike, recount};
use super::{between, route, varied, with_capacity};
use crate::control::{Control, rng};
use crate::graph::Availability;
use crate::model::{Demand, Network, RouterId};
use crate::te::{CapacityPlan, Deployed, Fate, Matrices, Outage, Ranking, Scope, Target, Traffic, peak};

const EVERYTHING: Scope = Scope { kinds: [true; 4] };

fn rank(deployed: &Deployed, scope: Scope) -> Ranking {
    deployed.rank(scope, Matrices::InView, &Control::default()).unwrap()
}

fn deploy(name: &str, network: &Network, demands: &[Demand], settings: &str) -> Deployed {
    Deployed::of(name, &route(name, network, demands, settings).unwrap(), network, demands)
}

#[test]
fn the_ranking_equals_a_plain_recount_of_each_outage() {
    for seed in 0..40 {
        let ((network, mut demands), mut rng) = (varied(seed), rng(seed, 4));
        for demand in demands.iter_mut().filter(|_| seed % 2 == 0).step_by(5) {
            demand.waypoints.push(RouterId::new(rng.random_range(0..network.routers.len())));
        }
        let ranking = rank(&Deployed::as_saved(&network, &demands), if seed < 12 { EVERYTHING } else { Scope::ALL });
        let (mut worst, _) = recount(&network, &demands, &Availability::of(&network));
        assert_alike(&ranking.intact, &worst, "intact");
        let is_carried =
            |demand: &&Demand| recount(&network, std::slice::from_ref(demand), &Availability::of(&network)).1 == 0.0;
        let carried: Vec<Demand> = demands.iter().filter(is_carried).cloned().collect();
        for impact in &ranking.impacts {
            let (loads, lost) = recount(&network, &carried, &impact.outage.state(&network));
            let what = format!("seed {seed}, {}", impact.outage.name(&network));
            assert_alike(&[impact.max_utilisation, impact.lost], &[peak(&loads, &ranking.capacities), lost], &what);
            worst.iter_mut().zip(loads).for_each(|(worst, load)| *worst = worst.max(load));
        }
        assert_alike(&ranking.worst_cases.iter().map(|case| case.load).collect::<Vec<_>>(), &worst, "worst cases");
        for (arc, case) in network.arcs().zip(&ranking.worst_cases) {
            let state = case.impact.map_or(Availability::of(&network), |at| ranking.impacts[at].outage.state(&network));
            assert_alike(&[case.load], &[recount(&network, &demands, &state).0[arc]], "the outage that is named");
        }
        assert!(ranking.impacts.is_sorted_by(|a, b| a.max_utilisation >= b.max_utilisation * (1.0 - 1e-6)));
    }
}

#[test]
fn a_ranked_failure_has_the_figure_that_taking_it_down_by_hand_gives() {
    for (seed, name) in (0..30).zip(["cspf", "segment-routing", "mira"].into_iter().cycle()) {
        let (network, demands) = varied(seed);
        let deployed = deploy(name, &network, &demands, if name == "mira" { "backup=links" } else { "" });
        for impact in rank(&deployed, Scope::ALL).impacts {
            let failed = impact.outage.state(&network).applied_to(&deployed.network);
            let by_hand = route("ecmp", &failed, &deployed.demands, "").unwrap();
            assert_alike(&[impact.max_utilisation], &[by_hand.max_utilisation()], &format!("seed {seed}, {name}"));
            let damage = deployed.damage(impact.outage, None, &Control::default()).unwrap();
            let lost =
                damage.casualties.iter().filter(|casualty| casualty.fate == Fate::Lost).map(|casualty| casualty.rate);
            assert_alike(&[lost.sum()], &[impact.lost], "what is lost");
            assert_alike(&damage.loads[1], &by_hand.loads, "the loads on the map");
        }
    }
}

#[test]
fn the_demands_that_are_said_to_move_are_those_whose_loads_change() {
    for seed in 0..15 {
        let (network, demands) = varied(seed);
        let deployed = Deployed::as_saved(&network, &demands);
        for outage in Scope::ALL.outages(&network).unwrap() {
            let states = [Availability::of(&network), outage.state(&network)];
            let changes = |at: &usize| {
                let [before, after] = states.each_ref().map(|state| recount(&network, &demands[*at..=*at], state).0);
                before != after
            };
            let mut listed: Vec<usize> = deployed
                .damage(outage, None, &Control::default())
                .unwrap()
                .casualties
                .iter()
                .filter_map(|own| own.demand)
                .collect();
            listed.sort_unstable();
            assert_eq!(listed, (0..demands.len()).filter(changes).collect::<Vec<_>>(), "seed {seed}");
        }
    }
}

#[test]
fn each_routing_has_a_ranking_of_its_own() {
    // The IGP puts both demands on whichever short path is left. The LSPs look for room.
    let network = with_capacity("S-A A-T S-B B-T S-C:2 C-T", 10.0);
    let demands = [between(&network, "S", "T", 8.0), between(&network, "S", "T", 8.0)];
    let worst = |name| rank(&deploy(name, &network, &demands, ""), "links".parse().unwrap()).max_utilisation();
    assert_alike(&["ecmp", "cspf"].map(worst), &[1.6, 0.8], "by algorithm");
    assert!((0.8..0.805).contains(&worst("optimal-flow")));
}

#[test]
fn a_broken_lsp_takes_its_backup_then_a_new_path_and_then_the_igp() {
    let network = with_capacity("S-A A-T S-B:2 B-T S-C:3 C-T", 10.0);
    let demands = [between(&network, "S", "T", 8.0)];
    let fate = |deployed: &Deployed, down: &[&str]| {
        let outage = Outage::named(&network, &down.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()).unwrap();
        let damage = deployed.damage(outage, None, &Control::default()).unwrap();
        (damage.casualties[0].fate, network.path_name(&damage.arcs_of(0, &deployed.demands)))
    };
    let mut deployed = deploy("cspf", &network, &demands, "backup=links");
    assert_eq!(fate(&deployed, &["A"]), (Fate::OnBackup, "S > B > T".to_owned()));
    assert_eq!(fate(&deployed, &["A", "S,B"]), (Fate::Resignalled, "S > C > T".to_owned()));
    assert_eq!(fate(&deployed, &["A", "B", "C"]).0, Fate::Lost);
    deployed.network.links[4].directions[0].capacity = Some(5.0);
    assert_eq!(fate(&deployed, &["A", "B"]), (Fate::OnIgp, "S > C > T".to_owned()));
}

#[test]
fn every_link_that_carries_traffic_is_failed() {
    let mut network = with_capacity("A-B B-C A-C", 10.0);
    network.links[2].igp = Some(false);
    assert_eq!("links".parse::<Scope>().unwrap().outages(&network).unwrap().len(), 3);
    assert_eq!("pairs,all".parse::<Scope>().unwrap().outages(&network).unwrap().len(), 3 + 3 + 3);
}

#[test]
fn a_plan_holds_and_can_spare_no_upgrade() {
    for (seed, name) in (0..24).zip(["ecmp", "cspf"].into_iter().cycle()) {
        let (network, demands) = varied(seed);
        let deployed = deploy(name, &network, &demands, "");
        let target = Target {
            utilisation: 0.7,
            step: (seed % 3 == 0).then_some(50.0),
            scope: Scope::ALL,
            matrices: Matrices::InView,
        };
        let (plan, mut upgraded) =
            (CapacityPlan::new(&deployed, target, &Control::default()).unwrap(), deployed.clone());
        plan.commit(&mut upgraded.network);
        let worst = |network: &Network| {
            let (traffic, outages) = (Traffic::new(network, &deployed.demands), Scope::ALL.outages(network).unwrap());
            let states = outages.iter().map(|outage| outage.state(network)).chain([Availability::of(network)]);
            states.map(|state| peak(&traffic.aftermath(&state).loads, &traffic.ledger().capacities)).fold(0.0, f64::max)
        };
        assert!(plan.holds() && worst(&upgraded.network) <= 0.7 + 1e-9, "seed {seed}");
        assert!(plan.is_fewest || name == "cspf");
        for &link in plan.upgrades.keys() {
            let mut fewer = upgraded.network.clone();
            fewer.links[link] = network.links[link].clone();
            assert!(worst(&fewer) > 0.7, "seed {seed}, {name}: {}", network.link_name(link));
        }
    }
}

#[test]
fn a_series_is_ranked_at_its_peak_or_matrix_by_matrix() {
    let network = with_capacity("A-B B-C A-C:5", 10.0);
    let matrix = |name: &str, rates: [f64; 2]| {
        (name.to_owned(), vec![between(&network, "A", "C", rates[0]), between(&network, "B", "C", rates[1])])
    };
    let deployed =
        Deployed::as_saved(&network, &Demand::series_of(vec![matrix("day", [6.0, 1.0]), matrix("night", [3.0, 5.0])]));
    let each = deployed.rank(Scope::ALL, Matrices::Each, &Control::default()).unwrap();
    assert_alike(&[rank(&deployed, Scope::ALL).max_utilisation(), each.max_utilisation()], &[1.1, 0.8], "peak, each");
    assert_eq!(each.impacts[0].matrix, Some(1));
    assert_eq!(
        deployed.series(&Control::default()).unwrap().iter().map(|own| own.0[2]).collect::<Vec<_>>(),
        [7.0, 8.0]
    );
}
