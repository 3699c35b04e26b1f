//! Traffic's jobs, and keeping what one of them proposes.

use super::{FAILURES, LINKS, LSPS, Routed, SIDE_BY_SIDE, Traffic, demands_of};
use crate::catalog::ENGINEERS;
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::graph::Failures;
use crate::lesson::Played;
use crate::report;
use crate::te::{self, Engineer, Ledger};
use crate::text::{count, join, percent};
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Made, Reply};
use crate::tui::widget::form::Form;

/// The most demands that a comparison lists.
const MOST_COMPARED: usize = 2000;

pub fn rank_failures(context: &Context<'_>) -> Job {
    let document = context.document();
    Job::listed("failures", context.tab().command("te", &["--failures", "all"], None), move |control| {
        let impacts =
            te::worst_failures(&Ledger::new(&document.network), &demands_of(&document), Failures::All, control)?;
        let worst =
            impacts.first().map_or("none".to_owned(), |worst| format!("at worst {}", percent(worst.max_utilisation)));
        let summary = join([worst].into_iter().chain(te::saved_lsps_note(&document.network)), "; ");
        let is_overloaded = impacts.iter().any(|impact| te::is_overload(impact.max_utilisation));
        Ok(Reply::to(move |traffic: &mut Traffic, context| {
            traffic.results.of_mut(context).failures = Some(Made::new(document, impacts));
            Ok(vec![Command::Show(FAILURES), Command::warn_if(is_overloaded, summary)])
        }))
    })
}

/// The fair algorithms are chosen at first, and so is the one that ran last.
pub fn ask_to_compare(last_run: Option<&str>) -> Dialog {
    let flag = |engineer: &&dyn Engineer| {
        let name = engineer.name();
        Parameter::flag(name, name.starts_with("fair") || last_run == Some(name), engineer.summary())
    };
    let form = Form::new(&ENGINEERS.iter().map(flag).collect::<Vec<_>>());
    Dialog::form_for("Compare side by side", form, |traffic: &mut Traffic, context, chosen| {
        Ok(vec![traffic.compare(chosen, context)?.into()])
    })
}

impl Traffic {
    pub(super) fn route(&self, context: &Context<'_>) -> Result<Job> {
        let (algorithm, values) = self.tuner.settings(context.network())?;
        let (engineer, document) = (ENGINEERS[self.tuner.chosen], context.document());
        Ok(Job::listed(algorithm, context.tab().command("te", &["-a", algorithm], Some(&values)), move |control| {
            let demands = demands_of(&document);
            let routing = te::run(engineer, &document.network, &demands, &values, control)?;
            let marks = Played::Traffic(&routing).marks(&document, algorithm, &values);
            Ok(Reply::to(move |traffic: &mut Self, context| {
                let summary =
                    Command::warn_if(report::traffic::loses_traffic(&routing), report::traffic::headline(&routing));
                traffic.results.of_mut(context).routed =
                    Some(Made::new(document, Routed { algorithm, demands, routing, marks }));
                Ok(vec![summary])
            }))
        }))
    }

    fn compare(&self, chosen: &Values, context: &Context<'_>) -> Result<Job> {
        let mut settings: Vec<(&dyn Engineer, Values)> = Vec::new();
        for &engineer in ENGINEERS.iter().filter(|engineer| chosen.text(engineer.name()) == "yes") {
            settings.push((engineer, self.tuner.values_of(engineer.name(), context.network())?));
        }
        if settings.is_empty() {
            return Err(bad!("choose at least one"));
        }
        let (document, names) = (context.document(), join(settings.iter().map(|(engineer, _)| engineer.name()), ","));
        Ok(Job::listed("compare", context.tab().command("te", &["-a", &names], None), move |control| {
            let (network, demands, mut routings) = (&document.network, demands_of(&document), Vec::new());
            for (engineer, values) in settings {
                routings.push((engineer.name(), te::run(engineer, network, &demands, &values, control)?));
            }
            let report = report::traffic::comparison(network, &demands, &routings, MOST_COMPARED);
            let losing = routings.iter().filter(|(_, routing)| report::traffic::loses_traffic(routing)).count();
            let summary = format!("traffic is lost in {losing} of {}", count(routings.len(), "result"));
            Ok(Reply::to(move |traffic: &mut Self, context| {
                traffic.results.of_mut(context).side_by_side = Some(Made::new(document, report));
                let summary = if losing > 0 { Command::Warn(summary) } else { Command::say("done") };
                Ok(vec![Command::Show(SIDE_BY_SIDE), summary])
            }))
        }))
    }

    /// Sets up the result's LSPs, or takes its weights.
    pub(super) fn keep(&mut self, context: &Context<'_>) -> Result<Commands> {
        let proposal =
            self.routed(context).filter(|routed| !routed.routing.flows.is_empty() || routed.routing.metrics.is_some());
        let routed = proposal.cloned().ok_or_else(|| bad!("there are no proposed LSPs or weights to keep"))?;
        self.results.of_mut(context).routed = None;
        let has_lsps = !routed.routing.flows.is_empty();
        let edit = Edit::new(format!("keep the result of {}", routed.algorithm), move |document| {
            routed.routing.commit(&mut document.network);
            Ok(())
        });
        if !has_lsps {
            return Ok(vec![edit.into(), Command::Show(LINKS)]);
        }
        let key = context.key(Action::TearDownAll);
        let kept = format!("Kept. Later runs add the demands on top of these LSPs; {key} tears them down.");
        Ok(vec![edit.into(), Command::Show(LSPS), Command::Say(kept)])
    }
}
