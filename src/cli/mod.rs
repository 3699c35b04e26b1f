//! The command line. It computes nothing: it loads, calls an engine, and prints a report.
//!
//! The doc comments of the commands and their flags are the help.
#![allow(
    clippy::doc_markdown,
    clippy::struct_excessive_bools,
    reason = "these comments are help text, and the booleans are flags"
)]

mod cbgp;
mod check;
mod commands;
mod console;
mod context;
mod design;
mod diff;
mod experiments;
mod files;
mod flags;
mod internet;
mod live;
mod manual;
mod routes;
mod simulate;
mod speak;
mod traffic;

use std::process::ExitCode;
use std::time::Duration;

pub use commands::{Cli, Command, Explorer};
pub use console::{fail, print, show};

use self::commands::Batch;
use self::context::Context;
use self::flags::Common;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::report::{self, Report};

impl Context<'_> {
    fn dispatch(&mut self, command: &Batch) -> Result<Report> {
        let printed = |text: &str| print(text).map(|()| Report::default());
        match command {
            Batch::List { filter } => Ok(report::catalog::list(filter.as_deref().unwrap_or_default())),
            Batch::Algorithms { markdown: true, .. } => printed(&report::catalog::markdown()),
            Batch::Algorithms { name, .. } => {
                let only =
                    name.as_deref().map(|name| crate::catalog::Algorithm::find(name, crate::catalog::Category::ALL));
                Ok(report::catalog::algorithms(only.transpose()?))
            }
            Batch::Info(topology) => self.info(topology),
            Batch::Convert(args) => self.convert(args),
            Batch::Generate(args) => self.generate(args),
            Batch::Export(args) => self.export(args),
            Batch::Place(args) => self.place(args),
            Batch::Verify(args) => self.verify(args),
            Batch::Compare(args) => self.compare(args),
            Batch::Simulate(args) => self.simulate(args),
            Batch::Routes(args) => self.routes(args),
            Batch::Check(args) => self.check(args),
            Batch::Diff(args) => self.diff(args),
            Batch::Lesson { lesson } => {
                lesson.as_deref().map_or_else(|| Ok(report::lesson::course()), |path| self.lesson(path))
            }
            Batch::Multipath(args) => self.multipath(args),
            Batch::Cbgp { script } => self.cbgp(script),
            Batch::Igp(args) => self.igp(args),
            Batch::Te(args) => self.traffic(args),
            Batch::Inflation(args) => self.inflation(args),
            Batch::Sweep(args) => self.sweep(args),
            Batch::Discover(args) => self.discover(args),
            Batch::Lab(args) => self.lab(args),
            Batch::LabPackets { plan } => printed(&live::lab_packets(plan)?),
            Batch::Speak(args) => self.speak(args),
            Batch::Peer(args) => self.peer(args),
            Batch::Completions { shell } => printed(&manual::completions(*shell)),
            Batch::Man => printed(&manual::page().map_err(Error::system)?),
        }
    }
}

pub fn run(command: &Batch, common: &Common) -> ExitCode {
    let mut context = Context { common, control: Control::default(), inputs: Vec::new() };
    // In a sweep or a comparison the limit is each run's.
    if let Some(seconds) = common.time_limit.filter(|_| !matches!(command, Batch::Sweep(_) | Batch::Compare(_))) {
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
