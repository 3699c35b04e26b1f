//! What can fail at once, and which of those to try.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, bad};
use crate::graph::{Availability, Failure, Failures};
use crate::model::{Names, Network};
use crate::text::{choose, grouped, join};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outage {
    One(Failure),
    Pair([Failure; 2]),
    /// The links of a shared-risk group.
    Group(String, Vec<Failure>),
    Several(Vec<Failure>),
}

impl Outage {
    pub fn failures(&self) -> &[Failure] {
        match self {
            Self::One(failure) => std::slice::from_ref(failure),
            Self::Pair(failures) => failures,
            Self::Group(_, failures) | Self::Several(failures) => failures,
        }
    }

    pub fn name(&self, network: &Network) -> String {
        match self {
            Self::Group(name, _) => format!("group {name}"),
            _ => join(self.failures().iter().map(|failure| failure.name(network)), " and "),
        }
    }

    pub fn state(&self, network: &Network) -> Availability {
        let mut state = Availability::of(network);
        self.failures().iter().flat_map(|failure| failure.events(network)).for_each(|event| state.apply(&event));
        state
    }

    /// All of these at once: each a router, a shared-risk group, or `A,B` for the links between two routers.
    pub fn named(network: &Network, texts: &[String]) -> Result<Self> {
        let (names, groups) = (Names::of(network), network.risk_groups());
        let read = |text: &String| -> Result<Self> {
            if let Some(router) = names.get(text) {
                return Ok(Self::One(Failure::Router(router)));
            }
            if let Some((name, links)) = groups.get_key_value(text.strip_prefix("group ").unwrap_or(text)) {
                return Ok(Self::Group((*name).to_owned(), links.iter().copied().map(Failure::Link).collect()));
            }
            if !text.contains([',', '>']) {
                let known = network.routers().map(|router| network.name_of(router)).chain(groups.keys().copied());
                return Err(bad!("there is no router or shared-risk group `{text}`")
                    .hint("name a link as A,B")
                    .suggest(text, known));
            }
            let [a, b] = names.pair(text)?;
            Ok(Self::Several(network.require_arcs(a, b)?.into_iter().map(|arc| Failure::Link(arc.link())).collect()))
        };
        match &texts.iter().map(read).collect::<Result<Vec<_>>>()?[..] {
            [only] => Ok(only.clone()),
            several => Ok(Self::Several(several.iter().flat_map(Self::failures).copied().collect())),
        }
    }
}

/// The kinds of outage to try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    /// For each of [`Self::KINDS`].
    pub kinds: [bool; 4],
}

impl Scope {
    pub const KINDS: [&str; 4] = ["links", "routers", "groups", "pairs"];
    /// Every single failure.
    pub const ALL: Self = Self { kinds: [true, true, true, false] };
    const MOST_PAIRS: usize = 2_000_000;

    /// What is down already is not among them.
    pub fn outages(self, network: &Network) -> Result<Vec<Outage>> {
        let ([links, routers, groups, pairs], state) = (self.kinds, Availability::of(network));
        let counts = |link| network.is_internal(link) && state.works(network, link);
        let single: Vec<Failure> = Failures::Links.among(network, counts).collect();
        let mut outages: Vec<Outage> = single.iter().filter(|_| links).copied().map(Outage::One).collect();
        let up = network.routers().filter(|&router| routers && state.router_up[router]);
        outages.extend(up.map(|router| Outage::One(Failure::Router(router))));
        for (name, links) in network.risk_groups().into_iter().filter(|_| groups) {
            outages.push(Outage::Group(name.to_owned(), links.into_iter().map(Failure::Link).collect()));
        }
        let number = single.len() * single.len().saturating_sub(1) / 2;
        if pairs && number > Self::MOST_PAIRS {
            return Err(bad!("there are {} pairs of links, too many to try", grouped(number))
                .hint("put the links that can fail together into shared-risk groups"));
        }
        for (at, &first) in single.iter().enumerate().filter(|_| pairs) {
            outages.extend(single[at + 1..].iter().map(|&second| Outage::Pair([first, second])));
        }
        Ok(outages)
    }
}

impl FromStr for Scope {
    type Err = Error;

    /// Some of the kinds, `all` or `none`, with commas between.
    fn from_str(text: &str) -> Result<Self> {
        let (words, mut kinds) = ([&Self::KINDS[..], &["all", "none"]].concat(), [false; 4]);
        for word in text.split(',') {
            match words[choose(word.trim(), &words)?] {
                "all" => kinds.iter_mut().zip(Self::ALL.kinds).for_each(|(kind, is_single)| *kind |= is_single),
                chosen => kinds.iter_mut().zip(Self::KINDS).for_each(|(kind, name)| *kind |= name == chosen),
            }
        }
        Ok(Self { kinds })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chosen = join(Self::KINDS.iter().zip(self.kinds).filter(|kind| kind.1).map(|kind| kind.0), ",");
        f.pad(match chosen.as_str() {
            _ if *self == Self::ALL => "all",
            "" => "none",
            chosen => chosen,
        })
    }
}
