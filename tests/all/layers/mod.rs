//! The source keeps the shape that `docs/architecture.md` describes.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use petgraph::Graph;
use petgraph::algo::tarjan_scc;
use regex::Regex;

use self::imports::{Module, Source};
use crate::program::in_project;

static SOURCE: LazyLock<Source> = LazyLock::new(|| Source::read(in_project("src")));
static IMPORTS: LazyLock<BTreeSet<(Module, Module)>> = LazyLock::new(|| SOURCE.imports());

/// The layers in the table that has this heading.
fn layers(heading: &str) -> BTreeMap<String, u32> {
    let page = include_str!("../../../docs/architecture.md");
    let table = page.split("\n\n").find(|block| block.starts_with(&format!("| Layer | {heading} |"))).unwrap();
    let row = Regex::new(r"(?m)^\| (\d+) \| `(\w+)`").unwrap();
    row.captures_iter(table).map(|row| (row[2].to_owned(), row[1].parse().unwrap())).collect()
}

/// The child of `parent` that `module` is, or is in.
fn child_of<'a>(parent: &[&str], module: &'a Module) -> Option<&'a str> {
    let child = module.get(parent.len())?;
    module.iter().zip(parent).all(|(a, b)| a == b).then_some(child)
}

/// The two that count as one.
fn are_error_and_text(a: &str, b: &str) -> bool {
    matches!([a, b], ["error", "text"] | ["text", "error"])
}

#[test]
fn imports_follow_the_layers() {
    let mut faults = Vec::new();
    for (parent, heading) in [(&[][..], "Module"), (&["format"], "In `format`"), (&["tui"], "In `tui`")] {
        let layers = layers(heading);
        let children: BTreeSet<&str> = SOURCE.0.keys().filter_map(|module| child_of(parent, module)).collect();
        assert_eq!(children, layers.keys().map(String::as_str).collect(), "the table lists each module");
        for (from, to) in IMPORTS.iter() {
            let (Some(a), Some(b)) = (child_of(parent, from), child_of(parent, to)) else { continue };
            if a != b && layers[b] >= layers[a] && !are_error_and_text(a, b) {
                faults.push(format!("{} imports {}", from.join("::"), to.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_workspace_imports_another() {
    let workspace = |module| child_of(&["tui", "workspace"], module).filter(|&name| name != "shared");
    for (from, to) in IMPORTS.iter().filter(|(from, _)| child_of(&["tui", "workspace"], from).is_some()) {
        assert!(workspace(to).is_none() || workspace(to) == workspace(from), "{from:?} imports {to:?}");
    }
}

fn circles(imports: &BTreeSet<(Module, Module)>) -> Vec<BTreeSet<String>> {
    let mut graph = Graph::new();
    let mut nodes = BTreeMap::new();
    for (from, to) in imports.iter().filter(|(from, to)| !are_error_and_text(&from[0], &to[0])) {
        let [from, to] = [from, to].map(|module| *nodes.entry(module).or_insert_with(|| graph.add_node(module)));
        graph.add_edge(from, to, ());
    }
    let tangled = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1);
    tangled.map(|group| group.into_iter().map(|node| graph[node].join("::")).collect()).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = circles(&IMPORTS);
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_seen_through_braces_and_re_exports() {
    let files = [
        ("a", "pub use first::Thing as Renamed;\nuse self::second::Other;"),
        ("a/first", "use std::fmt;\nuse super::{second::{self, Other}, Own};"),
        ("a/second", "fn make() { crate::b::run() }"),
        ("b", "use crate::a::Renamed;"),
        ("c", "use crate::{a, b};"),
    ];
    let module = |path: &str| path.split('/').map(str::to_owned).collect();
    let source = Source(files.into_iter().map(|(path, text)| (module(path), text.to_owned())).collect());
    assert_eq!(circles(&source.imports()), [["a::first", "a::second", "b"].map(str::to_owned).into()]);
}
