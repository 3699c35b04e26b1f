//! Telling whether a file is still what was read from it.

use std::path::Path;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::format::{self, Columns};
use crate::model::Document;

/// What the file system says of a file. It is cheap enough to ask for at every key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// `None` if there is no such file. A pipe is none, since looking into it would use it up.
    pub fn of(path: &Path) -> Option<Self> {
        if path.is_dir() {
            return Self::of_folder(path);
        }
        let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Self { length: metadata.len(), modified: metadata.modified().ok() })
    }

    /// Of the files in it and in its `configs`, taken together.
    fn of_folder(folder: &Path) -> Option<Self> {
        let files = [folder.to_owned(), folder.join("configs")]
            .map(|folder| format::input::files_in(&folder).unwrap_or_default());
        let together = |a: Self, b: Self| Self { length: a.length + b.length, modified: a.modified.max(b.modified) };
        files.iter().flatten().filter_map(|file| Self::of(file)).reduce(together)
    }
}

/// A file's content. A stamp alone can miss a change, and changes when a file is only touched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint([u8; 32]);

impl Fingerprint {
    pub fn of(path: &Path) -> Option<Self> {
        let stamp = Stamp::of(path)?;
        let content = if path.is_dir() { format!("{stamp:?}").into_bytes() } else { std::fs::read(path).ok()? };
        Some(Self(Sha256::digest(content).into()))
    }
}

/// The file is looked at first, so that a change that comes while it is being read counts as unseen.
pub fn read(path: &Path, columns: &Columns) -> Result<(Option<Stamp>, Option<Fingerprint>, Document)> {
    Ok((Stamp::of(path), Fingerprint::of(path), format::load_with(path, columns)?))
}
