//! Simulate: running a protocol, and looking ahead in the run.

use std::sync::Arc;

use super::playback::{Engine, Playback};
use super::{Page, View, Workspace};
use crate::bgp::{self, Timeline, Watch};
use crate::catalog;
use crate::control::Values;
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::{output, values};
use crate::igp::Player;
use crate::live::lab::{self, Lab};
use crate::model::Document;
use crate::model::{Mode, Protocol, RouterId};
use crate::report;
use crate::text::count;
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::jobs::finish;
use crate::tui::tab::Made;
use crate::tui::widget::form::Form;

/// Where a new run's cursor goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Where a lesson gets interesting, and on the router that it is about.
    Lesson,
    Stage(usize),
    End,
}

impl App {
    pub(super) fn counterexample(&self) -> Option<Arc<Document>> {
        self.tab().fresh(self.tab().results.counterexample.as_ref()).cloned()
    }

    /// What Simulate works on.
    pub(super) fn played(&self) -> Arc<Document> {
        self.counterexample().unwrap_or_else(|| self.document())
    }

    /// No command line repeats a counterexample, which is in no file.
    fn simulation_command(&self, verb: &str, flags: &[&str], values: Option<&Values>) -> Option<String> {
        self.counterexample().is_none().then(|| self.command(verb, flags, values))
    }

    /// Sets the form to what the scenario says.
    pub fn adopt_scenario(&mut self) {
        let (scenario, tuner) = (self.played().scenario.clone(), &mut self.desk.tuners[Workspace::Simulate as usize]);
        for (choice, &protocol) in tuner.choices.iter_mut().zip(Protocol::ALL) {
            choice.form.fill(&catalog::protocol_values(protocol, scenario.as_deref()));
        }
        if let Some(scenario) = scenario {
            tuner.choose(scenario.options.protocol.word());
        }
        self.desk.rib_page = Page::default();
    }

    pub fn simulate(&mut self, start: Start) -> Result<()> {
        let (name, values) = self.settings(Workspace::Simulate)?;
        let (protocol, tab, document) = (name.parse()?, self.current, self.document());
        let command = match protocol {
            Protocol::Bgp => self.simulation_command("simulate", &[], Some(&values)),
            _ => self.simulation_command("igp", &["--protocol", name], Some(&values)),
        };
        let followed = self.playback().ok().filter(|old| {
            matches!(start, Start::Stage(1..)) && old.timeline().is_some() == (protocol == Protocol::Bgp)
        });
        let followed = followed.map(|old| {
            (old.prefix, old.timeline().and_then(|timeline| timeline.simulation.prefixes().get(old.prefix).copied()))
        });
        let played = self.played();
        self.start_job(
            if self.counterexample().is_some() { "counterexample" } else { name },
            command,
            move |control| {
                let engine = if protocol == Protocol::Bgp {
                    Engine::Bgp(Arc::new(Timeline::new(catalog::bgp_simulation(&played, &values)?, control)?))
                } else {
                    Engine::Igp(Box::new(Player::new(Arc::new(catalog::igp_recording(
                        &played, protocol, &values, control,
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
                    Start::Lesson => usize::from(playback.timeline().is_none()),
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
                    app.draw_attention(tab, Workspace::Simulate);
                    Ok(summary)
                })
            },
        );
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
                            if output::has_extension(&path, "msg") {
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
        let (name, values) = self.settings(Workspace::Simulate)?;
        let (protocol, tab, document, router) = (name.parse()?, self.current, self.document(), self.router()?);
        let command = match protocol {
            Protocol::Bgp => self.simulation_command("multipath", &[], Some(&values)),
            _ => self.simulation_command(
                "igp",
                &["--compare"],
                (protocol == Protocol::DistanceVector).then_some(&values),
            ),
        };
        let played = self.played();
        self.start_job("compare", command, move |control| {
            let report = if protocol == Protocol::Bgp {
                let compared = catalog::multipath_comparison(&played, Mode::ALL, &values, control)?;
                report::multipath::comparison(&played.network, &compared, &[router])
            } else {
                report::igp::comparison(&catalog::igp_comparison(&played, protocol, &values, control)?)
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
        let played = self.played();
        self.start_job("lab", self.simulation_command("lab", &[], Some(&values)), move |control| {
            let timeline = Timeline::new(catalog::bgp_simulation(&played, &values)?, control)?;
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
}
