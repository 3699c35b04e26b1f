//! The whole document as text, in the user's own editor.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use crate::error::{Error, Result};
use crate::format::input::{self, Provenance};
use crate::format::{self, Format, output, toml_tree};
use crate::model::Document;
use crate::text::join;
use crate::tui::documents::{Draft, Tab};
use crate::tui::input::action::{Action, SIMULATE};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Request, TabCommand, Terminal, Text};

/// A file of ours that was not changed here is shown as its author wrote it.
fn content(tab: &Tab) -> Result<String> {
    let as_written = tab.file().filter(|_| !tab.is_unsaved() && !tab.has_unseen_file());
    let as_written =
        as_written.and_then(|path| input::read_text(path).ok()).filter(|text| toml_tree::is_toml(&text.content));
    as_written.map_or_else(|| Ok(format::render(tab.document(), Format::Toml)?.0), |text| Ok(text.content))
}

fn afresh(context: &Context<'_>) -> Result<Commands> {
    let text = Text::Fresh { name: output::slug(&context.tab().title()), content: content(context.tab())? };
    Ok(vec![Command::Terminal(Terminal::Edit(text))])
}

fn again(draft: &Draft) -> Commands {
    vec![Command::Terminal(Terminal::Edit(Text::Draft(draft.path.clone(), draft.line)))]
}

fn forget(path: &Path) -> Command {
    // If it stays, it is only one more temporary file.
    let _ = std::fs::remove_file(path);
    Command::Tab(TabCommand::Draft(None))
}

/// Goes on with the draft if there is one, unless that would undo later edits unasked.
pub fn edit(context: &Context<'_>) -> Result<Commands> {
    let Some(draft) = context.tab().draft.clone() else { return afresh(context) };
    if context.tab().is_current(&draft.of) {
        return Ok(again(&draft));
    }
    let choices = [
        ("draft", "Go on with my text, which lacks the edits since"),
        ("afresh", "Drop my text, and start from the network as it is"),
    ];
    let dialog = Dialog::choice("There is an unfinished text", choices, move |context, at| match at {
        0 => Ok(again(&draft)),
        _ => Ok([forget(&draft.path)].into_iter().chain(afresh(context)?).collect()),
    });
    Ok(vec![dialog.into()])
}

/// What the editor has left.
pub struct Edited {
    path: PathBuf,
    /// What the file held before, unless it is a draft.
    given: Option<String>,
    status: std::io::Result<ExitStatus>,
}

fn editor() -> OsString {
    let named = ["VISUAL", "EDITOR"].into_iter().filter_map(std::env::var_os).find(|editor| !editor.is_empty());
    named.unwrap_or_else(|| "vi".into())
}

/// Nearly every editor takes `+LINE FILE`. Those that do not take `FILE:LINE`.
fn arguments(editor: &str, path: &Path, line: Option<usize>) -> Vec<OsString> {
    let Some(line) = line else { return vec![path.into()] };
    let program = editor.split_whitespace().next().and_then(|word| word.rsplit('/').next());
    let place = || format!("{}:{line}", path.display()).into();
    match program {
        Some("code" | "codium") => vec!["--goto".into(), place()],
        Some("subl" | "zed") => vec![place()],
        _ => vec![format!("+{line}").into(), path.into()],
    }
}

/// Runs the editor and waits for it. The terminal must have been given back.
pub fn run_editor(text: Text) -> Result<Edited> {
    let (path, line, given) = match text {
        Text::Draft(path, line) => (path, line, None),
        Text::Fresh { name, content } => {
            let made = tempfile::Builder::new().prefix(&format!("routelab-{name}-")).suffix(".toml").tempfile();
            let kept = made.and_then(|file| std::fs::write(&file, &content).and_then(|()| Ok(file.keep()?.1)));
            (kept.map_err(|error| Error::io(&std::env::temp_dir(), &error))?, None, Some(content))
        }
    };
    // The setting is a command line, which may have arguments of its own.
    let (editor, mut shell) = (editor(), std::process::Command::new("sh"));
    let script: OsString = [editor.clone(), " \"$@\"".into()].into_iter().collect();
    let status = shell.arg("-c").arg(script).arg("sh").args(arguments(&editor.to_string_lossy(), &path, line)).status();
    Ok(Edited { path, given, status })
}

fn read(path: &Path, tab: &Tab) -> Result<Document> {
    // The files that it names are beside the document's own.
    let provenance = Provenance::of(tab.file().unwrap_or(Path::new(&tab.title())));
    format::parse(&input::read_text(path)?.content, &provenance)
}

/// Keeps the text, and offers the way back to it.
fn refuse(path: PathBuf, error: &Error, context: &Context<'_>) -> Commands {
    let draft = Draft { path, line: error.line().filter(|_| error.file().is_none()), of: context.document() };
    let later = format!("Keep it in {}: {} opens it again", draft.path.display(), context.key(Action::EditText));
    let back = error.to_string().replace("\n  ", "; ");
    let (keep, choices) = (
        TabCommand::Draft(Some(draft.clone())),
        [("edit", back), ("later", later), ("drop", "Drop what I wrote".to_owned())],
    );
    let dialog = Dialog::choice("The text was not taken back", choices, move |_, at| {
        Ok(match at {
            0 => again(&draft),
            1 => Vec::new(),
            _ => vec![forget(&draft.path)],
        })
    });
    vec![Command::Tab(keep), dialog.into()]
}

pub fn take_back(Edited { path, given, status }: Edited, context: &Context<'_>) -> Result<Commands> {
    let failure = match status {
        Ok(status) if status.success() => None,
        Ok(status) => Some(status.to_string()),
        Err(error) => Some(error.to_string()),
    };
    let failure = failure.map(|cause| Error::system(format!("`{}` failed ({cause})", editor().display())));
    if given.is_some() && std::fs::read_to_string(&path).ok() == given {
        let unchanged = vec![forget(&path), Command::say("The text was not changed.")];
        return failure.map_or(Ok(unchanged), |error| Err(error.hint("$VISUAL or $EDITOR names the editor")));
    }
    let new = match failure.map_or_else(|| read(&path, context.tab()), Err) {
        Ok(document) => document,
        Err(error) => return Ok(refuse(path, &error, context)),
    };
    // What our TOML cannot hold was not in the text, and so is gone.
    let notes = join(format::render(context.tab().document(), Format::Toml)?.1.iter().chain(&new.warnings), "; ");
    let selected = context.tab().router.and_then(|router| new.network.find(context.network().name_of(router)).ok());
    let edit = Edit::new(
        if notes.is_empty() { "edit the text".to_owned() } else { format!("edit the text ({notes})") },
        |document| {
            *document = new;
            Ok(())
        },
    );
    let done = [forget(&path), edit.into(), Command::Hand(SIMULATE, Request::Scenario)];
    Ok(done.into_iter().chain(selected.map(Command::Select)).collect())
}
