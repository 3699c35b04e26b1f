//! A terminal's log: prompts, lines of output and JSON, without pagers' marks, colours or time stamps.

use std::borrow::Cow;
use std::net::Ipv4Addr;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use crate::error::{Result, bad};

pub struct Line<'a> {
    pub number: usize,
    pub indent: usize,
    /// Trimmed.
    pub text: &'a str,
    /// The same in lower case, so that a place in one is a place in the other.
    pub lower: &'a str,
}

pub enum Piece<'a> {
    Prompt {
        host: &'a str,
        is_xr: bool,
    },
    Line(Line<'a>),
    /// With its first line.
    Json(Value, usize),
}

fn without_marks(text: &str) -> Cow<'_, str> {
    static MARKS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let marks = [
            r"\x1b\[[0-9;?]*[a-z]|\x1b[()][0-9a-z]|\x1b[=>]",
            r" ?<?--+ ?\(?more( [0-9]+%)?\)? ?--+>?(\([0-9]+%\))? ?",
            r"Press any key to continue \(Q to quit\)",
            // A pager rubs its mark out with spaces.
            r"\x08+ +\x08+|[\x00\x07\x08]",
            // The time, and a mail's quotation marks.
            r"^\[[0-9a-z./ -]*[0-9]{2}:[0-9]{2}:[0-9. ]+\] ?|^([0-9./-]+[ t])?[0-9]{2}:[0-9]{2}:[0-9]{2}[0-9.]*:? ",
            r"^>+( |$)",
        ];
        Regex::new(&format!("(?im-u){}", marks.join("|"))).ok()
    });
    let plain = MARKS.as_ref().map_or(Cow::Borrowed(text), |marks| marks.replace_all(text, ""));
    if plain.contains('\u{a0}') { plain.replace('\u{a0}', " ").into() } else { plain }
}

/// The router's name in `R1#show`, `user@R1> show`, `RP/0/RP0/CPU0:R1#`, `*A:R1# show` or `<R1>display`.
fn prompt(line: &str) -> Option<&str> {
    let (start, command) = line.split_once(['#', '>'])?;
    let host = start.trim_start_matches('<').rsplit(['@', ':']).next()?.split('(').next()?;
    let is_name = !host.is_empty() && host.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
    let is_command = command.trim_start().chars().next().is_none_or(|c| c.is_ascii_alphabetic());
    (is_name && is_command && !start.contains(' ')).then_some(host)
}

pub fn read(text: &str, mut take: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
    let text = without_marks(text);
    let (mut rest, mut number, mut lower) = (&text[..], 0, String::new());
    while !rest.is_empty() {
        number += 1;
        let (whole, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let line = whole.trim();
        if line.starts_with('{') && rest.trim_start()[1..].trim_start().starts_with('"') {
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
            let value = values.next().unwrap_or(Ok(Value::Null)).map_err(|error| {
                let cause = if error.is_eof() { "the JSON is cut short" } else { "this is not valid JSON" };
                bad!("{cause}").hint("run the command again after `terminal length 0`").at(number + error.line() - 1)
            })?;
            take(Piece::Json(value, number))?;
            let (used, after) = rest.split_at(values.byte_offset());
            (rest, number) = (after, number + used.matches('\n').count() - 1);
            continue;
        }
        if let Some(host) = prompt(line) {
            take(Piece::Prompt { host, is_xr: line.starts_with("RP/") })?;
        } else if !line.is_empty() {
            lower.clear();
            lower.push_str(line);
            lower.make_ascii_lowercase();
            let indent = whole.chars().take_while(|c| c.is_whitespace()).map(|c| if c == '\t' { 8 } else { 1 }).sum();
            take(Piece::Line(Line { number, indent, text: line, lower: &lower }))?;
        }
        rest = after;
    }
    Ok(())
}

/// A label's letters alone, as vendors differ in the rest.
pub fn key(label: &str) -> String {
    label.chars().filter(char::is_ascii_alphabetic).map(|c| c.to_ascii_lowercase()).collect()
}

pub fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    text.split([' ', '\t', ',', '(', ')', '[', ']', '<', '>', '*']).filter(|word| !word.is_empty())
}

pub fn ipv4_in(text: &str) -> Option<Ipv4Addr> {
    words(text).find_map(|word| word.parse().ok())
}

pub fn number_in(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

pub fn hex(word: &str) -> Option<u32> {
    u32::from_str_radix(word.trim().trim_start_matches("0x").trim_start_matches("0X"), 16).ok()
}

/// The word after a label, as `red` in `(VRF red)`.
pub fn word_after<'a>(line: &Line<'a>, label: &str) -> Option<&'a str> {
    words(line.text[line.lower.find(label)? + label.len()..].trim_start_matches([':', ' '])).next()
}
