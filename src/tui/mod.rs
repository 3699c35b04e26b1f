//! The explorer: parts that own their state, and a shell that carries out what they ask for.
//!
//! `part` is the contract between them. Each folder below imports only from those listed before it in
//! `docs/architecture.md`.

mod documents;
mod editor;
mod files;
mod input;
mod pane;
mod part;
mod shell;
mod widget;
mod workspace;

pub use input::help::{keys_page, keys_report};
pub use shell::{Background, Options, explore, screenshot};
