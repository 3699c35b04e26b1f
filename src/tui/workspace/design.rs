//! Design: placing reflectors, the history of runs, and the verifier's findings.

use std::sync::Arc;
use std::time::Instant;

use ratatui::style::Color;

use super::{Build, View, Workspace, build, note};
use crate::catalog::{self, VERIFY};
use crate::control::Values;
use crate::error::{Result, bad};
use crate::graph::Failure;
use crate::model::Document;
use crate::placement::{self, Design};
use crate::report::{self, Table, row};
use crate::text::{count, grouped, rounded};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::jobs::{cut_short, finish};
use crate::tui::map::{Glyph, Layer, Pen, Scene};
use crate::tui::paint::{BAD, BOLD};
use crate::tui::tab::{Made, Target, same_ground};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::{Content, Rows};
use crate::verify::{self, Finding, Verdict, Verification};

#[derive(Debug)]
pub struct Run {
    pub algorithm: &'static str,
    pub command: String,
    values: Values,
    /// The document with this design in it.
    document: Arc<Document>,
    design: Design,
    hop_cost: u64,
    verification: Arc<Verification>,
    seconds: f64,
}

impl Run {
    pub fn summary(&self) -> String {
        format!("{}, {}", count(self.design.sessions.len(), "session"), self.verification.verdict)
    }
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
            Some("meets its bound".to_owned())
        } else {
            lower_bound.map(|bound| format!("hop cost cannot be below {bound}"))
        };
        let remarks: Vec<_> = run.values.changed().into_iter().chain(bound).chain(notes.iter().cloned()).collect();
        let (degree, seconds) = (report::design::largest_degree(network, sessions), rounded(run.seconds, 2));
        let verdict = run.verification.verdict;
        row![
            runs.len() - age,
            run.algorithm,
            network.exits().len(),
            grouped(sessions.len()),
            degree,
            grouped(run.hop_cost),
            verdict,
            seconds,
            state,
            remarks.join("; ")
        ]
    };
    let columns = ["run", "algorithm", "exits", "sessions", "degree", "hops", "verdict", "secs", "state", "notes"];
    Table::new(&columns, runs.iter().enumerate().map(row))
}

impl App {
    pub(super) fn place(&mut self) -> Result<()> {
        let (algorithm, values) = self.settings(Workspace::Design)?;
        let (placer, tab, before) = (catalog::placer(algorithm)?, self.current, self.document());
        let command = self.command("place", &["-a", algorithm, "--verify"], Some(&values));
        self.start_job(algorithm, command.clone(), move |control| {
            let started = Instant::now();
            let design = catalog::place(placer, &before.network, &values, control)?;
            let (seconds, network) = (started.elapsed().as_secs_f64(), before.network.with_design(&design.sessions));
            let command = if control.is_cancelled() { cut_short(&command, seconds) } else { command };
            let hop_cost = placement::hop_cost(&network, &design.sessions);
            let document = Arc::new(Document { network, ..Document::clone(&before) });
            let verification = Arc::new(catalog::verify_placed(&document, &values, control)?);
            let run = Arc::new(Run { algorithm, command, values, document, design, hop_cost, verification, seconds });
            finish(move |app| {
                let summary = run.summary();
                app.tabs[tab].results.runs.insert(0, run.clone());
                if run.verification.verdict == Verdict::Unsafe {
                    app.show_view(Workspace::Design, View::Findings);
                    app.draw_attention(tab, Workspace::Design);
                } else {
                    app.show_view(Workspace::Design, View::Runs);
                }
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

    pub fn run_at_cursor(&self) -> Option<&Run> {
        let Target::Run(at) = self.row_target().filter(|_| self.focus == crate::tui::app::Pane::Sheet)? else {
            return None;
        };
        Some(&self.tab().results.runs[at])
    }

    pub(super) fn restore_run(&mut self, at: usize) {
        let run = self.tab().results.runs[at].clone();
        self.tuner().choose(run.algorithm);
        self.tuner().form().fill(&run.values);
        let again = format!(
            "The network has changed since, so only the parameters are back: {} runs them.",
            self.key(Action::Run)
        );
        let restored = self.apply_run(self.current, &run);
        self.say(if restored { "Restored the design and its parameters.".to_owned() } else { again });
    }

    fn verify(&mut self, title: &str, values: &Values) -> Result<()> {
        let (options, tab, document) = (catalog::verify_options(values)?, self.current, self.document());
        self.start_job(title, self.command("verify", &[], Some(values)), move |control| {
            let mut verification = verify::verify(&document.network, options, control)?;
            verification.notes.extend(verify::beyond_the_verdict(&document));
            finish(move |app| {
                let summary = match verification.findings.len() {
                    0 => format!("{}; {}", verification.verdict, verification.tried),
                    faults => format!("{}: {}", verification.verdict, count(faults, "fault")),
                };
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

    /// Plays a counterexample, and leaves the document as it is.
    pub(super) fn simulate_finding(&mut self, at: usize) -> Result<()> {
        let finding = self.finding(at)?;
        self.go_to(Workspace::Simulate);
        let mut played = finding.as_document(self.tab().network());
        played.network.description = report::design::finding_text(self.tab().network(), &finding);
        self.tab_mut().results.counterexample = Some(Made::new(self.document(), played));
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
                network.routers().for_each(|router| scene.mark(router, Glyph::SPECK, crate::tui::paint::FAINT, 0));
                for (number, part) in separator.parts.iter().enumerate() {
                    let (glyph, style) = super::forwarding::group_sign(number, true);
                    for &router in part {
                        scene.mark(router, glyph, style, 1);
                    }
                    scene.explain(glyph, format!("part of {}", part.len()), style);
                }
                separator.routers.iter().for_each(|&router| scene.mark(router, Glyph::STAR, BAD, 3));
                scene.explain_mark(Glyph::SPECK, "placed before");
                scene.legend.insert(0, (Glyph::STAR, "separator".to_owned(), BAD));
            }
            Target::Finding(at) => {
                let Ok(finding) = self.finding(at) else { return };
                finding.exits.iter().for_each(|&exit| scene.mark(exit, Glyph::STAR, BOLD.fg(Color::Green), 3));
                scene.mark(finding.router, Glyph::ALERT, BAD, 4);
                scene.legend.clear();
                scene.explain_mark(Glyph::ALERT, finding.fault.word());
                scene.explain_mark(Glyph::STAR, "exit");
                if let Some(failure) = finding.failure {
                    scene.title = format!("{} down", failure.name(network));
                    match failure {
                        Failure::Router(router) => scene.mark(router, Glyph::CROSS, BAD, 3),
                        Failure::Link(link) => {
                            let cut = scene.highlight(network.links[link].ends);
                            (cut.pen, cut.style, cut.label) = (Pen::Dotted, BAD, "down".to_owned());
                        }
                    }
                }
                scene.explain_mark(Glyph::CROSS, "down");
                if let Some(remedy) = finding.remedy {
                    let line = scene.highlight(remedy.routers()).clone();
                    scene.explain(Glyph::of(line.pen), "the session that mends it", line.style);
                }
            }
            _ => {}
        }
    }
}
