//! A router, and what is configured on it.

use super::{Asn, Cost, Multipath, Prefix};
use super::{Extras, Position};
use crate::text::keywords;
use std::net::Ipv4Addr;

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

#[derive(Debug, Clone, PartialEq)]
pub struct StaticRoute {
    pub prefix: Prefix,
    pub via: Ipv4Addr,
    pub metric: Cost,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Router {
    pub name: String,
    /// Loopback address and BGP identifier. Unspecified until [`Network::number_routers`] has run.
    pub address: Ipv4Addr,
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
    pub static_routes: Vec<StaticRoute>,
    /// Its id in the file that it came from, which outlives a change of name.
    pub source_id: Option<String>,
    pub extras: Extras,
}

impl Router {
    pub fn cluster(&self) -> Ipv4Addr {
        self.cluster_id.unwrap_or(self.address)
    }

    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            address: Ipv4Addr::UNSPECIFIED,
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
            static_routes: Vec::new(),
            source_id: None,
            extras: Extras::new(),
        }
    }
}
