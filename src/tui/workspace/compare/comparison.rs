//! The rows of a comparison or of a sweep, and the tables and charts that are made of them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::model::{Document, Network};
use crate::report::{Report, Table};
use crate::sweep::{Row, results};
use crate::text::{count, grouped};
use crate::tui::documents::{Tab, TabId, Target, same_ground};
use crate::tui::widget::sheet::Content;

#[derive(Debug)]
pub enum MadeBy {
    /// For each row, the network with its design.
    Run {
        tab: TabId,
        on: Arc<Document>,
        designed: Vec<Option<Network>>,
    },
    Sweep {
        folder: PathBuf,
        planned: usize,
        notes: Vec<String>,
    },
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub made_by: Arc<MadeBy>,
    pub rows: Arc<Vec<Row>>,
    /// The column to group by and the one to chart, if the user has chosen them.
    pub group: Option<String>,
    pub measure: Option<String>,
}

impl Comparison {
    pub fn new(made_by: MadeBy, rows: Vec<Row>) -> Self {
        Self { made_by: Arc::new(made_by), rows: Arc::new(rows), group: None, measure: None }
    }

    /// With the columns that were chosen in another.
    pub fn looked_at_like(self, other: Option<&Self>) -> Self {
        let (group, measure) = other.map(|other| (other.group.clone(), other.measure.clone())).unwrap_or_default();
        Self { group, measure, ..self }
    }

    /// How many rows it would have if it were finished.
    pub fn planned(&self) -> usize {
        if let MadeBy::Sweep { planned, .. } = *self.made_by { planned } else { self.rows.len() }
    }

    fn group(&self) -> &str {
        self.group.as_deref().unwrap_or_else(|| {
            let varying = results::varying(&self.all());
            varying.first().copied().filter(|_| !varying.contains(&"algorithm")).unwrap_or("algorithm")
        })
    }

    fn measure(&self) -> &str {
        self.measure.as_deref().unwrap_or_else(|| results::measures(&self.all()).first().copied().unwrap_or("seconds"))
    }

    /// A new design does not make it stale, since each row brings its own.
    pub fn is_stale(&self, tabs: &[Tab]) -> bool {
        match &*self.made_by {
            MadeBy::Run { tab, on, .. } => {
                !tabs[*tab].is_current(on) && !same_ground(tabs[*tab].network(), &on.network)
            }
            MadeBy::Sweep { .. } => false,
        }
    }

    pub fn all(&self) -> Vec<&Row> {
        self.rows.iter().collect()
    }

    fn rows_table(&self) -> Table {
        match *self.made_by {
            MadeBy::Run { .. } => results::comparison(&self.all()),
            MadeBy::Sweep { .. } => results::table(&self.all(), false),
        }
    }

    pub fn summary(&self) -> Content {
        let (rows, mut report) = (self.all(), Report::default());
        match &*self.made_by {
            MadeBy::Run { on, .. } => report.table(&results::comparison_title(on), self.rows_table()),
            MadeBy::Sweep { folder, planned, notes } => {
                let (done, all) = (grouped(rows.len()), count(*planned, "run"));
                report.heading(format!("{done} of {all} done, in {}", folder.display()));
                report.table("", results::grouped(&rows, self.group()));
                report.warnings.clone_from(notes);
            }
        }
        for measure in results::main_measures(&rows) {
            report.append(results::chart(&rows, measure, self.group()));
        }
        Content::Report(report)
    }

    pub fn table(&self) -> Content {
        Content::rows(self.rows_table(), (0..).map(Target::Own), "No runs.")
    }

    pub fn groups(&self) -> Content {
        Content::rows(results::grouped(&self.all(), self.group()), [], "No runs.")
    }

    pub fn charts(&self) -> Content {
        Content::Report(results::chart(&self.all(), self.measure(), self.group()))
    }
}
