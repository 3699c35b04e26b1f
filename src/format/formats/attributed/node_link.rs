//! Node-link JSON, as NetworkX writes it.

use serde_json::Value;

use super::take;
use super::{AttributedGraph, Ids, Record, typed};
use crate::error::{Result, bad};
use crate::format::plumbing::input::LineIndex;
use crate::format::plumbing::json;
use crate::model::{Document, Extras};

/// The line on which each object of the top-level list `key` begins.
fn item_lines(text: &str, key: &str) -> Vec<usize> {
    let index = LineIndex::of(text);
    let (mut lines, mut depth, mut current, mut string_start, mut escaped) = (Vec::new(), 0, "", None, false);
    for (at, byte) in text.bytes().enumerate() {
        match (string_start, byte) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(start), b'"') => {
                (current, string_start) = (if depth == 1 { &text[start..at] } else { current }, None);
            }
            (None, b'"') => string_start = Some(at + 1),
            (None, b'{' | b'[') => {
                lines.extend((depth == 2 && current.eq_ignore_ascii_case(key)).then(|| index.line(at)));
                depth += 1;
            }
            (None, b'}' | b']') => depth -= 1,
            _ => {}
        }
    }
    lines
}

fn records(text: &str, top: &mut Extras, key: &str, names: &[&str]) -> Result<Option<Vec<Record>>> {
    let Some(list) = take(top, key) else { return Ok(None) };
    let Value::Array(items) = list else { return Err(bad!("`{key}` must be a list").at(1)) };
    let record = |(item, line): (Value, usize)| {
        let Value::Object(fields) = item else { return Err(bad!("each of `{key}` must be an object").at(line)) };
        Record::of(fields, names, line)
    };
    items
        .into_iter()
        .zip(item_lines(text, key).into_iter().chain(std::iter::repeat(1)))
        .map(record)
        .collect::<Result<_>>()
        .map(Some)
}

pub fn read(text: &str, json: Value) -> Result<AttributedGraph> {
    let not_a_graph = || {
        bad!("this JSON is neither a node-link graph nor FRR's OSPF database")
            .hint("a node-link graph has `nodes`, and `links` or `edges`")
            .at(1)
    };
    let Value::Object(mut top) = json else { return Err(not_a_graph()) };
    let nodes = records(text, &mut top, "nodes", &["id"])?.ok_or_else(not_a_graph)?;
    let links = records(text, &mut top, "links", &["source", "target"])?;
    let edges = links.or(records(text, &mut top, "edges", &["source", "target"])?).ok_or_else(not_a_graph)?;
    let own = if let Some(Value::Object(fields)) = take(&mut top, "graph") { fields } else { Extras::new() };
    let fields = Record::of(own, &[], 1)?.fields;
    let directed = super::fields::parse(&top, &["directed"], crate::format::plumbing::values::flag)
        .map_err(|error| error.at(1))?;
    Ok(AttributedGraph { directed: directed == Some(true), fields, nodes, edges, ..AttributedGraph::default() })
}

pub fn write(document: &Document) -> String {
    let graph = AttributedGraph::of(&document.network, Ids::Any);
    let original =
        document.original.as_deref().and_then(|text| json::parse(text).ok()).filter(|json| json.get("nodes").is_some());
    let text_ids = original.as_ref().is_none_or(|json| !json["nodes"][0]["id"].is_number());
    let mut top = if let Some(Value::Object(top)) = original { top } else { Extras::new() };
    let visible = |fields: Extras| fields.into_iter().filter(|(key, _)| !super::is_private(key));
    let list = |records: Vec<Record>, names: &[&str]| -> Value {
        let object = |Record { keys, fields, .. }| -> Extras {
            let ids = names
                .iter()
                .zip(keys)
                .map(|(name, key): (_, String)| ((*name).to_owned(), if text_ids { key.into() } else { typed(&key) }));
            ids.chain(visible(fields).filter(|(key, _)| !names.contains(&key.as_str()))).collect()
        };
        records.into_iter().map(object).collect()
    };
    let multigraph = graph.has_parallel_edges() || top.get("multigraph") == Some(&true.into());
    let edges_key = if top.contains_key("links") { "links" } else { "edges" };
    for (key, value) in [
        ("directed", graph.directed.into()),
        ("multigraph", multigraph.into()),
        ("graph", visible(graph.fields).collect::<Extras>().into()),
        ("nodes", list(graph.nodes, &["id"])),
        (edges_key, list(graph.edges, &["source", "target"])),
    ] {
        top.insert(key.to_owned(), value);
    }
    format!("{:#}\n", Value::Object(top))
}
