//! What happens to a network: who announces what, and what fails when.

use std::hash::BuildHasher;
use std::net::{IpAddr, Ipv4Addr};
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    ArcId, Asn, AttributePool, Attributes, AttributesId, Caption, Cost, FeedId, LinkId, Network, Policy, Prefix,
    PrefixId, Relation, RouterId, SessionEnd,
};
use crate::text::{count, join, keywords};

keywords! {
    /// The order in which messages arrive.
    #[derive(Default)]
    pub enum Schedule {
        #[default]
        Fifo = "fifo",
        Random = "random",
        /// By link delays, with a minimum route advertisement interval.
        Timed = "timed",
    }
}

keywords! {
    #[derive(Default)]
    pub enum MedMode {
        #[default]
        SameNeighbour = "same-as",
        Always = "always",
    }
}

keywords! {
    /// How a route without a MED compares with one that has a MED.
    pub enum MissingMed {
        Best = "best",
        Worst = "worst",
    }
}

impl MissingMed {
    #[inline]
    pub fn value(self) -> u32 {
        match self {
            Self::Best => 0,
            Self::Worst => u32::MAX,
        }
    }
}

keywords! {
    /// What decides between eBGP routes that tie up to the IGP cost.
    #[derive(Default)]
    pub enum TieBreak {
        #[default]
        RouterId = "router-id",
        /// The route in use stays (RFC 5004).
        Oldest = "oldest",
    }
}

keywords! {
    /// Whose rules apply where C-BGP departs from the RFCs.
    #[derive(Default)]
    pub enum Dialect {
        #[default]
        Rfc = "rfc",
        Cbgp = "cbgp",
    }
}

keywords! {
    #[derive(Default)]
    pub enum Protocol {
        #[default]
        Bgp = "bgp",
        DistanceVector = "dv",
        LinkState = "ls",
    }
}

keywords! {
    /// What distance vector tells a neighbour about the routes that go through that neighbour.
    #[derive(Default)]
    pub enum Horizon {
        #[default]
        Plain = "plain",
        Split = "split-horizon",
        Poisoned = "poisoned-reverse",
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Options {
    /// What the scenario is meant to be played with.
    pub protocol: Protocol,
    pub horizon: Horizon,
    /// The cost at which distance vector gives up. `None` is just above any true cost.
    pub infinity: Option<Cost>,
    pub schedule: Schedule,
    pub seed: u64,
    /// Seconds between two announcements of a prefix on a session, under the timed schedule.
    pub mrai: f64,
    pub med: MedMode,
    /// `None` is the dialect's: best, or worst for C-BGP.
    pub missing_med: Option<MissingMed>,
    pub tie_break: TieBreak,
    pub dialect: Dialect,
    /// `None` is the dialect's: 100, or 0 for C-BGP.
    pub local_pref: Option<u32>,
    /// The messages that one prefix may take in one stage before the run is called undecided.
    pub max_messages: u32,
}

impl Default for Options {
    fn default() -> Self {
        let (protocol, horizon, infinity, schedule, med, dialect) = Default::default();
        Self {
            protocol,
            horizon,
            infinity,
            schedule,
            seed: 1,
            mrai: 5.0,
            med,
            missing_med: None,
            tie_break: TieBreak::default(),
            dialect,
            local_pref: None,
            max_messages: 20_000_000,
        }
    }
}

impl Options {
    #[inline]
    pub fn missing_med(&self) -> MissingMed {
        self.missing_med.unwrap_or(if self.dialect == Dialect::Cbgp { MissingMed::Worst } else { MissingMed::Best })
    }

    pub fn default_local_pref(&self) -> u32 {
        self.local_pref.unwrap_or(if self.dialect == Dialect::Cbgp { 0 } else { 100 })
    }
}

/// A neighbour outside the network, which only announces and withdraws.
#[derive(Debug, Clone, PartialEq)]
pub struct Feed {
    pub router: RouterId,
    pub address: Ipv4Addr,
    pub asn: Asn,
    pub relation: Option<Relation>,
    /// What `router` has configured for it.
    pub settings: SessionEnd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Feed(FeedId),
    Router(RouterId),
}

/// An announcement, or without attributes a withdrawal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Update {
    pub source: Source,
    pub prefix: PrefixId,
    pub attributes: Option<AttributesId>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    Link {
        link: LinkId,
        up: bool,
    },
    Router {
        router: RouterId,
        up: bool,
    },
    Session {
        router: RouterId,
        neighbour: Source,
        /// The neighbour's, which picks one of several sessions. `None` is all.
        address: Option<IpAddr>,
        up: bool,
    },
    Metric {
        arc: ArcId,
        metric: Cost,
    },
    /// Replaces the policies and next-hop setting that `router` has for a neighbour.
    Reconfigure {
        router: RouterId,
        neighbour: Source,
        address: Option<IpAddr>,
        settings: SessionEnd,
    },
}

/// Where a stage is cut short by the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// Once the feeds' own messages have arrived.
    AfterFeeds,
    /// Lower prefixes have converged, this one has had so many messages, and higher ones have had none.
    At { prefix: Prefix, messages: u32 },
}

/// Things that happen together. The network then converges before the next stage.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Stage {
    pub events: Vec<Event>,
    pub updates: Vec<Update>,
    pub cut: Option<Cut>,
}

impl Stage {
    /// The event at this place, and the next one if the two give a link one metric both ways.
    pub fn span_at(&self, at: usize) -> Range<usize> {
        let is_pair = match self.events[at..] {
            [Event::Metric { arc, metric }, Event::Metric { arc: back, metric: same }, ..] => {
                back == arc.reversed() && same == metric
            }
            _ => false,
        };
        at..at + 1 + usize::from(is_pair)
    }
}

#[derive(Debug, Clone)]
pub struct Scenario {
    pub options: Options,
    pub feeds: Vec<Feed>,
    /// Never empty.
    pub stages: Vec<Stage>,
    pub captions: Vec<Caption>,
    pub attributes: AttributePool,
    prefixes: Vec<Prefix>,
    prefix_index: HashTable<PrefixId>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            options: Options::default(),
            feeds: Vec::new(),
            stages: vec![Stage::default()],
            captions: Vec::new(),
            attributes: AttributePool::default(),
            prefixes: Vec::new(),
            prefix_index: HashTable::new(),
        }
    }
}

impl Scenario {
    /// All that the user has set. The other fields only store what the updates refer to.
    pub fn parts(&self) -> (&Options, &[Feed], &[Stage], &[Caption]) {
        let Self { options, feeds, stages, captions, attributes: _, prefixes: _, prefix_index: _ } = self;
        (options, feeds, stages, captions)
    }

    pub fn prefixes(&self) -> &[Prefix] {
        &self.prefixes
    }

    pub fn intern_prefix(&mut self, prefix: Prefix) -> PrefixId {
        let known = &mut self.prefixes;
        let hash = |prefix: &Prefix| FxBuildHasher.hash_one(prefix);
        let slot = self.prefix_index.entry(hash(&prefix), |&id| known[id] == prefix, |&id| hash(&known[id]));
        let id = *slot.or_insert(PrefixId::new(known.len())).get();
        if id.index() == known.len() {
            known.push(prefix);
        }
        id
    }

    pub fn last_stage(&mut self) -> &mut Stage {
        let last = self.stages.len() - 1;
        &mut self.stages[last]
    }

    /// An announcement, or without attributes a withdrawal, for the caller to put in a stage.
    pub fn new_update(&mut self, source: Source, prefix: Prefix, attributes: Option<&Attributes>) -> Update {
        let attributes = attributes.map(|attributes| self.attributes.intern(attributes));
        Update { source, prefix: self.intern_prefix(prefix), attributes }
    }

    /// The same, added to the last stage.
    pub fn update(&mut self, source: Source, prefix: Prefix, attributes: Option<&Attributes>) {
        let update = self.new_update(source, prefix, attributes);
        self.last_stage().updates.push(update);
    }

    /// After updates were removed: drops the prefixes that none is about, and the later stages in which nothing happens.
    pub fn tidy(&mut self) {
        let old = std::mem::take(&mut self.prefixes);
        self.prefix_index.clear();
        let mut stages = std::mem::take(&mut self.stages);
        for update in stages.iter_mut().flat_map(|stage| &mut stage.updates) {
            update.prefix = self.intern_prefix(old[update.prefix]);
        }
        self.stages = stages;
        for stage in (1..self.stages.len()).rev() {
            if self.stages[stage].events.is_empty() && self.stages[stage].updates.is_empty() {
                // The stage before is no longer interrupted.
                self.stages.remove(stage);
                self.stages[stage - 1].cut = None;
                self.captions.retain(|caption| caption.stage != stage);
                self.captions.iter_mut().for_each(|caption| caption.stage -= usize::from(caption.stage > stage));
            }
        }
    }

    pub fn insert_stage(&mut self, at: usize, stage: Stage) {
        self.stages.insert(at, stage);
        self.captions.iter_mut().for_each(|caption| caption.stage += usize::from(caption.stage >= at));
    }

    /// Adds a stage of events after the others.
    pub fn then(&mut self, events: impl IntoIterator<Item = Event>) {
        self.stages.push(Stage { events: events.into_iter().collect(), ..Stage::default() });
    }

    /// A feed at `router` with the next free address and, by the rule of TRA files, the next AS number.
    pub fn new_feed(&self, network: &Network, router: RouterId) -> Feed {
        let number = self.feeds.len() as u32 + 1;
        let after = self.feeds.iter().map(|feed| u32::from(feed.address)).filter(|bits| bits >> 20 == 0xAC1).max();
        let mut address = after.unwrap_or(u32::from(Ipv4Addr::new(172, 16, 0, 0))) + 1;
        while matches!(address & 0xFF, 0 | 255)
            || network.routers.iter().any(|other| u32::from(other.address) == address)
        {
            address += 1;
        }
        let asn = network.asn_of(router).wrapping_add(1 + number).max(1);
        Feed { router, address: address.into(), asn, relation: None, settings: SessionEnd::default() }
    }

    /// For each feed, what it announces in the first stage. Of several updates for one prefix, only the last counts.
    pub fn first_routes(&self) -> Vec<Vec<Update>> {
        let mut by_feed = vec![Vec::new(); self.feeds.len()];
        for &update in &self.stages[0].updates {
            if let Source::Feed(feed) = update.source {
                by_feed[feed].push(update);
            }
        }
        for updates in &mut by_feed {
            let mut seen = FxHashSet::default();
            updates.reverse();
            updates.retain(|update: &Update| seen.insert(update.prefix) && update.attributes.is_some());
            updates.reverse();
        }
        by_feed
    }

    pub fn add_feed(&mut self, feed: Feed) -> FeedId {
        self.feeds.push(feed);
        FeedId::new(self.feeds.len() - 1)
    }

    pub fn source_name(&self, network: &Network, source: Source) -> String {
        match source {
            Source::Router(router) => network.name_of(router).to_owned(),
            Source::Feed(feed) => format!("AS{}", self.feeds[feed].asn),
        }
    }

    pub fn policies(&self) -> impl Iterator<Item = &Arc<Policy>> {
        let changed = self.stages.iter().flat_map(|stage| &stage.events).filter_map(|event| match event {
            Event::Reconfigure { settings, .. } => Some(settings),
            _ => None,
        });
        let ends = self.feeds.iter().map(|feed| &feed.settings).chain(changed);
        ends.flat_map(|end| end.import.iter().chain(&end.export))
    }

    /// `stage 2: link A - B down`.
    pub fn headline(&self, network: &Network, stage: usize) -> String {
        format!("stage {}: {}", stage + 1, self.describe(network, stage))
    }

    pub fn event_text(&self, network: &Network, event: &Event) -> String {
        let up_or_down = |up: bool| if up { "up" } else { "down" };
        let far_end = |neighbour: Source, address: Option<IpAddr>| {
            let which = address.map(|address| format!(" ({address})")).unwrap_or_default();
            format!("{}{which}", self.source_name(network, neighbour))
        };
        match *event {
            Event::Link { link, up } => format!("link {} {}", network.link_name(link), up_or_down(up)),
            Event::Router { router, up } => format!("router {} {}", network.name_of(router), up_or_down(up)),
            Event::Session { router, neighbour, address, up } => {
                format!("session {} - {} {}", network.name_of(router), far_end(neighbour, address), up_or_down(up))
            }
            Event::Metric { arc, metric } => format!("the metric of {} becomes {metric}", network.arc_name(arc)),
            Event::Reconfigure { router, neighbour, address, .. } => {
                format!("new policy at {} for {}", network.name_of(router), far_end(neighbour, address))
            }
        }
    }

    pub fn update_text(&self, network: &Network, update: Update) -> String {
        let verb = if update.attributes.is_some() { "announces" } else { "withdraws" };
        format!("{} {verb} {}", self.source_name(network, update.source), self.prefixes[update.prefix])
    }

    /// One line that says what a stage does.
    pub fn describe(&self, network: &Network, stage: usize) -> String {
        let Stage { events, updates, .. } = &self.stages[stage];
        let mut parts: Vec<String> = events.iter().take(3).map(|event| self.event_text(network, event)).collect();
        parts.extend((events.len() > 3).then(|| count(events.len() - 3, "more event")));
        if let [update] = updates[..] {
            parts.push(self.update_text(network, update));
        } else {
            let announced = updates.iter().filter(|update| update.attributes.is_some()).count();
            parts.extend((announced > 0).then(|| count(announced, "announcement")));
            parts.extend((announced < updates.len()).then(|| count(updates.len() - announced, "withdrawal")));
        }
        if parts.is_empty() { (if stage == 0 { "start" } else { "no change" }).to_owned() } else { join(parts, ", ") }
    }
}
