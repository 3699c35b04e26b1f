//! The promises of the command line: keys, exit statuses and care for files.

use std::process::Stdio;

use crate::program::{Folder, in_project, list, number};

#[test]
fn each_command_has_its_json_keys() {
    let folder = Folder::new();
    for (line, status, keys) in [
        ("list", 0, "topologies/0/name topologies/0/routers topologies/0/links"),
        ("info abilene", 0, "name routers external links border warnings"),
        ("algorithms", 0, "algorithms/0/name algorithms/0/kind algorithms/0/summary algorithms/0/parameters"),
        (
            "place Abilene --algorithm optimal --border Denver,Houston",
            0,
            "sessions/0/a sessions/0/b sessions/0/kind hop_cost lower_bound proven_optimal",
        ),
        ("place Abilene --algorithm bgpsepD --param iterations=5 --seed 3 --threads 1", 0, "hop_cost"),
        ("verify forwarding-loop --failures all", 1, "verdict findings/0/kind findings/0/router findings/0/exits"),
        (
            "simulate forwarding-loop --ribs",
            0,
            "converged updates ribs/C1/192.0.2.0~124/exit ribs/C1/192.0.2.0~124/as_path",
        ),
        (
            "igp Abilene --protocol dv",
            0,
            "converged messages tables/Denver/Houston/cost tables/Denver/Houston/next_hops",
        ),
        (
            "te Abilene --algorithm cspf",
            0,
            "max_utilization lsps/0/from lsps/0/to lsps/0/bandwidth lsps/0/path rejected",
        ),
        ("keys", 0, "actions/0/name"),
    ] {
        let json = folder.json(line, status);
        for key in keys.split(' ') {
            assert!(json.pointer(&format!("/{key}")).is_some(), "{line} has no {key}");
        }
    }
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let folder = Folder::new();
    folder.write("bad.csv", "source,target,metric\nA,B,1\nB,C,much\n");
    let error = folder.run("info bad.csv", 2);
    assert!(error.contains("bad.csv:3") && error.contains("much"), "{error}");
}

#[test]
fn an_input_is_overwritten_only_by_force() {
    let folder = Folder::new();
    folder.run("convert Abilene -o a.toml", 0);
    let before = folder.read("a.toml");
    assert!(folder.run("place a.toml -a bgpsep -o ./a.toml", 2).contains("--force"));
    assert_eq!(folder.read("a.toml"), before);
    folder.run("place a.toml -a bgpsep -o a.toml --force", 0);
    assert!(folder.read("a.toml").contains("client"));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    let mut child =
        folder.command("simulate Geant2012 --ribs").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(errors.lines().all(|line| line.starts_with("note:")), "{errors}");
}

#[test]
fn with_no_terminal_it_points_to_the_subcommands() {
    assert!(Folder::new().run("", 2).contains("subcommands"));
}

#[test]
fn an_exported_script_gives_the_simulators_routes() {
    let folder = Folder::new();
    folder.run("place Abilene -a bgpsep-d --border Denver,Houston,Chicago -o a.toml", 0);
    folder.run("generate feeds a.toml -o feeds.toml", 0);
    folder.run("simulate a.toml feeds.toml -o a.cli", 0);
    let [ours, theirs] =
        ["a.toml feeds.toml", "a.cli"].map(|input| folder.json(&format!("simulate {input} --ribs"), 0));
    for (router, routes) in ours["ribs"].as_object().unwrap() {
        for (prefix, route) in routes.as_object().unwrap() {
            assert!(
                ["exit", "as_path", "neighbor"].iter().all(|key| route[key] == theirs["ribs"][router][prefix][key])
            );
        }
    }
    assert!(folder.run("cbgp a.cli", 0).contains("*> "));
}

#[test]
fn a_script_cannot_include_itself_and_opening_one_writes_nothing() {
    let folder = Folder::new();
    folder.write("loop.cli", "include loop.cli\n");
    assert!(folder.run("cbgp loop.cli", 2).contains("include"));
    folder.write("trace.cli", "bgp options msg-monitor out.msg\nnet add node 1.0.0.1\nsim run\n");
    folder.run("info trace.cli", 0);
    assert!(!folder.path("out.msg").exists());
}

#[test]
fn every_sample_topology_loads_from_standard_input_too() {
    let folder = Folder::new();
    for name in "frr.json isis.txt ospf.txt links.csv links.txt net.brite net.gml net.graphml net.toml nodelink.json repetita.graph script.cli sndlib.txt sndlib.xml totem.xml".split(' ') {
        let path = in_project(&format!("tests/samples/{name}"));
        let direct = folder.json(&format!("info '{path}'"), 0);
        let piped = folder.command("info - --json").stdin(std::fs::File::open(&path).unwrap()).output().unwrap();
        let piped: serde_json::Value = serde_json::from_slice(&piped.stdout).unwrap();
        assert!(direct["links"].as_u64() >= Some(2) && direct["links"] == piped["links"], "{name}");
    }
}

#[test]
fn every_generator_is_seeded_and_its_file_opens() {
    let folder = Folder::new();
    for (kind, file, opener) in [
        ("ring", "a.toml", "info"),
        ("grid", "a.toml", "info"),
        ("waxman", "a.toml", "info"),
        ("barabasi-albert", "a.gml", "info"),
        ("isp", "a.xml", "info"),
        ("as-graph", "a.txt", "inflation"),
        ("demands Abilene", "a.csv", "te Abilene -a ecmp --demands"),
        ("feeds Abilene", "a.toml", "simulate Abilene"),
    ] {
        let made = [(); 2].map(|()| folder.run(&format!("generate {kind} -o {file} --seed 5"), 0) + &folder.read(file));
        assert_eq!(made[0], made[1], "{kind}");
        folder.run(&format!("{opener} {file}"), 0);
    }
}

#[test]
fn configurations_mark_only_true_clients() {
    let folder = Folder::new();
    for (target, mark) in [("frr", "route-reflector-client"), ("ios", "route-reflector-client"), ("junos", " cluster ")]
    {
        assert_eq!(
            folder.run(&format!("export forwarding-loop --to {target}"), 0).matches(mark).count(),
            2,
            "{target}"
        );
    }
    assert_eq!(folder.run("export forwarding-loop --to containerlab", 0).matches("endpoints").count(), 3);
}

#[test]
fn what_a_router_lacks_is_explained() {
    let json = Folder::new().json("simulate spurious-peer --router R --prefix 192.0.2.0/24", 0);
    assert!(list(&json["why_not"]).iter().any(|stop| stop["at"] == "A" && stop["toward"] == "R"), "{json}");
}

#[test]
fn the_lab_refuses_by_name_what_it_cannot_run_and_a_folder_that_is_not_its_own() {
    let folder = Folder::new();
    folder.write("six.toml", "format = 1\nrouters = [{ name = \"A\", networks = [\"2001:db8::/32\"] }]\n");
    assert!(folder.run("lab six.toml", 2).contains("cannot run IPv6 prefixes"));
    assert!(folder.run("lab Abilene --record .", 2).contains("other things than a run"));
}

#[test]
fn a_silent_or_garbled_agent_is_an_error_and_the_secret_stays_hidden() {
    let (folder, socket) = (Folder::new(), std::net::UdpSocket::bind("127.0.0.1:0").unwrap());
    let line = format!(
        "discover 127.0.0.1 --port {} --timeout 0.2 --community hush -o a.toml",
        socket.local_addr().unwrap().port()
    );
    let error = folder.run(&line, 2);
    assert!(error.contains("community") && !error.contains("hush"), "{error}");
    std::thread::spawn(move || {
        while let Ok((_, peer)) = socket.recv_from(&mut [0; 1500]) {
            socket.send_to(b"\x30\x82\xff\xffnonsense", peer).unwrap();
        }
    });
    assert!(folder.run(&line, 2).contains("malformed") && !folder.path("a.toml").exists());
}

#[test]
fn a_walk_that_never_advances_is_an_error() {
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let line = format!("discover 127.0.0.1 --port {} --snmp-version 1 -o a.toml", socket.local_addr().unwrap().port());
    // The agent sends each request back as its answer, with an address for the value.
    std::thread::spawn(move || {
        let mut packet = [0; 1500];
        while let Ok((length, peer)) = socket.recv_from(&mut packet) {
            let kind = packet.windows(6).position(|bytes| bytes == b"public").unwrap() + 6;
            let bindings = kind + 2 + 2 + usize::from(packet[kind + 3]) + 6;
            for enclosing in [0, kind, bindings, bindings + 2] {
                packet[enclosing + 1] += 4;
            }
            packet[kind] = 0xA2;
            socket.send_to(&[&packet[..length - 2], &[0x40, 4, 10, 0, 0, 1]].concat(), peer).unwrap();
        }
    });
    let error = Folder::new().run(&line, 2);
    assert!(error.contains("does not advance"), "{error}");
}

#[test]
fn a_mistyped_command_is_not_taken_for_a_file() {
    assert!(Folder::new().run("verfy Abilene", 2).contains("did you mean `verify`"));
}

#[test]
fn what_stands_before_a_command_is_not_dropped() {
    let folder = Folder::new();
    assert_eq!(folder.run("--keymap vim keys", 0), folder.run("keys --keymap vim", 0));
    assert!(folder.run("--ascii screenshot", 0).is_ascii());
    assert!(folder.run("Abilene list", 2).contains("before the command"));
}

#[test]
fn an_optimum_of_the_model_alone_says_so() {
    let notes = |line: &str| String::from_utf8(Folder::new().output(line).stderr).unwrap();
    assert!(notes("place Abilene -a optimal --border Seattle,Houston,Chicago").contains("within the white-path model"));
    assert_eq!(notes("place Istar -a optimal"), "");
}

#[test]
fn completions_know_the_algorithms_and_the_man_page_every_command() {
    let folder = Folder::new();
    assert!(folder.run("completions bash", 0).contains("bgpsep-d bgpsep-s"));
    let page = folder.run("man", 0);
    assert!([".SH EXAMPLES", "ROUTELAB PLACE", "ROUTELAB SCREENSHOT"].iter().all(|title| page.contains(title)));
}

#[test]
fn compare_has_the_files_own_design_and_an_algorithm_twice() {
    let folder = Folder::new();
    let rows = folder.json("compare forwarding-loop", 0)["rows"].clone();
    let own = list(&rows).last().unwrap();
    assert!(own["algorithm"] == "own" && own["sessions"] == 3 && own["forwarding"] == "loop", "{own}");
    let rows = folder.json("compare Abilene -a bgpsep,bgpsep:depth=1", 0)["rows"].clone();
    assert!(
        rows[1]["parameters"] == "depth=1" && number(&rows[1]["sessions"]) > number(&rows[0]["sessions"]),
        "{rows}"
    );
    folder.run("compare Abilene -a own", 2);
}

#[test]
fn a_new_design_opens_again_although_an_event_names_a_session_of_the_old() {
    let folder = Folder::new();
    folder.run("place spurious-peer -a bgpsep-d -o placed.toml", 0);
    let notes = String::from_utf8(folder.output("simulate placed.toml").stderr).unwrap();
    assert!(notes.contains("A and E have no session, so the event changes nothing"), "{notes}");
}

#[test]
fn diff_exits_1_only_where_packets_are_newly_lost() {
    let folder = Folder::new();
    assert_eq!(folder.json("diff forwarding-loop forwarding-loop", 0)["changes"], serde_json::json!([]));
    let changes = folder.json("diff add-path-mends-loop forwarding-loop", 1)["changes"].clone();
    let way = |fate, exit, next| serde_json::json!({ "fate": fate, "exit": exit, "next_hops": [next] });
    let expected = serde_json::json!({
        "kind": "loop", "router": "C1", "before": way("delivered", "R2", "R2"), "after": way("loop", "R1", "C2"),
        "count": 1, "prefixes": ["192.0.2.0/24"],
    });
    assert!(list(&changes).len() == 2 && changes[0] == expected, "{changes}");
    assert!(folder.run("diff forwarding-loop add-path-mends-loop -o rows.csv", 0).contains("2 changes: 2 reachable"));
    assert_eq!(folder.read("rows.csv").lines().count(), 3);
    assert_eq!(folder.json("diff spurious-peer --stage 3", 1)["changes"][0]["router"], "R");
    for wrong in ["diff spurious-peer", "diff spurious-peer --stage 4", "diff Abilene Abilene -p nothing=1"] {
        folder.run(wrong, 2);
    }
}

#[test]
fn a_design_that_is_printed_in_parts_is_whole() {
    let folder = Folder::new();
    folder.run("generate ring -p routers=330 -o ring.toml", 0);
    let design = folder.json("place ring.toml -a full-mesh", 0);
    let distinct: std::collections::BTreeSet<String> =
        list(&design["sessions"]).iter().map(ToString::to_string).collect();
    assert_eq!((distinct.len(), &design["largest_degree"]), (330 * 329 / 2, &329.into()));
    assert_eq!(folder.run("place ring.toml -a full-mesh", 0).matches(" peer ").count(), distinct.len());
    assert!(folder.run("place ring.toml -a full-mesh -o - --to csv", 0).starts_with("source,"));
}
