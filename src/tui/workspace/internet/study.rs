//! An AS graph with what has been worked out on it, and the tables of that.

use std::path::PathBuf;
use std::sync::Arc;

use crate::control::Control;
use crate::error::Result;
use crate::format::values;
use crate::interdomain::{self, Change, Engine, Inflation};
use crate::model::{AsGraph, AsIndex, Relation};
use crate::report::{self, Report, Table, row};
use crate::tui::documents::Target;
use crate::tui::widget::sheet::Content;

#[derive(Debug, Clone)]
pub struct Study {
    pub name: String,
    pub source: PathBuf,
    pub graph: Arc<AsGraph>,
    warnings: Vec<String>,
    pub inflation: Option<Arc<Inflation>>,
    /// The changed graph, and how it differs.
    pub what_if: Option<(Arc<AsGraph>, Report)>,
}

impl Study {
    pub fn new(source: PathBuf, graph: AsGraph, warnings: Vec<String>) -> Self {
        let name = source.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, source, graph: Arc::new(graph), warnings, inflation: None, what_if: None }
    }

    /// Works out the inflation unless it is known, and what `changes` do to it. Returns the share of inflated pairs.
    pub fn analyse(&mut self, changes: &[Change], control: &Control) -> Result<f64> {
        let analyse = |graph: &AsGraph| interdomain::analyse(graph, Engine::Auto, control);
        let altered = (!changes.is_empty()).then(|| interdomain::apply(&self.graph, changes)).transpose()?;
        let before = match self.inflation.clone() {
            Some(known) => known,
            None => Arc::new(analyse(&self.graph)?),
        };
        self.what_if = None;
        if let Some(graph) = altered {
            let difference = report::internet::difference(changes, &before, &analyse(&graph)?);
            self.what_if = Some((Arc::new(graph), difference));
        }
        let inflated = before.extra.iter().skip(1).sum::<u64>() as f64 / before.pairs.max(1) as f64;
        self.inflation = Some(before);
        Ok(inflated)
    }

    /// Until the analysis is done, a view of it shows the graph's own figures.
    fn once_analysed(&self, make: impl FnOnce(&Inflation) -> Content) -> Content {
        match &self.inflation {
            Some(inflation) => make(inflation),
            None => self.with_notes(report::internet::graph(&self.graph)),
        }
    }

    fn with_notes(&self, report: Report) -> Content {
        Content::Report(Report { warnings: self.warnings.clone(), ..report })
    }

    pub fn summary(&self) -> Content {
        self.once_analysed(|inflation| self.with_notes(report::internet::summary(&self.graph, inflation)))
    }

    pub fn charts(&self) -> Content {
        self.once_analysed(|inflation| Content::Report(report::internet::charts(inflation)))
    }

    pub fn histograms(&self) -> Content {
        self.once_analysed(|inflation| Content::rows(report::internet::histograms(inflation), [], ""))
    }

    /// A row stands for its place among the worst pairs.
    pub fn inflated(&self) -> Content {
        self.once_analysed(|inflation| {
            let table = report::internet::worst_pairs(&self.graph, inflation);
            Content::rows(table, (0..inflation.worst.len()).map(Target::Own), "No pair is inflated.")
        })
    }

    /// A row stands for its AS's index.
    pub fn ases(&self) -> Content {
        let graph = &self.graph;
        let mut order: Vec<AsIndex> = graph.indices().collect();
        order.sort_by_key(|&index| std::cmp::Reverse(graph.degree(index)));
        let row = |&index: &AsIndex| {
            let [customers, peers, providers] = [Relation::Customer, Relation::Peer, Relation::Provider]
                .map(|kind| graph.neighbours(index, kind).len());
            row![graph.asn(index), customers, peers, providers]
        };
        let table = Table::new(&["AS", "customers", "peers", "providers"], order.iter().map(row));
        Content::rows(table, order.iter().map(|&index| Target::Own(index as usize)), "")
    }

    /// One AS, or the routes from it to another.
    pub fn close_up(&self, from: &str, to: Option<&str>) -> Result<Content> {
        let graph = self.what_if.as_ref().map_or(&self.graph, |(changed, _)| changed);
        let find = |text: &str| graph.find(values::asn(text)?);
        let mut report = match to {
            None => report::internet::profile(graph, find(from)?),
            Some(to) => report::internet::pair(graph, find(from)?, find(to)?),
        };
        report.warnings.extend(self.what_if.as_ref().map(|_| "this is with the what-if changes".to_owned()));
        Ok(Content::Report(report))
    }
}
