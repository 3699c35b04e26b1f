//! Each built-in scenario shows what its description says.

use serde_json::{Value, json};

use crate::program::{Folder, list, number};

fn simulate(line: &str, status: i32) -> Value {
    Folder::new().json(&format!("simulate {line} --ribs"), status)
}

fn route<'a>(run: &'a Value, router: &str) -> &'a Value {
    &run["ribs"][router]["192.0.2.0/24"]
}

fn interior(line: &str) -> Value {
    Folder::new().json(&format!("igp {line}"), 0)
}

fn counts_to_infinity(run: &Value) -> bool {
    list(&run["episodes"]).iter().any(|episode| episode["kind"] == "count-to-infinity")
}

#[test]
fn the_forwarding_loop_and_how_add_path_mends_it() {
    let faults = json!([{ "prefix": "192.0.2.0/24", "kind": "loop", "routers": ["C1", "C2"] }]);
    assert_eq!(simulate("forwarding-loop", 0)["forwarding_faults"], faults);
    assert_eq!(simulate("add-path-mends-loop -p mode=plain", 0)["forwarding_faults"], faults);
    assert_eq!(simulate("add-path-mends-loop", 0)["forwarding_faults"], json!([]));
}

#[test]
fn no_stable_state_and_med_oscillation_are_proved() {
    for line in ["no-stable-state", "no-stable-state --schedule timed", "med-oscillation"] {
        assert_eq!(simulate(line, 1)["status"], "oscillates", "{line}");
    }
    assert_eq!(simulate("med-oscillation -p med=always", 0)["converged"], true);
}

#[test]
fn both_multipath_modes_oscillate_on_a_triangle() {
    for mode in ["", "-p mode=lp-bgp"] {
        let cycle = &simulate(&format!("multipath-oscillation {mode}"), 1)["oscillations"][0];
        assert!(cycle["routers"] == json!(["A", "B"]) && list(&cycle["cycle"]).len() == 4, "{cycle}");
    }
    assert_eq!(simulate("multipath-oscillation -p mode=plain", 0)["converged"], true);
}

#[test]
fn two_stable_states() {
    let exit = |seed| {
        route(&simulate(&format!("two-stable-states --schedule random --seed {seed}"), 0), "R1")["exit"].to_string()
    };
    assert_eq!((1..12).map(exit).collect::<std::collections::BTreeSet<_>>().len(), 2);
}

#[test]
fn a_spurious_peer_leaves_a_router_without_a_route() {
    let run = simulate("spurious-peer", 0);
    assert!(route(&run, "R").is_null() && route(&run, "A")["exit"] == "E");
}

#[test]
fn the_wedgie_stays_on_the_backup() {
    let folder = Folder::new();
    let path_at = |step: u64| {
        folder.json(&format!("simulate bgp-wedgie --router AS2 --step {step}"), 0)["table"][0]["AS path"].clone()
    };
    let stages = simulate("bgp-wedgie", 0)["stage_updates"].clone();
    assert_eq!([path_at((number(&stages[0]) + number(&stages[1])) as u64 + 1), path_at(1000)], ["3 4 1", "1"]);
}

#[test]
fn each_multipath_mode_gains_paths() {
    let run = Folder::new().json("multipath multipath-gains", 0);
    let (plain, others) = list(&run["modes"]).split_first().unwrap();
    assert!(
        others.len() == 4
            && others.iter().all(|mode| number(&mode["total"]["paths"]) > number(&plain["total"]["paths"])),
        "{run}"
    );
}

#[test]
fn poisoned_reverse_shortens_the_three_router_case() {
    let [plain, poisoned] =
        ["plain", "poisoned-reverse"].map(|horizon| interior(&format!("count-to-infinity -p horizon={horizon}")));
    assert!(counts_to_infinity(&plain) && !counts_to_infinity(&poisoned));
    assert!(number(&poisoned["messages"]) * 3.0 < number(&plain["messages"]));
    assert_eq!(plain["tables"]["Y"]["X"], json!({ "cost": 51, "next_hops": ["Z"] }));
}

#[test]
fn only_link_state_cures_the_three_router_loop() {
    assert!(counts_to_infinity(&interior("three-router-loop --protocol dv -p horizon=poisoned-reverse")));
    assert!(!counts_to_infinity(&interior("three-router-loop --protocol ls")));
}

#[test]
fn after_a_link_returns_or_two_parts_meet_all_reach_all() {
    for lesson in ["link-fails-and-returns", "two-parts-meet"] {
        let [vector, state] =
            ["dv", "ls"].map(|protocol| interior(&format!("{lesson} --protocol {protocol}"))["tables"].clone());
        let tables = vector.as_object().unwrap();
        assert!(tables.values().all(|table| tables.keys().all(|router| table[router]["cost"].is_number())), "{vector}");
        assert_eq!(vector, state);
    }
}

#[test]
fn mira_admits_what_cspf_rejects() {
    let rejected = |name| list(&Folder::new().json(&format!("te mira-beats-cspf -a {name}"), 0)["rejected"]).len();
    assert_eq!(["cspf", "mira"].map(rejected), [1, 0]);
}

#[test]
fn every_caption_of_the_course_makes_a_claim_that_holds_at_its_step_and_survives_a_save() {
    let folder = Folder::new();
    let course = folder.json("lesson", 0)["lessons"].clone();
    let names: Vec<&str> = list(&course).iter().map(|lesson| lesson["name"].as_str().unwrap()).collect();
    assert_eq!([names[0], names[names.len() - 1]], ["one-ebgp-session", "multipath-oscillation"]);
    for name in names {
        let checked = folder.json(&format!("lesson {name}"), 0);
        assert!(list(&checked["captions"]).iter().all(|caption| number(&caption["claims"]) > 0.0), "{name}");
        folder.run(&format!("convert {name} -o saved.toml"), 0);
        assert_eq!(folder.json("lesson saved.toml", 0), checked);
    }
}

#[test]
fn a_teachers_wrong_caption_is_found_out() {
    let folder = Folder::new();
    let check = |caption: &str, status| {
        let feeds = r#"feeds = [{ router = "Denver", as = 7, routes = ["192.0.2.0/24"] }]"#;
        folder.write(
            "own.toml",
            &format!("format = 1\ntopology = \"Abilene\"\n{feeds}\n[[captions]]\ntext = \"Look.\"\n{caption}"),
        );
        let output = folder.output("lesson own.toml");
        assert_eq!(output.status.code(), Some(status), "{caption}");
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    for (caption, status, said) in [
        ("router = \"Seattle\"\nclaims = { exit = \"Denver\" }", 0, "all claims hold"),
        ("router = \"Seattle\"\nafter = 1\nclaims = { exit = \"Denver\" }", 1, "`exit` of Seattle is none, not Denver"),
        ("after = 99", 1, "no such step"),
        ("toward = \"10.0.0.0/8\"", 1, "no such destination"),
        ("claims = { exit = \"Denver\" }", 1, "needs a `router`"),
        ("stage = 2", 2, "own.toml:6"),
        ("claims = { exits = 1 }", 2, "own.toml:6"),
        ("with = { mode = \"fast\" }", 2, "caption 1: mode"),
    ] {
        assert!(check(caption, status).contains(said), "{caption}");
    }
}
