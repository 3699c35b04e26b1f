//! The jobs of one sweep, and asking Slurm about them without wearing it out.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use super::output_of;
use crate::error::Result;
use crate::format::output;
use crate::text::join;

const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_mins(1);

/// Every job that was ever submitted, as `sbatch --parsable` names it: `ID`, or `ID;CLUSTER`.
pub struct Jobs {
    file: PathBuf,
    all: Vec<String>,
}

fn split(job: &str) -> (&str, Option<&str>) {
    job.split_once(';').map_or((job, None), |(id, cluster)| (id, Some(cluster)))
}

impl Jobs {
    pub fn open(file: PathBuf) -> Self {
        let all = std::fs::read_to_string(&file).unwrap_or_default().lines().map(str::to_owned).collect();
        Self { file, all }
    }

    /// `printed` is sbatch's output, in which a site's own words may come before the job.
    pub fn add(&mut self, printed: &str) -> Result<()> {
        let is_job = |line: &&str| split(line).0.parse::<u64>().is_ok();
        let job = printed.lines().map(str::trim).rfind(is_job).ok_or_else(|| {
            crate::Error::system(format!("sbatch gave no job id, but `{}`", crate::text::excerpt(printed.trim())))
        })?;
        self.all.push(job.to_owned());
        output::write(&self.file, &self.all.join("\n"))
    }

    fn clusters(&self) -> BTreeSet<Option<&str>> {
        self.all.iter().map(|job| split(job).1).collect()
    }

    fn ids_on<'a>(&'a self, cluster: Option<&'a str>) -> impl Iterator<Item = &'a str> {
        self.all.iter().map(|job| split(job)).filter(move |job| job.1 == cluster).map(|job| job.0)
    }

    pub fn any_is_queued(&self) -> Result<bool> {
        for cluster in self.clusters() {
            // Without --all, a job in a hidden partition is not shown.
            let mut squeue = Command::new("squeue");
            squeue.args(["--noheader", "--me", "--all", "--format=%F"]);
            squeue.args(cluster.map(|name| format!("--clusters={name}")));
            // These would narrow the list as a user likes to see it.
            for filter in ["ACCOUNT", "LICENSES", "NAMES", "PARTITION", "QOS", "STATES"] {
                squeue.env_remove(format!("SQUEUE_{filter}"));
            }
            if output_of(&mut squeue)?.split_whitespace().any(|queued| self.ids_on(cluster).any(|own| own == queued)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn cancel_command(&self) -> String {
        let command = |cluster: Option<&str>| {
            let place = cluster.map(|name| format!(" --clusters={name}")).unwrap_or_default();
            format!("scancel{place} {}", join(self.ids_on(cluster), " "))
        };
        join(self.clusters().into_iter().map(command), "; ")
    }
}

/// When to ask again: soon after a submission, and then ever more rarely.
pub struct BackOff {
    pause: Duration,
    due: Instant,
}

impl BackOff {
    pub fn new(now: Instant) -> Self {
        Self { pause: FIRST_PAUSE, due: now }
    }

    pub fn is_due(&mut self, now: Instant) -> bool {
        let due = now >= self.due;
        if due {
            (self.due, self.pause) = (now + self.pause, self.pause.mul_f64(1.5).min(LONGEST_PAUSE));
        }
        due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_queue_is_asked_often_at_first_and_then_once_a_minute() {
        let start = Instant::now();
        let mut back_off = BackOff::new(start);
        let asked: Vec<u64> =
            (0..3600).filter(|&second| back_off.is_due(start + Duration::from_secs(second))).collect();
        assert_eq!(asked[..4], [0, 1, 3, 6]);
        assert!(asked[12..].windows(2).all(|pair| pair[1] - pair[0] == 60) && asked.len() > 60, "{asked:?}");
    }
}
