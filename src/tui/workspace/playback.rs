//! A finished simulation with a cursor in it, and the timeline bar.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Page, View};
use crate::bgp::{Forwarding, Timeline};
use crate::error::{Result, bad};
use crate::igp::Player;
use crate::model::{Document, RouterId, Source};
use crate::report;
use crate::text::{grouped, rounded};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::input::Hit;
use crate::tui::jobs::finish;
use crate::tui::paint::{self, ACCENT, BAD, BOLD, FAINT, PLAIN};
use crate::tui::tab::Target;

/// An interior protocol's run with more steps than this is replayed by a job.
const QUICK_STEPS: u64 = 30_000;
const SHORTEST_FRAME: Duration = Duration::from_millis(40);

#[derive(Debug, Clone)]
pub enum Engine {
    Bgp(Arc<Timeline>),
    Igp(Box<Player>),
}

#[derive(Debug, Clone)]
pub struct Playback {
    pub on: Arc<Document>,
    pub engine: Engine,
    pub step: u64,
    /// The prefix, or for an interior protocol the router, that the map shows the way to.
    pub prefix: usize,
    /// The user chose the prefix, so it does not follow the messages.
    pub pinned: bool,
    /// The exit that the Why view asks about.
    pub exit: Option<RouterId>,
    /// What this step did.
    pub caption: String,
    pub message: Option<[RouterId; 2]>,
    pub forwarding: Option<Forwarding>,
}

impl Playback {
    pub fn new(on: Arc<Document>, engine: Engine, step: u64) -> Self {
        let prefix = match &engine {
            Engine::Bgp(timeline) => {
                let outcome = &timeline.outcome;
                let troubled = outcome.oscillating.first().or(outcome.anomalies.first().map(|anomaly| &anomaly.prefix));
                troubled.and_then(|&prefix| timeline.simulation.find(prefix)).unwrap_or(0)
            }
            Engine::Igp(player) => player.recording.episodes.first().map_or(0, |episode| episode.destination.index()),
        };
        let (exit, caption, message, forwarding) = Default::default();
        let mut playback = Self { on, engine, step, prefix, pinned: false, exit, caption, message, forwarding };
        playback.seek(step);
        playback
    }

    pub fn timeline(&self) -> Option<&Arc<Timeline>> {
        if let Engine::Bgp(timeline) = &self.engine { Some(timeline) } else { None }
    }

    pub fn last(&self) -> u64 {
        match &self.engine {
            Engine::Bgp(timeline) => timeline.last(),
            Engine::Igp(player) => player.recording.end.step,
        }
    }

    pub fn stage_starts(&self) -> Vec<u64> {
        match &self.engine {
            Engine::Bgp(timeline) => {
                (0..timeline.simulation.stages()).map(|stage| timeline.stage_start(stage)).collect()
            }
            Engine::Igp(player) => player.recording.stages.iter().map(|stage| stage.first_step).collect(),
        }
    }

    pub fn stage(&self) -> usize {
        self.stage_starts().partition_point(|&start| start <= self.step).saturating_sub(1)
    }

    /// A router that loops, counts to infinity or never settles.
    pub fn troubled_router(&self) -> Option<RouterId> {
        match &self.engine {
            Engine::Bgp(timeline) => {
                let oscillating = timeline.outcome.oscillations.iter().flat_map(|cycle| &cycle.routers);
                oscillating
                    .chain(timeline.outcome.anomalies.iter().flat_map(|anomaly| &anomaly.routers))
                    .next()
                    .copied()
            }
            Engine::Igp(player) => player.recording.episodes.first()?.routers.first().copied(),
        }
    }

    /// How the whole run ends, and whether that is good.
    pub fn ending(&self) -> (&'static str, bool) {
        match &self.engine {
            Engine::Bgp(timeline) => (report::bgp::verdict(&timeline.outcome), timeline.outcome.converged()),
            Engine::Igp(player) if player.recording.converged => ("converged", true),
            Engine::Igp(_) => ("undecided", false),
        }
    }

    pub fn seek(&mut self, step: u64) {
        self.step = step.min(self.last());
        let timeline = match &mut self.engine {
            Engine::Bgp(timeline) => timeline,
            Engine::Igp(player) => {
                player.seek(self.step);
                self.caption = report::igp::happening(&player.machine);
                self.message = player.machine.last.message().map(|(from, to, _)| [from, to]);
                return;
            }
        };
        let (simulation, cursor) = (&timeline.simulation, timeline.cursor(self.step));
        let event = timeline.event(&mut simulation.new_run(), self.step);
        self.message =
            event.as_ref().map(|event| [if let Source::Router(from) = event.from { from } else { event.to }, event.to]);
        self.caption = event.map_or_else(
            || simulation.scenario.headline(simulation.network(), cursor.stage),
            |event| report::bgp::delivery(simulation, &event),
        );
        if let Some((index, _)) = cursor.message.filter(|_| !self.pinned && self.step < timeline.last()) {
            self.prefix = index;
        }
        self.forwarding = simulation.prefixes().get(self.prefix).map(|&prefix| timeline.forwarding(self.step, prefix));
    }
}

impl App {
    pub(super) fn playback(&self) -> Result<&Playback> {
        let hint = || format!("{} runs the simulation", self.key(Action::Run));
        self.tab().results.playback.as_ref().ok_or_else(|| bad!("nothing has been simulated yet").hint(hint()))
    }

    pub(super) fn seek(&mut self, step: u64) {
        let tab = self.current;
        let Some(playback) = &mut self.tabs[tab].results.playback else { return };
        let near = step.checked_sub(playback.step).is_some_and(|ahead| ahead < 2000);
        if playback.timeline().is_some() || playback.last() < QUICK_STEPS || near {
            playback.seek(step);
            self.desk.rib_page = Page::Around(playback.prefix);
            return;
        }
        let mut playback = playback.clone();
        self.desk.playing = None;
        let control = self.start_chore("replaying", move |_| {
            playback.seek(step);
            finish(move |app| {
                app.tabs[tab].results.playback = Some(playback);
                app.revision += 1;
                Ok(String::new())
            })
        });
        self.desk.replay_by(Some(control));
    }

    pub fn seek_share(&mut self, share: f64) {
        let last = self.playback().map_or(0, Playback::last);
        self.seek((last as f64 * share).round() as u64);
    }

    /// Makes the map show the way to the prefix or router of a table's row.
    pub(super) fn follow_row(&mut self, target: Option<Target>) {
        // The page stays, and no longer pulls the cursor to the last message's prefix.
        if let (Page::Around(_), Some((page, _))) =
            (self.desk.rib_page, self.desk.sheet.rows().and_then(|rows| rows.page.as_ref()))
        {
            self.desk.rib_page = Page::From(page.start);
        }
        let Some(playback) = &mut self.tab_mut().results.playback else { return };
        playback.prefix = match target {
            Some(Target::Prefix(index)) => index,
            Some(Target::Destination(router)) => router.index(),
            _ => return,
        };
        let pinned = std::mem::replace(&mut playback.pinned, true);
        playback.seek(playback.step);
        playback.pinned = pinned;
    }

    /// Takes the steps that are due, and says how soon the next is.
    pub fn play_on(&mut self) -> Option<Duration> {
        let (since, pause) = (self.desk.playing?.elapsed(), Duration::from_secs_f64(1.0 / self.desk.steps_per_second));
        let Ok(playback) = self.playback() else { return None };
        let (due, step, last) = (since.div_duration_f64(pause).min(1500.0) as u64, playback.step, playback.last());
        if due == 0 {
            return Some(pause.saturating_sub(since).max(SHORTEST_FRAME));
        }
        self.desk.playing = (step + due < last).then(Instant::now);
        self.seek(step + due);
        self.desk.playing.map(|_| pause.max(SHORTEST_FRAME))
    }

    pub(super) fn move_in_time(&mut self, action: Action) -> Result<()> {
        let playback = self.playback()?;
        let (step, last, starts) = (playback.step, playback.last(), playback.stage_starts());
        let boundary = |forward: bool| match playback.timeline() {
            Some(timeline) => timeline.next_boundary(step, forward),
            None if forward => {
                starts.iter().map(|start| start.saturating_sub(1)).find(|&end| end > step).unwrap_or(last)
            }
            None => starts.iter().map(|start| start.saturating_sub(1)).rfind(|&end| end < step).unwrap_or(0),
        };
        let (to, playing) = match action {
            Action::Faster | Action::Slower => {
                let factor = if action == Action::Faster { 2.0 } else { 0.5 };
                self.desk.steps_per_second = (self.desk.steps_per_second * factor).clamp(0.5, 16384.0);
                self.say(format!("Playing goes at {} steps a second.", self.desk.steps_per_second));
                return Ok(());
            }
            Action::Play => (if step == last { 0 } else { step }, self.desk.playing.is_none()),
            Action::Step => (step + 1, false),
            Action::StepBack => (step.saturating_sub(1), false),
            Action::ToStart => (0, false),
            Action::ToEnd => (last, false),
            _ => (boundary(action == Action::NextPrefix), false),
        };
        if action == Action::Step && step == last {
            let goes_on = playback.timeline().is_some_and(|timeline| !timeline.outcome.oscillating.is_empty());
            self.say(if goes_on {
                "The state has come back to an earlier one: from here the same steps repeat for ever."
            } else {
                "This is the last step."
            });
        }
        self.seek(to);
        self.desk.playing = playing.then(Instant::now);
        if self.view() == View::Summary {
            self.set_view(self.views()[1]);
        }
        Ok(())
    }

    pub fn draw_timeline(&mut self, buffer: &mut Buffer, area: Rect) {
        let Some(playback) = self.tab().results.playback.as_ref().filter(|_| !area.is_empty()) else { return };
        let (step, last, (ending, good)) = (playback.step, playback.last(), playback.ending());
        let counter = format!(" step {:>1$}/{2} ", grouped(step), grouped(last).len(), grouped(last));
        let rest = paint::put(buffer, paint::row(area, 0), &counter, BOLD);
        let (state, style) = match self.desk.playing {
            _ if !self.tab().is_current(&playback.on) => ("stale".to_owned(), BAD),
            Some(_) => (format!("playing {}/s", rounded(self.desk.steps_per_second, 1)), ACCENT),
            None if step == last => (ending.to_owned(), if good { paint::GOOD } else { BAD }),
            None if step == 0 => ("not begun".to_owned(), FAINT),
            None => ("paused".to_owned(), FAINT),
        };
        let bar = paint::put_right(buffer, rest, &format!(" {state:<11}"), style);
        let column = |step: u64| (step as f64 / last.max(1) as f64 * (f64::from(bar.width) - 1.0)).round() as usize;
        let ticks: Vec<usize> = playback.stage_starts().into_iter().skip(1).map(column).collect();
        let mut rest = bar;
        for at in 0..usize::from(bar.width) {
            let sign = if at == column(step) {
                "█"
            } else if ticks.contains(&at) {
                "┼"
            } else if at < column(step) {
                "━"
            } else {
                "─"
            };
            rest = paint::put(buffer, rest, sign, if at <= column(step) { ACCENT } else { FAINT });
        }
        paint::put(buffer, paint::row(area, 1), &format!(" {}", playback.caption), PLAIN);
        self.hits.push((bar, Hit::Timeline));
    }
}
