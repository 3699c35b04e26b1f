//! A containerlab topology of FRR containers, each of which mounts its own configuration.

use super::Deployment;
use crate::format::plumbing::output::slug;
use crate::model::LinkId;
use crate::text::putln;

const DAEMONS: &str = "zebra=yes\nbgpd=yes\nospfd=yes\nvtysh_enable=yes\n";

pub fn files(deployment: &Deployment<'_>) -> [(String, String); 2] {
    let (network, name) = (deployment.network, slug(&deployment.network.name));
    let mut out = format!(
        "name: \"{name}\"\ntopology:\n  defaults:\n    kind: linux\n    image: frrouting/frr:v8.4.1\n  nodes:\n"
    );
    for host in network.routers().map(|router| &deployment.hosts[router]) {
        putln!(
            out,
            "    \"{host}\":\n      binds:\n        - \"{host}.conf:/etc/frr/frr.conf\"\n        - \"daemons:/etc/frr/daemons\""
        );
    }
    out.push_str("  links:\n");
    let is_direct =
        |link: LinkId| link.arcs().iter().all(|&arc| deployment.port(arc).is_some_and(|port| port.arcs.len() == 1));
    for link in network.link_ids().filter(|&link| is_direct(link)) {
        let [a, b] =
            link.arcs().map(|arc| format!("{}:{}", deployment.hosts[network.tail(arc)], deployment.interface(arc)));
        putln!(out, "    - endpoints: [\"{a}\", \"{b}\"]");
    }
    let has_isis =
        network.routers().any(|router| network.processes(router).iter().any(|process| process.isis().is_some()));
    let isis = if has_isis { "isisd=yes\n" } else { "" };
    [
        (format!("{name}.clab.yml"), out),
        ("daemons".to_owned(), DAEMONS.to_owned() + isis + if deployment.has_ipv6 { "ospf6d=yes\n" } else { "" }),
    ]
}
