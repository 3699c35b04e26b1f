//! `place` and `verify`.

use std::sync::Arc;

use super::Context;
use super::args::{Destination, Place, Verify};
use crate::catalog::{self, VERIFY};
use crate::control::{Control, Values};
use crate::error::Result;
use crate::report::{self, Report};
use crate::verify;

impl Context<'_> {
    pub(super) fn place(&mut self, args: &Place) -> Result<Report> {
        let placer = catalog::placer(&args.algorithm)?;
        let values = self.values(Values::defaults(&placer.parameters()), &[])?;
        let mut document = self.load(&args.network, None)?;
        self.format(&args.destination)?;
        self.cancel_on_interrupt()?;
        let design = catalog::place(placer, &document.network, &values, &self.control)?;
        let mut report = report::design::placed(&document.network, placer.name(), &design);
        document.network.set_design(design.sessions);
        if args.verify {
            let options =
                verify::Options { failures: values.get("failures").unwrap_or_default(), ..verify::Options::default() };
            // A search may have used up the time limit, and its design still deserves a verdict.
            let control = if self.control.should_stop() { Control::default() } else { self.control.clone() };
            report.append(report::design::verified(
                &document.network,
                &verify::verify(&document.network, options, &control)?,
            ));
        }
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }

    pub(super) fn verify(&mut self, args: &Verify) -> Result<Report> {
        let options =
            catalog::verify_options(&self.values(Values::defaults(VERIFY), &[("failures", args.failures.as_ref())])?)?;
        let (mut document, destination) =
            (self.load(&args.network, None)?, Destination { output: args.counterexample.clone(), to: None });
        self.format(&destination)?;
        let verification = verify::verify(&document.network, options, &self.control)?;
        let mut report = report::design::verified(&document.network, &verification);
        if let Some(finding) = verification.findings.first() {
            document.network.routers.iter_mut().for_each(|router| router.networks.clear());
            (document.scenario, document.original) = (Some(Arc::new(finding.scenario(&document.network))), None);
            self.save(&document, &destination, &mut report)?;
        }
        Ok(report)
    }
}
