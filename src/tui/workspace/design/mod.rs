//! Design: placing reflectors, the history of runs, and the verifier's findings.

mod findings;
mod layer;
mod runs;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::runs::Run;
use super::shared::{self, listings};
use super::{About, MapUse, RunRecord, Workspace};
use crate::catalog::Category;
use crate::error::Result;
use crate::model::Network;
use crate::text::some_of;
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, DESIGN, Hint};
use crate::tui::part::{Commands, Context, Listing, Made, Pane, PerTab, View};
use crate::tui::widget::scene::Scene;
use crate::tui::widget::tuner::{Shortcut, Tuner};
use crate::verify::Verification;

const ABOUT: About = About {
    name: DESIGN,
    purpose: "Design places route reflectors and checks that the design is safe.",
    listing: Listing::Networks,
    map: MapUse::Document,
};
const RUNS: &str = "Runs";
const FINDINGS: &str = "Findings";
const SEPARATORS: &str = "Separators";
const EXITS: Shortcut = Shortcut {
    name: "exits",
    help: "The routers where routes enter the AS. The fewer they are, the fewer sessions a safe design needs.",
    show: exits,
    action: Action::SetBorders,
};

fn exits(network: &Network) -> String {
    if network.has_assumed_borders() {
        return "all, assumed".to_owned();
    }
    let exits = network.exits();
    format!("{}: {}", exits.len(), some_of(network.names(&exits), 6))
}

#[derive(Default)]
struct Results {
    /// The newest first.
    runs: Vec<Arc<Run>>,
    verification: Option<Made<Verification>>,
}

pub struct Design {
    tuner: Tuner,
    results: PerTab<Results>,
}

impl Design {
    pub fn new() -> Self {
        let tuner = Tuner { shortcut: Some(EXITS), ..shared::tuner_for(Category::Placement, "bgpsep-d") };
        Self { tuner, results: PerTab::default() }
    }
}

impl Workspace for Design {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        Ok(vec![self.place(context)?.into()])
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let verified = self.results.of(context).verification.as_ref();
        let counts = verified.filter(|_| context.sight.view == FINDINGS).and_then(|made| findings::counts(&made.value));
        vec![
            listings::details(context),
            View::new(RUNS, || self.runs_view(context)).opening("restore"),
            View::new(FINDINGS, || self.findings_view(context))
                .opening("simulate it")
                .about(counts)
                .made_on(verified.map(|made| &made.on), context),
            listings::sessions(context),
            View::new(SEPARATORS, || self.separators_view(context)),
            listings::routers(context),
            listings::links(context),
            listings::feeds(context),
            listings::policies(context),
        ]
    }

    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        match action {
            Action::Verify => Ok(vec![findings::ask_to_verify().into()]),
            Action::Mend => self.mend(context),
            _ => Ok(Vec::new()),
        }
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        match (context.sight.focus, context.sight.view, context.sight.row) {
            (Pane::Map, ..) => &[],
            (Pane::Sheet, FINDINGS, Some(_)) => &[(Action::Mend, "mend"), (Action::Verify, "verify")],
            (Pane::Sheet, FINDINGS, None) => &[(Action::Verify, "verify")],
            _ if self.results.of(context).runs.is_empty() => &[],
            _ => &[(Action::Simulate, "simulate"), (Action::Save, "save"), (Action::Changes, "what changed")],
        }
    }

    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        match (context.sight.view, row) {
            (RUNS, Target::Own(at)) => Ok(self.restore(at, context)),
            (FINDINGS, Target::Own(at)) => self.simulate_finding(at, context),
            _ => Ok(Vec::new()),
        }
    }

    fn run_in_row(&self, row: usize, context: &Context<'_>) -> Option<RunRecord> {
        let run = self.results.of(context).runs.get(row).filter(|_| context.sight.view == RUNS)?;
        Some(RunRecord { title: run.algorithm, summary: run.summary(), command: run.command.clone() })
    }

    fn highlight(&self, scene: &mut Scene, row: Target, context: &Context<'_>) {
        match (context.sight.view, row) {
            (SEPARATORS, Target::Own(at)) => {
                if let Some((_, separator)) = self.shown_run(context).and_then(|run| run.design.separators.get(at)) {
                    *scene = layer::separator(context.network(), separator);
                }
            }
            (FINDINGS, Target::Own(at)) => {
                if let Ok(finding) = self.finding(at, context) {
                    layer::finding(scene, context.network(), finding);
                }
            }
            _ => {}
        }
    }
}
