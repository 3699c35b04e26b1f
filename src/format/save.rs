//! Choosing a writer, and saying what its format cannot hold.

use std::path::Path;

use super::attributed::{edge_list, gml, graphml, node_link};
use super::settings::{Settings, Writer};
use super::{cbgp, drawing, native, output, totem};
use crate::error::{Result, bad};
use crate::model::Document;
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

impl Format {
    /// By its name or its usual extension.
    pub fn named(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "xml" => Ok(Self::Totem),
            "cli" => Ok(Self::Cbgp),
            "gv" => Ok(Self::Dot),
            other => other.parse(),
        }
    }

    pub(super) fn writer(self) -> Writer {
        match self {
            Self::Toml => Writer::Toml,
            Self::Totem => Writer::Totem,
            Self::GraphMl => Writer::GraphMl,
            Self::Gml => Writer::Gml,
            Self::Json => Writer::Json,
            Self::Csv => Writer::Csv,
            Self::Dot | Self::Svg => Writer::Picture,
            Self::Cbgp => Writer::Cbgp,
        }
    }

    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        Self::named(extension).map_err(|_| {
            bad!("cannot tell which format to write from this name")
                .hint("end it in .toml, .xml, .graphml, .gml, .json, .csv, .dot, .svg or .cli")
                .in_file(path.display())
        })
    }
}

/// The file's text, and warnings about what is not in it.
pub fn render(document: &Document, format: Format) -> Result<(String, Vec<String>)> {
    let network = &document.network;
    let mut warnings = Vec::new();
    let text = match format {
        Format::Toml => native::write(document),
        Format::Totem => totem::write(document),
        Format::GraphMl => graphml::write(document),
        Format::Gml => gml::write(network),
        Format::Json => node_link::write(document),
        Format::Csv => edge_list::write(network),
        Format::Dot => drawing::dot(&drawing::Picture::of(network)),
        Format::Svg => drawing::svg(&drawing::Picture::of(network)),
        Format::Cbgp => cbgp::write(network, document.scenario.as_deref(), &mut warnings)?,
    };
    let lost = Settings::of(document).left_out_by(format.writer());
    warnings.extend(lost.map(|lost| format!("{format} cannot hold, and so leaves out: {lost}")));
    Ok((text, warnings))
}

pub fn save(document: &Document, path: &Path, format: Option<Format>) -> Result<Vec<String>> {
    let (text, warnings) = render(document, format.map_or_else(|| Format::of(path), Ok)?)?;
    output::write(path, &text).map(|()| warnings)
}
