//! Taking tables, maps and configurations out of the explorer, and the command lines that repeat its jobs.

use std::path::Path;

use ratatui::style::Color;

use super::app::{App, Request};
use super::jobs::finish;
use super::map::Pen;
use super::tab::Home;
use super::widget::sheet::Content;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::drawing::{self, Picture, Stroke};
use crate::format::output::has_extension;
use crate::format::{config, output};
use crate::text::{count, join};

/// Terminals drop an OSC 52 sequence much longer than this.
const MOST_COPIED: usize = 74_000;

/// `routelab`, the words, and a `-p` for each changed parameter, quoted for a shell.
pub fn command_line(words: &[&str], values: Option<&Values>) -> String {
    let parameters = values.map(Values::changed).unwrap_or_default();
    let words = words.iter().copied().chain(parameters.iter().flat_map(|parameter| ["-p", parameter]));
    let plain =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,/".contains(c));
    let quoted = words.map(|word| if plain(word) { word.to_owned() } else { crate::text::shell_word(word) });
    format!("routelab {}", join(quoted, " "))
}

fn colour(style: ratatui::style::Style) -> &'static str {
    match style.fg {
        Some(Color::Red) => "#c62828",
        Some(Color::Green) => "#2e7d32",
        Some(Color::Yellow) => "#b8860b",
        Some(Color::Magenta) => "#ad1457",
        Some(_) => "#1565c0",
        None => "#999999",
    }
}

impl App {
    /// The command that does `verb` to the current network.
    pub fn command(&self, verb: &str, flags: &[&str], values: Option<&Values>) -> String {
        let tab = self.tab();
        let (now, mut saved) = (&*tab.document, crate::model::Document::clone(&tab.saved));
        // Border routers can be given as a flag, and a command that makes designs does not mind the present one.
        let borders = now.network.borders();
        let marked = (saved.network.borders() != borders).then(|| join(now.network.names(&borders), ","));
        if saved.network.routers.len() == now.network.routers.len() && marked.is_some() {
            saved.network.set_borders(&borders);
        }
        if ["place", "compare"].contains(&verb) {
            saved.network.sessions.clone_from(&now.network.sessions);
        }
        let scenarios = [&saved, now].map(|document| document.scenario.as_ref().map(std::sync::Arc::as_ptr));
        let as_saved = saved.network == now.network && saved.demands == now.demands && scenarios[0] == scenarios[1];
        let (source, remark) = match &tab.home {
            Home::BuiltIn(name) if as_saved => ((*name).to_owned(), ""),
            Home::File(path) => (path.to_string_lossy().into_owned(), if as_saved { "" } else { "  # save first" }),
            _ => (output::slug(&tab.title()) + ".toml", "  # first save the network under this name"),
        };
        let named = tab.columns.chosen().filter(|_| remark.is_empty());
        let columns: Vec<String> =
            named.flat_map(|(names, name)| [format!("--{}-column", names[0]), name.to_owned()]).collect();
        let border = marked.iter().filter(|_| remark.is_empty()).flat_map(|names| ["--border", names]);
        let input = [verb, &source].into_iter().chain(columns.iter().map(String::as_str)).chain(border);
        command_line(&input.chain(flags.iter().copied()).collect::<Vec<_>>(), values) + remark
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
            let scene = app.whole_scene();
            let strokes = scene.lines.iter().map(|line| Stroke {
                ends: line.ends,
                colour: colour(line.style),
                width: if line.pen == Pen::Heavy { 4.0 } else { 1.5 },
                dashed: line.pen == Pen::Dotted,
                arrow: line.arrow,
                label: line.label.clone(),
                link: None,
            });
            let (network, places) = (app.tab().network(), app.tab().shown_places().to_vec());
            let picture = Picture {
                network,
                places,
                strokes: strokes.collect(),
                caption: format!("{}: {}", network.name, scene.title),
                legend: scene
                    .legend
                    .iter()
                    .filter(|entry| entry.0.is_line())
                    .map(|(_, text, style)| (colour(*style), text.clone()))
                    .collect(),
            };
            let text = match (has_extension(&path, "svg"), has_extension(&path, "dot")) {
                (true, _) => drawing::svg(&picture),
                (_, true) => drawing::dot(&picture),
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
                let files = config::export(&app.tab().document, target, &mut notes)?;
                output::create_folder(&folder)?;
                files.iter().try_for_each(|(name, text)| output::write(&folder.join(name), text))?;
                app.say(format!("Wrote {} in {}. {}", count(files.len(), "file"), folder.display(), notes.join("; ")));
                Ok(())
            });
            Ok(())
        });
    }
}
