//! The lines that `bgpdump -m` prints, alone or under TRA headers.

use std::io::{self, BufRead, Read, Write};

use super::{Item, Kind, Record};
use crate::error::{AtLine, Result, bad};
use crate::format::input::{LARGEST_STREAM, LONGEST_LINE, Stream};
use crate::format::values;
use crate::model::{Attributes, Feed, FeedId, Network, Origin, Prefix, Scenario, Source, path_text};
use crate::text::{excerpt, join};

pub fn header(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

pub fn is_line(line: &str) -> bool {
    line.split_once('|')
        .is_some_and(|(tag, _)| ["BGP4", "TABLE_DUMP"].iter().any(|start| tag.to_ascii_uppercase().starts_with(start)))
}

/// Fills `record`. False for a line that carries no route, such as a change of session state.
///
/// The next hop is not read: a feed is its own next hop.
pub fn parse_line(line: &str, record: &mut Record) -> Result<bool> {
    let mut fields = line.split('|').map(str::trim_ascii);
    let mut next = || fields.next().unwrap_or_default();
    let (tag, _time, kind, peer, peer_as, prefix) = (next(), next(), next(), next(), next(), next());
    record.kind = match kind {
        "A" | "a" => Kind::Announced,
        "W" | "w" => Kind::Withdrawn,
        "B" | "b" => Kind::TableEntry,
        _ if ["STATE", "OPEN"].iter().any(|word| kind.eq_ignore_ascii_case(word)) => return Ok(false),
        _ => {
            return Err(bad!("`{}` is not a line of `bgpdump -m`", excerpt(line))
                .hint("expected BGP4|TIME|A|PEER|AS|PREFIX|PATH|ORIGIN|NEXT-HOP|PREF|MED"));
        }
    };
    record.peer = (peer.parse().map_err(|_| bad!("`{}` is not an address", excerpt(peer)))?, values::asn(peer_as)?);
    record.prefix = values::prefix(prefix)?;
    let attributes = &mut record.attributes;
    attributes.path.clear();
    attributes.communities.clear();
    attributes.local_pref = None;
    if record.kind == Kind::Withdrawn {
        return Ok(true);
    }
    if tag.ends_with("_AP") {
        let _path_id = next();
    }
    let (path, origin, _next_hop, _local_pref, med, communities) = (next(), next(), next(), next(), next(), next());
    values::push_path(path, &mut attributes.path)?;
    attributes.origin = match origin {
        "IGP" => Origin::Igp,
        "" => return Err(bad!("the line ends before its ORIGIN")),
        other => other.parse()?,
    };
    attributes.med = (!med.is_empty()).then(|| values::integer(med)).transpose()?;
    // Large and extended communities have more than one colon, and no policy here can match them.
    for word in communities.split_ascii_whitespace().filter(|word| word.matches(':').count() < 2) {
        attributes.communities.push(values::community(word)?);
    }
    Ok(true)
}

pub(super) fn scan(
    stream: Stream<'_>,
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(Item<'_>) -> Result<()>,
) -> Result<()> {
    let plain = !stream.is_utf16() && (stream.head.contains(&b'\n') || !stream.head.contains(&b'\r'));
    let reader = if plain { stream.reader } else { Box::new(io::Cursor::new(stream.into_text()?.content)) };
    let mut reader = reader.take(LARGEST_STREAM);
    let (mut bytes, mut record) = (Vec::new(), Record::default());
    for number in 1.. {
        bytes.clear();
        match reader.by_ref().take(LONGEST_LINE as u64).read_until(b'\n', &mut bytes) {
            Ok(_) if reader.limit() == 0 => {
                return Err(bad!("the feed holds more than {} GiB, which is the limit", LARGEST_STREAM >> 30));
            }
            Ok(0) => break,
            Ok(LONGEST_LINE) => return Err(bad!("the line is longer than 1 MiB").at(number)),
            Ok(_) => {}
            Err(error) => {
                warnings.push(format!("the file is cut off at line {number} ({error}): kept the lines before it"));
                break;
            }
        }
        let text = std::str::from_utf8(&bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode(&bytes).0, Into::into);
        let line = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').trim();
        if let Some(inner) = header(line) {
            visit(Item::Header(inner)).at(number)?;
        } else if !line.trim_matches('|').is_empty() && !line.starts_with('#') {
            match parse_line(line, &mut record) {
                Ok(true) => {
                    if !bytes.ends_with(b"\n") && !line.ends_with('|') {
                        warnings.push(format!(
                            "line {number} has no end: if the file is cut off, its last value may be too"
                        ));
                    }
                    visit(Item::Route(&mut record)).at(number)?;
                }
                Ok(false) => {}
                Err(_) if number > 1 && !bytes.ends_with(b"\n") => {
                    warnings.push(format!("the file is cut off in line {number}: kept the lines before it"));
                }
                Err(_) if number == 1 && !line.contains('|') => {
                    warnings.push("line 1 is not a route: taken as a title".to_owned());
                }
                Err(error) => return Err(error.at(number)),
            }
        }
    }
    Ok(())
}

/// The line for an announcement from `feed`, or without attributes a withdrawal.
pub fn write_line(feed: &Feed, prefix: Prefix, attributes: Option<&Attributes>) -> String {
    let Feed { address, asn, .. } = feed;
    let Some(Attributes { path, origin, med, local_pref, communities }) = attributes else {
        return format!("BGP4|0|W|{address}|{asn}|{prefix}");
    };
    let (path, med) = (path_text(path.iter().copied()), med.map_or(String::new(), |med| med.to_string()));
    format!(
        "BGP4|0|A|{address}|{asn}|{prefix}|{path}|{origin}|{address}|{}|{med}|{}",
        local_pref.unwrap_or(0),
        join(communities, " ")
    )
}

/// Writes the first stage's feeds. A reader of TRA puts each feed's AS back in front of its paths.
pub fn write_tra(network: &Network, scenario: &Scenario, out: &mut dyn Write) -> io::Result<()> {
    let mut attributes = Attributes::default();
    for (id, feed) in FeedId::range(scenario.feeds.len()).zip(&scenario.feeds) {
        writeln!(out, "[{}-{}]", network.routers[feed.router].address, feed.address)?;
        for update in scenario.stages[0].updates.iter().filter(|update| update.source == Source::Feed(id)) {
            if let Some(id) = update.attributes {
                scenario.attributes.load(id, &mut attributes);
                attributes.path.drain(..attributes.path.len().min(1));
            }
            writeln!(
                out,
                "{}",
                write_line(feed, scenario.prefixes()[update.prefix], update.attributes.and(Some(&attributes)))
            )?;
        }
    }
    Ok(())
}
