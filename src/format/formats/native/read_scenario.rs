//! Reading the scenario part of our TOML.

use std::net::Ipv4Addr;
use std::sync::Arc;

use super::captions::read_caption;
use super::policies::{read_end, read_policies};
use super::{END_KEYS, SCENARIO_KEYS, TOPOLOGY_KEYS};
use crate::error::{AtLine, Result, bad};
use crate::format::formats::feed;
use crate::format::plumbing::input::Provenance;
use crate::format::plumbing::toml_tree::{self, Value};
use crate::format::plumbing::values;
use crate::model::{
    ArcId, Asn, Attributes, Cut, Event, Feed, FeedId, Names, Network, Options, PathElement, Policy, RouterId, Scenario,
    SessionEnd, Source,
};
use crate::text::{excerpt, join};

const ROUTE_KEYS: &[&str] = &["path", "origin", "med", "local-pref", "communities"];
const TIMING_KEYS: &[&str] = &["together", "interrupts"];
const EVENTS: &[&str] = &[
    "announce",
    "withdraw",
    "link-down",
    "link-up",
    "router-down",
    "router-up",
    "session-down",
    "session-up",
    "metric",
    "reconfigure",
];

/// Reads a file's scenario for `network`. Any topology in the file is ignored.
pub fn read_scenario_file(
    text: &str,
    network: &Network,
    provenance: &Provenance,
    warnings: &mut Vec<String>,
) -> Result<Scenario> {
    let root = toml_tree::parse(text)?;
    root.allow(&[TOPOLOGY_KEYS, crate::format::plumbing::records::List::WORDS, SCENARIO_KEYS])?;
    if SCENARIO_KEYS.iter().all(|key| root.get(key).is_none()) {
        return Err(bad!("this file has no `feeds` or `events`, so it is not a scenario").at(1));
    }
    read_scenario(&root, network, &read_policies(&root, &network.policies)?, provenance, warnings)
}

pub fn read_scenario(
    root: &Value<'_>,
    network: &Network,
    policies: &[Arc<Policy>],
    provenance: &Provenance,
    warnings: &mut Vec<String>,
) -> Result<Scenario> {
    let mut reader = Reader { network, policies, names: Names::of(network), scenario: Scenario::default() };
    reader.scenario.feeds.clone_from(&provenance.feeds);
    if let Some(table) = root.get("simulation") {
        reader.scenario.options = read_options(table)?;
    }
    for item in root.list("feeds") {
        reader.feed(item, provenance, warnings)?;
    }
    for item in root.list("events") {
        reader.begin_stage(item)?;
        reader.event(item).at(item.line)?;
    }
    for item in root.list("captions") {
        reader.scenario.captions.push(read_caption(item, &reader.names, reader.scenario.stages.len())?);
    }
    Ok(reader.scenario)
}

fn read_options(table: &Value<'_>) -> Result<Options> {
    table.allow(&[&[
        "protocol",
        "horizon",
        "infinity",
        "schedule",
        "seed",
        "mrai",
        "med",
        "missing-med",
        "tie-break",
        "dialect",
        "local-pref",
        "max-messages",
    ]])?;
    let base = Options::default();
    Ok(Options {
        protocol: table.parse("protocol", str::parse)?.unwrap_or(base.protocol),
        horizon: table.parse("horizon", str::parse)?.unwrap_or(base.horizon),
        infinity: table.parse("infinity", values::metric)?,
        schedule: table.parse("schedule", str::parse)?.unwrap_or(base.schedule),
        seed: table.parse("seed", values::integer)?.unwrap_or(base.seed),
        mrai: table.parse("mrai", values::amount)?.unwrap_or(base.mrai),
        med: table.parse("med", str::parse)?.unwrap_or(base.med),
        missing_med: table.parse("missing-med", str::parse)?,
        tie_break: table.parse("tie-break", str::parse)?.unwrap_or(base.tie_break),
        dialect: table.parse("dialect", str::parse)?.unwrap_or(base.dialect),
        local_pref: table.parse("local-pref", values::integer)?,
        max_messages: table.parse("max-messages", values::integer)?.unwrap_or(base.max_messages),
    })
}

/// The configured neighbour that a feed of a scenario means, if it means one.
fn configured_feed(
    all: &[Feed],
    router: RouterId,
    asn: Option<Asn>,
    address: Option<Ipv4Addr>,
) -> Result<Option<FeedId>> {
    let is_meant = |feed: &Feed| {
        feed.router == router
            && address.map_or(asn.is_none_or(|asn| asn == feed.asn), |address| address == feed.address)
    };
    let mut meant = FeedId::range(all.len()).filter(|&id| is_meant(&all[id]));
    match (meant.next(), meant.next()) {
        (_, Some(_)) => Err(bad!("this could be several of the router's neighbours").hint("give its `address`")),
        (first, None) => Ok(first),
    }
}

struct Reader<'a> {
    network: &'a Network,
    policies: &'a [Arc<Policy>],
    names: Names<'a>,
    scenario: Scenario,
}

impl Reader<'_> {
    fn feed(&mut self, item: &Value<'_>, provenance: &Provenance, warnings: &mut Vec<String>) -> Result<()> {
        item.allow(&[&["router", "as", "address", "relation", "routes", "file", "peer"], END_KEYS])?;
        let router = item.require("router", |name| self.names.router(name))?;
        let (asn, address) = (item.parse("as", values::asn)?, item.parse("address", values::ipv4)?);
        let configured = configured_feed(&provenance.feeds, router, asn, address).at(item.line)?;
        let base =
            configured.map_or_else(|| self.scenario.new_feed(self.network, router), |id| provenance.feeds[id].clone());
        let feed = Feed {
            asn: asn.unwrap_or(base.asn),
            address: address.unwrap_or(base.address),
            relation: item.parse("relation", str::parse)?,
            settings: Some(read_end(item, self.policies)?)
                .filter(|own| *own != SessionEnd::default())
                .unwrap_or(base.settings),
            router,
        };
        let id = if let Some(id) = configured {
            self.scenario.feeds[id] = feed;
            id
        } else if self.scenario.feeds.iter().any(|other| (other.router, other.address) == (router, feed.address)) {
            return Err(bad!("{} has a feed from {} already", self.network.name_of(router), feed.address).at(item.line));
        } else {
            self.scenario.add_feed(feed)
        };
        for route in item.list("routes") {
            let prefix = if route.is_table() {
                route.allow(&[&["prefix"], ROUTE_KEYS])?;
                route.require("prefix", values::prefix)?
            } else {
                route.read(values::prefix)?
            };
            let attributes = self.attributes(route, Source::Feed(id))?;
            self.scenario.update(Source::Feed(id), prefix, Some(&attributes));
        }
        if let Some(path) = item.parse("file", |name| provenance.locate(name))? {
            let peer = item.parse("peer", values::prefix)?.map(|peer| peer.addr());
            feed::load_into(&path, self.network, &mut self.scenario, id, peer, warnings)?;
        }
        Ok(())
    }

    /// A feed's route without a `path` has the feed's AS alone.
    fn attributes(&self, item: &Value<'_>, source: Source) -> Result<Attributes> {
        let mut path = Vec::new();
        item.parse_list("path", |text| values::push_path(text, &mut path))?;
        if let (Source::Feed(feed), None) = (source, item.get("path")) {
            path.push(PathElement::Hop(self.scenario.feeds[feed].asn));
        }
        Ok(Attributes {
            path,
            origin: item.parse("origin", str::parse)?.unwrap_or_default(),
            med: item.parse("med", values::integer)?,
            local_pref: item.parse("local-pref", values::integer)?,
            communities: item.parse_list("communities", values::community)?,
        })
    }

    fn begin_stage(&mut self, item: &Value<'_>) -> Result<()> {
        if item.parse("together", values::flag)? == Some(true) {
            return Ok(());
        }
        self.scenario.last_stage().cut = match item.get("interrupts") {
            Some(cut) if cut.is_table() => {
                cut.allow(&[&["prefix", "after"]])?;
                Some(Cut::At {
                    prefix: cut.require("prefix", values::prefix)?,
                    messages: cut.require("after", values::integer)?,
                })
            }
            Some(cut) => cut.read(values::flag)?.then_some(Cut::AfterFeeds),
            None => None,
        };
        self.scenario.then([]);
        Ok(())
    }

    /// A feed is named by its address, its AS, or its router, whichever is the only one's.
    fn find_feed(&self, name: &str, at: Option<&str>) -> Result<FeedId> {
        let (router, at) = (self.names.get(name), at.map(|at| self.names.router(at)).transpose()?);
        let is_meant = |feed: &Feed| {
            Some(feed.router) == router || values::ipv4(name) == Ok(feed.address) || values::asn(name) == Ok(feed.asn)
        };
        let feeds = &self.scenario.feeds;
        match FeedId::range(feeds.len())
            .filter(|&id| is_meant(&feeds[id]) && at.is_none_or(|at| at == feeds[id].router))
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only),
            [] => {
                Err(bad!("there is no feed `{}`", excerpt(name))
                    .hint("name a feed by its router, its address or its AS"))
            }
            _ => Err(bad!("`{}` could mean several feeds", excerpt(name)).hint("name it by its address")),
        }
    }

    /// Reads `[router, neighbour]`.
    fn session(&self, value: &Value<'_>) -> Result<(crate::model::RouterId, Source)> {
        let [first, second] = value.items() else {
            return Err(bad!("a session is named by its two ends, as [\"A\", \"B\"]"));
        };
        let router = first.read(|name| self.names.router(name))?;
        let feed = self.find_feed(second.text()?, Some(first.text()?));
        let neighbour = match self.names.router(second.text()?) {
            Ok(other) => Source::Router(other),
            Err(error) => Source::Feed(feed.map_err(|_| error)?),
        };
        // A new design may have removed the session. A simulation then says that the event changes nothing.
        Ok((router, neighbour))
    }

    /// Reads `[a, b]`, which is every link between them, or `[a, b, n]`, which is the n-th.
    fn arcs(&self, value: &Value<'_>) -> Result<Vec<ArcId>> {
        let [a, b, ordinal @ ..] = value.items() else {
            return Err(bad!("a link is named by its two ends, as [\"A\", \"B\"]"));
        };
        let arcs =
            self.network.require_arcs(a.read(|name| self.names.find(name))?, b.read(|name| self.names.find(name))?)?;
        let Some(ordinal) = ordinal.first() else { return Ok(arcs) };
        let arc = arcs.get(ordinal.read(values::integer::<usize>)?.wrapping_sub(1));
        Ok(vec![*arc.ok_or_else(|| bad!("these routers have only {} links between them", arcs.len()))?])
    }

    fn event(&mut self, item: &Value<'_>) -> Result<()> {
        let Some((kind, value)) = EVENTS.iter().find_map(|&kind| Some((kind, item.get(kind)?))) else {
            let first = item.entries().next().map_or("", |entry| entry.0);
            return Err(bad!("an event needs one of: {}", join(EVENTS, ", ")).suggest(first, EVENTS.iter().copied()));
        };
        let allow = |more: &[&str], rest: &[&str]| item.allow(&[&[kind], more, rest, TIMING_KEYS]);
        let (up, address) = (kind.ends_with("-up"), || item.parse("address", values::address));
        let events = match kind {
            "announce" | "withdraw" => {
                allow(&["feed", "router"], if kind == "announce" { ROUTE_KEYS } else { &[] })?;
                let source = match item.get("feed") {
                    Some(feed) => {
                        Source::Feed(self.find_feed(feed.text()?, item.get("router").map(Value::text).transpose()?)?)
                    }
                    None => Source::Router(
                        item.require("router", |name| self.names.router(name))
                            .map_err(|error| error.about("without a `feed`"))?,
                    ),
                };
                let attributes = (kind == "announce").then(|| self.attributes(item, source)).transpose()?;
                for prefix in item.parse_list(kind, values::prefix)? {
                    self.scenario.update(source, prefix, attributes.as_ref());
                }
                return Ok(());
            }
            "metric" => {
                allow(&["link", "one-way"], &[])?;
                let arcs = self.arcs(item.get("link").ok_or_else(|| bad!("`link` is missing"))?)?;
                let (metric, ways) = (
                    value.read(values::metric)?,
                    if item.parse("one-way", values::flag)? == Some(true) { 1 } else { 2 },
                );
                arcs.into_iter()
                    .flat_map(|arc| [arc, arc.reversed()].into_iter().take(ways))
                    .map(|arc| Event::Metric { arc, metric })
                    .collect()
            }
            "reconfigure" => {
                allow(END_KEYS, &["address"])?;
                let (router, neighbour) = self.session(value)?;
                vec![Event::Reconfigure {
                    router,
                    neighbour,
                    address: address()?,
                    settings: read_end(item, self.policies)?,
                }]
            }
            "link-down" | "link-up" => {
                self.arcs(value)?.into_iter().map(|arc| Event::Link { link: arc.link(), up }).collect()
            }
            "router-down" | "router-up" => {
                vec![Event::Router { router: value.read(|name| self.names.router(name))?, up }]
            }
            _ => {
                let (router, neighbour) = self.session(value)?;
                vec![Event::Session { router, neighbour, address: address()?, up }]
            }
        };
        if kind.contains('-') {
            allow(if kind.starts_with("session") { &["address"] } else { &[] }, &[])?;
        }
        self.scenario.last_stage().events.extend(events);
        Ok(())
    }
}
