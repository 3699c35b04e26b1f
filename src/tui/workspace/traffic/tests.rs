use super::{FAILURE, FAILURES, LINKS, LSPS, PLAN, PROTECTION, REPAIRS, Traffic};
use crate::model::{Cost, Demand, Direction, Document, Link, Rate, RouterId};
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::Edit;
use crate::tui::workspace::Workspace;
use crate::tui::workspace::rig::Rig;

#[test]
fn a_result_is_only_proposed_until_it_is_kept() {
    let mut rig = Rig::new(Traffic::new(), "Abilene");
    assert!(rig.act(Action::Commit).is_err());
    rig.run();
    let proposed = rig.text(LSPS).lines().count() - 1;
    assert!(proposed > 0 && rig.tabs[0].network().lsps.is_empty());
    rig.act(Action::Commit).unwrap();
    assert_eq!(rig.tabs[0].network().lsps.len(), proposed);
    rig.open_row(LINKS, 0).unwrap();
    assert!(rig.sight.view == LSPS && (2..proposed).contains(&rig.text(LSPS).lines().count()));
}

#[test]
fn an_lsp_is_built_hop_by_hop_with_a_step_back() {
    let mut rig = Rig::new(Traffic::new(), "mira-beats-cspf");
    rig.act(Action::ExplicitRoute).and_then(|()| rig.submit(&[("bandwidth", "1G")])).unwrap();
    for hop in ["M", "N", "back", "N", "D1", "finish"] {
        rig.choose(hop);
    }
    let network = rig.tabs[0].network();
    assert_eq!(network.path_name(&network.lsps[0].path), "S1 > M > N > D1");
}

#[test]
fn results_go_stale_and_the_layer_follows_its_thresholds() {
    let mut rig = Rig::new(Traffic::new(), "Abilene");
    rig.act(Action::WorstFailures).unwrap();
    assert!(rig.sight.view == FAILURES && !rig.is_stale(FAILURES));
    rig.fail_first_link();
    assert!(rig.is_stale(FAILURES));
    assert!(rig.act(Action::Thresholds).and_then(|()| rig.submit(&[("low", "90")])).is_err());
    rig.act(Action::Thresholds).and_then(|()| rig.submit(&[("low", "20")])).unwrap();
    assert!(rig.workspace.scene(&rig.context()).unwrap().legend.iter().any(|entry| entry.1 == "<20%"));
}

fn tuned(algorithm: &str) -> Rig<Traffic> {
    let mut rig = Rig::new(Traffic::new(), "Abilene");
    rig.workspace.tuner.choose(algorithm);
    rig.workspace.tuner.form().set("iterations", "1000");
    rig
}

/// One column of the ranking, in order of the failures' names.
fn figures(rig: &Rig<Traffic>, column: &str) -> Vec<String> {
    let text = rig.text(FAILURES);
    let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let at = rows.next().unwrap().iter().position(|heading| heading.starts_with(column)).unwrap();
    let mut figures: Vec<String> =
        rows.map(|row| format!("{} {:.4}", row[0], row[at].parse::<f64>().unwrap())).collect();
    figures.sort();
    figures
}

#[test]
fn keeping_a_result_or_adding_a_link_moves_no_assumption() {
    let mut rig = tuned("igp-weights");
    rig.act(Action::WorstFailures).unwrap();
    let own = figures(&rig, "busiest");
    assert!(!rig.tabs[0].is_unsaved());
    rig.run();
    assert!(rig.is_stale(FAILURES));
    rig.act(Action::WorstFailures).unwrap();
    let proposed = figures(&rig, "busiest");
    assert!(rig.said.contains("under igp-weights") && proposed != own && figures(&rig, "before") == own);
    rig.act(Action::Commit).and_then(|()| rig.act(Action::WorstFailures)).unwrap();
    assert_eq!([figures(&rig, "before"), figures(&rig, "busiest")], [own.clone(), proposed]);
    let add = Edit::new("add a link", |Document { network, .. }| {
        let way = Direction { capacity: Some(1e5), ..Direction::new(Cost::whole(9999)) };
        network.add_link(Link::new(RouterId::new(0), RouterId::new(1), way));
        Ok(())
    });
    rig.carry_out(vec![add.into()]).unwrap();
    assert_eq!(rig.text(LINKS).matches(",10000,").count(), 28);
    while rig.tabs[0].undo().is_some() {}
    rig.act(Action::WorstFailures).unwrap();
    assert_eq!(figures(&rig, "busiest"), own);
}

#[test]
fn a_failure_opens_on_the_map_and_a_plan_mends_it() {
    let mut rig = tuned("ecmp");
    rig.act(Action::WorstFailures).unwrap();
    let worst = rig.text(FAILURES).lines().nth(1).unwrap().split(',').next().unwrap().to_owned();
    rig.open_row(FAILURES, 0).unwrap();
    assert!(rig.sight.view == FAILURE && rig.text(FAILURE).contains("moved"));
    assert!(rig.workspace.scene(&rig.context()).unwrap().title.ends_with(&format!("with {worst} down")));
    rig.act(Action::PlanCapacity).and_then(|()| rig.submit(&[("utilisation", "75")])).unwrap();
    assert!(rig.sight.view == PLAN && rig.said.contains("the fewest for 75.0%"), "{}", rig.said);
    rig.act(Action::Commit).and_then(|()| rig.act(Action::WorstFailures)).unwrap();
    assert!(figures(&rig, "busiest").iter().all(|row| row.rsplit(' ').next().unwrap().parse::<f64>().unwrap() <= 75.0));
    assert!(rig.said.contains("before the upgrades"), "{}", rig.said);
}

#[test]
fn a_repair_path_is_drawn_for_each_destination() {
    let mut rig = tuned("ecmp");
    rig.act(Action::FastReroute).and_then(|()| rig.open_row(PROTECTION, 0)).unwrap();
    let mut scene = rig.workspace.scene(&rig.context()).unwrap();
    rig.workspace.highlight(&mut scene, Target::Own(0), &rig.context());
    let names = rig.tabs[0].network().names(&scene.path).collect::<Vec<_>>();
    let path = rig.text(REPAIRS).lines().nth(1).unwrap().rsplit(',').next().unwrap().to_owned();
    assert_eq!(crate::text::join(names.chunk_by(|a, b| a == b).map(|same| same[0]), " > "), path);
}

#[test]
fn stepping_through_a_series_keeps_the_routing_that_was_made_for_its_peak() {
    let mut rig = tuned("cspf");
    assert!(rig.act(Action::NextMatrix).is_err());
    let series = Edit::new("a series", |document| {
        let matrix = |name: &str, rate| (name.to_owned(), vec![Demand::new(RouterId::new(0), RouterId::new(5), rate)]);
        document.demands = Demand::series_of(vec![matrix("night", 1000.0), matrix("day", 8000.0)]);
        Ok(())
    });
    rig.carry_out(vec![series.into()]).unwrap();
    rig.run();
    rig.act(Action::NextMatrix).unwrap();
    assert_eq!(rig.said, "night (1 of 2): busiest link 10.0%");
    assert!(rig.text("Summary").contains("routed for the peak; these are its figures for night"));
    rig.act(Action::PreviousMatrix).unwrap();
    assert_eq!(rig.said, "the peak: busiest link 80.0%");
    rig.act(Action::NextMatrix).and_then(|()| rig.act(Action::Commit)).unwrap();
    assert_eq!(Rate(rig.tabs[0].network().lsps[0].bandwidth).to_string(), "8G");
}

#[test]
fn a_fair_algorithm_keeps_to_the_tied_path_that_is_chosen() {
    let mut rig = tuned("fair");
    let square = Edit::new("a square", |document| {
        *document = Document::new(crate::testing::network("A-B B-D A-C C-D"));
        document.demands = vec![Demand::new(RouterId::new(0), RouterId::new(2), 5.0)];
        Ok(())
    });
    rig.carry_out(vec![square.into()]).unwrap();
    for path in ["A > B > D", "A > C > D"] {
        rig.open_row("Demands", 0).unwrap();
        rig.choose(path);
        rig.run();
        assert!(rig.text(LSPS).contains(path));
    }
}
