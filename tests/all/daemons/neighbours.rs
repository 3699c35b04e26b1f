//! One speaker on a LAN with FRR, BIRD and GoBGP, each in a network namespace of its own.

use std::process::Command;

use serde_json::Value;

use crate::program::{Folder, PROGRAM, list, wait_until};
use crate::sessions::Running;

const NAMES: [&str; 3] = ["frr", "bird", "gobgp"];
/// Our AS and theirs need 32 bits. BIRD's session runs over IPv6.
const NETWORK: &str = r#"format = 1
routers = [
  { name = "S", as = 4200000001, mode = "lp-bgp", networks = ["198.51.100.0/24", "2001:db8:5::/48"] },
  { name = "frr", as = 70002 }, { name = "bird", as = 70003 }, { name = "gobgp", as = 70004 },
]
links = [{ lan = [{ router = "S", interface = "lan" }, { router = "frr", interface = "lan" }, { router = "bird", interface = "lan" }, { router = "gobgp", interface = "lan" }] }]
interfaces = [
  { router = "S", name = "lan", addresses = ["10.1.0.1/24", "2001:db8:1::1/64"] },
  { router = "frr", name = "lan", addresses = ["10.1.0.2/24", "2001:db8:1::2/64"] },
  { router = "bird", name = "lan", addresses = ["10.1.0.3/24", "2001:db8:1::3/64"] },
  { router = "gobgp", name = "lan", addresses = ["10.1.0.4/24", "2001:db8:1::4/64"] },
]
sessions = [
  { a = "S", b = "frr", kind = "ebgp", at-a = { address = "10.1.0.1" }, at-b = { address = "10.1.0.2" } },
  { a = "S", b = "bird", kind = "ebgp", at-a = { address = "2001:db8:1::1" }, at-b = { address = "2001:db8:1::3" } },
  { a = "S", b = "gobgp", kind = "ebgp", at-a = { address = "10.1.0.1" }, at-b = { address = "10.1.0.4" } },
]
"#;
const FRR: &str = "router bgp 70002\n bgp router-id 10.1.0.2\n no bgp ebgp-requires-policy\n no bgp network import-check
 neighbor 10.1.0.1 remote-as 4200000001\n neighbor 10.1.0.1 timers connect 1
 address-family ipv4 unicast\n  network 192.0.2.0/24\n exit-address-family
 address-family ipv6 unicast\n  network 2001:db8:9::/48\n  neighbor 10.1.0.1 activate\n  neighbor 10.1.0.1 route-map six out
 exit-address-family\nroute-map six permit 1\n set ipv6 next-hop global 2001:db8:1::2\n";
const BIRD: &str = "router id 10.1.0.3; protocol device {}
protocol static { ipv4; route 192.0.2.0/24 blackhole; } protocol static { ipv6; route 2001:db8:9::/48 blackhole; }
protocol bgp ours { local 2001:db8:1::3 as 70003; neighbor 2001:db8:1::1 as 4200000001; connect delay time 1; error wait time 1, 2;
  ipv4 { import all; export all; }; ipv6 { import all; export all; }; }\n";
const GOBGP: &str = "[global.config]\nas = 70004\nrouter-id = \"10.1.0.4\"\n[[neighbors]]\n[neighbors.config]
neighbor-address = \"10.1.0.1\"\npeer-as = 4200000001\n[[neighbors.afi-safis]]\n[neighbors.afi-safis.config]
afi-safi-name = \"ipv4-unicast\"\n[[neighbors.afi-safis]]\n[neighbors.afi-safis.config]\nafi-safi-name = \"ipv6-unicast\"\n";

struct Namespace<'a>(Running, &'a Folder);

impl<'a> Namespace<'a> {
    fn new(folder: &'a Folder) -> Self {
        let mut command = Command::new("unshare");
        command.args(["--net", "sleep", "600"]);
        let holder = Running::start(folder, "namespace", command);
        let of = |process: &str| std::fs::read_link(format!("/proc/{process}/ns/net")).unwrap();
        wait_until("the namespace is made", || of(&holder.0.id().to_string()) != of("self"));
        Self(holder, folder)
    }

    fn command(&self, script: &str) -> Command {
        let mut command = Command::new("nsenter");
        let script = format!("PATH=$PATH:/usr/sbin:/usr/lib/frr; {script}");
        command.args(["-t", &self.0.0.id().to_string(), "-n", "sh", "-ec", &script]).current_dir(self.1.path(""));
        command
    }

    /// What it prints, even if it fails.
    fn ask(&self, script: &str) -> String {
        let output = self.command(script).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    }

    fn start(&self, name: &str, line: &str) -> Running {
        Running::start(self.1, name, self.command(&format!("exec {line}")))
    }

    /// Of our routes to the prefix that all three announce, in each family.
    fn next_hops(&self) -> [usize; 2] {
        [4, 6].map(|family| self.ask(&format!("ip -{family} route show proto 203")).matches("via ").count())
    }
}

fn start_daemon(namespace: &Namespace<'_>, name: &str) -> Running {
    let line = match name {
        "frr" => "bgpd -S -Z -P 0 -f \"$PWD/frr.conf\" -i \"$PWD/frr.pid\" --vty_socket \"$PWD\" >&2",
        "bird" => "bird -f -c bird.conf -s bird.ctl >&2",
        _ => "gobgpd -f gobgp.toml --api-hosts 127.0.0.1:50051 --pprof-disable >&2",
    };
    let daemon = namespace.start(name, line);
    let announce = "gobgp global rib add 192.0.2.0/24 origin igp; gobgp global rib -a ipv6 add 2001:db8:9::/48 origin igp nexthop 2001:db8:1::4";
    wait_until("it takes its routes", || name != "gobgp" || namespace.ask(announce).is_empty());
    daemon
}

fn has_our_routes(namespace: &Namespace<'_>, name: &str) -> bool {
    let table = namespace.ask(match name {
        "frr" => "vtysh --vty_socket . -d bgpd -c 'show bgp ipv4 unicast wide' -c 'show bgp ipv6 unicast wide'",
        "bird" => "birdc -s bird.ctl show route all",
        _ => "gobgp global rib; gobgp global rib -a ipv6",
    });
    ["198.51.100.0/24", "2001:db8:5::/48", "4200000001", "2001:db8:1::1"].iter().all(|word| table.contains(word))
}

#[test]
#[ignore = "needs FRR, BIRD and GoBGP"]
fn sessions_with_three_daemons_fill_the_kernel_and_outlast_restarts() {
    let folder = Folder::new();
    for (name, text) in [("net.toml", NETWORK), ("frr.conf", FRR), ("bird.conf", BIRD), ("gobgp.toml", GOBGP)] {
        folder.write(name, text);
    }
    let (ours, theirs) = (Namespace::new(&folder), NAMES.map(|_| Namespace::new(&folder)));
    let addresses =
        |host| format!("ip address add 10.1.0.{host}/24 dev lan; ip address add 2001:db8:1::{host}/64 dev lan nodad");
    assert_eq!(
        ours.ask(&format!("ip link set lo up; ip link add lan up type bridge mcast_snooping 0; {}", addresses(1))),
        ""
    );
    for (host, other) in (2..).zip(&theirs) {
        let far = other.0.0.id();
        assert_eq!(ours.ask(&format!("ip link add to{host} up master lan type veth peer name lan netns {far}")), "");
        assert_eq!(other.ask(&format!("ip link set lo up; ip link set lan up; {}", addresses(host))), "");
    }
    assert_eq!(
        ours.ask(
            "ip route add 192.0.2.0/24 via 10.1.0.99 proto static; ip route add 203.0.113.0/24 via 10.1.0.99 metric 203"
        ),
        ""
    );
    assert_eq!(ours.ask("ip route add 192.0.2.0/24 via 10.1.0.99 metric 203"), "");
    let others = || ours.ask("ip route show via 10.1.0.99").replace(" linkdown", "");
    let (before, line) = (
        others(),
        format!(
            "'{PROGRAM}' speak net.toml --router S --kernel --listen 10.1.0.1 --listen 2001:db8:1::1 --retry 1 --record s.mrt --json"
        ),
    );
    let mut speaker = ours.start("speaker", &line);
    let mut daemons: Vec<_> =
        NAMES.iter().zip(&theirs).map(|(name, namespace)| Some(start_daemon(namespace, name))).collect();
    for (at, name) in NAMES.into_iter().enumerate() {
        wait_until(&format!("all are in use before {name} restarts"), || {
            ours.next_hops() == [3, 3] && has_our_routes(&theirs[at], name)
        });
        daemons[at] = None;
        wait_until(&format!("{name} has gone"), || ours.next_hops() == [2, 2]);
        daemons[at] = Some(start_daemon(&theirs[at], name));
        wait_until(&format!("{name} is back"), || ours.next_hops() == [3, 3] && has_our_routes(&theirs[at], name));
    }
    assert!(
        ours.ask(&format!("{} 2>&1", line.replace("--listen 10.1.0.1 --listen 2001:db8:1::1", "")))
            .contains("another speaker")
    );
    let ended: Value = speaker.stop();
    assert!(
        list(&ended["sessions"])
            .iter()
            .all(|session| session["times_up"].as_u64() >= Some(2) && session["malformed"] == 0),
        "{ended}"
    );
    assert_eq!((ours.next_hops(), others()), ([0, 0], before.clone()));
    assert!(ours.ask("bgpdump -m s.mrt").contains("|A|10.1.0.4|70004|192.0.2.0/24|70004|"));

    speaker = ours.start("speaker", &line);
    wait_until("it has routes again", || !ours.next_hops().contains(&0));
    drop((speaker, daemons));
    assert!(!ours.next_hops().contains(&0));
    let _after_the_crash = ours.start("speaker", &line);
    wait_until("it has tidied up", || folder.read("speaker.log").contains("removed 2 routes that an earlier run left"));
    assert_eq!((ours.next_hops(), others()), ([0, 0], before));
}
