//! Work on other threads, and the pane that lists it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::control::{Control, contain_panic};
use crate::error::{Error, Result, bad};
use crate::model::Session;
use crate::text::rounded;
use crate::tui::documents::TabId;
use crate::tui::documents::command_line::cut_short;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Dialog, Job, Reply, Terminal};
use crate::tui::widget::cursor::Cursor;
use crate::tui::widget::paint::{self, FAINT, PLAIN};
use crate::tui::widget::standing::{ALARM, Standing, Status};

/// A job younger than this, in seconds, is worth waiting a moment for.
const YOUNG: f64 = 0.02;
/// A job older than this is shown below the panes.
const SLOW: f64 = 0.2;

/// Is called, on its own thread, by a job that has ended.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

struct Started {
    title: String,
    /// The network that it works on.
    subject: Option<String>,
    command: Option<String>,
    control: Control,
    /// The tab that it works on, and its best design so far.
    tab: TabId,
    design: Option<Vec<Session>>,
    at: Instant,
    receiver: Receiver<Result<Reply>>,
    /// Its summary, and how long it took.
    ended: Option<(Result<Status>, Duration)>,
}

impl Started {
    fn standing(&self) -> Standing {
        match &self.ended {
            None => Standing::Pending,
            Some((Ok(summary), _)) => Standing::good_if(!summary.is_bad_news),
            Some((Err(_), _)) if self.control.is_cancelled() => Standing::Cancelled,
            Some((Err(_), _)) => Standing::Bad,
        }
    }

    fn heading(&self) -> String {
        self.subject.as_ref().map_or_else(|| self.title.clone(), |subject| format!("{} on {subject}", self.title))
    }

    /// Progress and status in `width` cells or so.
    fn state(&self, width: usize) -> String {
        let own = match &self.ended {
            Some((Ok(summary), _)) => summary.text.clone(),
            Some((Err(error), _)) => format!("failed: {error}"),
            None if self.control.is_cancelled() => "stopping".to_owned(),
            None => {
                let bar = self.control.progress().map_or(String::new(), |share| paint::bar(share, width / 4) + " ");
                bar + &self.control.status()
            }
        };
        self.standing().words(&own).to_owned()
    }

    fn seconds(&self) -> f64 {
        self.ended.as_ref().map_or_else(|| self.at.elapsed(), |ended| ended.1).as_secs_f64()
    }

    fn receive(&self, deadline: Option<Instant>) -> Option<Result<Reply>> {
        match deadline {
            None => self.receiver.recv().ok(),
            Some(_) if self.seconds() > YOUNG => self.receiver.try_recv().ok(),
            Some(deadline) => self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
        }
    }
}

/// A listed job, counted from the oldest, so that the count holds when more are started.
#[derive(Debug, Clone, Copy)]
pub struct Ticket(usize);

/// A job whose work is done.
pub struct Ended {
    pub tab: TabId,
    pub reply: Result<Reply>,
    /// For [`Jobs::record`]. A chore has none.
    pub ticket: Option<Ticket>,
}

/// Shows what came of a run, and copies the command that repeats it.
pub fn show_run(title: &str, state: String, command: Option<String>) -> Commands {
    let repeat = command.as_ref().map_or(String::new(), |line| format!("\n\nTo repeat it (copied):\n{line}"));
    let copy = command.map(|line| Command::Terminal(Terminal::Copy(line)));
    copy.into_iter().chain([Dialog::text(title, state + &repeat).into()]).collect()
}

pub struct Jobs {
    /// The user's jobs, the newest first.
    listed: Vec<Started>,
    chores: Vec<Started>,
    cursor: Cursor,
    wake: Wake,
}

impl Jobs {
    pub fn new(wake: Wake) -> Self {
        Self { listed: Vec::new(), chores: Vec::new(), cursor: Cursor::default(), wake }
    }

    pub fn start(&mut self, job: Job, tab: TabId, subject: Option<String>) {
        let Job { title, command, is_listed, has_subject: _, control, work } = job;
        let (sender, receiver) = mpsc::channel();
        let (theirs, on_failure, wake) = (control.clone(), sender.clone(), self.wake.clone());
        // A failed send means that the explorer has ended, and nobody wants the result.
        let run = move || {
            let _ = sender.send(contain_panic(|| work(&theirs)));
            wake();
        };
        if let Err(error) = std::thread::Builder::new().stack_size(8 << 20).spawn(run) {
            let _ = on_failure.send(Err(Error::system(format!("cannot start a thread: {error}"))));
        }
        let started =
            Started { title, subject, command, control, tab, design: None, at: Instant::now(), receiver, ended: None };
        if is_listed {
            self.listed.insert(0, started);
            self.cursor.at = 0;
        } else {
            self.chores.push(started);
        }
    }

    /// Until `deadline` it waits for young jobs, so that quick work needs no second frame. With none it waits for any.
    pub fn next_ended(&mut self, deadline: Option<Instant>) -> Option<Ended> {
        if let Some((at, reply)) =
            self.chores.iter().enumerate().find_map(|(at, job)| Some((at, job.receive(deadline)?)))
        {
            let chore = self.chores.remove(at);
            let reply = if chore.control.is_cancelled() { Ok(Reply::plain(|_| Ok(Vec::new()))) } else { reply };
            return Some(Ended { tab: chore.tab, reply, ticket: None });
        }
        for job in self.listed.iter_mut().filter(|job| job.ended.is_none()) {
            job.design = job.control.take_design().or(job.design.take());
        }
        let mut running = self.listed.iter().rev().enumerate().filter(|(_, job)| job.ended.is_none());
        running.find_map(|(age, job)| {
            Some(Ended { tab: job.tab, reply: job.receive(deadline)?, ticket: Some(Ticket(age)) })
        })
    }

    /// Notes what came of a job. Returns a line on it, or its error unless it was cancelled.
    pub fn record(&mut self, ticket: Ticket, summary: Result<Status>) -> Result<Status> {
        let at = self.listed.len() - 1 - ticket.0;
        let job = &mut self.listed[at];
        job.ended = Some((summary.clone(), job.at.elapsed()));
        job.design = None;
        match summary {
            Ok(_) if job.control.is_cancelled() => {
                job.command = job.command.as_deref().map(|command| cut_short(command, job.seconds()));
            }
            Err(error) if !job.control.is_cancelled() => return Err(error),
            _ => {}
        }
        Ok(Status { text: format!("{}: {}", job.title, job.state(0)), is_bad_news: job.standing() == Standing::Bad })
    }

    fn running(&self) -> impl Iterator<Item = &Started> {
        self.listed.iter().chain(&self.chores).filter(|job| job.ended.is_none())
    }

    pub fn any_is_running(&self) -> bool {
        self.running().next().is_some()
    }

    pub fn can_cancel(&self) -> bool {
        self.listed.iter().any(|job| job.ended.is_none())
    }

    /// A line on a job that is taking its time.
    pub fn slow_progress(&self) -> Option<String> {
        self.running().find(|job| job.seconds() > SLOW).map(|job| format!("{} {}", job.title, job.state(40)))
    }

    /// The best design that a search on this tab has found so far.
    pub fn design_so_far(&self, tab: TabId) -> Option<&[Session]> {
        self.running().filter(|job| job.tab == tab).find_map(|job| job.design.as_deref())
    }

    /// Cancels the job at the cursor, or else the newest that runs.
    pub fn cancel(&self) -> Commands {
        let at_cursor = self.listed.get(self.cursor.at).filter(|job| job.ended.is_none());
        let Some(job) = at_cursor.or(self.listed.iter().find(|job| job.ended.is_none())) else {
            return vec![Command::say("No job is running.")];
        };
        job.control.cancel();
        Vec::new()
    }

    pub fn cancel_all(&self) {
        for job in self.running() {
            job.control.cancel();
        }
    }

    /// Drops the jobs that have ended, without their replies.
    pub fn forget_ended(&mut self) {
        for jobs in [&mut self.listed, &mut self.chores] {
            jobs.retain(|job| job.receiver.try_recv().is_err());
        }
    }

    pub fn show_at_cursor(&self) -> Result<Commands> {
        let job = self.listed.get(self.cursor.at).ok_or_else(|| bad!("nothing has run yet"))?;
        Ok(show_run(&job.heading(), job.state(40), job.command.clone()))
    }

    pub fn go(&mut self, action: Action) {
        self.cursor.go(action, self.listed.len());
    }

    /// Returns whether the cursor was there already. A job takes two rows.
    pub fn click(&mut self, row: usize) -> bool {
        self.cursor.click(row / 2, self.listed.len())
    }

    pub fn rows_needed(&self) -> u16 {
        paint::cells(2 * self.listed.len())
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, focused: bool) {
        let inside = paint::frame(buffer, area, "Jobs", focused).inside;
        if self.listed.is_empty() {
            paint::put(buffer, inside, " Nothing has run yet.", FAINT);
        }
        for (row, at) in self.cursor.window(self.listed.len(), inside.height / 2).enumerate() {
            let (job, here) = (&self.listed[at], focused && at == self.cursor.at);
            let seconds = format!(" {} s", rounded(job.seconds(), if job.seconds() < 1.0 { 2 } else { 1 }));
            let title = format!("{}{}", if here { '>' } else { ' ' }, job.heading());
            let rest =
                paint::put(buffer, paint::row(inside, row * 2), &title, if here { paint::CURSOR } else { PLAIN });
            if seconds.len() <= rest.width.into() {
                paint::put_right(buffer, rest, &seconds, FAINT);
            }
            let sign = if job.standing() == Standing::Bad { ALARM } else { ' ' };
            let state = format!(" {sign} {}", job.state(inside.width.into()));
            paint::put(buffer, paint::row(inside, row * 2 + 1), &state, job.standing().style());
        }
    }
}

#[cfg(test)]
impl Jobs {
    /// Each listed job's state and command line, the newest first.
    pub fn history(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        self.listed.iter().map(|job| (job.state(0), job.command.as_deref()))
    }

    pub fn cancel_listed(&self) {
        for job in self.listed.iter().filter(|job| job.ended.is_none()) {
            job.control.cancel();
        }
    }

    pub fn clear(&mut self) {
        self.listed.clear();
    }
}
