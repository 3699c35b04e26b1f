//! Reading the topology part of our TOML.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::policies::{read_end, read_policies};
use super::read_scenario::read_scenario;
use super::{END_KEYS, SCENARIO_KEYS, TOPOLOGY_KEYS};
use crate::error::{AtLine, Result, bad};
use crate::format::formats::attributed;
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::input::Provenance;
use crate::format::plumbing::toml_tree::{self, Value};
use crate::format::plumbing::values;
use crate::model::Extras;
use crate::model::{
    ArcId, Cost, Demand, Direction, Document, Link, Lsp, Multipath, Names, Network, Position, Router, RouterId,
    Session, SessionKind, StaticRoute,
};
use crate::text::printable;

const ROUTER_KEYS: &[&str] = &[
    "name",
    "address",
    "as",
    "role",
    "at",
    "pin",
    "pop",
    "cluster-id",
    "ler",
    "down",
    "mode",
    "max-paths",
    "slack",
    "networks",
    "static",
    "other",
];
const DIRECTION_KEYS: &[&str] = &["metric", "capacity", "reserved", "weight", "affinity", "delay", "other"];

pub fn read(text: &str, provenance: &Provenance) -> Result<Document> {
    let root = toml_tree::parse(text)?;
    if let Some(list) = root.get("topologies").filter(|_| root.get("algorithms").is_some()) {
        return Err(bad!("this is the plan of a sweep, not a topology")
            .hint("routelab sweep PLAN -o DIR runs it")
            .at(list.line));
    }
    root.allow(&[TOPOLOGY_KEYS, SCENARIO_KEYS])?;
    let mut document = match root.get("topology") {
        Some(name) if ["routers", "links", "as", "coordinates"].iter().any(|key| root.get(key).is_some()) => {
            return Err(bad!("a file has either `topology` or its own `routers`, `links`, `as` and `coordinates`")
                .at(name.line));
        }
        Some(name) => name.read(|name| crate::format::load_named(name, provenance))?,
        None if root.get("routers").or(root.get("links")).or(root.get("name")).is_none() => {
            return Err(bad!("this file has no `routers` or `links`")
                .hint("a scenario goes after its topology: routelab simulate TOPOLOGY SCENARIO")
                .at(1));
        }
        None => read_graph(&root, provenance)?,
    };
    let network = &mut document.network;
    network.name = root.string("name")?.map_or(network.name.clone(), |name| printable(&name).into_owned());
    network.description = root.string("description")?.unwrap_or(network.description.clone());
    network.policies = read_policies(&root, &network.policies)?;
    let names = Names::of(network);
    let borders = root.parse_list("border", |name| names.router(name))?;
    let sessions = read_sessions(&root, network, &names)?;
    let lsps = read_lsps(&root, network, &names)?;
    if !borders.is_empty() {
        network.set_borders(&borders);
    }
    if !sessions.is_empty() {
        network.sessions = sessions;
    }
    network.lsps.extend(lsps);
    document.demands.extend(read_demands(&root, &document.network)?);
    if SCENARIO_KEYS.iter().any(|key| root.get(key).is_some()) {
        let scenario =
            read_scenario(&root, &document.network, &document.network.policies, provenance, &mut document.warnings)?;
        document.scenario = Some(Arc::new(scenario));
    }
    Ok(document)
}

fn read_graph(root: &Value<'_>, provenance: &Provenance) -> Result<Document> {
    let mut builder = Builder::new(&provenance.stem);
    builder.network.asn = root.parse("as", values::asn)?.unwrap_or(Network::DEFAULT_ASN);
    for item in root.list("routers") {
        let router = read_router(item)?;
        builder.router(&router.name.clone(), router).at(item.line)?;
    }
    match root.parse("coordinates", str::parse)? {
        Some(projection) => builder.network.projection = projection,
        None => builder.judge_coordinates(crate::model::Projection::Plane),
    }
    let declared = root.get("routers").is_some();
    for item in root.list("links") {
        let mut end = |name: &str| if declared { builder.find(name) } else { builder.find_or_add(name) };
        let link = match item.items() {
            [a, b, metric @ ..] if metric.len() < 2 => {
                let metric = metric.first().map_or(Ok(Cost::ONE), |metric| metric.read(values::metric))?;
                Link::new(a.read(&mut end)?, b.read(&mut end)?, Direction::new(metric))
            }
            _ => {
                item.allow(&[&["a", "b"], DIRECTION_KEYS, &["back", "down", "igp"]])?;
                let forward = read_direction(item, &Direction::new(Cost::ONE))?;
                let mut link = Link::new(item.require("a", &mut end)?, item.require("b", &mut end)?, forward);
                if let Some(back) = item.get("back") {
                    back.allow(&[DIRECTION_KEYS])?;
                    link.directions[1] = read_direction(back, &link.directions[0])?;
                }
                Link {
                    down: item.parse("down", values::flag)?.unwrap_or(false),
                    igp: item.parse("igp", values::flag)?,
                    ..link
                }
            }
        };
        builder.network.add_link(link);
    }
    builder.finish()
}

fn read_others(item: &Value<'_>) -> Result<Extras> {
    if let Some(other) = item.get("other").filter(|other| !other.is_table()) {
        return Err(bad!("`other` is a table, as in {{ circuit = \"A7\" }}").at(other.line));
    }
    let entries = item.get("other").into_iter().flat_map(Value::entries);
    entries.map(|(key, value)| Ok((attributed::foreign(key), attributed::typed(value.text()?)))).collect()
}

fn read_router(item: &Value<'_>) -> Result<Router> {
    if !item.is_table() {
        return Ok(Router::new(item.text()?));
    }
    item.allow(&[ROUTER_KEYS])?;
    let position = match item.parse_list("at", values::coordinate)?[..] {
        [] => None,
        [x, y] => Some(Position { x, y }),
        _ => return Err(bad!("`at` takes two numbers: [longitude, latitude] or [x, y]").at(item.line)),
    };
    let pin = match item.parse_list("pin", values::coordinate)?[..] {
        [] => None,
        [x, y] if (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) => Some(Position { x, y }),
        _ => return Err(bad!("`pin` takes two numbers from 0 to 1: across the map, and down it").at(item.line)),
    };
    let static_route = |route: &Value<'_>| {
        route.allow(&[&["prefix", "via", "metric"]])?;
        let metric = route.parse("metric", values::metric)?.unwrap_or_default();
        Ok(StaticRoute {
            prefix: route.require("prefix", values::prefix)?,
            via: route.require("via", values::ipv4)?,
            metric,
        })
    };
    let blank = item.require("name", |name| Ok(Router::new(name)))?;
    Ok(Router {
        address: item.parse("address", values::ipv4)?.unwrap_or(blank.address),
        asn: item.parse("as", values::asn)?,
        role: item.parse("role", str::parse)?.unwrap_or_default(),
        position,
        pin,
        pop: item.string("pop")?,
        cluster_id: item.parse("cluster-id", values::identifier)?,
        ler: item.parse("ler", values::flag)?.unwrap_or(false),
        down: item.parse("down", values::flag)?.unwrap_or(false),
        multipath: Multipath {
            mode: item.parse("mode", str::parse)?.unwrap_or_default(),
            max_paths: item
                .parse("max-paths", values::integer::<std::num::NonZeroU8>)?
                .map_or(blank.multipath.max_paths, u8::from),
            slack: item.parse("slack", values::integer)?.unwrap_or(blank.multipath.slack),
        },
        networks: item.parse_list("networks", values::prefix)?,
        static_routes: item.list("static").iter().map(static_route).collect::<Result<_>>()?,
        extras: read_others(item)?,
        ..blank
    })
}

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
        delay: item.parse("delay", unless_none(values::amount))?.unwrap_or(base.delay),
        extras: read_others(item)?,
        ..Direction::new(item.parse("metric", values::metric)?.unwrap_or(base.metric))
    })
}

fn read_sessions(root: &Value<'_>, network: &Network, names: &Names<'_>) -> Result<Vec<Session>> {
    let mut seen = FxHashSet::default();
    let router = |name: &str| names.router(name);
    let read = |item: &Value<'_>| {
        let (a, b, kind) = match item.items() {
            [a, b, kind @ ..] if kind.len() < 2 => {
                (a.read(router)?, b.read(router)?, kind.first().map(|kind| kind.read(str::parse)).transpose()?)
            }
            _ => {
                item.allow(&[&["a", "b", "kind", "at-a", "at-b"]])?;
                (item.require("a", router)?, item.require("b", router)?, item.parse("kind", str::parse)?)
            }
        };
        let default = if network.asn_of(a) == network.asn_of(b) { SessionKind::Peer } else { SessionKind::Ebgp };
        let mut session = Session::new(a, b, kind.unwrap_or(default));
        for (end, key) in session.ends.iter_mut().zip(["at-a", "at-b"]) {
            if let Some(settings) = item.get(key) {
                settings.allow(&[END_KEYS, &["missing"]])?;
                *end = read_end(settings, &network.policies)?;
            }
        }
        network.check_session(&session).at(item.line)?;
        if !seen.insert(session.pair()) {
            return Err(bad!("{} and {} have a session already", network.name_of(a), network.name_of(b)).at(item.line));
        }
        Ok(session)
    };
    root.list("sessions").iter().map(read).collect()
}

fn read_lsps(root: &Value<'_>, network: &Network, names: &Names<'_>) -> Result<Vec<Lsp>> {
    let mut arcs: FxHashMap<[RouterId; 2], Vec<ArcId>> = FxHashMap::default();
    for arc in network.arcs().filter(|_| root.get("lsps").is_some()) {
        arcs.entry([network.tail(arc), network.head(arc)]).or_default().push(arc);
    }
    let read = |(number, item): (u32, &Value<'_>)| {
        item.allow(&[&["name", "bandwidth", "path", "parallel"]])?;
        let routers = item.parse_list("path", |name| names.router(name))?;
        let ordinals = item.parse_list("parallel", values::integer::<usize>)?;
        let hop = |(at, ends): (usize, &[RouterId])| {
            let arc = arcs
                .get(ends)
                .and_then(|parallel| parallel.get(ordinals.get(at).map_or(0, |ordinal| ordinal.wrapping_sub(1))));
            arc.copied().ok_or_else(|| {
                bad!("there is no such link from {} to {}", network.name_of(ends[0]), network.name_of(ends[1]))
            })
        };
        let path = routers.windows(2).enumerate().map(hop).collect::<Result<Vec<_>>>().at(item.line)?;
        if path.is_empty() {
            return Err(bad!("an LSP's `path` needs two routers or more").at(item.line));
        }
        let name = item.string("name")?.unwrap_or_else(|| format!("lsp-{number}"));
        Ok(Lsp { name, bandwidth: item.parse("bandwidth", values::rate)?.unwrap_or(0.0), path })
    };
    (1..).zip(root.list("lsps")).map(read).collect()
}

fn read_demands(root: &Value<'_>, network: &Network) -> Result<Vec<Demand>> {
    let names = Names::of(network);
    let read = |item: &Value<'_>| {
        item.allow(&[&["from", "to", "rate", "weight", "min", "max"]])?;
        let blank = Demand::new(
            item.require("from", |name| names.router(name))?,
            item.require("to", |name| names.router(name))?,
            0.0,
        );
        let amounts = || -> Result<Demand> {
            Ok(Demand {
                rate: item.require("rate", values::rate)?,
                weight: item.parse("weight", values::number)?.unwrap_or(1.0),
                least: item.parse("min", values::rate)?.unwrap_or(0.0),
                most: item.parse("max", values::rate)?,
                ..blank
            })
        };
        let demand = amounts().map_err(|error| error.about(format!("demand {}", blank.name(network))))?;
        demand.check(network).at(item.line).map(|()| demand)
    };
    root.list("demands").iter().map(read).collect()
}

/// Reads a file's demands for `network`. Any topology in the file is ignored.
pub fn read_demands_file(text: &str, network: &Network) -> Result<Vec<Demand>> {
    let root = toml_tree::parse(text)?;
    root.allow(&[TOPOLOGY_KEYS, SCENARIO_KEYS]).and_then(|()| read_demands(&root, network))
}
