//! Taking tables, maps and configurations out of the explorer, and the command lines that repeat its jobs.

use std::path::Path;

use ratatui::style::Color;

use super::app::{App, Request};
use super::jobs::finish;
use super::map::Pen;
use super::tab::{Home, same_ground};
use super::widget::sheet::Content;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::drawing::{self, Picture, Stroke};
use crate::format::{config, output};
use crate::text::{count, join};

/// Terminals drop an OSC 52 sequence much longer than this.
const MOST_COPIED: usize = 74_000;

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// `routelab`, the words, and a `-p` for each changed parameter, quoted for a shell.
pub fn command_line(words: &[&str], values: Option<&Values>) -> String {
    let parameters = values.map(Values::changed).unwrap_or_default();
    let words = words.iter().copied().chain(parameters.iter().flat_map(|parameter| ["-p", parameter]));
    let plain =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,/".contains(c));
    let quoted = words.map(|word| if plain(word) { word.into() } else { shlex::try_quote(word).unwrap_or_default() });
    format!("routelab {}", join(quoted, " "))
}

impl App {
    /// The command that does `verb` to the current network. `place` does not mind an unsaved design.
    pub fn command(&self, verb: &str, flags: &[&str], values: Option<&Values>) -> String {
        let tab = self.tab();
        let as_saved = !tab.is_unsaved() || verb == "place" && same_ground(tab.network(), &tab.saved.network);
        let (source, remark) = match &tab.home {
            Home::BuiltIn(name) if as_saved => ((*name).to_owned(), ""),
            Home::File(path) => (path.to_string_lossy().into_owned(), if as_saved { "" } else { "  # save first" }),
            _ => (output::slug(&tab.network().name) + ".toml", "  # first save the network under this name"),
        };
        command_line(&[&[verb, &source], flags].concat(), values) + remark
    }

    fn sheet_text(&self) -> String {
        match &self.desk.sheet.content {
            Content::Report(report) => join(report.lines(100).into_iter().map(|line| line.0), "\n") + "\n",
            Content::Rows(_) => self.desk.sheet.table().unwrap_or_default().csv(),
        }
    }

    pub fn copy(&mut self) {
        let text = self.sheet_text();
        if text.len() > MOST_COPIED {
            return self.say(format!(
                "That is too long to copy; {} exports it.",
                self.key(super::action::Action::ExportTable)
            ));
        }
        self.say(format!("Sent {} to the terminal's clipboard.", count(text.lines().count(), "line")));
        self.requests.push(Request::Copy(text));
    }

    pub fn wrote(&mut self, path: &Path, text: &str) -> Result<()> {
        output::write(path, text)?;
        self.say(format!("Wrote {}.", path.display()));
        Ok(())
    }

    pub fn export_table(&mut self) {
        let extension = if self.desk.sheet.table().is_some() { "csv" } else { "txt" };
        let name = format!("{}.{extension}", output::slug(self.view().word()).to_lowercase());
        self.ask_for_file("Export", &name, "csv for the table; for a report, also txt or json.", |app, path| {
            if let Some(build) = app.whole_rib() {
                app.start_job("export", None, move |control| {
                    output::write(&path, &build(control)?.csv())?;
                    finish(move |_| Ok(format!("wrote {}", path.display())))
                });
                return Ok(());
            }
            let text = match &app.desk.sheet.content {
                Content::Report(report) if has_extension(&path, "json") && !report.json.is_empty() => {
                    format!("{:#}\n", serde_json::Value::from(report.json.clone()))
                }
                _ if has_extension(&path, "json") => return Err(bad!("this view has no JSON form: use csv or txt")),
                _ if has_extension(&path, "csv") => {
                    app.desk.sheet.table().ok_or_else(|| bad!("this report has no table: use txt"))?.csv()
                }
                _ => app.sheet_text(),
            };
            app.wrote(&path, &text)
        });
    }

    pub fn export_map(&mut self) {
        let name = output::slug(&self.tab().network().name) + ".svg";
        self.ask_for_file("Export the map", &name, "The layer that is shown, as svg or dot.", |app, path| {
            let scene = app.scene();
            let strokes = scene.lines.iter().map(|line| Stroke {
                ends: line.ends,
                colour: match line.style.fg {
                    Some(Color::Red) => "#c62828",
                    Some(Color::Green) => "#2e7d32",
                    Some(Color::Yellow) => "#b8860b",
                    Some(Color::Magenta) => "#ad1457",
                    Some(_) => "#1565c0",
                    None => "#999999",
                },
                width: if line.pen == Pen::Heavy { 4.0 } else { 1.5 },
                dashed: line.pen == Pen::Dotted,
                arrow: line.arrow,
            });
            let (network, places) = (app.tab().network(), app.tab().shown_places().to_vec());
            let picture = Picture {
                network,
                places,
                strokes: strokes.collect(),
                caption: format!("{}: {}", network.name, scene.title),
            };
            let text = match (has_extension(&path, "svg"), has_extension(&path, "dot")) {
                (true, _) => drawing::svg(&picture),
                (_, true) => drawing::picture_as_dot(&picture, false),
                _ => return Err(bad!("the name should end in .svg or .dot")),
            };
            app.wrote(&path, &text)
        });
    }

    pub fn export_config(&mut self) {
        let items = config::Target::WORDS.iter().map(|&word| (word.to_owned(), String::new()));
        self.pick("Export configurations for", items, |app, at| {
            let target = config::Target::ALL[at];
            let name = format!("{}-{target}", output::slug(&app.tab().network().name));
            app.ask_for_file("Export into a folder", &name, "It gets a file for each router.", move |app, folder| {
                let mut notes = Vec::new();
                let files = config::export(app.tab().network(), target, &mut notes)?;
                output::create_folder(&folder)?;
                files.iter().try_for_each(|(name, text)| output::write(&folder.join(name), text))?;
                app.say(format!("Wrote {} in {}. {}", count(files.len(), "file"), folder.display(), notes.join("; ")));
                Ok(())
            });
            Ok(())
        });
    }
}
