//! The commands, and the flags that several of them share.

use std::path::PathBuf;

use crate::format::Columns;

use super::design::{Place, Verify};
use super::experiments::{Compare, Sweep};
use super::files::{Convert, Export, Generate};
use super::internet::Inflation;
use super::live::{Discover, Lab};
use super::simulate::{Igp, Multipath, Simulate};
use super::traffic::Traffic;
use clap::{Args, Parser, Subcommand};

const EXAMPLES: &str = "Examples:
  routelab                                     open the explorer
  routelab nets/ links.csv                     with your own files in its list
  routelab place Abilene -a optimal -o a.toml  design route reflectors
  routelab verify a.toml --failures links      is that design safe?
  routelab simulate forwarding-loop --ribs     play a built-in scenario
  routelab te Geant2012 -a cspf                route traffic as LSPs
  routelab inflation sample                    policy against shortest paths

Exit status: 0 done; 1 done, and the answer is bad news; 2 bad usage or input.";

/// A routing workbench in the terminal: route reflectors, BGP and IGP simulation, MPLS traffic engineering and path inflation
#[derive(Debug, Parser)]
#[command(name = "routelab", version, after_help = EXAMPLES, max_term_width = 110, subcommand_precedence_over_arg = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub explorer: Explorer,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Clone, Args)]
pub struct Explorer {
    /// Files and folders to add to the explorer's list: topologies, scenarios, AS graphs, sweep results
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The explorer's keys: default, vim, emacs, or a file that overlays one
    #[arg(long, value_name = "NAME|FILE")]
    pub keymap: Option<PathBuf>,
    /// Draw the explorer in ASCII, as it is where the locale is not UTF-8
    #[arg(long)]
    pub ascii: bool,
    /// Leave the mouse to the terminal
    #[arg(long)]
    pub no_mouse: bool,
}

pub fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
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

#[derive(Debug, Subcommand)]
pub enum Command {
    #[command(flatten)]
    Batch(Box<Batch>),
    /// List the explorer's actions and keys
    Keys {
        /// default, vim, emacs, or a file
        #[arg(long, value_name = "NAME|FILE")]
        keymap: Option<PathBuf>,
        /// Print the manual's page
        #[arg(long)]
        markdown: bool,
    },
    /// Draw the explorer without a terminal, as text or SVG
    Screenshot(Screenshot),
}

// The commands that need nothing of the explorer.
#[derive(Debug, Subcommand)]
pub enum Batch {
    /// List the built-in networks and scenarios
    List {
        /// Show only names that contain this
        filter: Option<String>,
    },
    /// Show a network's size and measures, or count a feed's routes
    #[command(after_help = "Example:\n  routelab info Geant2012")]
    Info(Topology),
    /// Write a network in another format
    #[command(
        after_help = "Reads: our TOML, TOTEM XML, GML, GraphML, REPETITA, SNDlib, node-link JSON, DOT, BRITE, Rocketfuel,\n\
        C-BGP scripts, edge lists (source,target,metric,capacity), AS relationships, and FRR's OSPF database as JSON.\n\n\
        Examples:\n  routelab convert Abilene -o abilene.graphml\n  routelab convert Abilene --default-scenario -o abilene.cli"
    )]
    Convert(Convert),
    /// Make a topology, an AS graph, demands or feeds
    #[command(
        after_help = "Examples:\n  routelab generate isp -p pops=8 -o isp.toml\n  routelab generate feeds Abilene -p prefixes=100 -o feeds.tra"
    )]
    Generate(Generate),
    /// List the algorithms, or one's parameters
    Algorithms {
        /// An algorithm to describe
        name: Option<String>,
        /// Print the manual's page
        #[arg(long)]
        markdown: bool,
    },
    /// Design the iBGP sessions
    #[command(
        after_help = "Examples:\n  routelab place Abilene -a bgpsep-d -o design.toml\n  routelab place Geant2012 -a lean -p effort=1 --verify"
    )]
    Place(Place),
    /// Judge whether an iBGP design is safe
    #[command(
        after_help = "Examples:\n  routelab verify Abilene --failures all\n  routelab verify spurious-peer --counterexample fault.toml"
    )]
    Verify(Verify),
    /// Place, simulate and verify with several algorithms, side by side
    #[command(after_help = "Example:\n  routelab compare Abilene -a full-mesh,bgpsep-d,optimal")]
    Compare(Compare),
    /// Run BGP until it converges or is proved never to
    #[command(
        after_help = "Examples:\n  routelab simulate Abilene --router Denver --rib in\n  routelab simulate spurious-peer --router R --prefix 192.0.2.0/24"
    )]
    Simulate(Simulate),
    /// Compare the multipath modes on one network
    #[command(after_help = "Example:\n  routelab multipath multipath-gains -p max-paths=3")]
    Multipath(Multipath),
    /// Run a C-BGP script and print what C-BGP prints
    Cbgp {
        /// The script, or - for standard input
        script: PathBuf,
    },
    /// Run distance vector or link state
    #[command(
        after_help = "Examples:\n  routelab igp count-to-infinity --protocol dv --messages\n  routelab igp three-router-loop --compare"
    )]
    Igp(Igp),
    /// Route traffic demands
    #[command(
        after_help = "Examples:\n  routelab te Abilene -a optimal-flow\n  routelab te Abilene -a fair,fair-multipath\n  routelab te Abilene -a ecmp --failures links"
    )]
    Te(Traffic),
    /// Measure how much longer policy makes the paths between all ASes
    #[command(
        after_help = "Examples:\n  routelab inflation sample\n  routelab inflation sample --pair 1500,1900\n  routelab inflation sample --remove-as 1"
    )]
    Inflation(Inflation),
    /// Run a grid of experiments, here or on Slurm
    #[command(
        after_help = "Examples:\n  routelab sweep quick-sweep -o results\n  routelab sweep thesis-sweep -o results --dry-run"
    )]
    Sweep(Sweep),
    /// Read a live OSPF network over SNMP
    #[command(
        after_help = "Secrets come from ROUTELAB_SNMP_COMMUNITY, ROUTELAB_SNMP_AUTH_PASSWORD and ROUTELAB_SNMP_PRIV_PASSWORD,\nor from --ask."
    )]
    Discover(Discover),
    /// Write configuration for real routers
    #[command(after_help = "Example:\n  routelab export Abilene --to frr -o configs")]
    Export(Export),
    /// Run the network on FRR in private namespaces, and compare it with the simulator
    Lab(Lab),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Debug, Args)]
pub struct Screenshot {
    #[command(flatten)]
    pub explorer: Explorer,
    /// Keys to press first, with spaces between; each job is waited for
    #[arg(long, default_value = "")]
    pub keys: String,
    /// Columns and rows
    #[arg(long, value_name = "COLUMNSxROWS", default_value = "120x36")]
    pub size: String,
    /// Write here: SVG if the name ends in .svg, else text
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
