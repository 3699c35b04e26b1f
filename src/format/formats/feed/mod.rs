//! Recorded BGP updates: MRT, `bgpdump -m` text, and the thesis's TRA scenarios. All are streamed.

mod bgpdump;
mod collector;
mod mrt;
mod mrt_attributes;
mod nlri;
mod skipped;
#[cfg(test)]
mod tests;

use std::net::IpAddr;
use std::path::Path;

pub use bgpdump::{Line, parse_line, write_line, write_tra};

use self::collector::Collector;
use self::skipped::{Skip, Skipped};
use crate::error::{Result, bad};
use crate::format::formats::wire::AS_TRANS;
use crate::format::plumbing::input::{self, Stream};
use crate::format::plumbing::values;
use crate::model::{Asn, Attributes, Feed, FeedId, Names, Network, PathElement, Prefix, Scenario, Source};
use crate::text::excerpt;

/// A neighbour of the collector that made the recording.
type Peer = (IpAddr, Asn);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Announced,
    Withdrawn,
    TableEntry,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize)]
pub struct Counts {
    pub announced: u64,
    pub withdrawn: u64,
    pub table_entries: u64,
}

/// One route. Readers fill the same record again and again.
#[derive(Debug, Clone)]
pub struct Record {
    pub kind: Kind,
    pub peer: Peer,
    pub prefix: Prefix,
    /// Tells a neighbour's paths to one prefix apart under ADD-PATH. Otherwise 0.
    pub path_id: u32,
    /// Without LOCAL_PREF, which only an iBGP neighbour's routes keep.
    pub attributes: Attributes,
    pub local_pref: Option<u32>,
    had_confederation: bool,
    had_extended: bool,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            kind: Kind::Announced,
            peer: ([0; 4].into(), 0),
            prefix: Prefix::default(),
            path_id: 0,
            attributes: Attributes::default(),
            local_pref: None,
            had_confederation: false,
            had_extended: false,
        }
    }
}

impl Record {
    fn clear_attributes(&mut self) {
        self.attributes.path.clear();
        self.attributes.communities.clear();
        (self.local_pref, self.had_confederation, self.had_extended) = (None, false, false);
    }

    pub fn add_to(&self, scenario: &mut Scenario, feed: FeedId) {
        scenario.update(Source::Feed(feed), self.prefix, (self.kind != Kind::Withdrawn).then_some(&self.attributes));
    }
}

enum Item<'a> {
    /// What stands between the brackets of a TRA header.
    Header(&'a str),
    Route(&'a mut Record),
    /// A session has ended or begun, so the neighbour has no routes.
    Reset(Peer),
    Skipped(Skip, usize),
}

type Visit<'a> = dyn FnMut(Item<'_>) -> Result<()> + 'a;

/// Whether the first bytes of a file are those of a feed.
pub fn is_feed(stream: &Stream<'_>) -> bool {
    if stream.is_binary() {
        return mrt::is_mrt(&stream.head);
    }
    let head: String =
        stream.head.iter().filter(|byte| byte.is_ascii() && **byte != 0).map(|&byte| char::from(byte)).collect();
    let is_header = |line: &str| {
        bgpdump::header(line)
            .and_then(|inner| inner.rsplit_once('-'))
            .is_some_and(|(_, address)| values::ipv4(address).is_ok())
    };
    input::lines(&head.replace('\r', "\n")).take(3).any(|(_, line)| bgpdump::is_line(line) || is_header(line))
}

/// Shows `visit` the headers, routes and resets, and notes all that was skipped on the way.
fn scan(
    stream: Stream<'_>,
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(Item<'_>, &mut Skipped) -> Result<()>,
) -> Result<Counts> {
    let (mut counts, mut skipped) = (Counts::default(), Skipped::default());
    let mut counted = |item: Item<'_>| {
        match &item {
            &Item::Skipped(what, times) => skipped.add(what, times),
            Item::Route(record) => {
                *match record.kind {
                    Kind::Announced => &mut counts.announced,
                    Kind::Withdrawn => &mut counts.withdrawn,
                    Kind::TableEntry => &mut counts.table_entries,
                } += 1;
                skipped.add(Skip::Confederation, record.had_confederation.into());
                skipped.add(Skip::ExtendedCommunities, record.had_extended.into());
            }
            Item::Header(_) | Item::Reset(_) => {}
        }
        visit(item, &mut skipped)
    };
    let read = if stream.is_binary() { mrt::scan } else { bgpdump::scan };
    read(stream, warnings, &mut counted)?;
    warnings.extend(skipped.notes());
    Ok(counts)
}

pub fn count_records(stream: Stream<'_>, warnings: &mut Vec<String>) -> Result<Counts> {
    scan(stream, warnings, |_, _| Ok(()))
}

/// The feed that a TRA header opens, or opens again.
fn open_section(header: &str, network: &Network, names: &Names<'_>, scenario: &mut Scenario) -> Result<FeedId> {
    let (router, address) =
        header.rsplit_once('-').ok_or_else(|| bad!("`[{}]` should be `[ROUTER-ADDRESS]`", excerpt(header)))?;
    let feed = Feed { address: values::ipv4(address)?, ..scenario.new_feed(network, names.router(router)?) };
    let again = scenario.feeds.iter().position(|other| (other.router, other.address) == (feed.router, feed.address));
    Ok(again.map_or_else(|| scenario.add_feed(feed), FeedId::new))
}

/// A TRA file says where its feeds are. Otherwise each of the collector's neighbours feeds the next border router.
pub fn read_scenario(stream: Stream<'_>, network: &Network, warnings: &mut Vec<String>) -> Result<Scenario> {
    let (names, mut scenario) = (Names::of(network), Scenario::default());
    let mut collector = Collector::for_borders(network);
    let mut section: Option<FeedId> = None;
    scan(stream, warnings, |item, skipped| {
        match (item, section) {
            (Item::Header(header), _) => section = Some(open_section(header, network, &names, &mut scenario)?),
            (Item::Route(record), Some(feed)) => {
                record.attributes.path.insert(0, PathElement::Hop(scenario.feeds[feed].asn));
                record.add_to(&mut scenario, feed);
                record.attributes.path.remove(0);
            }
            (Item::Route(record), None) => collector.hear(record, &mut scenario, skipped)?,
            (Item::Reset(_), Some(_)) => skipped.add(Skip::StateInTra, 1),
            (Item::Reset(peer), None) => collector.reset(peer),
            (Item::Skipped(..), _) => {}
        }
        Ok(())
    })?;
    collector.finish(&mut scenario, warnings);
    if scenario.feeds.is_empty() {
        warnings.push("the feed has no route".to_owned());
    }
    Ok(scenario)
}

/// Adds a file's routes to one feed: those of the collector's neighbour `peer`, or the best of all.
pub fn load_into(
    path: &Path,
    network: &Network,
    scenario: &mut Scenario,
    feed: FeedId,
    peer: Option<IpAddr>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (mut collector, before) = (Collector::for_feed(network, feed), scenario.last_stage().updates.len());
    let add = |item: Item<'_>, skipped: &mut Skipped| match item {
        Item::Route(record) if peer.is_none_or(|peer| peer == record.peer.0) => {
            collector.hear(record, scenario, skipped)
        }
        Item::Reset(peer) => {
            collector.reset(peer);
            Ok(())
        }
        _ => Ok(()),
    };
    scan(Stream::open(path)?, warnings, add).map_err(|error| error.in_file(path.display()))?;
    collector.finish(scenario, warnings);
    let is_empty = scenario.last_stage().updates.len() == before;
    warnings.extend(is_empty.then(|| format!("{} has no route for its feed", path.display())));
    Ok(())
}
