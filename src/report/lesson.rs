//! The course, and a lesson's captions with their checks.

use serde_json::{Value, json};

use super::{Report, Table, row};
use crate::format::library;
use crate::lesson::Mark;
use crate::model::Document;
use crate::text::{count, join};

pub fn course() -> Report {
    let (lessons, mut report) = (library::scenarios(), Report::default());
    let rows = lessons.iter().enumerate().map(|(at, entry)| row![at + 1, entry.name, entry.gist()]);
    report.table("", Table::new(&["", "lesson", "about"], rows));
    report.set(json!({ "lessons": lessons.iter().map(|entry| json!({ "name": entry.name, "about": entry.gist() })).collect::<Value>() }));
    report
}

pub fn checked(document: &Document, marks: &[Mark]) -> Report {
    let wrong = marks.iter().filter(|mark| !mark.failures.is_empty()).count();
    let mut report = Report { bad_news: wrong > 0, ..Report::default() };
    let verdict =
        if wrong > 0 { format!("{wrong} with claims that do not hold") } else { "all claims hold".to_owned() };
    report.heading(format!("{}: {}, {verdict}", document.network.name, count(marks.len(), "caption")));
    report.text(document.network.description.replace('\n', " "));
    let captions = || document.captions().iter().zip(marks);
    for (caption, mark) in captions() {
        report.fact(&format!("{}, step {}", mark.caption + 1, mark.step), &caption.text);
        if !mark.failures.is_empty() {
            report.fact("  does not hold", join(&mark.failures, "; "));
        }
    }
    let entries = captions().map(|(caption, mark)| json!({ "text": caption.text, "step": mark.step, "claims": caption.claims.len(), "failures": mark.failures }));
    report.set(json!({ "captions": entries.collect::<Value>() }));
    report
}
