//! The other engines, the readers and sweeps.

use crate::measure::{corpus, run};
use crate::program::Folder;

pub fn inflation(folder: &Folder) {
    let line = format!("inflation {} --json", corpus("as/LargeNetwork.txt"));
    let plain = Some(run(folder, "43,974 ASes: plain, 1 thread", &format!("{line} --threads 1 --engine plain"), None));
    let one = Some(run(folder, "43,974 ASes: 1 thread", &format!("{line} --threads 1"), plain));
    run(folder, "43,974 ASes: portable, 1 thread", &format!("{line} --threads 1 --engine portable"), plain);
    run(folder, "43,974 ASes: 2 threads, against 1", &format!("{line} --threads 2"), one);
    let line = format!("inflation {} --json", corpus("as/20260401.as-rel2.txt.bz2"));
    let one = Some(run(folder, "April 2026: 1 thread", &format!("{line} --threads 1"), None));
    run(folder, "April 2026: 2 threads", &format!("{line} --threads 2"), one);
}

/// Runs one command with each of several endings. The first is the baseline.
pub fn variants(folder: &Folder, name: &str, line: &str, endings: &[&str]) {
    let mut baseline = None;
    for ending in endings {
        let cost = run(folder, &format!("{name}: {ending}"), &format!("{line} {ending}"), baseline);
        baseline.get_or_insert(cost);
    }
}

pub fn placement(folder: &Folder) {
    variants(folder, "Kdl", &format!("place {} -a", corpus("zoo/Kdl.gml")), &["full-mesh", "bgpsep-d"]);
    variants(
        folder,
        "CESNet",
        &format!("place {} -a", corpus("thesis/CESNet/CESNet.xml")),
        &["bgpsep-d", "optimal", "lean"],
    );
    let graph = corpus("repetita/rf1239.graph");
    let document = routelab::Document::open(graph.trim_matches('\'')).unwrap();
    let fifth: Vec<_> =
        document.network().routers().step_by(5).map(|router| document.network().name_of(router)).collect();
    folder.write("fifth", &fifth.join("\n"));
    variants(folder, "rf1239", &format!("place {graph} --border @fifth -a"), &["bgpsep-d", "lean"]);
}

pub fn protocols(folder: &Folder) {
    variants(folder, "Kdl", &format!("igp {} --protocol", corpus("zoo/Kdl.gml")), &["ls", "dv"]);
    let line = format!("simulate {} -p origins=100 -p", corpus("as/19980101.as-rel.txt"));
    variants(folder, "3,233 ASes", &line, &["mode=plain", "mode=ecmp", "mode=lp-bgp", "mode=mpass", "mode=add-path"]);
}

pub fn loading(folder: &Folder) {
    for format in ["toml", "xml", "gml", "graphml", "json", "csv"] {
        let mut baseline = None;
        for routers in [10_000, 100_000] {
            folder.run(&format!("generate barabasi-albert -p routers={routers} -o net.{format}"), 0);
            baseline = Some(run(
                folder,
                &format!("{routers} routers, {format}"),
                &format!("convert net.{format} -o - --to csv"),
                baseline,
            ));
        }
    }
}

/// Reading a dump, and working out one router's table.
pub fn databases(folder: &Folder) {
    for (vendor, print) in crate::dumps::PRINTERS {
        let (mut baseline, router) = (None, if vendor.starts_with("isis") { "r0" } else { "10.0.0.1" });
        for routers in [5_000, 50_000] {
            folder.write("dump.txt", &print(&crate::dumps::Ends::random(1, routers)));
            let line = format!("routes dump.txt --router {router}");
            baseline = Some(run(folder, &format!("{routers} routers, {vendor}"), &line, baseline));
        }
    }
}

pub fn sweep(folder: &Folder) {
    for (name, algorithm, seeds, simulate) in
        [("10,000 empty runs", "full-mesh", 10_000, false), ("1,000 simulated runs", "bgpsep", 1000, true)]
    {
        let plan = format!(
            "format = 1\ntopologies = [\"Abilene\"]\nseeds = {{ from = 1, to = {seeds} }}\nsimulate = {simulate}\nalgorithms = [\"{algorithm}\"]\n"
        );
        folder.write("plan.toml", &plan);
        let mut baseline = None;
        for threads in [1, 2] {
            // A second run in the same folder would find all done.
            let script = format!("rm -rf out; exec \"$0\" sweep plan.toml -o out --threads {threads}");
            let mut command = std::process::Command::new("sh");
            command.args(["-c", &script, crate::program::PROGRAM]).current_dir(folder.path(""));
            baseline = Some(crate::measure::show(
                &format!("{name}, {threads} threads"),
                crate::measure::cost(&mut command),
                baseline,
            ));
        }
    }
}
