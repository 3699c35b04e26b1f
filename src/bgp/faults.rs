//! What is configured for BGP and cannot work, as the network first stands.

use std::collections::BTreeMap;
use std::net::IpAddr;

use super::fabric::ChannelId;
use super::rules::Refusal;
use super::simulation::Simulation;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Prefix, RouterId, Source};

/// The routes of one neighbour that a router cannot use.
#[derive(Debug, Clone, Copy)]
pub struct LostNextHop {
    pub router: RouterId,
    pub from: Source,
    /// What that speaks from.
    pub neighbour: IpAddr,
    pub routes: u64,
    /// The first of them, and its next hop.
    pub first: Prefix,
    pub next_hop: IpAddr,
}

impl Simulation {
    fn speaker_on(&self, id: ChannelId) -> IpAddr {
        self.fabric.source_address(id).unwrap_or_else(|| self.fabric.address(self.epoch(0).channels[id].from).into())
    }

    /// The sessions that both ends have and that are down: a router, its neighbour, and the address of that.
    pub fn stranded_sessions(&self) -> Vec<(RouterId, RouterId, IpAddr)> {
        let (network, epoch) = (self.network(), self.epoch(0));
        let is_up = |router: RouterId| epoch.state.router_up[router];
        let stranded = |session: &crate::model::Session| {
            let address = session.addresses[1].unwrap_or(network.routers[session.b].address.into());
            let channels =
                self.fabric.channels_from(&epoch.channels, session.a, Source::Router(session.b), Some(address));
            channels.iter().all(|&id| !epoch.channels[id].up).then_some((session.a, session.b, address))
        };
        network
            .sessions
            .iter()
            .filter(|session| session.is_configured() && is_up(session.a) && is_up(session.b))
            .filter_map(stranded)
            .collect()
    }

    pub fn lost_next_hops(&self, control: &Control) -> Result<Vec<LostNextHop>> {
        let parts = self.visit(control, BTreeMap::<ChannelId, LostNextHop>::new, |lost, state, _| {
            let context = state.context;
            for id in ChannelId::range(context.epoch.channels.len()).filter(|_| state.stage == 0) {
                let (channel, route) = (&context.epoch.channels[id], state.run.queue.slots[id].received);
                if route == super::route::RouteId::NONE || channel.is_own() {
                    continue;
                }
                if matches!(context.import(&mut state.run.arena, id, route), Err(Refusal::NextHopUnreachable)) {
                    let new = || LostNextHop {
                        router: channel.receiver(),
                        from: self.fabric.source(channel.from),
                        neighbour: self.speaker_on(id),
                        routes: 0,
                        first: context.prefix,
                        next_hop: self.fabric.next_hop_address(state.run.arena.route(route).next_hop),
                    };
                    lost.entry(id).or_insert_with(new).routes += 1;
                }
            }
        })?;
        let mut all: BTreeMap<ChannelId, LostNextHop> = BTreeMap::new();
        for (id, lost) in parts.into_iter().flatten() {
            all.entry(id).and_modify(|known| known.routes += lost.routes).or_insert(lost);
        }
        Ok(all.into_values().collect())
    }
}
