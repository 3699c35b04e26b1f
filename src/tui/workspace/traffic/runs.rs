//! Traffic's jobs, and keeping what one of them proposes.

use std::sync::Arc;

use super::results::Routed;
use super::{LINKS, LSPS, SERIES, SIDE_BY_SIDE, Traffic};
use crate::catalog::ENGINEERS;
use crate::control::{Control, Parameter, Values};
use crate::error::{Result, bad};
use crate::lesson::Played;
use crate::model::{Demand, Document};
use crate::report;
use crate::te::{self, Deployed, Engineer};
use crate::text::{count, join};
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Made, Reply};
use crate::tui::widget::form::Form;

/// The most demands that a comparison lists.
const MOST_COMPARED: usize = 2000;

fn demands_in(document: &Document, matrix: Option<usize>) -> Vec<Demand> {
    let mut demands = document.demands.clone();
    Demand::turn_to(&mut demands, matrix);
    demands
}

/// The fair algorithms are chosen at first, and so is the one that ran last.
pub fn ask_to_compare(last_run: Option<&str>) -> Dialog {
    let flag = |engineer: &&dyn Engineer| {
        let name = engineer.name();
        Parameter::flag(name, name.starts_with("fair") || last_run == Some(name), engineer.summary())
    };
    let failures = Parameter::flag("failures", false, "Find each one's worst failure too.");
    let form = Form::new(&ENGINEERS.iter().map(flag).chain([failures]).collect::<Vec<_>>());
    Dialog::form_for("Compare side by side", form, |traffic: &mut Traffic, context, chosen| {
        Ok(vec![traffic.compare(chosen, context)?.into()])
    })
}

impl Traffic {
    pub(super) fn route(&self, context: &Context<'_>) -> Result<Job> {
        let (algorithm, values) = self.tuner.settings(context.network())?;
        let (engineer, on, traffic) = (ENGINEERS[self.tuner.chosen], context.document(), context.tab().traffic());
        let matrix = self.results.of(context).matrix(&on);
        let number = matrix.map(|at| (at + 1).to_string());
        let flags: Vec<&str> =
            ["-a", algorithm].into_iter().chain(number.iter().flat_map(|own| ["--matrix", own])).collect();
        Ok(Job::listed(algorithm, context.tab().command("te", &flags, Some(&values)), move |control| {
            let document = traffic();
            let demands = demands_in(&document, matrix);
            let routing = te::run(engineer, &document.network, &demands, &values, control)?;
            let marks = Played::Traffic(&routing).marks(&on, algorithm, &values);
            let deployed = Arc::new(Deployed::of(algorithm, &routing, &document.network, &demands));
            // A search that was stopped has a result all the same.
            let series = deployed
                .series(&if routing.is_ideal { control.clone() } else { Control::default() })
                .unwrap_or_default();
            let (tracer, series) = (Arc::new(deployed.tracer()), series.into());
            Ok(Reply::to(move |traffic: &mut Self, context| {
                let mut commands = vec![Command::warn_if(
                    report::traffic::loses_traffic(&routing),
                    report::traffic::headline(&routing),
                )];
                let is_against_failures = routing.worst_failure.is_some();
                traffic.scope =
                    values.optional("failures", str::parse)?.filter(|_| is_against_failures).unwrap_or(traffic.scope);
                let results = traffic.results.of_mut(context);
                results.matrix = matrix;
                results.routed = Some(Made::new(
                    on,
                    Routed { algorithm, values, demands, routing, made_for: matrix, deployed, tracer, series, marks },
                ));
                if is_against_failures && results.routed(context).is_some() {
                    commands.insert(0, traffic.rank_failures(context).into());
                }
                Ok(commands)
            }))
        }))
    }

    /// Shows the routing in view under one matrix, or under the peak.
    pub(super) fn turn_to(&mut self, matrix: Option<usize>, context: &Context<'_>) -> Result<Commands> {
        let results = self.results.of_mut(context);
        results.matrix = matrix;
        match results.routed(context).filter(|routed| !routed.series.is_empty()) {
            Some(routed) => {
                let turned = routed.turned_to(matrix)?;
                let headline = format!(
                    "{}: {}",
                    super::matrix_name(&turned.demands, matrix),
                    report::traffic::headline(&turned.routing)
                );
                let summary = Command::warn_if(report::traffic::loses_traffic(&turned.routing), headline);
                results.routed = Some(Made::new(context.document(), turned));
                let row = matrix
                    .filter(|_| context.sight.view == SERIES)
                    .map(|at| Command::Point(crate::tui::documents::Target::Own(at)));
                Ok([Command::Refresh].into_iter().chain(row).chain([summary]).collect())
            }
            None => Ok(vec![self.route(context)?.into()]),
        }
    }

    /// The peak comes before the first matrix, and again after the last.
    pub(super) fn step_matrix(&mut self, is_forward: bool, context: &Context<'_>) -> Result<Commands> {
        let document = context.tab().document();
        let places = Demand::matrices(&document.demands).len() + 1;
        if places == 1 {
            return Err(
                bad!("the demands are one matrix").hint(format!("{} adds others", context.key(Action::AddMatrix)))
            );
        }
        let place = self.results.of(context).matrix(document).map_or(0, |at| at + 1);
        self.turn_to(((place + if is_forward { 1 } else { places - 1 }) % places).checked_sub(1), context)
    }

    fn compare(&self, chosen: &Values, context: &Context<'_>) -> Result<Job> {
        let mut settings: Vec<(&dyn Engineer, Values)> = Vec::new();
        for &engineer in ENGINEERS.iter().filter(|engineer| chosen.text(engineer.name()) == "yes") {
            settings.push((engineer, self.tuner.values_of(engineer.name(), context.network())?));
        }
        if settings.is_empty() {
            return Err(bad!("choose at least one"));
        }
        let (on, names) = (context.document(), join(settings.iter().map(|(engineer, _)| engineer.name()), ","));
        let (traffic, matrix, matrices) =
            (context.tab().traffic(), self.results.of(context).matrix(&on), self.matrices);
        let (scope, kinds) = (chosen.get::<bool>("failures")?.then_some(self.scope), self.scope.to_string());
        let flags = ["-a", &names, "--failures", &kinds];
        let command = context.tab().command("te", &flags[..if scope.is_some() { 4 } else { 2 }], None);
        Ok(Job::listed("compare", command, move |control| {
            let document = traffic();
            let (network, demands, mut routings) = (&document.network, demands_in(&document, matrix), Vec::new());
            for (engineer, values) in settings {
                routings.push((engineer.name(), te::run(engineer, network, &demands, &values, control)?));
            }
            let worst = te::worst_of_each(&routings, network, &demands, scope, matrices, control)?;
            let report = report::traffic::comparison(network, &demands, &routings, &worst, MOST_COMPARED);
            let losing = routings.iter().filter(|(_, routing)| report::traffic::loses_traffic(routing)).count();
            let summary = format!("traffic is lost in {losing} of {}", count(routings.len(), "result"));
            Ok(Reply::to(move |traffic: &mut Self, context| {
                traffic.results.of_mut(context).side_by_side = Some(Made::new(on, report));
                let summary = if losing > 0 { Command::Warn(summary) } else { Command::say("done") };
                Ok(vec![Command::Show(SIDE_BY_SIDE), summary])
            }))
        }))
    }

    /// Sets up the result's LSPs, or takes its weights or waypoints.
    pub(super) fn keep(&mut self, context: &Context<'_>) -> Result<Commands> {
        let proposal = self.routed(context).filter(|routed| routed.routing.has_something_to_keep());
        let routed =
            proposal.cloned().ok_or_else(|| bad!("there are no proposed LSPs, weights or waypoints to keep"))?;
        self.results.of_mut(context).routed = None;
        let has_lsps = !routed.routing.flows.is_empty();
        let edit = Edit::new(
            format!("keep the result of {}", routed.algorithm),
            move |Document { network, demands, .. }| {
                routed.routing.commit(network, demands);
                Ok(())
            },
        );
        if !has_lsps {
            return Ok(vec![edit.into(), Command::Show(LINKS)]);
        }
        let kept = format!(
            "Kept. Their demands ride these LSPs from now on; {} tears them down.",
            context.key(Action::TearDownAll)
        );
        Ok(vec![edit.into(), Command::Show(LSPS), Command::Say(kept)])
    }
}
