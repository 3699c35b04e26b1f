//! What users saved with a release opens whole in every later one. The files in `tests/saved` are never changed.

use serde_json::json;

use crate::program::{Folder, in_project, list};

fn saved(name: &str) -> String {
    format!("'{}'", in_project(&format!("tests/saved/1/{name}")))
}

#[test]
fn a_topology_of_format_1_loses_no_line() {
    let again = Folder::new().run(&format!("convert {} -o -", saved("topology.toml")), 0);
    for line in include_str!("../saved/1/topology.toml").lines() {
        assert!(again.contains(line), "{line}");
    }
}

#[test]
fn a_scenario_of_format_1_plays() {
    let run = Folder::new().json(&format!("simulate {} {} --ribs", saved("topology.toml"), saved("scenario.toml")), 0);
    assert_eq!((list(&run["stage_updates"]).len(), &run["ribs"]["Bern"]["2001:db8::/32"]["exit"]), (4, &json!("Genf")));
}

#[test]
fn a_plan_and_its_results_of_format_1_open() {
    let folder = Folder::new();
    assert_eq!(folder.json(&format!("sweep {} -o out", saved("plan.toml")), 0)["runs"], 6);
    assert!(folder.run(&format!("screenshot {}", saved("results")), 0).contains("1/6"));
}

#[test]
fn a_keymap_of_format_1_that_names_every_action_loads() {
    let keys = Folder::new().json(&format!("keys --keymap {}", saved("keymap.toml")), 0);
    assert!(list(&keys["actions"]).iter().any(|action| action["name"] == "lab" && action["keys"] == json!(["f9"])));
}

#[test]
fn a_sweep_of_format_1_resumes_and_says_what_its_rows_lack() {
    let folder = Folder::new();
    folder.write("out/results.csv", include_str!("../saved/1/results/results.csv"));
    folder.write("out/results.toml", include_str!("../saved/1/results/results.toml"));
    let line = format!("sweep {} -o out", saved("plan.toml"));
    assert_eq!(folder.json(&line, 0)["done_before"], 6);
    assert!(folder.notes(&line).contains("did not measure `forwarding`"));
}
