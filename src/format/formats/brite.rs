//! The output of the BRITE generator.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::input::lines;
use crate::format::plumbing::opening::Opening;
use crate::format::plumbing::values;
use crate::model::{Cost, Direction, Document, Link, Position, Projection, Role, Router};
use crate::text::excerpt;

type LineReader = fn(&mut Builder, &[&str]) -> Result<()>;

pub fn is_brite(opening: &Opening<'_>) -> bool {
    opening.has_line(|words| matches!(words, ["topology:" | "nodes:", "(", ..]))
}

pub fn read(text: &str, stem: &str) -> Result<Document> {
    let mut builder = Builder::new(stem);
    builder.network.projection = Projection::Plane;
    let mut section: Option<LineReader> = None;
    let mut edge_lines: Option<usize> = None;
    for (number, line) in lines(text) {
        match line.split(':').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
            "nodes" => section = Some(node),
            "edges" => {
                section = Some(edge);
                edge_lines = Some(0);
            }
            _ => {
                let words: Vec<&str> = line.split_whitespace().collect();
                section.map_or(Ok(()), |read| read(&mut builder, &words)).at(number)?;
                edge_lines = edge_lines.map(|so_far| so_far + 1);
            }
        }
    }
    if builder.network.routers.is_empty() {
        return Err(bad!("there is no `Nodes:` section").at(1));
    }
    // The first line promises how many there are, as in `Topology: ( 4 Nodes, 5 Edges )`.
    let promised = lines(text)
        .take(3)
        .find(|(_, line)| line.to_ascii_lowercase().starts_with("topology"))
        .map_or("", |line| line.1);
    let edges = promised.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse::<usize>().ok()).nth(1);
    let listed = edge_lines.unwrap_or(0);
    if let Some(edges) = edges.filter(|&edges| edges > listed) {
        return Err(bad!("the file is cut off: it promises {edges} edges and has {listed}").at(text.lines().count()));
    }
    builder.warnings.push("no metrics: took each link's length".to_owned());
    builder.finish()
}

/// Id, x, y, in-degree, out-degree, AS (-1 for none), type.
fn node(builder: &mut Builder, words: &[&str]) -> Result<()> {
    let [id, x, y, _, _, asn, rest @ ..] = words else {
        return Err(bad!("`{}` is not a node", excerpt(&words.join(" "))));
    };
    let router = Router {
        position: Some(Position { x: values::coordinate(x)?, y: values::coordinate(y)? }),
        // BRITE counts ASes from 0, which is not an AS number.
        asn: u32::try_from(values::integer::<i32>(asn)?).ok().map(|index| index + 1),
        role: if rest.first().is_some_and(|kind| kind.eq_ignore_ascii_case("RT_BORDER")) {
            Role::Border
        } else {
            Role::Core
        },
        ..Router::new(format!("n{id}"))
    };
    builder.router(id, router).map(drop)
}

/// Id, from, to, length, delay (-1 for none), bandwidth, and more. A last word `D` means that it is directed.
fn edge(builder: &mut Builder, words: &[&str]) -> Result<()> {
    let [_, from, to, length, delay, bandwidth, ..] = words else {
        return Err(bad!("`{}` is not an edge", excerpt(&words.join(" "))));
    };
    let given = |text: &str| values::number(text).map(|value| (0.0..1e18).contains(&value).then_some(value));
    let direction = Direction {
        delay: given(delay)?,
        capacity: given(bandwidth)?,
        ..Direction::new(Cost::new(values::amount(length)?.round().max(1.0))?)
    };
    let (from, to) = (builder.find(from)?, builder.find(to)?);
    if words.last() == Some(&"D") {
        builder.arc(from, to, direction);
    } else {
        builder.network.add_link(Link::new(from, to, direction));
    }
    Ok(())
}
