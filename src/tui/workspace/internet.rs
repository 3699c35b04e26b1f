//! Internet: path inflation over an AS graph.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Build, View, Workspace, build, note};
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::{self, values};
use crate::interdomain::{self, Change, Engine, Inflation};
use crate::model::{AsGraph, AsIndex, Document, Relation};
use crate::report::{self, Report, Table, row};
use crate::text::{count, percent};
use crate::tui::action::Action;
use crate::tui::app::{App, Pane};
use crate::tui::export::command_line;
use crate::tui::jobs::finish;
use crate::tui::tab::{Home, Tab, Target};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::{Choice, Tuner};

/// A larger graph is no longer legible on the map.
const MOST_SIMULATED: usize = 5000;
const FIELDS: [Parameter; 5] = [
    Parameter::new("as", Kind::Text, "", "An AS number, for the AS view, and where the Pair view starts."),
    Parameter::new("to", Kind::Text, "", "The AS where the Pair view ends."),
    Parameter::new(
        "remove-link",
        Kind::Text,
        "",
        "What if these links were gone: pairs as 174,3356, with spaces between.",
    ),
    Parameter::new("remove-as", Kind::Text, "", "What if these ASes were gone."),
    Parameter::new("add-peering", Kind::Text, "", "What if these pairs peered."),
];

#[derive(Debug, Clone)]
pub struct Internet {
    pub name: String,
    source: PathBuf,
    pub graph: Arc<AsGraph>,
    warnings: Vec<String>,
    inflation: Option<Arc<Inflation>>,
    /// The changed graph, and how it differs.
    what_if: Option<(Arc<AsGraph>, Report)>,
}

pub fn tuner() -> Tuner {
    let summary = "Every pair's route under Gao-Rexford policy, beside its shortest path.";
    Tuner::new([Choice { name: "inflation", summary, form: Form::new(&FIELDS) }], "")
}

fn ases(graph: &AsGraph) -> Content {
    let mut order: Vec<AsIndex> = graph.indices().collect();
    order.sort_by_key(|&index| std::cmp::Reverse(graph.degree(index)));
    let row = |&index: &AsIndex| {
        let [customers, peers, providers] =
            [Relation::Customer, Relation::Peer, Relation::Provider].map(|kind| graph.neighbours(index, kind).len());
        row![graph.asn(index), customers, peers, providers]
    };
    Content::rows(
        Table::new(&["AS", "customers", "peers", "providers"], order.iter().map(row)),
        order.iter().copied().map(Target::As),
        "",
    )
}

impl App {
    pub fn open_graph(&mut self, path: PathBuf) {
        self.go_to(Workspace::Internet);
        self.start_chore("reading the AS graph", move |_| {
            let mut warnings = Vec::new();
            let graph = format::load_as_graph(&path, &mut warnings)?;
            finish(move |app| {
                app.show_graph(path, graph, warnings);
                app.analyse().map(|()| String::new())
            })
        });
    }

    pub fn show_graph(&mut self, source: PathBuf, graph: AsGraph, warnings: Vec<String>) {
        let name = source.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.desk.internet =
            Some(Internet { name, source, graph: Arc::new(graph), warnings, inflation: None, what_if: None });
        self.go_to(Workspace::Internet);
        self.focus_on(Pane::Sheet);
        self.set_view(View::Summary);
    }

    pub(super) fn analyse(&mut self) -> Result<()> {
        let Some(mut internet) = self.desk.internet.clone() else {
            self.open_graph(format::SAMPLE_INTERNET.into());
            return Ok(());
        };
        let (_, typed) = self.settings(Workspace::Internet)?;
        let (source, mut changes) = (internet.source.to_string_lossy().into_owned(), Vec::new());
        let mut words = vec!["inflation".to_owned(), source];
        for kind in Change::KINDS {
            for text in typed.text(kind).split_whitespace() {
                changes.push(Change::parse(kind, text).map_err(|error| error.about(kind))?);
                words.extend([format!("--{kind}"), text.to_owned()]);
            }
        }
        let command = command_line(&words.iter().map(String::as_str).collect::<Vec<_>>(), None);
        self.start_job("inflation", Some(command), move |control| {
            let analyse = |graph: &AsGraph| interdomain::analyse(graph, Engine::Auto, control);
            let altered = (!changes.is_empty()).then(|| interdomain::apply(&internet.graph, &changes)).transpose()?;
            let before = internet.inflation.take().map_or_else(|| analyse(&internet.graph).map(Arc::new), Ok)?;
            let compare = |graph: AsGraph| {
                Ok((report::internet::difference(&changes, &before, &analyse(&graph)?), Arc::new(graph)))
            };
            internet.what_if = altered.map(compare).transpose()?.map(|(report, graph)| (graph, report));
            let inflated = before.extra.iter().skip(1).sum::<u64>() as f64 / before.pairs.max(1) as f64;
            internet.inflation = Some(before);
            finish(move |app| {
                if app.desk.internet.as_ref().is_some_and(|shown| Arc::ptr_eq(&shown.graph, &internet.graph)) {
                    if internet.what_if.is_some() {
                        app.show_view(Workspace::Internet, View::WhatIf);
                    }
                    app.desk.internet = Some(internet);
                }
                Ok(format!("{} of pairs are inflated", percent(inflated)))
            })
        });
        Ok(())
    }

    pub(super) fn explore_ases(&mut self, from: AsIndex, to: Option<AsIndex>) {
        let Some(graph) = self.desk.internet.as_ref().map(|internet| internet.graph.clone()) else { return };
        for (field, index) in [("as", Some(from)), ("to", to)] {
            index.inspect(|&index| self.tuner().form().set(field, &graph.asn(index).to_string()));
        }
        self.set_view(if to.is_some() { View::Pair } else { View::As });
    }

    pub fn simulate_graph(&mut self) -> Result<()> {
        let internet = self.desk.internet.clone().ok_or_else(|| bad!("open an AS graph first"))?;
        if internet.graph.len() > MOST_SIMULATED {
            return Err(bad!(
                "this graph has {}, and the explorer simulates at most {MOST_SIMULATED}",
                count(internet.graph.len(), "AS")
            ));
        }
        self.start_chore("laying out the graph", move |_| {
            let tab = Tab::new(Document::new(internet.graph.to_network(&internet.name)), Home::Nowhere);
            finish(move |app| {
                app.go_to(Workspace::Simulate);
                app.add_tab(tab);
                Ok(String::new())
            })
        });
        Ok(())
    }

    pub(super) fn internet_view(&mut self) -> Build {
        let [from, to] = ["as", "to"].map(|name| self.tuner().form().text(name).to_owned());
        let Some(Internet { graph, warnings, inflation, what_if, .. }) = self.desk.internet.clone() else {
            return note(format!(
                "{} {} opens a file from CAIDA.",
                self.invitation("analyse the built-in sample"),
                self.key(Action::Open)
            ));
        };
        match (self.view(), inflation) {
            (View::Ases, _) => build(move || ases(&graph)),
            (View::As | View::Pair, _) if from.is_empty() => {
                note("Give an AS number in the form, or pick a row under ASes or Inflated.".to_owned())
            }
            (View::Pair, _) if to.is_empty() => note("Give a second AS in the form's `to`.".to_owned()),
            (view @ (View::As | View::Pair), _) => Box::new(move |_| {
                let graph = what_if.as_ref().map_or(&graph, |changed| &changed.0);
                let find = |text: &str| graph.find(values::asn(text)?);
                let mut report = if view == View::As {
                    report::internet::profile(graph, find(&from)?)
                } else {
                    report::internet::pair(graph, find(&from)?, find(&to)?)
                };
                report.warnings.extend(what_if.as_ref().map(|_| "this is with the what-if changes".to_owned()));
                Ok(Content::Report(report))
            }),
            (View::WhatIf, _) => match what_if {
                Some((_, report)) => build(|| Content::Report(report)),
                None => note(format!(
                    "Name a link or an AS to remove, or a peering to add, in the form, and press {}.",
                    self.key(Action::Run)
                )),
            },
            (_, None) => build(move || Content::Report(Report { warnings, ..report::internet::graph(&graph) })),
            (view, Some(inflation)) => build(move || match view {
                View::Charts => Content::Report(report::internet::charts(&inflation)),
                View::Histograms => Content::rows(report::internet::histograms(&inflation), [], ""),
                View::Inflated => {
                    let pairs = inflation.worst.iter().map(|pair| Target::Pair(pair.from, pair.to));
                    Content::rows(report::internet::worst_pairs(&graph, &inflation), pairs, "No pair is inflated.")
                }
                _ => Content::Report(Report { warnings, ..report::internet::summary(&graph, &inflation) }),
            }),
        }
    }
}
