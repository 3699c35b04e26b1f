//! A router for each device, with a name, an id and an AS that set it apart.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashMap;

use super::{Assembly, Place, router};
use crate::format::formats::configs::device::{Device, Target};
use crate::model::{
    Asn, Citation, Family, Interface, InterfaceId, Membership, Mode, Multipath, Prefix, Router, Severity, StaticRoute,
};
use crate::text::printable;

/// Its own IPv4 addresses, the likeliest to be its id first.
fn candidates(device: &Device) -> Vec<Ipv4Addr> {
    let ports = device.live_ports().map(|(_, port)| port);
    let ranked = ports.flat_map(|port| {
        let v4 =
            port.addresses.iter().filter_map(|own| if let IpAddr::V4(own) = own.addr() { Some(own) } else { None });
        v4.enumerate().map(|(place, own)| (port.is_loopback(), !port.is_management(), place == 0, own))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_unstable();
    ranked.into_iter().rev().map(|each| each.3).collect()
}

fn configured_id(device: &Device) -> Option<(Ipv4Addr, Citation)> {
    let of_bgp = device.bgp.as_ref().and_then(|bgp| Some((bgp.id?, bgp.at.clone())));
    of_bgp.or(device.id.clone()).filter(|id| !id.0.is_unspecified())
}

/// The ports that have a part in routing.
fn is_needed(device: &Device, port: usize) -> bool {
    let own = &device.ports[port];
    let mut neighbours = device.bgp.iter().flat_map(|bgp| &bgp.neighbours);
    !own.addresses.is_empty()
        || own.borrows_from.is_some()
        || own.has_link_local && !own.igp.is_empty()
        || neighbours.any(|neighbour| neighbour.target == Target::Port(port))
        || device.statics.iter().any(|route| route.port == Some(port))
}

fn interface(device: &Device, port: usize) -> Interface {
    let own = &device.ports[port];
    let mut interface =
        Interface { name: printable(&own.name).into_owned(), addresses: own.addresses.clone(), igp: own.igp.clone() };
    if let Some(borrowed) = device.address_of(port, Family::Ipv4).filter(|_| own.borrows_from.is_some()) {
        interface.addresses.insert(0, borrowed.into());
    }
    let is_lent =
        |address: &Prefix| device.ports.iter().any(|other| other.is_loopback() && other.addresses.contains(address));
    let is_unnumbered = own.borrows_from.is_some() || !own.is_loopback() && own.addresses.iter().all(is_lent);
    let has_both = Family::ALL.iter().all(|&family| own.has_family(family)) && device.has_ipv6();
    for membership in &mut interface.igp {
        let family = membership.family.filter(|&family| has_both || family == Family::Ipv6 || device.has_ipv6());
        *membership = Membership {
            hidden: membership.hidden || is_unnumbered && !own.addresses.iter().any(|own| own.addr().is_ipv6()),
            family,
            ..*membership
        };
    }
    interface
}

fn multipath(device: &Device) -> Multipath {
    let Some(bgp) = &device.bgp else { return Multipath::default() };
    let mut exchanges = bgp.neighbours.iter().flat_map(|neighbour| neighbour.exchanges.iter().flatten());
    let most = bgp.speaker.paths.into_iter().flatten().max().unwrap_or(1);
    match exchanges.any(|exchange| exchange.sends_all_paths) {
        true => Multipath { mode: Mode::AddPath, max_paths: bgp.advertised_paths.max(1), ..Multipath::default() },
        false if most > 1 => Multipath { mode: Mode::Ecmp, max_paths: most, ..Multipath::default() },
        false => Multipath::default(),
    }
}

impl Assembly {
    pub(super) fn add_routers(&mut self) {
        for at in 0..self.devices.len() {
            self.add_router(at);
        }
        self.give_shared_addresses();
        self.give_ids();
    }

    fn add_router(&mut self, at: usize) {
        let device = &mut self.devices[at];
        let mut own = Router {
            loopback: false,
            processes: device.processes.clone(),
            multipath: multipath(device),
            ..Router::new(&device.name)
        };
        let mut ids: Vec<Option<InterfaceId>> = vec![None; device.ports.len()];
        for (port, content) in device.live_ports().filter(|(port, _)| is_needed(device, *port)) {
            ids[port] = Some(own.add_interface(interface(device, port)));
            for address in &content.addresses {
                self.holders.entry(address.addr()).or_default().push(Place { device: at, port });
            }
        }
        let usable = device.statics.iter().filter(|route| route.port.is_none_or(|port| ids[port].is_some()));
        own.static_routes = usable
            .map(|own| StaticRoute { interface: own.port.and_then(|port| ids[port]), ..own.route.clone() })
            .collect();
        if let Some(bgp) = &mut device.bgp {
            (own.asn, own.cluster_id, own.bgp) = (Some(bgp.asn), bgp.cluster_id, bgp.speaker.clone());
            (own.networks, own.redistribute) = (bgp.networks.clone(), bgp.redistribute.clone());
            own.bgp.checks_networks &= !own.networks.is_empty();
            if own.multipath.mode == Mode::Plain {
                (own.bgp.paths, own.bgp.same_as) = Default::default();
            }
            let (origination, at) = (std::mem::take(&mut bgp.origination), bgp.at.clone());
            own.bgp.origination = device.compose("origination", origination, &at);
        }
        self.interfaces.push(ids);
        self.network.add_router(own);
    }

    /// An address of HSRP or VRRP is the router's with the highest priority, and then the highest address.
    fn give_shared_addresses(&mut self) {
        let mut active: BTreeMap<IpAddr, (u32, Prefix, Place)> = BTreeMap::new();
        for (device, own) in self.devices.iter().enumerate() {
            for (port, content) in own.live_ports() {
                for (shared, priority) in
                    content.shared.iter().filter_map(|group| Some((group.address?, group.priority)))
                {
                    let Some(&subnet) = content.addresses.iter().find(|own| own.contains(&shared)) else { continue };
                    let claim = (priority, subnet, Place { device, port });
                    active.entry(shared).and_modify(|best| *best = claim.max(*best)).or_insert(claim);
                }
            }
        }
        active.retain(|address, _| !self.holders.contains_key(address));
        for (address, (_, subnet, place)) in active {
            let Some(id) = self.interfaces[place.device][place.port] else { continue };
            self.network.routers[router(place.device)].interfaces[id]
                .addresses
                .push(Prefix::new_assert(address, subnet.prefix_len()));
            self.holders.insert(address, vec![place]);
        }
    }

    fn give_ids(&mut self) {
        let mut taken: FxHashMap<Ipv4Addr, usize> = FxHashMap::default();
        let mut order: Vec<usize> = (0..self.devices.len()).collect();
        order.sort_by_key(|&at| configured_id(&self.devices[at]).is_none());
        let mut spare = (1..).map(Ipv4Addr::from_bits);
        for at in order {
            let device = &self.devices[at];
            let (configured, own) = (configured_id(device), candidates(device));
            let wanted = configured.as_ref().map(|id| id.0).or(own.first().copied());
            let id = wanted
                .into_iter()
                .chain(own)
                .chain(&mut spare)
                .find(|id| !taken.contains_key(id) && !id.is_unspecified());
            self.network.routers[router(at)].address = id.unwrap_or(Ipv4Addr::BROADCAST);
            let routes = |device: &Device| {
                device.bgp.is_some() || device.processes.iter().any(|process| process.ospf().is_some())
            };
            if let Some((wanted, other)) = wanted
                .and_then(|wanted| Some((wanted, &self.devices[*taken.get(&wanted)?])))
                .filter(|(_, other)| routes(device) && routes(other))
            {
                // RFC 6286 asks only that it be unique inside an AS.
                let are_apart = device.bgp.as_ref().zip(other.bgp.as_ref()).is_some_and(|(a, b)| a.asn != b.asn);
                let message =
                    format!("{} has the router id {wanted} too: this one is modelled with another", other.name);
                let line = configured.map_or(device.at.clone(), |id| id.1);
                self.remark(if are_apart { Severity::Doubt } else { Severity::Mistake }, at, &line, message);
            }
            taken.extend(id.map(|id| (id, at)));
        }
    }

    /// The network's AS is the commonest. A router without BGP is in that of the routers that it shares an IGP with.
    pub(super) fn choose_systems(&mut self) {
        let network = &mut self.network;
        let mut sizes: BTreeMap<Asn, usize> = BTreeMap::new();
        network.routers.iter().filter_map(|own| own.asn).for_each(|asn| *sizes.entry(asn).or_default() += 1);
        network.asn = sizes.iter().rev().max_by_key(|size| size.1).map_or(network.asn, |size| *size.0);
        let mut neighbours = vec![Vec::new(); network.routers.len()];
        for arc in network.arcs().filter(|&arc| network.links[arc.link()].igp == Some(true)) {
            neighbours[network.tail(arc)].push(network.head(arc));
        }
        let mut waiting: std::collections::VecDeque<_> =
            network.nodes().filter(|&own| network.routers[own].asn.is_some()).collect();
        while let Some(known) = waiting.pop_front() {
            for &next in &neighbours[known] {
                if network.routers[next].asn.is_none() {
                    network.routers[next].asn = network.routers[known].asn;
                    waiting.push_back(next);
                }
            }
        }
        let usual = network.asn;
        network.routers.iter_mut().for_each(|own| _ = own.asn.take_if(|asn| *asn == usual));
        for link in network.link_ids() {
            let [a, b] = network.links[link].ends.map(|end| network.asn_of(end));
            network.links[link].igp.take_if(|runs| *runs == (a == b));
        }
    }
}
