//! Paths as the user types them.

use std::path::PathBuf;

/// How many files of one folder are looked at.
pub const MOST_LISTED: usize = 5000;

/// A typed path, with `~` for the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    let home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    home.unwrap_or_else(|| text.into())
}

/// The paths that begin as `text` does. Folders end in a slash.
pub fn completions(text: &str) -> Vec<String> {
    let (folder, start) = text.split_at(text.rfind('/').map_or(0, |at| at + 1));
    let entries = typed_path(if folder.is_empty() { "." } else { folder }).read_dir().into_iter().flatten().flatten();
    let complete = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let wanted = name.starts_with(start) && (!name.starts_with('.') || !start.is_empty());
        wanted.then(|| format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    };
    let mut paths: Vec<_> = entries.take(MOST_LISTED).filter_map(complete).collect();
    paths.sort();
    paths
}
