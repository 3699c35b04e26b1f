//! The networks and scenarios that are compiled in. They are parsed only when opened.

use std::path::Path;

use include_dir::{Dir, include_dir};

use crate::text::same_word;

static TOPOLOGIES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/topologies");
static SCENARIOS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// The thesis's names for networks of which the Zoo has several years.
const ALIASES: [(&str, &str); 2] = [("Cesnet", "Cesnet201006"), ("Garr", "Garr201201")];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub name: &'static str,
    pub text: &'static str,
}

impl Entry {
    /// Its name without the date, which is the same for all the snapshots of one network.
    pub fn series(&self) -> &'static str {
        self.name.trim_end_matches(|c: char| c.is_ascii_digit())
    }

    /// The numbers of routers and links, counted without parsing: each stands on a line of its own.
    pub fn size(&self) -> (usize, usize) {
        let rows = |opening: &str| {
            self.text.split_once(opening).map_or(0, |(_, rest)| {
                rest.lines().take_while(|&line| line != "]").filter(|line| !line.trim_start().starts_with('#')).count()
            })
        };
        (rows("\nrouters = [\n"), rows("\nlinks = [\n"))
    }
}

fn entries(folder: &'static Dir<'static>) -> Vec<Entry> {
    let named =
        folder.files().filter_map(|file| Some((file.path().to_str()?.strip_suffix(".toml")?, file.contents_utf8()?)));
    let mut entries: Vec<Entry> = named.map(|(name, text)| Entry { name, text }).collect();
    entries.sort_by_key(|entry| entry.name.to_lowercase());
    entries
}

pub fn topologies() -> Vec<Entry> {
    entries(&TOPOLOGIES)
}

/// Small networks that each come with a scenario and a lesson.
pub fn scenarios() -> Vec<Entry> {
    entries(&SCENARIOS).into_iter().filter(|entry| !entry.name.ends_with("-sweep")).collect()
}

pub fn plans() -> Vec<Entry> {
    entries(&SCENARIOS).into_iter().filter(|entry| entry.name.ends_with("-sweep")).collect()
}

/// The built-in that `path` names, unless there is a file of that name.
pub fn find(path: &Path) -> Option<Entry> {
    let name = path.to_str().filter(|_| !path.exists() || path.is_dir())?;
    let name = ALIASES.iter().find(|alias| same_word(alias.0, name)).map_or(name, |alias| alias.1);
    topologies().into_iter().chain(scenarios()).find(|entry| same_word(entry.name, name))
}
