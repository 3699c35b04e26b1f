//! A part of a configuration: the statements under one path, without that path.

use rustc_hash::FxHashMap;

use crate::format::formats::configs::statement::{Reading, Statement, begins_with_any};
use crate::model::Citation;

#[derive(Debug, Clone, Copy)]
pub struct Item<'a> {
    pub words: &'a [&'a str],
    /// For what a group passes on, the line in the group.
    pub statement: &'a Statement<'a>,
    pub is_heading: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Section<'a>(pub Vec<Item<'a>>);

/// A thing that has a name, and the line where it begins.
#[derive(Debug, Clone)]
pub struct Named<'a> {
    pub name: &'a str,
    pub first: &'a Statement<'a>,
    pub section: Section<'a>,
}

impl<'a> Section<'a> {
    pub fn under(&self, path: &[&str]) -> Self {
        let inner =
            |item: &Item<'a>| item.words.starts_with(path).then(|| Item { words: &item.words[path.len()..], ..*item });
        Self(self.0.iter().filter_map(inner).collect())
    }

    /// Without those that begin with one of these phrases.
    pub fn but(&self, phrases: &str) -> Self {
        Self(self.0.iter().filter(|item| !begins_with_any(item.words, phrases)).copied().collect())
    }

    /// By first word, in the order of their first lines.
    pub fn named(&self) -> Vec<Named<'a>> {
        let (mut all, mut places) = (Vec::<Named<'a>>::new(), FxHashMap::default());
        for item in &self.0 {
            let Some((&name, words)) = item.words.split_first() else { continue };
            let place = *places.entry(name).or_insert(all.len());
            all.extend((place == all.len()).then(|| Named { name, first: item.statement, section: Self::default() }));
            all[place].section.0.push(Item { words, ..*item });
        }
        all
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Item<'a>> {
        self.0.iter().filter(|item| !item.is_heading)
    }

    pub fn has(&self, words: &[&str]) -> bool {
        self.leaves().any(|item| item.words.starts_with(words))
    }

    /// Reads each statement, and notes how that went. One that only says that the section exists needs no reading.
    pub fn read(&self, mut read: impl FnMut(&'a [&'a str], &'a Citation) -> Reading) {
        for item in self.0.iter().filter(|item| !item.is_heading || item.words.is_empty()) {
            item.statement.note(if item.words.is_empty() { Ok(()) } else { read(item.words, &item.statement.at) });
        }
    }

    pub fn note(&self, reading: Reading) {
        self.leaves().for_each(|item| item.statement.note(reading));
    }
}
