//! Telling formats apart by what a file holds, never by its name.

use super::input::lines;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Toml,
    Xml,
    Json,
    Gml,
    RepetitaGraph,
    RepetitaDemands,
    Sndlib,
    Brite,
    Dot,
    Rocketfuel,
    Cbgp,
    /// Rows and columns, which is also what anything unknown is tried as.
    Table,
}

/// `key = value` or `[table]` on the first line that says anything.
pub fn looks_like_toml(text: &str) -> bool {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    lines(text).next().is_some_and(|(_, line)| match line.split_once('=') {
        Some((key, _)) => is_key(key.trim().trim_matches('"')) && key != "sep",
        None => line.starts_with('[') && is_key(line.trim_matches(['[', ']', ' '])),
    })
}

/// Where JSON begins, if it does within a few lines. A router's prompt and command may stand above it.
pub fn json_start(text: &str) -> Option<usize> {
    let mut start = 0;
    for line in text.split_inclusive('\n').take(4) {
        let rest = text[start..].trim_start();
        let opens = |bracket, next: &[char]| {
            rest.strip_prefix(bracket).is_some_and(|rest| rest.trim().is_empty() || rest.trim_start().starts_with(next))
        };
        if start == 0 && rest.starts_with('{') || opens('{', &['"']) || opens('[', &['{', '[']) {
            return Some(start);
        }
        start += line.len();
    }
    None
}

pub fn detect(text: &str) -> Content {
    match text.trim_start().chars().next() {
        _ if looks_like_toml(text) => return Content::Toml,
        Some('<') => return Content::Xml,
        _ if super::attributed::dot::is_dot(text) => return Content::Dot,
        _ if super::rocketfuel::is_map(text) => return Content::Rocketfuel,
        _ if json_start(text).is_some() => return Content::Json,
        _ => {}
    }
    // A title may come first, so a few lines are tried.
    let starts: Vec<String> =
        lines(text).take(6).map(|(_, line)| line.chars().take(80).collect::<String>().to_ascii_lowercase()).collect();
    let recognised = starts.iter().enumerate().find_map(|(at, line)| {
        let spaced = line.replace('[', " [ ").replace('(', " ( ");
        Some(match spaced.split_whitespace().collect::<Vec<_>>()[..] {
            ["graph", "[", ..] => Content::Gml,
            ["graph"] if starts.get(at + 1).is_some_and(|next| next.starts_with('[')) => Content::Gml,
            ["nodes", count] if count.parse::<u64>().is_ok() => Content::RepetitaGraph,
            ["demands", count] if count.parse::<u64>().is_ok() => Content::RepetitaDemands,
            ["?sndlib", ..] | ["nodes" | "meta" | "demands", "("] | ["nodes" | "meta" | "demands", "(", "#", ..] => {
                Content::Sndlib
            }
            ["topology:" | "nodes:", "(", ..] => Content::Brite,
            ["net", "add" | "node" | "link" | "domain", _, ..]
            | ["bgp", "add" | "router" | "options" | "topology" | "route-map" | "domain", ..]
            | ["sim", "run" | "options" | "stop", ..]
            | ["set", "autoflush" | "exit-on-error" | "mem-limit", _]
            | ["require", "version" | "param", _]
            | ["show", "version"]
            | ["time", "save"]
            | ["include", _]
            | ["define", _, _, ..] => Content::Cbgp,
            ["print", text, ..] if text.starts_with(['"', '\'']) => Content::Cbgp,
            _ => return None,
        })
    });
    recognised.unwrap_or(Content::Table)
}
