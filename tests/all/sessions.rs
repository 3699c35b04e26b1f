//! `speak` and `peer` on real sessions, on loopback.

use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::explorer::explore;
use crate::program::{Folder, list, wait_until};

/// Two ways to Origin, of which Edge uses both, and a feed that stands for whoever asks Edge for its table.
const NETWORK: &str = r#"format = 1
routers = [
  { name = "Edge", as = 1, mode = "mpass" },
  { name = "Mid", as = 70000 },
  { name = "Origin", as = 3, networks = ["192.0.2.0/24", "2001:db8::/32"] },
]
links = [["Edge", "Mid"], ["Mid", "Origin"], ["Edge", "Origin"]]
sessions = [["Edge", "Mid", "ebgp"], ["Mid", "Origin", "ebgp"], ["Edge", "Origin", "ebgp"]]
feeds = [{ router = "Edge", as = 9, address = "198.51.100.9" }]
"#;

/// A program that is ended when this is dropped.
pub struct Running(pub Child);

impl Running {
    /// Its notes go to `NAME.log`.
    pub fn start(folder: &Folder, name: &str, mut command: std::process::Command) -> Self {
        let log = std::fs::File::create(folder.path(&format!("{name}.log"))).unwrap();
        Self(command.stdout(Stdio::piped()).stderr(log).spawn().unwrap())
    }

    /// What it prints as it is told to end.
    pub fn stop(&mut self) -> Value {
        kill_process(Pid::from_child(&self.0), Signal::TERM).unwrap();
        let printed = serde_json::from_reader(self.0.stdout.take().unwrap()).unwrap();
        assert!(self.0.wait().unwrap().success());
        printed
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The three speakers, at 127.0.`subnet`.1 to 3, and their port. The feed is at 127.0.`subnet`.9.
fn start(folder: &Folder, subnet: u8) -> ([Running; 3], u16) {
    folder.write("net.toml", NETWORK);
    let port = TcpListener::bind(format!("127.0.{subnet}.1:0")).unwrap().local_addr().unwrap().port();
    let places = [("Edge", 1), ("Mid", 2), ("Origin", 3)];
    let all = places.map(|(name, host)| format!("--at {name}=127.0.{subnet}.{host}:{port}")).join(" ");
    let speakers = places.map(|(name, host)| {
        let feed = if host == 1 { format!("--at 198.51.100.9=127.0.{subnet}.9:{port}") } else { String::new() };
        let own = format!("--router {name} --listen 127.0.{subnet}.{host}:{port} --record {name}.mrt");
        Running::start(
            folder,
            name,
            folder.command(&format!("speak net.toml {own} {all} {feed} --retry 0.2 --ribs --json")),
        )
    });
    wait_until("the sessions are up", || {
        places.iter().all(|place| folder.read(&format!("{}.log", place.0)).matches(": up").count() >= 2)
    });
    (speakers, port)
}

#[test]
fn speakers_on_loopback_use_both_ways_and_a_peer_keeps_the_table_as_a_feed() {
    let folder = Folder::new();
    let ([mut edge, _mid, _origin], port) = start(&folder, 71);
    let mut stranger = TcpStream::connect(("127.0.71.1", port)).unwrap();
    assert_eq!(stranger.read(&mut [0; 19]).unwrap_or(0), 0);
    assert!(TcpStream::connect(("127.0.71.4", port)).is_err());

    let peer = format!("peer 127.0.71.1:{port} --as 1 --listen 127.0.71.9:{port}");
    assert!(folder.run(&format!("{peer} --own-as 8 --time-limit 1"), 2).contains("it said: the wrong AS"));
    let table = folder.json(&format!("{peer} --own-as 9 --ribs -o table.txt"), 0);
    let paths: Vec<_> = list(&table["routes"]).iter().map(|route| (&route["prefix"], &route["as_path"])).collect();
    assert_eq!(
        serde_json::json!(paths),
        serde_json::json!([["192.0.2.0/24", "3 {1,70000}"], ["2001:db8::/32", "3 {1,70000}"]])
    );
    assert_eq!(folder.json("simulate Abilene table.txt --ribs", 0)["ribs"]["Denver"].as_object().unwrap().len(), 2);

    let ended = edge.stop();
    let next_hops: Vec<_> = list(&ended["routes"]).iter().take(2).map(|route| &route["next_hop"]).collect();
    assert_eq!(next_hops, ["127.0.71.3", "127.0.71.2"]);
    assert_eq!(ended["sessions"][2]["routes"], 0);
    assert!(folder.read("Edge.log").contains("which is no neighbour"));
    wait_until("Mid hears of the end", || folder.read("Mid.log").contains("down; it said: shut down"));
    assert!(folder.run("simulate Abilene Mid.mrt --ribs", 0).contains("192.0.2.0/24"));
}

#[test]
fn the_explorer_follows_a_routers_table_and_keeps_it_as_a_feed() {
    const DOWN: &str = "\x1b[B";
    let folder = Folder::new();
    let ([_edge, mut mid, _origin], port) = start(&folder, 72);
    let mut terminal = explore(&folder, &["Abilene"]);
    terminal.expect("2:peer\r", "own-as");
    terminal.expect(&format!("127.0.72.1:{port}{DOWN}1{DOWN}9{DOWN}127.0.72.9:{port}\r"), "3 {1,70000}");
    mid.stop();
    terminal.expect("", "1 3 ");
    terminal.expect(":keep-feed\r", "a feed of 2 routes at");
    terminal.expect("c", "2 routes, ended");
    terminal.expect("smine\r", "Saved mine.toml");
    assert!(folder.read("mine.toml").contains("127.0.72.1") && folder.read("mine.toml").contains("2001:db8::/32"));
}

#[test]
fn a_speaker_makes_nothing_up_and_calls_from_no_address_but_its_own() {
    let folder = Folder::new();
    folder.write(
        "net.toml",
        "format = 1\nrouters = [{ name = \"A\", as = 1 }, { name = \"B\", as = 2 }]\nlinks = [[\"A\", \"B\"]]\n",
    );
    let output = folder.output("speak net.toml --router A --time-limit 0.3 --ribs --json");
    let ended: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(list(&ended["routes"]).is_empty() && list(&ended["sessions"]).len() == 1);
    assert!(
        String::from_utf8(output.stderr).unwrap().contains("not called, since this host does not have the address")
    );
}

#[test]
fn a_script_carries_the_modes_and_their_table_is_written() {
    let folder = Folder::new();
    folder
        .write("net.toml", &NETWORK.replace("70000", "7").replace("\"mpass\"", "\"lp-bgp\", max-paths = 3, slack = 2"));
    assert!(folder.notes("convert net.toml -o net.cli").contains("only routelab runs"));
    assert!(folder.run("convert net.cli -o -", 0).contains("mode = \"lp-bgp\", max-paths = 3, slack = 2"));
    folder.write("bad.cli", &folder.read("net.cli").replace("#routelab: ", "").replace("--slack", "--slick"));
    assert!(folder.run("info bad.cli", 2).contains("--slick=2"));
    folder.run("multipath multipath-gains --modes plain,mpass -o modes.csv", 0);
    let table = folder.read("modes.csv");
    assert_eq!(
        table.lines().map(|line| line.split(',').next().unwrap()).collect::<Vec<_>>(),
        ["mode", "plain", "mpass"]
    );
}
