//! SNDlib networks, native and XML. Rates are in Mbit/s, unless the file declares another unit.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::{Builder, NO_METRIC};
use crate::format::plumbing::input::lines;
use crate::format::plumbing::opening::Opening;
use crate::format::plumbing::values::{self, Unit};
use crate::format::plumbing::xml::Element;
use crate::model::{Demand, Direction, Document, Link, Position, Projection, Router, RouterId};
use crate::text::{count, excerpt};

struct Reader {
    builder: Builder,
    from_modules: usize,
}

impl Reader {
    fn new(stem: &str) -> Self {
        let mut builder = Builder::new(stem);
        builder.metrics_from_distance = true;
        Self { builder, from_modules: 0 }
    }

    fn node(&mut self, id: &str, place: Option<(f64, f64)>) -> Result<()> {
        self.builder.router(id, Router { position: place.map(|(x, y)| Position { x, y }), ..Router::new(id) }).map(drop)
    }

    /// A link with no capacity installed gets its largest module.
    fn link(&mut self, ends: [&str; 2], installed: f64, modules: &[f64]) -> Result<()> {
        let largest = modules.iter().copied().reduce(f64::max).filter(|_| installed == 0.0);
        self.from_modules += usize::from(largest.is_some());
        let direction =
            Direction { capacity: largest.or((installed > 0.0).then_some(installed)), ..Direction::new(NO_METRIC) };
        self.builder.network.add_link(Link::new(self.builder.find(ends[0])?, self.builder.find(ends[1])?, direction));
        Ok(())
    }

    fn finish(mut self, demands: Vec<Demand>) -> Result<Document> {
        self.builder.judge_coordinates(Projection::Plane);
        if self.from_modules > 0 {
            self.builder.warnings.push(format!(
                "{} with no capacity installed: took the largest module",
                count(self.from_modules, "link")
            ));
        }
        Ok(Document { demands, ..self.builder.finish()? })
    }
}

/// Calls `row` with the words of each line of a section. Brackets are words.
fn section(text: &str, name: &str, mut row: impl FnMut(&[&str]) -> Result<bool>) -> Result<()> {
    let mut rest = lines(text).map(|(number, line)| (number, line.split('#').next().unwrap_or(line).trim()));
    let Some((start, _)) = rest.find(|(_, line)| line.trim_end_matches('(').trim().eq_ignore_ascii_case(name)) else {
        return if name == "DEMANDS" { Ok(()) } else { Err(bad!("there is no `{name}` section").at(1)) };
    };
    for (number, line) in rest {
        let spaced = line.replace('(', " ( ").replace(')', " ) ");
        match &spaced.split_whitespace().collect::<Vec<_>>()[..] {
            [")"] => return Ok(()),
            ["("] => {}
            words if row(words).at(number)? => {}
            _ => return Err(bad!("`{}` is not a line of `{name}`", excerpt(line)).at(number)),
        }
    }
    Err(bad!("`{name}` is not closed").at(start))
}

fn native_unit(text: &str) -> Result<Unit> {
    let declared = lines(text)
        .take(60)
        .find_map(|(number, line)| Some((number, line.strip_prefix("unit")?.trim().strip_prefix('=')?.trim())));
    declared.filter(|unit| !unit.1.is_empty()).map_or(Ok(Unit::MEGABIT), |(number, unit)| Unit::parse(unit).at(number))
}

fn xml_unit(root: &Element) -> Result<Unit> {
    Ok(root.parse_child("meta/unit", Unit::parse)?.unwrap_or(Unit::MEGABIT))
}

fn demand(
    id: &str,
    ends: [&str; 2],
    (value, unit): (&str, Unit),
    find: &impl Fn(&str) -> Result<RouterId>,
) -> Result<Option<Demand>> {
    let read = || Ok(Demand::new(find(ends[0])?, find(ends[1])?, values::rate_in(value, unit)?));
    read()
        .map(|demand| Some(demand).filter(|demand| demand.from != demand.to))
        .map_err(|error: crate::Error| error.about(format!("demand {}", excerpt(id))))
}

pub fn native_demands(text: &str, find: impl Fn(&str) -> Result<RouterId>) -> Result<Vec<Demand>> {
    let (mut demands, unit) = (Vec::new(), native_unit(text)?);
    section(text, "DEMANDS", |words| {
        let [id, "(", from, to, ")", _, value, ..] = words else { return Ok(false) };
        demands.extend(demand(id, [from, to], (value, unit), &find)?);
        Ok(true)
    })?;
    Ok(demands)
}

pub fn is_native(opening: &Opening<'_>) -> bool {
    opening.has_line(|words| match words {
        [section, "("] | [section, "(", "#", ..] => ["nodes", "meta", "demands"].contains(section),
        _ => words.first() == Some(&"?sndlib"),
    })
}

pub fn read_native(text: &str, stem: &str) -> Result<Document> {
    let (mut reader, unit) = (Reader::new(stem), native_unit(text)?);
    section(text, "NODES", |words| match words {
        [id] => reader.node(id, None).and(Ok(true)),
        [id, "(", x, y, ")"] => reader.node(id, Some((values::coordinate(x)?, values::coordinate(y)?))).and(Ok(true)),
        _ => Ok(false),
    })?;
    section(text, "LINKS", |words| {
        let [_, "(", from, to, ")", installed, _, _, _, "(", modules @ .., ")"] = words else { return Ok(false) };
        let modules: Vec<f64> =
            modules.iter().step_by(2).map(|module| values::rate_in(module, unit)).collect::<Result<_>>()?;
        reader.link([from, to], values::rate_in(installed, unit)?, &modules).and(Ok(true))
    })?;
    let demands = native_demands(text, |name| reader.builder.find(name))?;
    reader.finish(demands)
}

fn ends(element: &Element) -> Result<[&str; 2]> {
    Ok([element.require_child("source")?.text(), element.require_child("target")?.text()])
}

pub fn xml_demands(root: &Element, find: impl Fn(&str) -> Result<RouterId>) -> Result<Vec<Demand>> {
    let unit = xml_unit(root)?;
    let read = |item: &Element| {
        demand(item.require("id")?, ends(item)?, (item.require_child("demandValue")?.text(), unit), &find).at(item.line)
    };
    root.all("demands", "demand").filter_map(|item| read(item).transpose()).collect()
}

pub fn read_xml(root: &Element, stem: &str) -> Result<Document> {
    let mut reader = Reader::new(stem);
    let unit = xml_unit(root)?;
    let rate = |text: &str| values::rate_in(text, unit);
    let structure = root.require_child("networkStructure")?;
    if structure.child("nodes").and_then(|nodes| nodes.attribute("coordinatesType")) == Some("pixel") {
        reader.builder.network.projection = Projection::Plane;
    }
    for node in structure.all("nodes", "node") {
        let [x, y] = ["coordinates/x", "coordinates/y"].map(|path| node.parse_child(path, values::coordinate));
        reader.node(node.require("id")?, x?.zip(y?)).at(node.line)?;
    }
    for link in structure.all("links", "link") {
        let modules = link
            .all("additionalModules", "addModule")
            .filter_map(|module| module.parse_child("capacity", rate).transpose());
        let installed = link.parse_child("preInstalledModule/capacity", rate)?.unwrap_or(0.0);
        reader.link(ends(link)?, installed, &modules.collect::<Result<Vec<_>>>()?).at(link.line)?;
    }
    let demands = xml_demands(root, |name| reader.builder.find(name))?;
    reader.finish(demands)
}
