//! AS relationships: CAIDA's `a|b|-1` and `a|b|0`, and the course format `a b 1`, `a b 2` and `a b 3`.

use super::input::lines;
use super::values;
use crate::error::{AtLine, Result, bad};
use crate::model::{AsGraph, AsLink};
use crate::text::{excerpt, putln};

/// Which numbers stand for the relationships.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// -1 and 0, or 1, 2 and 3.
    Detect,
    /// C-BGP's: 1 for a provider and 0 for peers.
    Cbgp,
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(['|', ' ', '\t', ',', ';', '"']).filter(|field| !field.is_empty())
}

fn starts_with_as(line: &str) -> bool {
    fields(line).take(2).filter(|field| values::asn(field).is_ok()).count() == 2
}

/// Whether this is surely CAIDA's format, or the course's, in which each link stands twice.
/// Three numbers on a line could as well be a link with its metric.
pub fn is_as_graph(text: &str) -> bool {
    let sample: Vec<Vec<&str>> = lines(text)
        .skip_while(|(number, line)| *number < 3 && !starts_with_as(line))
        .take(200)
        .map(|(_, line)| fields(line).collect())
        .collect();
    let coded = |codes: &[&str]| {
        !sample.is_empty()
            && sample.iter().all(|row| {
                row.len() >= 3 && row[..2].iter().all(|asn| values::asn(asn).is_ok()) && codes.contains(&row[2])
            })
    };
    let has_opposite = |row: &Vec<&str>| lines(text).any(|(_, line)| fields(line).eq([row[1], row[0], "3"]));
    coded(&["-1", "0"]) || coded(&["1", "2", "3"]) && sample.iter().find(|row| row[2] == "1").is_some_and(has_opposite)
}

/// The usual line, `a|b|-1` or `a b 1`, read without the general splitter. Most of a large file's time goes here.
fn quick_fields(line: &[u8]) -> Option<(u32, u32, i8)> {
    let number = |mut at: usize| {
        let (start, mut value) = (at, 0u64);
        while let Some(digit @ b'0'..=b'9') = line.get(at).filter(|_| at < start + 10) {
            (value, at) = (value * 10 + u64::from(digit - b'0'), at + 1);
        }
        Some((u32::try_from(value).ok()?, at + 1)).filter(|_| at > start && matches!(line.get(at), Some(b'|' | b' ')))
    };
    let (a, at) = number(0)?;
    let (b, at) = number(at)?;
    match line[at..] {
        [b'-', b'1'] | [b'-', b'1', b'|', ..] => Some((a, b, -1)),
        [code @ b'0'..=b'3'] | [code @ b'0'..=b'3', b'|', ..] => Some((a, b, (code - b'0').cast_signed())),
        _ => None,
    }
}

fn parse_line(line: &str) -> Result<(u32, u32, i8)> {
    quick_fields(line.as_bytes()).map_or_else(
        || match fields(line).collect::<Vec<_>>()[..] {
            [a, b, code, ..] => Ok((values::asn(a)?, values::asn(b)?, values::integer(code)?)),
            _ => Err(bad!("`{}` should be two AS numbers and their relationship", excerpt(line))),
        },
        Ok,
    )
}

pub fn read(text: &str, coding: Coding, warnings: &mut Vec<String>) -> Result<AsGraph> {
    // The pair with the lower number first, the line, and the link.
    let mut found: Vec<(u64, u32, AsLink)> = Vec::new();
    let mut first_of_style: [Option<usize>; 2] = [None; 2];
    for (index, (number, line)) in lines(text).enumerate() {
        let (a, b, code) = match parse_line(line) {
            Err(_) if line.trim_matches(['|', ',', ';']).is_empty() => continue,
            Err(_)
                if found.is_empty()
                    && index < 3
                    && !starts_with_as(line)
                    && !line.starts_with(|c: char| c.is_ascii_digit() && line.contains('|')) =>
            {
                warnings.push(format!("line {number} is not a link: taken as a title"));
                continue;
            }
            parsed => parsed.at(number)?,
        };
        let link = match (code, coding) {
            _ if a == b => return Err(bad!("AS{a} is linked to itself").at(number)),
            (-1 | 1, _) => AsLink { a, b, peering: false },
            (0, _) | (2, Coding::Detect) => AsLink { a: a.min(b), b: a.max(b), peering: true },
            (3, Coding::Detect) => AsLink { a: b, b: a, peering: false },
            _ => {
                return Err(bad!("`{code}` is not a relationship")
                    .hint("the codes are -1 and 0 (provider, peer) as CAIDA has them, or 1, 2 and 3 (provider, peer, customer)")
                    .at(number));
            }
        };
        first_of_style[usize::from(code > 0)].get_or_insert(number);
        if let ([Some(caida), Some(course)], Coding::Detect) = (first_of_style, coding) {
            return Err(bad!(
                "line {caida} has CAIDA's codes (-1, 0) and line {course} has one of 1, 2 and 3, so 1 is ambiguous"
            )
            .at(number));
        }
        found.push((u64::from(a.min(b)) << 32 | u64::from(a.max(b)), number as u32, link));
    }
    found.sort_unstable_by_key(|entry| (entry.0, entry.1));
    let clash =
        found.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].2 != pair[1].2).min_by_key(|pair| pair[1].1);
    if let Some([(_, first_line, first), (_, line, second)]) = clash {
        return Err(bad!(
            "line {line} says that {}, but line {first_line} says that {}",
            describe(*second),
            describe(*first)
        )
        .at(*line as usize));
    }
    found.dedup_by_key(|entry| entry.0);
    if found.is_empty() {
        return Err(bad!("there is no link between ASes in this file").at(1));
    }
    Ok(AsGraph::new(&found.into_iter().map(|entry| entry.2).collect::<Vec<_>>(), &[]))
}

fn describe(AsLink { a, b, peering }: AsLink) -> String {
    if peering { format!("AS{a} and AS{b} are peers") } else { format!("AS{a} is a provider of AS{b}") }
}

/// In CAIDA's format.
pub fn write(graph: &AsGraph) -> String {
    let mut out = "# provider|customer|-1 and peer|peer|0\n".to_owned();
    graph.links().for_each(|AsLink { a, b, peering }| putln!(out, "{a}|{b}|{}", if peering { 0 } else { -1 }));
    out
}
