//! Seeded random networks with areas, levels and LANs: our tables, FRR's, and ours again from FRR's databases.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::areas::maker::{self, Repertoire};
use crate::areas::names;
use crate::program::{Folder, PROGRAM, in_project, list};

/// By router and prefix: the metric and the next routers.
type Learned = BTreeMap<(String, String), (Value, BTreeSet<String>)>;

fn agree(text: &str) {
    let folder = Folder::new();
    folder.write("a.toml", text);
    let output = folder.output("lab a.toml --ribs --databases dumps --json");
    let lab: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}\n{text}"));
    assert_eq!(lab["differences"], Value::Array(Vec::new()), "{text}");
    assert!(!String::from_utf8_lossy(&output.stderr).contains("may differ"), "{output:?}");

    let key = |router: &str, route: &Value| (router.to_owned(), route["prefix"].as_str().unwrap().to_owned());
    let is_learned = |route: &Value, hops: &str| {
        ["ospf", "isis"].iter().any(|igp| route["protocol"] == *igp)
            && !names(&route[hops]).is_subset(&BTreeSet::from(["discard".to_owned()]))
    };
    let at_the_end = list(&lab["routes"])
        .iter()
        .filter(|seen| seen["stage"] == lab["stages"] && is_learned(&seen["frr"], "next_hops"));
    let real: Learned = at_the_end
        .map(|seen| {
            (
                key(seen["router"].as_str().unwrap(), seen),
                (seen["frr"]["metric"].clone(), names(&seen["frr"]["next_hops"])),
            )
        })
        .collect();
    let (again, mut ours) = (folder.json("routes dumps", 0), Learned::new());
    for (router, table) in again["routes"].as_object().unwrap() {
        // The lab makes up the addresses of unnumbered links.
        let routes = list(table)
            .iter()
            .filter(|route| is_learned(route, "next_routers") && !key(router, route).1.starts_with("100."));
        ours.extend(routes.map(|route| (key(router, route), (route["metric"].clone(), names(&route["next_routers"])))));
    }
    let differing: Vec<_> = real
        .keys()
        .chain(ours.keys())
        .filter(|key| real.get(key) != ours.get(key))
        .map(|key| (key, real.get(key), ours.get(key)))
        .collect();
    assert!(differing.is_empty() && real.len() > 20, "{differing:?}\n{text}");
}

/// `ROUTELAB_LAB_SEEDS=10..40` tries others.
fn seeds() -> impl Iterator<Item = u64> {
    super::chosen_seeds().unwrap_or(vec![0, 1, 2]).into_iter()
}

#[test]
#[ignore = "needs FRR"]
fn frr_and_its_databases_agree_with_random_ospf_areas() {
    seeds().for_each(|seed| agree(&maker::ospf(seed, Repertoire::Frr)));
}

#[test]
#[ignore = "needs FRR"]
fn frr_and_its_databases_agree_with_random_isis_levels() {
    seeds().for_each(|seed| agree(&maker::isis(seed, Repertoire::Frr)));
}

#[test]
#[ignore = "needs FRR and snmpd"]
fn discovery_gives_back_areas_and_lans() {
    let (folder, lesson) = (Folder::new(), std::fs::read_to_string(in_project("scenarios/ospf-areas.toml")).unwrap());
    let settled = lesson.split("events =").next().unwrap().replace(", \"2001:db8:2::1/64\"", "");
    folder.write(
        "a.toml",
        &settled.replace("{ area = 2, kind = \"stub\", no-summary = true }", "{ area = 2, kind = \"stub\" }"),
    );
    folder.write("snmpd.conf", "rocommunity hush\n");
    let found = folder.path("found.toml");
    folder.write(
        "discover.sh",
        &format!("'{PROGRAM}' discover 127.0.0.1 --allow 10.0.0.0/8 --community hush -o {}", found.display()),
    );
    folder.run(&format!("lab a.toml --snmp=snmpd.conf --exec 'sh {}'", folder.path("discover.sh").display()), 0);
    let learned = |file: &str| -> BTreeSet<String> {
        let tables = folder.json(&format!("routes {file}"), 0);
        let of_router = |(router, table): (&String, &Value)| {
            let is_compared =
                |route: &&Value| route["protocol"] == "ospf" && !route["prefix"].as_str().unwrap().starts_with("100.");
            let line = |route: &Value| {
                format!(
                    "{router} {} {} {} {:?}",
                    route["prefix"],
                    route["kind"],
                    route["metric"],
                    names(&route["next_routers"])
                )
            };
            list(table).iter().filter(is_compared).map(line).collect::<Vec<_>>()
        };
        tables["routes"].as_object().unwrap().iter().flat_map(of_router).collect()
    };
    let (real, again) = (learned("a.toml"), learned("found.toml"));
    assert!(
        real == again && real.len() > 30,
        "{:#?}\n{}",
        real.symmetric_difference(&again),
        folder.read("found.toml")
    );
    assert!(folder.read("found.toml").contains("lan = ["));
}
