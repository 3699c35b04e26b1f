//! `te`.

use super::Context;
use super::flags::{Destination, Topology};
use crate::catalog::Algorithm;
use crate::error::{Result, bad};
use crate::format::{self, values};
use crate::graph::Search;
use crate::model::{Demand, Document, Names, Network, Rate, RouterId};
use crate::report::{self, Report, Table, row};
use crate::te::{self, Ledger, Request, Routing};
use crate::text::count;
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Traffic {
    #[command(flatten)]
    pub network: Topology,
    /// A TOTEM matrix, REPETITA, SNDlib or CSV [default: the topology's own, else a gravity model]
    #[arg(long, value_name = "FILE")]
    pub demands: Option<PathBuf>,
    /// One demand, in place of a file; repeatable. With cspf, a single one lists its equally good paths
    #[arg(long, value_name = "A,B,RATE", conflicts_with = "demands")]
    pub demand: Vec<String>,
    /// See `routelab algorithms`; several are compared. With none, the saved LSPs are shown
    #[arg(short, long, value_name = "NAME,...", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Rank the single failures of: links, routers or all
    #[arg(long, value_name = "WHICH")]
    pub failures: Option<String>,
    /// First set up an LSP on this path; repeatable
    #[arg(long, value_name = "A,B,...,RATE")]
    pub explicit: Vec<String>,
    /// First tear down this LSP, or all; repeatable
    #[arg(long, value_name = "NAME|all")]
    pub tear_down: Vec<String>,
    /// List the LSPs that cross this link
    #[arg(long, value_name = "A,B")]
    pub link: Option<String>,
    /// Show whole tables
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub destination: Destination,
}

/// Reads `A,B,...,RATE`.
fn routers_and_rate(network: &Network, text: &str) -> Result<(Vec<RouterId>, f64)> {
    let (routers, rate) = text.rsplit_once(',').ok_or_else(|| bad!("expected routers and then a rate, as A,B,100M"))?;
    Ok((Names::of(network).list(routers)?, values::rate(rate)?))
}

fn edit_lsps(network: &mut Network, args: &Traffic) -> Result<()> {
    for name in &args.tear_down {
        if name != "all" && network.lsps.iter().all(|lsp| lsp.name != *name) {
            return Err(
                bad!("there is no LSP `{name}`").suggest(name, network.lsps.iter().map(|lsp| lsp.name.as_str()))
            );
        }
        network.lsps.retain(|lsp| name != "all" && lsp.name != *name);
    }
    for text in &args.explicit {
        let (routers, bandwidth) = routers_and_rate(network, text).map_err(|error| error.about(text))?;
        let path = Ledger::new(network).explicit(&routers, bandwidth)?;
        network.add_lsps([(bandwidth, path)]);
    }
    Ok(())
}

impl Context<'_> {
    fn demands(&mut self, document: &Document, args: &Traffic, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
        let typed = |text: &String| match routers_and_rate(&document.network, text)
            .map_err(|error| error.about(format!("demand {text}")))?
        {
            (ends, rate) if ends.len() == 2 => Ok(Demand::new(ends[0], ends[1], rate)),
            _ => Err(bad!("demand {text}: expected two routers and a rate")),
        };
        self.inputs.extend(args.demands.clone());
        match &args.demands {
            Some(path) => format::load_demands(path, document, warnings),
            None if !args.demand.is_empty() => args.demand.iter().map(typed).collect(),
            None if args.algorithm.is_empty() && args.failures.is_none() => Ok(document.demands.clone()),
            None => {
                warnings.extend(document.demands.is_empty().then(|| te::DEFAULT_DEMANDS.to_owned()));
                Ok(te::demands_of(document, self.common.seed.unwrap_or(1)).into_owned())
            }
        }
    }

    pub(super) fn traffic(&mut self, args: &Traffic) -> Result<Report> {
        let algorithms =
            args.algorithm.iter().map(|name| crate::catalog::engineer(name)).collect::<Result<Vec<_>>>()?;
        let settings =
            self.values_for_each(algorithms.iter().map(|&engineer| Algorithm::Traffic(engineer).defaults()).collect())?;
        let (mut document, mut warnings) = (self.load(&args.network, None)?, Vec::new());
        let demands = self.demands(&document, args, &mut warnings)?;
        if self.format(&args.destination)?.is_some() && algorithms.len() > 1 {
            return Err(bad!("-o saves the result of one algorithm, and there are {}", algorithms.len()));
        }
        edit_lsps(&mut document.network, args)?;
        self.cancel_on_interrupt()?;
        let (network, most) = (&document.network, if args.all { usize::MAX } else { 10 });
        let mut results: Vec<(&str, Routing)> = Vec::new();
        for (&engineer, values) in algorithms.iter().zip(&settings) {
            results.push((engineer.name(), te::run(engineer, network, &demands, values, &self.control)?));
        }
        if results.len() > 1 {
            warnings.extend(Ledger::new(network).note());
            return Ok(Report { warnings, ..report::traffic::comparison(network, &demands, &results, most) });
        }
        let ledger = Ledger::new(network);
        let routed = if results.is_empty() { &[] } else { &demands[..] };
        let (name, routing) = results.pop().unwrap_or_else(|| {
            ("the saved LSPs", Routing { notes: ledger.note().into_iter().collect(), ..ledger.routing() })
        });
        let mut report = report::traffic::routed(network, name, routed, &routing, most);
        report.warnings.splice(0..0, warnings);
        if self.common.json {
            report.set(report::traffic::routed_json(network, routed, &routing));
        }
        if let ("cspf", [only]) = (name, &demands[..]) {
            let paths = Request::new(network, &settings[0])?
                .paths(&ledger, &mut Search::default(), [only.from, only.to], only.rate, 50)
                .unwrap_or_default();
            report.table(
                "Equally good paths",
                Table::new(
                    &["room", "path"],
                    paths.iter().map(|path| row![Rate(ledger.narrowest(path)), network.path_name(path)]),
                ),
            );
            report.set(serde_json::json!({ "equal_paths": paths.iter().map(|path| network.names(&network.routers_on(path)).map(str::to_owned).collect::<Vec<_>>()).collect::<Vec<_>>() }));
        }
        if let Some(link) = &args.link {
            let [a, b] = Names::of(network).pair(link)?;
            let links: Vec<_> = network.require_arcs(a, b)?.into_iter().map(crate::model::ArcId::link).collect();
            let crosses = |path: &[crate::model::ArcId]| path.iter().any(|arc| links.contains(&arc.link()));
            let table = report::traffic::lsps(
                network,
                network.lsps.iter().filter(|lsp| crosses(&lsp.path)),
                routing.flows.iter().filter(|flow| crosses(&flow.path)),
            );
            report.heading(format!("{} crossing {}", count(table.rows.len(), "LSP"), network.link_name(links[0])));
            report.table("", table);
        }
        if let Some(failures) = &args.failures {
            report.warnings.extend(te::saved_lsps_note(network).filter(|_| algorithms.is_empty()));
            let mut tuned = network.clone();
            Routing { metrics: routing.metrics.clone(), ..Routing::default() }.commit(&mut tuned);
            report.append(report::traffic::failures(
                network,
                &te::worst_failures(&Ledger::new(&tuned), &demands, failures.parse()?, &self.control)?,
                most,
            ));
        }
        routing.commit(&mut document.network);
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }
}
