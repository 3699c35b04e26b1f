//! Settings that are taken, and yet are rarely what was meant.

use std::collections::BTreeMap;
use std::net::IpAddr;

use super::zones_of_arc;
use crate::model::{AreaKind, IgpKind, Network, RouterId};
use crate::text::{join, some_of};

/// Several routers may have one host address, as anycast.
fn shared_addresses(network: &Network) -> Option<String> {
    let mut holders: BTreeMap<IpAddr, Vec<RouterId>> = BTreeMap::new();
    for router in network.routers() {
        let addresses = network.routers[router].interfaces.iter().flat_map(|interface| &interface.addresses);
        for address in addresses.filter(|address| address.prefix_len() < address.max_prefix_len()) {
            let is_link_local = matches!(address.addr(), IpAddr::V6(address) if address.is_unicast_link_local());
            holders.entry(address.addr()).or_default().extend((!is_link_local).then_some(router));
        }
    }
    let shared = holders.iter().filter(|(_, routers)| routers.iter().any(|router| *router != routers[0]));
    let shared: Vec<String> =
        shared.map(|(address, routers)| format!("{address} ({})", join(network.names(routers), ", "))).collect();
    (!shared.is_empty()).then(|| format!("several routers have the same address on a subnet: {}", some_of(&shared, 3)))
}

fn redistribution_in_stub_areas(network: &Network) -> Option<String> {
    let mut in_stubs_only = vec![None; network.routers.len()];
    for arc in network.arcs().filter(|_| !network.areas.is_empty()) {
        for zone in zones_of_arc(network, arc).into_iter().filter(|zone| zone.kind() == IgpKind::Ospf) {
            *in_stubs_only[network.tail(arc)].get_or_insert(true) &= network.area(zone).kind == AreaKind::Stub;
        }
    }
    let redistributes = |router: RouterId| {
        let mut processes = network.routers[router].processes.iter();
        processes.any(|process| process.kind() == IgpKind::Ospf && !process.redistribute.is_empty())
    };
    let futile: Vec<RouterId> =
        network.routers().filter(|&router| in_stubs_only[router] == Some(true) && redistributes(router)).collect();
    let names = || some_of(network.names(&futile).collect::<Vec<_>>(), 3);
    (!futile.is_empty())
        .then(|| format!("a stub area takes no external routes, so redistribution has no effect at {}", names()))
}

pub fn notes(network: &Network) -> impl Iterator<Item = String> {
    shared_addresses(network).into_iter().chain(redistribution_in_stub_areas(network))
}
