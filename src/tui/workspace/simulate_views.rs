//! The views of a simulation, apart from the RIBs.

use super::playback::Engine;
use super::{Build, View, build, note};
use crate::bgp::{self, Timeline};
use crate::igp::Player;
use crate::model::RouterId;
use crate::report::{self, Block, Plot, Report, Table, row};
use crate::text::{count, grouped};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::tab::Target;
use crate::tui::widget::sheet::{Content, Rows};
use std::collections::BTreeMap;

/// How many steps either side of the cursor the Messages view lists.
const MESSAGES_AROUND: u64 = 40;

fn messages(timeline: &Timeline, now: u64) -> Content {
    let (simulation, steps) =
        (&timeline.simulation, now.saturating_sub(MESSAGES_AROUND)..=timeline.last().min(now + MESSAGES_AROUND));
    let mut run = simulation.new_run();
    let row = |step| {
        let stage = timeline.cursor(step).stage;
        let what = timeline.event(&mut run, step).map(|event| report::bgp::delivery(simulation, &event));
        row![step, what.unwrap_or_else(|| simulation.scenario.headline(simulation.network(), stage))]
    };
    let (table, here) = (Table::new(&["step", "what"], steps.clone().map(row)), (now - steps.start()) as usize);
    Content::Rows(Rows {
        table,
        targets: steps.map(Target::Step).collect(),
        changed: vec![here],
        focus: Some(here),
        ..Rows::default()
    })
}

fn activity(stage: usize, activity: &BTreeMap<u64, u64>) -> Content {
    let mut report = Report::default();
    report.heading(format!("Stage {}: {} over time", stage + 1, count(activity.values().sum::<u64>(), "message")));
    let points = activity.iter().map(|(&time, &messages)| (time as f64, messages as f64)).collect();
    report.blocks.push(Block::Plot(Plot {
        x_label: "time".to_owned(),
        y_suffix: "",
        curves: vec![("messages".to_owned(), points)],
    }));
    report.table(
        "",
        Table::new(&["time", "messages"], activity.iter().map(|(time, &messages)| row![time, grouped(messages)])),
    );
    Content::Report(report)
}

fn with_lesson(description: &str, rest: Report) -> Content {
    let mut report = Report::default();
    report.blocks.extend((!description.is_empty()).then(|| Block::Text(description.to_owned())));
    report.append(rest);
    Content::Report(report)
}

fn interior_view(player: &Player, view: View, router: RouterId, description: &str) -> Content {
    let (machine, recording) = (&player.machine, &player.recording);
    match view {
        View::Routes => Content::Rows(Rows {
            table: report::igp::routes(machine, router),
            targets: machine.network.nodes().map(Target::Destination).collect(),
            changed: player.changed_at(router).map(RouterId::index).collect(),
            ..Rows::default()
        }),
        View::Database if machine.infinity().is_some() => Content::note("Only link state keeps a database."),
        View::Database => Content::rows(report::igp::database(machine, router), [], ""),
        View::Episodes => {
            let row =
                |episode: &crate::igp::Episode| row![episode.steps[0], report::igp::episode(&machine.network, episode)];
            let steps = recording.episodes.iter().map(|episode| Target::Step(episode.steps[0]));
            Content::rows(
                Table::new(&["step", "what"], recording.episodes.iter().map(row)),
                steps,
                "No loop, and no counting to infinity.",
            )
        }
        View::Updates => activity(machine.stage, &recording.stages[machine.stage].activity),
        _ => with_lesson(description, report::igp::outcome(recording)),
    }
}

impl App {
    pub(super) fn simulation_view(&self) -> Build {
        let (results, view, description) = (&self.tab().results, self.view(), self.tab().network().description.clone());
        match (view, results.modes.clone(), results.lab.clone()) {
            (View::Modes | View::Protocols, Some(made), _) => {
                return build(move || Content::Report(Report::clone(&made.value)));
            }
            (View::Modes | View::Protocols, ..) => {
                return note(format!("Press {} to compare them on this network.", self.key(Action::CompareModes)));
            }
            (View::Lab, _, Some(made)) => {
                return build(move || {
                    Content::rows(
                        report::lab::table(&made.on.network, &made.value.observations),
                        [],
                        "No router has a route.",
                    )
                });
            }
            (View::Lab, ..) => {
                return note(format!(
                    "{} runs the scenario on real FRR routers, and shows their routes beside the simulated ones.",
                    self.key(Action::Lab)
                ));
            }
            _ => {}
        }
        let is_lesson = self.played().scenario.is_some() && !description.is_empty() && self.counterexample().is_none();
        let keys = [Action::Step, Action::Back, Action::Run, Action::CompareModes].map(|action| self.key(action));
        let keys = format!(
            "{} steps, {} goes to the form, {} runs it again, {} compares the variants.",
            keys[0], keys[1], keys[2], keys[3]
        );
        let description = if is_lesson {
            description.replace('\n', " ").replace(" Watch:", "\nWatch:") + "\n" + &keys
        } else {
            self.counterexample().map(|played| played.network.description.clone()).unwrap_or_default()
        };
        let Some(playback) = &results.playback else {
            let mut report = Report::default();
            report.text(self.invitation("run it"));
            return build(move || with_lesson(&description, report));
        };
        let (step, stage, prefix, exit) = (playback.step, playback.stage(), playback.prefix, playback.exit);
        let Some(router) = self.simulated_router() else {
            return note("This router was not in the simulation.".to_owned());
        };
        match &playback.engine {
            Engine::Bgp(timeline) => self.rib_view().unwrap_or_else(|| {
                let (timeline, forwarding) = (timeline.clone(), playback.forwarding.clone());
                build(move || match (view, forwarding, &timeline.simulation) {
                    (View::Messages, ..) => messages(&timeline, step),
                    (View::Updates, ..) => activity(stage, &timeline.outcome.activity[stage]),
                    (View::Why, Some(forwarding), simulation) => {
                        let mut run = simulation.new_run();
                        let mut report =
                            report::explain::trace(simulation, &forwarding, router, simulation.prefixes()[prefix]);
                        let mut reasons = report::explain::route(
                            simulation,
                            &mut timeline.state(&mut run, step, prefix),
                            router,
                            exit,
                        );
                        // A packet that goes astray is the news, and comes first.
                        if matches!(forwarding.fate(router), bgp::Fate::Delivered | bgp::Fate::NoRoute) {
                            std::mem::swap(&mut report, &mut reasons);
                        }
                        report.append(reasons);
                        with_lesson(if is_lesson { "" } else { &description }, report)
                    }
                    (_, _, simulation) => {
                        with_lesson(&description, report::bgp::outcome(simulation, &timeline.outcome))
                    }
                })
            }),
            Engine::Igp(player) => {
                let content = interior_view(player, view, router, &description);
                build(|| content)
            }
        }
    }
}
