//! Design: placing reflectors, the history of runs, and the verifier's findings.

use std::sync::Arc;
use std::time::Instant;

use ratatui::style::Color;

use super::{Build, View, Workspace, build, note};
use crate::catalog::{self, VERIFY};
use crate::control::{Control, Values};
use crate::error::{Result, bad};
use crate::graph::Failure;
use crate::model::Document;
use crate::placement::{self, Design};
use crate::report::{self, Table, row};
use crate::text::{count, grouped, rounded};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::jobs::finish;
use crate::tui::map::{Glyph, Layer, Scene};
use crate::tui::paint::{BAD, BOLD};
use crate::tui::tab::{Made, Target, same_ground};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::{Content, Rows};
use crate::verify::{self, Finding, Verdict, Verification};

#[derive(Debug)]
pub struct Run {
    algorithm: &'static str,
    values: Values,
    /// The document with this design in it.
    document: Arc<Document>,
    design: Design,
    hop_cost: u64,
    verification: Arc<Verification>,
    seconds: f64,
}

fn runs_table(runs: &[Arc<Run>], now: &Document) -> Table {
    let row = |(age, run): (usize, &Arc<Run>)| {
        let (network, Design { sessions, lower_bound, proven_optimal, notes, .. }) =
            (&run.document.network, &run.design);
        let state = match (same_ground(network, &now.network), network.sessions == now.network.sessions) {
            (true, true) => "shown",
            (true, false) => "",
            (false, _) => "stale",
        };
        let bound = if *proven_optimal == Some(true) {
            Some("optimal".to_owned())
        } else {
            lower_bound.map(|bound| format!("bound {bound}"))
        };
        let remarks: Vec<_> = run.values.changed().into_iter().chain(bound).chain(notes.iter().cloned()).collect();
        let (degree, seconds) = (report::design::largest_degree(network, sessions), rounded(run.seconds, 2));
        let verdict = run.verification.verdict;
        row![
            runs.len() - age,
            run.algorithm,
            grouped(sessions.len()),
            degree,
            grouped(run.hop_cost),
            verdict,
            seconds,
            state,
            remarks.join("; ")
        ]
    };
    let columns =
        ["run", "algorithm", "sessions", "degree", "hop cost", "verdict", "seconds", "state", "parameters and notes"];
    Table::new(&columns, runs.iter().enumerate().map(row))
}

impl App {
    pub(super) fn place(&mut self) -> Result<()> {
        let (algorithm, values) = self.settings(Workspace::Design)?;
        let (placer, tab, before) = (catalog::placer(algorithm)?, self.current, self.document());
        let command = self.command("place", &["-a", algorithm, "--verify"], Some(&values));
        self.start_job(algorithm, command, move |control| {
            let started = Instant::now();
            let design = catalog::place(placer, &before.network, &values, control)?;
            let (seconds, network) = (started.elapsed().as_secs_f64(), before.network.with_design(&design.sessions));
            // A search that was cancelled still has a design, and that deserves a verdict.
            let control = if control.should_stop() { &Control::default() } else { control };
            let options =
                verify::Options { failures: values.get("failures").unwrap_or_default(), ..verify::Options::default() };
            let verification = Arc::new(verify::verify(&network, options, control)?);
            let hop_cost = placement::hop_cost(&network, &design.sessions);
            let document = Arc::new(Document { network, ..Document::clone(&before) });
            let run = Arc::new(Run { algorithm, values, document, design, hop_cost, verification, seconds });
            finish(move |app| {
                let summary = format!("{}, {}", count(run.design.sessions.len(), "session"), run.verification.verdict);
                app.tabs[tab].results.runs.insert(0, run.clone());
                app.show_view(
                    Workspace::Design,
                    if run.verification.verdict == Verdict::Unsafe { View::Findings } else { View::Runs },
                );
                Ok(if app.apply_run(tab, &run) {
                    summary
                } else {
                    format!("{summary}; stale, as the network has changed")
                })
            })
        });
        Ok(())
    }

    /// Puts a run's design in its tab, if the network is still the one that it was made for.
    fn apply_run(&mut self, tab: usize, run: &Run) -> bool {
        let fits = same_ground(self.tabs[tab].network(), &run.document.network);
        if fits {
            let tab = &mut self.tabs[tab];
            let network = tab.network().with_design(&run.design.sessions);
            tab.commit(
                &format!("the design of {}", run.algorithm),
                Arc::new(Document { network, ..Document::clone(&tab.document) }),
            );
            tab.results.verification = Some(Made { on: tab.document.clone(), value: run.verification.clone() });
            self.layer = if self.workspace == Workspace::Design { Layer::Ibgp } else { self.layer };
            self.revision += 1;
        }
        fits
    }

    pub(super) fn restore_run(&mut self, at: usize) -> Result<()> {
        let run = self.tab().results.runs[at].clone();
        self.tuner().choose(run.algorithm);
        self.tuner().form().fill(&run.values);
        if !self.apply_run(self.current, &run) {
            let hint = format!("its parameters are in the form: {} runs it again", self.key(Action::Run));
            return Err(bad!("the network has changed since this run").hint(hint));
        }
        self.say("Restored the design and its parameters.");
        Ok(())
    }

    fn verify(&mut self, title: &str, values: &Values) -> Result<()> {
        let (options, tab, document) = (catalog::verify_options(values)?, self.current, self.document());
        self.start_job(title, self.command("verify", &[], Some(values)), move |control| {
            let verification = verify::verify(&document.network, options, control)?;
            finish(move |app| {
                let summary = format!("{}; {}", verification.verdict, verification.tried);
                app.tabs[tab].results.verification = Some(Made::new(document, verification));
                app.show_view(Workspace::Design, View::Findings);
                if app.workspace == Workspace::Design && app.current == tab {
                    app.focus_on(crate::tui::app::Pane::Sheet);
                }
                Ok(summary)
            })
        });
        Ok(())
    }

    fn finding(&self, at: usize) -> Result<Finding> {
        let found =
            self.tab().fresh(self.tab().results.verification.as_ref()).and_then(|result| result.findings.get(at));
        found.cloned().ok_or_else(|| {
            bad!("there is no such finding").hint(format!("{} verifies the design", self.key(Action::Verify)))
        })
    }

    pub fn act_on_design(&mut self, action: Action) -> Result<()> {
        if action == Action::Verify {
            self.ask("Verify the design", Form::new(VERIFY), |app, values| app.verify("verify", values));
            return Ok(());
        }
        let finding = self.finding(if let Some(Target::Finding(at)) = self.row_target() { at } else { 0 })?;
        let remedy = finding.remedy.ok_or_else(|| bad!("no single session mends this finding"))?;
        let title = format!("add {}", report::design::session_text(self.tab().network(), &remedy));
        self.edit(&title, |document| {
            document.network.sessions.retain(|session| !session.joins(remedy.a, remedy.b));
            document.network.sessions.push(remedy);
            Ok(())
        })?;
        let mut values = Values::defaults(VERIFY);
        let failures =
            finding.failure.map_or("none", |failure| if let Failure::Link(_) = failure { "links" } else { "routers" });
        values.set("failures", failures).and_then(|()| self.verify(&title, &values))
    }

    /// Plays a counterexample. It takes the place of the scenario, as an edit that can be undone.
    pub(super) fn simulate_finding(&mut self, at: usize) -> Result<()> {
        let finding = self.finding(at)?;
        let verification = self.tab().results.verification.clone();
        self.edit("load a counterexample", |document| {
            document.network.routers.iter_mut().for_each(|router| router.networks.clear());
            document.scenario = Some(Arc::new(finding.scenario(&document.network)));
            Ok(())
        })?;
        let on = self.document();
        self.tab_mut().results.verification = verification.map(|made| Made { on, ..made });
        self.go_to(Workspace::Simulate);
        self.adopt_scenario();
        self.select_router(finding.router);
        self.set_view(View::Why);
        self.simulate(super::Start::End)
    }

    /// The run whose design is the one shown.
    fn shown_run(&self) -> Option<&Arc<Run>> {
        let network = self.tab().network();
        let is_shown = |run: &&Arc<Run>| {
            run.document.network.sessions == network.sessions && same_ground(&run.document.network, network)
        };
        self.tab().results.runs.iter().find(is_shown)
    }

    pub(super) fn design_view(&self) -> Build {
        let (results, document) = (&self.tab().results, self.document());
        match (self.view(), results.verification.clone(), self.shown_run().cloned()) {
            (View::Runs, ..) => {
                let (runs, none) =
                    (results.runs.clone(), self.invitation("make a new design with the algorithm in the form"));
                build(move || Content::rows(runs_table(&runs, &document), (0..).map(Target::Run), none))
            }
            (View::Findings, None, _) => note(format!("Press {} to verify the design.", self.key(Action::Verify))),
            (View::Findings, Some(Made { on, value }), _) => build(move || {
                if value.findings.is_empty() {
                    return Content::Report(report::design::verified(&on.network, &value));
                }
                let targets = (0..value.findings.len()).map(Target::Finding).collect();
                Content::Rows(Rows { table: report::design::findings(&on.network, &value), targets, ..Rows::default() })
            }),
            (_, _, run) => build(move || {
                let table = run.map(|run| report::design::separators(&document.network, &run.design));
                Content::rows(
                    table.unwrap_or_default(),
                    (0..).map(Target::Separator),
                    "Only a design of the BGPSep family has separators.",
                )
            }),
        }
    }

    pub fn highlight_design(&self, scene: &mut Scene, target: Target) {
        let network = self.tab().network();
        match target {
            Target::Separator(at) => {
                let Some((_, separator)) = self.shown_run().and_then(|run| run.design.separators.get(at)) else {
                    return;
                };
                let (size, imbalance) = (separator.routers.len(), rounded(separator.imbalance(), 1));
                *scene = Scene::igp(network, &format!("a separator of {size}, imbalance {imbalance}"));
                scene.lines.iter_mut().for_each(|line| line.label.clear());
                scene.legend.clear();
                for (number, part) in separator.parts.iter().enumerate() {
                    let (glyph, style) = super::forwarding::group_sign(number, true);
                    for &router in part {
                        scene.mark(router, glyph, style, 1);
                    }
                    scene.explain(glyph, format!("part of {}", part.len()), style);
                }
                separator.routers.iter().for_each(|&router| scene.mark(router, Glyph::STAR, BAD, 3));
                scene.legend.insert(0, (Glyph::STAR, "separator".to_owned(), BAD));
            }
            Target::Finding(at) => {
                let Ok(finding) = self.finding(at) else { return };
                finding.exits.iter().for_each(|&exit| scene.mark(exit, Glyph::STAR, BOLD.fg(Color::Green), 3));
                scene.mark(finding.router, Glyph::ALERT, BAD, 4);
                scene.legend.clear();
                scene.explain_mark(Glyph::ALERT, finding.fault.word());
                scene.explain_mark(Glyph::STAR, "exit");
                if let Some(remedy) = finding.remedy {
                    let line = scene.highlight(remedy.routers()).clone();
                    scene.explain(Glyph::of(line.pen), "the session that mends it", line.style);
                }
            }
            _ => {}
        }
    }
}
