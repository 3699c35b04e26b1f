//! `te`.

mod demands;
mod planning;

use std::path::PathBuf;

use clap::Args;

use self::demands::choose_matrix;
use super::Context;
use super::flags::{Destination, Topology};
use crate::catalog::Algorithm;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::values;
use crate::graph::Search;
use crate::model::{ArcId, Demand, Document, Lsp, Names, Network, Rate, RouterId};
use crate::report::{self, Report, Table, row};
use crate::te::{self, Assumptions, Deployed, Ledger, Need, Protection, Request, Routing};
use crate::text::count;

#[derive(Debug, Args)]
pub struct Traffic {
    #[command(flatten)]
    pub network: Topology,
    /// A TOTEM matrix, REPETITA, SNDlib or CSV; several, or a folder, make a series [default: the topology's own, else a
    /// gravity model]
    #[arg(long, value_name = "FILE")]
    pub demands: Vec<PathBuf>,
    /// One new demand, in place of the others; repeatable. Routers in between choose its path. A single one has its
    /// equally good paths listed
    #[arg(long, value_name = "A,B,RATE", conflicts_with = "demands")]
    pub demand: Vec<String>,
    /// Of a series: one matrix, by name or number; peak, with each demand at its highest; or each, which routes the peak and
    /// tries failures in every matrix [default: peak]
    #[arg(long, value_name = "NAME|peak|each")]
    pub matrix: Option<String>,
    /// See `routelab algorithms`; several are compared. With none, the saved LSPs are shown
    #[arg(short, long, value_name = "NAME,...", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Rank the routing's failures: of links, routers, shared-risk groups or pairs of links. all is the first three
    #[arg(long, value_name = "KIND,...")]
    pub failures: Option<String>,
    /// Show what moves and what is lost when this fails; repeat it for several at once
    #[arg(long, value_name = "A,B|ROUTER|GROUP")]
    pub fail: Vec<String>,
    /// Find the fewest upgrades that keep each link within this under --failures [default: all]. -o saves them
    #[arg(long, value_name = "PERCENT")]
    pub plan: Option<String>,
    /// Upgrades come in units of this [default: each link's own capacity]
    #[arg(long, value_name = "RATE", requires = "plan")]
    pub step: Option<String>,
    /// Show each link's LFA and TI-LFA coverage, and with --link its repair paths
    #[arg(long)]
    pub protection: bool,
    /// First give each saved LSP a standby path that shares none of these with it
    #[arg(long, value_name = "links|routers")]
    pub backups: Option<String>,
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

fn edit_lsps(
    Document { network, demands, .. }: &mut Document,
    args: &Traffic,
    warnings: &mut Vec<String>,
) -> Result<()> {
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
        network.add_lsps([Lsp::new(bandwidth, path)]);
    }
    if let Some(disjoint) = &args.backups {
        let disjoint = disjoint.parse().map_err(|error: crate::Error| error.about("--backups"))?;
        if network.lsps.is_empty() {
            return Err(bad!("there is no saved LSP to give a backup").hint("for new ones: -a cspf -p backup=links"));
        }
        te::add_backups(network, demands, disjoint);
        warnings.extend(te::note_on_lsps_without_backup(network));
    }
    Ok(())
}

fn equal_paths(network: &Network, demands: &[Demand], values: &Values) -> Result<Report> {
    let (traffic, mut report) = (te::Traffic::new(network, demands), Report::default());
    let [only] = &traffic.demands[..] else { return Ok(report) };
    let paths = Request::new(network, values)?.offered(
        traffic.ledger(),
        &mut Search::default(),
        &Need::of(only),
        !values.has("via"),
    );
    let paths = paths.unwrap_or_default();
    let rows = paths.iter().map(|path| row![Rate(traffic.ledger().narrowest(path)), network.path_name(path)]);
    report.table("Equally good paths", Table::new(&["room", "path"], rows));
    let names = |path: &Vec<ArcId>| network.names(&network.routers_on(path)).map(str::to_owned).collect::<Vec<_>>();
    report.set(serde_json::json!({ "equal_paths": paths.iter().map(names).collect::<Vec<_>>() }));
    Ok(report)
}

fn crossing(network: &Network, demands: &[Demand], routing: &Routing, arcs: &[ArcId]) -> Report {
    let crosses = |path: &[ArcId]| path.iter().any(|own| arcs.iter().any(|arc| arc.link() == own.link()));
    let saved = network.lsps.iter().filter(|lsp| crosses(&lsp.path));
    let table = report::traffic::lsps(network, demands, saved, routing.flows.iter().filter(|flow| crosses(&flow.path)));
    let mut report = Report::default();
    report.heading(format!("{} crossing {}", count(table.rows.len(), "LSP"), network.link_name(arcs[0].link())));
    report.table("", table);
    report
}

impl Context<'_> {
    pub(super) fn traffic(&mut self, args: &Traffic) -> Result<Report> {
        let algorithms =
            args.algorithm.iter().map(|name| crate::catalog::engineer(name)).collect::<Result<Vec<_>>>()?;
        let settings =
            self.values_for_each(algorithms.iter().map(|&engineer| Algorithm::Traffic(engineer).defaults()).collect())?;
        let (mut document, mut warnings) = (self.load(&args.network, None)?, Vec::new());
        let first = self.take_demands(&mut document, args, &mut warnings)?;
        if algorithms.len() > 1
            && (self.format(&args.destination)?.is_some() || !args.fail.is_empty() || args.plan.is_some())
        {
            return Err(bad!(
                "-o, --fail and --plan are for the result of one algorithm, and there are {}",
                algorithms.len()
            ));
        }
        self.format(&args.destination)?;
        edit_lsps(&mut document, args, &mut warnings)?;
        let mut demands = document.demands[first..].to_vec();
        let matrices = choose_matrix(&mut demands, args.matrix.as_deref(), &mut warnings)?;
        let (network, asked) = (&document.network, args.questions(&document.network, matrices)?);
        let link = args
            .link
            .as_deref()
            .map(|link| Names::of(network).pair(link).and_then(|[a, b]| network.require_arcs(a, b)));
        let (link, most) = (link.transpose()?.unwrap_or_default(), asked.most);
        self.cancel_on_interrupt()?;
        let mut results: Vec<(&str, Routing)> = Vec::new();
        for (&engineer, values) in algorithms.iter().zip(&settings) {
            results.push((engineer.name(), te::run(engineer, network, &demands, values, &self.control)?));
        }
        if results.len() > 1 {
            let worst = te::worst_of_each(&results, network, &demands, asked.scope, matrices, &self.control)?;
            warnings.extend(te::Traffic::new(network, &demands).notes());
            return Ok(Report { warnings, ..report::traffic::comparison(network, &demands, &results, &worst, most) });
        }
        let routed = if results.is_empty() { &[] } else { &demands[..] };
        let (name, routing) = results.pop().unwrap_or_else(|| {
            let traffic = te::Traffic::new(network, &demands);
            let notes = if args.asks_of_failures() { traffic.notes() } else { Vec::from_iter(traffic.ledger().note()) };
            ("the saved LSPs", Routing { notes, ..traffic.routing() })
        });
        // With no algorithm, a question about failures or protection has the page to itself.
        let mut report = report::traffic::routed(network, name, routed, &routing, most);
        if algorithms.is_empty() && (args.asks_of_failures() || args.protection) {
            report.blocks.clear();
        }
        report.warnings.splice(0..0, warnings);
        if self.common.json {
            report.set(report::traffic::routed_json(network, routed, &routing));
        }
        if let Some(values) = settings.first().filter(|values| values.has("tie") && demands.len() == 1) {
            report.append(equal_paths(network, &demands, values)?);
        }
        if !link.is_empty() && !args.protection {
            report.append(crossing(network, &demands, &routing, &link));
        }
        let mut plan = None;
        if args.asks_of_failures() || args.protection || !Demand::matrices(routed).is_empty() {
            // The time limit was the search's, and its result is yet to be checked.
            if routing.has_something_to_keep() {
                self.control = self.control.without_time_limit();
            }
            let deployed = Deployed::of(name, &routing, network, &demands);
            // A search that was stopped has a result all the same, which its series must not take away.
            match deployed.series(&self.control) {
                Ok(series) if series.is_empty() => {}
                Ok(series) => report.append(report::series::series(&deployed, &series, most.max(24))),
                Err(error) => report.warnings.push(format!("{error}: the matrices were not tried one by one")),
            }
            let saved = routing.has_something_to_keep().then(|| Deployed::as_saved(network, &demands));
            plan = self.put_to_the_test(&deployed, saved.as_ref(), asked, &mut report)?;
            if args.protection {
                let both_ways: Vec<ArcId> = link.iter().flat_map(|&arc| [arc, arc.reversed()]).collect();
                let protection = Protection::new(&deployed.network, &self.control)?;
                report.append(report::protection::protection(&deployed.network, &protection, &both_ways, most));
            }
        }
        if !document.demands.is_empty() {
            Assumptions::of(&document, te::DEFAULT_SEED).fill(&mut document);
        }
        routing.commit(&mut document.network, &mut document.demands[first..]);
        if let Some(plan) = &plan {
            plan.commit(&mut document.network);
        }
        self.save(&document, &args.destination, &mut report).map(|()| report)
    }
}
