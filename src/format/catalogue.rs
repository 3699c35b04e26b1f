//! Every format, once: how it is recognised, what it holds, and who reads and writes it.
//!
//! A file is told by what it holds, never by its name. It belongs to the first row that recognises it.

use super::Purpose;
use super::formats::attributed::{dot, edge_list, gml, graphml, node_link};
use super::formats::drawing::{self, Picture};
use super::formats::{
    as_rel, brite, cbgp, configs, demands, feed, lsdb, matrix, native, repetita, rocketfuel, sndlib, totem,
};
use super::plumbing::input::{Provenance, Stream};
use super::plumbing::opening::Opening;
use super::plumbing::{json, toml_tree, xml};
use super::settings::Writer;
use crate::error::{Result, bad};
use crate::model::{Demand, Document, Names, Network, Scenario};
use crate::text::keywords;

keywords! {
    /// A format that a topology can be written in.
    pub enum Format {
        Toml = "toml",
        Totem = "totem",
        GraphMl = "graphml",
        Gml = "gml",
        Json = "json",
        Csv = "csv",
        Dot = "dot",
        Svg = "svg",
        Cbgp = "cbgp",
    }
}

type Warnings = Vec<String>;
type ReadTopology = fn(&str, &Provenance) -> Result<Document>;
type ReadScenario = fn(&str, &Network, &Provenance, &mut Warnings) -> Result<Scenario>;
type ReadDemands = fn(&str, &Document, &mut Warnings) -> Result<Vec<Demand>>;
type ReadStream = fn(Stream<'_>, &Network, &mut Warnings) -> Result<Scenario>;

pub struct Entry {
    /// As it stands in a sentence.
    pub name: &'static str,
    sign: Sign,
    /// What a file is taken for when the user has not said.
    pub purpose: fn(&str) -> Purpose,
    pub topology: Option<ReadTopology>,
    pub scenario: Option<ReadScenario>,
    pub demands: Option<ReadDemands>,
    /// The user may say which column or attribute is the metric, the capacity or the delay.
    pub has_columns: bool,
    /// The document keeps the text, so that the writer can put back what the model does not hold.
    pub keeps_text: bool,
    output: Option<Output>,
}

enum Sign {
    /// Told from its first bytes and read as it comes, since it may be binary or larger than memory.
    Stream(fn(&Stream<'_>) -> bool, ReadStream),
    Text(fn(&Opening<'_>) -> bool),
    NeverRead,
}

/// How a topology is written.
pub struct Output {
    pub format: Format,
    /// The usual one comes first.
    pub extensions: &'static [&'static str],
    /// Stands for the settings that the format holds.
    pub writer: Writer,
    pub write: fn(&Document, &mut Warnings) -> Result<String>,
}

const BLANK: Entry = Entry {
    name: "",
    sign: Sign::NeverRead,
    purpose: |_| Purpose::Topology,
    topology: None,
    scenario: None,
    demands: None,
    has_columns: false,
    keeps_text: false,
    output: None,
};

static ENTRIES: &[Entry] = &[
    Entry { name: "a BGP feed", sign: Sign::Stream(feed::is_feed, feed::read_scenario), ..BLANK },
    Entry {
        name: "our TOML",
        sign: Sign::Text(|opening| toml_tree::is_toml(opening.text)),
        purpose: native::purpose,
        topology: Some(native::read),
        scenario: Some(native::read_scenario_file),
        demands: Some(|text, document, _| native::read_demands_file(text, &document.network)),
        keeps_text: true,
        output: Some(Output {
            format: Format::Toml,
            extensions: &["toml"],
            writer: Writer::Toml,
            write: |document, _| Ok(native::write(document)),
        }),
        ..BLANK
    },
    Entry {
        name: "a TOTEM domain",
        sign: Sign::Text(|opening| opening.has_root("domain")),
        topology: Some(|text, source| totem::read(&xml::parse(text.trim_end())?, &source.stem)),
        keeps_text: true,
        output: Some(Output {
            format: Format::Totem,
            extensions: &["xml"],
            writer: Writer::Totem,
            write: |document, _| Ok(totem::write(document)),
        }),
        ..BLANK
    },
    Entry {
        name: "a TOTEM traffic matrix",
        sign: Sign::Text(|opening| opening.has_root("TrafficMatrixFile")),
        purpose: |_| Purpose::Demands,
        demands: Some(|text, document, warnings| totem::read_matrix(&xml::parse(text)?, document, warnings)),
        ..BLANK
    },
    Entry {
        name: "GraphML",
        sign: Sign::Text(|opening| opening.has_root("graphml")),
        topology: Some(|text, source| graphml::read(&xml::parse(text.trim_end())?)?.into_document(source)),
        has_columns: true,
        keeps_text: true,
        output: Some(Output {
            format: Format::GraphMl,
            extensions: &["graphml"],
            writer: Writer::GraphMl,
            write: |document, _| Ok(graphml::write(document)),
        }),
        ..BLANK
    },
    Entry {
        name: "SNDlib's XML",
        sign: Sign::Text(|opening| opening.has_root("network")),
        topology: Some(|text, source| sndlib::read_xml(&xml::parse(text.trim_end())?, &source.stem)),
        demands: Some(|text, document, _| {
            let names = Names::of(&document.network);
            sndlib::xml_demands(&xml::parse(text)?, |name| names.router(name))
        }),
        ..BLANK
    },
    // Huawei's prompt looks like a tag.
    Entry {
        name: "an OSPF or IS-IS database",
        sign: Sign::Text(|opening| lsdb::is_dump(opening.text)),
        topology: Some(|text, source| lsdb::read(text, &source.stem)),
        ..BLANK
    },
    Entry {
        name: "a containerlab topology",
        sign: Sign::Text(|opening| configs::is_containerlab(opening.text)),
        topology: Some(configs::read_containerlab),
        ..BLANK
    },
    Entry {
        name: "a router's configuration",
        sign: Sign::Text(|opening| configs::is_configuration(opening.text)),
        topology: Some(configs::read),
        ..BLANK
    },
    Entry {
        name: "XML of another kind",
        sign: Sign::Text(|opening| xml::is_xml(opening.text)),
        topology: Some(|text, _| refuse_xml(text, "does not begin a TOTEM, GraphML or SNDlib file")),
        demands: Some(|text, _, _| refuse_xml(text, "is not a traffic matrix")),
        ..BLANK
    },
    Entry {
        name: "DOT",
        sign: Sign::Text(|opening| dot::is_dot(opening.text)),
        topology: Some(|text, source| dot::read(text)?.into_document(source)),
        has_columns: true,
        output: Some(Output {
            format: Format::Dot,
            extensions: &["dot", "gv"],
            writer: Writer::Picture,
            write: |document, _| Ok(drawing::dot(&Picture::of(&document.network))),
        }),
        ..BLANK
    },
    Entry {
        name: "SVG",
        output: Some(Output {
            format: Format::Svg,
            extensions: &["svg"],
            writer: Writer::Picture,
            write: |document, _| Ok(drawing::svg(&Picture::of(&document.network))),
        }),
        ..BLANK
    },
    Entry {
        name: "a Rocketfuel map",
        sign: Sign::Text(|opening| rocketfuel::is_map(opening.text)),
        topology: Some(|text, source| rocketfuel::read(text, &source.stem)),
        ..BLANK
    },
    Entry {
        name: "node-link JSON",
        sign: Sign::Text(|opening| json::is_json(opening.text)),
        topology: Some(|text, source| node_link::read(text, json::parse(text)?)?.into_document(source)),
        has_columns: true,
        keeps_text: true,
        output: Some(Output {
            format: Format::Json,
            extensions: &["json"],
            writer: Writer::Json,
            write: |document, _| Ok(node_link::write(document)),
        }),
        ..BLANK
    },
    Entry {
        name: "GML",
        sign: Sign::Text(gml::is_gml),
        topology: Some(|text, source| gml::read(text)?.into_document(source)),
        has_columns: true,
        output: Some(Output {
            format: Format::Gml,
            extensions: &["gml"],
            writer: Writer::Gml,
            write: |document, _| Ok(gml::write(&document.network)),
        }),
        ..BLANK
    },
    Entry {
        name: "a REPETITA graph",
        sign: Sign::Text(|opening| repetita::begins_with(opening, "nodes")),
        topology: Some(|text, source| repetita::read(text, &source.stem)),
        ..BLANK
    },
    Entry {
        name: "REPETITA demands",
        sign: Sign::Text(|opening| repetita::begins_with(opening, "demands")),
        purpose: |_| Purpose::Demands,
        demands: Some(|text, document, _| repetita::read_demands(text, &document.network)),
        ..BLANK
    },
    Entry {
        name: "SNDlib's own format",
        sign: Sign::Text(sndlib::is_native),
        topology: Some(|text, source| sndlib::read_native(text, &source.stem)),
        demands: Some(|text, document, _| {
            let names = Names::of(&document.network);
            sndlib::native_demands(text, |name| names.router(name))
        }),
        ..BLANK
    },
    Entry {
        name: "a BRITE topology",
        sign: Sign::Text(brite::is_brite),
        topology: Some(|text, source| brite::read(text, &source.stem)),
        ..BLANK
    },
    Entry {
        name: "a C-BGP script",
        sign: Sign::Text(cbgp::is_script),
        topology: Some(|text, source| cbgp::read(text, source).map(|script| script.document)),
        output: Some(Output {
            format: Format::Cbgp,
            extensions: &["cli"],
            writer: Writer::Cbgp,
            write: |document, warnings| cbgp::write(&document.network, document.scenario.as_deref(), warnings),
        }),
        ..BLANK
    },
    Entry {
        name: "AS relationships",
        sign: Sign::Text(|opening| as_rel::is_as_graph(opening.text)),
        purpose: |_| Purpose::AsGraph,
        // To choose a column is to say that the numbers are not relationships.
        topology: Some(|text, source| {
            if source.columns.is_empty() { as_rel::read_network(text, &source.stem) } else { read_links(text, source) }
        }),
        demands: Some(demands::read),
        has_columns: true,
        ..BLANK
    },
];

/// Rows and columns, which is what anything unknown is tried as.
static TABLE: Entry = Entry {
    name: "a table",
    sign: Sign::Text(|_| true),
    purpose: |text| if demands::looks_like_demands(text) { Purpose::Demands } else { Purpose::Topology },
    topology: Some(read_links),
    demands: Some(demands::read),
    has_columns: true,
    output: Some(Output {
        format: Format::Csv,
        extensions: &["csv"],
        writer: Writer::Csv,
        write: |document, _| Ok(edge_list::write(&document.network)),
    }),
    ..BLANK
};

fn read_links(text: &str, source: &Provenance) -> Result<Document> {
    if text.trim().is_empty() {
        return Err(bad!("the file is empty").at(1));
    }
    // Only a file that fails as links is tried as a matrix, so that a long list is split once.
    edge_list::read(text, source)
        .map_err(|error| if matrix::recognise(text).is_some() { demands::not_a_topology().at(1) } else { error })
}

fn refuse_xml<T>(text: &str, complaint: &str) -> Result<T> {
    let root = xml::parse(text.trim_end())?;
    Err(bad!("<{}> {complaint}", root.name).at(root.line))
}

/// The name and the reader of the format, if it is one that is read as it comes.
pub fn streamed(stream: &Stream<'_>) -> Option<(&'static str, ReadStream)> {
    ENTRIES.iter().find_map(|entry| match entry.sign {
        Sign::Stream(recognises, read) if recognises(stream) => Some((entry.name, read)),
        _ => None,
    })
}

pub fn recognise(text: &str) -> &'static Entry {
    let opening = Opening::of(text);
    ENTRIES.iter().find(|entry| matches!(entry.sign, Sign::Text(recognises) if recognises(&opening))).unwrap_or(&TABLE)
}

impl Entry {
    pub fn is(&self, format: Format) -> bool {
        self.output.as_ref().is_some_and(|output| output.format == format)
    }
}

impl Format {
    pub(super) fn output(self) -> &'static Output {
        let mut outputs = ENTRIES.iter().chain([&TABLE]).filter_map(|entry| entry.output.as_ref());
        outputs.find(|output| output.format == self).expect("the tests write each format, so each has its row")
    }
}
