//! GML, as the Topology Zoo and NetworkX write it.

use serde_json::Value;

use super::fields::{parse, scalar};
use super::{AttributedGraph, Ids, Record, entities};
use crate::error::{Result, bad};
use crate::format::plumbing::input::DEEPEST;
use crate::format::plumbing::opening::Opening;
use crate::format::plumbing::values;
use crate::model::{Extras, Network};
use crate::text::{count, excerpt, put, putln};

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    /// A bracket, a word, or a string with its quotes. Empty at the end.
    fn next(&mut self) -> Result<&'a str> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.chars().next() {
                Some('#') => {
                    self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => self.rest[1..].find('"').ok_or_else(|| bad!("a string is not closed").at(self.line))? + 2,
                _ => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
            };
            return Ok(self.advance(length));
        }
    }

    /// The next key of a list, or `None` at its end.
    fn key(&mut self, outermost: bool) -> Result<Option<&'a str>> {
        match (self.next()?, outermost) {
            ("", true) | ("]", false) => Ok(None),
            ("", false) => Err(bad!("the file ends before a list is closed").at(self.line)),
            (key, _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => Ok(Some(key)),
            (other, _) => Err(bad!("expected a key, found `{}`", excerpt(other)).at(self.line)),
        }
    }

    fn value(&mut self, key: &str, depth: usize) -> Result<Value> {
        match self.next()? {
            "[" if depth >= DEEPEST => Err(bad!("lists nest more than {DEEPEST} deep").at(self.line)),
            "[" => {
                let mut fields = Extras::new();
                while let Some(key) = self.key(false)? {
                    insert(&mut fields, key, self.value(key, depth + 1)?);
                }
                Ok(fields.into())
            }
            "" | "]" => Err(bad!("`{}` has no value", excerpt(key)).at(self.line)),
            word => Ok(match word.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
                Some(inner) => entities::decode(inner).into(),
                None => word
                    .parse::<i64>()
                    .map(Value::from)
                    .ok()
                    .or_else(|| word.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::from))
                    .unwrap_or_else(|| word.into()),
            }),
        }
    }
}

/// A repeated key is GML's list.
fn insert(fields: &mut Extras, key: &str, value: Value) {
    match fields.get_mut(key) {
        Some(Value::Array(items)) => items.push(value),
        Some(first) => *first = Value::Array(vec![first.take(), value]),
        None => drop(fields.insert(key.to_owned(), value)),
    }
}

fn record(value: Value, names: &[&str], line: usize) -> Result<Record> {
    let Value::Object(fields) = value else {
        return Err(bad!("a node or an edge must be a list in brackets").at(line));
    };
    Record::of(fields, names, line)
}

pub fn is_gml(opening: &Opening<'_>) -> bool {
    let bracket_below = |pair: &[Vec<&str>]| pair[0] == ["graph"] && pair[1].first() == Some(&"[");
    opening.has_line(|words| words.starts_with(&["graph", "["])) || opening.words().windows(2).any(bracket_below)
}

pub fn read(text: &str) -> Result<AttributedGraph> {
    let mut tokens = Tokens { rest: text, line: 1 };
    let mut graph = AttributedGraph::default();
    while let Some(key) = tokens.key(true)? {
        if !key.eq_ignore_ascii_case("graph") {
            insert(&mut graph.fields, key, tokens.value(key, 0)?);
            continue;
        }
        if tokens.next()? != "[" {
            return Err(bad!("`graph` must be followed by `[`").at(tokens.line));
        }
        while let Some(key) = tokens.key(false)? {
            let (line, value) = (tokens.line, tokens.value(key, 1)?);
            match key.to_ascii_lowercase().as_str() {
                "node" => graph.nodes.push(record(value, &["id"], line)?),
                "edge" => graph.edges.push(record(value, &["source", "target"], line)?),
                "directed" => {
                    graph.directed = values::flag(&scalar(&value)).map_err(|error| error.about(key).at(line))?;
                }
                "multigraph" => {}
                _ => insert(&mut graph.fields, key, value),
            }
        }
    }
    // yEd writes the box round a group as a node.
    let is_group = |node: &mut Record| matches!(parse(&node.fields, &["isGroup"], values::flag), Ok(Some(true)));
    let groups = graph.nodes.extract_if(.., is_group).count();
    graph.notes.extend(
        (groups > 0).then(|| format!("{} of nodes: left out, since a group is no router", count(groups, "group"))),
    );
    Ok(graph)
}

fn put_value(out: &mut String, key: &str, value: &Value, depth: usize) {
    let indent = "  ".repeat(depth);
    let name: String = key.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let is_structure = depth == 1 && ["node", "edge", "directed", "multigraph"].contains(&name.to_lowercase().as_str());
    let name =
        if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_structure { name } else { format!("x{name}") };
    match value {
        _ if super::is_private(key) => {}
        Value::Null => {}
        Value::Array(items) => items.iter().for_each(|item| put_value(out, key, item, depth)),
        Value::Object(fields) => {
            putln!(out, "{indent}{name} [");
            fields.iter().for_each(|(key, value)| put_value(out, key, value, depth + 1));
            putln!(out, "{indent}]");
        }
        Value::String(text) => {
            put!(out, "{indent}{name} \"");
            // GML is ASCII, with entities for the rest.
            text.chars().for_each(|c| {
                if matches!(c, ' '..='~') && !"\"&".contains(c) {
                    out.push(c);
                } else {
                    put!(out, "&#{};", u32::from(c));
                }
            });
            out.push_str("\"\n");
        }
        Value::Bool(flag) => putln!(out, "{indent}{name} {}", u8::from(*flag)),
        // A real needs its point, even with an exponent.
        Value::Number(number) if !number.to_string().contains('.') => {
            putln!(out, "{indent}{name} {}", number.to_string().replace('e', ".0e"));
        }
        Value::Number(number) => putln!(out, "{indent}{name} {number}"),
    }
}

pub fn write(network: &Network) -> String {
    let mut graph = AttributedGraph::of(network, Ids::Integers);
    // NetworkX refuses a node without a label.
    for (node, router) in graph.nodes.iter_mut().zip(&network.routers) {
        node.fields.entry("label").or_insert_with(|| router.name.as_str().into());
    }
    let mut out = "graph [\n".to_owned();
    for (key, on) in [("directed", graph.directed), ("multigraph", graph.has_parallel_edges())] {
        out.extend(on.then(|| format!("  {key} 1\n")));
    }
    graph.fields.iter().for_each(|(key, value)| put_value(&mut out, key, value, 1));
    for (kind, names, records) in [("node", &["id"][..], &graph.nodes), ("edge", &["source", "target"], &graph.edges)] {
        for record in records {
            putln!(out, "  {kind} [");
            names.iter().zip(&record.keys).for_each(|(name, key)| putln!(out, "    {name} {key}"));
            record
                .fields
                .iter()
                .filter(|(key, _)| !names.contains(&key.as_str()))
                .for_each(|(key, value)| put_value(&mut out, key, value, 2));
            out.push_str("  ]\n");
        }
    }
    out + "]\n"
}
