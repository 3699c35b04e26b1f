//! The command line. It computes nothing: it loads, calls an engine, and prints a report.

mod args;
mod console;
mod design;
mod experiments;
mod files;
mod internet;
mod live;
mod simulate;
mod traffic;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

pub use args::{Cli, Command, Explorer};
use clap::CommandFactory;
pub use console::{fail, print, show};

use self::args::{Common, Destination, Topology};
use crate::control::{Control, Values};
use crate::error::{Error, Result, bad};
use crate::format::{self, Format, output};
use crate::model::Document;
use crate::report::{self, Report};

/// What every command has to hand.
struct Context<'a> {
    common: &'a Common,
    control: Control,
    /// The files that were read, which are never overwritten without `--force`.
    inputs: Vec<PathBuf>,
}

impl Context<'_> {
    fn load(&mut self, topology: &Topology, scenario: Option<&PathBuf>) -> Result<Document> {
        self.inputs.extend(
            [&topology.topology]
                .into_iter()
                .chain(scenario)
                .cloned()
                .chain(topology.border.as_deref().and_then(|list| list.strip_prefix('@')).map(PathBuf::from)),
        );
        let mut document = format::load(&topology.topology)?;
        console::warn(&document.warnings);
        format::choose_borders(&mut document.network, topology.border.as_deref().unwrap_or_default())?;
        if let Some(path) = scenario {
            let mut warnings = Vec::new();
            document.scenario = Some(Arc::new(format::load_scenario(path, &document.network, &mut warnings)?));
            console::warn(&warnings);
        }
        Ok(document)
    }

    /// `defaults`, then the command's own flags, then `--seed` and each `--param`.
    fn values(&self, mut defaults: Values, flags: &[(&str, Option<&String>)]) -> Result<Values> {
        let seed = self.common.seed.filter(|_| defaults.has("seed")).map(|seed| seed.to_string());
        let flags = flags
            .iter()
            .copied()
            .chain([("seed", seed.as_ref())])
            .filter_map(|(name, value)| Some((name, value?.as_str())));
        defaults.set_all(
            flags
                .chain(self.common.parameters.iter().map(|(name, value)| (name.as_str(), value.as_str())))
                .collect::<Vec<_>>(),
        )?;
        Ok(defaults)
    }

    /// Like [`Self::values`] for several algorithms at once: each takes the parameters that it has.
    fn values_for_each(&self, defaults: Vec<Values>) -> Result<Vec<Values>> {
        if let Some((name, _)) =
            self.common.parameters.iter().find(|(name, _)| defaults.iter().all(|values| !values.has(name)))
        {
            return Err(bad!("none of these algorithms has a parameter `{name}`"));
        }
        let apply = |values: Values| {
            let parameters = self.common.parameters.iter().filter(|(name, _)| values.has(name)).cloned().collect();
            Context {
                common: &Common { parameters, ..self.common.clone() },
                control: Control::default(),
                inputs: Vec::new(),
            }
            .values(values, &[])
        };
        defaults.into_iter().map(apply).collect()
    }

    /// Checks a destination before the work begins, so that a slip costs no time.
    fn check_output(&self, path: &std::path::Path) -> Result<()> {
        if !self.common.force && self.inputs.iter().any(|input| output::is_same_file(input, path)) {
            return Err(bad!("this is an input, so it is not overwritten")
                .hint("add --force to overwrite it")
                .in_file(path.display()));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir());
        folder.map_or(Ok(()), |folder| Err(bad!("there is no folder {}", folder.display()).in_file(path.display())))
    }

    fn write(&self, path: &std::path::Path, text: &str) -> Result<()> {
        if path == std::path::Path::new("-") {
            return print(text);
        }
        self.check_output(path).and_then(|()| output::write(path, text))
    }

    fn format(&self, destination: &Destination) -> Result<Option<(PathBuf, Format)>> {
        let Some(path) = &destination.output else { return Ok(None) };
        self.check_output(path)?;
        let default = || if path.as_os_str() == "-" { Ok(Format::Toml) } else { Format::of(path) };
        Ok(Some((path.clone(), destination.to.as_deref().map_or_else(default, Format::named)?)))
    }

    /// If the document goes to standard output, the report does not.
    fn save(&self, document: &Document, destination: &Destination, report: &mut Report) -> Result<()> {
        let Some((path, format)) = self.format(destination)? else { return Ok(()) };
        let (text, warnings) = format::render(document, format)?;
        report.warnings.extend(warnings);
        if path.as_os_str() == "-" {
            (report.blocks, report.json) = Default::default();
        }
        self.write(&path, &text)
    }

    /// Makes Ctrl-C a cancel, for work that has something to save or to clean up. A second one ends the program.
    fn cancel_on_interrupt(&self) -> Result<()> {
        for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, self.control.cancel_flag())
                .map_err(Error::system)?;
            signal_hook::flag::register(signal, self.control.cancel_flag()).map_err(Error::system)?;
        }
        Ok(())
    }

    fn dispatch(&mut self, command: &Command) -> Result<Report> {
        let printed = |text: &[u8]| print(&String::from_utf8_lossy(text)).map(|()| Report::default());
        let mut text = Vec::new();
        match command {
            Command::List { filter } => Ok(report::catalog::list(filter.as_deref().unwrap_or_default())),
            Command::Algorithms { markdown: true, .. } => printed(report::catalog::markdown().as_bytes()),
            Command::Algorithms { name, .. } => {
                let only = name.as_deref().map(|name| {
                    crate::catalog::Algorithm::find(name, &["placement", "traffic", "protocol", "generator"])
                });
                Ok(report::catalog::algorithms(only.transpose()?))
            }
            Command::Info(topology) => self.info(topology),
            Command::Convert(args) => self.convert(args),
            Command::Generate(args) => self.generate(args),
            Command::Export(args) => self.export(args),
            Command::Place(args) => self.place(args),
            Command::Verify(args) => self.verify(args),
            Command::Compare(args) => self.compare(args),
            Command::Simulate(args) => self.simulate(args),
            Command::Multipath(args) => self.multipath(args),
            Command::Cbgp { script } => self.cbgp(script),
            Command::Igp(args) => self.igp(args),
            Command::Te(args) => self.traffic(args),
            Command::Inflation(args) => self.inflation(args),
            Command::Sweep(args) => self.sweep(args),
            Command::Discover(args) => self.discover(args),
            Command::Lab(args) => self.lab(args),
            Command::Completions { shell } => {
                clap_complete::generate(*shell, &mut Cli::command(), "routelab", &mut text);
                printed(&text)
            }
            Command::Man => {
                let mut root = Cli::command();
                root.build();
                clap_mangen::Man::new(root.clone()).render(&mut text).map_err(Error::system)?;
                for page in root.get_subcommands().filter(|command| command.get_name() != "help") {
                    let mut options = Vec::new();
                    let man = clap_mangen::Man::new(page.clone().mut_args(|arg| {
                        let global = arg.is_global_set();
                        arg.hide(global)
                    }));
                    man.render_synopsis_section(&mut options)
                        .and_then(|()| man.render_options_section(&mut options))
                        .map_err(Error::system)?;
                    let section = String::from_utf8_lossy(&options)
                        .replace(".SH SYNOPSIS", &format!(".SH \"ROUTELAB {}\"", page.get_name().to_uppercase()))
                        .replace(".SH OPTIONS", ".PP");
                    text.extend(section.bytes());
                }
                printed(&text)
            }
            Command::Keys { .. } | Command::Screenshot(_) => Err(bad!("this command belongs to the explorer")),
        }
    }
}

pub fn run(command: &Command, common: &Common) -> ExitCode {
    let mut context = Context { common, control: Control::default(), inputs: Vec::new() };
    // In a sweep or a comparison the limit is each run's.
    if let Some(seconds) = common.time_limit.filter(|_| !matches!(command, Command::Sweep(_) | Command::Compare(_))) {
        context.control = context.control.with_time_limit(Duration::from_secs_f64(seconds));
    }
    let control = context.control.clone();
    match console::with_progress(&control, || context.dispatch(command))
        .and_then(|report| console::show(&report, common.json).map(|()| report.bad_news))
    {
        Ok(bad_news) => ExitCode::from(u8::from(bad_news)),
        Err(error) => fail(&error),
    }
}
