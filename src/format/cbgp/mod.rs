//! C-BGP's script language.
//!
//! Reading a script runs nothing and writes nothing. It becomes a network, a scenario with a stage for each `sim run`,
//! and a list of what to print after which stage.

mod bgp_commands;
mod config;
mod interpreter;
mod net_commands;
mod words;
mod write;

use std::net::Ipv4Addr;

pub use write::write;

use super::input::Provenance;
use crate::error::Result;
use crate::model::{Asn, Document, Prefix, RouterId};

#[derive(Debug, Clone)]
pub struct Script {
    /// Always has a scenario.
    pub document: Document,
    pub outputs: Vec<Output>,
    /// The file that `bgp options msg-monitor` names.
    pub monitor: Option<String>,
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
    /// The routers that a packet passes.
    PacketRoute(Ipv4Addr),
    /// The ASes that the BGP next hops lead through.
    AsRoute(Prefix),
    /// The messages still waiting.
    Queue,
}

pub fn read(text: &str, provenance: &Provenance) -> Result<Script> {
    let mut interpreter = interpreter::Interpreter::new(&provenance.stem);
    interpreter.run(text, provenance)?;
    interpreter.finish()
}
