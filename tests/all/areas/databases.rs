//! Reading OSPF and IS-IS databases, as people save them.

use std::collections::BTreeSet;

use serde_json::Value;

use super::dumps::{Ends, PRINTERS, id};
use super::{longest_match, names};
use crate::program::{Folder, in_project, list};

/// By Bellman and Ford: each router's cost to `target`.
fn costs_to(ends: &Ends, target: usize) -> Vec<u32> {
    let mut costs: Vec<u32> = (0..ends.0.len()).map(|router| if router == target { 0 } else { 1 << 20 }).collect();
    for (router, own) in ends.0.iter().enumerate().cycle().take(ends.0.len().pow(2)) {
        costs[router] = own.iter().map(|end| end.metric + costs[end.neighbour]).fold(costs[router], u32::min);
    }
    costs
}

fn routes(text: &str) -> Value {
    let folder = Folder::new();
    folder.write("dump.txt", text);
    folder.json("routes dump.txt", 0)["routes"].clone()
}

#[test]
fn each_vendors_dump_gives_the_shortest_paths() {
    for (seed, (vendor, print)) in (0..21).zip(PRINTERS.iter().cycle()) {
        let ends = Ends::random(seed, 9);
        let tables = routes(&print(&ends));
        for (router, target) in (0..9).flat_map(|a| (0..9).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let (costs, name) = (
                costs_to(&ends, target),
                if vendor.starts_with("isis") { format!("r{router}") } else { id(router).to_string() },
            );
            let on_the_way = ends.0[router].iter().filter(|end| end.metric + costs[end.neighbour] == costs[router]);
            let route = longest_match(&tables[&name], id(target)).unwrap_or_else(|| panic!("{vendor}: {tables}"));
            assert_eq!(
                (route["metric"].as_u64(), names(&route["next_hops"])),
                (Some(costs[router].into()), on_the_way.map(|end| end.far.to_string()).collect::<BTreeSet<_>>()),
                "{vendor}, seed {seed}: {router} to {target}"
            );
        }
    }
}

#[test]
fn a_terminals_log_reads_as_the_bare_dump() {
    let pagers = [
        " --More-- \x08\x08\x08\x08        \x08\x08\x08\x08",
        "\x1b[7m--More--\x1b[m\r\x1b[K",
        "---(more 45%)---\r   \r",
    ];
    for (vendor, print) in PRINTERS {
        let bare = print(&Ends::random(1, 6));
        for pager in pagers {
            let line = |(at, line)| format!("{}{line}\r\n", if at % 7 == 6 { pager } else { "" });
            let log = format!(
                "Last login: today\r\nr0#show clock\r\n12:00:00 UTC\r\n\x1b[32mr0#\x1b[0mshow it\r\n{}r0#show version\r\n\
                 Hostname: other\r\nr0#exit\r\n",
                bare.lines().enumerate().map(line).collect::<String>()
            );
            let tables = |text: &str| {
                routes(text).as_object().unwrap().values().map(|table| list(table).len()).collect::<Vec<_>>()
            };
            assert_eq!(tables(&log), tables(&bare), "{vendor} with {pager:?}");
        }
    }
}

#[test]
fn a_link_needs_both_its_ends_and_a_dump_that_is_cut_short_says_what_to_run() {
    let mut ends = Ends::random(2, 6);
    let whole = Ends(ends.0.clone());
    ends.0[5].pop();
    for (vendor, print) in PRINTERS {
        let folder = Folder::new();
        folder.write("a.txt", &print(&ends));
        assert_eq!(folder.json("info a.txt", 0)["links"], 9, "{vendor}");
        assert!(folder.notes("info a.txt").contains("1 link reported by one end only"), "{vendor}");
        let text = print(&whole);
        folder.write("a.txt", &text[..text.len() * 2 / 3]);
        let said = String::from_utf8(folder.output("info a.txt").stderr).unwrap();
        let command = match vendor {
            "ospf-ios" => "show ip ospf database router",
            "ospf-json" => "terminal length 0",
            "ospf-junos" => "show ospf database extensive",
            "isis-ios" => "show isis database verbose",
            "isis-junos" => "show isis database extensive",
            _ => "show isis database detail",
        };
        assert!(said.contains(command), "{vendor}: {said}");
    }
}

#[test]
fn a_summary_is_refused_with_the_command_for_its_vendor() {
    let summaries = [
        (
            "    OSPF Router with ID (10.0.0.1) (Process ID 1)\n  Router Link States (Area 0)\n\
             Link ID    ADV Router   Age  Seq#       Checksum Link count\n10.0.0.1   10.0.0.1     9    0x80000002 0x00A1B2 3\n",
            "`show ip ospf database router`",
        ),
        (
            "IS-IS level 2 link-state database:\nLSP ID    Sequence Checksum Lifetime Attributes\nr0.00-00   0x5   0x1   900 L1 L2\n",
            "`show isis database extensive`",
        ),
    ];
    for (text, command) in summaries {
        let folder = Folder::new();
        folder.write("a.txt", text);
        assert!(folder.run("routes a.txt", 2).contains(command), "{text}");
    }
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(in_project(&format!("tests/samples/{name}"))).unwrap()
}

fn shown(tables: &Value, router: &str, address: &str) -> String {
    let route = longest_match(&tables[router], address.parse().unwrap()).unwrap();
    format!("{} {} {} {}", route["prefix"], route["kind"], route["metric"], route["next_hops"]).replace('"', "")
}

#[test]
fn areas_lans_and_externals_are_read_from_one_file_or_from_one_for_each_area() {
    let text = sample("ospf.txt");
    let tables = routes(&text);
    assert_eq!(shown(&tables, "core", "10.1.0.4"), "10.1.0.0/16 inter-area 31 [10.0.1.3]");
    assert_eq!(shown(&tables, "edge", "192.0.2.1"), "192.0.2.0/24 external-1 55 [10.1.1.1]");
    let (folder, (first, second)) = (Folder::new(), text.split_at(text.find("edge#").unwrap()));
    folder.write("logs/core.log", first);
    folder.write("logs/edge.log", second);
    folder.write("logs/notes.md", "Monday");
    assert_eq!(folder.json("routes logs", 0)["routes"], tables);
    assert!(folder.notes("routes logs").contains("passed over 1 file without a database: notes.md"));
}

#[test]
fn levels_a_pseudonode_and_traffic_engineering_are_read() {
    let (folder, text) = (Folder::new(), sample("isis.txt"));
    let tables = routes(&text);
    assert_eq!(shown(&tables, "leaf", "10.0.0.3"), "0.0.0.0/0 attached 10 [10.1.0.2]");
    assert_eq!(shown(&tables, "west", "10.0.0.1"), "10.0.0.1/32 level-2 17 [10.2.0.2]");
    folder.write("a.txt", &text);
    let saved = folder.run("convert a.txt -o - --to toml", 0);
    let has = |words: &[&str]| saved.lines().any(|line| words.iter().all(|word| line.contains(word)));
    assert!(
        has(&["\"leaf\"", "\"hub\"", "10G", "weight = 77", "affinity"]) && has(&["lan = [", "\"east\""]),
        "{saved}"
    );
}

#[test]
fn time_stamps_and_a_mails_marks_are_passed_over() {
    for text in [sample("ospf.txt"), sample("isis.txt")] {
        for mark in ["10:00:01.123: ", "2026-01-05 10:00:01 ", "[Mon Jan 05 10:00:01.123 2026] ", "> ", "\u{a0}"] {
            let marked: Vec<String> = text.lines().map(|line| format!("{mark}{line}\n")).collect();
            assert_eq!(routes(&marked.concat()), routes(&text), "{mark}");
        }
    }
}

#[test]
fn what_a_log_leaves_in_doubt_is_said() {
    let (folder, whole) = (Folder::new(), sample("ospf.txt"));
    let core = &whole[..whole.find("edge#").unwrap()];
    let doubts = [
        (whole.clone(), "whether area 1 is an NSSA"),
        (core.repeat(2), "in the log twice"),
        (core[..core.find("0\n    Forward").unwrap()].to_owned(), "may be cut short: `Metric: 2`"),
        (
            whole.replacen("  Number of Links: 3", "  AS Boundary Router\n  Number of Links: 3", 1),
            "boundary routers 10.1.0.4",
        ),
    ];
    folder.write("a.txt", core);
    let usual = folder.notes("info a.txt");
    for (text, note) in doubts {
        folder.write("a.txt", &text);
        assert!(folder.notes("info a.txt").contains(note) && !usual.contains(note), "{note}");
    }
}
