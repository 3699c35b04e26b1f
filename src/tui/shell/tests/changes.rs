//! The Changes workspace.

use super::explorer;
use crate::tui::shell::layout::MOST_SESSIONS;
use crate::tui::widget::canvas::Pen;

#[test]
fn a_new_design_an_edit_and_an_undo_are_each_compared_with_what_came_before() {
    let mut explorer = explorer("forwarding-loop", (120, 36));
    explorer.expect("6", &["There has been no edit yet"]);
    explorer.expect("1 r 6", &["the design of bgpsep-d", "2 changes: 2 reachable", "loops, via C2, exit R1  via R2"]);
    let (scene, network) = (explorer.app.scene(MOST_SESSIONS), explorer.app.tab().network());
    let drawn = |pen: Pen| -> Vec<_> {
        scene
            .lines
            .iter()
            .filter(|line| line.pen == pen)
            .map(|line| line.ends.map(|end| network.name_of(end)))
            .collect()
    };
    assert_eq!([drawn(Pen::Dashed), drawn(Pen::Heavy)], [[["C1", "C2"], ["C2", "C1"]], [["C1", "R2"], ["C2", "R1"]]]);
    explorer.expect("f C1 enter shift-tab d", &["remove C1"]);
    explorer.expect("u", &["the design of bgpsep-d"]);
}

#[test]
fn an_event_is_compared_across_its_own_stage_with_the_forms_settings() {
    let mut explorer = explorer("spurious-peer", (120, 36));
    explorer.expect("6", &["stage 3: session A - E up", "!unreachable  R"]);
    explorer.expect("2 g N x enter 6", &["stage 2: link R - A down", "traffic"]);
    explorer.expect("r Y", &["routelab diff spurious-peer.toml --stage 2"]);

    let mut explorer = super::explorer("multipath-gains", (120, 36));
    explorer.press("esc down down down down right r G x ctrl-u RR,E2 enter 6");
    explorer.expect("", &["via E1+E2"]);
}
