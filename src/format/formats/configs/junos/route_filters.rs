//! A term's route filters. Only those with the longest prefix that holds a route are tried on it.

use super::section::{Item, Section};
use crate::format::formats::configs::statement::{NOT_UNDERSTOOD, Reading, not_modelled, number, prefix};
use crate::model::{Match, Prefix, PrefixTest};

/// `orlonger` or `upto /24`, and the words after that. `None` holds for no prefix.
pub fn lengths<'w, 'a>(within: Prefix, words: &'w [&'a str]) -> Reading<(Option<PrefixTest>, &'w [&'a str])> {
    let length = |word: &str| number::<u8>(word.trim_start_matches('/'));
    let (own, most) = (within.prefix_len(), within.max_prefix_len());
    let (shortest, longest, rest) = match words {
        ["exact", rest @ ..] => (own, own, rest),
        ["orlonger", rest @ ..] => (own, most, rest),
        ["longer", rest @ ..] => (own + 1, most, rest),
        ["upto", longest, rest @ ..] => (own, length(longest)?, rest),
        ["prefix-length-range", range, rest @ ..] => {
            let (shortest, longest) = range.split_once('-').ok_or(NOT_UNDERSTOOD)?;
            (length(shortest)?.max(own), length(longest)?, rest)
        }
        _ => return not_modelled("this kind of route filter is not modelled"),
    };
    Ok(((shortest <= longest && longest <= most).then_some(PrefixTest { within, shortest, longest }), rest))
}

pub struct Filter<'a> {
    pub condition: Match,
    /// Its own, in place of the term's.
    pub actions: Section<'a>,
}

/// From statements that begin with a prefix.
pub fn filters<'a>(section: &Section<'a>) -> Vec<Filter<'a>> {
    let mut entries: Vec<(Prefix, Option<PrefixTest>, Section<'a>)> = Vec::new();
    for item in section.leaves() {
        let within = item.words.first().ok_or(NOT_UNDERSTOOD).and_then(|first| prefix(first));
        let read = within.and_then(|within| Ok((within, lengths(within, &item.words[1..])?)));
        let Some((within, (test, words))) = item.statement.keep(read) else { continue };
        if entries.last().is_none_or(|last| (last.0, last.1) != (within, test)) {
            entries.push((within, test, Section::default()));
        }
        let last = entries.len() - 1;
        entries[last].2.0.extend((!words.is_empty()).then_some(Item { words, ..*item }));
    }
    entries.sort_by_key(|entry| (entry.0.addr(), entry.0.prefix_len()));
    let filter = |(at, (within, test, actions)): (usize, &(Prefix, Option<PrefixTest>, Section<'a>))| {
        let test = (*test)?;
        let inside = entries[at..].iter().map(|other| other.0).take_while(|other| within.contains(other));
        let longer = inside.filter(|other| other != within && other.prefix_len() <= test.longest);
        // Of those with one prefix, the first that fits decides.
        let earlier = entries[..at].iter().rev().take_while(|other| other.0 == *within);
        let earlier = earlier
            .filter(|other| !other.2.0.is_empty() || !actions.0.is_empty())
            .filter_map(|other| other.1)
            .map(Match::Prefix);
        let condition =
            Match::all([Match::Prefix(test), Match::either(longer.map(Match::inside).chain(earlier)).negated()]);
        Some(Filter { condition, actions: actions.clone() })
    };
    entries.iter().enumerate().filter_map(filter).collect()
}
