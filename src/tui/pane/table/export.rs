//! Taking a table or a report out of the explorer.

use std::path::Path;
use std::sync::Mutex;

use super::TablePane;
use crate::error::{Result, bad};
use crate::format::output::{self, has_extension};
use crate::text::{count, join};
use crate::tui::input::action::Action;
use crate::tui::part::{Build, Command, Commands, Context, Dialog, Job, Reply, Terminal};
use crate::tui::widget::sheet::Content;

/// Terminals drop an OSC 52 sequence much longer than this.
const MOST_COPIED: usize = 74_000;

impl TablePane {
    fn text(&self) -> String {
        match &self.sheet.content {
            Content::Report(report) => join(report.lines(100).into_iter().map(|line| line.0), "\n") + "\n",
            Content::Rows(_) => self.sheet.table().unwrap_or_default().csv(),
        }
    }

    pub fn copy(&self, context: &Context<'_>) -> Commands {
        let text = self.text();
        if text.len() > MOST_COPIED {
            return vec![Command::Say(format!(
                "That is too long to copy; {} exports it.",
                context.key(Action::ExportTable)
            ))];
        }
        let sent = format!("Sent {} to the terminal's clipboard.", count(text.lines().count(), "line"));
        vec![Command::Say(sent), Command::Terminal(Terminal::Copy(text))]
    }

    /// In the format of the path's extension.
    fn rendered_for(&self, path: &Path) -> Result<String> {
        match &self.sheet.content {
            Content::Report(report) if has_extension(path, "json") && !report.json.is_empty() => {
                Ok(format!("{:#}\n", serde_json::Value::from(report.json.clone())))
            }
            _ if has_extension(path, "json") => Err(bad!("this view has no JSON form: use csv or txt")),
            _ if has_extension(path, "csv") => {
                Ok(self.sheet.table().ok_or_else(|| bad!("this report has no table: use txt"))?.csv())
            }
            _ => Ok(self.text()),
        }
    }

    /// `all_pages` builds the whole of a table of which only a page is shown.
    pub fn ask_to_export(&self, all_pages: Option<Build>, context: &Context<'_>) -> Dialog {
        let extension = if self.sheet.table().is_some() { "csv" } else { "txt" };
        let name = format!("{}.{extension}", output::slug(context.sight.view).to_lowercase());
        let (help, all_pages) = ("csv for the table; for a report, also txt or json.", Mutex::new(all_pages));
        Dialog::file_for("Export", &name, help, move |table: &mut Self, _, path| {
            let Some(build) = all_pages.lock().ok().and_then(|mut waiting| waiting.take()) else {
                output::write(&path, &table.rendered_for(&path)?)?;
                return Ok(vec![Command::Say(format!("Wrote {}.", path.display()))]);
            };
            let job = Job::listed("export", None, move |control| {
                let Content::Rows(rows) = build(control)? else { return Err(bad!("this view has no table")) };
                output::write(&path, &rows.table.csv())?;
                Ok(Reply::saying(format!("wrote {}", path.display())))
            });
            Ok(vec![job.into()])
        })
    }
}
