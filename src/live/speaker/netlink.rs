//! Linux's main routing table, as far as routes of our own protocol number go.

use std::io;
use std::net::IpAddr;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::UnixDatagram;

use netlink_packet_core::{
    NLM_F_ACK, NLM_F_CREATE, NLM_F_DUMP, NLM_F_EXCL, NLM_F_REQUEST, NetlinkMessage, NetlinkPayload,
};
use netlink_packet_route::route::{
    RouteAddress, RouteAttribute, RouteFlags, RouteHeader, RouteMessage, RouteNextHop, RouteNextHopFlags,
    RouteProtocol, RouteScope, RouteType,
};
use netlink_packet_route::{AddressFamily, RouteNetlinkMessage as Request};
use netlink_sys::{Socket, SocketAddr, protocols::NETLINK_ROUTE};

use crate::model::Prefix;

/// No routing daemon has registered it.
pub const PROTOCOL: u8 = 203;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gateway {
    address: IpAddr,
    interface: u32,
    is_on_link: bool,
}

#[derive(Debug)]
pub struct Table {
    socket: Socket,
    /// Hears of links and addresses. The kernel drops the routes over a link that goes down, and does not say so.
    changes: Socket,
    buffer: Vec<u8>,
    /// Its name belongs to the network namespace, and is freed however the process ends.
    _claim: UnixDatagram,
}

fn address_of(address: &RouteAddress) -> Option<IpAddr> {
    match *address {
        RouteAddress::Inet(address) => Some(address.into()),
        RouteAddress::Inet6(address) => Some(address.into()),
        _ => None,
    }
}

fn about(prefix: Prefix) -> RouteMessage {
    let mut message = RouteMessage::default();
    message.header.address_family = if prefix.addr().is_ipv4() { AddressFamily::Inet } else { AddressFamily::Inet6 };
    message.header.destination_prefix_length = prefix.prefix_len();
    message.attributes.push(RouteAttribute::Destination(prefix.addr().into()));
    message
}

fn own(prefix: Prefix, metric: u32) -> RouteMessage {
    let mut message = about(prefix);
    (message.header.table, message.header.protocol) = (RouteHeader::RT_TABLE_MAIN, RouteProtocol::Other(PROTOCOL));
    message.attributes.push(RouteAttribute::Priority(metric));
    message
}

fn is_own(route: &RouteMessage) -> bool {
    (route.header.table, route.header.protocol) == (RouteHeader::RT_TABLE_MAIN, RouteProtocol::Other(PROTOCOL))
}

/// Those of a route that leads to `target`.
fn gateways(route: &RouteMessage, target: IpAddr) -> Vec<Gateway> {
    let gateway = |attributes: &[RouteAttribute], interface, flags: RouteNextHopFlags| {
        let named =
            attributes.iter().find_map(|one| if let RouteAttribute::Gateway(at) = one { address_of(at) } else { None });
        let is_of_another_family = attributes.iter().any(|one| matches!(one, RouteAttribute::Via(_)));
        let works = !flags.intersects(RouteNextHopFlags::Dead | RouteNextHopFlags::Linkdown) && !is_of_another_family;
        works.then(|| Gateway {
            address: named.unwrap_or(target),
            interface,
            is_on_link: flags.contains(RouteNextHopFlags::Onlink),
        })
    };
    let flags = RouteNextHopFlags::from_bits_retain(route.header.flags.bits() as u8);
    let of_attribute = |attribute: &RouteAttribute| match attribute {
        &RouteAttribute::Oif(interface) => Vec::from_iter(gateway(&route.attributes, interface, flags)),
        RouteAttribute::MultiPath(hops) => {
            hops.iter().filter_map(|hop| gateway(&hop.attributes, hop.interface_index, hop.flags)).collect()
        }
        _ => Vec::new(),
    };
    route.attributes.iter().filter(|_| route.header.kind == RouteType::Unicast).flat_map(of_attribute).collect()
}

impl Table {
    /// Fails with `AddrInUse` if another process has the table, since each would take the other's routes for its own.
    pub fn claim() -> io::Result<Self> {
        let claim = UnixDatagram::bind_addr(&std::os::unix::net::SocketAddr::from_abstract_name("routelab-kernel")?)?;
        let (socket, mut changes) = (Socket::new(NETLINK_ROUTE)?, Socket::new(NETLINK_ROUTE)?);
        socket.connect(&SocketAddr::new(0, 0))?;
        changes.bind(&SocketAddr::new(
            0,
            (libc::RTMGRP_LINK | libc::RTMGRP_IPV4_IFADDR | libc::RTMGRP_IPV6_IFADDR) as u32,
        ))?;
        changes.set_non_blocking(true)?;
        Ok(Self { socket, changes, buffer: Vec::with_capacity(64 << 10), _claim: claim })
    }

    fn ask(&mut self, request: Request, flags: u16, mut take: impl FnMut(RouteMessage)) -> io::Result<()> {
        let mut message = NetlinkMessage::from(request);
        message.header.flags = NLM_F_REQUEST | flags;
        message.finalize();
        let mut bytes = vec![0; message.buffer_len()];
        message.serialize(&mut bytes);
        self.socket.send(&bytes, 0)?;
        loop {
            self.buffer.clear();
            self.socket.recv(&mut self.buffer, 0)?;
            let mut rest = &self.buffer[..];
            while let Some(length) = rest.first_chunk().map(|&length| u32::from_ne_bytes(length) as usize) {
                // Another's route may have attributes that the crate does not know.
                match NetlinkMessage::<Request>::deserialize(rest).map(|answer| answer.payload) {
                    Ok(NetlinkPayload::Error(error)) => return error.code.map_or(Ok(()), |_| Err(error.to_io())),
                    Ok(NetlinkPayload::Done(_)) => return Ok(()),
                    Ok(NetlinkPayload::InnerMessage(Request::NewRoute(route))) => take(route),
                    _ => {}
                }
                rest = rest.get(length.next_multiple_of(4).max(4)..).unwrap_or_default();
            }
        }
    }

    pub fn have_links_changed(&mut self) -> bool {
        let heard = std::iter::repeat_with(|| self.changes.recv(&mut &mut [0; 64][..], 0)).take(1000);
        heard.take_while(|heard| !heard.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)).count()
            > 0
    }

    /// Where the kernel sends packets to an address. `None` if a route of our own says.
    pub fn way_to(&mut self, address: IpAddr) -> Option<Vec<Gateway>> {
        // A mapped IPv4 address would be taken for an IPv6 one, and might match a default route.
        if address.to_canonical() != address {
            return Some(Vec::new());
        }
        let (mut question, mut way) = (about(address.into()), Some(Vec::new()));
        question.header.flags = RouteFlags::FibMatch;
        // It fails when there is no way.
        let _ = self.ask(Request::GetRoute(question), NLM_F_ACK, |route| {
            way = (!is_own(&route)).then(|| gateways(&route, address));
        });
        way
    }

    /// It fails where there is a route with this prefix and metric. To replace one would take another's just as well.
    pub fn put(&mut self, prefix: Prefix, gateways: &[Gateway], metric: u32) -> io::Result<()> {
        let hop = |gateway: &Gateway| {
            let mut hop = RouteNextHop::default();
            hop.flags.set(RouteNextHopFlags::Onlink, gateway.is_on_link);
            (hop.interface_index, hop.attributes) =
                (gateway.interface, vec![RouteAttribute::Gateway(gateway.address.into())]);
            hop
        };
        let mut route = own(prefix, metric);
        route.header.kind = RouteType::Unicast;
        route.attributes.push(RouteAttribute::MultiPath(gateways.iter().map(hop).collect()));
        self.ask(Request::NewRoute(route), NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL, drop)
    }

    /// The kernel takes out only a route that has our protocol number. It is no fault if there is none. Metric 0 is any.
    pub fn remove(&mut self, prefix: Prefix, metric: u32) -> io::Result<()> {
        let mut route = own(prefix, metric);
        route.header.scope = RouteScope::NoWhere;
        match self.ask(Request::DelRoute(route), NLM_F_ACK, drop) {
            Err(error) if error.raw_os_error() == Some(libc::ESRCH) => Ok(()),
            other => other,
        }
    }

    pub fn own_prefixes(&mut self) -> io::Result<Vec<Prefix>> {
        let mut prefixes = Vec::new();
        self.ask(Request::GetRoute(RouteMessage::default()), NLM_F_DUMP, |route| {
            let named = route
                .attributes
                .iter()
                .find_map(|one| if let RouteAttribute::Destination(at) = one { address_of(at) } else { None });
            let any = if route.header.address_family == AddressFamily::Inet {
                IpAddr::from([0; 4])
            } else {
                [0_u8; 16].into()
            };
            prefixes.extend(
                Prefix::new(named.unwrap_or(any), route.header.destination_prefix_length)
                    .ok()
                    .filter(|_| is_own(&route)),
            );
        })?;
        Ok(prefixes)
    }
}
