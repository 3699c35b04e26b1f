//! Choosing a writer, and saying what its format cannot hold.

use std::path::Path;

use super::catalogue::Format;
use super::plumbing::output;
use super::settings::Settings;
use crate::error::{Result, bad};
use crate::model::Document;

impl Format {
    /// By its name or its usual extension.
    pub fn named(name: &str) -> Result<Self> {
        let name = name.to_ascii_lowercase();
        let by_extension = Self::ALL.iter().find(|format| format.output().extensions.contains(&name.as_str()));
        by_extension.map_or_else(|| name.parse(), |&format| Ok(format))
    }

    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        Self::named(extension).map_err(|_| {
            let mut usual: Vec<_> = Self::ALL.iter().map(|format| format.output().extensions[0]).collect();
            let last = usual.pop().unwrap_or_default();
            bad!("cannot tell which format to write from this name")
                .hint(format!("end it in .{} or .{last}", usual.join(", .")))
                .in_file(path.display())
        })
    }
}

/// The file's text, and warnings about what is not in it.
pub fn render(document: &Document, format: Format) -> Result<(String, Vec<String>)> {
    let output = format.output();
    let mut warnings = Vec::new();
    let text = (output.write)(document, &mut warnings)?;
    let lost = Settings::of(document).left_out_by(output.writer);
    warnings.extend(lost.map(|lost| format!("{format} cannot hold, and so leaves out: {lost}")));
    Ok((text, warnings))
}

pub fn save(document: &Document, path: &Path, format: Option<Format>) -> Result<Vec<String>> {
    let (text, warnings) = render(document, format.map_or_else(|| Format::of(path), Ok)?)?;
    output::write(path, &text).map(|()| warnings)
}
