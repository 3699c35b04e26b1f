//! Finding the links and LANs. One of them may carry several adjacencies: of two levels, topologies or instances.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use super::names::{Level, Scope};
use super::{Neighbour, Node};
use crate::format::formats::lsdb::te::Attributes;

/// An adjacency's instance and level, and whether it is of the topology for IPv6.
pub type Slot<'a> = (&'a Scope, bool);

/// One router's side of a segment.
#[derive(Debug)]
pub struct Port<'a> {
    pub system: &'a str,
    pub addresses: Vec<IpAddr>,
    pub metrics: Vec<(Slot<'a>, u32)>,
    pub te: Attributes,
}

#[derive(Debug, Default)]
pub struct Segments<'a> {
    /// By their routers. Parallel ones have the same.
    pub all: BTreeMap<Vec<&'a str>, Vec<Vec<Port<'a>>>>,
    pub one_way: usize,
    /// Neighbours that have no LSP.
    pub absent: BTreeSet<&'a str>,
}

fn port<'a>(system: &'a str, slot: Slot<'a>, own: &Neighbour, far: Option<&Neighbour>) -> Port<'a> {
    let mut addresses: Vec<IpAddr> =
        own.addresses[0].iter().chain(far.into_iter().flat_map(|far| &far.addresses[1])).copied().collect();
    addresses.sort_unstable();
    addresses.dedup();
    Port { system, addresses, metrics: vec![(slot, own.metric)], te: own.te }
}

/// Whether two lists of one end's addresses agree, if they have a family in common.
fn agree(a: &[IpAddr], b: &[IpAddr]) -> Option<bool> {
    let is_comparable = a.iter().any(|a| b.iter().any(|b| a.is_ipv4() == b.is_ipv4()));
    is_comparable.then(|| a.iter().any(|address| b.contains(address)))
}

/// Less is likelier to be the far end of the same link.
fn mismatch(own: &Neighbour, far: &Neighbour) -> (bool, bool) {
    let agreements = [agree(&own.addresses[0], &far.addresses[1]), agree(&own.addresses[1], &far.addresses[0])];
    (!agreements.contains(&Some(true)), own.metric != far.metric)
}

impl<'a> Segments<'a> {
    const TRIED: usize = 64;

    /// Adds an adjacency to the segment that it runs over, or as a new one.
    fn add(&mut self, ports: Vec<Port<'a>>) {
        let parallel = self.all.entry(ports.iter().map(|port| port.system).collect()).or_default();
        let could_be = |known: &&mut Vec<Port<'a>>| {
            known.iter().zip(&ports).all(|(known, new)| {
                known.metrics.iter().all(|own| own.0 != new.metrics[0].0)
                    && agree(&known.addresses, &new.addresses) != Some(false)
            })
        };
        let Some(known) = parallel.iter_mut().take(Self::TRIED).find(could_be) else { return parallel.push(ports) };
        for (known, new) in known.iter_mut().zip(ports) {
            known.addresses.extend(new.addresses);
            known.addresses.sort_unstable();
            known.addresses.dedup();
            known.metrics.extend(new.metrics);
            known.te = known.te.or(new.te);
        }
    }

    fn add_links(&mut self, slot: Slot<'a>, systems: [&'a str; 2], [low, mut high]: [Vec<&Neighbour>; 2]) {
        self.one_way += low.len().abs_diff(high.len()) * usize::from(!slot.1);
        for own in low {
            let Some(at) = (0..high.len().min(Self::TRIED)).min_by_key(|&at| mismatch(own, high[at])) else { break };
            let far = high.remove(at);
            self.add(vec![port(systems[0], slot, own, Some(far)), port(systems[1], slot, far, Some(own))]);
        }
    }

    fn add_topology(&mut self, slot: Slot<'a>, level: &'a Level) {
        let mut direct: BTreeMap<[&str; 2], [Vec<&Neighbour>; 2]> = BTreeMap::new();
        let mut shared: BTreeMap<&Node, Vec<Port<'a>>> = BTreeMap::new();
        for (node, contents) in level.iter().filter(|each| each.0.circuit == 0) {
            for neighbour in contents.neighbours.iter().filter(|each| each.is_ipv6 == slot.1) {
                let (own, far, there) =
                    (node.system.as_str(), neighbour.node.system.as_str(), level.get(&neighbour.node));
                self.absent.extend(there.is_none().then_some(far));
                if neighbour.node.circuit == 0 {
                    direct.entry([own.min(far), own.max(far)]).or_default()[usize::from(own > far)].push(neighbour);
                } else if there.is_some_and(|lan| lan.neighbours.iter().any(|member| member.node == *node)) {
                    let members = shared.entry(&neighbour.node).or_default();
                    members.extend(
                        members.last().is_none_or(|last| last.system != own).then(|| port(own, slot, neighbour, None)),
                    );
                } else {
                    self.one_way += usize::from(!slot.1);
                }
            }
        }
        for (systems, ends) in direct {
            self.add_links(slot, systems, ends);
        }
        shared.into_values().filter(|ports| ports.len() > 1).for_each(|ports| self.add(ports));
    }

    pub fn of(levels: &'a BTreeMap<Scope, Level>) -> Self {
        let mut segments = Self::default();
        for (scope, level) in levels {
            segments.add_topology((scope, false), level);
            segments.add_topology((scope, true), level);
            let members = level.iter().filter(|each| each.0.circuit != 0).flat_map(|each| &each.1.neighbours);
            segments.absent.extend(
                members.filter(|member| !level.contains_key(&member.node)).map(|member| member.node.system.as_str()),
            );
        }
        segments
    }
}
