//! The interfaces that a router has when it is real: those of the network, and one for each link that names none.

use std::net::{IpAddr, Ipv4Addr};

use crate::model::{
    Announcement, AnnouncementKind, ArcId, Cost, IgpKind, InterfaceId, Membership, Network, Prefix, RouterId,
};

pub const LOOPBACK: &str = "lo";

#[derive(Debug, Clone)]
pub struct Port {
    /// `eth1` and so on, or the loopback, which several ports may share.
    pub name: String,
    pub interface: Option<InterfaceId>,
    /// Several on a LAN, and none for a subnet without another router.
    pub arcs: Vec<ArcId>,
    /// For IPv4 only.
    pub addresses: Vec<Prefix>,
    /// The network has no address here, and one was made up.
    pub is_made_up: bool,
    pub memberships: Vec<Membership>,
}

impl Port {
    fn new(addresses: Vec<Prefix>, memberships: Vec<Membership>) -> Self {
        Self { name: String::new(), interface: None, arcs: Vec::new(), addresses, is_made_up: false, memberships }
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
    let address = Prefix::new(stub.prefix.hosts().next().filter(IpAddr::is_ipv4)?, stub.prefix.prefix_len()).ok()?;
    let membership =
        Membership { process, zone: stub.zone, metric: Some(stub.metric), passive: true, ..Membership::default() };
    Some(Port::new(vec![address], vec![membership]))
}

fn without_links(network: &Network, router: RouterId, ports: &mut Vec<Port>) {
    let own = &network.routers[router];
    for (id, interface) in InterfaceId::range(own.interfaces.len()).zip(&own.interfaces) {
        let addresses: Vec<Prefix> =
            interface.addresses.iter().copied().filter(|address| address.addr().is_ipv4()).collect();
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
            match ports.iter_mut().find(|port| port.arcs.is_empty() && port.addresses == stub.addresses) {
                Some(same) => same.memberships.extend(stub.memberships),
                None => ports.push(stub),
            }
        }
    }
}

/// By router. The loopback with its own address comes first, unless an interface has that.
pub fn ports(network: &Network) -> Vec<Vec<Port>> {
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
            .filter(|address| address.addr().is_ipv4());
        ports.push(Port {
            interface,
            arcs: vec![arc],
            ..Port::new(addresses.copied().collect(), network.memberships(arc).to_vec())
        });
    }
    for (router, ports) in network.nodes().zip(&mut all) {
        without_links(network, router, ports);
        let (own, processes) = (&network.routers[router], network.processes(router));
        for (number, port) in (1..).zip(ports.iter_mut()) {
            port.is_made_up = port.addresses.is_empty();
            port.addresses.extend(port.is_made_up.then(|| port.made_up_address(network, &mut lans)).flatten());
            // Only a loopback can cost nothing in OSPF.
            let is_free = |each: &Membership| {
                processes[each.process].kind() == IgpKind::Ospf && each.metric.unwrap_or_default() == Cost::ZERO
            };
            let is_loopback = port.arcs.is_empty()
                && port.addresses.iter().all(|address| address.prefix_len() == 32)
                && port.memberships.iter().all(is_free);
            port.name = if is_loopback { LOOPBACK.to_owned() } else { format!("eth{number}") };
        }
        if !own.holds(own.address.into()) {
            let loopback = Port::new(vec![IpAddr::from(own.address).into()], vec![Membership::default()]);
            ports.insert(0, Port { name: LOOPBACK.to_owned(), is_made_up: !own.loopback, ..loopback });
        }
    }
    all
}
