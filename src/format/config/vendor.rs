//! The iBGP part of a router's configuration, for Cisco IOS and for Junos.

use super::{Neighbour, Plan};
use crate::model::{RouterId, Source};
use crate::text::putln;

fn internal<'a>(plan: &'a Plan<'_>, router: RouterId) -> impl Iterator<Item = (&'a Neighbour, &'a str)> + Clone {
    plan.neighbours[router].iter().filter(|neighbour| !neighbour.external).filter_map(|neighbour| {
        match neighbour.source {
            Source::Router(other) => Some((neighbour, plan.hosts[other].as_str())),
            Source::Feed(_) => None,
        }
    })
}

pub fn ios(plan: &Plan<'_>, router: RouterId) -> String {
    let (own, asn) = (&plan.network.routers[router], plan.network.asn_of(router));
    let mut out = format!("! {}\nrouter bgp {asn}\n bgp router-id {}\n", plan.hosts[router], own.address);
    own.cluster_id.iter().for_each(|id| putln!(out, " bgp cluster-id {id}"));
    for (Neighbour { address, .. }, host) in internal(plan, router) {
        putln!(
            out,
            " neighbor {address} remote-as {asn}\n neighbor {address} description {host}\n neighbor {address} update-source Loopback0"
        );
    }
    out.push_str(" address-family ipv4\n");
    for (Neighbour { address, client, .. }, _) in internal(plan, router) {
        putln!(out, "  neighbor {address} activate\n  neighbor {address} next-hop-self");
        out.extend(client.then(|| format!("  neighbor {address} route-reflector-client\n")));
    }
    out + " exit-address-family\n"
}

pub fn junos(plan: &Plan<'_>, router: RouterId) -> String {
    let own = &plan.network.routers[router];
    let mut out = format!("# {}\nset routing-options router-id {}\n", plan.hosts[router], own.address);
    putln!(out, "set routing-options autonomous-system {}", plan.network.asn_of(router));
    // Only routes from eBGP: a reflector must leave the next hop of what it reflects alone.
    for clause in ["from protocol bgp", "from route-type external", "then next-hop self"] {
        putln!(out, "set policy-options policy-statement next-hop-self term external {clause}");
    }
    for (group, clients) in [("ibgp", false), ("clients", true)] {
        let members = internal(plan, router).filter(|(neighbour, _)| neighbour.client == clients);
        let shared =
            ["type internal".to_owned(), format!("local-address {}", own.address), "export next-hop-self".to_owned()];
        let cluster = clients.then(|| format!("cluster {}", own.cluster_id.unwrap_or(own.address)));
        let settings = shared.into_iter().chain(cluster).filter(|_| members.clone().next().is_some());
        for line in settings.chain(
            members.clone().map(|(neighbour, host)| format!("neighbor {} description {host}", neighbour.address)),
        ) {
            putln!(out, "set protocols bgp group {group} {line}");
        }
    }
    out
}
