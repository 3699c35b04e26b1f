//! A whole router's configuration for FRR, and the part of it that is BGP's.

use std::net::Ipv4Addr;

pub use super::frr_igp::Timers;
use super::frr_policy::route_map;
use super::{Deployment, Neighbour, frr_igp};
use crate::error::{Result, bad};
use crate::format::plumbing::relations::Way;
use crate::model::{Action, Family, Match, MedMode, MissingMed, Mode, Peering, RouterId, Rule, Source, TieBreak};
use crate::text::{join, put, putln};

pub const MOST_EQUAL_PATHS: u8 = 64;
/// What FRR takes a missing MED for, when it is to be the worst.
pub const WORST_MED: u32 = u32::MAX;

pub fn whole(deployment: &Deployment<'_>, router: RouterId) -> Result<String> {
    let head = format!("frr defaults traditional\nhostname {}\nip forwarding\n!\n", deployment.hosts[router]);
    let interior = frr_igp::daemons(deployment, router, Timers::Default).into_iter().map(|daemon| daemon.1);
    Ok([head].into_iter().chain(interior).chain([bgpd(deployment, router, Timers::Default)?]).collect())
}

/// The address that a session is opened to: a loopback inside the AS, the link's far end between ASes.
pub fn peering_address(deployment: &Deployment<'_>, router: RouterId, neighbour: &Neighbour) -> Result<Ipv4Addr> {
    match neighbour.source {
        Source::Router(other) if neighbour.external => {
            let arc = deployment.arcs(other).find(|&arc| deployment.network.head(arc) == router);
            arc.map(|arc| deployment.interface_address(arc)).ok_or_else(|| {
                bad!("{} and {} have an eBGP session but no link", deployment.hosts[router], deployment.hosts[other])
            })
        }
        _ => Ok(neighbour.address),
    }
}

pub fn check_mode(router: &crate::model::Router) -> Result<()> {
    match router.multipath.mode {
        mode @ (Mode::LpBgp | Mode::Mpass) => Err(bad!("{} runs {mode}, which FRR does not have", router.name)),
        Mode::Plain | Mode::Ecmp | Mode::AddPath => Ok(()),
    }
}

fn confederation(deployment: &Deployment<'_>, router: RouterId) -> String {
    let Some(outer) = deployment.network.routers[router].bgp.confederation else { return String::new() };
    let members = deployment.neighbours[router].iter().filter(|neighbour| neighbour.confederate);
    let members = join(members.map(|member| format!(" bgp confederation peers {}\n", member.asn)), "");
    format!(" bgp confederation identifier {outer}\n{members}")
}

fn add_peering(address: Ipv4Addr, peering: Peering, out: &mut String, family: &mut String) {
    let Peering { local_as, allow_own_as, default_route, family: only, withholds_communities } = peering;
    if let Some(local) = local_as {
        // FRR takes `replace-as` only with `no-prepend`.
        let more = if local.replace {
            " no-prepend replace-as"
        } else if local.no_prepend {
            " no-prepend"
        } else {
            ""
        };
        putln!(out, " neighbor {address} local-as {}{more}", local.asn);
    }
    family.extend((allow_own_as > 0).then(|| format!("  neighbor {address} allowas-in {}\n", allow_own_as.min(10))));
    family.extend(default_route[0].then(|| format!("  neighbor {address} default-originate\n")));
    family.extend(withholds_communities.then(|| format!("  no neighbor {address} send-community all\n")));
    family.extend((only == Some(Family::Ipv6)).then(|| format!("  no neighbor {address} activate\n")));
}

pub fn bgpd(deployment: &Deployment<'_>, router: RouterId, timers: Timers) -> Result<String> {
    let (own, asn, options) =
        (&deployment.network.routers[router], deployment.network.asn_of(router), deployment.options);
    let mode = own.multipath.mode;
    check_mode(own)?;
    // FRR sets next-hop-self toward each iBGP neighbour, for all that it learns by eBGP.
    let external =
        || deployment.neighbours[router].iter().filter(|neighbour| neighbour.external && !neighbour.confederate);
    let next_hop_self = external().all(Neighbour::next_hop_self);
    if !next_hop_self && external().any(Neighbour::next_hop_self) {
        return Err(bad!("{} sets next-hop-self for only some of its eBGP sessions, which FRR cannot", own.name));
    }
    let source = if own.interfaces.is_empty() { super::LOOPBACK.to_owned() } else { own.address.to_string() };
    let (mut maps, mut family) = (String::new(), String::new());
    let mut out = format!(
        "router bgp {asn}\n bgp router-id {}\n no bgp ebgp-requires-policy\n no bgp network import-check\n",
        own.address
    );
    out.push_str(" bgp deterministic-med\n bgp route-reflector allow-outbound-policy\n");
    let (equal_paths, missing_is_worst) = (deployment.equal_paths(router), options.missing_med() == MissingMed::Worst);
    for (wanted, line) in [
        (options.tie_break == TieBreak::RouterId, "bgp bestpath compare-routerid".to_owned()),
        (options.med == MedMode::Always, "bgp always-compare-med".to_owned()),
        (options.default_local_pref() != 100, format!("bgp default local-preference {}", options.default_local_pref())),
        (missing_is_worst, "bgp bestpath med missing-as-worst".to_owned()),
        (own.cluster_id.is_some(), format!("bgp cluster-id {}", own.cluster())),
        (equal_paths.is_some(), "bgp bestpath as-path multipath-relax".to_owned()),
        (timers == Timers::Lab, "coalesce-time 0".to_owned()),
    ] {
        out.extend(wanted.then(|| format!(" {line}\n")));
    }
    // FRR gives its own routes a MED of 0, where the simulator's have none.
    let without_med = if missing_is_worst { " route-map no-med" } else { "" };
    maps.extend(missing_is_worst.then(|| format!("route-map no-med permit 1\n set metric {WORST_MED}\n!\n")));
    for prefix in own.networks.iter().filter(|prefix| prefix.addr().is_ipv4()) {
        putln!(family, "  network {prefix}{without_med}");
    }
    out += &confederation(deployment, router);
    for aggregate in own.bgp.aggregates.iter().filter(|aggregate| aggregate.prefix.addr().is_ipv4()) {
        let (as_set, only) =
            (if aggregate.as_set { " as-set" } else { "" }, if aggregate.summary_only { " summary-only" } else { "" });
        putln!(family, "  aggregate-address {}{as_set}{only}", aggregate.prefix);
    }
    // Left to itself, FRR uses all the equal routes that it can.
    let paths = equal_paths.unwrap_or(1).min(MOST_EQUAL_PATHS);
    putln!(family, "  maximum-paths {paths}\n  maximum-paths ibgp {paths}");
    for neighbour in &deployment.neighbours[router] {
        let address = peering_address(deployment, router, neighbour)?;
        putln!(out, " neighbor {address} remote-as {}", neighbour.asn);
        add_peering(address, neighbour.settings.peering, &mut out, &mut family);
        match neighbour.source {
            Source::Router(other) => putln!(out, " neighbor {address} description {}", deployment.hosts[other]),
            Source::Feed(_) => putln!(out, " neighbor {address} disable-connected-check"),
        }
        let internal = !neighbour.external && matches!(neighbour.source, Source::Router(_));
        out.extend(internal.then(|| format!(" neighbor {address} update-source {source}\n")));
        out.extend((timers == Timers::Lab).then(|| format!(" neighbor {address} timers connect 1\n neighbor {address} timers 3 9\n neighbor {address} advertisement-interval 0\n")));
        for (wanted, word) in [
            (neighbour.client, "route-reflector-client"),
            ((internal || neighbour.confederate) && next_hop_self, "next-hop-self"),
            (internal && mode == Mode::AddPath && own.multipath.max_paths > 1, "addpath-tx-all-paths"),
        ] {
            family.extend(wanted.then(|| format!("  neighbor {address} {word}\n")));
        }
        for (way, word) in Way::BOTH {
            let name = format!("{word}-{address}");
            let mut rules = deployment.filters.of(neighbour, way);
            // A reflector of FRR's turns a missing MED into 0, so none may be missing.
            if missing_is_worst && neighbour.external && way == Way::Out {
                rules.insert(0, Rule { condition: Match::Any, actions: vec![Action::Med(WORST_MED)] });
            }
            if let Some(map) = route_map(deployment, router, &name, &rules)? {
                maps.push_str(&map);
                putln!(family, "  neighbor {address} route-map {name} {word}");
            }
        }
    }
    put!(out, " address-family ipv4 unicast\n{family} exit-address-family\n!\n");
    Ok(maps + &out)
}
