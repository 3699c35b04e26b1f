//! Recorded BGP updates: MRT, `bgpdump -m` text, and the thesis's TRA scenarios. All are streamed.

mod bgpdump;
mod mrt;

use std::net::IpAddr;
use std::path::Path;

pub use bgpdump::{parse_line, write_line, write_tra};
use rustc_hash::FxHashMap;

use super::input::{self, Stream};
use super::values;
use crate::error::{Result, bad};
use crate::model::{Asn, Attributes, Feed, FeedId, Names, Network, PathElement, Prefix, Scenario, Source};
use crate::text::{count, excerpt};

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
    /// The collector's neighbour that sent it.
    pub peer: (IpAddr, Asn),
    pub prefix: Prefix,
    pub attributes: Attributes,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            kind: Kind::Announced,
            peer: ([0; 4].into(), 0),
            prefix: Prefix::default(),
            attributes: Attributes::default(),
        }
    }
}

impl Record {
    pub fn add_to(&self, scenario: &mut Scenario, feed: FeedId) {
        scenario.update(Source::Feed(feed), self.prefix, (self.kind != Kind::Withdrawn).then_some(&self.attributes));
    }
}

enum Item<'a> {
    /// What stands between the brackets of a TRA header.
    Header(&'a str),
    Route(&'a mut Record),
}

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

fn scan(
    stream: Stream<'_>,
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(Item<'_>) -> Result<()>,
) -> Result<Counts> {
    let mut counts = Counts::default();
    let counted = |item: Item<'_>| {
        if let Item::Route(record) = &item {
            *match record.kind {
                Kind::Announced => &mut counts.announced,
                Kind::Withdrawn => &mut counts.withdrawn,
                Kind::TableEntry => &mut counts.table_entries,
            } += 1;
        }
        visit(item)
    };
    if stream.is_binary() { mrt::scan(stream, warnings, counted) } else { bgpdump::scan(stream, warnings, counted) }
        .map(|()| counts)
}

pub fn count_records(stream: Stream<'_>, warnings: &mut Vec<String>) -> Result<Counts> {
    scan(stream, warnings, |_| Ok(()))
}

/// A TRA file says where its feeds are. Otherwise each of the collector's neighbours feeds the next border router.
pub fn read_scenario(stream: Stream<'_>, network: &Network, warnings: &mut Vec<String>) -> Result<Scenario> {
    let (names, borders) = (Names::of(network), network.borders());
    let mut scenario = Scenario::default();
    let mut section: Option<FeedId> = None;
    let mut peers: FxHashMap<IpAddr, FeedId> = FxHashMap::default();
    scan(stream, warnings, |item| {
        match (item, section) {
            (Item::Header(inner), _) => {
                let (router, address) = inner
                    .rsplit_once('-')
                    .ok_or_else(|| bad!("`[{}]` should be `[ROUTER-ADDRESS]`", excerpt(inner)))?;
                let feed =
                    Feed { address: values::ipv4(address)?, ..scenario.new_feed(network, names.router(router)?) };
                let again = scenario
                    .feeds
                    .iter()
                    .position(|other| (other.router, other.address) == (feed.router, feed.address));
                section = Some(again.map_or_else(|| scenario.add_feed(feed), FeedId::new));
            }
            (Item::Route(record), Some(feed)) => {
                record.attributes.path.insert(0, PathElement::Hop(scenario.feeds[feed].asn));
                record.add_to(&mut scenario, feed);
            }
            (Item::Route(record), None) => {
                let border = *borders
                    .get(peers.len() % borders.len().max(1))
                    .ok_or_else(|| bad!("the network has no router to feed"))?;
                let new = || scenario.add_feed(Feed { asn: record.peer.1, ..scenario.new_feed(network, border) });
                let feed = *peers.entry(record.peer.0).or_insert_with(new);
                record.add_to(&mut scenario, feed);
            }
        }
        Ok(())
    })?;
    if !peers.is_empty() {
        warnings.push(format!(
            "{} of the collector: each feeds the next border router in turn",
            count(peers.len(), "neighbour")
        ));
    }
    Ok(scenario)
}

/// Adds a file's routes to one feed: those of the collector's neighbour `peer`, or all.
pub fn load_into(
    path: &Path,
    scenario: &mut Scenario,
    feed: FeedId,
    peer: Option<IpAddr>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let first = PathElement::Hop(scenario.feeds[feed].asn);
    let before = scenario.last_stage().updates.len();
    let add = |item: Item<'_>| {
        if let Item::Route(record) = item
            && peer.is_none_or(|peer| peer == record.peer.0)
        {
            if record.attributes.path.first() != Some(&first) {
                record.attributes.path.insert(0, first);
            }
            record.add_to(scenario, feed);
        }
        Ok(())
    };
    scan(Stream::open(path)?, warnings, add).map_err(|error| error.in_file(path.display()))?;
    warnings.extend(
        (scenario.last_stage().updates.len() == before)
            .then(|| format!("{} has no route for its feed", path.display())),
    );
    Ok(())
}
