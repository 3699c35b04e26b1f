//! A script's links, interfaces and subnets, and what its IGP makes of them.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;

use super::config::Config;
use super::parts::{LinkSetting, Port, PortKind, ScriptLink, Subnet, Way};
use crate::error::{Result, bad};
use crate::model::{ArcId, Cost, Direction, Event, Interface, Link, LinkId, Membership, Prefix, RouterId};

impl Config {
    const LARGEST_SUBNET: usize = 1000;

    fn push_link(&mut self, link: Link, enabled: [bool; 2], weights: [Option<Cost>; 2], is_stub: bool) -> LinkId {
        self.links.push(ScriptLink { enabled, weights, is_stub, computed: None, told: None });
        // A link that comes after the first run is down until then.
        self.network.add_link(Link { down: true, igp: Some(false), ..link })
    }

    pub fn add_link(&mut self, a: RouterId, b: RouterId, delay: Option<f64>) -> Result<()> {
        if a == b || self.link_index.insert([a.min(b), a.max(b)], LinkId::new(self.links.len())).is_some() {
            return Err(bad!("a link needs two nodes that have no link yet"));
        }
        self.push_link(Link::new(a, b, Direction { delay, ..Direction::new(Cost::ONE) }), [true; 2], [None; 2], false);
        Ok(())
    }

    pub fn port(&self, node: RouterId, address: Ipv4Addr) -> Option<usize> {
        self.port_index.get(&address)?.iter().copied().find(|&port| self.ports[port].node == node)
    }

    /// By its own address, or by the node at its other end.
    pub fn way(&self, node: RouterId, address: Ipv4Addr) -> Option<Way> {
        let toward_node = || {
            let other = *self.nodes.get(&address)?;
            let link = *self.link_index.get(&[node.min(other), node.max(other)])?;
            Some(Way::Arc(link.arcs()[usize::from(self.network.links[link].ends[0] != node)]))
        };
        self.port(node, address).map(Way::Port).or_else(toward_node)
    }

    pub fn add_port(&mut self, node: RouterId, address: Ipv4Net, kind: PortKind) -> Result<usize> {
        let own = &self.network.routers[node];
        if self.port(node, address.addr()).is_some() {
            return Err(bad!("{} has the interface {address} already", own.name));
        } else if (kind == PortKind::Loopback) != (address.prefix_len() == 32) {
            return Err(bad!("{address} does not fit: a loopback has the length 32, and no other interface has"));
        }
        let name = format!("{kind}{}", own.interfaces.len());
        let interface = Interface { name, addresses: vec![address.into()], igp: Vec::new() };
        let interface = self.network.routers[node].add_interface(interface);
        let (is_connected, arcs, delay, weight, announced) = Default::default();
        self.ports.push(Port {
            node,
            interface,
            kind,
            address,
            is_connected,
            arcs,
            delay,
            enabled: true,
            weight,
            announced,
        });
        self.port_index.entry(address.addr()).or_default().push(self.ports.len() - 1);
        Ok(self.ports.len() - 1)
    }

    /// The interface for a new link. `add iface` may have made it already.
    fn connect(&mut self, node: RouterId, address: Ipv4Net, kind: PortKind, delay: Option<f64>) -> Result<usize> {
        let is_free = |&port: &usize| {
            let port = &self.ports[port];
            (port.kind, port.address, port.is_connected) == (kind, address, false)
        };
        let free = self.port(node, address.addr()).filter(is_free);
        let port = free.map_or_else(|| self.add_port(node, address, kind), Ok)?;
        (self.ports[port].is_connected, self.ports[port].delay) = (true, delay);
        Ok(port)
    }

    fn join(&mut self, pair: [usize; 2], is_stub: bool) {
        let ends = pair.map(|port| &self.ports[port]);
        let direction =
            |port: &Port| Direction { delay: port.delay, interface: Some(port.interface), ..Direction::new(Cost::ONE) };
        let link = Link::between(ends.map(|port| port.node), ends.map(direction));
        let link = self.push_link(link, ends.map(|port| port.enabled), ends.map(|port| port.weight), is_stub);
        for (port, arc) in pair.into_iter().zip(link.arcs()) {
            self.ports[port].arcs.push(arc);
        }
    }

    pub fn add_numbered_link(&mut self, ends: [(RouterId, Ipv4Net); 2], delay: Option<f64>) -> Result<()> {
        let [(a, near), (b, far)] = ends;
        if a == b || near == far || near.trunc() != far.trunc() {
            return Err(bad!("a point-to-point link needs two nodes, with two addresses of one subnet"));
        }
        let near = self.connect(a, near, PortKind::PointToPoint, delay)?;
        let far = self.connect(b, far, PortKind::PointToPoint, delay)?;
        self.join([near, far], false);
        Ok(())
    }

    /// Returns how many links that made.
    pub fn add_to_subnet(&mut self, node: RouterId, address: Ipv4Net, delay: Option<f64>) -> Result<usize> {
        let prefix = Prefix::from(address.trunc());
        let unknown = || bad!("there is no subnet {prefix}").hint(format!("write `net add subnet {prefix} transit`"));
        let Subnet { is_stub, ports: mut members } = self.subnets.get(&prefix).ok_or_else(unknown)?.clone();
        if members.iter().any(|&port| self.ports[port].address == address) {
            return Err(bad!("{} is taken on this subnet", address.addr()));
        } else if members.len() == Self::LARGEST_SUBNET {
            return Err(bad!("a subnet has more than 1,000 nodes"));
        }
        let (new, before) = (self.connect(node, address, PortKind::OnSubnet, delay)?, self.links.len());
        for &old in &members {
            if self.ports[old].node != node {
                self.join([old, new], is_stub);
            }
        }
        members.push(new);
        self.subnets.insert(prefix, Subnet { is_stub, ports: members });
        Ok(self.links.len() - before)
    }

    fn arcs(&self, way: Way) -> Vec<ArcId> {
        match way {
            Way::Arc(arc) => vec![arc],
            Way::Port(port) => self.ports[port].arcs.clone(),
        }
    }

    /// Events happen to links, so an interface without one can have only one state.
    fn note_late_change(&mut self, port: usize) {
        let Port { address, ref arcs, .. } = self.ports[port];
        if arcs.is_empty() && self.has_begun() {
            self.warnings
                .insert(format!("{address} leads to no other node, so its last state holds for the whole script"));
        }
    }

    pub fn set_enabled(&mut self, way: Way, enabled: bool) {
        for arc in self.arcs(way) {
            self.links[arc.link()].enabled[arc.side()] = enabled;
        }
        if let Way::Port(port) = way {
            self.ports[port].enabled = enabled;
            self.note_late_change(port);
        }
    }

    pub fn set_weight(&mut self, way: Way, weight: Cost) {
        for arc in self.arcs(way) {
            self.links[arc.link()].weights[arc.side()] = Some(weight);
        }
        if let Way::Port(port) = way {
            self.ports[port].weight = Some(weight);
            self.note_late_change(port);
        }
    }

    /// The same link's other end.
    pub fn opposite(&self, way: Way) -> Result<Way> {
        let far_port = |port: &Port| {
            let back = port.arcs.first().filter(|_| port.kind == PortKind::PointToPoint)?.reversed();
            let Prefix::V4(far) = self.network.interface_of(back)?.addresses[0] else { return None };
            self.port(self.network.tail(back), far.addr()).map(Way::Port)
        };
        match way {
            Way::Arc(arc) => Ok(Way::Arc(arc.reversed())),
            Way::Port(port) => far_port(&self.ports[port]).ok_or_else(|| bad!("this interface has no one other end")),
        }
    }

    /// Whether `router` has links to the node with `address`, and all of them are disabled.
    pub fn is_unplugged(&self, router: RouterId, address: Ipv4Addr) -> bool {
        let on_ports = self.port_index.get(&address).into_iter().flatten().flat_map(|&port| &self.ports[port].arcs);
        let mut arcs: Vec<ArcId> = on_ports.copied().filter(|&arc| self.network.head(arc) == router).collect();
        arcs.extend(self.way(router, address).into_iter().flat_map(|way| self.arcs(way)));
        !arcs.is_empty() && arcs.iter().all(|arc| self.links[arc.link()].enabled != [true; 2])
    }

    /// The ends that are down, whether or not the IGP has heard of it.
    pub fn disabled(&self) -> Vec<ArcId> {
        self.network.arcs().filter(|arc| !self.links[arc.link()].enabled[arc.side()]).collect()
    }

    pub fn compute(&mut self, domain: u32) {
        for (link, script) in self.network.links.iter_mut().zip(&mut self.links) {
            if link.ends.iter().all(|&end| self.domains[end] == Some(domain))
                && script.weights.iter().any(Option::is_some)
                && !script.is_stub
            {
                link.igp = Some(true);
                script.computed = Some(LinkSetting { up: script.enabled == [true; 2], weights: script.weights });
            }
        }
        for port in self.ports.iter_mut().filter(|port| self.domains[port.node] == Some(domain)) {
            port.announced = match port.kind {
                PortKind::Loopback => port.weight.or(Some(Cost::ZERO)),
                _ => port.weight.filter(|_| port.is_connected && (port.enabled || !port.arcs.is_empty())),
            };
        }
    }

    pub fn settle_memberships(&mut self) {
        for port in &self.ports {
            let has_neighbours = port.arcs.iter().any(|arc| self.network.links[arc.link()].igp == Some(true));
            let alone = |weight| Membership { metric: Some(weight), passive: true, ..Membership::default() };
            let membership =
                port.announced.map(|weight| if has_neighbours { Membership::default() } else { alone(weight) });
            self.network.routers[port.node].interfaces[port.interface].igp = Vec::from_iter(membership);
        }
    }

    pub fn record_links(&mut self, stage: usize) {
        for (id, script) in self.network.link_ids().zip(&mut self.links) {
            let now = script.computed.unwrap_or(LinkSetting { up: script.enabled == [true; 2], weights: [None; 2] });
            let before = script.told.replace(now).unwrap_or(LinkSetting { up: false, weights: [None; 2] });
            let metric = |side: usize| now.weights[side].or(now.weights[1 - side]).unwrap_or(Cost::ONE);
            let events = &mut self.scenario.stages[stage].events;
            if stage == 0 {
                self.network.links[id].down = !now.up;
                (0..2).for_each(|side| self.network.links[id].directions[side].metric = metric(side));
            } else if now != before {
                events.extend((now.up != before.up).then_some(Event::Link { link: id, up: now.up }));
                events.extend(
                    (0..2)
                        .filter(|_| now.weights != before.weights)
                        .map(|side| Event::Metric { arc: id.arcs()[side], metric: metric(side) }),
                );
            }
        }
    }
}
