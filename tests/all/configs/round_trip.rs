//! What is exported, and then read back, has the same tables, unless the export has said why not.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;
use serde_json::Value;

use crate::areas::maker::{self, Repertoire};
use crate::daemons::differential;
use crate::program::{Folder, list};

pub const MAKES: [&str; 3] = ["frr", "ios", "junos"];

const REPERTOIRES: [Repertoire; 3] = [Repertoire::All, Repertoire::Frr, Repertoire::Timeline];

/// The protocol, the metric of an IGP, and the routers that it sends to.
type Row = (String, u64, BTreeSet<String>);

fn plain(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// Without what discards, and the subnets that are made up for unnumbered links.
fn tables(folder: &Folder, network: &str) -> BTreeMap<(String, String), Row> {
    let (json, mut all) = (folder.json(&format!("routes {network}"), 0), BTreeMap::new());
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    for (router, routes) in json["routes"].as_object().unwrap() {
        let is_own = |route: &&Value| {
            route["discard"] == false
                && route["kind"] != "beyond"
                && route["protocol"] != "connected"
                && !text(&route["prefix"]).starts_with("100.")
        };
        for route in list(routes).iter().filter(is_own) {
            let metric =
                route["metric"].as_u64().filter(|_| route["protocol"] == "ospf" || route["protocol"] == "isis");
            let next = list(&route["next_routers"]).iter().map(|name| plain(&text(name))).collect();
            all.insert((plain(router), text(&route["prefix"])), (text(&route["protocol"]), metric.unwrap_or(0), next));
        }
    }
    all
}

/// How many routes came back the same. `None` if the export was refused, or said that routes may differ.
pub fn round_trip(folder: &Folder, network: &str, make: &str) -> Option<usize> {
    const FREE_LOOPBACKS: &str = "so routes may differ: loopbacks that cost nothing in OSPF, which cost 1\n";
    let _ = std::fs::remove_dir_all(folder.path(make));
    let output = folder.output(&format!("export {network} --to {make} -o {make}"));
    let notes = String::from_utf8(output.stderr).unwrap();
    if !output.status.success() {
        assert!(notes.contains("cannot be written"), "{network} {make}: {notes}");
        return None;
    }
    let (before, mut after) = (tables(folder, network), tables(folder, make));
    for (key, row) in after.iter_mut().filter(|_| notes.contains(FREE_LOOPBACKS)) {
        let is_one_more = before.get(key).is_some_and(|own| own.0 == "ospf" && own.1 + 1 == row.1);
        row.1 -= u64::from(is_one_more);
    }
    let differing: Vec<_> = before.keys().chain(after.keys()).filter(|key| before.get(key) != after.get(key)).collect();
    let is_said = notes.replace(FREE_LOOPBACKS, "").contains("is set up without these");
    let shown: Vec<_> = differing.iter().take(4).map(|key| (key, before.get(key), after.get(key))).collect();
    assert!(differing.is_empty() || is_said, "{network} as {make}: {shown:?}\n{notes}");
    differing.is_empty().then_some(before.len())
}

/// Asserts that so many of the networks came back the same from each make.
fn assert_round_trips(networks: impl Iterator<Item = String>, least: [usize; 3]) {
    let (folder, mut alike, mut routes) = (Folder::new(), [0; 3], 0);
    for (seed, text) in networks.enumerate() {
        let name = format!("seed-{seed}.toml");
        folder.write(&name, &text);
        for (at, make) in MAKES.iter().enumerate() {
            let same = round_trip(&folder, &name, make);
            (alike[at], routes) = (alike[at] + usize::from(same.is_some()), routes + same.unwrap_or(0));
        }
    }
    assert!((0..3).all(|at| alike[at] >= least[at]) && routes > 500, "{alike:?}, {routes} routes");
}

fn without_events(text: &str) -> String {
    Regex::new(r"(?s)events = \[\n.*?\n\]\n").unwrap().replace(text, "").into_owned()
}

#[test]
fn networks_with_areas_come_back_the_same() {
    assert_round_trips(
        (0..12).map(|seed| without_events(&maker::ospf(seed, REPERTOIRES[seed as usize % 3]))),
        [12, 12, 7],
    );
}

#[test]
fn networks_with_levels_come_back_the_same() {
    // Only IOS is told to leak routes into level 1.
    let leak = Regex::new(r", leak = \[[^\]]*\]").unwrap();
    let network = |seed: usize| {
        let text = without_events(&maker::isis(seed as u64, REPERTOIRES[seed % 3]));
        if REPERTOIRES[seed % 3] == Repertoire::Timeline { leak.replace_all(&text, "").into_owned() } else { text }
    };
    assert_round_trips((0..12).map(network), [4, 8, 3]);
}

#[test]
fn networks_with_random_policies_come_back_the_same() {
    let folder = Folder::new();
    let originating = |seed| {
        // Every other one is without what Junos may refuse: calls, ranges of next hops, and parts of AS numbers.
        let mut text = differential::random_network(seed);
        let plainer = [
            (r#"next-hop in [0-9./]+|path "[^"]*[\[{][^"]*""#, "community is 1:1"),
            (r"(call|jump) p\d|community strip", "med 5"),
        ];
        for (pattern, instead) in plainer.into_iter().filter(|_| seed % 4 > 0) {
            text = Regex::new(pattern).unwrap().replace_all(&text, instead).into_owned();
        }
        // A configuration holds no feed's routes, so every router has a prefix of its own.
        let line = |(number, line): (usize, &str)| {
            if line.starts_with("  { name") && !line.contains("networks") {
                line.replace(" },", &format!(", networks = [\"{}\"] }},\n", differential::prefix(number)))
            } else {
                format!("{line}\n")
            }
        };
        // Junos has neither of these settings.
        text = text.replace("missing-med = ", "# ").replace("local-pref = ", "# ");
        text.lines()
            .filter(|line| !line.contains("routes = [") && !line.starts_with("events"))
            .enumerate()
            .map(line)
            .collect::<String>()
    };
    assert_round_trips(
        (0..16).map(originating).filter(|text| differential::has_one_outcome(&folder, text, 4)),
        [11, 10, 8],
    );
}

#[test]
fn the_built_in_networks_come_back_the_same() {
    for (network, make) in
        ["branch-office", "Abilene"].into_iter().flat_map(|network| MAKES.map(|make| (network, make)))
    {
        assert!(round_trip(&Folder::new(), network, make) > Some(20), "{network} as {make}");
    }
}
