//! `compare` and `sweep`.

use std::ffi::OsString;
use std::time::Duration;

use serde_json::json;

use super::Context;
use super::flags::Scripted;
use crate::catalog::{Algorithm, Category};
use crate::error::{Error, ErrorKind, Result, bad};
use crate::model::Network;
use crate::report::Report;
use crate::sweep::measure::Entrant;
use crate::sweep::slurm::{self, Cluster};
use crate::sweep::{self, Overrides, Plan, Row, Run, Store, measure, results};
use crate::text::{count, excerpt, grouped};
use clap::Args;
use std::path::PathBuf;

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parsed = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parsed
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("expected I/N, with I from 1 to N (0 is the same as N)")
}

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    pub input: Scripted,
    /// Placement algorithms, each perhaps with parameters as in lean:effort=5, and `own` for the file's design
    /// [default: own, full-mesh, bgpsep, bgpsep-d, bgpsep-s, bates-z, lean]
    #[arg(short, long, value_name = "NAME,...", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Write the table as CSV, or as Markdown if the name ends in .md
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Sweep {
    /// A TOML plan, a built-in plan's name, or a folder of NET.xml with NET.tra
    pub plan: PathBuf,
    /// The results folder; running again resumes
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Use these algorithms, not the plan's
    #[arg(short, long, value_name = "NAME,...", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// One line of parameters for each run, as `-nb_run 5 -n_gen 200`
    #[arg(long, value_name = "FILE")]
    pub params_file: Option<PathBuf>,
    /// The border routers of every topology
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    /// Keep each run's design, cbgp, tables or trace
    #[arg(long, value_name = "WHAT,...", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Place only
    #[arg(long)]
    pub no_simulate: bool,
    /// Count the work, and do none
    #[arg(long)]
    pub dry_run: bool,
    /// Do only the I-th of N parts; --merge then makes results.csv
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["slurm", "merge"])]
    pub shard: Option<(usize, usize)>,
    /// Make results.csv from what has been done
    #[arg(long, conflicts_with = "slurm")]
    pub merge: bool,
    /// Run on Slurm as job arrays; DIR, the plan and routelab must be on a shared file system
    #[arg(long)]
    pub slurm: bool,
    /// Slurm's partition
    #[arg(long, requires = "slurm")]
    pub partition: Option<String>,
    /// Slurm's time limit for a task
    #[arg(long, requires = "slurm")]
    pub time: Option<String>,
    /// Runs in each Slurm task [default: enough for at most 1,000 tasks]
    #[arg(long, value_name = "N", requires = "slurm")]
    pub runs_per_task: Option<usize>,
    /// Further options for sbatch, after --
    #[arg(last = true, value_name = "SBATCH_OPTION", requires = "slurm")]
    pub sbatch: Vec<String>,
    #[arg(long, hide = true)]
    pub task: Option<PathBuf>,
}

impl Context<'_> {
    /// An entrant's own parameters go over those that all are given.
    fn entrants(&self, asked: &[String], network: &Network) -> Result<Vec<Entrant>> {
        const USUAL: [&str; 6] = ["full-mesh", "bgpsep", "bgpsep-d", "bgpsep-s", "bates-z", "lean"];
        let mut names: Vec<&str> =
            if asked.is_empty() { USUAL.into() } else { asked.iter().map(String::as_str).collect() };
        let (has_design, is_own_asked) = (network.ibgp().next().is_some(), names.contains(&Entrant::OWN));
        if is_own_asked && !has_design {
            return Err(bad!("{} has no iBGP design of its own", network.name));
        }
        names.retain(|&name| name != Entrant::OWN);
        let find = |name: &&str| Algorithm::find(name.split(':').next().unwrap_or(name), &[Category::Placement]);
        let algorithms = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        let shared = self.values_for_each(algorithms.iter().map(|algorithm| algorithm.defaults()).collect())?;
        let mut entrants = Vec::new();
        for ((name, algorithm), mut values) in names.into_iter().zip(algorithms).zip(shared) {
            let pairs: Option<Vec<_>> = name.split(':').skip(1).map(|pair| pair.split_once('=')).collect();
            values.set_all(pairs.ok_or_else(|| bad!("`{}` should be like lean:effort=5", excerpt(name)))?)?;
            entrants.push(Entrant::Placed(algorithm, values));
        }
        if has_design && (is_own_asked || asked.is_empty()) {
            entrants.push(Entrant::Given(Entrant::OWN, Box::new(network.clone())));
        }
        Ok(entrants)
    }

    pub(super) fn compare(&mut self, args: &Compare) -> Result<Report> {
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let entrants = self.entrants(&args.algorithm, &document.network)?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let limit = Duration::from_secs_f64(self.common.time_limit.unwrap_or(1e9));
        let measured = measure::compare(&document, &entrants, self.common.seed.unwrap_or(1), limit, &self.control);
        let rows: Vec<&Row> = measured.iter().map(|pair| &pair.0).collect();
        let notes = [document.network.note_on_exits(), results::note_on_forwarding(&rows)];
        let mut report = Report { warnings: notes.into_iter().flatten().collect(), ..Report::default() };
        let table = results::comparison(&rows);
        args.output.iter().try_for_each(|path| {
            self.write(
                path,
                &if crate::format::output::has_extension(path, "md") { table.markdown() } else { table.csv() },
            )
        })?;
        report.table(&results::comparison_title(&document), table);
        for measure in ["sessions", "updates"] {
            report.append(results::chart(&rows, measure, "algorithm"));
        }
        report.set(json!({ "rows": results::json_rows(&rows) }));
        Ok(report)
    }

    /// The command that a Slurm task runs: this one, without the options that concern Slurm or threads.
    fn task_command(&self, args: &Sweep) -> Result<Vec<OsString>> {
        let mut command: Vec<OsString> =
            vec![std::env::current_exe().map_err(Error::system)?.into(), "sweep".into(), args.plan.clone().into()];
        let mut option = |name: &str, value: Option<OsString>| {
            command.extend(value.map(|value| [format!("--{name}=").into(), value].into_iter().collect::<OsString>()));
        };
        option("output", Some(args.output.clone().into()));
        option("params-file", args.params_file.clone().map(Into::into));
        option("border", args.border.clone().map(Into::into));
        option("seed", self.common.seed.map(|seed| seed.to_string().into()));
        option("time-limit", self.common.time_limit.map(|seconds| seconds.to_string().into()));
        args.algorithm.iter().for_each(|name| option("algorithm", Some(name.into())));
        args.keep.iter().for_each(|what| option("keep", Some(what.into())));
        self.common.parameters.iter().for_each(|(name, value)| option("param", Some(format!("{name}={value}").into())));
        command.extend(args.no_simulate.then(|| "--no-simulate".into()));
        Ok(command)
    }

    fn overrides(&self, args: &Sweep) -> Result<Overrides> {
        Ok(Overrides {
            algorithms: args.algorithm.clone(),
            parameter_file: args.params_file.clone(),
            parameters: self.common.parameters.clone(),
            seed: self.common.seed,
            border: args.border.clone(),
            time_limit: self.common.time_limit,
            keep: args.keep.iter().map(|what| what.parse()).collect::<Result<_>>()?,
            no_simulation: args.no_simulate,
        })
    }

    pub(super) fn sweep(&mut self, args: &Sweep) -> Result<Report> {
        let plan = Plan::load(&args.plan, &self.overrides(args)?)?;
        let mut runs = sweep::expand(&plan).map_err(|error| error.in_file(args.plan.display()))?;
        if let Some(task) = args.task.as_deref().map(slurm::read_task).transpose()? {
            runs.retain(|run| task.contains(&run.id));
        } else if let Some((index, shards)) = args.shard {
            runs = runs.into_iter().skip((index + shards - 1) % shards).step_by(shards).collect();
        }
        let (mut store, mut report) =
            (Store::open(&args.output)?, Report { warnings: sweep::notes(&runs), ..Report::default() });
        let pending: Vec<&Run> = store.pending(&runs);
        report.fact("runs", grouped(runs.len()));
        report.fact("done before", grouped(runs.len() - pending.len()));
        report.set(json!({ "runs": runs.len(), "done_before": runs.len() - pending.len(), "to_run": pending.len() }));
        if args.dry_run {
            report.fact("to run", grouped(pending.len()));
            return Ok(report);
        }
        self.cancel_on_interrupt()?;
        let outcome = if args.slurm {
            let named = [("partition", &args.partition), ("time", &args.time)]
                .into_iter()
                .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
            let cluster = Cluster {
                command: self.task_command(args)?,
                sbatch_options: named.chain(args.sbatch.iter().cloned()).collect(),
                runs_per_task: args.runs_per_task,
            };
            cluster.run(&runs, &mut store, &self.control, &mut report.warnings)
        } else {
            sweep::run(&plan, if args.merge { &[] } else { &pending }, &store, &self.control)
        };
        if args.shard.is_some() || args.task.is_some() {
            return outcome.and(self.control.check()).map(|()| report);
        }
        let rows = store.merge(&runs, &plan.folder)?;
        let (missing, failed) = (runs.len() - rows.len(), rows.iter().filter(|row| row.contains_key("error")).count());
        outcome?;
        if missing > 0 && self.control.is_cancelled() {
            super::console::warn(&report.warnings);
            return Err(Error::new(ErrorKind::Stopped, format!("interrupted with {} left", count(missing, "run")))
                .hint("the same command goes on from here"));
        }
        report.fact("failed", grouped(failed));
        if missing > 0 {
            report.fact("not done yet", grouped(missing));
        }
        report.fact("results", args.output.join(sweep::RESULTS).display());
        report.warnings.extend(
            rows.iter()
                .find_map(|row| row.get("error"))
                .map(|error| format!("{} failed; the first: {error}", count(failed, "run"))),
        );
        report
            .warnings
            .extend(results::note_on_forwarding(&rows).into_iter().chain(results::note_on_older_rows(&rows)));
        report.table(
            "",
            if rows.len() <= 60 { results::table(&rows, false) } else { results::grouped(&rows, "algorithm") },
        );
        report.set(json!({ "failed": failed, "missing": missing, "results": args.output.join(sweep::RESULTS).to_string_lossy() }));
        Ok(Report { bad_news: missing > 0, ..report })
    }
}
