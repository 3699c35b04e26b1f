//! The iBGP part of a router's configuration for Junos, as `set` commands.

use super::Deployment;
use crate::model::{MedMode, Mode, RouterId, TieBreak};
use crate::text::putln;

pub const MOST_SENT_PATHS: u8 = 64;

pub fn write(deployment: &Deployment<'_>, router: RouterId) -> String {
    let (own, options) = (&deployment.network.routers[router], deployment.options);
    let mut out = format!("# {}\nset routing-options router-id {}\n", deployment.hosts[router], own.address);
    putln!(out, "set routing-options autonomous-system {}", deployment.network.asn_of(router));
    let mut term = |name: &str, clause: &str| {
        putln!(out, "set policy-options policy-statement next-hop-self term {name} {clause}");
    };
    // Only routes from eBGP: a reflector must leave the next hop of what it reflects alone.
    for clause in ["from protocol bgp", "from route-type external", "then next-hop self"] {
        term("external", clause);
    }
    let networks: Vec<_> = own.networks.iter().filter(|prefix| prefix.addr().is_ipv4()).collect();
    if !networks.is_empty() {
        term("own", "from protocol static");
        for prefix in &networks {
            term("own", &format!("from route-filter {prefix} exact"));
        }
        term("own", "then next-hop self");
        term("own", "then accept");
    }
    for prefix in networks {
        putln!(out, "set routing-options static route {prefix} discard");
    }
    let equal_paths = deployment.equal_paths(router).is_some();
    for (wanted, line) in [
        (options.med == MedMode::Always, "protocols bgp path-selection always-compare-med"),
        (options.tie_break == TieBreak::RouterId, "protocols bgp path-selection external-router-id"),
        (equal_paths, "protocols bgp multipath multiple-as"),
        (equal_paths, "policy-options policy-statement balance then load-balance per-packet"),
        (equal_paths, "routing-options forwarding-table export balance"),
    ] {
        out.extend(wanted.then(|| format!("set {line}\n")));
    }
    for (group, clients) in [("ibgp", false), ("clients", true)] {
        for line in group_lines(deployment, router, clients) {
            putln!(out, "set protocols bgp group {group} {line}");
        }
    }
    out
}

/// The settings of the group of clients, or of the other iBGP neighbours. None if it has no member.
fn group_lines(deployment: &Deployment<'_>, router: RouterId, clients: bool) -> Vec<String> {
    let own = &deployment.network.routers[router];
    let members: Vec<String> = (deployment.internal_neighbours(router))
        .filter(|(neighbour, _)| neighbour.client == clients)
        .map(|(neighbour, other)| format!("neighbor {} description {}", neighbour.address, deployment.hosts[other]))
        .collect();
    if members.is_empty() {
        return members;
    }
    let paths = own.multipath.max_paths.min(MOST_SENT_PATHS);
    let settings = [
        (true, "type internal".to_owned()),
        (true, format!("local-address {}", own.address)),
        (true, "export next-hop-self".to_owned()),
        (clients, format!("cluster {}", own.cluster())),
        (deployment.receives_several_paths(router), "family inet unicast add-path receive".to_owned()),
        (
            own.multipath.mode == Mode::AddPath && paths > 1,
            format!("family inet unicast add-path send path-count {paths}"),
        ),
    ];
    settings.into_iter().filter_map(|(wanted, line)| wanted.then_some(line)).chain(members).collect()
}
