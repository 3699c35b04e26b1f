//! The built-in lessons, as a course.

use super::Library;
use crate::format::library::{self, Entry};
use crate::tui::part::{Command, Dialog, Reply};

pub fn open_lesson(lesson: Entry) -> Command {
    Command::Then(Reply::to(move |library: &mut Library, context| {
        let at = library.entries.iter().position(|entry| entry.built_in == Some(lesson));
        library.filter.clear();
        library.arrange(at);
        Ok(at.map(|at| library.load(at, true, context)).unwrap_or_default())
    }))
}

/// The cursor is on the lesson after the one that was `finished`.
pub fn ask_for_lesson(finished: Option<&str>) -> Dialog {
    let course = library::scenarios();
    let next = course.iter().position(|lesson| Some(lesson.name) == finished).map_or(0, |at| (at + 1) % course.len());
    let items: Vec<_> = (1..)
        .zip(&course)
        .map(|(number, lesson): (u32, _)| (format!("{number:>2} {}", lesson.name), lesson.gist()))
        .collect();
    let title = if finished.is_some() {
        "That was the last caption. The course goes on"
    } else {
        "Lessons, from one eBGP session to oscillation"
    };
    Dialog::choice(title, items, move |_, at| Ok(vec![open_lesson(course[at])])).starting_at(next)
}
