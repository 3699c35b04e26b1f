//! Verifying the design, and what can be done with a finding.

use super::{Design, FINDINGS};
use crate::catalog::{self, VERIFY};
use crate::control::Values;
use crate::error::{Result, bad};
use crate::graph::Failure;
use crate::report;
use crate::text::count;
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, SIMULATE};
use crate::tui::part::{Build, Command, Commands, Context, Dialog, Edit, Job, Made, Pane, Reply, Request, build, note};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::verify::{self, Finding, Verdict, Verification};

pub fn ask_to_verify() -> Dialog {
    Dialog::form("Verify the design", Form::new(VERIFY), |context, values| start("verify", values, context))
}

/// What the rows are, where some of them are no faults.
pub fn counts(verification: &Verification) -> Option<String> {
    let (faults, advice) = (verification.findings.len(), verification.advice.len());
    (faults > 0 && advice > 0).then(|| format!("{}, {advice} advice", count(faults, "fault")))
}

fn start(title: &str, values: &Values, context: &Context<'_>) -> Result<Commands> {
    let (options, document) = (catalog::verify_options(values)?, context.document());
    let job = Job::listed(title, context.tab().command("verify", &[], Some(values)), move |control| {
        let mut verification = verify::verify(&document.network, options, control)?;
        verification.notes.extend(verify::beyond_the_verdict(&document));
        let summary = match verification.findings.len() {
            0 => format!("{}; {}", verification.verdict, verification.tried),
            faults => format!("{}: {}", verification.verdict, count(faults, "fault")),
        };
        let is_unsafe = verification.verdict == Verdict::Unsafe;
        Ok(Reply::to(move |design: &mut Design, context| {
            design.results.of_mut(context).verification = Some(Made::new(document, verification));
            let mut commands = vec![Command::Show(FINDINGS), Command::warn_if(is_unsafe, summary)];
            commands.extend(context.sight.is_open.then_some(Command::Focus(Pane::Sheet)));
            Ok(commands)
        }))
    });
    Ok(vec![job.into()])
}

impl Design {
    pub(super) fn finding(&self, at: usize, context: &Context<'_>) -> Result<&Finding> {
        let verification = self.results.of(context).verification.as_ref().and_then(|made| made.fresh(context));
        verification.and_then(|result| result.findings.get(at)).ok_or_else(|| {
            bad!("there is no such finding").hint(format!("{} verifies the design", context.key(Action::Verify)))
        })
    }

    /// Mends the finding at the cursor, or else the first, and verifies again.
    pub(super) fn mend(&self, context: &Context<'_>) -> Result<Commands> {
        let at = match context.sight.row {
            Some(Target::Own(at)) if context.sight.view == FINDINGS => at,
            _ => 0,
        };
        let finding = self.finding(at, context)?;
        let remedy = finding.remedy.clone().ok_or_else(|| bad!("no sessions were found that mend this finding"))?;
        let title = report::design::remedy_text(context.network(), &remedy);
        let edit = Edit::new(&title, move |document| {
            remedy.apply(&mut document.network);
            Ok(())
        });
        let failures = match finding.failure {
            None => "none",
            Some(Failure::Link(_) | Failure::Port(_)) => "links",
            Some(Failure::Router(_)) => "routers",
        };
        let mut values = Values::defaults(VERIFY);
        values.set("failures", failures)?;
        Ok(vec![edit.into(), Command::Then(Reply::plain(move |context| start(&title, &values, context)))])
    }

    /// Has the counterexample played, and leaves the document as it is.
    pub(super) fn simulate_finding(&self, at: usize, context: &Context<'_>) -> Result<Commands> {
        let finding = self.finding(at, context)?;
        let mut played = finding.as_document(context.network());
        played.network.description = report::design::finding_text(context.network(), finding);
        let request = Request::Counterexample(Box::new(played), finding.router);
        Ok(vec![Command::GoTo(SIMULATE), Command::Hand(SIMULATE, request)])
    }

    pub(super) fn findings_view(&self, context: &Context<'_>) -> Build {
        let Some(Made { on, value }) = self.results.of(context).verification.clone() else {
            return note(format!("Press {} to verify the design.", context.key(Action::Verify)));
        };
        build(move || {
            if value.findings.is_empty() {
                return Content::Report(report::design::verified(&on.network, &value));
            }
            Content::rows(report::design::findings(&on.network, &value), (0..value.findings.len()).map(Target::Own), "")
        })
    }
}
