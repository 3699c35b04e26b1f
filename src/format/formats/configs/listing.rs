//! The account of a file: how each statement fared, and the text of those about routing.
//!
//! No other text of a configuration is kept, so this is the one place that has to keep secrets out.

use std::sync::Arc;

use super::device::Device;
use super::statement::{Fate, NOT_UNDERSTOOD, Skip, Statement};
use crate::model::{Citation, Fates, Listing, Severity};
use crate::text::{count, printable};

/// What follows one of these, in a word or after it, may be a secret.
const BEFORE_SECRETS: [&str; 18] = [
    "auth",
    "authentication",
    "cak",
    "credentials",
    "description",
    "key",
    "keychain",
    "keyring",
    "keys",
    "md5",
    "passphrase",
    "passwd",
    "password",
    "psk",
    "secret",
    "snmp",
    "token",
    "username",
];

const LONGEST: usize = 240;

fn comes_before_secret(word: &str) -> bool {
    word.split('-').any(|part| BEFORE_SECRETS.contains(&part))
}

/// Of a line that nothing is known of, no more is shown than says what it is.
fn telling_words(words: &[&str], is_flat: bool) -> usize {
    let is_keyword = |word: &&&str| word.bytes().all(|c| c.is_ascii_lowercase() || matches!(c, b'-' | b'4' | b'6'));
    // The last word is the likeliest to be a value.
    let but_last = words.len().saturating_sub(1);
    if is_flat { but_last } else { words.iter().take_while(is_keyword).count().min(but_last).min(3) }
}

fn shown(statement: &Statement<'_>, fate: Fate, is_flat: bool) -> String {
    let words = &statement.words;
    let is_known = !matches!(fate, Fate::NotModelled(reason) if Skip::NotModelled(reason) == NOT_UNDERSTOOD);
    let mut kept = if is_known { words.len() } else { telling_words(words, is_flat) };
    if let Some(at) = words.iter().position(|word| comes_before_secret(word)) {
        kept = kept.min(at + 1);
    }
    if let Some(at) = words.iter().position(|word| word.contains(['@', '$']) && word.len() > 16 || word.contains("://"))
    {
        kept = kept.min(at);
    }
    let text = words[..kept].join(" ");
    let (end, is_cut) = (text.floor_char_boundary(LONGEST), kept < words.len() || text.len() > LONGEST);
    format!("{}{}", printable(&text[..end]), if is_cut { " ..." } else { "" })
}

struct Accountant<'d> {
    device: &'d mut Device,
    listing: Listing,
    /// Each statement is a whole path, as in Junos.
    is_flat: bool,
    /// The fate of the statement before, which says nothing new if the next has the same.
    last: Fate,
    run: Option<Run>,
}

/// Statements that are left out together, and get one remark.
struct Run {
    fate: Fate,
    severity: Severity,
    reason: &'static str,
    at: Citation,
    last_line: usize,
    size: usize,
}

impl Accountant<'_> {
    fn end_run(&mut self) {
        let Some(Run { severity, reason, at, last_line, size, .. }) = self.run.take() else { return };
        let extent = if size > 1 { format!(" ({}, to line {last_line})", count(size, "line")) } else { String::new() };
        self.device.remark(severity, &at, format!("{reason}{extent}"));
    }

    fn visit(&mut self, statement: &Statement<'_>, depth: usize, outer: Fate) {
        let is_inherited = statement.fate() == Fate::Unread && outer != Fate::Understood;
        let fate = match statement.fate() {
            Fate::Unread if is_inherited => outer,
            Fate::Unread => {
                statement.note(Err(NOT_UNDERSTOOD));
                statement.fate()
            }
            own => own,
        };
        let Fates { understood, harmless, apart, not_modelled } = &mut self.listing.fates;
        let (counter, remark) = match fate {
            Fate::Unread | Fate::Harmless => (harmless, None),
            Fate::Understood => (understood, None),
            Fate::Apart(reason) => (apart, Some((Severity::Apart, reason))),
            Fate::NotModelled(reason) => (not_modelled, Some((Severity::NotModelled, reason))),
        };
        *counter += 1;
        let is_repeat = fate == self.last && self.listing.lines.last().is_some_and(|last| last.0 == statement.at.line);
        if let Some(run) = self
            .run
            .as_mut()
            .filter(|run| run.fate == fate && (is_inherited || is_repeat || matches!(fate, Fate::Apart(_))))
        {
            (run.size, run.last_line) = (run.size + usize::from(run.last_line != statement.at.line), statement.at.line);
        } else if fate > Fate::Harmless && !is_repeat {
            self.end_run();
            self.listing
                .lines
                .push((statement.at.line, format!("{:depth$}{}", "", shown(statement, fate, self.is_flat))));
            let at = statement.at.clone();
            self.run = remark.map(|(severity, reason)| Run { fate, severity, reason, last_line: at.line, at, size: 1 });
        }
        self.last = fate;
        for child in &statement.children {
            self.visit(child, depth + 1, fate);
        }
    }
}

/// Adds a file's listing to its device, with a remark for each statement that is left out.
pub fn account(device: &mut Device, file: &Arc<str>, statements: &[Statement<'_>], is_flat: bool) {
    let (router, vendor) = (String::new(), device.habits.name);
    let listing = Listing { file: file.clone(), router, vendor, fates: Fates::default(), lines: Vec::new() };
    let mut accountant = Accountant { device, listing, is_flat, last: Fate::Unread, run: None };
    for statement in statements.iter().filter(|statement| statement.at.file == *file) {
        accountant.visit(statement, 0, Fate::Understood);
    }
    accountant.end_run();
    let listing = accountant.listing;
    device.listings.push(listing);
}
