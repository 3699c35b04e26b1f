//! Which routers and links work, and at what metric, as events and failures change them.

use super::Graph;
use crate::model::{Cost, Event, LinkId, Network, Role, RouterId};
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
        if let Some(failure) = failure {
            state.apply(&failure.event());
        }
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

    pub fn works(&self, network: &Network, link: LinkId) -> bool {
        self.link_up[link] && network.links[link].ends.iter().all(|&end| self.router_up[end])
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
    Router(RouterId),
}

impl Failure {
    pub fn event(self) -> Event {
        match self {
            Self::Link(link) => Event::Link { link, up: false },
            Self::Router(router) => Event::Router { router, up: false },
        }
    }

    pub fn name(self, network: &Network) -> String {
        match self {
            Self::Link(link) => format!("link {}", network.link_name(link)),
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
        /// Each link in turn.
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
        let links = network.link_ids().filter(move |&link| matches!(self, Self::Links | Self::All) && counts(link));
        let routers = network.routers().filter(move |_| matches!(self, Self::Routers | Self::All));
        links.map(Failure::Link).chain(routers.map(Failure::Router))
    }
}
