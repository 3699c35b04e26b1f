//! Distance vector and link state, message by message.

mod distance_vector;
mod link_state;
mod link_state_tree;
mod machine;
mod recording;
mod step;
#[cfg(test)]
mod tests;
mod wires;

pub use machine::Machine;
pub use recording::{Episode, EpisodeKind, Player, Recording};
pub use step::{Happening, Route};
