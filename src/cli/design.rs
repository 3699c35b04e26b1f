//! `place` and `verify`.

use super::Context;
use super::flags::{Destination, Topology};
use crate::catalog::{self, VERIFY};
use crate::control::Values;
use crate::error::Result;
use crate::report::{self, Report};
use crate::verify;
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Place {
    #[command(flatten)]
    pub network: Topology,
    /// A scenario, whose fed routers count as exits [default: the topology's own]
    pub scenario: Option<PathBuf>,
    /// See `routelab algorithms`
    #[arg(short, long, value_name = "NAME")]
    pub algorithm: String,
    /// Verify the design too
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Verify {
    #[command(flatten)]
    pub network: Topology,
    /// A scenario, whose fed routers count as exits [default: the topology's own]
    pub scenario: Option<PathBuf>,
    /// Also under each single failure: none, links, routers or all
    #[arg(long, value_name = "WHICH")]
    pub failures: Option<String>,
    /// Save the first fault as a scenario that `simulate` plays
    #[arg(long, value_name = "FILE")]
    pub counterexample: Option<PathBuf>,
}

impl Context<'_> {
    pub(super) fn place(&mut self, args: &Place) -> Result<Report> {
        let placer = catalog::placer(&args.algorithm)?;
        let values = self.values(Values::defaults(&placer.parameters()), &[])?;
        let mut document = self.load(&args.network, args.scenario.as_ref())?;
        self.format(&args.destination)?;
        self.cancel_on_interrupt()?;
        let design = catalog::place(placer, &document.network, &values, &self.control)?;
        let mut report = report::design::placed(&document.network, placer.name(), &design);
        document.network.set_design(design.sessions);
        if args.verify {
            let verification = catalog::verify_placed(&document, &values, &self.control)?;
            report.append(report::design::verified(&document.network, &verification));
        }
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }

    pub(super) fn verify(&mut self, args: &Verify) -> Result<Report> {
        let options =
            catalog::verify_options(&self.values(Values::defaults(VERIFY), &[("failures", args.failures.as_ref())])?)?;
        let (document, destination) = (
            self.load(&args.network, args.scenario.as_ref())?,
            Destination { output: args.counterexample.clone(), to: None },
        );
        self.format(&destination)?;
        let mut verification = verify::verify(&document.network, options, &self.control)?;
        verification.notes.extend(verify::beyond_the_verdict(&document));
        let mut report = report::design::verified(&document.network, &verification);
        if let Some(finding) = verification.findings.first() {
            self.save(&finding.as_document(&document.network), &destination, &mut report)?;
        }
        Ok(report)
    }
}
