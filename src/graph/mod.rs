//! Graph algorithms that know nothing of protocols.

pub mod cluster;
pub mod flow;
pub mod generate;
pub mod layout;
pub mod lp;
pub mod measures;
mod paths;
pub mod separator;
mod state;

pub use paths::{Edge, Graph, NO_HOPS, Search, find_cycle, find_cycle_from};
pub use state::{Availability, Failure, Failures};
