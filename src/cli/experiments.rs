//! `compare` and `sweep`.

use std::ffi::OsString;
use std::time::Duration;

use serde_json::json;

use super::Context;
use super::args::{Compare, Sweep};
use crate::catalog::Algorithm;
use crate::error::{Error, ErrorKind, Result};
use crate::report::Report;
use crate::sweep::slurm::{self, Cluster};
use crate::sweep::{self, Overrides, Plan, Row, Run, Store, measure, results};
use crate::text::{count, grouped};

impl Context<'_> {
    pub(super) fn compare(&mut self, args: &Compare) -> Result<Report> {
        let algorithms =
            args.algorithm.iter().map(|name| Algorithm::find(name, &["placement"])).collect::<Result<Vec<_>>>()?;
        let values = self.values_for_each(algorithms.iter().map(|algorithm| algorithm.defaults()).collect())?;
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let (settings, limit) = (
            algorithms.into_iter().zip(values).collect::<Vec<_>>(),
            Duration::from_secs_f64(self.common.time_limit.unwrap_or(1e9)),
        );
        let measured = measure::compare(&document, &settings, self.common.seed.unwrap_or(1), limit, &self.control);
        let rows: Vec<&Row> = measured.iter().map(|pair| &pair.0).collect();
        let mut report = Report::default();
        let table = results::comparison(&rows);
        args.output.iter().try_for_each(|path| {
            self.write(
                path,
                &if path.extension().is_some_and(|extension| extension == "md") {
                    table.markdown()
                } else {
                    table.csv()
                },
            )
        })?;
        report.table(&format!("Designs for {}", document.network.name), table);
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
        let (mut store, mut report) = (Store::open(&args.output)?, Report::default());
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
        report.fact("results", args.output.join("results.csv").display());
        report.warnings.extend(
            rows.iter()
                .find_map(|row| row.get("error"))
                .map(|error| format!("{} failed; the first: {error}", count(failed, "run"))),
        );
        report.table(
            "",
            if rows.len() <= 60 { results::table(&rows, false) } else { results::grouped(&rows, "algorithm") },
        );
        report.set(json!({ "failed": failed, "missing": missing, "results": args.output.join("results.csv").to_string_lossy() }));
        Ok(Report { bad_news: missing > 0, ..report })
    }
}
