use super::{INFLATED, Internet, PAIR, WHAT_IF};
use crate::format::as_rel::{self, Coding};
use crate::tui::input::action::{Action, SIMULATE};
use crate::tui::part::{Command, Commands, Request, TabCommand};
use crate::tui::workspace::Workspace;
use crate::tui::workspace::rig::Rig;

/// AS5 is a customer of AS2 and AS3, but may not carry their traffic, which goes round by AS1 and AS4.
fn with_a_detour() -> Rig<Internet> {
    let graph = as_rel::read("1|2|-1\n4|3|-1\n1|4|0\n2|5|-1\n3|5|-1", Coding::Detect, &mut Vec::new()).unwrap();
    let mut rig = Rig::new(Internet::new(), "Abilene");
    rig.hand(Request::AsGraph(Box::new(graph)));
    rig
}

#[test]
fn an_inflated_pair_opens_in_the_form_and_a_peering_is_tried() {
    let mut rig = with_a_detour();
    rig.run();
    assert_eq!(rig.said, "10.0% of pairs are inflated");
    rig.open_row(INFLATED, 0).unwrap();
    let mut ends = ["as", "to"].map(|field| rig.workspace.tuner.text(field).to_owned());
    ends.sort();
    assert!(rig.sight.view == PAIR && ends == ["2", "3"]);
    rig.workspace.tuner().form().set("add-peering", "2,3");
    rig.run();
    assert_eq!(rig.sight.view, WHAT_IF);
}

#[test]
fn a_graph_goes_to_the_simulator_as_a_tab() {
    assert!(Rig::new(Internet::new(), "Abilene").act(Action::SimulateGraph).is_err());
    let mut rig = with_a_detour();
    rig.act(Action::SimulateGraph).unwrap();
    let [.., Command::GoTo(SIMULATE), Command::Tab(TabCommand::Add(tab))] = &rig.passed_on[..] else { panic!() };
    assert_eq!(tab.network().routers.len(), 5);
}

#[test]
fn running_while_the_graph_is_read_or_analysed_starts_nothing() {
    let mut rig = Rig::new(Internet::new(), "Abilene");
    let run = |rig: &mut Rig<Internet>| rig.ask(Workspace::run).unwrap();
    let starts = |commands: &Commands| commands.iter().any(|command| matches!(command, Command::Start(_)));
    for _reading_then_analysing in 0..2 {
        let first = run(&mut rig);
        assert!(starts(&first) && !starts(&run(&mut rig)));
        rig.carry_out(first).unwrap();
    }
}
