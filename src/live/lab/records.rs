//! What is kept of a run: the network, each router's messages as MRT, and when each stage began.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, bad};
use crate::format::{input, output};

const INDEX: &str = "lab-run.json";
const NETWORK: &str = "network.toml";
const FORMAT: u32 = 1;

/// Microseconds since 1970.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub began: u64,
    pub ended: u64,
    /// `None` while it goes on.
    pub settled: Option<bool>,
}

#[derive(Debug, Clone, Default)]
pub struct Records {
    /// In our TOML, with the modes and the scenario as they were run.
    pub network: String,
    /// By router, a file's name and its content.
    pub messages: Vec<(String, Vec<u8>)>,
    pub stages: Vec<Span>,
}

#[derive(Serialize, Deserialize)]
struct Index {
    format: u32,
    messages: Vec<String>,
    stages: Vec<Span>,
}

impl Records {
    pub fn are_in(folder: &Path) -> bool {
        folder.join(INDEX).is_file()
    }

    pub fn network_in(folder: &Path) -> std::path::PathBuf {
        folder.join(NETWORK)
    }

    /// Only an earlier run is written over.
    pub fn check_folder(folder: &Path) -> Result<()> {
        if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) && !Self::are_in(folder) {
            return Err(bad!("this folder holds other things than a run")
                .hint("name a new one")
                .in_file(folder.display()));
        }
        Ok(())
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        Self::check_folder(folder)?;
        output::create_folder(folder)?;
        output::write(&folder.join(NETWORK), &self.network)?;
        for (name, bytes) in &self.messages {
            output::write_with(&folder.join(name), |out| out.write_all(bytes))?;
        }
        let messages = self.messages.iter().map(|file| file.0.clone()).collect();
        let index = serde_json::to_string_pretty(&Index { format: FORMAT, messages, stages: self.stages.clone() });
        output::write(&folder.join(INDEX), &(index.map_err(Error::system)? + "\n"))
    }

    pub fn load(folder: &Path) -> Result<Self> {
        if !Self::are_in(folder) {
            return Err(bad!("no run of the lab is kept here")
                .hint("`lab --record DIR` keeps one")
                .in_file(folder.display()));
        }
        let path = folder.join(INDEX);
        let index: Index = serde_json::from_str(&input::read_text(&path)?.content)
            .map_err(|error| bad!("{error}").at(error.line()).in_file(path.display()))?;
        if index.format != FORMAT {
            return Err(bad!("this is format {}, from a later routelab", index.format).in_file(path.display()));
        }
        let read = |name: String| {
            let path = folder.join(Path::new(&name).file_name().unwrap_or_default());
            std::fs::read(&path).map(|bytes| (name, bytes)).map_err(|error| Error::io(&path, &error))
        };
        let messages = index.messages.into_iter().map(read).collect::<Result<_>>()?;
        Ok(Self { network: input::read_text(&folder.join(NETWORK))?.content, messages, stages: index.stages })
    }
}
