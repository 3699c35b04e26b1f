//! What every command has to hand: its parameters, its inputs and where its results go.

use super::flags::{Common, Destination, Topology};
use crate::control::{Control, Values};
use crate::error::{Error, Result, bad};
use crate::format::{self, Format, output};
use crate::model::Document;
use crate::report::Report;
use std::path::PathBuf;

use super::console::{self, print};

pub struct Context<'a> {
    pub common: &'a Common,
    pub control: Control,
    /// The files that were read, which are never overwritten without `--force`.
    pub inputs: Vec<PathBuf>,
}

impl Context<'_> {
    /// Leaves it to the caller to say what was assumed.
    pub fn load_quietly(&mut self, topology: &Topology) -> Result<Document> {
        let borders = topology.border.as_deref().unwrap_or_default();
        self.inputs.extend([topology.path.clone()].into_iter().chain(borders.strip_prefix('@').map(PathBuf::from)));
        let mut document = format::load_with(&topology.path, &topology.columns.clone().into())?;
        self.inputs.extend(document.sources.iter().flat_map(|sources| &sources.paths).cloned());
        format::choose_borders(&mut document.network, borders)?;
        Ok(document)
    }

    pub fn load(&mut self, topology: &Topology, scenario: Option<&PathBuf>) -> Result<Document> {
        let mut document = self.load_quietly(topology)?;
        console::warn(&document.warnings);
        self.inputs.extend(scenario.cloned());
        if let Some(path) = scenario {
            let mut warnings = Vec::new();
            format::load_scenario(path, &mut document, &mut warnings)?;
            console::warn(&warnings);
        }
        Ok(document)
    }

    /// `defaults`, then the command's own flags, then `--seed` and each `--param`.
    pub fn values(&self, mut defaults: Values, flags: &[(&str, Option<&String>)]) -> Result<Values> {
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
    pub fn values_for_each(&self, defaults: Vec<Values>) -> Result<Vec<Values>> {
        if let [only] = &defaults[..] {
            return Ok(vec![self.values(only.clone(), &[])?]);
        }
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
    pub fn check_output(&self, path: &std::path::Path) -> Result<()> {
        output::refuse_configuration(path)?;
        if !self.common.force && self.inputs.iter().any(|input| output::is_same_file(input, path)) {
            return Err(bad!("this is an input, so it is not overwritten")
                .hint("add --force to overwrite it")
                .in_file(path.display()));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir());
        folder.map_or(Ok(()), |folder| Err(bad!("there is no folder {}", folder.display()).in_file(path.display())))
    }

    pub fn write(&self, path: &std::path::Path, text: &str) -> Result<()> {
        if path == std::path::Path::new("-") {
            return print(text);
        }
        self.check_output(path).and_then(|()| output::write(path, text))
    }

    pub fn format(&self, destination: &Destination) -> Result<Option<(PathBuf, Format)>> {
        let Some(path) = &destination.output else { return Ok(None) };
        self.check_output(path)?;
        let default = || if path.as_os_str() == "-" { Ok(Format::Toml) } else { Format::of(path) };
        Ok(Some((path.clone(), destination.to.as_deref().map_or_else(default, Format::named)?)))
    }

    /// If the document goes to standard output, the report does not.
    pub fn save(&self, document: &Document, destination: &Destination, report: &mut Report) -> Result<()> {
        let Some((path, format)) = self.format(destination)? else { return Ok(()) };
        let (text, warnings) = format::render(document, format)?;
        report.warnings.extend(warnings);
        if path.as_os_str() == "-" {
            (report.blocks, report.json) = Default::default();
        }
        self.write(&path, &text)
    }

    /// Makes Ctrl-C a cancel, for work that has something to save or to clean up. A second one ends the program.
    pub fn cancel_on_interrupt(&self) -> Result<()> {
        for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, self.control.cancel_flag())
                .map_err(Error::system)?;
            signal_hook::flag::register(signal, self.control.cancel_flag()).map_err(Error::system)?;
        }
        Ok(())
    }
}
