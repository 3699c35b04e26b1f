//! Which routers and links work, and at what metric, as events and failures change them.

use super::Graph;
use crate::model::{ArcId, Cost, Event, LinkId, Network, Role, RouterId};
use crate::text::keywords;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Availability {
    pub router_up: Vec<bool>,
    pub link_up: Vec<bool>,
    /// By arc.
    pub metrics: Vec<Cost>,
}

impl Graph {
    /// The IGP graph of the network as it is saved.
    pub fn igp(network: &Network) -> Self {
        Availability::of(network).igp(network)
    }
}

impl Availability {
    pub fn of(network: &Network) -> Self {
        Self {
            router_up: network.routers.iter().map(|router| !router.down && router.role != Role::External).collect(),
            link_up: network.links.iter().map(|link| !link.down).collect(),
            metrics: network.arcs().map(|arc| network.direction(arc).metric).collect(),
        }
    }

    pub fn under(network: &Network, failure: Option<Failure>) -> Self {
        let mut state = Self::of(network);
        failure.iter().flat_map(|failure| failure.events(network)).for_each(|event| state.apply(&event));
        state
    }

    /// Events that concern BGP alone change nothing.
    pub fn apply(&mut self, event: &Event) {
        match *event {
            Event::Link { link, up } => self.link_up[link] = up,
            Event::Router { router, up } => self.router_up[router] = up,
            Event::Metric { arc, metric } => self.metrics[arc] = metric,
            Event::Session { .. } | Event::Reconfigure { .. } => {}
        }
    }

    /// The network as it would be saved in this state.
    pub fn applied_to(&self, network: &Network) -> Network {
        let mut changed = network.clone();
        network.routers().for_each(|router| changed.routers[router].down = !self.router_up[router]);
        network.link_ids().for_each(|link| changed.links[link].down = !self.link_up[link]);
        network.arcs().for_each(|arc| changed.direction_mut(arc).metric = self.metrics[arc]);
        changed
    }

    pub fn are_up(&self, ends: [RouterId; 2]) -> bool {
        ends.iter().all(|&end| self.router_up[end])
    }

    pub fn works(&self, network: &Network, link: LinkId) -> bool {
        self.link_up[link] && self.are_up(network.links[link].ends)
    }

    /// The working links that run the IGP.
    pub fn igp(&self, network: &Network) -> Graph {
        Graph::new(network, &self.metrics, |link| self.works(network, link) && network.runs_igp(link))
    }

    /// Every working link between two routers, whatever their AS.
    pub fn physical(&self, network: &Network) -> Graph {
        Graph::new(network, &self.metrics, |link| self.works(network, link) && network.is_internal(link))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Failure {
    Link(LinkId),
    /// The interface on a LAN that this arc leaves by, with all its links.
    Port(ArcId),
    Router(RouterId),
}

impl Failure {
    pub fn events(self, network: &Network) -> Vec<Event> {
        match self {
            Self::Link(link) => vec![Event::Link { link, up: false }],
            Self::Port(arc) => {
                network.sharing_interface(arc).map(|own| Event::Link { link: own.link(), up: false }).collect()
            }
            Self::Router(router) => vec![Event::Router { router, up: false }],
        }
    }

    pub fn name(self, network: &Network) -> String {
        match self {
            Self::Link(link) => format!("link {}", network.link_name(link)),
            Self::Port(arc) => {
                let interface = network.interface_of(arc).map_or("", |interface| &interface.name);
                format!("interface {interface} of {}", network.name_of(network.tail(arc)))
            }
            Self::Router(router) => format!("router {}", network.name_of(router)),
        }
    }
}

keywords! {
    /// Which single failures to consider.
    #[derive(Default)]
    pub enum Failures {
        /// Only the intact network.
        #[default]
        None = "none",
        /// Each link in turn, and on a LAN each router's interface.
        Links = "links",
        /// Each router in turn.
        Routers = "routers",
        /// Each link and each router in turn.
        All = "all",
    }
}

impl Failures {
    /// The intact network, then each failure that the IGP would notice.
    pub(crate) fn cases(self, network: &Network) -> Vec<Option<Failure>> {
        [None].into_iter().chain(self.among(network, |link| network.runs_igp(link)).map(Some)).collect()
    }

    pub(crate) fn among(self, network: &Network, counts: impl Fn(LinkId) -> bool) -> impl Iterator<Item = Failure> {
        let is_wanted = |link: LinkId| matches!(self, Self::Links | Self::All) && counts(link);
        let lans: Vec<Vec<ArcId>> = network.arcs_by_interface().into_values().filter(|arcs| arcs.len() > 1).collect();
        let on_lans: rustc_hash::FxHashSet<LinkId> = lans.iter().flatten().map(|arc| arc.link()).collect();
        let links = network.link_ids().filter(|&link| is_wanted(link) && !on_lans.contains(&link)).map(Failure::Link);
        let ports =
            lans.iter().filter_map(|arcs| arcs.iter().copied().find(|arc| is_wanted(arc.link()))).map(Failure::Port);
        let routers = network.routers().filter(|_| matches!(self, Self::Routers | Self::All));
        links.chain(ports).chain(routers.map(Failure::Router)).collect::<Vec<_>>().into_iter()
    }
}
