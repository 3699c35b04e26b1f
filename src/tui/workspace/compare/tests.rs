use super::{CHARTS, Compare, TABLE};
use crate::catalog::PLACERS;
use crate::tui::input::action::{Action, DESIGN};
use crate::tui::part::Command;
use crate::tui::workspace::Workspace;
use crate::tui::workspace::rig::Rig;

fn comparing(chosen: &[&str]) -> Rig<Compare> {
    let mut rig = Rig::new(Compare::new(), "Abilene");
    for placer in PLACERS {
        rig.workspace.tuner().form().set(placer.name(), if chosen.contains(&placer.name()) { "yes" } else { "no" });
    }
    rig
}

#[test]
fn a_row_asks_for_its_design_to_be_taken_while_the_network_is_the_same() {
    let mut rig = comparing(&["full-mesh", "bgpsep-d"]);
    rig.run();
    assert_eq!((rig.said.as_str(), rig.text(TABLE).lines().count()), ("2 designs", 3));
    rig.sight.view = TABLE;
    let commands =
        rig.ask(|compare, context| compare.open_row(crate::tui::documents::Target::Own(0), context)).unwrap();
    assert!(commands.iter().any(|command| matches!(command, Command::GoTo(DESIGN))));
    rig.carry_out(commands.into_iter().filter(|command| matches!(command, Command::Edit(_))).collect()).unwrap();
    assert!(rig.tabs[0].network().sessions.len() == 55 && !rig.is_stale(TABLE));
    rig.fail_first_link();
    assert!(rig.is_stale(TABLE) && rig.open_row(TABLE, 0).is_err());
}

#[test]
fn the_chart_shows_the_chosen_measure_once_there_is_something_to_compare() {
    assert!(comparing(&[]).with(Compare::run).is_err());
    let mut rig = comparing(&["full-mesh"]);
    assert!(rig.act(Action::Measure).is_err());
    rig.run();
    rig.act(Action::Measure).unwrap();
    rig.choose("hop_cost");
    assert!(rig.sight.view == CHARTS && rig.text(CHARTS).to_lowercase().contains("hop cost"), "{}", rig.text(CHARTS));
}
