//! `place` and `verify`.

use super::Context;
use super::console::print;
use super::flags::{Destination, Topology};
use crate::catalog::{self, VERIFY};
use crate::control::Values;
use crate::error::Result;
use crate::model::{Network, Session};
use crate::report::{self, Report, Table};
use crate::text::join;
use crate::verify;
use clap::Args;
use std::path::PathBuf;
use unicode_width::UnicodeWidthStr;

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

/// More sessions than this are printed a part at a time. Those of a large full mesh would take gigabytes at once.
const AT_A_TIME: usize = 50_000;

fn parts(network: &Network) -> impl Iterator<Item = Vec<Session>> {
    let mut sessions = network.ibgp().cloned();
    std::iter::from_fn(move || {
        Some(sessions.by_ref().take(AT_A_TIME).collect::<Vec<_>>()).filter(|part| !part.is_empty())
    })
}

/// Prints the table that comes before the report.
fn print_long_table(network: &Network) -> Result<()> {
    let widest = network.routers().map(|router| network.name_of(router).width()).max().unwrap_or(1);
    let layout = [widest, "client of".len(), widest].map(|width| (width, false));
    print(&(Table::line(&["a", "kind", "b"], &layout) + "\n"))?;
    for part in parts(network) {
        let rows = report::design::sessions(network, &part).rows;
        print(&(join(rows.iter().map(|row| Table::line(row, &layout)), "\n") + "\n"))?;
    }
    print("\n")
}

/// Prints the report's whole object, and leaves it none.
fn print_long_json(network: &Network, report: &mut Report) -> Result<()> {
    for (number, part) in parts(network).enumerate() {
        print(if number == 0 { r#"{"sessions":["# } else { "," })?;
        print(&join(part.iter().map(|session| report::design::session_json(network, session)), ","))?;
    }
    let rest = serde_json::Value::Object(std::mem::take(&mut report.json)).to_string();
    print(&format!("],{}\n", &rest[1..]))
}

impl Context<'_> {
    pub(super) fn place(&mut self, args: &Place) -> Result<Report> {
        let placer = catalog::placer(&args.algorithm)?;
        let values = self.values(Values::defaults(&placer.parameters()), &[])?;
        let mut document = self.load(&args.network, args.scenario.as_ref())?;
        self.format(&args.destination)?;
        self.cancel_on_interrupt()?;
        let design = catalog::place(placer, &document.network, &values, &self.control)?;
        let is_long = design.sessions.len() > AT_A_TIME;
        let describe = if is_long { report::design::figures } else { report::design::placed };
        let mut report = describe(&document.network, placer.name(), &design);
        document.network.set_design(design.sessions);
        if args.verify {
            let verification = catalog::verify_placed(&document, &values, &self.control)?;
            report.append(report::design::verified(&document.network, &verification));
        }
        self.save(&document, &args.destination, &mut report)?;
        if is_long && !report.blocks.is_empty() {
            if self.common.json {
                print_long_json(&document.network, &mut report)?;
            } else {
                print_long_table(&document.network)?;
            }
        }
        Ok(report)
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
