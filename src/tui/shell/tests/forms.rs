//! The form pane, and the lists to pick from.

use super::explorer;
use crate::catalog::PLACERS;

#[test]
fn the_exits_are_in_the_design_form_and_their_names_complete() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect("", &["exits      all, assumed"]);
    explorer.expect("down down enter sea tab ,hou enter", &["exits      2: Seattle, H"]);
    explorer.expect("u", &["exits      all, assumed"]);
}

#[test]
fn rare_parameters_are_folded_away_and_still_act() {
    let mut explorer = explorer("Abilene", (120, 36));
    assert!(!explorer.after("").contains("alpha"));
    explorer.expect("end", &["3 more", "alpha, beta"]);
    explorer.expect("enter 0.5 enter", &["alpha      0.5", "gamma"]);
    explorer.expect("end enter r", &["3 more, 1 changed"]);
    assert!(explorer.app.jobs.history().next().unwrap().1.unwrap().ends_with("-p alpha=0.5"));
}

#[test]
fn the_picker_shows_the_whole_description_at_its_cursor() {
    let mut explorer = explorer("Abilene", (80, 24));
    explorer.press("down enter home");
    for placer in PLACERS {
        let screen = explorer.after("").replace(['│', '┃'], " ");
        let words = screen.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.contains(placer.summary()), "{screen}");
        explorer.press("down");
    }
}

#[test]
fn a_comparison_has_the_files_design_and_the_last_run_with_its_parameters() {
    let mut explorer = explorer("forwarding-loop", (140, 36));
    explorer.press("1 down down down down down 7 enter r 5 r");
    let screen = explorer.after("");
    let row = |start: &str| screen.lines().rfind(|line| line.contains(start)).unwrap_or_else(|| panic!("{screen}"));
    assert!(row("!own").contains("unsafe") && screen.contains("bgpsep-d:iterations=7  safe"), "{screen}");
    assert!(explorer.app.jobs.history().next().unwrap().1.unwrap().contains(",bgpsep-d:iterations=7,own "));
    explorer.expect("] end enter", &["take the design of own"]);
    assert_eq!(explorer.app.tab().network(), &explorer.app.tab().saved().network);
    explorer.expect("3 r C", &["cspf                   yes"]);
}
