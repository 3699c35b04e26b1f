//! Formats that are a list of nodes and a list of edges, each with named attributes: GML, GraphML, node-link JSON, CSV.
//!
//! Every attribute is kept. On writing, only those whose meaning the user changed are replaced.

pub mod edge_list;
mod fields;
pub mod gml;
pub mod graphml;
pub mod node_link;

pub use fields::is_link_setting;
use rustc_hash::FxHashSet;
use serde_json::Value;

use self::fields::{lookup, parse, scalar};
use super::builder::{Builder, NO_METRIC};
use super::values;
use crate::error::{AtLine, Result, bad};
use crate::model::{Document, Extras, Link, Network, Projection, Router};
use crate::text::count;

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
}

/// Marks, among a network's extras, that it came from a directed graph.
const DIRECTED: &str = "#directed";

impl AttributedGraph {
    pub fn into_document(self, stem: &str) -> Result<Document> {
        let name = lookup(&self.fields, fields::GRAPH_NAME).map(|(_, value)| scalar(value));
        let mut builder = Builder::new(name.as_deref().unwrap_or(stem));
        builder.metrics_from_distance = true;
        builder.network.asn =
            parse(&self.fields, fields::ASN, values::asn).ok().flatten().unwrap_or(Network::DEFAULT_ASN);
        builder.network.description =
            parse(&self.fields, &["description"], |text| Ok(text.to_owned()))?.unwrap_or_default();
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

    /// `numbered` ids are integers, as GML needs.
    pub fn of(network: &Network, numbered: bool) -> Self {
        let mut fields = network.extras.clone();
        let directed = fields.shift_remove(DIRECTED).is_some()
            || network.links.iter().any(|link| !link.is_symmetric() || !link.directions[1].extras.is_empty());
        fields::write_graph(network, &mut fields);
        let own: Vec<&str> = network
            .routers
            .iter()
            .map(|router| router.source_id.as_deref().filter(|_| !router.extras.is_empty()).unwrap_or(&router.name))
            .collect();
        let usable = own.iter().collect::<FxHashSet<_>>().len() == own.len()
            && (!numbered || own.iter().all(|id| id.parse::<i64>().is_ok()));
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
        Self { directed, fields, nodes: network.routers.iter().zip(&ids).map(node).collect(), edges }
    }

    pub fn has_parallel_edges(&self) -> bool {
        let mut seen = FxHashSet::default();
        !self
            .edges
            .iter()
            .all(|Record { keys: [a, b], .. }| seen.insert(if self.directed || a < b { [a, b] } else { [b, a] }))
    }
}

fn add_edge(
    builder: &mut Builder,
    [from, to]: [crate::model::RouterId; 2],
    fields: Extras,
    directed: bool,
) -> Result<()> {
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
fn typed(text: &str) -> Value {
    text.parse::<serde_json::Number>()
        .ok()
        .filter(|number| number.to_string() == text)
        .map_or_else(|| text.into(), Value::Number)
}
