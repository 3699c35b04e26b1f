//! The iBGP part of a router's configuration for Cisco IOS.

use super::{Deployment, Neighbour};
use crate::model::{MedMode, MissingMed, Mode, Prefix, RouterId, TieBreak};
use crate::text::putln;

/// `best` takes no larger number.
pub const MOST_BEST_PATHS: u8 = 3;
pub const MOST_EQUAL_PATHS: u8 = 32;

pub fn write(deployment: &Deployment<'_>, router: RouterId) -> String {
    let (own, asn, options) =
        (&deployment.network.routers[router], deployment.network.asn_of(router), deployment.options);
    let networks = || own.networks.iter().filter(|prefix| matches!(prefix, Prefix::V4(_)));
    let mut out = format!("! {}\n", deployment.hosts[router]);
    // `network` announces only what the routing table holds.
    for prefix in networks() {
        putln!(out, "ip route {} {} Null0 254", prefix.network(), prefix.netmask());
    }
    putln!(out, "router bgp {asn}\n bgp router-id {}\n bgp deterministic-med", own.address);
    for (wanted, line) in [
        (own.cluster_id.is_some(), format!("cluster-id {}", own.cluster())),
        (options.med == MedMode::Always, "always-compare-med".to_owned()),
        (options.missing_med() == MissingMed::Worst, "bestpath med missing-as-worst".to_owned()),
        (options.tie_break == TieBreak::RouterId, "bestpath compare-routerid".to_owned()),
        (options.default_local_pref() != 100, format!("default local-preference {}", options.default_local_pref())),
        (deployment.equal_paths(router).is_some(), "bestpath as-path multipath-relax".to_owned()),
    ] {
        out.extend(wanted.then(|| format!(" bgp {line}\n")));
    }
    for (Neighbour { address, .. }, other) in deployment.internal_neighbours(router) {
        putln!(out, " neighbor {address} remote-as {asn}");
        putln!(out, " neighbor {address} description {}", deployment.hosts[other]);
        putln!(out, " neighbor {address} update-source Loopback0");
    }

    out.push_str(" address-family ipv4\n");
    let selection = match own.multipath.max_paths {
        _ if own.multipath.mode != Mode::AddPath => None,
        0 | 1 => None,
        paths @ ..=MOST_BEST_PATHS => Some(format!("best {paths}")),
        _ => Some("all".to_owned()),
    };
    let receives = deployment.receives_several_paths(router);
    match &selection {
        Some(paths) => putln!(out, "  bgp additional-paths select {paths}\n  bgp additional-paths send receive"),
        None if receives => out.push_str("  bgp additional-paths receive\n"),
        None => {}
    }
    for prefix in networks() {
        putln!(out, "  network {} mask {}", prefix.network(), prefix.netmask());
    }
    for (Neighbour { address, client, .. }, _) in deployment.internal_neighbours(router) {
        let always = ["activate", "send-community both", "next-hop-self"].map(str::to_owned);
        let reflects = client.then(|| "route-reflector-client".to_owned());
        let advertises = selection.as_ref().map(|paths| format!("advertise additional-paths {paths}"));
        for line in always.into_iter().chain(reflects).chain(advertises) {
            putln!(out, "  neighbor {address} {line}");
        }
    }
    if let Some(paths) = deployment.equal_paths(router) {
        putln!(out, "  maximum-paths {0}\n  maximum-paths ibgp {0}", paths.min(MOST_EQUAL_PATHS));
    }
    out + " exit-address-family\n"
}
