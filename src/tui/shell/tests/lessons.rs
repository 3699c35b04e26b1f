//! Lessons and their captions.

use super::explorer;
use crate::format::library;
use crate::tui::shell::Options;
use crate::tui::shell::screenshot::Headless;

fn words(screen: &str) -> String {
    screen.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn one_key_goes_through_the_whole_course_with_each_text_in_view_on_a_small_screen() {
    let mut explorer = Headless::new(&Options::default(), (80, 24)).unwrap();
    explorer.expect("", &["h lessons"]);
    explorer.press("h");
    for lesson in library::scenarios() {
        explorer.after("enter");
        let document = explorer.app.tab().document().clone();
        assert_eq!(document.network.name, lesson.name);
        for caption in document.captions() {
            let screen = words(&explorer.after(""));
            let view = format!("[{}]", caption.view.as_ref().unwrap());
            assert!([&caption.text, lesson.gist(), &view].iter().all(|text| screen.contains(&words(text))), "{screen}");
            assert!(!screen.contains("does not hold") && explorer.app.tab().router == caption.router, "{screen}");
            explorer.press(";");
        }
        explorer.expect("", &["The course goes on"]);
    }
}

#[test]
fn the_palette_finds_a_lesson_and_a_caption_that_an_edit_has_made_untrue_says_so() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect(": forwarding-l enter", &["1/4  R1 and R2", "Map: 3 sessions"]);
    explorer.expect("n", &["1/4, back at step 0"]);
    explorer.expect("n n", &["2/4  R1 tells C1"]);
    explorer.expect("; ; (", &["3/4  C2 hears"]);
    explorer.expect("1 r 2 ; ; ; ;", &["That does not hold here: `fate` of C1 is delivered, not loop"]);
}
