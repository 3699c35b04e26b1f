//! A session with a router of the user's own, on which nothing is announced.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;

use super::speaker::{self, Settings, Speaker, Standing};
use crate::bgp::Simulation;
use crate::bgp::station::Snapshot;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{
    Asn, Attributes, Feed, Network, Options, PathElement, Prefix, Router, Scenario, SessionEnd, Source,
};
use crate::text::count;

pub const PARAMETERS: &[Parameter] = &[
    Parameter::new(
        "address",
        Kind::Text,
        "",
        "The router, with :PORT unless that is 179. It needs this host as a neighbour.",
    ),
    Parameter::new("as", Kind::Text, "", "The router's AS."),
    Parameter::new("own-as", Kind::Text, "", "The AS that the router expects here. Empty is its own, for iBGP."),
    Parameter::new(
        "listen",
        Kind::Text,
        "",
        "An address and port to call from, and to be called at. Empty only calls.",
    ),
    Parameter::new("router-id", Kind::Text, "", "Empty is this host's address toward the router.").rare(),
    Parameter::integer("max-prefixes", 1, 100_000_000, "2000000", "With more routes the session ends.").rare(),
];

/// What stands for an address where the model takes only IPv4.
const MADE_UP: [Ipv4Addr; 2] = [Ipv4Addr::new(240, 0, 0, 1), Ipv4Addr::new(192, 0, 2, 1)];

/// The router's routes at one moment.
#[derive(Debug, Clone)]
pub struct Learned {
    pub session: Standing,
    pub table: Snapshot,
}

/// Connecting a datagram socket sends nothing.
fn own_address_toward(place: SocketAddr) -> Option<Ipv4Addr> {
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).ok()?;
    socket.connect(place).ok()?;
    if let IpAddr::V4(address) = socket.local_addr().ok()?.ip() { Some(address) } else { None }
}

fn feed_address(address: IpAddr) -> Ipv4Addr {
    if let IpAddr::V4(address) = address { address } else { MADE_UP[0] }
}

/// A router with no route of its own and one neighbour has nothing to announce.
pub fn speaker(given: &Values) -> Result<Speaker> {
    let place = given.optional("address", speaker::place)?.ok_or_else(|| bad!("the router's address is missing"))?;
    let asn: Asn = given.optional("as", values::asn)?.ok_or_else(|| bad!("the router's AS is missing"))?;
    let (mut network, mut scenario) = (Network::new("peering"), Scenario::default());
    let id = given.optional("router-id", values::ipv4)?.or_else(|| own_address_toward(place)).unwrap_or(MADE_UP[1]);
    network.asn = given.optional("own-as", values::asn)?.unwrap_or(asn);
    let (router, address) =
        (network.add_router(Router { address: id, ..Router::new("routelab") }), feed_address(place.ip()));
    let feed = scenario.add_feed(Feed { router, address, asn, relation: None, settings: SessionEnd::default() });
    let settings = Settings {
        listen: given.optional("listen", speaker::place)?.into_iter().collect(),
        places: vec![(Source::Feed(feed), place)],
        most_routes: given.get("max-prefixes")?,
        ..Settings::default()
    };
    Speaker::new(Simulation::new(&network, Arc::new(scenario), Options::default())?, router, settings)
}

impl Learned {
    pub fn of(speaker: &Speaker) -> Self {
        Self { session: speaker.standings().remove(0), table: speaker.heard_from(0) }
    }

    /// A feed has one route to a prefix, which is the first that was heard.
    fn feed_routes(&self) -> impl Iterator<Item = (Prefix, &Attributes)> {
        let firsts = self.table.rows.chunk_by(|a, b| a.0 == b.0).map(|same| same[0]);
        firsts.map(|(prefix, at)| (prefix, &self.table.routes[at as usize].attributes))
    }

    /// As the router would send them to one inside its AS, or else to one outside.
    pub fn feed_routes_to(&self, is_internal: bool) -> impl Iterator<Item = (Prefix, Attributes)> {
        self.feed_routes().map(move |(prefix, heard)| {
            let mut attributes = heard.clone();
            attributes.path.retain(|element| !matches!(element, PathElement::Member(_)));
            // Only a route that came over iBGP has a LOCAL_PREF.
            if !is_internal && attributes.local_pref.take().is_some() {
                attributes.path.insert(0, PathElement::Hop(self.session.asn));
            }
            (prefix, attributes)
        })
    }

    /// What a feed lacks of it.
    pub fn note_on_feed(&self) -> Option<String> {
        let further = self.table.rows.len() - self.feed_routes().count();
        (further > 0).then(|| format!("a feed has one route to a prefix: {} left out", count(further, "further path")))
    }

    /// It has the router's address and AS.
    pub fn feed_at(&self, router: crate::model::RouterId) -> Feed {
        let (address, asn) = (feed_address(self.session.address), self.session.asn);
        Feed { router, address, asn, relation: None, settings: SessionEnd::default() }
    }
}
