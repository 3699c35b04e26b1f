//! Repairs are checked by sending packets through routers that do not know of the failure.

use super::{varied, with_capacity};
use crate::control::Control;
use crate::graph::Availability;
use crate::model::{ArcId, Cost, Network, RouterId};
use crate::te::{Protection, Segment};
use crate::testing::floyd_warshall;

/// Every arc on some shortest path.
fn arcs_taken(network: &Network, far: &[Vec<Cost>], from: RouterId, to: RouterId) -> Vec<ArcId> {
    let through =
        |arc: ArcId| far[from][network.tail(arc)] + network.direction(arc).metric + far[network.head(arc)][to];
    network.arcs().filter(|&arc| through(arc) == far[from][to]).collect()
}

#[test]
fn repairs_deliver_on_the_path_that_the_igp_will_settle_on() {
    let mut pushed = 0;
    for seed in 0..60 {
        let network = varied(seed).0;
        let (protection, far) = (
            Protection::new(&network, &Control::default()).unwrap(),
            floyd_warshall(&network, &Availability::of(&network)),
        );
        for arc in network.arcs() {
            let (source, mut failed) = (network.tail(arc), Availability::of(&network));
            failed.link_up[arc.link()] = false;
            let (after, repairs) = (floyd_warshall(&network, &failed), protection.repairs(&network, arc));
            let behind = network
                .nodes()
                .filter(|&to| far[source][to].is_reachable() && arcs_taken(&network, &far, source, to).contains(&arc));
            assert!(behind.eq(repairs.iter().map(|repair| repair.destination)));
            for repair in repairs {
                let to = repair.destination;
                let never_returns = |&other: &ArcId| {
                    let onward = arcs_taken(&network, &far, network.head(other), to);
                    network.tail(other) == source
                        && other != arc
                        && onward.iter().all(|&hop| network.head(hop) != source)
                };
                assert_eq!(
                    repair.alternate.is_some(),
                    network.arcs().any(|other| never_returns(&other)),
                    "seed {seed}"
                );
                assert!(repair.alternate.iter().all(|(_, other)| never_returns(other)));
                assert_eq!(repair.path.is_empty(), !after[source][to].is_reachable());
                let Some(&first) = repair.path.first() else { continue };
                let (mut at, mut cost) = (network.head(first), network.direction(first).metric);
                for &segment in repair.segments.iter().chain([&Segment::Node(to)]) {
                    let (taken, length, end) = match segment {
                        Segment::Node(end) => (arcs_taken(&network, &far, at, end), far[at][end], end),
                        Segment::Adjacency(own) => {
                            assert_eq!(network.tail(own), at);
                            (vec![own], network.direction(own).metric, network.head(own))
                        }
                    };
                    assert!(taken.iter().all(|hop| hop.link() != arc.link()), "seed {seed}");
                    (at, cost) = (end, cost + length);
                }
                assert_eq!(cost, after[source][to], "seed {seed}");
                pushed += repair.segments.len();
            }
        }
    }
    assert!(pushed > 100);
}

#[test]
fn a_ring_needs_ti_lfa_and_a_spur_has_no_protection() {
    let network = with_capacity("A-B B-C C-D D-E E-F F-A F-X", 1.0);
    let coverage = Protection::new(&network, &Control::default()).unwrap().coverage;
    let of = |name: &str| {
        coverage.iter().find(|own| network.arc_name(own.arc) == name).map(|own| (own.destinations, own.lfa, own.ti_lfa))
    };
    assert_eq!([of("A > B"), of("F > X")], [Some((3, 1, 3)), Some((1, 0, 0))]);
}
