//! Running a plan as Slurm job arrays over a shared folder.

mod queue;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use self::queue::{BackOff, Jobs};
use super::{Run, Store};
use crate::control::Control;
use crate::error::{Error, Result, bad};
use crate::format::output;
use crate::text::{count, join};

/// A task that is lost this many times without any run finishing is given up.
const TRIES: usize = 3;
/// How many times in a row squeue may fail, as it does while the controller restarts.
const MOST_SILENCES: usize = 12;

pub struct Cluster {
    /// The command that does one task's runs, when the task's file is added to it.
    pub command: Vec<OsString>,
    pub sbatch_options: Vec<String>,
    pub runs_per_task: Option<usize>,
}

fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| {
        Error::system(format!("cannot run {program}: {error}")).hint("--slurm needs Slurm's commands on the path")
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::system(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())))
}

fn max_array_size() -> usize {
    let config = output_of(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let setting =
        config.lines().filter_map(|line| line.split_once('=')).find(|(name, _)| name.trim() == "MaxArraySize");
    setting.and_then(|(_, value)| value.trim().parse().ok()).unwrap_or(1001).max(1)
}

fn script_word(word: impl AsRef<std::ffi::OsStr>) -> Result<String> {
    let text = word
        .as_ref()
        .to_str()
        .ok_or_else(|| bad!("`{}` is not UTF-8, which a job script needs", word.as_ref().display()))?;
    Ok(crate::text::shell_word(text))
}

/// The ids of a task's runs.
pub fn read_task(path: &Path) -> Result<rustc_hash::FxHashSet<String>> {
    Ok(std::fs::read_to_string(path).map_err(|error| Error::io(path, &error))?.lines().map(str::to_owned).collect())
}

impl Cluster {
    fn submit(&self, pending: &[&Run], folder: &Path, jobs: &mut Jobs) -> Result<()> {
        output::create_folder(folder)?;
        let round = (1..=usize::MAX)
            .map(|number| folder.join(format!("round-{number}")))
            .find(|path| std::fs::create_dir(path).is_ok() || !path.exists())
            .unwrap_or_default();
        let tasks: Vec<&[&Run]> =
            pending.chunks(self.runs_per_task.unwrap_or(pending.len().div_ceil(1000)).max(1)).collect();
        for (number, task) in tasks.iter().enumerate() {
            output::write(&round.join(format!("{number}.task")), &join(task.iter().map(|run| &run.id), "\n"))?;
        }
        // sbatch gives `%` and `\` a meaning in its own --output, so the script redirects by itself.
        let (command, here) = (
            self.command.iter().map(script_word).collect::<Result<Vec<_>>>()?.join(" "),
            std::env::current_dir().map_err(Error::system)?,
        );
        let stem = format!("{}/$((SLURM_ARRAY_TASK_ID + $1))", script_word(&round)?);
        let script = format!(
            "#!/bin/sh\nexec >{stem}.log 2>&1\ncd {} && exec {command} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" --task {stem}.task\n",
            script_word(here)?
        );
        output::write(&round.join("task.sh"), &script)?;
        let size = max_array_size();
        for first in (0..tasks.len()).step_by(size) {
            let mut sbatch = Command::new("sbatch");
            sbatch.args(["--parsable", "--job-name=routelab", "--output=/dev/null"]).args(&self.sbatch_options);
            sbatch
                .arg(format!("--array=0-{}", size.min(tasks.len() - first) - 1))
                .arg(round.join("task.sh"))
                .arg(first.to_string());
            jobs.add(&output_of(&mut sbatch)?)?;
        }
        Ok(())
    }

    /// Follows the jobs of an earlier call if they are still queued, and submits what is then left, until none is.
    pub fn run(&self, runs: &[Run], store: &mut Store, control: &Control, notes: &mut Vec<String>) -> Result<()> {
        let folder: PathBuf = std::path::absolute(store.folder.join("slurm")).map_err(Error::system)?;
        let (mut jobs, mut back_off) = (Jobs::open(folder.join("jobs")), BackOff::new(Instant::now()));
        let (mut fruitless, mut submitted, mut silences) = (0, None, 0);
        control.begin("on Slurm", runs.len());
        while !control.is_cancelled() {
            // The queue is asked first: a task that has left it has written all that it will.
            let queued = back_off.is_due(Instant::now()).then(|| jobs.any_is_queued());
            store.refresh();
            let pending = store.pending(runs);
            control.set_progress((runs.len() - pending.len()) as u64, runs.len() as u64);
            match queued {
                _ if pending.is_empty() => return Ok(()),
                None => {}
                Some(Err(error)) if silences >= MOST_SILENCES => return Err(error),
                Some(Err(_)) => silences += 1,
                Some(Ok(true)) => silences = 0,
                Some(Ok(false)) => {
                    fruitless = if submitted == Some(pending.len()) { fruitless + 1 } else { 0 };
                    if fruitless >= TRIES {
                        return Err(Error::system(format!("{} lost {TRIES} times over", count(pending.len(), "run")))
                            .hint(format!("the tasks' logs are in {}", folder.display())));
                    }
                    notes.extend(
                        submitted.map(|_| format!("{} lost, and submitted again", count(pending.len(), "run"))),
                    );
                    submitted = Some(pending.len());
                    self.submit(&pending, &folder, &mut jobs)?;
                    back_off = BackOff::new(Instant::now());
                }
            }
            std::thread::sleep(Duration::from_secs(1));
        }
        notes.push(format!("the jobs go on; `{}` ends them", jobs.cancel_command()));
        Ok(())
    }
}
