//! Sweeps on one machine.

use std::process::Stdio;

use crate::program::{Folder, number, wait_until};

/// A results file without its `seconds`, which alone may differ between two runs.
pub fn rows(folder: &Folder, results: &str) -> Vec<Vec<String>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).from_path(folder.path(results).join("results.csv")).unwrap();
    let rows: Vec<Vec<String>> = reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect();
    let seconds = rows[0].iter().position(|name| name == "seconds").unwrap();
    rows.into_iter().map(|row| [&row[..seconds], &row[seconds + 1..]].concat()).collect()
}

fn plan(topologies: &str, seeds: usize) -> String {
    format!(
        "format = 1\ntopologies = [{topologies}]\nseeds = {:?}\nsimulate = true\nalgorithms = [\"bgpsep\"]\n",
        (0..seeds).collect::<Vec<_>>()
    )
}

#[test]
fn threads_and_shards_give_the_same_rows() {
    let folder = Folder::new();
    folder.run("sweep quick-sweep -o one --threads 1", 0);
    folder.run("sweep quick-sweep -o many --threads 3", 0);
    for step in ["--shard 1/2", "--shard 2/2", "--merge"] {
        folder.run(&format!("sweep quick-sweep -o parts {step}"), 0);
    }
    assert_eq!(rows(&folder, "one").len(), 57);
    assert!(rows(&folder, "one") == rows(&folder, "many") && rows(&folder, "one") == rows(&folder, "parts"));
}

#[test]
fn after_a_kill_the_same_command_resumes() {
    let folder = Folder::new();
    folder.write("plan.toml", &plan("\"Geant2012\"", 150));
    let mut child = folder.command("sweep plan.toml -o out --threads 1").stdout(Stdio::null()).spawn().unwrap();
    let done = || number(&folder.json("sweep plan.toml -o out --dry-run", 0)["done_before"]) as usize;
    wait_until("some runs are done", || done() > 2);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(done() < 150);
    folder.run("sweep plan.toml -o out", 0);
    folder.run("sweep plan.toml -o whole", 0);
    assert_eq!(rows(&folder, "out"), rows(&folder, "whole"));
}

#[test]
fn only_what_changed_is_run_again_and_a_failure_is_a_row() {
    let folder = Folder::new();
    folder.write("nets/a.csv", "A,B,1\nB,C,1\n");
    folder.write("nets/b.csv", "A,B,1\nB,C,-1\n");
    folder.write("plan.toml", &plan("\"nets/*.csv\"", 2));
    assert_eq!(folder.json("sweep plan.toml -o out", 0)["failed"], 2);
    assert!(folder.read("out/results.csv").contains("b.csv:2"));
    folder.write("nets/b.csv", "A,B,1\nB,C,2\n");
    folder.write("plan.toml", &plan("\"nets/*.csv\"", 3));
    let again = folder.json("sweep plan.toml -o out", 0);
    assert_eq!([&again["done_before"], &again["to_run"], &again["failed"]], [2, 4, 0]);
}

#[test]
fn the_layout_of_the_thesis_works_too() {
    let folder = Folder::new();
    folder.write("nets/swiss.tra", include_str!("../samples/feeds.tra"));
    folder.write("net.toml", include_str!("../samples/net.toml"));
    folder.run("convert net.toml -o nets/swiss.xml", 0);
    folder.write("params", "-nb_run 1 -n_gen 5\n-nb_run 2 -n_gen 9\n");
    let run = folder.json("sweep nets -a bgpsepD --params-file params --keep design,tables -o out", 0);
    assert_eq!([&run["runs"], &run["failed"]], [2, 0]);
    assert!(folder.run("screenshot out --keys enter", 0).contains("(full mesh: 6)"));
}

#[test]
fn the_longer_plans_expand() {
    for plan in ["thesis-sweep", "calibration-sweep"] {
        assert!(number(&Folder::new().json(&format!("sweep {plan} -o out --dry-run"), 0)["to_run"]) > 50.0);
    }
}

#[test]
fn a_sweep_leaves_other_files_alone_and_passes_on_its_readers_notes() {
    let folder = Folder::new();
    folder.write("a.csv", "A,B\nB,C\n");
    for name in ["sweep.toml", "out/results.toml"] {
        folder.write(name, &plan("\"a.csv\"", 1));
    }
    assert!(String::from_utf8(folder.output("sweep sweep.toml -o .").stderr).unwrap().contains("a.csv: no metrics"));
    assert!(folder.run("sweep sweep.toml -o out", 2).contains("results.toml"));
    assert_eq!([folder.read("sweep.toml"), folder.read("out/results.toml")], [(); 2].map(|()| plan("\"a.csv\"", 1)));
}

#[test]
fn a_run_whose_files_could_not_be_kept_is_done_again() {
    let folder = Folder::new();
    folder.write("plan.toml", &plan("\"Abilene\"", 1));
    folder.write("out/runs", "in the way");
    folder.run("sweep plan.toml -o out --keep design", 2);
    std::fs::remove_file(folder.path("out/runs")).unwrap();
    let again = folder.json("sweep plan.toml -o out --keep design", 0);
    assert_eq!([&again["to_run"], &again["failed"]], [1, 0]);
}

#[test]
fn a_setting_that_would_be_ignored_is_refused() {
    let folder = Folder::new();
    folder.write("empty", "");
    assert!(folder.run("sweep quick-sweep -o out --params-file empty", 2).contains("no line"));
    for params in ["5", "{ depth = { from = 1, to = 3, step = 1, steps = 2 } }"] {
        let algorithm = format!("{{ name = \"bgpsep\", params = {params} }}");
        folder.write("plan.toml", &plan("\"Abilene\"", 1).replace("\"bgpsep\"", &algorithm));
        assert!(folder.run("sweep plan.toml -o out", 2).contains("plan.toml:5"));
    }
}

#[test]
fn a_job_that_plain_squeue_does_not_show_is_followed_and_not_submitted_again() {
    // The first job vanishes. The second is shown only to who asks properly, and runs once it has been seen twice.
    let sbatch =
        "#!/bin/sh\necho \"$@\" >> submitted\necho 'Welcome to the cluster'\necho \"7$(wc -l < submitted);far\"\n";
    let squeue = r#"#!/bin/sh
case "$SQUEUE_STATES $*" in " "*--all*--clusters=far*) ;; *) exit ;; esac
[ "$(wc -l < submitted)" = 2 ] || exit 0
echo 'CLUSTER: far'
echo 72
echo >> seen
[ "$(wc -l < seen)" != 2 ] || SLURM_ARRAY_TASK_ID=0 sh out/slurm/round-2/task.sh 0
"#;
    let folder = Folder::new();
    folder.write("plan.toml", &plan("\"Abilene\"", 1));
    for (name, script) in [("bin/sbatch", sbatch), ("bin/squeue", squeue), ("bin/scontrol", "#!/bin/sh\n")] {
        folder.write(name, script);
        std::fs::set_permissions(folder.path(name), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    }
    let mut command = folder.command("sweep plan.toml -o out --slurm -- --clusters=far");
    command.env("PATH", format!("{}:/usr/bin:/bin", folder.path("bin").display())).env("SQUEUE_STATES", "R");
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!((folder.read("out/slurm/jobs").as_str(), rows(&folder, "out").len()), ("71;far\n72;far", 2));
}
