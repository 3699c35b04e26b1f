//! How a text begins, which is all that most formats need in order to know their own files.

use super::input::lines;
use super::xml::{self, Element};

/// A title may come first, so a few lines are looked at.
const LINES: usize = 6;
const WIDTH: usize = 80;

pub struct Opening<'a> {
    pub text: &'a str,
    /// In lower case, with spaces round each opening bracket.
    lines: Vec<String>,
    xml_root: Option<Element>,
}

impl<'a> Opening<'a> {
    pub fn of(text: &'a str) -> Self {
        let spaced = |line: &str| {
            let start: String = line.chars().take(WIDTH).collect();
            start.to_ascii_lowercase().replace('[', " [ ").replace('(', " ( ")
        };
        let lines = lines(text).take(LINES).map(|(_, line)| spaced(line)).collect();
        Self { text, lines, xml_root: xml::is_xml(text).then(|| xml::first_tag(text)).flatten() }
    }

    /// The words of each of the first lines that say anything, in lower case. `[` and `(` are words.
    pub fn words(&self) -> Vec<Vec<&str>> {
        self.lines.iter().map(|line| line.split_whitespace().collect()).collect()
    }

    pub fn has_line(&self, test: impl Fn(&[&str]) -> bool) -> bool {
        self.words().iter().any(|words| test(words))
    }

    pub fn has_root(&self, name: &str) -> bool {
        self.xml_root.as_ref().is_some_and(|root| root.is(name))
    }
}
