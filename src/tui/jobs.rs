//! Work on other threads, and the pane that lists it.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::{App, Message};
use super::paint::{self, BAD, FAINT, GOOD, PLAIN};
use super::widget::cursor::Cursor;
use crate::control::{Control, contain_panic};
use crate::error::{Error, Result};
use crate::model::Session;
use crate::text::rounded;

/// What a job leaves to be done to the app. It returns a few words on the result.
pub type Finish = Box<dyn FnOnce(&mut App) -> Result<String> + Send>;

#[expect(clippy::unnecessary_wraps, reason = "it is the last expression of a job")]
pub fn finish(apply: impl FnOnce(&mut App) -> Result<String> + Send + 'static) -> Result<Finish> {
    Ok(Box::new(apply))
}

/// The command line of a job that was cancelled, with a limit that stops it at about the same point.
pub fn cut_short(command: &str, seconds: f64) -> String {
    if command.contains(" --time-limit ") {
        return command.to_owned();
    }
    let (line, remark) = command.split_at(command.rfind("  # ").unwrap_or(command.len()));
    format!("{line} --time-limit {}{remark}", rounded(seconds.max(0.1), 1))
}

#[derive(Debug)]
pub struct Job {
    pub title: String,
    /// The command line that repeats it.
    pub command: Option<String>,
    pub control: Control,
    /// The tab that it works on, and its best design so far.
    pub tab: usize,
    pub design: Option<Vec<Session>>,
    started: Instant,
    receiver: Receiver<Result<Finish>>,
    pub ended: Option<(Result<String>, Duration)>,
}

impl Job {
    /// Progress and status in `width` cells or so.
    pub fn state(&self, width: usize) -> String {
        match &self.ended {
            Some((Ok(summary), _)) => summary.clone(),
            Some((Err(_), _)) if self.control.is_cancelled() => "cancelled".to_owned(),
            Some((Err(error), _)) => format!("failed: {error}"),
            None if self.control.is_cancelled() => "stopping".to_owned(),
            None => {
                let bar = self.control.progress().map_or(String::new(), |share| paint::bar(share, width / 4) + " ");
                bar + &self.control.status()
            }
        }
    }

    pub fn seconds(&self) -> f64 {
        self.ended.as_ref().map_or_else(|| self.started.elapsed(), |ended| ended.1).as_secs_f64()
    }
}

#[derive(Debug)]
pub struct Jobs {
    /// The user's jobs, the newest first.
    pub listed: Vec<Job>,
    /// Loading and table building, which are not listed.
    chores: Vec<Job>,
    pub cursor: Cursor,
    wake: Sender<Message>,
}

impl Jobs {
    pub fn new(wake: Sender<Message>) -> Self {
        Self { listed: Vec::new(), chores: Vec::new(), cursor: Cursor::default(), wake }
    }

    fn spawn(&self, title: &str, tab: usize, work: impl FnOnce(&Control) -> Result<Finish> + Send + 'static) -> Job {
        let ((sender, receiver), control, wake) = (mpsc::channel(), Control::default(), self.wake.clone());
        let (theirs, on_failure) = (control.clone(), sender.clone());
        // A failed send means that the app has ended, and nobody wants the result.
        let run = move || {
            let _ = sender.send(contain_panic(|| work(&theirs)));
            let _ = wake.send(Message::Wake);
        };
        if let Err(error) = std::thread::Builder::new().stack_size(8 << 20).spawn(run) {
            let _ = on_failure.send(Err(Error::system(format!("cannot start a thread: {error}"))));
        }
        let (title, started) = (title.to_owned(), Instant::now());
        Job { title, command: None, control, tab, design: None, started, receiver, ended: None }
    }

    pub fn running(&self) -> impl Iterator<Item = &Job> {
        self.listed.iter().chain(&self.chores).filter(|job| job.ended.is_none())
    }

    /// Drops the jobs that have ended, without applying them.
    pub fn forget_ended(&mut self) {
        for jobs in [&mut self.listed, &mut self.chores] {
            jobs.retain(|job| job.receiver.try_recv().is_err());
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, focused: bool) {
        let inside = paint::frame(buffer, area, "Jobs", focused).inside;
        if self.listed.is_empty() {
            paint::put(buffer, inside, " Nothing has run yet.", FAINT);
        }
        for (row, at) in self.cursor.window(self.listed.len(), inside.height / 2).enumerate() {
            let (job, here) = (&self.listed[at], focused && at == self.cursor.at);
            let seconds = format!(" {} s", rounded(job.seconds(), if job.seconds() < 1.0 { 2 } else { 1 }));
            let rest = paint::put_right(buffer, paint::row(inside, row * 2), &seconds, FAINT);
            let title = format!("{}{}", if here { '>' } else { ' ' }, job.title);
            paint::put(buffer, rest, &title, if here { paint::CURSOR } else { PLAIN });
            let style = job.ended.as_ref().map_or(PLAIN, |ended| if ended.0.is_ok() { GOOD } else { BAD });
            paint::put(
                buffer,
                paint::row(inside, row * 2 + 1),
                &format!("  {}", job.state(inside.width.into())),
                style,
            );
        }
    }
}

impl App {
    pub fn start_job(
        &mut self,
        title: &str,
        command: impl Into<Option<String>>,
        work: impl FnOnce(&Control) -> Result<Finish> + Send + 'static,
    ) {
        let job = Job { command: command.into(), ..self.jobs.spawn(title, self.current, work) };
        self.jobs.listed.insert(0, job);
        self.jobs.cursor.at = 0;
    }

    pub fn start_chore(
        &mut self,
        title: &str,
        work: impl FnOnce(&Control) -> Result<Finish> + Send + 'static,
    ) -> Control {
        let job = self.jobs.spawn(title, self.current, work);
        let control = job.control.clone();
        self.jobs.chores.push(job);
        control
    }

    /// Applies the jobs that have ended. Until `deadline` it waits for young ones, so that quick work needs no second
    /// frame; with none it waits for all. Returns whether any ended.
    pub fn collect_jobs(&mut self, deadline: Option<Instant>) -> bool {
        let receive = |job: &Job| match deadline {
            None => job.receiver.recv().ok(),
            Some(_) if job.seconds() > 0.02 => job.receiver.try_recv().ok(),
            Some(deadline) => job.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
        };
        if let Some((at, result)) = self.jobs.chores.iter().enumerate().find_map(|(at, job)| Some((at, receive(job)?)))
        {
            if !self.jobs.chores.remove(at).control.is_cancelled() {
                let done = result.and_then(|apply| apply(self));
                self.report(done.map(drop));
            }
            return true;
        }
        for job in self.jobs.listed.iter_mut().filter(|job| job.ended.is_none()) {
            job.design = job.control.take_design().or(job.design.take());
        }
        let mut running = self.jobs.listed.iter().rev().enumerate().filter(|(_, job)| job.ended.is_none());
        let Some((age, result)) = running.find_map(|(age, job)| Some((age, receive(job)?))) else { return false };
        let outcome = result.and_then(|apply| apply(self));
        self.revision += 1;
        // Applying may have started more jobs, so this one is counted from the oldest.
        let at = self.jobs.listed.len() - 1 - age;
        let job = &mut self.jobs.listed[at];
        (job.ended, job.design) = (Some((outcome.clone(), job.started.elapsed())), None);
        let (summary, cancelled) = (format!("{}: {}", job.title, job.state(0)), job.control.is_cancelled());
        if cancelled && outcome.is_ok() {
            job.command = job.command.as_deref().map(|command| cut_short(command, job.seconds()));
        }
        match outcome {
            Err(error) if !cancelled => self.report(Err(error)),
            _ => self.say(summary),
        }
        true
    }
}
