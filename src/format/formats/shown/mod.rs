//! Routing tables as routers print them.

mod json;
mod text;

use std::net::IpAddr;
use std::path::{Path, PathBuf};

use crate::error::{Result, bad};
use crate::format::input;
use crate::model::{Prefix, RouteSource};

/// A route in use, in the default VRF.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Shown {
    pub prefix: Prefix,
    /// `None` is a protocol that is not modelled.
    pub source: Option<RouteSource>,
    pub metric: Option<u32>,
    pub next_hops: Vec<IpAddr>,
    pub discards: bool,
}

impl Shown {
    fn new(prefix: Prefix, source: Option<RouteSource>) -> Self {
        Self { prefix: prefix.trunc(), source, metric: None, next_hops: Vec::new(), discards: false }
    }

    /// A link-local address is in no configuration, so it is left out.
    fn add_next_hop(&mut self, text: &str) {
        let is_telling = |address: &IpAddr| match address {
            IpAddr::V4(address) => !address.is_unspecified() && !address.is_link_local(),
            IpAddr::V6(address) => !address.is_unspecified() && !address.is_unicast_link_local(),
        };
        self.next_hops.extend(text.parse().ok().filter(is_telling).filter(|new| !self.next_hops.contains(new)));
    }
}

/// By the word that NX-OS, Junos or a JSON table has for it.
fn source_named(name: &str) -> Option<RouteSource> {
    let name = name.to_ascii_lowercase();
    let names = [
        ("connected", RouteSource::Connected),
        ("direct", RouteSource::Connected),
        ("local", RouteSource::Connected),
        ("hsrp", RouteSource::Connected),
        ("vrrp", RouteSource::Connected),
        ("static", RouteSource::Static),
        ("ospf", RouteSource::Ospf),
        ("is", RouteSource::Isis),
        ("bgp", RouteSource::Bgp),
        ("ebgp", RouteSource::Bgp),
        ("ibgp", RouteSource::Bgp),
        ("aggregate", RouteSource::Bgp),
    ];
    names.iter().find(|row| name.starts_with(row.0)).map(|row| row.1)
}

pub fn read(text: &str) -> Result<Vec<Shown>> {
    let routes = json::read(text)?.unwrap_or_else(|| text::read(text));
    if routes.is_empty() {
        return Err(bad!("there is no route in this file")
            .hint("it should hold what `show ip route` or `show route` prints")
            .at(1));
    }
    Ok(routes)
}

/// The files in a folder, or the one file that is named.
pub fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() { Ok(vec![path.to_owned()]) } else { input::files_in(path) }
}
