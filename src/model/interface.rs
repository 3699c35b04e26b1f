//! A router's interfaces.

use std::net::IpAddr;

use super::{Cost, Prefix, Zone, id};
use crate::text::keywords;

id! {
    /// One of a router's interfaces.
    InterfaceId
}

keywords! {
    pub enum Family {
        Ipv4 = "ipv4",
        Ipv6 = "ipv6",
    }
}

impl Family {
    pub fn of(address: IpAddr) -> Self {
        if address.is_ipv4() { Self::Ipv4 } else { Self::Ipv6 }
    }

    pub fn default_route(self) -> Prefix {
        match self {
            Self::Ipv4 => Prefix::V4(ipnet::Ipv4Net::default()),
            Self::Ipv6 => Prefix::V6(ipnet::Ipv6Net::default()),
        }
    }
}

/// How an interface takes part in one of its router's IGP processes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Membership {
    /// The place among the router's processes.
    pub process: usize,
    /// `None` is the link's, or else the process's.
    pub zone: Option<Zone>,
    /// `None` is both.
    pub family: Option<Family>,
    /// `None` is the link's. Without a link it is 0 for a host address, and otherwise 1.
    pub metric: Option<Cost>,
    /// It forms no adjacency.
    pub passive: bool,
    /// Its subnets are not announced.
    pub hidden: bool,
    /// Its own addresses are announced in place of its subnets, as OSPF does for a loopback.
    pub as_host: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Interface {
    pub name: String,
    /// Each with the length of its subnet. An unnumbered interface has none.
    pub addresses: Vec<Prefix>,
    pub igp: Vec<Membership>,
}

impl Interface {
    /// In the router's first process.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), addresses: Vec::new(), igp: vec![Membership::default()] }
    }

    pub fn holds(&self, address: IpAddr) -> bool {
        self.addresses.iter().any(|own| own.addr() == address)
    }

    /// Whether it has no subnet, though it may have a loopback's address.
    pub fn is_unnumbered(&self) -> bool {
        self.addresses.iter().all(|own| own.prefix_len() == own.max_prefix_len())
    }

    pub fn is_on_subnet_of(&self, address: IpAddr) -> bool {
        self.addresses.iter().any(|own| own.contains(&address))
    }
}
