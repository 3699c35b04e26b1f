//! Links and LANs, with the interfaces that they leave by.

use super::others::{others, read_others};
use super::records::with_word;
use crate::error::{AtLine, Result, bad};
use crate::format::formats::attributed;
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::records::zone_of;
use crate::format::plumbing::toml_tree::{Inline, Value, put_list, quoted, quoted_list};
use crate::format::plumbing::values::{self, rate_text};
use crate::model::{ArcId, Cost, Direction, Interface, Link, LinkId, Network, RouterId};
use crate::text::{join, printable};

const DIRECTION_KEYS: &[&str] =
    &["interface", "metric", "capacity", "reserved", "weight", "affinity", "srlg", "delay", "other"];
const LINK_KEYS: &[&str] = &["down", "igp", "area", "level"];

fn read_direction(item: &Value<'_>, base: &Direction) -> Result<Direction> {
    // `none` lets the way back lack what the way out has.
    fn unless_none<T>(parse: fn(&str) -> Result<T>) -> impl FnOnce(&str) -> Result<Option<T>> {
        move |text| if text.eq_ignore_ascii_case("none") { Ok(None) } else { parse(text).map(Some) }
    }
    Ok(Direction {
        capacity: item.parse("capacity", unless_none(values::rate))?.unwrap_or(base.capacity),
        reserved: item.parse("reserved", values::rate)?.unwrap_or(base.reserved),
        weight: item.parse("weight", unless_none(values::metric))?.unwrap_or(base.weight),
        affinity: item.parse("affinity", values::mask)?.unwrap_or(base.affinity),
        risks: match item.get("srlg") {
            Some(_) => values::risks(&item.parse_list("srlg", |name| Ok(name.to_owned()))?.join(",")),
            None => base.risks.clone(),
        },
        delay: item.parse("delay", unless_none(values::amount))?.unwrap_or(base.delay),
        extras: read_others(item)?,
        ..Direction::new(item.parse("metric", values::metric)?.unwrap_or(base.metric))
    })
}

/// Reads `links`, once the interfaces are known.
pub struct LinkReader<'a> {
    pub builder: &'a mut Builder,
    /// The file lists its routers, so a link may name no other.
    pub declared: bool,
}

impl LinkReader<'_> {
    fn router(&mut self, name: &str) -> Result<RouterId> {
        if self.declared { self.builder.find(name) } else { self.builder.find_or_add(name) }
    }

    fn way(&self, item: &Value<'_>, from: RouterId, base: &Direction) -> Result<Direction> {
        let interface = item.parse("interface", |name| self.builder.network.routers[from].find_interface(name))?;
        Ok(Direction { interface, ..read_direction(item, base)? })
    }

    fn pair(&mut self, item: &Value<'_>) -> Result<LinkId> {
        item.allow(&[&["a", "b"], DIRECTION_KEYS, &["back", "lan"], LINK_KEYS])?;
        let [a, b] = [item.require("a", |name| self.router(name))?, item.require("b", |name| self.router(name))?];
        let mut link = Link::new(a, b, self.way(item, a, &Direction::new(Cost::ONE))?);
        if let Some(back) = item.get("back") {
            back.allow(&[DIRECTION_KEYS])?;
            link.directions[1] = self.way(back, b, &link.directions[0])?;
        }
        Ok(self.builder.network.add_link(link))
    }

    /// A member that names no interface gets an unnumbered one.
    fn lan(&mut self, item: &Value<'_>) -> Result<Vec<LinkId>> {
        item.allow(&[&["lan"], &DIRECTION_KEYS[1..], LINK_KEYS])?;
        let (usual, mut ports) =
            (read_direction(item, &Direction::new(Cost::ONE))?, Vec::<(RouterId, Direction)>::new());
        for member in item.list("lan") {
            let (router, mut way) = if member.is_table() {
                member.allow(&[&["router"], DIRECTION_KEYS])?;
                let router = member.require("router", |name| self.router(name))?;
                (router, self.way(member, router, &usual)?)
            } else {
                (member.read(|name| self.router(name))?, usual.clone())
            };
            let own = &mut self.builder.network.routers[router];
            if ports.iter().any(|port| port.0 == router) {
                return Err(bad!("{} is on this LAN twice", printable(&own.name)).at(member.line));
            }
            way.interface =
                way.interface.or_else(|| Some(own.add_interface(Interface::new(own.free_interface_name("lan")))));
            ports.push((router, way));
        }
        if ports.len() < 2 {
            return Err(bad!("a LAN has two routers or more").at(item.line));
        }
        self.builder.network.add_lan(&ports).at(item.line)
    }

    pub fn read(&mut self, item: &Value<'_>) -> Result<()> {
        let added = match item.items() {
            [a, b, metric @ ..] if metric.len() < 2 => {
                let metric = metric.first().map_or(Ok(Cost::ONE), |metric| metric.read(values::metric))?;
                let (a, b) = (a.read(|name| self.router(name))?, b.read(|name| self.router(name))?);
                vec![self.builder.network.add_link(Link::new(a, b, Direction::new(metric)))]
            }
            _ if item.get("lan").is_some() => self.lan(item)?,
            _ => vec![self.pair(item)?],
        };
        let [area, level] = [item.string("area")?, item.string("level")?].map(Option::unwrap_or_default);
        let (down, igp) = (item.parse("down", values::flag)?.unwrap_or(false), item.parse("igp", values::flag)?);
        let (network, zone) = (&mut self.builder.network, zone_of(&area, &level).at(item.line)?);
        for id in added {
            let link = &mut network.links[id];
            (link.down, link.igp, link.zone) = (down, igp, zone);
            network.check_zone(id).at(item.line)?;
        }
        Ok(())
    }
}

/// Adds the settings in which `arc` differs from `base`.
fn direction(table: Inline, network: &Network, arc: ArcId, base: &Direction) -> Inline {
    let fields = |way: &Direction| {
        [
            ("metric", Some(way.metric.value().to_string())),
            ("capacity", way.capacity.map(|capacity| quoted(&rate_text(capacity)))),
            ("reserved", Some(quoted(&rate_text(way.reserved)))),
            ("weight", way.weight.map(|weight| weight.value().to_string())),
            ("affinity", Some(format!("{:#x}", way.affinity))),
            ("srlg", Some(quoted_list(&way.risks))),
            ("delay", way.delay.map(|delay| delay.to_string())),
        ]
    };
    let (way, table) =
        (network.direction(arc), table.text("interface", network.interface_of(arc).map(|own| &own.name)));
    let changed = fields(way).into_iter().zip(fields(base)).filter(|(own, base)| own != base);
    changed
        .fold(table, |table, ((key, value), _)| table.raw(key, Some(value.unwrap_or_else(|| quoted("none")))))
        .table("other", others(&way.extras, attributed::is_link_setting))
}

pub fn put_links(out: &mut String, network: &Network) {
    let (blank, name) = (Direction::new(Cost::UNREACHABLE), |arc| Some(network.name_of(network.tail(arc))));
    let (mut ids, mut items) = (network.link_ids(), Vec::new());
    while let Some(id) = ids.next() {
        let (link, [forward, back]) = (&network.links[id], id.arcs());
        let table = if let Some(lan) = network.lan_from(id) {
            ids.nth(lan.links.len() - 2);
            let member = |&arc: &ArcId| direction(Inline::default().text("router", name(arc)), network, arc, &blank);
            Inline::default().raw("lan", Some(format!("[{}]", join(lan.ports.iter().map(member), ", "))))
        } else {
            direction(Inline::default().text("a", name(forward)).text("b", name(back)), network, forward, &blank)
                .table("back", direction(Inline::default(), network, back, &link.directions[0]))
        };
        let table =
            link.zone.iter().map(|zone| zone.parts()).fold(table, |table, (key, word)| with_word(table, key, &word));
        items.push(table.flag("down", link.down).raw("igp", link.igp));
    }
    put_list(out, "links", items);
}
