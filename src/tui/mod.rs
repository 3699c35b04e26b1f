//! The explorer. [`app::App`] is the state, `update` applies an action to it, and `view` draws it.
//! Whatever takes time runs as a job on a snapshot of the document.

mod action;
mod app;
mod bars;
mod dialog;
mod editor;
mod export;
mod files;
mod help;
mod input;
mod jobs;
mod key;
mod keymap;
mod library;
mod map;
mod overlay;
mod paint;
mod picker;
mod recovery;
mod save;
mod screen;
mod screenshot;
mod tab;
mod terminal;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod widget;
mod workspace;

use std::path::PathBuf;

pub use help::{keys_page, keys_report};
pub use screenshot::screenshot;
pub use terminal::explore;

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    pub keymap: Option<PathBuf>,
    pub ascii: bool,
    pub mouse: bool,
}
