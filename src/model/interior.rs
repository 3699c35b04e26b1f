//! A network's IGP as a whole: the processes that its routers run unasked, and its areas.

use std::borrow::Cow;

use super::{Area, LinkId, Network, Process, Router, RouterId, Zone};
use crate::error::{Result, bad};

impl Network {
    /// A router that lists none runs the network's IGP, with its defaults.
    pub(crate) fn processes(&self, router: RouterId) -> Cow<'_, [Process]> {
        match &self.routers[router].processes[..] {
            [] => vec![Process::new(self.igp)].into(),
            own => own.into(),
        }
    }

    pub(crate) fn processes_mut(&mut self, router: RouterId) -> &mut Vec<Process> {
        let own = &mut self.routers[router].processes;
        own.extend(own.is_empty().then(|| Process::new(self.igp)));
        own
    }

    /// A link's area or level must be one that its routers can have.
    pub(crate) fn check_zone(&self, link: LinkId) -> Result<()> {
        let Some(zone) = self.links[link].zone else { return Ok(()) };
        let lacks = |&router: &RouterId| self.processes(router).iter().all(|process| process.kind() != zone.kind());
        match self.links[link].ends.into_iter().find(lacks) {
            Some(router) => Err(bad!("{} does not run {}, so it has no {zone}", self.name_of(router), zone.kind())
                .hint(format!("set the network's `igp` to {}", zone.kind()))),
            None => Ok(()),
        }
    }

    pub(crate) fn area(&self, zone: Zone) -> Area {
        self.areas.iter().find(|area| Zone::Area(area.id) == zone).copied().unwrap_or_default()
    }

    /// Whether its IGP is no more than shortest paths over the links, to each router's own address.
    pub(crate) fn has_plain_igp(&self) -> bool {
        let is_plain = |router: &Router| router.interfaces.is_empty() && router.processes.is_empty();
        self.routers.iter().all(is_plain) && self.links.iter().all(|link| link.zone.is_none())
    }
}
