//! `simulate`, `lesson`, `multipath` and `igp`.

use std::sync::Arc;

use serde_json::json;

use super::Context;
use super::flags::{Destination, Scripted};
use crate::bgp::{self, Simulation, Timeline};
use crate::catalog;
use crate::error::{Result, bad};
use crate::format::{output, values};
use crate::igp::Player;
use crate::model::Mode;
use crate::model::{Document, Names, Protocol, RouterId};
use crate::report::explain::Question;
use crate::report::rib::Rib;
use crate::report::{self, Report, Table, row};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Simulate {
    #[command(flatten)]
    pub input: Scripted,
    /// Show every router's Loc-RIB
    #[arg(long)]
    pub ribs: bool,
    /// The order of messages: fifo, random or timed
    #[arg(long, value_name = "ORDER")]
    pub schedule: Option<String>,
    /// Show this router's table; with --prefix, explain its route and trace a packet
    #[arg(long, value_name = "NAME")]
    pub router: Option<String>,
    /// Which table: loc, in, out or fib
    #[arg(long, value_name = "TABLE", requires = "router")]
    pub rib: Option<String>,
    /// A prefix, or an address inside one
    #[arg(long, requires = "router")]
    pub prefix: Option<String>,
    /// Say why the router does not leave by this exit
    #[arg(long, value_name = "NAME", requires = "prefix")]
    pub exit: Option<String>,
    /// Look at the router at this step, not at the end
    #[arg(long, value_name = "N", requires = "router")]
    pub step: Option<u64>,
    /// List every step
    #[arg(long)]
    pub messages: bool,
    /// Write every table, as the thesis's .bgp files have them
    #[arg(long, value_name = "FILE")]
    pub dump_tables: Option<PathBuf>,
    /// Write every message, as the thesis's .msg files have them
    #[arg(long, value_name = "FILE")]
    pub dump_trace: Option<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Multipath {
    #[command(flatten)]
    pub input: Scripted,
    /// The modes to compare; `-p deploy=WHO` says who runs them
    #[arg(long, value_name = "MODE,...", value_delimiter = ',', default_values = Mode::WORDS)]
    pub modes: Vec<String>,
    /// Show these routers' own figures
    #[arg(long, value_name = "A,B|all")]
    pub routers: Option<String>,
    /// Write the table here, as CSV or, for a name in .md, as Markdown; with --routers, that of the routers
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Igp {
    #[command(flatten)]
    pub input: Scripted,
    /// dv or ls [default: the scenario's, else dv]
    #[arg(long, value_name = "dv|ls")]
    pub protocol: Option<String>,
    /// Compare link state with each variant of distance vector
    #[arg(long, conflicts_with_all = ["protocol", "router", "messages"])]
    pub compare: bool,
    /// Show this router's tables
    #[arg(long, value_name = "NAME")]
    pub router: Option<String>,
    /// Show tables at this step, not at the end
    #[arg(long, value_name = "N")]
    pub step: Option<u64>,
    /// List every step
    #[arg(long)]
    pub messages: bool,
}

fn table_json(table: &Table) -> serde_json::Value {
    table
        .rows
        .iter()
        .map(|row| {
            table.columns.iter().cloned().zip(row.iter().map(|cell| json!(**cell))).collect::<serde_json::Value>()
        })
        .collect()
}

/// Adds a table to the text and, under `key`, to the JSON.
fn add_table(report: &mut Report, key: &str, title: &str, table: Table) {
    report.json.insert(key.to_owned(), table_json(&table));
    if table.rows.is_empty() {
        report.text(format!("{title}: empty"));
    }
    report.table(title, table);
}

fn inspect(timeline: &Timeline, router: RouterId, args: &Simulate, report: &mut Report) -> Result<()> {
    let (simulation, step) = (&timeline.simulation, args.step.unwrap_or(u64::MAX).min(timeline.last()));
    let (network, mut run) = (simulation.network(), simulation.new_run());
    let destination = args.prefix.as_deref().map(values::prefix).transpose()?;
    let prefixes = destination
        .map_or_else(|| (0..simulation.prefixes().len()).collect(), |destination| simulation.covering(destination));
    if args.rib.is_some() || destination.is_none() {
        let rib: Rib = args.rib.as_deref().map_or(Ok(Rib::Loc), str::parse)?;
        let rows: Vec<_> = prefixes
            .iter()
            .flat_map(|&index| rib.rows(simulation, &mut timeline.state(&mut run, step, index), router))
            .collect();
        add_table(
            report,
            "table",
            &format!("{} of {} at step {step} of {}", rib.title(), network.name_of(router), timeline.last()),
            Table::new(rib.columns(), rows),
        );
    }
    if let Some(destination) = destination {
        let &index = prefixes.first().ok_or_else(|| bad!("no prefix of the scenario covers {destination}"))?;
        let exit = args.exit.as_deref().map(|name| Names::of(network).router(name)).transpose()?;
        report.append(report::explain::why(timeline, Question { step, router, prefix: index, destination, exit }));
    }
    Ok(())
}

impl Context<'_> {
    pub(super) fn bgp_simulation(&self, document: &Document, flags: &[(&str, Option<&String>)]) -> Result<Simulation> {
        catalog::bgp_simulation(
            document,
            &self.values(catalog::protocol_values(Protocol::Bgp, document.scenario.as_deref()), flags)?,
        )
    }

    pub(super) fn simulate(&mut self, args: &Simulate) -> Result<Report> {
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let router = args.router.as_deref().map(|name| Names::of(&document.network).router(name)).transpose()?;
        self.format(&args.destination)?;
        args.dump_tables.iter().chain(&args.dump_trace).try_for_each(|path| self.check_output(path))?;
        let timeline =
            Timeline::new(self.bgp_simulation(&document, &[("schedule", args.schedule.as_ref())])?, &self.control)?;
        let simulation = &timeline.simulation;
        let mut report = report::bgp::outcome(simulation, &timeline.outcome);
        if simulation.prefixes().is_empty() && simulation.scenario.options.protocol != Protocol::Bgp {
            report.warnings.push("this scenario announces no prefix: it is meant for `routelab igp`".to_owned());
        }
        if args.messages {
            let stages = (0..simulation.stages())
                .map(|stage| (timeline.stage_start(stage), simulation.scenario.headline(simulation.network(), stage)));
            let mut steps: Vec<(u64, String)> = stages.collect();
            timeline.each_event(|step, event| {
                self.control.check().map(|()| steps.push((step, report::bgp::delivery(simulation, &event))))
            })?;
            steps.sort_by_key(|step| step.0);
            add_table(
                &mut report,
                "steps",
                "Steps",
                Table::new(&["step", "what"], steps.into_iter().map(|(step, what)| row![step, what])),
            );
        }
        if args.ribs {
            report.append(report::rib::ribs(simulation, self.common.json, &self.control)?);
        }
        router.map_or(Ok(()), |router| inspect(&timeline, router, args, &mut report))?;
        args.dump_tables
            .iter()
            .try_for_each(|path| self.write(path, &bgp::cbgp::dump_tables(simulation, &self.control)?))?;
        args.dump_trace
            .iter()
            .try_for_each(|path| output::write_with(path, |out| bgp::cbgp::write_trace(&timeline, out)))?;
        if args.destination.output.is_some() {
            let mut scenario = simulation.scenario.clone();
            Arc::make_mut(&mut scenario).options = simulation.fabric.options;
            self.save(
                &Document { network: simulation.network().clone(), scenario: Some(scenario), ..document },
                &args.destination,
                &mut report,
            )?;
        }
        Ok(report)
    }

    pub(super) fn lesson(&self, path: &std::path::Path) -> Result<Report> {
        let document = crate::format::load(path)?;
        if document.captions().is_empty() {
            return Err(bad!("there are no captions in this file").in_file(path.display()));
        }
        let marks = crate::lesson::check(&document, &self.control).map_err(|error| error.in_file(path.display()))?;
        Ok(Report { warnings: document.warnings.clone(), ..report::lesson::checked(&document, &marks) })
    }

    pub(super) fn multipath(&mut self, args: &Multipath) -> Result<Report> {
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let network = &document.network;
        let routers = match args.routers.as_deref() {
            Some("all") => network.routers().collect(),
            Some(list) => Names::of(network).list(list)?,
            None => Vec::new(),
        };
        let modes = args.modes.iter().map(|mode| mode.parse()).collect::<Result<Vec<Mode>>>()?;
        let values = self.values(catalog::protocol_values(Protocol::Bgp, document.scenario.as_deref()), &[])?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let compared = catalog::multipath_comparison(&document, &modes, &values, &self.control)?;
        let mut report = report::multipath::comparison(network, &compared, &routers);
        if let Some((path, table)) = args.output.as_ref().zip(report.tables().last()) {
            self.write(path, &if output::has_extension(path, "md") { table.markdown() } else { table.csv() })?;
            if path.as_os_str() == "-" {
                (report.blocks, report.json) = Default::default();
            }
        }
        Ok(report)
    }

    pub(super) fn igp(&mut self, args: &Igp) -> Result<Report> {
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let (network, scenario) = (&document.network, document.scenario.clone().unwrap_or_default());
        let router = args.router.as_deref().map(|name| Names::of(network).router(name)).transpose()?;
        let own = Some(scenario.options.protocol)
            .filter(|&protocol| protocol != Protocol::Bgp && !args.compare)
            .unwrap_or(Protocol::DistanceVector);
        let protocol = args
            .protocol
            .as_deref()
            .map_or(Ok(own), |word| crate::text::choose(word, &Protocol::WORDS[1..]).map(|at| Protocol::ALL[at + 1]))?;
        let values = self.values(catalog::protocol_values(protocol, Some(&scenario)), &[])?;
        if args.compare {
            return Ok(report::igp::comparison(&catalog::igp_comparison(&document, protocol, &values, &self.control)?));
        }
        let mut player = Player::new(Arc::new(catalog::igp_recording(&document, protocol, &values, &self.control)?));
        let mut report = report::igp::outcome(&player.recording);
        if args.messages {
            let last = player.recording.end.step;
            let step = |step: u64| {
                player.seek(step);
                row![step, report::igp::happening(&player.machine)]
            };
            let steps = Table::new(&["step", "what"], (0..=last).map(step).collect::<Vec<_>>());
            add_table(&mut report, "steps", "Steps", steps);
        }
        player.seek(args.step.unwrap_or(u64::MAX));
        if let Some(router) = router {
            report.table(
                &format!("{} at step {}", network.name_of(router), player.machine.step),
                report::igp::routes(&player.machine, router),
            );
            if protocol == Protocol::LinkState {
                report.table("Its link-state database", report::igp::database(&player.machine, router));
            }
        }
        if self.common.json {
            report.json.insert("tables".to_owned(), report::igp::tables_json(&player.machine));
        }
        Ok(report)
    }
}
