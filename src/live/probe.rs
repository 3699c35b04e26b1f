//! Sending packets through the lab's namespaces, and seeing which of them each packet enters.
//!
//! It runs as a process of its own inside the lab, since only there can the namespaces be entered.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Flow {
    /// A place among the namespaces.
    pub from: usize,
    pub to: Ipv4Addr,
    /// Each has another port.
    pub packets: u16,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plan {
    pub namespaces: Vec<String>,
    pub flows: Vec<Flow>,
}

/// By flow and by packet, the namespaces that it entered, in order.
pub type Trails = Vec<Vec<Vec<usize>>>;

#[cfg(not(target_os = "linux"))]
pub fn send(_: &Plan) -> std::io::Result<Trails> {
    Err(std::io::ErrorKind::Unsupported.into())
}

#[cfg(target_os = "linux")]
pub use linux::send;

#[cfg(target_os = "linux")]
mod linux {
    use std::cmp::Reverse;
    use std::io::{self, Read};
    use std::net::{Ipv4Addr, UdpSocket};
    use std::os::fd::AsFd;
    use std::time::Duration;

    use rustix::thread::{LinkNameSpaceType, move_into_link_name_space};
    use socket2::{Domain, Socket, Type};

    use super::{Plan, Trails};

    const MARK: &[u8] = b"routelab";
    /// Of IPv4 and of UDP.
    const HEADERS: usize = 28;
    const TTL_AT: usize = 8;

    /// By flow and by packet, the TTL with which it entered each namespace.
    type Sightings = Vec<Vec<Vec<(Reverse<u8>, usize)>>>;

    /// A socket to send from, and one that gets a copy of all that comes in.
    fn sockets_in(namespace: &str, ttl: u32) -> io::Result<(UdpSocket, Socket)> {
        let file = std::fs::File::open(format!("/run/netns/{namespace}"))?;
        move_into_link_name_space(file.as_fd(), Some(LinkNameSpaceType::Network))?;
        let ipv4 = i32::from((libc::ETH_P_IP as u16).to_be()).into();
        let (sender, tap) =
            (UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0))?, Socket::new(Domain::PACKET, Type::DGRAM, Some(ipv4))?);
        sender.set_ttl(ttl).and(sender.set_nonblocking(true)).and(tap.set_nonblocking(true)).map(|()| (sender, tap))
    }

    fn look(sockets: &[(UdpSocket, Socket)], sightings: &mut Sightings) {
        let mut packet = [0; 64];
        for (namespace, (_, tap)) in sockets.iter().enumerate() {
            while let Ok(length) = (&mut &*tap).read(&mut packet) {
                let payload = packet[..length].get(HEADERS..).and_then(|payload| payload.strip_prefix(MARK));
                let Some(&[a, b, c, d, high, low]) = payload else { continue };
                let flow = sightings.get_mut(u32::from_be_bytes([a, b, c, d]) as usize);
                if let Some(seen) = flow.and_then(|flow| flow.get_mut(usize::from(u16::from_be_bytes([high, low])))) {
                    seen.push((Reverse(packet[TTL_AT]), namespace));
                }
            }
        }
    }

    pub fn send(plan: &Plan) -> io::Result<Trails> {
        // Enough to come back to a router on any way.
        let ttl = (plan.namespaces.len() as u32 + 2).min(255);
        let sockets = plan.namespaces.iter().map(|name| sockets_in(name, ttl)).collect::<io::Result<Vec<_>>>()?;
        let mut sightings: Sightings = plan.flows.iter().map(|flow| vec![Vec::new(); flow.packets.into()]).collect();
        for (number, flow) in (0_u32..).zip(&plan.flows) {
            let (sender, _) = sockets.get(flow.from).ok_or(io::ErrorKind::InvalidInput)?;
            for packet in 0..flow.packets {
                let payload = [MARK, &number.to_be_bytes(), &packet.to_be_bytes()].concat();
                // It fails at a router without a route, and the packet is then seen nowhere.
                let _ = sender.send_to(&payload, (flow.to, 20_000 + packet % 40_000));
                if packet % 4 == 3 {
                    look(&sockets, &mut sightings);
                }
            }
        }
        // Some wait for ARP.
        std::thread::sleep(Duration::from_millis(200));
        look(&sockets, &mut sightings);
        let trail = |mut seen: Vec<(Reverse<u8>, usize)>| {
            seen.sort_unstable();
            seen.into_iter().map(|(_, namespace)| namespace).collect()
        };
        Ok(sightings.into_iter().map(|flow| flow.into_iter().map(trail).collect()).collect())
    }
}
