//! Links: from the wiring where there is any, and else from shared subnets.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Assembly, Place, router};
use crate::error::Result;
use crate::format::formats::configs::device::{Device, Target};
use crate::format::formats::configs::port::is_same_name;
use crate::format::formats::configs::wiring::{Plug, Wire};
use crate::model::{Cost, Direction, Prefix, Severity};
use crate::text::{count, excerpt, some_of};

/// More routers than this on a subnet that no protocol uses would only crowd the map.
const LARGEST_IDLE_LAN: usize = 8;

/// The addresses that a device sends to by name.
fn named_addresses(device: &Device) -> impl Iterator<Item = IpAddr> {
    let neighbours = device.bgp.iter().flat_map(|bgp| &bgp.neighbours);
    let of_bgp = neighbours
        .filter_map(|neighbour| if let Target::Address(address) = neighbour.target { Some(address) } else { None });
    of_bgp.chain(device.statics.iter().filter_map(|own| own.route.via))
}

impl Assembly {
    pub(super) fn add_links(&mut self, wires: &[Wire]) -> Result<()> {
        let mut groups = self.wired_pairs(wires);
        let on_wires: FxHashSet<Place> = groups.iter().flatten().copied().collect();
        groups.extend(self.subnet_groups(&on_wires));
        for group in groups {
            let ends: Vec<_> = group.iter().map(|&place| (router(place.device), self.direction(place))).collect();
            let mut links = self.network.add_lan(&ends)?.into_iter();
            for (at, &a) in group.iter().enumerate() {
                for (&b, link) in group[at + 1..].iter().filter(|b| b.device != a.device).zip(&mut links) {
                    self.network.links[link].igp = self.adjacency(a, b);
                    self.linked.entry(a).or_default().push(b);
                    self.linked.entry(b).or_default().push(a);
                }
            }
        }
        self.report_addresses();
        self.report_loose_ends();
        Ok(())
    }

    /// A port's first metric becomes its link's, so that to edit that has an effect.
    fn direction(&mut self, place: Place) -> Direction {
        let (id, own) = (self.interfaces[place.device][place.port], self.port(place));
        let metric = own.igp.iter().min_by_key(|membership| membership.passive).and_then(|first| first.metric);
        let metric = metric.filter(|metric| *metric > Cost::ZERO).unwrap_or(Cost::ONE);
        let capacity = self.devices[place.device].bandwidth(place.port);
        let memberships = id.map(|id| &mut self.network.routers[router(place.device)].interfaces[id].igp);
        memberships.into_iter().flatten().for_each(|membership| _ = membership.metric.take_if(|own| *own == metric));
        Direction { interface: id, capacity, ..Direction::new(metric) }
    }

    fn subnets(&self, place: Place) -> impl Iterator<Item = Prefix> {
        let own = self.port(place);
        own.addresses
            .iter()
            .filter(|address| !own.is_loopback() && address.prefix_len() < address.max_prefix_len())
            .map(Prefix::trunc)
    }

    /// The interfaces that use a socket: itself or its bundle, and the subinterfaces of that.
    fn on_plug(&self, device: usize, name: &str) -> Vec<Place> {
        let own = &self.devices[device];
        let bundle = own.find_port(name).and_then(|port| own.ports[port].bundle.as_deref());
        let is_on_it = |&port: &usize| {
            let content = &own.ports[port];
            self.interfaces[device][port].is_some()
                && (content.name == name || is_same_name(content.trunk_name(), bundle.unwrap_or(name)))
        };
        (0..own.ports.len()).filter(is_on_it).map(|port| Place { device, port }).collect()
    }

    fn wired_pairs(&mut self, wires: &[Wire]) -> Vec<Vec<Place>> {
        let by_name: FxHashMap<String, usize> =
            self.devices.iter().enumerate().map(|(at, own)| (own.name.to_lowercase(), at)).collect();
        let (mut pairs, mut strangers) = (BTreeSet::new(), BTreeSet::new());
        for wire in wires {
            let mut on_end = |(name, port): &Plug| {
                let device = by_name.get(&name.to_lowercase());
                strangers.extend(device.is_none().then(|| excerpt(name)));
                device.map(|&device| self.on_plug(device, port)).unwrap_or_default()
            };
            let (near, far) = (on_end(&wire[0]), on_end(&wire[1]));
            let ends = near.iter().flat_map(|&a| far.iter().map(move |&b| [a.min(b), a.max(b)]));
            pairs.extend(ends.filter(|[a, b]| a.device != b.device && self.port(*a).vlan == self.port(*b).vlan));
        }
        if !strangers.is_empty() {
            let message = format!(
                "the wiring names {} without a configuration: {}",
                count(strangers.len(), "node"),
                some_of(&strangers, 4)
            );
            self.remark_on_all(Severity::Assumed, message);
        }
        let mut used = FxHashSet::default();
        pairs.retain(|&[a, b]| {
            let is_unnumbered = |place| self.subnets(place).next().is_none();
            let fits = is_unnumbered(a)
                || is_unnumbered(b)
                || self.subnets(a).any(|own| self.subnets(b).any(|other| own == other));
            if !fits {
                self.remark_on(
                    Severity::Mistake,
                    a,
                    format!("{} is wired to {}, but they share no subnet", self.port(a).name, self.port_name(b)),
                );
            }
            fits && !used.contains(&a) && !used.contains(&b) && used.insert(a) && used.insert(b)
        });
        pairs.into_iter().map(Vec::from).collect()
    }

    /// The ports of each subnet. One with several subnets is linked by that which has the most routers.
    fn subnet_groups(&mut self, wired: &FxHashSet<Place>) -> Vec<Vec<Place>> {
        let mut subnets: BTreeMap<Prefix, Vec<Place>> = BTreeMap::new();
        for (device, own) in self.devices.iter().enumerate() {
            for place in own.live_ports().map(|(port, _)| Place { device, port }).filter(|place| !wired.contains(place))
            {
                for subnet in self.subnets(place) {
                    let members = subnets.entry(subnet).or_default();
                    members.extend(members.last().is_none_or(|last| last.device != device).then_some(place));
                }
            }
        }
        let named: FxHashSet<IpAddr> = self.devices.iter().flat_map(named_addresses).collect();
        let mut subnets: Vec<_> = subnets.into_iter().filter(|subnet| subnet.1.len() > 1).collect();
        subnets.sort_by_key(|subnet| std::cmp::Reverse(subnet.1.len()));
        let (mut groups, mut used) = (Vec::new(), FxHashSet::default());
        for (subnet, mut members) in subnets {
            let address =
                |place: Place| self.port(place).addresses.iter().map(Prefix::addr).find(|own| subnet.contains(own));
            let is_used = |&place: &Place| {
                self.port(place).igp.iter().any(|own| !own.passive)
                    || address(place).is_some_and(|own| named.contains(&own))
            };
            let is_idle = !members.iter().any(is_used);
            let mut seen = FxHashSet::default();
            members.retain(|&place| {
                let only_manages = is_idle && self.port(place).is_management();
                !only_manages && !used.contains(&place) && seen.insert(address(place))
            });
            if is_idle && members.len() > LARGEST_IDLE_LAN {
                self.remark_on_all(
                    Severity::Assumed,
                    format!(
                        "{} are on {subnet}, where no protocol runs: it is not taken for a link",
                        count(members.len(), "router")
                    ),
                );
            } else if members.len() > 1 {
                used.extend(members.iter().copied());
                groups.push(members);
            }
        }
        groups.sort();
        groups
    }

    fn report_addresses(&mut self) {
        let mut found = Vec::new();
        for (address, holders) in &self.holders {
            let mut holders = holders.iter().copied().filter(|&place| !self.port(place).is_management());
            let Some(first) = holders.next() else { continue };
            // An IGP that announces a loopback from several routers may be meant as anycast.
            let severity = |place: Place| {
                if self.port(place).is_loopback()
                    || self.port(place).igp.is_empty() && !self.linked.contains_key(&first)
                {
                    Severity::Doubt
                } else {
                    Severity::Mistake
                }
            };
            let others = holders.filter(|other| other.device != first.device);
            found.extend(others.map(|other| {
                (
                    severity(other),
                    other,
                    format!("{} has {address}, and so has {}", self.port(other).name, self.port_name(first)),
                )
            }));
        }
        let mut on_subnets: Vec<(Prefix, Place)> = self
            .holders
            .values()
            .flatten()
            .flat_map(|&place| self.subnets(place).map(move |subnet| (subnet, place)))
            .collect();
        on_subnets.retain(|each| !self.port(each.1).is_management());
        on_subnets.sort_by_key(|(subnet, place)| (subnet.addr(), subnet.prefix_len(), *place));
        for pair in on_subnets.windows(2) {
            let ((wide, a), (narrow, b)) = (pair[0], pair[1]);
            let is_inside = self.port(a).addresses.iter().any(|own| narrow.contains(&own.addr()));
            if wide != narrow && wide.contains(&narrow) && is_inside && a.device != b.device {
                let message = format!(
                    "{} is on {wide} and {} on {narrow}: with two masks they are not linked",
                    self.port(a).name,
                    self.port_name(b)
                );
                found.push((Severity::Mistake, a, message));
            }
        }
        for (severity, place, message) in found {
            self.remark_on(severity, place, message);
        }
    }

    /// An unnumbered interface says nothing of where it leads.
    fn report_loose_ends(&mut self) {
        for device in 0..self.devices.len() {
            for place in (0..self.interfaces[device].len()).map(|port| Place { device, port }) {
                let own = self.port(place);
                let mut neighbours = self.devices[device].bgp.iter().flat_map(|bgp| &bgp.neighbours);
                let is_meant = own.igp.iter().any(|own| !own.passive)
                    || neighbours.any(|own| own.target == Target::Port(place.port));
                if is_meant
                    && self.interfaces[device][place.port].is_some()
                    && !own.is_loopback()
                    && self.subnets(place).next().is_none()
                    && !self.linked.contains_key(&place)
                {
                    self.remark_on(
                        Severity::NotModelled,
                        place,
                        format!("{} has no subnet, and no wiring file says where it leads", own.name),
                    );
                }
            }
        }
    }
}
