//! What a script has configured so far, and how its changes between runs become scenario events.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::parts::{Peer, Port, ScriptLink, Subnet};
use crate::error::{Result, bad};
use crate::format::plumbing::values;
use crate::model::{Cut, Dialect, Document, LinkId, Network, Prefix, Role, Router, RouterId, Scenario, Session, Stage};
use crate::text::excerpt;

pub struct Config {
    pub network: Network,
    pub scenario: Scenario,
    pub nodes: FxHashMap<Ipv4Addr, RouterId>,
    pub domains: Vec<Option<u32>>,
    pub speaks_bgp: Vec<bool>,
    pub links: Vec<ScriptLink>,
    /// The links that have no addresses.
    pub link_index: FxHashMap<[RouterId; 2], LinkId>,
    pub ports: Vec<Port>,
    /// The ports with each address. Several nodes may have the same.
    pub port_index: FxHashMap<Ipv4Addr, Vec<usize>>,
    pub subnets: BTreeMap<Prefix, Subnet>,
    pub peers: Vec<Peer>,
    pub peer_index: FxHashMap<(RouterId, Ipv4Addr), usize>,
    /// Whether anything was configured since the last stage was closed.
    pub changed: bool,
    /// Where the result may differ from C-BGP's.
    pub warnings: BTreeSet<String>,
}

impl Config {
    pub fn new(name: &str) -> Self {
        let mut scenario = Scenario::default();
        scenario.options.dialect = Dialect::Cbgp;
        let (nodes, domains, speaks_bgp, links, link_index, peers, peer_index) = Default::default();
        let (ports, port_index, subnets, warnings) = Default::default();
        Self {
            network: Network::new(name),
            ports,
            port_index,
            subnets,
            warnings,
            scenario,
            nodes,
            domains,
            speaks_bgp,
            links,
            link_index,
            peers,
            peer_index,
            changed: true,
        }
    }

    /// An address, or `AS7` for the router that `bgp topology` made.
    pub fn address(word: &str) -> Result<Ipv4Addr> {
        match word.strip_prefix("AS").and_then(|number| number.parse::<u16>().ok()) {
            Some(asn) => Ok((u32::from(asn) << 16).into()),
            None => values::ipv4(word),
        }
    }

    pub fn node(&self, word: &str) -> Result<RouterId> {
        self.nodes.get(&Self::address(word)?).copied().ok_or_else(|| bad!("there is no node {}", excerpt(word)))
    }

    /// The node that has an address, as its own or on an interface.
    pub fn owner(&self, address: Ipv4Addr) -> Option<RouterId> {
        let on_interface = || Some(self.ports[*self.port_index.get(&address)?.first()?].node);
        self.nodes.get(&address).copied().or_else(on_interface)
    }

    /// Whether the script has run or shown anything yet.
    pub fn has_begun(&self) -> bool {
        self.scenario.stages.len() > 1
    }

    pub fn add_node(&mut self, address: Ipv4Addr, name: String) -> Result<RouterId> {
        if self.nodes.insert(address, RouterId::new(self.domains.len())).is_some() {
            return Err(bad!("node {address} exists already"));
        }
        self.domains.push(None);
        self.speaks_bgp.push(false);
        Ok(self.network.add_router(Router { address, ..Router::new(name) }))
    }

    /// The stage whose end shows the present state. If anything changed since the last, a new one ends here.
    pub fn close_stage(&mut self, run: bool) -> Result<usize> {
        let stage = self.scenario.stages.len() - 1;
        let unfinished = stage > 0 && self.scenario.stages[stage - 1].cut.is_some();
        if !(self.changed || run && unfinished) {
            return Ok(stage - 1);
        }
        if stage >= 100_000 {
            return Err(bad!("the script has more than 100,000 runs"));
        }
        self.changed = false;
        self.record_links(stage);
        self.record_peers(stage)?;
        self.scenario.last_stage().cut = (!run).then_some(Cut::AfterFeeds);
        self.scenario.stages.push(Stage::default());
        Ok(stage)
    }

    pub fn finish(mut self) -> Result<Document> {
        self.close_stage(false)?;
        self.scenario.stages.pop();
        self.settle_memberships();
        self.add_sessions();
        for [a, b] in self
            .network
            .sessions
            .iter()
            .filter(|session| !session.is_internal())
            .map(Session::routers)
            .collect::<Vec<_>>()
        {
            (self.network.routers[a].role, self.network.routers[b].role) = (Role::Border, Role::Border);
        }
        self.network.asn = self.network.routers.iter().find_map(|router| router.asn).unwrap_or(self.network.asn);
        self.network
            .routers
            .iter_mut()
            .for_each(|router| router.asn = router.asn.filter(|&asn| asn != self.network.asn));
        self.network.check_metrics()?;
        let warnings = self.warnings.into_iter().collect();
        Ok(Document { scenario: Some(Arc::new(self.scenario)), warnings, ..Document::new(self.network) })
    }
}
