//! Which two `neighbor` lines make one session, and whether it can come up.

use std::collections::BTreeMap;
use std::net::IpAddr;

use super::{Assembly, Place};
use crate::format::formats::configs::device::{Bgp, Neighbour, RemoteAs, Target};
use crate::model::{Asn, Family};

/// One side of a session.
#[derive(Debug, Clone, Copy)]
pub struct End<'a> {
    pub device: usize,
    pub bgp: Option<&'a Bgp>,
    /// `None` if this side lacks it.
    pub neighbour: Option<&'a Neighbour>,
    /// What it speaks from. `None` on an unnumbered link.
    pub address: Option<IpAddr>,
}

#[derive(Default)]
pub struct Pairing<'a> {
    pub sessions: Vec<[End<'a>; 2]>,
    /// The neighbours that are no router of the network, each with the device that names it.
    pub strangers: Vec<(usize, &'a Neighbour, IpAddr)>,
    /// Those that name an address of their own router.
    pub selves: Vec<(usize, &'a Neighbour)>,
}

impl End<'_> {
    /// The AS that it gives as its own to `other`.
    pub fn presented_as(&self, other: &Self) -> Option<Asn> {
        let own = self.bgp?;
        let is_outside = own.speaker.confederation != other.bgp.and_then(|other| other.speaker.confederation);
        let posed = self.neighbour.and_then(|neighbour| neighbour.local_as).map(|local| local.asn);
        posed.or(own.speaker.confederation.filter(|_| is_outside)).or(Some(own.asn))
    }

    pub fn expects(&self, asn: Asn) -> bool {
        match self.neighbour.map(|neighbour| neighbour.remote_as) {
            Some(RemoteAs::Number(expected)) => expected == asn,
            Some(RemoteAs::External) => self.bgp.is_some_and(|own| own.asn != asn),
            Some(RemoteAs::Any) | None => true,
        }
    }
}

fn named(neighbour: &Neighbour) -> Option<IpAddr> {
    if let Target::Address(address) = neighbour.target { Some(address) } else { None }
}

impl Assembly {
    /// A device's address on the subnet of another, if it is on that.
    pub(super) fn address_near(&self, device: usize, other: IpAddr) -> Option<IpAddr> {
        let ports = self.devices[device].live_ports().filter(|(_, port)| !port.is_loopback());
        ports.flat_map(|(_, port)| &port.addresses).find(|own| own.contains(&other)).map(ipnet::IpNet::addr)
    }

    /// What a neighbour's connections come from, if that does not hang on the way that they take.
    pub(super) fn source_of(&self, device: usize, neighbour: &Neighbour) -> Option<IpAddr> {
        neighbour.source.or_else(|| self.address_near(device, named(neighbour)?))
    }

    /// Whether a connection that one end opens comes from the address that the other expects.
    pub(super) fn can_call(&self, caller: &End<'_>) -> bool {
        let (Some(neighbour), Some(expected)) = (caller.neighbour, caller.address) else { return true };
        let is_on_link = |place: &Place| place.device == caller.device && !self.port(*place).is_loopback();
        let is_borrowed = || {
            self.devices[caller.device].live_ports().any(|(at, port)| {
                port.borrows_from.is_some()
                    && self.devices[caller.device].address_of(at, Family::Ipv4) == Some(expected)
            })
        };
        match self.source_of(caller.device, neighbour) {
            _ if named(neighbour).is_none() => false,
            Some(source) => source == expected,
            None => self.holders.get(&expected).is_some_and(|holders| holders.iter().any(is_on_link)) || is_borrowed(),
        }
    }

    /// Of several routers with one address, the one on a link with `device`.
    fn holder_of(&self, address: IpAddr, device: usize) -> Option<usize> {
        let is_linked =
            |place: &&Place| self.linked.get(place).is_some_and(|far| far.iter().any(|far| far.device == device));
        let holders = self.holders.get(&address)?;
        holders
            .iter()
            .find(is_linked)
            .or(holders.iter().find(|place| place.device != device))
            .or(holders.first())
            .map(|place| place.device)
    }

    pub(super) fn pair_neighbours<'a>(&self, all: &'a [Option<Bgp>]) -> Pairing<'a> {
        let mut pairing = Pairing::default();
        // By the two devices, the lower first: what each has for the other.
        let mut toward: BTreeMap<[usize; 2], [Vec<&Neighbour>; 2]> = BTreeMap::new();
        for (device, bgp) in all.iter().enumerate() {
            for neighbour in bgp.iter().flat_map(|bgp| &bgp.neighbours) {
                let other = match neighbour.target {
                    Target::Address(address) => self.holder_of(address, device),
                    Target::Port(port) => {
                        self.linked.get(&Place { device, port }).and_then(|far| Some(far.first()?.device))
                    }
                    Target::Range(_) => None,
                };
                match other {
                    Some(other) if other == device => pairing.selves.push((device, neighbour)),
                    Some(other) => toward.entry([device.min(other), device.max(other)]).or_default()
                        [usize::from(device > other)]
                    .push(neighbour),
                    None => pairing.strangers.extend(named(neighbour).map(|address| (device, neighbour, address))),
                }
            }
        }
        for (devices, lists) in toward {
            self.pair_two(devices, lists, all, &mut pairing.sessions);
        }
        pairing
    }

    fn pair_two<'a>(
        &self,
        devices: [usize; 2],
        lists: [Vec<&'a Neighbour>; 2],
        all: &'a [Option<Bgp>],
        sessions: &mut Vec<[End<'a>; 2]>,
    ) {
        let ends = |own: [Option<&'a Neighbour>; 2]| {
            [0, 1].map(|side| {
                let device = devices[side];
                let address = own[1 - side].and_then(named).or_else(|| self.source_of(device, own[side]?));
                End { device, bgp: all[device].as_ref(), neighbour: own[side], address }
            })
        };
        // How many of the two could open it. `None` if they cannot be one session at all.
        let fit = |a: &'a Neighbour, b: &'a Neighbour| match (a.target, b.target) {
            (Target::Port(near), Target::Port(far)) => self.linked[&Place { device: devices[0], port: near }]
                .contains(&Place { device: devices[1], port: far })
                .then_some(2),
            (Target::Address(near), Target::Address(far)) if near.is_ipv4() == far.is_ipv4() => {
                Some(ends([Some(a), Some(b)]).iter().filter(|end| self.can_call(end)).count())
            }
            _ => None,
        };
        let [mut first, mut second] = lists;
        for wanted in [2, 1, 0] {
            first.retain(|&a| {
                let Some(at) = second.iter().position(|&b| fit(a, b) == Some(wanted)) else { return true };
                sessions.push(ends([Some(a), Some(second.remove(at))]));
                false
            });
        }
        for (side, alone) in [first, second].into_iter().enumerate() {
            for neighbour in alone {
                let source = self.source_of(devices[side], neighbour);
                let listens = |other: &&Neighbour| matches!((other.target, source), (Target::Range(range), Some(source)) if range.contains(&source));
                let mut own = [all[devices[1 - side]].iter().flat_map(|bgp| &bgp.neighbours).find(listens); 2];
                own[side] = Some(neighbour);
                sessions.push(ends(own));
            }
        }
    }
}
