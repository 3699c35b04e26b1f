//! Splitting a script's lines into words.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::error::{Result, bad};
use crate::format::plumbing::input::LONGEST_LINE;

/// Begins a command that C-BGP does not have, and so takes for a comment.
pub const OWN_LINE: &str = "#routelab: ";

/// The lines that are no comments, with their numbers.
pub fn commands(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').map(str::trim).map(|line| line.strip_prefix(OWN_LINE).unwrap_or(line));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Replaces `$NAME` and `${NAME}`. A `$` before anything else, as at the end of a regular expression, stays, and so
/// does all of a comment or inside single quotes.
pub fn substitute<'a>(line: &'a str, definitions: &FxHashMap<String, String>) -> Result<Cow<'a, str>> {
    if !line.contains('$') || line.starts_with('#') {
        return Ok(line.into());
    }
    let opens_quote = |&(at, _): &(usize, &str)| line[..at].ends_with(char::is_whitespace) && !line[..at].contains('"');
    let (line, quoted) =
        line.split_at(line.match_indices('\'').next().filter(opens_quote).map_or(line.len(), |quote| quote.0));
    let mut pieces = line.split('$');
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let braced = piece.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let (name, rest) = braced.unwrap_or_else(|| {
            piece.split_at(piece.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(piece.len()))
        });
        match definitions.get(name) {
            _ if name.is_empty() => out.push('$'),
            Some(value) => out.push_str(value),
            None => return Err(bad!("`${name}` is not defined").hint(format!("write `define {name} VALUE` before it"))),
        }
        out.push_str(rest);
        if out.len() > LONGEST_LINE {
            return Err(bad!("the line grows past 1 MiB"));
        }
    }
    Ok((out + quoted).into())
}

/// Leaves out the likes of `\e[31;1m`, which C-BGP turns into a terminal's codes.
pub fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\\e");
    let first = pieces.next().unwrap_or_default();
    let after_code = |piece| {
        let code =
            str::strip_prefix(piece, '[').map(|code| code.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';'));
        code.and_then(|code| code.strip_prefix('m')).unwrap_or(piece)
    };
    [first].into_iter().chain(pieces.map(after_code)).collect()
}

/// Words are split at spaces. Inside single quotes all is as it stands. Inside double ones, `\n`, `\t`, `\"` and `\\` are escapes.
pub fn split(line: &str) -> Result<Vec<Cow<'_, str>>> {
    let mut words = Vec::with_capacity(8);
    let mut rest = line;
    while !rest.is_empty() && !rest.starts_with('#') {
        let (word, after) = if let Some(inner) = rest.strip_prefix('"') {
            quoted(inner)?
        } else if let Some((word, after)) = rest.strip_prefix('\'').and_then(|inner| inner.split_once('\'')) {
            (word.into(), after)
        } else {
            let (word, after) =
                rest.split_at(rest.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(rest.len()));
            (word.into(), after)
        };
        words.push(word);
        rest = after.trim_start();
    }
    Ok(words)
}

fn quoted(text: &str) -> Result<(Cow<'_, str>, &str)> {
    if let Some(end) = memchr::memchr2(b'"', b'\\', text.as_bytes()).filter(|&at| text.as_bytes()[at] == b'"') {
        return Ok((text[..end].into(), &text[end + 1..]));
    }
    let (mut word, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '"' => return Ok((word.into(), chars.as_str())),
            '\\' => match chars.next() {
                Some('n') => word.push('\n'),
                Some('t') => word.push('\t'),
                Some(plain @ ('"' | '\\')) => word.push(plain),
                other => word.extend(['\\'].into_iter().chain(other)),
            },
            _ => word.push(c),
        }
    }
    Err(bad!("a quote is not closed"))
}

/// Separates `--name=value` options from the other words.
pub fn options<'a>(words: &[&'a str], known: &[&str]) -> Result<(FxHashMap<&'a str, &'a str>, Vec<&'a str>)> {
    let (mut options, mut plain) = (FxHashMap::default(), Vec::new());
    for &word in words {
        match word.strip_prefix("--").map(|option| option.split_once('=').unwrap_or((option, ""))) {
            Some((name, value)) if known.contains(&name) => drop(options.insert(name, value)),
            Some((name, _)) => return Err(bad!("the option `--{name}` is not supported here")),
            None => plain.push(word),
        }
    }
    Ok((options, plain))
}

const VERBS: [&str; 15] = [
    "show",
    "assert",
    "debug",
    "ping",
    "traceroute",
    "record-route",
    "record",
    "export",
    "check",
    "dump",
    "info",
    "stat-degree",
    "save",
    "queue",
    "time",
];

/// Whether a line only prints or checks, even one that routelab does not know.
pub fn only_inspects(words: &[&str]) -> bool {
    // After one of these comes a name, which may be any word.
    let takes_name =
        |word: &&&str| ["name", "route-map", "define", "include", "print", "load", "call", "jump"].contains(word);
    words.iter().take_while(|word| !takes_name(word)).any(|word| VERBS.contains(word))
}
