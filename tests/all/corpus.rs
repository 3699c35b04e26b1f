//! Recorded answers on public data. `ROUTELAB_CORPUS` names its folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::program::{Folder, files, list, number};

pub fn path(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("ROUTELAB_CORPUS").expect("ROUTELAB_CORPUS must name the corpus")).join(name)
}

pub fn quoted(name: impl AsRef<Path>) -> String {
    format!("'{}'", path("").join(name).display())
}

fn read(name: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path("").join(name)).unwrap()
}

fn expected(key: &str) -> Value {
    serde_json::from_str::<Value>(&read("expected.json")).unwrap()[key].clone()
}

fn with_extension(folder: &Path, extension: &str) -> Vec<PathBuf> {
    files(folder).into_iter().filter(|file| file.extension().is_some_and(|own| own == extension)).collect()
}

/// The 24 recorded runs' files of one kind.
fn recorded(extension: &str) -> Vec<PathBuf> {
    let scripts: Vec<_> = files(path("thesis")).iter().flat_map(|folder| with_extension(folder, "cli")).collect();
    assert_eq!(scripts.len(), 24);
    scripts.iter().map(|script| script.with_extension(extension)).collect()
}

/// A dump's routing tables and Loc-RIBs by heading, with their prefixes in order. Equal-cost next hops follow their
/// prefix on lines of their own, in no fixed order.
fn tables(dump: &str) -> BTreeMap<&str, Vec<(&str, BTreeSet<&str>)>> {
    let (mut tables, mut heading) = (BTreeMap::<_, Vec<(_, BTreeSet<_>)>>::new(), "");
    for line in dump.lines().filter(|line| !line.is_empty()) {
        if line.starts_with('#') {
            heading = line;
        } else if heading.ends_with("RT table data") || heading.ends_with("RIB table data") {
            let (first, rest) = line.split_once('\t').unwrap();
            let rows = tables.entry(heading).or_default();
            rows.extend((!first.trim().is_empty()).then(|| (first, BTreeSet::new())));
            rows.last_mut().unwrap().1.insert(rest);
        }
    }
    tables
}

#[test]
#[ignore = "needs the corpus"]
fn scripts_print_what_cbgp_printed() {
    let scripts = with_extension(&path("cbgp"), "cli");
    assert!(scripts.len() > 30);
    for script in scripts.into_iter().chain([path("cases/white-path-blackhole.cli")]) {
        assert!(
            Folder::new().run(&format!("cbgp {}", quoted(&script)), 0) == read(script.with_extension("out")),
            "{}",
            script.display()
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_recorded_runs_give_the_recorded_tables() {
    for script in recorded("cli") {
        let (ours, theirs) =
            (Folder::new().run(&format!("cbgp {}", quoted(&script)), 0), read(script.with_extension("bgp")));
        assert!(tables(&theirs).len() > 20);
        for (ours, theirs) in tables(&ours).into_iter().zip(tables(&theirs)) {
            assert_eq!(ours, theirs, "{}", script.display());
        }
        assert_eq!(tables(&ours).len(), tables(&theirs).len());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bgpsep_d_gives_exits_as_near_as_a_full_mesh() {
    for network in files(path("thesis")) {
        let (folder, stem) = (Folder::new(), network.join(network.file_name().unwrap()));
        let [meshed, placed] = ["full-mesh", "bgpsep-d"].map(|algorithm| {
            folder.run(&format!("place {} -a {algorithm} -o a.toml", quoted(stem.with_extension("xml"))), 0);
            folder.json(&format!("simulate a.toml {} --ribs", quoted(stem.with_extension("tra"))), 0)["ribs"].clone()
        });
        let costs = folder.json("igp a.toml --protocol ls", 0)["tables"].clone();
        let dump = read(network.join("fullmesh.bgp"));
        let mut sizes: Vec<_> = tables(&dump)
            .iter()
            .filter(|table| table.0.ends_with("RIB table data"))
            .map(|table| table.1.len())
            .collect();
        for (router, routes) in meshed.as_object().unwrap() {
            let cost = |route: &Value| &costs[router][route["exit"].as_str().unwrap()]["cost"];
            assert!(
                routes.as_object().unwrap().iter().all(|(prefix, route)| cost(route) == cost(&placed[router][prefix])),
                "{router}"
            );
            let at = sizes.iter().position(|&size| size == placed[router].as_object().unwrap().len());
            sizes.swap_remove(at.unwrap());
        }
        assert_eq!(sizes.len(), 0);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_verifier_rejects_just_the_designs_that_drop_routes() {
    let unsafe_designs: Vec<_> =
        list(&expected("recorded_designs_that_drop_routes")).iter().map(|name| path(name.as_str().unwrap())).collect();
    for design in recorded("xml") {
        let drops = unsafe_designs.contains(&design);
        let json = Folder::new().json(&format!("verify {}", quoted(&design)), drops.into());
        assert_eq!(list(&json["findings"]).iter().any(|finding| finding["kind"] == "missing-route"), drops);
    }
    Folder::new().run(&format!("verify {}", quoted("cases/white-path-blackhole.xml")), 1);
}

#[test]
#[ignore = "needs the corpus"]
fn optimal_meets_and_lean_nears_each_recorded_optimum() {
    for case in list(&expected("placement")) {
        let (folder, file) = (Folder::new(), case["file"].as_str().unwrap());
        let document = routelab::Document::open(path(file)).unwrap();
        let fifth: Vec<_> =
            document.network().routers().step_by(5).map(|router| document.network().name_of(router)).collect();
        folder.write("fifth", &fifth.join("\n"));
        let border = [("all", "--border all"), ("every-5th", "--border @fifth")]
            .into_iter()
            .find(|pair| case["border"] == pair.0);
        // On the two that are marked unsafe the solver runs long after it has its best design.
        let optimal = if case["safe"] == true { ("optimal", 1.0) } else { ("optimal --time-limit 10", 1.05) };
        for (algorithm, factor) in [optimal, ("lean", 1.1)] {
            let design = folder
                .json(&format!("place {} {} -a {algorithm} --verify", quoted(file), border.unwrap_or_default().1), 0);
            assert!(
                number(&design["hop_cost"]) <= number(&case["white_path_optimum"]) * factor,
                "{case}: {algorithm} {}",
                design["hop_cost"]
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn lean_halves_bgpsep_d_on_rocketfuel() {
    for name in ["rf1221", "rf1239", "rf1755", "rf3967"] {
        let (mut document, control) =
            (routelab::Document::open(path(&format!("repetita/{name}.graph"))).unwrap(), routelab::Control::default());
        document.set_borders(&document.network().routers().step_by(5).collect::<Vec<_>>());
        let place = |name, settings| {
            routelab::place(routelab::placer(name).unwrap(), document.network(), settings, &control).unwrap()
        };
        let (lean, plain) = (place("lean", &[("effort", "1")]), place("bgpsep-d", &[]));
        assert!(lean.sessions().len() * 2 <= plain.sessions().len(), "{name}");
        document.set_design(&lean).unwrap();
        assert!(!routelab::verify(document.network(), &[], &control).unwrap().is_bad_news());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn utilisations_match() {
    for (file, answers) in expected("traffic").as_object().unwrap() {
        let line = format!("te {} --demands {}", quoted(file), quoted(file.replace(".graph", ".demands")));
        let utilisation =
            |algorithm: &str| number(&Folder::new().json(&format!("{line} -a {algorithm}"), 0)["max_utilization"]);
        for (algorithm, answer) in answers.as_object().unwrap() {
            assert!((utilisation(algorithm) - number(answer)).abs() < 1e-4, "{file}, {algorithm}");
        }
        assert!(
            answers["optimal-flow"].as_f64().is_none_or(|optimum| utilisation("igp-weights") < optimum * 1.15),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_bounded_searches_come_near_the_recorded_optimum() {
    let run = |name: &str, algorithm: &str| {
        let [graph, demands] = ["graph", "demands"].map(|extension| quoted(format!("repetita/{name}.{extension}")));
        let result = Folder::new().json(&format!("te {graph} --demands {demands} -a {algorithm}"), 0);
        ["lower_bound", "max_utilization"].map(|key| number(&result[key]))
    };
    for name in ["Abilene", "Geant2012", "rf1221"] {
        let optimum = number(&expected("traffic")[format!("repetita/{name}.graph")]["optimal-flow"]);
        let [bound, reached] = run(name, "segment-routing");
        assert!(optimum - 1e-4 <= reached && reached <= optimum * 1.03 && reached <= bound * 1.03, "{name}");
    }
    // REPETITA scales each matrix so that its optimum is 90%.
    let [bound, reached] = run("rf1239", "optimal-flow");
    assert!(bound <= 0.9001 && 0.8999 <= reached && reached <= bound * 1.01);
}

#[test]
#[ignore = "needs the corpus"]
fn totems_lsps_keep_their_priorities() {
    let lsps = &Folder::new().json(&format!("te {}", quoted("totem/test-domain1.xml")), 0)["saved_lsps"];
    assert_eq!([&lsps[0]["setup"], &lsps[0]["hold"]], [1, 0]);
}

#[test]
#[ignore = "needs the corpus"]
fn multipath_fairness_survives_the_many_levels_of_germany50() {
    let json = Folder::new().json(&format!("te {} -a fair-multipath", quoted("sndlib/germany50.txt")), 0);
    assert!((number(&json["max_utilization"]) - 1.0).abs() < 1e-3 && list(&json["shares"]).len() == 662);
}

#[test]
#[ignore = "needs the corpus"]
fn inflation_matches_every_number() {
    for graph in ["19980101.as-rel.txt", "20260401.as-rel2.txt.bz2", "LargeNetwork.txt"] {
        let answers: Value =
            serde_json::from_str(&read(format!("as/{}.expected.json", graph.split('.').next().unwrap()))).unwrap();
        let ours = Folder::new().json(&format!("inflation {}", quoted(format!("as/{graph}"))), 0);
        for (key, answer) in answers.as_object().unwrap() {
            assert_eq!(&ours[key], answer, "{graph}: {key}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn everything_loads_with_the_recorded_counts() {
    let (folder, zoo, mrt) = (Folder::new(), expected("zoo"), expected("mrt"));
    let info = |file: &Path| folder.json(&format!("info {}", quoted(file)), 0);
    for file in files(path("zoo")) {
        let (ours, counts) = (info(&file), &zoo[file.file_stem().unwrap().to_str().unwrap()]);
        let nodes = ours["routers"].as_u64().unwrap() + ours["external"].as_u64().unwrap();
        assert_eq!([&nodes.into(), &ours["links"]], [&counts["nodes"], &counts["edges"]], "{}", file.display());
    }
    for file in files(path("mrt")) {
        let (ours, counts) = (info(&file), mrt[file.file_name().unwrap().to_str().unwrap()].as_object());
        assert!(counts.into_iter().flatten().all(|(key, count)| ours[key] == *count), "{}", file.display());
    }
    assert_eq!(list(&info(&path("mrt/rib.20140523.0600_firstMB.bz2"))["warnings"]).len(), 1);
    for file in with_extension(&path("totem"), "xml").into_iter().chain(files(path("sndlib"))) {
        if file.to_string_lossy().contains("TM0") {
            folder.run(&format!("te {} --demands {} -a ecmp", quoted("totem/abilene.xml"), quoted(&file)), 0);
        } else {
            assert!(number(&info(&file)["routers"]) > 0.0);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn saving_totem_xml_keeps_every_element() {
    let tag = regex::Regex::new(r"<([a-zA-Z][\w-]*)").unwrap();
    let comment = regex::Regex::new(r"(?s)<!--.*?-->").unwrap();
    let tags = |text: &str| -> BTreeSet<String> {
        tag.captures_iter(&comment.replace_all(text, "")).map(|found| found[1].to_owned()).collect()
    };
    for file in with_extension(&path("totem"), "xml").into_iter().filter(|file| !file.to_string_lossy().contains("TM0"))
    {
        let saved = Folder::new().run(&format!("convert {} -o - --to totem", quoted(&file)), 0);
        let original = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        assert_eq!(tags(&original).difference(&tags(&saved)).next(), None, "{}", file.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_hierarchy_that_others_never_settle_gets_an_answer() {
    let output = Folder::new().output(&format!("simulate {} --json", quoted("cases/two-nearest-reflectors.cli")));
    let status = serde_json::from_slice::<Value>(&output.stdout).unwrap()["status"].clone();
    assert!(status == "converged" || status == "oscillates", "{status}");
}

#[test]
#[ignore = "needs the corpus"]
fn safe_designs_give_every_router_of_the_thesis_networks_every_route() {
    for network in files(path("thesis")) {
        let stem = network.join(network.file_name().unwrap());
        let [topology, feeds] = ["xml", "tra"].map(|extension| quoted(stem.with_extension(extension)));
        for algorithm in ["full-mesh", "bgpsep", "bgpsep-d", "bgpsep-s", "bgpsep-b", "optimal", "lean"] {
            let folder = Folder::new();
            folder.run(&format!("place {topology} {feeds} -a {algorithm} -o design.xml"), 0);
            folder.run(&format!("verify design.xml {feeds}"), 0);
            let run = folder.json(&format!("simulate design.xml {feeds}"), 0);
            assert_eq!(run["table_sizes"]["loc"]["min"].as_f64(), run["prefixes"].as_f64(), "{topology} {algorithm}");
            assert_eq!(run["forwarding"], "ok", "{topology} {algorithm}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn routing_tables_are_as_large_as_in_the_thesis() {
    // The least and the most of figure 5.5.
    for (name, sizes) in [("ABILENE", [77, 77]), ("CESNet", [66, 67]), ("CWIX", [43, 44]), ("RNP", [37, 38])] {
        let [topology, feeds] = ["xml", "tra"].map(|extension| quoted(format!("thesis/{name}/{name}.{extension}")));
        let row = &Folder::new().json(&format!("compare {topology} {feeds} -a full-mesh"), 0)["rows"][0];
        assert_eq!([&row["routing_table_min"], &row["routing_table_max"]], sizes, "{name}");
    }
}

#[test]
#[ignore = "needs the corpus and bgpdump"]
fn a_dump_gives_the_routes_that_bgpdumps_text_of_it_gives() {
    for file in files(path("mrt")).into_iter().filter(|file| file.metadata().unwrap().len() < 100_000) {
        let folder = Folder::new();
        let text = std::process::Command::new("bgpdump").arg("-m").arg(&file).output().unwrap().stdout;
        folder.write("dump.txt", &String::from_utf8(text).unwrap());
        // `bgpdump` prints a missing MED as 0.
        let routes = |dump: &str| folder.run(&format!("convert Abilene {dump} -o -"), 0).replace(", med = 0", "");
        let from_mrt = routes(&quoted(&file));
        assert!(from_mrt.contains("prefix = ") && from_mrt == routes("dump.txt"), "{}", file.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_databases_give_the_real_routers_tables_or_a_reason() {
    let folder = Folder::new();
    for dump in with_extension(&path("lsdb"), "txt") {
        let output = folder.output(&format!("routes {} --json", quoted(&dump)));
        let is_refused = ["ospf-huawei.txt", "ospf-xr.txt"].iter().any(|name| dump.ends_with(name));
        assert_eq!(output.status.success(), !is_refused, "{output:?}");
        assert!(
            !is_refused || String::from_utf8_lossy(&output.stderr).contains("no link is reported by both its ends")
        );
    }
    let mut compared = 0;
    for name in ["lsdb/isis-eos-1", "lsdb/isis-eos-2", "lsdb/isis-eos-3"] {
        // These routers use at most 8 equal paths, which their databases do not say.
        let saved = folder.run(&format!("convert {} -o - --to toml", quoted(format!("{name}.txt"))), 0);
        folder.write("a.toml", &saved.replace("protocol = \"isis\"", "protocol = \"isis\", max-paths = 8"));
        let (ours, real) = (
            folder.json("routes a.toml", 0),
            serde_json::from_str::<Value>(&read(format!("{name}.routes.json"))).unwrap(),
        );
        for (router, table) in real.as_object().unwrap() {
            for (prefix, real) in table.as_object().unwrap() {
                let ours = list(&ours["routes"][router]).iter().find(|route| route["prefix"] == **prefix).unwrap();
                let seen = |route: &Value| {
                    (route["protocol"].clone(), number(&route["metric"]), crate::areas::names(&route["next_hops"]))
                };
                assert_eq!(seen(ours), seen(real), "{name}: {prefix}");
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 146);
}
