//! Simulate: playing BGP or an interior protocol, message by message.

mod events;
mod lab;
mod layer;
mod matches;
mod peer;
mod playback;
mod rib;
mod runs;
mod script;
mod tables;
#[cfg(test)]
mod tests;
mod transport;
mod views;

use std::sync::Arc;
use std::time::{Duration, Instant};

use self::playback::Playback;
use self::transport::Until;
use super::{About, MapUse, Notice, Progress, Workspace, shared};
use crate::bgp::Timeline;
use crate::catalog::{self, Category};
use crate::control::Control;
use crate::error::{Result, bad};
use crate::live::lab::Observed;
use crate::model::{Document, Protocol, RouterId};
use crate::report::Report;
use crate::report::rib::Rib;
use crate::tui::documents::Target;
use crate::tui::editor::POLICIES;
use crate::tui::editor::events::EventKind;
use crate::tui::input::action::{Action, CHANGES, Hint, SIMULATE};
use crate::tui::part::{Command, Commands, Context, Listing, Made, Page, PerTab, Request, View};
use crate::tui::widget::scene::Scene;
use crate::tui::widget::timeline::TimelineBar;
use crate::tui::widget::tuner::Tuner;

const ABOUT: About = About {
    name: SIMULATE,
    purpose: "Simulate plays BGP or an interior protocol, message by message.",
    listing: Listing::Lessons,
    map: MapUse::OwnLayer,
};
const SUMMARY: &str = "Summary";
/// A row of one stands for its prefix.
const RIBS: [(&str, Rib); 4] =
    [("Loc-RIB", Rib::Loc), ("Adj-RIB-In", Rib::In), ("Adj-RIB-Out", Rib::Out), ("FIB", Rib::Fib)];
const WHY: &str = "Why";
const MODES: &str = "Modes";
const LAB: &str = "Lab";
const BESIDE: &str = "Beside";
const PEER: &str = "Peer";
const ROUTES: &str = "Routes";
const DATABASE: &str = "Database";
const PROTOCOLS: &str = "Protocols";

/// Where a new run's cursor goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Start {
    Caption(usize),
    Stage(usize),
    End,
}

#[derive(Default)]
struct Results {
    /// It is played in place of the document, until the user leaves the workspace.
    counterexample: Option<Made<Document>>,
    playback: Option<Playback>,
    /// The multipath modes, or the interior protocols, side by side.
    variants: Option<Made<Report>>,
    lab: Option<Made<Observed>>,
    running: Option<lab::Running>,
    /// What the file printed, if it is a C-BGP script.
    output: Option<Made<Report>>,
    /// The rule whose routes are listed: its policy's name, and its place in that.
    rule: Option<(String, usize)>,
}

pub struct Simulate {
    tuner: Tuner,
    results: PerTab<Results>,
    /// While playing, when the last step was taken.
    playing: Option<Instant>,
    steps_per_second: f64,
    /// The seek that is being replayed.
    replaying: Option<Control>,
    peer: peer::Watched,
}

fn is_rib(view: &str) -> bool {
    view == BESIDE || RIBS.iter().any(|&(name, _)| name == view)
}

impl Simulate {
    pub fn new() -> Self {
        Self {
            tuner: shared::tuner_for(Category::Protocol, "bgp"),
            results: PerTab::default(),
            playing: None,
            steps_per_second: 4.0,
            replaying: None,
            peer: peer::Watched::default(),
        }
    }

    fn counterexample(&self, context: &Context<'_>) -> Option<&Arc<Document>> {
        self.results.of(context).counterexample.as_ref()?.fresh(context)
    }

    /// What it works on.
    fn played(&self, context: &Context<'_>) -> Arc<Document> {
        self.counterexample(context).cloned().unwrap_or_else(|| context.document())
    }

    fn playback(&self, context: &Context<'_>) -> Result<&Playback> {
        let hint = || format!("{} runs the simulation", context.key(Action::Run));
        self.results.of(context).playback.as_ref().ok_or_else(|| bad!("nothing has been simulated yet").hint(hint()))
    }

    /// The run, unless the document has changed since.
    fn fresh_playback(&self, context: &Context<'_>) -> Option<&Playback> {
        self.results.of(context).playback.as_ref().filter(|playback| context.tab().is_current(&playback.on))
    }

    fn bgp_timeline(&self, context: &Context<'_>) -> Result<Arc<Timeline>> {
        let timeline = self.playback(context)?.timeline().cloned();
        timeline.ok_or_else(|| bad!("this is for BGP, and the last run was of an interior protocol"))
    }

    fn is_interior(&self, context: &Context<'_>) -> bool {
        self.results.of(context).playback.as_ref().is_some_and(|playback| playback.timeline().is_none())
    }

    /// The selected router, if the simulation has it.
    fn simulated_router(&self, context: &Context<'_>) -> Option<RouterId> {
        let then = &self.results.of(context).playback.as_ref()?.on.network;
        then.find(context.network().name_of(context.tab().router?)).ok()
    }

    /// So that Changes compares what was seen here.
    fn tell_what_is_watched(&self, context: &Context<'_>) -> Commands {
        let playback = self.results.of(context).playback.as_ref();
        let Some(playback) = playback.filter(|playback| Arc::ptr_eq(&playback.on, &playback.played)) else {
            return Vec::new();
        };
        let settings = if playback.timeline().is_some() { playback.settings.clone() } else { Vec::new() };
        vec![Command::Hand(CHANGES, Request::Watched { settings, stage: playback.stage() })]
    }

    /// Sets the form to what the scenario says.
    fn adopt_scenario(&mut self, context: &Context<'_>) -> Commands {
        let scenario = self.played(context).scenario.clone();
        for (choice, &protocol) in self.tuner.choices.iter_mut().zip(Protocol::ALL) {
            choice.form.fill(&catalog::protocol_values(protocol, scenario.as_deref()));
        }
        if let Some(scenario) = scenario {
            self.tuner.choose(scenario.options.protocol.word());
        }
        vec![Command::Turn(Page::default())]
    }
}

impl Workspace for Simulate {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    /// Run again with other settings, a scenario resumes at the event that was being watched.
    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        self.start(Start::Stage(self.fresh_playback(context).map_or(0, Playback::stage)), context)
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let mut views = if self.is_interior(context) { self.interior_views(context) } else { self.bgp_views(context) };
        views.extend(self.peer.view(context));
        views
    }

    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        let has_run = self.results.of(context).playback.is_some();
        match action {
            Action::Jump => Ok(vec![self.ask_for_step(context)?.into()]),
            Action::UntilRouter => self.run_until(Until::RouterChanges, context),
            Action::UntilPrefix => self.run_until(Until::PrefixChanges, context),
            Action::ChoosePrefix => Ok(vec![self.ask_for_prefix(context)?.into()]),
            Action::FailLink => self.ask_for_event(Some(EventKind::Link), context),
            Action::Withdraw => self.ask_for_event(Some(EventKind::Withdraw), context),
            Action::AddEvent => self.ask_for_event(None, context),
            Action::CompareModes => Ok(vec![self.compare_variants(context)?.into()]),
            Action::Lab => Ok(vec![self.run_lab(context)?.into()]),
            Action::KeepRun => Ok(vec![self.ask_to_keep_run(context)?.into()]),
            Action::Peer => Ok(vec![Self::ask_to_peer().into()]),
            Action::KeepFeed => self.peer.keep_as_feed(context),
            Action::RunScript => Ok(vec![script::run(context)?.into()]),
            Action::DumpTables => Ok(vec![self.ask_to_dump(context)?.into()]),
            Action::Faster => self.change_speed(2.0, context),
            Action::Slower => self.change_speed(0.5, context),
            Action::ToEnd if !has_run => context.router().and_then(|_| self.start(Start::End, context)),
            Action::Step | Action::Play if !has_run => Ok(vec![Command::Act(Action::Run)]),
            _ => self.move_in_time(action, context),
        }
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        if self.results.of(context).playback.is_none() {
            return &[];
        }
        &[
            (Action::Step, "step"),
            (Action::StepBack, "back"),
            (Action::ToEnd, "end"),
            (Action::FindRouter, "router"),
            (Action::Play, "play"),
            (Action::FailLink, "fail a link"),
            (Action::Changes, "what changed"),
            (Action::CompareModes, "compare"),
        ]
    }

    fn point_at(&mut self, row: usize, context: &Context<'_>) {
        let names_a_destination = is_rib(context.sight.view) || context.sight.view == ROUTES;
        if let Some(playback) = self.results.of_mut(context).playback.as_mut().filter(|_| names_a_destination) {
            playback.glance_at(row);
        }
    }

    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        Ok(match row {
            _ if is_rib(context.sight.view) => vec![Command::Show(WHY)],
            Target::Rule { policy, at } if context.sight.view == POLICIES => self.show_matches(policy, at, context),
            Target::Own(step) => self.seek(step as u64, context),
            _ => Vec::new(),
        })
    }

    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        let shows_tree = context.sight.is_open && context.sight.view == DATABASE;
        let shown = self.fresh_playback(context).zip(context.tab().router);
        let scene = shown.and_then(|(playback, router)| layer::forwarding(playback, router, shows_tree));
        Some(scene.unwrap_or_else(|| Scene::igp(context.network(), "IGP; run a simulation to see forwarding")))
    }

    fn sessions_down(&self, context: &Context<'_>) -> Vec<[RouterId; 2]> {
        let watched = self.fresh_playback(context).and_then(|playback| Some((playback.timeline()?, playback.stage())));
        watched.map(|(timeline, stage)| timeline.simulation.sessions_down(stage)).unwrap_or_default()
    }

    fn timeline(&self, context: &Context<'_>) -> Option<TimelineBar> {
        self.bar(context)
    }

    fn progress(&self, context: &Context<'_>) -> Option<Progress<'_>> {
        let reached = self.fresh_playback(context).and_then(|playback| Some((playback.mark()?, playback.step)));
        self.counterexample(context).is_none().then_some(match reached {
            Some((mark, step)) if mark.step == step => Progress::At(mark),
            Some((mark, _)) => Progress::Past(mark),
            None => Progress::Astray,
        })
    }

    fn seek_share(&mut self, share: f64, context: &Context<'_>) -> Commands {
        let last = self.playback(context).map_or(0, Playback::last);
        self.seek((last as f64 * share).round() as u64, context)
    }

    fn play_on(&mut self, context: &Context<'_>) -> (Commands, Option<Duration>) {
        self.peer.follow();
        let (mut commands, (steps, pause)) = (self.follow_lab(context), self.take_due_steps(context));
        commands.extend(steps);
        (commands, pause)
    }

    fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        match request {
            Request::Counterexample(played, router) => {
                self.results.of_mut(context).counterexample = Some(Made::new(context.document(), *played));
                let mut commands = self.adopt_scenario(context);
                commands.extend([Command::Select(router), Command::Show(WHY)]);
                commands.extend(self.start(Start::End, context)?);
                Ok(commands)
            }
            Request::Caption(at) => {
                self.results.of_mut(context).counterexample = None;
                shared::tune_for_caption(&mut self.tuner, at, context)?;
                self.go_to_caption(at, context).map_or_else(|| self.start(Start::Caption(at), context), Ok)
            }
            Request::Script => Ok(vec![script::run(context)?.into()]),
            Request::KeptRun(folder) => Ok(vec![lab::open(folder).into()]),
            Request::RealRun(run) => Ok(self.show_real([context.document(), context.document()], *run, context)),
            Request::Scenario => Ok(self.adopt_scenario(context)),
            _ => Ok(Vec::new()),
        }
    }

    fn notice(&mut self, notice: Notice, context: &Context<'_>) -> Commands {
        if notice != Notice::ViewChanged {
            self.playing = None;
        }
        match notice {
            Notice::TabChanged => self.adopt_scenario(context),
            Notice::WorkspaceChanged if self.results.of(context).counterexample.is_some() => {
                self.results.of_mut(context).counterexample = None;
                self.adopt_scenario(context)
            }
            Notice::WorkspaceChanged => self.tell_what_is_watched(context),
            _ => Vec::new(),
        }
    }
}
