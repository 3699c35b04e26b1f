//! The tables that routers print as text. A route is a line with a prefix, and the lines under it.

use std::net::IpAddr;

use super::{Shown, source_named};
use crate::model::{Prefix, RouteSource};

/// Whether what follows a heading is of the default VRF. `None` if the line is no such heading.
fn opens_default(words: &[&str]) -> Option<bool> {
    match *words {
        [_, "Route" | "Routing", "Table", "for", "VRF", name]
        | ["Routing", "Table:", name]
        | ["VRF" | "VRF:", name]
        | ["VRF", "name:", name] => Some(name.trim_matches(['"', ':']) == "default"),
        [table, _, "destinations", ..] => Some(matches!(table, "inet.0:" | "inet6.0:")),
        _ => None,
    }
}

/// By the codes before a prefix. `None` for a route that FRR has not chosen.
fn source_coded(codes: &[&str], has_choices: bool) -> Option<Shown> {
    let code = codes.first()?;
    let source = match code.trim_end_matches(|c: char| !c.is_ascii_uppercase()) {
        "C" | "L" | "LC" => Some(RouteSource::Connected),
        "S" => Some(RouteSource::Static),
        "B" => Some(RouteSource::Bgp),
        "I" | "IA" => Some(RouteSource::Isis),
        _ if code.starts_with('O') => Some(RouteSource::Ospf),
        _ if code.starts_with('i') => Some(RouteSource::Isis),
        _ => None,
    };
    (!has_choices || code.contains('>')).then(|| Shown::new(Prefix::default(), source))
}

/// `[110/20]`, or Junos's `*[OSPF/10]`.
fn bracketed(word: &str) -> Option<(&str, &str)> {
    word.trim_start_matches(['*', '+', '-', '@']).strip_prefix('[')?.strip_suffix(']')?.split_once('/')
}

#[derive(Default)]
struct Reader {
    routes: Vec<Shown>,
    /// The lines in hand are about the last route.
    is_open: bool,
    /// Where the protocol follows the prefix, as in NX-OS and Junos.
    waiting: Option<Prefix>,
    /// Of the classful network that IOS has last named as subnetted.
    length: Option<u8>,
}

impl Reader {
    fn prefix_in(&self, word: &str) -> Option<Prefix> {
        let bare = || {
            let IpAddr::V4(address) = word.parse().ok()? else { return None };
            let of_class = [8, 16, 24][(address.octets()[0].leading_ones() as usize).min(2)];
            Prefix::new(address.into(), self.length.unwrap_or(of_class)).ok()
        };
        word.parse().ok().or_else(bare)
    }

    fn line(&mut self, words: &[&str], has_choices: bool) {
        let is_code = |word: &&&str| {
            word.len() <= 6
                && !matches!(**word, "via" | "*via" | "to")
                && self.prefix_in(word).is_none()
                && !word.contains('[')
        };
        let (codes, rest) = words.split_at(words.iter().take(3).take_while(is_code).count());
        match rest.first().and_then(|first| self.prefix_in(first)) {
            Some(prefix) if rest.contains(&"subnetted") => {
                self.length = (!rest.contains(&"variably")).then(|| prefix.prefix_len());
            }
            Some(prefix) if codes.is_empty() => (self.waiting, self.is_open) = (Some(prefix), false),
            Some(prefix) => {
                let route = source_coded(codes, has_choices).map(|route| Shown { prefix: prefix.trunc(), ..route });
                (self.waiting, self.is_open) = (None, route.is_some());
                self.routes.extend(route);
            }
            None => {}
        }
        self.details(words);
    }

    fn details(&mut self, words: &[&str]) {
        let named = words.iter().enumerate().find_map(|(at, word)| match bracketed(word)? {
            (distance, _) if distance.parse::<u32>().is_ok() => Some((*words.get(at + 2)?, words[0] == "*via")),
            (protocol, _) => Some((protocol, word.starts_with(['*', '+']))),
        });
        if let Some((prefix, (protocol, is_used))) = self.waiting.zip(named) {
            self.is_open = is_used;
            if is_used && self.routes.last().is_none_or(|last| last.prefix != prefix) {
                self.routes.push(Shown::new(prefix, source_named(protocol)));
            }
        }
        let Some(route) = self.routes.last_mut().filter(|_| self.is_open) else { return };
        for (at, &word) in words.iter().enumerate() {
            let next = words.get(at + 1).copied().unwrap_or_default();
            match word {
                "via" | "*via" | "to" if !words.contains(&"(recursive)") => {
                    route.add_next_hop(next.split('%').next().unwrap_or(next));
                }
                "metric" => route.metric = route.metric.or(next.parse().ok()),
                "Null0" | "Discard" | "Reject" | "unreachable" => route.discards = true,
                _ => {
                    route.metric = route.metric.or(bracketed(word)
                        .filter(|both| both.0.parse::<u32>().is_ok())
                        .and_then(|both| both.1.parse().ok()));
                }
            }
        }
    }
}

pub fn read(text: &str) -> Vec<Shown> {
    let (mut reader, mut is_default) = (Reader::default(), true);
    let has_choices = text.contains("> - selected route") || text.contains("\nC>* ");
    for line in text.lines() {
        let words: Vec<&str> = line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
        if let Some(opens) = opens_default(&words) {
            (is_default, reader.is_open) = (opens, false);
        } else if words.is_empty() || words[0] == "Gateway" || line.contains(" - ") {
            reader.is_open = false;
        } else if is_default {
            reader.line(&words, has_choices);
        }
    }
    reader.routes
}
