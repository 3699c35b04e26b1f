//! Interfaces on links, and the LANs that they form.
//!
//! A LAN is a link between each two of its routers, where all of one router's links leave by the same interface.

use std::collections::BTreeMap;
use std::net::IpAddr;

use super::{ArcId, Direction, Family, Interface, InterfaceId, Link, LinkId, Membership, Network, Prefix, RouterId};
use crate::error::{Result, bad};

/// Links that follow each other, and join each two of three or more routers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lan {
    pub links: Vec<LinkId>,
    /// For each router, one of its ways into the LAN. All of them have the same settings.
    pub ports: Vec<ArcId>,
}

impl Network {
    const LARGEST_LAN: usize = 1000;

    pub(crate) fn interface_of(&self, arc: ArcId) -> Option<&Interface> {
        self.direction(arc).interface.map(|id| &self.routers[self.tail(arc)].interfaces[id])
    }

    /// An end without an interface is in its router's first process.
    pub(crate) fn memberships(&self, arc: ArcId) -> &[Membership] {
        const USUAL: Membership = Membership {
            process: 0,
            zone: None,
            family: None,
            metric: None,
            passive: false,
            hidden: false,
            as_host: false,
        };
        self.interface_of(arc).map_or(&[USUAL], |interface| &interface.igp)
    }

    /// The address that packets over `arc` are sent to. Over an unnumbered link that is the far router's own.
    pub(crate) fn next_hop_address(&self, arc: ArcId, family: Family) -> Option<IpAddr> {
        let far = self.interface_of(arc.reversed()).into_iter().flat_map(|interface| &interface.addresses);
        let mut far = far.map(Prefix::addr).filter(|&address| Family::of(address) == family);
        let is_near = |address: &IpAddr| self.interface_of(arc).is_some_and(|near| near.is_on_subnet_of(*address));
        let own = (family == Family::Ipv4).then(|| self.routers[self.head(arc)].address.into());
        far.clone().find(is_near).or_else(|| far.next()).or(own)
    }

    /// Joins each two of these routers, which leave by the given ways.
    pub(crate) fn add_lan(&mut self, ports: &[(RouterId, Direction)]) -> Result<Vec<LinkId>> {
        if ports.len() > Self::LARGEST_LAN {
            return Err(bad!("a LAN has more than 1,000 routers"));
        }
        let mut links = Vec::new();
        for (at, (a, out)) in ports.iter().enumerate() {
            for (b, back) in ports[at + 1..].iter().filter(|port| port.0 != *a) {
                links.push(self.add_link(Link::between([*a, *b], [out.clone(), back.clone()])));
            }
        }
        Ok(links)
    }

    /// The LAN whose first link this is, if it is still as [`Self::add_lan`] made it.
    pub(crate) fn lan_from(&self, first: LinkId) -> Option<Lan> {
        let port = |arc: ArcId| (self.tail(arc), self.direction(arc));
        let [out, _] = first.arcs();
        self.direction(out).interface?;
        let mut following = (first.index()..self.links.len()).map(LinkId::new);
        let of_first = following.clone().take_while(|link| port(link.arcs()[0]) == port(out));
        let ports: Vec<ArcId> = [out].into_iter().chain(of_first.map(|link| link.arcs()[1])).collect();
        let state = |link: LinkId| (self.links[link].down, self.links[link].igp, self.links[link].zone);
        let mut links = Vec::new();
        for (at, &a) in ports.iter().enumerate() {
            for &b in &ports[at + 1..] {
                let fits = |&link: &LinkId| link.arcs().map(port) == [port(a), port(b)] && state(link) == state(first);
                links.push(following.next().filter(fits)?);
            }
        }
        (ports.len() > 2 && ports.iter().all(|&arc| self.direction(arc).interface.is_some()))
            .then_some(Lan { links, ports })
    }

    /// The arcs that leave by each interface that has any. Several make a LAN.
    pub(crate) fn arcs_by_interface(&self) -> BTreeMap<(RouterId, InterfaceId), Vec<ArcId>> {
        let mut found: BTreeMap<_, Vec<ArcId>> = BTreeMap::new();
        for arc in self.arcs() {
            if let Some(interface) = self.direction(arc).interface {
                found.entry((self.tail(arc), interface)).or_default().push(arc);
            }
        }
        found
    }

    /// `arc`, and the others that leave by its interface.
    pub(crate) fn sharing_interface(&self, arc: ArcId) -> impl Iterator<Item = ArcId> {
        let port = |arc: ArcId| (self.tail(arc), self.direction(arc).interface);
        self.arcs().filter(move |&other| other == arc || port(other) == port(arc) && port(arc).1.is_some())
    }

    /// Takes an interface away. Its links stay, unnumbered, and the static routes that named it go.
    pub(crate) fn remove_interface(&mut self, router: RouterId, gone: InterfaceId) {
        for arc in self.arcs().filter(|&arc| self.tail(arc) == router).collect::<Vec<_>>() {
            let slot = &mut self.direction_mut(arc).interface;
            *slot = slot.and_then(|id| id.after_removal(gone));
        }
        let own = &mut self.routers[router];
        own.interfaces.remove(gone.index());
        own.static_routes.retain(|route| route.interface != Some(gone));
        for route in &mut own.static_routes {
            route.interface = route.interface.and_then(|id| id.after_removal(gone));
        }
    }
}
