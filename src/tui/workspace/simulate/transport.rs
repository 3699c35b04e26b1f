//! Moving the cursor through a run: stepping, playing, and looking ahead.

use std::time::{Duration, Instant};

use super::playback::{Engine, Playback};
use super::{BESIDE, RIBS, ROUTES, SUMMARY, Simulate, WHY};
use crate::bgp::Watch;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::text::rounded;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Job, Page, Reply};
use crate::tui::widget::form::Form;
use crate::tui::widget::standing::Standing;
use crate::tui::widget::timeline::TimelineBar;

/// An interior protocol's run with more steps than this is replayed by a job, unless the step is just ahead.
const QUICK_STEPS: u64 = 30_000;
const JUST_AHEAD: u64 = 2000;
const MOST_STEPS_A_FRAME: f64 = 1500.0;
const SHORTEST_FRAME: Duration = Duration::from_millis(40);

/// What to run until.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Until {
    RouterChanges,
    PrefixChanges,
}

impl Simulate {
    /// Cancels the seek that is under way, whose result would now be out of date.
    pub(super) fn cancel_replay(&mut self) {
        if let Some(stale) = self.replaying.take() {
            stale.cancel();
        }
    }

    fn replay_by(&mut self, job: Job) -> Commands {
        self.cancel_replay();
        self.replaying = Some(job.control.clone());
        vec![job.into()]
    }

    pub(super) fn seek(&mut self, step: u64, context: &Context<'_>) -> Commands {
        let Some(playback) = &mut self.results.of_mut(context).playback else { return Vec::new() };
        let is_near = step.checked_sub(playback.step).is_some_and(|ahead| ahead < JUST_AHEAD);
        if playback.timeline().is_some() || playback.last() < QUICK_STEPS || is_near {
            playback.seek(step);
            return vec![Command::Turn(Page::Around(playback.prefix))];
        }
        let mut playback = playback.clone();
        self.playing = None;
        self.replay_by(Job::chore("replaying", move |_| {
            playback.seek(step);
            Ok(Reply::to(|simulate: &mut Self, context| {
                simulate.results.of_mut(context).playback = Some(playback);
                Ok(vec![Command::Refresh])
            }))
        }))
    }

    pub(super) fn take_due_steps(&mut self, context: &Context<'_>) -> (Commands, Option<Duration>) {
        let (Some(last_taken), Ok(playback)) = (self.playing, self.playback(context)) else {
            return (Vec::new(), None);
        };
        let (since, pause) = (last_taken.elapsed(), Duration::from_secs_f64(1.0 / self.steps_per_second));
        let due = since.div_duration_f64(pause).min(MOST_STEPS_A_FRAME) as u64;
        if due == 0 {
            return (Vec::new(), Some(pause.saturating_sub(since).max(SHORTEST_FRAME)));
        }
        let (step, last) = (playback.step + due, playback.last());
        self.playing = (step < last).then(Instant::now);
        let commands = self.seek(step, context);
        (commands, self.playing.map(|_| pause.max(SHORTEST_FRAME)))
    }

    pub(super) fn change_speed(&mut self, factor: f64, context: &Context<'_>) -> Result<Commands> {
        self.playback(context)?;
        self.steps_per_second = (self.steps_per_second * factor).clamp(0.5, 16384.0);
        Ok(vec![Command::Say(format!("Playing goes at {} steps a second.", self.steps_per_second))])
    }

    pub(super) fn move_in_time(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        let playback = self.playback(context)?;
        let (step, last) = (playback.step, playback.last());
        let to = match action {
            Action::Play if step < last => step,
            Action::Play | Action::ToStart => 0,
            Action::Step => step + 1,
            Action::StepBack => step.saturating_sub(1),
            Action::ToEnd => last,
            _ => playback.boundary(action == Action::NextPrefix),
        };
        let mut commands = Vec::new();
        if action == Action::Step && step == last {
            let goes_on = playback
                .timeline()
                .is_some_and(|timeline| timeline.recording.is_none() && !timeline.outcome.oscillating.is_empty());
            commands.push(Command::say(if goes_on {
                "The state has come back to an earlier one: from here the same steps repeat for ever."
            } else {
                "This is the last step."
            }));
        }
        // The summary does not change from step to step, and the router's table does.
        if context.sight.view == SUMMARY {
            let table = if playback.real.is_some() { BESIDE } else { RIBS[0].0 };
            commands.push(Command::Show(if playback.timeline().is_some() { table } else { ROUTES }));
        }
        let plays = action == Action::Play && self.playing.is_none();
        commands.extend(self.seek(to, context));
        self.playing = plays.then(Instant::now);
        Ok(commands)
    }

    pub(super) fn ask_for_step(&self, context: &Context<'_>) -> Result<Dialog> {
        let field = Parameter::integer("step", 0, self.playback(context)?.last(), "0", "The step to go to.");
        Ok(Dialog::form_for("Jump", Form::new(&[field]), |simulate: &mut Self, context, values| {
            Ok(simulate.seek(values.get("step")?, context))
        }))
    }

    pub(super) fn run_until(&mut self, until: Until, context: &Context<'_>) -> Result<Commands> {
        let Playback { engine, step, prefix, .. } = self.playback(context)?.clone();
        let router = self.simulated_router(context).ok_or_else(|| bad!("this router was not in the simulation"))?;
        Ok(self.replay_by(Job::chore("looking ahead", move |control| {
            let found = match (engine, until) {
                (Engine::Bgp(timeline), Until::RouterChanges) => {
                    timeline.next_change(step, Watch::Router(router), control)
                }
                (Engine::Bgp(timeline), Until::PrefixChanges) => {
                    timeline.next_change(step, Watch::Prefix(prefix), control)
                }
                (Engine::Igp(player), Until::RouterChanges) => {
                    player.next_change(control, |changed, _| changed == router)
                }
                (Engine::Igp(player), Until::PrefixChanges) => {
                    player.next_change(control, |_, to| to.index() == prefix)
                }
            };
            let Some(step) = found? else { return Ok(Reply::saying("It does not change again.")) };
            Ok(Reply::to(move |simulate: &mut Self, context| Ok(simulate.seek(step, context))))
        })))
    }

    pub(super) fn ask_for_prefix(&self, context: &Context<'_>) -> Result<Dialog> {
        const FIELDS: [Parameter; 2] = [
            Parameter::new("prefix", Kind::Text, "", "A prefix or an address. Empty follows each message's prefix."),
            Parameter::new("exit", Kind::Router, "", "Ask why the route from this exit is not chosen."),
        ];
        self.bgp_timeline(context)?;
        Ok(Dialog::form_for("Follow a prefix", Form::new(&FIELDS), Self::follow_prefix))
    }

    fn follow_prefix(&mut self, context: &Context<'_>, typed: &Values) -> Result<Commands> {
        let (timeline, step) = (self.bgp_timeline(context)?, self.playback(context)?.step);
        let covering = |text: &str| {
            let found = timeline.simulation.covering(values::prefix(text)?).first().copied();
            found.ok_or_else(|| bad!("no prefix of the scenario covers {text}"))
        };
        let prefix = typed.optional("prefix", covering)?;
        let exit = typed.optional("exit", |name| timeline.simulation.network().find(name))?;
        if let Some(playback) = &mut self.results.of_mut(context).playback {
            playback.prefix = prefix.unwrap_or(playback.prefix);
            playback.pinned = prefix.is_some();
            playback.exit = exit;
        }
        Ok(self.seek(step, context).into_iter().chain([Command::Show(WHY)]).collect())
    }

    pub(super) fn bar(&self, context: &Context<'_>) -> Option<TimelineBar> {
        let playback = self.results.of(context).playback.as_ref()?;
        let (step, last, (ending, good)) = (playback.step, playback.last(), playback.ending());
        let (standing, state) = match self.playing {
            _ if !context.tab().is_current(&playback.on) => (Standing::Stale, String::new()),
            Some(_) => (Standing::Playing, format!("playing {}/s", rounded(self.steps_per_second, 1))),
            None if step == last || playback.real.is_some() && ending == "running" => match playback.loss() {
                Some(fate) => (Standing::Bad, fate.to_string()),
                None => (Standing::good_if(good), ending.to_owned()),
            },
            None if step == 0 => (Standing::Paused, "not begun".to_owned()),
            None => (Standing::Paused, "paused".to_owned()),
        };
        let ticks = playback.stage_starts().into_iter().skip(1).collect();
        Some(TimelineBar { step, last, ticks, standing, state, caption: playback.caption.clone() })
    }
}
