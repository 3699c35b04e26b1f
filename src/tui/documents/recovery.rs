//! Unsaved work that outlives a dropped line.

use std::path::PathBuf;

use etcetera::BaseStrategy;

use super::{Home, Tab};
use crate::error::{Error, Result};
use crate::format::{self, Format, output};

fn folder() -> Result<PathBuf> {
    let base = etcetera::choose_base_strategy().map_err(Error::system)?;
    Ok(base.state_dir().unwrap_or_else(|| base.data_dir()).join("routelab/recovered"))
}

pub fn list() -> Vec<PathBuf> {
    let entries = folder().ok().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut paths: Vec<_> =
        entries.map(|entry| entry.path()).filter(|path| output::has_extension(path, "toml")).collect();
    paths.sort();
    paths
}

fn keep_one(tab: &Tab) -> Result<()> {
    let path = if let Home::Recovered(path) = &tab.home {
        path.clone()
    } else {
        let (folder, name) = (folder()?, output::slug(&tab.title()));
        output::create_folder(&folder)?;
        let numbered = (2..10_000).map(|number| folder.join(format!("{name}-{number}.toml")));
        let first = folder.join(format!("{name}.toml"));
        [first.clone()].into_iter().chain(numbered).find(|path| !path.exists()).unwrap_or(first)
    };
    format::save(tab.document(), &path, Some(Format::Toml)).map(drop)
}

/// Saves every unsaved tab, even if one of them fails.
pub fn keep(tabs: &[Tab]) -> Result<()> {
    let results: Vec<_> = tabs.iter().filter(|tab| tab.is_unsaved()).map(keep_one).collect();
    results.into_iter().collect()
}
