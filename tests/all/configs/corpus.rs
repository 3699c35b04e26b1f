//! Labs whose real routers' tables were recorded, and two whole networks.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::Value;

use super::round_trip::{MAKES, round_trip};
use crate::corpus::{path, quoted};
use crate::program::{Folder, files, list};

fn labs() -> Vec<PathBuf> {
    files(path("configs")).into_iter().filter(|lab| lab.join("routes.json").is_file()).collect()
}

fn texts(value: &Value) -> BTreeSet<&str> {
    list(value).iter().map(|text| text.as_str().unwrap()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_recorded_route_is_in_its_routers_table() {
    let (folder, mut recorded, mut differing) = (Folder::new(), 0, Vec::new());
    for lab in labs() {
        let tables = folder.json(&format!("routes {}", quoted(&lab)), 0);
        let expected: Value = serde_json::from_slice(&std::fs::read(lab.join("routes.json")).unwrap()).unwrap();
        for (router, routes) in expected.as_object().unwrap() {
            let own =
                tables["routes"].as_object().unwrap().iter().find(|own| own.0.eq_ignore_ascii_case(router)).unwrap().1;
            for (prefix, real) in routes.as_object().unwrap() {
                let hops = texts(&real["next_hops"]);
                let is_it = |route: &Value| {
                    route["prefix"] == prefix.replace('\\', "")
                        && route["protocol"] == real["protocol"]
                        && (real["metric"].is_null() || route["metric"] == real["metric"])
                        && (hops.is_empty()
                            || hops == texts(&route["next_hops"])
                            || hops == texts(&route["bgp_next_hops"]))
                };
                recorded += 1;
                differing
                    .extend((!list(own).iter().any(is_it)).then(|| format!("{} {router} {prefix}", lab.display())));
            }
        }
    }
    assert_eq!((recorded, differing), (715, Vec::new()));
}

#[test]
#[ignore = "needs the corpus"]
fn the_routers_own_output_differs_only_where_a_line_is_left_out() {
    let (folder, mut alike, mut differing) = (Folder::new(), 0, Vec::new());
    for lab in labs() {
        let output = folder.output(&format!("--json routes {} --against {}", quoted(&lab), quoted(lab.join("show"))));
        let json: Value = serde_json::from_slice(&output.stdout).unwrap();
        alike += json["against"]["alike"].as_u64().unwrap();
        differing.extend(
            list(&json["against"]["differences"]).iter().map(|each| format!("{} {}", each["prefix"], each["cause"])),
        );
    }
    // Junos lets no next hop rest on a route that its `resolution` policy rejects, or on one that has no address.
    let cause = "\"not modelled: configs/r1.cfg:35\"";
    assert_eq!(
        (alike, differing),
        (715, vec![format!("\"10.10.7.0/32\" {cause}"), format!("\"10.100.0.0/24\" {cause}")])
    );
}

#[test]
#[ignore = "needs the corpus"]
fn internet2_has_its_backbone_and_its_mesh() {
    let (folder, network) = (Folder::new(), quoted("configs/internet2"));
    let tables = folder.json(&format!("routes {network}"), 0);
    let loopbacks = |routes: &Value| {
        let is_loopback = |route: &&Value| {
            route["protocol"] == "isis" && (241..=250).any(|last| route["prefix"] == format!("64.57.28.{last}/32"))
        };
        list(routes).iter().filter(is_loopback).count()
    };
    assert_eq!(tables["routes"].as_object().unwrap().values().map(loopbacks).collect::<Vec<_>>(), [9; 10]);
    let check = folder.json(&format!("check {network}"), 1);
    assert_eq!(check["verdict"], "safe");
    assert!(list(&check["remarks"]).iter().all(|remark| !remark["message"].as_str().unwrap().contains("stays down")));
    let document = routelab::Document::open(path("configs/internet2")).unwrap();
    let pairs: BTreeSet<_> = document.network().sessions().iter().map(routelab::Session::routers).collect();
    assert_eq!(pairs.len(), 45);
}

#[test]
#[ignore = "needs the corpus"]
fn each_lab_is_saved_whole_exported_and_keeps_its_secrets() {
    let (folder, mut alike) = (Folder::new(), [0; 3]);
    for lab in labs().into_iter().chain([path("configs/bics"), path("labs/frr01")]) {
        let lab = quoted(lab);
        folder.run(&format!("convert {lab} -o saved.toml"), 0);
        assert_eq!(
            folder.json("routes saved.toml", 0)["routes"],
            folder.json(&format!("routes {lab}"), 0)["routes"],
            "{lab}"
        );
        let listed = String::from_utf8(folder.output(&format!("check {lab} --all --no-verify")).stdout).unwrap();
        assert!(!(listed + &folder.read("saved.toml")).contains("canary-never-shown"));
        MAKES
            .iter()
            .zip(&mut alike)
            .for_each(|(make, alike)| *alike += usize::from(round_trip(&folder, &lab, make).is_some()));
    }
    assert!(alike.iter().all(|&alike| alike >= 26), "{alike:?} of 30");
}
