//! Whether a table that does not head its columns `source` and `target` is a list of links at all.
//!
//! Almost any text splits into rows and columns, and a network made of the wrong file is worse than a refusal.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result, bad};
use crate::format::plumbing::delimited::{Sheet, is_missing};
use crate::format::plumbing::rows::{Row, looks_numeric};
use crate::text::{count, excerpt};

const LONGEST_NAME: usize = 80;
/// Source, target, metric, capacity and delay.
const MOST_COLUMNS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Number,
    Address,
    Word,
}

fn kind_of(name: &str) -> Kind {
    match name {
        _ if name.parse::<i64>().is_ok() => Kind::Number,
        _ if name.parse::<std::net::IpAddr>().is_ok() => Kind::Address,
        _ => Kind::Word,
    }
}

fn could_be_name(cell: &str) -> bool {
    let is_fraction = cell.contains('.') && cell.parse::<f64>().is_ok_and(|number| number.fract() != 0.0);
    cell.chars().count() <= LONGEST_NAME
        && cell.contains(char::is_alphanumeric)
        && !cell.contains(['=', '{', '}', '<', '>', ';'])
        && !cell.starts_with(['*', '%', '!'])
        && !cell.ends_with(':')
        && !is_fraction
}

fn refusal(line: usize, reason: &str) -> Error {
    bad!("this is in no format that routelab reads, and it is no list of links: {reason}")
        .hint("if it is one, head its columns `source,target,metric`; `routelab convert --help` lists the formats")
        .at(line)
}

/// The most links that hang together.
fn largest_part(rows: &[Row]) -> usize {
    let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
    let mut number = |name: &str| {
        let next = numbers.len();
        *numbers.entry(name.to_lowercase()).or_insert(next)
    };
    let links: Vec<[usize; 2]> = rows.iter().map(|row| [0, 1].map(|end| number(row.cell(end)))).collect();
    let (mut parts, mut sizes) = (UnionFind::new(numbers.len()), vec![0; numbers.len()]);
    for &[a, b] in &links {
        parts.union(a, b);
    }
    for &[a, _] in &links {
        sizes[parts.find_mut(a)] += 1;
    }
    sizes.into_iter().max().unwrap_or(0)
}

/// Takes a first line of two counts, of nodes and of links, for a title.
pub fn set_counts_aside(sheet: &mut Sheet) {
    let [first, rest @ ..] = &sheet.rows[..] else { return };
    let counts: Option<Vec<usize>> = first.cells.iter().map(|cell| cell.parse().ok()).collect();
    let Some(&[nodes, links]) = counts.as_deref().filter(|_| sheet.header.is_empty() && !rest.is_empty()) else {
        return;
    };
    let named = || rest.iter().flat_map(|row| row.cells.iter().take(2)).collect::<FxHashSet<_>>().len();
    if rest.iter().all(|row| row.cells.len() > 2) || links == rest.len() && nodes == named() {
        sheet.titles.push(sheet.rows.remove(0));
    }
}

/// A fault in a few rows is left for the reader, which names it.
pub fn check(sheet: &Sheet) -> Result<()> {
    let rows = &sheet.rows[..];
    let Some(first) = rows.first() else { return Ok(()) };
    let mostly = |holds: &dyn Fn(&Row) -> bool| {
        rows.iter().find(|row| holds(row)).filter(|_| rows.iter().filter(|row| holds(row)).count() * 2 > rows.len())
    };
    if let Some(row) = mostly(&|row| row.cells.len() < 2) {
        return Err(refusal(row.line, "its lines do not name two routers"));
    }
    for row in rows {
        if let Some(odd) = row.cells.iter().take(2).find(|cell| !cell.is_empty() && !could_be_name(cell)) {
            return Err(refusal(row.line, &format!("`{}` does not look like a router's name", excerpt(odd))));
        }
    }
    let has_words = |row: &Row| row.cells.iter().skip(2).any(|cell| !looks_numeric(cell) && !is_missing(cell));
    if sheet.header.is_empty() {
        if let Some(row) = mostly(&|row| row.cells.len() > MOST_COLUMNS) {
            return Err(refusal(row.line, &format!("it has {} and no heading", count(row.cells.len(), "column"))));
        }
        if let Some(row) = rows.iter().filter(|row| has_words(row)).nth((rows.len() / 10).max(1)) {
            return Err(refusal(row.line, "what follows the first two words is not a number"));
        }
    }
    check_counts(sheet)?;
    let [near, far] = [0, 1].map(|end| rows.iter().map(|row| kind_of(row.cell(end))).collect::<Vec<_>>());
    let mostly_foreign = |own: &[Kind], other: &[Kind]| {
        let other: FxHashSet<&Kind> = other.iter().collect();
        own.iter().filter(|kind| !other.contains(kind)).count() * 2 > own.len()
    };
    let is_loop = |row: &Row| row.cell(0) == row.cell(1);
    let has_numbers = rows.iter().any(|row| row.cells.len() > 2);
    let largest = largest_part(rows);
    let doubts = [
        (
            mostly_foreign(&near, &far) || mostly_foreign(&far, &near),
            "its first two columns hold different kinds of thing",
        ),
        (is_loop(first) && near[0] == Kind::Number, "it begins with sizes, or a link from a router to itself"),
        (mostly(&is_loop).is_some(), "most links would be from a router to itself"),
        (largest * 3 <= rows.len() || largest == 1 && !has_numbers, "its rows do not join up into a network"),
    ];
    doubts.iter().find(|doubt| doubt.0).map_or(Ok(()), |doubt| Err(refusal(first.line, doubt.1)))
}

/// Many generators begin with counts. Unless one is that of the rows, some of the rows are not links.
fn check_counts(sheet: &Sheet) -> Result<()> {
    if sheet.titles.len() > (sheet.rows.len() / 4).max(2) {
        return Err(refusal(sheet.titles[0].line, "much of it is not a table"));
    }
    for title in &sheet.titles {
        let counts: Option<Vec<usize>> = title.cells.iter().map(|cell| cell.parse().ok()).collect();
        if counts.is_some_and(|counts| counts.len() > 1 && !counts.contains(&sheet.rows.len())) {
            return Err(refusal(title.line, "it begins with counts, none of which is that of its rows"));
        }
    }
    Ok(())
}
