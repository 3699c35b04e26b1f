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
