//! The networks and scenarios that are compiled in. They are parsed only when opened.

use std::path::Path;

use include_dir::{Dir, include_dir};

use crate::text::same_word;

static TOPOLOGIES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/topologies");
static CONFIGURATIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/configurations");
static SCENARIOS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// The thesis's names for networks of which the Zoo has several years.
const ALIASES: [(&str, &str); 2] = [("Cesnet", "Cesnet201006"), ("Garr", "Garr201201")];

/// Each builds on those before it.
const COURSE: [&str; 18] = [
    "one-ebgp-session",
    "prefer-a-provider",
    "link-fails-and-returns",
    "two-parts-meet",
    "ospf-areas",
    "count-to-infinity",
    "three-router-loop",
    "mira-beats-cspf",
    "route-reflector",
    "spurious-peer",
    "forwarding-loop",
    "add-path-mends-loop",
    "multipath-gains",
    "bgp-wedgie",
    "two-stable-states",
    "no-stable-state",
    "med-oscillation",
    "multipath-oscillation",
];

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

    /// A lesson's first line, which says what it is about.
    pub fn gist(&self) -> &'static str {
        self.text
            .split_once("description = \"\"\"\n")
            .and_then(|(_, rest)| rest.lines().next())
            .unwrap_or_default()
            .trim_end_matches('"')
    }

    /// For a folder of configurations, which has no text of its own: each file's name and text.
    pub fn files(&self) -> Vec<(&'static str, &'static str)> {
        let files = CONFIGURATIONS.get_dir(self.name).into_iter().flat_map(Dir::files);
        let mut files: Vec<_> =
            files.filter_map(|file| Some((file.path().file_name()?.to_str()?, file.contents_utf8()?))).collect();
        files.sort_unstable();
        files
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

/// Small networks that each come with a scenario and its captions, in the order of the course.
pub fn scenarios() -> Vec<Entry> {
    let mut lessons: Vec<Entry> =
        entries(&SCENARIOS).into_iter().filter(|entry| !entry.name.ends_with("-sweep")).collect();
    lessons.sort_by_key(|entry| COURSE.iter().position(|&name| name == entry.name).unwrap_or(COURSE.len()));
    lessons
}

pub fn folders() -> Vec<Entry> {
    CONFIGURATIONS.dirs().filter_map(|folder| Some(Entry { name: folder.path().to_str()?, text: "" })).collect()
}

pub fn plans() -> Vec<Entry> {
    entries(&SCENARIOS).into_iter().filter(|entry| entry.name.ends_with("-sweep")).collect()
}

/// The built-in plan that `path` names, unless there is a file of that name.
pub fn find_plan(path: &Path) -> Option<Entry> {
    plans().into_iter().find(|plan| !path.exists() && same_word(plan.name, &path.to_string_lossy()))
}

/// The built-in that `path` names, unless there is a file of that name.
pub fn find(path: &Path) -> Option<Entry> {
    let name = path.to_str().filter(|_| !path.exists() || path.is_dir())?;
    let name = ALIASES.iter().find(|alias| same_word(alias.0, name)).map_or(name, |alias| alias.1);
    topologies().into_iter().chain(scenarios()).chain(folders()).find(|entry| same_word(entry.name, name))
}
