//! The engine against the RFCs and the multipath report, on networks small enough to work out by hand.

use serde_json::{Value, json};

use crate::program::{Folder, list};

const PAIR: &str = "format = 1\nas = 64500\nrouters = [\"A\", \"B\"]\nlinks = [[\"A\", \"B\"]]\n";

fn simulate(network: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("net.toml", network);
    folder.json(&format!("simulate net.toml --ribs {flags}"), 0)
}

fn path_at(run: &Value, router: &str) -> Value {
    run["ribs"][router]["10.9.0.0/16"]["as_path"].clone()
}

fn column(run: &Value, name: &str) -> Vec<String> {
    list(&run["table"]).iter().map(|row| row[name].as_str().unwrap().to_owned()).collect()
}

/// Feeds at A, each with one route.
fn feeds(each: &[(u32, &str)]) -> String {
    let feed = |(asn, rest): &(u32, &str)| {
        format!("{{ router = \"A\", as = {asn}, routes = [{{ prefix = \"10.9.0.0/16\", {rest} }}] }}")
    };
    format!("feeds = [{}]\n", each.iter().map(feed).collect::<Vec<_>>().join(", "))
}

#[test]
fn a_path_with_our_own_as_is_a_loop_over_ibgp_too() {
    let feed = feeds(&[(7, "med = 0")]).replace("as =", "import = \"pad\", as =");
    let run = simulate(&format!("{PAIR}{feed}[policies]\npad = [\"prepend 1\"]\n"), "--router B --rib in");
    assert_eq!((path_at(&run, "A"), path_at(&run, "B")), (json!([64500, 7]), Value::Null));
    assert_eq!(column(&run, "why"), ["rejected: the receiver's AS is on the path"]);
}

#[test]
fn well_known_communities_stop_a_route_where_rfc_1997_says() {
    let three =
        "format = 1\nrouters = [\"A\", \"B\", { name = \"X\", as = 9 }]\nlinks = [[\"A\", \"B\"], [\"B\", \"X\"]]\n";
    for (community, reached) in [
        ("1:1", [true, true]),
        ("no-export", [true, false]),
        ("local-as", [true, false]),
        ("65535:65283", [true, false]),
        ("no-advertise", [false, false]),
    ] {
        let run = simulate(&(three.to_owned() + &feeds(&[(7, &format!("communities = [\"{community}\"]"))])), "");
        assert_eq!(["B", "X"].map(|router| !path_at(&run, router).is_null()), reached, "{community}");
    }
}

#[test]
fn large_communities_are_matched_edited_and_saved() {
    let feed = feeds(&[(7, "communities = [\"4200000000:1:2\", \"7:7\"]")]).replace("as =", "import = \"tag\", as =");
    let policy =
        "if community is 4200000000:1:2 then local-pref 300, community remove 4200000000:1:2, community add 9:9:9";
    let folder = Folder::new();
    folder.write("net.toml", &format!("{PAIR}{feed}[policies]\ntag = [\"{policy}\"]\n"));
    folder.run("convert net.toml -o again.toml", 0);
    let route = &folder.json("simulate again.toml --ribs", 0)["ribs"]["B"]["10.9.0.0/16"];
    assert_eq!((&route["local_pref"], &route["communities"]), (&json!(300), &json!(["7:7", "9:9:9"])));
}

#[test]
fn a_missing_med_is_best_or_worst_as_asked() {
    let network = PAIR.to_owned() + &feeds(&[(7, "path = \"7 1\", med = 50"), (7, "path = \"7 2\"")]);
    assert_eq!(path_at(&simulate(&network, ""), "B"), json!([7, 2]));
    assert_eq!(path_at(&simulate(&network, "-p missing-med=worst"), "B"), json!([7, 1]));
    assert_eq!(path_at(&simulate(&(network + "[simulation]\nmissing-med = \"worst\"\n"), ""), "B"), json!([7, 1]));
}

#[test]
fn the_oldest_ebgp_route_stays_only_against_an_equal() {
    let network = |later: &str| {
        let feeds = "feeds = [{ router = \"A\", as = 7 }, { router = \"A\", as = 8, routes = [\"10.9.0.0/16\"] }]";
        format!("{PAIR}{feeds}\nevents = [{{ announce = \"10.9.0.0/16\", feed = \"AS7\"{later} }}]\n")
    };
    assert_eq!(path_at(&simulate(&network(""), ""), "A"), json!([7]));
    let run = simulate(&network(""), "-p tie-break=oldest --router A --rib in");
    assert_eq!((path_at(&run, "A"), &column(&run, "why")[1]), (json!([8]), &"lost: the older route stays".to_owned()));
    assert_eq!(path_at(&simulate(&network(", local-pref = 101"), "-p tie-break=oldest"), "A"), json!([7]));
}

#[test]
fn add_path_sends_the_best_paths_in_the_order_of_the_decision_process() {
    let routes =
        ["path = \"7 1\", med = 90", "path = \"7 2\", med = 1", "path = \"7 3\", med = 70", "path = \"7 4\", med = 20"];
    let network = PAIR.to_owned() + &feeds(&routes.map(|route| (7, route)));
    let run = simulate(&network, "-p mode=add-path -p max-paths=3 --router B --rib in");
    assert_eq!(column(&run, "MED"), ["1", "20", "70"]);
}

#[test]
fn mpass_puts_its_own_as_in_the_set_and_keeps_the_length_of_plain_bgp() {
    // Two diamonds in a row, from AS1 to AS4 and on to AS7, and then AS8.
    let links = [(1, 2), (1, 3), (2, 4), (3, 4), (4, 5), (4, 6), (5, 7), (6, 7), (7, 8)];
    let pairs = |tail: &str| links.map(|(a, b)| format!("[\"r{a}\", \"r{b}\"{tail}]")).join(", ");
    let router = |asn: u32| {
        let own = if asn == 1 { "networks = [\"10.9.0.0/16\"]" } else { "mode = \"mpass\"" };
        format!("{{ name = \"r{asn}\", as = {asn}, {own} }}")
    };
    let routers = (1..=8).map(router).collect::<Vec<_>>().join(", ");
    let network = format!(
        "format = 1\nrouters = [{routers}]\nlinks = [{}]\nsessions = [{}]\n",
        pairs(""),
        pairs(", \"customer\"")
    );
    let path = |flags: &str| column(&simulate(&network, &format!("--router r8 {flags}")), "AS path");
    assert_eq!([path(""), path("-p mode=plain")], [["5 2 1 {3,4} {6,7}"], ["7 5 4 2 1"]]);
}

#[test]
fn a_step_that_changes_nothing_is_pointed_out() {
    let notes = |events: &str| {
        let folder = Folder::new();
        folder.write("net.toml", &format!("{PAIR}{}events = [{events}]\n", feeds(&[(7, "med = 0")])));
        folder.notes("simulate net.toml")
    };
    let by_feed = "{ withdraw = \"10.9.0.0/16\", feed = \"A\" }";
    assert!(notes(&by_feed.replace("feed", "router")).contains("write `feed = \"A\"`"));
    assert!(notes(&by_feed.replace("/16", "/24")).contains("AS7 does not announce 10.9.0.0/24"));
    assert!(notes(&format!("{by_feed}, {by_feed}")).contains("stage 3: AS7 does not announce"));
    assert!(notes("{ link-up = [\"A\", \"B\"] }").contains("the link A - B is up already"));
    assert!(!notes(&format!("{by_feed}, {{ router-down = \"B\" }}, {{ router-up = \"B\" }}")).contains("nothing"));
}

#[test]
fn why_opens_with_one_sentence_and_covers_every_other_exit() {
    let ask = |lesson: &str, router: &str| {
        Folder::new().json(&format!("simulate {lesson} --router {router} --prefix 192.0.2.0/24"), 0)
    };
    for (lesson, router, sentence) in [
        (
            "forwarding-loop",
            "R1",
            "R1 takes the route to 192.0.2.0/24 from AS64501, since the one via R2 loses at eBGP over iBGP.",
        ),
        (
            "forwarding-loop",
            "C1",
            "Its packets loop: C1 takes the route to 192.0.2.0/24 via R1, though R2 is nearer: that route stops at R1 (not best there",
        ),
        ("spurious-peer", "R", "R has no route to 192.0.2.0/24: it stops at A > R (not reflected"),
        ("bgp-wedgie", "AS1", "AS1 originates 192.0.2.0/24 itself."),
    ] {
        let said = ask(lesson, router)["why"]["sentence"].clone();
        assert!(said.as_str().unwrap().starts_with(sentence), "{said}");
    }
    let folder = Folder::new();
    folder.run("place Abilene -a bgpsep-d -o a.toml", 0);
    let run = folder.json("simulate a.toml --router Seattle --prefix 20.0.0.0/24", 0);
    let others = run["other_exits"].as_array().unwrap();
    assert!(others.len() == 10 && others.iter().all(|other| other["stops"][0]["reason"].is_string()), "{run}");
}
