use super::{FAILURES, LINKS, LSPS, Traffic};
use crate::tui::input::action::Action;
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
