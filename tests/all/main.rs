//! Tests of the built program. Those that need the corpus or a daemon are ignored unless asked for.
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod areas;
mod cbgp;
mod commands;
mod configs;
mod corpus;
mod daemons;
mod decisions;
mod docs;
mod exits;
mod explorer;
mod fuzz;
mod jobs;
mod layers;
mod lessons;
mod program;
mod saved;
mod sessions;
mod speakers;
mod sweeps;
mod terminal;
mod traffic;
