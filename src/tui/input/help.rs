//! The keys as the help, the `keys` command and the manual show them.

use std::path::Path;

use serde_json::json;

use super::action::Action;
use super::keymap::{self, Keymap};
use crate::error::Result;
use crate::report::{Report, Table, row};
use crate::text::{join, putln};

fn groups() -> impl Iterator<Item = &'static [Action]> {
    Action::ALL.chunk_by(|a, b| a.group() == b.group())
}

/// The help screen: how to begin, this workspace's keys, then the rest.
pub fn screen(keymap: &Keymap, workspace: &'static str, purpose: &str) -> Report {
    let mut report = Report::default();
    report.text(format!(
        "{} Pick a network in the list, set the form, and press {} to run it. {} moves between panes, {} shows the next \
         table, and {} finds any command by name.",
        purpose,
        keymap.hint(Action::Run),
        keymap.hint(Action::NextPane),
        keymap.hint(Action::NextView),
        keymap.hint(Action::Palette)
    ));
    let of = |scope| groups().filter(move |group| group[0].workspace() == scope);
    for group in of(Some(workspace)).chain(of(None)) {
        report.heading(group[0].group().0);
        for &action in group {
            let keys = join(keymap.keys(action).take(2), " ");
            report.fact(&if keys.is_empty() { keymap.hint(action) } else { keys }, action.help());
        }
    }
    report
}

pub fn keys_report(choice: Option<&Path>) -> Result<Report> {
    let (keymap, mut report) = (Keymap::load(choice.or(keymap::users_file().as_deref()))?, Report::default());
    for group in groups() {
        let rows = group.iter().map(|&action| row![action.name(), join(keymap.keys(action), " "), action.help()]);
        report.table(group[0].group().0, Table::new(&["action", "keys", "what it does"], rows));
    }
    let describe = |&action: &Action| {
        let keys: Vec<_> = keymap.keys(action).map(|key| key.to_string()).collect();
        json!({ "name": action.name(), "keys": keys, "help": action.help() })
    };
    report.set(json!({ "actions": Action::ALL.iter().map(describe).collect::<Vec<_>>() }));
    Ok(report)
}

/// The manual's page, with the vim and emacs keys where they differ.
pub fn keys_page(choice: Option<&Path>) -> Result<String> {
    let keymaps = [Keymap::load(choice)?, Keymap::load(Some("vim".as_ref()))?, Keymap::load(Some("emacs".as_ref()))?];
    let mut page = include_str!("keys-intro.md").to_owned();
    for group in groups() {
        let row = |&action: &Action| {
            let keys = keymaps.each_ref().map(|keymap| join(keymap.keys(action).map(|key| format!("`{key}`")), " "));
            let other = |at: usize| if keys[at] == keys[0] { "" } else { &keys[at] };
            row![format!("`{}`", action.name()), keys[0], other(1), other(2), action.help()]
        };
        let table = Table::new(&["action", "keys", "vim", "emacs", "what it does"], group.iter().map(row));
        putln!(page, "\n## {}\n\n{}", group[0].group().0, table.markdown_of_markup().trim_end());
    }
    Ok(page)
}
