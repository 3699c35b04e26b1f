//! The BGP simulator.
//!
//! Prefixes are independent, so the engine ([`run`]) handles one at a time. A [`Simulation`] runs them all in parallel and
//! keeps only counts. Any table at any step is made again by replaying its prefix, which is how a [`Timeline`] steps back.

mod addresses;
mod aggregates;
mod batch;
pub mod cbgp;
mod decision;
mod epoch;
mod explain;
mod fabric;
mod faults;
mod forwarding;
mod idle;
mod inputs;
mod matches;
pub mod multipath;
mod policy;
mod queue;
mod recording;
mod route;
mod routing_table;
mod rules;
mod run;
mod simulation;
pub mod station;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;
mod underlay;

pub use batch::{Oscillation, Outcome};
pub use epoch::{Context, Epoch};
pub use explain::{OtherExit, Stop};
pub use fabric::Fabric;
pub use forwarding::{Fate, Forwarding, Hop};
pub use matches::{Matched, RuleMatch};
pub use recording::{Arrival, Recording};
pub use run::{Ending, Run};
pub use simulation::{Simulation, State};
pub use tables::{Delivery, Entry, Status};
pub use timeline::{Timeline, Watch};
