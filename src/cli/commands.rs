//! The commands. Each has its own flags beside the code that runs it.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::check::Check;
use super::design::{Place, Verify};
use super::diff::Diff;
use super::experiments::{Compare, Sweep};
use super::files::{Convert, Export, Generate};
use super::flags::{Common, Topology};
use super::internet::Inflation;
use super::live::{Discover, Lab};
use super::routes::Routes;
use super::simulate::{Igp, Multipath, Simulate};
use super::speak::{Peer, Speak};
use super::traffic::Traffic;

const EXAMPLES: &str = "Examples:
  routelab                                     open the explorer
  routelab configs/                            on your routers' configurations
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
    /// List the mistakes in a folder of routers' configurations, and the lines that are not modelled; then verify
    #[command(after_help = "Example:\n  routelab check branch-office")]
    Check(Check),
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
    /// List the routes and loads that differ between two networks; exit 1 if packets are newly lost
    #[command(after_help = "Examples:\n  routelab diff today.toml planned.toml\n  routelab diff bgp-wedgie --stage 3")]
    Diff(Diff),
    /// Compare the multipath modes on one network
    #[command(after_help = "Example:\n  routelab multipath multipath-gains -p max-paths=3")]
    Multipath(Multipath),
    /// List the lessons, or print one's captions and check what they claim
    #[command(after_help = "Examples:\n  routelab lesson\n  routelab lesson bgp-wedgie")]
    Lesson {
        /// A built-in lesson, or a file with captions
        lesson: Option<PathBuf>,
    },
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
    /// Show each router's routing table: connected, static, OSPF, IS-IS and BGP
    #[command(
        after_help = "Examples:\n  routelab routes ospf-areas --router Edge\n  routelab routes ospf-areas --router Edge --prefix 198.51.100.1"
    )]
    Routes(Routes),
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
    /// Run the network on real routers in private namespaces, and compare it with the simulator
    #[command(
        after_help = "Examples:\n  routelab lab multipath-gains -p mode=mpass --record run\n  routelab lab run --messages"
    )]
    Lab(Lab),
    /// The part of the lab that runs inside it
    #[command(hide = true)]
    LabPackets { plan: PathBuf },
    /// Be one router of a network, on real BGP sessions, until Ctrl-C
    #[command(
        after_help = "Example:\n  routelab speak net.toml --router A --listen 127.0.0.2:1179 --at B=127.0.0.3:1179"
    )]
    Speak(Speak),
    /// Learn the table of a router of your own over BGP, announcing nothing
    #[command(after_help = "Example:\n  routelab peer 192.0.2.1 --as 64500 -o table.txt")]
    Peer(Peer),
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
    /// Draw the SVG as on a terminal with a light background
    #[arg(long)]
    pub light: bool,
    /// Write here: SVG if the name ends in .svg, else text
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
