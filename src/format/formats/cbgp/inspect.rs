//! The commands that only print or check. Each becomes text at once, or a query for the end of a stage.

use std::collections::BTreeSet;
use std::net::IpAddr;

use super::config::Config;
use super::interpreter::{Assertion, Context, Handled, Interpreter};
use super::parts::Peer;
use super::{Output, PeerLine, Probe, Query, Selector, ShowMode, words};
use crate::error::{Result, bad};
use crate::format::plumbing::{policy, values};
use crate::graph::find_cycle;
use crate::model::{AsGraph, AsIndex, Match, Position, Prefix, RouterId, Source};
use crate::text::{join, putln};

fn selector(word: &str) -> Result<Selector> {
    match word {
        "*" => Ok(Selector::All),
        _ if word.contains('/') => values::prefix(word).map(Selector::Exact),
        _ => values::prefix(word).map(Selector::Covering),
    }
}

/// `None` if it has an option that routelab lacks.
fn probe(words: &[&str]) -> Result<Option<Probe>> {
    let Ok((options, plain)) = words::options(words, &["ttl", "check-loop", "ecmp", "deflection", "delay", "weight"])
    else {
        return Ok(None);
    };
    let [target] = plain[..] else { return Err(bad!("this command takes one address")) };
    let prefix = target.contains('/').then(|| values::prefix(target)).transpose()?;
    let destination = match prefix.map(|prefix| prefix.addr()) {
        Some(IpAddr::V4(address)) => address,
        _ => Config::address(target)?,
    };
    let ttl = options.get("ttl").map_or(Ok(u8::MAX), |ttl| values::integer(ttl))?;
    let [stops_at_loop, ecmp, delay, weight] =
        ["check-loop", "ecmp", "delay", "weight"].map(|name| options.contains_key(name));
    Ok(Some(Probe { destination, prefix, ttl, stops_at_loop, ecmp, delay, weight }))
}

fn as_route(words: &[&str]) -> Result<Query> {
    let (options, plain) = words::options(words, &["exact-match", "preserve-dups"])?;
    let [prefix] = plain[..] else { return Err(bad!("`record-route` takes one prefix")) };
    let [exact, keeps_repeats] = ["exact-match", "preserve-dups"].map(|name| options.contains_key(name));
    Ok(Query::AsRoute { prefix: values::prefix(prefix)?, exact, keeps_repeats })
}

impl ShowMode {
    pub(super) fn named(word: &str) -> Self {
        match word {
            "cisco" | "default" => Self::Cisco,
            "mrt" | "mrt-ascii" => Self::Mrt,
            format => Self::Custom(format.to_owned()),
        }
    }
}

impl Interpreter {
    pub fn show(&mut self, router: RouterId, query: Query) -> Handled {
        if matches!(query, Query::PacketRoute(_) | Query::Ping(_) | Query::Traceroute(_) | Query::PeersReachable(_)) {
            let disabled = self.config.disabled();
            self.outputs.extend((disabled != self.disabled).then(|| Output::Disabled(disabled.clone())));
            self.disabled = disabled;
        }
        self.outputs.push(Output::Show { stage: self.config.close_stage(false)?, router, query });
        Ok(true)
    }

    fn print(&mut self, text: String) -> Handled {
        self.spend(text.len())?;
        self.outputs.push(Output::Text(text));
        Ok(true)
    }

    fn end_assertion(&mut self) -> bool {
        self.outputs.push(Output::Verdict { line: self.line, stops: self.exits_on_error });
        true
    }

    /// In order of address, as C-BGP keeps them.
    fn nodes_where(&self, wanted: impl Fn(RouterId) -> bool) -> Vec<RouterId> {
        let network = &self.config.network;
        let mut nodes: Vec<RouterId> = network.nodes().filter(|&node| wanted(node)).collect();
        nodes.sort_by_key(|&node| network.routers[node].address);
        nodes
    }

    fn bgp_routers(&self) -> Vec<RouterId> {
        self.nodes_where(|node| self.config.speaks_bgp[node])
    }

    fn list_addresses(&mut self, nodes: &[RouterId], which: &str) -> Handled {
        let within = (which != "*").then(|| values::prefix(which)).transpose()?;
        let addresses = nodes.iter().map(|&node| IpAddr::from(self.config.network.routers[node].address));
        let listed = addresses.filter(|address| within.is_none_or(|within| within.contains(address)));
        self.print(join(listed.map(|address| format!("{address}\n")), ""))
    }

    fn peer_lines(&self, router: RouterId) -> Vec<PeerLine> {
        let line = |peer: &Peer| {
            let is_virtual = peer.feed.is_some();
            let flags = [(peer.client, "rr-client"), (is_virtual, "virtual"), (peer.next_hop_self, "next-hop-self")];
            let flags = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
            PeerLine { address: peer.address, asn: peer.asn, enabled: peer.up, is_virtual, flags }
        };
        let mut lines: Vec<PeerLine> =
            self.config.peers.iter().filter(|peer| peer.router == router).map(line).collect();
        lines.sort_by_key(|line| line.address);
        lines
    }

    /// Each prefix that a router originates by now, with that router.
    fn networks(&self) -> BTreeSet<(RouterId, Prefix)> {
        let (scenario, mut networks) = (&self.config.scenario, BTreeSet::new());
        for update in scenario.stages.iter().flat_map(|stage| &stage.updates) {
            if let Source::Router(router) = update.source {
                let network = (router, scenario.prefixes()[update.prefix]);
                _ = if update.attributes.is_some() { networks.insert(network) } else { networks.remove(&network) };
            }
        }
        networks
    }

    pub(super) fn inspect_net(&mut self, words: &[&str]) -> Handled {
        match words {
            ["show", "nodes", which] => self.list_addresses(&self.nodes_where(|_| true), which),
            ["show", "subnets"] => self.print(self.config.subnets_text()),
            _ => Ok(false),
        }
    }

    pub(super) fn inspect_node(&mut self, node: RouterId, words: &[&str]) -> Handled {
        let mut follow = |rest: &[&str], query: fn(Probe) -> Query| match probe(rest)? {
            Some(probe) => self.show(node, query(probe)),
            None => Ok(false),
        };
        match words {
            ["record-route", rest @ ..] => follow(rest, Query::PacketRoute),
            ["ping", rest @ ..] => follow(rest, Query::Ping),
            ["traceroute", rest @ ..] => follow(rest, Query::Traceroute),
            ["show", "rt", which] => {
                let statics = self.config.network.routers[node].static_routes.len();
                self.show(node, Query::RoutingTable(selector(which)?, statics))
            }
            ["show", "info"] => self.print(self.node_info(node)),
            ["show", "links"] => self.print(self.config.links_text(node)),
            ["show", "ifaces"] => self.print(self.config.interfaces_text(node)),
            _ => Ok(false),
        }
    }

    /// The node's name, if the script gave it one.
    fn given_name(&self, node: RouterId) -> Option<&str> {
        let router = &self.config.network.routers[node];
        Some(router.name.as_str()).filter(|&name| name != router.address.to_string())
    }

    fn node_info(&self, node: RouterId) -> String {
        let (router, domain) = (&self.config.network.routers[node], self.config.domains[node]);
        let Position { x, y } = router.position.unwrap_or(Position { x: 0.0, y: 0.0 });
        let mut text = format!("id       : {}\n", router.address);
        putln!(text, "domain   :{}", domain.map_or(String::new(), |domain| format!(" {domain}")));
        text.extend(self.given_name(node).map(|name| format!("name     : {name}\n")));
        putln!(text, "addresses: {}\nlatitude : {y:.6}\nlongitude: {x:.6}", self.config.addresses_text(node));
        text
    }

    pub(super) fn inspect_bgp(&mut self, words: &[&str]) -> Handled {
        match words {
            ["show", "routers", which] => self.list_addresses(&self.bgp_routers(), which),
            ["show", "sessions"] => self.show_each(&self.bgp_routers(), |own, at| Query::Sessions(own.peer_lines(at))),
            ["assert", "peerings-ok"] => {
                self.show_each(&self.bgp_routers(), |own, router| Query::PeersReachable(own.peer_lines(router)))?;
                Ok(self.end_assertion())
            }
            ["assert", "reachability-ok"] => {
                let (routers, networks) = (self.bgp_routers(), self.networks());
                self.spend(routers.len() * networks.len() * size_of::<Prefix>())?;
                let mut networks = Vec::from_iter(networks);
                networks.sort_by_key(|&(owner, _)| self.config.network.routers[owner].address);
                let of_others = |router| networks.iter().filter(move |pair| pair.0 != router).map(|pair| pair.1);
                self.show_each(&routers, |_, router| Query::NetworksReachable(of_others(router).collect()))?;
                Ok(self.end_assertion())
            }
            _ => Ok(false),
        }
    }

    fn show_each(&mut self, routers: &[RouterId], query: impl Fn(&Self, RouterId) -> Query) -> Handled {
        self.spend(routers.len() * size_of::<Output>())?;
        routers.iter().try_fold(true, |_, &router| self.show(router, query(self, router)))
    }

    pub(super) fn inspect_domain(&mut self, asn: u32, words: &[&str]) -> Handled {
        let ["record-route", rest @ ..] = words else { return Ok(false) };
        let Some(probe) = probe(rest)? else { return Ok(false) };
        let members = self.nodes_where(|node| self.config.network.routers[node].asn == Some(asn));
        self.show_each(&members, |_, _| Query::PacketRoute(probe))
    }

    pub(super) fn inspect_router(&mut self, router: RouterId, words: &[&str]) -> Handled {
        let one_or_all = |word: &str| (word != "*").then(|| Config::address(word)).transpose();
        let query = match words {
            ["show", "rib", which] => Query::Rib(selector(which)?),
            ["show", "adj-rib", "in", peer, which] => Query::AdjacentIn(one_or_all(peer)?, selector(which)?),
            ["show", "adj-rib", "out", peer, which] => Query::AdjacentOut(one_or_all(peer)?, selector(which)?),
            ["show", "peers"] => Query::Peers(self.peer_lines(router)),
            ["show", "networks"] => Query::Networks,
            ["show", "stats"] => Query::Statistics(self.peer_lines(router)),
            ["show", "info"] => return self.print(self.router_info(router)),
            ["debug", "dp", prefix] => Query::Decision(values::prefix(prefix)?),
            ["record-route", rest @ ..] => as_route(rest)?,
            ["assert", "routes", prefix, kind @ ("best" | "feasible"), rest @ ..] => {
                let assertion = Assertion { router, prefix: values::prefix(prefix)?, best_only: *kind == "best" };
                self.check_routes(assertion, Match::Any, false)?;
                return self.inside(Context::Routes(assertion), rest);
            }
            _ => return Ok(false),
        };
        self.show(router, query)
    }

    fn router_info(&self, router: RouterId) -> String {
        let (own, asn) = (&self.config.network.routers[router], self.config.network.asn_of(router));
        let mut text = format!("router-id : {}\nas-number : {asn}\ncluster-id: {}\n", own.address, own.cluster());
        text.extend(self.given_name(router).map(|name| format!("name      : {name}\n")));
        text
    }

    fn check_routes(&mut self, assertion: Assertion, condition: Match, prints: bool) -> Handled {
        let Assertion { router, prefix, best_only } = assertion;
        self.show(router, Query::HasRoute { prefix, best_only, condition, prints })?;
        Ok(self.end_assertion())
    }

    pub(super) fn assert_routes(&mut self, assertion: Assertion, words: &[&str]) -> Handled {
        match words {
            ["match", text @ ..] => self.check_routes(assertion, policy::condition(&text.join(" "))?, false),
            ["show"] => self.check_routes(assertion, Match::Any, true),
            _ => Ok(false),
        }
    }

    pub(super) fn inspect_topology(&mut self, graph: &AsGraph, routers: &[RouterId], words: &[&str]) -> Handled {
        match words {
            ["record-route", _, ..] if routers.len() < graph.len() => Err(bad!("the topology is not installed")),
            ["record-route", rest @ ..] => {
                let query = as_route(rest)?;
                self.show_each(routers, |_, _| query.clone())
            }
            ["check"] | ["check", "--verbose"] => {
                let providers = |at: usize| graph.providers.of(at as AsIndex).iter().map(|&provider| provider as usize);
                self.outputs.extend(find_cycle(graph.len(), providers).map(|_| Output::Failure));
                Ok(self.end_assertion())
            }
            _ => Ok(false),
        }
    }
}
