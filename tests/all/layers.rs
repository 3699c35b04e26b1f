//! A module imports only from the layers that `docs/architecture.md` lists before its own.

use std::path::Path;

use crate::program::{files, in_project};

fn sources(path: &Path) -> String {
    match path.file_name().and_then(|name| name.to_str()) {
        Some("tests" | "tests.rs") => String::new(),
        _ if path.is_dir() => files(path).iter().map(|path| sources(path)).collect(),
        _ => std::fs::read_to_string(path).unwrap().split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned(),
    }
}

#[test]
fn imports_follow_the_layers() {
    let (page, row) =
        (include_str!("../../docs/architecture.md"), regex::Regex::new(r"(?m)^\| (\d+) \| `(\w+)`").unwrap());
    let layers: std::collections::BTreeMap<String, u32> =
        row.captures_iter(page).map(|row| (row[2].to_owned(), row[1].parse().unwrap())).collect();
    let import = regex::Regex::new(r"crate::(?:([a-z_]+)|\{([a-z_, ]+)\})").unwrap();
    for path in files(in_project("src")) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "testing"].contains(&module) {
            continue;
        }
        for found in import.captures_iter(&sources(&path)) {
            for other in found.get(1).or(found.get(2)).unwrap().as_str().split(", ").filter(|other| *other != module) {
                assert!(
                    layers.get(other).is_none_or(|layer| *layer < layers[module].max(1)),
                    "{module} imports {other}"
                );
            }
        }
        assert!(layers.contains_key(module), "{module} has no layer");
    }
}
