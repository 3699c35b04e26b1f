//! The lines that `bgpdump -m` prints, alone or under TRA headers.

use std::io::{self, BufRead, Read, Write};

use super::{Item, Kind, Record, Skip, Visit};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::input::{LARGEST_STREAM, LONGEST_LINE, Stream};
use crate::format::plumbing::values;
use crate::model::{Attributes, Feed, FeedId, Network, Origin, Prefix, Scenario, Source, path_text};
use crate::text::{excerpt, join};

pub fn header(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

pub fn is_line(line: &str) -> bool {
    let tag = line.split_once('|').map(|(tag, _)| tag.trim().to_ascii_uppercase());
    tag.is_some_and(|tag| tag == "BGP" || tag.starts_with("BGP4") || tag.starts_with("TABLE_DUMP"))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Route,
    /// The session with the record's peer has ended or begun.
    Reset,
    SentByCollector,
    /// It says nothing of routes.
    Idle,
}

/// The path without its confederation segments, which stand in round or square brackets (RFC 5065).
fn outside_confederation(path: &str) -> Result<String> {
    let (mut kept, mut rest) = (String::new(), path);
    while let Some((before, inside)) = rest.split_once(['(', '[']) {
        kept.extend([before, " "]);
        rest = inside.split_once([')', ']']).ok_or_else(|| bad!("a bracket is not closed in `{}`", excerpt(path)))?.1;
    }
    Ok(kept + rest)
}

fn read_communities(field: &str, record: &mut Record) -> Result<()> {
    for word in field.split_ascii_whitespace() {
        match values::community(word) {
            Ok(community) => record.attributes.communities.push(community),
            // As `rt:64500:1`.
            Err(_) if word.matches(':').count() > 1 => record.had_extended = true,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Fills `record`. The next hop is not read: a feed is its own next hop.
pub fn parse_line(line: &str, record: &mut Record) -> Result<Line> {
    const ESTABLISHED: &str = "6";
    let mut fields = line.split('|').map(str::trim_ascii);
    let mut next = || fields.next().unwrap_or_default();
    let (tag, _time, kind, peer, peer_as) = (next(), next(), next(), next(), next());
    let kind = match kind {
        "A" | "a" => Some(Kind::Announced),
        "W" | "w" => Some(Kind::Withdrawn),
        "B" | "b" => Some(Kind::TableEntry),
        _ if kind.eq_ignore_ascii_case("STATE") => None,
        _ if kind.eq_ignore_ascii_case("OPEN") => return Ok(Line::Idle),
        _ => {
            return Err(bad!("`{}` is not a line of `bgpdump -m`", excerpt(line))
                .hint("expected BGP4|TIME|A|PEER|AS|PREFIX|PATH|ORIGIN|NEXT-HOP|PREF|MED"));
        }
    };
    let has_mark = |mark: &str| tag.split('_').any(|part| part.eq_ignore_ascii_case(mark));
    if has_mark("LOCAL") {
        return Ok(Line::SentByCollector);
    }
    record.peer = (peer.parse().map_err(|_| bad!("`{}` is not an address", excerpt(peer)))?, values::asn(peer_as)?);
    let Some(kind) = kind else {
        return Ok(if [next(), next()].contains(&ESTABLISHED) { Line::Reset } else { Line::Idle });
    };
    (record.kind, record.prefix) = (kind, values::prefix(next())?);
    record.path_id = if has_mark("AP") { values::integer(next()).map_err(|error| error.about("path id"))? } else { 0 };
    record.clear_attributes();
    if kind == Kind::Withdrawn {
        return Ok(Line::Route);
    }
    let (path, origin, _next_hop, local_pref, med) = (next(), next(), next(), next(), next());
    record.had_confederation = memchr::memchr2(b'(', b'[', path.as_bytes()).is_some();
    let path = if record.had_confederation { &outside_confederation(path)? } else { path };
    values::push_path(path, &mut record.attributes.path)?;
    record.attributes.origin = match origin {
        "IGP" => Origin::Igp,
        "" => return Err(bad!("the line ends before its ORIGIN")),
        other => other.parse()?,
    };
    // `bgpdump` prints 0 where there is none.
    record.local_pref = (!matches!(local_pref, "" | "0")).then(|| values::integer(local_pref)).transpose()?;
    record.attributes.med = (!med.is_empty()).then(|| values::integer(med)).transpose()?;
    read_communities(next(), record)?;
    // With `-l`, the large communities have a field of their own.
    read_communities(Some(next()).filter(|field| field.contains(':')).unwrap_or_default(), record)?;
    Ok(Line::Route)
}

pub(super) fn scan(stream: Stream<'_>, warnings: &mut Vec<String>, visit: &mut Visit<'_>) -> Result<()> {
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
                Ok(Line::Route) => {
                    if !bytes.ends_with(b"\n") && !line.ends_with('|') {
                        warnings.push(format!(
                            "line {number} has no end: if the file is cut off, its last value may be too"
                        ));
                    }
                    visit(Item::Route(&mut record)).at(number)?;
                }
                Ok(Line::Reset) => visit(Item::Reset(record.peer))?,
                Ok(Line::SentByCollector) => visit(Item::Skipped(Skip::SentByCollector, 1))?,
                Ok(Line::Idle) => {}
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
