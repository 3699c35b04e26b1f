//! The open networks: their history of edits, where they came from, and keeping them when a line drops.

mod assumed;
pub mod command_line;
mod disk;
pub mod paths;
pub mod recovery;
mod tab;

pub use tab::{Draft, Home, Tab, TabId, Target, same_ground};
