//! Prefix, access, community and AS-path lists.

use std::net::Ipv4Addr;

use super::Reader;
use crate::format::formats::configs::chain::{first_match, of_family};
use crate::format::formats::configs::patterns::pattern;
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, Reading, Statement, after, community, identifier, not_modelled, number_after, prefix,
};
use crate::model::{Action, Citation, Community, Family, Match, Prefix, PrefixTest, Severity};
use crate::text::{excerpt, join};

/// What a name may stand for. Each kind has names of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Prefixes(Family),
    Access(Family),
    Paths,
    Communities,
    LargeCommunities,
    /// A route map, or a route policy.
    Policy,
    /// IOS XR's, by the keyword that defines it.
    Set(&'static str),
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Prefixes(_) => "prefix list",
            Self::Access(_) => "access list",
            Self::Paths => "AS-path list",
            Self::Communities | Self::LargeCommunities => "community list",
            Self::Policy => "policy",
            Self::Set(keyword) => keyword,
        }
    }
}

pub fn family_of(version: &str) -> Family {
    if version == "ipv6" { Family::Ipv6 } else { Family::Ipv4 }
}

/// What a statement defines, or adds to.
pub fn defined_by<'a>(words: &[&'a str]) -> Option<(Kind, &'a str)> {
    let (version, words) = match words {
        [version @ ("ip" | "ipv4" | "ipv6" | "bgp"), rest @ ..] => (*version, rest),
        _ => ("ip", words),
    };
    let (kind, rest) = match words {
        ["prefix-list", rest @ ..] => (Kind::Prefixes(family_of(version)), rest),
        ["access-list", rest @ ..] => (Kind::Access(family_of(version)), rest),
        ["as-path", "access-list", rest @ ..] => (Kind::Paths, rest),
        ["community-list", rest @ ..] => (Kind::Communities, rest),
        ["large-community-list", rest @ ..] => (Kind::LargeCommunities, rest),
        ["route-map" | "route-policy", name, ..] => return Some((Kind::Policy, name.split('(').next()?)),
        ["port-profile", .., name] | ["template", name] => return Some((Kind::Set("template"), name)),
        [keyword, name] => {
            let mut sets = ["prefix-set", "as-path-set", "community-set", "large-community-set"].into_iter();
            return Some((Kind::Set(sets.find(|set| set == keyword)?), name));
        }
        _ => return None,
    };
    match rest {
        ["standard" | "extended" | "expanded" | "regexp", name, ..] | [name, ..] => Some((kind, name)),
        [] => None,
    }
}

/// `10.0.0.0/8 ge 16 le 24`.
pub fn prefix_test(words: &[&str]) -> Reading<Match> {
    let within = prefix(words.first().ok_or(NOT_UNDERSTOOD)?)?;
    let [equal, least, most] = ["eq", "ge", "le"].map(|keyword| number_after::<u8>(words, keyword));
    let (least, most) = (least?.or(equal?), most?.or(equal?));
    let longest = most.unwrap_or(if least.is_some() { within.max_prefix_len() } else { within.prefix_len() });
    let shortest = least.unwrap_or(0).max(within.prefix_len());
    if words.contains(&"mask") || shortest > longest || longest > within.max_prefix_len() {
        return Err(NOT_UNDERSTOOD);
    }
    Ok(Match::Prefix(PrefixTest { within, shortest, longest }))
}

/// An address of an access list, the bits of it that do not count, and the words after.
fn wildcarded<'w, 'a>(words: &'w [&'a str]) -> Reading<([u32; 2], &'w [&'a str])> {
    let bits = |word| identifier(word).map(u32::from);
    match words {
        ["any", rest @ ..] => Ok(([0, u32::MAX], rest)),
        ["host", host, rest @ ..] => Ok(([bits(host)?, 0], rest)),
        [net, rest @ ..] if let (true, Ok(Prefix::V4(net))) = (net.contains('/'), prefix(net)) => {
            Ok(([net.addr().into(), net.hostmask().into()], rest))
        }
        [net, wildcard, rest @ ..] if wildcard.contains('.') => Ok(([bits(net)?, bits(wildcard)?], rest)),
        [host, rest @ ..] => Ok(([bits(host)?, 0], rest)),
        [] => Err(NOT_UNDERSTOOD),
    }
}

/// As a filter of routes, an access list tests a prefix's address, and with its destination the mask.
fn access_test(words: &[&str]) -> Reading<Match> {
    let ([net, free], [mask, free_of_mask]) = match words {
        ["ip", rest @ ..] => wildcarded(rest).and_then(|(source, rest)| Ok((source, wildcarded(rest)?.0)))?,
        _ => (wildcarded(words)?.0, [0, u32::MAX]),
    };
    if free.leading_zeros() + free.trailing_ones() != 32 {
        return not_modelled("a wildcard with gaps is not modelled");
    }
    let within = Prefix::new_assert(Ipv4Addr::from(net & !free).into(), free.leading_zeros() as u8);
    let has_mask = |length: &u8| (!u32::MAX.checked_shr((*length).into()).unwrap_or(0) ^ mask) & !free_of_mask == 0;
    let (wider, inside): (Vec<u8>, Vec<u8>) =
        (0..=32).filter(has_mask).partition(|&length| length < within.prefix_len());
    let wider = wider.into_iter().map(|length| Prefix::new_assert(within.addr(), length));
    let runs = inside.chunk_by(|a, b| a + 1 == *b);
    let runs = runs.map(|run| Match::Prefix(PrefixTest { within, shortest: run[0], longest: run[run.len() - 1] }));
    Ok(Match::either(runs.chain(wider.filter(|wider| wider.trunc() == *wider).map(Match::exactly))))
}

/// One line of a list.
struct Entry<'a> {
    statement: &'a Statement<'a>,
    is_permit: bool,
    /// Those after `permit` or `deny`.
    words: &'a [&'a str],
}

impl Entry<'_> {
    fn expression(&self) -> String {
        let is_origin = |word: &str| self.words.len() > 1 && matches!(word, "any" | "igp" | "egp" | "incomplete");
        let words = self.words.split_last().filter(|split| is_origin(split.0)).map_or(self.words, |split| split.1);
        words.join(" ").trim_matches('"').to_owned()
    }

    /// `None` if it is a regular expression.
    fn communities(&self) -> Option<Vec<Community>> {
        let is_numbered = |name: &str| name.parse::<u32>().is_ok_and(|number| number >= 100);
        let words = &self.statement.words;
        if words.contains(&"expanded")
            || words.contains(&"regexp")
            || words.get(2).is_some_and(|name| is_numbered(name))
        {
            return None;
        }
        self.words.iter().map(|word| community(word).ok()).collect()
    }

    fn test(&self, kind: Kind, is_exact: bool) -> Reading<Match> {
        match (kind, self.words) {
            (Kind::Prefixes(family) | Kind::Access(family), ["any"]) => Ok(of_family(family)),
            (Kind::Prefixes(_), _) => prefix_test(self.words),
            (Kind::Access(_), [net, "exact-match"]) => prefix(net).map(Match::exactly),
            (Kind::Access(_), [net]) if net.contains('/') => prefix(net).map(Match::inside),
            (Kind::Access(_), _) => access_test(self.words),
            (Kind::Paths, _) => pattern(&self.expression()).map(Match::Path),
            _ => match self.communities() {
                None => pattern(&self.expression()).map(Match::Communities),
                Some(_) if self.words == ["internet"] => Ok(Match::Any),
                Some(mut all) if is_exact => {
                    all.sort_unstable();
                    pattern(&format!("^{}$", join(all.iter().map(|one| one.numbers()), " "))).map(Match::Communities)
                }
                Some(all) => Ok(Match::all(all.into_iter().map(Match::Community))),
            },
        }
    }
}

impl<'a> Reader<'a> {
    /// The statements that define a name. To use one that has none is a mistake, with this effect.
    pub(super) fn definition(
        &mut self,
        kind: Kind,
        name: &str,
        at: &Citation,
        effect: &str,
    ) -> Option<Vec<&'a Statement<'a>>> {
        let found = self.definitions.get(&(kind, name.to_owned())).cloned();
        if found.is_none() {
            let message = format!("the {} `{}` is not defined, so {effect}", kind.noun(), excerpt(name));
            self.device.remark(Severity::Mistake, at, message);
        }
        found
    }

    fn entries(&mut self, kind: Kind, name: &str, at: &Citation, effect: &str) -> Option<Vec<Entry<'a>>> {
        let mut entries = Vec::new();
        for outer in self.definition(kind, name, at, effect)? {
            if !outer.children.is_empty() {
                outer.note(Ok(()));
            }
            for statement in [outer].into_iter().chain(&outer.children) {
                let words = &statement.words;
                let is_comment = words.iter().any(|word| matches!(*word, "remark" | "description"));
                match words.iter().position(|word| matches!(*word, "permit" | "deny")).filter(|_| !is_comment) {
                    Some(place) => entries.push(Entry {
                        statement,
                        is_permit: words[place] == "permit",
                        words: &words[place + 1..],
                    }),
                    None => statement.note(HARMLESS),
                }
            }
        }
        let number = |entry: &Entry<'_>| {
            after(&entry.statement.words, "seq").unwrap_or(entry.statement.words[0]).parse::<u32>().ok()
        };
        if entries.iter().all(|entry| number(entry).is_some()) {
            entries.sort_by_key(number);
        }
        Some(entries)
    }

    /// What holds for the routes that a list permits.
    pub(super) fn list(&mut self, kind: Kind, name: &str, at: &Citation) -> Match {
        let key = (kind, name.to_owned());
        if let Some(known) = self.lists.get(&key) {
            return known.clone();
        }
        let list = self.list_with(kind, name, at, false);
        if self.definitions.contains_key(&key) {
            self.lists.insert(key, list.clone());
        }
        list
    }

    /// `is_exact` asks that a route have an entry's communities and no others.
    pub(super) fn list_with(&mut self, kind: Kind, name: &str, at: &Citation, is_exact: bool) -> Match {
        let matches = self.device.habits.undefined_list_matches && matches!(kind, Kind::Prefixes(_) | Kind::Access(_));
        let Some(entries) =
            self.entries(kind, name, at, if matches { "every route matches it" } else { "no route matches it" })
        else {
            return if matches { Match::Any } else { Match::never() };
        };
        let tests = entries
            .iter()
            .filter_map(|entry| Some((entry.is_permit, entry.statement.keep(entry.test(kind, is_exact))?)));
        let list = first_match(tests);
        entries.first().and_then(|first| first.statement.keep(list.clone())).or(list.ok()).unwrap_or(Match::never())
    }

    /// What takes a list's communities off a route.
    pub(super) fn removals(&mut self, kind: Kind, name: &str, at: &Citation) -> Vec<Action> {
        let removal = |entry: &Entry<'_>| match entry.communities() {
            _ if !entry.is_permit => not_modelled("it does not spare a community that a later line deletes"),
            Some(all) => Ok(all.into_iter().map(Action::RemoveCommunity).collect()),
            None => pattern(&entry.expression()).map(|pattern| vec![Action::RemoveCommunities(pattern)]),
        };
        let entries = self.entries(kind, name, at, "nothing is deleted").unwrap_or_default();
        entries.iter().filter_map(|entry| entry.statement.keep(removal(entry))).flatten().collect()
    }

    /// The communities of a list, for `set community community-list`.
    pub(super) fn members(&mut self, name: &str, at: &Citation) -> Vec<Community> {
        let entries = self.entries(Kind::Communities, name, at, "nothing is set").unwrap_or_default();
        entries
            .iter()
            .filter_map(|entry| entry.statement.keep(entry.communities().ok_or(NOT_UNDERSTOOD)))
            .flatten()
            .collect()
    }
}
