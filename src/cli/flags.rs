//! The flags that several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::format::Columns;

pub fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds)).ok_or("expected a number of seconds")
}

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Set a parameter; `routelab algorithms NAME` lists them
    #[arg(short = 'p', long = "param", global = true, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub parameters: Vec<(String, String)>,
    /// The same seed gives the same result
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Stop after this long; a search then gives the best that it has
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<f64>,
    /// Allow an output to overwrite an input
    #[arg(long, global = true)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct Topology {
    /// A file in any supported format, a built-in name, or - for standard input
    #[arg(value_name = "TOPOLOGY")]
    pub path: PathBuf,
    /// The border routers [default: those that the file marks, else all]
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    #[command(flatten)]
    pub columns: ColumnFlags,
}

#[derive(Debug, Clone, Default, Args)]
#[expect(clippy::struct_field_names, reason = "they are the names of the flags")]
pub struct ColumnFlags {
    /// The column, by name or number, or the edge attribute that holds the metric
    #[arg(long, value_name = "NAME", alias = "metric-attribute")]
    metric_column: Option<String>,
    /// Likewise the capacity; a unit may follow, as in 'bw (kbps)'
    #[arg(long, value_name = "NAME", alias = "capacity-attribute")]
    capacity_column: Option<String>,
    /// Likewise the delay
    #[arg(long, value_name = "NAME", alias = "delay-attribute")]
    delay_column: Option<String>,
}

impl From<ColumnFlags> for Columns {
    fn from(flags: ColumnFlags) -> Self {
        Self { metric: flags.metric_column, capacity: flags.capacity_column, delay: flags.delay_column }
    }
}

#[derive(Debug, Args)]
pub struct Destination {
    /// Write the result here, in the format of its extension; - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format to write: toml, totem, graphml, gml, json, csv, dot, svg or cbgp
    #[arg(long, value_name = "FORMAT", requires = "output")]
    pub to: Option<String>,
}

#[derive(Debug, Args)]
pub struct Scripted {
    #[command(flatten)]
    pub network: Topology,
    /// Our TOML, TRA, MRT or `bgpdump -m` text [default: the topology's own, else a seeded one]
    pub scenario: Option<PathBuf>,
}
