//! The iBGP part of a router's configuration, for Cisco IOS and for Junos.

use super::{Deployment, Neighbour};
use crate::model::{RouterId, Source};
use crate::text::putln;

fn internal<'a>(
    deployment: &'a Deployment<'_>,
    router: RouterId,
) -> impl Iterator<Item = (&'a Neighbour, &'a str)> + Clone {
    deployment.neighbours[router].iter().filter(|neighbour| !neighbour.external).filter_map(|neighbour| match neighbour
        .source
    {
        Source::Router(other) => Some((neighbour, deployment.hosts[other].as_str())),
        Source::Feed(_) => None,
    })
}

pub fn ios(deployment: &Deployment<'_>, router: RouterId) -> String {
    let (own, asn) = (&deployment.network.routers[router], deployment.network.asn_of(router));
    let mut out = format!("! {}\nrouter bgp {asn}\n bgp router-id {}\n", deployment.hosts[router], own.address);
    own.cluster_id.iter().for_each(|id| putln!(out, " bgp cluster-id {id}"));
    for (Neighbour { address, .. }, host) in internal(deployment, router) {
        putln!(
            out,
            " neighbor {address} remote-as {asn}\n neighbor {address} description {host}\n neighbor {address} update-source Loopback0"
        );
    }
    out.push_str(" address-family ipv4\n");
    for (Neighbour { address, client, .. }, _) in internal(deployment, router) {
        putln!(out, "  neighbor {address} activate\n  neighbor {address} next-hop-self");
        out.extend(client.then(|| format!("  neighbor {address} route-reflector-client\n")));
    }
    out + " exit-address-family\n"
}

pub fn junos(deployment: &Deployment<'_>, router: RouterId) -> String {
    let own = &deployment.network.routers[router];
    let mut out = format!("# {}\nset routing-options router-id {}\n", deployment.hosts[router], own.address);
    putln!(out, "set routing-options autonomous-system {}", deployment.network.asn_of(router));
    // Only routes from eBGP: a reflector must leave the next hop of what it reflects alone.
    for clause in ["from protocol bgp", "from route-type external", "then next-hop self"] {
        putln!(out, "set policy-options policy-statement next-hop-self term external {clause}");
    }
    for (group, clients) in [("ibgp", false), ("clients", true)] {
        let members = internal(deployment, router).filter(|(neighbour, _)| neighbour.client == clients);
        let shared =
            ["type internal".to_owned(), format!("local-address {}", own.address), "export next-hop-self".to_owned()];
        let cluster = clients.then(|| format!("cluster {}", own.cluster()));
        let settings = shared.into_iter().chain(cluster).filter(|_| members.clone().next().is_some());
        for line in settings.chain(
            members.clone().map(|(neighbour, host)| format!("neighbor {} description {host}", neighbour.address)),
        ) {
            putln!(out, "set protocols bgp group {group} {line}");
        }
    }
    out
}
