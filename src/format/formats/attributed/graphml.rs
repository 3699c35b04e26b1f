//! GraphML.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::fields::scalar;
use super::{ATTRIBUTES, FRAGMENTS};
use super::{AttributedGraph, Ids, Record};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::xml::{self, Element};
use crate::model::{Document, Extras};
use crate::text::count;

fn value(text: &str, key: &Element) -> Value {
    let parsed = match key.attribute("attr.type") {
        Some("int" | "long") => text.parse::<i64>().ok().map(Value::from),
        Some("float" | "double") => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::from),
        Some("boolean") => crate::format::plumbing::values::flag(text).ok().map(Value::from),
        _ => None,
    };
    parsed.unwrap_or_else(|| text.into())
}

struct Keys<'a> {
    by_id: FxHashMap<&'a str, &'a Element>,
    with_defaults: Vec<&'a Element>,
}

impl Keys<'_> {
    fn fields(&self, owner: &Element, structural: &[&str]) -> Extras {
        let (mut fields, mut fragments) = (Extras::new(), Vec::new());
        for child in owner.elements().filter(|child| !child.is("node") && !child.is("edge")) {
            let key = child
                .attribute("key")
                .and_then(|id| self.by_id.get(id))
                .filter(|_| child.is("data") && child.elements().next().is_none());
            if let Some((key, name)) = key.and_then(|key| Some((key, key.attribute("attr.name")?))) {
                fields.insert(name.to_owned(), value(child.text(), key));
            } else {
                let mut fragment = String::new();
                child.write(&mut fragment, 0);
                fragments.push(fragment);
                // yEd keeps a node's name in its drawing.
                for shape in child.elements() {
                    fields.extend(shape.child("NodeLabel").map(|label| ("label".to_owned(), label.text().into())));
                }
            }
        }
        for key in self
            .with_defaults
            .iter()
            .filter(|key| key.attribute("for").is_none_or(|kind| kind == "all" || owner.is(kind)))
        {
            if let Some((name, default)) = key.attribute("attr.name").zip(key.child("default")) {
                fields.entry(name).or_insert_with(|| value(default.text(), key));
            }
        }
        let own: Extras = owner
            .attributes
            .iter()
            .filter(|(name, _)| !structural.contains(&name.as_str()))
            .map(|(name, value)| (name.clone(), value.as_str().into()))
            .collect();
        fields.extend((!own.is_empty()).then(|| (ATTRIBUTES.to_owned(), own.into())));
        fields.extend((!fragments.is_empty()).then(|| (FRAGMENTS.to_owned(), fragments.into())));
        fields
    }
}

pub fn read(root: &Element) -> Result<AttributedGraph> {
    let keys = Keys {
        by_id: root.children("key").filter_map(|key| Some((key.attribute("id")?, key))).collect(),
        with_defaults: root.children("key").filter(|key| key.child("default").is_some()).take(100).collect(),
    };
    let graph = root.require_child("graph")?;
    if let Some(other) = root.children("graph").nth(1) {
        return Err(bad!("only one graph can be read, and here is a further <graph>").at(other.line));
    }
    let directed = is_directed(graph).unwrap_or(false);
    let mut read =
        AttributedGraph { directed, fields: keys.fields(graph, &["edgedefault"]), ..AttributedGraph::default() };
    let groups = add_members(&mut read, graph, &keys, directed)?;
    read.notes.extend(
        (groups > 0).then(|| format!("{} of nodes: left out, since a group is no router", count(groups, "group"))),
    );
    Ok(read)
}

fn is_directed(graph: &Element) -> Option<bool> {
    graph.attribute("edgedefault").map(|default| default.eq_ignore_ascii_case("directed"))
}

/// Adds the nodes and edges of `graph`, and of the groups in it. Returns how many groups there are.
fn add_members(read: &mut AttributedGraph, graph: &Element, keys: &Keys<'_>, directed: bool) -> Result<usize> {
    if let Some(hyperedge) = graph.child("hyperedge") {
        return Err(bad!("a <hyperedge> cannot be read: a link has two ends").at(hyperedge.line));
    }
    let record = |element: &Element, names: [&str; 2]| -> Result<Record> {
        let [first, second] = names.map(|name| element.require(name).map(str::to_owned));
        let fields = keys.fields(element, &[names[0], names[1], "directed"]);
        Ok(Record { line: element.line, keys: [first?, second?], fields })
    };
    let mut groups = 0;
    for node in graph.children("node") {
        match node.child("graph") {
            Some(inner) => groups += 1 + add_members(read, inner, keys, is_directed(inner).unwrap_or(directed))?,
            None => read.nodes.push(record(node, ["id", "id"])?),
        }
    }
    for element in graph.children("edge") {
        let mut edge = record(element, ["source", "target"])?;
        let stated =
            element.attribute("directed").map(crate::format::plumbing::values::flag).transpose().at(edge.line)?;
        let stated = stated.or((directed != read.directed).then_some(directed));
        edge.fields.extend(stated.map(|one_way| ("directed".to_owned(), one_way.into())));
        read.edges.push(edge);
    }
    Ok(groups)
}

/// The narrowest GraphML type that holds all the values.
fn type_of<'a>(mut values: impl Iterator<Item = &'a Value> + Clone) -> &'static str {
    if values.clone().all(Value::is_boolean) {
        "boolean"
    } else if values.clone().all(Value::is_i64) {
        "long"
    } else if values.all(Value::is_number) {
        "double"
    } else {
        "string"
    }
}

/// Declares the keys that `records` need and `root` lacks, and returns their elements.
fn elements(root: &mut Element, kind: &str, names: &[&str], records: &[Record]) -> Vec<Element> {
    let declared =
        root.children("key").filter(|key| key.attribute("for").is_none_or(|scope| scope == kind || scope == "all"));
    let mut ids: FxHashMap<String, String> = declared
        .filter_map(|key| Some((key.attribute("attr.name")?.to_owned(), key.attribute("id")?.to_owned())))
        .collect();
    let element = |record: &Record| {
        let mut element = Element::new(kind);
        names.iter().zip(&record.keys).for_each(|(name, key)| _ = element.set(name, key));
        for (name, value) in &record.fields {
            match (name.as_str(), value) {
                (ATTRIBUTES, Value::Object(own)) => {
                    own.iter().for_each(|(name, value)| _ = element.set(name, scalar(value)));
                }
                (FRAGMENTS, Value::Array(parts)) => {
                    parts.iter().filter_map(|part| xml::parse(part.as_str()?).ok()).for_each(|part| element.push(part));
                }
                (_, Value::Null) => {}
                _ => {
                    let id = ids.entry(name.clone()).or_insert_with(|| {
                        let id = (0..=root.nodes.len())
                            .map(|number| format!("k{number}"))
                            .find(|id| root.children("key").all(|key| key.attribute("id") != Some(id)));
                        let kind_of_value = type_of(records.iter().filter_map(|record| record.fields.get(name)));
                        root.add("key")
                            .set("id", id.as_deref().unwrap_or_default())
                            .set("for", kind)
                            .set("attr.name", name)
                            .set("attr.type", kind_of_value);
                        id.unwrap_or_default()
                    });
                    element.add("data").set("key", id).set_text(scalar(value));
                }
            }
        }
        element
    };
    records.iter().map(element).collect()
}

pub fn write(document: &Document) -> String {
    let mut graph = AttributedGraph::of(&document.network, Ids::Tokens);
    // A pair of coordinates is no GraphML value.
    for node in &mut graph.nodes {
        if let Some(Value::Array(pair)) = node.fields.get("pos").filter(|pos| pos.is_array()).cloned() {
            node.fields.shift_remove("pos");
            node.fields.extend(["Longitude", "Latitude"].map(str::to_owned).into_iter().zip(pair));
        }
    }
    let original =
        document.original.as_deref().and_then(|text| xml::parse(text).ok()).filter(|root| root.is("graphml"));
    let mut root = original.unwrap_or_else(|| Element::new("graphml"));
    root.set("xmlns", "http://graphml.graphdrawing.org/xmlns").take("graph");
    let after = root.take("data");
    let own = Record { fields: graph.fields, ..Record::default() };
    let mut body = elements(&mut root, "graph", &[], &[own]).remove(0);
    body.set("edgedefault", if graph.directed { "directed" } else { "undirected" });
    for node in elements(&mut root, "node", &["id"], &graph.nodes) {
        body.push(node);
    }
    for edge in elements(&mut root, "edge", &["source", "target"], &graph.edges) {
        body.push(edge);
    }
    [body].into_iter().chain(after).for_each(|element| root.push(element));
    root.to_document()
}
