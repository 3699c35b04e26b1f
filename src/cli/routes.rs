//! `routes`.

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::flags::Scripted;
use super::{Context, console};
use crate::catalog;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Names, Protocol, RouterId};
use crate::report::{self, Report};
use crate::routing::{Route, Routing};
use crate::text::grouped;

/// More rows than this would take many gigabytes.
const MOST_ROWS: usize = 20_000_000;
const AT_A_TIME: usize = 32;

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
        let mut report = Report { warnings: [notes, routing.notes()].concat(), ..Report::default() };
        if let Some(path) = &args.output {
            self.write_tables(path, &routing, &shown)?;
        }
        if let Some((router, destination)) = router.zip(destination) {
            report.append(report::routes::why(&routing, document.sources.as_deref(), router, destination));
            report.append(report::routes::covering(&routing, router, destination));
            return Ok(report);
        }
        console::warn(&report.warnings);
        self.print_tables(&routing, &shown).map(|()| Report::default())
    }

    /// Hands each router's table to `take` as `render` has it, in order. Only a few are held at a time.
    fn each_table(
        &self,
        routing: &Routing,
        routers: &[RouterId],
        render: impl Fn(RouterId, &[Route]) -> String + Sync,
        mut take: impl FnMut(&str, bool) -> Result<()>,
    ) -> Result<()> {
        for (number, some) in routers.chunks(AT_A_TIME).enumerate() {
            self.control.check()?;
            let texts: Vec<String> = some.par_iter().map(|&router| render(router, &routing.table(router))).collect();
            texts.iter().enumerate().try_for_each(|(at, text)| take(text, number + at == 0))?;
        }
        Ok(())
    }

    fn print_tables(&self, routing: &Routing, routers: &[RouterId]) -> Result<()> {
        let (network, as_json) = (&routing.network, self.common.json);
        let render = |router, routes: &[Route]| {
            if as_json {
                report::routes::table_json(network, router, routes)
            } else {
                console::text_of(&report::routes::table(network, router, routes))
            }
        };
        let [opening, between, closing] = if as_json { ["{\"routes\":{", ",", "}}\n"] } else { ["", "\n", ""] };
        console::print(opening)?;
        self.each_table(routing, routers, render, |text, is_first| {
            console::print(if is_first { "" } else { between }).and_then(|()| console::print(text))
        })?;
        console::print(closing)
    }

    fn write_tables(&self, path: &Path, routing: &Routing, routers: &[RouterId]) -> Result<()> {
        let (render, mut csv) = (
            |router, routes: &[Route]| report::routes::flat_table(&routing.network, router, routes).csv(),
            String::new(),
        );
        self.each_table(routing, routers, render, |text, is_first| {
            csv.push_str(if is_first { text } else { text.split_once('\n').map_or("", |(_, rows)| rows) });
            Ok(())
        })?;
        self.write(path, &csv)
    }
}
