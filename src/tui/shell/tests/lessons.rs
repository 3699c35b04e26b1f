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
    explorer.expect(": forwarding-l enter", &["1/5  R1 and R2", "Map: 3 sessions"]);
    explorer.expect("; n", &["2/5, back at step 0"]);
    explorer.expect("n n", &["3/5  R1 tells C1"]);
    explorer.expect("; ; (", &["4/5  C2 hears"]);
    explorer.expect("1 r 2 ; ; ; ; ;", &["That does not hold here: `fate` of C1 is delivered, not loop"]);
}

#[test]
fn each_view_that_a_caption_may_name_is_there() {
    let lessons = [&["forwarding-loop"][..], &["count-to-infinity", "ospf-areas"], &["mira-beats-cspf"]];
    for (lessons, wanted) in lessons.into_iter().zip(crate::lesson::VIEWS) {
        let mut found = Vec::new();
        for lesson in lessons {
            let mut explorer = explorer(lesson, (120, 36));
            explorer.frame();
            found.extend(explorer.app.workspace().views(&explorer.app.context()).iter().map(|view| view.name));
        }
        assert!(wanted.iter().all(|view| found.contains(view)), "{wanted:?} {found:?}");
    }
}
