//! Simulate's jobs: running a protocol, comparing its variants, and writing the tables out.

use std::sync::Arc;

use super::playback::{Engine, Playback};
use super::{MODES, PROTOCOLS, Simulate, Start};
use crate::bgp::{self, Timeline};
use crate::catalog;
use crate::control::{Control, Values};
use crate::error::Result;
use crate::format::output;
use crate::igp::Player;
use crate::lesson::Played;
use crate::model::{Document, Mode, Prefix, Protocol, RouterId};
use crate::report;
use crate::text::count;
use crate::tui::part::{Command, Commands, Context, Dialog, Job, Made, Page, Reply};
use crate::tui::workspace::shared;

/// What the map was showing the way to, in terms that outlast a run.
#[derive(Debug, Clone, Copy)]
enum Followed {
    Prefix(Prefix),
    Router(RouterId),
}

impl Followed {
    fn by(playback: &Playback) -> Option<Self> {
        match playback.timeline() {
            Some(timeline) => timeline.simulation.prefixes().get(playback.prefix).copied().map(Self::Prefix),
            None => Some(Self::Router(RouterId::new(playback.prefix))),
        }
    }

    fn index_in(self, playback: &Playback) -> Option<usize> {
        match (self, playback.timeline()) {
            (Self::Prefix(prefix), Some(timeline)) => timeline.simulation.find(prefix),
            (Self::Router(router), None) => Some(router.index()),
            _ => None,
        }
    }
}

fn engine(played: &Document, protocol: Protocol, values: &Values, control: &Control) -> Result<Engine> {
    Ok(if protocol == Protocol::Bgp {
        Engine::Bgp(Arc::new(Timeline::new(catalog::bgp_simulation(played, values)?, control)?))
    } else {
        Engine::Igp(Box::new(Player::new(Arc::new(catalog::igp_recording(played, protocol, values, control)?))))
    })
}

impl Simulate {
    /// No command line repeats a counterexample, which is in no file.
    pub(super) fn command(
        &self,
        verb: &str,
        flags: &[&str],
        values: Option<&Values>,
        context: &Context<'_>,
    ) -> Option<String> {
        self.counterexample(context).is_none().then(|| context.tab().command(verb, flags, values))
    }

    pub(super) fn start(&self, start: Start, context: &Context<'_>) -> Result<Commands> {
        let (name, values) = self.tuner.settings(context.network())?;
        let (protocol, document, played) = (name.parse()?, context.document(), self.played(context));
        let command = match protocol {
            Protocol::Bgp => self.command("simulate", &[], Some(&values), context),
            _ => self.command("igp", &["--protocol", name], Some(&values), context),
        };
        let resumed = self.results.of(context).playback.as_ref().filter(|_| matches!(start, Start::Stage(1..)));
        let followed = resumed.and_then(Followed::by);
        let title = if self.counterexample(context).is_some() { "counterexample" } else { name };
        let job = Job::listed(title, command, move |control| {
            let mut engine = engine(&played, protocol, &values, control)?;
            let marks = match &mut engine {
                Engine::Bgp(timeline) => Played::Bgp(timeline).marks(&played, name, &values),
                Engine::Igp(replay) => Played::Igp(replay).marks(&played, name, &values),
            };
            let settings = values.differences_from(&catalog::protocol_values(protocol, played.scenario.as_deref()));
            let mut playback = Playback { settings, marks, ..Playback::new(document, played, engine, 0) };
            playback.prefix = followed.and_then(|followed| followed.index_in(&playback)).unwrap_or(playback.prefix);
            let stage = match start {
                Start::Stage(stage) => stage,
                Start::End | Start::Caption(_) => usize::MAX,
            };
            playback.seek(playback.stage_starts().get(stage).copied().unwrap_or(u64::MAX));
            Ok(Reply::to(move |simulate: &mut Self, context| Ok(simulate.finished(playback, start, context))))
        });
        Ok(vec![job.into()])
    }

    fn finished(&mut self, playback: Playback, start: Start, context: &Context<'_>) -> Commands {
        let (ending, is_good) = playback.ending();
        let loss = playback.loss();
        let remark = loss.map_or(String::new(), |fate| format!(", but ends in {fate}"));
        let summary = format!("{ending} after {}{remark}", count(playback.last(), "step"));
        let summary = Command::warn_if(!is_good || loss.is_some(), summary);
        let mut commands = vec![Command::Turn(Page::Around(playback.prefix)), Command::DrawAttention, summary];
        self.cancel_replay();
        self.playing = None;
        self.results.of_mut(context).playback = Some(playback);
        if let Start::Caption(at) = start {
            commands.extend(self.go_to_caption(at, context).unwrap_or_default());
        }
        commands
    }

    /// `None` unless the caption is about the present run.
    pub(super) fn go_to_caption(&mut self, at: usize, context: &Context<'_>) -> Option<Commands> {
        self.playing = None;
        let playback =
            self.results.of_mut(context).playback.as_mut().filter(|playback| context.tab().is_current(&playback.on))?;
        let page = playback.go_to_caption(at).then_some(Page::Around(playback.prefix))?;
        Some([Command::Turn(page)].into_iter().chain(shared::look_at_caption(self, at, context)).collect())
    }

    pub(super) fn compare_variants(&self, context: &Context<'_>) -> Result<Job> {
        let (name, values) = self.tuner.settings(context.network())?;
        let (protocol, router) = (name.parse()?, context.router()?);
        let command = match protocol {
            Protocol::Bgp => self.command("multipath", &[], Some(&values), context),
            Protocol::DistanceVector => self.command("igp", &["--compare"], Some(&values), context),
            Protocol::LinkState => self.command("igp", &["--compare"], None, context),
        };
        let (document, played) = (context.document(), self.played(context));
        Ok(Job::listed("compare", command, move |control| {
            let report = if protocol == Protocol::Bgp {
                let compared = catalog::multipath_comparison(&played, Mode::ALL, &values, control)?;
                report::multipath::comparison(&played.network, &compared, &[router])
            } else {
                report::igp::comparison(&catalog::igp_comparison(&played, protocol, &values, control)?)
            };
            Ok(Reply::to(|simulate: &mut Self, context| {
                let summary = if report.bad_news {
                    Command::Warn("not all of them settle".to_owned())
                } else {
                    Command::say("done")
                };
                simulate.results.of_mut(context).variants = Some(Made::new(document, report));
                let view = if simulate.is_interior(context) { PROTOCOLS } else { MODES };
                Ok(vec![Command::Show(view), summary])
            }))
        }))
    }

    pub(super) fn ask_to_dump(&self, context: &Context<'_>) -> Result<Dialog> {
        let timeline = self.bgp_timeline(context)?;
        let help = "A name that ends in .msg gets the trace; any other, the tables.";
        Ok(Dialog::file("Dump", "tables.bgp", help, move |_, path| {
            let timeline = timeline.clone();
            let job = Job::listed("dump", None, move |control| {
                if output::has_extension(&path, "msg") {
                    output::write_with(&path, |out| bgp::cbgp::write_trace(&timeline, out))?;
                } else {
                    output::write(&path, &bgp::cbgp::dump_tables(&timeline.simulation, control)?)?;
                }
                Ok(Reply::saying(format!("wrote {}", path.display())))
            });
            Ok(vec![job.into()])
        }))
    }
}
