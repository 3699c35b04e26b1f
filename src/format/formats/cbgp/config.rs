//! What a script has configured so far, and how its changes between runs become scenario events.

use std::net::Ipv4Addr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Result, bad};
use crate::format::plumbing::values;
use crate::model::{
    Asn, Cost, Cut, Dialect, Direction, Document, Event, Feed, FeedId, Link, LinkId, Network, Policy, Relation, Role,
    Router, RouterId, Rule, Scenario, Session, SessionEnd, SessionKind, Source, Stage,
};
use crate::text::excerpt;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinkSetting {
    pub up: bool,
    pub weights: [Option<Cost>; 2],
}

#[derive(Debug, Clone)]
pub struct ScriptLink {
    /// What the script has set, for each direction.
    pub enabled: [bool; 2],
    pub weights: [Option<Cost>; 2],
    /// What the last `net domain compute` saw.
    pub computed: Option<LinkSetting>,
    /// What the scenario has been told.
    told: Option<LinkSetting>,
}

/// One router's `add peer`.
#[derive(Debug, Clone)]
pub struct Peer {
    pub router: RouterId,
    pub address: Ipv4Addr,
    pub asn: Asn,
    pub up: bool,
    pub client: bool,
    pub next_hop_self: bool,
    pub feed: Option<FeedId>,
    pub relation: Option<Relation>,
    /// In, then out.
    pub filters: [Vec<Rule>; 2],
    /// Its state from each stage on.
    history: Vec<(usize, bool, SessionEnd)>,
}

impl Peer {
    /// Whether it has been up in a stage that is over.
    pub fn has_run(&self) -> bool {
        self.history.iter().any(|entry| entry.1)
    }

    pub fn was_up(&self) -> bool {
        self.history.last().is_some_and(|entry| entry.1)
    }

    fn at(&self, stage: usize) -> Option<&(usize, bool, SessionEnd)> {
        self.history.iter().rfind(|entry| entry.0 <= stage)
    }
}

pub struct Config {
    pub network: Network,
    pub scenario: Scenario,
    pub nodes: FxHashMap<Ipv4Addr, RouterId>,
    pub domains: Vec<Option<u32>>,
    pub speaks_bgp: Vec<bool>,
    pub links: Vec<ScriptLink>,
    pub link_index: FxHashMap<[RouterId; 2], LinkId>,
    pub peers: Vec<Peer>,
    pub peer_index: FxHashMap<(RouterId, Ipv4Addr), usize>,
    /// Whether anything was configured since the last stage was closed.
    pub changed: bool,
}

impl Config {
    pub fn new(name: &str) -> Self {
        let mut scenario = Scenario::default();
        scenario.options.dialect = Dialect::Cbgp;
        let (nodes, domains, speaks_bgp, links, link_index, peers, peer_index) = Default::default();
        Self {
            network: Network::new(name),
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

    pub fn add_node(&mut self, address: Ipv4Addr, name: String) -> Result<RouterId> {
        if self.nodes.insert(address, RouterId::new(self.domains.len())).is_some() {
            return Err(bad!("node {address} exists already"));
        }
        self.domains.push(None);
        self.speaks_bgp.push(false);
        Ok(self.network.add_router(Router { address, ..Router::new(name) }))
    }

    pub fn add_link(&mut self, a: RouterId, b: RouterId, delay: Option<f64>) -> Result<()> {
        if a == b || self.link_index.insert([a.min(b), a.max(b)], LinkId::new(self.links.len())).is_some() {
            return Err(bad!("a link needs two nodes that have no link yet"));
        }
        self.network.add_link(Link {
            down: true,
            igp: Some(false),
            ..Link::new(a, b, Direction { delay, ..Direction::new(Cost::ONE) })
        });
        self.links.push(ScriptLink { enabled: [true; 2], weights: [None; 2], computed: None, told: None });
        Ok(())
    }

    pub fn add_peer(&mut self, router: RouterId, address: Ipv4Addr, asn: Asn) -> Result<&mut Peer> {
        if self.network.routers[router].address == address
            || self.peer_index.insert((router, address), self.peers.len()).is_some()
        {
            return Err(bad!("{address} is this router, or its peer already"));
        }
        let (up, client, next_hop_self, feed, relation, filters, history) = Default::default();
        self.peers.push(Peer { router, address, asn, up, client, next_hop_self, feed, relation, filters, history });
        let last = self.peers.len() - 1;
        Ok(&mut self.peers[last])
    }

    pub fn make_virtual(&mut self, peer: usize) {
        let Peer { router, address, asn, feed, .. } = &mut self.peers[peer];
        let new =
            Feed { router: *router, address: *address, asn: *asn, relation: None, settings: SessionEnd::default() };
        feed.get_or_insert_with(|| self.scenario.add_feed(new));
    }

    pub fn compute(&mut self, domain: u32) {
        for (link, script) in self.network.links.iter_mut().zip(&mut self.links) {
            if link.ends.iter().all(|&end| self.domains[end] == Some(domain))
                && script.weights.iter().any(Option::is_some)
            {
                link.igp = Some(true);
                script.computed = Some(LinkSetting { up: script.enabled == [true; 2], weights: script.weights });
            }
        }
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

    fn record_links(&mut self, stage: usize) {
        for (id, script) in self.network.link_ids().zip(&mut self.links) {
            let now = script.computed.unwrap_or(LinkSetting { up: script.enabled == [true; 2], weights: [None; 2] });
            let before = script.told.replace(now).unwrap_or(LinkSetting { up: false, weights: [None; 2] });
            let metric = |side: usize| now.weights[side].or(now.weights[1 - side]).unwrap_or(Cost::ONE);
            let events = &mut self.scenario.stages[stage].events;
            if stage == 0 {
                self.network.links[id].down = !now.up;
                (0..2).for_each(|side| self.network.links[id].directions[side].metric = metric(side));
            } else if now != before {
                events.extend((now.up != before.up).then_some(Event::Link { link: id, up: now.up }));
                events.extend(
                    (0..2)
                        .filter(|_| now.weights != before.weights)
                        .map(|side| Event::Metric { arc: id.arcs()[side], metric: metric(side) }),
                );
            }
        }
    }

    fn record_peers(&mut self, stage: usize) -> Result<()> {
        for peer in &mut self.peers {
            let policy = |side: usize| {
                let old = peer.history.last().and_then(|(_, _, end)| [&end.import, &end.export][side].clone());
                let name = || {
                    format!(
                        "{}-{}-{}-{stage}",
                        self.network.routers[peer.router].address,
                        ["from", "to"][side],
                        peer.address
                    )
                    .replace('.', "_")
                };
                match old {
                    _ if peer.filters[side].is_empty() => Ok(None),
                    Some(old) if old.rules == peer.filters[side] => Ok(Some(old)),
                    _ => Policy::new(name(), peer.filters[side].clone()).map(Arc::new).map(Some),
                }
            };
            let external = self.network.routers[peer.router].asn != Some(peer.asn);
            let next_hop_self = (peer.next_hop_self != external).then_some(peer.next_hop_self);
            let end = SessionEnd { missing: false, next_hop_self, import: policy(0)?, export: policy(1)? };
            let cut_off = || {
                let link = self
                    .nodes
                    .get(&peer.address)
                    .and_then(|&other| self.link_index.get(&[other.min(peer.router), other.max(peer.router)]));
                link.is_some_and(|&link| self.links[link].enabled != [true; 2])
            };
            let up = peer.up && !(peer.feed.is_some() && cut_off());
            if peer.history.last().is_none_or(|last| (last.1, &last.2) != (up, &end)) {
                peer.history.push((stage, up, end));
            }
        }
        Ok(())
    }

    /// Adds the events that take a session through its ends' histories, and returns each end's first settings.
    fn replay(&mut self, ends: &[(usize, Source)]) -> Vec<SessionEnd> {
        let peers = || ends.iter().map(|&(peer, _)| &self.peers[peer]);
        let mut stages: Vec<usize> =
            peers().flat_map(|peer| peer.history.iter().map(|entry| entry.0)).chain([0]).collect();
        stages.sort_unstable();
        stages.dedup();
        let mut was_up = true;
        for stage in stages {
            let events = &mut self.scenario.stages[stage].events;
            for (peer, &(_, neighbour)) in peers().zip(ends) {
                let change = peer.history.windows(2).find(|pair| pair[1].0 == stage && pair[0].2 != pair[1].2);
                events.extend(change.map(|pair| Event::Reconfigure {
                    router: peer.router,
                    neighbour,
                    address: None,
                    settings: pair[1].2.clone(),
                }));
            }
            let up = peers().all(|peer| peer.at(stage).is_some_and(|entry| entry.1));
            if up != std::mem::replace(&mut was_up, up) {
                events.push(Event::Session {
                    router: self.peers[ends[0].0].router,
                    neighbour: ends[0].1,
                    address: None,
                    up,
                });
            }
        }
        peers().map(|peer| peer.history[0].2.clone()).collect()
    }

    fn add_session(&mut self, index: usize, warnings: &mut Vec<String>) {
        let &Peer { router, address, asn, client, relation, .. } = &self.peers[index];
        let other = self
            .nodes
            .get(&address)
            .copied()
            .filter(|&other| self.speaks_bgp[other] && self.network.asn_of(other) == asn);
        let Some(other) = other else {
            return warnings.push(format!(
                "{} has the peer {address}, but no router of AS{asn} has that address",
                self.network.name_of(router)
            ));
        };
        let mate = self.peer_index.get(&(other, self.network.routers[router].address)).copied();
        let mate =
            mate.filter(|&mate| self.peers[mate].feed.is_none() && self.peers[mate].asn == self.network.asn_of(router));
        let mut session = match relation {
            _ if mate.is_some_and(|mate| mate < index) => return,
            _ if self.network.asn_of(router) == asn => {
                Session::between(router, other, [mate.is_some_and(|mate| self.peers[mate].client), client])
            }
            Some(Relation::Customer) => Session::new(other, router, SessionKind::Customer),
            Some(Relation::Provider) => Session::new(router, other, SessionKind::Customer),
            Some(Relation::Peer) => Session::new(router, other, SessionKind::Peering),
            None => Session::new(router, other, SessionKind::Ebgp),
        };
        let settings = match mate {
            Some(mate) => self.replay(&[(index, Source::Router(other)), (mate, Source::Router(router))]),
            None => vec![self.peers[index].history[0].2.clone(), SessionEnd { missing: true, ..SessionEnd::default() }],
        };
        for (at, end) in settings.into_iter().enumerate() {
            session.ends[at ^ usize::from(session.a != router)] = end;
        }
        self.network.sessions.push(session);
    }

    pub fn finish(mut self) -> Result<Document> {
        self.close_stage(false)?;
        self.scenario.stages.pop();
        let mut warnings = Vec::new();
        for index in 0..self.peers.len() {
            let Some(feed) = self.peers[index].feed else {
                self.add_session(index, &mut warnings);
                continue;
            };
            self.scenario.feeds[feed].settings = self.replay(&[(index, Source::Feed(feed))]).remove(0);
            let Peer { router, address, .. } = self.peers[index];
            self.network.routers[router].role = Role::Border;
            if let Some(&node) = self.nodes.get(&address).filter(|&&node| !self.speaks_bgp[node]) {
                self.network.routers[node].role = Role::External;
            }
        }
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
        Ok(Document { scenario: Some(Arc::new(self.scenario)), warnings, ..Document::new(self.network) })
    }
}
