//! Seeded generators of topologies, AS graphs, demands and feeds.

mod internet;
mod load;
mod topology;

pub use internet::as_graph;
pub use load::{FeedPlan, default_scenario, feeds, gravity};
pub use topology::{barabasi_albert, grid, isp, ring, waxman};
