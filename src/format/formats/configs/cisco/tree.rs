//! Text into statements, which nest as the lines are indented.

use std::sync::Arc;

use super::harmless;
use crate::format::formats::configs::statement::{HARMLESS, Statement, begins_with_any, not_modelled};
use crate::format::formats::configs::vendor::Vendor;
use crate::format::input::DEEPEST;
use crate::model::Citation;

/// The statements that have others under them.
const BLOCKS: &str = "interface|iface|router|route-map|ip access-list|ipv6 access-list|line";
/// With those, what a line that is not indented must be for it not to belong to the block before.
const OUTERMOST: &str = "hostname|ip route|ipv6 route|ip prefix-list|ipv6 prefix-list|access-list|ip as-path|\
    ip community-list|bgp community-list|bgp as-path|bgp large-community-list|vrf|vlan|auto|ip routing|ip forwarding";

/// What ends the text that a line begins, if it does not end on that line.
fn end_of_text<'a>(words: &[&str], line: &'a str, vendor: Vendor) -> Option<&'a str> {
    match words {
        ["-----BEGIN", ..] => Some("-----END"),
        ["macro", "name", _] => Some("@"),
        ["banner", _] if vendor == Vendor::Eos => Some("EOF"),
        ["banner", kind, _, ..] if vendor != Vendor::Frr => {
            let text = line.split_once(kind)?.1.trim_start();
            let mark = &text[..if text.starts_with("^C") { 2 } else { text.chars().next()?.len_utf8() }];
            (!text[mark.len()..].contains(mark)).then_some(mark)
        }
        _ => None,
    }
}

/// A prompt with its command, or what a terminal adds.
fn is_of_terminal(words: &[&str]) -> bool {
    words[0].contains(['#', '>']) && words[0].starts_with(char::is_alphanumeric) || words == ["--More--"]
}

#[derive(Default)]
struct Tree<'a> {
    done: Vec<Statement<'a>>,
    /// The statements that may still get children, outermost first, each with its indentation.
    open: Vec<(usize, Statement<'a>)>,
}

impl<'a> Tree<'a> {
    fn close_from(&mut self, indent: usize) {
        while let Some((_, closed)) = self.open.pop_if(|last| last.0 >= indent) {
            self.open.last_mut().map_or(&mut self.done, |parent| &mut parent.1.children).push(closed);
        }
    }

    fn add(&mut self, indent: usize, statement: Statement<'a>) {
        let indent = self.open.get(DEEPEST).map_or(indent, |deepest| indent.min(deepest.0));
        self.close_from(indent);
        self.open.push((indent, statement));
    }

    /// Whether a block is open that has no indented line, as in a file that was typed.
    fn is_in_unindented_block(&self, was_indented: bool) -> bool {
        !was_indented && self.open.first().is_some_and(|block| begins_with_any(&block.1.words, BLOCKS))
    }
}

/// Older releases do not indent what is under an address family.
fn nest_families(block: &mut Statement<'_>) {
    let mut is_open = false;
    for child in std::mem::take(&mut block.children) {
        let ends = begins_with_any(&child.words, "address-family|exit-address-family|vrf");
        let opens = child.words[0] == "address-family" && child.children.is_empty();
        match block.children.last_mut() {
            Some(family) if is_open && !ends => family.children.push(child),
            _ => {
                is_open = opens;
                block.children.push(child);
            }
        }
    }
}

pub fn parse<'a>(file: &Arc<str>, text: &'a str, vendor: Vendor) -> Vec<Statement<'a>> {
    let (mut tree, mut lines, mut was_indented) = (Tree::default(), (1..).zip(text.lines()), false);
    // Between `route-policy` and `end-policy`, indentation means nothing.
    let mut is_in_listing = false;
    while let Some((number, line)) = lines.next() {
        // A pager rubs its prompt out with backspaces, and the line goes on.
        let line = line.rsplit('\u{8}').next().unwrap_or(line);
        let words: Vec<&str> = line.split_ascii_whitespace().take_while(|word| !word.starts_with('!')).collect();
        let mut indent = line.len() - line.trim_start().len();
        if words.first().is_none_or(|first| first.starts_with('#')) {
            was_indented |= line.starts_with('!');
            continue;
        }
        let statement = Statement::new(Citation { file: file.clone(), line: number }, words);
        let words = &statement.words[..];
        if let Some(mark) = end_of_text(words, line, vendor) {
            let is_closed = lines.any(|(_, line)| line.contains(mark));
            statement.note(if is_closed { HARMLESS } else { not_modelled("its text never ends, so the rest is lost") });
        } else if is_of_terminal(words) || matches!(words, ["exit" | "quit" | "exit-address-family" | "end"]) {
            statement.note(HARMLESS);
        }
        if matches!(words, ["end-policy" | "end-set"]) {
            statement.note(HARMLESS);
            (is_in_listing, indent) = (false, 0);
        } else if is_in_listing {
            indent = 1;
        } else if indent > 0 {
            was_indented = true;
        } else if tree.is_in_unindented_block(was_indented) && words != ["exit"] && !is_outermost(words) {
            indent = 1;
        } else {
            was_indented = false;
            is_in_listing = vendor == Vendor::Xr && (words[0] == "route-policy" || words[0].ends_with("-set"));
        }
        tree.add(indent, statement);
    }
    tree.close_from(0);
    if !matches!(vendor, Vendor::NxOs | Vendor::Xr) {
        tree.done.iter_mut().filter(|block| block.words[0] == "router").for_each(nest_families);
    }
    tree.done
}

fn is_outermost(words: &[&str]) -> bool {
    begins_with_any(words, BLOCKS) || begins_with_any(words, OUTERMOST) || harmless::outermost(words) == HARMLESS
}
