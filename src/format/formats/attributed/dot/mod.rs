//! Graphviz's DOT: what the attributes of a drawing mean for a network.

mod grammar;
mod tokens;

use self::tokens::Token;
use super::fields::{self, lookup, scalar};
use super::{AttributedGraph, Record, entities};
use crate::error::Result;
use crate::format::formats::drawing::OVERLAY_CLASS;
use crate::format::plumbing::values;
use crate::text::count;

/// Whether the text begins as `strict digraph name {` does, in which only `graph` and the brace are needed.
pub fn is_dot(mut text: &str) -> bool {
    let mut start = Vec::new();
    while start.len() < 4 {
        let Ok((token, length)) = tokens::first(text) else { break };
        start.extend(token);
        text = &text[length..];
    }
    let start = &start[usize::from(start.first().is_some_and(|word| word.is("strict")))..];
    match start {
        [kind, Token::Mark('{'), ..] | [kind, Token::Bare(_) | Token::Quoted(_), Token::Mark('{' | '+'), ..] => {
            kind.is("graph") || kind.is("digraph")
        }
        _ => false,
    }
}

pub fn read(text: &str) -> Result<AttributedGraph> {
    let mut graph = grammar::parse(text)?;
    graph.nodes.iter_mut().for_each(tidy_node);
    let drawn = graph.edges.extract_if(.., |edge| is_only_drawn(edge)).count();
    graph
        .notes
        .extend((drawn > 0).then(|| format!("{} invisible, or drawn over the links: skipped", count(drawn, "line"))));
    let has_metrics = graph.edges.iter().any(|edge| lookup(&edge.fields, fields::METRIC).is_some());
    let labels = || graph.edges.iter().filter_map(|edge| lookup(&edge.fields, &["label"]));
    if !has_metrics && labels().next().is_some() && labels().all(|(_, label)| values::metric(&scalar(label)).is_ok()) {
        graph.likely_metric = Some("label".to_owned());
    }
    graph.edges = graph.edges.into_iter().flat_map(directions).collect();
    Ok(graph)
}

fn text_of(record: &Record, key: &str) -> String {
    record.fields.get(key).map(scalar).unwrap_or_default()
}

fn is_only_drawn(edge: &Record) -> bool {
    text_of(edge, "style").contains("invis") || text_of(edge, "class") == OVERLAY_CLASS
}

fn tidy_node(node: &mut Record) {
    if let Some(label) = node.fields.shift_remove("label").as_ref().map(scalar) {
        // A table or a record is a drawing, and no name.
        if label.starts_with('<') && label.ends_with('>') || text_of(node, "shape").ends_with("record") {
            node.fields.insert("drawing".to_owned(), label.into());
        } else {
            node.fields.insert("label".to_owned(), entities::decode(&unescape(&label, &node.keys[0])).into());
        }
    }
    let place = text_of(node, "pos");
    if let [Ok(x), Ok(y), ..] = place.trim_end_matches('!').split(',').map(values::coordinate).collect::<Vec<_>>()[..] {
        node.fields.shift_remove("pos");
        node.fields.extend([("x".to_owned(), x.into()), ("y".to_owned(), y.into())]);
    }
}

/// `\N` is the node's id, and `\n`, `\l` and `\r` end a line.
fn unescape(label: &str, id: &str) -> String {
    let plain =
        |part: &str| ["\\n", "\\l", "\\r"].iter().fold(part.replace("\\N", id), |text, end| text.replace(end, " "));
    label.split("\\\\").map(plain).collect::<Vec<_>>().join("\\")
}

/// The edge with the direction that its arrows show, or one each way if it has a `back_metric`.
fn directions(mut edge: Record) -> Vec<Record> {
    let arrows = text_of(&edge, "dir");
    if arrows == "back" {
        edge.keys.reverse();
    }
    let back_metric = edge.fields.shift_remove("back_metric");
    if !arrows.is_empty() || back_metric.is_some() {
        let one_way = back_metric.is_some() || ["forward", "back"].contains(&arrows.as_str());
        edge.fields.insert("directed".to_owned(), one_way.into());
    }
    let back = back_metric.map(|metric| {
        let mut back = edge.clone();
        back.keys.reverse();
        back.fields.insert("metric".to_owned(), metric);
        back
    });
    [edge].into_iter().chain(back).collect()
}
