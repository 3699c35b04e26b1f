//! A router's ways out, whether or not they have an interface, and the zones that each is in.

use std::net::IpAddr;

use crate::graph::Availability;
use crate::model::{
    ArcId, Cost, IgpKind, Interface, InterfaceId, Membership, Network, Prefix, Process, RouterId, Zone,
};

/// A working interface, a link's end that has none, or the loopback that a router has unasked.
#[derive(Debug, Clone)]
pub struct Port {
    pub interface: Option<InterfaceId>,
    pub addresses: Vec<Prefix>,
    pub memberships: Vec<Membership>,
    /// The working links.
    pub arcs: Vec<ArcId>,
    /// Of its link, if it has one.
    pub link_metric: Option<Cost>,
    pub link_zone: Option<Zone>,
}

impl Port {
    pub fn loopback(address: IpAddr) -> Self {
        Self {
            interface: None,
            addresses: vec![address.into()],
            memberships: vec![Membership::default()],
            arcs: Vec::new(),
            link_metric: None,
            link_zone: None,
        }
    }

    /// Its subnets, and its addresses alone if a process announces those. Each says which it is.
    pub fn announceable(&self) -> impl Iterator<Item = (Prefix, bool)> {
        let has_hosts = self.memberships.iter().any(|membership| membership.as_host);
        let hosts = self.addresses.iter().filter(move |_| has_hosts).map(|own| (own.addr().into(), true));
        self.addresses.iter().map(|own| (own.trunc(), false)).chain(hosts)
    }

    pub fn cost_of(&self, subnet: Prefix, membership: &Membership) -> Cost {
        let alone = if subnet.prefix_len() == subnet.max_prefix_len() { Cost::ZERO } else { Cost::ONE };
        membership.metric.or(self.link_metric).unwrap_or(alone)
    }

    /// The zone that it names itself, or that a link has for lack of another.
    pub fn named_zone(&self, membership: &Membership, process: &Process) -> Option<Zone> {
        let named = named_zone(membership, self.link_zone, process);
        named.or((self.link_metric.is_some() && process.kind() == IgpKind::Ospf).then_some(Zone::BACKBONE))
    }
}

fn named_zone(membership: &Membership, of_link: Option<Zone>, process: &Process) -> Option<Zone> {
    [membership.zone, of_link, process.zone].into_iter().flatten().find(|zone| zone.kind() == process.kind())
}

/// `home` is the area for what names none.
pub fn zones(named: Option<Zone>, process: &Process, home: Zone) -> Vec<Zone> {
    let has_level = |level: &Zone| [named, process.zone].iter().flatten().all(|zone| zone == level);
    match process.kind() {
        IgpKind::Ospf => vec![named.filter(|zone| zone.kind() == IgpKind::Ospf).unwrap_or(home)],
        IgpKind::Isis => [Zone::Level1, Zone::Level2].into_iter().filter(has_level).collect(),
    }
}

/// The zones in which one end of a link would form an adjacency.
pub fn zones_of_arc(network: &Network, arc: ArcId) -> Vec<Zone> {
    let processes = network.processes(network.tail(arc));
    let of_membership = |membership: &Membership| {
        let process = &processes[membership.process];
        zones(named_zone(membership, network.links[arc.link()].zone, process), process, Zone::BACKBONE)
    };
    let mut all: Vec<Zone> =
        network.memberships(arc).iter().filter(|membership| !membership.passive).flat_map(of_membership).collect();
    all.sort_unstable();
    all.dedup();
    all
}

#[derive(Debug)]
pub struct Ports {
    /// A router that is down has none.
    by_router: Vec<Vec<Port>>,
    pub state: Availability,
}

impl Ports {
    pub fn new(network: &Network, state: &Availability) -> Self {
        let mut by_router = vec![Vec::new(); network.routers.len()];
        let on_links = |interface: Option<(InterfaceId, &Interface)>, arcs: &[ArcId]| Port {
            interface: interface.map(|own| own.0),
            addresses: interface.map(|own| own.1.addresses.clone()).unwrap_or_default(),
            memberships: interface.map_or(vec![Membership::default()], |own| own.1.igp.clone()),
            arcs: arcs.iter().copied().filter(|arc| state.works(network, arc.link())).collect(),
            link_metric: arcs.iter().map(|&arc| state.metrics[arc]).min(),
            link_zone: arcs.first().and_then(|arc| network.links[arc.link()].zone),
        };
        let wired = network.arcs_by_interface();
        for router in network.nodes().filter(|&router| state.router_up[router]) {
            let own = &network.routers[router];
            if own.loopback && !own.holds(own.address.into()) {
                by_router[router].push(Port::loopback(own.address.into()));
            }
            for (id, interface) in InterfaceId::range(own.interfaces.len()).zip(&own.interfaces) {
                let arcs = wired.get(&(router, id)).map_or(&[][..], Vec::as_slice);
                // A LAN stays up whoever else is on it, and so does a link to another network's node.
                let stays_up =
                    |arc: &ArcId| state.link_up[arc.link()] && (arcs.len() > 1 || !network.is_internal(arc.link()));
                let port = on_links(Some((id, interface)), arcs);
                if arcs.is_empty() || !port.arcs.is_empty() || arcs.iter().any(stays_up) {
                    by_router[router].push(port);
                }
            }
        }
        for arc in network.arcs().filter(|&arc| network.direction(arc).interface.is_none()) {
            if state.works(network, arc.link()) {
                by_router[network.tail(arc)].push(on_links(None, &[arc]));
            }
        }
        Self { by_router, state: state.clone() }
    }

    pub fn of(&self, router: RouterId) -> &[Port] {
        &self.by_router[router]
    }

    /// The working link from an interface to the router that has `address` on it.
    pub fn arc_to(
        &self,
        network: &Network,
        router: RouterId,
        interface: InterfaceId,
        address: IpAddr,
    ) -> Option<ArcId> {
        let port = self.of(router).iter().find(|port| port.interface == Some(interface))?;
        port.arcs
            .iter()
            .copied()
            .find(|&arc| network.interface_of(arc.reversed()).is_some_and(|far| far.holds(address)))
    }
}
