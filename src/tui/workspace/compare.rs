//! Compare: placement algorithms side by side, and the results of sweeps.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::{Build, View, Workspace, build, note};
use crate::catalog::{Algorithm, PLACERS};
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::model::Document;
use crate::placement::Design;
use crate::report::Report;
use crate::sweep::{Row, measure, results};
use crate::text::{count, join};
use crate::tui::action::Action;
use crate::tui::app::{App, Pane};
use crate::tui::jobs::finish;
use crate::tui::map::Layer;
use crate::tui::tab::{Home, Tab, Target, same_ground};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::{Choice, Tuner};

#[derive(Debug)]
enum MadeBy {
    Run { tab: usize, on: Arc<Document>, designs: Vec<Option<Design>> },
    Sweep(PathBuf),
}

#[derive(Debug)]
pub struct Comparison {
    made_by: MadeBy,
    rows: Arc<Vec<Row>>,
    group: String,
    measure: String,
}

impl Comparison {
    fn new(made_by: MadeBy, rows: Vec<Row>) -> Self {
        let all: Vec<&Row> = rows.iter().collect();
        let varying = results::varying(&all);
        let group =
            if varying.contains(&"algorithm") { "algorithm" } else { varying.first().copied().unwrap_or("algorithm") }
                .to_owned();
        let measure = results::measures(&all).first().copied().unwrap_or("seconds").to_owned();
        Self { made_by, rows: Arc::new(rows), group, measure }
    }
}

pub fn tuner() -> Tuner {
    let limit = Parameter::real("time-limit", 0.1, 86400.0, "10", "Seconds for each algorithm.");
    let flags = PLACERS.iter().map(|placer| Parameter::flag(placer.name(), true, placer.summary()));
    let form = Form::new(&flags.chain([limit, Parameter::SEED]).collect::<Vec<_>>());
    Tuner::new(
        [Choice { name: "compare", summary: "Places, verifies and simulates with each chosen algorithm.", form }],
        "",
    )
}

impl App {
    pub(super) fn compare(&mut self) -> Result<()> {
        let ((_, chosen), tab, on) = (self.settings(Workspace::Compare)?, self.current, self.document());
        let (seed, limit) = (chosen.get("seed")?, Duration::from_secs_f64(chosen.get("time-limit")?));
        let setting = |algorithm: Algorithm| {
            let mut values = algorithm.defaults();
            let seed = values.has("seed").then(|| ("seed", chosen.text("seed")));
            values.set_all(seed).map(|()| (algorithm, values))
        };
        let settings = Algorithm::all()
            .filter(|algorithm| chosen.text(algorithm.name()) == "yes")
            .map(setting)
            .collect::<Result<Vec<_>>>()?;
        if settings.is_empty() {
            return Err(bad!("choose at least one algorithm in the form"));
        }
        let names = join(settings.iter().map(|setting| setting.0.name()), ",");
        let command = self.command(
            "compare",
            &["-a", &names, "--time-limit", chosen.text("time-limit"), "--seed", chosen.text("seed")],
            None,
        );
        self.start_job("compare", command, move |control| {
            let (rows, designs): (Vec<_>, _) =
                measure::compare(&on, &settings, seed, limit, control).into_iter().unzip();
            finish(move |app| {
                let losses = results::note_on_forwarding(&rows.iter().collect::<Vec<_>>());
                let summary = join([count(rows.len(), "design")].into_iter().chain(losses), "; ");
                app.desk.comparison = Some(Comparison::new(MadeBy::Run { tab, on, designs }, rows));
                app.draw_attention(tab, Workspace::Compare);
                Ok(summary)
            })
        });
        Ok(())
    }

    pub fn open_sweep(&mut self, folder: PathBuf) {
        self.start_chore("reading the results", move |_| {
            let rows = crate::sweep::read_rows(&folder)?;
            finish(move |app| {
                app.desk.comparison = Some(Comparison::new(MadeBy::Sweep(folder), rows));
                app.go_to(Workspace::Compare);
                app.focus_on(Pane::Sheet);
                app.set_view(View::Table);
                Ok(String::new())
            })
        });
    }

    pub(super) fn comparison_is_stale(&self) -> bool {
        matches!(&self.desk.comparison, Some(Comparison { made_by: MadeBy::Run { tab, on, .. }, .. }) if !same_ground(self.tabs[*tab].network(), &on.network))
    }

    pub fn choose_chart(&mut self, action: Action) -> Result<()> {
        let comparison = self.desk.comparison.as_ref().ok_or_else(|| bad!("there is nothing to compare yet"))?;
        let (rows, grouping): (Vec<&Row>, _) = (comparison.rows.iter().collect(), action == Action::Group);
        let names = if grouping { results::varying(&rows) } else { results::measures(&rows) };
        let names: Vec<String> = names.into_iter().map(str::to_owned).collect();
        let items: Vec<_> = names.iter().map(|name| (name.clone(), String::new())).collect();
        self.pick(if grouping { "Group by" } else { "Chart" }, items, move |app, at| {
            if let Some(comparison) = &mut app.desk.comparison {
                if grouping { &mut comparison.group } else { &mut comparison.measure }.clone_from(&names[at]);
            }
            app.set_view(if grouping && app.view() != View::Charts { View::Groups } else { View::Charts });
            Ok(())
        });
        Ok(())
    }

    /// Opens a row's design. A sweep that kept none has its run repeated.
    pub(super) fn open_measured(&mut self, at: usize) -> Result<()> {
        let Some(comparison) = &self.desk.comparison else { return Ok(()) };
        let (folder, row) = match &comparison.made_by {
            MadeBy::Sweep(folder) => (folder.clone(), comparison.rows[at].clone()),
            MadeBy::Run { .. } if self.comparison_is_stale() => {
                return Err(bad!("the network has changed since this comparison"));
            }
            MadeBy::Run { tab, designs, .. } => {
                let design = designs[at].clone().ok_or_else(|| bad!("this run gave no design"))?;
                let algorithm = comparison.rows[at].get("algorithm").cloned().unwrap_or_default();
                self.switch_to(*tab);
                self.go_to(Workspace::Design);
                self.layer = Layer::Ibgp;
                self.tuner().choose(&algorithm);
                return self.edit(&format!("take the design of {algorithm}"), |document| {
                    document.network.set_design(design.sessions);
                    Ok(())
                });
            }
        };
        self.start_chore("opening the run", move |_| {
            let (document, again) = crate::sweep::reopen(&folder, &row)?;
            let tab = Tab::new(document, Home::Nowhere);
            finish(move |app| {
                app.go_to(match again {
                    Some((Algorithm::Traffic(_), _)) => Workspace::Traffic,
                    Some((Algorithm::Protocol(_), _)) => Workspace::Simulate,
                    _ => Workspace::Design,
                });
                app.add_tab(tab);
                let Some((algorithm, values)) = again else {
                    app.layer = Layer::Ibgp;
                    return Ok(String::new());
                };
                app.tuner().choose(algorithm.name());
                app.tuner().form().fill(&values);
                app.run().map(|()| String::new())
            })
        });
        Ok(())
    }

    pub(super) fn comparison_view(&self) -> Build {
        let Some(Comparison { made_by, rows, group, measure }) = &self.desk.comparison else {
            return note(format!(
                "{} {} opens a sweep's folder.",
                self.invitation("compare the algorithms in the form"),
                self.key(Action::Open)
            ));
        };
        let title = if let MadeBy::Run { on, .. } = made_by { Some(results::comparison_title(on)) } else { None };
        let (view, rows, group, measure) = (self.view(), rows.clone(), group.clone(), measure.clone());
        build(move || {
            let rows: Vec<&Row> = rows.iter().collect();
            let table = || if title.is_some() { results::comparison(&rows) } else { results::table(&rows, false) };
            match view {
                View::Table => Content::rows(table(), (0..).map(Target::Measured), "No runs."),
                View::Groups => Content::rows(results::grouped(&rows, &group), [], "No runs."),
                View::Charts => Content::Report(results::chart(&rows, &measure, &group)),
                _ => {
                    let mut report = Report::default();
                    match &title {
                        Some(title) => report.table(title, table()),
                        None => report.table(&count(rows.len(), "run"), results::grouped(&rows, &group)),
                    }
                    for measure in results::main_measures(&rows) {
                        report.append(results::chart(&rows, measure, &group));
                    }
                    Content::Report(report)
                }
            }
        })
    }
}
