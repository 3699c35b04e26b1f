//! `inflation`.

use super::Context;
use crate::error::{Error, Result};
use crate::format::{self, values};
use crate::interdomain::{self, Change};
use crate::model::AsGraph;
use crate::report::{self, Report};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Inflation {
    /// AS relationships, as CAIDA's `a|b|-1` or as `a b 1`; or `sample`
    pub file: PathBuf,
    /// Count each AS's route to itself, as the report does
    #[arg(long)]
    pub self_pairs: bool,
    /// Show one AS instead
    #[arg(long = "as", value_name = "AS")]
    pub asn: Option<String>,
    /// Show the policy path and the shortest path between two ASes instead
    #[arg(long, value_name = "AS,AS")]
    pub pair: Option<String>,
    /// What if this link were gone; repeatable
    #[arg(long, value_name = "AS,AS")]
    pub remove_link: Vec<String>,
    /// What if this AS were gone; repeatable
    #[arg(long, value_name = "AS")]
    pub remove_as: Vec<String>,
    /// What if these two peered; repeatable
    #[arg(long, value_name = "AS,AS")]
    pub add_peering: Vec<String>,
    /// auto, avx512, avx2, portable, or plain for one search per destination
    #[arg(long, default_value = "auto")]
    pub engine: String,
    /// Write the histograms as .csv, or everything as .json
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format to write: csv or json
    #[arg(long, value_name = "FORMAT", requires = "output")]
    pub to: Option<String>,
}

impl Context<'_> {
    pub(super) fn inflation(&mut self, args: &Inflation) -> Result<Report> {
        let (engine, mut report) = (args.engine.parse()?, Report::default());
        let given = Change::KINDS.into_iter().zip([&args.remove_link, &args.remove_as, &args.add_peering]);
        let changes = given.flat_map(|(kind, texts)| texts.iter().map(move |text| Change::parse(kind, text)));
        let changes = changes.collect::<Result<Vec<_>>>()?;
        self.inputs.push(args.file.clone());
        let as_json = |path: &std::path::PathBuf| {
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            self.check_output(path).and_then(|()| {
                crate::text::choose(args.to.as_deref().unwrap_or(&extension), &["csv", "json"])
                    .map_err(|error| error.about("the format to write"))
            })
        };
        let as_json = args.output.as_ref().map(as_json).transpose()? == Some(1);
        let loaded = format::load_as_graph(&args.file, &mut report.warnings)?;
        let what_if = (!changes.is_empty()).then(|| interdomain::apply(&loaded, &changes)).transpose()?;
        let graph = what_if.as_ref().unwrap_or(&loaded);
        if let Some(asn) = &args.asn {
            report.append(report::internet::profile(graph, graph.find(values::asn(asn)?)?));
        }
        if let Some((from, to)) = args.pair.as_deref().map(values::asn_pair).transpose()? {
            report.append(report::internet::pair(graph, graph.find(from)?, graph.find(to)?));
        }
        if !report.blocks.is_empty() && args.output.is_none() {
            return Ok(report);
        }
        let analyse = |graph: &AsGraph| {
            let mut inflation = interdomain::analyse(graph, engine, &self.control)?;
            if args.self_pairs {
                inflation.include_self_pairs(graph.len());
            }
            Ok::<_, Error>(inflation)
        };
        let inflation = analyse(graph)?;
        report.append(report::internet::summary(graph, &inflation));
        if what_if.is_some() {
            report.append(report::internet::difference(&changes, &analyse(&loaded)?, &inflation));
        } else {
            report.append(report::internet::charts(&inflation));
            report.table("The most inflated pairs", report::internet::worst_pairs(graph, &inflation));
        }
        if let Some(path) = &args.output {
            self.write(
                path,
                &if as_json {
                    format!("{:#}\n", serde_json::Value::from(report.json.clone()))
                } else {
                    report::internet::histograms(&inflation).csv()
                },
            )?;
            if path.as_os_str() == "-" {
                (report.blocks, report.json) = Default::default();
            }
        }
        Ok(report)
    }
}
