use std::sync::Arc;

use rand::RngExt;

use super::{Entry, Fate, Simulation, Status, Timeline, Watch};
use crate::catalog::{bgp_simulation, protocol_values};
use crate::control::{Control, rng};
use crate::graph::{Availability, generate};
use crate::model::{Document, Event, LinkId, Protocol, RouterId, Source};
use crate::testing::{design_from_code, floyd_warshall, random_bordered, set};

fn simulation(document: &Document, settings: &str) -> Simulation {
    bgp_simulation(document, &set(protocol_values(Protocol::Bgp, document.scenario.as_deref()), settings)).unwrap()
}

fn timeline(document: &Document, settings: &str) -> Timeline {
    Timeline::new(simulation(document, settings), &Control::default()).unwrap()
}

/// Any design at all, with a link that fails, a withdrawal, and the link's return.
fn eventful(seed: u64) -> Document {
    let (network, mut rng) = (random_bordered(seed, 3..8), rng(seed, 0));
    let network = network.with_design(&design_from_code(&network, rng.random()));
    let plan = generate::FeedPlan { prefixes: 2, shared: 2, longest_path: 2 };
    let mut scenario = generate::feeds(&network, plan, &mut rng);
    if !network.links.is_empty() {
        let link = LinkId::new(rng.random_range(0..network.links.len()));
        scenario.then([Event::Link { link, up: false }]);
        scenario.update(Source::Feed(crate::model::FeedId::new(0)), scenario.prefixes()[0], None);
        scenario.then([Event::Link { link, up: true }]);
    }
    Document { scenario: Some(Arc::new(scenario)), ..Document::new(network) }
}

fn tables(timeline: &Timeline, run: &mut super::Run, step: u64) -> Vec<Vec<Entry>> {
    let mut all = Vec::new();
    for index in 0..timeline.simulation.prefixes().len() {
        let mut state = timeline.state(run, step, index);
        for router in timeline.simulation.network().nodes() {
            all.extend([state.loc_rib(router), state.adj_rib_in(router), state.adj_rib_out(router)]);
        }
    }
    all
}

fn final_routes(simulation: &Simulation) -> Vec<Vec<Entry>> {
    let routers = simulation.network().nodes();
    let visit = |all: &mut Vec<_>, state: &mut super::State<'_>, _| {
        all.extend(
            routers.clone().filter(|_| state.stage + 1 == simulation.stages()).map(|router| state.loc_rib(router)),
        );
    };
    simulation.visit(&Control::default(), Vec::new, visit).unwrap().concat()
}

fn as_network(seed: u64) -> Document {
    Document::new(generate::as_graph(14, 0.4, 0.8, &mut rng(seed, 0)).to_network("ases"))
}

#[test]
fn a_full_mesh_gives_each_router_a_nearest_exit() {
    for seed in 0..60 {
        let network = random_bordered(seed, 2..10);
        let (costs, borders) = (floyd_warshall(&network, &Availability::of(&network)), network.borders());
        let scenario = generate::feeds(
            &network,
            generate::FeedPlan { prefixes: 1, shared: 1, longest_path: 1 },
            &mut rng(seed, 0),
        );
        let document = Document { scenario: Some(Arc::new(scenario)), ..Document::new(network) };
        for (router, routes) in final_routes(&simulation(&document, "")).iter().enumerate() {
            let nearest = borders.iter().map(|&exit| costs[router][exit]).min().filter(|cost| cost.is_reachable());
            assert_eq!(routes.first().map(|route| costs[router][route.exit]), nearest, "seed {seed}");
        }
    }
}

#[test]
fn stepping_the_batch_run_and_any_thread_count_agree() {
    for (seed, schedule) in (0..300).zip(["fifo", "random", "timed"].into_iter().cycle()) {
        let (document, settings) = (eventful(seed), format!("schedule={schedule} seed={seed}"));
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let timeline = timeline(&document, &settings);
                (timeline.outcome.updates, timeline.outcome.oscillating.clone(), final_routes(&timeline.simulation))
            })
        };
        let (batch, timeline) = (on(1), timeline(&document, &settings));
        assert_eq!(batch, on(3), "seed {seed}");
        let mut messages = 0;
        timeline
            .each_event(|_, _| {
                messages += 1;
                Ok::<_, ()>(())
            })
            .unwrap();
        assert_eq!(messages, batch.0, "seed {seed}");
        let stepped = tables(&timeline, &mut timeline.simulation.new_run(), timeline.last());
        assert_eq!(stepped.into_iter().step_by(3).collect::<Vec<_>>(), batch.2, "seed {seed}");
    }
}

#[test]
fn stepping_back_restores_the_state_exactly() {
    for (seed, schedule) in (0..15).zip(["fifo", "random", "timed"].into_iter().cycle()) {
        let timeline = timeline(&eventful(seed), &format!("schedule={schedule}"));
        let (mut run, steps) = (timeline.simulation.new_run(), 0..=timeline.last().min(80));
        let forward: Vec<_> = steps.clone().map(|step| tables(&timeline, &mut run, step)).collect();
        for step in steps.rev() {
            assert_eq!(tables(&timeline, &mut run, step), forward[step as usize], "seed {seed}, step {step}");
        }
    }
}

#[test]
fn running_until_a_change_stops_at_the_first_one() {
    for seed in 0..15 {
        let (timeline, router) = (timeline(&eventful(seed), ""), RouterId::new(1));
        let mut run = timeline.simulation.new_run();
        let mut best = |step| -> Vec<_> {
            let prefixes = 0..timeline.simulation.prefixes().len();
            prefixes.map(|index| timeline.state(&mut run, step, index).loc_rib(router)).collect()
        };
        let expected = (1..=timeline.last()).find(|&step| best(step) != best(step - 1));
        assert_eq!(timeline.next_change(0, Watch::Router(router), &Control::default()), Ok(expected), "seed {seed}");
    }
}

#[test]
fn one_path_and_no_slack_is_plain_bgp() {
    let choices = |document: &Document, settings: &str| -> Vec<Vec<_>> {
        let choice = |entry: &Entry| (entry.exit, entry.neighbour, entry.attributes.path.clone());
        final_routes(&simulation(document, settings)).iter().map(|routes| routes.iter().map(choice).collect()).collect()
    };
    for seed in 0..12 {
        for document in [as_network(seed), Document::new(random_bordered(seed, 3..8))] {
            for mode in ["ecmp", "lp-bgp", "mpass", "add-path"] {
                let settings = format!("mode={mode} max-paths=1 slack=0");
                assert_eq!(choices(&document, &settings), choices(&document, ""), "seed {seed}, {mode}");
            }
        }
    }
}

#[test]
fn converged_multipath_forwarding_has_no_loops() {
    let mut extra_paths = 0;
    for seed in 0..40 {
        for settings in ["mode=lp-bgp slack=2", "mode=mpass slack=2", "mode=lp-bgp deploy=50%", "mode=mpass deploy=50%"]
        {
            let timeline = timeline(&as_network(seed), settings);
            if timeline.outcome.converged() {
                assert!(!timeline.outcome.fates.contains_key(&Fate::Loop), "seed {seed}, {settings}");
                extra_paths += final_routes(&timeline.simulation)
                    .concat()
                    .iter()
                    .filter(|route| route.status == Status::Multipath)
                    .count();
            }
        }
    }
    assert!(extra_paths > 500, "{extra_paths}");
}

#[test]
fn a_cap_that_is_hit_is_undecided_and_not_oscillation() {
    let outcome = timeline(&Document::new(random_bordered(1, 8..9)), "max-messages=3").outcome;
    assert!(outcome.oscillating.is_empty() && !outcome.undecided.is_empty());
}

/// The search that `docs/simulator.md` reports. A failure is a find, and prints a network fit for `scenarios/`.
#[test]
#[ignore = "slow: a search"]
fn no_small_policy_network_makes_multipath_oscillate() {
    let documents = (0..30_000).map(|seed| {
        let mut rng = rng(seed, 0);
        Document::new(generate::as_graph(4 + seed as usize / 5000, 0.7, 0.7, &mut rng).to_network("found"))
    });
    for mode in ["lp-bgp", "mpass"] {
        let oscillates = |document: &Document| !timeline(document, &format!("mode={mode} slack=2")).outcome.converged();
        let found = documents.clone().find(oscillates);
        assert_eq!(found.map(|document| crate::format::render(&document, crate::format::Format::Toml)), None, "{mode}");
    }
}

#[test]
fn the_multipath_measures_see_an_oscillation_that_a_later_stage_ends() {
    let mut document = Document::open("med-oscillation").unwrap();
    let all_down = document.network.nodes().map(|router| Event::Router { router, up: false });
    Arc::make_mut(document.scenario.as_mut().unwrap()).then(all_down);
    assert_eq!(super::multipath::measure(&simulation(&document, ""), &Control::default()).unwrap().oscillating, 1);
}

#[test]
fn multipath_settings_that_do_nothing_are_noted() {
    for (settings, note) in [("max-paths=2", "without a `mode`"), ("mode=ecmp deploy=reflectors", "no router")] {
        assert!(simulation(&Document::new(random_bordered(1, 4..5)), settings).notes.concat().contains(note));
    }
}

#[test]
fn without_any_prefix_nothing_ever_changes() {
    let network = random_bordered(1, 3..8);
    let mut scenario = crate::model::Scenario::default();
    scenario.stages.push(crate::model::Stage::default());
    let (options, control) = (scenario.options, Control::default());
    let timeline = Timeline::new(Simulation::new(&network, Arc::new(scenario), options).unwrap(), &control).unwrap();
    assert_eq!(timeline.next_change(0, Watch::Prefix(0), &control), Ok(None));
}

#[test]
fn a_cycle_is_unsettled_though_its_messages_on_the_wire_undo_each_other() {
    let timeline = timeline(&Document::open("multipath-oscillation").unwrap(), "");
    assert!(timeline.is_unsettled(0, timeline.outcome.oscillating[0]));
}
