//! Sessions and next hops that are configured, and that no route leads to.

use std::net::IpAddr;

use crate::bgp::Timeline;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Action, Document, Policy, Remark, RouteSource, RouterId, Severity, Subject};
use crate::routing::Routing;
use crate::text::{count, some_of};

struct Notes<'a> {
    document: &'a Document,
    all: Vec<Remark>,
}

impl Notes<'_> {
    fn add(&mut self, severity: Severity, router: RouterId, subject: Subject, message: String) {
        let router = self.document.network.name_of(router).to_owned();
        let at = self.document.sources.as_ref().and_then(|sources| sources.place(&router, subject)).cloned();
        self.all.push(Remark { severity, router, at, message });
    }

    fn static_routes(&mut self, routing: &Routing) {
        let network = &self.document.network;
        for router in network.routers().filter(|&router| !network.routers[router].down) {
            for route in &network.routers[router].static_routes {
                let is_unused =
                    routing.candidates(router, route.prefix).iter().all(|own| own.source != RouteSource::Static);
                if let Some(via) = route.via.filter(|_| is_unused) {
                    let message = format!(
                        "the static route to {} is not used: no route leads to its next hop {via}",
                        route.prefix
                    );
                    self.add(Severity::Mistake, router, Subject::Route(route.prefix), message);
                }
            }
        }
    }

    /// A feed may be empty, so this asks what would become of its routes.
    fn feeds(&mut self, routing: &Routing) {
        let network = &self.document.network;
        let sets_next_hop = |policy: &Option<std::sync::Arc<Policy>>| {
            let policies = Policy::closure(policy);
            policies
                .iter()
                .flat_map(|policy| &policy.rules)
                .flat_map(|rule| &rule.actions)
                .any(|action| matches!(action, Action::NextHop(_)))
        };
        let mut told = vec![Vec::new(); network.routers.len()];
        for session in network.ibgp().filter(|session| session.is_configured()) {
            for side in (0..2).filter(|&side| {
                !sets_next_hop(&session.ends[side].export) && !sets_next_hop(&session.ends[1 - side].import)
            }) {
                told[session.routers()[side]].push(session.routers()[1 - side]);
            }
        }
        for feed in self.document.scenario.iter().flat_map(|scenario| &scenario.feeds) {
            let address = IpAddr::from(feed.address);
            let is_kept = feed.settings.next_hop_self == Some(false) && !sets_next_hop(&feed.settings.import);
            let lacking: Vec<RouterId> = told[feed.router]
                .iter()
                .copied()
                .filter(|&other| is_kept && routing.lookup(other, address.into()).is_none())
                .collect();
            if !lacking.is_empty() {
                let names = some_of(network.names(&lacking), 3);
                let message = format!(
                    "routes from {address} keep it as next hop, and it cannot be reached from {names}: set next-hop-self, or announce its subnet"
                );
                self.add(Severity::Mistake, feed.router, Subject::Neighbour(address), message);
            }
        }
    }
}

pub fn remarks(document: &Document, timeline: &Timeline, control: &Control) -> Result<Vec<Remark>> {
    let (simulation, network) = (&timeline.simulation, &document.network);
    let mut notes = Notes { document, all: Vec::new() };
    for (router, other, address) in simulation.stranded_sessions() {
        let message =
            format!("the session with {} stays down: no route leads both ways to {address}", network.name_of(other));
        notes.add(Severity::Mistake, router, Subject::Neighbour(address), message);
    }
    for lost in simulation.lost_next_hops(control)? {
        let (routes, from) = (count(lost.routes, "route"), simulation.name_of(lost.from));
        let message = format!(
            "it cannot use {routes} from {from}, as {}: no route leads to the next hop {}",
            lost.first, lost.next_hop
        );
        notes.add(Severity::Mistake, lost.router, Subject::Neighbour(lost.neighbour), message);
    }
    let is_asked =
        |router: &RouterId| !network.routers[*router].static_routes.is_empty() || !simulation.scenario.feeds.is_empty();
    let routing =
        timeline.routing(timeline.stage_end(0), &network.routers().filter(is_asked).collect::<Vec<_>>(), control)?;
    notes.static_routes(&routing);
    notes.feeds(&routing);
    Ok(notes.all)
}
