//! BGP beside the bgpsim crate, and a full table.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::process::{Command, Stdio};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::measure::{cost, run, show};
use crate::program::{Folder, in_project};

const ROUTERS: u32 = 100;
const FEEDS: u32 = 10;

/// Ten sites of ten routers. Each site's first router is its reflector, and its last has a feed.
/// Writes `net.toml`, and the same as lines of numbers in `net.txt` for the peer.
fn write_network(folder: &Folder, hierarchy: bool) {
    let mut rng = Rng::seed_from_u64(1);
    let mut links = Vec::new();
    for router in 1..ROUTERS {
        let (site, is_head) = (router / 10 * 10, router % 10 == 0);
        links.push(if is_head {
            (router - 10, router, rng.random_range(100..300))
        } else {
            (site, router, rng.random_range(1..20))
        });
        links.extend((router % 10 > 1).then(|| (router - 1, router, rng.random_range(1..20))));
        links.extend((is_head && router >= 30).then(|| (router - 30, router, rng.random_range(100..300))));
    }
    let pairs = (0..ROUTERS).flat_map(|a| (0..a).map(move |b| (a, b)));
    let session = |(a, b): (u32, u32)| match (hierarchy, a % 10, b % 10) {
        (false, ..) | (true, 0, 0) => Some((a, b, "peer")),
        _ => (b == a / 10 * 10).then_some((a, b, "client")),
    };
    let sessions: Vec<_> = pairs.filter_map(session).collect();
    let routers = (0..ROUTERS).map(|at| format!("{{ name = \"r{at}\", address = \"10.0.0.{}\" }}", at + 1));
    let toml = [
        ("routers", routers.collect::<Vec<_>>()),
        ("links", links.iter().map(|(a, b, metric)| format!("[\"r{a}\", \"r{b}\", {metric}]")).collect()),
        ("sessions", sessions.iter().map(|(a, b, kind)| format!("[\"r{a}\", \"r{b}\", \"{kind}\"]")).collect()),
    ];
    folder.write(
        "net.toml",
        &format!("format = 1\n{}", toml.map(|(key, items)| format!("{key} = [{}]\n", items.join(",\n"))).concat()),
    );
    let text = links.iter().map(|(a, b, metric)| format!("link {a} {b} {metric}"));
    folder.write(
        "net.txt",
        &text.chain(sessions.iter().map(|(a, b, kind)| format!("{kind} {a} {b}"))).collect::<Vec<_>>().join("\n"),
    );
}

/// Each feed has every prefix, with a random path of 1 to 6 ASes.
fn write_feeds(folder: &Folder, prefixes: u32) {
    let (mut rng, mut out) =
        (Rng::seed_from_u64(2), BufWriter::new(std::fs::File::create(folder.path("feeds.tra")).unwrap()));
    for feed in 1..=FEEDS {
        let (peer, asn) = (format!("172.16.0.{feed}"), 64500 + feed);
        writeln!(out, "[10.0.0.{}-{peer}]", feed * 10).unwrap();
        for prefix in 0..prefixes {
            let address = std::net::Ipv4Addr::from((20 << 24) + (prefix << 8));
            write!(out, "BGP4|0|A|{peer}|{asn}|{address}/24|{asn}").unwrap();
            for _ in 0..rng.random_range(0..6) {
                write!(out, " {}", rng.random_range(1..60_000)).unwrap();
            }
            writeln!(out, "|IGP|{peer}|0|0||NAG||").unwrap();
        }
    }
}

/// It streams, since a child's peak memory is never reported as less than this process's.
fn total_path_length(folder: &Folder) -> usize {
    let mut child = folder.command("simulate net.toml feeds.tra --ribs --json").stdout(Stdio::piped()).spawn().unwrap();
    let length = |piece: Vec<u8>| {
        String::from_utf8(piece).unwrap().split_once("\"as_path\":[").map_or(0, |(_, path)| path.split(',').count())
    };
    let total = BufReader::new(child.stdout.take().unwrap()).split(b']').map(Result::unwrap).map(length).sum();
    assert!(child.wait().unwrap().success());
    total
}

pub fn beside_bgpsim(folder: &Folder) {
    let target = in_project("target/bgpsim");
    let build = [
        "build",
        "--quiet",
        "--release",
        "--manifest-path",
        &in_project("benches/bgpsim/Cargo.toml"),
        "--target-dir",
        &target,
    ];
    assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
    write_feeds(folder, 2000);
    for (shape, hierarchy) in [("full mesh", false), ("hierarchy", true)] {
        write_network(folder, hierarchy);
        folder.run("simulate net.toml feeds.tra -o whole.cli", 0);
        // Neither side prints its tables.
        let script = folder.read("whole.cli");
        let quiet = script.lines().filter(|line| !line.contains(" show ") && !line.starts_with("print"));
        folder.write("run.cli", &quiet.collect::<Vec<_>>().join("\n"));
        let mut peer = Command::new(format!("{target}/release/bgpsim-peer"));
        let baseline = Some(show(&format!("{shape}: bgpsim"), cost(peer.current_dir(folder.path(""))), None));
        run(folder, &format!("{shape}: simulate"), "simulate net.toml feeds.tra", baseline);
        run(folder, &format!("{shape}: cbgp"), "cbgp run.cli", baseline);
        // Both must have done the same work: the chosen routes' AS paths add up alike.
        assert_eq!(folder.read("total.txt"), total_path_length(folder).to_string());
    }
}

pub fn full_table(folder: &Folder) {
    for (shape, hierarchy) in [("full mesh", false), ("hierarchy", true)] {
        write_network(folder, hierarchy);
        let mut baseline = None;
        for prefixes in [100_000, 1_000_000] {
            write_feeds(folder, prefixes);
            baseline =
                Some(run(folder, &format!("{shape}: {prefixes} prefixes"), "simulate net.toml feeds.tra", baseline));
        }
    }
}
