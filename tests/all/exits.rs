//! A verdict covers every router at which routes enter, whether or not the file marks it as a border.

use serde_json::{Value, json};

use crate::program::{Folder, list};

/// A line of five, marked as a border at one end only.
const LINE: &str = "format = 1\nrouters = [{ name = \"A\", role = \"border\" }, \"B\", \"C\", \"D\", \"E\"]\n\
    links = [[\"A\", \"B\"], [\"B\", \"C\"], [\"C\", \"D\"], [\"D\", \"E\"]]\n";
const FEED: &str = "feeds = [{ router = \"E\", as = 64501, routes = [\"192.0.2.0/24\"] }]\n";

/// The line, with routes entering at E in each way that they can.
fn entering_at_e() -> [String; 4] {
    let ebgp = LINE.replace("\"E\"]\n", "\"E\", { name = \"X\", as = 7, networks = [\"192.0.2.0/24\"] }]\n");
    [
        format!("{LINE}{FEED}"),
        format!("{LINE}events = [{{ announce = \"192.0.2.0/24\", router = \"E\" }}]\n"),
        LINE.replace("\"D\", \"E\"]\n", "\"D\", { name = \"E\", networks = [\"192.0.2.0/24\"] }]\n"),
        ebgp.replace("\"E\"]]", "\"E\"], [\"E\", \"X\"]]"),
    ]
}

#[test]
fn a_design_serves_every_router_that_routes_enter_at() {
    for text in entering_at_e() {
        for algorithm in ["optimal", "lean"] {
            let folder = Folder::new();
            folder.write("net.toml", &text);
            let placed = folder.json(&format!("place net.toml -a {algorithm} --verify -o out.toml"), 0);
            assert!(list(&placed["exits"]).contains(&json!("E")), "{text}");
            assert_eq!(folder.json("simulate out.toml", 0)["forwarding"], "ok", "{text}");
        }
    }
}

#[test]
fn a_design_that_strands_a_fed_router_is_unsafe() {
    let folder = Folder::new();
    let stranded = "sessions = [[\"A\", \"B\", \"client\"], [\"B\", \"C\", \"client\"], [\"C\", \"D\", \"peer\"], [\"C\", \"E\", \"peer\"]]\n";
    folder.write("net.toml", &format!("{LINE}{stranded}"));
    folder.write("feed.toml", &format!("format = 1\n{FEED}"));
    assert_eq!(folder.json("verify net.toml", 0)["exits"], json!(["A"]));
    assert_eq!(folder.json("simulate net.toml feed.toml", 0)["forwarding"], "black-hole");
    for line in ["verify net.toml feed.toml", "verify net.toml feed.toml --border A"] {
        let verdict = folder.json(line, 1);
        assert_eq!((&verdict["exits"], &verdict["findings"][0]["router"]), (&json!(["A", "E"]), &json!("D")));
    }
    let mut document = routelab::Document::open(folder.path("net.toml")).unwrap();
    document.read_scenario(folder.read("feed.toml").as_bytes()).unwrap();
    assert!(routelab::verify(document.network(), &[], &routelab::Control::default()).unwrap().is_bad_news());
}

#[test]
fn a_row_says_when_its_run_loses_packets() {
    let folder = Folder::new();
    // No router but E can reach the feed's address.
    folder.write("net.toml", &format!("{LINE}{}", FEED.replace("as =", "next-hop-self = false, as =")));
    let compared = folder.output("compare net.toml -a full-mesh");
    assert!(String::from_utf8_lossy(&compared.stdout).contains("safe     no-route"));
    assert!(String::from_utf8_lossy(&compared.stderr).contains("packets are lost"));
    assert!(folder.notes("verify net.toml").contains("does not cover this network's eBGP without next-hop-self"));
    assert_eq!(folder.json("multipath net.toml --modes plain", 0)["modes"][0]["black_holes"], 1);
    folder.write("plan.toml", "format = 1\ntopologies = [\"forwarding-loop\", \"net.toml\"]\nalgorithms = [\"bgp\"]\n");
    folder.run("sweep plan.toml -o out", 0);
    let rows = folder.read("out/results.csv");
    assert!(rows.lines().nth(1).unwrap().contains(",loop,") && rows.lines().nth(2).unwrap().contains(",no-route,"));
}

#[test]
fn a_verdict_names_what_it_leaves_to_the_simulator() {
    let folder = Folder::new();
    assert!(folder.notes("verify med-oscillation").contains("does not cover this network's MEDs"));
    assert!(folder.notes("verify link-fails-and-returns").contains("events"));
    assert!(!folder.notes("verify Abilene").contains("does not cover"));
}

#[test]
fn rows_have_the_sizes_of_routing_tables_and_of_a_separators_parts() {
    let folder = Folder::new();
    folder.write("net.toml", &format!("{LINE}{FEED}"));
    let row: Value = folder.json("compare net.toml -a bgpsep", 0)["rows"][0].clone();
    let spread = |stem: &str| ["min", "mean", "max", "variance"].map(|name| row[format!("{stem}_{name}")].clone());
    // Four other routers and one prefix each, and at E the feed's address.
    assert_eq!(spread("routing_table"), [json!(5), json!(5.2), json!(6), json!(0.2)]);
    assert_eq!(spread("part_size"), [json!(2), json!(2), json!(2), json!(0)]);
}
