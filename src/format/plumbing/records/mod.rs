//! The routers' own settings as flat records. A list is declared once, for our TOML, its table and its form.

mod fields;
mod read;
mod write;

use crate::control::{Parameter, Values};
use crate::model::{InterfaceId, Network, Process, Router, RouterId, Speaker};
use crate::text::keywords;

pub use fields::{is_list, zone_of};

keywords! {
    /// In the order of reading: a record may name those of the lists before.
    pub enum List {
        Areas = "areas",
        Processes = "processes",
        Interfaces = "interfaces",
        /// An interface's further ones. Its first is part of its own record.
        Memberships = "memberships",
        Statics = "static",
        Ranges = "ranges",
        Filters = "filters",
        Announcements = "announcements",
        Redistribute = "redistribute",
        /// At most one for a router.
        Speakers = "bgp",
        Aggregates = "aggregates",
    }
}

/// Where in a network a record is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub list: List,
    /// `None` for an area, which is the network's.
    pub router: Option<RouterId>,
    /// The process or the interface that holds it. `None` is the router itself.
    owner: Option<usize>,
    at: usize,
}

impl List {
    pub fn fields(self) -> Vec<Parameter> {
        fields::of(self)
    }

    pub fn blank(self) -> Values {
        Values::defaults(&self.fields())
    }

    pub fn is_used(self, network: &Network) -> bool {
        let of_process = |process: &Process| match self {
            Self::Ranges => !process.ranges.is_empty(),
            Self::Filters => !process.filters.is_empty(),
            Self::Announcements => !process.announcements.is_empty(),
            _ => !process.redistribute.is_empty(),
        };
        let of_router = |router: &Router| match self {
            Self::Areas => !network.areas.is_empty(),
            Self::Processes => !router.processes.is_empty(),
            Self::Interfaces => !router.interfaces.is_empty(),
            Self::Memberships => router.interfaces.iter().any(|interface| interface.igp.len() > 1),
            Self::Statics => !router.static_routes.is_empty(),
            Self::Speakers => router.bgp.is_special(),
            Self::Aggregates => !router.bgp.aggregates.is_empty(),
            Self::Redistribute if !router.redistribute.is_empty() => true,
            Self::Ranges | Self::Filters | Self::Announcements | Self::Redistribute => {
                router.processes.iter().any(of_process)
            }
        };
        network.routers.iter().any(of_router)
    }

    /// One of its records, as it stands in a sentence.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Areas => "an area",
            Self::Processes => "an IGP process",
            Self::Interfaces => "an interface",
            Self::Memberships => "an interface's further process",
            Self::Statics => "a static route",
            Self::Ranges => "a range",
            Self::Filters => "a filter",
            Self::Announcements => "an announced prefix",
            Self::Redistribute => "a redistribution",
            Self::Speakers => "a router's BGP settings",
            Self::Aggregates => "an aggregate",
        }
    }
}

impl Place {
    pub fn record(self, network: &Network) -> Option<Values> {
        self.list.records_at(network, self.router).into_iter().find(|(place, _)| *place == self).map(|found| found.1)
    }

    pub fn remove(self, network: &mut Network) {
        let Some(router) = self.router else {
            network.areas.remove(self.at);
            return;
        };
        let (own, owner, at) = (&mut network.routers[router], self.owner.unwrap_or_default(), self.at);
        match self.list {
            List::Areas => {}
            List::Processes => own.remove_process(at),
            List::Interfaces => network.remove_interface(router, InterfaceId::new(at)),
            List::Memberships => _ = own.interfaces[owner].igp.remove(at),
            List::Statics => _ = own.static_routes.remove(at),
            List::Speakers => {
                own.bgp = Speaker { aggregates: std::mem::take(&mut own.bgp.aggregates), ..Speaker::default() }
            }
            List::Aggregates => _ = own.bgp.aggregates.remove(at),
            List::Ranges => _ = own.processes[owner].ranges.remove(at),
            List::Filters => _ = own.processes[owner].filters.remove(at),
            List::Announcements => _ = own.processes[owner].announcements.remove(at),
            List::Redistribute if self.owner.is_none() => _ = own.redistribute.remove(at),
            List::Redistribute => _ = own.processes[owner].redistribute.remove(at),
        }
    }
}
