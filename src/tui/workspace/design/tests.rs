use super::{Design, FINDINGS, RUNS};
use crate::tui::documents::Tab;
use crate::tui::input::action::{Action, SIMULATE};
use crate::tui::part::{Command, Request};
use crate::tui::workspace::Workspace;
use crate::tui::workspace::rig::Rig;

#[test]
fn a_run_puts_its_design_in_the_document_and_an_earlier_one_can_be_restored() {
    let mut rig = Rig::new(Design::new(), "Abilene");
    let sessions = |rig: &Rig<Design>| rig.tabs[0].network().sessions.len();
    rig.workspace.tuner().choose("full-mesh");
    rig.run();
    assert_eq!((sessions(&rig), rig.said.as_str(), rig.sight.view), (11 * 10 / 2, "55 sessions, safe", RUNS));
    rig.workspace.tuner().choose("bgpsep-d");
    rig.run();
    assert!(sessions(&rig) < 55 && !rig.is_stale(FINDINGS));
    rig.open_row(RUNS, 1).unwrap();
    assert_eq!((sessions(&rig), rig.workspace.tuner().name()), (55, "full-mesh"));
}

#[test]
fn a_design_that_arrives_after_an_edit_is_listed_but_not_applied() {
    let mut rig = Rig::new(Design::new(), "Abilene");
    let job = rig.ask(Design::run).unwrap();
    rig.fail_first_link();
    rig.carry_out(job).unwrap();
    assert!(rig.tabs[0].network().sessions.is_empty() && rig.text(RUNS).contains("stale"));
}

#[test]
fn each_tab_has_its_own_runs() {
    let mut rig = Rig::new(Design::new(), "Abilene");
    rig.run();
    rig.tabs.push(Tab::blank());
    let rows = |rig: &Rig<Design>| rig.text(RUNS).lines().count() - 1;
    assert_eq!(rows(&rig), 1);
    rig.sight.tab = 1;
    assert_eq!(rows(&rig), 0);
}

#[test]
fn a_finding_is_handed_to_the_simulator_or_mended() {
    let mut rig = Rig::new(Design::new(), "forwarding-loop");
    assert!(rig.act(Action::Mend).is_err());
    rig.act(Action::Verify).and_then(|()| rig.submit(&[])).unwrap();
    assert!(rig.said.starts_with("unsafe"), "{}", rig.said);
    rig.open_row(FINDINGS, 0).unwrap();
    assert!(matches!(rig.passed_on.last(), Some(Command::Hand(SIMULATE, Request::Counterexample(..)))));
    let before = rig.tabs[0].network().sessions.clone();
    rig.act(Action::Mend).unwrap();
    assert!(rig.tabs[0].network().sessions != before && !rig.is_stale(FINDINGS));
}
