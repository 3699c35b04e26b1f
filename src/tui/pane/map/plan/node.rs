//! What takes one cell of the map, and what it is called.

use rustc_hash::FxHashMap;

use crate::model::{Asn, Network, Position, Role, RouterId};
use crate::report::clip;
use crate::text::{count, grouped};
use crate::tui::pane::map::grid::{Length, Seat};
use crate::tui::widget::cells::{Cell, width};

/// A name's cells in full, in its short form, and at the least.
const FULL: usize = 20;
const SHORT: usize = 9;
const LEAST: usize = 6;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Content {
    Router,
    Group(Vec<RouterId>),
    /// Places in the scene's list of feeds. All are of one router.
    Feeds(Vec<usize>),
}

#[derive(Debug, Clone)]
pub struct Node {
    pub content: Content,
    /// The router itself, a group's best connected, or the one that hears the feeds.
    pub lead: RouterId,
    /// What it is known by from one plan to the next, when numbers may have changed.
    pub key: String,
    pub name: String,
    /// The AS that all of it is in.
    pub asn: Option<Asn>,
    /// Its name has room for that number.
    pub is_tagged: bool,
    pub share: Position,
    pub is_pinned: bool,
    pub seat: Seat,
}

/// Facts about the whole network that nodes are made by.
pub struct Census<'a> {
    pub network: &'a Network,
    pub degrees: Vec<usize>,
    pub system_sizes: FxHashMap<Asn, usize>,
}

impl<'a> Census<'a> {
    pub fn of(network: &'a Network) -> Self {
        let (mut degrees, mut system_sizes) = (vec![0; network.routers.len()], FxHashMap::default());
        network.links.iter().flat_map(|link| link.ends).for_each(|end| degrees[end] += 1);
        network.routers().for_each(|router| *system_sizes.entry(network.asn_of(router)).or_default() += 1);
        Self { network, degrees, system_sizes }
    }

    pub fn has_several_systems(&self) -> bool {
        self.system_sizes.len() > 1
    }
}

impl Node {
    fn new(content: Content, lead: RouterId, key: String, name: String, share: Position) -> Self {
        let seat = Seat { cell: Cell { x: 0, y: 0 }, name: None };
        Self { content, lead, key, name, asn: None, is_tagged: false, share, is_pinned: false, seat }
    }

    /// A group is called after its PoP or its AS, if it has one, and else after its lead. `members` is not empty.
    pub fn of_routers(members: Vec<RouterId>, shares: &[Position], census: &Census<'_>) -> Self {
        let (network, size) = (census.network, members.len());
        let lead = members.iter().copied().max_by_key(|&router| (census.degrees[router], std::cmp::Reverse(router)));
        let lead = lead.unwrap_or(RouterId::new(0));
        let (asn, pop) = (network.asn_of(lead), network.routers[lead].pop.as_ref());
        let is_in_one_system =
            network.routers[lead].role != Role::External && members.iter().all(|&router| network.asn_of(router) == asn);
        let asn = (is_in_one_system && census.has_several_systems()).then_some(asn);
        let name = match (asn, pop) {
            _ if size == 1 => network.name_of(lead).to_owned(),
            (Some(asn), _) if census.system_sizes[&asn] == size => format!("AS{asn}"),
            (_, Some(pop)) if members.iter().all(|&router| network.routers[router].pop.as_ref() == Some(pop)) => {
                pop.clone()
            }
            _ => network.name_of(lead).to_owned(),
        };
        let mean =
            |axis: fn(Position) -> f64| members.iter().map(|&router| axis(shares[router])).sum::<f64>() / size as f64;
        let share = Position { x: mean(|at| at.x), y: mean(|at| at.y) };
        let content = if size == 1 { Content::Router } else { Content::Group(members) };
        Self { asn, ..Self::new(content, lead, format!("{size} {}", network.name_of(lead)), name, share) }
    }

    /// `feeds` are all of `router`'s, or those from one AS.
    pub fn of_feeds(feeds: Vec<usize>, all: &[(RouterId, Asn)], router: &Self) -> Self {
        let asn = all[feeds[0]].1;
        let name =
            if feeds.iter().all(|&feed| all[feed].1 == asn) { format!("AS{asn}") } else { count(feeds.len(), "feed") };
        Self::new(Content::Feeds(feeds), router.lead, format!("{name} at {}", router.key), name, router.share)
    }

    pub fn routers(&self) -> &[RouterId] {
        match &self.content {
            Content::Router => std::slice::from_ref(&self.lead),
            Content::Group(members) => members,
            Content::Feeds(_) => &[],
        }
    }

    /// `name` as it is written with no more than `longest` of its cells. A group always has its count.
    pub fn text(&self, name: &str, length: Length, longest: usize) -> String {
        let cells = match length {
            Length::Full => FULL,
            Length::Long => longest,
            Length::Short => longest.min(SHORT),
            Length::Least => LEAST,
        };
        match &self.content {
            Content::Router => clip(name, cells),
            Content::Group(members) if length == Length::Least => format!("({})", grouped(members.len())),
            Content::Group(members) => format!("{} ({})", clip(name, cells), grouped(members.len())),
            Content::Feeds(_) => name.to_owned(),
        }
    }

    /// What follows its name, where its AS has no outline to carry the number.
    pub fn tag(&self) -> String {
        self.asn.filter(|_| self.is_tagged).map_or(String::new(), |asn| format!(" AS{asn}"))
    }

    pub fn width(&self, length: Length, longest: usize, ascii: bool) -> i32 {
        let text = spaced(&(self.text(&self.name, length, longest) + &self.tag()), ascii);
        width(&text).max(1)
    }
}

/// An ASCII sign is a letter, and would run into the name.
pub fn spaced(text: &str, ascii: bool) -> String {
    if ascii { format!(" {text} ") } else { text.to_owned() }
}
