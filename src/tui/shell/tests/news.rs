//! Bad news must look bad, with colour and without.

use ratatui::style::Color;

use super::explorer;
use crate::tui::shell::screenshot::{Headless, as_text};

/// The colour of `text`, in each row that has it.
fn colours(explorer: &mut Headless, text: &str) -> Vec<Color> {
    let frame = explorer.frame();
    let colour = |(y, line): (u16, &str)| Some(frame[(line[..line.find(text)?].chars().count() as u16, y)].fg);
    (0..).zip(as_text(&frame).lines()).filter_map(colour).collect()
}

#[track_caller]
fn assert_looks_bad(network: &str, keys: &str, texts: &[&str]) {
    let mut explorer = explorer(network, (160, 40));
    explorer.expect(keys, texts);
    for text in texts.iter().filter(|text| text.contains('!')) {
        assert!(colours(&mut explorer, text).iter().all(|&colour| colour == Color::Red), "{text}");
    }
}

#[test]
fn an_unsafe_design_looks_bad_in_jobs_runs_and_compare() {
    assert_looks_bad("forwarding-loop", "1 v enter", &["verify on forwarding-loop", "! unsafe", "! verify: unsafe"]);
    assert_looks_bad("Abilene", "down enter bates enter r [", &["bates on Abilene", "[Runs]", "!  1  bates"]);
    assert_looks_bad("Abilene", "5 r", &["!bates ", "! 11 designs, "]);
}

#[test]
fn an_oscillation_a_loop_and_an_overload_look_bad() {
    assert_looks_bad("med-oscillation", "", &["bgp on med-oscillation", "! oscillates after"]);
    assert_looks_bad("forwarding-loop", "", &["! bgp: converged after", "but ends in loop"]);
    assert_looks_bad("mira-beats-cspf", "r", &["! cspf: busiest link 100.0%, 1 rejected"]);
    assert_looks_bad("Geant2012", "3 w", &["! at worst", "!link "]);
}

#[test]
fn the_timeline_of_a_run_that_ends_in_a_loop_says_so() {
    let mut explorer = explorer("forwarding-loop", (160, 40));
    explorer.expect("G", &["█ loop"]);
}

#[test]
fn good_news_is_green_and_has_no_mark() {
    let mut explorer = explorer("Abilene", (160, 40));
    assert!(!explorer.after("r").contains('!'));
    assert_eq!(colours(&mut explorer, "  31 sessions, safe"), [Color::Green]);
}
