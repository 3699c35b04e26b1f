//! Import and export policies.

use std::fmt;
use std::sync::Arc;

use super::{Community, Prefix};
use crate::error::{Result, bad};
use crate::text::join;

/// Rules tried in order. `accept` and `deny` end the policy; a route that reaches the end is accepted.
#[derive(Debug, Clone, PartialEq)]
pub struct Policy {
    pub name: String,
    pub rules: Vec<Rule>,
    /// Rules run at worst, through every `call`.
    work: usize,
    depth: usize,
}

impl Policy {
    pub fn new(name: impl Into<String>, rules: Vec<Rule>) -> Result<Self> {
        let mut policy = Self { name: name.into(), work: rules.len(), depth: 1, rules };
        policy.work += policy.callees().map(|callee| callee.work).sum::<usize>();
        policy.depth += policy.callees().map(|callee| callee.depth).max().unwrap_or(0);
        if policy.work > 1_000_000 || policy.depth > 32 {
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

/// A regular expression on the AS path, written as numbers with a space between.
#[derive(Debug, Clone)]
pub struct PathPattern {
    pub source: String,
    pub regex: regex::Regex,
}

impl PartialEq for PathPattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Match {
    Any,
    Prefix(PrefixTest),
    Path(PathPattern),
    Community(Community),
    NextHop(Prefix),
    Not(Box<Match>),
    All(Vec<Match>),
    Either(Vec<Match>),
}

impl Match {
    /// `_` stands for the edge of an AS number, as on routers.
    pub fn path(source: &str) -> Result<Self> {
        if source.contains('"') {
            return Err(bad!("no AS path holds a `\"`, so a pattern may not"));
        }
        let regex = regex::RegexBuilder::new(&source.replace('_', "(?:^|$|[ {},])")).size_limit(1 << 20).build();
        let regex = regex.map_err(|error| {
            bad!("`{source}` is not a regular expression ({})", error.to_string().lines().last().unwrap_or_default())
        })?;
        Ok(Self::Path(PathPattern { source: source.to_owned(), regex }))
    }

    pub fn visit_prefix_tests(&self, visit: &mut impl FnMut(PrefixTest)) {
        match self {
            Self::Prefix(test) => visit(*test),
            Self::Not(inner) => inner.visit_prefix_tests(visit),
            Self::All(parts) | Self::Either(parts) => parts.iter().for_each(|part| part.visit_prefix_tests(visit)),
            _ => {}
        }
    }

    /// The communities that it looks for.
    pub fn communities(&self) -> Vec<Community> {
        match self {
            Self::Community(community) => vec![*community],
            Self::Not(inner) => inner.communities(),
            Self::All(parts) | Self::Either(parts) => parts.iter().flat_map(Self::communities).collect(),
            Self::Any | Self::Prefix(_) | Self::Path(_) | Self::NextHop(_) => Vec::new(),
        }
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
                    (false, _) => write!(f, "prefix ge {within} {shortest}"),
                }
            }
            Self::Path(pattern) => write!(f, "path \"{}\"", pattern.source),
            Self::Community(community) => write!(f, "community is {community}"),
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
    /// Takes the private AS numbers of RFC 6996 off the path, but for those in a set.
    RemovePrivate,
    AddCommunity(Community),
    RemoveCommunity(Community),
    StripCommunities,
    /// Runs another policy, and comes back unless that one accepts or denies.
    Call(Arc<Policy>),
    /// Runs another policy and does not come back.
    Jump(Arc<Policy>),
}

impl Action {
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
            Self::RemovePrivate => f.write_str("as-path remove-private"),
            Self::AddCommunity(community) => write!(f, "community add {community}"),
            Self::RemoveCommunity(community) => write!(f, "community remove {community}"),
            Self::StripCommunities => f.write_str("community strip"),
            Self::Call(policy) => write!(f, "call {}", policy.name),
            Self::Jump(policy) => write!(f, "jump {}", policy.name),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "if {} then {}", self.condition, join(&self.actions, ", "))
    }
}
