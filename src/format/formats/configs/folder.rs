//! Finding the configurations in a folder, however it is laid out.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::found::{Found, PARTS, is_one};
use super::{File, containerlab};
use crate::error::{Error, Result, bad};
use crate::format::input::{self, Provenance};
use crate::text::printable;

const DEEPEST: usize = 8;
const MOST_FILES: usize = 50_000;
/// A larger file is a disk image or a capture.
const LARGEST: u64 = 64 << 20;
/// In the order of their names. Hidden ones, version control's and links to folders are passed by.
fn list_files(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let entries = std::fs::read_dir(folder).map_err(|error| Error::io(folder, &error))?;
    let mut entries: Vec<_> = entries.filter_map(std::result::Result::ok).collect();
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries
        .iter()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".") && entry.file_name() != "CVS")
    {
        if files.len() > MOST_FILES {
            return Err(
                bad!("there are more than 50,000 files under this folder").hint("name the one with the configurations")
            );
        } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) && depth < DEEPEST {
            list_files(&entry.path(), depth + 1, files)?;
        } else if entry.path().is_file() {
            files.push(entry.path());
        }
    }
    Ok(())
}

/// Whether a folder is that of a network's configurations. It reads little of its first files.
pub fn has_configurations(folder: &Path) -> bool {
    let is_full = |files: &[PathBuf]| {
        let starts: Vec<String> = files.iter().take(8).map(|path| input::start_of(path)).collect();
        2 * starts.iter().filter(|start| is_one(start)).count() > starts.len()
            || starts.iter().any(|start| containerlab::is_topology(start))
    };
    let files_in = |name: &str| input::files_in(&folder.join(name)).unwrap_or_default();
    // Each router may have a folder of its own, as FRR's files have.
    let inner = folder.read_dir().into_iter().flatten().flatten().take(8);
    let has_parts = |home: PathBuf| {
        ["", "frr", "etc/frr"].iter().any(|place| PARTS[..3].iter().any(|part| home.join(place).join(part).is_file()))
    };
    is_full(&files_in(""))
        || is_full(&files_in("configs"))
        || folder.join("project-files").is_dir()
        || inner.map(|entry| entry.path()).any(has_parts)
}

/// A folder called `configs` goes by the name of the one that it is in.
pub fn name_of(folder: &Path, provenance: &Provenance) -> String {
    let whole = folder.canonicalize().unwrap_or_default();
    let names = whole.iter().rev().map(|name| name.to_string_lossy());
    names.take(2).find(|name| name != "configs" && name != "/").map_or(provenance.stem.clone(), Into::into)
}

impl Found {
    /// `None` if no configuration is under the folder.
    pub fn under(folder: &Path, name: &str) -> Result<Option<Self>> {
        let mut paths = Vec::new();
        // In a snapshot of Batfish's, or RANCID's, all else is beside `configs`.
        let has_inner = folder.join("configs").is_dir();
        list_files(&if has_inner { folder.join("configs") } else { folder.to_owned() }, 0, &mut paths)?;
        let snapshot = if has_inner { folder.to_owned() } else { folder.join("..") };
        let is_snapshot = has_inner || folder.canonicalize().is_ok_and(|whole| whole.ends_with("configs"));
        let layers = ["batfish/layer1_topology.json", "layer1_topology.json"].map(|name| snapshot.join(name));
        paths.extend(layers.into_iter().filter(|path| is_snapshot && path.is_file()));
        let read = |path: &PathBuf| {
            let name = printable(&path.strip_prefix(folder).unwrap_or(path).to_string_lossy()).into();
            let size = path.metadata().map_or(0, |file| file.len());
            let text = if size > LARGEST { Ok(String::new()) } else { input::read_text(path).map(|text| text.content) };
            match text {
                Err(error) if error.kind() == crate::error::ErrorKind::System => Err(error),
                text => Ok(File::new(name, text.unwrap_or_default())),
            }
        };
        let mut files = paths.par_iter().map(read).collect::<Result<Vec<File>>>()?;
        let labs: Vec<usize> = (0..files.len())
            .filter(|&at| !files[at].name.contains('/') && containerlab::is_topology(&files[at].text))
            .collect();
        if let [only] = labs[..] {
            let read = containerlab::read(&files[only].text, &Provenance::of(&paths[only]));
            return read.map(|(found, _)| Some(found)).map_err(|error| error.in_file(paths[only].display()));
        } else if !files.iter().any(|file| is_one(&file.text)) {
            return Ok(None);
        }
        // GNS3 keeps each router's keys in a second file.
        files.retain(|file| !file.name.ends_with("private-config.cfg"));
        let found = Self { paths, ..Self::among(files, name) };
        Ok(Some(found))
    }
}
