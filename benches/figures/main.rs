//! Every figure of `docs/performance.md`, each beside a peer or a baseline from the same run.
//!
//! `cargo bench -- NAME...` runs some of the groups.
#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

mod bgp;
mod configs;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/all/areas/dumps.rs"]
mod dumps;
mod engines;
mod explorer;
mod measure;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/all/program.rs"]
mod program;
mod speaker;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/all/terminal.rs"]
mod terminal;
mod traffic;

type Group = fn(&program::Folder);

fn main() {
    let groups: [(&str, Group); 12] = [
        ("bgpsim", bgp::beside_bgpsim),
        ("full-table", bgp::full_table),
        ("speaker", speaker::full_table),
        ("inflation", engines::inflation),
        ("placement", engines::placement),
        ("traffic", traffic::traffic),
        ("protocols", engines::protocols),
        ("loading", engines::loading),
        ("databases", engines::databases),
        ("configurations", configs::configurations),
        ("sweep", engines::sweep),
        ("explorer", explorer::latency),
    ];
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in groups.into_iter().filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0))
    {
        println!("\n{name}");
        run(&program::Folder::new());
    }
}
