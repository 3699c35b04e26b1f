//! Our own TOML. One file may hold a topology, a scenario, demands, or all three.

mod captions;
mod comments;
mod links;
mod others;
mod policies;
mod read;
mod read_scenario;
mod records;
mod traffic;
mod write;
mod write_scenario;

pub use read::{read, read_demands_file};
pub use read_scenario::read_scenario_file;
pub use write::write;
pub use write_scenario::write_scenario_file;

use crate::format::Purpose;
use crate::format::plumbing::input::lines;

use crate::model::{ArcId, Network};

const TOPOLOGY_KEYS: &[&str] = &[
    "format",
    "name",
    "description",
    "topology",
    "as",
    "igp",
    "coordinates",
    "border",
    "routers",
    "links",
    "sessions",
    "complete",
    "lsps",
    "matrices",
    "demands",
    "assumed-capacity",
    "policies",
];
const SCENARIO_KEYS: &[&str] = &["simulation", "feeds", "events", "captions"];
const END_KEYS: &[&str] =
    &["import", "export", "next-hop-self", "local-as", "allow-own-as", "default-route", "send-community", "family"];

/// Which of the parallel links between its ends an arc is, counted from 1, and how many there are.
fn ordinal(network: &Network, arc: ArcId) -> (usize, usize) {
    let parallel: Vec<ArcId> = network.arcs_between(network.tail(arc), network.head(arc)).collect();
    (parallel.partition_point(|&other| other <= arc), parallel.len())
}

/// By the lists that the file has.
pub fn purpose(text: &str) -> Purpose {
    let keys = || lines(text).map(|(_, line)| line.split('=').next().unwrap_or(line).trim_matches(['[', ']', ' ']));
    let has = |wanted: &[&str]| keys().any(|key| wanted.contains(&key));
    if has(&["routers", "links", "topology"]) {
        Purpose::Topology
    } else if has(&["topologies", "algorithms"]) {
        Purpose::Plan
    } else if has(&["feeds", "events"]) {
        Purpose::Scenario
    } else if has(&["demands"]) {
        Purpose::Demands
    } else {
        Purpose::Topology
    }
}
