//! A router, and what is configured on it.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use super::{
    Asn, Cost, Extras, Interface, InterfaceId, Multipath, Policy, Position, Prefix, Process, Redistribution, Speaker,
};
use crate::error::{Result, bad};
use crate::text::{excerpt, keywords};

keywords! {
    #[derive(Default)]
    pub enum Role {
        #[default]
        Core = "core",
        /// Has eBGP neighbours, so it can be an exit.
        Border = "border",
        /// A node of another network: drawn, but it takes no part in routing.
        External = "external",
    }
}

/// With neither an address nor an interface, it discards.
#[derive(Debug, Clone, PartialEq)]
pub struct StaticRoute {
    pub prefix: Prefix,
    pub via: Option<IpAddr>,
    pub interface: Option<InterfaceId>,
    pub metric: Cost,
    pub distance: u8,
}

impl StaticRoute {
    pub const USUAL_DISTANCE: u8 = 1;

    pub fn new(prefix: Prefix, via: Option<IpAddr>, metric: Cost) -> Self {
        Self { prefix, via, interface: None, metric, distance: Self::USUAL_DISTANCE }
    }

    pub fn discards(&self) -> bool {
        self.via.is_none() && self.interface.is_none()
    }

    /// Its next hop, if it is no more than an IPv4 prefix and that.
    pub fn plain_next_hop(&self) -> Option<Ipv4Addr> {
        match (self.prefix, self.via, self.interface, self.distance) {
            (Prefix::V4(_), Some(IpAddr::V4(via)), None, Self::USUAL_DISTANCE) => Some(via),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "independent settings")]
pub struct Router {
    pub name: String,
    /// Loopback address and BGP identifier. Unspecified until [`Network::number_routers`] has run.
    pub address: Ipv4Addr,
    /// Whether it has that address though no interface holds it. If not, the address is only its identifier.
    pub loopback: bool,
    /// `None` is the network's own AS.
    pub asn: Option<Asn>,
    pub role: Role,
    /// The scenario brings routes in here. [`super::Document::mark_fed_routers`] works it out, and it is never saved.
    pub fed: bool,
    pub position: Option<Position>,
    /// Where the user has put it on the fitted map: from 0 to 1 across the pane, and down it.
    pub pin: Option<Position>,
    pub pop: Option<String>,
    /// `None` is the router's own address.
    pub cluster_id: Option<Ipv4Addr>,
    /// A label edge router, where LSPs begin and end.
    pub ler: bool,
    pub down: bool,
    pub multipath: Multipath,
    /// The prefixes that it originates.
    pub networks: Vec<Prefix>,
    /// The routes of its table that it originates in BGP.
    pub redistribute: Vec<Redistribution>,
    pub bgp: Speaker,
    pub static_routes: Vec<StaticRoute>,
    pub interfaces: Vec<Interface>,
    /// See [`super::Network::processes`].
    pub processes: Vec<Process>,
    /// The lines of its configuration that could change routes and are left out, each as `file:line`.
    pub unmodelled: Vec<String>,
    /// Its id in the file that it came from, which outlives a change of name.
    pub source_id: Option<String>,
    pub extras: Extras,
}

impl Router {
    pub fn cluster(&self) -> Ipv4Addr {
        self.cluster_id.unwrap_or(self.address)
    }

    pub fn holds(&self, address: IpAddr) -> bool {
        self.interfaces.iter().any(|interface| interface.holds(address))
    }

    /// An address as one end of a session has it, where `None` is the router's own loopback.
    pub fn speaking_from(&self, address: IpAddr) -> Option<IpAddr> {
        let is_a_links = |own: &Prefix| own.addr() == address && own.prefix_len() < own.max_prefix_len();
        let mut addresses = self.interfaces.iter().flat_map(|interface| &interface.addresses);
        (address != self.address || addresses.any(is_a_links)).then_some(address)
    }

    /// The slots of its own that may hold a policy.
    pub fn policy_slots(&mut self) -> impl Iterator<Item = &mut Option<Arc<Policy>>> {
        let rules = self.processes.iter_mut().flat_map(|process| &mut process.redistribute);
        rules.map(|rule| &mut rule.policy).chain([&mut self.bgp.origination])
    }

    pub fn plain_static_routes(&self) -> impl Iterator<Item = (&StaticRoute, Ipv4Addr)> {
        self.static_routes.iter().filter_map(|route| Some((route, route.plain_next_hop()?)))
    }

    /// Whether anything in it puts a route of its own into BGP.
    pub fn originates(&self) -> bool {
        !self.networks.is_empty() || !self.redistribute.is_empty() || !self.bgp.aggregates.is_empty()
    }

    pub fn find_interface(&self, name: &str) -> Result<InterfaceId> {
        let names = || self.interfaces.iter().map(|interface| interface.name.as_str());
        let found =
            names().position(|own| own == name).or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)));
        found
            .map(InterfaceId::new)
            .ok_or_else(|| bad!("{} has no interface `{}`", self.name, excerpt(name)).suggest(name, names()))
    }

    /// Its interfaces leave the process, unless it was the only one: then they are in the network's usual one.
    pub fn remove_process(&mut self, gone: usize) {
        self.processes.remove(gone);
        for interface in self.interfaces.iter_mut().filter(|_| !self.processes.is_empty()) {
            interface.igp.retain(|membership| membership.process != gone);
            interface
                .igp
                .iter_mut()
                .for_each(|membership| membership.process -= usize::from(membership.process > gone));
        }
    }

    /// `stem`, or if that is taken `stem-2` and so on.
    pub fn free_interface_name(&self, stem: &str) -> String {
        let (mut name, mut number) = (stem.to_owned(), 1);
        while self.interfaces.iter().any(|interface| interface.name == name) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }

    pub fn add_interface(&mut self, interface: Interface) -> InterfaceId {
        self.interfaces.push(interface);
        InterfaceId::new(self.interfaces.len() - 1)
    }

    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            address: Ipv4Addr::UNSPECIFIED,
            loopback: true,
            asn: None,
            role: Role::Core,
            fed: false,
            position: None,
            pin: None,
            pop: None,
            cluster_id: None,
            ler: false,
            down: false,
            multipath: Multipath::default(),
            networks: Vec::new(),
            redistribute: Vec::new(),
            bgp: Speaker::default(),
            static_routes: Vec::new(),
            interfaces: Vec::new(),
            processes: Vec::new(),
            unmodelled: Vec::new(),
            source_id: None,
            extras: Extras::new(),
        }
    }
}
