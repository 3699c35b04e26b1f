//! Rocketfuel's router-level maps, `.cch`.
//!
//! A router's line is `ID @PLACE [+] [bb] (DEGREE) [&EXTERNALS] -> <ID>... {-ID}... =NAME[!] rRADIUS`, and that of a node
//! of another network is `-ID =ADDRESS rRADIUS`.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::{Builder, NO_METRIC};
use crate::format::plumbing::input::lines;
use crate::model::{Direction, Document, Link, Role, Router};
use crate::text::{count, excerpt};

struct Line<'a> {
    id: &'a str,
    place: Option<&'a str>,
    backbone: bool,
    name: &'a str,
    neighbours: Vec<&'a str>,
}

fn parse(line: &str) -> Option<Line<'_>> {
    let (head, tail) = line.split('#').next()?.rsplit_once('=')?;
    let (own, listed) = head.split_once("->").unwrap_or((head, ""));
    let own: Vec<&str> = own.split_whitespace().collect();
    let id = *own.first().filter(|id| id.parse::<i64>().is_ok())?;
    let place = own.get(1).and_then(|word| word.strip_prefix('@'));
    let neighbours: Vec<&str> = listed.split(['<', '>', '{', '}', ' ', '\t']).filter(|id| !id.is_empty()).collect();
    let is_whole = if id.starts_with('-') { own.len() == 1 } else { place.is_some() && head.contains("->") };
    let name = tail.split_whitespace().next()?.trim_end_matches('!');
    (is_whole && neighbours.iter().all(|id| id.parse::<i64>().is_ok())).then(|| Line {
        id,
        place,
        backbone: own.contains(&"bb"),
        name,
        neighbours,
    })
}

pub fn is_map(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, line)| parse(line).is_some())
}

fn router(line: &Line<'_>) -> Router {
    let mut router = Router::new(line.name);
    router.role = if line.id.starts_with('-') { Role::External } else { Role::Core };
    // `?` and `T` stand for a place that is not known.
    router.pop = line.place.filter(|place| !["", "?", "T"].contains(place)).map(|place| place.replace('+', " "));
    router.extras.extend(line.backbone.then(|| ("backbone".to_owned(), true.into())));
    router
}

pub fn read(text: &str, stem: &str) -> Result<Document> {
    let parsed = lines(text).map(|(number, line)| {
        let wrong = || bad!("`{}` is not a line of a Rocketfuel map", excerpt(line)).at(number);
        Ok((number, parse(line).ok_or_else(wrong)?))
    });
    let (all, mut builder) = (parsed.collect::<Result<Vec<_>>>()?, Builder::new(stem));
    for (number, line) in &all {
        builder.router(line.id, router(line)).at(*number)?;
    }
    let mut unknown = 0;
    for (number, line) in &all {
        let from = builder.find(line.id).at(*number)?;
        for &id in &line.neighbours {
            match builder.get(id) {
                known if id.starts_with('-') => {
                    let stand_in = || builder.router(id, Router { role: Role::External, ..Router::new(id) });
                    let to = known.map_or_else(stand_in, Ok)?;
                    builder.network.add_link(Link::new(from, to, Direction::new(NO_METRIC)));
                }
                Some(to) => _ = builder.arc(from, to, Direction::new(NO_METRIC)),
                None => unknown += 1,
            }
        }
    }
    builder
        .warnings
        .extend((unknown > 0).then(|| format!("{} to a router that has no line: skipped", count(unknown, "link"))));
    builder.mark_borders_by_externals();
    builder.finish()
}
