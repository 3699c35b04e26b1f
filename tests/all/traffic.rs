//! Planning from the command line, and what is saved between its steps.

use serde_json::{Value, json};

use crate::program::{Folder, list, number};

/// A narrow short way from A to D, and a wide long one.
const SQUARE: &str = r#"format = 1
routers = ["A", "B", "C", "D"]
links = [
  { a = "A", b = "B", capacity = 10, affinity = 1, srlg = ["duct"] },
  { a = "B", b = "D", capacity = 10, affinity = 1 },
  { a = "A", b = "C", capacity = 100, metric = 2, affinity = 2, srlg = ["duct", "7"] },
  { a = "C", b = "D", capacity = 100, metric = 2, affinity = 2 },
]
"#;

fn square() -> Folder {
    let folder = Folder::new();
    folder.write("square.toml", SQUARE);
    folder
}

fn worst(report: &Value) -> f64 {
    number(&report["failures"][0]["max_utilization"])
}

#[test]
fn what_was_assumed_is_saved_and_does_not_move() {
    let folder = Folder::new();
    let tuned = folder.json("te Abilene -a igp-weights -p iterations=2000 --failures all -o tuned.toml", 0);
    let again = folder.json("te tuned.toml -a ecmp --failures all", 0);
    assert!((worst(&tuned) - worst(&again)).abs() < 1e-9 && again["links"] == tuned["links"]);
    let text = folder.read("tuned.toml").replacen(
        "links = [",
        "links = [{ a = \"Seattle\", b = \"Denver\", metric = 999, capacity = \"100G\" },",
        1,
    );
    folder.write("more.toml", &text);
    let more = folder.json("te more.toml -a ecmp", 0);
    assert_eq!(more["max_utilization"], tuned["max_utilization"]);
    assert!(folder.run("te more.toml -a ecmp", 0).contains("110 (assumed)"));
}

#[test]
fn a_saved_plan_passes_the_ranking_that_it_was_made_for() {
    let folder = Folder::new();
    let planned = folder.json("te Abilene -a segment-routing --plan 70 --step 10G -o planned.toml", 0);
    let again = folder.json("te planned.toml --failures all", 0);
    assert!(number(&planned["plan"]["before"]) > 0.7 && worst(&again) <= 0.7);
    assert!((number(&planned["plan"]["after"]) - worst(&again)).abs() < 1e-9);
    assert!(again["ranked"].as_str().unwrap().contains(&format!("{} steered", list(&planned["policies"]).len())));
    assert!(folder.run("te Abilene -a optimal-flow --plan 70", 2).contains("no plan"));
    assert!(folder.run("te Abilene --plan 0.7", 2).contains("percentage"));
}

#[test]
fn a_table_of_demands_brings_names_affinities_and_priorities() {
    let folder = square();
    folder.write(
        "d.csv",
        "name,from,to,rate,affinity,setup,customer\nwide,A,D,5,2,,x\nweak,A,D,8,1.0,7.0,y\nstrong,A,D,8,1,0,z\n",
    );
    let line = "te square.toml --demands d.csv -a cspf -o kept.toml";
    let placed = folder.json(line, 0);
    let lsps: Vec<Value> = list(&placed["lsps"]).iter().map(|lsp| json!([lsp["name"], lsp["path"]])).collect();
    assert_eq!(lsps, [json!(["wide", ["A", "C", "D"]]), json!(["strong", ["A", "B", "D"]])]);
    assert!(placed["rejected"][0]["reason"].as_str().unwrap().starts_with("preempted by strong"));
    assert!(folder.notes(line).contains("no use for: `customer`"));
    // The same file again, and then a new demand between the same routers.
    assert_eq!(folder.json("te kept.toml --demands d.csv -a cspf", 0)["links"], placed["links"]);
    assert_eq!(list(&folder.json("te kept.toml --demand A,D,1 -a cspf", 0)["lsps"]).len(), 1);
}

#[test]
fn a_typed_demand_is_new_traffic_each_time() {
    let folder = square();
    for _ in 0..3 {
        folder.run("te square.toml --demand A,D,3 -a cspf -o square.toml --force", 0);
    }
    let all = folder.json("te square.toml -a ecmp", 0);
    assert_eq!((list(&all["saved_lsps"]).len(), &all["links"][0]["load"]), (3, &json!(9)));
}

#[test]
fn a_group_fails_as_one_and_a_failure_lists_what_it_loses() {
    let folder = square();
    let ranked = folder.json("te square.toml --demand A,D,5 --failures groups --fail duct", 0);
    let lost: Vec<Value> = list(&ranked["failures"]).iter().map(|own| json!([own["failure"], own["lost"]])).collect();
    assert_eq!(lost, [json!(["group 7", 0]), json!(["group duct", 5])]);
    assert_eq!(ranked["failure"]["demands"], json!([{ "demand": "A > D", "bandwidth": 5, "fate": "lost" }]));
    assert!(folder.run("te square.toml --fail dukt", 2).contains("did you mean `duct`"));
    assert!(folder.run("te Abilene --failures groups", 2).contains("no shared-risk group"));
}

#[test]
fn a_series_comes_from_a_folder_or_one_table_and_is_saved() {
    let folder = square();
    folder.write("day/08.csv", "from,to,rate\nA,D,6\n");
    folder.write("day/20.csv", "from,to,rate\nA,D,2\nB,D,7\n");
    folder.write("long.csv", "time,from,to,rate\n08,A,D,6\n20,A,D,2\n20,B,D,7\n");
    let series = folder.json("te square.toml --demands day -a ecmp -o day.toml", 0);
    let busiest: Vec<f64> = list(&series["series"]).iter().map(|own| number(&own["max_utilization"])).collect();
    assert_eq!((&busiest[..], &series["max_utilization"]), (&[0.6, 0.9][..], &json!(1.3)));
    for line in ["te square.toml --demands long.csv -a ecmp", "te day.toml -a ecmp"] {
        assert_eq!(folder.json(line, 0)["series"], series["series"], "{line}");
    }
    assert_eq!(folder.json("te day.toml -a ecmp --matrix 20", 0)["max_utilization"], 0.9);
    assert!(folder.notes("te day.toml -a optimal-flow --time-limit 0.000001").contains("not tried one by one"));
    let upgrades = |matrix| {
        list(&folder.json(&format!("te day.toml --plan 100 --failures none --matrix {matrix}"), 0)["plan"]["upgrades"])
            .len()
    };
    assert_eq!([upgrades("peak"), upgrades("each")], [1, 0]);
    folder.write("bad.toml", &folder.read("day.toml").replace("\"6M\", ", ""));
    assert!(folder.run("info bad.toml", 2).contains("it has 1 rate, and `matrices` names 2"));
}

#[test]
fn priorities_backups_and_risk_groups_survive_totem_and_come_back() {
    let folder = square();
    let lsps = r#"lsps = [{ name = "l", bandwidth = 5, path = ["B", "D"], backup = ["B", "A", "C", "D"], setup = 3, hold = 1 }]"#;
    folder.write("lsp.toml", &format!("{SQUARE}{lsps}"));
    folder.run("convert lsp.toml -o one.xml", 0);
    folder.run("convert one.xml -o two.xml", 0);
    assert_eq!(folder.read("one.xml"), folder.read("two.xml"));
    let traffic = |file: &str| folder.json(&format!("te {file} --demand A,D,1 --failures all"), 0);
    assert_eq!(traffic("two.xml"), traffic("lsp.toml"));
    assert_eq!(traffic("two.xml")["saved_lsps"][0]["hold"], 1);
    folder.run("te two.xml --tear-down l -o none.xml", 0);
    assert!(!folder.read("none.xml").contains("<lsp"));
    folder.write("bad.toml", &format!("{SQUARE}{}", lsps.replace("hold = 1", "hold = 5")));
    assert!(folder.run("info bad.toml", 2).contains("bad.toml:9: the hold priority"));
}

#[test]
fn protection_lists_a_links_repairs() {
    let protection = &square().json("te square.toml --protection --link A,B", 0)["protection"];
    let repair = json!({ "from": "A", "to": "B", "destination": "B", "lfa": null, "segments": ["node D"], "path": ["A", "C", "D", "B"] });
    assert_eq!((&protection["ti_lfa"], &protection["repairs"][0]), (&json!(1.0), &repair));
}
