//! Formats that are a list of nodes and a list of edges, each with named attributes: GML, GraphML, JSON, DOT, CSV.
//!
//! Every attribute is kept. On writing, only those whose meaning the user changed are replaced.

mod columns;
pub mod dot;
pub mod edge_list;
mod entities;
mod evidence;
mod fields;
pub mod gml;
pub mod graphml;
pub mod node_link;

pub use fields::{is_graph_setting, is_link_setting, is_router_setting};
use rustc_hash::FxHashSet;
use serde_json::Value;

use self::fields::{lookup, parse, scalar};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::{Builder, NO_METRIC};
use crate::format::plumbing::input::{Columns, Provenance};
use crate::format::plumbing::values;
use crate::model::{Document, Extras, Link, Network, Projection, Router};
use crate::text::{count, excerpt};

#[derive(Debug, Clone, Default)]
pub struct Record {
    pub line: usize,
    /// A node's id, or an edge's source and target.
    pub keys: [String; 2],
    pub fields: Extras,
}

#[derive(Debug, Clone, Default)]
pub struct AttributedGraph {
    pub directed: bool,
    pub fields: Extras,
    pub nodes: Vec<Record>,
    pub edges: Vec<Record>,
    /// The attribute that this format's habits suggest for the metric, where none has one of our names for it.
    pub likely_metric: Option<String>,
    pub notes: Vec<String>,
}

/// What a format allows as the id of a node.
#[derive(Debug, Clone, Copy)]
pub enum Ids {
    Any,
    Integers,
    /// XML's NMTOKEN.
    Tokens,
}

impl Ids {
    fn allow(self, id: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Integers => id.parse::<i64>().is_ok(),
            Self::Tokens => !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || "._-:".contains(c)),
        }
    }
}

/// Marks, among a network's extras, that it came from a directed graph.
const DIRECTED: &str = "#directed";
/// Among the extras of GraphML: an element's own XML attributes, and its children that are more than a named value.
const ATTRIBUTES: &str = "#attributes";
const FRAGMENTS: &str = "#xml";

/// Whether a key of the extras is a note of ours, and no attribute of the user's.
fn is_private(key: &str) -> bool {
    [DIRECTED, ATTRIBUTES, FRAGMENTS].contains(&key)
}

/// Whether a key of the extras holds a part of a GraphML file.
pub fn is_markup(key: &str) -> bool {
    [ATTRIBUTES, FRAGMENTS].contains(&key)
}

/// A key that a file chose, which must not pass for a note of ours and be written as markup.
pub fn foreign(key: &str) -> String {
    if is_private(key) { format!("_{key}") } else { key.to_owned() }
}

impl Record {
    /// Takes the keys called `names` out of an object's fields.
    fn of(mut fields: Extras, names: &[&str], line: usize) -> Result<Self> {
        let mut keys: [String; 2] = Default::default();
        for (key, name) in keys.iter_mut().zip(names) {
            *key = scalar(&take(&mut fields, name).ok_or_else(|| bad!("`{name}` is missing").at(line))?);
        }
        Ok(Self { line, keys, fields: fields.into_iter().map(|(key, value)| (foreign(&key), value)).collect() })
    }
}

fn take(fields: &mut Extras, name: &str) -> Option<Value> {
    let key = fields.keys().find(|key| key.eq_ignore_ascii_case(name))?.clone();
    fields.shift_remove(&key)
}

impl AttributedGraph {
    /// Gives the metric, the capacity and the delay our own names, where the user or a likely name says which they are.
    fn choose_attributes(&mut self, columns: &Columns) -> Result<()> {
        let (mut columns, names) = (columns.clone(), columns::attribute_names(&self.edges));
        if columns.metric.is_none() && !self.edges.iter().any(|edge| lookup(&edge.fields, fields::METRIC).is_some()) {
            let is_numeric = |name: &String| {
                let mut given = self.edges.iter().filter_map(|edge| edge.fields.get(name));
                given.all(|value| value.is_null() || values::metric(&scalar(value)).is_ok())
            };
            let likely: Vec<&String> =
                names.iter().filter(|name| edge_list::is_metric(name) && is_numeric(name)).collect();
            let guess = if let [only] = likely[..] { Some(only.clone()) } else { self.likely_metric.take() };
            columns.metric = guess.filter(|name| columns.chosen().all(|(_, chosen)| chosen != name));
            self.notes.extend(columns.metric.iter().map(|name| format!("took `{}` as the metric", excerpt(name))));
        }
        if columns.is_empty() { Ok(()) } else { columns.apply_to_edges(&mut self.edges) }
    }

    pub fn into_document(mut self, provenance: &Provenance) -> Result<Document> {
        self.choose_attributes(&provenance.columns)?;
        let name = lookup(&self.fields, fields::GRAPH_NAME).map(|(_, value)| scalar(value));
        let mut builder = Builder::new(name.as_deref().unwrap_or(&provenance.stem));
        builder.warnings = self.notes;
        builder.metrics_from_distance = true;
        builder.network.asn =
            parse(&self.fields, fields::ASN, values::asn).ok().flatten().unwrap_or(Network::DEFAULT_ASN);
        builder.network.description =
            parse(&self.fields, &["description"], |text| Ok(text.to_owned()))?.unwrap_or_default();
        let mut unreadable = self.nodes.iter().filter_map(|node| Some(fields::unreadable(&node.fields)?.at(node.line)));
        if let Some(first) = unreadable.next() {
            builder.warnings.push(format!(
                "{} with an attribute that is kept but not used; {first}",
                count(1 + unreadable.count(), "node")
            ));
        }
        let mut in_degrees = false;
        for Record { line, keys: [id, _], fields } in self.nodes {
            in_degrees |= lookup(&fields, &["longitude", "lon", "pos"]).is_some();
            let router = fields::read_router(&id, &fields).at(line)?;
            builder.router(&id, Router { source_id: Some(id.clone()), extras: fields, ..router }).at(line)?;
        }
        match parse(&self.fields, &["coordinates"], str::parse).ok().flatten() {
            Some(projection) => builder.network.projection = projection,
            None if in_degrees => builder.judge_coordinates(Projection::Plane),
            None => builder.network.projection = Projection::Plane,
        }
        let mut by_length = 0;
        for Record { line, keys: [source, target], fields } in self.edges {
            let (from, to) = (builder.find(&source).at(line)?, builder.find(&target).at(line)?);
            by_length +=
                usize::from(lookup(&fields, fields::METRIC).is_none() && lookup(&fields, fields::LENGTH).is_some());
            add_edge(&mut builder, [from, to], fields, self.directed).at(line)?;
        }
        builder
            .warnings
            .extend((by_length > 0).then(|| format!("{} without a metric: took the length", count(by_length, "link"))));
        builder.mark_borders_by_externals();
        builder.network.extras = self.fields;
        builder.network.extras.extend(self.directed.then(|| (DIRECTED.to_owned(), true.into())));
        if builder.network.routers.is_empty() && !builder.network.extras.contains_key("name") {
            return Err(bad!("the graph has no nodes").at(1));
        }
        builder.finish()
    }

    pub fn of(network: &Network, allowed: Ids) -> Self {
        let mut fields = network.extras.clone();
        let directed = fields.shift_remove(DIRECTED).is_some()
            || network.links.iter().any(|link| !link.is_symmetric() || !link.directions[1].extras.is_empty());
        fields::write_graph(network, &mut fields);
        let own: Vec<&str> = network
            .routers
            .iter()
            .map(|router| router.source_id.as_deref().filter(|_| !router.extras.is_empty()).unwrap_or(&router.name))
            .collect();
        let usable = own.iter().collect::<FxHashSet<_>>().len() == own.len() && own.iter().all(|id| allowed.allow(id));
        let ids: Vec<String> =
            own.iter().enumerate().map(|(at, id)| if usable { (*id).to_owned() } else { at.to_string() }).collect();
        let node = |(router, id): (&Router, &String)| Record {
            line: 0,
            keys: [id.clone(), String::new()],
            fields: fields::write_router(id, router, network.projection),
        };
        let edge = |arc| Record {
            line: 0,
            keys: [network.tail(arc), network.head(arc)].map(|end| ids[end].clone()),
            fields: fields::write_direction(network.direction(arc), network.links[arc.link()].down),
        };
        let edges = network.arcs().filter(|arc| directed || arc.side() == 0).map(edge).collect();
        let nodes = network.routers.iter().zip(&ids).map(node).collect();
        Self { directed, fields, nodes, edges, ..Self::default() }
    }

    pub fn has_parallel_edges(&self) -> bool {
        let mut seen = FxHashSet::default();
        !self
            .edges
            .iter()
            .all(|Record { keys: [a, b], .. }| seen.insert(if self.directed || a < b { [a, b] } else { [b, a] }))
    }
}

/// Whether an edge goes one way only, if it says so itself: `directed`, or Gephi's `Type`.
fn stated_direction(fields: &Extras) -> Option<(String, bool)> {
    let by_flag =
        lookup(fields, &["directed"]).and_then(|(key, value)| Some((key, values::flag(&scalar(value)).ok()?)));
    let by_type = || {
        let (key, value) = lookup(fields, &["type"])?;
        Some((key, crate::text::choose(&scalar(value), &["undirected", "directed"]).ok()? == 1))
    };
    by_flag.or_else(by_type).map(|(key, directed)| (key.clone(), directed))
}

fn add_edge(
    builder: &mut Builder,
    [from, to]: [crate::model::RouterId; 2],
    mut fields: Extras,
    usually_directed: bool,
) -> Result<()> {
    let stated = stated_direction(&fields);
    let directed = stated.as_ref().map_or(usually_directed, |stated| stated.1);
    // A writer decides anew how to list the two ways.
    if let Some((key, _)) = stated {
        fields.shift_remove(&key);
    }
    let (mut direction, down) = fields::read_direction(&fields)?;
    if direction.metric == NO_METRIC {
        direction.metric =
            parse(&fields, fields::LENGTH, |text| crate::model::Cost::new(values::amount(text)?.max(1.0)))?
                .unwrap_or(NO_METRIC);
    }
    direction.extras = fields;
    let link = if directed {
        builder.arc(from, to, direction).link()
    } else {
        builder.network.add_link(Link::new(from, to, direction))
    };
    builder.network.links[link].down |= down;
    Ok(())
}

/// A number where the text is one and reads back the same, else the text.
pub fn typed(text: &str) -> Value {
    text.parse::<serde_json::Number>()
        .ok()
        .filter(|number| number.to_string() == text)
        .map_or_else(|| text.into(), Value::Number)
}

/// The attributes that are not `is_setting`, each with its text if it is a single value.
pub fn others(extras: &Extras, is_setting: fn(&str) -> bool) -> impl Iterator<Item = (&str, Option<String>)> {
    let text = |value: &Value| (!value.is_object() && !value.is_array()).then(|| scalar(value));
    let own = extras.iter().filter(move |(key, value)| !is_setting(key) && !value.is_null());
    own.map(move |(key, value)| (key.as_str(), text(value)))
}
