//! Simulate: running a protocol, and the views of a run.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::playback::{Engine, Playback};
use super::{Build, Page, View, Workspace, build, note};
use crate::bgp::{self, Timeline, Watch};
use crate::catalog;
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::{output, values};
use crate::igp::{Player, Recording};
use crate::live::lab::{self, Lab};
use crate::model::{Mode, Protocol, RouterId};
use crate::report::{self, Block, Plot, Report, Table, row};
use crate::text::{count, grouped};
use crate::tui::action::Action;
use crate::tui::app::{App, Pane};
use crate::tui::jobs::finish;
use crate::tui::tab::{Made, Target};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::{Content, Rows};

/// How many steps either side of the cursor the Messages view lists.
const MESSAGES_AROUND: u64 = 40;

/// Where a new run's cursor goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Beginning,
    /// Where a lesson gets interesting, and on the router that it is about.
    Lesson,
    Stage(usize),
    End,
}

fn messages(timeline: &Timeline, now: u64) -> Content {
    let (simulation, steps) =
        (&timeline.simulation, now.saturating_sub(MESSAGES_AROUND)..=timeline.last().min(now + MESSAGES_AROUND));
    let mut run = simulation.new_run();
    let row = |step| {
        let stage = timeline.cursor(step).stage;
        let what = timeline.event(&mut run, step).map(|event| report::bgp::delivery(simulation, &event));
        row![
            step,
            what.unwrap_or_else(|| format!(
                "stage {}: {}",
                stage + 1,
                simulation.scenario.describe(simulation.network(), stage)
            ))
        ]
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
    report.blocks.extend(
        (!description.is_empty()).then(|| Block::Text(description.replace('\n', " ").replace(" Watch:", "\nWatch:"))),
    );
    report.append(rest);
    Content::Report(report)
}

impl App {
    /// Sets the form to what the current document's scenario says.
    pub fn adopt_scenario(&mut self) {
        let (scenario, tuner) = (self.document().scenario.clone(), &mut self.desk.tuners[Workspace::Simulate as usize]);
        for (choice, &protocol) in tuner.choices.iter_mut().zip(Protocol::ALL) {
            choice.form.fill(&catalog::protocol_values(protocol, scenario.as_deref()));
        }
        if let Some(scenario) = scenario {
            tuner.choose(scenario.options.protocol.word());
        }
        self.desk.rib_page = Page::default();
    }

    pub fn start_lesson(&mut self) -> Result<()> {
        self.simulate(Start::Lesson)
    }

    pub(super) fn simulate(&mut self, start: Start) -> Result<()> {
        let (name, values) = self.settings(Workspace::Simulate)?;
        let (protocol, tab, document) = (name.parse()?, self.current, self.document());
        let command = match protocol {
            Protocol::Bgp => self.command("simulate", &[], Some(&values)),
            _ => self.command("igp", &["--protocol", name], Some(&values)),
        };
        let followed = self
            .playback()
            .ok()
            .filter(|old| matches!(start, Start::Stage(_)) && old.timeline().is_some() == (protocol == Protocol::Bgp));
        let followed = followed.map(|old| {
            (old.prefix, old.timeline().and_then(|timeline| timeline.simulation.prefixes().get(old.prefix).copied()))
        });
        self.start_job(name, command, move |control| {
            let engine = if protocol == Protocol::Bgp {
                Engine::Bgp(Arc::new(Timeline::new(catalog::bgp_simulation(&document, &values)?, control)?))
            } else {
                let scenario = document.scenario.clone().unwrap_or_default();
                let options = catalog::igp_options(protocol, &scenario, &values)?;
                Engine::Igp(Box::new(Player::new(Arc::new(Recording::new(
                    &document.network,
                    scenario,
                    options,
                    control,
                )?))))
            };
            let mut playback = Playback::new(document, engine, 0);
            let followed = followed.and_then(|(index, prefix)| {
                playback.timeline().map_or(Some(index), |new| new.simulation.find(prefix?))
            });
            playback.prefix = followed.unwrap_or(playback.prefix);
            let stage = match start {
                Start::Stage(stage) => stage,
                Start::End => usize::MAX,
                Start::Lesson if playback.timeline().is_none() => 1,
                _ => 0,
            };
            playback.seek(playback.stage_starts().get(stage).copied().unwrap_or(u64::MAX));
            finish(move |app| {
                let summary = format!("{} after {}", playback.ending().0, count(playback.last(), "step"));
                if let Some(router) =
                    playback.troubled_router().filter(|_| start == Start::Lesson && app.current == tab)
                {
                    app.select_router(router);
                }
                app.desk.replay_by(None);
                (app.desk.rib_page, app.desk.playing) = (Page::Around(playback.prefix), None);
                app.tabs[tab].results.playback = Some(playback);
                if (app.current, app.workspace, app.focus) == (tab, Workspace::Simulate, Pane::Form)
                    && app.overlay.is_none()
                {
                    app.focus_on(Pane::Sheet);
                }
                Ok(summary)
            })
        });
        Ok(())
    }

    /// The selected router, if the simulation has it.
    pub(super) fn simulated_router(&self) -> Option<RouterId> {
        let then = &self.tab().results.playback.as_ref()?.on.network;
        then.find(self.tab().network().name_of(self.tab().router?)).ok()
    }

    fn timeline(&self) -> Result<Arc<Timeline>> {
        self.playback()?
            .timeline()
            .cloned()
            .ok_or_else(|| bad!("this is for BGP, and the last run was of an interior protocol"))
    }

    pub fn act_on_simulation(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Jump => {
                let form =
                    Form::new(&[Parameter::integer("step", 0, self.playback()?.last(), "0", "The step to go to.")]);
                self.ask("Jump", form, |app, values| values.get("step").map(|step| app.seek(step)));
                Ok(())
            }
            Action::UntilRouter | Action::UntilPrefix => self.run_until(action == Action::UntilRouter),
            Action::ChoosePrefix => self.choose_prefix(),
            Action::FailLink | Action::Withdraw | Action::AddEvent => self.ask_for_event(action),
            Action::CompareModes => self.compare_modes(),
            Action::Lab => self.run_lab(),
            Action::DumpTables => {
                let timeline = self.timeline()?;
                self.ask_for_file(
                    "Dump",
                    "tables.bgp",
                    "A name that ends in .msg gets the trace; any other, the tables.",
                    move |app, path| {
                        let timeline = timeline.clone();
                        app.start_job("dump", None, move |control| {
                            if path.extension().is_some_and(|extension| extension == "msg") {
                                output::write_with(&path, |out| bgp::cbgp::write_trace(&timeline, out))?;
                            } else {
                                output::write(&path, &bgp::cbgp::dump_tables(&timeline.simulation, control)?)?;
                            }
                            finish(move |_| Ok(format!("wrote {}", path.display())))
                        });
                        Ok(())
                    },
                );
                Ok(())
            }
            Action::ToEnd if self.playback().is_err() => self.router().and_then(|_| self.simulate(Start::End)),
            Action::Step | Action::Play if self.playback().is_err() => self.run(),
            _ => self.move_in_time(action),
        }
    }

    fn run_until(&mut self, router_changes: bool) -> Result<()> {
        let (playback, tab) = (self.playback()?.clone(), self.current);
        let router = self.simulated_router().ok_or_else(|| bad!("this router was not in the simulation"))?;
        let control = self.start_chore("looking ahead", move |control| {
            let (from, prefix) = (playback.step, playback.prefix);
            let found = match playback.engine {
                Engine::Bgp(timeline) => timeline.next_change(
                    from,
                    if router_changes { Watch::Router(router) } else { Watch::Prefix(prefix) },
                    control,
                )?,
                Engine::Igp(player) => player.next_change(control, |changed, destination| {
                    if router_changes { changed == router } else { destination.index() == prefix }
                })?,
            };
            finish(move |app| {
                match found.filter(|_| app.current == tab) {
                    Some(step) => app.seek(step),
                    None => app.say("It does not change again."),
                }
                Ok(String::new())
            })
        });
        self.desk.replay_by(Some(control));
        Ok(())
    }

    fn choose_prefix(&mut self) -> Result<()> {
        const FIELDS: [Parameter; 2] = [
            Parameter::new("prefix", Kind::Text, "", "A prefix or an address. Empty follows each message's prefix."),
            Parameter::new("exit", Kind::Router, "", "Ask why the route from this exit is not chosen."),
        ];
        self.timeline()?;
        self.ask("Follow a prefix", Form::new(&FIELDS), |app, typed| {
            let timeline = app.timeline()?;
            let covering = |text: &str| {
                let found = timeline.simulation.covering(values::prefix(text)?).first().copied();
                found.ok_or_else(|| bad!("no prefix of the scenario covers {text}"))
            };
            let (index, exit) = (
                typed.optional("prefix", covering)?,
                typed.optional("exit", |name| timeline.simulation.network().find(name))?,
            );
            if let Some(playback) = &mut app.tab_mut().results.playback {
                (playback.prefix, playback.pinned, playback.exit) =
                    (index.unwrap_or(playback.prefix), index.is_some(), exit);
            }
            app.seek(app.playback()?.step);
            app.set_view(View::Why);
            Ok(())
        });
        Ok(())
    }

    fn compare_modes(&mut self) -> Result<()> {
        let (name, mut values) = self.settings(Workspace::Simulate)?;
        let (protocol, tab, document, router) = (name.parse()?, self.current, self.document(), self.router()?);
        let command = match protocol {
            Protocol::Bgp => values.set("mode", "as-saved").map(|()| self.command("multipath", &[], Some(&values)))?,
            _ => self.command("igp", &["--compare"], None),
        };
        self.start_job("compare", command, move |control| {
            let report = if protocol == Protocol::Bgp {
                let measure = |&mode: &Mode| {
                    values.set("mode", mode.word())?;
                    Ok((mode, bgp::multipath::measure(&catalog::bgp_simulation(&document, &values)?, control)?))
                };
                report::bgp::multipath(
                    &document.network,
                    &Mode::ALL.iter().map(measure).collect::<Result<Vec<_>>>()?,
                    &[router],
                )
            } else {
                let scenario = document.scenario.clone().unwrap_or_default();
                let options = catalog::igp_options(protocol, &scenario, &values)?;
                report::igp::comparison(&Recording::of_each_protocol(&document.network, &scenario, options, control)?)
            };
            finish(move |app| {
                app.tabs[tab].results.modes = Some(Made::new(document, report));
                let interior =
                    app.tabs[tab].results.playback.as_ref().is_some_and(|playback| playback.timeline().is_none());
                app.show_view(Workspace::Simulate, if interior { View::Protocols } else { View::Modes });
                Ok("done".to_owned())
            })
        });
        Ok(())
    }

    fn run_lab(&mut self) -> Result<()> {
        let (tab, document, tuner) = (self.current, self.document(), &self.desk.tuners[Workspace::Simulate as usize]);
        let values = tuner.choices[Protocol::Bgp as usize].form.values(&document.network)?;
        self.start_job("lab", self.command("lab", &[], Some(&values)), move |control| {
            let timeline = Timeline::new(catalog::bgp_simulation(&document, &values)?, control)?;
            let observed = Lab::start(&timeline, &lab::Settings::default(), control)?.play()?;
            finish(move |app| {
                let differences = observed.observations.iter().filter(|observation| !observation.agrees()).count();
                app.tabs[tab].results.lab = Some(Made::new(document, observed));
                app.show_view(Workspace::Simulate, View::Lab);
                Ok(format!("{} from the simulator", count(differences, "difference")))
            })
        });
        Ok(())
    }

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
        let is_lesson = self.tab().document.scenario.is_some();
        let description = if is_lesson { description } else { String::new() };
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
                            report::bgp::trace(simulation, &forwarding, router, simulation.prefixes()[prefix]);
                        let mut reasons =
                            report::bgp::explain(simulation, &mut timeline.state(&mut run, step, prefix), router, exit);
                        // A packet that goes astray is the news, and comes first.
                        if matches!(forwarding.fate(router), bgp::Fate::Delivered | bgp::Fate::NoRoute) {
                            std::mem::swap(&mut report, &mut reasons);
                        }
                        report.append(reasons);
                        Content::Report(report)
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
