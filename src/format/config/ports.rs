//! The interfaces that a router has when it is real: those of the network, and one for each link that names none.

use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashSet;

use super::Target;
use crate::model::{
    Announcement, AnnouncementKind, ArcId, Cost, Family, IgpKind, InterfaceId, Membership, Network, Prefix, Process,
    RouterId,
};

pub const LOOPBACK: &str = "lo";

#[derive(Debug, Clone)]
pub struct Port {
    /// As its make has it: `eth1` and so on, or the loopback, which several ports may share.
    pub name: String,
    pub interface: Option<InterfaceId>,
    /// Several on a LAN, and none for a subnet without another router.
    pub arcs: Vec<ArcId>,
    /// For IPv4.
    pub addresses: Vec<Prefix>,
    pub addresses6: Vec<Prefix>,
    pub is_loopback: bool,
    /// The network has no address here, and one was made up.
    pub is_made_up: bool,
    pub memberships: Vec<Membership>,
}

impl Port {
    fn new(addresses: Vec<Prefix>, memberships: Vec<Membership>) -> Self {
        let (addresses, addresses6) = addresses.into_iter().partition(|address| address.addr().is_ipv4());
        let (name, interface, arcs, is_loopback, is_made_up) = Default::default();
        Self { name, interface, arcs, addresses, addresses6, is_loopback, is_made_up, memberships }
    }

    /// Only IOS announces a subnet's address as a host. The others need a second interface with that address alone.
    fn split_off_hosts(&mut self) -> Option<Self> {
        let all = || self.addresses.iter().chain(&self.addresses6);
        let is_needed = self.arcs.is_empty() && all().any(|own| own.prefix_len() < own.max_prefix_len());
        let hosts = all().map(|own| own.addr().into()).collect();
        let memberships: Vec<Membership> = self.memberships.extract_if(.., |each| is_needed && each.as_host).collect();
        (!memberships.is_empty()).then(|| Self::new(hosts, memberships))
    }

    pub fn of_family(&self, family: Family) -> &[Prefix] {
        if family == Family::Ipv4 { &self.addresses } else { &self.addresses6 }
    }

    /// The lowest of the arcs to the LAN's first router, which all its ports have in common.
    pub fn lan(&self, network: &Network) -> Option<ArcId> {
        let own = self.arcs.iter().flat_map(|&arc| [arc, arc.reversed()]).filter(|_| self.arcs.len() > 1);
        own.min_by_key(|&arc| network.tail(arc)).and_then(|arc| network.sharing_interface(arc).next())
    }

    /// From the shared address space, 100.64.0.0/10: a /30 for a link, and a /22 of its upper half for a LAN.
    fn made_up_address(&self, network: &Network, lans: &mut Vec<(ArcId, u32)>) -> Option<Prefix> {
        let (base, arc) = (u32::from(Ipv4Addr::new(100, 64, 0, 0)), *self.arcs.first()?);
        let (offset, length) = match self.lan(network) {
            Some(lan) => {
                let at = lans.iter().position(|known| known.0 == lan).unwrap_or(lans.len());
                lans.resize(lans.len().max(at + 1), (lan, 0));
                lans[at].1 += 1;
                ((1 << 21) + 1024 * at as u32 + lans[at].1, 22)
            }
            None => (4 * arc.link().index() as u32 + 1 + arc.side() as u32, 30),
        };
        Prefix::new(Ipv4Addr::from(base + offset).into(), length).ok()
    }
}

/// A stub prefix needs an interface, with an address in it.
fn for_stub(process: usize, stub: &Announcement) -> Option<Port> {
    let address = Prefix::new(stub.prefix.hosts().next()?, stub.prefix.prefix_len()).ok()?;
    let membership =
        Membership { process, zone: stub.zone, metric: Some(stub.metric), passive: true, ..Membership::default() };
    Some(Port::new(vec![address], vec![membership]))
}

fn without_links(network: &Network, router: RouterId, ports: &mut Vec<Port>) {
    let own = &network.routers[router];
    for (id, interface) in InterfaceId::range(own.interfaces.len()).zip(&own.interfaces) {
        let addresses = interface.addresses.clone();
        if !addresses.is_empty() && ports.iter().all(|port| port.interface != Some(id)) {
            ports.push(Port { interface: Some(id), ..Port::new(addresses, interface.igp.clone()) });
        }
    }
    for (at, process) in own.processes.iter().enumerate() {
        for stub in process
            .announcements
            .iter()
            .filter(|each| each.kind == AnnouncementKind::Stub)
            .filter_map(|stub| for_stub(at, stub))
        {
            match ports.iter_mut().find(|port| {
                port.arcs.is_empty() && (&port.addresses, &port.addresses6) == (&stub.addresses, &stub.addresses6)
            }) {
                Some(same) => same.memberships.extend(stub.memberships),
                None => ports.push(stub),
            }
        }
    }
}

/// By router. The loopback with its own address comes first, unless an interface has that.
pub fn ports(network: &Network, target: Target) -> Vec<Vec<Port>> {
    let (mut all, mut lans) = (vec![Vec::<Port>::new(); network.routers.len()], Vec::new());
    for arc in network.arcs().filter(|arc| network.is_internal(arc.link())) {
        let (ports, interface) = (&mut all[network.tail(arc)], network.direction(arc).interface);
        if let Some(port) = ports.iter_mut().find(|port| interface.is_some() && port.interface == interface) {
            port.arcs.push(arc);
            continue;
        }
        let addresses = network
            .interface_of(arc)
            .into_iter()
            .flat_map(|own| &own.addresses)
            .filter(|address| address.prefix_len() < address.max_prefix_len() || !network.is_complete);
        ports.push(Port {
            interface,
            arcs: vec![arc],
            ..Port::new(addresses.copied().collect(), network.memberships(arc).to_vec())
        });
    }
    let speakers: FxHashSet<RouterId> = network
        .ibgp()
        .flat_map(|session| {
            (0..2).filter(|&side| session.addresses[side].is_none()).map(|side| session.routers()[side])
        })
        .collect();
    for (router, ports) in network.nodes().zip(&mut all) {
        without_links(network, router, ports);
        if target != Target::Ios {
            let hosts: Vec<Port> = ports.iter_mut().filter_map(Port::split_off_hosts).collect();
            ports.extend(hosts);
        }
        for port in ports.iter_mut().filter(|port| !port.arcs.is_empty()) {
            port.is_made_up = port.addresses.is_empty();
            port.addresses.extend(port.is_made_up.then(|| port.made_up_address(network, &mut lans)).flatten());
        }
        let own = &network.routers[router];
        let is_added =
            !own.holds(own.address.into()) && (own.loopback || !network.is_complete || speakers.contains(&router));
        if is_added {
            let loopback = Port::new(vec![IpAddr::from(own.address).into()], vec![Membership::default()]);
            ports.insert(0, Port { is_made_up: !own.loopback, ..loopback });
        }
        give_names(ports, &network.processes(router), target, usize::from(!is_added));
    }
    all
}

/// The first of `ports` has the number `first`.
fn give_names(ports: &mut [Port], processes: &[Process], target: Target, first: usize) {
    let mut of_loopback = None;
    for (number, port) in (first..).zip(ports) {
        let mut addresses = port.addresses.iter().chain(&port.addresses6);
        let is_host = port.arcs.is_empty() && addresses.all(|own| own.prefix_len() == own.max_prefix_len());
        // In FRR only a loopback can cost nothing in OSPF, and it can cost no more.
        let is_free = |each: &Membership| {
            processes[each.process].kind() == IgpKind::Ospf && each.metric.unwrap_or_default() == Cost::ZERO
        };
        port.is_loopback = match target {
            Target::Frr | Target::Containerlab => number == 0 || is_host && port.memberships.iter().all(is_free),
            Target::Ios => port.arcs.is_empty() && (is_host || port.memberships.iter().any(|each| each.as_host)),
            // It has one, which is in its IGPs in one way.
            Target::Junos => is_host && *of_loopback.get_or_insert(port.memberships.clone()) == port.memberships,
        };
        port.name = match (target, port.is_loopback) {
            (Target::Frr | Target::Containerlab, true) => LOOPBACK.to_owned(),
            (Target::Frr | Target::Containerlab, false) => format!("eth{number}"),
            (Target::Ios, true) => format!("Loopback{number}"),
            (Target::Ios, false) => format!("GigabitEthernet0/{number}"),
            (Target::Junos, true) => "lo0.0".to_owned(),
            (Target::Junos, false) => format!("ge-0/0/{number}.0"),
        };
    }
}
