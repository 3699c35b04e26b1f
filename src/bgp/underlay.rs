//! Sessions and next hops that only BGP's own routes lead to.
//!
//! The few prefixes that cover such addresses are played first, and their routes join those of the other protocols.

use std::collections::BTreeSet;
use std::net::IpAddr;

use super::epoch::Epoch;
use super::fabric::{ChannelId, Fabric};
use super::simulation::Simulation;
use crate::control::Control;
use crate::model::RouterId;
use crate::routing::Route;

/// One router's route each, by stage.
pub type Underlay = Vec<Vec<(RouterId, Route)>>;

/// The far ends of sessions that are down, and the next hops that iBGP passes on as they came.
fn wanted_addresses(fabric: &Fabric, epoch: &Epoch) -> BTreeSet<IpAddr> {
    let mut wanted: BTreeSet<IpAddr> = fabric.named_next_hops().collect();
    for (id, channel) in ChannelId::range(epoch.channels.len()).zip(&epoch.channels) {
        let Some(receiver) = fabric.router(channel.to).filter(|_| !channel.is_own() && !epoch.shut[id]) else {
            continue;
        };
        let has_ibgp = || fabric.outgoing(receiver).into_iter().flatten().any(|at| !epoch.channels[at].is_foreign());
        if !channel.up || channel.external && !channel.next_hop_self && has_ibgp() {
            wanted.insert(fabric.source_address(id).unwrap_or(fabric.address(channel.from).into()));
        }
    }
    wanted
}

impl Simulation {
    /// A default route resolves nothing, as on routers.
    pub(super) fn underlay(&self, before: &Underlay) -> Underlay {
        let wanted = (0..self.stages()).flat_map(|stage| wanted_addresses(&self.fabric, self.epoch(stage)));
        let known = before.iter().flatten().filter_map(|(_, route)| self.find(route.prefix));
        let needed: BTreeSet<usize> = wanted.flat_map(|address| self.covering(address.into())).chain(known).collect();
        let (mut underlay, mut worker) = (vec![Vec::new(); self.stages()], self.new_worker());
        for index in needed.into_iter().filter(|&index| self.prefixes()[index].prefix_len() > 0) {
            self.play(&mut worker, index, &Control::default(), |state, _, _| {
                let routes = self.network().nodes().filter_map(|router| Some((router, state.table_route(router)?)));
                underlay[state.stage].extend(routes);
            });
        }
        underlay
    }
}
