//! Doing to the real routers what a stage of the scenario does to the simulated ones.

use std::collections::BTreeMap;

use super::Lab;
use super::vty::configure;
use crate::error::Result;
use crate::format::config::{LOOPBACK, Port};
use crate::graph::Availability;
use crate::model::{Event, IgpKind, Network, RouterId, Source};
use crate::text::putln;

pub(super) fn is_up(network: &Network, state: &Availability, router: RouterId, port: &Port) -> bool {
    match port.arcs[..] {
        [arc] => state.works(network, arc.link()),
        _ => state.router_up[router] && (port.arcs.is_empty() || port.arcs.iter().any(|arc| state.link_up[arc.link()])),
    }
}

impl Lab<'_> {
    pub(super) fn apply_events(&mut self, stage: usize) -> Result<()> {
        let (deployment, simulation) = (&self.deployment, &self.timeline.simulation);
        let (network, link_state) = (deployment.network, &simulation.epoch(stage).state);
        for event in &deployment.scenario.stages[stage].events {
            match *event {
                Event::Metric { arc, metric } if network.runs_igp(arc.link()) => {
                    let (router, metric) = (network.tail(arc), deployment.metrics.whole(metric));
                    for membership in network.memberships(arc).iter().filter(|membership| membership.metric.is_none()) {
                        let (daemon, setting) = match network.processes(router)[membership.process].kind() {
                            IgpKind::Ospf => ("ospfd", "ip ospf cost"),
                            IgpKind::Isis => ("isisd", "isis metric"),
                        };
                        let text = format!("interface {}\n{setting} {metric}", deployment.interface(arc));
                        configure(&self.socket(Source::Router(router), daemon), &text)?;
                    }
                }
                Event::Session { router, neighbour, up, .. } => {
                    let back = if let Source::Router(other) = neighbour {
                        Some((other, Source::Router(router)))
                    } else {
                        None
                    };
                    // A session may be shut from one end and raised from the other.
                    for (at, far) in
                        [(router, neighbour)].into_iter().chain(back).filter(|end| !self.runs_speaker(end.0))
                    {
                        for known in deployment.neighbours[at].iter().filter(|known| known.source == far) {
                            let text = format!(
                                "router bgp {}\n{}neighbor {} shutdown",
                                network.asn_of(at),
                                if up { "no " } else { "" },
                                deployment.peering_address(at, known)?
                            );
                            configure(&self.socket(Source::Router(at), "bgpd"), &text)?;
                        }
                    }
                }
                _ => {}
            }
        }
        // A router is down when all its links are.
        let (mut script, word) = (String::from(":\n"), |up: bool| if up { "up" } else { "down" });
        for router in network.routers() {
            let ports = deployment.ports[router].iter().filter(|port| port.name != LOOPBACK);
            let links =
                ports.map(|port| format!("link set {} {}", port.name, word(is_up(network, link_state, router, port))));
            let feeds = simulation.fabric.feeds_at[router]
                .iter()
                .map(|feed| format!("link set feed{} {}", feed.index(), word(link_state.router_up[router])));
            putln!(
                script,
                "echo '{}' | inside r{} ip -batch -",
                crate::text::join(links.chain(feeds), "\n"),
                router.index()
            );
        }
        self.sandbox.run(&script, self.control)
    }

    pub(super) fn apply_updates(&self, stage: usize) -> Result<()> {
        let (network, scenario) = (self.deployment.network, self.deployment.scenario);
        let mut texts: BTreeMap<std::path::PathBuf, String> = BTreeMap::new();
        self.move_speakers_on(stage)?;
        let is_speaker = |source| matches!(source, Source::Router(router) if self.runs_speaker(router));
        for update in scenario.stages[stage].updates.iter().filter(|update| !is_speaker(update.source)) {
            let (prefix, asn) = (
                scenario.prefixes()[update.prefix],
                match update.source {
                    Source::Feed(feed) => scenario.feeds[feed].asn,
                    Source::Router(router) => network.asn_of(router),
                },
            );
            let text = texts
                .entry(self.socket(update.source, "bgpd"))
                .or_insert_with(|| format!("router bgp {asn}\naddress-family ipv4 unicast\n"));
            match update.attributes {
                // FRR refuses to remove what is not there.
                None => putln!(text, "network {prefix} route-map nothing\nno network {prefix}"),
                Some(set) => putln!(text, "network {prefix} route-map {}", super::feeds::map_name(set)),
            }
        }
        texts.iter().try_for_each(|(socket, text)| configure(socket, text))
    }
}
