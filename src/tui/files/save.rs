//! Saving, and asking about what is not saved before quitting.

use std::path::Path;

use crate::error::Result;
use crate::format::{self, Format, output};
use crate::model::Document;
use crate::text::{count, some_of};
use crate::tui::documents::{Home, TabId};
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Reply, TabCommand, Terminal};

/// Whether the format of this file loses nothing of the document.
fn holds_all(path: &Path, document: &Document) -> bool {
    match Format::of(path) {
        Ok(Format::Toml) => true,
        Ok(Format::Totem) => format::render(document, Format::Totem).is_ok_and(|(_, losses)| losses.is_empty()),
        _ => false,
    }
}

/// Only our own format holds them.
fn has_assumptions_to_add(path: &Path, context: &Context<'_>) -> bool {
    Format::of(path).is_ok_and(|format| format == Format::Toml)
        && context.tab().assumed.adds_to(context.tab().document())
}

/// Saves in place if that loses nothing, and else asks for a name. `next` follows once all is saved.
pub fn save(next: Option<Action>, context: &Context<'_>) -> Result<Commands> {
    let tab = context.tab();
    match &tab.home {
        Home::File(path) if !tab.is_unsaved() && !has_assumptions_to_add(path, context) && path.exists() => {
            Ok(vec![Command::say("There are no changes to save.")])
        }
        Home::File(path) if holds_all(path, tab.document()) => write(path, next, context),
        _ => Ok(vec![save_as(next, context).into()]),
    }
}

pub fn save_as(next: Option<Action>, context: &Context<'_>) -> Dialog {
    let suggestion = match &context.tab().home {
        Home::File(path) if context.tab().document().sources.is_none() => path.clone(),
        _ => output::slug(&context.tab().title()).into(),
    };
    let help =
        "The extension chooses the format: toml keeps all your work; also xml (TOTEM), graphml, gml, json, csv, cli.";
    Dialog::file("Save as", &suggestion.with_extension("toml").to_string_lossy(), help, move |context, path| {
        write(&if path.extension().is_none() { path.with_extension("toml") } else { path }, next, context)
    })
}

/// Asks what to do with a tab that has unsaved changes, and whose file has changed too. The first answer loses nothing.
pub fn ask_about_changed_file(next: Option<Action>, context: &Context<'_>) -> Dialog {
    let mut choices = vec![
        ("keep", "Go on with my version, and leave the file alone"),
        ("save-as", "Save my version under another name"),
        ("reload", "Read the file again; undo brings my version back"),
        ("replace", "Write my version over the file's changes"),
    ];
    let path = context.tab().file().unwrap_or(Path::new("")).to_owned();
    // A format that would lose part of the document is not offered.
    choices.retain(|choice| choice.0 != "replace" || holds_all(&path, context.tab().document()));
    let title = format!("{} has changed on disk", path.file_name().unwrap_or_default().display());
    Dialog::choice(&title, choices.clone(), move |context, at| match choices[at].0 {
        "reload" => Ok(vec![Command::Tab(TabCommand::Reload)]),
        "replace" => write_unasked(&path, next, context),
        "save-as" => Ok(vec![save_as(next, context).into()]),
        _ => Ok(Vec::new()),
    })
}

fn write(path: &Path, next: Option<Action>, context: &Context<'_>) -> Result<Commands> {
    let is_own = context.tab().file().is_some_and(|own| output::is_same_file(own, path));
    if is_own && context.tab().has_unseen_file() {
        return Ok(vec![ask_about_changed_file(next, context).into()]);
    }
    write_unasked(path, next, context)
}

fn write_unasked(path: &Path, next: Option<Action>, context: &Context<'_>) -> Result<Commands> {
    let document = if has_assumptions_to_add(path, context) { context.tab().traffic()() } else { context.document() };
    let losses = format::save(&document, path, None)?;
    let format = Format::of(path)?;
    // Our own format leaves out only what we never read.
    if !losses.is_empty() && format != Format::Toml || matches!(format, Format::Svg | Format::Dot) {
        let text = format!("Wrote {}, but the network still counts as unsaved.\n{}", path.display(), losses.join("\n"));
        return Ok(vec![Dialog::text(&count(losses.len(), "note"), text).into()]);
    }
    let done = [
        Command::Tab(TabCommand::Saved(path.into())),
        Command::Say(format!("Saved {}. {}", path.display(), losses.join("; "))),
    ];
    Ok(done.into_iter().chain(next.map(Command::Act)).collect())
}

pub fn quit(context: &Context<'_>) -> Command {
    let tabs = context.tabs;
    let unsaved: Vec<TabId> = (0..tabs.len()).filter(|&id| tabs[id].is_at_risk()).collect();
    let Some(&first) = unsaved.iter().find(|&&id| id == context.sight.tab).or(unsaved.first()) else {
        return tabs.iter().find_map(|tab| tab.draft.as_ref()).map_or(Command::Terminal(Terminal::Quit), leave_draft);
    };
    let title = format!("Unsaved: {}", some_of(unsaved.iter().map(|&id| tabs[id].title()), 4));
    let saving = match unsaved.len() {
        1 => "Save, then quit".to_owned(),
        _ => format!("Save {}, then ask about the rest", tabs[first].title()),
    };
    let choices = [("save", &*saving), ("quit", "Quit, and drop the changes"), ("stay", "Go on working")];
    let dialog = Dialog::choice(&title, choices, move |_, at| {
        Ok(match at {
            0 => vec![
                Command::Tab(TabCommand::Switch(first)),
                Command::Then(Reply::plain(|context| save(Some(Action::Quit), context))),
            ],
            1 => vec![Command::Terminal(Terminal::Quit)],
            _ => Vec::new(),
        })
    });
    dialog.into()
}

fn leave_draft(draft: &crate::tui::documents::Draft) -> Command {
    let choices =
        [("stay", "Go on working".to_owned()), ("quit", format!("Quit; the text stays in {}", draft.path.display()))];
    let choose = |_: &Context<'_>, at| Ok(Vec::from_iter((at == 1).then_some(Command::Terminal(Terminal::Quit))));
    Dialog::choice("An edited text has not been taken back", choices, choose).into()
}
