//! `info`, `convert`, `generate` and `export`.

use std::sync::Arc;

use serde_json::json;

use super::flags::{ColumnFlags, Destination, Scripted, Topology};
use super::{Context, console};
use crate::catalog::{self, Algorithm, Generated};
use crate::error::{Error, Result, bad};
use crate::format::input::Stream;
use crate::format::{self, Format, Purpose, as_rel, config, demands, feed, output};
use crate::model::{Document, Protocol};
use crate::report::{self, Report};
use crate::text::count;
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Convert {
    #[command(flatten)]
    pub input: Scripted,
    #[command(flatten)]
    pub destination: Destination,
    /// Add the seeded scenario, if there is no other
    #[arg(long)]
    pub default_scenario: bool,
    /// Add these demands
    #[arg(long, value_name = "FILE")]
    pub demands: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Generate {
    /// ring, grid, waxman, barabasi-albert, isp, as-graph, demands or feeds
    pub kind: String,
    /// The network that demands or feeds are for
    pub topology: Option<PathBuf>,
    /// The border routers that feeds go to
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    #[command(flatten)]
    pub columns: ColumnFlags,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Export {
    #[command(flatten)]
    pub network: Topology,
    /// frr, ios, junos or containerlab
    #[arg(long, value_name = "TARGET")]
    pub to: String,
    /// The folder for a file per router [default: all to standard output]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

fn wrote(path: &std::path::Path, what: &str) -> Report {
    let mut report = Report::default();
    if path.as_os_str() != "-" {
        report.text(format!("wrote {}: {what}", path.display()));
        report.set(json!({ "output": path.to_string_lossy() }));
    }
    report
}

impl Context<'_> {
    pub(super) fn info(&mut self, args: &Topology) -> Result<Report> {
        let (path, mut warnings) = (&args.path, Vec::new());
        if let Some(stream) = path.is_file().then(|| Stream::open(path)).transpose()?.filter(feed::is_feed) {
            let counts = feed::count_records(stream, &mut warnings).map_err(|error| error.in_file(path.display()))?;
            let mut report = report::topology::feed_counts(counts);
            report.set(json!({ "warnings": warnings }));
            return Ok(Report { warnings, ..report });
        }
        // An Internet's worth of ASes is not worth a router each.
        if path.metadata().is_ok_and(|file| file.len() > 500_000) && format::purpose(path) == Purpose::AsGraph {
            let graph = format::load_as_graph(path, &mut warnings)?;
            let mut report = report::internet::graph(&graph);
            report.set(json!({ "name": format::input::Provenance::of(path).stem, "routers": graph.len(), "external": 0, "links": graph.links().count(), "border": [], "warnings": warnings }));
            return Ok(Report { warnings, ..report });
        }
        Ok(report::topology::info(&self.load(args, None)?))
    }

    pub(super) fn convert(&mut self, args: &Convert) -> Result<Report> {
        let mut document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let mut report = wrote(
            args.destination.output.as_deref().unwrap_or("-".as_ref()),
            &report::topology::size(&document.network),
        );
        if args.default_scenario {
            document.scenario = Some(catalog::scenario_of(
                &document,
                &self.values(catalog::protocol_values(Protocol::Bgp, None), &[])?,
            )?);
        }
        if let Some(path) = &args.demands {
            self.inputs.push(path.clone());
            document.demands = format::load_demands(path, &document, &mut report.warnings)?;
        }
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }

    pub(super) fn generate(&mut self, args: &Generate) -> Result<Report> {
        let generator = catalog::generator(&args.kind)?;
        let (kind, path) = (generator.name, args.destination.output.as_deref().unwrap_or("-".as_ref()));
        if args.topology.is_some() && !generator.needs_network() {
            return Err(bad!("`{kind}` takes no topology").hint("set its size with --param"));
        }
        let base = args
            .topology
            .clone()
            .map(|topology| {
                self.load(
                    &Topology { path: topology, border: args.border.clone(), columns: args.columns.clone() },
                    None,
                )
            })
            .transpose()?;
        let generated = generator.run(
            base.as_ref().map(|base| &base.network),
            &self.values(Algorithm::Generator(generator).defaults(), &[])?,
            &self.control,
        )?;
        let format =
            self.check_output(path).map(|()| self.format(&args.destination).ok().flatten().map(|found| found.1))?;
        let mut document = base.unwrap_or_else(|| Document::new(crate::model::Network::new(kind)));
        let what = match generated {
            Generated::Network(network) => {
                document.network = network;
                format::choose_borders(&mut document.network, args.border.as_deref().unwrap_or_default())?;
                report::topology::size(&document.network)
            }
            Generated::AsGraph(graph)
                if format.is_none() || path.as_os_str() == "-" && args.destination.to.is_none() =>
            {
                return self.write(path, &as_rel::write(&graph)).map(|()| wrote(path, &count(graph.len(), "AS")));
            }
            Generated::AsGraph(graph) => {
                document.network = graph.to_network(kind);
                count(graph.len(), "AS")
            }
            Generated::Demands(made) if matches!(format, None | Some(Format::Csv)) => {
                return self
                    .write(path, &demands::write(&document.network, &made))
                    .map(|()| wrote(path, &count(made.len(), "demand")));
            }
            Generated::Demands(made) => {
                document.demands = made;
                format!("the network and {}", count(document.demands.len(), "demand"))
            }
            Generated::Scenario(scenario) => {
                let what = report::topology::scenario_size(&scenario);
                match format {
                    None => output::write_with(path, |out| feed::write_tra(&document.network, &scenario, out)),
                    Some(Format::Toml) => self.write(path, &format::write_scenario_file(&document.network, &scenario)),
                    Some(_) => {
                        document.scenario = Some(Arc::new(scenario));
                        self.save(&document, &args.destination, &mut Report::default())
                    }
                }?;
                return Ok(wrote(path, &what));
            }
        };
        let mut report = wrote(path, &what);
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }

    pub(super) fn export(&mut self, args: &Export) -> Result<Report> {
        let (target, mut warnings) = (args.to.parse().map_err(|error: Error| error.about("--to"))?, Vec::new());
        let files = config::export(&self.load(&args.network, None)?, target, &mut warnings)?;
        let Some(folder) = args.output.as_ref().filter(|folder| folder.as_os_str() != "-") else {
            files.iter().try_for_each(|(_, text)| console::print(&format!("{text}\n")))?;
            return Ok(Report { warnings, ..Report::default() });
        };
        output::create_folder(folder)?;
        files.iter().try_for_each(|(name, _)| self.check_output(&folder.join(name)))?;
        files.iter().try_for_each(|(name, text)| self.write(&folder.join(name), text))?;
        Ok(Report { warnings, ..wrote(folder, &count(files.len(), "file")) })
    }
}
