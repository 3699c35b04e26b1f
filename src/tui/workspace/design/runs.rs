//! Placing reflectors, and the history of the runs that did.

use std::sync::Arc;
use std::time::Instant;

use super::{ABOUT, Design, FINDINGS, RUNS};
use crate::catalog;
use crate::control::Values;
use crate::error::Result;
use crate::model::Document;
use crate::placement;
use crate::report::{self, Cell, Table, row};
use crate::text::{count, grouped};
use crate::tui::documents::command_line::cut_short;
use crate::tui::documents::{Target, same_ground};
use crate::tui::input::action::{Action, COMPARE};
use crate::tui::part::{Build, Command, Commands, Context, Edit, Job, Layer, Made, Record, Reply, Request, build};
use crate::tui::widget::sheet::Content;
use crate::tui::widget::standing::Standing;
use crate::verify::{Verdict, Verification};

#[derive(Debug)]
pub struct Run {
    pub algorithm: &'static str,
    pub command: String,
    values: Values,
    /// The document with this design in it.
    document: Arc<Document>,
    pub design: placement::Design,
    hop_cost: u64,
    verification: Arc<Verification>,
    seconds: f64,
}

impl Run {
    fn is_unsafe(&self) -> bool {
        self.verification.verdict == Verdict::Unsafe
    }

    pub fn summary(&self) -> String {
        format!("{}, {}", count(self.design.sessions.len(), "session"), self.verification.verdict)
    }
}

fn runs_table(runs: &[Arc<Run>], now: &Document) -> Table {
    let row = |(age, run): (usize, &Arc<Run>)| {
        let (network, placement::Design { sessions, lower_bound, proven_optimal, notes, .. }) =
            (&run.document.network, &run.design);
        let state = match (same_ground(network, &now.network), network.sessions == now.network.sessions) {
            (true, true) => "shown",
            (true, false) => "",
            (false, _) => Standing::Stale.words(""),
        };
        let bound = if *proven_optimal == Some(true) {
            Some("meets its bound".to_owned())
        } else {
            lower_bound.map(|bound| format!("hop cost cannot be below {bound}"))
        };
        let remarks: Vec<_> = run.values.changed().into_iter().chain(bound).chain(notes.iter().cloned()).collect();
        let (degree, seconds) = (report::design::largest_degree(network, sessions), Cell::rounded(run.seconds, 2));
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
    Table::new(&columns, runs.iter().enumerate().map(row)).alarming(runs.iter().map(|run| run.is_unsafe()))
}

/// Puts a run's design in the document, unless the network is no longer the one that it was made for.
fn apply(run: &Run, context: &Context<'_>) -> Option<Commands> {
    if !same_ground(context.network(), &run.document.network) {
        return None;
    }
    let (sessions, verification) = (run.design.sessions.clone(), run.verification.clone());
    let edit = Edit::new(format!("the design of {}", run.algorithm), |document| {
        document.network.set_design(sessions);
        Ok(())
    });
    let keep_verdict = Reply::to(|design: &mut Design, context| {
        design.results.of_mut(context).verification = Some(Made { on: context.document(), value: verification });
        Ok(Vec::new())
    });
    let mut commands = vec![edit.recorded(Record::Quiet).into(), Command::Then(keep_verdict)];
    commands.extend(context.sight.is_open.then_some(Command::Layer(Layer::Ibgp)));
    Some(commands)
}

impl Design {
    pub(super) fn place(&self, context: &Context<'_>) -> Result<Job> {
        let (algorithm, values) = self.tuner.settings(context.network())?;
        let (placer, before) = (catalog::placer(algorithm)?, context.document());
        let command = context.tab().command("place", &["-a", algorithm, "--verify"], Some(&values));
        Ok(Job::listed(algorithm, command.clone(), move |control| {
            let started = Instant::now();
            let design = catalog::place(placer, &before.network, &values, control)?;
            let (seconds, network) = (started.elapsed().as_secs_f64(), before.network.with_design(&design.sessions));
            let command = if control.is_cancelled() { cut_short(&command, seconds) } else { command };
            let hop_cost = placement::hop_cost(&network, &design.sessions);
            let document = Arc::new(Document { network, ..Document::clone(&before) });
            let verification = Arc::new(catalog::verify_placed(&document, &values, control)?);
            let run = Arc::new(Run { algorithm, command, values, document, design, hop_cost, verification, seconds });
            Ok(Reply::to(|design: &mut Self, context| Ok(design.placed(run, context))))
        }))
    }

    fn placed(&mut self, run: Arc<Run>, context: &Context<'_>) -> Commands {
        let mut commands = if run.is_unsafe() {
            vec![Command::Show(FINDINGS), Command::DrawAttention]
        } else {
            vec![Command::Show(RUNS)]
        };
        let applying = apply(&run, context);
        let remark = if applying.is_some() { "" } else { "; stale, as the network has changed" };
        if let Some(applying) = applying {
            commands.extend(applying);
            commands.push(Command::Hand(COMPARE, Request::Placed(run.algorithm, run.values.clone())));
        }
        commands.push(Command::warn_if(run.is_unsafe(), run.summary() + remark));
        self.results.of_mut(context).runs.insert(0, run);
        commands
    }

    pub(super) fn restore(&mut self, at: usize, context: &Context<'_>) -> Commands {
        let run = &self.results.of(context).runs[at];
        self.tuner.choose(run.algorithm);
        self.tuner.form().fill(&run.values);
        let Some(mut commands) = apply(run, context) else {
            let key = context.key(Action::Run);
            return vec![Command::Say(format!(
                "The network has changed since, so only the parameters are back: {key} runs them."
            ))];
        };
        commands.push(Command::say("Restored the design and its parameters."));
        commands
    }

    /// The run whose design is the one shown.
    pub(super) fn shown_run(&self, context: &Context<'_>) -> Option<&Arc<Run>> {
        let network = context.network();
        let is_shown = |run: &&Arc<Run>| {
            run.document.network.sessions == network.sessions && same_ground(&run.document.network, network)
        };
        self.results.of(context).runs.iter().find(is_shown)
    }

    pub(super) fn runs_view(&self, context: &Context<'_>) -> Build {
        let (runs, document) = (self.results.of(context).runs.clone(), context.document());
        let none = ABOUT.invitation("make a new design with the algorithm in the form", context);
        build(move || Content::rows(runs_table(&runs, &document), (0..).map(Target::Own), none))
    }

    pub(super) fn separators_view(&self, context: &Context<'_>) -> Build {
        let (run, document) = (self.shown_run(context).cloned(), context.document());
        build(move || {
            let table = run.map(|run| report::design::separators(&document.network, &run.design));
            let none = "Only a design of the BGPSep family has separators.";
            Content::rows(table.unwrap_or_default(), (0..).map(Target::Own), none)
        })
    }
}
