//! `routes`.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;

use super::Context;
use super::flags::Scripted;
use crate::catalog;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Names, Protocol, RouterId};
use crate::report::{self, Report};
use crate::text::grouped;

/// More rows than this would take many gigabytes.
const MOST_ROWS: usize = 20_000_000;

#[derive(Debug, Args)]
pub struct Routes {
    #[command(flatten)]
    pub input: Scripted,
    /// Show only this router's table
    #[arg(long, value_name = "NAME")]
    pub router: Option<String>,
    /// Explain the router's route to this prefix or address, and trace a packet
    #[arg(long, requires = "router")]
    pub prefix: Option<String>,
    /// Show the tables at the end of this stage of the scenario [default: the last]
    #[arg(long, value_name = "N")]
    pub stage: Option<usize>,
    /// Compare with the routers' own `show ip route`, a file for each in this folder; exit 1 if they differ
    #[arg(long, value_name = "DIR", conflicts_with = "prefix")]
    pub against: Option<PathBuf>,
    /// Write all the rows as CSV
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Context<'_> {
    pub(super) fn routes(&mut self, args: &Routes) -> Result<Report> {
        let document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        let (network, destination) = (&document.network, args.prefix.as_deref().map(values::prefix).transpose()?);
        let router = args.router.as_deref().map(|name| Names::of(network).router(name)).transpose()?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let shown: Vec<RouterId> = router.map_or_else(|| network.routers().collect(), |router| vec![router]);
        // A packet passes other routers.
        let needed: Vec<RouterId> = if destination.is_some() { network.routers().collect() } else { shown.clone() };
        let values = self.values(catalog::protocol_values(Protocol::Bgp, document.scenario.as_deref()), &[])?;
        let (routing, notes) = catalog::routing(&document, &values, args.stage, &needed, &self.control)?;
        if let Some(folder) = &args.against {
            let comparison = crate::audit::compare(&document, &routing, folder, router)?;
            let table = report::audit::differences_table(network, &comparison);
            args.output.iter().try_for_each(|path| self.write(path, &table.csv()))?;
            let mut report = Report { warnings: notes, ..Report::default() };
            report.append(report::audit::against(network, &comparison));
            return Ok(report);
        }
        if shown.len() * routing.prefixes().count() > MOST_ROWS {
            return Err(
                bad!("these tables have more than {} rows", grouped(MOST_ROWS)).hint("choose one with --router")
            );
        }
        let table = |&router: &RouterId| self.control.check().map(|()| (router, routing.table(router)));
        let mut tables = shown.par_iter().map(table).collect::<Result<Vec<_>>>()?;
        args.output
            .iter()
            .try_for_each(|path| self.write(path, &report::routes::flat_table(network, &tables).csv()))?;
        let mut report = Report { warnings: notes, ..Report::default() };
        if let Some((router, destination)) = router.zip(destination) {
            tables[0].1.retain(|route| route.prefix.contains(&destination));
            report.append(report::routes::why(&routing, document.sources.as_deref(), router, destination));
        }
        let mut of_tables = report::routes::tables(&routing, &tables, self.common.json);
        of_tables.blocks.retain(|_| destination.is_none());
        report.append(of_tables);
        Ok(report)
    }
}
