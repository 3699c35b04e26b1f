//! REPETITA's `.graph` and `.demands`. Rates are in kbit/s and delays in microseconds.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::input::lines;
use crate::format::plumbing::opening::Opening;
use crate::format::plumbing::values::{self, Unit};
use crate::model::{Demand, Direction, Document, Network, Position, Projection, Router, RouterId};
use crate::text::excerpt;

/// Calls `row` on each row of the section `name`, which must have as many as its heading says.
fn section<const WIDTH: usize>(text: &str, name: &str, mut row: impl FnMut([&str; WIDTH]) -> Result<()>) -> Result<()> {
    let heading = |line: &'_ str| {
        let mut words = line.split_whitespace();
        let known = words
            .next()
            .filter(|word| ["NODES", "EDGES", "DEMANDS"].iter().any(|name| word.eq_ignore_ascii_case(name)))?;
        Some((
            known.eq_ignore_ascii_case(name),
            words.next()?.parse::<usize>().ok().filter(|_| words.next().is_none())?,
        ))
    };
    let mut rest = lines(text);
    let found = rest
        .by_ref()
        .find_map(|(number, line)| heading(line).filter(|heading| heading.0).map(|heading| (number, heading.1)));
    let (start, promised) = found.ok_or_else(|| bad!("there is no `{name}` section").at(1))?;
    let mut rows = 0;
    for (at, (number, line)) in rest.take_while(|(_, line)| heading(line).is_none()).enumerate() {
        let words: Vec<&str> = line.split_whitespace().collect();
        if at > 0 || !words[0].eq_ignore_ascii_case("label") {
            row(words.try_into().map_err(|_| bad!("`{}` should have {WIDTH} fields", excerpt(line)).at(number))?)
                .at(number)?;
            rows += 1;
        }
    }
    if rows == promised { Ok(()) } else { Err(bad!("`{name}` promises {promised} rows, and {rows} follow").at(start)) }
}

fn router(index: &str, routers: usize) -> Result<RouterId> {
    let index = values::integer(index)?;
    if index < routers {
        Ok(RouterId::new(index))
    } else {
        Err(bad!("there is no router number {index}: there are {routers}, counted from 0"))
    }
}

/// Whether a line near the top is `section` and a count, as in `NODES 12`.
pub fn begins_with(opening: &Opening<'_>, section: &str) -> bool {
    opening.has_line(|words| matches!(words, [name, count] if *name == section && count.parse::<u64>().is_ok()))
}

pub fn read(text: &str, stem: &str) -> Result<Document> {
    let mut builder = Builder::new(stem);
    section(text, "NODES", |[label, x, y]| {
        let position = Some(Position { x: values::coordinate(x)?, y: values::coordinate(y)? });
        builder.network.add_router(Router { position, ..Router::new(crate::text::printable(label)) });
        Ok(())
    })?;
    builder.judge_coordinates(Projection::Plane);
    let routers = builder.network.routers.len();
    section(text, "EDGES", |[_, from, to, weight, rate, delay]| {
        let (capacity, delay) = (Some(values::rate_in(rate, Unit::KILOBIT)?), Some(values::amount(delay)? / 1000.0));
        builder.arc(
            router(from, routers)?,
            router(to, routers)?,
            Direction { capacity, delay, ..Direction::new(values::metric(weight)?) },
        );
        Ok(())
    })?;
    builder.finish()
}

pub fn read_demands(text: &str, network: &Network) -> Result<Vec<Demand>> {
    let mut demands = Vec::new();
    section(text, "DEMANDS", |[label, from, to, rate]| {
        let read = || {
            Ok(Demand::new(
                router(from, network.routers.len())?,
                router(to, network.routers.len())?,
                values::rate_in(rate, Unit::KILOBIT)?,
            ))
        };
        let demand = read().map_err(|error: crate::Error| error.about(excerpt(label)))?;
        demands.extend((demand.from != demand.to).then_some(demand));
        Ok(())
    })?;
    Ok(demands)
}
