//! The `bgp` commands: routers, peers, filters, route maps and AS-level topologies.

use std::net::Ipv4Addr;

use super::config::Config;
use super::interpreter::{Context, Filter, Handled, Interpreter};
use super::parts::Peer;
use super::words::options;
use super::{Output, ShowMode};
use crate::error::{Result, bad};
use crate::format::formats::{as_rel, feed};
use crate::format::plumbing::input::{self, Provenance};
use crate::format::plumbing::{policy, values};
use crate::model::{Asn, Attributes, Cost, Match, MedMode, Multipath, Relation, RouterId, Rule, Source, StaticRoute};

fn multipath(mode: &str, settings: &[&str]) -> Result<Multipath> {
    let mut own = Multipath { mode: mode.parse()?, ..Multipath::default() };
    for setting in settings {
        match setting.split_once('=') {
            Some(("--max-paths", most)) => own.max_paths = values::integer::<std::num::NonZeroU8>(most)?.into(),
            Some(("--slack", slack)) => own.slack = values::integer(slack)?,
            _ => return Err(bad!("`{setting}` is neither --max-paths=N nor --slack=N")),
        }
    }
    Ok(own)
}

fn short_asn(asn: Asn) -> Result<Asn> {
    if asn <= 0xFFFF {
        Ok(asn)
    } else {
        Err(bad!("AS{asn} does not fit the 16 bits that C-BGP has").hint("a TOML scenario takes 32-bit AS numbers"))
    }
}

impl Interpreter {
    pub(super) fn bgp(&mut self, words: &[&str], provenance: &Provenance) -> Handled {
        let config = &mut self.config;
        match words {
            ["router", router, rest @ ..] => {
                let node = config.node(router)?;
                if !config.speaks_bgp[node] {
                    return Err(
                        bad!("node {router} is not a BGP router").hint("add it with `bgp add router AS ADDRESS`")
                    );
                }
                return self.inside(Context::Router(node), rest);
            }
            ["add", "router", asn, node] => {
                let node = config.node(node)?;
                if std::mem::replace(&mut config.speaks_bgp[node], true) {
                    return Err(bad!("this node is a BGP router already"));
                }
                config.network.routers[node].asn = Some(short_asn(values::asn(asn)?)?);
            }
            ["options", name @ ("med" | "local-pref"), _] if config.peers.iter().any(Peer::has_run) => {
                return Err(bad!("`{name}` holds for the whole script, so it must come before the first `sim run`"));
            }
            ["options", "med", mode @ ("deterministic" | "always-compare")] => {
                config.scenario.options.med =
                    if *mode == "deterministic" { MedMode::SameNeighbour } else { MedMode::Always };
            }
            ["options", "local-pref", value] => config.scenario.options.local_pref = Some(values::integer(value)?),
            ["options", "msg-monitor", file] => {
                self.monitor = (*file != "-").then(|| (*file).to_owned()).or(self.monitor.take());
            }
            ["options", "show-mode", mode] => {
                self.outputs.push(Output::Mode(ShowMode::named(mode)));
                return Ok(true);
            }
            ["options", "auto-create", "off"] => return Ok(true),
            ["domain", asn, rest @ ..] => return self.inside(Context::Domain(values::asn(asn)?), rest),
            ["route-map", name, rest @ ..] => {
                if policy::find(name, &config.network.policies).is_ok() || name.contains(char::is_whitespace) {
                    return Err(bad!("the route map `{name}` exists already, or has a space in its name"));
                }
                self.route_map = Some(((*name).to_owned(), Vec::new()));
                self.contexts.push(Context::Filter(Filter::RouteMap));
                return if rest.is_empty() { Ok(true) } else { self.filter(Filter::RouteMap, rest) };
            }
            ["topology", rest @ ..] => return self.topology(rest, provenance),
            _ => return self.inspect_bgp(words),
        }
        self.config.changed = true;
        Ok(true)
    }

    pub(super) fn domain(&mut self, asn: Asn, words: &[&str]) -> Handled {
        match words {
            ["full-mesh"] => self.full_mesh(asn)?,
            ["rescan"] => {}
            _ => return self.inspect_domain(asn, words),
        }
        self.config.changed = true;
        Ok(true)
    }

    fn full_mesh(&mut self, asn: Asn) -> Result<()> {
        let config = &mut self.config;
        let members: Vec<RouterId> =
            config.network.nodes().filter(|&node| config.network.routers[node].asn == Some(asn)).collect();
        crate::model::Network::check_mesh_size(members.len())?;
        for (&router, &other) in
            members.iter().flat_map(|router| members.iter().map(move |other| (router, other))).filter(|(a, b)| a != b)
        {
            let address = config.network.routers[other].address;
            if !config.peer_index.contains_key(&(router, address)) {
                let source = Some(config.network.routers[router].address);
                let peer = config.add_peer(router, address, asn)?;
                (peer.up, peer.source) = (true, source);
            }
        }
        self.spend(members.len().pow(2))
    }

    pub(super) fn router(&mut self, router: RouterId, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
            ["peer", address, rest @ ..] => {
                let peer = config.peer_index.get(&(router, Config::address(address)?)).copied();
                return self
                    .inside(Context::Peer(peer.ok_or_else(|| bad!("this router has no peer {address}"))?), rest);
            }
            ["add", "peer", asn, address] => {
                _ = config.add_peer(router, Config::address(address)?, short_asn(values::asn(asn)?)?)?;
            }
            [verb @ ("add" | "del"), "network", prefix] => {
                // C-BGP gives a router's own routes a MED of 0.
                let own = Attributes { med: Some(0), ..Attributes::default() };
                config.scenario.update(
                    Source::Router(router),
                    values::prefix(prefix)?,
                    (*verb == "add").then_some(&own),
                );
            }
            ["set", "cluster-id", id] => {
                config.network.routers[router].cluster_id = Some(values::identifier(id)?);
            }
            ["set", "multipath", mode, rest @ ..] => {
                config.network.routers[router].multipath = multipath(mode, rest)?;
            }
            // Every run looks at the IGP anew.
            ["rescan"] | ["rerun", _] => return Ok(true),
            [verb @ ("start" | "stop")] => {
                config
                    .peers
                    .iter_mut()
                    .filter(|peer| peer.router == router)
                    .for_each(|peer| peer.up = *verb == "start");
            }
            _ => return self.inspect_router(router, words),
        }
        config.changed = true;
        Ok(true)
    }

    pub(super) fn peer(&mut self, index: usize, words: &[&str]) -> Handled {
        let config = &mut self.config;
        let peer = &mut config.peers[index];
        match words {
            ["recv", line] => {
                let feed =
                    peer.feed.filter(|_| peer.up).ok_or_else(|| bad!("only a virtual peer that is up can `recv`"))?;
                if !line.starts_with("BGP4|") {
                    return Err(bad!("`recv` takes lines that begin `BGP4|`, as C-BGP does"));
                }
                if feed::parse_line(line, &mut self.record)? == feed::Line::Route {
                    self.record.add_to(&mut config.scenario, feed);
                }
            }
            ["rr-client" | "virtual"] | ["update-source", _] if peer.has_run() => {
                return Err(bad!("`{}` must come before the session's first `sim run`", words[0]));
            }
            ["rr-client"] => peer.client = true,
            ["virtual"] => config.make_virtual(index),
            ["next-hop-self"] => peer.next_hop_self = true,
            [setting @ ("update-source" | "next-hop"), address] => {
                let (address, own) = (Config::address(address)?, &config.network.routers[peer.router]);
                if address != own.address && !own.holds(address.into()) {
                    return Err(bad!("{} has no interface with the address {address}", own.name));
                } else if *setting == "update-source" {
                    peer.source = Some(address);
                } else {
                    let (name, id) = (&own.name, own.address);
                    config
                        .warnings
                        .insert(format!("`next-hop {address}` is left out: {name}'s routes go out with {id}"));
                }
            }
            ["down"] => peer.up = false,
            [verb @ ("up" | "reset")] => {
                // The session must be seen down before it comes up again.
                if *verb == "reset" || !peer.up && peer.was_up() {
                    (peer.up, config.changed) = (false, true);
                    config.close_stage(false)?;
                }
                config.peers[index].up = true;
            }
            ["filter", way @ ("in" | "out"), rest @ ..] => {
                return self.inside(Context::Filter(Filter::Peer(index, usize::from(*way == "out"))), rest);
            }
            _ => return Ok(false),
        }
        config.changed = true;
        Ok(true)
    }

    fn rules(&mut self, filter: Filter) -> &mut Vec<Rule> {
        self.config.changed = true;
        match filter {
            Filter::Peer(peer, way) => &mut self.config.peers[peer].filters[way],
            Filter::RouteMap => &mut self.route_map.get_or_insert_default().1,
        }
    }

    pub(super) fn filter(&mut self, filter: Filter, words: &[&str]) -> Handled {
        if super::words::only_inspects(&words[..1]) {
            return Ok(false);
        }
        let rules = self.rules(filter);
        let position = |word: &str, end: usize| {
            values::integer(word).ok().filter(|&at| at < end).ok_or_else(|| bad!("there is no rule {word}"))
        };
        let (at, rest) = match words {
            ["add-rule", rest @ ..] => (rules.len(), rest),
            ["insert-rule", at, rest @ ..] => (position(at, rules.len() + 1)?, rest),
            ["remove-rule", at] => {
                rules.remove(position(at, rules.len())?);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        rules.insert(at, Rule { condition: Match::Any, actions: Vec::new() });
        self.inside(Context::Rule(filter, at), rest)
    }

    pub(super) fn rule(&mut self, filter: Filter, at: usize, words: &[&str]) -> Handled {
        match words {
            ["match", text @ ..] => self.rules(filter)[at].condition = policy::condition(&text.join(" "))?,
            ["action", text @ ..] if text.join(" ").starts_with("red-community") && !text.concat().contains(',') => {
                let warning = "redistribution communities are not modelled: each `red-community` action is left out";
                self.config.warnings.insert(warning.to_owned());
            }
            ["action", text @ ..] => {
                let actions = policy::actions(&text.join(" "), &self.config.network.policies)?;
                self.rules(filter)[at].actions.extend(actions);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn topology(&mut self, words: &[&str], provenance: &Provenance) -> Handled {
        if let ["load", rest @ ..] = words {
            let (options, plain) = options(rest, &["format"])?;
            let [name] = plain[..] else { return Ok(false) };
            let path = provenance.locate(name)?;
            let text = input::read_text(&path)?.content;
            self.spend(text.len().max(1 << 14))?;
            let read = |text: &str| {
                as_rel::read(text, as_rel::Coding::Cbgp, &mut Vec::new()).map_err(|error| error.in_file(path.display()))
            };
            // In C-BGP's reading of CAIDA's older files, -1 says that the first AS is the customer.
            let old_caida = options.get("format") == Some(&"caida") && !text.contains('|');
            let lines = text.lines().map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
                [a, b, "-1", ..] if old_caida => format!("{b} {a} 1\n"),
                _ => format!("{line}\n"),
            });
            self.topology = Some(read(&lines.collect::<String>())?);
            return Ok(true);
        }
        let graph = self
            .topology
            .take()
            .ok_or_else(|| bad!("no topology is loaded").hint("use `bgp topology load FILE` first"))?;
        let handled = self.with_topology(&graph, words);
        self.topology = Some(graph);
        handled
    }

    fn with_topology(&mut self, graph: &crate::model::AsGraph, words: &[&str]) -> Handled {
        let address = |index| Ipv4Addr::from(graph.asn(index) << 16);
        let node = |config: &Config, index| {
            config.nodes.get(&address(index)).copied().ok_or_else(|| bad!("the topology is not installed"))
        };
        let pairs = || graph.indices().flat_map(|index| graph.all_neighbours(index).map(move |other| (index, other)));
        let config = &mut self.config;
        match words {
            ["install"] => {
                for index in graph.indices() {
                    let router = config.add_node(
                        Ipv4Addr::from(short_asn(graph.asn(index))? << 16),
                        format!("AS{}", graph.asn(index)),
                    )?;
                    (config.network.routers[router].asn, config.speaks_bgp[router]) = (Some(graph.asn(index)), true);
                }
                for (index, other) in pairs() {
                    let (router, via) = (node(config, index)?, address(other));
                    let host = std::net::IpAddr::from(via);
                    config.network.routers[router].static_routes.push(StaticRoute::new(
                        host.into(),
                        Some(host),
                        Cost::ZERO,
                    ));
                    config.add_peer(router, via, graph.asn(other))?;
                    if index < other {
                        config.add_link(router, node(config, other)?, None)?;
                    }
                }
            }
            [verb @ ("policies" | "run")] => {
                for (index, other) in pairs() {
                    let peer = config
                        .peer_index
                        .get(&(node(config, index)?, address(other)))
                        .ok_or_else(|| bad!("the topology is not installed"))?;
                    let peer = &mut config.peers[*peer];
                    let relation: Option<Relation> = graph.relation(index, other);
                    if *verb == "run" { peer.up = true } else { peer.relation = relation }
                }
            }
            _ => {
                let installed: Vec<RouterId> = graph.indices().filter_map(|index| node(config, index).ok()).collect();
                return self.inspect_topology(graph, &installed, words);
            }
        }
        config.changed = true;
        Ok(true)
    }
}
