//! Showing the lines of configuration that a table or a report cites.

use super::TablePane;
use crate::error::{Result, bad};
use crate::model::{Citation, Sources};
use crate::report;
use crate::text::join;
use crate::tui::part::{Commands, Context, Dialog};
use crate::tui::widget::sheet::Content;

fn show(sources: &Sources, at: &Citation) -> Commands {
    vec![Dialog::report(&at.to_string(), report::audit::excerpt(sources, at)).into()]
}

impl TablePane {
    /// Of a table, those in the row at the cursor.
    fn citations(&self, sources: &Sources) -> Vec<Citation> {
        sources.cited_in(&match &self.sheet.content {
            Content::Report(report) => join(report.lines(usize::from(u16::MAX)).into_iter().map(|line| line.0), "\n"),
            Content::Rows(_) => {
                join(self.sheet.row_at_cursor().unwrap_or_default().iter().map(AsRef::<str>::as_ref), "  ")
            }
        })
    }

    pub fn show_line(&self, context: &Context<'_>) -> Result<Commands> {
        let sources = context.tab().document().sources.clone();
        let sources = sources.ok_or_else(|| bad!("this network was not read from routers' configurations"))?;
        let cited = self.citations(&sources);
        match &cited[..] {
            [] => Err(bad!("no line is cited here").hint("Why, Findings and Policies cite them, as file:line")),
            [only] => Ok(show(&sources, only)),
            _ => {
                let items: Vec<_> =
                    cited.iter().map(|at| (at.to_string(), sources.quote(at).unwrap_or_default().to_owned())).collect();
                Ok(vec![Dialog::choice("Show the line", items, move |_, at| Ok(show(&sources, &cited[at]))).into()])
            }
        }
    }
}
