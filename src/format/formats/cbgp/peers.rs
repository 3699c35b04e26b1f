//! Each router's peers, and how they pair up into sessions and feeds.

use std::cell::OnceCell;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use super::config::Config;
use super::parts::Peer;
use crate::error::{Result, bad};
use crate::model::{
    Asn, Event, Feed, Policy, Prefix, Relation, Role, RouterId, Session, SessionEnd, SessionKind, Source,
};
use crate::routing::Routing;

impl Config {
    pub fn add_peer(&mut self, router: RouterId, address: Ipv4Addr, asn: Asn) -> Result<&mut Peer> {
        if self.network.routers[router].address == address
            || self.network.routers[router].holds(address.into())
            || self.peer_index.insert((router, address), self.peers.len()).is_some()
        {
            return Err(bad!("{address} is this router, or its peer already"));
        }
        let (source, up, client, next_hop_self, feed, relation, filters, history) = Default::default();
        self.peers.push(Peer {
            router,
            address,
            source,
            asn,
            up,
            client,
            next_hop_self,
            feed,
            relation,
            filters,
            history,
        });
        let last = self.peers.len() - 1;
        Ok(&mut self.peers[last])
    }

    pub fn make_virtual(&mut self, peer: usize) {
        let Peer { router, address, asn, feed, .. } = &mut self.peers[peer];
        let new =
            Feed { router: *router, address: *address, asn: *asn, relation: None, settings: SessionEnd::default() };
        feed.get_or_insert_with(|| self.scenario.add_feed(new));
    }

    pub fn record_peers(&mut self, stage: usize) -> Result<()> {
        let is_cut_off = |peer: &Peer| peer.feed.is_some() && self.is_unplugged(peer.router, peer.address);
        let cut_off: Vec<bool> = self.peers.iter().map(is_cut_off).collect();
        for (peer, cut_off) in self.peers.iter_mut().zip(cut_off) {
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
            let end = SessionEnd { next_hop_self, import: policy(0)?, export: policy(1)?, ..SessionEnd::default() };
            let up = peer.up && !cut_off;
            if peer.history.last().is_none_or(|last| (last.1, &last.2) != (up, &end)) {
                peer.history.push((stage, up, end));
            }
        }
        Ok(())
    }

    /// Adds the events that take a session through its ends' histories, and returns each end's first settings.
    fn replay(&mut self, ends: &[(usize, Source)]) -> Vec<SessionEnd> {
        let peers = || ends.iter().map(|&(peer, _)| &self.peers[peer]);
        // Only interfaces let two routers have several sessions.
        let which = |peer: &Peer| (!self.ports.is_empty() && peer.feed.is_none()).then_some(peer.address.into());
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
                    address: which(peer),
                    settings: pair[1].2.clone(),
                }));
            }
            let up = peers().all(|peer| peer.at(stage).is_some_and(|entry| entry.1));
            if up != std::mem::replace(&mut was_up, up) {
                let first = &self.peers[ends[0].0];
                events.push(Event::Session { router: first.router, neighbour: ends[0].1, address: which(first), up });
            }
        }
        peers().map(|peer| peer.history[0].2.clone()).collect()
    }

    /// What a peer's messages come from: without an `update-source`, the interface that they leave by.
    fn spoken_from(&self, peer: &Peer, routing: &OnceCell<Routing>) -> Ipv4Addr {
        let own = &self.network.routers[peer.router];
        let outgoing = || {
            own.interfaces.first()?;
            let routing = routing.get_or_init(|| Routing::of(&self.network));
            let route = routing.lookup(peer.router, IpAddr::from(peer.address).into())?;
            match own.interfaces[route.hops.first()?.interface?].addresses[..] {
                [Prefix::V4(address), ..] => Some(address.addr()),
                _ => None,
            }
        };
        peer.source.or_else(outgoing).unwrap_or(own.address)
    }

    /// The peer at the other end, if each is the address that the other speaks from.
    fn mate(&self, index: usize, other: RouterId, sources: &[Ipv4Addr]) -> Option<usize> {
        let peer = &self.peers[index];
        let fits = |&mate: &usize| {
            sources[mate] == peer.address
                && self.peers[mate].feed.is_none()
                && self.peers[mate].asn == self.network.asn_of(peer.router)
        };
        self.peer_index.get(&(other, sources[index])).copied().filter(fits)
    }

    fn add_session(&mut self, index: usize, sources: &[Ipv4Addr]) {
        let &Peer { router, address, asn, client, relation, .. } = &self.peers[index];
        let name = self.network.name_of(router);
        let other = self.owner(address).filter(|&other| self.speaks_bgp[other] && self.network.asn_of(other) == asn);
        let Some(other) = other else {
            self.warnings.insert(format!("{name} has the peer {address}, but no router of AS{asn} has that address"));
            return;
        };
        let (mate, own) = (self.mate(index, other, sources), &self.network.routers[router]);
        if mate.is_none() && !own.interfaces.is_empty() {
            let source = sources[index];
            self.warnings.insert(format!("{name} speaks to {address} from {source}, and gets no answer from there"));
        }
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
        for (at, (end, address)) in settings.into_iter().zip([sources[index], address]).enumerate() {
            let side = at ^ usize::from(session.a != router);
            let speaker = &self.network.routers[session.routers()[side]];
            (session.ends[side], session.addresses[side]) =
                (end, (address != speaker.address).then_some(address.into()));
            if !speaker.loopback && !speaker.holds(speaker.address.into()) {
                let warning =
                    "routes from a router with no loopback are used, though C-BGP cannot reach their next hop";
                self.warnings.insert(warning.to_owned());
            }
        }
        self.network.sessions.push(session);
    }

    pub fn add_sessions(&mut self) {
        let routing = OnceCell::new();
        let sources: Vec<Ipv4Addr> = self.peers.iter().map(|peer| self.spoken_from(peer, &routing)).collect();
        for index in 0..self.peers.len() {
            let Some(feed) = self.peers[index].feed else {
                self.add_session(index, &sources);
                continue;
            };
            self.scenario.feeds[feed].settings = self.replay(&[(index, Source::Feed(feed))]).remove(0);
            let Peer { router, address, .. } = self.peers[index];
            self.network.routers[router].role = Role::Border;
            if let Some(node) = self.owner(address).filter(|&node| !self.speaks_bgp[node]) {
                self.network.routers[node].role = Role::External;
            }
        }
    }
}
