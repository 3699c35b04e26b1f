//! From a folder of routers' configurations to their tables.

use std::fmt::Write;

use crate::measure::{corpus, run};
use crate::program::Folder;

/// Routers in a PoP. The first two reflect for it, and the last has a neighbour outside.
const POP: usize = 25;

fn loopback(router: usize) -> String {
    format!("10.255.{}.{}", router / 250, router % 250 + 1)
}

/// Each router is linked to its PoP's reflectors, and those to the ones of two other PoPs.
fn links(routers: usize) -> Vec<[usize; 2]> {
    let of_router = |router: usize| match router % POP {
        0 | 1 => [1, 7].map(|ahead| [router, (router + ahead * POP) % routers]),
        place => [0, 1].map(|reflector| [router, router - place + reflector]),
    };
    (0..routers).flat_map(of_router).collect()
}

/// Each with whether it is a client.
fn neighbours(router: usize, routers: usize) -> Vec<(usize, bool)> {
    let first = router - router % POP;
    if router % POP > 1 {
        return vec![(first, false), (first + 1, false)];
    }
    let reflectors = (0..routers).filter(|other| other % POP < 2 && *other != router).map(|other| (other, false));
    reflectors.chain((first + 2..first + POP).map(|client| (client, true))).collect()
}

struct Router {
    number: usize,
    /// Each port's address and cost.
    ports: Vec<(String, usize)>,
    neighbours: Vec<(usize, bool)>,
    prefix: String,
}

fn ios(router: &Router) -> Result<String, std::fmt::Error> {
    let Router { number, prefix, .. } = router;
    let mut out = format!(
        "version 15.9\nhostname r{number}\ninterface Loopback0\n ip address {} 255.255.255.255\n",
        loopback(*number)
    );
    for (at, (address, cost)) in router.ports.iter().enumerate() {
        writeln!(
            out,
            "interface TenGigabitEthernet0/{at}\n description core\n ip address {address} 255.255.255.254\n ip ospf cost {cost}"
        )?;
    }
    writeln!(out, "ip route {prefix} 255.255.255.0 Null0\nrouter ospf 1\n network 10.0.0.0 0.255.255.255 area 0")?;
    writeln!(
        out,
        "ip prefix-list BOGONS permit 10.0.0.0/8 le 32\nroute-map IN deny 10\n match ip address prefix-list BOGONS\nroute-map IN permit 20"
    )?;
    writeln!(out, "router bgp 64500\n network {prefix} mask 255.255.255.0")?;
    for &(other, is_client) in &router.neighbours {
        let settings =
            ["remote-as 64500", "update-source Loopback0", "send-community", "next-hop-self", "route-reflector-client"];
        for setting in &settings[..4 + usize::from(is_client)] {
            writeln!(out, " neighbor {} {setting}", loopback(other))?;
        }
    }
    if number % POP == POP - 1 {
        writeln!(out, " neighbor 172.16.{0}.1 remote-as 64501\n neighbor 172.16.{0}.1 route-map IN in", number / POP)?;
    }
    Ok(out)
}

fn junos(router: &Router) -> Result<String, std::fmt::Error> {
    let Router { number, prefix, .. } = router;
    let mut out = format!(
        "set system host-name r{number}\nset interfaces lo0 unit 0 family inet address {}/32\n",
        loopback(*number)
    );
    for (at, (address, cost)) in router.ports.iter().enumerate() {
        writeln!(
            out,
            "set interfaces xe-0/0/{at} unit 0 family inet address {address}/31\nset protocols ospf area 0 interface xe-0/0/{at}.0 metric {cost}"
        )?;
    }
    writeln!(
        out,
        "set protocols ospf area 0 interface lo0.0\nset routing-options autonomous-system 64500\nset routing-options static route {prefix}/24 discard"
    )?;
    writeln!(
        out,
        "set policy-options policy-statement own from protocol static\nset policy-options policy-statement own then accept"
    )?;
    writeln!(
        out,
        "set protocols bgp export own\nset protocols bgp local-address {}\nset protocols bgp group ibgp type internal",
        loopback(*number)
    )?;
    for &(other, _) in &router.neighbours {
        writeln!(out, "set protocols bgp group ibgp neighbor {}", loopback(other))?;
    }
    Ok(out)
}

/// A provider's network, of which every third client runs Junos.
fn write(folder: &Folder, name: &str, routers: usize) {
    let mut ports = vec![Vec::new(); routers];
    for (link, ends) in links(routers).into_iter().enumerate() {
        for (side, end) in ends.into_iter().enumerate() {
            ports[end].push((format!("10.0.{}.{}", link / 128, link % 128 * 2 + side), 10 + link % 7));
        }
    }
    std::fs::create_dir(folder.path(name)).unwrap();
    for (number, ports) in ports.into_iter().enumerate() {
        let prefix = format!("20.{}.{}.0", number / 256, number % 256);
        let router = Router { number, ports, neighbours: neighbours(number, routers), prefix };
        let text = if number % POP % 3 == 2 { junos(&router) } else { ios(&router) };
        folder.write(&format!("{name}/r{number}.cfg"), &text.unwrap());
    }
}

pub fn configurations(folder: &Folder) {
    let internet2 = corpus("configs/internet2");
    folder.run(&format!("convert {internet2} -o saved.toml"), 0);
    let saved = run(folder, "internet2 from our TOML, all tables", "routes saved.toml", None);
    run(folder, "internet2 from its configurations", &format!("routes {internet2}"), Some(saved));
    let mut baseline = None;
    for routers in [250, 1000] {
        write(folder, &routers.to_string(), routers);
        baseline =
            Some(run(folder, &format!("{routers} configurations, all tables"), &format!("routes {routers}"), baseline));
    }
    run(folder, "the same as JSON", "routes 1000 --json", baseline);
    run(folder, "the same, one table", "routes 1000 --router r7", baseline);
    run(folder, "the same, its findings", "check 1000 --no-verify", baseline);
}
