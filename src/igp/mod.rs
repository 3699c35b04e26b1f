//! Distance vector and link state, message by message.

mod distance_vector;
mod link_state;
mod machine;
mod recording;
#[cfg(test)]
mod tests;
mod wires;

pub use machine::{Happening, Machine, Route};
pub use recording::{Episode, EpisodeKind, Player, Recording};
