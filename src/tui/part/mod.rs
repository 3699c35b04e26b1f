//! What every part of the explorer works with. It reads the [`Context`] that it is handed, changes only itself, and asks
//! for the rest by returning [`Command`]s.

mod command;
mod context;
pub mod fields;
mod results;
mod view;

pub use command::{
    Command, Commands, Dialog, Edit, Job, Layer, Question, Record, Reply, Request, TabCommand, Terminal, Text,
};
pub use context::{Context, Listing, Page, Pane, Sight};
pub use results::{Made, Mailbox, PerTab};
pub use view::{Build, View, build, note};
