//! The `net` commands: nodes, links, IGP domains and static routes.

use super::config::Config;
use super::interpreter::{Context, Handled, Interpreter};
use super::words::options;
use crate::error::{Result, bad};
use crate::format::plumbing::values;
use crate::model::{ArcId, Cost, Position, RouterId, StaticRoute};
use crate::text::printable;

impl Interpreter {
    pub(super) fn net(&mut self, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
            ["node", node, rest @ ..] => return self.inside(Context::Node(self.config.node(node)?), rest),
            ["link", from, to, rest @ ..] => return self.inside(Context::Link(self.arc(from, to)?), rest),
            ["add", "node", address] => drop(config.add_node(values::ipv4(address)?, (*address).to_owned())?),
            ["add", "link", rest @ ..] => {
                let (options, plain) = options(rest, &["delay", "bw", "depth"])?;
                let [a, b, delay @ ..] = &plain[..] else { return Ok(false) };
                let delay = options.get("delay").or(delay.first()).map(|delay| values::amount(delay)).transpose()?;
                config.add_link(config.node(a)?, config.node(b)?, delay)?;
            }
            ["add", "domain", id, "igp"] | ["domain", id, "set", "ecmp", "yes"] => drop(values::integer::<u32>(id)?),
            ["domain", id, "compute"] => config.compute(values::integer(id)?),
            _ => return self.inspect_net(words),
        }
        config.changed = true;
        Ok(true)
    }

    fn arc(&self, from: &str, to: &str) -> Result<ArcId> {
        let (a, b) = (self.config.node(from)?, self.config.node(to)?);
        let link = *self
            .config
            .link_index
            .get(&[a.min(b), a.max(b)])
            .ok_or_else(|| bad!("there is no link between {from} and {to}"))?;
        Ok(link.arcs()[usize::from(self.config.network.links[link].ends[0] != a)])
    }

    pub(super) fn node(&mut self, node: RouterId, words: &[&str]) -> Handled {
        let config = &mut self.config;
        match words {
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
                let (options, plain) = options(rest, &["oif", "gw"])?;
                let ([prefix, metric] | [prefix, _, metric]) = plain[..] else { return Ok(false) };
                let via = options.get("oif").or(options.get("gw")).or(plain.get(1).filter(|_| plain.len() == 3));
                let via = Config::address(
                    via.ok_or_else(|| bad!("a static route needs `--oif` or `--gw`"))?
                        .split('/')
                        .next()
                        .unwrap_or_default(),
                )?;
                config.network.routers[node].static_routes.push(StaticRoute::new(
                    values::prefix(prefix)?,
                    Some(via.into()),
                    Cost::whole(values::integer(metric)?),
                ));
            }
            _ => return self.inspect_node(node, words),
        }
        config.changed = true;
        Ok(true)
    }

    pub(super) fn link(&mut self, arc: ArcId, words: &[&str]) -> Handled {
        let link = &mut self.config.links[arc.link()];
        match words {
            [state @ ("up" | "down")] => link.enabled[arc.side()] = *state == "up",
            ["igp-weight", rest @ ..] => {
                let (options, plain) = options(rest, &["bidir"])?;
                let [weight] = plain[..] else { return Ok(false) };
                let weight = Some(Cost::whole(values::integer(weight)?));
                link.weights[arc.side()] = weight;
                if options.contains_key("bidir") {
                    link.weights = [weight; 2];
                }
            }
            _ => return Ok(false),
        }
        self.config.changed = true;
        Ok(true)
    }
}
