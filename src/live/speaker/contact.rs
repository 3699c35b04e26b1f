//! Where a router's neighbours are, and what it speaks to them from.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use crate::bgp::Simulation;
use crate::bgp::station::{NeighbourId, Station};
use crate::error::{Result, bad};
use crate::format::config::Deployment;
use crate::format::wire::{Kinship, Open};
use crate::model::{Asn, Family, Mode, RouterId, Schedule, Source};

pub const BGP_PORT: u16 = 179;

#[derive(Debug, Clone)]
pub struct Settings {
    /// With none it only connects.
    pub listen: Vec<SocketAddr>,
    /// The routers and feeds that are not where the file has them.
    pub places: Vec<(Source, SocketAddr)>,
    pub hold_time: u16,
    pub connect_retry: Duration,
    /// `None` is the scenario's if it is timed, and else none.
    pub mrai: Option<Duration>,
    /// From each neighbour.
    pub most_routes: usize,
    pub installs: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: Vec::new(),
            places: Vec::new(),
            hold_time: 90,
            connect_retry: Duration::from_secs(5),
            mrai: None,
            most_routes: 2_000_000,
            installs: false,
        }
    }
}

/// `192.0.2.1`, `192.0.2.1:1179` or `[2001:db8::1]:1179`.
pub fn place(text: &str) -> Result<SocketAddr> {
    let (text, usual) = (text.trim(), |address| SocketAddr::new(address, BGP_PORT));
    text.parse()
        .or_else(|_| text.parse().map(usual))
        .map_err(|_| bad!("`{text}` is no address, with or without a port"))
}

#[derive(Debug, Clone)]
pub struct Contact {
    pub id: NeighbourId,
    pub name: String,
    pub asn: Asn,
    pub place: SocketAddr,
    /// Bound before it connects, so that a host without this address sends nothing.
    pub source: Option<IpAddr>,
    pub kinship: Kinship,
    /// The session ends at once if its link does.
    pub is_direct: bool,
    /// What it is sent.
    pub open: Open,
    /// By family, the next hop to give when the connection's own address is of the other.
    pub next_hops: [Option<IpAddr>; 2],
    pub mrai: Duration,
}

/// The addresses of routers that only an export to real routers gives them.
pub fn port_addresses(deployment: &Deployment<'_>) -> Vec<(IpAddr, Source)> {
    let of_router = |router: RouterId| {
        let addresses = deployment.ports[router].iter().flat_map(|port| port.addresses.iter().chain(&port.addresses6));
        addresses.map(move |address| (address.addr(), Source::Router(router)))
    };
    deployment.network.routers().flat_map(of_router).collect()
}

/// The addresses are those of `export --to frr`, unless the settings have others.
pub fn prepare(simulation: Simulation, router: RouterId, settings: &Settings) -> Result<(Station, Vec<Contact>)> {
    let (network, scenario, options) =
        (simulation.fabric.network.clone(), simulation.scenario.clone(), simulation.fabric.options);
    let (deployment, own) = (Deployment::new(&network, &scenario, options, &mut Vec::new())?, &network.routers[router]);
    let mut addresses = port_addresses(&deployment);
    addresses.extend(settings.places.iter().map(|&(source, place)| (place.ip(), source)));
    let (mut station, mut contacts) =
        (Station::new(simulation, router, addresses, settings.installs), Vec::<Contact>::new());
    let timed =
        Duration::from_secs_f64(if options.schedule == Schedule::Timed { options.mrai.min(3600.0) } else { 0.0 });
    for neighbour in &deployment.neighbours[router] {
        let Some(id) = station.add_neighbour(neighbour.source, neighbour.filed_address()) else { continue };
        let given = settings.places.iter().find(|given| given.0 == neighbour.source).map(|given| given.1);
        let place =
            given.map_or_else(|| deployment.peering_address(router, neighbour).map(|at| (at, BGP_PORT).into()), Ok)?;
        let near = deployment.port_toward(router, place.ip());
        let on_port = |family| near.and_then(|port| port.of_family(family).first()).map(ipnet::IpNet::addr);
        let listening = settings
            .listen
            .iter()
            .map(SocketAddr::ip)
            .find(|at| !at.is_unspecified() && at.is_ipv4() == place.is_ipv4());
        let source = match neighbour.source {
            _ if given.is_some() => listening,
            Source::Router(_) => {
                neighbour.addresses[0].or(on_port(Family::of(place.ip()))).or(Some(own.address.into()))
            }
            Source::Feed(_) => on_port(Family::of(place.ip())),
        };
        let ((asn, kinship), name) = (station.standing(id), scenario.source_name(&network, neighbour.source));
        if let Some(other) = contacts.iter().find(|other| other.place.ip() == place.ip()) {
            return Err(bad!("{} and {name} are both at {}", other.name, place.ip()));
        }
        let families = [Family::Ipv4, Family::Ipv6]
            .map(|family| neighbour.settings.peering.family.is_none_or(|only| only == family));
        let sends_paths = [kinship == Kinship::Internal && own.multipath.mode == Mode::AddPath; 2];
        let (hold_time, receives_paths) = (settings.hold_time, [true; 2]);
        contacts.push(Contact {
            id,
            name,
            asn: neighbour.asn,
            place,
            source,
            kinship,
            is_direct: neighbour.external && (near.is_some() || matches!(neighbour.source, Source::Feed(_))),
            open: Open { asn, hold_time, id: own.address, has_wide_asns: true, families, receives_paths, sends_paths },
            next_hops: [Family::Ipv4, Family::Ipv6]
                .map(|family| on_port(family).or(deployment.loopback(router, family))),
            mrai: settings.mrai.unwrap_or(timed),
        });
    }
    Ok((station, contacts))
}
