//! The rows of a comparison or of a sweep, and the tables and charts that are made of them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::model::{Document, Network};
use crate::report::{Report, Table};
use crate::sweep::{Row, results};
use crate::text::count;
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
    Sweep(PathBuf),
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub made_by: Arc<MadeBy>,
    pub rows: Arc<Vec<Row>>,
    /// The column to group by, and the one to chart.
    pub group: String,
    pub measure: String,
}

impl Comparison {
    pub fn new(made_by: MadeBy, rows: Vec<Row>) -> Self {
        let all: Vec<&Row> = rows.iter().collect();
        let varying = results::varying(&all);
        let group =
            varying.first().copied().filter(|_| !varying.contains(&"algorithm")).unwrap_or("algorithm").to_owned();
        let measure = results::measures(&all).first().copied().unwrap_or("seconds").to_owned();
        Self { made_by: Arc::new(made_by), rows: Arc::new(rows), group, measure }
    }

    /// A new design does not make it stale, since each row brings its own.
    pub fn is_stale(&self, tabs: &[Tab]) -> bool {
        match &*self.made_by {
            MadeBy::Run { tab, on, .. } => {
                !tabs[*tab].is_current(on) && !same_ground(tabs[*tab].network(), &on.network)
            }
            MadeBy::Sweep(_) => false,
        }
    }

    pub fn all(&self) -> Vec<&Row> {
        self.rows.iter().collect()
    }

    fn rows_table(&self) -> Table {
        match *self.made_by {
            MadeBy::Run { .. } => results::comparison(&self.all()),
            MadeBy::Sweep(_) => results::table(&self.all(), false),
        }
    }

    pub fn summary(&self) -> Content {
        let (rows, mut report) = (self.all(), Report::default());
        match &*self.made_by {
            MadeBy::Run { on, .. } => report.table(&results::comparison_title(on), self.rows_table()),
            MadeBy::Sweep(_) => report.table(&count(rows.len(), "run"), results::grouped(&rows, &self.group)),
        }
        for measure in results::main_measures(&rows) {
            report.append(results::chart(&rows, measure, &self.group));
        }
        Content::Report(report)
    }

    pub fn table(&self) -> Content {
        Content::rows(self.rows_table(), (0..).map(Target::Own), "No runs.")
    }

    pub fn groups(&self) -> Content {
        Content::rows(results::grouped(&self.all(), &self.group), [], "No runs.")
    }

    pub fn charts(&self) -> Content {
        Content::Report(results::chart(&self.all(), &self.measure, &self.group))
    }
}
