//! Traffic: running the algorithms, and setting up LSPs.

use std::sync::Arc;

use super::{View, Workspace};
use crate::catalog::ENGINEERS;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::graph::{Failures, Search};
use crate::model::{ArcId, Demand, Document, Rate, RouterId};
use crate::report;
use crate::te::{self, Ledger, Request, Routing};
use crate::text::{count, percent};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::jobs::finish;
use crate::tui::tab::Made;
use crate::tui::widget::form::Form;

#[derive(Debug)]
pub struct Routed {
    pub algorithm: &'static str,
    pub demands: Vec<Demand>,
    pub routing: Routing,
}

/// With the seed that `te` has by default, so that a job's command line repeats it.
pub fn demands_of(document: &Document) -> Vec<Demand> {
    te::demands_of(document, 1).into_owned()
}

impl App {
    pub fn demands(&self) -> Vec<Demand> {
        self.routed().map_or_else(|| demands_of(&self.tab().document), |routed| routed.demands.clone())
    }

    fn traffic_values(&self, name: &str) -> Result<Values> {
        let choices = &self.desk.tuners[Workspace::Traffic as usize].choices;
        let choice =
            choices.iter().find(|choice| choice.name == name).ok_or_else(|| bad!("there is no algorithm {name}"))?;
        choice.form.values(self.tab().network())
    }

    pub(super) fn route_traffic(&mut self) -> Result<()> {
        let (algorithm, values) = self.settings(Workspace::Traffic)?;
        let (engineer, tab, document) = (ENGINEERS[self.tuner().chosen], self.current, self.document());
        self.start_job(algorithm, self.command("te", &["-a", algorithm], Some(&values)), move |control| {
            let demands = demands_of(&document);
            let routing = te::run(engineer, &document.network, &demands, &values, control)?;
            finish(move |app| {
                let summary = report::traffic::headline(&routing);
                app.tabs[tab].results.routed = Some(Made::new(document, Routed { algorithm, demands, routing }));
                Ok(summary)
            })
        });
        Ok(())
    }

    pub fn act_on_traffic(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Commit => {
                let routed =
                    self.routed().filter(|routed| !routed.routing.flows.is_empty() || routed.routing.metrics.is_some());
                let routed = routed.cloned().ok_or_else(|| bad!("there are no proposed LSPs or weights to keep"))?;
                self.edit(&format!("keep the result of {}", routed.algorithm), |document| {
                    routed.routing.commit(&mut document.network);
                    Ok(())
                })?;
                self.tab_mut().results.routed = None;
                self.set_view(if routed.routing.flows.is_empty() { View::Links } else { View::Lsps });
                if !routed.routing.flows.is_empty() {
                    self.say(format!(
                        "Kept. Later runs add the demands on top of these LSPs; {} tears them down.",
                        self.key(Action::TearDownAll)
                    ));
                }
            }
            Action::TearDownAll => self.edit("tear down every LSP", |document| {
                document.network.lsps.clear();
                Ok(())
            })?,
            Action::ExplicitRoute => {
                let start = self.router()?;
                let form = Form::new(&[Parameter::new(
                    "bandwidth",
                    Kind::Rate,
                    "100M",
                    "Only links with this much room are offered.",
                )]);
                let before = self.document();
                self.ask(&format!("An LSP from {}", before.network.name_of(start)), form, move |app, typed| {
                    app.offer_hops(before.clone(), start, Vec::new(), values::rate(typed.text("bandwidth"))?)
                });
            }
            Action::Thresholds => {
                const FIELDS: [Parameter; 2] = [
                    Parameter::real("low", 0.0, 1000.0, "50", "Below this percentage a link is drawn dotted."),
                    Parameter::real("high", 0.0, 1000.0, "80", "From this percentage on it is drawn heavy."),
                ];
                let [low, high] = self.desk.thresholds.map(|share| crate::text::rounded(share * 100.0, 2));
                self.ask(
                    "Utilisation thresholds",
                    Form::new(&FIELDS).with("low", low).with("high", high),
                    |app, values| {
                        let [low, high]: [f64; 2] = [values.get("low")?, values.get("high")?];
                        (low <= high)
                            .then(|| app.desk.thresholds = [low / 100.0, high / 100.0])
                            .ok_or_else(|| bad!("low is above high"))
                    },
                );
            }
            Action::WorstFailures => self.rank_failures(),
            _ => self.ask_to_compare_traffic(),
        }
        Ok(())
    }

    /// Offers the next hops of an LSP that is being built.
    fn offer_hops(
        &mut self,
        before: Arc<Document>,
        start: RouterId,
        mut path: Vec<ArcId>,
        bandwidth: f64,
    ) -> Result<()> {
        self.require_unchanged(&before)?;
        let (network, ledger) = (&before.network, Ledger::new(&before.network));
        let hops = ledger.next_hops(start, &path, bandwidth);
        if hops.is_empty() && path.is_empty() {
            return Err(bad!("no link from {} has {} free", network.name_of(start), Rate(bandwidth)));
        }
        let mut items: Vec<_> = hops
            .iter()
            .map(|&arc| (network.name_of(network.head(arc)).to_owned(), format!("{} free", Rate(ledger.free(arc)))))
            .collect();
        if !path.is_empty() {
            items.extend(
                [("finish", "set it up"), ("back", "one hop")].map(|(name, help)| (name.to_owned(), help.to_owned())),
            );
        }
        let here = path.last().map_or(start, |&arc| network.head(arc));
        self.select_router(here);
        self.desk.explicit = Some(path.clone());
        let title = format!("From {} to", network.name_of(here));
        let choose = move |app: &mut Self, at: usize| {
            match at.checked_sub(hops.len()) {
                None => path.push(hops[at]),
                Some(0) => return app.require_unchanged(&before).and_then(|()| app.set_up_lsp(bandwidth, path)),
                Some(_) => drop(path.pop()),
            }
            app.offer_hops(before, start, path, bandwidth)
        };
        self.pick(&title, items, choose).placed(0, true);
        Ok(())
    }

    fn set_up_lsp(&mut self, bandwidth: f64, path: Vec<ArcId>) -> Result<()> {
        self.set_view(View::Lsps);
        self.edit("set up an LSP", |document| {
            document.network.add_lsps([(bandwidth, path)]);
            Ok(())
        })
    }

    /// Offers a demand's equally good paths under the constraints in the CSPF form.
    pub(super) fn choose_path(&mut self, at: usize) -> Result<()> {
        let (before, demand) = (self.document(), self.demands().swap_remove(at));
        let (network, ledger) = (&before.network, Ledger::new(&before.network));
        let paths = Request::new(network, &self.traffic_values("cspf")?)?
            .paths(&ledger, &mut Search::default(), [demand.from, demand.to], demand.rate, 50)
            .map_err(|reason| bad!("{} has no path: {reason}", demand.name(network)))?;
        let items: Vec<_> = paths
            .iter()
            .map(|path| (network.path_name(path), format!("{} free", Rate(ledger.narrowest(path)))))
            .collect();
        self.pick(
            &format!("Set up {} on one of {}", Rate(demand.rate), count(paths.len(), "path")),
            items,
            move |app, at| {
                app.require_unchanged(&before)?;
                app.set_up_lsp(demand.rate, paths[at].clone())
            },
        );
        Ok(())
    }

    fn rank_failures(&mut self) {
        let (tab, document) = (self.current, self.document());
        self.start_job("failures", self.command("te", &["--failures", "all"], None), move |control| {
            let impacts =
                te::worst_failures(&Ledger::new(&document.network), &demands_of(&document), Failures::All, control)?;
            finish(move |app| {
                let summary = impacts
                    .first()
                    .map_or("none".to_owned(), |worst| format!("at worst {}", percent(worst.max_utilisation)));
                let summary =
                    crate::text::join([summary].into_iter().chain(te::saved_lsps_note(&document.network)), "; ");
                app.tabs[tab].results.failures = Some(Made::new(document, impacts));
                app.show_view(Workspace::Traffic, View::Failures);
                Ok(summary)
            })
        });
    }

    fn ask_to_compare_traffic(&mut self) {
        let flag = |engineer: &&dyn te::Engineer| {
            Parameter::flag(engineer.name(), engineer.name().starts_with("fair"), engineer.summary())
        };
        self.ask("Compare side by side", Form::new(&ENGINEERS.iter().map(flag).collect::<Vec<_>>()), |app, chosen| {
            let engineers = ENGINEERS.iter().filter(|engineer| chosen.text(engineer.name()) == "yes");
            let settings = engineers
                .map(|&engineer| Ok((engineer, app.traffic_values(engineer.name())?)))
                .collect::<Result<Vec<_>>>()?;
            if settings.is_empty() {
                return Err(bad!("choose at least one"));
            }
            let (tab, document, names) =
                (app.current, app.document(), crate::text::join(settings.iter().map(|pair| pair.0.name()), ","));
            app.start_job("compare", app.command("te", &["-a", &names], None), move |control| {
                let (network, demands) = (&document.network, demands_of(&document));
                let run = |(engineer, values): &(&dyn te::Engineer, Values)| {
                    Ok((engineer.name(), te::run(*engineer, network, &demands, values, control)?))
                };
                let report = report::traffic::comparison(
                    network,
                    &demands,
                    &settings.iter().map(run).collect::<Result<Vec<_>>>()?,
                    2000,
                );
                finish(move |app| {
                    app.tabs[tab].results.side_by_side = Some(Made::new(document, report));
                    app.show_view(Workspace::Traffic, View::SideBySide);
                    Ok("done".to_owned())
                })
            });
            Ok(())
        });
    }
}
