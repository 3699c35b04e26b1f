//! A router's one routing table: BGP's best routes beside those of all other protocols.

use super::fabric::ChannelId;
use super::forwarding::Hop;
use super::simulation::State;
use super::timeline::Timeline;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Cost, Family, Learned, RouteSource, RouterId, Selection};
use crate::routing::{self, Kind, Outside, Route, Routing};

impl State<'_> {
    /// The address that a route's next hop has on the wire: the link's between neighbours in two ASes.
    fn bgp_next_hop(
        &self,
        router: RouterId,
        next_hop: super::fabric::NodeId,
        channel: ChannelId,
        hops: &[Hop],
    ) -> std::net::IpAddr {
        let (fabric, channel) = (self.context.fabric, &self.context.epoch.channels[channel]);
        // Where there are interfaces, a session that runs on their addresses says so.
        let is_on_link = !fabric.network.is_complete;
        let on_link = hops.iter().find_map(|hop| match *hop {
            Hop::Via(next, link) if channel.is_foreign() && next_hop == next.into() && is_on_link => {
                let arc = link.arcs().into_iter().find(|&arc| fabric.network.tail(arc) == router)?;
                fabric.network.next_hop_address(arc, Family::of(self.context.prefix.addr()))
            }
            _ => None,
        });
        on_link.unwrap_or(fabric.next_hop_address(next_hop))
    }

    /// What BGP offers to a router's table. What it originates itself is there already, but for an aggregate.
    pub(super) fn table_route(&self, router: RouterId) -> Option<Route> {
        let (fabric, speaker) = (self.context.fabric, &self.run.speakers[router]);
        let best = speaker.best?;
        let stored = self.run.arena.route(best.route);
        if self.context.epoch.channels[best.channel].is_own() {
            let mut aggregates = fabric.network.routers[router].bgp.aggregates.iter();
            let own =
                aggregates.find(|own| own.prefix == self.context.prefix && stored.learned == Learned::Aggregate)?;
            let blank = Route::own(router, own.prefix, RouteSource::Bgp, own.distance);
            return Some(Route { kind: Kind::Aggregate, discard: true, ..blank });
        }
        let mut route = Route {
            kind: if best.internal { Kind::Ibgp } else { Kind::Ebgp },
            metric: Cost::whole(stored.med.unwrap_or(0)),
            origin: stored.exit,
            ..Route::own(router, self.context.prefix, RouteSource::Bgp, self.distance(router)?)
        };
        for candidate in speaker.installed() {
            let mut hops = Vec::new();
            self.next_hops(router, candidate, &mut hops);
            let next_hop =
                self.bgp_next_hop(router, self.run.arena.route(candidate.route).next_hop, candidate.channel, &hops);
            let resolved = |hop: &Hop| match *hop {
                Hop::Delivered => Some(routing::Hop { address: Some(next_hop), ..routing::Hop::default() }),
                Hop::Out(feed) => {
                    Some(routing::Hop { address: Some(fabric.feeds[feed].address.into()), ..routing::Hop::default() })
                }
                Hop::Via(_, link) => {
                    let arc = link.arcs().into_iter().find(|&arc| fabric.network.tail(arc) == router)?;
                    let is_on_subnet =
                        fabric.network.interface_of(arc).is_some_and(|own| own.is_on_subnet_of(next_hop));
                    let address = [Family::of(route.prefix.addr()), Family::Ipv4]
                        .into_iter()
                        .find_map(|family| fabric.network.next_hop_address(arc, family));
                    let address = if is_on_subnet { Some(next_hop) } else { address };
                    Some(routing::Hop { address, interface: fabric.network.direction(arc).interface, arc: Some(arc) })
                }
            };
            route.merge(Route {
                hops: hops.iter().filter_map(resolved).collect(),
                recursive: vec![next_hop],
                ..route.clone()
            });
        }
        Some(route)
    }
}

impl Timeline {
    /// The tables at `step`. BGP's routes are in those of `routers`, and of any that others' tables depend on.
    pub fn routing(&self, step: u64, routers: &[RouterId], control: &Control) -> Result<Routing> {
        let (simulation, network) = (&self.simulation, self.simulation.network());
        let is_needed = |router: &RouterId| {
            let mut rules = network.routers[*router].processes.iter().flat_map(|process| &process.redistribute);
            rules.any(|rule| matches!(rule.from, Selection::Bgp | Selection::Default | Selection::Static))
        };
        let mut wanted: Vec<RouterId> = network.routers().filter(is_needed).chain(routers.iter().copied()).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let of_prefix = |routes: &mut Vec<(RouterId, Route)>, worker: &mut super::simulation::Worker, index: usize| {
            let state = self.state(&mut worker.run, step, index);
            routes.extend(wanted.iter().filter_map(|&router| Some((router, state.table_route(router)?))));
        };
        let learned = simulation.in_chunks(simulation.prefixes().len(), control, Vec::new, of_prefix)?.concat();
        let state = &simulation.epoch(self.cursor(step).stage).state;
        Ok(Routing::new(network, state, &Outside { routes: learned, ..simulation.fabric.outside() }))
    }
}
