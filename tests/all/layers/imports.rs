//! Which file of the source imports which, read from the text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::program::files;

/// A path from the crate's root, such as `["tui", "pane", "map"]`.
pub type Module = Vec<String>;

static COMMENT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?m)^\s*//.*").unwrap());
static USE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?m)^\s*(?:pub(?:\(\w+\))? )?use ([^;]+);").unwrap());
static INLINE_PATH: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\b(?:crate|super)(?:::\w+)+").unwrap());
static INNERMOST_BRACES: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"([\w:]*)\{([^{}]*)\}").unwrap());

/// The text of each module, without its comments and its tests.
pub struct Source(pub BTreeMap<Module, String>);

/// `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn flatten(tree: &str) -> Vec<String> {
    let mut tree = tree.to_owned();
    while let Some(group) = INNERMOST_BRACES.captures(&tree) {
        let items = group[2].split(',').map(str::trim).filter(|item| !item.is_empty());
        let spelled_out: Vec<String> = items.map(|item| format!("{}{item}", &group[1])).collect();
        tree = tree.replacen(&group[0], &spelled_out.join(","), 1);
    }
    tree.split(',').map(|path| path.trim().to_owned()).collect()
}

impl Source {
    pub fn read(folder: impl AsRef<Path>) -> Self {
        let mut source = Self(BTreeMap::new());
        source.add_folder(folder.as_ref(), &[]);
        source
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for path in files(folder) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let module = if name == "mod" { parent.to_vec() } else { [parent, &[name.to_owned()]].concat() };
            if ["lib", "main", "testing", "tests", "rig"].contains(&name) {
                continue;
            }
            if path.is_dir() {
                self.add_folder(&path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
                self.0.insert(module, COMMENT.replace_all(code, "").into_owned());
            }
        }
    }

    /// `path` as written in `module`, from the crate's root. `None` if it leads into another crate.
    fn absolute(&self, module: &[String], path: &str) -> Option<Module> {
        let mut found = module.to_vec();
        for (at, part) in path.split("::").enumerate() {
            match part {
                "crate" => found.clear(),
                "super" => drop(found.pop()),
                "self" => {}
                name => {
                    found.push(name.to_owned());
                    if at == 0 && !self.0.contains_key(&found) {
                        return None;
                    }
                }
            }
        }
        Some(found)
    }

    /// What the `use` lines of `module` bring in: the name that each has there, and its path.
    fn uses(&self, module: &Module) -> Vec<(String, Module)> {
        let items = USE.captures_iter(&self.0[module]).flat_map(|line| flatten(&line[1]));
        let named = |item: String| {
            let (path, alias) = item.split_once(" as ").map_or((&*item, None), |(path, alias)| (path, Some(alias)));
            let path = self.absolute(module, path)?;
            Some((alias.map(str::to_owned).or_else(|| path.last().cloned())?, path))
        };
        items.filter_map(named).collect()
    }

    /// The module in which the item at `path` is written, through any re-exports.
    fn home(&self, path: &[String], uses: &BTreeMap<&Module, Vec<(String, Module)>>) -> Option<Module> {
        let length = (1..=path.len()).rfind(|&length| self.0.contains_key(&path[..length]))?;
        let (module, rest) = (path[..length].to_vec(), &path[length..]);
        match uses[&module].iter().find(|(name, _)| Some(name) == rest.first()) {
            Some((_, origin)) => self.home(&[origin, &rest[1..]].concat(), uses),
            None => Some(module),
        }
    }

    /// Each pair of a module and one that it imports from, but for those of which one is inside the other.
    pub fn imports(&self) -> BTreeSet<(Module, Module)> {
        let uses: BTreeMap<_, _> = self.0.keys().map(|module| (module, self.uses(module))).collect();
        let mut imports = BTreeSet::new();
        for (module, text) in &self.0 {
            let body = USE.replace_all(text, "");
            let inline = INLINE_PATH.find_iter(&body).filter_map(|path| self.absolute(module, path.as_str()));
            let paths = uses[module].iter().map(|(_, path)| path.clone()).chain(inline);
            for other in paths.filter_map(|path| self.home(&path, &uses)) {
                if !other.starts_with(module) && !module.starts_with(&other) {
                    imports.insert((module.clone(), other));
                }
            }
        }
        imports
    }
}
