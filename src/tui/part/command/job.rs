//! Work for another thread.

use super::{Command, Reply};
use crate::control::Control;
use crate::error::Result;

type Work = Box<dyn FnOnce(&Control) -> Result<Reply> + Send>;

pub struct Job {
    pub title: String,
    /// The command line that repeats it.
    pub command: Option<String>,
    /// The user asked for it, and sees it among the jobs.
    pub is_listed: bool,
    /// Its row names what the workspace was working on.
    pub has_subject: bool,
    /// Keep a clone to cancel it. A cancelled chore has no reply.
    pub control: Control,
    pub work: Work,
}

impl Job {
    pub fn listed(
        title: &str,
        command: impl Into<Option<String>>,
        work: impl FnOnce(&Control) -> Result<Reply> + Send + 'static,
    ) -> Self {
        Self { command: command.into(), is_listed: true, ..Self::chore(title, work) }
    }

    /// One that makes something new is not about what is open.
    pub fn having_subject(self, has_subject: bool) -> Self {
        Self { has_subject, ..self }
    }

    /// Loading, building a table and the like.
    pub fn chore(title: &str, work: impl FnOnce(&Control) -> Result<Reply> + Send + 'static) -> Self {
        Self {
            title: title.to_owned(),
            command: None,
            is_listed: false,
            has_subject: true,
            control: Control::default(),
            work: Box::new(work),
        }
    }
}

impl From<Job> for Command {
    fn from(job: Job) -> Self {
        Self::Start(job)
    }
}
