//! Which key does what: a built-in keymap, with the user's file over it.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use super::action::Action;
use super::key::Key;
use crate::error::{Result, bad};
use crate::format::{input, toml_tree};
use crate::text::{choose, excerpt};

const NAMES: [&str; 3] = ["default", "vim", "emacs"];
const TEXTS: [&str; 3] = [
    include_str!("../../../keymaps/default.toml"),
    include_str!("../../../keymaps/vim.toml"),
    include_str!("../../../keymaps/emacs.toml"),
];

#[derive(Debug, Clone, Default)]
pub struct Keymap(Vec<(Key, Action)>);

/// The user's keymap in the usual place, if there is one.
pub fn users_file() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("routelab/keymap.toml")).filter(|path| path.exists())
}

impl Keymap {
    /// A built-in keymap by name, or a file.
    pub fn load(choice: Option<&Path>) -> Result<Self> {
        let path = choice.unwrap_or(Path::new(NAMES[0]));
        match choose(&path.to_string_lossy(), &NAMES) {
            Ok(index) => Self::built_in(index),
            Err(_) => Self::parse(&input::read_text(path)?.content).map_err(|error| error.in_file(path.display())),
        }
    }

    fn built_in(index: usize) -> Result<Self> {
        if index == 0 { Self::default().overlaid(&toml_tree::parse(TEXTS[0])?) } else { Self::parse(TEXTS[index]) }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let file = toml_tree::parse(text)?;
        Self::built_in(file.parse("extends", |name| choose(name, &NAMES))?.unwrap_or(0))?.overlaid(&file)
    }

    /// A file's keys win over the ones beneath, so that a key added to the default keymap never breaks a user's file.
    fn overlaid(mut self, file: &toml_tree::Value<'_>) -> Result<Self> {
        file.allow(&[&["format", "extends", "keys"]])?;
        let mut own: Vec<(Key, Action, usize)> = Vec::new();
        for (name, value) in file.get("keys").into_iter().flat_map(toml_tree::Value::entries) {
            let unknown = || {
                bad!("there is no action `{}`", excerpt(name))
                    .hint("`routelab keys` lists them")
                    .suggest(name, Action::ALL.iter().map(|action| action.name()))
                    .at(value.line)
            };
            let action = *Action::ALL.iter().find(|action| action.name() == name).ok_or_else(unknown)?;
            self.0.retain(|binding| binding.1 != action);
            for item in value.items() {
                let key = item.read(str::parse)?;
                if let Some((_, other, line)) = own.iter().find(|old| old.0 == key && old.1.meets(action)) {
                    let cause = bad!("`{key}` is the key of both `{name}` and `{}` (line {line})", other.name());
                    return Err(cause.at(item.line));
                }
                own.push((key, action, item.line));
                self.0.retain(|old| old.0 != key || !old.1.meets(action));
                self.0.push((key, action));
            }
        }
        Ok(self)
    }

    pub fn action(&self, key: Key, workspace: &str) -> Option<Action> {
        let applies = |action: Action| action.workspace().is_none_or(|only| only == workspace);
        self.0.iter().find(|binding| binding.0 == key && applies(binding.1)).map(|binding| binding.1)
    }

    pub fn keys(&self, action: Action) -> impl Iterator<Item = Key> {
        self.0.iter().filter(move |binding| binding.1 == action).map(|binding| binding.0)
    }

    /// How to reach an action: its first key, or else its name in the palette.
    pub fn hint(&self, action: Action) -> String {
        self.keys(action).next().map_or_else(|| format!(":{}", action.name()), |key| key.to_string())
    }
}
