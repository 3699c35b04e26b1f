//! Reading the topology part of our TOML.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::links::LinkReader;
use super::others::read_others;
use super::policies::{read_end, read_policies};
use super::read_scenario::read_scenario;
use super::records::read_list;
use super::traffic::{read_demands, read_lsps};
use super::{END_KEYS, SCENARIO_KEYS, TOPOLOGY_KEYS};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::input::Provenance;
use crate::format::plumbing::records::List;
use crate::format::plumbing::toml_tree::{self, Value};
use crate::format::plumbing::values;
use crate::model::{Demand, Document, Multipath, Names, Network, Position, Router, Session, SessionKind};
use crate::text::printable;

const ROUTER_KEYS: &[&str] = &[
    "name",
    "address",
    "loopback",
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
    "not-modelled",
    "static",
    "other",
];

pub fn read(text: &str, provenance: &Provenance) -> Result<Document> {
    let root = toml_tree::parse(text)?;
    if let Some(list) = root.get("topologies").filter(|_| root.get("algorithms").is_some()) {
        return Err(bad!("this is the plan of a sweep, not a topology")
            .hint("routelab sweep PLAN -o DIR runs it")
            .at(list.line));
    }
    root.allow(&[TOPOLOGY_KEYS, List::WORDS, SCENARIO_KEYS])?;
    let mut document = match root.get("topology") {
        Some(name) if ["routers", "links", "as", "coordinates"].iter().any(|key| root.get(key).is_some()) => {
            return Err(bad!("a file has either `topology` or its own `routers`, `links`, `as` and `coordinates`")
                .at(name.line));
        }
        Some(name) => {
            let mut named = name.read(|name| crate::format::load_named(name, provenance))?;
            named.network.igp = root.parse("igp", str::parse)?.unwrap_or(named.network.igp);
            named.network.policies = read_policies(&root, &named.network.policies)?;
            List::ALL.iter().try_for_each(|&list| read_list(list, &root, None, &mut named.network))?;
            named
        }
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
    network.is_complete = root.parse("complete", values::flag)?.unwrap_or(network.is_complete);
    network.assumed_capacity = root.parse("assumed-capacity", values::rate)?.or(network.assumed_capacity);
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
    let demands = read_demands(&root, &document.network)?;
    if [&demands, &document.demands].iter().all(|list| !Demand::matrices(list).is_empty()) {
        return Err(bad!("this file and its `topology` both have a series of matrices").at(1));
    }
    document.demands.extend(demands);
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
    if let Some(list) = List::WORDS[1..].iter().find_map(|key| root.get(key)).filter(|_| !declared) {
        return Err(bad!("this list needs the file to list its `routers`").at(list.line));
    }
    builder.network.igp = root.parse("igp", str::parse)?.unwrap_or_default();
    builder.network.policies = read_policies(root, &[])?;
    List::ALL.iter().try_for_each(|&list| read_list(list, root, None, &mut builder.network))?;
    for (router, item) in builder.network.nodes().zip(root.list("routers")) {
        read_list(List::Statics, item, Some(router), &mut builder.network)?;
    }
    let mut reader = LinkReader { builder: &mut builder, declared };
    root.list("links").iter().try_for_each(|item| reader.read(item))?;
    builder.warnings.extend(builder.network.note_on_unmodelled());
    builder.finish()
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
        loopback: item.parse("loopback", values::flag)?.unwrap_or(true),
        unmodelled: item.parse_list("not-modelled", |line| Ok(crate::text::printable(line).into_owned()))?,
        extras: read_others(item)?,
        ..blank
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
        for (side, key) in ["at-a", "at-b"].into_iter().enumerate() {
            if let Some(settings) = item.get(key) {
                settings.allow(&[END_KEYS, &["missing", "address"]])?;
                session.ends[side] = read_end(settings, &network.policies)?;
                let own = &network.routers[session.routers()[side]];
                session.addresses[side] =
                    settings.parse("address", values::address)?.and_then(|address| own.speaking_from(address));
            }
        }
        network.check_session(&session).at(item.line)?;
        if !seen.insert(session.identity()) {
            return Err(bad!("{} and {} have a session already", network.name_of(a), network.name_of(b)).at(item.line));
        }
        Ok(session)
    };
    root.list("sessions").iter().map(read).collect()
}

/// Reads a file's demands for `network`. Any topology in the file is ignored.
pub fn read_demands_file(text: &str, network: &Network) -> Result<Vec<Demand>> {
    let root = toml_tree::parse(text)?;
    root.allow(&[TOPOLOGY_KEYS, List::WORDS, SCENARIO_KEYS]).and_then(|()| read_demands(&root, network))
}
