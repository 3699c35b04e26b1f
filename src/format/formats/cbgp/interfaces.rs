//! A node's interfaces and links, and the subnets, as C-BGP lists them.

use std::net::Ipv4Addr;

use super::config::Config;
use super::parts::{Port, PortKind, Way};
use crate::model::{Cost, RouterId};
use crate::text::{join, put};

/// One interface.
struct Line {
    address: Ipv4Addr,
    /// The address is the node's own, and not that of the far end.
    is_own: bool,
    name: String,
    /// What follows in a list of links, if it is connected.
    link: Option<String>,
}

fn link_text(far: &str, delay: Option<f64>, weight: Option<Cost>, enabled: bool) -> String {
    format!("{far}\t{}\t{}\t{}", delay.unwrap_or(0.0), weight.unwrap_or_default(), if enabled { "UP" } else { "DOWN" })
}

impl Config {
    fn port_line(&self, at: usize) -> Line {
        let &Port { kind, address, is_connected, delay, enabled, weight, .. } = &self.ports[at];
        let far = match self.opposite(Way::Port(at)) {
            Ok(Way::Port(far)) => {
                format!("{}\t{}", self.ports[far].address, self.network.routers[self.ports[far].node].address)
            }
            _ => address.trunc().to_string(),
        };
        let link = is_connected.then(|| link_text(&far, delay, weight, enabled));
        Line { address: address.addr(), is_own: true, name: format!("{kind}\t{address}"), link }
    }

    fn lines(&self, node: RouterId) -> Vec<Line> {
        let (network, own) = (&self.network, &self.network.routers[node]);
        let loopback = format!("{}\t{}/32", PortKind::Loopback, own.address);
        let mut lines = Vec::from_iter(own.loopback.then_some(Line {
            address: own.address,
            is_own: true,
            name: loopback,
            link: None,
        }));
        lines.extend((0..self.ports.len()).filter(|&at| self.ports[at].node == node).map(|at| self.port_line(at)));
        for arc in network.arcs().filter(|&arc| network.tail(arc) == node && network.interface_of(arc).is_none()) {
            let (link, far) = (&self.links[arc.link()], network.routers[network.head(arc)].address);
            let (delay, weight) = (network.direction(arc).delay, link.weights[arc.side()]);
            let link = Some(link_text(&far.to_string(), delay, weight, link.enabled[arc.side()]));
            lines.push(Line { address: far, is_own: false, name: format!("ptp\t{far}"), link });
        }
        lines.sort_by_key(|line| line.address);
        lines
    }

    pub fn interfaces_text(&self, node: RouterId) -> String {
        join(self.lines(node).iter().map(|line| format!("{}\n", line.name)), "")
    }

    pub fn links_text(&self, node: RouterId) -> String {
        join(self.lines(node).iter().filter_map(|line| Some(format!("{}\t{}\n", line.name, line.link.as_ref()?))), "")
    }

    pub fn addresses_text(&self, node: RouterId) -> String {
        join(self.lines(node).iter().filter(|line| line.is_own).map(|line| line.address), " ")
    }

    pub fn subnets_text(&self) -> String {
        let mut text = String::new();
        for (prefix, subnet) in &self.subnets {
            let mut members: Vec<Ipv4Addr> = subnet.ports.iter().map(|&port| self.ports[port].address.addr()).collect();
            members.sort_unstable();
            let kind = if subnet.is_stub { "stub" } else { "transit" };
            put!(text, "{prefix}\t{kind}\t{}\n", join(members, " "));
        }
        text
    }
}
