use rand::RngExt;

use super::plain::assert_alike;
use super::{between, instance, route, varied, with_capacity};
use crate::control::rng;
use crate::graph::Search;
use crate::graph::flow::FlowNetwork;
use crate::model::{ArcId, Cost, Demand, Document, Lsp, Network, Priority};
use crate::te::Ledger;
use crate::te::paths::Terrain;

fn paths(network: &Network, routing: &crate::te::Routing) -> Vec<String> {
    routing.flows.iter().map(|flow| network.path_name(&flow.path)).collect()
}

/// MIRA as the report has it: every maximum flow anew for each demand.
fn plain_mira(network: &Network, demands: &[Demand], is_critical: bool) -> Vec<Vec<ArcId>> {
    let (mut ledger, mut found) = (Ledger::new(network), Vec::new());
    let arcs: Vec<ArcId> = ledger.graph.arcs().collect();
    for demand in demands {
        let mut weights = vec![0.0; network.arcs().len()];
        for pair in
            network.nodes().flat_map(|a| network.nodes().map(move |b| [a, b])).filter(|&pair| pair != demand.ends())
        {
            let triple = |&arc: &ArcId| (network.tail(arc).index(), network.head(arc).index(), ledger.free(arc));
            let mut flows = FlowNetwork::new(network.routers.len(), arcs.iter().map(triple));
            let total = flows.max_flow(pair[0].index(), pair[1].index());
            let critical: Vec<bool> = (0..arcs.len()).map(|index| flows.is_critical(index)).collect();
            for (index, &arc) in arcs.iter().enumerate() {
                let flow = flows.take(index).0;
                if flow > 0.0 {
                    weights[arc] +=
                        if is_critical { f64::from(critical[index]) } else { flow / (total * ledger.free(arc)) };
                }
            }
        }
        let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let length = |arc: ArcId| {
            ledger.fits(arc, demand.rate).then(|| Cost::from_billionths((weights[arc] / heaviest * 1e12) as u64 + 1000))
        };
        let path =
            Terrain { network, graph: &ledger.graph, length }.shortest(&mut Search::default(), demand.ends(), &[], &[]);
        if let Some(path) = &path {
            ledger.reserve(path, demand.rate);
        }
        found.extend(path);
    }
    found
}

#[test]
fn mira_gives_the_paths_that_starting_again_for_each_demand_gives() {
    for seed in 0..60 {
        let ((network, mut demands), mut rng) = (varied(seed), rng(seed, 5));
        for demand in &mut demands {
            // Round rates fill links exactly, and make ties among the bottlenecks.
            (demand.affinity, demand.rate) =
                (0, if seed % 2 == 0 { f64::from(rng.random_range(1..4)) * 50.0 } else { demand.rate * 2.0 });
        }
        for weight in ["flow-share", "critical-links"] {
            let flows = route("mira", &network, &demands, &format!("weight={weight}")).unwrap().flows;
            let ours: Vec<_> = flows.into_iter().map(|flow| flow.path).collect();
            assert_eq!(ours, plain_mira(&network, &demands, weight == "critical-links"), "seed {seed}, {weight}");
        }
    }
}

#[test]
fn a_demand_rides_its_kept_lsp_and_is_counted_once() {
    for seed in 0..20 {
        let (mut network, mut demands) = varied(seed);
        let placed = route("cspf", &network, &demands, "").unwrap();
        placed.commit(&mut network, &mut demands);
        let again = route("cspf", &network, &demands, "").unwrap();
        assert!(again.flows.is_empty() && again.rejected.len() == placed.rejected.len(), "seed {seed}");
        assert_alike(&again.loads, &placed.loads, "cspf again");
        placed.rejected.iter().for_each(|rejected| demands[rejected.0].rate = 0.0);
        for demand in &mut demands {
            demand.rate /= 2.0;
        }
        let halved: Vec<f64> = placed.loads.iter().map(|load| load / 2.0).collect();
        for name in ["ecmp", "optimal-flow", "segment-routing"] {
            assert_alike(&route(name, &network, &demands, "").unwrap().loads, &halved, name);
        }
    }
}

#[test]
fn removing_a_demand_leaves_the_others_on_their_own_lsps() {
    let mut document = Document::new(with_capacity("S-A A-T S-B:2 B-T", 10.0));
    document.demands = [8.0, 7.0].map(|rate| between(&document.network, "S", "T", rate)).to_vec();
    route("cspf", &document.network, &document.demands, "")
        .unwrap()
        .commit(&mut document.network, &mut document.demands);
    document.replace_demand(0, None);
    let loads = route("ecmp", &document.network, &document.demands, "").unwrap().loads;
    assert_eq!((document.network.lsps.len(), loads[0], loads[4]), (1, 0.0, 7.0));
}

#[test]
fn a_stronger_lsp_preempts_the_weakest_which_then_looks_for_another_path() {
    let mut network = with_capacity("S-A A-T S-B:2 B-T", 10.0);
    let demand = |rate, setup| Demand {
        priority: Priority::new(Some(setup), None).unwrap(),
        ..between(&network, "S", "T", rate)
    };
    let mut demands = vec![demand(4.0, 5), demand(5.0, 7), demand(6.0, 1), demand(9.0, 3)];
    let routing = route("cspf", &network, &demands[..3], "").unwrap();
    assert_eq!(paths(&network, &routing), ["S > A > T", "S > B > T", "S > A > T"]);
    routing.commit(&mut network, &mut demands);
    let routing = route("cspf", &network, &demands, "").unwrap();
    assert_eq!(
        (paths(&network, &routing), &routing.preempted[..]),
        (vec!["S > B > T".to_owned()], &[(1, Vec::new())][..])
    );
    assert!(
        routing.rejected[0].0 == 1 && routing.rejected[0].1.contains("preempted") && routing.max_utilisation() <= 1.0
    );
    routing.commit(&mut network, &mut demands);
    assert_eq!(network.lsps.iter().map(|lsp| lsp.bandwidth).collect::<Vec<_>>(), [4.0, 6.0, 9.0]);
}

#[test]
fn preemption_never_overbooks_and_the_strongest_never_notice_the_rest() {
    for (seed, name) in (0..60).zip(["cspf", "mira"].into_iter().cycle()) {
        let ((network, mut demands), mut rng) = (instance(seed), rng(seed, 6));
        for demand in &mut demands {
            demand.priority = Priority::new(Some(rng.random_range(0..3)), None).unwrap();
        }
        let routing = route(name, &network, &demands, "").unwrap();
        assert!(
            routing.max_utilisation() <= 1.0 + 1e-9 && routing.flows.len() + routing.rejected.len() == demands.len()
        );
        let strongest: Vec<Demand> = demands.iter().filter(|demand| demand.priority.setup == 0).cloned().collect();
        let theirs =
            routing.flows.iter().filter(|flow| demands[flow.demand].priority.setup == 0).map(|flow| &flow.path);
        let alone = route(name, &network, &strongest, "").unwrap().flows;
        assert!(name == "mira" || theirs.eq(alone.iter().map(|flow| &flow.path)), "seed {seed}");
    }
}

#[test]
fn no_single_failure_takes_down_an_lsp_and_its_backup() {
    let mut protected = 0;
    for (seed, disjoint) in (0..40).zip(["links", "routers"].into_iter().cycle()) {
        let (network, demands) = varied(seed);
        let scope: crate::te::Scope = if disjoint == "links" { "links,groups" } else { "all" }.parse().unwrap();
        for flow in route("cspf", &network, &demands, &format!("backup={disjoint}"))
            .unwrap()
            .flows
            .iter()
            .filter(|flow| !flow.backup.is_empty())
        {
            protected += 1;
            for state in scope.outages(&network).unwrap().iter().map(|outage| outage.state(&network)) {
                let is_whole = |path: &[ArcId]| path.iter().all(|arc| state.works(&network, arc.link()));
                let has_ends = demands[flow.demand].ends().iter().all(|&end| state.router_up[end]);
                assert!(!has_ends || is_whole(&flow.path) || is_whole(&flow.backup), "seed {seed}");
            }
        }
    }
    assert!(protected > 200);
}

#[test]
fn a_shortest_path_that_blocks_every_backup_is_passed_over() {
    let network = with_capacity("S-A A-B B-T S-B:3 A-T:3", 10.0);
    let flow = route("cspf", &network, &[between(&network, "S", "T", 1.0)], "backup=links").unwrap().flows.remove(0);
    assert_eq!((flow.path.len(), flow.backup.len()), (2, 2));
}

#[test]
fn a_fair_share_takes_a_path_with_room_or_the_one_that_was_chosen() {
    let mut network = with_capacity("A-B:2 B-D:2 A-C C-E E-D:2", 100.0);
    network.links[0].directions[0].capacity = Some(10.0);
    let free = between(&network, "A", "D", 50.0);
    let chosen = Demand { path: crate::model::Names::of(&network).list("A,B,D").unwrap(), ..free.clone() };
    let share = |network: &Network, demand: &Demand| {
        route("fair-bounded", network, std::slice::from_ref(demand), "").unwrap().shares[0].rate
    };
    assert_alike(&[share(&network, &free), share(&network, &chosen)], &[50.0, 10.0], "free, chosen");
    network.links[2].directions[0].metric = Cost::whole(9);
    network.add_lsps([Lsp::new(10.0, vec![ArcId::new(0)])]);
    assert_alike(&[share(&network, &free), share(&network, &chosen)], &[50.0, 0.0], "free, chosen");
}
