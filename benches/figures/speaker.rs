//! Learning a table of a million prefixes from one neighbour, beside FRR's bgpd and BIRD. It needs root.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};

use crate::measure::{Cost, show};
use crate::program::{Folder, PROGRAM};

const PREFIXES: u32 = 1_000_000;
const NETWORK: &str =
    "format = 1\nrouters = [{ name = \"R\", as = 1 }]\nfeeds = [{ router = \"R\", as = 2, address = \"10.1.0.2\" }]\n";
const FRR: &str =
    "router bgp 1\n bgp router-id 10.1.0.1\n no bgp ebgp-requires-policy\n neighbor 10.1.0.2 remote-as 2\n";
const BIRD: &str = "router id 10.1.0.1; protocol device {}
protocol bgp { local 10.1.0.1 as 1; neighbor 10.1.0.2 as 2; connect delay time 1; ipv4 { import all; export all; }; }\n";

fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[0xFF; 16][..], &(19 + body.len() as u16).to_be_bytes(), &[kind], body].concat()
}

/// As on the Internet, about five prefixes share their attributes, and they come in no order.
fn table() -> Vec<u8> {
    let (mut rng, mut bytes, mut sent) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), Vec::new(), 0);
    while sent < PREFIXES {
        let hops = (0..rng.random_range(2..6)).map(|hop| rng.random_range(3..[200, 3000, 70_000][hop.min(2)]));
        let path: Vec<u8> = [2_u32].into_iter().chain(hops).flat_map(u32::to_be_bytes).collect();
        let path_head = [0x40, 2, path.len() as u8 + 2, 2, path.len() as u8 / 4];
        let rest = [0x40, 3, 4, 10, 1, 0, 2, 0xC0, 8, 4, 0, 2, 0, rng.random_range(0..20)];
        let attributes = [&[0x40, 1, 1, 0][..], &path_head, &path, &rest].concat();
        let mut body = [&[0, 0, 0, attributes.len() as u8][..], &attributes].concat();
        for _ in 0..rng.random_range(1..10).min(PREFIXES - sent) {
            let [_, a, b, c] = (sent.wrapping_mul(2_654_435_761) % (1 << 22) + (16 << 16)).to_be_bytes();
            body.extend([24, a, b, c]);
            sent += 1;
        }
        bytes.extend(message(2, &body));
    }
    bytes
}

/// CPU seconds of all its threads, and its largest resident size in MB.
fn usage(child: &Child) -> (f64, f64) {
    let tasks = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap();
    let times = tasks.filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("schedstat")).ok());
    let nanoseconds: f64 = times.map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap()).sum();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let largest = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    (nanoseconds / 1e9, largest.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0)
}

fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-ec", &format!("PATH=$PATH:/usr/sbin:/usr/lib/frr; {line}")]).current_dir(folder.path(""));
    command
}

fn greet(listener: &TcpListener) -> TcpStream {
    let (mut stream, _) = listener.accept().unwrap();
    let open = [4, 0, 2, 0, 0, 10, 1, 0, 2, 14, 2, 12, 1, 4, 0, 1, 0, 1, 65, 4, 0, 0, 0, 2];
    stream.write_all(&[message(1, &open), message(4, &[])].concat()).unwrap();
    let mut back = stream.try_clone().unwrap();
    std::thread::spawn(move || while back.read(&mut [0; 4096]).is_ok_and(|read| read > 0) {});
    std::thread::sleep(Duration::from_secs(2));
    stream
}

/// From the first UPDATE until the daemon has nothing left to do. `count` then prints how many routes it has.
fn learn(folder: &Folder, far: &Child, (line, count): (&str, &str), listener: &TcpListener, table: &[u8]) -> Cost {
    let inside = format!("exec nsenter -t {} -n {line}", far.id());
    let mut daemon = shell(folder, &inside).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut stream = greet(listener);
    let (before, began) = (usage(&daemon).0, Instant::now());
    stream.write_all(table).unwrap();
    let (mut busy_until, mut used) = (Instant::now(), usage(&daemon).0);
    while busy_until.elapsed() < Duration::from_secs(2) {
        std::thread::sleep(Duration::from_millis(10));
        let earlier = std::mem::replace(&mut used, usage(&daemon).0);
        busy_until = if used - earlier > 0.001 { Instant::now() } else { busy_until };
    }
    let cost = Cost { wall: (busy_until - began).as_secs_f64(), cpu: used - before, megabytes: usage(&daemon).1 };
    let mut counted = shell(folder, count).output().unwrap().stdout;
    let signal = if counted.is_empty() { rustix::process::Signal::TERM } else { rustix::process::Signal::KILL };
    rustix::process::kill_process(rustix::process::Pid::from_child(&daemon), signal).unwrap();
    daemon.stdout.take().unwrap().read_to_end(&mut counted).and_then(|_| daemon.wait()).unwrap();
    assert!(String::from_utf8_lossy(&counted).contains(&PREFIXES.to_string()), "{line}");
    cost
}

pub fn full_table(folder: &Folder) {
    for (name, text) in [("net.toml", NETWORK), ("frr.conf", FRR), ("bird.conf", BIRD)] {
        folder.write(name, text);
    }
    let ours = format!("'{PROGRAM}' speak net.toml --router R --json");
    let frr = "bgpd -S -Z -P 0 -f \"$PWD/frr.conf\" -i \"$PWD/frr.pid\" --vty_socket \"$PWD\"";
    let daemons = [
        ("FRR's bgpd", (frr, "vtysh --vty_socket . -d bgpd -c 'show bgp ipv4 summary'")),
        ("BIRD", ("bird -f -c bird.conf -s bird.ctl", "birdc -s bird.ctl show route count")),
        ("routelab speak", (&ours[..], ":")),
    ];
    let mut holders = [(); 2].map(|()| Command::new("unshare").args(["--net", "sleep", "600"]).spawn().unwrap());
    std::thread::sleep(Duration::from_millis(300));
    let [near, far] = &holders;
    // Only this thread, and what it starts, moves into the neighbour's namespace.
    let in_namespace = || {
        let namespace = std::fs::File::open(format!("/proc/{}/ns/net", near.id())).unwrap();
        assert_ne!(
            std::fs::read_link(format!("/proc/{}/ns/net", near.id())).ok(),
            std::fs::read_link("/proc/self/ns/net").ok()
        );
        rustix::thread::move_into_link_name_space(std::os::fd::AsFd::as_fd(&namespace), None).unwrap();
        let wiring = format!(
            "ip link add lan up type veth peer name lan netns {0}; ip address add 10.1.0.2/24 dev lan
             nsenter -t {0} -n sh -ec 'ip link set lan up; ip address add 10.1.0.1/24 dev lan'",
            far.id()
        );
        assert!(shell(folder, &wiring).status().unwrap().success());
        let (listener, table, mut baseline) = (TcpListener::bind("10.1.0.2:179").unwrap(), table(), None);
        for (name, lines) in daemons {
            let mut costs = [(); 3].map(|()| learn(folder, far, lines, &listener, &table));
            costs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
            baseline = baseline.or(Some(show(name, costs[1], baseline)));
        }
    };
    let ended = std::thread::scope(|scope| scope.spawn(in_namespace).join());
    for holder in &mut holders {
        holder.kill().and_then(|()| holder.wait()).unwrap();
    }
    ended.unwrap();
}
