//! `groups`, and what `apply-groups` makes of them.

use std::collections::BTreeSet;

use super::section::{Item, Section};
use crate::format::formats::configs::statement::{Fate, HARMLESS, Statement, begins_with_any, not_modelled};

/// Of all else that a group holds, nothing is read.
const INHERITED: &str = "interfaces|protocols|routing-options|policy-options|routing-instances|system host-name";
const MOST_PATHS: usize = 2_000_000;

/// A statement as it applies outside its group.
pub struct Inherited<'a> {
    pub words: Vec<&'a str>,
    pub statement: &'a Statement<'a>,
}

impl<'a> Inherited<'a> {
    /// Such a value goes after the configuration's own. Any other goes before, and so yields to it.
    pub fn extends_list(&self) -> bool {
        self.words[0] == "policy-options" || matches!(self.words[..], [.., "import" | "export", _])
    }

    pub fn item(&'a self) -> Item<'a> {
        Item { words: &self.words, statement: self.statement, is_heading: false }
    }
}

fn wildcard(word: &str) -> Option<&str> {
    word.strip_prefix('<')?.strip_suffix('>')
}

fn fits(pattern: &[&str], path: &[&str]) -> bool {
    let fits_one = |(pattern, word): (&&str, &&str)| match wildcard(pattern) {
        Some("*") => true,
        Some(pattern) => glob::Pattern::new(pattern).is_ok_and(|pattern| pattern.matches(word)),
        None => pattern == word,
    };
    pattern.len() <= path.len() && pattern.iter().zip(path).all(fits_one)
}

/// Where each `keyword` stands, and the group that it names.
fn applications<'a>(own: &Section<'a>, keyword: &str) -> Vec<(&'a [&'a str], Item<'a>)> {
    let applies = |item: &Item<'a>| match item.words {
        [place @ .., word, _] if *word == keyword => {
            Some((place, Item { words: &item.words[place.len() + 1..], ..*item }))
        }
        _ => None,
    };
    own.leaves().filter_map(applies).collect()
}

/// All that `own` inherits, what has the least priority first.
pub fn inherited<'a>(groups: &Section<'a>, own: &Section<'a>) -> Vec<Inherited<'a>> {
    let (groups, exceptions) = (groups.named(), applications(own, "apply-groups-except"));
    let mut applied = applications(own, "apply-groups");
    applied.reverse();
    applied.sort_by_key(|application| application.0.len());
    let paths: BTreeSet<&[&str]> = own.0.iter().filter(|_| !applied.is_empty()).map(|item| item.words).collect();
    let mut all = Vec::new();
    for &(place, application) in &applied {
        // Each routing engine has a group of its own, and the first stands for both.
        let name = application.words[0].replace("${node}", "node0");
        let Some(group) = groups.iter().find(|group| group.name == name && !matches!(group.name, "re1" | "node1"))
        else {
            continue;
        };
        let is_below = |item: &&Item<'a>| item.words.len() > place.len() && fits(&item.words[..place.len()], place);
        for item in group.section.leaves().filter(|item| begins_with_any(item.words, INHERITED)).filter(is_below) {
            if all.len() > MOST_PATHS || item.words.contains(&"apply-groups") {
                item.statement
                    .note(not_modelled("groups inside groups, and groups of millions of lines, are not applied"));
                continue;
            }
            let matched = item
                .words
                .iter()
                .rposition(|word| wildcard(word).is_some())
                .map_or(0, |last| last + 1)
                .max(place.len());
            let below = paths.range(place..).take_while(|path| path.starts_with(place));
            let mut starts: Vec<&[&str]> = if matched == place.len() {
                vec![place]
            } else {
                below.filter(|path| fits(&item.words[..matched], path)).map(|path| &path[..matched]).collect()
            };
            starts.dedup();
            let is_excepted = |words: &[&str]| {
                exceptions.iter().any(|(place, item)| item.words[0] == name && words.starts_with(place))
            };
            let expanded = starts.into_iter().map(|start| [start, &item.words[matched..]].concat());
            all.extend(
                expanded
                    .filter(|words| !is_excepted(words))
                    .map(|words| Inherited { words, statement: item.statement }),
            );
        }
    }
    applied.iter().chain(&exceptions).for_each(|application| application.1.statement.note(HARMLESS));
    all
}

/// A group's statement that applies nowhere has no effect.
pub fn excuse_unused(groups: &Section<'_>, inherited: &[Inherited<'_>]) {
    let used: BTreeSet<usize> = inherited.iter().map(|each| each.statement.at.line).collect();
    let is_unused = |item: &&Item<'_>| item.statement.fate() == Fate::Unread && !used.contains(&item.statement.at.line);
    groups.leaves().filter(is_unused).for_each(|item| item.statement.note(HARMLESS));
}

/// Where a group is applied that the file does not have, as when it has been scrubbed.
pub fn undefined<'a>(groups: &Section<'a>, own: &Section<'a>) -> Vec<(&'a [&'a str], Item<'a>)> {
    let mut applied = applications(own, "apply-groups");
    let defined: BTreeSet<&str> = groups.0.iter().filter_map(|item| item.words.first().copied()).collect();
    applied.retain(|(_, item)| !defined.contains(item.words[0]) && !matches!(item.words[0], "re0" | "re1" | "${node}"));
    applied
}
