//! Networks with areas and levels, through the commands that use their IGP.

mod databases;
mod dumps;
pub mod maker;

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

use serde_json::Value;

use self::maker::Repertoire;
use crate::program::{Folder, in_project, list, number};

fn networks(seeds: std::ops::Range<u64>, repertoire: Repertoire) -> impl Iterator<Item = String> {
    seeds.flat_map(move |seed| [maker::ospf(seed, repertoire), maker::isis(seed, repertoire)])
}

pub fn names(value: &Value) -> BTreeSet<String> {
    list(value).iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

/// Each router's address, by its name.
fn addresses(text: &str) -> BTreeMap<String, Ipv4Addr> {
    let routers = text.lines().filter(|line| line.contains("{ name = \"R"));
    routers
        .map(|line| line.split('"').collect::<Vec<_>>())
        .map(|parts| (parts[1].to_owned(), parts[3].parse().unwrap()))
        .collect()
}

fn longest_match(table: &Value, address: Ipv4Addr) -> Option<&Value> {
    let prefix = |route: &Value| route["prefix"].as_str().unwrap().parse::<ipnet::IpNet>().unwrap();
    list(table)
        .iter()
        .filter(|route| prefix(route).contains(&IpAddr::from(address)))
        .max_by_key(|route| prefix(route).prefix_len())
}

#[test]
fn flooding_by_area_ends_in_the_routing_tables() {
    let mut by_default = 0;
    for text in networks(0..25, Repertoire::Timeline) {
        let folder = Folder::new();
        folder.write("a.toml", &text);
        let (tables, flooded) =
            (folder.json("routes a.toml", 0), folder.json("igp a.toml --protocol ls -p schedule=random", 0));
        for (router, target, address) in addresses(&text)
            .keys()
            .flat_map(|router| addresses(&text).into_iter().map(move |(target, address)| (router, target, address)))
        {
            let route = longest_match(&tables["routes"][router], address).filter(|_| *router != target);
            by_default += usize::from(route.is_some_and(|route| route["prefix"] == "0.0.0.0/0"));
            let played = flooded["tables"][router].get(&target).filter(|_| *router != target);
            assert_eq!(
                played.map(|route| (route["cost"].as_f64(), names(&route["next_hops"]))),
                route.map(|route| (route["metric"].as_f64(), names(&route["next_routers"]))),
                "{router} to {target} in\n{text}"
            );
        }
    }
    assert!(by_default > 100, "{by_default}");
}

#[test]
fn a_saved_network_has_the_same_tables_and_saves_alike() {
    for text in networks(0..10, Repertoire::All) {
        let folder = Folder::new();
        folder.write("a.toml", &text);
        folder.run("convert a.toml -o b.toml", 0);
        folder.run("convert b.toml -o c.toml", 0);
        assert_eq!(folder.json("routes a.toml", 0), folder.json("routes b.toml", 0), "{text}");
        assert_eq!(folder.read("b.toml"), folder.read("c.toml"));
        assert_eq!(text.matches("lan = [").count(), folder.read("b.toml").matches("lan = [").count());
    }
}

#[test]
fn traffic_follows_the_routing_tables() {
    for text in networks(0..15, Repertoire::All) {
        let (folder, intact) = (Folder::new(), text.replace("{ link-down", "# { link-down"));
        folder.write("a.toml", &intact);
        let (tables, addresses) = (folder.json("routes a.toml", 0), addresses(&text));
        let (source, (target, &address)) = (format!("R{}", addresses.len()), addresses.iter().nth(2).unwrap());
        let (mut expected, mut open, mut arrives) = (BTreeMap::<_, f64>::new(), vec![(source.clone(), 96.0, 0)], true);
        while let Some((router, rate, hops)) = open.pop().filter(|_| arrives) {
            let route = longest_match(&tables["routes"][&router], address);
            let next = route.map(|route| list(&route["next_hops"]).to_vec()).unwrap_or_default();
            arrives &= router == *target || hops < 12 && !next.is_empty();
            for hop in route.iter().flat_map(|route| list(&route["next_routers"])).filter(|_| router != *target) {
                let (hop, share) = (hop.as_str().unwrap().to_owned(), rate / next.len() as f64);
                *expected.entry((router.clone(), hop.clone())).or_default() += share;
                open.push((hop, share, hops + 1));
            }
        }
        let output = folder.output(&format!("te a.toml -a ecmp --demand {source},{target},96M --json"));
        let (routing, mut loads): (Value, BTreeMap<_, f64>) =
            (serde_json::from_slice(&output.stdout).unwrap(), BTreeMap::new());
        for link in list(&routing["links"]).iter().filter(|link| link["load"] != 0) {
            *loads
                .entry((link["from"].as_str().unwrap().to_owned(), link["to"].as_str().unwrap().to_owned()))
                .or_default() += link["load"].as_f64().unwrap();
        }
        expected.retain(|_, _| arrives);
        assert!(
            loads.keys().eq(expected.keys())
                && loads.values().zip(expected.values()).all(|(a, b)| (a - b).abs() < 1e-6),
            "{loads:?} {expected:?}\n{text}"
        );
    }
}

/// In the lesson's network, Edge takes a link of 50 to Depot where the shortest path costs 21.
#[test]
fn a_design_is_not_called_proved_where_areas_bend_the_paths() {
    let (folder, lesson) = (Folder::new(), std::fs::read_to_string(in_project("scenarios/ospf-areas.toml")).unwrap());
    let verdict = |text: &str| {
        folder.write("a.toml", text);
        let verdict: Value =
            serde_json::from_slice(&folder.output("verify a.toml --border Depot,Core --json").stdout).unwrap();
        verdict["basis"].as_str().unwrap().to_owned()
    };
    assert_ne!(verdict(&lesson), "proof");
    // Without that link, the areas change no path.
    assert_eq!(
        verdict(
            &lesson
                .replace("metric = 50", "metric = 500, down = true")
                .replace("no-summary = true", "no-summary = false")
                .replace("ranges =", "# ranges =")
        ),
        "proof"
    );
}

#[test]
fn bgp_takes_the_exit_that_is_nearest_by_the_routing_table() {
    let mut compared = 0;
    for text in networks(0..8, Repertoire::All) {
        let (folder, addresses) = (Folder::new(), addresses(&text));
        let exits = ["R2".to_owned(), format!("R{}", addresses.len())];
        let feeds = exits.iter().map(|exit| format!("{{ router = '{exit}', as = 7, routes = ['203.0.113.0/24'] }},"));
        folder.write(
            "a.toml",
            &format!("{}feeds = [{}]", text.replace("{ link-down", "# { link-down"), feeds.collect::<String>()),
        );
        let tables = folder.json("routes a.toml", 0);
        for (router, table) in tables["routes"].as_object().unwrap().iter().filter(|each| !exits.contains(each.0)) {
            let ways = exits
                .each_ref()
                .map(|exit| longest_match(table, addresses[exit]).filter(|way| way["prefix"] != "0.0.0.0/0"));
            let [Some(first), Some(second)] = ways else { continue };
            let nearest = if number(&first["metric"]) <= number(&second["metric"]) { first } else { second };
            let chosen = longest_match(table, Ipv4Addr::new(203, 0, 113, 1)).unwrap();
            assert_eq!(
                (&chosen["protocol"], &chosen["next_hops"]),
                (&"bgp".into(), &nearest["next_hops"]),
                "{router} in\n{text}"
            );
            compared += 1;
        }
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn routes_are_redistributed_into_bgp_and_out_of_it() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "format = 1
        routers = [{ name = 'A', address = '10.0.0.1' }, { name = 'B', address = '10.0.0.2' },
          { name = 'C', address = '10.9.0.1', as = 9 }, { name = 'D', address = '10.9.0.2', as = 9 }]
        links = [['A', 'B', 4], ['B', 'C', 1], ['C', 'D', 1]]
        sessions = [['B', 'C'], ['A', 'B'], { a = 'C', b = 'D', at-b = { missing = true } }]
        redistribute = [{ router = 'B', from = 'ospf', into = 'bgp' }, { router = 'C', from = 'bgp' }]",
    );
    let tables = folder.json("routes a.toml", 0);
    let at = |router: &str| {
        let route = longest_match(&tables["routes"][router], Ipv4Addr::new(10, 0, 0, 1)).unwrap();
        format!("{} {} {}", route["kind"], route["distance"], route["metric"])
    };
    assert_eq!([at("C"), at("D")], ["\"ebgp\" 20 4", "\"external-2\" 110 20"]);
}

#[test]
fn a_placed_design_is_judged_by_the_areas_routes() {
    for text in networks(0..4, Repertoire::Timeline) {
        let folder = Folder::new();
        folder.write("a.toml", &text);
        folder.run("place a.toml -a optimal --border R1,R2,R3 -o b.toml", 0);
        let faults = |file: &str| {
            let verdict: Value =
                serde_json::from_slice(&folder.output(&format!("verify {file} --border R1,R2,R3 --json")).stdout)
                    .unwrap();
            !list(&verdict["findings"]).is_empty()
        };
        // What a full mesh cannot do, no design can.
        assert!(!faults("b.toml") || faults("a.toml"), "{text}");
    }
}
