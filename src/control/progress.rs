//! The handle through which running work reports progress and learns that it should stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind, Result};
use crate::model::Session;

/// Progress, cancellation and a time limit for one piece of work. Clones share all three.
#[derive(Debug, Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    progress: Arc<Progress>,
}

#[derive(Debug, Default)]
struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    status: Mutex<String>,
    best_design: Mutex<Option<Vec<Session>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Control {
    /// The same handle with a time limit that starts now. An earlier limit stays.
    #[must_use]
    pub fn with_time_limit(&self, limit: Duration) -> Self {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        Self { deadline, ..self.clone() }
    }

    /// Asks the work to stop. A search returns the best that it has; other work fails.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Lets work ask whether to go on.
    ///
    /// # Errors
    /// If it was cancelled or its time is up.
    pub fn check(&self) -> Result<()> {
        match (self.is_cancelled(), self.should_stop()) {
            (true, _) => Err(Error::new(ErrorKind::Stopped, "cancelled")),
            (false, true) => Err(Error::new(ErrorKind::Stopped, "the time limit ran out")),
            (false, false) => Ok(()),
        }
    }

    /// Reports that `done` of `total` units of work are finished.
    pub fn set_progress(&self, done: u64, total: u64) {
        self.progress.done.store(done, Relaxed);
        self.progress.total.store(total, Relaxed);
    }

    /// The share of the work that is finished, if it is known.
    #[must_use]
    pub fn progress(&self) -> Option<f64> {
        let total = self.progress.total.load(Relaxed);
        (total > 0).then(|| (self.progress.done.load(Relaxed) as f64 / total as f64).min(1.0))
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The flag that [`Self::cancel`] sets, for a signal handler to set.
    pub(crate) fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancelled.clone()
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Only a cancel stops it.
    pub(crate) fn without_time_limit(&self) -> Self {
        Self { deadline: None, ..self.clone() }
    }

    /// For a part of the work: it stops with the whole, but its progress is not shown.
    pub(crate) fn quiet(&self) -> Self {
        Self { progress: Arc::default(), ..self.clone() }
    }

    pub(crate) fn begin(&self, status: impl Into<String>, total: usize) {
        self.set_status(status);
        self.set_progress(0, total as u64);
    }

    pub(crate) fn advance(&self, units: usize) {
        self.progress.done.fetch_add(units as u64, Relaxed);
    }

    pub(crate) fn set_status(&self, status: impl Into<String>) {
        *lock(&self.progress.status) = status.into();
    }

    pub(crate) fn status(&self) -> String {
        lock(&self.progress.status).clone()
    }

    /// Shows the best design so far to whoever is watching.
    pub(crate) fn offer_design(&self, design: &[Session]) {
        *lock(&self.progress.best_design) = Some(design.to_vec());
    }

    pub(crate) fn take_design(&self) -> Option<Vec<Session>> {
        lock(&self.progress.best_design).take()
    }
}
