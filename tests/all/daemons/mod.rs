//! Real FRR, snmpd, sshd and Slurm. These need root and the packages that `.ci/run` installs.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::corpus::quoted;
use crate::program::{Folder, PROGRAM, files, in_project, list, wait_until};
use crate::sessions::Running as Daemon;
use crate::terminal::Terminal;

pub mod differential;
mod interior;
mod multipath;
mod neighbours;

const LAB: &str = "format = 1\nrouters = [{ name = \"A\", role = \"border\" }, \"B\", { name = \"C\", role = \"border\" }, \"D\"]\nlinks = [\n\
    { a = \"A\", b = \"B\", metric = 10, back = { metric = 25 } },\n[\"B\", \"C\", 7], [\"C\", \"D\", 3], [\"D\", \"A\", 40]]\n";

/// Those of `ROUTELAB_LAB_SEEDS`, as in `100..200`.
fn chosen_seeds() -> Option<Vec<u64>> {
    let range = std::env::var("ROUTELAB_LAB_SEEDS").ok()?;
    let (first, end) = range.split_once("..").unwrap();
    Some((first.parse().unwrap()..end.parse().unwrap()).collect())
}

/// Adds a link's failure to the scenario in `a.toml`, and runs the lab.
fn assert_matches_across_a_failure(folder: &Folder, link: &str) {
    let text = folder.read("a.toml");
    let (head, tail) = text.split_once("\nrouters").unwrap();
    folder.write("a.toml", &format!("{head}\nevents = [{{ link-down = [{link}] }}]\nrouters{tail}"));
    let json = folder.json("lab a.toml", 0);
    assert_eq!((&json["matches"], &json["stages"]), (&true.into(), &2.into()));
}

#[test]
#[ignore = "needs FRR"]
fn frr_agrees_on_abilene_with_the_optimal_design() {
    let folder = Folder::new();
    folder.run("place Abilene -a optimal --border Seattle,Houston,Chicago -o placed.toml", 0);
    folder.run("simulate placed.toml -o a.toml", 0);
    assert_matches_across_a_failure(&folder, "\"Denver\", \"Kansas City\"");
}

#[test]
#[ignore = "needs FRR and the corpus"]
fn frr_agrees_on_istar_with_its_recorded_designs() {
    for design in ["fullmesh", "bgpsepD", "bgpsepS", "optimal"] {
        let folder = Folder::new();
        folder.run(
            &format!(
                "simulate {} {} -o a.toml",
                quoted(format!("thesis/ISTAR/{design}.xml")),
                quoted("thesis/ISTAR/ISTAR.tra")
            ),
            0,
        );
        let document = routelab::Document::open(folder.path("a.toml")).unwrap();
        let (a, b) = document.network().links().next().unwrap();
        assert_matches_across_a_failure(
            &folder,
            &format!("{:?}, {:?}", document.network().name_of(a), document.network().name_of(b)),
        );
    }
}

#[test]
#[ignore = "needs FRR"]
fn frr_agrees_on_policies_multipath_and_add_path() {
    for line in ["bgp-wedgie", "multipath-gains -p mode=ecmp", "add-path-mends-loop"] {
        assert_eq!(Folder::new().json(&format!("lab {line}"), 0)["matches"], true);
    }
}

#[test]
#[ignore = "needs FRR"]
fn frr_takes_every_form_of_rule_and_announcement() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        r#"format = 1
routers = [{ name = "Up", as = 1 }, { name = "Mid", as = 2 }, { name = "Other", as = 3 }, { name = "Down", as = 4 }]
links = [["Up", "Mid"], ["Mid", "Other"], ["Mid", "Down"]]
sessions = [
  { a = "Mid", b = "Up", kind = "customer", at-a = { import = "tidy" } },
  ["Mid", "Other", "customer"],
  { a = "Down", b = "Mid", kind = "customer", at-b = { export = "long" } },
]
feeds = [{ router = "Up", as = 9, routes = ["192.0.2.0/24", { prefix = "198.51.100.0/24", communities = ["no-export"] }] }]
events = [{ announce = "203.0.113.0/24", router = "Down", communities = ["no-export"], med = 7 }]
[policies]
tidy = ["community strip, accept"]
long = ['if path "^1\s\d+$" then prepend 150']
"#,
    );
    let json = folder.json("lab a.toml --ribs", 0);
    let holders = |prefix: &str| -> Vec<&Value> {
        let held = list(&json["routes"]).iter().filter(|route| route["stage"] == 2 && !route["frr"].is_null());
        held.filter(|route| route["prefix"] == prefix).map(|route| &route["router"]).collect()
    };
    assert_eq!(holders("192.0.2.0/24"), ["Up", "Mid", "Down"]);
    assert_eq!(holders("198.51.100.0/24"), ["Up"]);
    assert_eq!(holders("203.0.113.0/24"), ["Down"]);
}

#[test]
#[ignore = "needs FRR and snmpd"]
fn a_missing_snmp_module_is_named_with_its_package() {
    let folder = Folder::new();
    folder.write("a.toml", LAB);
    for daemon in ["zebra", "ospfd", "bgpd"] {
        let script = format!("#!/bin/sh\nexec /usr/lib/frr/{daemon} --moduledir /nonexistent \"$@\"\n");
        folder.write(daemon, &script);
        std::fs::set_permissions(folder.path(daemon), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let output = folder.command("lab a.toml --snmp").env("ROUTELAB_FRR_DIR", folder.path("")).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && errors.contains("apt-get install frr-snmp"), "{errors}");
}

#[test]
#[ignore = "needs FRR"]
fn a_deliberate_difference_is_reported() {
    let json =
        Folder::new().json("lab forwarding-loop --configure 'R1=router bgp 65000;bgp default local-preference 200'", 1);
    assert!(
        json["matches"] == false && list(&json["differences"]).iter().any(|difference| difference["router"] == "R2"),
        "{json}"
    );
}

#[test]
#[ignore = "needs FRR and the corpus"]
fn the_predicted_black_holes_are_real() {
    let folder = Folder::new();
    let findings = folder
        .json(&format!("verify {} --counterexample a.toml", quoted("cases/white-path-blackhole.xml")), 1)["findings"]
        .clone();
    let lacking: Vec<_> = list(&findings)
        .iter()
        .filter(|finding| finding["kind"] == "missing-route")
        .map(|finding| &finding["router"])
        .collect();
    let json = folder.json("lab a.toml --ribs", 0);
    assert!(lacking.len() == 2 && !list(&json["routes"]).is_empty(), "{findings}");
    assert!(
        list(&json["routes"]).iter().all(|route| lacking.contains(&&route["router"]) == route["frr"].is_null()),
        "{json}"
    );
}

#[test]
#[ignore = "needs FRR"]
fn the_lab_runs_without_root_and_an_interrupt_leaves_nothing_behind() {
    let folder = Folder::new();
    std::fs::copy(PROGRAM, folder.path("routelab")).unwrap();
    std::fs::create_dir(folder.path("tmp")).unwrap();
    for name in ["", "tmp"] {
        std::fs::set_permissions(folder.path(name), std::fs::Permissions::from_mode(0o777)).unwrap();
    }
    let mut command = Command::new(folder.path("routelab"));
    command
        .args(["lab", "forwarding-loop", "--keep"])
        .current_dir(folder.path(""))
        .env("TMPDIR", folder.path("tmp"))
        .uid(65534)
        .gid(65534);
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let mut lab = Daemon(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    wait_until("the lab is up", || folder.read("log").contains("The lab is up") || lab.0.try_wait().unwrap().is_some());
    assert!(folder.read("log").contains("the same routes"), "{}", folder.read("log"));
    let mark = folder.path("tmp").display().to_string();
    let daemons = || {
        files("/proc")
            .iter()
            .filter(|process| std::fs::read_to_string(process.join("environ")).is_ok_and(|line| line.contains(&mark)))
            .count()
    };
    assert!(daemons() >= 8);
    kill_process(Pid::from_child(&lab.0), Signal::INT).unwrap();
    lab.0.wait().unwrap();
    wait_until("the daemons have gone", || daemons() == 0);
    assert_eq!(files(folder.path("tmp")).len(), 0);
}

#[test]
#[ignore = "needs FRR and snmpd"]
fn discovery_gives_back_the_labs_topology_by_each_snmp_version() {
    let folder = Folder::new();
    folder.write("a.toml", LAB);
    folder.write("snmpd.conf", "rocommunity hush\ncreateUser eve SHA eight-letters AES eight-more\nrouser eve priv\n");
    let versions = [
        "1 --community hush",
        "2c --community hush",
        "3 --user eve -p auth-password=eight-letters -p priv-password=eight-more",
    ];
    let discover = |(at, version)| {
        format!(
            "'{PROGRAM}' discover 127.0.0.1 --allow 10.0.0.0/8 --snmp-version {version} -o {}/{at}.toml",
            folder.path("").display()
        )
    };
    let keys = ": discover enter 127.0.0.1 down 10.0.0.0/8 down down hush enter";
    let by_form = format!("'{PROGRAM}' screenshot --keys '{keys}' -o {}", folder.path("screen.txt").display());
    folder.write(
        "discover.sh",
        &versions.iter().enumerate().map(discover).chain([by_form]).collect::<Vec<_>>().join(" &&\n"),
    );
    folder.run(&format!("lab a.toml --snmp=snmpd.conf --exec 'sh {}'", folder.path("discover.sh").display()), 0);
    assert!(folder.read("screen.txt").contains("routers, 4 links"), "{}", folder.read("screen.txt"));
    let tables = |file: &str| -> Value { folder.json(&format!("igp {file} --protocol ls"), 0)["tables"].clone() };
    for file in ["0.toml", "1.toml", "2.toml"] {
        assert_eq!(tables(file), tables("a.toml"));
        assert_eq!(folder.json(&format!("info {file}"), 0)["links"], 4);
        assert!(!folder.read(file).contains("hush") && !folder.read(file).contains("eight"));
    }
}

#[test]
#[ignore = "needs snmpd"]
fn snmpd_takes_each_digest_and_cipher_and_its_refusals_are_explained() {
    let folder = Folder::new();
    let port = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let protocols = [("md5", "des"), ("sha", "aes"), ("sha-256", "aes"), ("sha-512", "des")];
    let users = protocols.map(|(hash, cipher)| {
        let [own_hash, own_cipher] = [hash, cipher].map(str::to_uppercase);
        format!("createUser {hash} {own_hash} first-secret {own_cipher} second-secret\nrouser {hash} priv\n")
    });
    folder.write("snmpd.conf", &format!("agentaddress udp:127.0.0.1:{port}\n{}", users.concat()));
    let mut snmpd = Command::new("/usr/sbin/snmpd");
    snmpd.args(["-f", "-C", "-c", "snmpd.conf", "-Lf", "log"]).current_dir(folder.path(""));
    let _snmpd = Daemon(snmpd.env("MIBS", "").env("SNMP_PERSISTENT_DIR", folder.path("state")).spawn().unwrap());
    let error = |flags: &str| {
        folder.run(&format!("discover 127.0.0.1 --port {port} --snmp-version 3 -o a.toml --user {flags}"), 2)
    };
    wait_until("snmpd listens", || error("nobody").contains("unknown user `nobody`"));
    for (hash, cipher) in protocols {
        let flags = format!("{hash} -p auth={hash} -p priv={cipher} -p auth-password=first-secret");
        assert!(error(&format!("{flags} -p priv-password=second-secret")).contains("answers, but has no OSPF-MIB"));
        assert!(error(&flags).contains("needs a privacy password"));
    }
    assert!(error("sha").contains("needs a password"));
    assert!(error("sha -p auth-password=not-the-secret").contains("authentication password or protocol is wrong"));
}

#[test]
#[ignore = "needs sshd"]
fn the_explorer_works_through_sshd_and_survives_a_dropped_line() {
    let folder = Folder::new();
    let home = folder.path("").display().to_string();
    for key in ["host", "user"] {
        assert!(
            Command::new("ssh-keygen")
                .args(["-q", "-t", "ed25519", "-N", "", "-f"])
                .arg(folder.path(key))
                .status()
                .unwrap()
                .success()
        );
    }
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let config = format!(
        "ListenAddress 127.0.0.1:{port}\nHostKey {home}host\nAuthorizedKeysFile {home}user.pub\nStrictModes no\nUsePAM yes\nPasswordAuthentication no\nPidFile none\n"
    );
    folder.write("sshd.conf", &config);
    let _sshd =
        Daemon(Command::new("/usr/sbin/sshd").args(["-D", "-f"]).arg(folder.path("sshd.conf")).spawn().unwrap());
    wait_until("sshd listens", || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());
    let line = format!(
        "ssh -t -F none -i {home}user -p {port} -o StrictHostKeyChecking=no -o UserKnownHostsFile={home}known 127.0.0.1 HOME={home} {PROGRAM} Abilene"
    );
    let mut terminal = Terminal::start(&line.split(' ').collect::<Vec<_>>(), &folder.path(""), (120, 36));
    terminal.expect("", "Kansas City");
    terminal.expect("r", "sessions, safe");
    terminal.child.kill().unwrap();
    wait_until("the work is kept", || folder.path(".local/state/routelab/recovered/Abilene.toml").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_gives_the_rows_of_a_local_run_though_a_task_is_cancelled() {
    let (folder, odd) = (Folder::new(), "it's a \"folder\" 100%");
    folder.write(&format!("{odd}/my net.csv"), "A,B,1\nB,C,2\nC,A,3\n");
    let plan = "format = 1\ntopologies = [\"my net.csv\", \"Abilene\"]\nseeds = [1, 2, 3]\nsimulate = true\nalgorithms = [\"bgpsep\"]\n";
    folder.write(&format!("{odd}/the plan.toml"), plan);
    let [plan, results] = ["the plan.toml", "on slurm"].map(|name| format!("{odd}/{name}"));
    let mut cluster = Command::new("unshare");
    cluster.args([
        "--net",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
        "sh",
        &in_project("tests/slurm.sh"),
        PROGRAM,
        &plan,
        &results,
        "down down down down enter down enter down enter --partition=work enter r",
    ]);
    let output = cluster.current_dir(folder.path("")).stdin(Stdio::null()).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && errors.contains("lost, and submitted again"), "{errors}");
    folder.run(&format!("sweep {} -o local", shlex::try_quote(&plan).unwrap()), 0);
    assert_eq!(crate::sweeps::rows(&folder, &results), crate::sweeps::rows(&folder, "local"));
    let (screen, by_explorer) = (String::from_utf8_lossy(&output.stdout), format!("{odd}/the plan-results"));
    assert!(screen.contains("--partition=work") && screen.contains("6 runs"), "{screen}");
    assert_eq!(crate::sweeps::rows(&folder, &by_explorer), crate::sweeps::rows(&folder, "local"));
}

#[test]
#[ignore = "needs FRR"]
fn frr_agrees_on_a_confederation_an_aggregate_a_posed_as_and_a_default_route() {
    let folder = Folder::new();
    folder.write("a.toml", include_str!("../../samples/speakers.toml"));
    let json = folder.json("lab a.toml", 0);
    assert!(json["matches"] == true && json["compared"].as_u64() > Some(15), "{json}");
}
