//! AS relationships, a link to a line: two AS numbers, and a code or a word for what they are to each other.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::input::lines;
use crate::format::plumbing::values;
use crate::model::{AsGraph, AsLink, Document};
use crate::text::{count, excerpt, putln, same_word};

/// Which numbers stand for the relationships.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// Whichever the file's codes show.
    Detect,
    /// C-BGP's: 1 for a provider and 0 for peers.
    Cbgp,
}

/// What the first AS of a line is to the second.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Provider,
    Customer,
    Peer,
    Sibling,
}

const WORDS: [(Meaning, &[&str]); 4] = [
    (Meaning::Provider, &["p2c", "provider-to-customer", "provider-customer", "provider"]),
    (Meaning::Customer, &["c2p", "customer-to-provider", "customer-provider", "customer"]),
    (Meaning::Peer, &["p2p", "peer-to-peer", "peer-peer", "peer"]),
    (Meaning::Sibling, &["s2s", "sibling-to-sibling", "sibling-sibling", "sibling"]),
];

fn word(text: &str) -> Option<Meaning> {
    WORDS.iter().find(|(_, words)| words.iter().any(|word| same_word(word, text))).map(|entry| entry.0)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Code {
    /// From -1 to 3.
    Number(i8),
    Word(Meaning),
}

struct Line {
    ends: [u32; 2],
    code: Code,
    number: u32,
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(['|', ' ', '\t', ',', ';', '"']).filter(|field| !field.is_empty())
}

/// A line with an AS number at either end of a link is a damaged link.
fn could_be_title(line: &str) -> bool {
    let numbers = fields(line).take(2).filter(|field| values::asn(field).is_ok()).count();
    let ends_with_code =
        fields(line).last().is_some_and(|last| word(last).is_some() || values::integer::<i8>(last).is_ok());
    numbers == 0 || numbers == 1 && !ends_with_code && !line.contains('|')
}

/// Whether this is surely CAIDA's format, or the course's, in which each link stands twice.
/// Three numbers on a line could as well be a link with its metric.
pub fn is_as_graph(text: &str) -> bool {
    let is_blank = |line: &str| fields(line).next().is_none();
    let sample: Vec<Option<([u32; 2], Code)>> =
        lines(text).filter(|(_, line)| !is_blank(line)).take(200).map(|(_, line)| parse_line(line).ok()).collect();
    let links: Vec<([u32; 2], Code)> = sample.iter().flatten().copied().collect();
    // No metric is negative or a word, so a few odd lines are faults of an AS graph, for its reader to name.
    if links.iter().any(|link| matches!(link.1, Code::Word(_) | Code::Number(-1))) {
        return links.len() * 2 >= sample.len();
    }
    if links.is_empty()
        || sample.iter().skip_while(|link| link.is_none()).any(Option::is_none)
        || sample.len() > links.len() + 2
    {
        return false;
    }
    let has_opposite =
        |[a, b]: [u32; 2]| lines(text).any(|(_, line)| parse_line(line).ok() == Some(([b, a], Code::Number(3))));
    let zeros = links.iter().filter(|link| link.1 == Code::Number(0)).count();
    zeros == links.len()
        || zeros == 0 && links.iter().find(|link| link.1 == Code::Number(1)).is_some_and(|link| has_opposite(link.0))
}

/// As a topology.
pub fn read_network(text: &str, stem: &str) -> Result<Document> {
    let mut warnings =
        vec!["read as AS relationships: one router for each AS, with customer, peer and provider policies".to_owned()];
    let network = read(text, Coding::Detect, &mut warnings)?.to_network(stem);
    Ok(Document { warnings, ..Document::new(network) })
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

fn parse_line(line: &str) -> Result<([u32; 2], Code)> {
    if let Some((a, b, code)) = quick_fields(line.as_bytes()) {
        return Ok(([a, b], Code::Number(code)));
    }
    let [a, b, code, ..] = fields(line).collect::<Vec<_>>()[..] else {
        return Err(bad!("`{}` should be two AS numbers and their relationship", excerpt(line)));
    };
    let ends = [values::asn(a)?, values::asn(b)?];
    let number = || {
        values::integer(&code.replace('\u{2212}', "-"))
            .ok()
            .filter(|number| (-1..=3).contains(number))
            .map(Code::Number)
    };
    word(code).map(Code::Word).or_else(number).map(|code| (ends, code)).ok_or_else(|| {
        bad!("`{}` is not a relationship", excerpt(code)).hint(
            "write -1 and 0 (provider, peer) as CAIDA does; 1, 2 and 3 (provider, peer, customer); or p2c, c2p, p2p and s2s",
        )
    })
}

fn read_lines(text: &str, warnings: &mut Vec<String>) -> Result<Vec<Line>> {
    let mut found = Vec::new();
    for (index, (number, line)) in lines(text).enumerate() {
        let (ends, code) = match parse_line(line) {
            Err(_) if line.trim_matches(['|', ',', ';']).is_empty() => continue,
            Err(_) if found.is_empty() && index < 3 && could_be_title(line) => {
                warnings.push(format!("line {number} is not a link: taken as a title"));
                continue;
            }
            parsed => parsed.at(number)?,
        };
        if ends[0] == ends[1] {
            return Err(bad!("AS{} is linked to itself", ends[0]).at(number));
        }
        found.push(Line { ends, code, number: number as u32 });
    }
    Ok(found)
}

/// Whether each line with the code 1 has its opposite with -1.
fn is_listed_both_ways(all: &[Line]) -> bool {
    let with = |code: i8| all.iter().filter(move |line| line.code == Code::Number(code)).map(|line| line.ends);
    let negative: rustc_hash::FxHashSet<[u32; 2]> = with(-1).collect();
    with(1).all(|[a, b]| negative.contains(&[b, a]))
}

/// What the codes from -1 to 3 mean, which shows by the ones that occur together.
fn meanings(text: &str, all: &[Line], coding: Coding, notes: &mut Vec<String>) -> Result<[Meaning; 5]> {
    use Meaning::{Customer, Peer, Provider, Sibling};
    let mut first_with: [Option<u32>; 5] = [None; 5];
    for line in all {
        if let Code::Number(code) = line.code {
            first_with[(code + 1) as usize].get_or_insert(line.number);
        }
    }
    let clash = |[early, late]: [(i8, u32); 2]| {
        bad!("line {} has the code {} and line {} has {}, so the codes are ambiguous", early.1, early.0, late.1, late.0)
            .hint("write p2c, c2p, p2p or s2s for each link")
            .at(early.1.max(late.1) as usize)
    };
    let has_bars = || lines(text).any(|(_, line)| line.contains('|'));
    match first_with {
        [_, _, _, Some(line), _] | [.., Some(line)] if coding == Coding::Cbgp => {
            Err(bad!("C-BGP's codes are 1 for a provider and 0 for peers").at(line as usize))
        }
        _ if coding == Coding::Cbgp => Ok([Provider, Peer, Provider, Sibling, Customer]),
        [None, None, ..] => Ok([Provider, Peer, Provider, Peer, Customer]),
        [Some(early), .., Some(late)] => Err(clash([(-1, early), (3, late)])),
        [_, Some(early), .., Some(late)] => Err(clash([(0, early), (3, late)])),
        [Some(_), _, Some(_), ..] if !has_bars() => {
            notes.push("took the codes as CAIDA had them until 2010: with -1 the first AS is the customer".to_owned());
            Ok([Customer, Peer, Provider, Sibling, Customer])
        }
        [Some(_), _, Some(_), ..] if is_listed_both_ways(all) => {
            notes.push("each link is listed both ways: took -1 to mean that the first AS is the provider".to_owned());
            Ok([Provider, Peer, Customer, Sibling, Customer])
        }
        // Some tools write 1 for siblings, and others for a customer.
        [Some(early), _, Some(late), ..] => Err(clash([(-1, early), (1, late)])),
        [.., provider, _, _] => {
            notes.extend(provider.map(|_| "took 1 to mean that the first AS is the provider, and 0 peers".to_owned()));
            Ok([Provider, Peer, Provider, Sibling, Customer])
        }
    }
}

pub fn read(text: &str, coding: Coding, warnings: &mut Vec<String>) -> Result<AsGraph> {
    let all = read_lines(text, warnings)?;
    let meanings = meanings(text, &all, coding, warnings)?;
    let is_one_sided = |line: &str| {
        fields(line).nth(2).is_some_and(|word| ["provider", "customer"].iter().any(|one| same_word(one, word)))
    };
    if all.iter().any(|line| matches!(line.code, Code::Word(_))) && lines(text).any(|(_, line)| is_one_sided(line)) {
        warnings.push("took `provider` and `customer` to say what the first AS of a line is".to_owned());
    }
    let mut siblings = rustc_hash::FxHashSet::default();
    // The pair with the lower number first, the line, and the link.
    let entry = |Line { ends: [a, b], code, number }| {
        let meaning = match code {
            Code::Number(code) => meanings[(code + 1) as usize],
            Code::Word(meaning) => meaning,
        };
        let pair = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        siblings.extend((meaning == Meaning::Sibling).then_some(pair));
        let link = match meaning {
            Meaning::Provider => AsLink { a, b, peering: false },
            Meaning::Customer => AsLink { a: b, b: a, peering: false },
            Meaning::Peer | Meaning::Sibling => AsLink { a: a.min(b), b: a.max(b), peering: true },
        };
        (pair, number, link)
    };
    let mut found: Vec<(u64, u32, AsLink)> = all.into_iter().map(entry).collect();
    warnings.extend((!siblings.is_empty()).then(|| {
        format!("{} between siblings: taken as peers, which give each other no transit", count(siblings.len(), "link"))
    }));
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
