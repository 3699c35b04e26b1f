//! Import and export policies.

use std::fmt;
use std::net::Ipv4Addr;
use std::sync::Arc;

use super::{Asn, Community, Origin, Prefix};
use crate::error::{Result, bad};
use crate::text::{join, keywords};

keywords! {
    /// How a router came by a route.
    #[derive(Default)]
    pub enum Learned {
        Connected = "connected",
        Static = "static",
        /// Inside an area, or between two.
        Ospf = "ospf",
        OspfExternal = "ospf-external",
        Isis = "isis",
        /// It is one of the router's `networks`.
        Network = "network",
        Aggregate = "aggregate",
        Ebgp = "ebgp",
        #[default]
        Ibgp = "ibgp",
    }
}

keywords! {
    /// Which private AS numbers (RFC 6996) go from a path. Those in a set stay.
    pub enum Private {
        All = "all",
        /// All, if the path has no others.
        Only = "only",
        /// Those before the first public one.
        Leading = "leading",
        /// All, with the router's own in their place.
        Replace = "replace",
    }
}

/// Rules tried in order. `accept` and `deny` end the policy; a route that reaches the end is accepted.
#[derive(Debug, Clone)]
pub struct Policy {
    pub name: String,
    pub rules: Vec<Rule>,
    /// For each rule that was read from a router's configuration, where. It is not saved, and an edit drops it.
    pub lines: Vec<Option<Citation>>,
    /// Rules run at worst, through every `call`.
    work: usize,
    /// Jumps in a row, at worst.
    depth: usize,
}

/// A call counts as so many jumps.
const CALL: usize = 16;

/// A line of a file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Citation {
    pub file: Arc<str>,
    pub line: usize,
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl PartialEq for Policy {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.rules == other.rules
    }
}

impl Eq for Policy {}

impl Policy {
    pub fn line_of(&self, rule: usize) -> Option<&Citation> {
        self.lines.get(rule)?.as_ref()
    }

    pub fn new(name: impl Into<String>, rules: Vec<Rule>) -> Result<Self> {
        let mut policy = Self { name: name.into(), work: rules.len(), depth: 0, rules, lines: Vec::new() };
        // A route takes one jump at most, and never comes back from it.
        let mut after_jump = 0;
        for action in policy.rules.iter().flat_map(|rule| &rule.actions) {
            match action {
                Action::Call(callee) => {
                    (policy.work, policy.depth) = (policy.work + callee.work, policy.depth.max(callee.depth + CALL));
                }
                Action::Jump(callee) => {
                    (after_jump, policy.depth) = (after_jump.max(callee.work), policy.depth.max(callee.depth + 1));
                }
                _ => {}
            }
        }
        policy.work += after_jump;
        if policy.work > 1_000_000 || policy.depth >= 32 * CALL {
            return Err(bad!("policy `{}` calls others more than 32 deep, or runs over a million rules", policy.name));
        }
        Ok(policy)
    }

    pub fn callees(&self) -> impl Iterator<Item = &Arc<Self>> {
        self.rules.iter().flat_map(|rule| &rule.actions).filter_map(|action| match action {
            Action::Call(policy) | Action::Jump(policy) => Some(policy),
            _ => None,
        })
    }

    /// `roots` and all that they call, each once, with callees before their callers.
    pub fn closure<'a>(roots: impl IntoIterator<Item = &'a Arc<Self>>) -> Vec<Arc<Self>> {
        fn visit(policy: &Arc<Policy>, seen: &mut rustc_hash::FxHashSet<*const Policy>, all: &mut Vec<Arc<Policy>>) {
            if seen.insert(Arc::as_ptr(policy)) {
                policy.callees().for_each(|callee| visit(callee, seen, all));
                all.push(policy.clone());
            }
        }
        let (mut seen, mut all) = (rustc_hash::FxHashSet::default(), Vec::new());
        for root in roots {
            visit(root, &mut seen, &mut all);
        }
        all
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    pub condition: Match,
    pub actions: Vec<Action>,
}

/// Holds for the prefixes inside `within` whose length is in `shortest..=longest`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PrefixTest {
    pub within: Prefix,
    pub shortest: u8,
    pub longest: u8,
}

impl PrefixTest {
    pub fn holds(&self, prefix: Prefix) -> bool {
        self.within.contains(&prefix) && (self.shortest..=self.longest).contains(&prefix.prefix_len())
    }
}

/// A regular expression on an AS path or on communities, written as numbers with a space between.
#[derive(Debug, Clone)]
pub struct Pattern {
    pub source: String,
    pub regex: regex::Regex,
}

impl Pattern {
    /// `_` stands for the edge of a number, as on routers.
    pub fn new(source: &str) -> Result<Self> {
        if source.contains('"') {
            return Err(bad!("no AS path or community holds a `\"`, so a pattern may not"));
        }
        let regex = regex::RegexBuilder::new(&source.replace('_', "(?:^|$|[ {},()])")).size_limit(1 << 20).build();
        let regex = regex.map_err(|error| {
            bad!("`{source}` is not a regular expression ({})", error.to_string().lines().last().unwrap_or_default())
        })?;
        Ok(Self { source: source.to_owned(), regex })
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Match {
    Any,
    Prefix(PrefixTest),
    Path(Pattern),
    Community(Community),
    /// On all of a route's communities, in ascending order.
    Communities(Pattern),
    LocalPref(u32),
    Med(u32),
    Origin(Origin),
    Learned(Learned),
    NextHop(Prefix),
    Not(Box<Match>),
    All(Vec<Match>),
    Either(Vec<Match>),
}

impl Match {
    pub fn path(source: &str) -> Result<Self> {
        Pattern::new(source).map(Self::Path)
    }

    pub fn never() -> Self {
        Self::Not(Box::new(Self::Any))
    }

    /// All of `parts`, in as few words as will do.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = |part| if let Self::All(inner) = part { inner } else { vec![part] };
        let mut parts: Vec<Self> = parts.into_iter().flat_map(flat).filter(|part| *part != Self::Any).collect();
        if parts.contains(&Self::never()) {
            return Self::never();
        }
        if parts.len() > 1 { Self::All(parts) } else { parts.pop().unwrap_or(Self::Any) }
    }

    pub fn either(parts: impl IntoIterator<Item = Self>) -> Self {
        let (flat, never) = (|part| if let Self::Either(inner) = part { inner } else { vec![part] }, Self::never());
        let mut parts: Vec<Self> = parts.into_iter().flat_map(flat).filter(|part| *part != never).collect();
        if parts.contains(&Self::Any) {
            return Self::Any;
        }
        if parts.len() > 1 { Self::Either(parts) } else { parts.pop().unwrap_or(never) }
    }

    pub fn exactly(prefix: Prefix) -> Self {
        Self::Prefix(PrefixTest { within: prefix, shortest: prefix.prefix_len(), longest: prefix.prefix_len() })
    }

    pub fn inside(prefix: Prefix) -> Self {
        Self::Prefix(PrefixTest { within: prefix, shortest: prefix.prefix_len(), longest: prefix.max_prefix_len() })
    }

    pub fn learned(ways: &[Learned]) -> Self {
        Self::either(ways.iter().copied().map(Self::Learned))
    }

    pub fn negated(self) -> Self {
        if let Self::Not(inner) = self { *inner } else { Self::Not(Box::new(self)) }
    }

    /// Shows `visit` each of the tests that it is made of.
    pub fn visit_tests(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Not(inner) => inner.visit_tests(visit),
            Self::All(parts) | Self::Either(parts) => parts.iter().for_each(|part| part.visit_tests(visit)),
            test => visit(test),
        }
    }

    /// The communities that it looks for.
    pub fn communities(&self) -> Vec<Community> {
        let mut found = Vec::new();
        self.visit_tests(&mut |test| found.extend(if let Self::Community(one) = test { Some(*one) } else { None }));
        found
    }

    fn bracketed(&self) -> String {
        if matches!(self, Self::All(_) | Self::Either(_)) { format!("({self})") } else { self.to_string() }
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("any"),
            &Self::Prefix(PrefixTest { within, shortest, longest }) => {
                match (shortest == within.prefix_len(), longest == within.max_prefix_len()) {
                    (true, _) if longest == shortest => write!(f, "prefix is {within}"),
                    (true, true) => write!(f, "prefix in {within}"),
                    (true, false) => write!(f, "prefix le {within} {longest}"),
                    (false, true) => write!(f, "prefix ge {within} {shortest}"),
                    (false, false) => write!(f, "prefix range {within} {shortest} {longest}"),
                }
            }
            Self::Path(pattern) => write!(f, "path \"{}\"", pattern.source),
            Self::Community(community) => write!(f, "community is {community}"),
            Self::Communities(pattern) => write!(f, "communities \"{}\"", pattern.source),
            Self::LocalPref(value) => write!(f, "local-pref is {value}"),
            Self::Med(value) => write!(f, "metric is {value}"),
            Self::Origin(origin) => write!(f, "origin is {}", origin.word().to_lowercase()),
            Self::Learned(how) => write!(f, "protocol is {how}"),
            Self::NextHop(net) if net.prefix_len() == net.max_prefix_len() => write!(f, "next-hop is {}", net.addr()),
            Self::NextHop(net) => write!(f, "next-hop in {net}"),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::All(parts) => f.write_str(&join(parts.iter().map(Self::bracketed), " & ")),
            Self::Either(parts) => f.write_str(&join(parts.iter().map(Self::bracketed), " | ")),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    Accept,
    Deny,
    LocalPref(u32),
    Med(u32),
    /// Sets MED to the IGP cost of the next hop.
    MedFromIgp,
    /// Prepends the router's own AS so many times.
    Prepend(u8),
    PrependPath(Vec<Asn>),
    /// The same, but on the way to an eBGP neighbour they go in front of the router's own AS.
    Lead(Vec<Asn>),
    RemovePrivate(Private),
    /// Takes an AS off the path.
    Exclude(Asn),
    /// Puts the router's own AS in the place of another.
    Override(Asn),
    /// Counts before LOCAL_PREF, and only at this router.
    Weight(u16),
    Origin(Origin),
    AddToLocalPref(i64),
    AddToMed(i64),
    /// For a route into OSPF: whether its metric adds to the path's.
    AddsUp(bool),
    /// `None` is the router's own address on the session.
    NextHop(Option<Ipv4Addr>),
    /// Those that match.
    RemoveCommunities(Pattern),
    /// Ends this policy, and goes on in the one that called it.
    Return,
    AddCommunity(Community),
    RemoveCommunity(Community),
    StripCommunities,
    /// Only the standard ones, or only the large ones.
    StripKind {
        large: bool,
    },
    /// Runs another policy, and comes back unless that one accepts or denies.
    Call(Arc<Policy>),
    /// Runs another policy and does not come back.
    Jump(Arc<Policy>),
}

impl Action {
    /// Whether nothing after it in its policy is run.
    pub fn ends_policy(&self) -> bool {
        matches!(self, Self::Accept | Self::Deny | Self::Return | Self::Jump(_))
    }

    /// Whether a single test may come out otherwise after it.
    pub fn may_change(&self, test: &Match) -> bool {
        let strips = matches!(self, Self::RemoveCommunities(_) | Self::StripKind { .. } | Self::StripCommunities);
        match test {
            Match::Community(tested) => strips || self.community() == Some(*tested),
            Match::Communities(_) => strips || self.community().is_some(),
            Match::Path(_) => matches!(
                self,
                Self::Prepend(_)
                    | Self::PrependPath(_)
                    | Self::Lead(_)
                    | Self::RemovePrivate(_)
                    | Self::Exclude(_)
                    | Self::Override(_)
            ),
            Match::LocalPref(_) => matches!(self, Self::LocalPref(_) | Self::AddToLocalPref(_)),
            Match::Med(_) => matches!(self, Self::Med(_) | Self::AddToMed(_) | Self::MedFromIgp),
            Match::Origin(_) => matches!(self, Self::Origin(_)),
            Match::NextHop(_) => matches!(self, Self::NextHop(_)),
            _ => false,
        }
    }

    /// The community that it adds or removes.
    pub fn community(&self) -> Option<Community> {
        if let Self::AddCommunity(community) | Self::RemoveCommunity(community) = self {
            Some(*community)
        } else {
            None
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accept => f.write_str("accept"),
            Self::Deny => f.write_str("deny"),
            Self::LocalPref(value) => write!(f, "local-pref {value}"),
            Self::Med(value) => write!(f, "metric {value}"),
            Self::MedFromIgp => f.write_str("metric internal"),
            Self::Prepend(times) => write!(f, "as-path prepend {times}"),
            Self::PrependPath(path) => write!(f, "as-path add {}", join(path, " ")),
            Self::Lead(path) => write!(f, "as-path lead {}", join(path, " ")),
            Self::RemovePrivate(Private::All) => f.write_str("as-path remove-private"),
            Self::RemovePrivate(which) => write!(f, "as-path remove-private {which}"),
            Self::Exclude(asn) => write!(f, "as-path exclude {asn}"),
            Self::Override(asn) => write!(f, "as-path override {asn}"),
            Self::Weight(value) => write!(f, "weight {value}"),
            Self::Origin(origin) => write!(f, "origin {}", origin.word().to_lowercase()),
            Self::AddToLocalPref(more) => write!(f, "local-pref add {more}"),
            Self::AddToMed(more) => write!(f, "metric add {more}"),
            Self::AddsUp(adds_up) => write!(f, "metric-type {}", if *adds_up { 1 } else { 2 }),
            Self::NextHop(None) => f.write_str("next-hop self"),
            Self::NextHop(Some(address)) => write!(f, "next-hop {address}"),
            Self::RemoveCommunities(pattern) => write!(f, "communities remove \"{}\"", pattern.source),
            Self::Return => f.write_str("return"),
            Self::AddCommunity(community) => write!(f, "community add {community}"),
            Self::RemoveCommunity(community) => write!(f, "community remove {community}"),
            Self::StripCommunities => f.write_str("community strip"),
            Self::StripKind { large } => write!(f, "community strip {}", if *large { "large" } else { "standard" }),
            Self::Call(policy) => write!(f, "call {}", policy.name),
            Self::Jump(policy) => write!(f, "jump {}", policy.name),
        }
    }
}

impl Rule {
    /// With a condition that is a long list cut short.
    pub fn in_brief(&self) -> String {
        const LONGEST: usize = 120;
        let condition = self.condition.to_string();
        let end = condition.floor_char_boundary(LONGEST);
        format!(
            "if {}{} then {}",
            &condition[..end],
            if end < condition.len() { " ..." } else { "" },
            join(&self.actions, ", ")
        )
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "if {} then {}", self.condition, join(&self.actions, ", "))
    }
}
