//! `check`.

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::flags::Topology;
use crate::catalog;
use crate::error::Result;
use crate::report::{self, Report};

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    pub network: Topology,
    /// List every remark, however many there are
    #[arg(long)]
    pub all: bool,
    /// Leave out the verifier
    #[arg(long)]
    pub no_verify: bool,
    /// Write the remarks as CSV
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Context<'_> {
    pub(super) fn check(&mut self, args: &Check) -> Result<Report> {
        let document = self.load_quietly(&args.network)?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let remarks = catalog::remarks(&document, &self.control)?;
        args.output.iter().try_for_each(|path| self.write(path, &report::audit::remarks_table(&remarks).csv()))?;
        let mut report = report::audit::check(&document, &remarks, args.all);
        report.warnings.extend(document.warnings.iter().filter(|_| document.sources.is_none()).cloned());
        if !args.no_verify && document.network.ibgp().next().is_some() {
            let verification = catalog::verify_placed(
                &document,
                &self.values(crate::control::Values::defaults(catalog::VERIFY), &[])?,
                &self.control,
            )?;
            report.append(report::design::verified(&document.network, &verification));
        }
        Ok(report)
    }
}
