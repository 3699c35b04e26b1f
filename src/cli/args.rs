//! The commands and their flags. Their doc comments are the help.
#![allow(
    clippy::doc_markdown,
    clippy::struct_excessive_bools,
    reason = "these comments are help text, and the booleans are flags"
)]

use std::path::PathBuf;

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

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds)).ok_or("expected a number of seconds")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parsed = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parsed
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("expected I/N, with I from 1 to N (0 is the same as N)")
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
    pub topology: PathBuf,
    /// The border routers [default: those that the file marks, else all]
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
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
        after_help = "Reads: our TOML, TOTEM XML, GML, GraphML, REPETITA, SNDlib, node-link JSON, BRITE, C-BGP scripts,\n\
        edge lists (source,target,metric,capacity), AS relationships, and FRR's OSPF database as JSON.\n\n\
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
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Convert {
    #[command(flatten)]
    pub input: Scripted,
    #[command(flatten)]
    pub destination: Destination,
    /// Add the seeded scenario, if there is no other
    #[arg(long)]
    pub default_scenario: bool,
    /// Add these demands
    #[arg(long, value_name = "FILE")]
    pub demands: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Generate {
    /// ring, grid, waxman, barabasi-albert, isp, as-graph, demands or feeds
    pub kind: String,
    /// The network that demands or feeds are for
    pub topology: Option<PathBuf>,
    /// The border routers that feeds go to
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Place {
    #[command(flatten)]
    pub network: Topology,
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
    /// Also under each single failure: none, links, routers or all
    #[arg(long, value_name = "WHICH")]
    pub failures: Option<String>,
    /// Save the first fault as a scenario that `simulate` plays
    #[arg(long, value_name = "FILE")]
    pub counterexample: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    pub input: Scripted,
    /// Placement algorithms
    #[arg(
        short,
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        default_value = "full-mesh,bgpsep,bgpsep-d,bgpsep-s,bates-z,lean"
    )]
    pub algorithm: Vec<String>,
    /// Write the table as CSV, or as Markdown if the name ends in .md
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Simulate {
    #[command(flatten)]
    pub input: Scripted,
    /// Show every router's Loc-RIB
    #[arg(long)]
    pub ribs: bool,
    /// The order of messages: fifo, random or timed
    #[arg(long, value_name = "ORDER")]
    pub schedule: Option<String>,
    /// Show this router's table; with --prefix, explain its route and trace a packet
    #[arg(long, value_name = "NAME")]
    pub router: Option<String>,
    /// Which table: loc, in, out or fib
    #[arg(long, value_name = "TABLE", requires = "router")]
    pub rib: Option<String>,
    /// A prefix, or an address inside one
    #[arg(long, requires = "router")]
    pub prefix: Option<String>,
    /// Say why the router does not leave by this exit
    #[arg(long, value_name = "NAME", requires = "prefix")]
    pub exit: Option<String>,
    /// Look at the router at this step, not at the end
    #[arg(long, value_name = "N", requires = "router")]
    pub step: Option<u64>,
    /// List every step
    #[arg(long)]
    pub messages: bool,
    /// Write every table, as the thesis's .bgp files have them
    #[arg(long, value_name = "FILE")]
    pub dump_tables: Option<PathBuf>,
    /// Write every message, as the thesis's .msg files have them
    #[arg(long, value_name = "FILE")]
    pub dump_trace: Option<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Multipath {
    #[command(flatten)]
    pub input: Scripted,
    /// The modes to compare; `-p deploy=WHO` says who runs them
    #[arg(long, value_name = "MODE,...", value_delimiter = ',', default_value = "plain,ecmp,lp-bgp,mpass,add-path")]
    pub modes: Vec<String>,
    /// Show these routers' own figures
    #[arg(long, value_name = "A,B|all")]
    pub routers: Option<String>,
}

#[derive(Debug, Args)]
pub struct Igp {
    #[command(flatten)]
    pub input: Scripted,
    /// dv or ls [default: the scenario's, else dv]
    #[arg(long, value_name = "dv|ls")]
    pub protocol: Option<String>,
    /// Compare link state with each variant of distance vector
    #[arg(long, conflicts_with_all = ["protocol", "router", "messages"])]
    pub compare: bool,
    /// Show this router's tables
    #[arg(long, value_name = "NAME")]
    pub router: Option<String>,
    /// Show tables at this step, not at the end
    #[arg(long, value_name = "N")]
    pub step: Option<u64>,
    /// List every step
    #[arg(long)]
    pub messages: bool,
}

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

#[derive(Debug, Args)]
pub struct Inflation {
    /// AS relationships in CAIDA's or the course's format, or `sample`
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

#[derive(Debug, Args)]
pub struct Sweep {
    /// A TOML plan, a built-in plan's name, or a folder of NET.xml with NET.tra
    pub plan: PathBuf,
    /// The results folder; running again resumes
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Use these algorithms, not the plan's
    #[arg(short, long, value_name = "NAME,...", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// One line of parameters for each run, as `-nb_run 5 -n_gen 200`
    #[arg(long, value_name = "FILE")]
    pub params_file: Option<PathBuf>,
    /// The border routers of every topology
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    /// Keep each run's design, cbgp, tables or trace
    #[arg(long, value_name = "WHAT,...", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Place only
    #[arg(long)]
    pub no_simulate: bool,
    /// Count the work, and do none
    #[arg(long)]
    pub dry_run: bool,
    /// Do only the I-th of N parts; --merge then makes results.csv
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["slurm", "merge"])]
    pub shard: Option<(usize, usize)>,
    /// Make results.csv from what has been done
    #[arg(long, conflicts_with = "slurm")]
    pub merge: bool,
    /// Run on Slurm as job arrays; DIR, the plan and routelab must be on a shared file system
    #[arg(long)]
    pub slurm: bool,
    /// Slurm's partition
    #[arg(long, requires = "slurm")]
    pub partition: Option<String>,
    /// Slurm's time limit for a task
    #[arg(long, requires = "slurm")]
    pub time: Option<String>,
    /// Runs in each Slurm task [default: enough for at most 1,000 tasks]
    #[arg(long, value_name = "N", requires = "slurm")]
    pub runs_per_task: Option<usize>,
    /// Further options for sbatch, after --
    #[arg(last = true, value_name = "SBATCH_OPTION", requires = "slurm")]
    pub sbatch: Vec<String>,
    #[arg(long, hide = true)]
    pub task: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_arg("output", |arg| arg.required(true)))]
pub struct Discover {
    /// A router that runs OSPF and SNMP
    pub address: String,
    /// Also ask the routers inside these prefixes for their names and link speeds
    #[arg(long, value_name = "PREFIX,...")]
    pub allow: Option<String>,
    /// 1, 2c or 3 [default: 2c]
    #[arg(long, value_name = "VERSION")]
    pub snmp_version: Option<String>,
    /// The community; other users of this machine can see a command line [default: public]
    #[arg(long)]
    pub community: Option<String>,
    /// The v3 user; `-p auth=` and `-p priv=` choose the protocols
    #[arg(long)]
    pub user: Option<String>,
    /// Ask for the secrets on the terminal
    #[arg(long)]
    pub ask: bool,
    /// The UDP port [default: 161]
    #[arg(long)]
    pub port: Option<String>,
    /// Seconds to wait for each answer [default: 2]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<String>,
    /// Further tries after a time-out [default: 1]
    #[arg(long, value_name = "N")]
    pub retries: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Debug, Args)]
pub struct Export {
    #[command(flatten)]
    pub network: Topology,
    /// frr, ios, junos or containerlab
    #[arg(long, value_name = "TARGET")]
    pub to: String,
    /// The folder for a file per router [default: all to standard output]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Lab {
    #[command(flatten)]
    pub input: Scripted,
    /// List the routes that agree too
    #[arg(long)]
    pub ribs: bool,
    /// Stay up for vtysh until Ctrl-C
    #[arg(long)]
    pub keep: bool,
    /// Add FRR configuration to a router, with ; between lines; repeatable
    #[arg(long, value_name = "ROUTER=LINES", value_parser = name_and_value)]
    pub configure: Vec<(String, String)>,
    /// Run snmpd on each router, with this file's lines [default: the community public]
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true)]
    #[allow(clippy::option_option, reason = "a flag whose value is optional")]
    pub snmp: Option<Option<PathBuf>>,
    /// Then run a shell command inside the first router's network
    #[arg(long, value_name = "COMMAND")]
    pub exec: Option<String>,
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
