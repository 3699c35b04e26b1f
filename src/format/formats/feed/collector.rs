//! Playing a recording to its end, to find the routes that each of the collector's neighbours is left with.

use std::cmp::Reverse;
use std::net::IpAddr;

use rustc_hash::FxHashMap;

use super::{AS_TRANS, Kind, Peer, Record, Skip, Skipped};
use crate::error::{Result, bad};
use crate::model::{
    Attributes, AttributesId, Feed, FeedId, Network, PathElement, PrefixId, RouterId, Scenario, Source, Update,
};
use crate::text::count;

/// The most paths to one prefix that are kept of one neighbour.
const MOST_PATHS: usize = 16;

/// An announcement, or without attributes a withdrawal.
#[derive(Debug, Clone, Copy)]
struct Heard {
    feed: FeedId,
    prefix: PrefixId,
    /// Which session of which neighbour.
    session: u32,
    path_id: u32,
    attributes: Option<AttributesId>,
}

enum Target {
    /// Each neighbour becomes a feed at the next of these.
    Borders(Vec<RouterId>),
    Feed(FeedId),
}

#[derive(Debug, Clone, Copy)]
struct Neighbour {
    feed: FeedId,
    session: u32,
}

pub struct Collector<'a> {
    network: &'a Network,
    target: Target,
    neighbours: FxHashMap<IpAddr, Neighbour>,
    /// For each session, whether it has ended.
    ended: Vec<bool>,
    log: Vec<Heard>,
    buffer: Attributes,
}

impl<'a> Collector<'a> {
    fn new(network: &'a Network, target: Target) -> Self {
        let (neighbours, ended, log, buffer) = Default::default();
        Self { network, target, neighbours, ended, log, buffer }
    }

    pub fn for_borders(network: &'a Network) -> Self {
        Self::new(network, Target::Borders(network.borders()))
    }

    pub fn for_feed(network: &'a Network, feed: FeedId) -> Self {
        Self::new(network, Target::Feed(feed))
    }

    pub fn reset(&mut self, (address, _): Peer) {
        if let Some(neighbour) = self.neighbours.get_mut(&address) {
            self.ended[neighbour.session as usize] = true;
            neighbour.session = self.ended.len() as u32;
            self.ended.push(false);
        }
    }

    fn neighbour(&mut self, record: &Record, scenario: &mut Scenario) -> Result<Neighbour> {
        let (address, asn) = record.peer;
        if let Some(&known) = self.neighbours.get(&address) {
            return Ok(known);
        }
        let feed = match &self.target {
            Target::Feed(feed) => *feed,
            Target::Borders(borders) => {
                let border = borders.get(self.neighbours.len() % borders.len().max(1));
                let border = *border.ok_or_else(|| bad!("the network has no router to feed"))?;
                scenario.add_feed(Feed { asn, ..scenario.new_feed(self.network, border) })
            }
        };
        let neighbour = Neighbour { feed, session: self.ended.len() as u32 };
        self.ended.push(false);
        self.neighbours.insert(address, neighbour);
        Ok(neighbour)
    }

    pub fn hear(&mut self, record: &Record, scenario: &mut Scenario, skipped: &mut Skipped) -> Result<()> {
        // No neighbour is in AS 0 (RFC 7607).
        if record.peer.1 == 0 || record.peer.0.is_unspecified() {
            skipped.add(Skip::CollectorsOwn, 1);
            return Ok(());
        }
        let Neighbour { feed, session } = self.neighbour(record, scenario)?;
        let attributes = if record.kind == Kind::Withdrawn {
            None
        } else if record.attributes.path.iter().any(|element| element.asn() == 0) {
            skipped.add(Skip::Malformed, 1);
            None
        } else {
            self.adapt(record, &mut scenario.feeds[feed], skipped);
            Some(scenario.attributes.intern(&self.buffer))
        };
        let prefix = scenario.intern_prefix(record.prefix);
        self.log.push(Heard { feed, prefix, session, path_id: record.path_id, attributes });
        Ok(())
    }

    /// Fills the buffer with the route as `feed` would send it.
    fn adapt(&mut self, record: &Record, feed: &mut Feed, skipped: &mut Skipped) {
        let (own, route) = (self.network.asn_of(feed.router), &mut self.buffer);
        route.path.clone_from(&record.attributes.path);
        route.communities.clone_from(&record.attributes.communities);
        (route.origin, route.med) = (record.attributes.origin, record.attributes.med);
        match (&self.target, route.path.first()) {
            (Target::Borders(_), Some(&PathElement::Hop(first))) if feed.asn == AS_TRANS => feed.asn = first,
            (Target::Feed(_), first) if feed.asn != own && first != Some(&PathElement::Hop(feed.asn)) => {
                route.path.insert(0, PathElement::Hop(feed.asn));
            }
            _ => {}
        }
        // Over eBGP the router sets its own. A table shows 100 where nobody chose any.
        route.local_pref = record.local_pref.filter(|_| feed.asn == own);
        let is_own_choice = record.local_pref.is_some_and(|value| value != 0 && value != 100);
        skipped.add(Skip::LocalPref, (feed.asn != own && is_own_choice).into());
        skipped.add(Skip::OwnAsOnPath, route.path.iter().any(|element| element.asn() == own).into());
    }

    /// The last word on each path of each session, by feed and prefix.
    fn last_words(&mut self) -> Vec<Heard> {
        let mut log = std::mem::take(&mut self.log);
        let path = |heard: &Heard| (heard.feed, heard.prefix, heard.session, heard.path_id);
        log.reverse();
        log.sort_by_key(path);
        log.dedup_by_key(|heard| path(heard));
        log.retain(|heard| heard.attributes.is_some());
        log
    }

    /// Gives the feeds their routes. Under ADD-PATH, a neighbour's further paths get further feeds at the same router.
    pub fn finish(mut self, scenario: &mut Scenario, warnings: &mut Vec<String>) {
        let (mut left, mut skipped) = (self.last_words(), Skipped::default());
        let held = left.len();
        left.retain(|heard| !self.ended[heard.session as usize]);
        skipped.add(Skip::LostWithSession, held - left.len());
        let most = if matches!(self.target, Target::Borders(_)) { MOST_PATHS } else { 1 };
        let mut further: FxHashMap<(FeedId, usize), FeedId> = FxHashMap::default();
        for paths in left.chunk_by_mut(|a, b| (a.feed, a.prefix) == (b.feed, b.prefix)) {
            if paths.len() > 1 {
                paths.sort_by_cached_key(|heard| heard.attributes.map(|id| rank(&scenario.attributes.get(id))));
                skipped.add(Skip::LesserPath, paths.len().saturating_sub(most));
            }
            for (place, heard) in paths.iter().take(most).enumerate() {
                let twin = || {
                    let first = scenario.feeds[heard.feed].clone();
                    scenario.add_feed(Feed { address: scenario.new_feed(self.network, first.router).address, ..first })
                };
                let feed =
                    if place == 0 { heard.feed } else { *further.entry((heard.feed, place)).or_insert_with(twin) };
                let update = Update { source: Source::Feed(feed), prefix: heard.prefix, attributes: heard.attributes };
                scenario.last_stage().updates.push(update);
            }
        }
        warnings.extend(self.notes_on_feeds(scenario, further.len()).into_iter().chain(skipped.notes()));
    }

    fn notes_on_feeds(&self, scenario: &Scenario, further: usize) -> Vec<String> {
        if self.neighbours.is_empty() || matches!(self.target, Target::Feed(_)) {
            return Vec::new();
        }
        let neighbours = count(self.neighbours.len(), "neighbour");
        let mut notes = vec![format!("{neighbours} of the collector: each feeds the next border router in turn")];
        if further > 0 {
            notes.push(format!("ADD-PATH: a neighbour's further paths come from {}", count(further, "more feed")));
        }
        let feeds = self.neighbours.values().map(|neighbour| &scenario.feeds[neighbour.feed]);
        let internal: Vec<&Feed> = feeds.filter(|feed| feed.asn == self.network.asn_of(feed.router)).collect();
        if let Some(Feed { asn, .. }) = internal.first() {
            let assumed = if *asn == Network::DEFAULT_ASN { ", which is assumed where a file names none" } else { "" };
            notes.push(format!(
                "{} in the network's own AS{asn}{assumed}: taken as iBGP, so such routes keep their LOCAL_PREF and are \
                 passed on to clients only. For eBGP, give the network another `as`",
                count(internal.len(), "neighbour")
            ));
        }
        notes
    }
}

/// The steps of the decision process that need only the route. Less is better.
fn rank(route: &Attributes) -> impl Ord + use<> {
    let length = route.path.iter().filter(|element| !matches!(element, PathElement::SetMore(_))).count();
    (Reverse(route.local_pref), length, route.origin, route.med)
}
