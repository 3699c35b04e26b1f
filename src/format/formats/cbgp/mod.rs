//! C-BGP's script language.
//!
//! Reading a script runs nothing and writes nothing. It becomes a network, a scenario with a stage for each `sim run`,
//! and a list of what to print after which stage.

mod bgp_commands;
mod cautions;
mod config;
mod inspect;
mod interfaces;
mod interpreter;
mod net_commands;
mod parts;
mod peers;
mod wiring;
mod words;
mod write;

use std::net::Ipv4Addr;

pub use write::write;

use crate::error::{Error, Result};
use crate::format::plumbing::input::Provenance;
use crate::format::plumbing::opening::Opening;
use crate::model::{ArcId, Asn, Document, Match, Prefix, RouterId};

#[derive(Debug, Clone)]
pub struct Script {
    /// Always has a scenario.
    pub document: Document,
    pub outputs: Vec<Output>,
    /// The file that `bgp options msg-monitor` names.
    pub monitor: Option<String>,
    /// The first command that only prints or checks, and is wrong. It stops a run, but not opening the network.
    pub fault: Option<Error>,
    /// Those whose output routelab does not have, each with its line.
    pub passed_over: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    Text(String),
    /// A table as it is at the end of `stage`.
    Show {
        stage: usize,
        router: RouterId,
        query: Query,
    },
    /// The links' ends that lose packets from here on, whether or not the IGP has heard of it.
    Disabled(Vec<ArcId>),
    /// How routes are printed from here on.
    Mode(ShowMode),
    /// Where the text goes from here on: to a file, or with `None` to standard output.
    Redirect(Option<String>),
    /// Ends an assertion, which has failed if a query since the last one did.
    Verdict {
        line: usize,
        /// A failure ends the script.
        stops: bool,
    },
    /// An assertion that is seen to fail as the script is read.
    Failure,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub enum ShowMode {
    #[default]
    Cisco,
    Mrt,
    /// With fields such as `%p`.
    Custom(String),
}

/// How to follow a packet, and what to add up on its way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(clippy::struct_excessive_bools, reason = "one for each of the command's options")]
pub struct Probe {
    pub destination: Ipv4Addr,
    /// Set if the script gave a prefix.
    pub prefix: Option<Prefix>,
    pub ttl: u8,
    pub stops_at_loop: bool,
    /// Every equal way is followed.
    pub ecmp: bool,
    pub delay: bool,
    pub weight: bool,
}

/// Which prefixes to show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Selector {
    All,
    Exact(Prefix),
    /// The longest that covers this.
    Covering(Prefix),
}

#[derive(Debug, Clone, PartialEq)]
pub struct PeerLine {
    pub address: Ipv4Addr,
    pub asn: Asn,
    pub enabled: bool,
    pub is_virtual: bool,
    pub flags: Vec<&'static str>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Query {
    Rib(Selector),
    AdjacentIn(Option<Ipv4Addr>, Selector),
    AdjacentOut(Option<Ipv4Addr>, Selector),
    /// With how many of the router's static routes exist by then.
    RoutingTable(Selector, usize),
    Peers(Vec<PeerLine>),
    /// Each peer with its counts of messages.
    Sessions(Vec<PeerLine>),
    /// The router's own routes.
    Networks,
    Statistics(Vec<PeerLine>),
    /// The decision process, step by step.
    Decision(Prefix),
    /// The routers that a packet passes.
    PacketRoute(Probe),
    Ping(Probe),
    Traceroute(Probe),
    /// The ASes that the BGP next hops lead through.
    AsRoute {
        prefix: Prefix,
        exact: bool,
        keeps_repeats: bool,
    },
    /// Fails unless the router reaches each of its peers.
    PeersReachable(Vec<PeerLine>),
    /// Fails unless the BGP next hops lead to each of these.
    NetworksReachable(Vec<Prefix>),
    /// Fails unless one of the best, or of all usable routes, meets the condition.
    HasRoute {
        prefix: Prefix,
        best_only: bool,
        condition: Match,
        prints: bool,
    },
    /// The messages still waiting.
    Queue,
}

pub fn is_script(opening: &Opening<'_>) -> bool {
    opening.has_line(|words| match words {
        ["net", "add" | "node" | "link" | "domain", _, ..]
        | ["bgp", "add" | "router" | "options" | "topology" | "route-map" | "domain", ..]
        | ["sim", "run" | "options" | "stop", ..]
        | ["set", "autoflush" | "exit-on-error" | "mem-limit", _]
        | ["require", "version" | "param", _]
        | ["show", "version"]
        | ["time", "save"]
        | ["include", _]
        | ["define", _, _, ..] => true,
        ["print", text, ..] => text.starts_with(['"', '\'']),
        _ => false,
    })
}

pub fn read(text: &str, provenance: &Provenance) -> Result<Script> {
    let mut interpreter = interpreter::Interpreter::new(&provenance.stem);
    interpreter.run(text, provenance)?;
    interpreter.finish()
}
