//! The `net` commands: nodes, links, subnets, interfaces, IGP domains and static routes.

use std::net::IpAddr;

use ipnet::Ipv4Net;

use super::config::Config;
use super::interpreter::{Context, Handled, Interpreter};
use super::parts::{PortKind, Subnet, Way};
use super::words::options;
use crate::error::{Result, bad};
use crate::format::plumbing::values;
use crate::model::{Cost, Link, Position, Prefix, RouterId, StaticRoute};
use crate::text::{excerpt, printable};

/// An address with its subnet's length, which is 32 if none is given.
fn interface_id(word: &str) -> Result<Ipv4Net> {
    match values::on_subnet(word) {
        Ok(Prefix::V4(id)) => Ok(id),
        _ if word.contains('/') => Err(bad!("`{}` is not an address with its length, as 10.1.0.1/24", excerpt(word))),
        _ => Config::address(word).map(Ipv4Net::from),
    }
}

impl Interpreter {
    pub(super) fn net(&mut self, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
            ["node", node, rest @ ..] => return self.inside(Context::Node(self.config.node(node)?), rest),
            ["link", from, to, rest @ ..] => {
                return self.inside(Context::Link(self.way(self.config.node(from)?, to)?), rest);
            }
            ["add", "node", rest @ ..] => {
                let (options, plain) = options(rest, &["no-loopback"])?;
                let [address] = plain[..] else { return Ok(false) };
                let node = config.add_node(values::ipv4(address)?, address.to_owned())?;
                config.network.routers[node].loopback = !options.contains_key("no-loopback");
            }
            ["add", "subnet", prefix, kind @ ("stub" | "transit")] => {
                let subnet = Subnet { is_stub: *kind == "stub", ports: Vec::new() };
                if config.subnets.insert(values::prefix(prefix)?, subnet).is_some() {
                    return Err(bad!("the subnet {prefix} exists already"));
                }
            }
            ["add", kind @ ("link" | "link-ptp"), rest @ ..] => {
                if !self.add_link(*kind == "link-ptp", rest)? {
                    return Ok(false);
                }
            }
            ["add", "domain", id, "igp"] | ["domain", id, "set", "ecmp", "yes"] => drop(values::integer::<u32>(id)?),
            ["domain", id, "compute"] | ["domain", id, "compute", "--keep-spt"] => config.compute(values::integer(id)?),
            _ => return self.inspect_net(words),
        }
        self.config.changed = true;
        Ok(true)
    }

    fn add_link(&mut self, is_numbered: bool, words: &[&str]) -> Handled {
        let (config, (options, plain)) = (&mut self.config, options(words, &["delay", "bw", "depth"])?);
        let delay = options.get("delay").or(plain.get(2).filter(|_| !is_numbered));
        let delay = delay.map(|delay| values::amount(delay)).transpose()?;
        match plain[..] {
            [a, near, b, far] if is_numbered => {
                let ends = [(config.node(a)?, interface_id(near)?), (config.node(b)?, interface_id(far)?)];
                config.add_numbered_link(ends, delay)?;
            }
            [a, b, ..] if !is_numbered && b.contains('/') && !b.ends_with("/32") => {
                let links = config.add_to_subnet(config.node(a)?, interface_id(b)?, delay)?;
                self.spend(links * size_of::<Link>())?;
            }
            [a, b, ..] if !is_numbered => {
                config.add_link(config.node(a)?, config.node(b.trim_end_matches("/32"))?, delay)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn way(&self, node: RouterId, word: &str) -> Result<Way> {
        let name = self.config.network.name_of(node);
        self.config.way(node, interface_id(word)?.addr()).ok_or_else(|| bad!("{name} has no link or interface {word}"))
    }

    /// The route that `PREFIX [GATEWAY] METRIC` and its options describe.
    fn static_route(&self, node: RouterId, words: &[&str]) -> Result<Option<StaticRoute>> {
        let (options, plain) = options(words, &["oif", "gw"])?;
        let ([prefix, metric] | [prefix, _, metric]) = plain[..] else { return Ok(None) };
        let address = |word: &&str| interface_id(word).map(|id| id.addr());
        let gateway = options.get("gw").or(plain.get(1).filter(|_| plain.len() == 3)).map(address).transpose()?;
        let outgoing = options.get("oif").map(address).transpose()?;
        let port = outgoing.and_then(|address| self.config.port(node, address)).map(|port| &self.config.ports[port]);
        let via = if port.is_some() { gateway } else { outgoing.or(gateway) };
        if port.map_or(via.is_none(), |port| port.kind == PortKind::Loopback) {
            return Err(bad!("a static route needs `--gw`, or an `--oif` that is no loopback"));
        }
        let route =
            StaticRoute::new(values::prefix(prefix)?, via.map(IpAddr::from), Cost::whole(values::integer(metric)?));
        Ok(Some(StaticRoute { interface: port.map(|port| port.interface), ..route }))
    }

    pub(super) fn node(&mut self, node: RouterId, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
            ["iface", id, rest @ ..] => return self.inside(Context::Link(self.way(node, id)?), rest),
            ["add", "iface", _, "tun" | "virtual"] => return Ok(false),
            // `net add link` makes both of its ends.
            ["add", "iface", id, "rtr" | "router-to-router"] => drop(interface_id(id)?),
            ["add", "iface", id, kind] => {
                let kind = match *kind {
                    "loopback" => PortKind::Loopback,
                    "point-to-point" => PortKind::PointToPoint,
                    "point-to-multipoint" => PortKind::OnSubnet,
                    short => short.parse()?,
                };
                let (id, own) = (interface_id(id)?, &mut config.network.routers[node]);
                if kind == PortKind::Loopback && id == own.address.into() && !own.loopback {
                    own.loopback = true;
                } else {
                    config.add_port(node, id, kind)?;
                }
            }
            ["domain", id] => config.domains[node] = Some(values::integer(id)?),
            ["name", name] => {
                let name = printable(name.trim());
                if !name.is_empty() && config.network.routers.iter().all(|other| other.name != name) {
                    config.network.routers[node].name = name.into_owned();
                }
            }
            ["coord", latitude, longitude] => {
                config.network.routers[node].position =
                    Some(Position { x: values::coordinate(longitude)?, y: values::coordinate(latitude)? });
            }
            ["route", "add", rest @ ..] => {
                let Some(route) = self.static_route(node, rest)? else { return Ok(false) };
                self.config.network.routers[node].static_routes.push(route);
            }
            ["route", "del", ..] if config.has_begun() => {
                return Err(bad!(
                    "a static route holds for the whole script, so it cannot go after the first `sim run`"
                ));
            }
            ["route", "del", rest @ ..] => {
                let [prefix] = options(rest, &["oif", "gw"])?.1[..] else { return Ok(false) };
                let prefix = values::prefix(prefix)?;
                let only =
                    (rest.len() > 1).then(|| self.static_route(node, &[rest, &["0"]].concat())).transpose()?.flatten();
                let is_named = |route: &StaticRoute| {
                    only.as_ref().is_none_or(|only| (only.via, only.interface) == (route.via, route.interface))
                };
                self.config.network.routers[node]
                    .static_routes
                    .retain(|route| route.prefix != prefix || !is_named(route));
            }
            _ => return self.inspect_node(node, words),
        }
        self.config.changed = true;
        Ok(true)
    }

    pub(super) fn link(&mut self, way: Way, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
            [state @ ("up" | "down")] => config.set_enabled(way, *state == "up"),
            ["igp-weight", rest @ ..] => {
                let (options, plain) = options(rest, &["bidir"])?;
                let [weight] = plain[..] else { return Ok(false) };
                let weight = Cost::whole(values::integer(weight)?);
                config.set_weight(way, weight);
                if options.contains_key("bidir") {
                    config.set_weight(config.opposite(way)?, weight);
                }
            }
            // It does nothing in C-BGP either.
            ["connect"] => {}
            ["load", ..] => self.pass_over(words),
            _ => return Ok(false),
        }
        self.config.changed = true;
        Ok(true)
    }
}
