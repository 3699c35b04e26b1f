//! What is known of the configurations that a network was read from.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Citation, Prefix};
use crate::text::keywords;

keywords! {
    /// How much a remark matters, the gravest first.
    pub enum Severity {
        /// Something is configured that cannot work.
        Mistake = "mistake",
        /// It works, and is rarely what was meant.
        Doubt = "doubt",
        /// A line that could change routes, and is left out.
        NotModelled = "not-modelled",
        /// Something that the configurations do not say.
        Assumed = "assumed",
        /// A line about other tables than those shown, or about packets and not routes.
        Apart = "apart",
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remark {
    pub severity: Severity,
    /// Empty for the network as a whole.
    pub router: String,
    pub at: Option<Citation>,
    pub message: String,
}

/// How many of a file's statements met each fate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Fates {
    pub understood: usize,
    /// Known not to affect routing.
    pub harmless: usize,
    pub apart: usize,
    pub not_modelled: usize,
}

/// One file of a router's configuration.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Listing {
    /// As citations have it.
    pub file: Arc<str>,
    pub router: String,
    pub vendor: &'static str,
    pub fates: Fates,
    /// The statements about routing, by line. None holds a secret.
    pub lines: Vec<(usize, String)>,
}

/// Something of a router's that one line configures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A static route.
    Route(Prefix),
    Neighbour(IpAddr),
    /// An interface's.
    Subnet(Prefix),
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Sources {
    /// By the router's name.
    pub places: BTreeMap<String, BTreeMap<Subject, Citation>>,
    pub listings: Vec<Listing>,
    /// In order.
    pub remarks: Vec<Remark>,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

impl Sources {
    pub fn place(&self, router: &str, subject: Subject) -> Option<&Citation> {
        self.places.get(router)?.get(&subject)
    }

    /// Each `file:line` of these files in a text, in order.
    pub fn cited_in(&self, text: &str) -> Vec<Citation> {
        let cited = |(colon, _): (usize, &str)| {
            let digits = text[colon + 1..].split(|c: char| !c.is_ascii_digit()).next()?;
            let line = digits.parse().ok()?;
            let named = self.listings.iter().filter(|listing| text[..colon].ends_with(&*listing.file));
            Some(Citation { file: named.max_by_key(|listing| listing.file.len())?.file.clone(), line })
        };
        let mut seen = BTreeSet::new();
        text.match_indices(':').filter_map(cited).filter(|new| seen.insert(new.clone())).collect()
    }

    pub fn listing(&self, file: &str) -> Option<&Listing> {
        self.listings.iter().find(|listing| *listing.file == *file)
    }

    pub fn quote(&self, at: &Citation) -> Option<&str> {
        let lines = &self.listing(&at.file)?.lines;
        let (number, text) = lines.get(lines.partition_point(|line| line.0 < at.line))?;
        (*number == at.line).then_some(text.trim_start())
    }
}
