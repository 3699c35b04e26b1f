//! What comes into BGP: the scenario's updates, and what routers originate as their tables change.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::epoch::Epoch;
use super::fabric::Fabric;
use crate::model::{AttributesId, Family, Learned, Prefix, RouterId, Source};

/// An announcement or a withdrawal of one prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Input {
    pub stage: u32,
    pub source: Source,
    pub content: Content,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Content {
    Withdrawn,
    /// One of a router's configured networks.
    Bare,
    /// From the router's own table, with this MED.
    FromTable(Learned, u32),
    Given(AttributesId),
    /// Its attributes are among the simulation's own.
    Aggregate(AttributesId),
    /// No route, but the cue for a router to send its sessions' default routes.
    Defaults,
}

/// The inputs that take a router from one stage's routes to the next's.
pub fn changes(router: RouterId, stages: impl IntoIterator<Item = BTreeMap<Prefix, Content>>) -> Vec<(Prefix, Input)> {
    let (mut inputs, mut before) = (Vec::new(), BTreeMap::new());
    for (stage, now) in (0..).zip(stages) {
        let input = |content| Input { stage, source: Source::Router(router), content };
        let changed = now.iter().filter(|(prefix, content)| before.get(*prefix) != Some(*content));
        inputs.extend(changed.map(|(&prefix, &content)| (prefix, input(content))));
        let gone = before.keys().filter(|prefix| !now.contains_key(*prefix));
        inputs.extend(gone.map(|&prefix| (prefix, input(Content::Withdrawn))));
        before = now;
    }
    inputs
}

fn defaults(fabric: &Fabric, epochs: &[Arc<Epoch>]) -> Vec<(Prefix, Input)> {
    let mut senders = std::collections::BTreeSet::new();
    for epoch in epochs.iter().filter(|epoch| epoch.policies.iter().any(|own| own.sender.default_route != [false; 2])) {
        for channel in &epoch.channels {
            let sent = epoch.policies[channel.policies as usize].sender.default_route;
            let families = Family::ALL.iter().filter(|&&family| sent[family as usize]);
            senders.extend(families.filter_map(|family| Some((family.default_route(), fabric.router(channel.from)?))));
        }
    }
    let input = |router| Input { stage: 0, source: Source::Router(router), content: Content::Defaults };
    senders.into_iter().map(|(prefix, router)| (prefix, input(router))).collect()
}

/// All that the routers' settings bring in, but for aggregates.
pub fn configured(fabric: &Fabric, epochs: &[Arc<Epoch>]) -> Vec<(Prefix, Input)> {
    let mut inputs = defaults(fabric, epochs);
    for (router, own) in fabric.network.nodes().zip(&fabric.network.routers) {
        let bare = Input { stage: 0, source: Source::Router(router), content: Content::Bare };
        inputs.extend(own.networks.iter().filter(|_| !own.bgp.checks_networks).map(|&prefix| (prefix, bare)));
        if own.bgp.checks_networks || !own.redistribute.is_empty() {
            let taken = |epoch: &Arc<Epoch>| {
                let routes = epoch.routing(fabric).for_bgp(router).into_iter();
                routes.map(|(prefix, (how, med))| (prefix, Content::FromTable(how, med))).collect()
            };
            inputs.extend(changes(router, epochs.iter().map(taken)));
        }
    }
    inputs
}
