//! Folders of routers' configurations. The expected routes follow from what each make's settings mean.

mod against;
mod corpus;
mod damage;
mod findings;
mod igps;
mod layouts;
mod policies;
mod round_trip;
mod secrets;
mod sessions;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::program::{Folder, list};

/// A folder `c` with these files. In their text, ` | ` stands for a new line.
pub fn network(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in files {
        let path = folder.path(&format!("c/{name}"));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text.replace(" | ", "\n") + "\n").unwrap();
    }
    folder
}

/// By prefix: `ospf 20 B`, or `bgp B,C`, with the routers that it sends to.
fn learned(folder: &Folder, router: &str) -> BTreeMap<String, String> {
    let json = folder.json(&format!("routes c --router {router}"), 0);
    let row = |route: &Value| {
        let (protocol, next) = (route["protocol"].as_str().unwrap(), list(&route["next_routers"]));
        let metric = if matches!(protocol, "ospf" | "isis") { format!(" {}", route["metric"]) } else { String::new() };
        let next: Vec<&str> = next.iter().map(|name| name.as_str().unwrap()).collect();
        (
            route["prefix"].as_str().unwrap().to_owned(),
            format!("{protocol}{metric} {}", next.join(",")).trim().to_owned(),
        )
    };
    list(&json["routes"][router]).iter().filter(|route| route["protocol"] != "connected").map(row).collect()
}

fn prefixes(folder: &Folder, router: &str) -> Vec<String> {
    learned(folder, router).into_keys().collect()
}

/// The best route of BGP's.
fn best(folder: &Folder, router: &str, prefix: &str) -> Value {
    let output = folder.output(&format!("--json simulate c --router {router} --prefix {prefix}"));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    json["why"]["routes"][0].clone()
}

/// Each as `kind file:line message`.
fn remarks(folder: &Folder) -> Vec<String> {
    let output = folder.output("--json check c --no-verify");
    let json: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let text = |remark: &Value| {
        let [kind, file, message] = ["kind", "file", "message"].map(|key| remark[key].as_str().unwrap_or_default());
        format!("{kind} {file}:{} {message}", remark["line"])
    };
    list(&json["remarks"]).iter().map(text).collect()
}

#[track_caller]
fn assert_remark(folder: &Folder, start: &str, words: &str) {
    let all = remarks(folder);
    assert!(all.iter().any(|remark| remark.starts_with(start) && remark.contains(words)), "{start} {words}: {all:#?}");
}

#[track_caller]
fn assert_understood(folder: &Folder) {
    let all = remarks(folder);
    assert!(all.iter().all(|remark| remark.starts_with("assumed")), "{all:#?}");
}

/// An IOS router in AS 1 at 10.0.0.1/30, which gives 10.0.0.2 in AS 2 some prefixes with communities.
const SENDER: &str = "version 15.9 | hostname S | interface GigabitEthernet0/0 |  ip address 10.0.0.1 255.255.255.252 | \
    ip route 20.0.0.0 255.0.0.0 Null0 | ip route 20.1.0.0 255.255.0.0 Null0 | ip route 20.1.1.0 255.255.255.0 Null0 | \
    ip route 30.0.0.0 255.255.255.0 Null0 | ip prefix-list T permit 30.0.0.0/24 | \
    route-map OUT permit 10 |  match ip address prefix-list T |  set community 1:30 1:99 |  set as-path prepend 700 | \
    route-map OUT permit 20 |  set community 1:20 | \
    router bgp 1 |  redistribute static |  neighbor 10.0.0.2 remote-as 2 |  neighbor 10.0.0.2 send-community | \
    \x20neighbor 10.0.0.2 route-map OUT out";
